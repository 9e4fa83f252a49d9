import base64
import re
from xml.etree import ElementTree

import pandas as pd
import pytest
from pytest import approx

import epilib as ep


def ramp(height, label="line"):
    panel = ep.Panel(label, label, xlim=(0, 1), ylim=(0, 10))
    panel.line([0, 1], [0, height], label)
    return ep.Scene([panel], {label: height}, table=lambda: pd.DataFrame({label: [height]}))


def curves(explorer):
    """Each curve's last point, as a share of the panel's width and height."""
    text = re.search("<svg.*</svg>", explorer._view.value)[0].replace("xlink:", "")
    [box] = ElementTree.fromstring(text).findall("svg")
    width, height = float(box.get("width")), float(box.get("height"))
    ends = [map(float, path.get("d").split("L")[-1].split(",")) for path in box.findall("path")]
    return [approx((x / width, 1 - y / height), abs=0.005) for x, y in ends]


def test_a_curve_lands_where_its_axes_say():
    explorer = ep.Explorer(ramp, {"height": ep.Slider(0, 10, value=5)})
    assert curves(explorer) == [(1, 0.5)]
    explorer.set(height=8)
    assert curves(explorer) == [(1, 0.8)]


def test_the_scale_follows_the_data_without_a_new_frame():
    def scene(height):
        panel = ep.Panel()
        panel.line([0, 1], [0, height])
        return ep.Scene([panel])

    explorer = ep.Explorer(scene, {"height": ep.Slider(0, 5e6, value=5)})
    explorer.set(height=3e6)
    numbers = re.findall('y="([^"]*)" text-anchor="end">([^<]*)', explorer._view.value)
    assert [text for _, text in numbers] == ["0", "1M", "2M", "3M"]
    top, height = re.search(
        '<svg x="[^"]*" y="([^"]*)".*?height="([^"]*)', explorer._view.value
    ).groups()
    assert curves(explorer) == [(1, 1 - (float(numbers[-1][0]) - 4.5 - float(top)) / float(height))]
    assert len(explorer._canvas._frames) == 1


def test_a_pinned_run_stays_until_reset():
    explorer = ep.Explorer(ramp, {"height": ep.Slider(0, 10, value=5)})
    explorer.pin()
    explorer.set(height=2)
    assert curves(explorer) == [(1, 0.5), (1, 0.2)]
    assert "was 5" in explorer._view.value
    explorer.reset()
    assert curves(explorer) == [(1, 0.5)]


def test_the_log_button():
    explorer = ep.Explorer(ramp, {"height": ep.Slider(0, 10, value=1)})
    explorer._log.value = True
    assert curves(explorer) == [(1, 0)]  # the axis now runs from 1 to 10


@pytest.mark.parametrize(
    "control, first, ends",
    [
        (ep.Slider(0.1, 1000, log=True), 10, (0.1, 1000)),
        (ep.Slider(0.001, 0.1, log=True, percent=True), 0.01, (0.001, 0.1)),
        (ep.Slider(0, 8, play=True), 4, (0, 8)),
        (ep.Slider(0, 14, 7, start_date="2020-03-01"), 7, (0, 14)),
        (ep.Choice([1, 2, 3], value=2), 2, (1, 3)),
        (True, True, (False, True)),
    ],
)
def test_each_kind_of_control_hands_over_its_value(control, first, ends):
    explorer = ep.Explorer(ramp, {"height": control})
    assert explorer.values["height"] == approx(first)
    for end in ends:
        explorer.set(height=end)
        assert explorer.values["height"] == approx(end) and explorer.error is None


def test_a_later_cell_cannot_cross_its_wires():
    notebook = {"ramp": ramp, "scale": 1}
    exec("def scaled(x): return scale * x\ndef scene(x): return ramp(scaled(x))", notebook)
    explorer = ep.Explorer(notebook["scene"], {"x": (0, 10)})
    notebook["scale"] = 100
    explorer.set(x=3)
    assert explorer.readouts == {"line": "3"}


def test_text_stays_text_in_the_plot_the_table_and_its_csv():
    label = '=1<img src="x">$^$'
    explorer = ep.Explorer(lambda height: ramp(height, label), {"height": (0, 10)}, alt=label)
    assert "<img" not in explorer._view.value and curves(explorer) == [(1, 0.5)]
    explorer._table.value = True
    assert "<img" not in explorer._view.value
    csv = base64.b64decode(re.search('base64,([^"]*)', explorer._view.value)[1]).decode()
    assert "'=1<img" in csv


def test_it_carries_a_picture_and_steady_text_for_when_there_is_no_kernel():
    data, _ = ep.Explorer(ramp, {"height": (0, 10)}, alt="A ramp.")._repr_mimebundle_()
    assert base64.b64decode(data["image/png"]).startswith(b"\x89PNG")
    assert data["text/plain"] == "Explorer: A ramp.\nheight = 5\nline: 5"


def test_setting_what_is_not_there_is_explained():
    explorer = ep.Explorer(ramp, {"height": (0, 10)})
    with pytest.raises(ValueError, match="Did you mean height"):
        explorer.set(hight=1)
    with pytest.raises(ValueError, match="runs from 0 to 10"):
        explorer.set(height=11)
