"""A document as HTML that needs no other file, no script and no network."""

from __future__ import annotations

import html
import re
from collections.abc import Sequence
from importlib.resources import files
from itertools import count

from workbench.reporting.document import elements as doc
from workbench.reporting.document.images import formula_svg

_POLICY = "default-src 'none'; img-src data:; style-src 'unsafe-inline'"
_EXPONENT = re.compile(r"e([-+])0?(\d+)")
_SIGN = re.compile(r"(?<![\w.])-(?=\d)")
_LONG_TABLE = 40  # rows, beyond which a table scrolls under its header


def to_html(blocks: Sequence[doc.Part]) -> str:
    """Return a whole page."""
    title = next((block.text for block in blocks if isinstance(block, doc.Heading)), "Table")
    return (
        '<!DOCTYPE html>\n<html lang="en">\n<head>\n<meta charset="utf-8">\n'
        f'<meta http-equiv="Content-Security-Policy" content="{_POLICY}">\n'
        '<meta name="viewport" content="width=device-width, initial-scale=1">\n'
        f'<link rel="icon" href="data:,">\n<title>{_escape(title)}</title>\n'
        f"<style>\n{_style()}</style>\n</head>\n"
        f'<body style="margin:0;background:#fff;color:#1a1a1a">\n<main class="wb page">\n'
        f"{_Page(blocks, whole=True).body()}\n</main>\n</body>\n</html>\n"
    )


def to_fragment(blocks: Sequence[doc.Part]) -> str:
    """Return an element for a notebook, whose styles reach nothing outside it."""
    classes = "wb tex2jax_ignore mathjax_ignore"
    body = _Page(blocks, whole=False).body()
    return f'<div class="{classes}">\n<style>\n{_style()}</style>\n{body}\n</div>\n'


def _style() -> str:
    return files("workbench.reporting").joinpath("report.css").read_text(encoding="utf-8")


def _escape(text: doc.Text) -> str:
    if not isinstance(text, doc.Symbol):
        return html.escape(doc.printable(text))
    subscript = f"<sub>{_escape(text.subscript)}</sub>" if text.subscript else ""
    return f"{_escape(text.prefix)}<i>{_escape(text.letter)}</i>{subscript}"


class _Page:
    """Numbers the tables and figures of a whole page, and links names to their sections."""

    def __init__(self, blocks: Sequence[doc.Part], *, whole: bool) -> None:
        self.blocks, self.whole = blocks, whole
        self.numbers = {"Table": count(1), "Figure": count(1)}
        headings = [block for block in blocks if isinstance(block, doc.Heading)]
        parts = whole and any(heading.level == 3 for heading in headings)
        self.anchors = {h.text: f"s{i}" for i, h in enumerate(headings) if parts and h.level == 2}

    def body(self) -> str:
        return "\n".join(map(self._block, self.blocks))

    def _caption(self, what: str, text: str) -> str:
        number = f"<b>{what} {next(self.numbers[what])}.</b> " if self.whole else ""
        return f"<figcaption>{number}{_escape(doc.sentence(text))}</figcaption>"

    def _block(self, block: doc.Part) -> str:
        match block:
            case doc.Heading(text, level):
                tag = f"h{level if self.whole else level + 2}"
                anchor = self.anchors.pop(text, "") if level == 2 else ""
                return f"<{tag}{anchor and f' id={anchor!r}'}>{_escape(text)}</{tag}>"
            case doc.Paragraph(text, tone, lead):
                bold = f"<b>{_escape(lead)}</b> " if lead else ""
                return f'<p class="{tone}">{bold}{_escape(text)}</p>'
            case doc.Items(items):
                return "<ul>" + "".join(f"<li>{_escape(x)}</li>" for x in items) + "</ul>"
            case doc.Facts(items, tone):
                pairs = "".join(f"<dt>{_escape(k)}</dt><dd>{_escape(x)}</dd>\n" for k, x in items)
                return f'<dl class="{tone}">\n{pairs}</dl>'
            case doc.Maths():
                return _equation(block)
            case doc.Figure(caption, uri):
                image = f'<img src="{uri}" alt="{_escape(caption)}">'
                return f'<figure class="plot">{image}{self._caption("Figure", caption)}</figure>'
            case doc.Listing():
                return self._table(block)

    def _table(self, table: doc.Listing) -> str:
        head = "".join(
            f'<th class="{_alignment(c)}" scope="col">{_escape(c.header)}'
            + (f"<small>{_escape(doc.raised(c.unit))}</small></th>" if c.unit else "</th>")
            for c in table.columns
        )
        rows = ["".join(row) for row in zip(*map(self._cells, table.columns), strict=True)]
        muted = table.muted or [False] * len(rows)
        body = "".join(
            f'<tr class="muted">{row}</tr>\n' if light else f"<tr>{row}</tr>\n"
            for row, light in zip(rows, muted, strict=True)
        )
        frame = "scroll long" if len(rows) > _LONG_TABLE and table.caption else "scroll"
        return (
            f"<figure>{self._caption('Table', table.caption) if table.caption else ''}"
            f'<div class="{frame}" tabindex="0"><table>\n<thead><tr>{head}</tr></thead>\n'
            f"<tbody>\n{body}</tbody></table></div>\n"
            + "".join(f'<p class="note">{_escape(note)}</p>\n' for note in table.notes)
            + "</figure>"
        )

    def _cells(self, column: doc.Column) -> list[str]:
        if column.numeric:
            return _numbers(column)
        texts = [_escape(cell) for cell in column.cells]
        for i, cell in enumerate(column.cells):
            if anchor := self.anchors.get(str(cell)):
                texts[i] = f'<a href="#{anchor}">{texts[i]}</a>'
        return [f'<td class="{column.content[0]}">{text}</td>' for text in texts]


def _alignment(column: doc.Column) -> str:
    return "c" if column.parts else "n" if column.numeric else "t"


def _numbers(column: doc.Column) -> list[str]:
    """Return numeric cells. What follows the decimal points sits in boxes of one width."""
    exact, parts = column.content == "exact", column.parts
    start, style = ('<td class="x">', _escape) if exact else ("<td>", _number)
    if not parts:
        return [f"{start}{style(str(cell))}</td>" for cell in column.cells]
    room = max(len(tail) + ("e" in tail and not exact) for _, tail in parts)
    box = f'<span style="width:{room}ch">'
    return [f"{start}{style(whole)}{box}{style(tail)}</span></td>" for whole, tail in parts]


def _number(text: str) -> str:
    text = _escape(text)
    text = _EXPONENT.sub(lambda found: f"×10<sup>{found[1].strip('+')}{found[2]}</sup>", text)
    return "–" if text == "-" else _SIGN.sub("−", text)


def _equation(equation: doc.Maths) -> str:
    """Typeset an equation, or show its text if it is too long or too deeply nested for that."""
    lines = [formula_svg(line) for line in equation.latex]
    if None in lines:
        lines = [f"<code>{_escape(line)}</code>" for line in equation.text]
    label = _escape("; ".join(equation.text))
    body = "".join(f"<div>{line}</div>\n" for line in lines)
    return f'<div class="equation scroll" role="math" aria-label="{label}">\n{body}</div>'
