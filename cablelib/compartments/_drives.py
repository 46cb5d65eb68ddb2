"""How each kind of input enters a time step. All the inputs of one kind are one Drive."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from cablelib import _checks
from cablelib.compartments._circuit import Circuit
from cablelib.compartments._clock import Clock
from cablelib.compartments._inputs import Current, Field, Input, Synapse, VoltageClamp
from cablelib.compartments._mesh import Mesh
from cablelib.compartments._schedule import Schedule, columns_of
from cablelib.compartments._waveforms import Waveform

# An ideal clamp is a conductance this large, in siemens. Nothing is subtracted from it.
_IDEAL = 1e30


class Attached(NamedTuple):
    """An input, with its node and its column of currents. A Field has its mesh's first node."""

    source: Any
    node: int
    column: int
    mesh: Mesh
    probes: int


class Drive:
    """What the time loop asks of any input.

    The loop measures each node's voltage from its value at the `start`, and calls that v.
    `currents` has a column for every input of every kind, and a row for each sample if it is kept.
    """

    # The attribute that holds the waveform, and the kind of quantity that it is.
    waveform, quantity = "", ""
    just_before = False
    # Whether `read` needs the voltage under each input.
    reads_voltage = False

    def __init__(
        self,
        inputs: Sequence[Attached],
        circuit: Circuit,
        clock: Clock,
        start: NDArray,
        currents: NDArray,
    ) -> None:
        self.sources, self.circuit, self.clock = [one.source for one in inputs], circuit, clock
        self.nodes = np.array([one.node for one in inputs])
        self.columns = columns_of([one.column for one in inputs])
        self.schedule = Schedule(
            self.waveform,
            self.quantity,
            [getattr(source, self.waveform) for source in self.sources],
            [one.probes for one in inputs],
            clock,
            just_before=self.just_before,
        )
        self.start, self.currents = start[self.nodes], currents
        self.prepare(inputs)

    def prepare(self, inputs: Sequence[Attached]) -> None:
        """Work out whatever stays the same."""

    def load(self, block: range) -> None:
        """Work out the waveforms for these steps."""
        self.first, (self.mean, self.edges) = block.start, self.schedule.over(block)

    def add(self, step: int, v: NDArray, equations: NDArray) -> None:
        """Add each input's g to the first row of its node's equation, and gE + I to the second."""
        raise NotImplementedError

    def finish(self, step: int, v: NDArray, change: NDArray) -> None:
        """The step has ended at v. The real part of `change` is how far it went."""

    def read(self, samples: slice) -> None:
        """Work out `currents` at these samples. With `reads_voltage`, it holds v until then."""
        every, own = self.clock.every, (samples, self.columns)
        edges = slice(samples.start * every - self.first, samples.stop * every - self.first, every)
        self.currents[own] = self.passed(self.edges[edges], self.currents[own])

    def passed(self, values: NDArray, v: NDArray) -> NDArray:
        """The currents when the waveforms have these values."""
        return values

    def conclude(self, last_samples: NDArray, membrane_currents: NDArray) -> None:
        """Add what electrodes bring to each node, which must cross the membrane, if that is kept.

        `last_samples` says where the run of each column of `currents` has ended.
        """
        if len(membrane_currents):
            np.add.at(membrane_currents.T, self.nodes, self.currents[:, self.columns].T)

    def warn(self) -> None:
        """Of anything doubtful, once the run is over."""
        self.schedule.warn_of_units()


class Linear(Drive):
    """Inputs whose g and gE + I are known beforehand, so that a step has only to add them."""

    def prepare(self, inputs: Sequence[Attached]) -> None:
        self._targets = np.append(self.nodes, self.circuit.size + self.nodes)

    def load(self, block: range) -> None:
        super().load(block)
        terms = np.empty((len(block), 2, len(self.nodes)), self.mean.dtype)
        self.write_terms(self.mean, terms[:, 0], terms[:, 1])
        self.terms = terms.reshape(len(block), -1)
        self._is_on: list[bool] = np.any(self.terms, axis=1).tolist()

    def write_terms(self, mean: NDArray, conductances: NDArray, sources: NDArray) -> None:
        """Each has a row for each step."""
        raise NotImplementedError

    def add(self, step: int, v: NDArray, equations: NDArray) -> None:
        if self._is_on[step - self.first]:
            np.add.at(equations.ravel(), self._targets, self.terms[step - self.first])


class Currents(Linear):
    waveform, quantity = "amperes", "current"

    def write_terms(self, mean: NDArray, conductances: NDArray, sources: NDArray) -> None:
        conductances[:], sources[:] = 0, mean


