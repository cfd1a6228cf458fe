"""The weakest mechanism that is large enough.

Smaller ones are held by a fictitious cohesion in the ground's skin, and the least that does so is searched
for. It is the Lagrange multiplier of the limit on size. Its work on the mechanism that remains is then taken
off again, so that this cuts the skin at its true strength.
"""

import dataclasses
import math

import numpy as np

from fem_driver.adaptive.loop import reduce_strength
from fem_driver.adaptive.outcomes import LoadEdgeFails
from fem_driver.core.checks import MPA_PER_KPA
from fem_driver.errors import InfiniteFactor, NoAnswer, NoFactorOfSafety
from fem_driver.limit.mechanism import true_share
from fem_driver.model.slope import SlopeModel
from fem_driver.model.window import LOAD_REACH, Box, Window, distance_from_loads
from fem_driver.post.convergence import Analysed, Progress, converge
from fem_driver.post.failure_surface import failure_surface
from fem_driver.tuning import TUNING
from meshes import Section

NOTABLE_DISTORTION = 0.02


@dataclasses.dataclass(frozen=True)
class Size:
    """How far a surface reaches below the ground, and the rise from its lowest point to its highest, in m."""

    depth: float = 0.0
    height: float = 0.0

    @classmethod
    def of(cls, section: Section, surface: np.ndarray) -> Size:
        x, y = surface.T
        return cls(float((section.ground_level(x) - y)[1:-1].max()), float(np.ptp(y)))

    def over(self, least: Size) -> float:
        """The lesser of its two ratios to another size."""
        pairs = (self.depth, least.depth), (self.height, least.height)
        return min((own / wanted for own, wanted in pairs if wanted), default=math.inf)


@dataclasses.dataclass(frozen=True)
class Trial:
    """An analysis within a `window`. One that has no factor counts as having no size.

    `is_bearing` says that the ground fails under a load alone. `gain` is d ln F/d ln size, where the
    mechanism grows steadily with the cohesion.
    """

    window: Window
    factor: float = 0.0
    size: Size = dataclasses.field(default_factory=Size)
    is_bearing: bool = False
    gain: float = 0.0

    @classmethod
    def of(cls, model: SlopeModel, window: Window, factor: float, surface: np.ndarray) -> Trial:
        size = Size.of(model.section, surface)
        is_near = distance_from_loads(model.loads, surface[:, 0]).max() <= 2 * LOAD_REACH * size.depth
        return cls(window, factor, size, is_near and size.height < model.section.scale / 3)


def deep_enough(model: SlopeModel, progress: Progress) -> Analysed:
    """The analysis, held to `min_depth` if that is given."""
    if not model.analysis.min_depth:
        return converge(model, progress)
    least = Size(depth=model.analysis.min_depth)
    return finished(model, least, rough_search(model, least), progress)


def rough_search(model: SlopeModel, least: Size, boxes: tuple[Box, ...] = (), skin: float = 0.0) -> Trial:
    """The trial with the least cohesion whose mechanism is large enough. `skin` is known to need some."""
    small = Trial(Window(boxes=boxes)) if skin else _tried(model, Window(boxes=boxes))
    if small.size.over(least) >= 1:
        return small
    for _ in range(TUNING.cohesion_trials):
        large = _tried(model, _stronger(model, small, max(least.depth, skin), TUNING.cohesion_step))
        if large.size.over(least) >= 1:
            return _bisected(model, least, small, large)
        small = large
    raise NoFactorOfSafety(_none_so_large(model, least))


def finished(model: SlopeModel, least: Size, trial: Trial, progress: Progress) -> Analysed:
    """The full analysis. Finer meshes may show a smaller mechanism after all, which needs more cohesion."""
    window, gain = trial.window, trial.gain
    for _ in range(TUNING.cohesion_trials):
        try:
            found = converge(_within(model, window), progress)
        except InfiniteFactor:
            raise
        except NoAnswer as error:
            small = Trial(window, trial.factor, is_bearing=isinstance(error, LoadEdgeFails))
        else:
            small = Trial.of(model, window, found.estimate.factor, found.surface)
            if (ratio := small.size.over(least)) >= 1 and not _is_mixed(found, small.size):
                return _at_least_size(found, min(ratio, 1 + 3 * TUNING.size_slack) ** gain)
        is_close = 1 - 3 * TUNING.size_slack < small.size.over(least) < 1
        step = TUNING.cohesion_step ** (1 if small.is_bearing else 1 / 8 if is_close else 1 / 3)
        if small.size.over(least) >= 1:  # the skin is deep enough for what moves with it
            small = dataclasses.replace(small, size=Size())
        window, gain = _stronger(model, small, least.depth, step), gain * is_close
    raise NoFactorOfSafety(_none_so_large(model, least))


