"""The probability of failure, and how much each input matters."""

import dataclasses
from collections.abc import Hashable, Sequence

import numpy as np

CONFIDENCE = 0.95
LEAST_PAIRS = 4


@dataclasses.dataclass(frozen=True)
class FailureProbability:
    """The share of the answered samples whose factor of safety is below 1; None where none was answered.

    `interval` is Clopper and Pearson's, at `confidence`. Samples with no answer widen it: they count as
    stable for its lower end, and as failed for its upper.
    """

    probability: float | None
    interval: tuple[float, float]
    confidence: float
    failures: int
    samples: int
    unanswered: int
    mean_factor: float | None
    sd_factor: float | None


def failure_probability(factors: Sequence[float | None]) -> FailureProbability:
    """From each sample's factor of safety, or None where it has none."""
    from scipy.special import betaincinv

    found = np.array([factor for factor in factors if factor is not None])
    count, fewest, tail = len(factors), int((found < 1).sum()), (1 - CONFIDENCE) / 2
    most = fewest + count - len(found)
    return FailureProbability(
        probability=fewest / len(found) if len(found) else None,
        interval=(
            float(betaincinv(fewest, count - fewest + 1, tail)) if fewest else 0.0,
            float(betaincinv(most + 1, count - most, 1 - tail)) if most < count else 1.0,
        ),
        confidence=CONFIDENCE,
        failures=fewest,
        samples=count,
        unanswered=count - len(found),
        mean_factor=float(found.mean()) if len(found) else None,
        sd_factor=float(found.std(ddof=1)) if len(found) > 1 else None,
    )


def rank_correlation(
    inputs: Sequence[float], outputs: Sequence[float], groups: Sequence[Hashable] | None = None
) -> float | None:
    """Spearman's coefficient, with ranks taken within each of the `groups`. None where it says nothing."""
    codes = _codes([0] * len(inputs) if groups is None else groups)
    pairs = np.array([inputs, outputs], dtype=float)
    for code in np.unique(codes):
        pairs[:, codes == code] = [_centred_ranks(row) for row in pairs[:, codes == code]]
    scale = np.linalg.norm(pairs, axis=1).prod()
    return float(pairs[0] @ pairs[1] / scale) if scale and len(inputs) >= LEAST_PAIRS else None


def variance_share(levels: Sequence[Hashable], outputs: Sequence[float]) -> float | None:
    """The share of the outputs' variance that lies between the levels' means: the main effect, η².

    None where the outputs do not vary, or the levels are too seldom repeated to tell.
    """
    codes, values = _codes(levels), np.array(outputs, dtype=float)
    counts = np.bincount(codes)
    if not 2 <= len(counts) <= len(values) / 2 or not np.ptp(values):
        return None
    values -= values.mean()
    return float((np.bincount(codes, values) ** 2 / counts).sum() / (values @ values))


def _codes(levels: Sequence[Hashable]) -> np.ndarray:
    seen: dict[Hashable, int] = {}
    return np.array([seen.setdefault(level, len(seen)) for level in levels], dtype=int)


def _centred_ranks(values: np.ndarray) -> np.ndarray:
    """Equal values share their mean rank."""
    _, index, counts = np.unique(values, return_inverse=True, return_counts=True)
    return (np.cumsum(counts) - counts / 2)[index] - len(values) / 2