class Synapses(Linear):
    waveform, quantity = "siemens", "conductance"
    reads_voltage = True

    def prepare(self, inputs: Sequence[Attached]) -> None:
        super().prepare(inputs)
        self._reversals = np.array([source.reversal for source in self.sources]) - self.start
        self._peaks, sharing = np.zeros(len(inputs)), np.bincount(self.nodes)[self.nodes]
        self._steepest = self.circuit.capacitance[self.nodes] / (self.clock.dt * sharing)

    def write_terms(self, mean: NDArray, conductances: NDArray, sources: NDArray) -> None:
        self._peaks, conductances[:] = np.maximum(self._peaks, mean.real.max(axis=0)), mean
        if self.clock.is_complex:  # a steeper rise would carry V past the reversal potential
            np.minimum(conductances.imag, self._steepest, out=conductances.imag)
        np.multiply(conductances, self._reversals, sources)

    def passed(self, values: NDArray, v: NDArray) -> NDArray:
        return (self._reversals - v) * values

    def conclude(self, last_samples: NDArray, membrane_currents: NDArray) -> None:
        """A synapse's current is part of the membrane's."""

    def warn(self) -> None:
        super().warn()
        _warn_of_ringing(self, self._peaks, "a synapse")


class BlockedSynapses(Synapses):
    """The block is taken at the voltage foreseen for the middle of the step.

    That is of second order, and keeps the conductance positive where its slope is not.
    """

    def prepare(self, inputs: Sequence[Attached]) -> None:
        super().prepare(inputs)
        shared: dict[int, tuple[Any, list[int]]] = {}
        for number, source in enumerate(self.sources):
            shared.setdefault(id(source.block), (source.block, []))[1].append(number)
        self._blocks = [(block, np.array(own)) for block, own in shared.values()]
        self._previous: NDArray | None = None

    def add(self, step: int, v: NDArray, equations: NDArray) -> None:
        here = v[self.nodes] + self.start
        if self._previous is None and self.circuit.given_rest is None and not here.any():
            self._warn_if_lifted(here)
        middle = here if self._previous is None else 1.5 * here - 0.5 * self._previous
        self._previous, shares = here, self._open(middle)
        self.terms[step - self.first] *= np.concatenate([shares, shares])
        super().add(step, v, equations)

    def passed(self, values: NDArray, v: NDArray) -> NDArray:
        return self._open(v + self.start) * super().passed(values, v)

    def _warn_if_lifted(self, V: NDArray) -> None:
        """A block that is written for the membrane potential is mostly gone at zero."""
        if (self._open(V) > np.maximum(0.5, 2 * self._open(V - 0.07))).any():
            _checks.warn(
                "this cell rests at 0 V, where a synapse's block is mostly lifted: give rest, such "
                "as rest=-70 * mV, or rest=0 if that is what you mean",
                UserWarning,
            )

    def _open(self, V: NDArray) -> NDArray:
        """V has a column for each synapse."""
        shares = np.empty(V.shape)
        for block, own in self._blocks:
            here = V.T[own]
            shares.T[own] = _checks.applied("block", block, here.ravel(), "voltages").reshape(
                here.shape
            )
        return shares


class ResistiveClamps(Linear):
    waveform, quantity = "volts", "voltage"
    reads_voltage = True

    def prepare(self, inputs: Sequence[Attached]) -> None:
        super().prepare(inputs)
        self._conductances = 1 / np.array([source.resistance for source in self.sources])

    def write_terms(self, mean: NDArray, conductances: NDArray, sources: NDArray) -> None:
        conductances[:] = self._conductances
        sources[:] = self._conductances * (mean - self.start)

    def passed(self, values: NDArray, v: NDArray) -> NDArray:
        return self._conductances * (values - self.start - v)

    def warn(self) -> None:
        super().warn()
        _warn_of_ringing(self, self._conductances, "a clamp")


