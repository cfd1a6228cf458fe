"""Seeded sections like those of practice: benched walls and surveyed hillsides, layered, wet and loaded."""

import dataclasses

import numpy as np

from constitutive import JointSet, Material
from fem_driver import Bolt, Crack, Drain, Fault, Loads, Seismic, Surcharge, Water
from meshes import Benches, GeometryError, Layer, Section, damaged
from meshes.generation.triangulation import region_names
from rocklode import Case


def real_section(seed):
    """Up to four dipping layers; a quarter have a thin seam, a fifth loose cover, and half have water."""
    return _valid(np.random.default_rng([seed, 14]), _pit)


def mixed_section(seed):
    """The same with faces up to upright, and at random joints, faults, seepage, drains, bolts and a crack."""
    rng = np.random.default_rng([seed, 21])
    case = _valid(rng, _steep_pit)
    for share, add in ((0.35, _jointed), (0.3, _faulted), (0.3, _seeping), (0.3, _bolted), (0.1, _cracked)):
        if rng.random() < share:
            case = dataclasses.replace(case, **add(rng, case))
    return case


def _valid(rng, pit):
    while True:
        try:
            return _draw(rng, pit)
        except GeometryError:  # a layer missed the section
            continue


def _draw(rng, pit):
    is_pit = rng.random() < 0.5
    plain = pit(rng) if is_pit else _hillside(rng)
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
    materials = {name: Material.from_keys(**rocks[name]) for name in region_names(section)}
    return Case(section, materials, loads=_loads(rng, section, "cover" in materials))


def _pit(rng):
    return Benches(rng.uniform(8, 20), rng.uniform(55, 80), rng.uniform(4, 12), rng.integers(2, 8)).section()


def _steep_pit(rng):
    angle = min(rng.uniform(55, 92), 90)
    return Benches(rng.uniform(8, 20), angle, rng.uniform(4, 12), rng.integers(1, 7)).section()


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


def _plane(rng, height):
    """The strength of a joint or fault. A fifth have no cohesion."""
    cohesion = 10 ** rng.uniform(-2.3, -1) * 0.025 * height * (rng.random() < 0.8)
    return {"cohesion": cohesion, "friction_angle": rng.uniform(20, 40)}


def _jointed(rng, case):
    """One or two sets, in all the rock."""
    rough = {"criterion": "barton-bandis", "jrc": 8, "jcs": 40, "residual_friction_angle": 28}
    sets = [
        JointSet.from_keys(
            dip=rng.uniform(0, 90),
            dips=rng.choice(["out", "in"]),
            **(rough if rng.random() < 0.15 else _plane(rng, case.geometry.height)),
        )
        for _ in range(1 + (rng.random() < 0.25))
    ]
    rocks = {n: dataclasses.replace(m, joints=sets) for n, m in case.materials.items() if n != "cover"}
    return {"materials": case.materials | rocks}


def _faulted(rng, case):
    """Up to three, each from the face or behind the crest; some end inside the rock."""
    section, faults = case.geometry, []
    for _ in range(rng.integers(1, 4)):
        x, dip = rng.uniform(section.toe[0], section.crest[0] + 0.5 * section.height), rng.uniform(10, 170)
        along = section.height * np.array([np.cos(np.radians(dip)), np.sin(np.radians(dip))])
        middle = np.array([x, section.ground_level(x) - rng.uniform(0.05, 0.4) * section.height])
        line = [middle - rng.choice([0.5, 10]) * along, middle + 10 * along]
        faults.append(Fault.from_keys(line, **_plane(rng, section.height)))
    return {"faults": faults}


def _seeping(rng, case):
    """Through layers that differ up to a thousandfold; two fifths have a drain."""
    (x, y), height = case.geometry.toe, case.geometry.height
    levels = {"left": y + rng.uniform(-0.15, 0.1) * height, "right": y + rng.uniform(0.3, 0.85) * height}
    end = (case.geometry.crest[0] + 0.2 * height, y + 0.08 * height)
    water = Water(seepage=levels, drains=[Drain([(x, y), end])] * (rng.random() < 0.4))
    materials = {
        name: dataclasses.replace(material, conductivity=10 ** rng.uniform(-8, -5))
        for name, material in case.materials.items()
    }
    return {"materials": materials, "loads": dataclasses.replace(case.loads, water=water)}


def _bolted(rng, case):
    height, count = case.geometry.height, int(rng.integers(1, 6))
    bolt = Bolt(
        head=case.geometry.toe[1] + rng.uniform(0.05, 0.3) * height,
        length=rng.uniform(0.2, 0.8) * height,
        inclination=rng.uniform(5, 30),
        spacing=rng.uniform(1.5, 4),
        capacity=rng.uniform(150, 1500),
        bond=rng.uniform(50, 300),
        action=rng.choice(["passive", "active"]),
        **({"count": count, "step": 0.5 * height / count} if count > 1 else {}),
    )
    return {"bolts": [bolt]}


def _cracked(rng, case):
    height = case.geometry.height
    x, depth = case.geometry.crest[0] + rng.uniform(0.05, 0.4) * height, rng.uniform(0.05, 0.3) * height
    return {"cracks": [Crack(x=x, depth=depth, water_depth=rng.uniform(0, 0.5) * depth)]}
