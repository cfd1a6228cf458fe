"""Numbers as people read them."""

import html
import math
from collections.abc import Iterable


def significant(value: float | None, digits: int = 3) -> str:
    """A number to so many significant digits, with no exponent unless it is extreme; a dash for none."""
    if value is None or not math.isfinite(value):
        return "–"
    if not 1e-5 <= abs(value) < 1e9:
        return f"{value + 0.0:.{digits}g}"
    rounded = float(f"{value:.{digits}g}")
    return f"{value:.{max(digits - 1 - math.floor(math.log10(abs(rounded))), 0)}f}"


def rounded(value: float, digits: int) -> str:
    """A number to at most so many significant digits, with no exponent unless it is extreme."""
    return f"{float(f'{value:.{digits}g}') + 0.0:.12g}"


def point(xy: Iterable[float]) -> str:
    """Coordinates to the millimetre, however large they are."""
    return "(" + ", ".join(f"{round(value, 3) + 0.0:.12g}" for value in xy) + ")"


def preformatted(summary: str, warnings: Iterable[str]) -> str:
    """A summary and its warnings as HTML, for a notebook."""
    notes = "".join(f"<p><strong>Warning:</strong> {html.escape(warning)}</p>" for warning in warnings)
    return f"<pre>{html.escape(summary)}</pre>{notes}"
