"""A document as GitHub-flavored Markdown."""

from __future__ import annotations

import re
from collections.abc import Sequence

from workbench.reporting.document import elements as doc

# Brackets make no link unless one of ( [ : follows, and an underscore within a word is plain.
_MARKUP = re.compile(
    r"[\\`*<>|#$&~@]|(?<=\])[(\[:]|(?<=\[)[\^\[!]|(?<![^\W_])_|_(?![^\W_])|:(?=//)"
)
_OPENS_A_BLOCK = re.compile(r"^(\d+(?=[.)](\s|$))|(?=[-+=]))")


def to_markdown(blocks: Sequence[doc.Part]) -> str:
    """Return the blocks, with the equation in LaTeX between $$ marks."""
    return "\n\n".join(filter(None, map(_block, blocks))) + "\n"


def _escape(text: doc.Text) -> str:
    return _MARKUP.sub(r"\\\g<0>", doc.printable(text).strip())


def _line(text: str) -> str:
    """Escape text that starts a line, where it could open a list or a rule."""
    return _OPENS_A_BLOCK.sub(r"\1\\", _escape(text))


def _block(block: doc.Part) -> str:
    match block:
        case doc.Heading(text, level):
            return f"{'#' * level} {_escape(text)}"
        case doc.Paragraph(text, _, lead):
            return f"**{_escape(lead)}** {_escape(text)}".strip() if lead else _line(text)
        case doc.Items(items):
            return "\n".join(f"- {_line(item)}" for item in items)
        case doc.Facts(items):
            return "\n".join(
                f"- **{_escape(label)}:** {_escape(text)}" if label else f"  - {_line(text)}"
                for label, text in items
            )
        case doc.Maths(_, lines):
            body = " \\\\\n".join(f"& {line}" for line in lines)
            return f"$$\n\\begin{{aligned}}\n{body}\n\\end{{aligned}}\n$$"
        case doc.Listing(caption, columns, notes):
            rows = zip(*map(_cells, columns), strict=True)
            body = "\n".join(f"| {' | '.join(row)} |" for row in rows)
            parts = [caption and f"**{_escape(caption)}**", body, *map(_line, notes)]
            return "\n\n".join(filter(None, parts))
    return ""


def _cells(column: doc.Column) -> list[str]:
    """Return the header, the rule and the cells, padded so that the source reads as a table too."""
    header = f"{column.header} [{doc.raised(column.unit)}]" if column.unit else column.header
    texts = [_escape(cell) for cell in (header, *column.cells)]
    width = min(max(3, *map(len, texts)), 40)
    texts = [text.rjust(width) if column.numeric else text.ljust(width) for text in texts]
    return [texts[0], "-" * (width - 1) + (":" if column.numeric else "-"), *texts[1:]]
