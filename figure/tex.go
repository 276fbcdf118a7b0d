package figure

import (
	"fmt"
	"image/color"
	"io"
	"regexp"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"
	"gonum.org/v1/plot/vg"
)

// texSurface writes a PGF picture, whose text LaTeX sets in the font of the document.
// gonum/plot's vgtex is not used: it leaves paths open, darkens translucent colours,
// centres every label by the width that it has in another font, and gives the picture no size.
type texSurface struct {
	size   vg.Point
	body   strings.Builder
	colour color.NRGBA
	style  string // the width and the dashes that are set
	pieces int
	warnf  func(format string, args ...any)
}

// texHeader makes the file a document of its own where it is not read into one.
const texHeader = `%% Read this into a document that has \usepackage{pgf}, with \input, or compile it alone.
\expandafter\ifx\csname @nodocument\endcsname\relax\else
\documentclass{article}
\usepackage{pgf}
\usepackage[papersize={%[1]s,%[2]s},margin=0pt]{geometry}
\def\lureoptEnd{\end{document}}
\begin{document}\noindent
\fi
\begin{pgfpicture}
\pgfpathrectangle{\pgfpointorigin}{\pgfqpoint{%[1]s}{%[2]s}}\pgfusepath{use as bounding box}
\pgfsetroundjoin
`

const texFooter = "\\end{pgfpicture}%\n\\csname lureoptEnd\\endcsname\n"

// maxTeXPieces is about the number of pieces of paths that fit in the main memory of pdflatex.
const maxTeXPieces = 100_000

func texLength(l vg.Length) string { return fmt.Sprintf("%.2fbp", l) }

func texPoint(p vg.Point) string { return "{" + texLength(p.X) + "}{" + texLength(p.Y) + "}" }

func (s *texSurface) setColour(colour color.NRGBA) {
	if colour.R != s.colour.R || colour.G != s.colour.G || colour.B != s.colour.B || s.colour.A == 0 {
		fmt.Fprintf(&s.body, "\\definecolor{lureopt}{RGB}{%d,%d,%d}\\pgfsetcolor{lureopt}\n", colour.R, colour.G, colour.B)
	}
	if colour.A != s.colour.A {
		fmt.Fprintf(&s.body, "\\pgfsetfillopacity{%.2f}\n", float64(colour.A)/0xff)
	}
	s.colour = colour
}

func (s *texSurface) trace(path vg.Path, use string) {
	for _, piece := range path {
		switch piece.Type {
		case vg.MoveComp:
			s.body.WriteString(`\pgfpathqmoveto` + texPoint(piece.Pos) + "\n")
		case vg.LineComp:
			s.body.WriteString(`\pgfpathqlineto` + texPoint(piece.Pos) + "\n")
		case vg.CurveComp:
			s.body.WriteString(`\pgfpathqcurveto` + texPoint(piece.Control[0]) + texPoint(piece.Control[1]) + texPoint(piece.Pos) + "\n")
		case vg.CloseComp:
			s.body.WriteString("\\pgfpathclose\n")
		}
	}
	s.pieces += len(path)
	s.body.WriteString(`\pgfusepathq` + use + "\n")
}

func (s *texSurface) fill(path vg.Path, colour color.NRGBA) {
	s.setColour(colour)
	s.trace(path, "fill")
}

func (s *texSurface) stroke(path vg.Path, p pen) {
	dashes := ""
	for _, dash := range p.dashes {
		dashes += "{" + texLength(dash) + "}"
	}
	if style := fmt.Sprintf("\\pgfsetlinewidth{%s}\\pgfsetdash{%s}{0bp}\n", texLength(p.width), dashes); style != s.style {
		s.style = style
		s.body.WriteString(style)
	}
	s.setColour(p.colour)
	s.trace(path, "stroke")
}

// write anchors the text where it is aligned, as the document's font has other widths than ours.
func (s *texSurface) write(l label) {
	text, unknown := texText(l.text)
	if unknown != 0 {
		if unknown != unicode.ReplacementChar { // of which there is a warning already
			s.warnf("%q is drawn in DejaVu Sans, since plain LaTeX has no %c", l.text, unknown)
		}
		s.fill(l.outline(), black)
		return
	}
	placing := map[vg.Length]string{alignStart: ",left", alignEnd: ",right"}[l.align]
	if l.upwards {
		placing += ",rotate=90"
	}
	s.setColour(black)
	fmt.Fprintf(&s.body, "\\pgftext[at=\\pgfqpoint%s,base%s]{\\normalfont\\color{black}\\fontsize{%.3g}{%.3g}\\selectfont %s}\n",
		texPoint(l.aligned(-l.align).at), placing, l.size, l.size*leading, text)
}

