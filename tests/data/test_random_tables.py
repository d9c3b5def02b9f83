"""Random tables, printed as journals and spreadsheets print them, are read rightly or refused."""

import os
import random
import warnings
from dataclasses import dataclass
from decimal import Decimal

import numpy as np
import openpyxl
import pytest

import workbench as wb
from workbench.errors import InputError

ROUNDS = int(os.environ.get("WORKBENCH_FUZZ_ROUNDS", "400"))
MOLAR_MASS = 0.05
RAISED = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
# SI values of the units, from their definitions.
UNITS = {
    "T": {"K": 1.0, "°C": 1.0},
    "P": {"Pa": 1.0, "kPa": 1e3, "MPa": 1e6, "bar": 1e5, "atm": 101325.0, "psia": 6894.757293168},
    "rho": {"mol/L": 1e3, "mol/m3": 1.0, "kg/m3": 1 / MOLAR_MASS, "g/cm3": 1e3 / MOLAR_MASS},
    "B": {"cm3/mol": 1e-6, "L/mol": 1e-3, "m3/kg": MOLAR_MASS},
}
NAMES = {"T": ["T"], "P": ["p", "P"], "rho": ["rho", "ρ"], "B": ["B"]}
RANGES = {"T": (280, 420), "P": (2e5, 9e6), "rho": (9e3, 1.4e4), "B": (-9e-4, -1e-4)}
KINDS = {"vapor_pressure": ("T", "P"), "pvt": ("T", "P", "rho"), "second_virial": ("T", "B")}


@dataclass
class Column:
    """A header, the numbers under it, and what they are in SI."""

    header: str
    numbers: list
    factor: float
    zero: float = 0.0

    @property
    def si(self):
        return np.array(self.numbers, float) * self.factor + self.zero


def header(rng, name, unit):
    bracketed = f"({unit})" if "/" in unit else unit
    return rng.choice([f"{name} [{unit}]", f"{name}/{bracketed}", f"{name} ({unit})"])


def column(rng, quantity, values, plain):
    name, unit = rng.choice(NAMES[quantity]), rng.choice(list(UNITS[quantity]))
    factor, zero = UNITS[quantity][unit], 273.15 * (unit == "°C")
    if quantity == "B" and rng.random() < 0.5:
        name, factor = rng.choice("-−") + name, -factor
    elif not plain and quantity != "T" and rng.random() < 0.4:
        power = rng.choice([-3, -2, 2, 3, 4])
        ten = rng.choice([f"10^{power}", "10" + str(power).translate(RAISED)])
        if rng.random() < 0.5:  # the column holds the quantity times the factor
            name, factor = f"{ten}{rng.choice('·×')}{name}", factor / 10.0**power
        else:  # the column counts units of this size
            unit, factor = f"{ten} {unit}", factor * 10.0**power
            return Column(f"{name}/({unit})", printed((values - zero) / factor), factor)
    return Column(header(rng, name, unit), printed((values - zero) / factor), factor, zero)


def printed(values):
    """Round to one place for the column, six digits of its largest value and at least a tenth."""
    places = max(1, 5 - int(np.floor(np.log10(np.abs(values).max()))))
    return [Decimal(f"{x:.{places}f}") for x in values]


def notation(rng, comma):
    def power_of_ten(x):
        mantissa, power = f"{x:e}".split("e")
        return f"{mantissa}×10{str(int(power)).translate(RAISED)}"

    spell = rng.choice([lambda x: f"{x:f}"] * 3 + [lambda x: f"{x:E}", power_of_ten])
    minus = rng.choice("-−")
    return lambda x: spell(x).replace(".", "," if comma else ".").replace("-", minus, x < 0)


