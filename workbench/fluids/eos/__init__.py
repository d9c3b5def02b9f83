"""The families of equations of state. `eos_of` is the one place that tells them apart."""

from workbench.errors import InputError
from workbench.fluids.correlation import Correlation
from workbench.fluids.eos.generic import EquationOfState
from workbench.fluids.eos.goodwin import GoodwinEOS
from workbench.fluids.eos.helmholtz import HelmholtzEOS
from workbench.forms.eos.goodwin_base import GoodwinEquation
from workbench.forms.eos.helmholtz_base import HelmholtzForm

_FAMILIES = {GoodwinEquation: GoodwinEOS, HelmholtzForm: HelmholtzEOS}


def eos_of(model: Correlation) -> EquationOfState:
    """Return a correlation as the equation of state that it is, or refuse one that is none."""
    if not model.form.is_surface:
        raise InputError(f"{model.name} is not an equation of state: it must give P from T and rho")
    own = (family for form, family in _FAMILIES.items() if isinstance(model.form, form))
    return next(own, EquationOfState)(model)
