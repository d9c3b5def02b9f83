"""Linear least squares under equalities and inequalities, by a dual active-set method.

The method is that of Goldfarb and Idnani, Math. Programming 27 (1983) 1: hold the most violated
inequality, and release any whose multiplier would turn negative. Each working set is solved
afresh, so no error builds up, and a contradiction is found with the constraints that cause it.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from workbench.errors import FitError
from workbench.solve.direct import (
    DEPENDENT,
    EPS,
    Direct,
    lengths,
    norm,
    or_one,
    solve_free,
    solve_held,
    split,
)
from workbench.solve.problem import Array, Mask

_MET = 1e-14  # an inequality that is missed by less, relative to its terms, is met
_CONSISTENT = 1e-10  # dependent constraints that differ by less agree
_RIDGE = 1e-5  # makes the minimum unique while the active set is sought
_NAMED = 6  # constraints in a message


class Rows(NamedTuple):
    """Linear constraints: C·x = d where `equality` is true, and C·x ≥ d elsewhere."""

    C: Array
    d: Array
    equality: Mask
    names: Sequence[str]
    slack: Array  # the rounding error that d already has


class Optimum(NamedTuple):
    """A constrained minimum, in the caller's units."""

    x: Array
    held: list[int]  # the equalities, then the active inequalities
    scaled: Direct
    scale: Array  # the length of each column
    blur: float = 0.0  # how far the slack of the constraints can move the sum of squares


def constraint_labels(names: Sequence[str] | None, count: int) -> list[str]:
    """Return the names of the constraints, or numbers if they have none."""
    return list(names or (f"constraint {i + 1}" for i in range(count)))


def unmet(names: Iterable[str]) -> FitError:
    """Return the error for constraints that cannot hold together."""
    quoted = [f'"{name}"' for name in dict.fromkeys(names)]
    if len(quoted) == 1:
        return FitError(
            f"the constraint {quoted[0]} cannot be met by any values of the free parameters; "
            "change it, or free the constant that fixes it"
        )
    if len(quoted) > _NAMED:
        quoted[_NAMED - 1 :] = [f"{len(quoted) - _NAMED + 1} more"]
    return FitError(
        f"the constraints {', '.join(quoted[:-1])} and {quoted[-1]} contradict each other; "
        "remove or loosen one, or give the form more terms"
    )


def minimise(R: Array, q: Array, rows: Rows | None, guess: Sequence[int] = ()) -> Optimum:
    """Minimise |R·x − q| under `rows`. `guess` is what an earlier, similar problem held."""
    scale = or_one(lengths(R))
    R = R / scale
    if rows is None:
        free = solve_free(R, q)
        return Optimum(free.x / scale, [], free, scale)
    C = rows.C / scale
    size = or_one(lengths(C.T))
    rows = Rows(C / size[:, None], rows.d / size, rows.equality, rows.names, rows.slack / size)
    held = rows.equality.nonzero()[0].tolist()
    best = _hold(R, q, rows, held)
    if held:
        miss = np.abs(rows.C @ best.x - rows.d) * rows.equality
        if (wrong := miss > _allowance(rows, best.x, _CONSISTENT)).any():
            wrong |= miss > 1e-6 * miss.max()
            raise unmet(rows.names[i] for i in wrong.nonzero()[0].tolist())
    if _most_violated(rows, best.x, held) is not None:
        best, held = _search(R, q, rows, best, held, guess)
    blur = 2 * float(np.abs(best.multipliers) @ rows.slack[held])
    return Optimum(best.x / scale, held, best, scale, blur)


def _hold(R: Array, q: Array, rows: Rows, held: list[int]) -> Direct:
    return solve_held(R, q, rows.C[held], rows.d[held])


def _allowance(rows: Rows, x: Array, relative: float) -> Array:
    terms: Array = np.abs(rows.C) @ np.abs(x) + np.abs(rows.d) + 0.2 * norm(x)
    return relative * terms + rows.slack * (relative / _MET)


