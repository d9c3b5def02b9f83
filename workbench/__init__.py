"""Fit, judge and publish correlations for the properties of pure fluids.

The names in `__all__` are the public interface. The packages below them are private.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from workbench._version import __version__
from workbench.errors import FitError, InputError, WorkbenchError, WorkbenchWarning

if TYPE_CHECKING:
    from workbench.api.files import add, correlations, dataset, init, read
    from workbench.api.fits import current, fit, load, report, select
    from workbench.api.result import Result
    from workbench.api.results import Results
    from workbench.api.tables import check, derive, table

# Imported on first use, so that the command starts quickly.
_HOMES = {
    **dict.fromkeys(("add", "correlations", "dataset", "init", "read"), "files"),
    **dict.fromkeys(("current", "fit", "load", "report", "select"), "fits"),
    **dict.fromkeys(("check", "derive", "table"), "tables"),
    "Result": "result",
    "Results": "results",
}

__all__ = [
    "FitError",
    "InputError",
    "Result",
    "Results",
    "WorkbenchError",
    "WorkbenchWarning",
    "__version__",
    "add",
    "check",
    "correlations",
    "current",
    "dataset",
    "derive",
    "fit",
    "init",
    "load",
    "read",
    "report",
    "select",
    "table",
]


def __getattr__(name: str) -> object:
    if name not in _HOMES:
        raise AttributeError(f"module 'workbench' has no attribute '{name}'")
    globals()[name] = getattr(import_module(f"workbench.api.{_HOMES[name]}"), name)
    return globals()[name]


def __dir__() -> list[str]:
    return __all__
