"""The commands that present a standing fit: report, plot and export."""

from pathlib import Path
from typing import Annotated, cast

import workbench as wb
from workbench.cli import options as o
from workbench.cli.output import emit, format_of, note
from workbench.exchange import FORMATS

_TARGETS = " or ".join(", ".join(FORMATS).rsplit(", ", 1)) + "."


def report(
    workspace: o.Folder,
    name: o.Name,
    published: o.Published = False,
    author: Annotated[
        str | None, o.option("--author", value="ID_OR_NAME", help="Only this author's rows.")
    ] = None,
    format: o.Format = None,
    output: o.Output = None,
) -> None:
    """Print the deviation tables, by point and by author."""
    from workbench.api.results import rows_left_out

    format = format_of(format, output)
    found = wb.current(name, published=published, workspace=workspace)
    text = found.report(format, author=author)
    if format == "csv":  # which has no place for words
        results = wb.Results([found]) if isinstance(found, wb.Result) else found
        note(f"{key}: {_origin(result)}" for key, result in results.items())
        note(f"{key}: {line}" for key, x in results.items() for line in rows_left_out(x))
        note(f"{key} is skipped: {why}" for key, why in results.skipped.items())
    emit(text, output)


def plot(
    workspace: o.Folder,
    name: o.OneName,
    output: Annotated[Path, o.option("-o", "--output", value="FILE", help="A .png, .pdf or .svg.")],
    published: o.Published = False,
    kind: Annotated[
        str,
        o.option(
            "--kind",
            value="KIND",
            help="deviation (default), del_t, residual, panels, map, compare, curve or authors.",
        ),
    ] = "deviation",
    x: Annotated[str | None, o.option("--x", value="Q", help="The axis: T, P or rho.")] = None,
    author: Annotated[
        str | None, o.option("--author", value="ID_OR_NAME", help="Draw the other authors grey.")
    ] = None,
    limit: Annotated[
        float | None, o.option("--limit", value="L", help="Half the range of the deviation axis.")
    ] = None,
    dataset: Annotated[
        str | None, o.option("--dataset", value="KIND", help="One dataset of a fit to several.")
    ] = None,
    bootstrap: o.Draws = None,
    seed: o.Seed = 0,
    jobs: o.Jobs = None,
) -> None:
    """Draw the deviations, with a marker for each author."""
    from workbench.reporting.plots.figures import save_figure

    result = _one(workspace, name, published)
    if bootstrap is not None and result.origin == "published" and not published:
        note([f"{name}: a bootstrap needs a refit, so one is made and drawn instead"])
        result = cast(wb.Result, wb.fit(name, workspace=workspace))
    draws = None if bootstrap is None else result.bootstrap(bootstrap, seed=seed, jobs=jobs)
    figure = result.plot(kind, x=x, author=author, limit=limit, dataset=dataset, bootstrap=draws)
    save_figure(figure, output)


def export(
    workspace: o.Folder,
    name: o.OneName,
    to: Annotated[str, o.option("--to", value="TARGET", help=_TARGETS)],
    published: o.Published = False,
    output: o.Output = None,
) -> None:
    """Write a correlation for Python, thermo or CoolProp."""
    emit(_one(workspace, name, published).export(to), output)


def _one(workspace: o.Folder, name: str, published: bool) -> "wb.Result":
    o.space(workspace).recipe(name)
    result = wb.current(name, published=published, workspace=workspace)
    assert isinstance(result, wb.Result)
    note([f"{name}: {_origin(result)}"])
    return result


def _origin(result: "wb.Result") -> str:
    return (
        "the saved refit is used"
        if result.origin == "saved"
        else "the published coefficients are used"
    )
