"""Writing a material's routine for another solver."""

import os
from pathlib import Path

from constitutive import Material
from constitutive.export import Routine, generate_routine
from constitutive.export.files import edited_files, with_manifest
from rocklode.errors import InputError
from rocklode.presentation.output import output_folder


def export_material(
    material: Material,
    target: str,
    out: str | os.PathLike[str],
    *,
    stress_unit: str = "MPa",
    reduction_factor: float = 1.0,
    force: bool = False,
) -> Routine:
    """Write the routine for `target` ("umat", "udsm", "c" or "mgis"), the host's input and a README.

    `material` is in MPa, and is converted to `stress_unit`, that of the host's model. `reduction_factor`
    shrinks the surface towards the hydrostatic axis.

    The files of an earlier export into `out` are replaced. If one of them was edited, or was not written by
    an export, nothing is written and InputError is raised, unless `force` is set.
    """
    with output_folder(out) as folder:
        routine = generate_routine(
            material, target, stress_unit=stress_unit, reduction_factor=reduction_factor
        )
        destination = Path(out).expanduser()
        if not force and (edited := edited_files(routine.files, destination)):
            raise InputError(
                f"exporting would overwrite {', '.join(map(str, edited))}, edited or not from an export: "
                "choose another folder, or overwrite with --force"
            )
        for name, text in with_manifest(routine.files, destination).items():
            (folder / name).write_text(text, encoding="utf-8", newline="\n")
    return routine
