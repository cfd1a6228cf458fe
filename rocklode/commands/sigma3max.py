"""`rocklode sigma3max`."""

from pathlib import Path

import click

from rocklode.commands import Outcome, command, out_option


@command()
@out_option("Write the tables and the figures here.")
@click.option("--run", is_flag=True, help="Analyse all the slopes again, about 1,000. Needs --out; resumes.")
@click.option("--jobs", type=click.IntRange(min=1), metavar="N", help="Worker processes for --run.")
def sigma3max(out: Path | None, run: bool, jobs: int | None) -> Outcome:
    """Refit and judge the sigma3max formulas on 425 slopes.

    For the sigma3max of a slope of your own, see `rocklode rockmass` and `rocklode slope`.
    """
    from rocklode.studies.running.meter import meter
    from rocklode.studies.sigma3max.conclusions import summary
    from rocklode.studies.sigma3max.run import sigma3max_study

    with meter() as progress:
        found = sigma3max_study(out, run=run, jobs=jobs, progress=progress)
    return Outcome(found, summary(found) + (f"\n\nTables and figures: {out}" if out else ""))
