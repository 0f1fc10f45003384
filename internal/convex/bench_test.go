package convex_test

import (
	"testing"

	"github.com/sunder-opt/sunder/internal/program"
)

func samples() map[string]string {
	return map[string]string{
		"disc":     "(a - 1)^2 + (b + 2)^2 <= 30",
		"wave":     forAll("t: [0, 2]", "", "p + t*q + t^2*b >= 4*sin(3*t) + t"),
		"polytope": forAll("s: [0, 1], t: [-1, 1]", "s + t <= 1.4", "s*p + t*q <= 3 + b"),
	}
}

func BenchmarkLift(b *testing.B) {
	for name, constraint := range samples() {
		template := must(program.NewTemplate(must(read(b, "p", constraint))))
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				lifted := must(template.FirstStage())
				lifted.Curves[0].Outline(lifted.Lower, lifted.Upper)
			}
		})
	}
}

func BenchmarkSeparate(b *testing.B) {
	for name, constraint := range samples() {
		lifted := must(must(program.NewTemplate(must(read(b, "2*p + 3*q + b", constraint)))).FirstStage())
		r, _, _ := relax(b, lifted, nil)
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				if _, _, err := lifted.Curves[0].Separate(b.Context(), r.X); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
