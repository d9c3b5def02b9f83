"""Term selection on recipes: what it finds, what it holds to, and what it writes."""

import shutil
from pathlib import Path

import numpy as np
import pytest

from workbench.errors import InputError
from workbench.fitting.resampling import validate
from workbench.workspace.folder import Workspace
from workbench.workspace.refit import refit
from workbench.workspace.selecting import save_selection, select
from workbench.workspace.standing import current

ROOT = Path(__file__).parents[2]
NAME = "ethane/vapor_pressure"


@pytest.fixture
def root(tmp_path):
    for folder in ("datasets", "fits"):
        shutil.copytree(ROOT / folder / "ethane", tmp_path / folder / "ethane")
    return tmp_path


def with_recipe(root, text, name="trial"):
    (root / "fits" / "ethane" / f"{name}.toml").write_text(f"format = 1\n{text}\n")
    return Workspace(root)


def test_it_finds_the_terms_that_made_the_data(root):
    """The rows are computed here from three known terms."""
    T = np.linspace(100, 305, 40)
    tau = 1 - T / 305.37
    P = 4875501.4 * np.exp((-6.4 * tau + 1.3 * tau**1.5 - 2.2 * tau**4) / (1 - tau))
    lines = [f"{i % 3},{t!r},{p!r}" for i, (t, p) in enumerate(np.c_[T, P].tolist())]
    (root / "datasets/ethane/vapor_pressure.csv").write_text(
        "\n".join(["author_id,T [K],P [Pa]", *lines])
    )
    space = with_recipe(root, 'form = "wagner"\ndataset = "vapor_pressure"')
    selected = select(space, "ethane/trial", 3)
    assert selected.terms == {"n1": 1, "n2": 1.5, "n3": 4}
    assert [selected.fit.model.values[n] for n in selected.terms] == pytest.approx(
        [-6.4, 1.3, -2.2]
    )


def test_the_path_agrees_with_full_refits():
    """`validate` refits without each author, where the path only linearises."""
    selected = select(Workspace(ROOT), NAME)
    assert [step.size for step in selected.path] == [1, 2, 3, 4, 5, 6]
    costs = [step.chi_square for step in selected.path]
    assert costs == sorted(costs, reverse=True)
    step, held = selected.path[3], [author.summary for author in validate(selected.fit)]
    assert step.terms == selected.terms
    assert step.rms_percent == pytest.approx(selected.fit.summary.rms_percent, rel=1e-6)
    assert step.rms_percent < 0.050  # NBSIR 74-398, table 1, with as many terms
    squares = sum(part.n * part.rms_percent**2 for part in held)
    assert step.held_out_rms_percent == pytest.approx(np.sqrt(squares / 85), rel=0.02)


def test_it_is_seeded_and_shows_progress_only_on_stderr(capsys):
    quiet = select(Workspace(ROOT), "ethane/second_virial", 3, seed=5)
    assert capsys.readouterr() == ("", "")
    loud = select(Workspace(ROOT), "ethane/second_virial", 3, seed=5, progress=True)
    out, err = capsys.readouterr()
    assert (out, "ethane/second_virial" in err) == ("", True)
    assert loud.path == quiet.path


def test_equalities_and_inequalities_are_in_force(root):
    head = 'form = "virial_series"\ndataset = "second_virial"\n'
    held = "[[constraints]]\nat = 760\nvalue = 0\n[[constraints]]\nover = [700, 3000]\nmax = 1.5e-5"
    free = select(with_recipe(root, head), "ethane/trial", 4).fit.model
    bound = select(with_recipe(root, head + held), "ethane/trial", 4).fit.model
    T = np.linspace(700, 3000, 200)
    assert free(T=T).max() > 2e-5
    assert bound(T=T).max() <= 1.5e-5 * (1 + 1e-6)
    assert abs(bound(T=760.0)) < 1e-14


def test_a_bank_of_helmholtz_terms_under_the_critical_point(root):
    recipe = (root / "fits/ethane/helmholtz.toml").read_text()
    critical = "[[constraints]]".join(["", *recipe.split("[[constraints]]")[1:4]])
    head = 'form = "helmholtz_residual"\ndataset = "pvt"\ncarried = { P = "0.01 %" }\n'
    bank = "[selection]\nmax_terms = 10\nbank = [[[1, 2, 4], [0.5, 1, 3], [0, 1, 2]]]\n"
    space = with_recipe(root, head + bank + critical)
    selected = select(space, "ethane/trial", 10)
    assert (len(selected.terms), selected.bank_size) == (10, 27 + 12)
    assert [check.met for check in selected.fit.checks] == [True] * 3
    assert selected.fit.summary.rms_percent < 0.323  # the 1974 equation on the same rows


def test_terms_that_must_stay_keep_their_names(root):
    """The first term of this form is the singular one."""
    path = root / "fits/ethane/saturated_heat_capacity.toml"
    own = Workspace(root).recipe("ethane/saturated_heat_capacity").form.terms
    first, second, *_ = own
    path.write_text(f'{path.read_text()}\n[selection]\nkeep = ["{second}"]\n')
    terms = select(Workspace(root), "ethane/saturated_heat_capacity", 4).terms
    assert list(terms.items())[:2] == [(first, own[first]), (second, own[second])]
    assert len(terms) == 4


def test_saving_keeps_comments_and_the_published_equation(root):
    path = root / "fits" / f"{NAME}.toml"
    path.write_text("# a remark of the user's\n" + path.read_text())
    T = np.linspace(100, 300, 5)
    printed = current(Workspace(root), NAME, published=True).model(T=T)
    for size in (3, 5):
        space = Workspace(root)
        selected = select(space, NAME, size)
        save_selection(space, selected)
        assert path.read_text().startswith("# a remark of the user's\n")
        saved = current(space, NAME)
        assert (saved.origin, saved.stale) == ("saved", ())
        assert saved.model.form.terms == selected.terms
        assert refit(space, NAME).model(T=T) == pytest.approx(saved.model(T=T), rel=1e-12)
        published = current(Workspace(root), NAME, published=True).model
        assert published(T=T).tolist() == printed.tolist()
        assert not selected.terms.keys() & published.form.terms.keys()
    assert select(Workspace(root), NAME).terms == selected.terms


def test_a_recipe_that_was_edited_meanwhile_is_not_overwritten(root):
    space, path = Workspace(root), root / "fits" / f"{NAME}.toml"
    selected = select(space, NAME, 3)
    path.write_text(edited := path.read_text().replace("epsilon = 1.5", "epsilon = 1.6"))
    with pytest.raises(InputError, match="has changed since"):
        save_selection(space, selected)
    assert path.read_text() == edited


@pytest.mark.parametrize(
    ("text", "terms", "message"),
    [
        ('form = "antoine"', None, "not a series"),
        ('form = "wagner"', 0, "cannot choose 0 terms"),
        ('form = "wagner"', 99, "cannot choose 99 terms"),
        ('form = "wagner"\n[selection]\nbanks = [1]', None, "unknown key"),
        ('form = "wagner"\n[selection]\nbank = 3', None, "must be a list of terms"),
        ('form = "wagner"\n[selection]\nbank = [[1, 2, 0]]', None, "needs one exponent"),
        ('form = "wagner"\n[selection]\nkeep = ["z"]', None, '"z" is not one of'),
    ],
)
def test_mistakes_are_named(root, text, terms, message):
    with pytest.raises(InputError, match=message):
        select(with_recipe(root, f'dataset = "vapor_pressure"\n{text}'), "ethane/trial", terms)
