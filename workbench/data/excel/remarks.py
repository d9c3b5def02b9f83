"""What has to be said of a sheet beside its rows, gathered by topic."""

from __future__ import annotations

from workbench.data.grid import Skipped

_NAMED = 5  # places that a message names


class Remarks:
    """Notices and skipped parts, each with its first places and a count of the others."""

    def __init__(self, source: str) -> None:
        self.source = source
        self.general: list[str] = []  # notices that name their own place
        self._places: dict[tuple[bool, str, str], list[str]] = {}
        self._counts: dict[tuple[bool, str, str], int] = {}

    def add(self, text: str, line: int = 0, column: int = -1, *, skipped: bool = False) -> None:
        """Remark on a line, on a column counted from 0, or on the cell where they cross."""
        key = skipped, "line" if column < 0 else "cell" if line else "column", text
        self._counts[key] = self._counts.get(key, 0) + 1
        if self._counts[key] <= _NAMED:
            self._places.setdefault(key, []).append(f"{_letters(column)}{line or ''}")

    def notices(self) -> tuple[str, ...]:
        """Return the remarks on what was read."""
        placed = (f"{self._where(key)}: {key[2]}" for key in self._places if not key[0])
        return (*placed, *(f"{self.source}: {text}" for text in self.general[:_NAMED]))

    def skipped(self) -> tuple[Skipped, ...]:
        """Return the remarks on what was left out."""
        return tuple(Skipped(self._where(key), key[2]) for key in self._places if key[0])

    def _where(self, key: tuple[bool, str, str]) -> str:
        count = self._counts[key]
        more = f" and {count - _NAMED} more" if count > _NAMED else ""
        return f"{self.source}, {key[1]}{'s' * (count > 1)} {', '.join(self._places[key])}{more}"


def _letters(column: int) -> str:
    from openpyxl.utils import get_column_letter

    return get_column_letter(column + 1) if column >= 0 else ""
