"""The standard uncertainty of what a fit predicts, from the covariance of its coefficients.

The correlations underneath are taken as exact, unless they were fitted jointly.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from workbench.fitting.comparing.comparisons import Floats
from workbench.fitting.judging.fit import Fit
from workbench.fitting.solving.objective import Models, Objective, Parameter, Term, moved
from workbench.fluids.correlation import Correlation
from workbench.recipes.models import upstream_of

_NUDGE = 1e-2  # of a standard deviation, for what cannot take a complex step


def covariance_root(fit: Fit) -> Floats | None:
    """Return L such that the covariance is L·Lᵀ, or None if the uncertainty is undetermined."""
    solved = fit.solved
    return None if solved is None or solved.undetermined else solved.root


def standard_uncertainty(fit: Fit, quantity: str | None = None, /, **inputs: Any) -> Floats:
    """Return the standard uncertainty of one of the curve's outputs, in SI. NaN is undetermined."""
    arrays = np.broadcast_arrays(*(np.asarray(x, dtype=float) for x in inputs.values()), 0.0)
    shape, root = arrays[-1].shape, covariance_root(fit)
    if root is None:
        return np.full(shape, np.nan)
    flat = {name: x.ravel() for name, x in zip(inputs, arrays, strict=False)}
    size = arrays[-1].size
    models, parameters, root = _together(fit, root)
    term = Term(fit.model.name, size, lambda _: lambda model: model(quantity, **flat))
    objective = Objective(models, parameters, [term])
    slopes = objective.jacobian(objective.start)
    with np.errstate(all="ignore"):
        result = np.linalg.norm(slopes @ root, axis=1)
        result[np.isnan(fit.model(quantity, **flat) + np.zeros(size))] = np.nan
    return np.asarray(result.reshape(shape))


def propagate(
    fit: Fit, calculate: Callable[[Correlation], Mapping[str, Floats]]
) -> dict[str, Floats]:
    """Return the standard uncertainty of anything calculated from the curve; {} if undetermined."""
    root = covariance_root(fit)
    if root is None:
        return {}
    models, parameters, root = _together(fit, root)
    if root.shape[1] > len(parameters):  # a joint fit has more directions than this curve needs
        root = np.transpose(np.linalg.qr(root.T, mode="r"))
    x = np.array([models[p.owners[0]].values[p.name] for p in parameters])

    def at(values: Floats) -> Mapping[str, Floats]:
        changes = list(zip(parameters, values.tolist(), strict=True))
        return calculate(moved(models, changes)[fit.model.name])

    variance: dict[str, Any] = {}
    for direction in root.T:
        up, down = at(x + _NUDGE * direction), at(x - _NUDGE * direction)
        with np.errstate(all="ignore"):
            for name in up:
                change = (up[name] - down[name]) / (2 * _NUDGE)
                variance[name] = variance.get(name, 0.0) + change**2
    return {name: np.sqrt(value) for name, value in variance.items()}


def _together(fit: Fit, root: Floats) -> tuple[Models, list[Parameter], Floats]:
    """Return the curves whose values were fitted with this one's, those values, and their root."""
    name, beneath = fit.model.name, fit.solved.upstream_root if fit.solved else {}
    parameters = [Parameter(key, key, (name,)) for key in fit.setup.varied]
    parameters += [Parameter(key, key, (other,)) for other, rows in beneath.items() for key in rows]
    rows = [row for rows in beneath.values() for row in rows.values()]
    models = {**(upstream_of(fit.model) if beneath else {}), name: fit.model}
    return models, parameters, np.vstack([root, *rows])


def coverage_factor(fit: Fit) -> float:
    """Return Student's t, by which a standard uncertainty becomes half of a 95 % band."""
    from scipy.special import stdtrit

    dof = fit.setup.errors[0].dof(fit.solved.dof) if fit.solved else 0
    return float(stdtrit(dof, 0.975)) if dof > 0 else float("nan")
