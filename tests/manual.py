"""Reading the blocks of a page of the manual, and running them."""

import os
import re
import shlex
import subprocess
import sys

BLOCK = re.compile(r'^```(\w*)(?: title="(.+?)")?\n(.*?)^```$', re.MULTILINE | re.DOTALL)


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
