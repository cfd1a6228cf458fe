"""Every tuned constant of the slope solver, with its reason and the range over which it is safe.

None of them defines the answer: they set how quickly and how surely it is reached. The values were chosen
on seeded random slopes. A test moves each to both ends of its range, and checks that a slope's factor
stays within its estimated error.
"""

import dataclasses
from typing import Any


def tuned(value: float, safe: tuple[float, float], reason: str) -> Any:
    return dataclasses.field(default=value, metadata={"safe": safe, "reason": reason})


@dataclasses.dataclass(frozen=True, init=False, eq=False, repr=False)  # quicker to load
class Tuning:
    """In the order of docs/solver.md. A share is of the quantity that its reason names."""

    # The proximal steps towards collapse.
    collapse_iterations: int = tuned(1500, (500, 5000), "Newton iterations on one mesh before giving up")
    overstress: float = tuned(5.0, (2, 10), "trial stress over strength; longer steps cost more iterations")
    overstress_change: float = tuned(2.0, (1.5, 3), "divides it after a step that did not converge")
    free_turns: int = tuned(3, (2, 8), "times that F may turn back, before the steps count as circling")
    rigid_overstress: float = tuned(
        40.0, (10, 100), "of a trial step whose strain is to be nearly all plastic"
    )
    rigid_power: float = tuned(0.3, (0.1, 1), "of a point's mean power; gives rigid rock a finite modulus")
    stress_floor: float = tuned(0.2, (0.05, 0.5), "of the mechanism's stress; gives unstressed rock a scale")
    safe_pressure: float = tuned(0.1, (0.03, 0.3), "of the local stress; keeps the safe stress off the apex")
    most_reloading: float = tuned(0.5, (0.2, 0.7), "of the control load, put back after one step")
    least_sensitivity: float = tuned(1e-3, (1e-4, 1e-2), "keeps the test of convergence within reach")
    limit_slack: float = tuned(100.0, (10, 300), "at a limit of F, only the sign of the overload matters")

    # Newton's method on ln F.
    first_radius: float = tuned(0.5, (0.2, 1), "the trust radius in ln F on a new mesh")
    least_radius: float = tuned(0.02, (0.005, 0.05), "it shrinks no further, or F would stall")
    most_turns: int = tuned(6, (4, 12), "unless so many steps in a row turn back: they straddle the answer")
    most_radius: float = tuned(2.0, (1, 3), "it grows no further, or the stresses would be lost")
    radius_growth: float = tuned(1.5, (1.2, 1.8), "after two steps that it cut short")
    radius_shrinkage: float = tuned(0.5, (0.3, 0.6), "after a step that turns back")
    most_underload: float = tuned(0.9, (0.7, 0.99), "keeps the logarithm of the load multiplier finite")

    # Newton's method within one step.
    step_iterations: int = tuned(25, (10, 60), "beyond this a shorter step is quicker")
    forcing: float = tuned(0.3, (0.1, 0.5), "of the step's own change; the Newton decrement that ends it")
    least_forcing: float = tuned(0.02, (0.005, 0.1), "it falls no further where the steps circle")
    most_change: float = tuned(0.1, (0.03, 0.3), "a larger change does not loosen that test further")
    first_damping: float = tuned(0.02, (0.005, 0.1), "of the secant stiffness, added to a singular tangent")
    least_damping: float = tuned(1e-5, (1e-7, 1e-4), "keeps the matrix definite in floating point")
    damping_after_full: float = tuned(0.3, (0.1, 0.6), "multiplies the damping after a full Newton step")
    damping_after_long: float = tuned(1.3, (1, 2), "the same after a step that was shortened a little")
    damping_after_short: float = tuned(4.0, (2, 6), "the same after a step that was shortened much")
    long_step: float = tuned(0.4, (0.2, 0.7), "the share of a full step that divides those two")
    secant_memory: float = tuned(
        0.6, (0.4, 0.75), "of the stiffness that a point has shown, kept each iteration"
    )
    line_searches: int = tuned(14, (8, 30), "trials along one Newton direction")
    curvature_condition: float = tuned(0.5, (0.3, 0.8), "Wolfe's: of the first slope, what may be left")
    bracket_margin: float = tuned(0.2, (0.1, 0.4), "of the bracket; regula falsi keeps this far off its ends")
    sensitivity_step: float = tuned(1e-4, (1e-6, 1e-3), "in ln F, for a difference well above round-off")
    first_poisson: float = tuned(0.3, (0.1, 0.4), "of the elastic stresses that are the first guess")

    # Refinement.
    dorfler_share: float = tuned(0.6, (0.5, 0.8), "of the error indicator; halves the error with each mesh")
    corner_overstress: float = tuned(0.07, (0.03, 0.15), "of the shear stress; more may hide a mechanism")
    smallest_element: float = tuned(0.005, (0.002, 0.02), "in H; no smaller one is split outside a mechanism")
    fine_enough: float = tuned(0.4, (0.1, 0.5), "of its distance from a face; nor is one smaller than this")
    least_face: float = tuned(10, (3, 20), "in degrees; gentler ground starts no mechanism beside steeper")
    least_meshes: int = tuned(4, (4, 6), "three extrapolate, but the first is too coarse to trust")
    most_meshes: int = tuned(20, (12, 30), "ends a refinement that shrinks to a point")
    solver_share: float = tuned(0.1, (0.01, 0.2), "of the tolerance, left to the solver on each mesh")
    loosest_tolerance: float = tuned(0.02, (0.01, 0.05), "a looser solver would spoil the extrapolation")
    most_work: float = tuned(4e7, (6e6, 2e8), "unknowns times iterations at 1 %; wet joints may need it all")
    work_per_unknown: float = tuned(20_000, (6000, 60_000), "the same for each unknown of a large first mesh")
    mesh_growth: float = tuned(2.5, (2, 4), "foresees whether the next mesh would pass the limit of size")
    meaningless_error: float = tuned(0.1, (0.05, 0.2), "a factor with a larger error is not reported")
    vanishing_length: float = tuned(0.1, (0.03, 0.15), "in H; a shorter mechanism may shrink for ever")

    large_mesh: int = tuned(30_000, (5000, 200_000), "unknowns from which a start on a small mesh pays")
    coarse_share: float = tuned(0.03, (0.01, 0.1), "of those unknowns; the small mesh is refined so far")

    # Richardson extrapolation and the error estimate.
    order: float = tuned(1.1, (1, 1.3), "the error falls as this power of the mechanism's element size")
    least_shrinking: float = tuned(1.2, (1.1, 1.3), "of that size; less shows that the mechanism has moved")
    most_shrinking: float = tuned(2.4, (2.1, 3), "and so does more")
    usual_shrinking: float = tuned(1.4, (1.3, 1.6), "assumed in those cases")
    moved_penalty: float = tuned(2.0, (2, 4), "multiplies the error where the mechanism has just moved")
    correction_error: float = tuned(0.6, (0.6, 1), "of the extrapolation's correction, counted as error")
    disagreement_error: float = tuned(2.0, (2, 4), "multiplies the difference of the two extrapolations")
    slow_ratio: float = tuned(0.7, (0.6, 0.8), "falls that shrink less are summed as a geometric series")
    slowest_ratio: float = tuned(0.9, (0.85, 0.95), "keeps that sum finite")
    fall_noise: float = tuned(0.005, (0.002, 0.008), "in ln F; the ratio of smaller falls says nothing")
    least_error: float = tuned(3.0, (2, 5), "in solver tolerances; extrapolation magnifies their noise")

    # The weakest shallow mechanism.
    shallow_depth: float = tuned(0.6, (0.4, 0.8), "of the governing mechanism's mean depth")
    deep_gain: float = tuned(1.5, (1.3, 2), "on the deep rock's strength, so that it does not fail first")
    deep_gravity_gain: float = tuned(5.0, (3, 10), "the same under `gravity`, whose factor is more sensitive")
    first_fall: float = tuned(0.35, (0.25, 0.6), "how far ln F may yet fall from a first mesh")
    falls_to_come: float = tuned(1.5, (1.2, 2.5), "times the last fall, as each is about half the one before")
    fastest_settling: float = tuned(3.0, (2, 4), "the fall to come shrinks no more than this with a mesh")
    shallow_precision: float = tuned(0.1, (0.03, 0.2), "of the fall to come; its solver's tolerance")
    dismissal_precision: float = tuned(0.1, (0.05, 0.2), "of that tolerance, before it is followed no more")
    ground_roughness: float = tuned(0.005, (0.001, 0.02), "in H; depth ignores smaller bumps, for speed")

    # The failure surface and σ3max.
    band_quantile: float = tuned(0.15, (0.08, 0.3), "of the power; its speed contour runs inside the band")
    wide_climb: float = tuned(0.04, (0.02, 0.06), "of the surface's length; the first search for the ridge")
    narrow_climb: float = tuned(0.015, (0.008, 0.03), "and the second")
    ridge_sharpness: float = tuned(4, (2, 8), "the power of the strain rate that weights the ridge's centre")
    two_sided_power: float = tuned(0.1, (0.05, 0.3), "if this share slides back, there are two slides")
    extra_meshes: int = tuned(3, (2, 5), "allowed for σ3max alone")
    sigma3_work: float = tuned(0.075, (0.05, 0.5), "of the allowed work; beyond it σ3max gets a warning")
    sigma3_tolerance: float = tuned(0.04, (0.02, 0.05), "the change in σ3max that counts as settled, at 1 %")
    misplacement: float = tuned(0.25, (0.15, 0.5), "in element sizes; how far off the surface may lie")
    steep_surface: float = tuned(
        50, (45, 55), "in degrees, from end to end; a face of about 65° has such a one"
    )
    steep_creep: float = tuned(1.7, (1.5, 2), "times the last change in σ3max; what is to come on it")
    sharp_band: float = tuned(5.0, (4, 6), "in element sizes; a wider band may not have settled")
    thin_band: float = tuned(0.04, (0.02, 0.06), "of its length; within a thinner one σ3 hardly changes")
    sharpening: float = tuned(0.1, (0.03, 0.2), "of the solver's tolerance, for such a band")
    narrowing: float = tuned(
        0.9, (0.85, 0.95), "of its width; if that leaves more, it is a wide zone of shear"
    )
    sharpening_iterations: int = tuned(40, (20, 100), "after which it is left as it was")
    negligible_sigma3: float = tuned(0.01, (0.005, 0.03), "of γH; a smaller σ3max is judged against this")
    rough_sigma3: float = tuned(0.025, (0.02, 0.035), "of γ times the surface's rise; 20 times its creep")

    # The factors under other modelling choices.
    comparable_size: float = tuned(2.0, (1.2, 2.5), "times the result's element size; coarser is refined")
    dear_mesh: float = tuned(30, (10, 100), "times the meshes that are tried before the finished one")
    far_factor: float = tuned(2.0, (1.5, 3), "times the result's on such a mesh; that is a far start")
    comparison_meshes: int = tuned(4, (2, 6), "allowed for a mechanism that lies elsewhere")

    # Mechanisms of a least size.
    first_cohesion: float = tuned(0.12, (0.05, 0.2), "of the skin's weight, times F; the first that is tried")
    cohesion_step: float = tuned(3.0, (2, 4), "multiplies it while the mechanism is too small")
    cohesion_trials: int = tuned(9, (7, 12), "such steps; by then the skin is far stronger than the rock")
    cohesion_bisections: int = tuned(4, (3, 6), "towards the least cohesion that is enough")
    trial_meshes: int = tuned(3, (3, 4), "in each trial; fewer would misjudge the size")
    size_slack: float = tuned(0.06, (0.04, 0.1), "of the least size; the surface is known no better")
    skin_margin: float = tuned(1.3, (1.2, 1.5), "times the depth of the mechanisms that it is to hold")
    clear_cohesion: float = tuned(1.5, (1.3, 1.8), "times that at which a smaller mechanism still governed")
    distortion: float = tuned(0.25, (0.15, 0.4), "times the square of that cohesion's share of F: its error")
    band_width: float = tuned(0.25, (0.15, 0.4), "of a mechanism's depth; work further off is another's")
    steady_growth: float = tuned(1.5, (1.3, 1.8), "a mechanism that is larger by more is another one")

    # Joints and faults.
    most_toes: int = tuned(8, (3, 20), "through which the mesh follows each set of joints")
    toe_angle: float = tuned(20, (10, 40), "in degrees; a gentler hollow in the ground is no toe")
    sliding_share: float = tuned(
        0.2, (0.1, 0.4), "of the speed beside a slip line; a smaller jump is no slide"
    )

    tip_size: float = tuned(0.03, (0.01, 0.05), "in H; the smallest first element at the tip of a bolt")
    patch_size: float = tuned(4.0, (2, 8), "in widths of a plate or line load; the first element under it")

    # The bounds.
    fan_angle: float = tuned(22, (12, 30), "in degrees; the widest element where stress is many-valued")
    wedge_angle: float = tuned(40, (25, 50), "the same at a bend of ground that has no tensile strength")
    most_fans: int = tuned(40, (10, 100), "at toes, and again at outcrops; a survey has hundreds of bends")
    followed_kinks: int = tuned(12, (5, 30), "of the pore pressure; at the others it errs on the safe side")
    static_regularisation: float = tuned(1e-11, (1e-12, 1e-10), "of the diagonal, against spurious modes")
    gap_overstress: float = tuned(10.0, (3, 30), "of the step that finds the dissipation at an element")
    static_share: float = tuned(0.5, (0.2, 1), "the weight of the lower bound's own mechanism in marking")
    obstacle_share: float = tuned(
        0.85, (0.6, 0.9), "as dorfler_share, of a small mechanism that is marked alone"
    )
    stuck_rise: float = tuned(0.05, (0.02, 0.1), "of the gap; a lower bound that rose less is stuck")
    stuck_share: float = tuned(0.3, (0.2, 0.5), "of its mechanism; a node with more then gets new rays")
    least_ray_angle: float = tuned(5, (2, 10), "in degrees; a narrower element gets no new ray")
    widest_bracket: float = tuned(
        3.0, (2, 10), "upper over lower; beyond it a mesh counts as having no field"
    )
    fieldless_meshes: int = tuned(
        14, (8, 20), "with no stress field at all, before the lower bound is given up"
    )
    bounds_work: float = tuned(
        1.0, (0.5, 2.5), "times the default's, for as many unknowns as it has elements"
    )
    bounds_iterations: int = tuned(150, (100, 500), "on one mesh; a state that is not reached still guides")
    stalled_meshes: int = tuned(5, (4, 8), "in a row that need more than that, before refinement ends")
    gap_precision: float = tuned(
        0.03, (0.01, 0.05), "of the last gap; the solver's tolerance while it is wide"
    )
    gap_undershoot: float = tuned(0.8, (0.6, 0.9), "of the gap that is wanted; the last mesh aims at this")
    finishing_share: float = tuned(0.25, (0.2, 0.5), "of the bracket's width, kept back for the proof")
    static_stress_floor: float = tuned(
        0.02, (0.01, 0.05), "as stress_floor; lets small mechanisms show sooner"
    )
    short_overstress: float = tuned(1.0, (0.5, 2), "of the short steps that settle the lower state")
    short_iterations: int = tuned(3, (2, 4), "in each of those steps")
    settling_steps: int = tuned(6, (5, 10), "at least, and at most four times as many")
    settled_fall: float = tuned(
        0.15, (0.05, 0.3), "of the solver's tolerance; a smaller fall in a step is none"
    )
    sharp_precision: float = tuned(0.05, (0.02, 0.1), "of the solver's tolerance, for the state to be proved")
    upper_margin: float = tuned(1.2, (1, 2), "in solver tolerances; how far the upper bound first steps back")
    lower_margin: float = tuned(4.0, (2, 6), "the same for the lower, if the bracket has that much room")
    unspent_margin: float = tuned(0.3, (0.2, 0.5), "of the margin, left by each stage for the next")
    spare_pressure: float = tuned(0.1, (0.03, 0.2), "of the unspent margin; at 1 it costs all the margin")
    finishing_stalls: int = tuned(6, (5, 10), "stages that fall short, before the field is given up")
    finishing_iterations: int = tuned(10, (6, 20), "of Newton's method towards equilibrium, in each stage")
    stage_imbalance: float = tuned(0.03, (0.003, 0.1), "of the unspent margin; the next stage absorbs it")
    proof_attempts: int = tuned(3, (2, 6), "on ever finer meshes, before a wider bracket is accepted")
    finishing_damping: float = tuned(0.01, (1e-3, 0.03), "of the imbalance at a restart; the least damping")

    resting_speed: float = tuned(1e-5, (1e-6, 1e-4), "of the mechanism's; slower rock is held for the proof")
    stiffenings: int = tuned(22, (16, 30), "ever stiffer steps, to rid a mechanism of its elastic strain")
    last_overstress: float = tuned(1e10, (1e9, 4e10), "that of the last; round-off would swamp a stiffer one")
    stiffening_iterations: int = tuned(6, (5, 15), "in each; the next step gains more than further ones")
    kept_margin: float = tuned(0.7, (0.5, 1), "of the margin; the factor rises if stiffening leaves less")


TUNING = Tuning()
