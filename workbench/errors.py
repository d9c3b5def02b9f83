"""The errors and the warning that the workbench raises on purpose."""

from collections.abc import Collection, Iterable
from difflib import get_close_matches


class WorkbenchError(Exception):
    """Base of every error that the workbench raises on purpose."""


class InputError(WorkbenchError, ValueError):
    """A file, recipe, name or option is wrong. The command exits with status 2."""


class FitError(WorkbenchError):
    """A fit did not converge, or cannot meet its constraints. The command exits with status 1."""


class WorkbenchWarning(UserWarning):
    """A number was returned, but there is something to know before trusting it."""


def suggest(name: str, known: Iterable[str]) -> str:
    """Return the end of a message about an unknown name: the nearest known one, or all of them."""
    by_lower = {choice.lower(): choice for choice in known}
    close = get_close_matches(name.lower(), by_lower, n=1)
    if close:
        return f'did you mean "{by_lower[close[0]]}"?'
    return f"choose from {', '.join(by_lower.values())}" if by_lower else "there are none"


def require_known(what: str, name: str, known: Collection[str], place: str = "") -> None:
    """Refuse a name that is not one of `known`, with a suggestion."""
    if name not in known:
        problem = f'unknown {what} "{name}"; {suggest(str(name), known)}'
        raise InputError(f"{place}: {problem}" if place else problem)
