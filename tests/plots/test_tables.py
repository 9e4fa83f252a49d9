from datetime import date

import numpy as np
import pandas as pd
import pytest

import epilib as ep


def test_decimals_are_rounded_and_whole_numbers_are_not():
    row = {"a": 11_836_292.4, "b": 11_836_292, "c": np.float64(0.153931), "d": date(2020, 1, 5)}
    assert repr(ep.table([row])).splitlines()[1].split("  ") == [
        "11,840,000",
        "11,836,292",
        "0.1539",
        "5 Jan 2020",
    ]


def test_a_frame_keeps_its_index_and_blanks_its_gaps():
    frame = pd.DataFrame({"x": [1.0, np.nan]}, pd.Index(["p", "q"], name="who"))
    assert repr(ep.table(frame)).split() == ["who", "x", "p", "1", "q"]


def test_text_stays_text():
    html = ep.table([{"<b>": "<script>"}])._repr_html_()
    assert "<script>" not in html and "<b>" not in html and "&lt;script&gt;" in html


def test_rows_must_be_dicts():
    with pytest.raises(TypeError, match="list of dicts"):
        ep.table([[1, 2]])
