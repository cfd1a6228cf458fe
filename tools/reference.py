"""Writes the manual's generated pages: the keys of a case file, and the Python API.

python tools/reference.py
"""

import dataclasses
import functools
import importlib
import inspect
import itertools
import re
import textwrap
import types
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from rocklode import Material
from rocklode.app.forms import Form, declarations

DOCS = Path(__file__).parents[1] / "docs"
NOTICE = "<!-- Written by tools/reference.py. Change the code, and run that script. -->"

#: The sections of the page of keys, each with the page that explains it, and its tables.
SECTIONS = {
    "Geometry": ("geometry.md", "slope benches section mesh layer zone damage"),
    "Faults": ("jointed-slopes.md", "fault"),
    "Water": ("water.md", "water drain"),
    "Bolts": ("bolts.md", "bolt"),
    "Loads and cracks": ("loads.md", "seismic surcharge line_load cover crack"),
    "Analysis and output": ("analysis.md", "analysis output"),
    "Excavation": ("excavation.md", "excavation point"),
}
KINDS = {
    "count": "a whole number",
    "pair": "two numbers",
    "number or pair": "one number or two",
    "point": "`[x, y]`",
    "line": "a line",
    "lines": "one line or several",
    "level or line": "a level or a line",
    "polygon": "a polygon",
    "flag": "`true` or `false`",
    "text": "text",
    "names": "a list of names",
    "material": "a material's name",
    "file": "a file",
}

#: The pages of the API. A name goes to the first page that lists a start of its module's name.
TOPICS = {
    "errors": ("Errors and warnings", ""),
    "geometry": ("Geometry and meshes", "meshes"),
    "calibration": (
        "Calibration and rock mass",
        "constitutive.calibration constitutive.rock_mass rocklode.calibration rocklode.fitting "
        "rocklode.rock_masses",
    ),
    "export": ("Export", "constitutive.export rocklode.exporting rocklode.decks"),
    "materials": ("Materials and criteria", "constitutive rocklode.material_points rocklode.cases.materials"),
    "staged": ("Excavation and load stages", "fem_driver.excavation fem_driver.staged rocklode.excavations"),
    "studies": ("Studies and solving", "rocklode.studies rocklode.solving"),
    "verification": ("Verification", "verification rocklode.presentation"),
    "slopes": ("Slopes", "fem_driver rocklode"),
}
#: A name that several of these export is shown once, under the first.
PACKAGES = (
    "rocklode",
    "constitutive",
    "constitutive.calibration",
    "constitutive.export",
    "constitutive.rock_mass",
    "meshes",
    "fem_driver",
    "verification",
)
HEADING = re.compile(r"(Args|Attributes|Returns|Yields|Raises|Examples?):")


def pages() -> dict[Path, str]:
    """The text of every generated page."""
    found = {"keys.md": keys_page(), **dict(api_pages())}
    return {DOCS / name: "\n\n".join([NOTICE, *parts]) + "\n" for name, parts in found.items()}


def keys_page() -> list[str]:
    declared = declarations()
    forms, material = dict(declared["forms"]), declared["material"]
    parts = [
        "# Keys of a case file",
        "These are all the tables and keys that a [case file](case-files.md) may have. A bare number is in "
        "the unit shown,\nand [another unit](case-files.md#units) may be given in quotes. A header with "
        "double brackets may be repeated.\nA line or a polygon may be [typed or read from a file](lines.md). "
        "At the top of the file, `title` heads the report.",
        *material_keys(material),
    ]
    for title, (page, names) in SECTIONS.items():
        parts += [f"## {title}", f"See {link(page)}."]
        for name in names.split():
            parts += table_of(name, forms.pop(name))
    if forms:
        raise KeyError(f"add these tables to SECTIONS: {', '.join(forms)}")
    return parts


