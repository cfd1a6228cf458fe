"""The probability of failure, and how much each input matters."""

import dataclasses
from collections.abc import Hashable, Sequence

import numpy as np

CONFIDENCE = 0.95
LEAST_PAIRS = 4


@dataclasses.dataclass(frozen=True)
class FailureProbability:
    """The share of samples that fail, among those whose outcome is known; None where none is.

    A sample fails if its factor of safety is below 1, or it is `unstable` and has none. `unanswered` samples
    did not converge or had bad input. They widen Clopper and Pearson's `interval`, counting as stable for its
    lower end and as failed for its upper. The mean and sd are those of the samples that have a factor.
    """

    probability: float | None
    interval: tuple[float, float]
    confidence: float
    failures: int
    samples: int
    unanswered: int
    mean_factor: float | None
    sd_factor: float | None
    unstable: int = 0
    infinitely_safe: int = 0


def failure_probability(factors: Sequence[float | None]) -> FailureProbability:
    """From each sample's factor of safety: 0 if it is unstable, inf if infinitely safe, None if unknown."""
    from scipy.stats import binomtest

    known = np.array([factor for factor in factors if factor is not None])
    finite = known[(known > 0) & np.isfinite(known)]
    count, failures, unknown = len(factors), int((known < 1).sum()), len(factors) - len(known)
    fewest, most = (binomtest(k, count).proportion_ci(CONFIDENCE) for k in (failures, failures + unknown))
    return FailureProbability(
        probability=failures / len(known) if len(known) else None,
        interval=(float(fewest.low), float(most.high)),
        confidence=CONFIDENCE,
        failures=failures,
        samples=count,
        unanswered=unknown,
        mean_factor=float(finite.mean()) if len(finite) else None,
        sd_factor=float(finite.std(ddof=1)) if len(finite) > 1 else None,
        unstable=int((known == 0).sum()),
        infinitely_safe=int(np.isinf(known).sum()),
    )


def rank_correlation(
    inputs: Sequence[float], outputs: Sequence[float], groups: Sequence[Hashable] | None = None
) -> float | None:
    """Spearman's coefficient, with ranks taken within each of the `groups`. None where it says nothing."""
    from scipy.stats import rankdata

    codes = _codes([0] * len(inputs) if groups is None else groups)
    pairs = np.array([inputs, outputs], dtype=float)
    for code in np.unique(codes):
        ranks = rankdata(pairs[:, codes == code], axis=1)
        pairs[:, codes == code] = ranks - ranks.mean(axis=1, keepdims=True)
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
