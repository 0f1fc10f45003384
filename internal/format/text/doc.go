// Package text owns what all file formats share: turning stored bytes into numbered lines, reading and printing
// numbers, making names legal, and replacing files atomically. No parser sees gzip, an encoding or a line end.
package text
