"""What one time step does to a gate, looked up by voltage."""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from cablelib.channels._membrane import OFF_ROUND, Gate
from cablelib.units import mV

# Close enough to interpolate Hodgkin and Huxley's gates to 1e-5.
_LOWEST, _SPACING, _ENTRIES = -110 * mV + OFF_ROUND, 0.1 * mV, 1800
_PER_VOLT = np.array(1 / _SPACING)  # NumPy takes an array more quickly than a float


class FixedRate:
    """A rate that is known never to change, unlike a function that may read a global variable.

    A table of such rates is kept from one run to the next.
    """


def tabulate(gates: Sequence[Gate], dt: float) -> NDArray:
    """Over one step at a fixed voltage, a gate becomes a(V) + b(V) × gate.

    This gives a and b as straight lines in the position along the table: first their intercepts
    and then their slopes, each with a row for each gate.
    """
    is_fixed = all(isinstance(rate, FixedRate) for g in gates for rate in (g.alpha, g.beta))
    return (_remembered_lines if is_fixed else _lines)(tuple(gates), dt)


class Lookup:
    """Reads a table for some nodes, whose voltages are measured from `origin`.

    That is several times as fast as the rates' exponentials. It works in arrays that it makes once,
    since on a small cell making them is half the cost.
    """

    def __init__(self, table: NDArray, gates: Sequence[Gate], dt: float, origin: NDArray) -> None:
        self._table, self._gates, self._dt, self._origin = table, gates, dt, origin
        self._at_origin = (origin - _LOWEST) / _SPACING
        self._entries = np.empty(len(origin), np.intp)
        self._unsigned = self._entries.view(np.uintp)  # a negative entry counts as a huge one
        self._lines = np.empty((2, 2, len(gates), len(origin)))
        self._intercepts, self._steps = self._lines
        self._positions, self._a_and_b = np.empty_like(self._steps), tuple(self._steps)

    def at(self, v: NDArray) -> tuple[NDArray, ...]:
        """a and b, with a row for each gate. The next call overwrites them."""
        steps, unsigned = self._steps, self._unsigned
        self._entries[...] = self._positions[...] = v * _PER_VOLT + self._at_origin
        self._table.take(self._entries, -1, self._lines, "clip")
        steps *= self._positions
        steps += self._intercepts
        if unsigned.item(unsigned.argmax()) >= _ENTRIES:
            beyond = np.flatnonzero(unsigned >= _ENTRIES)
            V = np.clip(np.nan_to_num(self._origin[beyond] + v[beyond]), -1, 1)
            steps[..., beyond] = _step_at(self._gates, V, self._dt)
        return self._a_and_b


def relaxations(gates: Sequence[Gate], V: NDArray) -> NDArray:
    """The steady values and the time constants, each with a row for each gate."""
    return np.reshape([gate.relaxation(V) for gate in gates], (-1, 2, len(V))).swapaxes(0, 1)


def _lines(gates: Sequence[Gate], dt: float) -> NDArray:
    positions = np.arange(_ENTRIES + 1)
    steps = _step_at(gates, _LOWEST + _SPACING * positions, dt)
    slopes = np.diff(steps)
    return np.array([steps[..., :-1] - slopes * positions[:-1], slopes])


_remembered_lines = lru_cache(maxsize=16)(_lines)


def _step_at(gates: Sequence[Gate], V: NDArray, dt: float) -> NDArray:
    steady, tau = relaxations(gates, V)
    exponent = -dt / np.maximum(tau, 1e-100)
    return np.array([-steady * np.expm1(exponent), np.exp(exponent)])
