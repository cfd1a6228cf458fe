"""Every criterion on the same tests."""

import contextlib
import dataclasses
from collections.abc import Callable, Iterable

from constitutive.calibration.data import StrengthData, as_tests
from constitutive.calibration.fitting import Fit, fit_criterion
from constitutive.calibration.least_squares.unknowns import Held, held_by, held_values, own_key
from constitutive.calibration.measures import Errors
from constitutive.calibration.orientation.joints import JointFit, fit_joints
from constitutive.calibration.orientation.weak_plane import fit_weak_plane
from constitutive.criteria.criterion import Criterion, declared_keys
from constitutive.criteria.registry import find_criterion, registered_criteria
from constitutive.errors import MaterialError, suggest


@dataclasses.dataclass(frozen=True)
class Entry:
    """A fit, and its errors on tests that it has not seen; None where too few can be spared."""

    fit: Fit | JointFit
    cross_validated: Errors | None

    @property
    def fits(self) -> tuple[Fit, ...]:
        """One for each orientation."""
        return self.fit.fits if isinstance(self.fit, JointFit) else (self.fit,)

    @property
    def unknowns(self) -> int:
        """How many keys were to be found, at each orientation."""
        return len(self.fits[0].standard_errors)

    @property
    def is_yield_surface(self) -> bool:
        return not any(fit.refusal for fit in self.fits)


@dataclasses.dataclass(frozen=True, repr=False)
class Ranking:
    """The result of `rank_criteria`.

    Attributes:
        entries: each criterion's `fit` and `cross_validated` errors, in order of the latter's RMS (MPa).
        left_out: why any criterion has no fit, by its name.
    """

    entries: tuple[Entry, ...]
    left_out: dict[str, str]

    def __repr__(self) -> str:
        return f"<Ranking: {', '.join(entry.fit.name for entry in self.entries)}>"


def rank_criteria(
    data: StrengthData,
    criteria: Iterable[str] | None = None,
    *,
    hold: Held | None = None,
    objective: str = "squares",
    progress: Callable[[str], None] | None = None,
    joints: bool = False,
) -> Ranking:
    """Fit the named criteria, or all, and rank them by how well they predict tests that they have not seen.

    Args:
        data, hold, objective: as for `fit_criterion`. A held key applies to each criterion that has it.
        criteria: their names.
        progress: called with each criterion's name before its fit.
        joints: fit each with a plane of weakness. Otherwise jointed rock is fitted at each orientation.

    Returns:
        The fits, best first.

    Raises:
        MaterialError: a name or held value is not valid, or no criterion can be fitted.
    """
    data, hold = as_tests(data), dict(hold or {})
    plane = {key: hold.pop(key) for key in list(hold) if joints and key.startswith("joints.")}
    fit_one = fit_weak_plane if joints else fit_joints if data.orientations else fit_criterion
    kinds = [find_criterion(name) for name in criteria or registered_criteria()]
    shares = [held_by(kind, hold) for kind in kinds]
    for key, value in hold.items():
        _check_held(key, value, kinds, data)
    entries, left_out = [], {}
    for kind, share in zip(kinds, shares, strict=True):
        if progress:
            progress(kind.name)
        try:
            fit = fit_one(data, kind, hold=share | plane, objective=objective)
        except MaterialError as error:
            left_out[kind.name] = str(error)
            continue
        unseen = fit.cross_predict()
        entries.append(Entry(fit, None if unseen is None else Errors.of(data.sigma1, unseen)))
    if not entries:
        raise MaterialError(f"no criterion can be fitted; {min(left_out.values(), key=len)}")
    return Ranking(tuple(sorted(entries, key=lambda entry: _merit(entry, data))), left_out)


def _check_held(key: str, value: float | str, kinds: list[type[Criterion]], data: StrengthData) -> None:
    """A value that suits no criterion is the user's to mend. One that suits some leaves the others out."""
    owners = [kind for kind in kinds if own_key(kind, key) in declared_keys(kind)]
    if not owners:
        known = {key: None for kind in kinds for key in declared_keys(kind)}
        raise MaterialError(f"no criterion has a key '{key}' to hold: {suggest(key, known)}")
    for kind in owners[1:]:
        with contextlib.suppress(MaterialError):
            held_values(kind, data, {key: value})
            return
    held_values(owners[0], data, {key: value})


def _merit(entry: Entry, data: StrengthData) -> tuple[bool, float, int, str]:
    """Of criteria that agree on these tests to round-off, the one with fewer unknowns comes first."""
    error = (entry.cross_validated or entry.fit.errors).rmse
    return entry.cross_validated is None, round(error / data.scale, 5), entry.unknowns, entry.fit.name
