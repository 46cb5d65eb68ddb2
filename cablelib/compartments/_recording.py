"""What a run keeps."""

from collections.abc import Callable, Collection, Hashable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np
from numpy.typing import NDArray

from cablelib import _checks
from cablelib.channels import Gate
from cablelib.compartments import _start
from cablelib.compartments._circuit import Circuit
from cablelib.compartments._clock import Clock
from cablelib.compartments._drives import Drive
from cablelib.compartments._mesh import Mesh, Patches
from cablelib.morphology import Site

EXTRAS = ("I", "gates", "I_membrane")


@dataclass(frozen=True, eq=False)
class Recording:
    """The result of a run. Give it to `simulate` as `initial` to go on from its end.

    A copy, or one that has been pickled, has all the results but cannot be continued.

    Parameters
    ----------
    t : ndarray
        The times of the samples, in seconds.
    V : ndarray
        The membrane potential, in volts, with a row for each recorded site.
    """

    t: NDArray
    V: NDArray
    # A run sets its own. It is no field, so that the fields are the two arguments.
    _extras: ClassVar[Mapping[str, Any]] = {}

    @property
    def I(self) -> NDArray:  # noqa: E743
        """The amperes that each input passes into the cell, a row for each. A Field's are zero.

        They are kept unasked unless they would take over 100 MB.
        """
        return self._kept("I")

    @property
    def gates(self) -> dict[Hashable, NDArray]:
        """Each gate by its name, with a row for each recorded site. It is NaN where absent."""
        return self._kept("gates")

    @property
    def I_membrane(self) -> NDArray:
        """The amperes that leave through each compartment's membrane, a row for each.

        They include the capacitive current and the synapses', so they sum to the electrodes'.
        """
        return self._kept("I_membrane")

    @property
    def points(self) -> NDArray | None:
        """Where the compartments' nodes are, in metres, of shape (n, 3), if the cell has points."""
        if "points" in self._extras:
            return self._extras["points"]
        return state_at_end(self).mesh.points

    def __getstate__(self) -> dict[str, Any]:
        """The model may hold functions that cannot be pickled, so only the results are."""
        extras = dict(self._extras)
        if extras.pop("state", None):
            extras["points"] = self.points
            if "I_membrane" in extras:
                extras["patches"] = patches_of(self)
        return vars(self) | {"_extras": extras}

    def _kept(self, name: str) -> Any:
        if name not in self._extras:
            raise AttributeError(f"this run has not kept {name}: give simulate keep=[{name!r}]")
        return self._extras[name]


def state_at_end(run: Recording) -> _start.State:
    if (state := vars(run).get("_extras", {}).get("state")) is None:
        raise ValueError("this Recording has lost its model: use one that simulate itself returned")
    return state


def patches_of(run: Recording) -> Patches | None:
    """Where the rows of `I_membrane` cross the membrane, if the cell has coordinates."""
    extras = vars(run).get("_extras", {})
    return extras["patches"] if "patches" in extras else state_at_end(run).mesh.patches


