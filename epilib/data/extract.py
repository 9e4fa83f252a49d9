"""One region's running totals, taken out of a file whose layout is known."""

from collections.abc import Iterator
from contextlib import suppress
from itertools import islice

import pandas as pd

from . import layout, names, regions
from .layout import Counts
from .numerals import read_numbers
from .totals import accumulate, looks_cumulative


class Extractor:
    """Adds each decision that it makes to `notes`."""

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
                (said[name], "as stated") if name in said else self._kind(name, tables)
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
        places = [_one_spelling(rows[name])[records.index] for name in self.places]
        places = places or [pd.Series("", records.index)]
        numbers, remark = read_numbers(records["text"], places, self.decimal, self.separator)
        notes += [remark] if remark else []
        values = pd.Series(numbers, pd.MultiIndex.from_arrays([records["date"], *places])).dropna()
        records = records.assign(count=numbers).dropna(subset="count")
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
        parts = values[~repeats].unstack(list(range(1, len(places) + 1))).sort_index()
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
