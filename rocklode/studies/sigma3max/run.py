"""The σ3max study from end to end."""

import os
from pathlib import Path
from typing import Any

from rocklode.errors import InputError
from rocklode.presentation.output import output_folder
from rocklode.presentation.serialise import write_json
from rocklode.studies.sigma3max.conclusions import conclusions
from rocklode.studies.sigma3max.results import Results

FIGURE_DPI = 110


def sigma3max_study(
    out: str | os.PathLike[str] | None = None, *, run: bool = False, **options: Any
) -> dict[str, Any]:
    """Fit and judge the formulas on the shipped tables, or with `run` on fresh analyses.

    `out` receives the tables and the figures. `options` are those of `run_study`.
    """
    if not run:
        results = Results.read()
    elif out is None:
        raise InputError("fresh analyses need a folder: add --out DIR")
    else:
        from rocklode.studies.sigma3max.experiments import run_experiments

        results = run_experiments(Path(out, "runs"), **options)
    found = conclusions(results)
    if out is not None:
        _write(results, found, out)
    return found


def _write(results: Results, found: dict[str, Any], out: str | os.PathLike[str]) -> None:
    from rocklode.presentation.figures import save_figure
    from rocklode.studies.sigma3max.plots import plot_errors, plot_fit

    with output_folder(out) as folder:
        results.write(folder)
        write_json(folder / "sigma3max.json", found)
        save_figure(plot_fit(results), folder / "sigma3max-fit.png", dpi=FIGURE_DPI)
        save_figure(plot_errors(results), folder / "sigma3max-errors.png", dpi=FIGURE_DPI)
