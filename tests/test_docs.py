"""The README, the docs and the examples run as written.

Each page starts in an empty folder. A block with `title="NAME"` is saved as that file, then the `rocklode`
lines of its `sh` blocks are run, and then its `python` blocks as one script. The tutorials are followed
block by block instead, and must print what they show.
"""

import json
import re
from pathlib import Path

import numpy as np
import pytest
from manual import NUMBER, agrees, blocks, commands, files, follow, prose, python, rounding, run, script

import rocklode

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
TUTORIALS = [*sorted((ROOT / "docs" / "tutorials").glob("*.md")), ROOT / "docs" / "trust.md"]


def each(paths):
    return pytest.mark.parametrize("path", paths, ids=lambda path: path.relative_to(ROOT).as_posix())


def anchors(page):
    headings = re.findall(r"^#+ (.*)", prose(page), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.slow
@each([page for page in PAGES if page not in TUTORIALS and (commands(page) or script(page))])
def test_a_page_runs(path, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, text in files(path).items():
        (tmp_path / name).write_text(text, "utf-8")
    for words in commands(path):
        if words[-2:-1] == [">"]:
            (tmp_path / words[-1]).write_text(run(*words[:-2]), "utf-8")
        elif "--criteria" in words:  # they would stay registered in this process
            assert python(tmp_path, "-m", *words)
        else:
            assert run(*words)
    if source := script(path):
        (tmp_path / "page.py").write_text(source, "utf-8")
        python(tmp_path, "page.py")


@pytest.mark.slow
@each(TUTORIALS)
def test_a_tutorial_prints_what_it_shows(path, tmp_path):
    steps = list(follow(path, tmp_path))
    assert steps
    for shown, printed in steps:
        for line in shown.splitlines():
            assert any(agrees(line, real) for real in printed.splitlines()), f"{line}\n\n{printed}"


@each(TUTORIALS[:-1])
def test_a_tutorials_bold_numbers_come_from_its_output(path):
    output = "".join(text for language, title, text in blocks(path) if language == "text" and not title)
    shown = np.array(re.findall(NUMBER, output), float)
    quoted = re.findall(rf"\*\*({NUMBER})\*\*", prose(path))
    assert quoted
    assert not [number for number in quoted if abs(shown - float(number)).min() > (rounding(number) or 0.5)]


@pytest.mark.parametrize(
    ("printed", "is_alike"),
    [
        ("Factor  1.509  (error 0.3 %), 3 bolts, 20.4 ± 0.1", True),
        ("Factor  1.520  (error 0.3 %), 3 bolts, 20.0 ± 0.3", False),
        ("Factor  1.500  (error 0.3 %), 4 bolts, 20.0 ± 0.3", False),
        ("Factor  1.500  (error 0.3 %), 3 bolts, 20.6 ± 0.3", False),
        ("Bishop  1.500  (error 0.3 %), 3 bolts, 20.0 ± 0.3", False),
    ],
)
def test_output_may_differ_only_by_the_solvers_tolerance(printed, is_alike):
    assert agrees("Factor 1.500 (…), 3 bolts, 20.0 ± 0.3", printed) == is_alike


@pytest.mark.slow
def test_the_generated_pages_are_current():
    """In a process of its own, where no test has registered a criterion."""
    code = "import json, reference; print(json.dumps({str(k): v for k, v in reference.pages().items()}))"
    pages = {Path(name): text for name, text in json.loads(python(ROOT / "tools", "-B", "-c", code)).items()}
    stale = [path.name for path, text in pages.items() if path.read_text("utf-8") != text]
    assert not stale, "run: python tools/reference.py"
    assert set((ROOT / "docs" / "api").iterdir()) <= set(pages)


def test_the_readme_leads_to_every_page():
    linked = {ROOT / name for name in re.findall(r"\]\((docs/[^)#]*)", prose(ROOT / "README.md"))}
    assert not {page for page in PAGES[1:] if page.parent.name not in ("api", "hosts")} - linked


def test_the_citation_has_the_version_of_the_package():
    version = rocklode.__version__
    assert f"\nversion: {version}\n" in (ROOT / "CITATION.cff").read_text("utf-8")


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
