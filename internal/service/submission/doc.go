// Package submission owns what a client hands to a master: a named set of files, compressed, and the options to solve
// them with. Its JSON names are stored with every job, so none is ever renamed or given another meaning.
package submission
