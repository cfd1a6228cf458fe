"""From laboratory strengths to a criterion's parameters, at one joint angle or across several."""

from constitutive.calibration.data import StrengthData
from constitutive.calibration.fitting import Fit, fit_criterion
from constitutive.calibration.orientation.joints import JointFit, fit_joints
from constitutive.calibration.orientation.relations import Relation, fit_relation
from constitutive.calibration.orientation.weak_plane import WeakPlaneFit, fit_weak_plane
from constitutive.calibration.ranking import Ranking, rank_criteria

__all__ = [
    "Fit",
    "JointFit",
    "Ranking",
    "Relation",
    "StrengthData",
    "WeakPlaneFit",
    "fit_criterion",
    "fit_joints",
    "fit_relation",
    "fit_weak_plane",
    "rank_criteria",
]
