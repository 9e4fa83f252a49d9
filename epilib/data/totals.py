"""Tell daily counts from running totals, and turn either into running totals."""

import numpy as np
import pandas as pd

# Daily counts can climb for a week by chance; a fortnight without a dip is a running total.
CONVINCING_RISES = 14


def looks_cumulative(counts: pd.Series) -> bool | None:
    """Judge counts, in order of date, by their shape. None if they could be either."""
    values = counts.dropna().to_numpy()
    steps = np.diff(values)
    rises, falls = steps[steps > 0], -steps[steps < 0]
    if len(rises) >= CONVINCING_RISES and len(falls) <= len(rises) / 10:
        # A smooth daily curve also climbs steadily, until it turns over.
        accelerating = (np.diff(steps) >= -1).all() and steps[-1] > 2 * np.median(steps)
        turning = (steps[-2:] < 0).all()
        if not accelerating and not turning and falls.sum() <= rises.sum() / 5:
            return True
    if len(falls) >= max(2, len(rises) / 4) and falls.sum() >= max(rises.sum(), values.max()) / 5:
        # Running totals with 0 typed for "no report" fall often too.
        reported = np.diff(values[values != 0])
        return None if (reported >= 0).all() and (reported > 0).sum() > 2 else False
    return None


def accumulate(parts: pd.DataFrame, cumulative: bool) -> tuple[pd.Series, list[str]]:
    """The running total of all the columns of `parts`, and remarks on gaps and corrections."""
    parts, notes = parts.dropna(how="all"), []
    spacing = np.diff(parts.index) / np.timedelta64(1, "D")
    if len(spacing) and spacing.max() > max(366, 10 * np.median(spacing)):
        before, after = parts.index[spacing.argmax() :][:2]
        raise ValueError(
            f"The dates jump from {before:%Y-%m-%d} to {after:%Y-%m-%d}. "
            "Correct the year, or keep one period in the file."
        )
    if len(spacing) and np.median(spacing) >= 6:
        # Filling in would invent days on which nobody fell ill.
        notes.append(f"Reports are about {np.median(spacing):g} days apart, and were left so.")
    else:
        parts = parts.asfreq("D")
    gaps = parts.index[(parts.isna() & parts.notna().cummax()).any(axis=1)]
    if len(gaps):
        whose = " from some places" if parts.shape[1] > 1 else ""
        notes.append(
            f"No figure{whose} on {_count(len(gaps), 'day')}, first on {gaps[0]:%Y-%m-%d}: "
            "the total was carried forward."
        )
    if late := int(parts.iloc[0].isna().sum()):
        notes.append(f"Counted {_count(late, 'place')} as 0 before the first report from there.")
    total = parts.ffill().sum(axis=1) if cumulative else parts.sum(axis=1).cumsum()
    steps = total.diff()
    if falls := int((steps < 0).sum()):
        notes.append(
            f"Kept {_count(falls, 'negative correction')}; the largest is "
            f"{steps.min():,.10g} on {steps.idxmin():%Y-%m-%d}."
        )
    if (total % 1 != 0).any():
        notes.append("Some are not whole numbers: check that these are counts, not rates.")
    return total, notes


def _count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'s' * (number != 1)}"
