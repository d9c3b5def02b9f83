"""Formulas against Python's own arithmetic, identities, and whatever text a fuzzer brings."""

import math
import pickle
import shutil
import subprocess
from contextlib import suppress

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from matplotlib.mathtext import MathTextParser
from numpy.testing import assert_allclose

from workbench.errors import InputError
from workbench.forms.jet import derivatives
from workbench.forms.language.expression import parse_equation, parse_expression
from workbench.forms.language.parser import FUNCTIONS, MAX_DEPTH
from workbench.forms.language.text import python_name

seeded = settings(derandomize=True, database=None, deadline=None, max_examples=200)
VALUES = {"x": 0.7, "Tc": 1.9, "lambda": -1.3}
formulas = st.recursive(
    st.sampled_from([*VALUES, "pi", "0", "2", "3", "0.5", "1e-7"]),
    lambda inner: (
        st.builds("{}{}{}".format, inner, st.sampled_from(["+", "-", "*", "/", "^", "**"]), inner)
        | st.builds("{}({})".format, st.sampled_from([*FUNCTIONS, "", "", "", "-", "+"]), inner)
    ),
    max_leaves=10,
)
TYPESET = {
    "Tc + b1 + rhoc + Hvap": r"T_{c} + b_{1} + \rho_{c} + H_{\mathrm{vap}}",
    "lambda*τ2*eta*rho_c_0": r"\lambda\,\tau_{2}\,\eta\,\rho_{c,0}",
    "slope*_a__b*Δρ": r"\mathrm{slope}\,\mathrm{\_a\_\_b}\,\mathrm{\Delta \rho}",
    "(1 - x)/(a*b)*x^(2/3)": r"\frac{\left(1 - x\right)\,x^{2/3}}{a\,b}",
    "(a + b)/(c + d)": r"\frac{a + b}{c + d}",
    "x^(a/(b*c))": r"x^{a/\left(b\,c\right)}",
    "a - (b - c) + -d*2": r"a - \left(b - c\right) + \left(-d \cdot 2\right)",
    "(x^2)^3*2.5e-7^2": r"\left(x^{2}\right)^{3}\,\left(2.5 \times 10^{-7}\right)^{2}",
    "sqrt(abs(x))*log1p(-x)": r"\sqrt{\left|x\right|}\,\ln\left(1 - x\right)",
}


def value(text, **values):
    return parse_expression(text).evaluate(values)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("-2^2", -4),
        ("2^3^2", 512),
        ("2*3^2 + 2**-1", 18.5),
        ("8/4/2 - 1 - 1", -1),
        ("8/(4/2) - (1 - 1)", 4),
        (" 007 +\n .5E1 − 2×3", 6),
        ("log(exp(2)) + log10(1000) + 4*atan(1)/pi", 6),
    ],
)
def test_arithmetic_follows_the_usual_rules(text, expected):
    assert value(text) == pytest.approx(expected, rel=1e-15)


@pytest.mark.parametrize("function", FUNCTIONS)
def test_functions_and_their_derivatives_agree_with_math(function):
    peer = getattr(math, {"ln": "log", "arctan": "atan", "abs": "fabs"}.get(function, function))
    text, slope = f"{function}(x)", (peer(0.6 + 1e-6) - peer(0.6 - 1e-6)) / 2e-6
    assert value(text, x=0.6) == pytest.approx(peer(0.6), rel=1e-15)
    assert value(text, x=0.6 + 1e-30j).imag * 1e30 == pytest.approx(slope, rel=1e-8)
    assert derivatives(lambda x: value(text, x=x), 0.6, 1)[1] == pytest.approx(slope, rel=1e-8)


@pytest.mark.parametrize("text", ["x^0.5", "x^(1/3)", "sqrt(x)", "ln(x)", "log10(x)", "log1p(x)"])
def test_outside_the_domain_everything_is_nan(text):
    stepped = value(text, x=np.array([-2 + 1e-30j]))
    parts = derivatives(lambda x: value(text, x=x), -2.0, 1)
    assert np.isnan([value(text, x=-2), stepped.real[0], stepped.imag[0], *parts]).all()


