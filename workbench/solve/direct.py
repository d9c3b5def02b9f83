"""Linear least squares under equalities, by orthogonal factors and never by normal equations.

Lawson and Hanson, Solving Least Squares Problems (1974), chapters 20 and 27.
"""

from __future__ import annotations

from collections.abc import Sequence
from math import sqrt
from typing import NamedTuple

import numpy as np

from workbench.solve.problem import Array

EPS = float(np.finfo(float).eps)
# A singular value below this, in a matrix of unit columns, is rounding error.
NEGLIGIBLE = 1e-13
# Constraints of unit length that come this near to being dependent are dependent.
DEPENDENT = 1e-12
_SMALL = 600  # entries
_BLOCK = 8192  # rows factored at a time


class Direct(NamedTuple):
    """The solution of a linear problem under equalities, and its geometry."""

    x: Array
    root: Array  # of the covariance: a column for each direction that the data settle
    null: Array  # orthonormal directions that nothing settles
    singular: Array  # a value for each column of `root`
    multipliers: Array  # λ in Rᵀ(R·x − q) = Cᵀλ

    @property
    def condition(self) -> float:
        """The ratio of the extreme singular values."""
        return float(self.singular[0] / self.singular[-1]) if len(self.singular) else 1.0

    def undetermined(self, names: Sequence[str]) -> tuple[str, ...]:
        """Return the names that have a share in the null space, beyond its rounding error."""
        if not self.null.size:
            return ()
        least = min(max(100 * EPS * self.condition, 1e-8), 1e-3)
        shares = lengths(self.null.T)
        return tuple(name for name, share in zip(names, shares, strict=True) if share > least)


def norm(vector: Array) -> float:
    """Return the Euclidean length of a vector."""
    return sqrt(vector @ vector)


def lengths(matrix: Array) -> Array:
    """Return the length of each column, without overflow."""
    result: Array = np.hypot.reduce(matrix, axis=0, initial=0.0)
    return result


def or_one(scales: Array) -> Array:
    """Return the scales with one for each zero, so that they can divide."""
    divisors: Array = scales + (scales == 0)
    return divisors


def compress(A: Array, b: Array) -> tuple[Array, Array]:
    """Return R and q of at most n + 1 rows, with |R·x − q| = |A·x − b| for every x."""
    n = A.shape[1]
    size = max(_BLOCK, 8 * n)
    triangle = np.empty((0, n + 1))
    for first in range(0, len(b), size):
        rows, done = slice(first, first + size), len(triangle)
        block = np.empty((done + len(b[rows]), n + 1))
        block[:done], block[done:, :n], block[done:, n] = triangle, A[rows], b[rows]
        triangle = np.asarray(np.linalg.qr(block, mode="r"))
    return triangle[:, :n], triangle[:, n]


def compact(A: Array, b: Array) -> tuple[Array, Array]:
    """Compress a problem, unless it is so small that it is quicker to use as it is."""
    return (A, b) if A.size <= _SMALL else compress(A, b)


def split(C: Array) -> tuple[Array, Array]:
    """Return the pseudo-inverse of constraints of unit length, and a basis of their null space."""
    U, s, Vt = np.linalg.svd(C)
    rank = np.count_nonzero(s > DEPENDENT)
    return (Vt[:rank].T / s[:rank]) @ U[:, :rank].T, Vt[rank:].T


def solve_free(R: Array, q: Array) -> Direct:
    """Return the shortest x that minimises |R·x − q|, for columns of about unit length."""
    U, s, Vt = np.linalg.svd(R, full_matrices=len(R) < R.shape[1])
    rank = np.count_nonzero(s > NEGLIGIBLE)
    root = Vt[:rank].T / s[:rank]
    return Direct(root @ (q @ U[:, :rank]), root, Vt[rank:].T, s[:rank], s[:0])


def solve_held(R: Array, q: Array, C: Array, d: Array) -> Direct:
    """Return the shortest x that minimises |R·x − q| with C·x = d, or as near to d as it can be."""
    if not len(d):
        return solve_free(R, q)
    inverse, basis = split(C)
    x = inverse @ d
    free = solve_free(R @ basis, q - R @ x)
    x += basis @ free.x
    x += inverse @ (d - C @ x)  # takes the rounding error of a long x out of the equalities
    multipliers = ((R @ x - q) @ R) @ inverse
    return Direct(x, basis @ free.root, basis @ free.null, free.singular, multipliers)
