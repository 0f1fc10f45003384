package format_test

import (
	"context"
	"errors"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"

	"github.com/sunder-opt/sunder/internal/format"
)

func depotAt(core, time, stoch string) files {
	return files{core: depotCore, time: depotTime, stoch: depotStoch}
}

func (f files) with(path, content string) files {
	f[path] = content
	return f
}

func TestEveryWayOfNamingATripleFindsIt(t *testing.T) {
	want := must(readTriple(t, depotCore, depotTime, depotStoch))
	usual := func() files { return depotAt("a/d.cor", "a/d.tim", "a/d.sto") }
	type source = format.Source
	for way, c := range map[string]struct {
		files  files
		source source
	}{
		"folder":              {usual().with("a/README", "Notes").with("a/out.json", "{}"), source{Path: "a/"}},
		"extensive form too":  {usual().with("a/d.mps", "x").with("a/._d.sto", "x"), source{Path: "a"}},
		"packed copy too":     {usual().with("a/d.sto.gz", "x"), source{Path: "a"}},
		"core":                {usual().with("a/e.sto", "x"), source{Path: "a/d.cor"}},
		"time":                {usual(), source{Path: "a/d.tim"}},
		"one of many STOCH":   {depotAt("d.cor", "d.tim", "d_8.sto").with("d_9.sto", "x"), source{Path: "d_8.sto"}},
		"long and upper case": {depotAt("D.CORE", "d.Time", "D.STOCH.GZ"), source{Path: "d.Time"}},
		"core named .mps":     {depotAt("d.mps", "d.tim", "d.sto"), source{Path: "d.mps"}},
		"no extensions":       {depotAt("one", "two", "three"), source{Path: "."}},
		"no extensions, file": {depotAt("one", "two", "three"), source{Path: "three"}},
		"list":                {usual().with("l.smps", "a/d.sto\r\na\\d.cor\r\n\r\na/d.tim"), source{Path: "l.smps"}},
		"list by order":       {depotAt("c", "t", "s.gz").with("l.smps", "c\nt\ns\n"), source{Path: "."}},
		"flags":               {depotAt("x/1", "y/2", "z/3"), source{Core: "x/1", Time: "y/2", Stoch: "z/3"}},
		"one flag":            {usual(), source{Core: "a/d.cor"}},
		"flag over folder": {
			depotAt("a/d.cor", "a/d.tim", "b/s").with("a/d.sto", "x").with("a/e.sto", "x"),
			source{Path: "a", Stoch: "b/s"},
		},
	} {
		t.Run(way, func(t *testing.T) {
			p, err := c.files.read(t, c.source)
			equal(t, len(must(p, err).Warnings) > 0, c.source.Path == "d_8.sto" || c.source.Path == "three")
			p.Warnings = nil
			equal(t, p, want)
		})
	}
}

func TestContentTellsTheFormatOfAFileWithNoExtension(t *testing.T) {
	for content, columns := range map[string]int{"* note\n" + depotCore: 3, packed(plainLP): 3, simpleSites: 8} {
		equal(t, len(must(files{"a/p": content}.read(t, format.Source{Path: "a"})).Columns), columns)
	}
}

