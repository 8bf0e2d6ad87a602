"""The named weights that join the two views. `python -m benchmarks.fitting` writes their file."""

import tomllib
from collections.abc import Mapping
from functools import cache
from pathlib import Path
from typing import NamedTuple, TypeAlias

import numpy as np

from sparqlcoref.values.vectors import Floats, Mask

FILE = Path(__file__).with_name("weights.toml")

Inputs: TypeAlias = Mapping[str, Floats | Mask | float]


class Weights(NamedTuple):
    """Each is a logistic regression on the inputs of these names in `views.py`."""

    overlap: Mapping[str, float]
    """The share of a run's sources that have a counterpart among their candidates."""
    first: Mapping[str, float]
    """That a pair is its source's link, though the fields do not show it."""
    further: Mapping[str, float]
    """That it is one more."""
    doubts: Mapping[str, float]
    """What both views overlook."""


@cache
def shipped() -> Weights:
    return Weights(**tomllib.loads(FILE.read_text(encoding="utf-8")))


def weighed(weights: Mapping[str, float], inputs: Inputs) -> Floats:
    """An input that has yet to be fitted weighs nothing."""
    total: Floats = np.zeros(())
    for name, value in inputs.items():
        total = total + weights.get(name, 0) * value
    return total
