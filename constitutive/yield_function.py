"""What criteria and joint laws share, and all that the compiler needs: parameters and one formula."""

import dataclasses
from collections.abc import Mapping
from typing import Any, ClassVar, Self, dataclass_transform

from constitutive.errors import MaterialError, refuse_unknown_keys
from constitutive.parameters import Parameter, parameter

type Expr = Any  # a sympy expression; sympy is imported only to derive


@dataclass_transform(frozen_default=True, kw_only_default=True, field_specifiers=(parameter,))
class YieldFunction:
    """A `name`, parameters, and one formula.

    A subclass becomes a frozen dataclass whose fields are declared with `parameter`.
    """

    name: ClassVar[str]
    #: Keys that `from_keys` turns into the parameters, such as gsi, mi and disturbance.
    alternative_keys: ClassVar[Mapping[str, Parameter]] = {}
    __dataclass_fields__: ClassVar[dict[str, dataclasses.Field[Any]]]

    def __init_subclass__(cls) -> None:
        dataclasses.dataclass(frozen=True, kw_only=True)(cls)
        for field in dataclasses.fields(cls):
            _check_field(cls.__name__, field)

    def __post_init__(self) -> None:
        if not hasattr(self, "name"):
            raise MaterialError(f"{type(self).__name__} needs a name, such as name = 'my-rock'")
        for key, declared in self.parameters().items():
            object.__setattr__(self, key, declared.checked(key, getattr(self, key)))
        self.check()

    def yield_function(self, I1: Expr, J2: Expr, theta: Expr) -> Expr:
        """F(I1, J2, θ) as a sympy expression, negative inside the surface.

        Compression is positive, and θ runs from 0 (triaxial compression) to π/3 (extension). The
        parameters on `self` are symbols here. F must be finite, and positive, beyond the apex. It is
        read once for each class, so a value that may change must be a parameter.
        """
        raise MaterialError(f"{type(self).__name__} must define yield_function(self, I1, J2, theta)")

    def check(self) -> None:
        """Raise MaterialError where parameters that are each in range do not fit together."""

    @classmethod
    def parameters(cls) -> dict[str, Parameter]:
        """The parameters, in the order in which they are declared."""
        return {field.name: field.metadata["parameter"] for field in dataclasses.fields(cls)}

    @classmethod
    def typical(cls) -> Self:
        """The criterion with every parameter at its typical value."""
        return cls(**{key: declared.typical for key, declared in cls.parameters().items()})

    @classmethod
    def from_keys(cls, **keys: float) -> Self:
        """Build the criterion from the keys of a material file, alternative ones included."""
        known = declared_keys(cls)
        refuse_unknown_keys(cls.name, keys, known)
        values = cls.resolve_keys({key: known[key].checked(key, value) for key, value in keys.items()})
        for key, declared in cls.parameters().items():
            if key not in values:
                raise MaterialError(f"{cls.name} needs {key} ({declared.description})")
        return cls(**values)

    @classmethod
    def resolve_keys(cls, keys: dict[str, float]) -> dict[str, float]:
        """Replace any of `alternative_keys` by the parameters they stand for."""
        return keys

    @property
    def values(self) -> dict[str, float]:
        """The parameters' values by name."""
        return {key: getattr(self, key) for key in self.parameters()}


def declared_keys(kind: type[YieldFunction]) -> dict[str, Parameter]:
    """Every key that a material file may give for the criterion."""
    return {**kind.parameters(), **kind.alternative_keys}


def _check_field(owner: str, field: dataclasses.Field[Any]) -> None:
    key, declared = f"{owner}.{field.name}", field.metadata.get("parameter")
    if declared is None:
        raise MaterialError(
            f"{key} is no parameter: declare it with parameter(...), or remove its type annotation"
        )
    if field.name in ("name", "strength") or hasattr(YieldFunction, field.name):
        raise MaterialError(f"{key} would hide the {field.name} that every criterion has: rename it")
    if declared.unit not in ("MPa", "degrees", ""):
        raise MaterialError(f'{key} has the unit "{declared.unit}": it must be "MPa", "degrees" or ""')
    declared.checked(f"{key}: typical", declared.typical)
