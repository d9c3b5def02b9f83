"""What a notebook shows of results, files and workspaces."""

import re

import pandas as pd
import pytest

import workbench as wb


def test_published_coefficients_stand_in_the_published_column():
    """NBSIR 79-1621, table 2: 80 points, RMS 0.186 %."""
    results = wb.current("n-butane", published=True)
    row = re.search(r"n-butane/vapor_pressure.*", results._repr_html_())[0]
    cells = [re.sub(r"<.*?>", "", cell) for cell in row.split("</td>")]
    assert cells[1:4] == ["80", "0.186", "–"]


def test_a_sound_vapor_density_is_not_judged_as_a_vapor_pressure():
    """Its slope is infinite at the critical point, as that of every real fluid is."""
    assert wb.fit("ethane/vapor_density").warnings == []


def test_resampling_displays_as_tables():
    result = wb.fit("ethane/vapor_pressure")
    assert "Bootstrap error" in result.bootstrap(4, progress=False)._repr_html_()
    held_out = result.validate(progress=False).set_index("author")
    included = result.by_author().set_index("author")["rms_percent"]
    assert held_out["rms_percent_in_fit"].to_dict() == pytest.approx(included.to_dict())


def test_reading_and_adding_show_what_was_assumed(tmp_path):
    frame = pd.DataFrame({"T [K]": [250.0], "P [kPa]": [218.0]})
    wb.init(tmp_path, "propane")
    for shown in (wb.read(frame), wb.add("propane", frame, author="<b>", workspace=tmp_path)):
        assert shown.notices
        assert shown._repr_html_().count("Notice: ") == len(shown.notices)
        assert "<b>" not in shown._repr_html_()
