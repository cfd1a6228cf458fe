"""`rocklode example`."""

import click

from rocklode.commands import Outcome, command
from rocklode.presentation.console import columns
from rocklode.shipped import example_path, list_examples


@command()
@click.argument("name", required=False)
def example(name: str | None) -> Outcome:
    """List the shipped cases, or print one, commented.

    \b
    To start a case of your own from one:
      rocklode example que > wall.toml
    """
    if name is not None:
        path = example_path(name)
        text = path.read_text("utf-8")
        return Outcome({"name": path.stem, "text": text}, text.rstrip("\n"))
    examples = list_examples()
    advice = "Print one with `rocklode example NAME`, or run it with `rocklode slope --example NAME`."
    return Outcome({"examples": examples}, f"{columns(examples.items())}\n\n{advice}")
