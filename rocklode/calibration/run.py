"""From tests to a material, with its files."""

import os
from collections.abc import Callable, Collection, Mapping
from pathlib import Path

from constitutive import find_criterion
from constitutive.calibration import (
    Fit,
    JointFit,
    Ranking,
    StrengthData,
    WeakPlaneFit,
    fit_criterion,
    fit_joints,
    fit_weak_plane,
    rank_criteria,
)
from constitutive.calibration.data import place_text
from constitutive.calibration.least_squares.unknowns import Held
from constitutive.calibration.measures import Errors
from constitutive.calibration.ranking import Entry
from constitutive.calibration.residual import fit_residual
from constitutive.criteria.gsi import DISTURBANCE, GSI
from constitutive.errors import suggest
from constitutive.material import MATERIAL_KEYS
from constitutive.residual import SOFTENING_KEYS
from rocklode.calibration.outcome import Calibration
from rocklode.calibration.weak_plane import compare_with_relations
from rocklode.errors import InputError
from rocklode.presentation.output import optional_folder

EXAMPLES = ("marble", "blocks")


def example_tests(name: str) -> Path:
    """The file of a shipped series of true-triaxial tests.

    Args:
        name: "marble" or "blocks", which are Tables 1 and 3 of Gao et al. (2021).

    Returns:
        The path of a CSV file for `read_tests`, with stresses in MPa.

    Raises:
        InputError: for any other name.

    Example:
        >>> example_tests("marble").name
        'marble.csv'
    """
    import constitutive.calibration

    if name not in EXAMPLES:
        raise InputError(f"there are no example tests '{name}': {suggest(name, EXAMPLES)}")
    return Path(constitutive.calibration.__file__).with_name("examples") / f"{name}.csv"


def calibrate(
    data: StrengthData,
    criterion: str | None = None,
    *,
    hold: Held | None = None,
    free: Collection[str] = (),
    objective: str = "squares",
    relation: str | Mapping[str, str] | None = None,
    gsi: float | None = None,
    disturbance: float | None = None,
    unit_weight: float | None = None,
    joint_angle: float | None = None,
    joint_direction: float | None = None,
    out: str | os.PathLike[str] | None = None,
    progress: Callable[[str], None] | None = None,
    joints: bool = False,
    residual: StrengthData | None = None,
    softening_strain: float | None = None,
) -> Calibration:
    """Fit one criterion, or rank them all, and write a material file, tables and plots into `out`.

    Args:
        data: the tests, as from `read_tests`.
        criterion: the name of the one to fit. Without it, all are ranked and the best is taken.
        hold: keys to keep at a value in their own unit, or `sigma_ci` at "measured".
        free: keys to fit that are normally fixed, such as Hoek–Brown's a.
        objective: "squares" of the error in σ1, or its "relative" size.
        relation: how all keys, or each by name, vary with the joints' angle; as in `fit_joints`.
        gsi: with `disturbance`, turns the fitted intact rock into a rock mass. It does not affect the fit.
        disturbance: the factor D, from 0 to 1.
        unit_weight: in kN/m³, for the material.
        joint_angle: in degrees, at which jointed rock is taken; by default its weakest tested one.
        joint_direction: in degrees, likewise.
        out: a folder for the files.
        progress: called with each criterion's name as the ranking reaches it.
        joints: fit rock and a plane of weakness together, to tests at several angles, in place of relations.
        residual: the residual strengths, to which the same criterion is fitted.
        softening_strain: for the material, with `residual`.

    Returns:
        The fit, its errors in MPa, any ranking, and the material that follows.

    Raises:
        InputError: if the options contradict one another or the tests, or `out` cannot be written.
        MaterialError: if a name or value is not valid, or the tests are too few for the criterion.

    Example:
        >>> tests = StrengthData(sigma3=[0, 10, 20, 30], sigma1=[60, 90, 120, 150])
        >>> round(calibrate(tests, "mohr-coulomb").material_keys["friction_angle"], 1)
        30.0
    """
    given = _checked(gsi=gsi, disturbance=disturbance, unit_weight=unit_weight)
    _check_residual(data, residual, gsi, softening_strain)
    place = {"angle": joint_angle, "direction": joint_direction}
    if joints:
        _check_plane(data, place, relation)
    _check_orientations(data, place, relation)
    if criterion is None and (free or relation):
        raise InputError("freeing a key or choosing a relation needs one criterion: name it")
    with optional_folder(out, r"residual\.png|relations\.png|ranking\.csv") as folder:
        ranking, notes = None, []
        if criterion is None:
            ranking = rank_criteria(data, hold=hold, objective=objective, progress=progress, joints=joints)
            entry = _best_material(ranking, needs_gsi=gsi is not None)
            fit, unseen = entry.fit, entry.cross_validated
        else:
            fit = _fit(data, criterion, relation, joints, hold=hold, free=free, objective=objective)
            predicted = fit.cross_predict()
            unseen = None if predicted is None else Errors.of(data.sigma1, predicted)
        if gsi is not None and not _takes_gsi(fit):
            raise InputError(
                f"a GSI reduces intact values of sigma_ci and mi, and this fit of {fit.name} gives none"
            )
        if isinstance(fit, JointFit):
            given |= _joint_keys(fit, place)
        if data.orientations and gsi is not None:
            notes.append("the GSI must leave out the planes that were tested, or they count twice")
        others = (
            compare_with_relations(fit, hold or {}, free, objective) if isinstance(fit, WeakPlaneFit) else ()
        )
        after = (
            fit_residual(residual, fit, objective) if residual is not None and isinstance(fit, Fit) else None
        )
        calibration = Calibration(fit, ranking, given, unseen, tuple(notes), others, after, softening_strain)
        if folder is not None:
            from rocklode.calibration.files import write_calibration

            write_calibration(calibration, folder)
    return calibration


