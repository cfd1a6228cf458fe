"""The version, which the build reads from here. The installed metadata would cost each run 20 ms."""

VERSION = "0.2.0"


def version() -> str:
    return VERSION
