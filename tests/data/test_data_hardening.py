"""Limits, round trips through any dialect and unit, and fuzzing."""

import contextlib
import csv
import io
import os
import random
import tracemalloc

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from openpyxl import Workbook

from workbench.data import (
    ReadOptions,
    append_rows,
    limits,
    read,
    read_authors,
    read_columns,
    read_dataset,
)
from workbench.errors import InputError

ROUNDS = int(os.environ.get("WORKBENCH_FUZZ_ROUNDS", "400"))
TEMPERATURES = {"K": (1, 0), "°C": (1, 273.15), "degF": (1 / 1.8, 459.67 / 1.8)}
PRESSURES = {"Pa": 1, "kPa": 1e3, "MPa": 1e6, "bar": 1e5, "atm": 101325, "Torr": 101325 / 760}
DENSITIES = {"mol/L": 1e3, "kg/m3": 25, "g cm-3": 25e3, "kmol/m³": 1e3}
TABLES = [
    "# run\nauthor_id,weight,T [K],P [kPa],u_P [%],scale,note\n"
    "7,1,200.5,217.25,1,IPTS-48,a\n8,,250,1301.5,,,\n",
    "compound;SMILES;t/°C;rhoL (kg/m3);rhoV (kg/m3);U(rhoL) [%];M [g/mol]\n"
    "a;CC;20,5;340;85;1;30\nb;O;1;999;0,005;1;18\n",
    "T V phase w\nK L/mol - m/s\n200 0.05 liquid 900\n210 2 vapor 200\n",
    "x\ty\tu_y\tT [K]\tH/T [J/mol/K]\tCp0 [J/g/K]\tformula\n1\t2\t1\t300\t4\t5\tC2H6\n",
]
XML = (
    '<?xml version="1.0"?><DataReport>'
    "<Citation><sAuthor>A, B.</sAuthor><yrPubYr>2001</yrPubYr></Citation>"
    "<Compound><nCompIndex>1</nCompIndex><sFormulaMolec>C2H6</sFormulaMolec></Compound>"
    "<PureOrMixtureData><Component><nCompIndex>1</nCompIndex></Component><Property>"
    "<ePropName>Mass density, kg/m3</ePropName>"
    "<PropPhaseID><ePropPhase>Liquid</ePropPhase></PropPhaseID>"
    "<PropUncertainty><nUncertLevOfConfid>95</nUncertLevOfConfid></PropUncertainty></Property>"
    "<PhaseID><ePhase>Gas</ePhase></PhaseID>"
    "<Variable><VariableID><VariableType><e>Temperature, K</e>"
    "</VariableType></VariableID></Variable><NumValues><VariableValue><nVarValue>200</nVarValue>"
    "</VariableValue><PropertyValue><nPropValue>520</nPropValue><PropUncertainty><nExpandUncertValue>1"
    "</nExpandUncertValue></PropUncertainty></PropertyValue></NumValues>"
    "</PureOrMixtureData></DataReport>"
)
SPLINTERS = [
    *',;\t "\n\r#%[]()/_-.0^±²\0\ufeff|=', "", "", "1e308", "-1", "nan", "inf",
    "1e-320", "T", "P", "rho", "V",
    "u_", "Z", "phase", "solid", "weight", "k=0", "line", "source", "[K]",
    "Crystal", "Pressure, kPa", "Critical molar volume, m3/mol", "Specific volume, m3/kg", "٣",
]  # fmt: skip


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    return tmp_path_factory.mktemp("data") / "vapor_pressure.csv"


def workbook():
    book, buffer = Workbook(), io.BytesIO()
    for row in (["T [K]", "P [kPa]"], [200, 217], [250, 1301]):
        book.active.append(row)
    book.save(buffer)
    return buffer.getvalue()


@settings(max_examples=120, derandomize=True, deadline=None, database=None)
@given(
    rows=st.lists(
        st.tuples(
            st.floats(20, 900),
            st.floats(1e-6, 1e9),
            st.floats(1e-6, 6e4),
            st.text('aé ,;"#', max_size=5),
        ),
        min_size=1,
        max_size=5,
    ),
    units=st.tuples(
        *(st.sampled_from(list(known)) for known in (TEMPERATURES, PRESSURES, DENSITIES))
    ),
    style=st.sampled_from(["{} [{}]", "{} ({})", "{}/({})", "{}, {}", "{} in {}"]),
    delimiter=st.sampled_from(",;\t|"),
    decimal=st.sampled_from(".,"),
    number=st.sampled_from([".16e", ".16E", "#.17g"]),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]),
    newline=st.sampled_from(["\n", "\r\n", "\r"]),
)
def test_a_table_survives_any_dialect_and_unit(
    path, rows, units, style, delimiter, decimal, number, encoding, newline
):
    buffer = io.StringIO()
    writer = csv.writer(buffer, delimiter=delimiter, lineterminator=newline)
    writer.writerow([*map(style.format, ("T", "P", "rho"), units), "note"])
    (size, zero), pascals, moles = TEMPERATURES[units[0]], PRESSURES[units[1]], DENSITIES[units[2]]
    for T, P, rho, note in rows:
        cells = (format(x, number) for x in ((T - zero) / size, P / pascals, rho / moles))
        writer.writerow([*(cell.replace(".", decimal) for cell in cells), note])
    path.write_bytes(buffer.getvalue().encode(encoding))
    (table,) = read(path, ReadOptions(molar_mass=0.04)).tables
    kept = path.with_name("pvt.csv")
    kept.write_text(append_rows("T [degF],P [psia],rho [lb/ft3]\n", table, 0.04), encoding="utf-8")
    for result in (table, read_dataset(kept, molar_mass=0.04)):
        for place, name in enumerate(("T", "P", "rho")):
            assert result.columns[name] == pytest.approx([row[place] for row in rows], rel=1e-13)
        assert list(result.columns["note"]) == [row[3].strip() for row in rows]


