from pathlib import Path

import click

from rocklode.commands import Outcome, Quantity, command, out_option

TESTS = ("compression", "extension", "tension", "plane-strain", "simple-shear")


@command()
@click.argument("file", metavar="MATERIAL.toml", type=click.Path(path_type=Path))
@click.option("--sigma3", type=Quantity("MPa"), help="The confining stress.  [default: 0]")
@click.option("--sigma2", type=Quantity("MPa"), help="Hold the intermediate stress at this value.")
@click.option("--sigma2-ratio", "-b", type=Quantity(""), help="Hold b = (σ2 − σ3)/(σ1 − σ3) instead.")
@click.option("--test", type=click.Choice(TESTS, case_sensitive=False), default=TESTS[0], show_default=True)
@click.option("--strain", type=Quantity(""), help="The driven strain at the end.  [default: past the peak]")
@click.option("--steps", type=int, default=120, show_default=True, help="Steps of strain.")
@click.option("--cycles", type=int, default=0, help="Unload and reload this many times on the way.")
@click.option("--material", "name", metavar="NAME", help="Which material, where the file has several.")
@out_option("Write the curves into this folder, as CSV and as a plot.")
def triaxial(
    file: Path,
    sigma3: float | None,
    sigma2: float | None,
    sigma2_ratio: float | None,
    test: str,
    strain: float | None,
    steps: int,
    cycles: int,
    name: str | None,
    out: Path | None,
) -> Outcome:
    """Drive one material point to failure.

    \b
    compression   shortens the sample under σ3; add --sigma2 or -b for a true triaxial test
    extension     ends with σ1 = σ2: holds --sigma3 on the axis, or --sigma2 on the sides
    tension       stretches it with free sides
    plane-strain  shortens it under σ3, with no strain out of the plane
    simple-shear  shears it under a normal stress of --sigma3

    The sample stands upright, and any joints dip towards σ3, or dip_direction degrees from it towards σ2.
    """  # fmt: skip
    from typing import cast

    from constitutive.point.laboratory import Test, laboratory_test
    from rocklode.cases import read_material
    from rocklode.material_points.paths import describe_path, summarise_path, write_path

    material = read_material(file, name)
    path = laboratory_test(
        material,
        cast(Test, test),
        sigma3=sigma3,
        sigma2=sigma2,
        sigma2_ratio=sigma2_ratio,
        strain=strain,
        steps=steps,
        cycles=cycles,
    )
    data = describe_path(path, material, test)
    if material.young is None and (out or strain):
        data["warnings"].append(f"young is not given, so strains are for {material.modulus:g} MPa.")
    data["files"] = write_path(path, out, f"{material.criterion.name}, {test}") if out else []
    return Outcome(data, summarise_path(data))