def _is_mixed(found: Analysed, size: Size) -> bool:
    """Whether a smaller mechanism, which is only just held, moves too and lowers the factor."""
    import shapely

    slope, collapse = found.estimate.slope, found.estimate.collapse
    gaps = shapely.distance(
        shapely.points(found.estimate.mechanism.centres), shapely.LineString(found.surface)
    )
    in_band = true_share(slope, collapse, gaps < TUNING.band_width * size.depth)
    return in_band > (1 + found.model.analysis.tolerance) * true_share(slope, collapse)


def _at_least_size(found: Analysed, excess: float) -> Analysed:
    """Without the `excess` in F that its extra size gives it, and with a warning if it is much distorted."""
    estimate, warnings = found.estimate, found.warnings
    kept = estimate.levels[-1].factor_of_safety / estimate.collapse.factor
    if (distortion := TUNING.distortion * (1 - kept) ** 2) > NOTABLE_DISTORTION:
        warnings += (
            "The shallow ground is so much weaker that holding it has changed the deep mechanism's shape. "
            f"Its factor, {estimate.factor / excess:#.3g}, may be about {distortion:.0%} too high.",
        )
    estimate = dataclasses.replace(estimate, factor=estimate.factor / excess)
    return dataclasses.replace(found, estimate=estimate, warnings=warnings)


def _bisected(model: SlopeModel, least: Size, small: Trial, large: Trial) -> Trial:
    """Less cohesion distorts the mechanism less. The search ends once that no longer changes the factor."""
    if small.is_bearing:
        return large
    for _ in range(TUNING.cohesion_bisections):
        if large.size.over(least) <= 1 + TUNING.size_slack and _is_steady(small, large, least):
            break
        weakest = small.window.cohesion or large.window.cohesion / TUNING.cohesion_step**2
        middle = _tried(
            model, dataclasses.replace(large.window, cohesion=math.sqrt(weakest * large.window.cohesion))
        )
        if middle.size.over(least) < 1:
            small = middle
        elif middle.factor < large.factor * (1 - model.analysis.tolerance / 3):
            large = middle
        else:
            break
    if not _is_steady(small, large, least):
        # At the very cohesion at which one gives way to the other, both move, and the factor is of neither.
        clear = max(large.window.cohesion, TUNING.clear_cohesion * small.window.cohesion)
        return dataclasses.replace(large, window=dataclasses.replace(large.window, cohesion=clear))
    gain = math.log(large.factor / small.factor) / math.log(large.size.over(least) / small.size.over(least))
    return dataclasses.replace(large, gain=min(max(gain, 0.0), 1.0))


def _is_steady(small: Trial, large: Trial, least: Size) -> bool:
    """Whether the two are one mechanism that has grown, and not two apart."""
    return large.size.over(least) < TUNING.steady_growth * small.size.over(least)


def _stronger(model: SlopeModel, small: Trial, depth: float, step: float) -> Window:
    """A skin that holds all of the small mechanism, with more cohesion."""
    skin = max(small.window.skin, TUNING.skin_margin * max(depth, small.size.depth))
    weight = MPA_PER_KPA * max(material.unit_weight or 0.0 for material in model.materials) * skin
    first = TUNING.first_cohesion * (weight or model.stress_scale) * max(small.factor, 1.0)
    key = "under_loads" if small.is_bearing else "cohesion"
    raised: dict = {key: step * getattr(small.window, key) or first}
    return dataclasses.replace(small.window, skin=skin, **raised)


def _tried(model: SlopeModel, window: Window) -> Trial:
    rough = dataclasses.replace(
        model.analysis, tolerance=max(model.analysis.tolerance, TUNING.loosest_tolerance)
    )
    trial = dataclasses.replace(_within(model, window), analysis=rough)
    try:
        *_, estimate = reduce_strength(trial, meshes=TUNING.trial_meshes)
        return Trial.of(model, window, estimate.factor, failure_surface(estimate))
    except InfiniteFactor:
        raise
    except NoAnswer as error:
        return Trial(window, is_bearing=isinstance(error, LoadEdgeFails))


def _within(model: SlopeModel, window: Window) -> SlopeModel:
    return dataclasses.replace(model, window=None if window == Window() else window)


def _none_so_large(model: SlopeModel, least: Size) -> str:
    wanted = f"{least.depth:.3g} m deep" + f" and {least.height:.3g} m high" * bool(least.height)
    cure = ". Ask for less depth, or extend the section" * (least.depth == model.analysis.min_depth)
    return f"no mechanism {wanted} was found, however strong the ground above that depth was made{cure}"
