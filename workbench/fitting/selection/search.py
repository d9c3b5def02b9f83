"""Choose the terms of a series from a bank, with the recipe's data, weights and constraints.

A round linearises the fit in every term of the bank, searches that linear problem, and refits the
best choices in full. Rounds go on until one changes nothing, so that a selection which is saved
and run again with the same seed finds the same terms.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from workbench.errors import FitError
from workbench.fitting.judging.fit import Fit
from workbench.fitting.progress import progress_bar
from workbench.fitting.run import run_one
from workbench.fitting.selection.banks import Bank, bank_of, selectable, with_series, with_terms
from workbench.fitting.selection.linearised import Linearised, linearise
from workbench.forms.base import Terms
from workbench.recipes.equations import plain_terms
from workbench.recipes.recipe import Recipe
from workbench.recipes.section import Section
from workbench.solve import Solution, select_terms

Choice = tuple[int, ...]  # the numbers of some candidates, in order

_ROUNDS = 12
_SEARCHES = 4  # in a round, each steered further from the inequalities that the last one broke
_RESTARTS = 12
_TRIED = 3  # of a round's choices are refitted in full, before it gives up
_GAIN = 0.995  # other terms must lower the sum of squares at least to this fraction
_TRIAL_EVALUATIONS = 150
_PULL = 1.0  # the weight of a row that steers the search, for a miss as large as the margin


@dataclass(frozen=True)
class Step:
    """The best choice found of one size. Its figures are first-order about the chosen fit."""

    terms: Terms
    rms_percent: float  # over the fitted rows of the first dataset
    held_out_rms_percent: float | None  # the same, each author predicted by a fit without them
    chi_square: float  # what is minimised, over all the datasets

    @property
    def size(self) -> int:
        """The number of terms."""
        return len(self.terms)


@dataclass(frozen=True, eq=False)
class Selected:
    """The fit of the chosen terms, and the trade between size and deviation."""

    fit: Fit
    path: tuple[Step, ...]
    seed: int
    bank_size: int
    original: Section  # the recipe as it was read

    @property
    def terms(self) -> Terms:
        """The chosen terms, by coefficient."""
        return plain_terms(self.fit.model.form.terms)


def choose(
    recipe: Recipe, fit: Callable[[Recipe], Fit], terms: int | None, seed: int, progress: bool
) -> Selected:
    """Choose `terms` terms: by default as many as [selection] says, or as the recipe has now.

    `fit` fits the recipe, or one with other terms, from scratch.
    """
    name = recipe.name
    selectable(recipe)
    with progress_bar(f"{name}: first fit", progress, miniters=0) as bar:

        def show(stage: str, done: int, total: int) -> None:
            bar.set_description_str(f"{name}: {stage}", refresh=False)
            bar.total = total
            bar.update(done - bar.n)

        first = fit(recipe)
        bank = bank_of(first, terms)
        search = _Search(first, bank, seed, lambda new: fit(with_terms(recipe, new)))
        for number in range(1, _ROUNDS + 1):
            if not search.round(partial(show, f"round {number}")):
                break
        if len(search.choice) + len(bank.pinned) != bank.size:
            raise FitError(
                f"{name}: no choice of {bank.size} terms was found that the data settle and that "
                "meets the constraints; ask for another number, or widen the bank"
            )
        path = search.path(partial(show, "authors left out"))
    return Selected(search.fit, path, seed, len(bank.candidates), recipe.section)


class _Search:
    """The best fit so far, and every choice that has been met on the way to it."""

    def __init__(self, fit: Fit, bank: Bank, seed: int, afresh: Callable[[Terms], Fit]) -> None:
        self.fit, self.bank, self.seed, self.afresh = fit, bank, seed, afresh
        self.base = _frozen(fit)  # what other choices are measured against
        self.choice: Choice = tuple(bank.present)
        self.met: set[Choice] = {self.choice}

    def round(self, progress: Callable[[int, int], None]) -> bool:
        """Search about the present fit, and say whether that led to a better one."""
        problem = self._linearise()
        found = self._choices(problem, progress)
        self.met |= found.keys()
        size = self.bank.size - len(self.bank.pinned)
        solved = self.base.solved
        to_beat = _GAIN * solved.chi_square if solved and solved.converged else np.inf
        if len(self.choice) != size:
            to_beat = np.inf
        ranked = sorted((_cost(end), c) for c, end in found.items() if len(c) == size)
        for cost, choice in ranked[:_TRIED]:
            if choice == self.choice or cost >= to_beat:
                break
            with suppress(FitError):
                trial = self._refit(choice, problem, found[choice]).solved
                if not (trial and trial.converged and trial.chi_square < to_beat):
                    continue
                fit = self.afresh(self.bank.terms(choice))  # as the saved recipe will be fitted
                if fit.converged:
                    self.fit, self.base, self.choice = fit, _frozen(fit), choice
                    return True
        return False

    def path(self, progress: Callable[[int, int], None]) -> tuple[Step, ...]:
        """Return the best choice of each size, judged about the final fit.

        Those that were met compete with the best of the size before, with a term more or less.
        """
        problem, own, steps = self._linearise(), len(self.choice), []
        larger = range(own + 1, self.bank.largest - len(self.bank.pinned) + 1)
        best = {own: (problem.solve(self.choice), self.choice)}
        for done, size in enumerate([own, *larger, *range(own - 1, 0, -1)]):
            progress(done, own + len(larger))
            if size != own:
                choices = {choice for choice in self.met if len(choice) == size}
                end, near = best.get(size - 1 if size > own else size + 1, (None, ()))
                if size < own:
                    choices |= {near[:i] + near[i + 1 :] for i in range(len(near))}
                elif end:
                    choices |= {tuple(sorted((*near, k))) for k in problem.promising(near, end.x)}
                ends = [(problem.solve(choice), choice) for choice in sorted(choices)]
                usable = [(end, choice) for end, choice in ends if end and not end.undetermined]
                best[size] = min(usable, key=lambda pair: _cost(pair[0])) if usable else (None, ())
            end, choice = best[size]
            if end:
                terms = self.fit.model.form.terms if size == own else self.bank.terms(choice)
                rms, held_out = problem.rms(choice, end.x), problem.held_out(choice, end.rank)
                steps.append(Step(plain_terms(terms), rms, held_out, _cost(end)))
        return tuple(sorted(steps, key=lambda step: step.size))

    def _linearise(self) -> Linearised:
        return linearise(self.base, self.bank, self.bank.coefficients(self.base.model))

    def _choices(
        self, problem: Linearised, progress: Callable[[int, int], None]
    ) -> dict[Choice, Solution]:
        """Return choices of each size, with their solutions under all the constraints.

        The search itself holds only equalities. Where its choices break an inequality, the next
        search gets a row that draws the curve there towards the present one, which meets it.
        """
        (R, q), equal = problem.compressed, problem.equality
        keep, count = problem.columns([]), len(self.bank.candidates)
        C, margin = problem.C[~equal], (problem.C @ problem.x - problem.d)[~equal]
        pulls, found = np.zeros(len(C)), dict[Choice, Solution]()
        wanted = self.bank.size - len(self.bank.pinned)
        largest = min(self.bank.largest - len(self.bank.pinned) + len(keep), len(problem.b))
        for turn in range(_SEARCHES):
            rows = C[pulls > 0] * pulls[pulls > 0, None]
            selections = select_terms(
                np.vstack([R, rows]),
                np.concatenate([q, rows @ problem.x]),
                largest,
                problem.C[equal],
                problem.d[equal],
                start=self.choice[: largest - len(keep)],
                keep=keep,
                seed=self.seed + turn,
                restarts=_RESTARTS,
                progress=progress,
            )
            before = pulls.copy()
            for selection in selections:
                choice = tuple(k for k in selection.terms if k < count)
                end = problem.solve(choice) if choice else None
                if end and not end.undetermined:
                    found[choice] = end
                if end and abs(len(choice) - wanted) <= 1:
                    binding = np.isin(np.flatnonzero(~equal), end.active)
                    start = _PULL / np.maximum(margin, 1e-3 * np.median(margin) if len(C) else 0)
                    pulls = np.where(binding, np.maximum(3 * before, start), pulls)
            if (pulls == before).all():
                break
        return found

    def _refit(self, choice: Sequence[int], problem: Linearised, end: Solution) -> Fit:
        """Fit a choice in full, from its linear solution, on the first fit's scale of weights."""
        terms, setup = self.bank.terms(choice), self.base.setup
        varied = (*(name for name in terms if name not in self.bank.pinned), *problem.others)
        values = {name: self.fit.model.values[name] for name in self.bank.pinned}
        values |= {name: self.fit.model.values[name] for name in problem.others}
        linear = set(self.fit.model.form.linear) | terms.keys()
        values |= {n: x for n, x in zip(varied, end.x.tolist(), strict=True) if n in linear}
        model = with_series(self.fit.model, terms, values)
        limit = setup.max_evaluations or _TRIAL_EVALUATIONS
        setup = replace(setup, model=model, varied=varied, max_evaluations=limit)
        return run_one(setup, warm=True)


def _frozen(fit: Fit) -> Fit:
    """Return the fit under errors that will not be estimated again."""
    errors = tuple(errors.frozen() for errors in fit.setup.errors)
    same = errors == fit.setup.errors
    return fit if same else run_one(replace(fit.setup, errors=errors), warm=True)


def _cost(solution: Solution) -> float:
    return float(solution.residuals @ solution.residuals)
