"""A problem as the iterations see it: counted evaluations, bounds and linearised constraints."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from workbench.errors import FitError
from workbench.solve.active_set import Rows, constraint_labels, minimise
from workbench.solve.direct import EPS, norm
from workbench.solve.problem import Array, Problem

_MET = 1e-14  # a constraint, which is relative, is met to this and to its rounding error
_NEARLY = 1e3  # times that is accepted, when Newton's method can do no better
_CORRECTIONS = 12
_NONE = np.empty(0)


class OutOfEvaluations(Exception):
    """The limit on evaluations is reached. Its message says so."""


class Position(NamedTuple):
    """Parameters, with the values and gradients of the constraints there."""

    x: Array
    c: Array
    dc: Array


class Point(NamedTuple):
    """A position where the residuals and their Jacobian are known and finite."""

    at: Position
    r: Array
    J: Array


class Model:
    """Evaluates a problem. Whatever is not finite comes back as None, never as a number."""

    def __init__(self, problem: Problem, limit: int) -> None:
        self.problem, self.limit, self.evaluations = problem, limit, 0
        self.names = problem.names
        x = np.array(problem.start, float)
        self.lower, self.upper = np.full(len(x), -np.inf), np.full(len(x), np.inf)
        if problem.lower is not None:
            self.lower[:] = problem.lower
        if problem.upper is not None:
            self.upper[:] = problem.upper
        self.floors, self.ceilings = (np.isfinite(b).nonzero()[0] for b in (self.lower, self.upper))
        self.bounded = [*self.floors.tolist(), *self.ceilings.tolist()]  # a parameter a bound
        self.linear = np.zeros(len(x), bool)  # those that can be solved for directly
        if problem.linear is not None:
            self.linear[:] = problem.linear
            self.linear[self.bounded] = False
        self.start = self._begin(self._inside(x) if self.bounded else x)
        self.count = len(self.start.at.c)
        self.equality = np.zeros(self.count + len(self.bounded), bool)
        if self.count:
            self.equality[: self.count] = True if problem.equality is None else problem.equality
        self.labels = constraint_labels(problem.constraint_names, self.count)[: self.count]
        if self.bounded:
            self.labels += [f"{self.names[i]} ≥ {self.lower[i]:g}" for i in self.floors]
            self.labels += [f"{self.names[i]} ≤ {self.upper[i]:g}" for i in self.ceilings]
            unit = np.eye(len(x))
            self._bound_rows = np.vstack([unit[self.floors], -unit[self.ceilings]])

    def _inside(self, x: Array) -> Array:
        """Move a start that is past a bound to just inside, as a model is often singular on it."""
        for name, low, high in zip(self.names, self.lower, self.upper, strict=True):
            if not low <= high:
                raise FitError(f"{name} cannot be both at least {low:g} and at most {high:g}")
        edge = np.clip(x, self.lower, self.upper)
        margin = 1e-3 * np.minimum(np.abs(np.where(edge == 0, x, edge)), self.upper - self.lower)
        inside: Array = edge + np.sign(edge - x) * margin
        return inside

    def _begin(self, x: Array) -> Point:
        """Evaluate the start, or say what has no value there."""
        self.evaluations += 1
        r = np.asarray(self.problem.residuals(x), float)
        if not len(r):
            raise FitError("there are no data to fit")
        if not np.isfinite(r @ r):
            bad = ~np.isfinite(r * r * len(r))
            fault = f"has no finite value at {bad.sum()} of {len(r)} points"
        elif not np.isfinite(J := np.asarray(self.problem.jacobian(x), float)).all():
            name = self.names[int(np.isfinite(J).all(axis=0).argmin())]
            fault = f"has no finite derivative with respect to {name}"
        elif (at := self.position(x)) is None:
            c, dc = self._constraints(x)
            first = int((np.isfinite(c) & np.isfinite(dc).all(axis=1)).argmin())
            name = constraint_labels(self.problem.constraint_names, len(c))[first]
            fault = f'has no finite value or derivative at the constraint "{name}"'
        else:
            return Point(at, r, J)
        values = ", ".join(f"{n} = {v:.6g}" for n, v in zip(self.names[:12], x[:12], strict=True))
        raise FitError(
            f"the model {fault} with the starting values ({values}{', ...' * (len(x) > 12)}); "
            "the model, not the data, is at fault: check the equation, or give other starts"
        )

    def _constraints(self, x: Array) -> tuple[Array, Array]:
        if self.problem.constraints is None:
            return _NONE, _NONE
        c, dc = self.problem.constraints(x)
        return np.array(c, float, ndmin=1), np.array(dc, float).reshape(np.size(c), len(x))

    def position(self, x: Array) -> Position | None:
        """Evaluate the constraints."""
        c, dc = self._constraints(x)
        finite = not len(c) or (np.isfinite(c).all() and np.isfinite(dc).all())
        return Position(x, c, dc) if finite else None

    def residuals(self, x: Array) -> Array | None:
        """Evaluate the residuals, and count it."""
        if self.evaluations >= self.limit:
            raise OutOfEvaluations(f"it reached the limit of {self.limit} evaluations")
        self.evaluations += 1
        r = np.asarray(self.problem.residuals(x), float)
        if r.shape != self.start.r.shape:
            raise FitError(f"the number of residuals changed from {len(self.start.r)} to {len(r)}")
        return r if np.isfinite(r @ r) else None

    def point(self, at: Position | None, r: Array | None = None) -> Point | None:
        """Evaluate the Jacobian, and the residuals unless they are given."""
        if at is None or (r := self.residuals(at.x) if r is None else r) is None:
            return None
        J = np.asarray(self.problem.jacobian(at.x), float)
        return Point(at, r, J) if np.isfinite(J).all() else None

    def move(self, x: Array, step: Array) -> Position | None:
        """Take a step that keeps to the bounds, and remove its rounding error at them."""
        x = x + step
        return self.position(np.clip(x, self.lower, self.upper) if self.bounded else x)

    def rows(self, at: Position) -> Rows | None:
        """Return what the constraints, linearised, and then the bounds ask of a step."""
        if not len(self.equality):
            return None
        C, d, slack = at.dc.reshape(self.count, len(at.x)), -at.c, self._slack(at)
        if self.bounded:
            C = np.concatenate([C, self._bound_rows])
            room = (self.lower - at.x)[self.floors], (at.x - self.upper)[self.ceilings]
            d = np.concatenate([d, *room])
            slack = np.concatenate([slack, np.zeros(len(self.bounded))])
        return Rows(C, d, self.equality, self.labels, slack)

    def _slack(self, at: Position) -> Array:
        return _MET + EPS * (np.abs(at.dc) @ np.abs(at.x)) if self.count else _NONE

    def violation(self, at: Position) -> Array:
        """Return c where a constraint is missed, and zero where it is met."""
        return np.where(self.equality[: self.count], at.c, np.minimum(at.c, 0.0))

    def meets(self, at: Position, nearly: bool = False) -> bool:
        """Tell whether the constraints hold to their rounding error, or nearly so."""
        if not self.count:
            return True
        allowed = self._slack(at) * (_NEARLY if nearly else 2.0)
        return bool((np.abs(self.violation(at)) <= allowed).all())

    def project(self, at: Position | None, metric: Array, guess: list[int]) -> Position | None:
        """Return a position nearby, in |metric·step|, that meets the constraints (Newton's method).

        Raises FitError if their linearisations contradict each other.
        """
        for _ in range(_CORRECTIONS):
            if at is None or self.meets(at):
                return at
            correction = minimise(metric, np.zeros(len(metric)), self.rows(at), guess)
            nearer = self.move(at.x, correction.x)
            if nearer is None or norm(self.violation(nearer)) >= norm(self.violation(at)):
                break
            at, guess = nearer, correction.held
        return at if at is not None and self.meets(at, nearly=True) else None
