"""How a run grows with its cell, synapses and duration: python -m benchmarks.scaling_runs."""

import dataclasses
import io
import time
import tracemalloc

import numpy as np

from benchmarks.real_cells import DECAY, RISE
from cablelib import Passive, read_swc, synthetic
from cablelib.compartments import Synapse, Tree, simulate
from cablelib.synapses import Events
from cablelib.units import ms, nS, um, us

_CELL = read_swc(io.StringIO(synthetic.pyramidal_swc(seed=0)))
_MEMBRANE = Passive(Rm=2, Ri=1.5, Cm=0.01)


def _run(
    spacing: float = 20 * um, synapses: int = 100, duration: float = 100 * ms, copies: bool = False
) -> float:
    rng = np.random.default_rng(0)
    events = zip(rng.choice(len(_CELL), synapses), rng.uniform(0, duration, synapses), strict=True)
    inputs = [
        Synapse(_CELL.sites[row], Events(onset, 0.5 * nS, RISE, DECAY), 0) for row, onset in events
    ]
    membranes = {site: dataclasses.replace(_MEMBRANE) for site in _CELL.sites if copies}
    began = time.process_time()
    model = Tree(_CELL, _MEMBRANE, spacing, membranes=membranes)
    simulate(model, duration, 25 * us, inputs=inputs, record=[1], rest=-0.065, progress=False)
    return time.process_time() - began


def main() -> None:
    cases: dict[str, dict] = {
        "20 µm, 100 synapses, 0.1 s": {},
        "2 µm": {"spacing": 2 * um},
        "0.2 µm": {"spacing": 0.2 * um},
        "1,000 synapses": {"synapses": 1000},
        "1 s": {"duration": 1},
        "1,000 synapses, 10 s": {"synapses": 1000, "duration": 10},
        "an equal membrane for each sample": {"copies": True},
    }
    for name, options in cases.items():
        tracemalloc.start()
        # Tracing is slow, and memory has stopped growing by then but for the recording.
        shortened: dict = {**options, "duration": min(options.get("duration", 0.1), 1)}
        _run(**shortened)
        peak = tracemalloc.get_traced_memory()[1] / 1e6
        tracemalloc.stop()
        print(f"{name:36} {_run(**options):7.2f} s {peak:7.0f} MB", flush=True)


if __name__ == "__main__":
    main()
