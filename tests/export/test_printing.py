"""The printed subset computes what Python computes, and all else is refused."""

import ctypes
import math
import subprocess
import textwrap

import numpy as np
import pytest
from compiled_routines import STRICT, compiler, typical

from constitutive.export import generate_routine, source
from constitutive.export.callers import address
from constitutive.export.printing.c import CPrinter
from constitutive.export.printing.fixed_form import fortran_statement
from constitutive.export.printing.fortran import FortranPrinter
from constitutive.export.printing.parsing import OutsideSubset
from constitutive.export.printing.program import read_program

SAMPLE = '''
import math

F = 3
HUGE = 1e60
OFFSET = -F * math.sqrt(2.0)  # a remark on a constant


def pair(x: float, n: int) -> tuple[float, int]:
    """Two results, with θ and */ in the docstring."""
    x = x / 2  # the caller's x must not change
    n += 1
    return x, n


def relay(x: float, n: int) -> tuple[float, int]:
    return pair(x, n)


def bump(tally: Vector, unused: float) -> bool:
    tally[0] += 1
    return tally[0] > 1.5


def sample(given: Vector, out: Vector) -> None:
    x, y = given[0], given[1]
    n = int(given[2])
    f, double = scratch(F), 0.0
    huge, Huge = 1.0, 2.0
    half, m = relay(x, n)
    x, y = y, x
    out[0] = x - (y - half) - -x * -y + m + OFFSET + huge / Huge
    out[1] = n / 4 + 1 / 2
    out[2] = n % 3 + 10 * (n // 3) + 100 * (7 % -3) + abs(n)
    out[3] = -x**2 + (-x) ** 3 + y**-2 + 2.0**n + abs(x) ** abs(y) ** 0.5 + n**2.0
    out[4] = max(x, n, 0) + min(n, 1) + math.atan2(n, y) + hypot(x, y) + copysign(2.0, x) + pi
    out[5] = x / (y * x) / (x / y) + (1 if 0 < x <= 2.0 else (2.0 if y > 0.0 else 3.0)) * 2
    out[6] = 0.0
    # Each call happens only where Python would make it.
    if x > 0.0 and bump(out[6:], x) or y > 0.0 or not bump(out[6:], y):
        out[7] = 1.0
    elif (x if n > 0 else y) < -1.0 and bump(out[6:], HUGE):
        out[7] = 2.0
    else:
        bump(out[6:], 1)
        out[7] = 3.0
    for i in range(F - 1, -1, -1):
        f[i] = i * x
    for i in range(n, 12, 2):
        if i == 4:
            continue
        if i > 8:
            break
        double += f[i % F]
    while double < 50.0 and n != 100:
        double = 2.0 * abs(double) + 1e-1
        n //= 2
    out[8] = double + n
'''


def printed_sample(language):
    program = read_program({"sample.py": SAMPLE}, ["sample"])
    if language == "C":
        return f"#include <math.h>\n{CPrinter(program).source()}\n" + (
            "void run(const double *given, double *out) { sample(given, out); }\n"
        )
    printer = FortranPrinter(program)
    entry = ["SUBROUTINE run(a, b) BIND(C)", "USE printed", "USE ISO_C_BINDING", "REAL(C_DOUBLE) a(*), b(*)"]
    return "\n".join(
        [
            *map(fortran_statement, ["MODULE printed", "IMPLICIT NONE"]),
            printer.constants(),
            fortran_statement("CONTAINS"),
            printer.functions(),
            *map(fortran_statement, ["END MODULE", *entry, "CALL sample(a, b)", "END"]),
            "",
        ]
    )


@pytest.mark.parametrize(("language", "file"), [("C", "sample.c"), ("Fortran", "sample.f")])
def test_printed_code_computes_what_python_does(language, file, tmp_path):
    (tmp_path / file).write_text(printed_sample(language), encoding="ascii")
    command = [compiler(language), *STRICT[language], "-shared", "-fPIC", "-o", "sample.so", file, "-lm"]
    subprocess.run(command, cwd=tmp_path, check=True)
    library = ctypes.CDLL(str(tmp_path / "sample.so"))
    names = {**vars(math), "Vector": None, "scratch": np.empty}
    exec(SAMPLE, names)
    branches = set()
    for given in np.random.default_rng(0).uniform([-3, -3, -9], [3, 3, 9], (300, 3)):
        expected, computed = np.zeros(9), np.zeros(9)
        names["sample"](given, expected)
        library.run(address(given), address(computed))
        np.testing.assert_allclose(computed, expected, rtol=1e-13)
        branches.add(expected[7])
    assert len(branches) > 1


