"""What every export asks of a fit."""

from workbench.errors import FitError, InputError
from workbench.fitting.judging.fit import Fit


def require_exportable(fit: Fit) -> None:
    """Refuse a fit that has not converged, or that has no equation of its own."""
    if fit.recipe.compare:
        raise InputError(
            f"{fit.name} only compares data with {fit.recipe.compare}; export that one instead"
        )
    if not fit.converged:
        raise FitError(f"{fit.name} has not converged, so it is not exported")
