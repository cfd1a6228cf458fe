"""Doubts about a number's unit, which a file settles by writing the unit out."""

from collections.abc import Iterable, Mapping

from fem_driver.model.doubts import Doubt, unit_doubts
from rocklode.cases.parsing.table import Table


def check_units(table: Table, units: Mapping[str, str]) -> None:
    """Warn of each of the named keys whose size suggests another unit."""
    for key, value in table.numbers(**units).items():
        warn_unless_confirmed(table, unit_doubts(key, value, units[key]))


def warn_unless_confirmed(table: Table, doubts: Iterable[Doubt]) -> None:
    for doubt in doubts:
        if not doubt.key or table.is_bare(doubt.key):
            table.warn(doubt.text)


def is_confirmed(doubt: Doubt, document: Table, regions: Mapping[str, Table]) -> bool:
    """Whether a case file settles a doubt about its model. `regions` has each region's material."""
    if not doubt.key:
        return False
    if doubt.part == "slope":
        return _has_lengths_in_units(document, doubt.key)
    if doubt.part == "material":
        tables = [regions[str(name)] for name in doubt.owners]
    elif doubt.part == "surcharge":
        tables = [document.tables("surcharge")[int(number) - 1] for number in doubt.owners]
    else:
        tables = [document.table(doubt.part)]
    return not any(table.is_bare(doubt.key) for table in tables)


def _has_lengths_in_units(document: Table, key: str) -> bool:
    for name in ("slope", "benches"):
        if name in document:
            return not document.table(name).is_bare(key)
    source = document.table("section").keys.get("ground", document.keys.get("mesh"))
    return isinstance(source, Mapping) and "unit" in source
