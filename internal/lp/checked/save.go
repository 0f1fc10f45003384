package checked

import (
	"errors"
	"fmt"
	"math"
	"os"

	"github.com/sunder-opt/sunder/internal/lp"
)

const unusable = "a problem has an infinite coefficient, or a value that is not a number"

// giveUp saves p for whoever looks into the trouble, and returns the error that says where.
func giveUp(p *lp.Problem, cause string) error {
	path, err := save(p)
	if err != nil {
		return fmt.Errorf("%w: %s, and the problem could not be saved: %w", lp.ErrNumerical, cause, err)
	}
	return fmt.Errorf("%w: %s; the problem is saved in %s", lp.ErrNumerical, cause, path)
}

// save writes p in LP format, with every digit, to a new temporary file. A row with two sides is written as two.
func save(p *lp.Problem) (path string, err error) {
	file, err := os.CreateTemp("", "sunder-*.lp")
	if err != nil {
		return "", err
	}
	text := []byte("Minimize\n cost:")
	for j, cost := range p.Cost {
		text = fmt.Appendf(text, "\n  %+g x%d", cost, j)
	}
	text = append(text, "\nSubject To\n"...)
	for i := range p.Rows {
		row := &p.Rows[i]
		text = appendSide(text, fmt.Sprintf("lower%d", i), row, ">=", row.Lower)
		text = appendSide(text, fmt.Sprintf("upper%d", i), row, "<=", row.Upper)
	}
	text = append(text, "Bounds\n"...)
	for j := range p.Cost {
		text = fmt.Appendf(text, " %g <= x%d <= %g\n", p.Lower[j], j, p.Upper[j])
	}
	if p.HasIntegers() {
		text = append(text, "General\n"...)
	}
	for j, integer := range p.Integer {
		if integer {
			text = fmt.Appendf(text, " x%d\n", j)
		}
	}
	_, err = file.Write(append(text, "End\n"...))
	return file.Name(), errors.Join(err, file.Close())
}

func appendSide(text []byte, name string, row *lp.Row, sense string, side float64) []byte {
	if math.IsInf(side, 0) {
		return text
	}
	text = fmt.Appendf(text, " %s:", name)
	for k, j := range row.Index {
		text = fmt.Appendf(text, " %+g x%d", row.Value[k], j)
	}
	if len(row.Index) == 0 {
		text = append(text, " 0 x0"...)
	}
	return fmt.Appendf(text, " %s %g\n", sense, side)
}
