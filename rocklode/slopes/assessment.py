"""A case with its result and the independent check, as text and as data."""

import dataclasses
import functools
import itertools
import math
from typing import Any

import numpy as np

from constitutive import MohrCoulombFit
from constitutive.rock_mass import Estimate
from fem_driver import SlopeResult
from rocklode.cases import Case
from rocklode.presentation.console import columns
from rocklode.presentation.formatting import bracket_text, point, preformatted, significant
from rocklode.presentation.serialise import plain, stamp
from rocklode.presentation.unit_systems import Units
from rocklode.slopes import inputs, loads, structures
from rocklode.slopes.sensitivities.text import sensitivity_facts
from rocklode.slopes.water import seepage_record
from verification import BishopResult
from verification.limit_equilibrium.comparison import AGREEMENT
from verification.limit_equilibrium.method import bishop_near

FORMAT_VERSION = 1
RIVAL_MARGIN = 0.01
UNITS = {"stress": "MPa", "length": "m", "unit_weight": "kN/m3", "angle": "degrees"}
DEFINITIONS = {
    "shear": "shear strength is divided by F, as in limit equilibrium",
    "deviatoric": "the 3D yield surface shrinks by F towards the hydrostatic axis",
    "gravity": "all loads are multiplied by F",
}


@dataclasses.dataclass(frozen=True, eq=False, repr=False)
class Assessment:
    """The answer of `run_case`: the `case`, its `result`, and Bishop's circle or why that does not apply.

    >>> assessment = rocklode.run_case(rocklode.example_path("hoek-brown"))
    >>> round(assessment.bishop.factor_of_safety, 1), assessment.warnings
    (2.4, ())
    """

    case: Case
    result: SlopeResult
    bishop: BishopResult | str

    def __repr__(self) -> str:
        return f"<Assessment of {self.case!r}: {self.result!r}>"

    def _repr_html_(self) -> str:
        return preformatted(self.summary(), map(self.case.shown.message, self.warnings))

    @property
    def warnings(self) -> tuple[str, ...]:
        """Those of the case, of the analysis, and of the check."""
        return tuple(dict.fromkeys((*self.case.warnings, *self.result.warnings, *self._rival)))

    @functools.cached_property
    def _rival(self) -> tuple[str, ...]:
        return () if isinstance(self.bishop, str) else _rival_circle(self.case, self.result, self.bishop)

    @property
    def is_corrected(self) -> bool:
        """Whether Davis's correction stands in for a dilation angle."""
        return self.result.flow_rule != "associated"

    @property
    def fails_in_rock(self) -> bool:
        """Whether enough of the failure surface runs through rock for σ3max to be taken there alone."""
        along = self.result.surface_stresses
        return set(itertools.compress(along.modes, along.counted)) <= {structures.ROCK}

    def summary(self) -> str:
        """What `rocklode slope` prints."""
        case = self.case
        rows = [*self.safety_facts(), *sensitivity_facts(self.result), ("Slope", inputs.slope_text(case))]
        rows += [*inputs.joint_facts(case), *loads.load_facts(case), ("", "")]
        rows += loads.bolt_summary(self.result)
        rows += self.stress_facts()
        stress, part = case.shown.symbol("MPa"), ", for the rock alone" * structures.has_structures(case)
        if not self.fails_in_rock:
            table = ""
        elif len(case.regions) == 1:
            *_, cohesion, friction_angle, cut_off = self.crossing_rows()[0]
            rows.append(
                ("Mohr–Coulomb", f"c = {cohesion} {stress}, φ = {friction_angle}, fitted up to σ3max{part}")
            )
            if math.isfinite(self.result.equivalent_mohr_coulomb.tensile_strength):
                rows.append(("", f"to be used with a tension cut-off at {cut_off} {stress}"))
            table = ""
        else:
            header = ["Region", f"Length, {case.shown.symbol('m')}", f"σ3max, {stress}"]
            header += [f"Cohesion, {stress}", "Friction angle", f"Cut-off, {stress}"]
            table = f"\n\nEquivalent Mohr–Coulomb parameters along the surface{part}\n"
            table += columns([header, *self.crossing_rows()])
        if case.analysis.mechanisms:
            table += f"\n\nThe weakest mechanism at each scale\n{columns(self.mechanism_rows())}"
        count = len(self.warnings)
        tail = f"\n\nThere {'is 1 warning' if count == 1 else f'are {count} warnings'}." if count else ""
        return f"{inputs.heading(case)}\n\n{columns(rows)}{table}{tail}"

    def safety_facts(self) -> inputs.Facts:
        result, unreduced = self.result, inputs.unreduced(self.case)
        definition = DEFINITIONS[result.reduction]
        definition += "; so is tensile strength" * self.case.analysis.reduce_tension
        error = "no error estimate"
        if result.error_estimate is not None:
            error = f"estimated error {significant(100 * result.error_estimate, 2)} %"
        return [
            ("Factor of safety", f"{factor_text(result.factor_of_safety)}  ({error})"),
            *self._bounds_facts(),
            *self._overall_facts(),
            *self._comparison_facts(),
            *self._bishop_facts(),
            ("Definition", f"{result.reduction}: {definition}"),
            ("Flow rule", result.flow_rule),
            ("σ2", result.sigma2),
            *([("Not reduced", ", ".join(unreduced))] if unreduced else []),
            *([("Least depth", inputs.min_depth_text(self.case))] if self.case.analysis.min_depth else []),
        ]

    def stress_facts(self) -> inputs.Facts:
        result, units = self.result, self.case.shown
        lower, upper = (units.point(end, 1) for end in result.failure_surface[[0, -1]])
        length = units.quantity(result.surface_stresses.distance[-1], "m")
        sigma3_max, modes = f"{stress_text(result.sigma3_max, units)}, effective", []
        if structures.has_structures(self.case):
            modes = [("It fails", structures.modes_text(result.failure_modes))]
            sigma3_max += (
                ", in the part that fails through rock"
                if self.fails_in_rock
                else ", on the whole surface; little or no rock fails, so its parameters do not govern"
            )
        return [
            ("Failure surface", f"{length} long, from {lower} to {upper}"),
            *modes,
            ("σ3max", sigma3_max),
            ("Stresses", inputs.stress_text(self.case)),
            ("Domain", inputs.domain_text(self.case)),
        ]

    def mechanism_rows(self) -> list[tuple[str, ...]]:
        """A header, and then the weakest mechanism at each scale."""
        units = self.case.shown
        length = units.symbol("m")
        rows = [("Scale", "Factor of safety", f"Depth, {length}", f"Height, {length}", "From", "To")]
        for each in self.result.mechanisms:
            depth, height = (significant(units.value(size, "m")) for size in (each.depth, each.height))
            lower, upper = (units.point(end, 1) for end in each.failure_surface[[0, -1]])
            rows.append((each.scale, factor_text(each.factor_of_safety), depth, height, lower, upper))
        return list(rows)

    def crossing_rows(self) -> list[tuple[str, ...]]:
        """Region, length, σ3max, c, φ and the tension cut-off."""
        rows, units = [], self.case.shown
        for name, part in self.result.crossings.items():
            fit = part.equivalent_mohr_coulomb
            length, cut_off = units.value(part.length, "m"), units.value(fit.tensile_strength, "MPa")
            strength = strength_cells(part.sigma3_max, fit, units)
            rows.append((name, significant(length), *strength, significant(cut_off)))
        return list(rows)

    def as_dict(self) -> dict[str, Any]:
        """What `rocklode slope --json` prints, and result.json holds."""
        result, bounds, applies = self.result, self.result.bounds, isinstance(self.bishop, BishopResult)
        record = {
            **stamp("slope", FORMAT_VERSION),
            "title": self.case.title,
            "units": UNITS,
            "factor_of_safety": result.factor_of_safety,
            "error_estimate": result.error_estimate,
            "bounds": bounds and {key: getattr(bounds, key) for key in ("lower", "upper", "levels")},
            "factor_with_elastic_sigma2": result.factor_with_elastic_sigma2,
            "factor_with_associated_flow": result.factor_with_associated_flow,
            "factor_at_residual": result.factor_at_residual,
            "overall_factor_of_safety": result.overall_factor_of_safety,
            "mechanisms": result.mechanisms,
            "sensitivities": result.sensitivities,
            "ties": result.ties,
            "reduction": result.reduction,
            "flow_rule": result.flow_rule,
            "sigma2": result.sigma2,
            "sigma3_max": result.sigma3_max,
            "equivalent_mohr_coulomb": result.equivalent_mohr_coulomb,
            "crossings": result.crossings,
            "failure_modes": result.failure_modes or {structures.ROCK: 1.0},
            "bolts": result.bolts,
            "warnings": self.warnings,
            "levels": result.levels,
            "failure_surface": result.failure_surface,
            "seepage": seepage_record(result.seepage),
            "bishop": self.bishop if applies else None,
            "bishop_not_applicable": None if applies else self.bishop,
            "inputs": inputs.inputs_record(self.case),
        }
        return plain(record)

    def _bounds_facts(self) -> inputs.Facts:
        if not (bounds := self.result.bounds):
            return []
        missing = " or ".join(name for name in ("lower", "upper") if getattr(bounds, name) is None)
        remarks = [
            f"no {missing} bound" if missing else f"{significant(100 * (bounds.width or 0), 2)} % apart"
        ]
        remarks += ["of the rock with Davis's correction"] * self.is_corrected
        return [("Proved bounds", f"{bracket_text(bounds.lower, bounds.upper)}  ({'; '.join(remarks)})")]

    def _overall_facts(self) -> inputs.Facts:
        """Where a smaller mechanism governs."""
        result = self.result
        if len(result.mechanisms) < 2 or result.overall_factor_of_safety in (None, result.factor_of_safety):
            return []
        depth = self.case.shown.quantity(result.mechanisms[-1].depth, "m", 3)
        return [("Whole wall", self._beside(result.mechanisms[-1].factor_of_safety, f"{depth} deep"))]

    def _comparison_facts(self) -> inputs.Facts:
        result = self.result
        others = {
            "At residual strength": (result.factor_at_residual, "the truth lies between this and the peak's"),
            "With elastic σ2": (result.factor_with_elastic_sigma2, "no plastic strain along σ2"),
            "With associated flow": (result.factor_with_associated_flow, "without Davis's correction"),
        }
        return [(name, self._beside(factor, remark)) for name, (factor, remark) in others.items() if factor]

    def _beside(self, factor: float, remark: str) -> str:
        return (
            f"{factor_text(factor)}  ({100 * (factor / self.result.factor_of_safety - 1):+z.1f} %; {remark})"
        )

    def _bishop_facts(self) -> inputs.Facts:
        if isinstance(self.bishop, str):
            return [("Bishop's method", f"not applicable ({self.case.shown.message(self.bishop)})")]
        factor = self.bishop.factor_of_safety
        agrees = abs(factor / self.result.factor_of_safety - 1) <= AGREEMENT
        text = self._beside(factor, "an independent check" + ("" if agrees else ", which disagrees"))
        return [("Bishop's method", text), *(("", warning) for warning in self.bishop.warnings)]


