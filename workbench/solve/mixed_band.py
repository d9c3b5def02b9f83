"""What a mixed model concludes: the covariance of x, and each group's offset and share."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cache

import numpy as np

from workbench.solve.mixed import Groups, Index, Posterior, Priors, Sizes, Study
from workbench.solve.problem import Array

_LEVEL = 0.975
_ALONE = 1e-6  # of a direction's information: less than this from the others counts as none


@dataclass(frozen=True, eq=False)
class Verdict:
    """`root` is that of the covariance of x. The others have a value for each group."""

    root: Array
    offset: Array  # the mean of its systematic error over its rows
    offset_doubt: Array  # a standard uncertainty
    error: Array  # the root mean square of that error over its rows
    error_doubt: Array
    share: Array  # of what is known of x
    misfit: Array  # of each row: the expected square of the model's own error


def conclude(study: Study, sizes: Sizes, priors: Priors, source: Index) -> Verdict:
    """Return the verdict. Groups of one `source` may share errors.

    In each direction the covariance is the wider of the model's own and that which the spread of
    the sources shows. It is then widened so that ±1.96 of its errors are Student's 95 % interval
    for the number of sources that settle that direction.
    """
    from scipy.special import stdtrit

    groups, wanted = study.groups, study.B.shape[1]
    found = Posterior(study, sizes)
    information = (priors.rows + 1) / (priors.rows + 3)  # of a row under Student's t
    doubt = Posterior(study, replace(sizes, weights=information * sizes.weights))
    turn, triangle = np.linalg.qr(doubt.root[:wanted].T)
    known, pulls = _by_group(groups, doubt), _pulls(groups, found) @ doubt.root * information
    shares = np.einsum("pa,jpq,qa->ja", turn, known, turn)
    by_source = (
        np.zeros((source.max() + 1, *known.shape[1:])),
        np.zeros((source.max() + 1, len(turn))),
    )
    for total, part in zip(by_source, (known, pulls), strict=True):
        np.add.at(total, source, part)
    if source.max():
        variances, axes = _spread(*by_source, turn)
        parts = np.einsum("pa,jpq,qa->ja", turn @ axes, by_source[0], turn @ axes)
        sources = parts.sum(axis=0) ** 2 / (parts**2).sum(axis=0)  # after Satterthwaite
        dof = sources - 1 + priors.systematic
    else:
        variances, axes, dof = np.ones(wanted), np.eye(wanted), max(len(study.y) - wanted, 1)
    widths = np.sqrt(np.maximum(variances, 1)) * stdtrit(dof, _LEVEL) / stdtrit(np.inf, _LEVEL)
    wide = np.hstack([doubt.root, doubt.root @ turn @ axes * np.sqrt(np.maximum(widths**2 - 1, 0))])

    def variance(Z: Array, of: Index) -> Array:
        """Return that of Z·u, each row of Z with the u of one group."""
        through_c = np.einsum("ia,iap->ip", Z, doubt.taken[of, :, :-1]) @ wide
        own = np.einsum("ia,iab,ib->i", Z, doubt.within[of], Z)
        return np.asarray(own + (through_c**2).sum(axis=1))

    middle = groups.sum(study.Z) / groups.counts[:, None]
    misfit = (study.F @ found.c[wanted:]) ** 2 + ((study.F @ doubt.root[wanted:]) ** 2).sum(axis=1)
    return Verdict(
        root=triangle.T @ axes * widths,
        offset=(middle * found.u).sum(axis=1),
        offset_doubt=np.sqrt(variance(middle, np.arange(len(middle)))),
        error=np.sqrt(groups.mean((study.Z * found.u[groups.of]).sum(axis=1) ** 2)),
        error_doubt=np.sqrt(groups.mean(variance(study.Z, groups.of))),
        share=shares.sum(axis=1) / (shares.sum() or 1.0),
        misfit=misfit,
    )


@cache
def normal_spread(priors: Priors) -> float:
    """Return the standard deviation of normal errors, over the scale that Student's t finds."""
    z, chance = np.polynomial.hermite_e.hermegauss(40)
    scale = 1.0
    for _ in range(40):
        scale = np.average((priors.rows + 1) * z**2 / (priors.rows + z**2 / scale), weights=chance)
    return float(scale**-0.5)


def _by_group(groups: Groups, found: Posterior) -> Array:
    """Return what each group knows of c, in the coordinates where c's covariance is 1."""
    rows, priors = found.rows[:, :-1] @ found.root, found.priors[:, :, :-1] @ found.root
    known = np.array([part.T @ part for part in np.split(rows, groups.starts[1:])])
    return np.asarray(known + priors.transpose(0, 2, 1) @ priors)


def _pulls(groups: Groups, found: Posterior) -> Array:
    """Return how each group pulls on c."""
    by_rows = groups.sum(found.rows[:, :-1] * (found.rows @ found.left)[:, None])
    by_u = np.einsum("jap,ja->jp", found.priors[:, :, :-1], found.priors @ found.left)
    return np.asarray(by_rows + by_u)


def _spread(known: Array, pulls: Array, turn: Array) -> tuple[Array, Array]:
    """Return the variances and axes of x that the sources' pulls imply.

    Each pull is enlarged for how far its source drew the curve to itself, as by Bell and
    McCaffrey, Survey Methodology 28 (2002) 169.
    """
    leverage, axes = np.linalg.eigh(known)
    along = np.einsum("jpa,jp->ja", axes, pulls) / np.sqrt(np.maximum(1 - leverage, _ALONE))
    shifts = np.einsum("jpa,ja->jp", axes, along) @ turn
    variances, directions = np.linalg.eigh(shifts.T @ shifts)
    return variances, directions
