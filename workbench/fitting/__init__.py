"""Recipe and data in, result out; the order of dependent fits; the workspace."""

from workbench.fitting.judging.printed import published_statistics
from workbench.fitting.judging.result import Fit
from workbench.fitting.refit import Batch, refit, refit_fluid
from workbench.fitting.solving.preparation import Options
from workbench.fitting.storage.standing import current
from workbench.fitting.storage.workspace import Workspace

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
