// Package coin owns what every caller of the COIN-OR libraries shares: the flags that link them, the flat form in
// which they are handed an LP, and the guard that keeps their exceptions, failed assertions and stray output away
// from the program. It has no Go API; its users import it for effect and include coin.h.
package coin

// #cgo pkg-config: clp
// #cgo CXXFLAGS: -std=c++17
import "C"
