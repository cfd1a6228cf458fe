"""The shape of the source: no module imports itself by way of others, and no folder is crowded."""

import graphlib
from pathlib import Path

import grimp
import pytest
from released import PACKAGES

ROOT = Path(__file__).parents[1]
MOST_FILES = 10  # aim at eight
ONE_FILE_EACH = {"rocklode/commands"}


def circle(imports):
    try:
        graphlib.TopologicalSorter(imports).prepare()
    except graphlib.CycleError as error:
        return " <- ".join(error.args[1])
    return None


@pytest.mark.parametrize("package", PACKAGES)
def test_imports_form_no_circle(package):
    """Imports inside functions count. Those for type checkers alone never run, and do not."""
    graph = grimp.build_graph(package, exclude_type_checking_imports=True, cache_dir=None)
    assert not circle({name: graph.find_modules_directly_imported_by(name) for name in graph.modules})


@pytest.mark.parametrize("package", PACKAGES)
def test_no_folder_is_crowded(package):
    folders = [path.parent for path in (ROOT / package).rglob("__init__.py")]
    counts = {folder.relative_to(ROOT).as_posix(): len(list(folder.glob("[!_]*.py"))) for folder in folders}
    assert not {name: n for name, n in counts.items() if n > MOST_FILES and name not in ONE_FILE_EACH}
