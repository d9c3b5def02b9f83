"""Linear least squares, solved directly."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from workbench.errors import FitError
from workbench.solve.active_set import Optimum, Rows, constraint_labels, minimise
from workbench.solve.direct import compact, compress
from workbench.solve.problem import Array, Solution


def solve_linear(
    A: ArrayLike,
    b: ArrayLike,
    C: ArrayLike | None = None,
    d: ArrayLike | None = None,
    equality: ArrayLike | None = None,
    names: Sequence[str] | None = None,
    constraint_names: Sequence[str] | None = None,
) -> Solution:
    """Minimise |A·x − b|, with C·x = d where `equality` is true (the default) and ≥ d elsewhere."""
    A, b, C, d = checked(A, b, C, d)
    equal = np.ones(len(d), bool) if equality is None else np.asarray(equality, bool)
    rows = Rows(C, d, equal, constraint_labels(constraint_names, len(d)), np.zeros(len(d)))
    best = minimise(*compress(A, b), rows if len(d) else None)
    return describe(
        best,
        best.x,
        A @ best.x - b,
        [f"x{i + 1}" for i in range(A.shape[1])] if names is None else names,
        message="solved directly",
        active=[i for i in best.held if not equal[i]],
    )


def factorise(A: Array, b: Array) -> tuple[Array, Array, float]:
    """Return x, the covariance's root and the condition number of a finite, free problem, alone."""
    best = minimise(*compact(A, b), None)
    return best.x, best.scaled.root / best.scale[:, None], best.scaled.condition


def checked(
    A: ArrayLike, b: ArrayLike, C: ArrayLike | None, d: ArrayLike | None
) -> tuple[Array, Array, Array, Array]:
    """Return a linear problem as finite arrays. No C means no constraints, and no d zeros."""
    A, b = np.asarray(A, float), np.asarray(b, float)
    C = np.empty((0, A.shape[1])) if C is None or not np.size(C) else np.array(C, float, ndmin=2)
    d = np.zeros(len(C)) if d is None else np.array(d, float, ndmin=1)
    for matrix, right, what in ((A, b, "row"), (C, d, "constraint")):
        if right.ndim != 1 or matrix.shape != (len(right), A.shape[-1]):
            raise ValueError(f"the shapes {matrix.shape} and {right.shape} do not fit the problem")
        if len(right) and not (np.isfinite(matrix).all() and np.isfinite(right).all()):
            bad = ~(np.isfinite(matrix).all(axis=1) & np.isfinite(right))
            raise FitError(
                f"the model has no finite value in {bad.sum()} of {len(bad)} {what}s, first in "
                f"{what} {bad.argmax() + 1}; check the form and its constants there"
            )
    return A, b, C, d


def describe(
    best: Optimum,
    x: Array,
    residuals: Array,
    names: Sequence[str],
    *,
    message: str,
    converged: bool = True,
    evaluations: int = 1,
    active: Sequence[int] = (),
    at_bound: Sequence[int] = (),
    weights: Array | None = None,
    scale: float | None = None,
) -> Solution:
    """Return the solution at x, with the statistics of the linear problem solved there."""
    root = best.scaled.root / best.scale[:, None]
    if at_bound:
        root[list(at_bound)] = 0.0
    with np.errstate(over="ignore", invalid="ignore"):  # a parameter with almost no effect
        covariance = root @ root.T
    return Solution(
        x=x,
        residuals=residuals,
        covariance=covariance,
        covariance_root=root,
        rank=len(x) - best.scaled.null.shape[1],
        condition=best.scaled.condition,
        dof=len(residuals) - root.shape[1],
        undetermined=best.scaled.undetermined(names),
        converged=converged,
        message=message,
        evaluations=evaluations,
        active=tuple(sorted(active)),
        at_bound=tuple(names[i] for i in sorted(at_bound)),
        robust_weights=np.ones(len(residuals)) if weights is None else weights,
        scale=scale,
    )
