"""How large the elements of a first mesh should be, from place to place."""

import numpy as np

from meshes.element import Floats
from meshes.generation.frame import Frame
from meshes.generation.grading import SizeField, refuse_too_many
from meshes.geometry.polyline import offsets
from meshes.geometry.section import Section

PER_HEIGHT = 4  # elements per slope height at the face
PER_FACE = 24  # but no more than this along a long, flat face
PER_BENCH = 2  # elements per bench face, so that a bench can fail by itself
REACH = 0.4  # in slope heights: the face's size holds this far into the rock
GROWTH = 0.4  # beyond that, size grows by this share of the distance


def size_field(section: Section, frame: Frame, size: float | None, marks: Floats) -> SizeField:
    """The wanted edge length at points of the frame. `marks` are ground points where loads change."""
    import shapely

    # Only the broad shape of the ground matters, and a survey may have thousands of points.
    line = shapely.linestrings(frame.inward(section.ground)[:: frame.hand])
    ground = shapely.get_coordinates(shapely.simplify(line, 0.004))
    run = abs(np.diff(frame.inward([section.toe, section.crest])[:, 0])[0])
    at_face = max(1 / PER_HEIGHT, run / PER_FACE) if size is None else round(size / frame.unit, 9)

    starts, ends = ground[:-1], ground[1:]
    runs, rises = np.abs(ends - starts).T
    sloping = (rises > 0.02) & (rises * run >= 0.25 * runs) & (rises > 0.01 * runs)
    starts, ends, runs, rises = starts[sloping], ends[sloping], runs[sloping], rises[sloping]
    sizes = np.minimum(at_face, np.maximum(np.hypot(runs, rises) / PER_BENCH, at_face / 10))
    if size is None:
        sizes = np.maximum(sizes, runs / (2 * PER_FACE))
    reach = REACH * np.minimum(rises, 1)

    # The face as a whole, then each mark: a narrow load gets two elements across.
    spots = frame.inward(marks)[:: frame.hand]
    gaps = np.diff(spots[:, 0], prepend=-np.inf, append=np.inf)
    toe, crest = frame.inward([section.toe, section.crest])
    if section.height or not len(spots):
        starts, ends = np.vstack([starts, toe]), np.vstack([ends, crest])
        sizes, reach = np.r_[sizes, at_face], np.r_[reach, REACH]
    starts, ends = np.vstack([starts, spots]), np.vstack([ends, spots])
    sizes = np.r_[sizes, np.clip(np.minimum(gaps[:-1], gaps[1:]) / 2, at_face / 8, at_face)]
    reach = np.r_[reach, np.zeros(len(spots))]

    if size is not None:
        cores = shapely.buffer(shapely.linestrings(np.stack([starts, ends], 1)), reach)
        core = shapely.union_all(cores) & shapely.Polygon(frame.inward(section.outline))
        refuse_too_many(2 * core.area / max(at_face, 1e-9) ** 2)

    def wanted(points: Floats) -> Floats:
        chunks = np.array_split(points, 1 + len(points) * len(starts) // 200_000)
        distances = (np.linalg.norm(offsets(chunk, starts, ends), axis=2) for chunk in chunks)
        return np.concatenate([(sizes + GROWTH * (d - reach).clip(min=0)).min(1) for d in distances])

    return wanted
