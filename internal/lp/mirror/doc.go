// Package mirror owns the copy of an LP that lives in Go: flat arrays that a native solver reads in one call and that
// a check walks without chasing pointers, the edits on them, and a record of what was edited.
package mirror
