"""Where a run starts: at rest, at one voltage, or where an earlier run stopped."""

import copy
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from cablelib import _checks
from cablelib.channels import Channels, Gate
from cablelib.compartments._circuit import Circuit
from cablelib.compartments._mesh import Mesh

# In rad/s, from below the slowest gate to above the fastest.
_FEW_FREQUENCIES = np.append(0, np.geomspace(1, 3e4, 15))
_MANY_FREQUENCIES = np.append(0, np.geomspace(1e-2, 1e6, 400))


class State(NamedTuple):
    """One mesh at the end of a run. The gates are half a step behind, and NaN where absent."""

    mesh: Mesh
    dt: float
    V: NDArray
    gates: dict[Gate, NDArray]
    others: list[Channels]


def at_rest(circuit: Circuit) -> NDArray:
    """The voltages at which nothing changes, by Newton's method. The gates are left there."""
    V, step = circuit.first_guess(), 1e-7
    circuit.settle(V)
    if not circuit.has_channels:
        inward, conductance = circuit.membrane(V)
        if np.all(np.abs(inward) <= 1e-15 * conductance):
            return V
    solver = circuit.solver(float)
    for _ in range(200):
        circuit.settle(V + step)
        raised = circuit.membrane(V + step)[0]
        circuit.settle(V)
        inward = circuit.membrane(V)[0]
        slope = (inward - raised) / step
        change = solver.solve(np.array([slope + circuit.coupling, circuit.add_axial(V, inward)]))
        if np.abs(change).max() < 1e-14:
            _warn_if_unstable(circuit, V)
            return V
        V = V + np.clip(change, -2e-3, 2e-3)
    raise ValueError("this cell has no resting state near its membrane's: give initial")


def _warn_if_unstable(circuit: Circuit, V: NDArray) -> None:
    """By Nyquist's criterion: each growing mode turns the determinant back by half a circle."""
    # Membrane that absorbs power at every frequency cannot sustain anything, whatever its shape.
    if (_admittance(circuit, V, 1j * _FEW_FREQUENCIES).real >= 0).all():
        return
    pivots = _admittance(circuit, V, 1j * _MANY_FREQUENCIES) + circuit.coupling[:, np.newaxis]
    for node in np.flatnonzero(circuit.axial)[::-1].tolist():
        pivots[circuit.parents[node]] -= circuit.axial[node] ** 2 / pivots[node]
    phases = np.unwrap(np.angle(pivots))
    lost = np.angle(pivots[:, -1]) - (phases[:, -1] - phases[:, 0])
    if (np.add.reduceat(lost, circuit.offsets[:-1]) > np.pi / 2).any():
        _checks.warn(
            "this cell's resting state is unstable, so it fires or drifts by itself. The run "
            "starts balanced on that state, and may stay there: give initial to start it elsewhere",
            RuntimeWarning,
        )


def _admittance(circuit: Circuit, V: NDArray, p: NDArray) -> NDArray:
    _checks.fits_in_memory(64 * circuit.size * len(p), "use fewer compartments, or give initial")
    admittance = circuit.membrane(V)[1][:, np.newaxis] + np.outer(circuit.capacitance, p)
    for nodes, gating in circuit.gatings:
        admittance[nodes] += gating.lagging_admittance(V[nodes], p)
    return admittance


def state_of(circuit: Circuit, run: int, mesh: Mesh, V: NDArray, dt: float) -> State:
    start, end = circuit.offsets[run : run + 2]
    gates = {gate: values[start:end] for gate, values in gates_by_node(circuit).items()}
    others = [channels for nodes, channels in circuit.others if start <= nodes[0] < end]
    return State(mesh, dt, V[start:end].copy(), gates, others)


def gates_by_node(circuit: Circuit) -> dict[Gate, NDArray]:
    found: dict[Gate, NDArray] = {}
    for nodes, gating in circuit.gatings:
        for gate, values in zip(gating.gates, gating.values, strict=True):
            found.setdefault(gate, np.full(circuit.size, np.nan))[nodes] = values
    return found


def relaxed(gate: Gate, values: NDArray, V: NDArray, time: float) -> NDArray:
    """A gate so much later, or earlier, at a fixed voltage."""
    steady, tau = gate.relaxation(np.clip(V, -1, 1))
    return steady + (values - steady) * np.exp(np.minimum(-time / np.maximum(tau, 1e-100), 30))


def continued(
    circuit: Circuit, meshes: Sequence[Mesh], states: Sequence[State], dt: float
) -> NDArray:
    """Other inputs may have moved the nodes, so the state is interpolated to the new ones."""
    places = []
    for mesh, state in zip(meshes, states, strict=True):
        if mesh.places[-1] != state.mesh.places[-1]:
            raise ValueError("initial must be a run of a model of the same shape")
        places.append(state.mesh.between(mesh.places))

    def moved(run: int, values: NDArray) -> NDArray:
        return places[run].interpolate(values[places[run].before], values[places[run].after])

    V = np.concatenate([moved(run, state.V) for run, state in enumerate(states)])
    circuit.settle(V)
    for nodes, gating in circuit.gatings:
        for gate, values in zip(gating.gates, gating.values, strict=True):
            stored = np.full(circuit.size, np.nan)
            for run, state in enumerate(states):
                if gate in state.gates:
                    own = slice(*circuit.offsets[run : run + 2])
                    earlier = moved(run, state.gates[gate])
                    stored[own] = relaxed(gate, earlier, V[own], (state.dt - dt) / 2)
            np.copyto(values, stored[nodes], where=~np.isnan(stored[nodes]))

    if circuit.others:
        others = [copy.deepcopy(channels) for state in states for channels in state.others]
        is_alike = len(others) == len(circuit.others) and all(
            state.dt == dt and np.array_equal(state.mesh.places, mesh.places)
            for mesh, state in zip(meshes, states, strict=True)
        )
        if not is_alike:
            raise ValueError(
                "initial can continue a membrane that is not made of Channels only with the same "
                "model, dt and sites of input"
            )
        circuit.others = [
            (nodes, old) for (nodes, _), old in zip(circuit.others, others, strict=True)
        ]
    return V