def test_arithmetic_neither_raises_nor_wraps():
    assert value("1/x", x=0) == value("9^9^9") == value("x^y", x=10.0, y=400) == np.inf
    assert value("x^3 + x^-1", x=np.array([10**7])) == pytest.approx(1e21)


@pytest.mark.parametrize("n", [1, 2, 3, 4, 7, -2, 120])
def test_the_complex_step_is_right_for_whole_powers_of_a_negative_base(n):
    for text in (f"x^{n}", "x^n"):
        assert value(text, x=-1.5 + 1e-30j, n=n).imag * 1e30 == pytest.approx(n * (-1.5) ** (n - 1))


@pytest.mark.parametrize("base", [0.0, 0j, np.zeros(2)])
@pytest.mark.parametrize("power", [0.35, 0.35 + 1e-30j, 2 + 1e-30j])
def test_zero_to_a_power_is_zero_and_so_is_its_complex_step(base, power):
    assert np.all(value("x^p", x=base, p=power) == 0)


def test_names_come_in_order_and_keywords_are_names():
    expression = parse_expression("lambda*exp(in/T) + pi*lambda + None")
    assert expression.names == ("lambda", "in", "T", "None")
    assert expression.python("np.") == "lambda_*np.exp(in_/T) + np.pi*lambda_ + None_"
    assert python_name("lambda_") != python_name("lambda")
    with pytest.raises(InputError, match='"in" has no value'):
        expression.evaluate({"lambda": 1})


@pytest.mark.parametrize(
    ("text", "linear"),
    [
        ("a + b*x - c/x", "abc"),
        ("a - b/(x + c)", "ab"),
        ("a*(b + c*x + d*x^2)", "bcd"),
        ("a*b*x + c^1", "ac"),
        ("a*exp(-a*x) + b*b + x^c - d", "d"),
        ("(a + b)*(c + x) + x/d", "ab"),
    ],
)
def test_the_largest_linear_set_is_found(text, linear):
    assert parse_expression(text).linear_names("abcd") == tuple(linear)


@pytest.mark.parametrize(
    "left",
    [
        *("y", "-y", "ln(y/a)*b", "(y - a)/(b - a)", "a - y + b", "a/y*b", "a*b/(1 + y)/a"),
        *("log10(y)", "log1p(y)", "sqrt(y)", "exp(y)", "y^2", "y^b", "b^y", "arctan(y)"),
    ],
)
def test_solving_undoes_the_left_side(left):
    known = {"a": 1.7, "b": 2.9}
    solved = parse_equation(f"{left} = r + 1").solved("y")
    assert solved.evaluate({**known, "r": value(left, y=0.6, **known) - 1}) == pytest.approx(0.6)


@pytest.mark.parametrize("text", ["y*y = x", "x = y", "sin(y) = x", "y + x", "y = x = 1", "y == x"])
def test_what_cannot_be_solved_is_refused(text):
    with pytest.raises(InputError):
        parse_equation(text).solved("y")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("y = 2x", r'character 6: an operator is missing.*"2\*x"\n  y = 2x\n       \^'),
        ("y = (a)(b)", "character 8: an operator is missing"),
        ("y = a(1 - x)", r'character 5: "a" is not a function.*a\*\('),
        ("y = 1 + sqr(x)", 'character 9: unknown function "sqr"; did you mean "sqrt"'),
        ("y = exp*2", 'character 5: "exp" is a function'),
        ("y = exp[x]", "round parentheses"),
        ("y = 1,5*x", "character 6.*decimal mark"),
        ("y = x²", "write a power with"),
        ("y = (a*(x)", "character 5.*never closed"),
        ("y = x)", "character 6.*closes nothing"),
        ("y = a//x", "character 7.*missing"),
        ("y =", "character 4.*missing"),
        ("y = 1e999", "too large"),
        ("y = x.real", "character 6"),
        ("y = __import__('os')", "unknown function"),
    ],
)
def test_a_mistake_is_pointed_at(text, message):
    with pytest.raises(InputError, match=message):
        parse_equation(text)


