"""What a publication printed for a correlation: its coefficients and its summary lines."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace

from workbench.forms.base import Form
from workbench.recipes.equations import named_form
from workbench.recipes.section import Amount, Amounts, Section

MEASURES = ("rms", "aad", "bias", "max", "weighted_rms", "weighted_aad", "rms_over_weights")
_HEADLINES = {"rms_percent": "rms", "weighted_rms_percent": "weighted_rms", "aad_percent": "aad"}
_STATISTIC_KEYS = (
    *("label", "authors", "rows", "where", "of", "deviation", "measure", "n", "printed", "note"),
)


@dataclass(frozen=True)
class Statistic:
    """A printed summary line, and the convention in which it was computed."""

    label: str
    printed: str  # in its own digits
    n: int | None
    measure: str = "rms"
    of: str = ""
    deviation: str = "calculated"
    rows: str = "fitted"
    authors: tuple[str, ...] = ()
    where: tuple[Mapping[str, tuple[Amount, Amount]], ...] = ()
    note: str = ""


@dataclass(frozen=True)
class Published:
    """The printed numbers. A recipe that only compares has no coefficients."""

    coefficients: Mapping[str, float]
    range: Mapping[str, tuple[Amount, Amount]]
    statistics: tuple[Statistic, ...]
    form: Form | None = None  # with the terms that were published, which may not be the recipe's


def parse_published(
    section: Section, form: Form | None, constants: Collection[str], amounts: Amounts
) -> Published | None:
    """Check a recipe's [published] table."""
    if not section.raw:
        return None
    section.allow(("coefficients", "n", "note", "range", "statistics", "terms", *_HEADLINES))
    if "terms" in section.raw:
        raw = {**section.raw, "form": form.name if form else ""}
        form = named_form(replace(section, raw=raw), form.kind if form else "")
    coefficients = section.table("coefficients")
    if form and coefficients.raw:
        coefficients.allow(form.coefficients, "coefficient")
        for name in form.coefficients:
            if name not in constants:
                coefficients.number(name)
    statistics = [
        Statistic(
            "Fitted rows", _digits(section, key), _n(section), measure, note=section.text("note")
        )
        for key, measure in _HEADLINES.items()
        if key in section.raw
    ]
    statistics += [_statistic(part, amounts) for part in section.tables("statistics")]
    spans = amounts.spans(section.table("range"))
    return Published(coefficients.numbers(), spans, (*statistics,), form)


def _statistic(section: Section, amounts: Amounts) -> Statistic:
    section.allow(_STATISTIC_KEYS)
    return Statistic(
        label=section.text("label", None),
        printed=_digits(section, "printed"),
        n=_n(section),
        measure=section.text("measure", "rms", MEASURES),
        of=section.text("of"),
        deviation=section.text("deviation", "calculated", ("calculated", "measured", "difference")),
        rows=section.text("rows", "fitted", ("fitted", "unfitted", "all")),
        authors=section.texts("authors"),
        where=tuple(amounts.spans(part) for part in section.tables("where")),
        note=section.text("note"),
    )


def _digits(section: Section, key: str) -> str:
    section.number(key)
    return str(getattr(section.raw[key], "text", section.raw[key]))


def _n(section: Section) -> int | None:
    return section.integer("n") if "n" in section.raw else None