@pytest.mark.parametrize("language", ["C", "Fortran"])
def test_comments_and_docstrings_are_kept(language):
    text = " ".join(printed_sample(language).split())
    for words in ("Two results, with theta", "the caller's x must not change", "a remark on a constant"):
        assert words in text


@pytest.mark.parametrize(
    ("body", "reason"),
    [
        ("x = [1.0]", "no such expression"),
        ("x = v[-1]", "no such expression"),
        ("x = v[0:2]", "no such expression"),
        ("x = v[x]", "float where int is needed"),
        ("x = np.sqrt(x)", "no such function"),
        ("x = log(x, 2.0)", "no such function"),
        ("x = max(x, x, key=abs)", "by position"),
        ("x = inf", "neither a constant nor assigned"),
        ("x = x % 2.0", "no such operation"),
        ("n = n**n", "no such operation"),
        ("n = x", "int and cannot become float"),
        ("n /= 2", "int and cannot become float"),
        ("x = x + (x > 0.0)", "bool where float is needed"),
        ("w = v", "second name"),
        ("w = scratch(n)", "constant size"),
        ("if n:\n    x = 1.0", "int where bool is needed"),
        ("raise ValueError", "no such statement"),
        ("print(x)", "no such statement"),
        ("for a in v:\n    x += a", "over a range"),
        ("for i in range(0, 9, n):\n    x += 1.0", "over a range"),
        ("for i in range(n):\n    n -= 1", "limit may change"),
        ("for i in range(3):\n    i += 1", "counter cannot be assigned"),
        ("for i in range(3):\n    x += 1.0\nx = v[i]", "after its loop"),
        ("x = v[0] + fill(v, u)", "same expression reads"),
        ("x = fill(v, v[3:])", "passed twice"),
        ("x = kernel(x, n, u, v)", "recursive"),
        ("return x, n", "differ from the annotation"),
        ("θ = 1.0", "ASCII"),
    ],
)
def test_what_lies_outside_the_subset_is_refused(body, reason):
    text = (
        "def fill(a: Vector, b: Vector) -> float:\n    a[0] = b[0]\n    return 1.0\n"
        "def kernel(x: float, n: int, u: Vector, v: Vector) -> float:\n"
        f"{textwrap.indent(body, '    ')}\n    return x\n"
    )
    with pytest.raises(OutsideSubset, match=f"tuned.py, line .*{reason}"):
        read_program({"tuned.py": text}, ["kernel"])


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        ("def kernel(x) -> None:\n    pass", "annotate"),
        ("def kernel(x: float = 1.0) -> None:\n    pass", "plain parameters"),
        ("def kernel(x: float) -> float:\n    if x > 0.0:\n        return x", "without a result"),
        ("from math import sin as cos", "as they are"),
        ("TABLE = (1.0, 2.0)", "finite number"),
        ("N = 1\nN = 2", "defines N too"),
    ],
)
def test_modules_outside_the_subset_are_refused(text, reason):
    with pytest.raises(OutsideSubset, match=reason):
        read_program({"tuned.py": text}, ["kernel"])


@pytest.mark.parametrize("target", ["umat", "c"])
def test_a_change_in_the_kernels_reaches_the_export_or_stops_it(target, monkeypatch):
    def export_with(line):
        sources = dict(original)
        head, _, rest = sources["plasticity/kernels/update.py"].partition("def integrate(")
        signature, docstring, body = rest.split('"""', 2)
        sources["plasticity/kernels/update.py"] = (
            f'{head}def integrate({signature}"""{docstring}"""\n    {line}{body}'
        )
        monkeypatch.setattr(source, "shared_sources", lambda: sources)
        routine = generate_routine(typical("que"), target)
        return routine.files[routine.source]

    original = source.shared_sources()
    assert "0.123456789" in export_with("stress[0] = 0.123456789")
    with pytest.raises(OutsideSubset, match=r"kernels/update\.py, line \d+: cannot export `sum"):
        export_with("stress[0] = sum(strain)")


def test_long_names_and_strings_stay_within_the_columns():
    text = f"CALL {'a' * 63}({'b' * 63}, '{'some words ' * 12}')"
    lines = fortran_statement(text, indent=40).split("\n")
    assert max(map(len, lines)) == 72
    assert {line[:6] for line in lines[1:]} == {"     &"}
    joined = "".join(line[6:] for line in lines)
    assert joined.replace(" ", "") == text.replace(" ", "")
    assert "some words " * 12 in joined
