"""Bad and doubtful input."""

import contextlib
from collections.abc import Iterator

from rocklode_errors import InputError as InputError


class InputWarning(UserWarning):
    """Input that can be used, but may not be what was meant.

    To make every such doubt an error:

    >>> import warnings
    >>> warnings.simplefilter("error", InputWarning)
    """


def no_answer_errors() -> tuple[type[Exception], ...]:
    """The exceptions of every package that mean valid input, but no result."""
    from constitutive import ReturnMappingError
    from fem_driver import NoAnswer

    return NoAnswer, ReturnMappingError


@contextlib.contextmanager
def located(place: object) -> Iterator[None]:
    """Turn any input error of the block into an InputError that begins with `place`."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{place}: {error}" if place else str(error)) from None