def _checked(**keys: float | None) -> dict[str, float | str]:
    if keys["disturbance"] is not None and keys["gsi"] is None:
        raise InputError("a disturbance needs a GSI too")
    declared = {"gsi": GSI, "disturbance": DISTURBANCE, **MATERIAL_KEYS}
    return {key: declared[key].checked(key, value) for key, value in keys.items() if value is not None}


def _check_residual(
    data: StrengthData, residual: StrengthData | None, gsi: float | None, softening_strain: float | None
) -> None:
    if softening_strain is not None:
        SOFTENING_KEYS["softening_strain"].checked("softening_strain", softening_strain)
        if residual is None:
            raise InputError("a softening strain needs residual tests too: give --residual")
    if residual is not None and (data.orientations or residual.orientations):
        raise InputError(
            "residual tests cannot be fitted by joint angle: give --angle ignore, or leave them out"
        )
    if residual is not None and gsi is not None:
        raise InputError(
            "residual tests describe specimens, and no rule reduces them by a GSI: leave one out. "
            "For a rock mass, write a lower gsi under [material.residual]"
        )


def _check_plane(data: StrengthData, place: Mapping[str, float | None], relation: object) -> None:
    if data.angle is None or not data.orientations:
        raise InputError(
            "--joints needs tests at several angles: give the table a column of them, such as dip"
        )
    if relation:
        raise InputError("--joints takes no relation: it shows them all beside the plane. Leave one out")
    if given := [of for of, value in place.items() if value is not None]:
        raise InputError(
            f"--joints takes no joint {given[0]}: write the dip in the field into the material file"
        )


def _check_orientations(data: StrengthData, place: Mapping[str, float | None], relation: object) -> None:
    if relation and not data.orientations:
        raise InputError("a relation needs tests at several joint angles")
    for of, value in place.items():
        if value is not None:
            if (tested := data.orientations.get(of)) is None:
                raise InputError(f"a joint {of} needs tests at several {of}s")
            if not tested.min() <= value <= tested.max():
                raise InputError(
                    f"the joint {of} must be within those tested, {tested.min():g}° to {tested.max():g}°"
                )


def _fit(
    data: StrengthData,
    name: str,
    relation: str | Mapping[str, str] | None,
    joints: bool,
    *,
    hold: Held | None,
    free: Collection[str],
    objective: str,
) -> Fit | JointFit:
    kind = find_criterion(name)
    if joints:
        return fit_weak_plane(data, kind, hold=hold, free=free, objective=objective)
    if data.orientations:
        return fit_joints(data, kind, relation=relation or "table", hold=hold, free=free, objective=objective)
    return fit_criterion(data, kind, hold=hold, free=free, objective=objective)


def _takes_gsi(fit: Fit | JointFit) -> bool:
    return "mi" in fit.parameters and "gsi" not in fit.parameters


def _best_material(ranking: Ranking, needs_gsi: bool) -> Entry:
    entries = [entry for entry in ranking.entries if not needs_gsi or _takes_gsi(entry.fit)]
    return next((entry for entry in entries if entry.is_yield_surface), (entries or ranking.entries)[0])


def _joint_keys(fit: JointFit, asked: Mapping[str, float | None]) -> dict[str, float | str]:
    place = fit.weakest | {of: value for of, value in asked.items() if value is not None}
    try:
        fit.model.criterion_at(place)
    except ValueError as error:
        raise InputError(f"the relations give no material at {place_text(place)}: {error}") from None
    keys: dict[str, float | str] = {f"joint_{of}": value for of, value in place.items()}
    return keys | ({"joint_convention": str(fit.data.convention)} if "angle" in place else {})
