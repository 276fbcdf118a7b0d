// Package spec reads name[:key=value,…], the form in which the command line
// names a method, a kind of noise or a feasible set. Names, keys and words may
// be in any letter case. Every error is a usage error.
package spec
