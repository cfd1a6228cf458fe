"""Which material lies where: [[layer]], [[zone]], [damage], and the regions of a mesh."""

import dataclasses
from collections.abc import Mapping

from constitutive.criteria.gsi import DISTURBANCE
from constitutive.errors import suggest
from constitutive.parameters import GROUND_KEYS
from meshes import Layer, Mesh, Section, Zone, damaged
from meshes.generation.triangulation import region_names
from meshes.geometry.section import undamaged
from rocklode.cases.materials import LONE, material_keys
from rocklode.cases.parsing.keys import Key, Keys
from rocklode.cases.parsing.points import level_or_points, points
from rocklode.cases.parsing.table import Table
from rocklode.errors import InputError

Materials = Mapping[str, Table]
RATING, CONSTANTS = {"gsi", "mi", "disturbance"}, {"mb", "s", "a"}
#: Damage keeps these.
BESIDE_CRITERION: tuple[str, ...] = (
    "unit_weight",
    "saturated_unit_weight",
    "poisson",
    "joints",
    "water_table",
)
BESIDE_CRITERION += tuple(key for key in GROUND_KEYS if "cohesion" not in key)
REGION = {
    "material": Key("the material that fills it", "material"),
    "name": Key("a name of its own; the material's if absent", "text"),
}
KEYS = {
    "layer": Keys(
        "Layers",
        {**REGION, "top": Key("its top; needless for the uppermost", "level or line", "m")},
        repeats=True,
        hints={"bottom": "give the top of the layer below"},
    ),
    "zone": Keys(
        "Zones",
        {**REGION, "polygon": Key("its outline", "polygon", "m", required=True)},
        repeats=True,
        hints={"points": "write polygon"},
    ),
    "damage": Keys(
        "Blast damage",
        {
            "thickness": Key("thickness of the zone behind the face", unit="m", required=True),
            "disturbance": Key.of(DISTURBANCE),
            "fading": Key("it falls to none at that thickness", "flag", default=False),
        },
        hints={"d": "write disturbance", **dict.fromkeys(["fade", "linear", "decay"], "write fading = true")},
    ),
}


def mesh_regions(document: Table, mesh: Mesh, materials: Materials) -> dict[str, Table]:
    """The material of each region: the one of its name in any letter case, or else [material]."""
    for key in ("layer", "zone", "damage"):
        if key in document:
            raise InputError(f"{key} cannot be used with [mesh]: make it a named group of the mesh")
    by_name = {name.casefold(): table for name, table in materials.items()}
    regions = {}
    for name in mesh.region_names:
        table = materials.get(name) or by_name.get(name.casefold())
        if table is None and "material" not in document:
            x, y = mesh.points[mesh.triangles[mesh.regions == mesh.region_names.index(name)][0]].mean(axis=0)
            raise InputError(
                f"the mesh's region '{name}', at ({x:.7g}, {y:.7g}), has no material: add "
                f'[materials."{name}"], or a [material] for all such regions'
            )
        regions[name] = table or materials[LONE]
    _warn_of_unused(materials, regions, f"the mesh's regions are {', '.join(mesh.region_names)}")
    return regions


def divide(document: Table, section: Section, materials: Materials) -> tuple[Section, dict[str, Table]]:
    """The section with its layers, zones and damage, and the material of each region that has an area."""
    regions: dict[str, Table] = {}
    fill, layers = _layers(document, materials, regions)
    zones = [_zone(table, materials, regions) for table in document.tables("zone")]
    if fill is None and ("material" in document or (len(materials) == 1 and not regions)):
        fill = next(iter(materials))
        regions.setdefault(fill, materials[fill])
    if not regions:
        raise InputError("there are several materials: place them with [[layer]] or [[zone]] tables")
    _warn_of_unused(materials, regions, "no [[layer]] or [[zone]] names it")
    damage = document.table("damage")
    KEYS["damage"].allow(damage)
    thickness = damage.number("thickness", "m") if "damage" in document else 0.0
    section = dataclasses.replace(section, layers=layers, zones=zones, damage=thickness, fill=fill)
    with damage.blamed():
        section = dataclasses.replace(section, fading=damage.keys.get("fading", False))
    present = region_names(section) if layers or zones or thickness else tuple(regions)
    placed = {}
    for name, table in regions.items():
        if name in present:
            placed[name] = table
        shares = [share for share in section.bands if damaged(name, share) in present]
        placed |= {damaged(name, share): _faded(table, _damaged(table, damage), share) for share in shares}
        if not shares and name not in present:
            document.warn(
                f"the region '{name}' has no area: it lies outside the section, or under a later one"
            )
    return section, placed


