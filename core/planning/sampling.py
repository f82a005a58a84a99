"""A seeded sample that fills a cube more evenly than random numbers do."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator

import numpy as np

from ..common.arrays import Floats


def even_sample(count: int, dimensions: int, seed: int) -> Floats:
    """By [point, dimension], between 0 and 1: Halton's sequence with its digits scrambled.

    Each value is then replaced by its rank, so that a dimension takes `count` evenly spaced values.
    """
    random = np.random.RandomState(seed)  # the one generator that NumPy promises not to change
    sample = np.empty((count, dimensions))
    for dimension, base in zip(range(dimensions), _primes()):
        rest, reversed_digits = np.arange(count), np.zeros(count)
        while rest.any():
            rest, digits = np.divmod(rest, base)
            reversed_digits = reversed_digits * base + random.permutation(base)[digits]
        sample[np.argsort(reversed_digits), dimension] = (np.arange(count) + 0.5) / count
    return sample


def _primes() -> Iterator[int]:
    for number in itertools.count(2):
        if all(number % divisor for divisor in range(2, math.isqrt(number) + 1)):
            yield number
