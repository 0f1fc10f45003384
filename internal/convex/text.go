package convex

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/sunder-opt/sunder/pkg/model"
)

// text returns an expression as it was written, or else spells it out.
func (a *analyst) text(e *model.Expression) string {
	if e.Text != "" {
		return e.Text
	}
	join := func(separator string, bracket bool) string {
		parts := make([]string, len(e.Operands))
		for k := range e.Operands {
			operand := &e.Operands[k]
			parts[k] = a.text(operand)
			if bracket && operand.Operator >= model.OpSum && operand.Operator <= e.Operator {
				parts[k] = "(" + parts[k] + ")"
			}
		}
		return strings.Join(parts, separator)
	}
	switch e.Operator {
	case model.OpNumber:
		return strconv.FormatFloat(e.Value, 'g', -1, 64)
	case model.OpParameter:
		return strconv.FormatFloat(a.Parameters[e.Item], 'g', -1, 64)
	case model.OpIndex:
		return a.function.ForAll.Indices[e.Item].Name
	case model.OpColumn:
		if j := int(a.Position[e.Item]); j < len(a.Names) && a.Names[j] != "" {
			return a.Names[j]
		}
		return fmt.Sprintf("column%d", e.Item+1)
	case model.OpSum:
		return join(" + ", false)
	case model.OpProduct:
		return join("*", true)
	case model.OpQuotient:
		return join("/", true)
	case model.OpPower:
		return join("^", true)
	}
	names := [...]string{
		model.OpExp: "exp", model.OpLog: "log", model.OpSqrt: "sqrt", model.OpAbs: "abs", model.OpMax: "max",
		model.OpMin: "min", model.OpNorm: "pnorm", model.OpSin: "sin", model.OpCos: "cos",
	}
	return names[e.Operator] + "(" + join(", ", false) + ")"
}