@pytest.mark.parametrize(
    "text",
    [
        "x" * 20_001,
        "x+" * 2001 + "x",
        "(" * 65 + "x" + ")" * 65,
        "-" * 1999 + "x",
        "x^" * 1999 + "x",
    ],
    ids=["length", "operators", "parentheses", "signs", "powers"],
)
def test_limits_are_stated(text):
    with pytest.raises(InputError, match=r"at most|nested more than"):
        parse_expression(text)


def test_long_and_deep_formulas_within_the_limits_work():
    names = [f"a{i}" for i in range(600)]
    series = parse_expression(" + ".join(f"{name}*x^2" for name in names))
    assert series.evaluate(dict.fromkeys([*names, "x"], 2)) == 4800
    assert series.linear_names(names) == tuple(names)
    deep = parse_expression("abs(" * (MAX_DEPTH - 1) + "x" + ")" * (MAX_DEPTH - 1))
    assert pickle.loads(pickle.dumps(deep)).evaluate({"x": -2}) == 2
    assert deep.latex().count("left") == MAX_DEPTH - 1


@seeded
@given(formulas)
def test_text_pickle_and_python_source_say_the_same(text):
    expression = parse_expression(text)
    result = expression.evaluate(VALUES)
    assert parse_expression(str(expression)) == expression == pickle.loads(pickle.dumps(expression))
    scope = {python_name(name): number for name, number in VALUES.items()}
    if text.count("^") + text.count("**") < 3:  # Python would work out 3**3**3**3 in full
        with suppress(ArithmeticError, ValueError, TypeError):
            peer = eval(expression.python("math."), {"math": math}, scope)
            if isinstance(peer, float) and np.isfinite(result):
                assert_allclose(result, peer, rtol=1e-7, atol=1e-12)


@seeded
@given(
    st.text(max_size=20)
    | st.lists(st.sampled_from([*"xy12.e+-*/^()= ,\0\n", "exp", "if", "pi"])).map("".join)
    | st.builds("{}={}".format, formulas, formulas)
)
def test_any_text_gives_a_formula_or_our_own_error(text):
    with suppress(InputError):
        expression = parse_equation(text).solved("x") if "=" in text else parse_expression(text)
        assert isinstance(expression.evaluate(dict.fromkeys(expression.names, -1.5)), float)
        assert parse_expression(str(expression)) == expression
        assert expression.latex()


@pytest.mark.parametrize("text", TYPESET)
def test_latex_reads_as_print_does(text):
    assert parse_expression(text).latex() == TYPESET[text]


def typeset_samples():
    letters = "*".join(chr(c) for c in [*range(0x391, 0x3AA), *range(0x3B1, 0x3CA)] if c != 0x3A2)
    texts = [*TYPESET, letters, " + ".join(f"{function}(x)" for function in FUNCTIONS)]
    return [f"${parse_expression(text).latex()}$" for text in texts]


def test_matplotlib_typesets_the_latex():
    assert all(MathTextParser("path").parse(sample).width > 0 for sample in typeset_samples())


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="LaTeX is not installed")
def test_latex_itself_typesets_the_latex(tmp_path):
    lines = [r"\documentclass{article}\begin{document}", *typeset_samples(), r"\end{document}"]
    (tmp_path / "formulas.tex").write_text("\n\n".join(lines))
    command = ["pdflatex", "-interaction=nonstopmode", "-draftmode", "formulas.tex"]
    assert subprocess.run(command, cwd=tmp_path, capture_output=True).returncode == 0
