// Package exact is the rational arithmetic behind every proof. No result here
// depends on a floating-point operation, so a check gives one answer on every
// architecture.
package exact
