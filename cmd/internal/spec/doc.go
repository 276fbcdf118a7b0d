// Package spec gives a command the method that -method names, or points the user to
// the command that can take it. Every error is a usage error.
package spec
