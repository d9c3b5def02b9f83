"""A document as LaTeX that pdflatex compiles, with booktabs and longtable."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import replace

from workbench.reporting.document import elements as doc
from workbench.reporting.document.latex_text import escape

_PREAMBLE = r"""\documentclass[10pt,a4paper]{article}
\usepackage[T1]{fontenc}
\IfFileExists{lmodern.sty}{\usepackage{lmodern}}{}
\usepackage[margin=20mm,bottom=25mm]{geometry}
\usepackage{amsmath,array,booktabs,graphicx,longtable,pdflscape}
\usepackage[font=small,labelfont=bf,labelsep=period,singlelinecheck=false,skip=4pt]{caption}
\setlength{\parindent}{0pt}
\setlength{\parskip}{5pt plus 2pt}
\setlength{\LTleft}{0pt}
\setlength{\LTpre}{11pt}
\setlength{\LTpost}{2pt}
\setlength{\emergencystretch}{3em}
\setcounter{secnumdepth}{0}
\setcounter{LTchunksize}{100}
\raggedbottom
% A line of an equation, scaled down if it is wider than the page.
\newcommand{\eqline}[1]{\par\sbox0{\qquad$\displaystyle #1$}%
  \ifdim\wd0>\linewidth\resizebox{\linewidth}{!}{\usebox0}\else\usebox0\fi\par}
% Start a new page unless this much is left of the present one.
\newcommand{\room}[1]{\par\penalty0\relax
  \ifdim\dimexpr\pagegoal-\pagetotal\relax<#1\relax\newpage\fi}
\newenvironment{facts}[1]{\list{}{\setlength{\labelwidth}{#1}\setlength{\labelsep}{1em}%
  \setlength{\leftmargin}{\dimexpr#1+1em\relax}\setlength{\itemsep}{1pt}\setlength{\parsep}{0pt}%
  \setlength{\topsep}{0pt}\renewcommand{\makelabel}[1]{##1\hfil}}\raggedright}{\endlist}
"""
_PAGE, _LANDSCAPE = 483.0, 715.0  # the width of the text, in points
# Each size of type, with the width of a digit and the gap on either side of a column, in points.
_SIZES = [("small", 4.7, 6.0), ("footnotesize", 4.3, 4.0), ("scriptsize", 4.0, 2.5)]
_LEAST_PROSE, _LONGEST_TEXT = 14, 48  # characters
_SHORT_TABLE = 25  # rows
_EXPONENT = re.compile(r"e([-+])0?(\d+)")


def to_latex(blocks: Sequence[doc.Part]) -> str:
    """Return a whole document."""
    parts = []
    for before, block, after in zip([None, *blocks], blocks, [*blocks[1:], None], strict=False):
        room = 0 if isinstance(before, doc.Heading) else _room(block, after)
        parts.append((f"\\room{{{room}pt}}\n" if room else "") + _block(block))
    body = "\n\n".join(filter(None, parts))
    return f"{_PREAMBLE}\\begin{{document}}\n\n{body}\n\n\\end{{document}}\n"


def _room(block: doc.Part | None, after: doc.Part | None = None) -> int:
    """Return the height, in points, that keeps a short table whole and a heading with its text."""
    if isinstance(block, doc.Heading):
        return 50 + (_room(after) or 90)
    if isinstance(block, doc.Listing) and block.columns:
        rows = len(block.columns[0].cells)
        return 85 + 11 * (rows if rows <= _SHORT_TABLE else 6) + 11 * min(len(block.notes), 2)
    return 0


def _block(block: doc.Part) -> str:
    match block:
        case doc.Heading(text, 1):
            return rf"{{\LARGE\bfseries\raggedright {escape(text)}\par}}\medskip"
        case doc.Heading(text, level):
            return rf"\{'sub' * (level - 2)}section{{{escape(text)}}}"
        case doc.Paragraph(text, "note"):
            return _note(text)
        case doc.Paragraph(text, _, lead):
            return (rf"\textbf{{{escape(lead)}}} " if lead else "") + escape(text)
        case doc.Items(items):
            return _list([(r"$\bullet$", escape(item)) for item in items], 1)
        case doc.Facts(items, tone):
            width = min(max(len(label) for label, _ in items), _LONGEST_TEXT)
            pairs = [(rf"\textit{{{escape(label)}}}", escape(text)) for label, text in items]
            listed = _list(pairs, width)
            return f"{{\\footnotesize\n{listed}}}" if tone == "note" else listed
        case doc.Maths(_, lines):
            return "\n".join(rf"\eqline{{{line}}}" for line in lines) + r"\smallskip"
        case doc.Listing():
            return _table(block)
    return ""


def _note(text: str) -> str:
    return rf"{{\footnotesize\setlength{{\parskip}}{{1pt}}\raggedright {escape(text)}\par}}"


def _list(pairs: Sequence[tuple[str, str]], characters: int) -> str:
    items = "".join(f"\\item[{{{label}}}] {text}\n" for label, text in pairs)
    return f"\\begin{{facts}}{{{0.52 * characters:.1f}em}}\n{items}\\end{{facts}}"


def _number(text: str, column: doc.Column) -> str:
    if column.content == "number":
        return _EXPONENT.sub(lambda m: rf"{{\times}}10^{{{m[1].strip('+')}{m[2]}}}", text)
    return text.replace("e-", r"\mathrm{e}{-}").replace("e+", r"\mathrm{e}{+}")


def _digits(text: doc.Text) -> float:
    """Return the width of a cell, in digits. An exponent takes more than its characters."""
    return len(str(text)) + 1.5 * bool(_EXPONENT.search(str(text)))


def _cells(column: doc.Column) -> list[str]:
    parts = column.parts or [(str(cell), "") for cell in column.cells]
    room = max((_digits(tail) for _, tail in parts), default=0) / 2
    texts = []
    for cell, (whole, tail) in zip(column.cells, parts, strict=True):
        if not column.numeric or not any(map(str.isdigit, whole)):
            text = "--" if cell == "-" and column.numeric else escape(cell)
        else:
            text = f"${_number(escape(whole), column)}$"
        box = rf"\makebox[{room:g}em][l]{{${_number(tail, column)}{{}}$}}"
        texts.append(text + box if room else text)
    return texts


def _length(column: doc.Column) -> float:
    """Return a column's natural width, in digits."""
    sides = zip(*column.parts, strict=True) if column.parts else [column.cells]
    longest = sum(max(map(_digits, side), default=0) for side in sides)
    return max(longest, len(str(column.header)), len(column.unit))


def _layout(columns: Sequence[doc.Column]) -> tuple[float, str, float, list[str]]:
    """Return the page width, size of type, gap and column specifications at which a table fits."""
    lengths = [_length(column) for column in columns]
    prose = [i for i, column in enumerate(columns) if column.content == "prose"]
    least = sum(min(x, _LEAST_PROSE) if i in prose else x for i, x in enumerate(lengths))
    choices = [(page, *size) for page in (_PAGE, _LANDSCAPE) for size in _SIZES]
    page, size, digit, gap = next(
        (x for x in choices if least * x[2] + 2 * x[3] * (len(columns) - 1) <= x[0]), choices[-1]
    )
    spare = max((page - 2 * gap * (len(columns) - 1)) / digit - least, 0)
    wanted = sum(max(lengths[i] - _LEAST_PROSE, 0) for i in prose)
    specs = ["r" if column.numeric else "l" for column in columns]
    for i in prose:
        if wanted > spare and lengths[i] > _LEAST_PROSE:
            width = (_LEAST_PROSE + (lengths[i] - _LEAST_PROSE) * spare / wanted) * digit
            specs[i] = rf">{{\raggedright\arraybackslash}}p{{{width:.0f}pt}}"
    return page, size, gap, specs


def _table(table: doc.Listing) -> str:
    columns = [
        replace(c, content="prose") if c.content == "text" and _length(c) > _LONGEST_TEXT else c
        for c in table.columns
    ]
    if not columns:
        return "\n".join(map(_note, table.notes))
    page, size, gap, specs = _layout(columns)
    cells = [_cells(column) for column in columns]
    forms = [r"\multicolumn{1}{c}{%s}" if column.parts else "%s" for column in columns]
    labels: list[list[doc.Text]] = [[column.header for column in columns]]
    if any(column.unit for column in columns):
        labels.append([doc.raised(column.unit) for column in columns])
    heads = [" & ".join(f % escape(x) for f, x in zip(forms, row, strict=True)) for row in labels]
    head = "\\toprule\n" + "".join(f"{line} \\\\\n" for line in heads) + r"\midrule"
    # A hidden row of the widest cells settles the columns on the first run.
    widest = [
        max(texts, key=lambda x: len(x.partition(r"\makebox")[0]), default="") for texts in cells
    ]
    rows = [" & ".join(row) for row in zip(*cells, strict=True)]
    lines = [
        rf"{{\{size}\setlength{{\tabcolsep}}{{{gap}pt}}\setlength{{\LTcapwidth}}{{\linewidth}}",
        rf"\begin{{longtable}}{{@{{}}{''.join(specs)}@{{}}}}",
        " & ".join(widest) + r" \kill",
        *([rf"\caption{{{escape(doc.sentence(table.caption))}}} \\"] if table.caption else []),
        head + r"\endfirsthead",
        *([r"\caption[]{continued} \\"] if table.caption else []),
        head + r"\endhead",
        r"\bottomrule\endfoot",
        *(rf"{row} \\" for row in rows),
        r"\end{longtable}}",
        *map(_note, table.notes),
    ]
    if page == _LANDSCAPE:
        lines = [r"\begin{landscape}", *lines, r"\end{landscape}"]
    return "\n".join(lines)
