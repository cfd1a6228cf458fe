"""Self-contained, printable HTML pages. Every value is escaped."""

import base64
import functools
from pathlib import Path
from typing import TYPE_CHECKING, Any

import jinja2

from rocklode.presentation.formatting import significant
from rocklode.version import version

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def write_page(path: Path, template: str, **values: Any) -> None:
    """Fill a template of `rocklode/templates`. Those that extend base.html need a `title`."""
    path.write_text(_environment().get_template(template).render(values), encoding="utf-8")


def data_uri(figure: Figure | bytes, kind: str = "png") -> str:
    """A figure, or the bytes of its PNG or SVG file, as the source of an image."""
    from rocklode.presentation.figures import figure_bytes

    data = figure if isinstance(figure, bytes) else figure_bytes(figure, kind)
    return f"data:image/{'svg+xml' if kind == 'svg' else kind};base64,{base64.b64encode(data).decode()}"


@functools.cache
def _environment() -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("rocklode"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters.update(data_uri=data_uri, significant=significant)
    environment.globals["version"] = version()
    return environment
