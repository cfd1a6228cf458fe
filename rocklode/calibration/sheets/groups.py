"""Tests that must not be pooled: several rocks, or another column that their strength depends on."""

import re

import numpy as np

from rocklode.calibration.sheets.body import Rows
from rocklode.calibration.sheets.headings import ANGLES, meaning_of
from rocklode.calibration.sheets.layout import Layout
from rocklode.calibration.sheets.rows import TITLES
from rocklode.calibration.sheets.vocabulary import OTHER_WORDS, OUTCOME, ROCK_NAME, in_english
from rocklode.errors import InputError
from rocklode.tables import Reading
from rocklode.tables.headings import folded, lines_text, plain_words
from rocklode.tables.sheet import readings

MAX_ROCKS = 50
#: A column matters if it explains a spread of this factor in strength, with so small a chance of luck.
SPREAD, CHANCE = 1.25, 1e-3
UNCONFINED_SPREAD = 5.0  # specimens of one rock seldom differ so; a tensile strength is a tenth


def by_rock(layout: Layout, rows: Rows, reading: Reading) -> dict[str, Rows]:
    """The tests of each rock, under the name "" if the table names none."""
    for column in layout.spare:
        names = _names(rows.labels[column])
        if 2 <= len(names) <= len(rows) / 2 and all(ROCK_NAME.search(folded(name)) for name in names):
            layout.columns.setdefault("rock", column)
    if "rock" not in layout.columns:
        titled = _names(rows.labels[TITLES])
        is_divided = (
            len(titled) > 1 and "" not in titled and _effect(rows, _dummies(rows.labels[TITLES])) > SPREAD
        )
        if is_divided and len(titled) <= MAX_ROCKS:
            reading.used.append("the titles between the rows as names of rocks")
            return {name: rows.select(members) for name, members in titled.items()}
        return {"": rows}
    rocks = _names(rows.labels[layout.columns["rock"]])
    is_described = len(rocks) == len(rows) > 1 or (len(rocks) > 4 and 3 * len(rocks) > 2 * len(rows))
    if is_described and "rock" not in layout.chosen:
        reading.doubts.append(
            f"{layout.name('rock')} differs from test to test, and all are fitted as one rock"
        )
        del layout.columns["rock"]
        return {"": rows}
    if len(rocks) > MAX_ROCKS:
        raise InputError(f"{layout.name('rock')} names {len(rocks)} rocks, and the limit is {MAX_ROCKS}")
    if len(rocks) > 1 and "" in rocks:
        lines = lines_text(rows.lines[rocks[""]].tolist())
        raise InputError(f"{layout.name('rock')} is blank on {lines}: name the rock of every test")
    return {name: rows.select(members) for name, members in rocks.items()}


def check_pooling(layout: Layout, rows: Rows, reading: Reading) -> None:
    """Refuse a column that divides the tests into weak and strong, and warn of one that they follow."""
    most = min(len(rows) / 3, MAX_ROCKS)  # groups; with more, a column names specimens
    for column in layout.spare:
        heading, cells = layout.table.heading(column), rows.labels[column]
        text = in_english(folded(heading.text.replace("_", " ")))
        is_measured = set(plain_words(text)) & set(OTHER_WORDS.split()) or OUTCOME.search(text)
        is_stress = heading.without("MPa")[1] and meaning_of(heading).role != "pore"
        if (is_measured and "rate" not in text) or is_stress or len(groups := _names(cells)) < 2:
            continue
        name, number = layout.table.name(column), column + 1
        if len(groups) <= most and (spread := _effect(rows, _dummies(cells))) > SPREAD:
            raise InputError(
                f"the strength differs by a factor of {spread:.2g} with {name} "
                f"({', '.join(groups):.80}). Fit "
                f"each apart with --column rock={number}; or give --column angle={number} if it is "
                "the joints' "
                f"angle, or --ignore {number} to fit all together"
            )
        series = np.array(
            [re.sub(r"[\W\d_].*", "", cell[:40]) for cell in cells], object
        )  # G of the specimen G-12
        if 1 < len(set(series)) <= most and (spread := _effect(rows, _dummies(series))) > SPREAD:
            reading.doubts.append(
                f"the strength differs by a factor of {spread:.2g} between the series "
                f"{', '.join(_names(series)):.80} "
                f"of {name}. If they are different rocks, name them in a column 'rock'"
            )
        values = np.array([next(iter(readings(cell).values()), np.nan) for cell in cells])
        if (abs(values) < 1e12).all() and (spread := _effect(rows, values[:, None])) > SPREAD:
            reading.doubts.append(
                f"the strength varies by a factor of {spread:.2g} with {name}, which is not used"
            )
    _check_unconfined(rows, reading)


def _check_unconfined(rows: Rows, reading: Reading) -> None:
    unconfined = np.flatnonzero((rows.values["sigma2"] == 0) & (rows.values["sigma3"] == 0))
    strengths = rows.values["sigma1"][unconfined]
    if (
        not rows.values.keys() & {*ANGLES}
        and (weak := UNCONFINED_SPREAD * strengths < strengths.max(initial=0)).any()
    ):
        reading.doubts.append(
            f"the unconfined strength on {lines_text(rows.lines[unconfined[weak]].tolist())} is under "
            "a fifth "
            "of the greatest. If these are tension tests, say so in a column 'type'"
        )


def _names(cells: np.ndarray) -> dict[str, list[int]]:
    """The rows that have each text, in any letter case."""
    spelling: dict[str, str] = {}
    groups: dict[str, list[int]] = {}
    for row, cell in enumerate(cells):
        groups.setdefault(spelling.setdefault(cell.casefold(), str(cell)), []).append(row)
    return groups


def _dummies(cells: np.ndarray) -> np.ndarray:
    return (cells[:, None] == np.array(list(dict.fromkeys(cells))[:100], cells.dtype)).astype(float)


def _effect(rows: Rows, terms: np.ndarray) -> float:
    """The factor by which `terms` move the strength, beyond what the stresses and angles explain.

    This is an analysis of covariance on ln(σ1 − σ3); the answer is 1 if its F-test finds no effect.
    """
    from scipy.stats import f as fisher

    if not (rows.deviator > 0).all() or len(rows := rows.select(keep := rows.values["sigma3"] >= 0)) < 6:
        return 1.0
    terms, scale = terms[keep], np.median(rows.deviator)
    minor, middle = rows.values["sigma3"] / scale, (rows.values["sigma2"] - rows.values["sigma3"]) / scale
    angles = [_dummies(rows.values[role]) for role in ANGLES if role in rows.values]
    base = np.column_stack([np.ones(len(rows)), minor, np.sqrt(minor + 0.02), middle, middle**2, *angles])
    strength = np.log(rows.deviator)
    (_, before, rank), (weights, after, full_rank) = (
        _regress(x, strength) for x in (base, np.c_[base, terms])
    )
    added, spare = full_rank - rank, len(rows) - full_rank
    if (
        added < 1
        or spare < 1
        or fisher.sf((before - after) / added / (after / spare + 1e-12), added, spare) > CHANCE
    ):
        return 1.0
    effect = terms @ weights[base.shape[1] :]
    own = effect - base @ _regress(base, effect)[0]  # what the stresses could not have explained instead
    return float(np.exp(min(np.ptp(effect), np.ptp(own))))


def _regress(terms: np.ndarray, values: np.ndarray) -> tuple[np.ndarray, float, int]:
    weights, _, rank, _ = np.linalg.lstsq(terms, values, rcond=1e-9)
    return weights, float(np.sum((values - terms @ weights) ** 2)), int(rank)
