"""How a slope is analysed."""

import dataclasses
from collections.abc import Sequence
from typing import Literal, get_args

from constitutive import Parameter
from constitutive.envelopes.mohr import Davis
from constitutive.envelopes.plane_strain import SIGMA2_RATIO
from constitutive.errors import suggest
from fem_driver.core.checks import check_fields
from fem_driver.errors import ModelError

Reduction = Literal["shear", "deviatoric", "gravity"]


@dataclasses.dataclass(frozen=True, kw_only=True)
class Analysis:
    """Settings of a strength-reduction analysis.

    `reduction` defines the factor of safety F: "shear" divides the shear strength on the Mohr envelope,
    "deviatoric" shrinks the 3D surface towards the hydrostatic axis, "gravity" multiplies all loads.
    `tolerance` is the relative error in F at which refinement stops; `refine=False` keeps the mesh as it is.
    `sigma2_ratio` fixes (σ2 − σ3)/(σ1 − σ3), and `davis` chooses the correction for a dilation angle; both
    belong to "shear". `k0` takes σ3max from an excavation in ground with that ratio of horizontal to
    vertical effective stress. The regions named in `unreduced` keep their full strength. `compare` adds the
    factors with elastic σ2 and with associated flow, where they differ. `bounds` adds a proved lower and
    upper bound.
    """

    reduction: Reduction = "shear"
    tolerance: float = 0.01
    sigma2_ratio: float | None = None
    k0: float | None = None
    davis: Davis = "B"
    refine: bool = True
    unreduced: Sequence[str] = ()
    compare: bool = True
    bounds: bool = False

    def __post_init__(self) -> None:
        check_fields(
            self,
            tolerance=Parameter("tolerance", at_least=0.001, at_most=0.2),
            sigma2_ratio=SIGMA2_RATIO,
            k0=Parameter("k0", at_least=0, at_most=10),
        )
        for key, choices in (("reduction", get_args(Reduction)), ("davis", get_args(Davis))):
            if (value := getattr(self, key)) not in choices:
                raise ModelError(f"{key} = {value!r} is unknown: {suggest(str(value), choices)}")
        for key in ("refine", "compare", "bounds"):
            if not isinstance(value := getattr(self, key), bool):
                raise ModelError(f"{key} must be true or false, not {value!r}")
        if self.sigma2_ratio is not None and self.reduction != "shear":
            raise ModelError(
                f"sigma2_ratio belongs to reduction = 'shear', since '{self.reduction}' finds σ2 itself: "
                "remove one of them"
            )
        names = [self.unreduced] if isinstance(self.unreduced, str) else self.unreduced
        object.__setattr__(self, "unreduced", tuple(names))
