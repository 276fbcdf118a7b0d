package lureopt_test

import (
	"encoding/json"
	"flag"
	"fmt"
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"
)

// released holds command lines, each followed by what scripts may rely on in its output.
const released = "testdata/released.txt"

var record = flag.String("record", "", "the folder of a release's programs, whose flags and fields are to be added to "+released)

func TestReleasedFlagsAndFieldsAreStillThere(t *testing.T) {
	if *record != "" {
		t.Setenv("PATH", *record+string(os.PathListSeparator)+os.Getenv("PATH"))
	} else {
		installCommands(t)
	}
	text, err := os.ReadFile(released)
	if err != nil {
		t.Fatal(err)
	}
	folder, checked := t.TempDir(), 0
	exchanges := strings.Split(strings.TrimSpace(strings.ReplaceAll(string(text), "\r\n", "\n")), "\n$ ")
	for i := 1; i < len(exchanges); i++ {
		lines := strings.Split(exchanges[i], "\n")
		command, wanted := lines[0], lines[1:]
		found := features(t, command, shell(t, folder, "exec 2>/dev/null; "+command))
		for _, feature := range wanted {
			if checked++; !holds(found, feature) {
				t.Errorf("%s: %q is gone", command, feature)
			}
		}
		exchanges[i] = strings.Join(append(lines, slices.DeleteFunc(found, func(f string) bool { return slices.Contains(wanted, f) })...), "\n")
	}
	if *record != "" {
		save(t, released, strings.Join(exchanges, "\n$ ")+"\n")
	} else if checked < 1000 {
		t.Errorf("only %d flags and fields were checked", checked)
	}
}

var flagRow = regexp.MustCompile(`(?m)^  (-[\w-]+)( \S)?`)

// features lists the flags of a help text, the fields of a JSON object with their types, or the columns of a table.
func features(t *testing.T, command, output string) (found []string) {
	t.Helper()
	switch {
	case strings.HasSuffix(command, " -h"):
		for _, row := range flagRow.FindAllStringSubmatch(output, -1) {
			if row[2] != "" {
				row[1] += " VALUE"
			}
			found = append(found, row[1])
		}
	case strings.Contains(command, " -json"):
		var value any
		if err := json.Unmarshal([]byte(output), &value); err != nil {
			t.Fatalf("%s: %v in\n%s", command, err, output)
		}
		found = fields("", value)
	case strings.Contains(command, " -csv -"):
		header, _, _ := strings.Cut(output, "\n")
		found = strings.Split(header, ",")
	}
	return slices.Compact(slices.Sorted(slices.Values(found)))
}

// fields lists the path of every field, with its type unless it is null.
func fields(path string, value any) (found []string) {
	switch value := value.(type) {
	case map[string]any:
		for key, member := range value {
			found = append(found, fields(path+"."+key, member)...)
		}
	case []any:
		for _, element := range value {
			found = append(found, fields(path+"[]", element)...)
		}
	case nil:
	default:
		return []string{fmt.Sprintf("%s %T", path, value)}
	}
	if len(found) == 0 {
		return []string{path}
	}
	return found
}

// holds reports whether a feature is among those found. A field that was null may since have got any value.
func holds(found []string, feature string) bool {
	return slices.ContainsFunc(found, func(f string) bool {
		rest, ok := strings.CutPrefix(f, feature)
		return ok && (rest == "" || feature[0] == '.' && strings.ContainsAny(rest[:1], " .["))
	})
}
