"""The package's exceptions."""

from rocklode_errors import InputError


class ModelError(InputError):
    """Loads, settings or regions cannot be used as given. The message names the key and the cure."""


class NoAnswer(Exception):
    """An analysis ended without a result. The message says why."""


class NoFactorOfSafety(NoAnswer):
    """The slope has no factor of safety, for the physical reason in the message."""


class InfiniteFactor(NoFactorOfSafety):
    """The slope stands at any factor."""


class Unstable(NoFactorOfSafety):
    """The slope fails: it has no factor of safety to quote, but any that it has is below 1."""


class SolverFailure(NoAnswer):
    """The equations could not be solved. That says nothing about stability."""
