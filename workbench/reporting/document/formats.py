"""The formats of output, and the renderer of each one that people read."""

from __future__ import annotations

from collections.abc import Sequence

from workbench.reporting.document.as_html import to_html
from workbench.reporting.document.as_latex import to_latex
from workbench.reporting.document.as_markdown import to_markdown
from workbench.reporting.document.as_text import to_text
from workbench.reporting.document.elements import Part

FORMATS = ("text", "csv", "json", "markdown", "latex", "html")
_RENDERERS = {"text": to_text, "markdown": to_markdown, "latex": to_latex, "html": to_html}


def render(blocks: Sequence[Part], name: str) -> str:
    """Return a whole document."""
    return _RENDERERS[name](blocks)
