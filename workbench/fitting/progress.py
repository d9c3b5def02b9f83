"""Progress on stderr."""

from __future__ import annotations

import sys
from typing import Any


def progress_bar(label: str, shown: bool, **options: Any) -> Any:
    """Return a tqdm bar. In a log it is redrawn seldom, and ends its line."""
    from tqdm import tqdm

    in_log = not sys.stderr.isatty()
    interval = 10 if in_log else 0.3
    return tqdm(desc=label, disable=not shown, leave=in_log, mininterval=interval, **options)
