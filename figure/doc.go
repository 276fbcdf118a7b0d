// Package figure draws results as PNG, SVG, PDF, EPS or LaTeX. It computes nothing
// about methods.
//
// A figure is a value of one of six types: [Chart] for lines, [RateChart] for
// brackets of rates, [Nyquist], [Map], [Contours], and [Grid] for several of
// these side by side. Fill one with plain numbers, or hand it a result as it
// comes, with [Chart.AddRuns], [Chart.AddHorizons], [RateChart.Add], [Nyquist.Add]
// or [Map.Add]. [Write] encodes it, and [Save] puts it in a file. [Options] set its
// size, font size, title, limits and legend.
//
// Text is plain Unicode, with no markup: write ρ, ‖∇f‖² or 10⁻³ as such. The
// glyphs come from DejaVu Sans, which is compiled in and travels with every
// file; a character that it lacks is drawn as �, with a warning. In SVG and PDF
// the text can also be searched and copied. LaTeX sets it in the document's font,
// and there too a $ or a \ is printed and not obeyed.
//
// Any numbers may be drawn. A line breaks at a point that is not finite, or not
// positive on a logarithmic axis, and a long series is thinned to what the page
// can show. Legends sit outside the axes, so they never cover data.
//
// The package draws on gonum/plot's canvases, but has its own axes and legend. A
// plot.Plot panics on a logarithmic axis that reaches 0, refuses the infinities that
// stand for "no proof", puts its legend over the data, and cannot share one among panels.
//
// Drawing changes neither the figure nor any global state, so it is safe from
// many goroutines, and the same figure always gives the same bytes.
package figure
