"""What a material point did: its summary, its table and its plot."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from constitutive import JointSet, Material, ReturnMode
from constitutive.joints.sample import direction_in_sample
from constitutive.point.driver import COMPONENTS, StressPath
from fem_driver import NoAnswer
from rocklode.presentation.console import columns
from rocklode.presentation.formatting import significant
from rocklode.presentation.output import output_folder
from rocklode.presentation.serialise import stamp, write_csv, write_json

if TYPE_CHECKING:
    from matplotlib.figure import Figure

FORMAT_VERSION = 1
STILL_RISING = 1e-5  # of σ1 − σ3, in the last step
PLACES = {
    ReturnMode.FACE: "a face of the surface",
    ReturnMode.EDGE: "an edge of the surface",
    ReturnMode.APEX: "the apex",
    ReturnMode.CUT_OFF: "the tension cut-off",
    ReturnMode.CORNER: "the surface and the tension cut-off",
    ReturnMode.JOINTS: "the joints",
    ReturnMode.JOINTS_AND_ROCK: "the joints and the rock",
}


def describe_path(path: StressPath, material: Material, test: str) -> dict[str, Any]:
    """The facts of a laboratory test. Raises NoAnswer if the sample never yielded."""
    if path.peak is None:
        raise NoAnswer("the sample is still elastic at this strain, so it has no peak: raise the strain")
    deviator = np.ptp(path.principal_stresses, axis=1)
    noise = 1e-10 * material.modulus * np.abs(path.strain).max()
    change = abs(deviator[-1] - deviator[-2]) - noise
    rising = test in ("plane-strain", "simple-shear") and change > STILL_RISING * deviator[-1]
    unfinished = path.softened is not None and path.softened < 1
    notes = ["The stress was still changing in the last step: raise the strain or the steps."] * int(rising)
    if unfinished:
        notes = [
            f"The strength has gone only {path.softened:.0%} of the way to the residual: raise the strain."
        ]
    return {
        "criterion": material.criterion.name,
        "test": test,
        "peak": {key: _clean(value, path) for key, value in path.peak._asdict().items()},
        "final": {
            key: _clean(value, path)
            for key, value in zip(path.peak._fields, path.principal_stresses[-1], strict=True)
        },
        "peak_shear_stress": _clean(np.abs(path.stress[:, 3]).max(), path)
        if test == "simple-shear"
        else None,
        "softened": path.softened,
        "yields_on": PLACES[ReturnMode(path.mode[path.mode > 0][-1])],
        "dilation_angle": material.dilation_angle,
        "joints": [_describe_set(joints, test) for joints in material.joints],
        "young": material.modulus,
        "steps": len(path.mode) - 1,
        "warnings": notes,
    }


def _describe_set(joints: JointSet, test: str) -> dict[str, Any]:
    plane = joints.strength
    return {
        "name": joints.name,
        "dip": joints.dip,
        "direction_from_sigma3": None if test == "simple-shear" else direction_in_sample(joints),
        "criterion": plane.law.name,
        "dilation_angle": plane.dilation_angle,
    }


def _joint_text(joints: Mapping[str, Any]) -> str:
    turn = joints["direction_from_sigma3"]
    towards = "" if turn is None else f", turned {turn:g}° from σ3 towards σ2" if turn else " towards σ3"
    name = f"{joints['name']}: " if joints["name"] else ""
    return f"{name}dip {joints['dip']:g}°{towards}; {joints['criterion']}; {_flow(joints)}"


def _flow(keys: Mapping[str, Any]) -> str:
    return "associated" if keys["dilation_angle"] is None else f"ψ = {keys['dilation_angle']:g}°"


def _clean(stress: float, path: StressPath) -> float:
    """Without the round-off that would print a held stress of 0 as 1e-16."""
    return 0.0 if abs(stress) < 1e-11 * np.abs(path.stress).max() else float(f"{stress:.11g}")


def summarise_path(data: Mapping[str, Any]) -> str:
    rows = [(f"Peak σ{key[-1]}", f"{significant(value, 5)} MPa") for key, value in data["peak"].items()]
    if data["peak_shear_stress"] is not None:
        rows.append(("Peak shear stress", f"{significant(data['peak_shear_stress'], 5)} MPa"))
    if data["softened"] is not None:
        label = "Residual" if data["softened"] == 1 else "Final"
        rows += [(f"{label} σ{key[-1]}", f"{significant(v, 5)} MPa") for key, v in data["final"].items()]
    rows += [("Yields on", data["yields_on"]), ("Flow", _flow(data))]
    rows += [("Joints", _joint_text(joints)) for joints in data["joints"]]
    rows += [("Written", str(file)) for file in data.get("files", ())]
    return f"{data['criterion']}, {data['test']} test\n{columns(rows, '  ')}"


def write_path(path: StressPath, out: str | os.PathLike[str], title: str = "") -> list[Path]:
    """Write a test's curves.csv, curves.png and curves.json, in MPa.

    Args:
        path: what `laboratory_test` returned.
        out: the folder.
        title: heads the plot.

    Returns:
        The paths of the files.

    Raises:
        InputError: if the folder cannot be written.

    >>> rock = rocklode.Material.from_keys("que", sigma_ci=30, gsi=40, mi=10, n=0.15, young=4000)
    >>> len(write_path(rocklode.laboratory_test(rock, sigma3=5), "curves"))
    3
    """
    from rocklode.presentation.figures import save_figure

    tensors = {"strain": path.strain, "stress": path.stress, "plastic_strain": path.plastic_strain}
    header = ["step", "leg", "mode", "sigma1", "sigma2", "sigma3", "volumetric_strain"]
    header += [f"{name}_{component}" for name in tensors for component in COMPONENTS]
    values = np.column_stack([path.principal_stresses, path.strain[:, :3].sum(axis=1), *tensors.values()])
    rows = (
        [step, leg + 1, ReturnMode(mode).name.lower(), *row]
        for step, (leg, mode, row) in enumerate(zip(path.leg, path.mode, values.tolist(), strict=True))
    )
    about = {"title": title, "peak": path.peak and path.peak._asdict()}
    with output_folder(out) as folder:
        write_csv(folder / "curves.csv", header, rows)
        save_figure(plot_path(path, title), folder / "curves.png")
        write_json(folder / "curves.json", {**stamp("triaxial", FORMAT_VERSION), **about})
    return [Path(out, f"curves.{kind}") for kind in ("csv", "png", "json")]


def plot_path(path: StressPath, title: str = "") -> Figure:
    """Stresses and strains against the driven strain, and the stress path in the p–q plane."""
    from rocklode.presentation.figures import GREY, new_figure

    driven = COMPONENTS.index(next((name for leg in path.legs for name in leg.strain), "xx"))
    along, principal = 100 * path.strain[:, driven], path.principal_stresses
    shown = [
        i for i in range(6) if i < 3 or np.abs(path.strain[:, i]).max() > 1e-9 * np.abs(path.strain).max()
    ]
    above = {"loc": "lower left", "bbox_to_anchor": (0, 1), "ncols": 4, "columnspacing": 0.8}
    with new_figure(10.5, 3.8) as figure:
        stresses, strains, plane = figure.subplots(1, 3)
        for i in shown:
            style = {"color": f"C{i}", "linestyle": ("-", "--", ":")[i % 3]}
            stresses.plot(along, path.stress[:, i], label=_symbol(i, "σ", "τ"), **style)
            if i != driven:
                strains.plot(along, 100 * path.strain[:, i], label=_symbol(i, "ε", "γ"), **style)
        strains.plot(along, 100 * path.strain[:, :3].sum(axis=1), color=GREY, label="volume", zorder=1)
        for axes, label in ((stresses, "stress (MPa)"), (strains, "strain (%)")):
            axes.set(xlabel=f"{_symbol(driven, 'ε', 'γ')} (%)", ylabel=label)
            axes.locator_params(axis="x", nbins=5)
            axes.legend(**above)
        mean, deviator = principal.mean(axis=1), principal.std(axis=1) * 4.5**0.5
        plane.plot(mean, deviator, label="path")
        plane.plot(mean[path.mode > 0], deviator[path.mode > 0], "o", label="yielding")
        plane.set(xlabel="mean stress p (MPa)", ylabel="q = √(3 J2) (MPa)")
        plane.locator_params(axis="x", nbins=5)
        plane.legend(**above)
        figure.suptitle(f"{title} (compression positive)".strip(), x=0.01, ha="left")
    return figure


def _symbol(component: int, normal: str, shear: str) -> str:
    return (normal if component < 3 else shear) + COMPONENTS[component]
