"""Seeds and cases of a test, of which only a few run by default."""

import pytest


def some(quick, cases):
    return [own if own in quick else pytest.param(own, marks=pytest.mark.long) for own in cases]


def seeds(quick, count):
    return some(quick, range(count))
