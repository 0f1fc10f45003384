package checkpoint

import (
	"bufio"
	"crypto/sha256"
	"encoding/binary"
	"hash"
	"math"

	"github.com/sunder-opt/sunder/pkg/model"
)

// Identify returns a digest of a problem's numbers and stages. Names do not count, but for those by which a risk
// picks scenarios. What it reads, and in which order, is part of the stored format.
func Identify(p *model.Problem) []byte {
	d := newDigest()
	d.numbers(flag(p.Maximize), p.Constant, float64(len(p.Columns)), float64(len(p.Rows)), float64(len(p.Factors)))
	for j, stage := range p.Stages() {
		c := &p.Columns[j]
		d.numbers(c.Cost, c.Lower, c.Upper, flag(c.Integer), float64(stage))
	}
	d.rows(p.Rows)
	for _, factor := range p.Factors {
		d.numbers(float64(len(factor.Outcomes)))
		for _, outcome := range factor.Outcomes {
			d.numbers(outcome.Probability, float64(len(outcome.Changes)))
			for _, c := range outcome.Changes {
				d.numbers(float64(c.Field), float64(c.Row), float64(c.Column), c.Value)
			}
		}
	}
	if !p.Linear() || !p.Risk.Neutral() {
		d.structure(p)
		d.uncertainty(p.Uncertainty)
		d.risk(p)
	}
	return d.sum()
}

// IdentifyBlocks returns a digest of the blocks' weights, and of their descriptions if source is not nil.
func IdentifyBlocks(weights []float64, source func(block int) string) []byte {
	d := newDigest()
	for block, weight := range weights {
		d.numbers(float64(float32(weight))) // the last digits depend on the order of summing
		if source != nil {
			_, _ = d.WriteString(source(block)) // a hash never fails
		}
	}
	return d.sum()
}

type digest struct {
	*bufio.Writer
	hash hash.Hash
}

func newDigest() digest {
	h := sha256.New()
	return digest{bufio.NewWriter(h), h}
}

func (d digest) numbers(values ...float64) {
	for _, v := range values {
		_, _ = d.Write(binary.LittleEndian.AppendUint64(d.AvailableBuffer(), math.Float64bits(v+0)))
	}
}

func (d digest) rows(rows []model.Row) {
	for _, row := range rows {
		d.numbers(float64(row.Sense), row.RHS, flag(row.Ranged), row.Range, float64(len(row.Terms)))
		for _, term := range row.Terms {
			d.numbers(float64(term.Column), term.Coefficient)
		}
	}
}

func (d digest) sum() []byte {
	_ = d.Flush()
	return d.hash.Sum(nil)
}

func flag(set bool) float64 {
	if set {
		return 1
	}
	return 0
}
