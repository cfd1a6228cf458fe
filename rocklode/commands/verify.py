from pathlib import Path

import click

from rocklode.commands import Outcome, command, out_option


@command()
@click.option("--all", "everything", is_flag=True, help="Run every check, not just the quick ones.")
@click.option("--only", multiple=True, metavar="NAME", help="Run this topic or case; may be repeated.")
@click.option("--list", "listing", is_flag=True, help="Name the topics and cases, and run nothing.")
@out_option("Write a self-contained HTML report, and the results as JSON, into this folder.")
def verify(everything: bool, only: tuple[str, ...], listing: bool, out: Path | None) -> Outcome:
    """Check the numbers against closed forms and published values.

    The exit status is 1 if any check misses its tolerance.
    """

    import verification
    from rocklode.presentation import console
    from rocklode.presentation import verification_report as report
    from rocklode.presentation.output import optional_folder

    if listing:
        return Outcome(*report.list_cases())
    with optional_folder(out) as folder:
        with console.status("Verifying") as status:
            result = verification.verify(
                everything, only, lambda name, index, count: status.show(f"{index + 1} of {count}: {name}")
            )
        written = report.write_verification_report(result, folder) if folder else []
    files = [out / file.name for file in written] if out else []
    summary = "\n".join([report.summarise(result), *(f"Written  {file}" for file in files)])
    return Outcome({**report.describe(result), "files": files}, summary, status=0 if result.passed else 1)
