"""Axes that hold our units, and show the reader's."""

from collections.abc import Sequence

from matplotlib.axis import Axis
from matplotlib.ticker import AutoLocator

from rocklode.presentation.unit_systems import Units


class _RoundInOtherUnits(AutoLocator):
    def __init__(self, scale: float) -> None:
        super().__init__()
        self.set_params(nbins=6)  # labels in psf are long
        self._scale = scale

    def tick_values(self, vmin: float, vmax: float) -> Sequence[float]:
        return [tick / self._scale for tick in super().tick_values(vmin * self._scale, vmax * self._scale)]


def label_axis(axis: Axis, name: str, unit: str, units: Units) -> None:
    """Name an axis whose data are in our `unit`, and put its ticks at round numbers of the unit shown."""
    axis.set_label_text(f"{name} ({units.symbol(unit)})")
    if (scale := units.value(1.0, unit)) != 1:
        axis.set_major_locator(_RoundInOtherUnits(scale))
        axis.set_major_formatter(lambda tick, _: units.number(tick, unit, 10).replace("-", "−"))
