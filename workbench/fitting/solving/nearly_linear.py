"""A short way for the commonest fit: a formula whose right side is linear in all that is varied.

Its right side is A·x + b, with A and b worked out once, so that a step costs one evaluation of the
left side's inverse. The same solver judges the result. Any other fit takes the general way.
"""

from __future__ import annotations

from typing import Any

import numpy as np

from workbench.fitting.comparing.comparisons import Floats, inputs_of
from workbench.fitting.solving.minimise import Minimum, own_variable
from workbench.fitting.solving.objective import STEP
from workbench.fitting.solving.preparation import Setup
from workbench.fitting.solving.residuals import standardiser
from workbench.forms.base import Values
from workbench.forms.formula import RIGHT_SIDE, Formula
from workbench.solve import Problem, factorise, solve

_ROWS_AT_ONCE = 4096
_CHORD_STEPS = 6
_WORST_CONDITION = 1e6  # at which those steps, which square it, are still sound
_SETTLED = 8e-10  # a step that moves the residuals by this fraction of their length


def solve_nearly_linear(setup: Setup) -> Minimum | None:
    """Return the fit by the weights alone, or None if this way does not apply or fails."""
    model, form, block = setup.model, setup.model.form, setup.blocks[0]
    if not isinstance(form, Formula) or not _applies(setup, form):
        return None
    rows, names, left = block.rows, setup.varied, form.equation.left
    measured, (factor, offset) = rows[form.target], model.conversion(form.target)
    unit_steps = dict(zip(names, 1j * STEP * np.eye(len(names))[:, :, None], strict=True))
    residual = standardiser(block, model, rows, None)
    with np.errstate(all="ignore"):
        known = {**model.local, **model.to_local(inputs_of(model, rows)), **unit_steps}
        scope = dict(form.variables(form.solved.names, known, model.upstream))
        A, b = _right_side(form, scope, len(names), block.size)
        scope[form.target] = (measured + 1j * STEP - offset) / factor
        wanted = left.evaluate(scope)
        size = 1.0 if block.spec.residual == "absolute" else measured
        weight = rows["weight"] * STEP / np.abs(wanted.imag * size)
        matrix, target = A * weight[:, None], (wanted.real - b) * weight
        if not np.isfinite(matrix.sum() + target.sum()):
            return None
        last: list[Any] = [None, None]

        def at(x: Floats) -> Any:
            """Return the residuals, with their derivatives by the right side as imaginary parts."""
            if last[0] != x.tobytes():
                scope[RIGHT_SIDE] = A @ x + (b + 1j * STEP)
                value = form.inverse.evaluate(scope)
                value = value * factor + offset if model.units else value
                last[:] = x.tobytes(), residual(value, value)
            return last[1]

        start, root, condition = factorise(matrix, target)
        x, before = start, np.inf
        for _ in range(_CHORD_STEPS):  # Gauss-Newton steps on the start's own factors
            r = at(x)
            step = ((r.real * r.imag) @ A) @ root / STEP
            length = float(step @ step)
            if not length < 0.01 * before:
                x = x if length < before else start
                break
            if length <= _SETTLED**2 * (r.real @ r.real) or condition > _WORST_CONDITION:
                break
            x, before = x - root @ step, length
        if not np.isfinite(at(x).sum()):
            return None

    def jacobian(x: Floats) -> Floats:
        return np.asarray(A * (at(x).imag / STEP)[:, None])

    problem = Problem(names, x, lambda x: at(x).real, jacobian, nearly_linear=True)
    solution = solve(problem, loss=setup.loss)
    if not solution.converged:
        return None
    values = dict(zip(names, solution.x.tolist(), strict=True))
    return Minimum({model.name: model.with_values(values)}, solution)


def _right_side(form: Formula, scope: Values, terms: int, size: int) -> tuple[Floats, Floats]:
    """Return A and b from a complex step in every coefficient, some rows at a time."""
    A, b = np.empty((terms, size)), np.empty(size)
    for first in range(0, size, _ROWS_AT_ONCE):
        rows, part = slice(first, first + _ROWS_AT_ONCE), scope
        if size > _ROWS_AT_ONCE:
            part = {name: x[rows] if np.shape(x) == (size,) else x for name, x in scope.items()}
        right = form.equation.right.evaluate(part)
        A[:, rows], b[rows] = right.imag / STEP, right[0].real
    return A.T, b


def _applies(setup: Setup, form: Formula) -> bool:
    block = setup.blocks[0]
    return (
        len(setup.blocks) == 1
        and not (setup.recipe.constraints or setup.start or setup.max_evaluations)
        and not (form.bounds or block.comparison.implicit or own_variable(setup))
        and form.linear_side is not None
        and set(setup.varied) <= set(form.linear)
    )
