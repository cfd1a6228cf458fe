"""`rocklode preview`."""

from pathlib import Path

import click

from rocklode.commands import Outcome, Quantity, case_arguments, command, open_case, out_option


@command()
@case_arguments
@out_option("Draw the model into this folder, as model.png.")
@click.option(
    "--mesh",
    "formats",
    multiple=True,
    type=click.Choice(["msh", "inp", "vtu"], case_sensitive=False),
    help="Also write the mesh there, for Gmsh, Abaqus or VTK.",
)
@click.option(
    "--size", type=Quantity("m"), help="Element size at the face [default: that of the first mesh]."
)
def preview(
    file: Path | None, example: str | None, out: Path | None, formats: tuple[str, ...], size: float | None
) -> Outcome:
    """Check and draw a model without solving it.

    \b
      rocklode preview --example open-pit --out model
      rocklode preview wall.toml --out model --mesh inp --size 5
    """
    from rocklode.slopes.preview import preview_case

    if formats and out is None:
        raise click.UsageError("--mesh needs a folder to write into: add --out DIR")
    model = preview_case(open_case(file, example), out, formats, size)
    return Outcome(model.as_dict(), model.summary() + ("" if out else "\n\nAdd --out DIR to draw it."))
