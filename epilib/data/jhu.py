"""The global COVID-19 series of JHU CSSE, downloaded once and then kept."""

import csv
import os
from pathlib import Path

import pandas as pd
import pooch

from .reader import read_cases
from .regions import Region

ADDRESS = (
    "https://raw.githubusercontent.com/CSSEGISandData/COVID-19/master/"
    "csse_covid_19_data/csse_covid_19_time_series/"
)
FILES = ("time_series_covid19_confirmed_global.csv", "time_series_covid19_deaths_global.csv")
TIMEOUT_SECONDS = 15


def load_jhu(region: Region) -> pd.DataFrame:
    """Cumulative COVID-19 `cases` and `deaths` of a country or province, from 2020-01-22.

    The first call downloads 3 MB. Without internet, set the environment variable EPILIB_DATA
    to a folder that holds the two files. Raises OSError if they cannot be had.
    `.attrs["report"]` says which rows were used, and lists negative corrections.

    JHU CSSE COVID-19 Data, CC BY 4.0: Dong, Du and Gardner (2020), Lancet Inf. Dis. 20:533-534.
    """
    if folder := os.environ.get("EPILIB_DATA"):
        paths = [Path(folder).expanduser() / name for name in FILES]
        if missing := [path.name for path in paths if not _countries(path)]:
            raise FileNotFoundError(
                f"The folder named by EPILIB_DATA, {folder}, has no sound copy of "
                f"{' or '.join(missing)}. "
                "Copy the JHU files there, or unset EPILIB_DATA to download them."
            )
    else:
        paths = [_fetch(name) for name in FILES]
    return read_cases(paths, region, cumulative=True, day_first=False, quiet=True)


def _fetch(name: str) -> Path:
    cache = Path(pooch.os_cache("epilib"))
    if _is_whole(cache / name):
        return cache / name
    # pooch's log would advise pinning a hash, which a student cannot act on.
    log = pooch.get_logger()
    was_disabled, log.disabled = log.disabled, True
    try:
        (cache / name).unlink(missing_ok=True)
        return Path(pooch.retrieve(ADDRESS + name, None, name, cache, downloader=_download))
    except OSError as error:
        raise ConnectionError(
            f"Could not download the JHU data ({error}). Check your connection and try again. "
            f"Or put {' and '.join(FILES)}, from {ADDRESS}, in a folder, "
            "and set the environment variable EPILIB_DATA to that folder."
        ) from None
    finally:
        log.disabled = was_disabled


def _download(url: str, temporary: str, _: object) -> None:
    """pooch moves `temporary` into the cache only if this returns."""
    pooch.HTTPDownloader(True, chunk_size=65536, timeout=TIMEOUT_SECONDS)(url, temporary, None)
    if not _is_whole(Path(temporary)):
        raise ConnectionError("what arrived is cut short, or is an error or log-in page")


def _is_whole(path: Path) -> bool:
    """No hash is known for the publisher's files, so check their shape from corner to corner."""
    return {"Afghanistan", "US", "Zimbabwe"} <= _countries(path)


def _countries(path: Path) -> set[str]:
    """The countries in a JHU file; none if it is missing, ragged or something else altogether."""
    try:
        header, *rows = filter(None, csv.reader(path.read_text("utf-8-sig").splitlines()))
    except (OSError, ValueError, csv.Error):
        return set()
    sound = header[:4] == ["Province/State", "Country/Region", "Lat", "Long"] and all(
        len(row) == len(header) and row[-1].lstrip("-").isdigit() for row in rows
    )
    return {row[1] for row in rows} if sound else set()
