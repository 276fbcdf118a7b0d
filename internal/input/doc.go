// Package input reads what users type and save: text files in any encoding, numbers,
// lists, and specs such as rmm:nu=0.5. Its errors quote the value and say what is allowed.
package input
