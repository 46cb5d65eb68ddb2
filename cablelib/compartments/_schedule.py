"""Waveforms as each time step feels them."""

from collections import defaultdict
from collections.abc import Iterable, Sequence

import numpy as np
from numpy.typing import NDArray

from cablelib import _checks
from cablelib.compartments._clock import Clock
from cablelib.compartments._events import Events, Trains
from cablelib.compartments._waveforms import Pulse, Sampled, Waveform

# A step in which a function bends by this share of its range is sampled again, this finely.
_ROUGH, _FINE = 0.02, 1024
_FUNCTIONS_AT_ONCE = 16


class Schedule:
    """Some waveforms. A function among them is sampled so many `probes` times in each step.

    Where a waveform jumps on the edge of a step, that edge has the value after the jump, or with
    `just_before` the value before it.
    """

    def __init__(
        self,
        name: str,
        kind: str,
        waveforms: Sequence[Waveform],
        probes: Sequence[int],
        clock: Clock,
        *,
        just_before: bool = False,
    ) -> None:
        self._name, self._kind, self._clock, self._largest = name, kind, clock, 0.0
        self._shift = (-1e-6 if just_before else 1e-6) * clock.dt
        self._waveforms = [self._checked(waveform) for waveform in waveforms]
        self._simple: dict[int, Pulse | Sampled] = {}
        self._functions: dict[int, list[int]] = defaultdict(list)
        of_one_shape: dict[tuple, dict[int, Events]] = defaultdict(dict)
        for column, waveform in enumerate(self._waveforms):
            if _is_function(waveform):
                self._functions[probes[column]].append(column)
            elif isinstance(waveform, Events):
                of_one_shape[waveform.rise, waveform.decay][column] = waveform
            elif isinstance(waveform, Pulse | Sampled):
                self._simple[column] = waveform
        self._trains = [
            (columns_of(list(events)), Trains(list(events.values()), clock, self._shift))
            for events in of_one_shape.values()
        ]

    def over(self, block: range) -> tuple[NDArray, NDArray]:
        """The mean in each step, and the value at each edge, with a column for each waveform.

        Ask for the blocks in turn. If θ is complex, the mean has j times half the rise across the
        step added to it, which makes it the waveform's value at that complex time.
        """
        clock, count = self._clock, len(self._waveforms)
        t = clock.time(np.arange(block.start, block.stop + 1))
        mean, edges = np.empty((len(block), count)), np.empty((len(t), count))
        for column, waveform in self._simple.items():
            if isinstance(waveform, Pulse):
                mean[:, column], edges[:, column] = _of_pulse(waveform, t, clock.dt, self._shift)
            else:
                mean[:, column], edges[:, column] = _mean_of_samples(waveform, t), waveform(t)
        for own, trains in self._trains:
            mean[:, own], edges[:, own] = trains.over(block)
        for probes, columns in self._functions.items():
            numbers = np.arange(block.start * probes, block.stop * probes + 1)
            times = clock.time(numbers / probes)
            for start in range(0, len(columns), _FUNCTIONS_AT_ONCE):
                some = columns[start : start + _FUNCTIONS_AT_ONCE]
                mean[:, some], edges[:, some] = self._of_functions(some, times, probes)

        low, high = min(mean.min(), edges.min()), max(mean.max(), edges.max())
        if not 0 <= low <= high < np.inf:
            check = _checks.non_negative if self._kind == "conductance" else _checks.real
            check(self._name, np.array([low, high]))
        self._largest = max(self._largest, low, high, key=abs)
        if not clock.is_complex:
            return mean, edges
        # The smaller of the two halves' rises cannot carry a value past either edge.
        early, late = mean - edges[:-1], edges[1:] - mean
        rise = np.clip(early, np.minimum(late, 0), np.maximum(late, 0))
        pulses = [column for column, own in self._simple.items() if isinstance(own, Pulse)]
        rise[:, pulses] = 0
        return mean + 1j * rise, edges

    def warn_of_units(self, scale: float = 1.0) -> None:
        if self._kind:
            _checks.plausible(self._name, self._largest * scale, self._kind)

    def _checked(self, waveform: Waveform) -> Waveform:
        clock = self._clock
        if isinstance(waveform, Sampled):
            last = np.asarray(waveform.t)[-1]
            if last > max(1, 300 * float(clock.time(clock.steps))):
                late = f"samples run to {last:g} s, far beyond the run. Did you mean * ms?"
                _checks.warn(late, _checks.UnitWarning)
        if callable(waveform):
            return waveform
        if isinstance(waveform, list | tuple) or np.ndim(getattr(waveform, "real", 0)):
            raise ValueError(
                f"{self._name} must be a number, a Pulse, a function of t or, for arrays, Sampled"
            )
        pulse = waveform if isinstance(waveform, Pulse) else Pulse(waveform)
        if pulse.start > clock.time(clock.steps):
            late = f"a pulse starts at {pulse.start:g} s, after the run. Did you mean * ms?"
            _checks.warn(late, _checks.UnitWarning)
        return pulse

    def _of_functions(self, columns: list[int], t: NDArray, probes: int) -> tuple[NDArray, NDArray]:
        """Simpson's rule, and a closer look at any step that has a jump or a narrow peak in it."""
        values = np.array([self._sample(column, t) for column in columns], float)
        middles, shape = values[:, 1::2], (len(columns), -1, probes // 2)
        bends = values[:, :-1:2] + values[:, 2::2] - 2 * middles
        mean = np.einsum("ijk->ij", (middles + bends / 6).reshape(shape)) * (2 / probes)
        is_rough = np.abs(bends) > _ROUGH * np.ptp(values, axis=1, keepdims=True)
        within = (np.arange(_FINE) + 0.5) / _FINE * self._clock.dt
        for own in np.flatnonzero(is_rough.any(axis=1)):
            steps = np.unique(np.flatnonzero(is_rough[own]) // (probes // 2))
            times = t[steps * probes, np.newaxis] + within
            mean[own, steps] = (
                self._sample(columns[own], times.ravel()).reshape(-1, _FINE).mean(axis=1)
            )
        return mean.T, values[:, ::probes].T

    def _sample(self, column: int, t: NDArray) -> NDArray:
        return _checks.applied(self._name, self._waveforms[column], t, "times")


def columns_of(numbers: list[int]) -> NDArray | slice:
    """An index for these increasing numbers. A slice, if one will do, spares a copy."""
    is_unbroken = numbers[-1] - numbers[0] == len(numbers) - 1
    return slice(numbers[0], numbers[-1] + 1) if is_unbroken else np.array(numbers)


def block_for(waveforms: Sequence[Waveform]) -> int:
    """A short block stays in the cache. That pays only where many waveforms share their calls."""
    shapes = [(own.rise, own.decay) for own in waveforms if type(own) is Events]
    calls = len(set(shapes)) + len(waveforms) - len(shapes)
    has_functions = any(map(_is_function, waveforms))
    return 256 if len(waveforms) > 50 * calls and not has_functions else 1024


def probes_for(waveforms: Iterable[Waveform]) -> int:
    """How often to sample the functions in each step of a run with these waveforms. It is even."""
    return 2 * min(32, max(1, 64 // max(sum(map(_is_function, waveforms)), 1)))


def _is_function(waveform: object) -> bool:
    """Whether its means must be found by sampling. A subclass of Events may have any shape."""
    return callable(waveform) and type(waveform) is not Events and not isinstance(waveform, Sampled)


def _of_pulse(pulse: Pulse, t: NDArray, dt: float, shift: float) -> tuple[NDArray, NDArray]:
    since, until = pulse.start - t, pulse.start + pulse.duration - t
    covered = np.minimum(np.maximum(until[:-1], 0), dt) - np.minimum(np.maximum(since[:-1], 0), dt)
    is_on = (since < shift) & (shift <= until)
    return pulse.baseline + pulse.amplitude * covered / dt, pulse.baseline + pulse.amplitude * is_on


def _mean_of_samples(waveform: Sampled, t: NDArray) -> NDArray:
    """Exactly: between the steps' edges and the samples, it is a straight line."""
    own = np.asarray(waveform.t)
    cuts = np.union1d(t, own[slice(*np.searchsorted(own, t[[0, -1]]))])
    areas = np.diff(cuts) * waveform((cuts[:-1] + cuts[1:]) / 2)
    return np.add.reduceat(areas, np.searchsorted(cuts, t[:-1])) / np.diff(t)
