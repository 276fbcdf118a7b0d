package input

import (
	"cmp"
	"fmt"
	"io/fs"
	"path/filepath"
	"slices"
	"strings"

	"github.com/agnivade/levenshtein"
)

// Nearest returns the name that word most likely stands for, if one is close: it is
// abbreviated, or at most a third of its letters are wrong. Of equals the first wins.
func Nearest(word string, names []string) (nearest string, isClose bool) {
	typed, least := letters(word), 0.0
	for _, name := range names {
		if d, ok := spellingDistance(typed, letters(name)); ok && (!isClose || d < least) {
			nearest, least, isClose = name, d, true
		}
	}
	return nearest, isClose
}

// DidYouMean returns ` (did you mean "name"?)` for the Nearest name, or nothing.
func DidYouMean(word string, names []string) string {
	if name, isClose := Nearest(word, names); isClose {
		return fmt.Sprintf(" (did you mean %.60q?)", name)
	}
	return ""
}

// NearestFile returns the file in the path's folder that the path most likely stands for, or
// "". Extensions do not count in the comparison; if any are given, the file has one of them.
func NearestFile(files fs.FS, path string, extensions ...string) string {
	const mostEntries = 10_000
	folder, name := filepath.Split(path)
	file, err := files.Open(cmp.Or(folder, "."))
	if err != nil {
		return ""
	}
	defer func() { _ = file.Close() }()
	dir, isDir := file.(fs.ReadDirFile)
	if !isDir {
		return ""
	}
	entries, _ := dir.ReadDir(mostEntries)
	// Of two files with one stem, the one with the path's extension comes first.
	rank := func(e fs.DirEntry) string {
		if filepath.Ext(e.Name()) == filepath.Ext(name) {
			return "\x00" + e.Name()
		}
		return e.Name()
	}
	slices.SortFunc(entries, func(a, b fs.DirEntry) int { return cmp.Compare(rank(a), rank(b)) })
	stem := func(name string) string { before, _, _ := strings.Cut(name, "."); return before }
	var names, stems []string
	for _, entry := range entries {
		file := entry.Name()
		if !entry.IsDir() && file != name && (extensions == nil || slices.Contains(extensions, strings.ToLower(filepath.Ext(file)))) {
			names, stems = append(names, file), append(stems, stem(file))
		}
	}
	if nearest, isClose := Nearest(stem(name), stems); isClose {
		return folder + names[slices.Index(stems, nearest)]
	}
	return ""
}

// letters returns the start of a word, without what people vary freely.
func letters(word string) []rune {
	return slices.DeleteFunc([]rune(fmt.Sprintf("%.60s", strings.ToLower(word))), func(r rune) bool { return strings.ContainsRune(" -_", r) })
}

// spellingDistance counts wrong letters. An abbreviation, or one swap of neighbours, counts
// less than one.
func spellingDistance(typed, name []rune) (distance float64, isClose bool) {
	shared := 0
	for shared < min(len(typed), len(name)) && typed[shared] == name[shared] {
		shared++
	}
	if shared == len(typed) {
		return 1 - float64(shared)/float64(max(len(name), 1)), shared > 0
	}
	if shared+1 < len(typed) {
		swapped := slices.Clone(typed)
		slices.Reverse(swapped[shared : shared+2])
		if slices.Equal(swapped, name) {
			return 0.1, true
		}
	}
	wrong := levenshtein.ComputeDistance(string(typed), string(name))
	isClose = 3*wrong <= max(len(typed), len(name)) || wrong == 1 && shared > 0 // a third of the letters, or one after the first
	// Of two names that are equally far, the one that starts like the word is the likelier.
	return float64(wrong) + 1/float64(2+shared), isClose
}
