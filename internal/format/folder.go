package format

import (
	"io/fs"
	"path/filepath"
	"slices"
	"strings"
)

// mostNamesShown keeps a message about a crowded folder short.
const mostNamesShown = 6

// listing has the paths of a folder's files by the kind that their names give.
type listing [unknownFile + 1][]string

func (l locator) list(folder string) (listing, error) {
	var found listing
	entries, err := fs.ReadDir(l.files, folder)
	if err != nil {
		return found, refuse(folder, "the folder cannot be listed: %v", err)
	}
	names := map[string]bool{}
	for _, entry := range entries {
		names[entry.Name()] = true
	}
	for _, entry := range entries {
		name := entry.Name()
		packedCopy := withoutGzip(name) != name && names[withoutGzip(name)]
		if path := filepath.Join(folder, name); name[0] != '.' && !packedCopy && l.isRegular(path, entry) {
			found[kindByName(name)] = append(found[kindByName(name)], path)
		}
	}
	return found, nil
}

func (l locator) isRegular(path string, entry fs.DirEntry) bool {
	if entry.Type()&fs.ModeSymlink == 0 {
		return entry.Type().IsRegular()
	}
	info, err := fs.Stat(l.files, path)
	return err == nil && info.Mode().IsRegular()
}

// partners returns the files that could play a role in the anchor's triple: those with its stem or, in a folder with
// just one core, any. Published sets often have one core and many STOCH files.
func (f listing) partners(role kind, anchor string) []string {
	cores := f[coreFile]
	if len(cores) == 0 {
		cores = f[mpsFile]
	}
	same, all := withStem(f[role], stem(anchor)), f[role]
	if role == coreFile {
		if all = cores; len(same) == 0 {
			same = withStem(f[mpsFile], stem(anchor))
		}
	}
	if len(same) > 0 || len(cores) > 1 {
		return same
	}
	return all
}

// withStem prefers the exact spelling to one in another letter case.
func withStem(paths []string, wanted string) []string {
	var exact, folded []string
	for _, path := range paths {
		if stem(path) == wanted {
			exact = append(exact, path)
		} else if strings.EqualFold(stem(path), wanted) {
			folded = append(folded, path)
		}
	}
	if len(exact) > 0 {
		return exact
	}
	return folded
}

// inFolder finds the one problem in a folder. SMPS comes first, since an MPS or LP file beside a triple is most often
// its extensive form, and a model file last, since a JSON file there is most often a result.
func (l locator) inFolder(folder string, named triple) (location, error) {
	found, err := l.list(folder)
	if err != nil {
		return location{}, err
	}
	stochastic := func() bool {
		return len(found[coreFile])+len(found[timeFile])+len(found[stochFile]) > 0 || named != triple{}
	}
	if len(found[listFile]) == 0 && len(found[stochFile]) == 0 {
		if err := l.sniff(&found); err != nil {
			return location{}, err
		}
	}
	candidates := slices.Concat(found[mpsFile], found[lpFile], found[uflpFile])
	switch {
	case len(found[listFile]) > 1, len(found[listFile]) == 1 && len(found[stochFile]) <= 1:
		candidates = found[listFile]
	case stochastic():
		return l.tripleIn(folder, found, named)
	case len(candidates) == 0:
		candidates = found[modelFile]
	}
	switch len(candidates) {
	case 0:
		return location{}, refuse(folder, "the folder holds no SMPS, MPS, LP, UflLib or model file")
	case 1:
		return l.fromFile(candidates[0], named)
	default:
		return location{}, severalProblems(folder, candidates)
	}
}

// sniff sorts the files whose names say nothing by their content. One that cannot be read is no problem file.
func (l locator) sniff(found *listing) error {
	for _, path := range found[unknownFile] {
		if kind, err := l.kindOf(path); err == nil && kind != unknownFile {
			found[kind] = append(found[kind], path)
		}
	}
	return l.ctx.Err()
}

func (l locator) tripleIn(folder string, found listing, files triple) (location, error) {
	if len(found[coreFile]) == 0 {
		found[coreFile] = found[mpsFile]
	}
	for role := coreFile; role <= stochFile; role++ {
		candidates := found[role]
		if files[role] != "" || len(candidates) == 0 {
			continue
		}
		if len(candidates) == 1 {
			files[role] = candidates[0]
		} else if role == stochFile || role == coreFile && len(found[stochFile]) != 1 && files[stochFile] == "" {
			return location{}, severalProblems(folder, candidates)
		}
	}
	return l.complete(files, "")
}

func severalProblems(folder string, paths []string) error {
	return refuse(folder, "the folder holds several problems (%s); name one of these files", baseNames(paths))
}

func baseNames(paths []string) string {
	var names []string
	for _, path := range paths[:min(len(paths), mostNamesShown)] {
		names = append(names, filepath.Base(path))
	}
	if len(paths) > mostNamesShown {
		names = append(names, "...")
	}
	return strings.Join(names, ", ")
}
