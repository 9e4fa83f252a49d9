"""Which cells are dates and which are counts, whether the dates run down or across."""

import re
from dataclasses import dataclass

import pandas as pd

from . import names
from .dates import read_dates, readings
from .numerals import is_number


@dataclass
class Counts:
    """Where one series lies. The table and the dates are indexed by line of the file."""

    label: str  # the name of its column or row, if it has one
    origin: str  # for the report
    texts: pd.DataFrame
    dates: pd.Series | pd.DatetimeIndex  # one a row, or one a column

    def records(self, lines: pd.Index) -> pd.DataFrame:
        """A row for each cell on these lines: its `date` and its `text`."""
        texts = self.texts[self.texts.index.isin(lines)]
        if isinstance(self.dates, pd.Series):
            return pd.DataFrame({"date": self.dates[texts.index], "text": texts.iloc[:, 0]})
        dates = self.dates.to_numpy()[None].repeat(len(texts), axis=0)
        return pd.DataFrame(
            {"date": dates.ravel(), "text": texts.to_numpy().ravel()},
            texts.index.repeat(texts.shape[1]),
        )


@dataclass
class Layout:
    labels: pd.DataFrame  # the rows that hold data, without their dates and counts
    counts: dict[str, Counts]
    notes: list[str]


def dates_run_across(cells: pd.DataFrame) -> bool:
    return sum(bool(readings(name)) for name in cells.columns) > 1


def across(
    cells: pd.DataFrame, file: str, wanted: dict[str, str | None], day_first: bool | None
) -> Layout:
    """`wanted` maps each series to the name that the user gave its rows, if any."""
    dates, how = read_dates(cells.columns, day_first)
    first, *_, last = (cells.columns.get_loc(name) for name in dates)
    for position, name in enumerate(cells.columns[first:], first):
        like_a_date = re.match(r"\d+\W\w+\W\d", name)
        if name not in dates and (like_a_date or position < last) and cells[name].any():
            raise ValueError(f"The heading {name!r} is repeated or is not a date. Correct it.")
    cells = cells[(cells[list(dates)].to_numpy() != "").any(axis=1)]
    labels, texts = cells.drop(columns=list(dates)), cells[list(dates)]
    days, notes = pd.DatetimeIndex(list(dates.values())), [f"Dates: across the top{how}."]

    counts = {}
    for column in labels:  # one of them may say what each row counts
        for series, given in wanted.items():
            if label := _choose(list(labels[column].unique()), series, given, None):
                rows = texts[labels[column] == label]
                counts[series] = Counts(label, f"rows marked {label!r}", rows, days)
        if counts:
            return Layout(labels.drop(columns=column), counts, notes)
    if given := next(filter(None, wanted.values()), None):
        raise ValueError(
            f"The dates run across, and no row is marked {given!r}. "
            'If the whole file is one series, pass series="cases" or series="deaths" instead.'
        )
    held, why = list(wanted), "as stated"
    if len(held) > 1:
        held, why = names.series_mentioned(file), "going by the file's name"
    if len(held) != 1:
        raise ValueError('Nothing says what it counts. Pass series="cases" or series="deaths".')
    return Layout(labels, {held[0]: Counts("", f"the whole table, {why}", texts, days)}, notes)


def down(
    cells: pd.DataFrame,
    date: str | None,
    wanted: dict[str, str | None],
    cumulative: dict[str, bool],
    day_first: bool | None,
) -> Layout:
    """`wanted` maps each series to the name that the user gave its column, if any."""
    given = {s: names.find_column(name, cells.columns) for s, name in wanted.items() if name}
    free = [name for name in cells.columns if name not in given.values()]
    columns = {
        series: column
        for series in wanted
        if (column := given.get(series) or _choose(free, series, None, cumulative.get(series)))
    }
    if not columns:
        raise ValueError(
            f"No column is plainly {' or '.join(wanted)}. Pass cases= or deaths= to name one of "
            f"{names.listing(cells.columns, 60)}."
        )
    free = [name for name in free if name not in columns.values()]
    date_columns = [names.find_column(date, cells.columns)] if date else _date_columns(cells[free])
    written = cells[date_columns[0]]
    for column in date_columns[1:]:
        written = written + "-" + cells[column]
    known, how = read_dates(written.unique(), day_first)
    dated = written.isin(list(known))
    notes = [f"Dates: column {names.listing(date_columns)}{how}."]
    if not dated.all():
        _refuse_lost_counts(cells.loc[~dated, list(columns.values())], written, dated)
        notes.append(f"Skipped, having no date: line {names.listing(cells.index[~dated])}.")
        cells, written = cells[dated], written[dated]
    dates = written.map({text: pd.Timestamp(day) for text, day in known.items()})
    counts = {s: Counts(c, f"column {c!r}", cells[[c]], dates) for s, c in columns.items()}
    return Layout(cells.drop(columns=[*date_columns, *columns.values()]), counts, notes)


def _choose(labels: list[str], series: str, given: str | None, kind: bool | None) -> str | None:
    if given:
        return next((label for label in labels if names.fold(label) == names.fold(given)), None)
    # Running totals come first: they include what happened before the file begins.
    for said in (False, None, True) if kind is False else (True, None, False):
        found = [
            n for n in labels if names.is_count(n, series) and names.says_cumulative(n) is said
        ]
        if len(found) > 1:
            raise ValueError(f"The {series} could be {names.listing(found)}. Name one: {series}=.")
        if found:
            return found[0]
    return None


def _date_columns(cells: pd.DataFrame) -> list[str]:
    def holds_dates(name: str) -> bool:
        texts = [text for text in cells[name].iloc[:50] if text]
        # A plain number is a date only under a heading that says so.
        found = [t for t in texts if readings(t) and (names.says_date(name) or not is_number(t))]
        return 2 * len(found) >= len(texts) > 0 or (bool(found) and names.says_date(name))

    found = list(filter(holds_dates, cells.columns))
    found = [name for name in found if names.fold(name) == "date"] or found
    if len(found) > 1:
        raise ValueError(f"The dates could be {names.listing(found)}. Name one with date=.")
    parts = [n for part in ("year", "month", "day") for n in cells if names.fold(n) == part]
    if not found and len(parts) != 3:
        raise ValueError(
            "No column holds calendar dates with a year, such as 2020-03-31. Add one, or name it "
            f"with date=. The first row has {names.listing(cells.iloc[0])}."
        )
    return found or parts


def _refuse_lost_counts(counts: pd.DataFrame, written: pd.Series, dated: pd.Series) -> None:
    """A row without a date may be a note or a total, but never a day's figures."""
    if not dated.any():
        raise ValueError(f"{written.iloc[0]!r} is not a date such as 2020-03-31. Check date=.")
    last = written.index[dated][-1]
    for line, *texts in counts.itertuples():
        text = written[line]
        footer = names.says_total(text) or (line > last and not re.search(r"\d", text))
        if not footer and any(map(is_number, texts)):
            raise ValueError(f"{text[:40]!r} on line {line} is not a date. Correct or delete it.")