def _layers(
    document: Table, materials: Materials, regions: dict[str, Table]
) -> tuple[str | None, list[Layer]]:
    """The uppermost layer needs no top: it is then the section's fill."""
    fill, layers = None, []
    for index, table in enumerate(document.tables("layer")):
        KEYS["layer"].allow(table)
        name = _region(table, materials, regions)
        if index == 0 and "top" not in table:
            fill = name
            continue
        top = level_or_points(table, "top")
        with table.blamed():
            layers.append(Layer(name, top))
    return fill, layers


def _zone(table: Table, materials: Materials, regions: dict[str, Table]) -> Zone:
    KEYS["zone"].allow(table)
    name, polygon = _region(table, materials, regions), points(table, "polygon")
    with table.blamed():
        return Zone(name, polygon)


def _region(table: Table, materials: Materials, regions: dict[str, Table]) -> str:
    """Enter a layer or zone in `regions`, under its own name or its material's."""
    material = table.text("material", next(iter(materials)) if len(materials) == 1 else None)
    if material not in materials:
        raise table.error(f"material = '{material}' has no table of its own: {suggest(material, materials)}")
    name = table.text("name", "") or material
    if undamaged(name)[1]:
        raise table.error(f"name = '{name}' is kept for the damaged zone: choose another")
    if regions.setdefault(name, materials.get(name, materials[material])) is not materials[material]:
        raise table.error(f"name = '{name}' already stands for another material: choose another")
    return name


def _damaged(material: Table, damage: Table) -> Table:
    """The material with the zone's D, and then with the keys of its own `damaged` table."""
    own = material.table("damaged")
    keys = {key: value for key, value in material.keys.items() if key != "damaged"}
    if "disturbance" in damage:
        disturbance = damage.number("disturbance")
        with damage.blamed():
            DISTURBANCE.checked("disturbance", disturbance)
        if "gsi" in keys:
            keys["disturbance"] = max(disturbance, material.numbers(disturbance="").get("disturbance", 0))
        elif "damaged" not in material:
            material.warn(
                f"has no gsi, so it is as strong in the damaged zone as outside. "
                f"Give its strength there under {own.label}; an empty table confirms it"
            )
    elif "gsi" in keys and "damaged" not in material:
        raise damage.error("needs disturbance, the factor D within the zone")
    if "criterion" in own and own["criterion"] != keys["criterion"]:
        keys = {key: keys[key] for key in BESIDE_CRITERION if key in keys}
    elif "mi" in keys and own.keys.keys() & CONSTANTS:
        keys = {key: value for key, value in keys.items() if key not in RATING}
    label = own.label if "damaged" in material else material.label
    return dataclasses.replace(material, keys={**keys, **own.keys}, label=label)


def _faded(sound: Table, blasted: Table, share: float) -> Table:
    """The material whose every number lies this share of the way from one to the other."""
    if share == 1:
        return blasted
    start, end = (
        ({"disturbance": 0.0} if "gsi" in table else {}) | material_keys(table) for table in (sound, blasted)
    )
    changed = [key for key in start.keys() | end.keys() if start.get(key) != end.get(key)]
    if odd := [key for key in changed if not all(isinstance(keys.get(key), float) for keys in (start, end))]:
        raise blasted.error(
            f"cannot fade, as {min(odd)} is not a number both in and outside the damaged zone"
        )
    between = {key: start[key] + share * (end[key] - start[key]) for key in changed}
    return dataclasses.replace(blasted, keys={**blasted.keys, **between})


def _warn_of_unused(materials: Materials, regions: Materials, reason: str) -> None:
    for table in materials.values():
        if not any(table is used for used in regions.values()):
            table.warn(f"is not used: {reason}")
