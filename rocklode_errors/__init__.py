"""What all packages share, chiefly one exception. It lies below them, so that imports run one way."""


class InputError(ValueError):
    """Input cannot be used as given. The message names the place and the cure.

    It catches bad input to any package: MaterialError, GeometryError and ModelError are kinds of it.

    >>> import rocklode
    >>> try:
    ...     rocklode.Slope(height=-5, angle=45)
    ... except rocklode.InputError as error:
    ...     print(error)
    height must be positive, not -5 m.
    """
