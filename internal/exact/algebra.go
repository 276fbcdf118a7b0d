package exact

// Identity returns the identity matrix of order n.
func Identity(n int) Matrix {
	m := NewMatrix(n)
	for i := range m {
		m[i][i] = One()
	}
	return m
}

// Transposed returns mᵀ, for an m with at least one row.
func (m Matrix) Transposed() Matrix {
	t := make(Matrix, len(m[0]))
	for j := range t {
		t[j] = make([]Number, len(m))
		for i, row := range m {
			t[j][i] = row[j]
		}
	}
	return t
}

// PlusTimes returns m + x·other.
func (m Matrix) PlusTimes(x Number, other Matrix) Matrix {
	sum := make(Matrix, len(m))
	for i, row := range m {
		sum[i] = Polynomial(row).PlusTimes(x, other[i])
	}
	return sum
}

// Congruence returns tᵀ·m·t.
func (m Matrix) Congruence(t Matrix) Matrix { return t.Transposed().Times(m.Times(t)) }

// Trace returns the sum of the diagonal.
func (m Matrix) Trace() (sum Number) {
	for i, row := range m {
		sum = sum.Add(row[i])
	}
	return sum
}
