"""The commonest fit: a formula whose right side is linear in all that is varied.

That side is A·x + b, so a step costs one evaluation of the left side's inverse.
"""

from __future__ import annotations

from typing import Any, cast

import numpy as np

from workbench.fitting.comparing.comparisons import Floats, inputs_of
from workbench.fitting.families.generic import Family
from workbench.fitting.problem import FitProblem, Setup
from workbench.fitting.solving.objective import STEP, Models, Objective
from workbench.fluids.correlation import Correlation
from workbench.forms.formula import RIGHT_SIDE, Formula
from workbench.forms.jet import Number
from workbench.solve import factorise

_ROWS_AT_ONCE = 4096
_CHORD_STEPS = 6
_WORST_CONDITION = 1e6  # at which those steps, which square it, are still sound
_SETTLED = 8e-10  # a step that moves the residuals by this fraction of their length


class FormulaFamily(Family):
    """Forms that are given as text."""

    def start(self, problem: FitProblem, model: Correlation) -> Correlation:
        setup, x = problem.setups[0], None
        if _is_linear(setup) and not setup.max_evaluations:
            with np.errstate(all="ignore"):
                x = _linear(problem, {model.name: model}).nearly_least()
        if x is None:
            return super().start(problem, model)
        return model.with_values(dict(zip(setup.varied, x.tolist(), strict=True)))

    def objective(self, problem: FitProblem, models: Models) -> Objective | None:
        return _linear(problem, models) if _is_linear(problem.setups[0]) else None


class _Linear(Objective):
    def __init__(self, problem: FitProblem, models: Models) -> None:
        super().__init__(models, problem.parameters, [])
        (setup,), (self._model,) = problem.setups, models.values()
        (self._block,), (errors,) = setup.blocks, setup.errors
        self._form = cast(Formula, setup.model.form)
        self._residual = errors.standardiser(self._block, self._model, self._block.rows)
        self._whiten, self._last = (
            errors.whitener(self._block, self._model),
            (b"", np.zeros(0, dtype=complex)),
        )
        with np.errstate(all="ignore"):
            self._A, self._b, self._scope = _right_side(setup, self._model)

    def nearly_least(self) -> Floats | None:
        """Solve in the left side's variable, then take Gauss-Newton steps on those same factors."""
        rows, target = self._block.rows, self._form.target
        factor, offset = self._model.conversion(target)
        self._scope[target] = (rows[target] + 1j * STEP - offset) / factor
        wanted = self._form.equation.left.evaluate(self._scope)
        size = 1.0 if self._block.spec.residual == "absolute" else rows[target]
        weight = rows["weight"] * STEP / np.abs(wanted.imag * size)
        matrix, right = self._A * weight[:, None], (wanted.real - self._b) * weight
        if not np.isfinite(matrix.sum() + right.sum()):
            return None
        start, root, condition = factorise(matrix, right)
        x, before = start, np.inf
        for _ in range(_CHORD_STEPS):
            r = self._stepped(x)
            step = ((r.real * r.imag) @ self._A) @ root / STEP
            if not (length := float(step @ step)) < 0.01 * before:
                return x if length < before else start
            if length <= _SETTLED**2 * (r.real @ r.real) or condition > _WORST_CONDITION:
                break
            x, before = x - root @ step, length
        return x

    def values(self, x: Floats) -> Floats:
        return np.asarray(self._whiten(self._stepped(x).real))

    def jacobian(self, x: Floats) -> Floats:
        return np.asarray(self._whiten(self._A.T * (self._stepped(x).imag / STEP)).T)

    def _stepped(self, x: Floats) -> Any:
        """Return the residuals, with their derivatives by the right side as imaginary parts."""
        if self._last[0] != x.tobytes():
            self._scope[RIGHT_SIDE] = self._A @ x + (self._b + 1j * STEP)
            with np.errstate(all="ignore"):
                value = self._model.to_si(
                    self._form.target, self._form.inverse.evaluate(self._scope)
                )
                self._last = x.tobytes(), self._residual(value, value)
        return self._last[1]


def _linear(problem: FitProblem, models: Models) -> _Linear:
    """Return the objective, which is worked out once for as long as the errors stay the same."""
    key = (*problem.setups[0].blocks, *problem.setups[0].errors)
    if key not in problem.memo:
        problem.memo.clear()
        problem.memo[key] = _Linear(problem, models)
    problem.memo[key].models = models
    return cast(_Linear, problem.memo[key])


def _right_side(setup: Setup, model: Correlation) -> tuple[Floats, Floats, dict[str, Number]]:
    """Return A and b, from a complex step in every coefficient, and the formula's other symbols."""
    form, names, size = cast(Formula, model.form), setup.varied, setup.size
    steps = dict(zip(names, 1j * STEP * np.eye(len(names))[:, :, None], strict=True))
    known = {**model.local, **model.to_local(inputs_of(model, setup.blocks[0].rows)), **steps}
    scope = dict(form.variables(form.solved.names, known, model.upstream))
    A, b = np.empty((len(names), size)), np.empty(size)
    for first in range(0, size, _ROWS_AT_ONCE):
        rows, part = slice(first, first + _ROWS_AT_ONCE), scope
        if size > _ROWS_AT_ONCE:
            part = {name: x[rows] if np.shape(x) == (size,) else x for name, x in scope.items()}
        right = form.equation.right.evaluate(part)
        A[:, rows], b[rows] = right.imag / STEP, right[0].real
    return A.T, b, scope


def _is_linear(setup: Setup) -> bool:
    plain = len(setup.blocks) == 1 and not (setup.blocks[0].comparison.implicit or setup.variable)
    linear = setup.model.form.linear_side is not None and len(setup.linear) == len(setup.varied)
    return plain and linear and not setup.recipe.constraints
