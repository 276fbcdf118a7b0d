"""Time NumPy's logistic gradient on the seizure data, on one thread.

    python3 bench/logistic_numpy.py $LUREOPT_DATA/regression/epileptic_seizure_recognition.csv.zip
    go test ./problem -run '^$' -bench Seizure/logistic-gradient -count 200 -benchtime 2x

Both take the gradient at w = 0.01. Compare the best batch of 2 calls from each.
"""

import os
import sys
import timeit
import zipfile

os.environ["OPENBLAS_NUM_THREADS"] = os.environ["OMP_NUM_THREADS"] = "1"
import numpy as np  # reads the thread counts as it loads

CALLS, BATCHES = 2, 200


def signed_rows(path):
    """Return the standardised rows, each times its label."""
    with zipfile.ZipFile(path) as archive:
        name = next(n for n in archive.namelist() if n.endswith(".csv"))
        with archive.open(name) as file:
            table = np.loadtxt(file, delimiter=",", skiprows=1, usecols=range(1, 180))
    x, y = table[:, :-1], np.where(table[:, -1] == 1, 1.0, -1.0)
    return y[:, None] * (x - x.mean(axis=0)) / x.std(axis=0)


def gradient(a, w):
    return a.T @ (-1 / (1 + np.exp(a @ w))) / len(a)


def blas():
    """Return the BLAS libraries in use, where the system tells."""
    try:
        with open("/proc/self/maps") as maps:
            return sorted({os.path.basename(line.split()[-1]) for line in maps if "blas" in line or "mkl" in line})
    except OSError:
        return ["unknown"]


def main():
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    rows = signed_rows(sys.argv[1])
    w = np.full(rows.shape[1], 0.01)
    print(f"NumPy {np.__version__}, BLAS: {', '.join(blas())}")
    for layout, a in ("by rows", np.ascontiguousarray(rows)), ("by columns", np.asfortranarray(rows)):
        best = min(timeit.repeat(lambda: gradient(a, w), number=CALLS, repeat=BATCHES)) / CALLS
        print(f"stored {layout}: {best * 1e6:.0f} µs, |gradient| = {np.linalg.norm(gradient(a, w)):.12f}")


if __name__ == "__main__":
    main()
