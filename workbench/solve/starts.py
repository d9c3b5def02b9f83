"""From the caller's start to one that a descent can finish: near the minimum, and feasible."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace

import numpy as np

from workbench.errors import FitError
from workbench.solve.active_set import minimise, unmet
from workbench.solve.descent import Descent
from workbench.solve.direct import compress, lengths, or_one
from workbench.solve.model import Model, OutOfEvaluations, Point, Position
from workbench.solve.problem import Array, Problem

_TIGHT = 1e-15
_INNER = 500  # evaluations in which to find a start


class _Stuck(Exception):
    """The search has come to where it has no direction."""


def projected(model: Model) -> Point:
    """Search the nonlinear parameters alone, with the linear ones at their best for each trial.

    This is variable projection, with the Jacobian of Kaufman, BIT 15 (1975) 49.
    """
    linear, start = model.linear, model.start
    best = trial = start.at.x
    basis = np.empty((0, 0))

    def residuals(others: Array) -> Array:
        nonlocal trial, basis
        trial = np.zeros(len(linear))
        trial[~linear] = others
        offset = model.point(start.at._replace(x=trial.copy()))
        if offset is None:
            return np.full(len(start.r), np.nan)
        columns = offset.J[:, linear]
        fit = minimise(*compress(columns, -offset.r), None)
        trial[linear], basis = fit.x, (columns / fit.scale) @ fit.scaled.root
        return offset.r + columns @ fit.x

    def jacobian(others: Array) -> Array:  # asked for at each point that is accepted
        nonlocal best
        J = model.problem.jacobian(trial)[:, ~linear]
        best = trial if np.isfinite(J).all() else best
        return J - basis @ (basis.T @ J)

    names = [name for name, skipped in zip(model.names, linear, strict=True) if not skipped]
    problem = Problem(names, best[~linear], residuals, jacobian)
    problem = replace(problem, lower=model.lower[~linear], upper=model.upper[~linear])
    inner = Model(problem, min(_INNER, model.limit - model.evaluations - 1))
    Descent(inner, inner.start).run()
    return model.point(model.position(best)) or start


def searched(model: Model) -> Point:
    """Return the best point of scipy's trust-region search, which shortens a NaN step."""
    from scipy.optimize import least_squares

    point = model.start
    latest: Array | None = point.r

    def residuals(x: Array) -> Array:
        nonlocal latest
        if not np.isfinite(x).all():
            raise _Stuck
        latest = point.r if np.array_equal(x, point.at.x) else model.residuals(x)
        return np.full(len(point.r), np.nan) if latest is None else latest

    def jacobian(x: Array) -> Array:  # asked for at each point that is accepted
        nonlocal point
        if not np.array_equal(x, point.at.x):
            accepted = model.point(model.position(x.copy()), latest)
            if accepted is None:
                raise _Stuck
            point = accepted
        return point.J

    # scipy raises ValueError if it moves a start off its bound to where there is no value.
    with suppress(_Stuck, OutOfEvaluations, ValueError):
        least_squares(
            residuals,
            point.at.x,
            jacobian,
            bounds=(model.lower, model.upper),
            x_scale="jac",
            ftol=_TIGHT,
            xtol=_TIGHT,
            gtol=None,
            max_nfev=model.limit // 2 + 1,  # leaves some for another method
        )
    return point


def feasible(model: Model, point: Point) -> Point:
    """Return a point that meets the constraints, with residuals as little changed as may be."""
    if model.meets(point.at):
        return point
    R = compress(point.J, point.r)[0]
    metric = np.vstack([R, np.diag(1e-6 * or_one(lengths(R)))])
    with suppress(FitError):
        if found := model.point(model.project(point.at, metric, [])):
            return found
    nearest = _least_violation(model, point.at)
    at = model.project(nearest, metric, [])
    if at is None:
        miss = np.abs(model.violation(nearest))
        raise unmet(model.labels[i] for i in (miss > 1e-6 * miss.max()).nonzero()[0])
    if found := model.point(at):
        return found
    raise FitError("the model has no value where its constraints are met; give other starts")


def _least_violation(model: Model, start: Position) -> Position:
    """Minimise the sum of the squared violations, which needs no consistent linearisation."""
    at: Position | None = start

    def violations(x: Array) -> Array:
        nonlocal at
        at = model.position(x)
        return np.full(model.count, np.nan) if at is None else model.violation(at)

    def gradients(x: Array) -> Array:  # asked for only after finite violations at the same x
        assert at is not None
        return at.dc * (model.equality[: model.count] | (at.c < 0))[:, None]

    problem = Problem(model.names, start.x, violations, gradients)
    inner = Model(replace(problem, lower=model.lower, upper=model.upper), _INNER)
    return model.position(Descent(inner, inner.start).run().point.at.x) or start
