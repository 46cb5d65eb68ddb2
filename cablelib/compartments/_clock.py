"""The times of a run's steps."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray


@dataclass(frozen=True)
class Clock:
    """θ says where in a step the currents are taken: see the package's docstring.

    Waveforms are worked out for a `block` of steps at a time, so that memory stays small.
    """

    start: float
    dt: float
    steps: int
    every: int
    theta: complex
    block: int

    @property
    def samples(self) -> int:
        return self.steps // self.every + 1

    @property
    def is_complex(self) -> bool:
        return bool(self.theta.imag)

    def blocks(self) -> Iterator[range]:
        for first in range(0, self.steps, self.block):
            yield range(first, min(first + self.block, self.steps))

    def time(self, steps: NDArray | int) -> NDArray:
        """After so many steps."""
        return self.start + self.dt * np.asarray(steps)
