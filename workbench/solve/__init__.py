"""Constrained least squares on arrays. It knows of no fluid and no file; see docs/solver.md."""

from workbench.solve.linear import factorise, solve_linear
from workbench.solve.nonlinear import solve
from workbench.solve.problem import Problem, Solution
from workbench.solve.robust import LOSSES, NORMAL_MEDIAN, variance_factor
from workbench.solve.selection import Subset, select_terms
