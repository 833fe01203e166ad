"""A table for LaTeX. It needs no package, and users' text stays text."""

import re
import textwrap
import unicodedata
from itertools import zip_longest

from daq_app.presentation.notation import MISSING
from daq_app.presentation.views import ResultTable
from daq_app.reports.document import numeric_columns, printable

WIDE_LETTERS = 46  # a longer row spans both columns of a page
HEADER_LETTERS, PROSE_LETTERS = 11, 40  # beyond these, headers and cells take several lines
_SIGNS = (
    "α alpha β beta γ gamma δ delta ε varepsilon ζ zeta η eta θ theta ι iota κ kappa λ lambda μ mu µ mu ν nu "
    "ξ xi π pi ρ rho ς varsigma σ sigma τ tau υ upsilon φ varphi χ chi ψ psi ω omega Γ Gamma Δ Delta Θ Theta "
    "Λ Lambda Ξ Xi Π Pi Σ Sigma Φ Phi Ψ Psi Ω Omega \u2126 Omega ± pm × times · cdot ≤ leq ≥ geq ≈ approx "
    "→ rightarrow ← leftarrow ∞ infty √ surd"
)
_MATH = {sign: f"\\{name}" for sign, name in re.findall(r"(\S) (\w+)", _SIGNS)}
_MATH |= {"−": "-", "<": "<", ">": ">", "|": "|", "′": "'", "°": r"^\circ"}
_TEXT = (
    {sign: f"\\{sign}" for sign in "&%$#_{}"}
    | {sign: f"${math}$" for sign, math in _MATH.items()}
    | {
        "\\": r"\textbackslash{}",
        "^": r"\textasciicircum{}",
        "~": r"\textasciitilde{}",
        "`": r"\textasciigrave{}",
    }
    # After the end of a row, [ and * would be read as its options.
    | {
        "[": "{[}",
        "]": "{]}",
        "*": "{*}",
        '"': "''",
        MISSING: "---",
        "–": "--",
        "⚠": "(!)",
        "\n": " ",
        "\ufffd": "?",
    }
)
_RAISED, _LOWERED = "⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻ⁿ", "₀₁₂₃₄₅₆₇₈₉"
_PIECE = re.compile(rf"(?s)[{_RAISED}]+|[{_LOWERED}]+|.")


def latex_text(text: str) -> str:
    def written(piece: re.Match[str]) -> str:
        found = piece[0]
        if found[0] in _RAISED + _LOWERED:
            digits = unicodedata.normalize("NFKC", found).replace("−", "-")
            return f"${'^' if found[0] in _RAISED else '_'}{{{digits}}}$"
        if found == "-":
            following, before = text[piece.end() : piece.end() + 1], text[: piece.start()][-1:]
            return (
                "-{}"
                if following == "-"
                else "$-$"
                if following.isdigit() and before in ("", " ", "(")
                else "-"
            )
        return _TEXT.get(found, found)

    text = printable(text)
    return _PIECE.sub(written, text)


def _lines(header: str, width: int) -> list[str]:
    """A unit is not divided."""
    name, bracket, unit = header.partition(" (") if len(header) > width else (header, "", "")
    return [*textwrap.wrap(name, width, break_long_words=False), *[f"({unit}"] * bool(bracket)] or [""]


def latex_table(table: ResultTable, label: str) -> str:
    """`label` has only letters, digits and hyphens."""
    widths = [max(map(len, column)) for column in zip(*table.rows, strict=True)]
    headers = [
        _lines(text, max(width, HEADER_LETTERS)) for text, width in zip(table.headers, widths, strict=True)
    ]
    is_wide = (
        sum(max(width, *map(len, lines)) + 2 for width, lines in zip(widths, headers, strict=True))
        > WIDE_LETTERS
    )
    aligned = [
        r"p{0.4\linewidth}" if width > PROSE_LETTERS else "r" if is_numeric else "l"
        for width, is_numeric in zip(widths, numeric_columns(table), strict=True)
    ]
    environment = "table*" if is_wide else "table"
    heading = zip_longest(*headers, fillvalue="")
    header, rows = (
        [" & ".join(map(latex_text, row)) + r" \\" for row in part] for part in (heading, table.rows)
    )
    lines = [
        rf"\begin{{{environment}}}",
        r"\centering\small",
        rf"\caption{{{latex_text(table.title)}}}",
        rf"\label{{tab:{label}}}",
        rf"\begin{{tabular}}{{{''.join(aligned)}}}",
        *(r"\hline", *header, r"\hline", *rows, r"\hline"),
        r"\end{tabular}",
        rf"\end{{{environment}}}",
    ]
    return "\n".join(lines) + "\n"
