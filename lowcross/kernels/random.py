"""Random numbers inside kernels: SplitMix64 (Steele, Lea and Flood, 2014).

No kernel takes a NumPy Generator, because numba crashes if Ctrl-C comes while it unwraps one.
"""

import numpy as np

from .jit import inlined

Stream = np.ndarray  # one uint64, which every draw advances

_STEP = np.uint64(0x9E3779B97F4A7C15)
_MIXERS = np.uint64(0xBF58476D1CE4E5B9), np.uint64(0x94D049BB133111EB)


def new_stream(rng: np.random.Generator) -> Stream:
    """A stream that is seeded by one draw from ``rng``."""
    return rng.integers(2**64, size=1, dtype=np.uint64)


@inlined
def uniform(stream: Stream) -> float:
    """A random number from 0 up to, but not including, 1."""
    stream[0] += _STEP
    z = stream[0]
    z = (z ^ (z >> np.uint64(30))) * _MIXERS[0]
    z = (z ^ (z >> np.uint64(27))) * _MIXERS[1]
    z ^= z >> np.uint64(31)
    return np.int64(z >> np.uint64(11)) * 2.0**-53


@inlined
def below(stream: Stream, n: int) -> int:
    """A random integer from 0 to n - 1."""
    return int(uniform(stream) * n)
