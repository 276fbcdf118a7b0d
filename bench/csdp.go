//go:build csdp

package main

/*
#cgo LDFLAGS: -l:libsdp.a -l:liblapack.so.3 -l:libblas.so.3 -lm
#include <stdlib.h>
#include <csdp/declarations.h>

// This takes the place of the library's initparams, which looks for a file at
// every solve and prints every iteration. The values are its defaults.
void initparams(struct paramstruc *p, int *printlevel) {
	*p = (struct paramstruc){
		.axtol = 1e-8, .atytol = 1e-8, .objtol = 1e-8, .pinftol = 1e8, .dinftol = 1e8,
		.maxiter = 100, .minstepfrac = 0.90, .maxstepfrac = 0.97, .minstepp = 1e-8, .minstepd = 1e-8,
		.usexzgap = 1, .tweakgap = 0, .affine = 0, .perturbobj = 1, .fastmode = 0,
	};
	*printlevel = 0;
}

// sparse returns the upper triangle of the n×n matrix f, or NULL if it is zero.
static struct sparseblock *sparse(int n, const double *f) {
	int count = 0;
	for (int i = 0; i < n; i++)
		for (int j = i; j < n; j++)
			count += f[i*n+j] != 0;
	if (count == 0)
		return NULL;
	struct sparseblock *s = calloc(1, sizeof *s);
	s->blocksize = n;
	s->entries = malloc((count+1) * sizeof(double));
	s->iindices = malloc((count+1) * sizeof(int));
	s->jindices = malloc((count+1) * sizeof(int));
	for (int i = 0; i < n; i++)
		for (int j = i; j < n; j++)
			if (f[i*n+j] != 0) {
				int k = ++s->numentries;
				s->entries[k] = f[i*n+j];
				s->iindices[k] = i+1;
				s->jindices[k] = j+1;
			}
	return s;
}

// maximize_last maximizes the last of m variables subject to F₀ + Σ xᵢFᵢ ⪰ 0.
// f holds, block after block, F₀ to Fₘ in full. The last block is diagonal.
static int maximize_last(int m, int blocks, const int *orders, const double *f, double *optimum) {
	struct blockmatrix c = {blocks, calloc(blocks+1, sizeof(struct blockrec))};
	struct constraintmatrix *constraints = calloc(m+1, sizeof *constraints);
	int total = 0;
	for (int b = 1; b <= blocks; b++) {
		int n = orders[b-1], diagonal = b == blocks;
		double *data = calloc(n*n+1, sizeof(double));
		for (int i = 0; i < (diagonal ? n : n*n); i++)
			data[i+diagonal] = -f[diagonal ? i*n+i : i];
		c.blocks[b] = (struct blockrec){{data}, diagonal ? DIAG : MATRIX, n};
		for (int i = 1; i <= m; i++) {
			struct sparseblock *s = sparse(n, f + i*n*n), **end = &constraints[i].blocks;
			if (s == NULL)
				continue;
			s->blocknum = b;
			s->constraintnum = i;
			while (*end != NULL)
				end = &(*end)->next;
			*end = s;
		}
		f += (m+1)*n*n;
		total += n;
	}
	double *cost = calloc(m+1, sizeof(double)), *y, primal, dual;
	cost[m] = -1;
	struct blockmatrix x, z;
	initsoln(total, m, c, cost, constraints, &x, &y, &z);
	int code = easy_sdp(total, m, c, cost, constraints, 0, &x, &y, &z, &primal, &dual);
	*optimum = y[m];
	free_prob(total, m, c, cost, constraints, x, y, z);
	return code;
}
*/
import "C"

// csdpBlock is an affine symmetric matrix: the constant, then a coefficient for each variable.
type csdpBlock struct {
	order int
	terms []float64
}

func newCSDPBlock(order, variables int) csdpBlock {
	return csdpBlock{order, make([]float64, (variables+1)*order*order)}
}

// addProduct adds w·(uvᵀ + vuᵀ)/2 to the coefficient of a variable, counted from
// 1, or to the constant.
func (b csdpBlock) addProduct(variable int, w float64, u, v []float64) {
	f := b.terms[variable*b.order*b.order:]
	for i := range b.order {
		for j := range b.order {
			f[i*b.order+j] += w * (u[i]*v[j] + v[i]*u[j]) / 2
		}
	}
}

// maximizeLast returns the largest value of the last variable that CSDP finds,
// and whether it claims success, in full or in part. The last block is diagonal.
func maximizeLast(variables int, blocks ...csdpBlock) (optimum float64, solved bool) {
	const success, partialSuccess = 0, 3
	var orders []C.int
	var terms []float64
	for _, b := range blocks {
		orders, terms = append(orders, C.int(b.order)), append(terms, b.terms...)
	}
	code := C.maximize_last(C.int(variables), C.int(len(blocks)), &orders[0], (*C.double)(&terms[0]), (*C.double)(&optimum))
	return optimum, code == success || code == partialSuccess
}
