"""One constrained minimisation, of one correlation or of several together, from a given start."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from workbench.fitting.comparing.blocks import Block
from workbench.fitting.comparing.comparisons import Floats
from workbench.fitting.solving.enforcement import Mesh, grids_of, verify
from workbench.fitting.solving.objective import Models, Objective, Parameter, Term
from workbench.fitting.solving.preparation import Setup
from workbench.fitting.solving.residuals import deviation_term, estimate_term, variable_term
from workbench.fitting.solving.weighting import states_uncertainties
from workbench.fluids.correlation import Correlation
from workbench.forms.language.expression import parse_expression
from workbench.solve import Problem, Solution, solve

Sigmas = Mapping[str, Sequence[float | None]]  # by correlation, for each of its blocks
TermMaker = Callable[[Block, Correlation, float | None], Term]

_ESTIMATE_PASSES = 3
_ESTIMATE_EVALUATIONS = 15  # for each pass, which need only come near
_REFINEMENTS = 20


@dataclass(frozen=True, eq=False)
class Minimum:
    """Where a minimisation ended."""

    models: Models
    solution: Solution

    @property
    def cost(self) -> float:
        """The sum of squares, with each row counted as its loss counts it."""
        weighted = self.solution.robust_weights * self.solution.residuals
        return float(weighted @ weighted)


@dataclass(frozen=True, eq=False)
class Minimiser:
    """The correlations that are fitted together, and their parameters."""

    setups: Sequence[Setup]
    parameters: Sequence[Parameter]
    bounds: Mapping[str, tuple[float, float]]  # by label
    sigmas: Sigmas
    tick: Callable[[], object] = lambda: None  # called at each step

    def run(self, models: Models, *, cold: bool = True) -> Minimum:
        """Minimise from `models`. From a `cold` start, densities are first only estimated."""
        grids = {s.model.name: grids_of(s.recipe.constraints) for s in self.setups}
        blocks = [block for setup in self.setups for block in setup.blocks if block.size]
        # The start may know nothing of a second dataset, whose relative residuals then mislead.
        rough = len(blocks) > 1 or any(block.comparison.implicit for block in blocks)
        if cold and rough and self.setups[0].method == "direct":
            for _ in range(_ESTIMATE_PASSES):
                models = self._solve(models, estimate_term, grids, _ESTIMATE_EVALUATIONS).models
        for _ in range(_REFINEMENTS):
            outcome = self._solve(models, deviation_term, grids)
            models = outcome.models
            if not outcome.solution.converged or not self._refine(models, grids):
                break
        return outcome

    def cost(self, models: Models) -> float:
        """Return the sum of squares at a start, as far as it is known without solving for roots."""
        objective = Objective(models, self.parameters, self._terms(models, estimate_term))
        with np.errstate(all="ignore"):
            return float(np.sum(objective.values(objective.start) ** 2))

    def _terms(self, models: Models, make: TermMaker) -> list[Term]:
        terms = []
        for setup in self.setups:
            model = models[setup.model.name]
            for block, sigma in zip(setup.blocks, self.sigmas[model.name], strict=True):
                variable = own_variable(setup) if block is setup.blocks[0] else None
                if block.size and variable:
                    terms.append(variable_term(block, model, parse_expression(variable)))
                elif block.size:
                    terms.append(make(block, model, sigma))
        return terms

    def _solve(
        self, models: Models, make: TermMaker, grids: Mapping[str, list[Mesh]], most: int = 0
    ) -> Minimum:
        objective = Objective(models, self.parameters, self._terms(models, make))
        names = [parameter.label for parameter in self.parameters]
        linear = np.array([p.name in models[p.owners[0]].form.linear for p in self.parameters])

        def jacobian(x: Floats) -> Floats:
            self.tick()
            return objective.jacobian(x)

        problem = Problem(
            names=names,
            start=objective.start,
            residuals=objective.values,
            jacobian=jacobian,
            nearly_linear=bool((linear | [p.logarithmic for p in self.parameters]).all()),
            linear=linear if self.affine() and linear.any() else None,
        )
        if self.bounds:
            ends = np.array([self.bounds.get(name, (-np.inf, np.inf)) for name in names])
            problem = replace(problem, lower=ends[:, 0], upper=ends[:, 1])
        if any(grids.values()):
            problem = self._constrained(problem, models, grids)
        first = self.setups[0]
        most = min(filter(None, (most, first.max_evaluations)), default=0)
        solution = solve(problem, loss=first.loss, max_evaluations=most or None)
        return Minimum(objective.at(solution.x), solution)

    def _constrained(
        self, problem: Problem, models: Models, grids: Mapping[str, list[Mesh]]
    ) -> Problem:
        terms, names, equality = [], [], []
        for setup in self.setups:
            for grid in grids[setup.model.name]:
                terms.append(grid.term(models[setup.model.name], setup.varied))
                names += [f"{grid.constraint.name} ({grid.constraint.place})"] * terms[-1].size
                equality += [grid.sense == "value"] * terms[-1].size
        held = Objective(models, self.parameters, terms)

        def constraints(x: Floats) -> tuple[Floats, Floats]:
            return held.values(x), np.nan_to_num(held.jacobian(x), posinf=0.0, neginf=0.0)

        return replace(
            problem, constraints=constraints, constraint_names=names, equality=np.array(equality)
        )

    def affine(self) -> bool:
        """Say whether the residuals are affine in the linear coefficients."""
        setup, *others = self.setups
        form, (block, *more) = setup.model.form, setup.blocks
        if others or more or block.spec.residual != "absolute":
            return False
        return (own_variable(setup) or form.target) == (form.linear_variable or form.target)

    def _refine(self, models: Models, grids: dict[str, list[Mesh]]) -> bool:
        """Add to the grids the points at which a finer one finds a miss. Say if there were any."""
        added = False
        for setup in self.setups:
            name = setup.model.name
            if not any(constraint.over for constraint in setup.recipe.constraints):
                continue
            results = verify(models[name], setup.recipe.constraints, setup.varied)
            for i, (grid, (_, missed)) in enumerate(zip(grids[name], results, strict=True)):
                if grid.constraint.over and missed.size:
                    grids[name][i] = replace(grid, fractions=np.hstack([grid.fractions, missed]))
                    added = True
        return added


def own_variable(setup: Setup) -> str:
    """Return the formula in which the first block is fitted, if that is not its deviation.

    That is the authors' variable, or the left side of a user's equation such as log(y) = ...
    when its residual is absolute.
    """
    if setup.method == "original":
        return str(setup.recipe.original)
    plain = as_written(setup) and not states_uncertainties(setup.blocks[0])
    return setup.model.form.linear_variable if plain else ""


def as_written(setup: Setup) -> bool:
    """Say whether an absolute residual is asked of a user's equation such as log(y) = ..."""
    form = setup.model.form
    transformed = form.is_custom and form.linear_variable != form.target
    return transformed and setup.blocks[0].spec.residual == "absolute"
