package format_test

import (
	"testing"

	"github.com/sunder-opt/sunder/pkg/model"
)

// readOrRefused holds for any input: it gives an input error, or a problem that can be written and read again.
func readOrRefused(t *testing.T, p *model.Problem, err error) {
	if err != nil {
		refused(t, err)
		return
	}
	equal(t, rewritten(t, p, "p.smps").ScenarioCount(), p.ScenarioCount())
}

func FuzzOneFile(f *testing.F) {
	for _, seed := range []string{depotCore, spacedCore, plainLP, simpleSites, packed(depotCore), "1 1\n3 10\n5 1\n"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, content string) {
		p, err := readOne(t, "p", content)
		readOrRefused(t, p, err)
	})
}

func FuzzTriple(f *testing.F) {
	f.Add(depotTime, depotStoch)
	f.Add(depotTime, "STOCH\nBLOCKS DISCRETE ADD\n BL k T2 1\n UP BND ship 2\nINDEP NORMAL\n B cost 1 T2 2\nENDATA")
	f.Add("TIME\nPERIODS\n A\n B\nROWS\n demand B\nCOLUMNS\n build A\n ship B\n short B\nENDATA",
		"STOCH\nSCENARIOS\n SC a ROOT .5 A\n RNG demand 1\n SC b a .5 B\n FX ship 3\nENDATA")
	f.Fuzz(func(t *testing.T, time, stoch string) {
		p, err := readTriple(t, depotCore, time, stoch)
		readOrRefused(t, p, err)
	})
}
