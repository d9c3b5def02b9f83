"""Term selection against exhaustive search and planted terms."""

from itertools import combinations

import numpy as np
import pytest

from workbench.errors import FitError, InputError
from workbench.solve import select_terms, solve_linear

X = np.linspace(0.05, 1, 60)
POWERS = np.arange(1, 13) / 2
A, B = X[:, None] ** POWERS, np.sin(5 * X) + np.sqrt(X)
C, D = np.vstack([np.ones(12), POWERS]), [np.sin(5) + 1, 5 * np.cos(5) + 0.5]  # value, slope at 1


def least(terms, constrained):
    held = (C[:, terms], D) if constrained else ()
    return np.sum(solve_linear(A[:, terms], B, *held).residuals ** 2)


@pytest.mark.parametrize("constrained", [False, True])
def test_each_size_is_the_best_of_all_subsets(constrained):
    found = select_terms(A, B, 5, *((C, D) if constrained else ()))
    assert [len(s.terms) for s in found] == list(range(1 + constrained, 6))
    for terms, sum_of_squares in found:
        best = min(least(subset, constrained) for subset in combinations(range(12), len(terms)))
        assert sum_of_squares == pytest.approx(best, rel=1e-8)
        assert sum_of_squares == pytest.approx(least(terms, constrained), rel=1e-8)


def test_planted_terms_are_found_whatever_their_units():
    random = np.random.default_rng(0)
    bank = random.normal(size=(300, 100)) + 3 * random.normal(size=(300, 1))
    b = bank[:, [3, 17, 40, 77]] @ [1, -1, 2, -2] + 0.01 * random.normal(size=300)
    assert select_terms(bank * 10.0 ** random.integers(-9, 9, 100), b, 4)[-1].terms == (
        3,
        17,
        40,
        77,
    )


def test_kept_terms_stay_and_a_larger_start_is_cut_down():
    found = select_terms(A, B, 4, keep=[11, 0], start=range(7), restarts=0)
    assert [len(s.terms) for s in found] == [2, 3, 4]
    assert all({0, 11} <= set(s.terms) for s in found)


def test_a_seed_repeats_and_progress_runs_to_its_end():
    calls = []
    found = select_terms(A, B, 6, seed=3, restarts=2, progress=lambda *call: calls.append(call))
    assert found == select_terms(A, B, 6, seed=3, restarts=2)
    assert calls == [(done, 18) for done in range(1, 19)]


def test_copies_and_empty_columns_are_never_chosen():
    bank = np.column_stack([X, 2 * X, 0 * X, X**2])
    assert [len(s.terms) for s in select_terms(bank, B, 9, start=[0, 1, 2])] == [1, 2]


def test_impossible_requests_are_refused():
    with pytest.raises(FitError, match="meets the constraints"):
        select_terms(A, B, 1, C, D)
    with pytest.raises(FitError, match="depend on each other"):
        select_terms(np.column_stack([X, X]), B, 2, keep=[0, 1])
    with pytest.raises(InputError, match="at least 2"):
        select_terms(A, B, 1, keep=[0, 1])