class Recorder:
    """Takes the samples of all the runs, and knows when each has met its condition to stop."""

    def __init__(
        self,
        circuit: Circuit,
        meshes: Sequence[Mesh],
        drives: Sequence[Drive],
        clock: Clock,
        start: NDArray,
        currents: NDArray,
        sites: Sequence[Site],
        keep: Collection[str],
        until: Callable[[NDArray], bool] | None,
    ) -> None:
        self._circuit, self._meshes, self._clock, self._keep = circuit, meshes, clock, keep
        self._drives, self._until = drives if "I" in keep else (), until
        located = {mesh: mesh.locate(sites) for mesh in set(meshes)}
        places = [located[mesh] for mesh in meshes]
        offsets = circuit.offsets[:-1, np.newaxis]
        self._before = np.array([place.before for place in places]) + offsets
        self._after = np.array([place.after for place in places]) + offsets
        self._weights = np.array([place.weight for place in places])
        self._on_nodes = np.array_equal(self._before, self._after)

        self._start, self._start_at_sites = start, np.empty(self._before.shape)
        self._at_sites(start, self._start_at_sites)
        self._V = np.empty((clock.samples, *self._before.shape))
        self._all_V = np.empty((clock.samples * ("I_membrane" in keep), circuit.size))
        gates = _start.gates_by_node(circuit) if "gates" in keep else {}
        self._gates = {gate: np.empty_like(self._V) for gate in gates}
        self._ends: dict[int, tuple[int, _start.State]] = {}

        self._currents, self._input_nodes = currents, np.zeros(currents.shape[1], np.intp)
        for drive in self._drives:
            self._input_nodes[drive.columns] = drive.nodes
        self._reads_voltage = any(drive.reads_voltage for drive in self._drives)
        self._read = self._taken = 0

    def take(self, step: int, v: NDArray) -> bool:
        """Whether every run is over. v is measured from the start."""
        sample = step // self._clock.every
        self._taken = sample + 1
        self._at_sites(v, self._V[sample])
        if self._reads_voltage:
            v.take(self._input_nodes, None, self._currents[sample], "clip")
        if len(self._all_V):
            self._all_V[sample] = self._start + v
        if self._gates:
            for gate, values in _start.gates_by_node(self._circuit).items():
                self._at_sites(values, self._gates[gate][sample])
        is_last, until = step == self._clock.steps, self._until
        if not (is_last or until):
            return False
        for run, mesh in enumerate(self._meshes):
            if run not in self._ends and (
                is_last or (until and until(self._V[sample, run] + self._start_at_sites[run]))
            ):
                state = _start.state_of(self._circuit, run, mesh, self._start + v, self._clock.dt)
                self._ends[run] = sample + 1, state
        return len(self._ends) == len(self._meshes)

    def read_inputs(self) -> None:
        """Have the drives work out their currents, before they leave the block that they hold."""
        if self._taken > self._read:
            for drive in self._drives:
                drive.read(slice(self._read, self._taken))
        self._read = self._taken

    def largest(self) -> float:
        """The largest voltage recorded."""
        taken = self._V[: max(count for count, _ in self._ends.values())]
        return np.abs([taken.max(axis=0), taken.min(axis=0)] + self._start_at_sites).max()

    def recordings(self, inputs: Sequence[int]) -> list[Recording]:
        """`inputs` says how many of the columns of `currents` belong to each run."""
        counts = [self._ends[run][0] for run in range(len(inputs))]
        self._V[: max(counts)] += self._start_at_sites
        for V in self._all_V[: max(counts)]:
            V[:] = self._circuit.add_axial(V, np.zeros(len(V)))
        for drive in self._drives:
            drive.conclude(np.repeat(counts, inputs) - 1, self._all_V)

        runs, clock, firsts = [], self._clock, np.cumsum([0, *inputs])
        for run in range(len(inputs)):
            count, state = self._ends[run]
            t = clock.time(clock.every * np.arange(count))
            runs.append(Recording(t, self._V[:count, run].T))
            extras: dict[str, Any] = {"state": state}
            if "I" in self._keep:
                extras["I"] = self._currents[:count, firsts[run] : firsts[run + 1]].T
            if "gates" in self._keep:
                extras["gates"] = self._gates_of(run, state.gates, runs[-1].V)
            if "I_membrane" in self._keep:
                own = slice(*self._circuit.offsets[run : run + 2])
                extras["I_membrane"] = self._all_V[:count, own].T
            object.__setattr__(runs[-1], "_extras", extras)
        return runs

    def _at_sites(self, values: NDArray, out: NDArray) -> None:
        values.take(self._before, None, out, "clip")
        if not self._on_nodes:
            out += self._weights * (values.take(self._after) - out)

    def _gates_of(self, run: int, own: Mapping[Gate, NDArray], V: NDArray) -> dict:
        found: dict[Hashable, NDArray] = {}
        for gate in (gate for gate, values in own.items() if not np.isnan(values).all()):
            behind = self._gates[gate][: V.shape[1], run].T
            now, key = _start.relaxed(gate, behind, V, self._clock.dt / 2), gate.name or gate
            # Two membranes may each have their own gate of one name.
            found[key] = np.where(np.isnan(now), found.get(key, np.nan), now)
        return found


def what_to_keep(keep: Collection[str], samples: int, sites: int, inputs: int, nodes: int) -> set:
    """What was asked for and whatever is cheap, once it is known to fit. The counts are totals."""
    if isinstance(keep, str) or not set(keep) <= set(EXTRAS):
        raise ValueError(f"keep must be a list of some of {list(EXTRAS)}, got {keep!r}")
    kept = {*keep, "I"} if "I_membrane" in keep or 8 * samples * inputs <= 1e8 else set(keep)
    rows = {"I": inputs, "gates": 12 * sites, "I_membrane": nodes}
    fewer = "".join(f", or leave {name!r} out of keep" for name in keep)
    _checks.fits_in_memory(
        8 * samples * (sites + 2 + sum(rows[name] for name in kept)),
        f"record fewer sites, keep fewer samples with every, or take fewer steps{fewer}",
    )
    return kept
