"""Both bounds on finer and finer meshes, until the proved bracket is narrow enough."""

import dataclasses
from collections.abc import Callable
from typing import TypeVar

from fem_driver import proof
from fem_driver.adaptive.loop import allowed_work, solver_tolerance
from fem_driver.adaptive.refinement import carried_velocity
from fem_driver.bounds.finishing import prove_lower, prove_upper
from fem_driver.bounds.first_mesh import first_mesh
from fem_driver.bounds.lower import StaticProblem
from fem_driver.bounds.refinement import carried_stress, refined_on_gap, without_near_crosses
from fem_driver.bounds.upper import KinematicProblem
from fem_driver.errors import SolverFailure
from fem_driver.limit.collapse import Collapse, elastic_guess, find_collapse
from fem_driver.limit.strength import PlaneStrength
from fem_driver.model.slope import MAX_UNKNOWNS, SlopeModel
from fem_driver.post.result import Bounds, BoundsLevel, Level
from fem_driver.tuning import TUNING
from meshes import Mesh

#: Shares of τ that put the solver's envelopes inside and outside the proof's.
INSIDE, OUTSIDE = 5e-5, -3e-4
P = TypeVar("P")


@dataclasses.dataclass(frozen=True)
class _Pair:
    """The two collapse states on one mesh."""

    static: StaticProblem
    lower: Collapse
    kinematic: KinematicProblem
    upper: Collapse

    @property
    def level(self) -> BoundsLevel:
        lower, upper = (None if state.overload else state.factor for state in (self.lower, self.upper))
        return BoundsLevel(len(self.static.mesh.triangles), lower, upper)


def find_bounds(model: SlopeModel, progress: Callable[[Level], None] | None = None) -> Bounds:
    """The proved bounds. One that could not be proved is None, with the reason among the notes."""
    search, width = _Search(model), 2 * model.analysis.tolerance
    levels: list[BoundsLevel] = []
    try:
        pair = search.solve(first_mesh(model))
    except SolverFailure as error:
        return Bounds(None, None, notes=(f"No bound was proved: {error}.",))
    aim, work = (1 - TUNING.finishing_share) * width, 0
    while True:
        levels.append(pair.level)
        gap = pair.upper.factor / pair.lower.factor - 1
        if progress:
            progress(Level(pair.static.unknowns, pair.upper.factor, min(gap, 1.0), pair.lower.iterations))
        work += pair.static.unknowns * pair.lower.iterations
        is_last = search.is_exhausted(pair, levels, work)
        if is_last or gap <= aim:
            bounds = search.prove(pair, levels)
            if is_last or (bounds.width or 0.0) <= width:
                return bounds
            aim = gap * TUNING.gap_shrinkage
        try:
            pair = search.solve(*refined_on_gap(pair.static, pair.lower, pair.kinematic, pair.upper))
        except SolverFailure:
            return search.prove(pair, levels)


class _Search:
    def __init__(self, model: SlopeModel) -> None:
        self._model, self._tolerance = model, solver_tolerance(model)
        analysis = model.analysis
        self._inner, self._outer = (
            [
                PlaneStrength(m, analysis, model.stress_scale, analysis.sigma2_ratio, margin)
                for m in model.materials
            ]
            for margin in (INSIDE, OUTSIDE)
        )
        self._claim = proof.Problem(
            model.section, model.mesh, model.materials, model.loads, analysis, model.direction
        )

    def solve(self, mesh: Mesh, lower: Collapse | None = None, upper: Collapse | None = None) -> _Pair:
        """The upper bound's mechanism is the first guess at the lower bound's multipliers."""
        static = StaticProblem(self._model, mesh, self._inner)
        kinematic = KinematicProblem(self._model, mesh, self._outer)
        upper = find_collapse(kinematic, upper or elastic_guess(kinematic), self._tolerance)
        if lower is None or lower.factor < upper.factor / TUNING.widest_guess:
            lower = upper
        guess = Collapse(lower.factor, static.multipliers_of(upper.velocity), lower.stress)
        return _Pair(static, find_collapse(static, guess, self._tolerance), kinematic, upper)

    def is_exhausted(self, pair: _Pair, levels: list[BoundsLevel], work: int) -> bool:
        return (
            not self._model.analysis.refine
            or work > TUNING.bounds_work * allowed_work(self._model, 8 * levels[0].elements)
            or TUNING.mesh_growth * pair.static.unknowns > MAX_UNKNOWNS
            or len(levels) == 2 * TUNING.most_meshes
            or sum(level.lower is None for level in levels) == TUNING.fieldless_meshes
        )

    def prove(self, pair: _Pair, levels: list[BoundsLevel]) -> Bounds:
        bounds, notes = Bounds(None, None, tuple(levels)), []
        try:
            static, lower = self._proved_lower(pair)
            stress = lower.stress[:, [0, 1, 3]].reshape(-1, 3, 3)
            bounds = dataclasses.replace(bounds, lower=lower.factor, mesh=static.mesh, stress=stress)
        except (proof.ProofFails, SolverFailure) as error:
            notes.append(f"No lower bound was proved: {error}.")
        try:
            if pair.upper.overload:
                raise proof.ProofFails("no mechanism was found on the last mesh")
            upper = self._with_margins(prove_upper, pair.kinematic, pair.upper)
            bounds = dataclasses.replace(bounds, upper=upper.factor)
        except proof.ProofFails as error:
            notes.append(f"No upper bound was proved: {error}.")
        return dataclasses.replace(bounds, notes=tuple(notes))

    def _proved_lower(self, pair: _Pair) -> tuple[StaticProblem, Collapse]:
        static, state = pair.static, pair.lower
        if state.overload:
            raise proof.ProofFails(
                f"no stress field was found that holds the rock near {static.weakest(state)}"
            )
        if len((mended := without_near_crosses(static.mesh)).parents) > len(static.mesh.triangles):
            velocity = carried_velocity(static.mesh, mended, pair.upper.velocity)
            static = StaticProblem(self._model, mended.mesh, self._inner)
            state = Collapse(state.factor, static.multipliers_of(velocity), carried_stress(mended, state))
        state = find_collapse(static, state, self._tolerance * TUNING.finishing_precision)
        return static, self._with_margins(prove_lower, static, state)

    def _with_margins(
        self, prove: Callable[[proof.Problem, P, Collapse, float], Collapse], problem: P, state: Collapse
    ) -> Collapse:
        """A state that is further from collapse is easier to finish."""
        for widening in (1, 3):
            try:
                return prove(self._claim, problem, state, widening * TUNING.proof_margin * self._tolerance)
            except proof.ProofFails:
                continue
        return prove(self._claim, problem, state, 9 * TUNING.proof_margin * self._tolerance)
