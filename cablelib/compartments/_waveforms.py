"""What an input does in time."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from cablelib import _checks


@dataclass(frozen=True)
class Pulse:
    """A rectangular waveform. Its edges need not fall on time steps: no charge is lost.

    Parameters
    ----------
    amplitude : float
        Height of the pulse above its baseline, in the unit of the input that it is given to.
    start : float, optional
        Time of onset, in seconds.
    duration : float, optional
        Length of the pulse, in seconds. By default it never ends, and so is a step.
    baseline : float, optional
        The value before and after the pulse, in the same unit as its height.
    """

    amplitude: float
    start: float = 0.0
    duration: float = math.inf
    baseline: float = 0.0

    def __post_init__(self) -> None:
        for name in ("amplitude", "baseline"):
            _checks.single(name, _checks.real(name, getattr(self, name)))
        for name in ("start", "duration"):
            _checks.constant(name, getattr(self, name), "duration", allow_zero=True, allow_inf=True)


@dataclass(frozen=True, eq=False)
class Sampled:
    """A waveform from `values` at the times `t`, in seconds, joined by straight lines.

    It keeps its first value before the first time, and its last after the last. The times need not
    be even or fall on steps, and one that is given twice makes a jump.
    """

    t: ArrayLike
    values: ArrayLike

    def __post_init__(self) -> None:
        t, values = (np.array(_checks.real(name, getattr(self, name))) for name in ("t", "values"))
        if t.ndim != 1 or not len(t) or t.shape != values.shape:
            shapes = f"{t.shape} and {values.shape}"
            raise ValueError(f"t and values must be lists of one length, got shapes {shapes}")
        _checks.refuse("t", t[1:], np.diff(t) < 0, "increasing")
        t.flags.writeable = values.flags.writeable = False
        object.__setattr__(self, "t", t)
        object.__setattr__(self, "values", values)

    def __call__(self, t: ArrayLike) -> NDArray:
        return np.interp(_checks.real("t", t), np.asarray(self.t), np.asarray(self.values))


# A constant from t = 0, a Pulse, a Sampled, Events, or a function of an array of times in seconds.
Waveform = float | Pulse | Sampled | Callable[[NDArray], ArrayLike]