def table(rng, comma):
    """Return the kind, the rows of cells, and the SI values that they stand for."""
    kind = rng.choice(list(KINDS))
    layouts = ["plain", "side by side", "statistics"]
    layout = rng.choice(layouts + ["blocks", "title", "T once"] * (kind == "pvt"))
    count, by_isotherm = 2 * rng.randint(3, 6), layout in ("blocks", "title", "T once")
    values = {q: np.sort([rng.uniform(*RANGES[q]) for _ in range(count)]) for q in KINDS[kind]}
    if by_isotherm:
        values["T"] = np.repeat(values["T"][[0, 0 if layout == "title" else -1]], count // 2)
    columns = {q: column(rng, q, x, plain=q == "T") for q, x in values.items()}
    right = {q: each.si for q, each in columns.items()}
    spell = notation(rng, comma)
    cells = [[each.header, *map(spell, each.numbers)] for each in columns.values()]
    last = KINDS[kind][-1]
    if (way := rng.choice(["", "", "±", "digits"])) and layout != "statistics":
        measured, digits = columns[last], [rng.randint(1, 40) for _ in range(count)]
        errors = [n * Decimal(1).scaleb(measured.numbers[0].as_tuple().exponent) for n in digits]
        for i, x in enumerate(measured.numbers):
            text = f"{x:f} ± {errors[i]:f}" if way == "±" else f"{x:f}({digits[i]})"
            cells[-1][i + 1] = text.replace(".", "," if comma else ".")
        right[f"u_{last}"] = np.array(errors, float) * abs(measured.factor)
    rows = [list(row) for row in zip(*cells, strict=True)]
    return kind, laid_out(rng, layout, rows, columns["T"]), right, layout


def laid_out(rng, layout, rows, temperature):
    head, body, half = rows[0], rows[1:], len(rows) // 2
    unit = "°C" if temperature.zero else "K"
    states = [[f"T = {temperature.numbers[i]:f} {unit}"] for i in (0, half)]
    if layout == "side by side":
        return [head * 2, *(a + b for a, b in zip(body[:half], body[half:], strict=True))]
    if layout == "statistics":
        label = rng.choice(["Mean", "Average", "SD", "Std. dev.", "Max"])
        return [["No.", *head], *([str(i + 1), *x] for i, x in enumerate(body)), [label, *body[1]]]
    if layout == "title":
        return [[f"Table 2. Densities at {states[0][0]}"], *(row[1:] for row in rows)]
    if layout == "blocks":
        body = [row[1:] for row in body]
        again = [head[1:]] * rng.randint(0, 1)
        if again:
            return [states[0], *again, *body[:half], states[1], *again, *body[half:]]
        return [head[1:], states[0], *body[:half], states[1], *body[half:]]
    if layout == "T once":
        return [head, *([row[0] * (i % half == 0), *row[1:]] for i, row in enumerate(body))]
    return [["Table 1. Results of this work"]] * rng.randint(0, 1) + rows


def save(rows, delimiter, path):
    if delimiter == "xlsx":
        book = openpyxl.Workbook()
        for row in rows:
            book.active.append([as_cell(text) for text in row])
        book.save(path)
    elif delimiter == " ":
        width = max(len(text) for row in rows if len(row) > 1 for text in row) + 3
        lines = ("".join(text.ljust(width) for text in row).rstrip() for row in rows)
        path.write_text("\n".join(lines) + "\n", encoding="utf-8")
    else:
        path.write_text("".join(delimiter.join(row) + "\n" for row in rows), encoding="utf-8")


def as_cell(text):
    try:
        return float(text)
    except ValueError:
        return text or None


def outcome(seed, folder):
    """Return the layout, and whether the table was read. A wrong value fails the test."""
    rng = random.Random(seed)
    delimiter = rng.choice([",", ";", "\t", " ", "xlsx"])
    kind, rows, right, layout = table(rng, comma=delimiter == ";" and rng.random() < 0.5)
    path = folder / ("table.xlsx" if delimiter == "xlsx" else "table.txt")
    save(rows, delimiter, path)
    shown = f"seed {seed}, delimiter {delimiter!r}\n" + "\n".join(map(str, rows))
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            tables = wb.read(path, molar_mass="50 g/mol").tables
    except InputError as error:
        if path.name not in str(error):  # a refusal names its place
            raise
        return layout, False
    assert [frame.attrs["kind"] for frame in tables] == [kind], shown
    frame = tables[0].rename(columns=lambda header: header.partition(" [")[0])
    assert set(right) <= set(frame), shown
    frame = frame.sort_values(list(KINDS[kind]))
    for name, expected in right.items():
        assert frame[name].to_numpy() == pytest.approx(expected, rel=1e-9, abs=0), shown
    return layout, True


def test_a_random_table_gives_its_si_values_or_is_refused(tmp_path):
    read = {}
    for seed in range(ROUNDS):
        layout, was_read = outcome(seed, tmp_path)
        read.setdefault(layout, []).append(was_read)
    shares = {layout: np.mean(each) for layout, each in read.items()}
    assert len(shares) == 6
    assert min(shares.values()) > 0.9, shares  # refusing everything would prove nothing


def test_a_table_set_in_from_its_title_is_not_taken_to_lack_its_first_cells(tmp_path):
    rows = ["t/°C  p/bar  rho/(mol/L)", "11.5  12.5  13.5", "12.5  13.5", "13.5  14.5  12.5"]
    path = tmp_path / "table.txt"
    path.write_text("\n          ".join(["Run 2", *rows]), encoding="utf-8")
    with pytest.raises(InputError, match="line 4"):
        wb.read(path)
