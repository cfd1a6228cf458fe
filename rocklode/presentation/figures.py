"""The style of every plot. Figures are made without pyplot, so they need no display and share no state."""

import contextlib
import io
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import IO, Any

import matplotlib
from cycler import cycler
from matplotlib.figure import Figure
from matplotlib.font_manager import fontManager

#: Okabe and Ito's colours, which colour-blind readers can tell apart.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#333333", "#8C6D31")
BLUE, RED, GREEN, INK, GREY = *COLOURS[:3], "#222222", "#777777"
#: Fonts for the Chinese, Japanese and Korean that matplotlib's own lacks, on Windows, macOS and Linux.
FALLBACKS = ("Microsoft YaHei", "Yu Gothic", "Malgun Gothic", "Arial Unicode MS", "Noto Sans CJK JP")
STYLE: dict[Any, Any] = {
    "font.family": ["DejaVu Sans", *(name for name in FALLBACKS if name in fontManager.get_font_names())],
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
    with matplotlib.rc_context(STYLE), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        figure.savefig(target, format=kind, dpi=dpi)


def figure_bytes(figure: Figure, kind: str = "png") -> bytes:
    buffer = io.BytesIO()
    save_figure(figure, buffer, kind)
    return buffer.getvalue()
