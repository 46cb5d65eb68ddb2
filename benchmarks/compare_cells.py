"""The simulator beside NEURON and Arbor on the real cells: the second half of make bench."""

import dataclasses
import sys

import numpy as np
from numpy.typing import NDArray

from benchmarks import arbor_cells, neuron_cells, our_cells, real_cells
from benchmarks.compare import report, timed, timed_in_turn
from benchmarks.problems import DATA
from benchmarks.real_cells import DT, SPACING, Work
from cablelib.units import mV, us


def compare(name: str, work: Work) -> None:
    print(f"{work.path.stem}, {name}")
    # Of many runs, the first is enough to show the error. NEURON moves a synapse to the middle of
    # its section, which is an error of first order, so that reference needs shorter sections.
    first = dataclasses.replace(work, currents=work.currents[:1])
    finest = SPACING / (20 if work.synapses else 5)
    times, (reference,) = neuron_cells.transient(first, finest, DT / 4, tables=False)()

    def error(t: NDArray, V: NDArray) -> float:
        return float(np.sqrt(np.mean((V[0] - np.interp(t, times, reference)) ** 2)) / mV)

    sides = {"cablelib": our_cells, "NEURON": neuron_cells, "Arbor": arbor_cells}
    runs = {side: module.transient(work, SPACING, DT) for side, module in sides.items()}
    if work.synapses:
        runs["cablelib, with functions"] = our_cells.transient(work, SPACING, DT, as_functions=True)
    results = timed_in_turn(runs)
    del runs  # NEURON must not keep synapses whose sections the next model deletes
    if work.synapses:
        for side in ("NEURON", "Arbor"):
            finer = timed(sides[side].transient(work, SPACING / 2, DT / 2))
            results[f"{side}, sections and steps halved"] = finer
    elif len(work.currents) == 1:
        # Arbor is of first order, so shorten its step until it is as accurate as we are.
        for dt in DT / np.array([2, 4, 8, 16]):
            finer = timed(arbor_cells.transient(work, SPACING, dt), repeats=1)
            if error(*finer[1]) <= error(*results["cablelib"][1]):
                break
        results[f"Arbor, {dt / us:.3g} µs"] = finer
    for side, (seconds, result) in results.items():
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
