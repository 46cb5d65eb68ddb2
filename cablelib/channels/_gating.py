"""Gates on many compartments at once, stepped in time from a table."""

from collections.abc import Callable, Sequence
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from cablelib.channels._membrane import OFF_ROUND, ActiveMembrane, Gate
from cablelib.channels._protocol import Channels, Profile
from cablelib.units import mV

# Close enough to interpolate Hodgkin and Huxley's gates to 1e-5.
_LOWEST, _SPACING, _ENTRIES = -110 * mV + OFF_ROUND, 0.1 * mV, 1800
# NumPy takes arrays more quickly than it takes floats.
_PER_VOLT, _ENTRY_AT_ZERO = np.array(1 / _SPACING), np.array(-_LOWEST / _SPACING)

# What a channel is, apart from how much of it there is: its gates and its reversal potential.
Kind = tuple[Sequence[Gate], float]


class FixedRate:
    """A rate that is known never to change, unlike a function that may read a global variable.

    A table of such rates is kept from one run to the next.
    """


class Gating:
    """Some kinds of channel, with a row of `maximal` conductances for each and a column for a node.

    Over one step at a fixed voltage, a gate becomes a(V) + b(V) × gate. The table holds a and b as
    straight lines in V, since looking those up is several times as fast as the rates' exponentials.
    """

    def __init__(self, kinds: Sequence[Kind], maximal: NDArray, dt: float) -> None:
        self.gates = list(dict.fromkeys(gate for gates, _ in kinds for gate in gates))
        self.values = np.zeros((len(self.gates), maximal.shape[1]))
        self._kinds, self._maximal, self._dt = kinds, maximal, dt

        is_fixed = all(isinstance(f, FixedRate) for g in self.gates for f in (g.alpha, g.beta))
        self._table = (_remembered_table if is_fixed else _table)(tuple(self.gates), dt)

        self._sums = np.array([[1.0] * len(kinds), [reversal for _, reversal in kinds]])
        self._make_room()

    def __setstate__(self, state: dict) -> None:
        """A copy's views would not follow its own gates."""
        vars(self).update(state)
        self._make_room()

    def settle(self, V: NDArray) -> None:
        """To the steady state of the table, so that a cell at rest stays exactly there."""
        a, b = self._looked_up(V)
        is_frozen = b > 1 - 1e-9
        self.values[:] = a / np.where(is_frozen, 1, 1 - b)
        if is_frozen.any():
            self.values[is_frozen] = _relaxations(self.gates, V)[0][is_frozen]

    def advance(self, V: NDArray) -> None:
        (a, b), values = self._looked_up(V), self.values
        values *= b
        values += a

    def totals(self) -> NDArray:
        """Two rows: the open conductance, and the sum of conductance × reversal potential."""
        np.square(self.values, self._squares)
        for first, second, product in self._products:
            np.multiply(first, second, product)
        return self._sums.dot(self._open)

    def current(self, V: NDArray) -> tuple[NDArray, NDArray]:
        conductance, weighted_reversals = self.totals()
        return conductance * V - weighted_reversals, conductance

    def lagging_admittance(self, V: NDArray, p: NDArray) -> NDArray:
        """What the gates' movement adds to the admittance about a steady V: a row for each node."""
        steady, tau = _relaxations(self.gates, V)
        slopes = (_relaxations(self.gates, V + 1e-6)[0] - steady) / 1e-6
        admittance = np.zeros((len(V), len(p)), complex)
        for (gates, reversal), most in zip(self._kinds, self._maximal, strict=True):
            factors = [self.gates.index(gate) for gate in gates for _ in range(gate.power)]
            for place, row in enumerate(factors):
                others = steady[factors[:place] + factors[place + 1 :]].prod(axis=0)
                strength = most * (V - reversal) * others * slopes[row]
                admittance += strength[:, np.newaxis] / (1 + np.outer(tau[row], p))
        return admittance

    def _make_room(self) -> None:
        """Arrays to work in, and views of them. On a small cell, making those is half the cost."""
        self._squares, self._open = np.empty_like(self.values), self._maximal.copy()
        self._products = []
        for conductance, so_far, (gates, _) in zip(
            self._open, self._maximal, self._kinds, strict=True
        ):
            for gate in gates:
                row, (pairs, odd) = self.gates.index(gate), divmod(gate.power, 2)
                for factor in [self._squares[row]] * pairs + [self.values[row]] * odd:
                    self._products.append((so_far, factor, conductance))
                    so_far = conductance
        lines, entries = (
            np.empty((2, 2, *self.values.shape)),
            np.empty(self.values.shape[1], np.intp),
        )
        # Unsigned, a negative entry counts as a huge one.
        self._room: tuple[NDArray, ...] = (
            entries,
            entries.view(np.uintp),
            lines,
            *lines,
            np.empty_like(lines[0]),
        )
        self._a_and_b = tuple(lines[1])

    def _looked_up(self, V: NDArray) -> tuple[NDArray, ...]:
        """a and b, until the next call."""
        entries, unsigned, lines, intercepts, steps, V_for_each = self._room
        entries[...], V_for_each[...] = V * _PER_VOLT + _ENTRY_AT_ZERO, V
        self._table.take(entries, -1, lines, "clip")
        steps *= V_for_each
        steps += intercepts
        if unsigned.item(unsigned.argmax()) >= _ENTRIES:
            beyond = np.flatnonzero(unsigned >= _ENTRIES)
            steps[..., beyond] = _step_at(
                self.gates, np.clip(np.nan_to_num(V[beyond]), -1, 1), self._dt
            )
        return self._a_and_b


def _table(gates: Sequence[Gate], dt: float) -> NDArray:
    """The lines' intercepts and slopes, each for a and for b, with a row for each gate."""
    V = _LOWEST + _SPACING * np.arange(_ENTRIES + 1)
    steps = _step_at(gates, V, dt)
    slopes = np.diff(steps) / _SPACING
    return np.array([steps[..., :-1] - slopes * V[:-1], slopes])


_remembered_table = lru_cache(maxsize=16)(_table)


def _step_at(gates: Sequence[Gate], V: NDArray, dt: float) -> NDArray:
    steady, tau = _relaxations(gates, V)
    exponent = -dt / np.maximum(tau, 1e-100)
    return np.array([-steady * np.expm1(exponent), np.exp(exponent)])


def _relaxations(gates: Sequence[Gate], V: NDArray) -> NDArray:
    return np.reshape([gate.relaxation(V) for gate in gates], (-1, 2, len(V))).swapaxes(0, 1)


def as_channels(
    membrane: ActiveMembrane, total: Callable[[Profile], NDArray], dt: float
) -> Channels:
    """For a membrane that follows the protocol `Excitable`, and is made of channels."""
    kinds = [(channel.gates, channel.reversal) for channel in membrane.channels]
    return Gating(kinds, np.array([total(channel.density) for channel in membrane.channels]), dt)


def fastest_gate_time(membrane: ActiveMembrane, rest: float) -> float:
    """The shortest time constant of any gate during a spike, in seconds. Instant gates aside."""
    gates = [gate for channel in membrane.channels for gate in channel.gates]
    times = [float(gate.relaxation(rest + 70 * mV)[1]) for gate in gates]
    return min((time for time in times if time > 1e-7), default=np.inf)
