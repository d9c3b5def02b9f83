"""The choice of a few columns from a bank, by stepwise addition and exchange.

After Wagner's stepwise regression and Miller, Subset Selection in Regression (2002), chapter 3.
The search holds the equalities as heavily weighted rows; what it returns is solved exactly.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from workbench.errors import FitError, InputError
from workbench.solve.active_set import Rows, constraint_labels, minimise
from workbench.solve.direct import EPS, compress, lengths, norm, or_one
from workbench.solve.linear import checked
from workbench.solve.problem import Array

_WEIGHT = 1e4  # of a typical entry of an equality, against columns of unit length
_DISTINCT = 1e-8  # a unit column that lies nearer than this to the chosen ones adds nothing
_BETTER = 1 - 1e-9
_SHAKEN = 4  # the most terms that a restart replaces


class Subset(NamedTuple):
    """Columns, by index, and their least sum of squares under the equalities."""

    terms: tuple[int, ...]
    sum_of_squares: float


def select_terms(
    A: ArrayLike,
    b: ArrayLike,
    max_terms: int,
    C: ArrayLike | None = None,
    d: ArrayLike | None = None,
    start: Sequence[int] = (),
    keep: Sequence[int] = (),
    seed: int = 0,
    restarts: int = 20,
    progress: Callable[[int, int], object] | None = None,
) -> list[Subset]:
    """Return the best subset found of each size, for A·x ≈ b with C·x = d, smallest first.

    Every subset has the columns in `keep`, and `start` is a subset to improve on. Each restart
    shakes the best subset of each size at random. `progress(done, total)` is called along the way.
    A size is left out if it cannot meet the equalities, or if too few columns are distinct.
    """
    A, b, C, d = checked(A, b, C, d)
    keep = list(dict.fromkeys(keep))
    if not all(0 <= term < A.shape[1] for term in (*keep, *start)):
        raise ValueError(f"start and keep must be columns, from 0 to {A.shape[1] - 1}")
    if max_terms < (least := max(len(keep), 1)):
        raise InputError(f"cannot choose {max_terms} terms; ask for at least {least}")
    R, q = compress(A, b)
    search = _Search(_Bank(R, q, C, d), keep, max_terms)
    if start:
        search.offer(search.bank.independent([*keep, *start]))
    sizes = range(least, min(max_terms, A.shape[1]) + 1)
    random = np.random.default_rng(seed)
    for done, size in enumerate([*sizes] * (restarts + 1)):
        if done < len(sizes):
            search.settle(size)
        else:
            search.shake(size, random)
        if progress is not None:
            progress(done + 1, len(sizes) * (restarts + 1))
    search.settle(max_terms)
    found = []
    rows = Rows(C, d, np.ones(len(d), bool), constraint_labels(None, len(d)), np.zeros(len(d)))
    for size in sorted(search.best.keys() & sizes):
        terms = sorted(search.best[size].terms)
        with suppress(FitError):
            x = minimise(R[:, terms], q, rows._replace(C=C[:, terms]) if len(d) else None).x
            found.append(Subset(tuple(terms), norm(R[:, terms] @ x - q) ** 2))
    if not found:
        raise FitError(
            f"no choice of up to {max_terms} terms bears on the data and meets the constraints; "
            "allow more terms, or check that the constraints agree"
        )
    return found


class _Subset(NamedTuple):
    """Chosen columns, and what each single change to them would give."""

    terms: list[int]
    cost: float
    added: Array  # the cost with each column of the bank added; inf if it is not distinct
    dropped: Array  # with each term dropped
    exchanged: Array  # with each term replaced by each column


class _Bank:
    """The compressed problem, with unit columns and the equalities as its first rows."""

    def __init__(self, R: Array, q: Array, C: Array, d: Array) -> None:
        scale = or_one(lengths(R))
        C = C / scale
        typical = np.array([np.median(np.abs(row[row != 0])) if row.any() else 1.0 for row in C])
        # A bank of similar terms spans far fewer directions than it has columns.
        U, s, Vt = np.linalg.svd(R / scale, full_matrices=False)
        rank = np.count_nonzero(s > _DISTINCT / 100)
        within = q @ U[:, :rank]
        beyond = norm(q - U[:, :rank] @ within)
        rows = [C * (_WEIGHT / typical)[:, None], s[:rank, None] * Vt[:rank], np.zeros(len(scale))]
        self.matrix = np.asfortranarray(np.vstack(rows))
        self.target = np.concatenate([d * _WEIGHT / typical, within, [beyond]])
        self.floor = (_DISTINCT + 100 * EPS * lengths(self.matrix)) ** 2

    def independent(self, terms: Iterable[int]) -> list[int]:
        """Return the terms, without those that the ones before them can stand for."""
        chosen: list[int] = []
        for term in terms:
            triangle = np.asarray(np.linalg.qr(self.matrix[:, [*chosen, term]], mode="r"))
            if len(triangle) > len(chosen) and triangle[-1, -1] ** 2 > self.floor[term]:
                chosen.append(term)
        return chosen

    def subset(self, terms: list[int]) -> _Subset:
        """Price every addition, removal and exchange at once, from one projection of the bank."""
        Q, T = np.linalg.qr(self.matrix[:, terms])
        inside, fitted = Q.T @ self.matrix, self.target @ Q
        outside = inside.T @ Q.T
        np.subtract(self.matrix.T, outside, out=outside)
        residual = self.target - Q @ fitted
        cost, overlap = float(residual @ residual), outside @ residual
        size = np.einsum("ij,ij->i", outside, outside)
        # Dropping a term gives back the one direction that is orthogonal to all the others.
        freed = np.linalg.inv(T)
        freed /= lengths(freed.T)[:, None]
        along, loss = freed @ inside, (freed @ fitted)[:, None]

        def after_adding(before: Array | float, overlap: Array, size: Array) -> Array:
            distinct = size > self.floor
            distinct[..., terms] = False
            return np.where(distinct, before - overlap**2 / np.maximum(size, self.floor), np.inf)

        dropped = cost + loss**2
        exchanged = after_adding(dropped, overlap + along * loss, size + along**2)
        return _Subset(terms, cost, after_adding(cost, overlap, size), dropped[:, 0], exchanged)


class _Search:
    """The best subset so far of each size. The kept terms come first in each."""

    def __init__(self, bank: _Bank, keep: list[int], largest: int) -> None:
        if len(independent := bank.independent(keep)) < len(keep):
            columns = ", ".join(str(term + 1) for term in keep if term not in independent)
            raise FitError(f"the terms to keep depend on each other; leave out term {columns}")
        self.bank, self.kept, self.largest = bank, len(keep), largest
        self.best = {self.kept: bank.subset(keep)}
        self.fresh = {self.kept}  # sizes whose best has not been offered to its neighbours

    def offer(self, terms: list[int]) -> None:
        """Exchange terms for as long as that helps, and record the result if it is the best."""
        current = self.bank.subset(terms)
        while (options := current.exchanged[self.kept :]).size:
            position, column = divmod(int(options.argmin()), options.shape[1])
            if not options[position, column] < _BETTER * current.cost:
                break
            terms = current.terms.copy()
            terms[self.kept + position] = column
            exchanged = self.bank.subset(terms)
            if not exchanged.cost < _BETTER * current.cost:
                break
            current = exchanged
        size = len(current.terms)
        if size not in self.best or current.cost < _BETTER * self.best[size].cost:
            self.best[size] = current
            self.fresh.add(size)

    def settle(self, up_to: int) -> None:
        """Offer each new best, with a term more and a term less, to the sizes beside it."""
        while sizes := [s for s in self.fresh if s <= up_to or up_to == self.largest]:
            size = max(sizes)
            self.fresh.remove(size)
            terms, _, added, dropped, _ = self.best[size]
            if size < self.largest and np.isfinite(added.min()):
                self.offer([*terms, int(added.argmin())])
            if size > self.kept + 1:
                weakest = terms[self.kept + int(dropped[self.kept :].argmin())]
                self.offer([term for term in terms if term != weakest])

    def shake(self, size: int, random: np.random.Generator) -> None:
        """Replace a few terms of a best subset at random, to leave its local minimum."""
        if size not in self.best:
            return
        terms = self.best[size].terms.copy()
        others = np.isfinite(self.best[size].added).nonzero()[0]
        count = min(int(random.integers(2, _SHAKEN + 1)), size - self.kept, len(others))
        positions = self.kept + random.permutation(size - self.kept)[:count]
        for position, column in zip(positions, random.permutation(others), strict=False):
            terms[position] = int(column)
        self.offer(self.bank.independent(terms))
        self.settle(size)
