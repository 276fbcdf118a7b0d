// Package table reads files as people save them, and writes CSV.
//
// Every text file that a command reads passes through [ReadText], which unpacks
// .gz and .zip and decodes UTF-8, UTF-16 and Windows-1252. What is ambiguous is
// refused with the line and the cause, never guessed. On top of it, [Read] finds
// the layout of a table, and [ReadData] the features and labels of a data set.
package table
