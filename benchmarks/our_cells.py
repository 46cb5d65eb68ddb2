"""cablelib's side for the real cells. Cutting the cell into compartments is part of the run."""

from collections.abc import Callable
from functools import partial

import numpy as np
from numpy.typing import NDArray

from benchmarks.problems import REST, Run
from benchmarks.real_cells import DECAY, PULSE, RISE, Work
from cablelib.compartments import Current, Pulse, Synapse, Tree, simulate_many
from cablelib.synapses import Events


def transient(work: Work, spacing: float, dt: float, as_functions: bool = False) -> Run:
    """The run returns t, and V at the soma for each of the work's currents."""
    model, soma = Tree(work.cell, work.membrane, spacing), work.cell.soma
    events = zip(work.synapses, work.onsets, strict=True)
    waveform = _by_hand if as_functions else partial(Events, rise=RISE, decay=DECAY)
    synapses = [Synapse(site, waveform(onset, work.peak), 0) for site, onset in events]
    pulses = [Pulse(current, PULSE.start, PULSE.duration) for current in work.currents]
    runs: list[tuple[Tree, list[Current | Synapse]]] = [
        (model, [Current(soma, pulse), *synapses]) for pulse in pulses
    ]

    def run() -> tuple:
        results = simulate_many(
            runs,
            work.duration,
            dt,
            record=[soma],
            method="crank-nicolson",
            rest=REST,
            initial=REST,
            progress=False,
        )
        return results[0].t, np.array([result.V[0] for result in results])

    return run


def _by_hand(onset: float, peak: float) -> Callable[[NDArray], NDArray]:
    """The same event as a reader might write it, which the simulator has to sample."""
    top = np.log(DECAY / RISE) * RISE * DECAY / (DECAY - RISE)
    scale = peak / (np.exp(-top / DECAY) - np.exp(-top / RISE))

    def conductance(t: NDArray) -> NDArray:
        since = np.maximum(t - onset, 0)
        return scale * (np.exp(-since / DECAY) - np.exp(-since / RISE))

    return conductance
