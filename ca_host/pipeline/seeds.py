"""Seeds that reproduce a retry too, with no memory of the answers that it avoided.

A seed starts a series of different answers, and usually stands for the first. A retry may have to
step along the series, so one block of seeds is set aside to hold a start and a step together.
"""

import random

MAX_STEP = 64

_STARTS = 10_000
_BLOCK = 16_000_000  # below 2**24, so that a 32-bit float, as in Pure Data, holds it exactly


def new_seed() -> int:
    return random.SystemRandom().randrange(_STARTS)


def join_seed(start: int, step: int) -> int:
    """For a start from `new_seed`."""
    return _BLOCK + step * _STARTS + start if step else start


def split_seed(seed: int) -> tuple[int, int]:
    """The start of a seed's series, and its step along it."""
    step, start = divmod(int(seed) - _BLOCK, _STARTS)
    return (start, step) if 1 <= step <= MAX_STEP else (seed, 0)
