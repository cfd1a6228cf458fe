"""Reading the blocks of a page of the manual, and running them."""

import contextlib
import decimal
import io
import os
import re
import shlex
import shutil
import subprocess
import sys
import sysconfig
from pathlib import Path

import pytest
from click.testing import CliRunner

from rocklode.cli import main

BLOCK = re.compile(r'^```(\w*)(?: title="(.+?)")?\n(.*?)^```$', re.MULTILINE | re.DOTALL)
NUMBER = r"(?<![\w.])\d+(?:\.\d+)?(?:e[-+]\d+)?"


def blocks(page):
    return BLOCK.findall(page.read_text("utf-8"))


def files(page):
    return {title: text for _, title, text in blocks(page) if title}


def commands(page):
    text = "".join(text for language, _, text in blocks(page) if language == "sh").replace("\\\n", "")
    return [shlex.split(line, comments=True) for line in text.splitlines() if line.startswith("rocklode ")]


def script(page):
    return "\n".join(text for language, title, text in blocks(page) if language == "python" and not title)


def prose(page):
    return BLOCK.sub("", page.read_text("utf-8"))


def python(folder, *arguments):
    """Standard output. A file opened without an encoding would be read differently on Windows."""
    strict = "error::EncodingWarning:__main__"
    done = subprocess.run(
        [sys.executable, "-X", "warn_default_encoding", "-W", strict, *arguments],
        cwd=folder,
        env={**os.environ, "PYTHONIOENCODING": "utf-8"},
        capture_output=True,
        encoding="utf-8",
    )
    assert done.returncode == 0, f"{arguments}\n{done.stdout}\n{done.stderr}"
    return done.stdout


def follow(page, folder):
    """Do what a tutorial says, block by block. Yields each block of output that it shows, and the real one.

    A block titled "NAME, continued" is added to that file. The `python` blocks run in this process and share
    their names.
    """
    names, printed = {}, ""
    with contextlib.chdir(folder):
        for language, title, text in blocks(page):
            if title:
                with Path(title.removesuffix(", continued")).open("a", encoding="utf-8") as file:
                    file.write(f"{text}\n")
            elif language == "sh":
                printed = "".join(run(*shlex.split(line)) for line in text.splitlines())
            elif language == "python":
                with contextlib.redirect_stdout(io.StringIO()) as stream:
                    exec(text, names)
                printed = stream.getvalue()
            else:
                yield text, printed


def run(program, *arguments):
    """Standard output of one line of a page. rocklode runs in this process, to spare its start-up."""
    if program == "cd":
        os.chdir(*arguments)
        return ""
    if program == "rocklode":
        done = CliRunner().invoke(main, arguments)
        assert done.exit_code == 0, done.output
        return done.stdout
    found = shutil.which(program) or shutil.which(program, path=sysconfig.get_path("scripts"))
    if not found:
        pytest.skip(f"needs {program}")
    # A deck's job ends with an error once its slope collapses.
    return subprocess.run([found, *arguments], capture_output=True, text=True, check=program != "ogs").stdout


def agrees(shown, printed):
    """Whether a line of output is the one shown: the same words, and numbers within the solver's tolerance.

    "…" stands for any text. A number may also be out by its rounding, and by the ± that follows it.
    """
    parts = re.split(f"({NUMBER})", re.sub(f"± {NUMBER}", "± …", " ".join(shown.split())))
    words = (re.escape(part).replace("…", ".*") for part in parts[::2])
    match = re.fullmatch(f"({NUMBER})".join(words), " ".join(printed.split()))
    if not match:
        return False
    # σ3max is less certain than the factor, and a bound may stop anywhere within its gap.
    share = 0.05 if re.search("σ3max|sigma3max|bounds", shown) else 0.01
    margins = dict(re.findall(f"({NUMBER}) ± ({NUMBER})", shown))
    return all(
        abs(float(real) - float(text)) <= share * float(text) + rounding(text) + float(margins.get(text, 0))
        for text, real in zip(parts[1::2], match.groups(), strict=True)
    )


def rounding(number):
    """Half a unit of the last decimal place. A whole number is a count, and has none."""
    return 0.5 * 10.0 ** decimal.Decimal(number).as_tuple().exponent if "." in number else 0
