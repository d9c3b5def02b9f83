"""The mixed model against statsmodels, and its whitening against a dense covariance."""

import numpy as np
import pytest
from statsmodels.regression.mixed_linear_model import MixedLM

from workbench.solve.mixed import Groups, Posterior, Priors, Study, estimate, first_sizes
from workbench.solve.mixed_band import normal_spread
from workbench.solve.whitening import Whitening

MANY = 1e9  # degrees of freedom, which make rows normal and all groups alike
PLAIN = Priors(
    rows=MANY, scatter=MANY, systematic=MANY, pooled_part=0, imagined=0, ceiling=MANY,
    tolerance=1e-10, rounds=5000,
)  # fmt: skip


@pytest.mark.parametrize("seed", [0, 1, 2])
def test_equal_variances_give_the_estimates_of_statsmodels(seed):
    random = np.random.default_rng(seed)
    counts = random.integers(3, 25, 12)
    of = np.repeat(np.arange(12), counts)
    x = random.uniform(-1, 1, len(of))
    B = np.column_stack([x**0, x, x**2])
    y = B @ [1, 2, -1] + 0.5 * random.normal(size=12)[of] + 0.2 * random.normal(size=len(of))
    ones = np.ones(12)
    study = Study(y, B, B[:, :0], B[:, :1], Groups(of), ones, 0 * ones, ones < 0, ones, 1e-12)
    sizes = estimate(study, first_sizes(study, PLAIN), PLAIN)
    ours = Posterior(study, sizes)

    theirs = MixedLM(y, B, of).fit(reml=True, gtol=1e-10)
    assert ours.c == pytest.approx(theirs.fe_params, rel=1e-5)
    assert sizes.scatter == pytest.approx(theirs.scale * ones, rel=1e-4)
    assert sizes.systematic == pytest.approx(theirs.cov_re[0, 0] * ones, rel=1e-3)
    offsets = [effect.iloc[0] for effect in theirs.random_effects.values()]
    assert ours.u[:, 0] == pytest.approx(offsets, abs=1e-4)
    # statsmodels inverts the Hessian in the variances too, which adds a little.
    assert np.linalg.norm(ours.root, axis=1) == pytest.approx(theirs.bse_fe, rel=5e-3)


def test_whitening_is_a_root_of_the_inverse_covariance():
    random = np.random.default_rng(0)
    of = np.repeat([0, 1, 2], [1, 4, 7])
    scatter, factor = random.uniform(0.5, 2, 12), np.array([1, 0.3, 2])
    Z, F = 5 * random.normal(size=(12, 3)), random.normal(size=(12, 2))
    own = np.diag(scatter**2) + (of[:, None] == of) * (Z @ Z.T)
    covariance = own / np.outer(factor[of], factor[of]) + F @ F.T
    W = Whitening(Groups(of), scatter, Z, factor, F)(np.eye(12))
    assert pytest.approx(np.eye(12), abs=1e-11) == W @ covariance @ W.T


def test_the_spread_of_normal_errors_against_scipy_s_fit_of_student_s_t():
    from scipy.stats import norm, t

    quantiles = norm.ppf((np.arange(20_000) + 0.5) / 20_000)
    scale = t.fit(quantiles, fdf=6, floc=0)[2]
    assert normal_spread(Priors(rows=6)) == pytest.approx(1 / scale, rel=1e-3)