func TestWhatIsNotOneProblemIsRefused(t *testing.T) {
	for _, c := range []struct {
		files      files
		path, want string
	}{
		{files{"a/notes.txt": "Notes"}, "a", "holds no SMPS"},
		{files{"a.mps": "", "b.lp": ""}, ".", "several problems (a.mps, b.lp)"},
		{depotAt("d.cor", "d.tim", "d.sto").with("e.sto", ""), ".", "several problems (d.sto, e.sto)"},
		{depotAt("d.cor", "d.tim", "e.sto").with("f.sto", ""), "d.cor", "choose one with --stoch"},
		{depotAt("d.cor", "d.tim", "e.sto").with("e.cor", ""), "d.cor", "STOCH file is missing"},
		{files{"d.cor": depotCore, "d.sto": depotStoch}, ".", "TIME file is missing; put d.tim beside it"},
		{files{"d.mps": depotCore, "d.sto": depotStoch}, "d.mps", "TIME file is missing"},
		{files{"plan.mps": depotCore}, "plam.mps", `no such file or folder; did you mean "plan.mps"?`},
		{files{"l.smps": "d.cor\n"}, "l.smps", `l.smps:1: the list names "d.cor"`},
		{files{"m.yaml": "version: 1"}, "m.yaml", `needs a "first_stage"`},
		{files{"m": `{"version": 1}`}, "m", `needs a "first_stage"`},
		{files{"m": "Dear reader"}, "m", "not an SMPS, MPS, LP, UflLib or model file"},
		{files{"m.mps": "PK\x03\x04 and so on"}, "m.mps", "zip"},
		{files{"m.mps": "NAME\n\x00\x01"}, "m.mps", "not text"},
		{files{"m.mps": ""}, "m.mps", "empty"},
		{files{}, "", "no file is named"},
	} {
		_, err := c.files.read(t, format.Source{Path: c.path})
		refused(t, err, c.want)
	}
}

func TestAListCannotLeadOutOfItsFileSystem(t *testing.T) {
	outside := t.TempDir()
	for name, content := range depotAt("d.cor", "d.tim", "d.sto") {
		must(0, os.WriteFile(filepath.Join(outside, name), []byte(content), 0o600))
	}
	inside := filepath.Join(outside, "job")
	must(0, os.Mkdir(inside, 0o700))
	for _, prefix := range []string{"../", outside + "/"} {
		list := filepath.Join(inside, "l.smps")
		must(0, os.WriteFile(list, []byte(prefix+"d.cor\n"+prefix+"d.tim\n"+prefix+"d.sto\n"), 0o600))
		equal(t, must(format.Read(t.Context(), format.Source{Path: list})).Name, "depot")
		_, err := format.ReadFS(t.Context(), os.DirFS(inside), format.Source{Path: "l.smps"})
		refused(t, err, "no such file")
	}
}

func TestHowAFileIsSavedChangesNeitherItsMeaningNorItsLineNumbers(t *testing.T) {
	replacing := func(from, to string) func(string) string {
		return func(s string) string { return strings.ReplaceAll(s, from, to) }
	}
	wide := func(order unicode.Endianness, mark unicode.BOMPolicy) func(string) string {
		return func(s string) string { return must(unicode.UTF16(order, mark).NewEncoder().String(s)) }
	}
	want := must(readTriple(t, depotCore, depotTime, depotStoch))
	for way, save := range map[string]func(string) string{
		"CR LF": replacing("\n", "\r\n"), "CR": replacing("\n", "\r"), "CR CR LF": replacing("\n", "\r\r\n"),
		"tabs": replacing(" ", "\t"), "no-break spaces": replacing(" ", "\u00a0"),
		"gzip": packed, "gzip twice": func(s string) string { return packed(packed(s)) },
		"UTF-16LE": wide(unicode.LittleEndian, unicode.UseBOM), "UTF-16BE": wide(unicode.BigEndian, unicode.IgnoreBOM),
		"BOM, Ctrl-Z and a Latin-1 comment": func(s string) string { return "\ufeff" + s + "* caf\xe9\n\x1a" },
	} {
		t.Run(way, func(t *testing.T) {
			equal(t, must(readTriple(t, save(depotCore), save(depotTime), save(depotStoch))), want)
			_, err := readTriple(t, depotCore, depotTime, save(strings.Replace(depotStoch, "7", "seven", 1)))
			refused(t, err, "d.sto:4:")
		})
	}
}

func TestAnEndedContextIsNotBlamedOnTheFile(t *testing.T) {
	path := filepath.Join(t.TempDir(), "p.mps")
	must(0, os.WriteFile(path, []byte(depotCore), 0o600))
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	_, err := format.Read(ctx, format.Source{Path: path})
	equal(t, errors.Is(err, context.Canceled), true)
}
