"""Time the set-up of sparse regression in lure simulate against scikit-learn, on one core.

    go build ./cmd/lure
    /usr/bin/python3 bench/sparse_sklearn.py ./lure [CASE...]

Each case is a seeded LIBSVM file, which both sides read and fit with a ridge of 0.01.
Times are CPU seconds. lure's is the whole process, which also finds L and takes one step.
scikit-learn's is given without, and then with, the start of Python and the imports.

Least squares is the same fit on both sides: Ridge with an intercept centres sparse columns
implicitly. LogisticRegression cannot, so the same fit needs dense columns ("dense"). "uncentred"
is its time on the sparse scaled columns, which is another problem of the same size.
"""

import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import Callable, NamedTuple

os.environ["OPENBLAS_NUM_THREADS"] = os.environ["OMP_NUM_THREADS"] = os.environ["GOMAXPROCS"] = "1"
import numpy as np  # reads the thread counts as it loads
import sklearn
from scipy import sparse
from sklearn.datasets import dump_svmlight_file, load_svmlight_file
from sklearn.linear_model import LogisticRegression, Ridge
from sklearn.preprocessing import StandardScaler

RIDGE = 0.01
ROUNDS = 3
MAX_DENSE_ENTRIES = 1e8
AGREEMENT = 1e-8


class Case(NamedTuple):
    rows: int
    columns: int
    per_row: int
    zipf: bool  # columns are used as words are in text, and otherwise evenly


CASES = {
    "text": Case(2_000, 9_947, 100, True),
    "million": Case(20_000, 50_000, 50, False),
    "million-text": Case(20_000, 50_000, 60, True),
    "tall": Case(50_000, 5_000, 20, False),
    "ten-million": Case(200_000, 500_000, 50, False),
}


def write(case: Case, path: str) -> int:
    """Write the case's file, and return its number of entries."""
    rng = np.random.default_rng(1)
    weights = 1 / np.arange(1, case.columns + 1) if case.zipf else np.ones(case.columns)
    columns = rng.choice(case.columns, case.rows * case.per_row, p=weights / weights.sum())
    rows = np.repeat(np.arange(case.rows), case.per_row)
    x = sparse.csr_matrix((rng.uniform(0.1, 1, len(rows)), (rows, columns)), shape=case[:2])
    x.data = x.data.round(4)
    score = x @ rng.normal(size=case.columns)
    y = np.where(score + score.std() * rng.normal(size=case.rows) > score.mean(), 1, -1)
    dump_svmlight_file(x, y, path, zero_based=False)
    return x.nnz


def logistic(path: str, centred: bool) -> float:
    x, y = load_svmlight_file(path)
    x = StandardScaler(with_mean=centred, copy=False).fit_transform(x.toarray() if centred else x)
    model = LogisticRegression(C=1 / (RIDGE * len(y)), fit_intercept=False, tol=1e-8, max_iter=10_000)
    w = model.fit(x, y).coef_[0]
    return np.logaddexp(0, -y * (x @ w)).mean() + RIDGE * w @ w / 2


def least_squares(path: str) -> float:
    x, y = load_svmlight_file(path)
    x = StandardScaler(with_mean=False, copy=False).fit_transform(x)
    w = Ridge(alpha=RIDGE * len(y), solver="sparse_cg", tol=1e-8).fit(x, y).coef_
    predictions = x @ w
    return ((predictions - predictions.mean() - y) ** 2).mean() / 2 + RIDGE * w @ w / 2


def timed(fit: Callable[[], float]) -> tuple[float, float]:
    """Return the least time of the fit, and its f*."""
    times = []
    for _ in range(ROUNDS):
        start = time.process_time()
        value = fit()
        times.append(time.process_time() - start)
    return min(times), value


def measure(command: list[str]) -> tuple[float, float, str]:
    """Return the least time of a command, its peak memory in MB, and its output."""
    times = []
    for _ in range(ROUNDS):
        # GNU time, as a child of this process would count this process's memory as its own.
        done = subprocess.run(["/usr/bin/time", "-f", "%U %S %M", *command], capture_output=True, text=True, check=True)
        user, system, kilobytes = map(float, done.stderr.splitlines()[-1].split())
        times.append(user + system)
    return min(times), kilobytes / 1000, done.stdout


def run_lure(lure: str, problem: str, path: str) -> tuple[float, float, float]:
    """Return the least time, the peak memory in MB, and f*."""
    flags = ["-ridge", str(RIDGE), "-method", "gm", "-steps", "1", "-skip-rate", "-json"]
    seconds, megabytes, output = measure([lure, "simulate", "-problem", problem, "-data", path, *flags])
    return seconds, megabytes, json.loads(output)["problem"]["f_star"]


def start_time() -> float:
    """Return the least time that Python takes to start and to import what the fits need."""
    command = [sys.executable, "-c", "import sklearn.datasets, sklearn.linear_model, sklearn.preprocessing"]
    return measure(command)[0]


def compare(lure: str, name: str, path: str, start: float) -> None:
    case = CASES[name]
    print(f"{name}: {case.rows} × {case.columns}, {write(case, path)} entries", flush=True)
    peers = {"least-squares": [("sparse", True, lambda: least_squares(path))]}
    peers["logistic"] = [("uncentred", False, lambda: logistic(path, False))]
    if case.rows * case.columns <= MAX_DENSE_ENTRIES:
        peers["logistic"].append(("dense", True, lambda: logistic(path, True)))
    for problem, fits in peers.items():
        seconds, megabytes, ours = run_lure(lure, problem, path)
        line = f"  {problem:13}  lure {seconds:.2f} s, {megabytes:.0f} MB, f* = {ours:.10f}"
        for label, same, fit in fits:
            their_seconds, theirs = timed(fit)
            if same and abs(theirs - ours) > AGREEMENT * ours:
                sys.exit(f"{name}, {problem}: f* is {ours} in lure and {theirs} in scikit-learn")
            line += f"; {label} {their_seconds:.2f} s (ratios {seconds / their_seconds:.2f}, {seconds / (their_seconds + start):.2f})"
        print(line, flush=True)


def main() -> None:
    if len(sys.argv) < 2 or not set(sys.argv[2:]) <= set(CASES):
        sys.exit(f"{__doc__}\nThe cases are {', '.join(CASES)}.")
    start = start_time()
    print(f"scikit-learn {sklearn.__version__}, which starts in {start:.2f} s")
    with tempfile.TemporaryDirectory() as folder:
        for name in sys.argv[2:] or CASES:
            compare(sys.argv[1], name, str(Path(folder) / "data.svm"), start)


if __name__ == "__main__":
    main()