def material_keys(material: Form) -> list[str]:
    keys, children = dict(material["keys"]), material["children"]
    keys["criterion"] = keys["criterion"] | {"choices": (), "range": "one of [the criteria](#criteria)"}
    for name, parameter in inspect.signature(Material).parameters.items():
        if isinstance(parameter.default, float):
            keys[name] = keys[name] | {"default": parameter.default}
    return [
        "## Materials",
        f"See {link('materials.md')}. With several materials, write `materials.NAME` for `material`.",
        *table_of("material", material | {"keys": keys}),
        *table_of("material.joints", children["joints"]),
        *table_of("material.residual", children["residual"]),
        *table_of("material.damaged", children["damaged"]),
        "## Criteria",
        f"See {link('criteria.md')}, which also says which keys stand in for which.",
        *variant_keys(material["variants"]),
        "## Laws of joints and faults",
        f"See {link('joints.md')}.",
        *variant_keys(children["joints"]["variants"]),
    ]


def table_of(name: str, form: Form) -> list[str]:
    header = f"[[{name}]]" if form["repeats"] else f"[{name}]"
    parts = [f"### `{header}`", key_table(form["keys"])]
    if form.get("inherits"):
        parts.append("It may also have any key of its owner's criterion.")
    if name in ("fault", "material.joints"):
        parts.append(
            "It also has [the keys of its law](#laws-of-joints-and-faults), and may have a table `residual`."
        )
    return parts


def variant_keys(variants: Mapping[str, Form]) -> Iterator[str]:
    """One table for all the criteria that have the same keys. Which are needed depends on the others."""
    sharing: dict[str, list[str]] = {}
    for name, form in variants.items():
        sharing.setdefault(key_table(form["keys"], defaults=False), []).append(f"`{name}`")
    for table, names in sharing.items():
        yield f"### {', '.join(names)}\n\n{table}"


def key_table(keys: Mapping[str, Mapping[str, Any]], defaults: bool = True) -> str:
    rows = [["Key", "Meaning", "Value", "Unit", "Default"], ["---"] * 5]
    for name, key in keys.items():
        default = "required" if key["required"] else "" if key["default"] is None else toml(key["default"])
        rows.append([f"`{name}`", key["help"], value_of(key), key["unit"].replace("m3", "m³"), default])
    return "\n".join(f"| {' | '.join(row if defaults else row[:-1])} |" for row in rows)


def value_of(key: Mapping[str, Any]) -> str:
    if key["kind"] == "named numbers":
        return f"`{{ {', '.join(f'{name} = …' for name in key['choices'])} }}`"
    words = [KINDS.get(key["kind"]), key.get("range"), *map(toml, key["choices"])]
    return ", ".join(filter(None, words)) or "a number"


def toml(value: str | float) -> str:
    if isinstance(value, str):
        return f'`"{value}"`'
    return f"`{str(value).lower()}`" if isinstance(value, bool) else f"{value:g}"


def link(page: str) -> str:
    title = (DOCS / page).read_text("utf-8").partition("\n")[0].removeprefix("# ")
    return f"[{title}]({page})"


def api_pages() -> Iterator[tuple[str, list[str]]]:
    index = [
        "# Python API",
        "These pages hold the docstring of every public name, which `help` shows too. Values are in MPa, m, "
        "kN, kN/m³ and degrees,\nwith compression positive. [Slopes from Python](../python.md) shows how the "
        "parts fit together. The examples leave out their imports.",
    ]
    names = public_names()
    for topic, (title, _) in reversed(TOPICS.items()):
        own = {name: thing for name, thing in names.items() if topic_of(thing) == topic}
        links = (f"[`{name.removeprefix('rocklode.')}`]({topic}.md#{slug(name)})" for name in own)
        index += [f"## {title}", ",\n".join(links)]
        entries = (entry(name, thing, "##") for name, thing in own.items())
        yield f"api/{topic}.md", [f"# {title}", *itertools.chain.from_iterable(entries)]
    yield "api/index.md", index


