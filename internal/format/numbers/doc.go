// Package numbers owns looking up and setting the numbers of a core by the targets that a distribution uses.
package numbers
