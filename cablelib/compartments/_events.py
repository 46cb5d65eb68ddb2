"""Trains of synaptic events. Chapter 13's `synapses` exports `Events`."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate

import numpy as np
import scipy
from numpy.typing import ArrayLike, NDArray

from cablelib import _checks
from cablelib._checks import Values
from cablelib.compartments._clock import Clock


@dataclass(frozen=True, eq=False)
class Events:
    """A waveform in which each event adds e^(−t/decay) − e^(−t/rise), scaled to the height `peak`.

    Give it to a `Synapse` or a `Current`, or call it with times in seconds. A simulation takes its
    exact mean over each step. A call costs one search for each time, however many events overlap.

    Parameters
    ----------
    times : array_like
        When the events start, in seconds, in any order. There may be one, or none.
    peak : array_like
        The height of an event by itself, in the unit of the input that it is given to: one for all
        the events, or one for each.
    rise : float
        The time constant of the rise, in seconds. At zero an event starts with a jump. If it equals
        `decay`, an event is an alpha function.
    decay : float
        The time constant of the decay, in seconds. It must be at least `rise`.

    Examples
    --------
    >>> from cablelib.units import ms, nS
    >>> g = Events([0, 20 * ms], peak=1 * nS, rise=2 * ms, decay=50 * ms)
    >>> print((g([-1 * ms, 6.7 * ms, 26.7 * ms]) / nS).round(2))
    [0.  1.  1.7]
    """

    times: ArrayLike
    peak: ArrayLike
    rise: float
    decay: float

    def __post_init__(self) -> None:
        times = np.array(_checks.real("times", self.times), ndmin=1)
        peak = np.array(_checks.real("peak", self.peak))
        if times.ndim != 1:
            raise ValueError(f"times must be a list of numbers, got shape {times.shape}")
        if peak.shape not in ((), times.shape):
            raise ValueError(
                f"peak must be one number, or one for each of the {len(times)} times, "
                f"got shape {peak.shape}"
            )
        _checks.constant("rise", self.rise, "time", allow_zero=True)
        _checks.constant("decay", self.decay, "time")
        if self.rise > self.decay:
            raise ValueError(f"rise must be at most decay, {self.decay:g} s, got {self.rise:g}")
        # A long train is fair, but one on whole seconds, or a sparse one, was probably in ms.
        if len(times) and times.max() > 1:
            if not (times % 1).any():
                _checks.plausible("times", times.max(), "time")
            elif len(times) < times.max():
                _checks.plausible("times", times.max(), "duration")
        times.flags.writeable = peak.flags.writeable = False
        object.__setattr__(self, "times", times)
        object.__setattr__(self, "peak", peak if peak.ndim else float(peak))

    def __call__(self, t: ArrayLike) -> Values:
        t = _checks.real("t", t)
        starts, bound, values = self._just_after_each
        last = np.searchsorted(starts, t, side="right") - 1
        # Before the first event, -1 picks the zeros that close `bound` and `values`.
        since = np.where(last < 0, 0, t - starts[last])
        return (values[last] * self._left_of_rise(since) + bound[last] * self._shape(since))[()]

    @property
    def peak_time(self) -> float:
        """The time from the start of a lone event to its peak, in seconds."""
        if not self.rise:
            return 0.0
        return self.decay / float(scipy.special.exprel(math.log(self.decay / self.rise)))

    @cached_property
    def _just_after_each(self) -> tuple[NDArray, NDArray, NDArray]:
        """Two numbers hold the whole past: the sum of the decaying exponentials, and the value."""
        order = np.argsort(self.times, kind="stable")
        starts = np.asarray(self.times)[order]
        sizes = np.broadcast_to(self.peak, starts.shape)[order] / self._shape(self.peak_time)
        gaps = np.diff(starts, prepend=starts[:1])
        across = np.column_stack(
            [sizes, np.exp(-gaps / self.decay), self._left_of_rise(gaps), self._shape(gaps)]
        )
        bound, values = [0.0], [0.0]
        for size, decayed, left, risen in across.tolist():
            values.append(values[-1] * left + bound[-1] * risen)
            bound.append(bound[-1] * decayed + size)
        return np.append(starts, np.inf), np.roll(bound, -1), np.roll(values, -1)

    def _left_of_rise(self, t: NDArray) -> NDArray:
        return np.exp(-t / self.rise) if self.rise else np.zeros_like(t)

    def _shape(self, t: NDArray | float) -> NDArray:
        """The difference of exponentials, over that of their rates so that it cannot cancel."""
        decayed = np.exp(-t / self.decay)
        if not self.rise:
            return decayed
        rate = 1 / self.rise - 1 / self.decay
        return decayed * (-np.expm1(-rate * t) / rate if rate else t)

    def _areas(self, t: NDArray | float) -> tuple[NDArray, NDArray]:
        """The integrals of `_left_of_rise` and of `_shape`, from 0 to t."""
        of_decay = -self.decay * np.expm1(-t / self.decay)
        if not self.rise:
            return 0 * of_decay, of_decay
        of_shape = self.rise * np.maximum(of_decay - self._shape(t), 0)
        return -self.rise * np.expm1(-t / self.rise), of_shape


class Trains:
    """The exact means over time steps of some Events that have one rise and one decay.

    Left alone, a train follows a sum of two fixed curves, weighted by its value and by its bound
    transmitter. Each event adds such a sum, from the first edge of a step that it has reached. It
    has reached an edge if it comes at most `shift` after it.
    """

    def __init__(self, trains: Sequence[Events], clock: Clock, shift: float) -> None:
        kind, dt = trains[0], clock.dt
        times = np.concatenate([train.times for train in trains])
        counts = [len(np.asarray(train.times)) for train in trains]
        peaks = np.empty(len(times))
        for train, count, end in zip(trains, counts, accumulate(counts), strict=True):
            peaks[end - count : end] = train.peak
        is_due = times - shift <= clock.time(clock.steps)
        times, sizes = times[is_due], peaks[is_due] / kind._shape(kind.peak_time)
        owners = np.repeat(np.arange(len(trains)), counts)[is_due]
        firsts = np.ceil((times - shift - clock.start) / dt).clip(0, clock.steps).astype(int)
        ages = np.maximum(clock.time(firsts) - times, 0)
        effects = sizes * [kind._shape(ages), np.exp(-ages / kind.decay), kind._areas(ages)[1] / dt]

        # The events of one train in one step act as one, and these are put in order of time.
        merged, which = np.unique(firsts * len(trains) + owners, return_inverse=True)
        self._firsts, self._owners = np.divmod(merged, len(trains))
        sums = np.array([np.bincount(which, effect, len(merged)) for effect in effects], float)
        self._weights, self._in_step_before = sums[:2].T, sums[2]

        since = dt * np.arange(min(clock.block, clock.steps) + 1)
        at_edges = np.array([kind._left_of_rise(since), kind._shape(since)])
        self._decayed, (left, risen) = np.exp(-since / kind.decay), kind._areas(dt)
        in_steps = (at_edges * left + [0 * since, self._decayed * risen]) / dt
        # Edges and steps take turns, so that an event is added to both at once.
        self._curves = np.stack([at_edges.T, in_steps.T], axis=1).reshape(-1, 2)
        self._done, self._carried = 0, np.zeros((2, len(trains)))

    def over(self, block: range) -> tuple[NDArray, NDArray]:
        """The mean in each step and the value at each edge, with a column for each train.

        Ask for the blocks in turn.
        """
        curves = self._curves[: 2 * len(block) + 2]
        both = curves.dot(self._carried)
        due = slice(self._done, int(self._firsts.searchsorted(block.stop, "right")))
        owners, weights = self._owners[due], self._weights[due]
        firsts = self._firsts[due] - block.start
        for owner, row, own in zip(owners.tolist(), (2 * firsts).tolist(), weights, strict=True):
            column = both[row:, owner]
            column += curves[: len(column)].dot(own)
        # The last row of means is beyond the block. It takes what comes before the run, too.
        edges, mean = both[::2], both[1::2]
        np.add.at(mean, (firsts - 1, owners), self._in_step_before[due])

        bound = self._carried[1] * self._decayed[len(block)]
        np.add.at(bound, owners, weights[:, 1] * self._decayed[len(block) - firsts])
        self._done, self._carried = due.stop, np.array([edges[-1], bound])
        return mean[:-1], edges