def mutated(text, chance):
    for _ in range(chance.randint(1, 4)):
        at = chance.randrange(len(text) + 1)
        text = text[:at] + chance.choice(SPLINTERS) + text[at + chance.choice([0, 1, 1, 3, 9]) :]
    return text


def outcomes(path):
    """Run every reader. Anything but a result or an InputError fails the test."""
    options = ReadOptions(molar_mass=0.03, target_scale="ITS-90")
    count = 0
    for attempt in (
        lambda: [append_rows("", table, 0.03) for table in read(path, options).tables],
        lambda: read(path, ReadOptions(columns="T [K],-,B [L/mol],u_B [%]")),
        lambda: read_columns(path, names=["x", "y", "T"]),
        lambda: read_dataset(path),
        lambda: read_authors(path),
    ):
        with contextlib.suppress(InputError):
            attempt()
            count += 1
    return count


def test_fuzzed_tables_give_a_result_or_an_input_error(path):
    chance, results = random.Random(1), 0
    for _ in range(ROUNDS):
        path.write_bytes(mutated(chance.choice(TABLES), chance).encode())
        results += outcomes(path)
    assert results > ROUNDS / 10


def test_fuzzed_thermoml_gives_a_result_or_an_input_error(path):
    chance, results = random.Random(2), 0
    for _ in range(ROUNDS // 2):
        parts = XML.replace(">", ">\1").replace("<", "\1<").split("\1")
        texts = [i for i, part in enumerate(parts) if part and part[0] != "<"]
        for i in chance.sample(texts, 2):
            parts[i] = chance.choice([mutated(parts[i], chance), chance.choice(SPLINTERS)])
        text = "".join(parts)
        path.write_bytes((text if chance.random() < 0.8 else mutated(text, chance)).encode())
        results += outcomes(path)
    assert results > ROUNDS / 10


def test_fuzzed_bytes_give_a_result_or_an_input_error(path):
    chance, results = random.Random(3), 0
    seeds = [workbook(), TABLES[0].encode("utf-16"), TABLES[1].encode("cp1252")]
    for _ in range(ROUNDS // 5):
        raw = bytearray(chance.choice(seeds))
        for _ in range(chance.randint(1, 3)):
            raw[chance.randrange(len(raw))] = chance.randrange(256)
        path.write_bytes(raw)
        results += outcomes(path)
    assert results


@pytest.mark.parametrize(
    ("limit", "value", "content", "words"),
    [
        ("MAX_FILE_BYTES", 20, TABLES[0], "larger than"),
        ("MAX_ROWS", 1, TABLES[0], "more than 1 rows"),
        ("MAX_LINE_LENGTH", 30, TABLES[0], "line 2 is longer"),
        ("MAX_COLUMNS", 3, TABLES[0], "more than 3 columns"),
        ("MAX_COMPOUNDS", 1, TABLES[1], "more than 1 compounds"),
        ("MAX_XML_BYTES", 100, XML, "larger than"),
        ("MAX_XML_ELEMENTS", 10, XML, "more than 10 elements"),
        ("MAX_XML_DEPTH", 3, XML, "more than 3 deep"),
        ("MAX_XLSX_BYTES", 6000, None, "unpacks to more than"),
        ("MAX_XLSX_CELLS", 4, None, "more than 4 cells"),
    ],
    ids=lambda value: str(value)[:16],
)
def test_past_a_limit_a_file_is_refused(path, monkeypatch, limit, value, content, words):
    path.write_bytes(content.encode() if content else workbook())
    assert read(path).tables
    monkeypatch.setattr(limits, limit, value)
    with pytest.raises(InputError, match=words):
        read(path)


def test_xml_entities_are_never_expanded(path):
    path.write_text(
        '<?xml version="1.0"?><!DOCTYPE d [<!ENTITY a "aa">]><DataReport>&a;</DataReport>'
    )
    with pytest.raises(InputError, match="entities"):
        read(path)


def test_memory_stays_under_400_bytes_a_row(path):
    count = 30_000
    rows = (f"{i % 9},1,{100 + i / 1e3:.4f},{1 + i / 7:.6f},0.01\n" for i in range(count))
    path.write_text("author_id,weight,T [K],P [kPa],u_P [kPa]\n" + "".join(rows))
    tracemalloc.start()
    try:
        (table,) = read(path).tables
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert list(table.columns["line"][[0, -1]]) == [2, count + 1]
    assert peak < 400 * count
