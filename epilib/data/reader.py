"""read_cases: a file to cells, cells to a layout, one region's rows to running totals."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from itertools import islice
from typing import Any

import pandas as pd

from . import layout, names, regions
from .cells import load, read_table
from .layout import Counts
from .numerals import read_numbers
from .totals import accumulate, looks_cumulative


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
            read = _Reading(found, decimal, table.separator, notes).totals(region, said)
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


class _Reading:
    """Takes running totals out of one file, adding to `notes` each decision made."""

    def __init__(self, found: layout.Layout, decimal: str | None, separator: str, notes: list[str]):
        if found.labels.index.empty:
            raise ValueError("There are no counts under the header.")
        self.labels = regions.fill_merged_cells(found.labels, notes)
        self.places = regions.place_columns(self.labels)
        self.counts, self.decimal, self.separator, self.notes = (
            found.counts,
            decimal,
            separator,
            notes,
        )

    def totals(self, region: regions.Region, said: dict[str, bool]) -> dict[str, pd.Series]:
        rows = regions.select(self.labels, region, self.notes)
        tables = {}
        for name, counts in self.counts.items():
            parts = self._parts(counts, rows, self.notes)
            if parts.empty:
                self.notes.append(f"{name.title()}: left out, as {counts.origin} is blank.")
                continue
            tables[name] = parts = regions.without_totals(parts, self.notes)
            if parts.shape[1] > 1:
                added = names.listing((next(filter(None, p[::-1]), "") for p in parts.columns), 3)
                self.notes.append(f"Added up {parts.shape[1]} places: {added}.")
        if not tables:
            raise ValueError("The counts are all blank. (If they are formulas, save it in Excel.)")

        totals = {}
        for name, parts in tables.items():
            counts = self.counts[name]
            cumulative, why = (
                (said[name], "as you said") if name in said else self._kind(name, tables)
            )
            if not cumulative:
                self._refuse_repeats(counts, rows)
            totals[name], remarks = accumulate(parts, cumulative)
            if cumulative and totals[name].min() < 0:
                raise ValueError(
                    f"The running total of {name} is negative on {totals[name].idxmin():%Y-%m-%d}. "
                    "Leave a missing figure blank, or pass cumulative=False for daily counts."
                )
            kind = "Cumulative" if cumulative else "New counts, summed from the first date"
            self.notes.append(f"{name.title()}: {counts.origin}. {kind} ({why}).")
            self.notes += [f"{name.title()}: {remark}" for remark in remarks]
        return totals

    def _parts(self, counts: Counts, rows: pd.DataFrame, notes: list[str]) -> pd.DataFrame:
        """The counts on these rows, with a row a date and a column a place."""
        records = counts.records(rows.index)
        if records.empty:
            return records
        records["count"], remark = read_numbers(records["text"], self.decimal, self.separator)
        notes += [remark] if remark else []
        records = records.dropna(subset="count")
        places = [_one_spelling(rows[name])[records.index] for name in self.places]
        keys = [records["date"], *(places or [pd.Series("", records.index)])]
        values = pd.Series(records["count"].to_numpy(), pd.MultiIndex.from_arrays(keys))
        repeats = values.index.duplicated()
        if repeats.any():
            whole = pd.concat([rows.loc[records.index], records[["date", "count"]]], axis=1)
            clashes = repeats & ~whole.duplicated().to_numpy()
            if clashes.any():
                lines = records.index[values.index.isin([values.index[clashes.argmax()]])]
                raise ValueError(_clash(rows.loc[lines], values.index[clashes.argmax()][0]))
            notes.append(
                f"Skipped, as a repeat: line {names.listing(records.index[repeats].unique())}."
            )
        parts = values[~repeats].unstack(list(range(1, len(keys)))).sort_index()
        parts.columns = pd.MultiIndex.from_frame(parts.columns.to_frame())
        return parts

    def _refuse_repeats(self, counts: Counts, rows: pd.DataFrame) -> None:
        """A repeated running total is harmless, but a repeated daily count may be more people."""
        records = counts.records(rows.index).query("text != ''")
        keys = pd.concat([records["date"], rows.loc[records.index, self.places]], axis=1)
        if (repeats := keys[keys.duplicated()]).size:
            raise ValueError(
                f"Line {repeats.index[0]} repeats the new counts of {repeats.iloc[0, 0]:%Y-%m-%d}. "
                "Delete it if it is a copy, or add the two together."
            )

    def _kind(self, name: str, tables: dict[str, pd.DataFrame]) -> tuple[bool, str]:
        """Whether a series is cumulative, and on what evidence."""
        counts, parts = self.counts[name], tables[name]
        by_name, by_shape = names.says_cumulative(counts.label), _shape(parts)
        if by_name is not None and not (by_name and by_shape is False):
            return by_name, "going by its name"
        if by_name is None:
            if not parts.any(axis=None):
                return True, "all zero"
            if by_shape is not None:
                habit = "climbs steadily" if by_shape else "rises and falls"
                return by_shape, f"it {habit}; if not, pass cumulative={not by_shape}"
            # A short or quiet series says little, but one file keeps to one convention.
            for witnesses, verdicts in self._witnesses(name, tables):
                if len(verdicts := verdicts - {None}) == 1:
                    verdict = bool(verdicts.pop())
                    return verdict, f"like {witnesses}; if not, pass cumulative={not verdict}"
        raise ValueError(
            f"The {name} ({counts.origin}) could be running totals or new counts. Pass "
            f"cumulative=True or cumulative=False, or cumulative={ {name: True} } for these alone."
        )

    def _witnesses(
        self, name: str, tables: dict[str, pd.DataFrame]
    ) -> Iterator[tuple[str, set[bool | None]]]:
        verdicts = set()
        for _, rows in islice(self.labels.groupby(self.places) if self.places else (), 20):
            with suppress(ValueError):  # a flaw in another region's rows is not this one's problem
                verdicts.add(_shape(self._parts(self.counts[name], rows, [])))
        yield "the other regions", verdicts
        for other, parts in tables.items():
            steady = (tables[name].ffill().diff().fillna(0) >= 0).all(axis=None)
            unmarked = names.says_cumulative(self.counts[other].label) is None
            if other != name and unmarked and (steady or not _shape(parts)):
                yield f"the {other}", {_shape(parts)}


def _shape(parts: pd.DataFrame) -> bool | None:
    # The largest place alone: a sum would dip whenever one of them missed a report.
    return None if parts.empty else looks_cumulative(parts.iloc[:, parts.sum().argmax()])


def _one_spelling(places: pd.Series) -> pd.Series:
    first: dict[str, str] = {}
    return places.map({name: first.setdefault(names.fold(name), name) for name in places.unique()})


def _clash(rows: pd.DataFrame, day: pd.Timestamp) -> str:
    problem = f"Lines {names.listing(rows.index)} all give a count for {day:%Y-%m-%d}."
    differing = [name for name in rows.columns if rows[name].nunique() > 1]
    if not differing:
        return f"{problem} Keep one row for each date."
    column = max(differing, key=lambda name: any(map(str.isalpha, "".join(rows[name]))))
    return (
        f"{problem} They differ in {column!r}: {names.listing(rows[column].unique())}. "
        f"Keep one, or choose by adding {column!r} to region=, as in "
        f"region={ {column: rows[column].iloc[0]} }."
    )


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
