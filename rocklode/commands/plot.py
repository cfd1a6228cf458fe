from pathlib import Path

import click

from rocklode.commands import Outcome, Quantity, command, out_option


@command()
@click.argument("files", metavar="MATERIAL.toml...", nargs=-1, required=True, type=click.Path(path_type=Path))
@click.option("--sigma3-max", type=Quantity("MPa"), help="The largest confining stress to draw.")
@click.option("--material", "name", metavar="NAME", help="Which material, where a file has several.")
@click.option("--format", "kind", type=click.Choice(["png", "svg", "pdf"]), default="png", show_default=True)
@out_option("Write the plot into this folder.", required=True)
def plot(
    files: tuple[Path, ...], sigma3_max: float | None, name: str | None, kind: str, out: Path
) -> Outcome:
    """Draw a criterion: π-plane, meridians, and σ1 against σ2.

    One file is drawn at several stress levels. Several files are compared at one. Joints add a
    row, with the strength against their dip.
    """
    from rocklode.cases import read_material
    from rocklode.material_points.surface_plots import plot_criterion
    from rocklode.presentation.figures import save_figure
    from rocklode.presentation.output import output_folder

    materials = {file: read_material(file, name) for file in files}
    distinct = len({file.name for file in materials}) == len(materials)
    named = {f"{m.criterion.name} ({file.name if distinct else file})": m for file, m in materials.items()}
    with output_folder(out) as folder:
        save_figure(plot_criterion(named, sigma3_max), folder / f"criterion.{kind}")
    written = out / f"criterion.{kind}"
    return Outcome({"files": [written]}, f"Written  {written}")
