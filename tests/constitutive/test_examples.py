"""The examples in the package's docstrings run as written."""

import doctest
import importlib
import pkgutil

import constitutive


def test_every_example_gives_what_it_shows():
    names = [module.name for module in pkgutil.walk_packages(constitutive.__path__, "constitutive.")]
    results = [doctest.testmod(importlib.import_module(name)) for name in names]
    assert sum(result.attempted for result in results) > 20
    assert not any(result.failed for result in results)
