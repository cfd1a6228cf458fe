"""A fit for each rock of one table."""

import dataclasses
import re
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from constitutive.calibration import StrengthData
from rocklode.calibration.outcome import FORMAT_VERSION, Calibration
from rocklode.calibration.run import calibrate
from rocklode.errors import InputError
from rocklode.presentation.output import optional_folder
from rocklode.presentation.serialise import stamp, write_json

DEVICES = r"(con|prn|aux|nul|com\d|lpt\d)"  # which Windows refuses as names of folders


@dataclasses.dataclass(frozen=True, eq=False)
class Calibrations:
    """Each rock's fit, why any has none, and the material files that were written."""

    fits: Mapping[str, Calibration]
    refusals: Mapping[str, str]
    files: Mapping[str, Path]

    def summary(self) -> str:
        parts = [
            f"{name}\n{'=' * len(name)}\n{fit.summary()}"
            + (f"\n\nMaterial: {self.files[name]}" if self.files else "")
            for name, fit in self.fits.items()
        ]
        return "\n\n".join(parts)

    def as_dict(self) -> dict[str, Any]:
        warnings = [f"{name}: {warning}" for name, fit in self.fits.items() for warning in fit.warnings]
        warnings += [f"{name} is not fitted: {why}" for name, why in self.refusals.items()]
        rocks = {name: fit.as_dict() for name, fit in self.fits.items()}
        return {
            **stamp("fit", FORMAT_VERSION),
            "rocks": rocks,
            "not_fitted": self.refusals,
            "warnings": warnings,
        }


def calibrate_each(
    rocks: Mapping[str, StrengthData], out: Path | None, residuals: Mapping[str, StrengthData], **options: Any
) -> Calibrations:
    """`calibrate` each rock, into its own folder within `out`. One that fails does not stop the rest."""
    fits, refusals, folders = {}, {}, _folders(rocks)
    with optional_folder(out) as folder:
        for name, data in rocks.items():
            try:
                if residuals and name not in residuals:
                    raise InputError("it has no residual tests: fit it alone, with --rock")
                place = folder and folder / folders[name]
                fits[name] = calibrate(data, out=place, residual=residuals.get(name), **options)
            except InputError as error:
                refusals[name] = str(error)
        if not fits:
            raise InputError("; ".join(f"{name}: {why}" for name, why in list(refusals.items())[:3]))
        found = Calibrations(
            fits, refusals, {name: out / folders[name] / "material.toml" for name in fits if out}
        )
        if folder is not None:
            write_json(folder / "fit.json", found.as_dict())
    return found


def _folders(names: Iterable[str]) -> dict[str, str]:
    """Names that are safe on any system, and distinct in any letter case."""
    folders: dict[str, str] = {}
    for name in names:
        folder = re.sub(r"\W+", "-", name)[:60].strip("-").lower() or "rock"
        while folder in folders.values() or re.fullmatch(DEVICES, folder):
            folder += "_"
        folders[name] = folder
    return folders
