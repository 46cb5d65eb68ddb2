"""Gates on many compartments at once, and the conductances that they open."""

from collections.abc import Callable, Sequence

import numpy as np
from numpy.typing import NDArray

from cablelib.channels._membrane import ActiveMembrane, Gate
from cablelib.channels._protocol import Channels, Profile
from cablelib.channels._table import Lookup, relaxations, tabulate
from cablelib.units import mV

# What a channel is, apart from how much of it there is: its gates and its reversal potential.
Kind = tuple[Sequence[Gate], float]


class Gating:
    """Some kinds of channel. `maximal` has a row of conductances for each, and a column a node."""

    def __init__(self, kinds: Sequence[Kind], maximal: NDArray, dt: float) -> None:
        self.gates = list(dict.fromkeys(gate for gates, _ in kinds for gate in gates))
        self._kinds, self._maximal, self._dt = kinds, maximal, dt
        self._table = tabulate(self.gates, dt)
        self.values = np.zeros((len(self.gates), maximal.shape[1]))
        self._sums = np.eye(2).repeat(len(kinds), axis=1)
        self.measure_from(np.zeros(maximal.shape[1]))

    def __setstate__(self, state: dict) -> None:
        """A copy needs views of its own arrays."""
        vars(self).update(state)
        self.measure_from(self._origin)

    def measure_from(self, origin: NDArray) -> None:
        """From now on, `settle`, `advance`, `totals` and `current` measure voltages from these."""
        self._origin, self._lookup = origin, Lookup(self._table, self.gates, self._dt, origin)
        reversals = np.array([reversal for _, reversal in self._kinds])
        self._squares = np.empty_like(self.values)
        self._terms = np.concatenate([self._maximal, self._maximal])
        conductances, sources = self._terms.reshape(2, *self._maximal.shape)

        # The multiplications that `totals` makes in turn, each with the array for its product.
        self._products = []
        for (gates, _), so_far, own in zip(self._kinds, self._maximal, conductances, strict=True):
            for gate in gates:
                row, (pairs, odd) = self.gates.index(gate), divmod(gate.power, 2)
                for factor in [self._squares[row]] * pairs + [self.values[row]] * odd:
                    self._products.append((so_far, factor, own))
                    so_far = own
        self._products.append((conductances, reversals[:, np.newaxis] - origin, sources))

    def settle(self, V: NDArray) -> None:
        """To the steady state of the table, so that a cell at rest stays exactly there."""
        a, b = self._lookup.at(V)
        is_frozen = b > 1 - 1e-9
        self.values[:] = a / np.where(is_frozen, 1, 1 - b)
        if is_frozen.any():
            self.values[is_frozen] = relaxations(self.gates, self._origin + V)[0][is_frozen]

    def advance(self, V: NDArray) -> None:
        (a, b), values = self._lookup.at(V), self.values
        values *= b
        values += a

    def totals(self) -> NDArray:
        """Two rows: the open conductance, and the sum of conductance × reversal potential."""
        np.square(self.values, self._squares)
        for first, second, product in self._products:
            np.multiply(first, second, product)
        return self._sums.dot(self._terms)

    def current(self, V: NDArray) -> tuple[NDArray, NDArray]:
        conductance, weighted_reversals = self.totals()
        return conductance * V - weighted_reversals, conductance

    def lagging_admittance(self, V: NDArray, p: NDArray) -> NDArray:
        """What the gates' movement adds to the admittance about a steady V: a row for each node."""
        steady, tau = relaxations(self.gates, V)
        slopes = (relaxations(self.gates, V + 1e-6)[0] - steady) / 1e-6
        admittance = np.zeros((len(V), len(p)), complex)
        for (gates, reversal), most in zip(self._kinds, self._maximal, strict=True):
            factors = [self.gates.index(gate) for gate in gates for _ in range(gate.power)]
            for place, row in enumerate(factors):
                others = steady[factors[:place] + factors[place + 1 :]].prod(axis=0)
                strength = most * (V - reversal) * others * slopes[row]
                admittance += strength[:, np.newaxis] / (1 + np.outer(tau[row], p))
        return admittance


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
