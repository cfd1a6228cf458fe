"""Fitting a criterion to tests in whatever form they are at hand."""

import os
from collections.abc import Collection
from typing import Any

import numpy as np

from constitutive import Criterion, calibration
from constitutive.calibration import Fit, StrengthData
from constitutive.calibration.least_squares.unknowns import Held
from constitutive.errors import suggest
from rocklode.calibration.laboratory_table import read_tests
from rocklode.errors import InputError

COLUMNS = ("sigma1", "sigma2", "sigma3")
WANTED = 'give a file, or the stresses at failure in MPa, as in {"sigma3": [0, 5], "sigma1": [98, 131]}'


def fit_criterion(
    data: Any,
    criterion: str | type[Criterion],
    *,
    hold: Held | None = None,
    free: Collection[str] = (),
    objective: str = "squares",
) -> Fit:
    """Fit any criterion to strength tests, by least squares on σ1 from many starts. Joint angles are ignored.

    Args:
        data: the principal stresses at failure, in MPa. Give a table's path, what `read_tests` returned, a
            dict or data frame with sigma1, sigma3 and perhaps sigma2, a tuple of such arrays, or an array
            with a row for each test. Unnamed columns may be in any order, since σ1 ≥ σ2 ≥ σ3.
        criterion: its name or class. The Hoek–Brown family is fitted as intact rock, by sigma_ci and mi.
        hold: values to keep fixed, by key. sigma_ci may be "measured", the mean of the unconfined tests.
        free: further keys to fit, such as "a".
        objective: "squares", or "relative" for the mean absolute relative error in σ1 − σ3.

    Returns:
        A Fit, with `parameters` in MPa and degrees, `errors` and `warnings`.

    Raises:
        InputError: for tests that cannot be read or are too few, and for an unknown name.

    >>> fit = fit_criterion({"sigma3": [0, 30, 80], "sigma1": [100, 230, 380]}, "hoek-brown")
    >>> round(fit.parameters["sigma_ci"]), round(fit.parameters["mi"])
    (100, 10)
    """
    if not isinstance(criterion, str | type):
        raise InputError(f'the second argument names the criterion, such as "que". As the first, {WANTED}')
    return calibration.fit_criterion(_tests(data), criterion, hold=hold, free=free, objective=objective)


def _tests(data: Any) -> StrengthData:
    if isinstance(data, StrengthData):
        return data
    if isinstance(data, str | os.PathLike):
        return read_tests(data)
    if hasattr(data, "keys"):
        names = list(data.keys())
        if unknown := [str(name) for name in names if name not in COLUMNS]:
            raise InputError(
                f"the tests have an unknown column '{unknown[0]}': {suggest(unknown[0], COLUMNS)}"
            )
        if not {"sigma1", "sigma3"} <= set(names):
            raise InputError(f"the tests need sigma1 and sigma3: {WANTED}")
        return StrengthData(**{name: data[name] for name in names})
    least, *middle, greatest = sorted(_columns(data), key=np.sum)
    return StrengthData(sigma1=greatest, sigma2=middle[0] if middle else None, sigma3=least)


def _columns(data: Any) -> np.ndarray:
    try:
        table = np.array(data, dtype=float)
    except TypeError, ValueError:
        table = np.empty(0)
    # A small table could be read either way, and then a tuple holds columns and anything else rows.
    for columns in (table, table.T) if isinstance(data, tuple) else (table.T, table):
        if columns.ndim == 2 and len(columns) in (2, 3):
            return columns
    raise InputError(f"the tests are not two or three columns of numbers: {WANTED}")
