"""Seeded sections like those of practice: benched walls and surveyed hillsides, layered, wet and loaded."""

import numpy as np

from constitutive import Material
from fem_driver import Loads, Seismic, Surcharge, Water
from meshes import Benches, GeometryError, Layer, Section, damaged, triangulate
from rocklode import Case


def real_section(seed):
    """Up to four dipping layers; a quarter have a thin seam, a fifth loose cover, and half have water."""
    rng = np.random.default_rng([seed, 14])
    while True:
        try:
            return _draw(rng)
        except GeometryError:  # a layer missed the section
            continue


def _draw(rng):
    is_pit = rng.random() < 0.5
    plain = _pit(rng) if is_pit else _hillside(rng)
    has_cover, thickness = rng.random() < 0.2, rng.uniform(0.03, 0.1) * plain.height
    rock_head = plain.crest[1] - (0 if is_pit else thickness)
    if has_cover and is_pit:
        plain = _with_overburden(plain, thickness, rng.uniform(18, 30))
    height, (left, _), (right, _) = plain.height, plain.ground[0], plain.ground[-1]
    middle, gradient = plain.crest[0] / 2, np.tan(np.radians(rng.uniform(-20, 20)))

    def dipping(level):
        return [(x, level + gradient * (x - middle)) for x in (left, right)]

    levels = np.sort(rng.uniform(-0.2, 0.9, rng.integers(0, 4)))[::-1] * height
    layers = [Layer(f"layer {i}", dipping(level)) for i, level in enumerate(levels, 1)]
    rocks = {name: _rock(rng, height) for name in ["top", *(layer.name for layer in layers)]}
    if layers and rng.random() < 1 / 3:
        layers[-1:] = [Layer("seam", dipping(levels[-1] + rng.uniform(0.005, 0.03) * height)), layers[-1]]
        rocks["seam"] = _soil(rng.uniform(0.002, 0.02) * 0.025 * height, rng.uniform(14, 26), 21)
    fill = "top"
    if has_cover:
        layers.insert(0, Layer("top", rock_head))
        fill, rocks["cover"] = "cover", _soil(0, rng.uniform(32, 42), 19)
    damage = rng.uniform(0.03, 0.15) * height if is_pit and rng.random() < 0.4 else 0.0
    section = Section(plain.ground, plain.base, layers, damage=damage, fill=fill)
    rocks |= {damaged(name): _weakened(keys) for name, keys in rocks.items()}
    materials = {name: Material.from_keys(**rocks[name]) for name in triangulate(section).region_names}
    return Case(section, materials, loads=_loads(rng, section, "cover" in materials))


def _pit(rng):
    return Benches(rng.uniform(8, 20), rng.uniform(55, 80), rng.uniform(4, 12), rng.integers(2, 8)).section()


def _with_overburden(pit, thickness, angle):
    """Loose cover is laid back from the crest, behind a berm."""
    *wall, (crest, level), (right, _) = pit.ground
    foot = crest + thickness
    top = foot + thickness / np.tan(np.radians(angle))
    return Section(
        [*wall, (crest, level), (foot, level), (top, level + thickness), (right, level + thickness)], pit.base
    )


def _hillside(rng):
    height, count = rng.uniform(20, 200), rng.integers(10, 60)
    run = height / np.tan(np.radians(rng.uniform(22, 50)))
    x = np.linspace(-1.5 * height, run + 2.5 * height, count + 1)[1:-1]
    x = np.sort(
        np.r_[-1.5 * height, np.linspace(0, run, count // 2), x[(x < -1) | (x > run + 1)], run + 2.5 * height]
    )
    share = np.clip(x / run, 0, 1)
    y = height * (share + rng.uniform(-0.12, 0.12) * np.sin(2 * np.pi * share))
    return Section(np.column_stack([x, y + rng.normal(0, 0.005 * height, len(x))]), -height)


def _rock(rng, height):
    weight = rng.uniform(22, 28)
    wet = {"saturated_unit_weight": weight + 1} if rng.random() < 0.2 else {}
    name = rng.choice(["hoek-brown"] * 3 + ["mohr-coulomb"] * 2 + ["que", "jiang-zhao"])
    if name == "mohr-coulomb":
        keys = _soil(10 ** rng.uniform(-1.7, -0.7) * 0.025 * height, rng.uniform(22, 42), weight)
        return keys | wet | ({"tensile_strength": 0} if rng.random() < 0.3 else {})
    keys = {"sigma_ci": 10 ** rng.uniform(1, 2), "gsi": rng.uniform(25, 65), "mi": rng.uniform(6, 25)}
    return {"criterion": name, "unit_weight": weight, **keys, **wet, **({"n": 0.15} if name == "que" else {})}


def _soil(cohesion, friction_angle, unit_weight):
    strength = {"cohesion": cohesion, "friction_angle": friction_angle}
    return {"criterion": "mohr-coulomb", "unit_weight": unit_weight, **strength}


def _weakened(keys):
    return keys | ({"disturbance": 0.7} if "gsi" in keys else {"cohesion": keys["cohesion"] / 2})


def _loads(rng, section, has_cover):
    height, (crest, _), water = section.height, section.crest, None
    if (draw := rng.random()) < 0.4:
        x = np.linspace(section.toe[0], crest + rng.uniform(0.3, 1.5) * height, 5)
        rise = rng.uniform(0.3, 0.8) * height * np.linspace(0, 1, 5) ** 1.3
        toe = section.toe[1] + rng.uniform(-0.15, 0.1) * height
        water = Water(
            table=np.column_stack(
                [x, np.maximum(toe, np.minimum(toe + rise, section.ground_level(x) - 0.1 * height))]
            )
        )
    elif draw < 0.5:
        water = Water(ru=rng.uniform(0.05, 0.25))
    start = crest + rng.uniform(0.02, 0.2) * height
    # Loose ground bears nothing at the edge of a load, so the two together have no factor.
    loaded = rng.random() < 0.3 and not has_cover
    traffic = [Surcharge(x=[start, start + rng.uniform(5, 20)], pressure=rng.uniform(0.02, 0.15))] * loaded
    seismic = Seismic(kh=rng.uniform(0.03, 0.2)) if rng.random() < 0.25 else None
    return Loads(water=water, seismic=seismic, surcharges=traffic)
