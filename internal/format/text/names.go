package text

import (
	"fmt"
	"strconv"
	"strings"
)

// Namer hands out names that are legal in one format and differ from each other.
type Namer struct {
	legal func(string) string
	next  map[string]int // for each name in use, the last suffix tried on it

	renamed int
	example string
}

// NewNamer returns a namer for a format. legal must return a legal name unchanged, and stay legal with "_2" added.
func NewNamer(legal func(string) string, reserved ...string) *Namer {
	n := &Namer{legal: legal, next: map[string]int{}}
	for _, name := range reserved {
		n.next[name] = 1
	}
	return n
}

// All names count things. Those whose own names are legal and free keep them, and unnamed ones become prefix1, ….
func (n *Namer) All(count int, own func(int) string, prefix string) []string {
	names := make([]string, count)
	for k := range names {
		if name := own(k); name != "" && n.next[name] == 0 && n.legal(name) == name {
			names[k], n.next[name] = name, 1
		}
	}
	for k := range names {
		switch {
		case names[k] != "":
		case own(k) == "":
			names[k] = n.Fresh(prefix + strconv.Itoa(k+1))
		default:
			names[k] = n.Fresh(own(k))
			if n.renamed++; n.renamed == 1 {
				n.example = Quote(own(k)) + " to " + Quote(names[k])
			}
		}
	}
	return names
}

// Fresh returns an unused legal name like the wanted one.
func (n *Namer) Fresh(wanted string) string {
	base := n.legal(wanted)
	name := base
	for n.next[name] > 0 {
		n.next[base]++
		name = base + "_" + strconv.Itoa(n.next[base])
	}
	n.next[name] = 1
	return name
}

// Taken reports whether a name is in use.
func (n *Namer) Taken(name string) bool { return n.next[name] > 0 }

// Warnings tells of the things, such as "columns", that All had to rename.
func (n *Namer) Warnings(things, format string) []string {
	if n.renamed == 0 {
		return nil
	}
	return []string{fmt.Sprintf("%d of the %s had to be renamed for the %s format, such as %s",
		n.renamed, things, format, n.example)}
}

// Restrict replaces by "_" each character of a name that is not an ASCII letter, a digit or one of the extras.
func Restrict(name, extras string) string {
	return strings.Map(func(c rune) rune {
		if 'a' <= c && c <= 'z' || 'A' <= c && c <= 'Z' || '0' <= c && c <= '9' || strings.ContainsRune(extras, c) {
			return c
		}
		return '_'
	}, name)
}
