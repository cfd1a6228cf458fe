"""Numbers as people read them."""

import decimal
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


def bound_text(bound: float | None, upwards: bool) -> str:
    """A bound to four digits, rounded away from what it bounds so that it stays true.

    >>> bound_text(1.02699, upwards=False), bound_text(1.02701, upwards=True)
    ('1.026', '1.028')
    """
    context = decimal.Context(4, decimal.ROUND_CEILING if upwards else decimal.ROUND_FLOOR)
    return significant(bound and float(context.create_decimal(repr(float(bound)))), 4)


def bracket_text(lower: float | None, upper: float | None) -> str:
    """Both bounds, or the one that there is."""
    least, most = bound_text(lower, upwards=False), bound_text(upper, upwards=True)
    if lower and upper:
        return f"{least} to {most}"
    return f"at least {least}" if lower else f"at most {most}" if upper else "none"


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