def public_names() -> dict[str, Any]:
    found: dict[str, Any] = {}
    for package in map(importlib.import_module, PACKAGES):
        for name in sorted(package.__all__, key=str.lower):
            thing = getattr(package, name)
            if all(thing is not other for other in found.values()):
                found[f"{package.__name__}.{name}"] = thing
    return found


def is_exception(thing: Any) -> bool:
    return inspect.isclass(thing) and issubclass(thing, Exception)


def topic_of(thing: Any) -> str:
    if is_exception(thing):
        return "errors"
    return next(
        topic for topic, (_, starts) in TOPICS.items() if thing.__module__.startswith(tuple(starts.split()))
    )


def slug(name: str) -> str:
    return name.replace(".", "").lower()


def entry(name: str, thing: Any, level: str) -> list[str]:
    parts = [f"{level} `{name}`"]
    if is_exception(thing):
        parts.append(f"A kind of {' and '.join(f'`{base.__name__}`' for base in thing.__bases__)}.")
    elif inspect.isroutine(thing) or dataclasses.is_dataclass(thing) or "Args:" in thing.__doc__:
        parts.append(f"```text\n{call(name.rpartition('.')[2], thing)}\n```")
    parts += markdown(inspect.getdoc(thing) or "")
    return parts + members(thing) if inspect.isclass(thing) else parts


def members(kind: type) -> list[str]:
    """The methods and properties that have a docstring. Properties are short, and make one list."""
    own = {name: member for name, member in vars(kind).items() if not name.startswith("_")}
    properties = [
        f"- `{name}`: {prose(' '.join(member.__doc__.split()))}"
        for name, member in own.items()
        if isinstance(member, property | functools.cached_property) and member.__doc__
    ]
    parts = ["**Properties**", "\n".join(properties)] if properties else []
    for name, member in own.items():
        if isinstance(member, classmethod | staticmethod | types.FunctionType) and member.__doc__:
            parts += entry(f"{kind.__name__}.{name}", getattr(kind, name), "###")
    return parts


def call(name: str, thing: Any) -> str:
    """Its signature without annotations, whose spelling changes between versions of Python and numpy."""
    shown = [
        parameter.replace(annotation=parameter.empty)
        for parameter in inspect.signature(thing).parameters.values()
        if parameter.name != "self" and not parameter.name.startswith("_")
    ]
    text = f"{name}{inspect.Signature(shown)}".replace("<factory>", "…")
    return textwrap.fill(text, 88, subsequent_indent="    ", break_on_hyphens=False)


def markdown(docstring: str) -> Iterator[str]:
    """The paragraphs of a docstring in Google's style."""
    for paragraph in re.split(r"\n\n+", docstring):
        first, _, rest = paragraph.partition("\n")
        if HEADING.fullmatch(first):
            paragraph = textwrap.dedent(rest)
            if not first.startswith("Example"):
                yield f"**{first.replace('Args', 'Arguments').rstrip(':')}**"
        if paragraph.lstrip().startswith(">>>"):
            yield f"```pycon\n{textwrap.dedent(paragraph)}\n```"
        elif first in ("Args:", "Attributes:", "Raises:"):
            yield "\n".join(item(text) for text in re.split(r"\n(?! )", paragraph))
        elif paragraph.startswith("    "):
            yield f"```text\n{textwrap.dedent(paragraph)}\n```"
        else:
            yield prose(paragraph)


def item(text: str) -> str:
    names, _, meaning = " ".join(text.split()).partition(": ")
    return f"- {', '.join(f'`{name}`' for name in names.split(', '))}: {prose(meaning)}"


def prose(text: str) -> str:
    """With the marks that Markdown would act on escaped, outside code."""
    pieces = text.split("`")
    pieces[::2] = [re.sub(r"([*\[\]])", r"\\\1", piece).replace("<", "&lt;") for piece in pieces[::2]]
    return "`".join(pieces)


if __name__ == "__main__":
    for path, text in pages().items():
        path.parent.mkdir(exist_ok=True)
        path.write_text(text, "utf-8", newline="\n")
