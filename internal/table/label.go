package table

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/lureopt/lureopt/internal/input"
	"github.com/lureopt/lureopt/internal/slice"
)

// label is a class or a target. Equal numbers are one class however they are
// spelled, and so are words that differ in letter case or blanks.
type label struct {
	class class
	typed string
	line  int
}

type class struct {
	word   string // empty for a number
	number float64
}

func newLabel(cell string, line int, numeric bool, number func(string) (float64, error)) (label, error) {
	l := label{typed: cell, line: line}
	var err error
	switch {
	case isNumber(cell):
		l.class.number, err = number(cell)
	case numeric, fold(cell) == "":
		err = notNumber(cell)
	default:
		l.class.word = cmp.Or(levelOf(cell), cell)
	}
	return l, err
}

// encodeLabels returns ±1 or the targets, and a note on any choice that it made.
func encodeLabels(labels []label, options DataOptions) (values []float64, note string, err error) {
	const shown = 10
	var classes []label // the first few, by first appearance
	for _, l := range labels {
		if len(classes) <= shown && !slices.ContainsFunc(classes, l.sameClass) {
			classes = append(classes, l)
		}
	}
	names := slice.Map(classes, func(l label) string { return fmt.Sprintf("%.20q", l.typed) })
	if len(names) > shown {
		names[shown] = "…"
	}
	list := strings.Join(names, ", ")
	isWord := func(l label) bool { return l.class.word != "" }
	whole := !slices.ContainsFunc(classes, func(l label) bool { return l.class.number != math.Trunc(l.class.number) })

	var positive label
	values = make([]float64, len(labels))
	switch {
	case options.Positive != "":
		if positive.class.number, err = input.Number(options.Positive); err != nil {
			positive.class.word = cmp.Or(levelOf(options.Positive), options.Positive)
		}
		if !slices.ContainsFunc(labels, positive.sameClass) {
			return nil, "", fmt.Errorf("-positive %.40q is none of the classes, which are %s", options.Positive, list)
		}
		if isWord(positive) && len(classes) > 2 { // one of them may be a slip of the pen
			note = fmt.Sprintf("of the classes %s, all but %.20q are read as −1", list, options.Positive)
		}
	case options.RealTargets && (len(classes) != 2 || !whole) && !slices.ContainsFunc(labels, isWord):
		for i, l := range labels {
			values[i] = l.class.number
		}
		if whole && len(classes) <= shown && len(labels) >= 2*len(classes) {
			note = fmt.Sprintf("the labels %s are fitted as numbers; if they are classes, name one with -positive", list)
		}
		return values, note, nil
	case len(classes) > 2:
		return nil, "", fmt.Errorf("line %d has a third class, %s (the classes are %s): name the one that is +1 with -positive, or another column with -label", classes[2].line, names[2], list)
	case len(classes) == 2:
		negative := classes[0]
		if positive = classes[1]; positive.precedes(negative) {
			positive, negative = negative, positive
		}
		if isWord(positive) || positive.class.number != 1 || options.RealTargets && negative.class.number != -1 {
			note = fmt.Sprintf("%.20q is read as +1 and %.20q as −1; -positive chooses", positive.typed, negative.typed)
		}
	}
	if len(classes) < 2 {
		return nil, "", errors.New("every label is " + list + ": two classes are needed")
	}
	for i, l := range labels {
		values[i] = -1
		if l.sameClass(positive) {
			values[i] = 1
		}
	}
	return values, note, nil
}

func (l label) sameClass(other label) bool { return l.class == other.class }

// precedes orders no before yes, false before true, and − before +.
func (l label) precedes(other label) bool {
	if l.class.word == "+" || other.class.word == "+" {
		return other.class.word == "+"
	}
	return l.class.word < other.class.word || l.class.word == other.class.word && l.class.number < other.class.number
}
