"""Bolts in both proofs. Forces are in MN for each m of wall."""

import dataclasses
import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from fem_driver.bolts.placing import PlacedBolt
from fem_driver.proof.checking import ProofFails, side_ends
from fem_driver.proof.problem import Problem
from meshes import Mesh

#: Of a bolt's capacity. Its force is a sum over many edges, each in equilibrium to 1e-8.
SUMMED = 1e-6
MISPLACED = 1e-3  # in H: how far meshing may have moved a bolt or the end of a plate


class Pull(NamedTuple):
    """Tractions along the axis at both ends of each edge, in the order of `Course`.

    `bond` holds the bolt in the rock, and `plate` presses on the ground. `tip` is the force that the
    side of the model takes.
    """

    bond: np.ndarray
    plate: np.ndarray
    tip: float


@dataclasses.dataclass(frozen=True)
class Course:
    """A bolt's element sides from head to tip, whether each runs `backwards`, and those under its plate."""

    bolt: PlacedBolt
    sides: np.ndarray
    backwards: np.ndarray
    lengths: np.ndarray
    plate_sides: np.ndarray
    plate_ends: np.ndarray

    @classmethod
    def of(cls, problem: Problem, mesh: Mesh, bolt: PlacedBolt) -> Course:
        ends, slack = side_ends(mesh.points[mesh.triangles[:, :3]]), MISPLACED * problem.section.scale
        last_side = {mid: side for side, mid in enumerate(mesh.triangles[:, 3:].ravel().tolist())}
        sides, ground = (
            np.array([last_side[mid] for mid in mesh.boundaries[key][:, 2].tolist()])
            for key in (bolt.key, "ground")
        )
        along = (ends[sides] - bolt.head) @ bolt.axis
        sides, along = sides[along.sum(axis=1).argsort()], along[along.sum(axis=1).argsort()]
        gaps = np.r_[along.min(axis=1), bolt.bolt.length] - np.r_[bolt.bolt.free_length, along.max(axis=1)]
        if max(np.abs(gaps).max(), np.abs(_across(bolt, ends[sides])).max()) > slack:
            raise ProofFails(f"the mesh does not follow {bolt.label}")
        under = ground[problem.on_patch(bolt.head, bolt.bolt.plate_width, ends[ground].mean(axis=1))]
        under = under if bolt.plate else under[:0]
        width = np.linalg.norm(ends[under, 1] - ends[under, 0], axis=1).sum()
        if bolt.plate and abs(width - bolt.plate.width) > slack:
            raise ProofFails(f"the mesh does not follow the plate of {bolt.label}")
        lengths = np.linalg.norm(ends[sides, 1] - ends[sides, 0], axis=1)
        return cls(bolt, sides, along[:, 0] > along[:, 1], lengths, under, ends[under])

    def capacities(self, problem: Problem, factor: float) -> np.ndarray:
        """Of the bar, of the head, and of each m of bond."""
        given = self.bolt.bolt
        head = min(given.capacity, math.inf if given.plate_capacity is None else given.plate_capacity)
        is_divided = given.action == "passive" or problem.analysis.reduction == "gravity"
        kilonewtons = np.array([given.capacity, head if self.bolt.plate else 0.0, given.bond])
        return kilonewtons / 1000 / given.spacing / (factor if is_divided else 1.0)


def bolt_tractions(problem: Problem, mesh: Mesh, pulls: Sequence[Pull], factor: float) -> np.ndarray:
    """What the bolts put on both ends of each element side. Raises ProofFails unless they can bear it."""
    tractions = np.zeros((3 * len(mesh.triangles), 2, 2))
    for bolt, pull in zip(problem.bolts, pulls, strict=True):
        course, bond, plate = (
            Course.of(problem, mesh, bolt),
            pull.bond.reshape(-1, 2),
            pull.plate.reshape(-1, 2),
        )
        tip = pull.tip * _ends_on_a_side(problem, bolt)
        _check_pull(course, bond, plate, tip, *course.capacities(problem, factor))
        tractions[course.sides] -= (
            np.where(course.backwards[:, None], bond[:, ::-1], bond)[..., None] * bolt.axis
        )
        tractions[course.plate_sides] += plate[..., None] * bolt.axis
    return tractions


