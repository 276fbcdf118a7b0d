// Package table reads files as people save them, and writes CSV.
//
// [Read] finds the layout of a table, and [ReadData] the features and labels of a data
// set. What is ambiguous is refused with the line and the cause, or read with a warning
// that names the choice.
package table
