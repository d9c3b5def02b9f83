"""Make errors independent when their covariance is a diagonal plus terms of low rank."""

from __future__ import annotations

from typing import Any

import numpy as np

from workbench.solve.mixed import Groups
from workbench.solve.problem import Array


class Whitening:
    """Undoes the covariance diag(scatter²) + Z·Zᵀ within each group + F·Fᵀ over all the rows.

    Each group's result is multiplied by its `factor` before F is dealt with. No n × n matrix is
    made: (1 + A·Aᵀ)^(−1/2) is 1 − U·diag(1 − 1/√(1 + s²))·Uᵀ, from the singular values of A.
    """

    def __init__(self, groups: Groups, scatter: Array, Z: Array, factor: Array, F: Array) -> None:
        self._groups, self._scatter, self._factor = groups, scatter, factor[groups.of]
        A = Z / scatter[:, None]
        squares, axes = np.linalg.eigh(groups.products(A, A))
        lengths = np.sqrt(1 + np.maximum(squares, 0))
        self._own = groups.spread(A, axes / np.sqrt(lengths * (1 + lengths))[:, None, :])
        basis, singular, _ = np.linalg.svd(self._within(F), full_matrices=False)
        self._shared = basis * np.sqrt(1 - 1 / np.hypot(1, singular))

    def __call__(self, columns: Any) -> Any:
        """Whiten each column of a matrix, real or complex."""
        columns = self._within(columns)
        return columns - self._shared @ (self._shared.T @ columns)

    def _within(self, columns: Any) -> Any:
        columns = columns / self._scatter[:, None]
        taken = self._groups.spread(self._own, self._groups.products(self._own, columns))
        return (columns - taken) * self._factor[:, None]
