"""What a fluid's [joint] table adds to the recipe of one of its correlations."""

from __future__ import annotations

from dataclasses import replace

from workbench.errors import InputError
from workbench.fluids.correlation import Correlation
from workbench.recipes.constraints import parse_constraint
from workbench.recipes.recipe import Recipe
from workbench.recipes.section import Amounts, Section


def joint_section(recipe: Recipe) -> Section:
    """Return the correlation's own table under [joint]."""
    own = recipe.fluid.section.table("joint").table(recipe.name.partition("/")[2])
    own.allow(("free", "weight", "constraints"))
    return own


def with_joint_constraints(recipe: Recipe, model: Correlation) -> Recipe:
    """Return the recipe with the constraints that hold only in a joint fit."""
    amounts = Amounts(model.values.keys(), recipe.fluid.molar_mass)
    parts = joint_section(recipe).tables("constraints")
    extra = [parse_constraint(part, model.form, amounts) for part in parts]
    for constraint in extra:
        for role in set(constraint.correlations) - model.upstream.keys():
            raise InputError(f'{constraint.place}: {recipe.name} does not stand on "{role}"')
    return replace(recipe, constraints=(*recipe.constraints, *extra)) if extra else recipe
