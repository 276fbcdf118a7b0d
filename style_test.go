package lureopt_test

import (
	"go/ast"
	"go/parser"
	"go/token"
	"go/types"
	"io/fs"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/lureopt/lureopt/internal/testenv"
)

// untested returns what the initialisers of if and switch statements assign and their conditions do
// not read, and the calls there that assign nothing.
func untested(file *ast.File) (found []ast.Expr) {
	for node := range ast.Preorder(file) {
		init, conditions := initialiser(node)
		switch s := init.(type) {
		case *ast.ExprStmt:
			found = append(found, s.X)
		case *ast.IncDecStmt:
			found = append(found, unread([]ast.Expr{s.X}, conditions)...)
		case *ast.AssignStmt:
			// One of a call's results may be tested for all, as in v, ok := m[k], and so may one of
			// several new variables, since they end with the statement.
			asOne := len(s.Rhs) == 1 || s.Tok == token.DEFINE
			if targets := unread(s.Lhs, conditions); !asOne || len(targets) == len(s.Lhs) {
				found = append(found, targets...)
			}
		}
	}
	return found
}

func unread(targets, conditions []ast.Expr) []ast.Expr {
	read := map[string]bool{}
	for _, condition := range conditions {
		for part := range ast.Preorder(condition) {
			if e, isExpression := part.(ast.Expr); isExpression {
				read[types.ExprString(e)] = true
			}
		}
	}
	return slices.DeleteFunc(slices.Clone(targets), func(e ast.Expr) bool { return read[types.ExprString(e)] })
}

// initialiser returns that of an if or a switch, with all the conditions that follow it.
func initialiser(node ast.Node) (init ast.Stmt, conditions []ast.Expr) {
	switch s := node.(type) {
	case *ast.IfStmt:
		for branch := s; branch != nil; branch, _ = branch.Else.(*ast.IfStmt) {
			conditions = append(conditions, branch.Cond)
		}
		return s.Init, conditions
	case *ast.SwitchStmt:
		if s.Tag != nil {
			conditions = append(conditions, s.Tag)
		}
		for _, clause := range s.Body.List {
			conditions = append(conditions, clause.(*ast.CaseClause).List...)
		}
		return s.Init, conditions
	}
	return nil, nil
}

func TestAnIfInitialisesOnlyWhatItTests(t *testing.T) {
	checked := 0
	err := filepath.WalkDir(".", func(name string, _ fs.DirEntry, err error) error {
		if err != nil || !strings.HasSuffix(name, ".go") || strings.HasSuffix(name, "_test.go") {
			return err
		}
		checked++
		files := token.NewFileSet()
		for _, target := range untested(testenv.Must(parser.ParseFile(files, name, nil, parser.SkipObjectResolution))) {
			t.Errorf("%v: the condition does not test %s: make that a statement of its own", files.Position(target.Pos()), types.ExprString(target))
		}
		return nil
	})
	if err != nil || checked == 0 {
		t.Fatalf("%d files were checked: %v", checked, err)
	}
}

func TestUntestedAssignmentsAreFound(t *testing.T) {
	for statement, want := range map[string]int{
		"if v, ok := m[k]; ok {}":               0,
		"if p.x, err = f(); err != nil {}":      0,
		"if p.x = f(); p.x > 0 {}":              0,
		"if a := f(); b {} else if a {}":        0,
		"switch a := f(); { case a > 0: }":      0,
		"if p.x = f(); p.y > 0 {}":              1,
		"if a, b = f(), g(); a {}":              1,
		"if n++; n > 3 {}":                      0,
		"if n++; ok {}":                         1,
		"if clear(x); ok {}":                    1,
		"if a, b := f(); c {}":                  2,
		"switch a := f(); { case b: use(a) }":   1,
		"if c {} else if a = f(); b { use(a) }": 1,
	} {
		file := testenv.Must(parser.ParseFile(token.NewFileSet(), "", "package p; func _() {"+statement+"}", 0))
		if got := len(untested(file)); got != want {
			t.Errorf("%s has %d untested assignments, want %d", statement, got, want)
		}
	}
}
