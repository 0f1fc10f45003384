package generate

import (
	"errors"
	"fmt"
	"io/fs"
	"math"
	"os"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"

	"github.com/sunder-opt/sunder/pkg/model"
)

// ReadNetwork reads one network of Pan and Morton's tables: intd_arcK.txt, arcgainK.txt and Scenarios.txt in dir.
func ReadNetwork(dir string, number int) (*Network, error) {
	network := &Network{name: strconv.Itoa(number)}
	listed := map[[2]int]bool{}
	addArc := func(l *line) {
		a := arc{from: l.node(0), to: l.node(1), r: l.probability(2), sensor: len(l.fields) == 4}
		if a.sensor {
			a.q = l.probability(3)
		}
		l.require(a.q <= a.r, "q is %v and r is %v: a sensor must not help the intruder", a.q, a.r)
		l.require(a.from != a.to, "the arc leads from node %d to itself", a.from)
		l.require(!listed[[2]int{a.from, a.to}], "the arc from %d to %d is listed twice", a.from, a.to)
		listed[[2]int{a.from, a.to}] = true
		network.arcs = append(network.arcs, a)
	}
	if err := readTable(filepath.Join(dir, "intd_arc"+network.name+".txt"), "from to r q", addArc); err != nil {
		return nil, err
	}
	if err := readTable(filepath.Join(dir, "arcgain"+network.name+".txt"), "from to r", addArc); err != nil {
		return nil, err
	}
	if err := network.readThreats(filepath.Join(dir, "Scenarios.txt")); err != nil {
		return nil, err
	}
	return network, nil
}

func (n *Network) readThreats(path string) error {
	nodes := nodesOf(n.arcs)
	total := 0.0
	err := readTable(path, "origin destination probability", func(l *line) {
		t := threat{l.node(0), l.node(1), l.probability(2)}
		l.require(nodes[t.origin], "origin %d is on no arc of network %s", t.origin, n.name)
		l.require(nodes[t.destination], "destination %d is on no arc of network %s", t.destination, n.name)
		n.threats = append(n.threats, t)
		total += t.probability
	})
	if err == nil && math.Abs(total-1) > 0.05 {
		return &model.InputError{File: path, Message: fmt.Sprintf("the probabilities sum to %.6g, not to 1", total)}
	}
	return err
}

// lineEnd takes CR CR LF as one line end, and a bare CR as one too: the published tables have both.
var lineEnd = regexp.MustCompile(`\r*\n|\r`)

// readTable hands each line that is not blank to take, and stops at the first that it finds fault with.
func readTable(path, heading string, take func(*line)) error {
	text, err := os.ReadFile(path)
	if failure := (*fs.PathError)(nil); errors.As(err, &failure) {
		return &model.InputError{File: path, Message: "cannot read this SNIP table: " + failure.Err.Error()}
	} else if err != nil {
		return err
	}
	width, empty := len(strings.Fields(heading)), true
	for index, content := range lineEnd.Split(strings.TrimPrefix(string(text), "\ufeff"), -1) {
		l := line{fields: strings.Fields(content)}
		if len(l.fields) == 0 {
			continue
		}
		empty = false
		l.require(len(l.fields) == width, "expected %d fields (%s), found %d", width, heading, len(l.fields))
		if l.fault == "" {
			take(&l)
		}
		if l.fault != "" {
			return &model.InputError{File: path, Line: index + 1, Message: l.fault}
		}
	}
	if empty {
		return &model.InputError{File: path, Message: "the table is empty; expected lines of: " + heading}
	}
	return nil
}

// line is one line of a table, with the first fault found in it.
type line struct {
	fields []string
	fault  string
}

func (l *line) require(holds bool, format string, values ...any) {
	if !holds && l.fault == "" {
		l.fault = fmt.Sprintf(format, values...)
	}
}

func (l *line) node(field int) int {
	node, err := strconv.Atoi(l.fields[field])
	l.require(err == nil && node >= 0, "%q is not a node number", l.fields[field])
	return node
}

func (l *line) probability(field int) float64 {
	value, err := strconv.ParseFloat(l.fields[field], 64)
	l.require(err == nil && value >= 0 && value <= 1, "%q is not a probability from 0 to 1", l.fields[field])
	return value
}
