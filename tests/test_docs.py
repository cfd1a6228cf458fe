"""The README, the docs and the examples run as written.

Each page starts in an empty folder. A block with `title="NAME"` is saved as that file, then the `rocklode`
lines of its `sh` blocks are run, and then its `python` blocks as one script.
"""

import json
import re
from pathlib import Path

import numpy as np
import pytest
from manual import commands, files, prose, python, script

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]


def each(paths):
    return pytest.mark.parametrize("path", paths, ids=lambda path: path.relative_to(ROOT).as_posix())


def anchors(page):
    headings = re.findall(r"^#+ (.*)", prose(page), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.slow
@each([page for page in PAGES if commands(page) or script(page)])
def test_a_page_runs(path, tmp_path):
    for name, text in files(path).items():
        (tmp_path / name).write_text(text, "utf-8")
    for words in commands(path):
        if words[-2:-1] == [">"]:
            (tmp_path / words[-1]).write_text(python(tmp_path, "-m", *words[:-2]), "utf-8")
        else:
            assert python(tmp_path, "-m", *words)
    if source := script(path):
        (tmp_path / "page.py").write_text(source, "utf-8")
        python(tmp_path, "page.py")


@pytest.mark.slow
@each(sorted((ROOT / "examples").glob("*.py")))
def test_an_example_runs(path, tmp_path):
    python(tmp_path, path)


@each(PAGES)
def test_links_lead_somewhere(path):
    for name, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", prose(path)):
        target = path.parent / name if name else path
        assert target.exists(), name
        assert not anchor or anchor in anchors(target), f"{name}#{anchor}"


def test_the_tutorial_shows_the_example_as_it_is():
    shown = files(ROOT / "docs" / "new-criterion.md")["modified_lade.py"]
    assert shown == (ROOT / "examples" / "modified_lade.py").read_text("utf-8")


def test_the_tutorials_criterion_is_the_published_one():
    sigma2, sigma3 = np.array([0, 1, 2, 3, 0.2]), np.array([0, 1, 1, 1, -0.1])
    code = (
        "from modified_lade import ModifiedLade; "
        f"print(ModifiedLade(cohesion=0.5, friction_angle=30).strength({sigma2.tolist()}, {sigma3.tolist()})"
        ".tolist())"
    )
    sigma1 = json.loads(python(ROOT / "examples", "-B", "-c", code))
    shifted = np.array([sigma1, sigma2, sigma3]) + 0.5 * 3**0.5
    assert shifted.sum(axis=0) ** 3 / shifted.prod(axis=0) == pytest.approx(27 + 44 / 3)  # η at 30°
    assert sigma1[:2] == pytest.approx([3**0.5, 3 + 3**0.5])  # Mohr–Coulomb
