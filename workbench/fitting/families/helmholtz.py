"""Fitting a Helmholtz function, which is compared with every kind of data that it gives."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from itertools import product

from workbench.errors import InputError
from workbench.fitting.comparing.blocks import Block
from workbench.fitting.comparing.comparisons import Comparison
from workbench.fitting.error_models.stated import Stated
from workbench.fitting.families.generic import Family
from workbench.fitting.families.helmholtz_comparisons import Implicit, derived_comparison
from workbench.fitting.families.rough_boundary import RoughBoundary
from workbench.fitting.problem import FitProblem
from workbench.fitting.solving.enforcement import grids_of, terms_of
from workbench.fitting.solving.objective import Objective, parameters_of
from workbench.fitting.solving.residuals import estimate_term
from workbench.fluids.correlation import Correlation
from workbench.forms.eos.helmholtz_base import CALORIC
from workbench.recipes.recipe import DataSpec, Recipe
from workbench.solve import solve_linear

# They need no more of the model than its slopes, so they can be set up on the ideal gas.
_FIRST_KINDS = ("pvt", "vapor_pressure", "liquid_density", "vapor_density", "ideal_gas")
_PASSES = 3
_RIGID_MOLECULE = 4.0  # Cp0/R, where no ideal-gas rows say better
# d, t and l of the usual bank. The powers of τ rise with l, as in the reference equations.
_BANK = (
    ([1, 2, 3, 4, 5, 6, 7, 8], [k / 8 for k in range(1, 13)], 0),
    ([1, 2, 3, 4, 5, 6, 7, 8], [k / 4 for k in range(1, 15)], 1),
    ([1, 2, 3, 4, 5, 6, 7, 8], [k / 2 for k in range(1, 17)], 2),
    ([1, 2, 3, 4, 5, 6], [2 * k for k in range(1, 10)], 3),
)


class HelmholtzFamily(Family):
    """Any form that has a Helmholtz function."""

    def comparison(self, recipe: Recipe, model: Correlation, spec: DataSpec) -> Comparison:
        if spec.residual == "density" or spec.kind in ("pvt", "columns"):
            return super().comparison(recipe, model, spec)
        with recipe.section.at("also"):
            return derived_comparison(model, spec.kind, spec.quantity)

    def guided(self, blocks: Sequence[Block], model: Correlation) -> tuple[Block, ...]:
        """The blocks that solve for saturation start from what all the blocks say of it."""
        rough = RoughBoundary(model, [(block.spec.kind, block.rows) for block in blocks])
        return tuple(
            replace(block, comparison=replace(block.comparison, rough=rough))
            if len(blocks) > 1 and isinstance(block.comparison, Implicit)
            else block
            for block in blocks
        )


class MultiparameterFamily(HelmholtzFamily):
    """Sums of terms in reduced density and temperature."""

    most_terms = 22
    takes_any_term = True

    def bank(self) -> list[tuple[float, ...]]:
        whole = [(d, [int(x) if x % 1 == 0 else x for x in t], [ell]) for d, t, ell in _BANK]
        return [term for exponents in whole for term in product(*exponents)]

    def start(self, problem: FitProblem, model: Correlation) -> Correlation:
        """Fit densities and Maxwell conditions, each time with the slopes of the last fit.

        It begins from the ideal gas. The constraints on the pressure are in force.
        """
        setup = problem.setups[0]
        if not (linear := setup.linear):
            return model
        if "m0" in linear:
            if not any(b.size and b.spec.quantity in (*CALORIC, "Csat") for b in setup.blocks):
                raise InputError(
                    f"{model.name}: no rows bear on the ideal gas; fit ideal_gas data too, or use "
                    'the form "helmholtz_residual", which gives no caloric properties'
                )
            model = model.with_values({"m0": _RIGID_MOLECULE})
        parameters = parameters_of(model, linear)
        blocks = [b for b in setup.blocks if b.size and b.spec.kind in _FIRST_KINDS]
        scaled, robust = all(block.spec.uncertainty for block in blocks), setup.loss != "linear"
        errors = [
            Stated(sigma=b.spec.uncertainty if scaled else None, robust=robust) for b in blocks
        ]
        grids = [g for g in grids_of(setup.recipe.constraints) if g.constraint.quantity == "P"]
        for _ in range(_PASSES if blocks else 0):
            terms = [estimate_term(b, model, e) for b, e in zip(blocks, errors, strict=True)]
            limits, equality, held_to = terms_of(grids, model, linear)
            rows, held = (Objective({model.name: model}, parameters, t) for t in (terms, limits))
            x = rows.start
            step = solve_linear(
                rows.jacobian(x), -rows.values(x), held.jacobian(x), -held.values(x), equality,
                constraint_names=[constraint.name for constraint in held_to],
            ).x  # fmt: skip
            model = rows.at(x + step)[model.name]
        return model