def _most_violated(rows: Rows, x: Array, skipped: list[int]) -> int | None:
    miss = rows.d - rows.C @ x
    miss[skipped] = 0.0
    if miss.max() <= 0:
        return None
    miss -= _allowance(rows, x, _MET)
    return int(miss.argmax()) if miss.max() > 0 else None


def _search(
    R: Array, q: Array, rows: Rows, first: Direct, equalities: list[int], guess: Sequence[int]
) -> tuple[Direct, list[int]]:
    """Find the active inequalities, given the minimum under the equalities alone."""
    firm_R = np.vstack([R, _RIDGE * first.null.T])
    firm_q = np.concatenate([q, np.zeros(first.null.shape[1])])
    held, best = _warm_start(firm_R, firm_q, rows, equalities, guess)
    implied: list[int] = []  # by those that are held, to within rounding
    for _ in range(100 + 20 * (len(rows.d) + len(best.x))):
        new = _most_violated(rows, best.x, held + implied)
        if new is None:
            break
        entered = _enter(firm_R, firm_q, rows, held, best, new)
        if entered is None:
            implied.append(new)
        else:
            (held, best), implied = entered, []
    else:
        raise FitError(
            "the inequalities are too nearly dependent to tell which of them bind; "
            "use fewer terms or fewer constraints"
        )
    if first.null.size:
        exact = _hold(R, q, rows, held)
        met = _most_violated(rows, exact.x, held + implied) is None
        best = exact if met else exact._replace(x=best.x)
    return best, held


def _warm_start(
    R: Array, q: Array, rows: Rows, equalities: list[int], guess: Sequence[int]
) -> tuple[list[int], Direct]:
    """Return a working set from the guess, with independent rows and no negative multiplier."""
    extra = [i for i in guess if not rows.equality[i]]
    if extra:
        room = split(rows.C[equalities])[1].shape[1]
        if split(rows.C[equalities + extra])[1].shape[1] != room - len(extra):
            extra = []
    while True:
        best = _hold(R, q, rows, equalities + extra)
        multipliers = best.multipliers[len(equalities) :]
        if not extra or multipliers.min() >= 0:
            return equalities + extra, best
        del extra[int(multipliers.argmin())]


def _enter(
    R: Array, q: Array, rows: Rows, held: list[int], best: Direct, new: int
) -> tuple[list[int], Direct] | None:
    """Add a violated inequality to the working set, or return None if the set implies it."""
    inverse, basis = split(rows.C[held])
    multipliers = np.append(best.multipliers, 0.0)
    releasable = np.append(~rows.equality[held], False)
    held = [*held, new]
    if norm(rows.C[new] @ basis) <= 100 * DEPENDENT:
        # The new row is a combination of the others, so it can only take the place of one.
        if rows.d[new] - rows.C[new] @ best.x <= _allowance(rows, best.x, _CONSISTENT)[new]:
            return None
        shares = np.append(rows.C[new] @ inverse, -1.0)
        involved = np.abs(shares) > np.sqrt(EPS) * np.abs(shares).max()
        involved[-1] = True
        blocking = releasable & involved & (shares > 0)
        if not blocking.any():
            raise unmet(rows.names[i] for i in sorted(np.array(held)[involved]))
        multipliers = _release(held, multipliers, -shares, blocking)
    while True:
        best = _hold(R, q, rows, held)
        blocking = ~rows.equality[held] & (best.multipliers < 0)
        blocking[-1] = False
        if not blocking.any():
            return held, best
        multipliers = _release(held, multipliers, best.multipliers - multipliers, blocking)


def _release(held: list[int], multipliers: Array, change: Array, blocking: Mask) -> Array:
    """Move the multipliers until a blocking one is zero, and take that one out of `held`."""
    candidates = blocking.nonzero()[0]
    steps = np.maximum(multipliers[candidates], 0.0) / or_one(np.abs(change[candidates]))
    first = int(candidates[steps.argmin()])
    del held[first]
    return np.delete(multipliers + steps.min() * change, first)
