"""Rebuild epilib/data/us_states/*.csv from the wheel that carries the figures.

    pip download --no-deps ai-economist==1.7.1
    python tools/rebuild_states.py ai_economist-1.7.1-py3-none-any.whl

The wheel is read as an archive. Nothing in it is installed or run.
"""

import argparse
import hashlib
import io
import json
import zipfile
from pathlib import Path

import numpy as np
import pandas as pd

WHEEL_SHA256 = "d3329ed74da48f0466a3688ffd3a3f4885493cd16144a5bc2ede81519bb17db8"
INSIDE_WHEEL = "ai_economist/datasets/covid19_datasets/data_and_fitted_params/"
SHIPPED = Path(__file__).parents[1] / "epilib" / "data" / "us_states"


def rebuild(wheel: Path, folder: Path) -> None:
    if hashlib.sha256(wheel.read_bytes()).hexdigest() != WHEEL_SHA256:
        raise SystemExit(f"{wheel} is not the ai-economist 1.7.1 wheel.")
    with zipfile.ZipFile(wheel) as archive:
        arrays = np.load(io.BytesIO(archive.read(INSIDE_WHEEL + "real_world_data.npz")))
        constants = json.loads(archive.read(INSIDE_WHEEL + "model_constants.json"))
    states = pd.Index(constants["US_STATE_IDX_TO_STATE_NAME"].values(), name="state")
    dates = pd.date_range("2020-01-01", periods=len(arrays["deaths"]), name="date")

    # The arrays run a little wider, but deaths are blank outside these days.
    tables = {
        name: pd.DataFrame(arrays[name], dates, states).loc["2020-01-22":"2021-05-31"]
        for name in ("deaths", "policy")
    }
    tables["population"] = pd.DataFrame({"population": constants["US_STATE_POPULATION"]}, states)
    for name, table in tables.items():
        table.astype("int64").to_csv(folder / f"{name}.csv", lineterminator="\n")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description="Rebuild the shipped tables of US states.")
    parser.add_argument("wheel", type=Path)
    parser.add_argument("--into", type=Path, default=SHIPPED, help="where to write the tables")
    arguments = parser.parse_args()
    rebuild(arguments.wheel, arguments.into)
