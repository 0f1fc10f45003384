package modelfile

import (
	"iter"
	"maps"

	"github.com/sunder-opt/sunder/internal/expr"
	"github.com/sunder-opt/sunder/internal/format/text"
	"github.com/sunder-opt/sunder/pkg/model"
)

// longestChain bounds the definitions that wait for one another, and with them the depth of recursion.
const longestChain = 100

type role uint8

const (
	setRole role = iota
	parameterRole
	variableRole
	termRole
	uncertainRole
	indexRole
)

type progress uint8

const (
	waiting progress = iota
	underWay
	defined
)

// declared is a name. Sets and parameters are defined when first needed, so that their order in the file
// does not matter.
type declared struct {
	expr.Declaration
	expr.Symbol
	role       role
	definition *node // nil for a parameter that only scenarios name
	progress   progress
	stage      model.Stage // of a variable

	// A parameter has values for the entries that are given, and inputs for those in use that scenarios can set.
	values []expr.Scalar
	given  []bool
	inputs map[int]expr.Scalar
	// random says that scenarios set the parameter, or one that it is computed from.
	random, used bool
}

// declare enters the keys of a mapping as names.
func (r *reader) declare(parent *node, section string, as role) ([]*declared, error) {
	mapping, err := parent.collection(section, mapNode)
	if err != nil {
		return nil, err
	}
	list := make([]*declared, len(mapping.keys))
	for k, key := range mapping.keys {
		declaration, err := expr.ParseDeclaration(&key.Source)
		if err != nil {
			return nil, err
		}
		if err := r.checkFree(declaration.Name, key); err != nil {
			return nil, err
		}
		list[k] = &declared{Declaration: declaration, role: as, definition: mapping.items[k]}
		r.names[declaration.Name] = list[k]
	}
	return list, nil
}

func (r *reader) checkFree(name string, key *node) error {
	var what string
	switch earlier := r.names[name]; {
	case r.evaluator.Running(name):
		what = "an index"
	case earlier == nil:
		return nil
	case earlier.definition == nil:
		what = "a parameter that scenarios set"
	default:
		what = [...]string{
			"a set", "a parameter", "a variable", "a term of a disjunction", "an uncertain parameter", "an index",
		}[earlier.role]
	}
	return key.errorf("the name %s is already that of %s", text.Quote(name), what)
}

func (r *reader) Has(name string) bool { return r.names[name] != nil }

func (r *reader) Names() iter.Seq[string] { return maps.Keys(r.names) }

func (r *reader) Lookup(reference *expr.Node) (*expr.Symbol, error) {
	d := r.names[reference.Name]
	if d == nil {
		return nil, nil
	}
	if err := r.define(d, reference.Span); err != nil {
		return nil, err
	}
	switch {
	case d.role == uncertainRole && !r.admitsUncertain:
		return nil, reference.Errorf("%s is an uncertain parameter, so only a constraint of the second stage can use it; "+
			"state this as one", text.Quote(d.Name))
	case r.stage == model.First && d.stage == model.Second:
		return nil, reference.Errorf("%s is a variable of the second stage, so the first stage cannot use it",
			text.Quote(d.Name))
	case r.stage == model.First && d.random:
		return nil, reference.Errorf("%s depends on the scenario, so the first stage cannot use it; "+
			"move this to the second stage", text.Quote(d.Name))
	}
	d.used = true
	return &d.Symbol, nil
}

func (r *reader) define(d *declared, neededAt expr.Span) error {
	switch {
	case d.progress == defined || d.role >= variableRole:
		return nil
	case d.progress == underWay:
		return neededAt.Errorf("%s is defined in terms of itself", text.Quote(d.Name))
	case r.defining == longestChain:
		return neededAt.Errorf("more than %d definitions wait for one another; put %s before those that use it",
			longestChain, text.Quote(d.Name))
	}
	d.progress = underWay
	r.defining++
	defer func() { d.progress, r.defining = defined, r.defining-1 }()
	if d.role == setRole {
		return r.defineSet(d)
	}
	return r.defineParameter(d)
}
