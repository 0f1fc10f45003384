// Package format owns finding a problem's files, telling their format, and handing them to the package below this one
// that reads or writes it.
package format
