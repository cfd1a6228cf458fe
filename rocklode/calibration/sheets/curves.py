"""Whole stress–strain curves, of which only the peaks are strengths."""

import numpy as np

from rocklode.calibration.sheets.body import Rows
from rocklode.calibration.sheets.headings import ANGLES
from rocklode.calibration.sheets.layout import Layout
from rocklode.calibration.sheets.vocabulary import PROGRESS, in_english
from rocklode.errors import InputError
from rocklode.tables import Reading
from rocklode.tables.headings import folded, lines_text
from rocklode.tables.sheet import readings

FEWEST = 4  # rows of a curve; with no strain or time to go by, twice as many
LOW_START = 0.5  # share of its peak below which a curve starts, and repeated tests do not
LEVEL = 0.1  # share by which the end of a curve may vary, and still be its residual strength
DRIFT = 0.03  # share by which a pressure may wander from one row to the next


def peaks(layout: Layout, rows: Rows, reading: Reading, residual: bool = False) -> Rows:
    """The peak or `residual` end of each curve if the rows are curves, and otherwise the rows."""
    progress = _progress(layout, rows)
    deviator = rows.deviator
    runs = np.split(np.arange(len(rows)), np.flatnonzero(_breaks(rows, progress)) + 1)
    curves = [run for run in runs if _is_curve(deviator[run], None if progress is None else progress[run])]
    starts_low = any(deviator[run[0]] < LOW_START * deviator[run].max() for run in curves)
    if not starts_low or 2 * sum(map(len, curves)) < len(rows):
        return rows
    # All-round loading before a test has next to no deviator, and what is left after failure does not rise.
    curves = [
        run for run in curves if deviator[run].max() > max(0.02 * deviator.max(), 1.1 * deviator[run[0]])
    ]
    if not curves:
        return rows
    if residual:
        return _ends(rows, curves, reading)
    tops = [run[deviator[run].argmax()] for run in curves]
    reading.used.append(f"the peaks of {len(tops)} curves")
    reading.doubts.append(
        f"the {len(rows):,} rows are taken as {len(tops)} stress–strain curves, and only their peaks are "
        f"fitted: {lines_text(rows.lines[tops].tolist())}"
    )
    if len(stray := np.setdiff1d(np.arange(len(rows)), np.concatenate(curves))):
        reading.doubts.append(f"left out {lines_text(rows.lines[stray].tolist())}, as part of no curve")
    if rising := [rows.lines[top] for top, run in zip(tops, curves, strict=True) if top == run[-1]]:
        reading.doubts.append(f"a curve ends while still rising, on {lines_text(rising)}: was that failure?")
    return rows.select(tops)


def _ends(rows: Rows, curves: list[np.ndarray], reading: Reading) -> Rows:
    """Where each curve has levelled off after its peak: the median of the last quarter of that branch."""
    deviator, ends, unsettled = rows.deviator, [], []
    for run in curves:
        branch = run[deviator[run].argmax() + 1 :]
        tail = branch[-max(len(branch) // 4, 2) :]
        if len(tail) > 1 and np.ptp(deviator[tail]) <= LEVEL * deviator[tail].max():
            ends.append(tail[deviator[tail].argsort()[len(tail) // 2]])
        else:
            unsettled.append(rows.lines[run[-1]])
    if not ends:
        raise InputError(
            "no curve levels off after its peak: give the residual strengths in a table of their own"
        )
    reading.used.append(f"the level ends of {len(ends)} curves, on {lines_text(rows.lines[ends].tolist())}")
    if unsettled:
        reading.doubts.append(
            f"left out the curves that end on {lines_text(unsettled)}, before they level off"
        )
    return rows.select(ends)


def _progress(layout: Layout, rows: Rows) -> np.ndarray | None:
    """The first column of strain, displacement or time."""
    for column in layout.spare:
        if PROGRESS.search(in_english(folded(layout.table.heading(column).text.replace("_", " ")))):
            values = [next(iter(readings(cell).values()), np.nan) for cell in rows.labels[column]]
            if np.isfinite(values).all():
                return np.abs(values)
    return None


def _breaks(rows: Rows, progress: np.ndarray | None) -> np.ndarray:
    """Where a new test begins: a pressure jumps, a label changes, or the loading starts again."""
    from scipy.ndimage import median_filter

    breaks = np.zeros(len(rows) - 1, bool)
    for role in ("sigma2", "sigma3"):
        # A running median keeps a step, and hides the surge when a specimen breaks.
        pressure = median_filter(rows.values[role], 1 + 2 * min(len(rows) // 60, 10), mode="nearest")
        noise = DRIFT * np.maximum(abs(pressure[1:]), 0.1 * abs(pressure).max())
        breaks |= abs(np.diff(pressure)) > np.maximum(noise, 1e-3 * rows.deviator.max())
    for column in (*rows.labels.values(), *(rows.values[role] for role in ANGLES if role in rows.values)):
        changes = column[1:] != column[:-1]
        # A name holds for a whole curve, and a measurement that seldom changes is no name.
        is_name = column.dtype != object or not any(
            "." in cell or "," in cell for cell in set(column) if readings(cell)
        )
        if is_name and FEWEST * (changes.sum() + 1) <= len(rows) and changes.sum() < 2 * len(set(column)):
            breaks |= changes
    gauge = rows.deviator if progress is None else progress
    return breaks | (gauge[1:] < (0.4 if progress is None else 0.3) * gauge[:-1]) & _rises_again(
        rows.deviator
    )


def _rises_again(deviator: np.ndarray) -> np.ndarray:
    """Whether the load after each step doubles within the rows that follow, as it does not past a peak."""
    return np.maximum.accumulate(deviator[::-1])[::-1][1:] > 2 * deviator[1:]


def _is_curve(deviator: np.ndarray, progress: np.ndarray | None) -> bool:
    if progress is not None:
        return len(deviator) >= FEWEST and bool((np.diff(progress) >= 0).mean() >= 0.7)
    rise = np.diff(deviator[: deviator.argmax() + 1])
    return len(deviator) >= 2 * FEWEST - 2 and len(rise) >= 3 and bool((rise >= 0).mean() >= 0.8)