def _check_pull(
    course: Course, bond: np.ndarray, plate: np.ndarray, tip: float, bar: float, head: float, grip: float
) -> None:
    """Tension is quadratic along an edge, and lies within its Bernstein values, which are these sums."""
    tension = np.cumsum(np.r_[(bond * course.lengths[:, None] / 2).ravel(), tip][::-1])[::-1]
    widths = np.linalg.norm(course.plate_ends[:, 1] - course.plate_ends[:, 0], axis=1)
    arms = _across(course.bolt, course.plate_ends)
    moment = widths @ (plate * (arms + arms.sum(axis=1, keepdims=True))).sum(axis=1) / 6
    slack, label = SUMMED * min(bar, grip * course.lengths.sum()), course.bolt.label
    faults = {
        f"the bond of {label} is exceeded": np.abs(bond).max() - grip * (1 + SUMMED),
        f"the bar of {label} is overloaded or compressed": max(tension.max() - bar, -tension.min()) - slack,
        f"the plate of {label} is overloaded": tension[0] - head - slack,
        f"the plate of {label} pulls on the ground": -(plate * widths[:, None]).min(initial=0.0) - slack,
        f"the plate of {label} is out of equilibrium": max(
            abs(widths @ plate.mean(axis=1) - tension[0]), abs(moment) / course.bolt.bolt.plate_width
        )
        - slack,
    }
    for fault, excess in faults.items():
        if not excess <= 0:
            raise ProofFails(fault)


def bolt_dissipation(
    problem: Problem, mesh: Mesh, on_sides: np.ndarray, moves: Sequence[np.ndarray], factor: float
) -> float:
    """No less than the most work that the bolts can absorb.

    Each of `moves` is how fast a bolt moves along its axis: its plate's two edges, if it has one, and then
    three Bernstein values for each edge. Any such guess gives a true bound.
    """
    total = 0.0
    for bolt, move in zip(problem.bolts, moves, strict=True):
        course, own = Course.of(problem, mesh, bolt), move[2 * bool(bolt.plate) :]
        bar, head, grip = course.capacities(problem, factor)
        rock = _control_values(on_sides[course.sides] @ bolt.axis)
        slip = np.where(course.backwards[:, None], rock[:, ::-1], rock) - own.reshape(-1, 3)
        total += grip * course.lengths @ np.abs(slip).mean(axis=1) + bar * np.diff(own).clip(min=0).sum()
        total += bar * max(-own[-1], 0.0) * _ends_on_a_side(problem, bolt)
        if bolt.plate:
            # At its given tilt, the plate gives way as far as the ground under it comes out.
            arms = _across(bolt, course.plate_ends) @ [[1, 0.5, 0], [0, 0.5, 1]] / bolt.plate.width
            ground = _control_values(on_sides[course.plate_sides] @ bolt.axis)
            total += head * max(own[0] - (ground - (move[1] - move[0]) * arms).min(), 0.0)
    return total


def _ends_on_a_side(problem: Problem, bolt: PlacedBolt) -> bool:
    (x, _), (left, _), (right, _) = (
        bolt.at(bolt.bolt.length)[0],
        problem.section.ground[0],
        problem.section.ground[-1],
    )
    return bool(min(x - left, right - x) <= MISPLACED / 2 * problem.section.scale)


def _control_values(values: np.ndarray) -> np.ndarray:
    """Bernstein's, from start to end, of parabolas through their start, end and middle."""
    start, end, middle = values.T
    return np.column_stack([start, 2 * middle - (start + end) / 2, end])


def _across(bolt: PlacedBolt, points: np.ndarray) -> np.ndarray:
    return (points - bolt.head) @ [-bolt.axis[1], bolt.axis[0]]
