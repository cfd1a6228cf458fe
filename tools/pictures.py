"""Draws the manual's sketches, and the pictures of its tutorials by running them.

python tools/pictures.py [sketches] [pit-wall] [tests-to-host] [sigma3max]

With no name it draws them all. The tutorial `tests-to-host` needs a C compiler and OpenGeoSys.
"""

import base64
import io
import re
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path

import numpy as np
import sketches
from matplotlib.figure import Figure
from PIL import Image

import rocklode
from rocklode.presentation.figures import BLUE, INK, RED, figure_bytes, new_figure

ROOT = Path(__file__).parents[1]
sys.path.insert(0, str(ROOT / "tests"))

from manual import follow  # noqa: E402

WIDTH = 1000
Pictures = dict[str, bytes]


def pit_wall(folder: Path) -> Pictures:
    mechanisms = {f"pit-wall-{name}": mechanism(folder / name) for name in ("wet", "lower", "design")}
    return {"pit-wall-model": (folder / "model" / "model.png").read_bytes(), **mechanisms}


def mechanism(results: Path) -> bytes:
    """The report's picture of the mechanism."""
    pictures = re.findall(r"<img[^>]*>", (results / "report.html").read_text("utf-8"))
    tag = next(tag for tag in pictures if re.search(r'alt="[^"]*mechanism', tag, re.IGNORECASE))
    return base64.b64decode(tag.partition("base64,")[2].partition('"')[0])


def tests_to_host(folder: Path) -> Pictures:
    return {
        "tests-to-host-fit": (folder / "fitted" / "strength.png").read_bytes(),
        "tests-to-host-collapse": (folder / "collapse.png").read_bytes(),
    }


def sigma3max(folder: Path) -> Pictures:
    return {
        "sigma3max-result": (folder / "cut" / "result.png").read_bytes(),
        "sigma3max-lines": figure_bytes(envelope_and_lines(folder / "cut.toml")),
    }


def envelope_and_lines(path: Path) -> Figure:
    rock, own = rocklode.read_material(path), rocklode.read_case(path).analyse().sigma3_max
    rules = rocklode.describe_rock_mass(rock, height=100, angle=60, sigma3_max=own).estimates
    sigma3 = np.linspace(-rock.cut_off, 2.2, 2000)[1:]
    with new_figure(7, 3.4) as figure:
        axes = figure.add_subplot()
        axes.axvspan(0, own, color="#EEEEEE", label="σ3 on the failure surface")
        axes.plot(sigma3, rock.criterion.strength(sigma3, sigma3), color=INK, lw=2, label="the rock mass")
        for rule, name, colour in (("given", "the failure surface", BLUE), ("hoek-2002", "Hoek's rule", RED)):
            line = rules[rule]
            rise = np.tan(np.radians(45 + line.friction_angle / 2))
            reach = np.array([sigma3[0], line.sigma3_max])
            sigma1 = rise**2 * reach + 2 * line.cohesion * rise
            axes.plot(reach, sigma1, "o-", markevery=[1], color=colour, label=f"line up to σ3max by {name}")
        axes.set(xlabel="σ3, MPa", ylabel="σ1 at failure, MPa", ylim=(0, None))
        axes.legend(loc="lower right")
        return figure


TUTORIALS: dict[str, Callable[[Path], Pictures]] = {
    "pit-wall": pit_wall,
    "tests-to-host": tests_to_host,
    "sigma3max": sigma3max,
}


def pictures_of(name: str) -> Pictures:
    if name == "sketches":
        return {"geometry": figure_bytes(sketches.geometry()), "dips": figure_bytes(sketches.dips())}
    with tempfile.TemporaryDirectory() as folder:
        list(follow(ROOT / "docs" / "tutorials" / f"{name}.md", Path(folder)))
        return TUTORIALS[name](Path(folder))


def save(pictures: Pictures) -> None:
    """At the width of a page and in 128 colours, which keeps the files small."""
    for name, png in pictures.items():
        picture = Image.open(io.BytesIO(png)).convert("RGB")
        picture.thumbnail((WIDTH, 2 * WIDTH), Image.Resampling.LANCZOS)
        picture = picture.quantize(128, Image.Quantize.MAXCOVERAGE, kmeans=2, dither=Image.Dither.NONE)
        picture.save(ROOT / "docs" / "figures" / f"{name}.png", optimize=True)


if __name__ == "__main__":
    for chosen in sys.argv[1:] or ["sketches", *TUTORIALS]:
        save(pictures_of(chosen))
