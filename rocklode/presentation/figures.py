"""The style of every plot. Figures are made without pyplot, so they need no display and share no state."""

import contextlib
import functools
import io
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import IO, Any

import matplotlib
from cycler import cycler
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties, findfont, findSystemFonts, fontManager
from matplotlib.ft2font import FT2Font
from matplotlib.text import Text

from rocklode.errors import InputWarning

#: Okabe and Ito's colours, which colour-blind readers can tell apart.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#333333", "#8C6D31")
BLUE, RED, GREEN, INK, GREY = *COLOURS[:3], "#222222", "#777777"
FONT = "DejaVu Sans"
#: Tried first for the Chinese, Japanese and Korean that our font lacks, on Windows, macOS and Linux.
FALLBACKS = ("Microsoft YaHei", "Yu Gothic", "Malgun Gothic", "Arial Unicode MS", "Noto Sans CJK JP")
STYLE: dict[Any, Any] = {
    "font.family": [FONT],
    "font.size": 9,
    "axes.titlesize": 10,
    "axes.titlelocation": "left",
    "axes.prop_cycle": cycler(color=COLOURS),
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.formatter.useoffset": False,
    "axes.formatter.limits": (-5, 9),
    "grid.color": "#E6E6E6",
    "lines.linewidth": 1.5,
    "lines.markersize": 4.5,
    "figure.constrained_layout.w_pad": 0.08,
    "figure.constrained_layout.h_pad": 0.06,
    "legend.fontsize": 8,
    "legend.frameon": False,
    "text.parse_math": False,  # a $ in a user's title is a dollar sign
    "svg.hashsalt": "rocklode",
    "pdf.fonttype": 42,
}


@contextlib.contextmanager
def new_figure(width: float = 7.0, height: float = 4.5) -> Iterator[Figure]:
    """A figure of that size in inches. What is drawn within the block gets the style."""
    with matplotlib.rc_context(STYLE):
        yield Figure(figsize=(width, height), layout="constrained")


def save_figure(figure: Figure, target: Path | IO[bytes], kind: str | None = None, dpi: int = 170) -> None:
    """Write PNG, SVG or PDF, chosen by `kind` or by the file's suffix."""
    with matplotlib.rc_context(STYLE | {"font.family": _choose_fonts(figure)}), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # said once, in our own words
        figure.savefig(target, format=kind, dpi=dpi)


def figure_bytes(figure: Figure, kind: str = "png") -> bytes:
    buffer = io.BytesIO()
    save_figure(figure, buffer, kind)
    return buffer.getvalue()


def _choose_fonts(figure: Figure) -> list[str]:
    """Give texts installed fonts for the letters that ours lacks, and warn of any still missing."""
    own, families = _letters(findfont(FontProperties(family=[FONT]))), [FONT]
    lacking = {
        text: {c for c in text.get_text() if c.isprintable() and ord(c) not in own}
        for text in figure.findobj(Text)
    }
    missing = set().union(*lacking.values())
    if missing:
        _add_new_fonts()
    # matplotlib's "Last Resort" font has a box for every letter.
    fonts = [font for font in fontManager.ttflist if font.style == "normal" and "Last" not in font.name]
    for font in sorted(fonts, key=lambda font: (font.weight != 400, font.name not in FALLBACKS, font.name)):
        if found := {letter for letter in missing if ord(letter) in _letters(font.fname)}:
            families.append(font.name)
            missing -= found
    for text in (text for text, letters in lacking.items() if letters):
        text.set_fontfamily(families)
    if missing:
        message = (
            f"no installed font has the letters {''.join(sorted(missing)):.20}, so plots show boxes "
            "for them. "
            "Install one, such as Noto Sans for that script"
        )
        warnings.warn(InputWarning(message), stacklevel=3)
    return families


@functools.lru_cache(maxsize=16)
def _letters(path: str) -> frozenset[int]:
    try:
        return frozenset(FT2Font(path).get_charmap())
    except OSError, RuntimeError:
        return frozenset()


@functools.cache
def _add_new_fonts() -> None:
    """matplotlib lists the fonts once, and never sees one that is installed later."""
    for path in set(findSystemFonts()) - {font.fname for font in fontManager.ttflist}:
        with contextlib.suppress(OSError, RuntimeError, ValueError, NotImplementedError):
            fontManager.addfont(path)