class IdealClamps(Drive):
    """Its current is whatever the node's own equation lacks, so it must be the last drive."""

    waveform, quantity, just_before = "volts", "voltage", True

    def prepare(self, inputs: Sequence[Attached]) -> None:
        if len(set(self.nodes.tolist())) < len(self.nodes):
            raise ValueError("inputs has two ideal clamps at one site: give one a resistance")
        self._per_volt = self.circuit.capacitance[self.nodes] / self.clock.dt
        self._coupling = self.circuit.coupling[self.nodes]
        self._last: NDArray | None = None
        # What each sample reads if the run stops there, with no later step to average.
        self._foreseen = np.zeros((len(self.currents), len(inputs)))

    def load(self, block: range) -> None:
        super().load(block)
        self.mean -= self.start
        self.edges -= self.start

    def add(self, step: int, v: NDArray, equations: NDArray) -> None:
        nodes, (diagonal, sources) = self.nodes, equations
        self._before = v.copy(), diagonal[nodes], sources[nodes]
        diagonal[nodes], sources[nodes] = _IDEAL, _IDEAL * self.mean[step - self.first]

    def finish(self, step: int, v: NDArray, change: NDArray) -> None:
        (before, diagonal, sources), nodes, every = self._before, self.nodes, self.clock.every
        v[nodes] = self.edges[step + 1 - self.first]
        if not len(self._foreseen):
            return
        # The equation has the charging current as far as x, and we want that of the whole step.
        x, theta = before + self.clock.theta * change, self.clock.theta or 1
        charging = self._per_volt * ((v - before)[nodes] - (x - before)[nodes] / theta)
        lacking = (diagonal - self._coupling) * x[nodes] - sources + charging
        mean = lacking.real - self.circuit.add_axial(x.real, np.zeros(len(v)))[nodes]
        last, self._last = mean if self._last is None else self._last, mean
        if step % every == 0:
            self.currents[step // every, self.columns] = (last + mean) / 2
        if (step + 1) % every == 0:
            self._foreseen[(step + 1) // every] = 1.5 * mean - 0.5 * last

    def read(self, samples: slice) -> None:
        """`finish` has done it."""

    def conclude(self, last_samples: NDArray, membrane_currents: NDArray) -> None:
        last, columns = last_samples[self.columns], np.arange(len(last_samples))[self.columns]
        self.currents[last, columns] = self._foreseen[last, np.arange(len(last))]
        super().conclude(last_samples, membrane_currents)


class Fields(Drive):
    """Differences of the potential outside drive axial current, just as those of V do."""

    waveform, quantity = "waveform", "outside potential"

    def prepare(self, inputs: Sequence[Attached]) -> None:
        self._patterns, self._largest = [], 0.0
        for field, first, _, mesh, _ in inputs:
            if (points := mesh.points) is None:
                raise ValueError("a Field needs a cell with coordinates, as one from a file has")
            potential = _checks.real("potential", field.potential(points))
            if potential.shape not in ((), (mesh.size,)):
                raise ValueError(
                    f"potential must give one value for each point, got {potential.shape}"
                )
            outside, own = np.zeros(self.circuit.size), slice(first, first + mesh.size)
            outside[own], self._largest = potential, max(self._largest, np.ptp(potential))
            self._patterns.append((own, self.circuit.add_axial(outside, 0 * outside)[own].copy()))

    def add(self, step: int, v: NDArray, equations: NDArray) -> None:
        sizes = self.mean[step - self.first].tolist()
        for (nodes, inward), size in zip(self._patterns, sizes, strict=True):
            if size:
                equations[1, nodes] += size * inward

    def conclude(self, last_samples: NDArray, membrane_currents: NDArray) -> None:
        """Its columns have held its waveform until now. A field passes no current into the cell."""
        if len(membrane_currents):
            for (nodes, inward), sizes in zip(
                self._patterns, self.currents.T[self.columns], strict=True
            ):
                membrane_currents[:, nodes] += np.outer(sizes, inward)
        self.currents[:, self.columns] = 0

    def warn(self) -> None:
        self.schedule.warn_of_units(self._largest)


ORDER = (Currents, Synapses, BlockedSynapses, Fields, ResistiveClamps, IdealClamps)


def waveform_of(source: Input) -> Waveform:
    return getattr(source, drive_for(source).waveform)


def drive_for(source: Input) -> type[Drive]:
    match source:
        case Current():
            return Currents
        case Synapse():
            return Synapses if source.block is None else BlockedSynapses
        case VoltageClamp():
            return ResistiveClamps if source.resistance else IdealClamps
        case Field():
            return Fields


def _warn_of_ringing(drive: Drive, conductances: NDArray, what: str) -> None:
    """Crank–Nicolson overshoots where a conductance outweighs all else at its node."""
    if drive.clock.theta != 0.5:
        return
    circuit = drive.circuit
    total = np.bincount(drive.nodes, conductances, circuit.size)
    if (total > 2 * circuit.capacitance / drive.clock.dt + circuit.coupling).any():
        _checks.warn(
            f"{what} is so strong that the voltage overshoots under crank-nicolson: "
            "shorten dt, or use the default method",
            RuntimeWarning,
        )
