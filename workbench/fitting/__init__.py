"""Recipe and data in, result out; the order of dependent fits; the workspace."""

from workbench.fitting.preparation import Options
from workbench.fitting.printed import published_statistics
from workbench.fitting.refit import Batch, refit, refit_fluid
from workbench.fitting.result import Fit
from workbench.fitting.standing import current
from workbench.fitting.workspace import Workspace

__all__ = [
    "Batch",
    "Fit",
    "Options",
    "Workspace",
    "current",
    "published_statistics",
    "refit",
    "refit_fluid",
]
