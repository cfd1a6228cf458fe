"""Pictures of joints: a sample's strength against their dip, and their own law."""

import math
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

import numpy as np

from constitutive import Criterion, Material
from constitutive.joints.sample import normal_in_sample, sliding_strength

if TYPE_CHECKING:
    from matplotlib.axes import Axes

DIPS = np.linspace(0, 90, 361)
DASHES = ("-", "--", ":")


def draw_joints(
    curves: Axes, laws: Axes, rocks: Mapping[str, Criterion | Material], levels: Sequence[float]
) -> None:
    """Each set on its own in a triaxial test at each σ3 of `levels` (MPa), with a dot at its own dip."""
    highest = max(levels) * 3 or 1.0
    for number, (title, rock) in enumerate(rocks.items()):
        if not isinstance(rock, Material):
            continue
        for index, joints in enumerate(rock.joints):
            plane, dips = joints.strength, np.append(DIPS, joints.dip)
            for level, sigma3 in enumerate(levels):
                sliding = sliding_strength(plane, normal_in_sample(dips, 0), sigma3, sigma3)
                strength = np.minimum(sliding, _rock_strength(rock, sigma3))
                colour, label = (
                    f"C{number + level}",
                    None if index or len(rocks) > 1 else f"σ3 = {sigma3:g} MPa",
                )
                curves.plot(DIPS, strength[:-1], DASHES[index], color=colour, label=label)
                curves.plot(joints.dip, strength[-1], "o", color=colour, clip_on=False)
            name = f"{joints.name or f'set {index + 1}'}, {plane.law.name}"
            sigma_n = (highest + (cut_off := min(plane.cut_off, highest))) * np.linspace(
                0, 1, 200
            ) ** 2 - cut_off
            laws.plot(
                np.append(sigma_n[0], sigma_n),
                np.append(0, plane.shear_strength(sigma_n)[0]),
                DASHES[index],
                color="0.2" if len(rocks) == 1 else f"C{number}",
                label=" " + (name if len(rocks) == 1 else f"{title}: {name}"),
            )
    curves.set(xlim=(0, 90), ylim=(0, None), xticks=range(0, 91, 15), ylabel="σ1 (MPa)")
    curves.set(
        xlabel="dip in an upright sample (degrees)", title="Strength against dip; a dot marks the set's own"
    )
    if len(rocks) == 1:
        curves.legend(loc="center left", bbox_to_anchor=(1, 0.5))
    laws.set(xlabel="σn (MPa)", ylabel="τ (MPa)", ylim=(0, None), title="Shear strength of the joints")
    laws.legend(loc="upper left")


def _rock_strength(rock: Material, sigma3: float) -> float:
    from constitutive.plasticity.strength import continued_strength

    found = continued_strength(rock.criterion, np.array([sigma3]), np.array([sigma3])).item()
    return sigma3 if math.isnan(found) else found