def _rival_circle(case: Case, result: SlopeResult, circle: BishopResult) -> tuple[str, ...]:
    """Bishop's method tries every bench, so it may find one that the elements have passed over."""
    gaps = np.linalg.norm(circle.surface[:, None] - result.failure_surface, axis=2).min(axis=1)
    is_elsewhere = gaps.mean() > 0.3 * math.dist(*circle.surface[[0, -1]])
    if not is_elsewhere or circle.factor_of_safety >= (1 - RIVAL_MARGIN) * result.factor_of_safety:
        return ()
    # Among like benches, the two methods may merely have picked different ones.
    here = bishop_near(result.failure_surface, case.section, case.materials, case.loads, case.analysis)
    if abs(circle.factor_of_safety / here - 1) <= RIVAL_MARGIN:
        return ()
    return (
        f"Bishop's method finds a factor of {factor_text(circle.factor_of_safety)} in another place, near "
        f"{point(circle.surface.mean(axis=0).round(1))}. That part may govern: try a tighter tolerance.",
    )


def factor_text(factor: float) -> str:
    """Three decimals about 1, where they decide; three or four digits elsewhere."""
    return significant(factor, 4 if factor >= 1 else 3)


def stress_text(stress: float, units: Units) -> str:
    return f"{significant(units.value(stress, 'MPa'))} {units.symbol('MPa')}"


def strength_cells(sigma3_max: float, fit: MohrCoulombFit | Estimate, units: Units) -> tuple[str, str, str]:
    """σ3max, c and φ. The rounding hides the noise in a fitted cohesion of zero."""
    limit, cohesion = (significant(units.value(each, "MPa")) for each in (sigma3_max, round(fit.cohesion, 9)))
    return limit, cohesion, f"{fit.friction_angle:.1f}°"