func (s *texSurface) finish(w io.Writer) error {
	if s.pieces > maxTeXPieces {
		s.warnf("the figure may have too much detail for the memory of pdflatex: use lualatex, or a .pdf figure")
	}
	_, err := io.WriteString(w, fmt.Sprintf(texHeader, texLength(s.size.X), texLength(s.size.Y))+s.body.String()+texFooter)
	return err
}

// pairs reads a table of characters, each followed by the name of its command.
func pairs(table, format string) map[rune]string {
	commands := map[rune]string{}
	for _, pair := range strings.Fields(table) {
		runes := []rune(pair)
		commands[runes[0]] = fmt.Sprintf(format, string(runes[1:]))
	}
	return commands
}

// The characters that LaTeX can set with no package, other than those that stand for themselves.
var (
	texSymbols = pairs(`##  %% && __ {{ }} \textbackslash ^textasciicircum ~textasciitilde "texttt{\char34} …dots –textendash —textemdash
		‘textquoteleft ’textquoteright “textquotedblleft ”textquotedblright ßss æae ÆAE œoe ŒOE øo ØO łl ŁL ıi`, `{\%s}`)
	texMathematics = pairs(`−- << >> |\vert $\mathdollar ‖\Vert ∇\nabla ≤\leq ≥\geq ≈\approx ≠\neq ×\times ·\cdot ±\pm ∞\infty √\surd ∈\in
		→\rightarrow ←\leftarrow ⟨\langle ⟩\rangle ∂\partial ℓ\ell °{}^\circ ′{}' α\alpha β\beta γ\gamma δ\delta ε\varepsilon ϵ\epsilon ζ\zeta
		η\eta θ\theta ι\iota κ\kappa λ\lambda μ\mu µ\mu ν\nu ξ\xi π\pi ρ\rho σ\sigma τ\tau υ\upsilon φ\varphi χ\chi ψ\psi ω\omega
		Γ\Gamma Δ\Delta Θ\Theta Λ\Lambda Ξ\Xi Π\Pi Σ\Sigma Φ\Phi Ψ\Psi Ω\Omega`, `\ensuremath{%s}`)
	texAccents = pairs("\u0300` \u0301' \u0302^ \u0303~ \u0304= \u0306u \u0307. \u0308\" \u030ar \u030bH \u030cv \u0327c", `\%s`)
)

const (
	superscripts = "⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻ⁿᵏ"
	subscripts   = "₀₁₂₃₄₅₆₇₈₉₊₋ₖₙᵢⱼₜ"
)

// texPiece matches a run of superscripts, of subscripts or of letters, or any one character.
var texPiece = regexp.MustCompile(`^\(\pL\) |[` + superscripts + `]+|[` + subscripts + `]+|[A-Za-zÀ-ÖØ-öø-ž][A-Za-zÀ-ÖØ-öø-ž'’]*|.`)

// texText returns LaTeX that prints the text as it is, with no command of the text's own
// left to run, or else a character that it cannot print.
func texText(text string) (code string, unknown rune) {
	for _, piece := range texPiece.FindAllString(text, -1) {
		first := []rune(piece)[0]
		script := strings.ReplaceAll(norm.NFKC.String(piece), "−", "-")
		switch {
		case strings.ContainsRune(superscripts, first):
			code += `\ensuremath{{}^{` + script + `}}`
		case strings.ContainsRune(subscripts, first):
			code += `\ensuremath{{}_{` + script + `}}`
		case len(piece) == 1 && unicode.IsLetter(first) && !strings.ContainsRune("aAI", first): // a symbol, such as f or L
			code += `{\itshape ` + piece + `}`
		default:
			for _, r := range piece {
				command := texCharacter(r)
				if command == "" {
					return "", r
				}
				code += command
			}
		}
	}
	return code, 0
}

func texCharacter(r rune) string {
	parts := []rune(norm.NFD.String(string(r)))
	switch {
	case texSymbols[r] != "":
		return texSymbols[r]
	case texMathematics[r] != "":
		return texMathematics[r]
	case strings.ContainsRune("-'`!?", r): // two of them would make another character
		return string(r) + "{}"
	case r < unicode.MaxASCII:
		return string(r)
	case len(parts) == 2 && parts[0] < unicode.MaxASCII && unicode.IsLetter(parts[0]) && texAccents[parts[1]] != "":
		return texAccents[parts[1]] + "{" + string(parts[0]) + "}"
	}
	return ""
}
