"""NIST's certified regressions, through `wb.fit` with its default settings."""

import pandas as pd
import pytest
import strd
from made_up import needs_outside

import workbench as wb

pytestmark = needs_outside


def fitted(case, start=None):
    frame = pd.DataFrame(case.data)
    result = wb.fit(form=case.equation, data=frame, start=start, residual="absolute")
    assert result.converged
    return [result.params[name] for name in case.certified]


@pytest.mark.parametrize("which", [0, 1])
@pytest.mark.parametrize("name", strd.NONLINEAR)
def test_nonlinear_cases_reach_six_digits(name, which):
    """Lanczos1 has residuals of 1e-13, so rounding alone decides the fourth digit of its errors."""
    case = strd.read(name)
    params = fitted(case, case.starts[which])
    assert strd.digits([p.value for p in params], case.certified) >= 6
    wanted = 2 if name == "Lanczos1" else 6
    assert strd.digits([p.stderr for p in params], case.stderr) >= wanted


@pytest.mark.parametrize("name", strd.LINEAR)
def test_linear_cases_need_no_start(name):
    """QR reaches 5.9 digits on Wampler5, and 7 or more on the others."""
    case = strd.read(name)
    digits = strd.digits([p.value for p in fitted(case)], case.certified)
    assert digits >= (5.5 if name == "Wampler5" else 7)
