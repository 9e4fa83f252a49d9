"""read_cases: a file to cells, cells to a layout, one region's rows to running totals."""

from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd

from . import layout, names, regions
from .cells import load, read_table
from .extract import Extractor


def read_cases(
    source: Any,
    region: regions.Region = None,
    date: str | None = None,
    cases: str | None = None,
    deaths: str | None = None,
    *,
    series: str | Sequence[str] | None = None,
    cumulative: bool | Mapping[str, bool] | None = None,
    day_first: bool | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
    quiet: bool = False,
) -> pd.DataFrame:
    """Read cumulative `cases` and/or `deaths` by date from a CSV, TSV or xlsx file of up to 250 MB.

    It prints what it took each column to be, and keeps that text in `.attrs["report"]`.
    Where the file leaves a question open, a ValueError names the argument that settles it.

    source: a path, an open file, bytes or the `.value` of a FileUpload; or a list of two,
        one with cases and one with deaths.
    region: a name such as "Italy", or columns and values: {"state": "Ohio", "age": "all"}.
    date, cases, deaths: the names of those columns.
    series: "cases" or "deaths", if that is all there is to read; a list gives one for each file.
    cumulative: whether the file holds running totals; {"cases": False, "deaths": True} for a mix.
    day_first: whether 01/02/2020 is in February.
    decimal: the decimal mark, "." or ",".
    encoding, sheet: the code page of a text file, or the sheet of a workbook.
    quiet: print nothing.
    """
    sources = list(source) if isinstance(source, list | tuple) else [source]
    held = list(series) if isinstance(series, list | tuple) else [series] * len(sources)
    kinds = (
        cumulative if isinstance(cumulative, Mapping) else dict.fromkeys(names.SERIES, cumulative)
    )
    said = {name: kind for name, kind in kinds.items() if kind is not None}
    if not sources:
        raise ValueError("No file was given. If you meant to upload one, do so and run this again.")
    if len(held) != len(sources) or not {*held, *said} <= {None, *names.SERIES}:
        raise ValueError(
            'The series are "cases" and "deaths", and series= takes one for each file.'
        )
    if not {day_first, *said.values()} <= {None, True, False} or decimal not in (None, ".", ","):
        raise ValueError(
            'cumulative= and day_first= take True or False; decimal= takes "." or ",".'
        )
    said = {name: bool(kind) for name, kind in said.items()}
    given = {"cases": cases, "deaths": deaths}
    named = [date, cases, deaths, *(region if isinstance(region, Mapping) else ())]
    expected = {names.fold(str(name)) for name in named if name}

    totals: dict[str, pd.Series] = {}
    report = []
    for item, only in zip(sources, held, strict=True):
        file, content = load(item)
        notes: list[str] = []
        try:
            table = read_table(content, expected, encoding, sheet)
            notes += table.notes
            wanted = {name: given[name] for name in names.SERIES if only in (None, name)}
            if date is None and layout.dates_run_across(table.cells):
                found = layout.across(table.cells, file, wanted, day_first)
            else:
                found = layout.down(table.cells, date, wanted, said, day_first)
            notes += found.notes
            read = Extractor(found, decimal, table.separator, notes).totals(region, said)
            if twice := read.keys() & totals.keys():
                raise ValueError(
                    f"Both files hold {min(twice)}. Read them one at a time, "
                    'or say which gives which: series=["cases", "deaths"].'
                )
        except ValueError as error:
            hints = [note for note in notes if "encoding=" in note]
            raise ValueError(" ".join([f"Cannot read {file}. {error}", *hints])) from None
        totals |= read
        report += [f"Read {file}", *(f"  {note}" for note in dict.fromkeys(notes))]

    frame = _side_by_side(totals, report)
    frame.attrs["report"] = "\n".join(report)
    if not quiet:
        print(frame.attrs["report"])
    return frame


def _side_by_side(totals: dict[str, pd.Series], report: list[str]) -> pd.DataFrame:
    frame = pd.DataFrame({name: totals[name] for name in names.SERIES if name in totals})
    frame.index = pd.DatetimeIndex(frame.index, freq="infer", name="date").as_unit("us")
    report.append(f"{len(frame):,} dates, {frame.index[0]:%Y-%m-%d} to {frame.index[-1]:%Y-%m-%d}")
    for name in frame:
        if frame[name].hasnans:
            first, last = totals[name].index[[0, -1]]
            report.append(
                f"  {name.title()} are known on {len(totals[name]):,} of them, {first:%Y-%m-%d} to "
                f"{last:%Y-%m-%d}, and are NaN on the rest."
            )
        elif (frame[name] % 1 == 0).all() and frame[name].abs().max() < 2**53:
            frame[name] = frame[name].astype("int64")
    return frame
