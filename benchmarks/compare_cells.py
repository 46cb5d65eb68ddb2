"""The simulator beside NEURON and Arbor on the real cells: the second half of make bench."""

import dataclasses
import itertools
import math
import sys
from collections.abc import Callable
from types import ModuleType

import numpy as np
from numpy.typing import NDArray

from benchmarks import arbor_cells, neuron_cells, our_cells, real_cells
from benchmarks.compare import report, timed_in_turn
from benchmarks.problems import DATA, Run
from benchmarks.real_cells import DT, SPACING, Work
from cablelib.units import mV, um, us

_PEERS = {"NEURON": neuron_cells, "Arbor": arbor_cells}
_Error = Callable[[NDArray, NDArray], float]


def compare(name: str, work: Work) -> None:
    print(f"{work.path.stem}, {name}")
    error, ours = _error_for(work), our_cells.transient(work, SPACING, DT)
    others = {side: peer.transient(work, SPACING, DT) for side, peer in _PEERS.items()}
    if work.synapses:
        by_hand = our_cells.transient(work, SPACING, DT, as_functions=True)
        others["cablelib, with functions"] = by_hand
    _race(ours, others, error)
    others.clear()  # NEURON must not keep synapses whose sections the next model deletes
    if len(work.currents) > 1:
        return

    print("  at equal error, or as near as each peer came")
    our_error = error(*ours())
    for side, peer in _PEERS.items():
        spacing, dt = _grid_for(our_error, peer, work, error)
        label = f"{side}, {spacing / um:.3g} µm, {dt / us:.3g} µs"
        _race(ours, {label: peer.transient(work, spacing, dt)}, error, with_ours=False)


def _error_for(work: Work) -> _Error:
    """In mV RMS, of the first of a work's runs."""
    first = dataclasses.replace(work, currents=work.currents[:1])
    # NEURON moves a synapse to the middle of its section, which is an error of first order.
    finest = SPACING / (20 if work.synapses else 5)
    times, (reference,) = neuron_cells.transient(first, finest, DT / 4, tables=False)()
    return lambda t, V: float(np.sqrt(np.mean((V[0] - np.interp(t, times, reference)) ** 2)) / mV)


def _grid_for(wanted: float, peer: ModuleType, work: Work, error: _Error) -> tuple[float, float]:
    """The peer's cheapest spacing and step with so small an error, or else its most accurate."""
    if peer is arbor_cells and not work.synapses:  # it is of first order in time
        refinements = [(1.0, in_time) for in_time in (1.0, 2.0, 4.0, 8.0, 16.0)]
    else:
        pairs = itertools.product([1, 1.4, 2, 3, 4, 6], [1, 1.4, 2])
        refinements = sorted((pair for pair in pairs if math.prod(pair) <= 6), key=math.prod)
    errors = {}
    for in_space, in_time in refinements:
        grid = SPACING / in_space, DT / in_time
        errors[grid] = error(*peer.transient(work, *grid)())
        if errors[grid] <= wanted:
            break
    return min(errors, key=errors.__getitem__)


def _race(ours: Run, others: dict[str, Run], error: _Error, with_ours: bool = True) -> None:
    results = timed_in_turn({"cablelib": ours} | others)
    for side in results if with_ours else others:
        seconds, result = results[side]
        report(side, seconds, f"{error(*result):.2g} mV RMS", results["cablelib"][0])


def main() -> None:
    if not DATA.is_dir():
        sys.exit("The real cells are in the reference data: see docs/testing.md.")
    print("The soma's voltage; errors against NEURON on a finer grid, with 6.25 µs and no tables")
    for path in real_cells.files():
        for name, work in real_cells.works(path).items():
            compare(name, work)


if __name__ == "__main__":
    main()
