// Package generate builds instances of the standard benchmark families. The linear ones are problems, and the others
// are the text of indexed model files.
//
// A seed gives the same instance on every platform: the draws are whole numbers from a PCG stream, and no value
// passes through a library function or a fused multiply-add whose rounding could differ between processors.
package generate
