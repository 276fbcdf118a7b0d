// Package output is the one writer of files, for the commands and for figure.Save.
//
// [Prepare] tries a path before the work starts, and [File.Write] then replaces
// the file whole or not at all. A file that grows while the work goes on, as a
// sweep's table does, is written through [File.Lock] instead.
package output
