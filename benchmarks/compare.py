"""cablelib beside NEURON and Arbor, on the same work: make bench."""

import itertools
import sys
import time
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from benchmarks import problems, with_arbor, with_neuron
from benchmarks.problems import DATA, REST, SAMPLING, Run, Transient
from cablelib import Passive, PassiveTree, equivalent, read_swc, squid, step
from cablelib.compartments import Current, Fibre, simulate
from cablelib.units import ms, mV, us

_TIMES = SAMPLING * np.arange(5001)


def timed(run: Run, repeats: int = 3) -> tuple[float, Any]:
    """The least CPU time of at least so many runs. If more than one, as many as fit in a second."""
    times: list[float] = []
    while len(times) < repeats or (repeats > 1 and sum(times) < 1):
        began = time.process_time()
        result = run()
        times.append(time.process_time() - began)
    return min(times), result


def timed_in_turn(runs: dict[str, Run]) -> dict[str, tuple[float, Any]]:
    """Each run's median CPU time and its result. They take turns, as the machine's speed drifts."""
    turns: list[list[tuple[float, Any]]] = []
    while len(turns) < 3 or sum(seconds for turn in turns for seconds, _ in turn) < 6:
        turns.append([timed(run, repeats=1) for run in runs.values()])
    medians = np.median([[seconds for seconds, _ in turn] for turn in turns], axis=0).tolist()
    return {side: (medians[n], turns[0][n][1]) for n, side in enumerate(runs)}


def report(side: str, seconds: float, error: str, ours: float) -> None:
    print(f"  {side:44} {seconds / ms:9.2f} ms  {seconds / ours:7.2f} × ours   {error}", flush=True)


def rms_error(t: NDArray, V: NDArray, expected: NDArray) -> float:
    """In mV, at the worse of the two ends."""
    errors = [np.interp(_TIMES, t, trace) for trace in V] - expected
    return float(np.sqrt(np.mean(errors**2, axis=1)).max() / mV)


def passive_rallpack(name: str, problem: Transient, segments: int) -> None:
    print(f"{name}: both ends, 5,000 times; error against the series")
    assert isinstance(problem.membrane, Passive)
    tree, ends = PassiveTree(problem.cell, problem.membrane), [0, problem.record[1][0]]
    cable = equivalent.collapse(tree).cable
    L, T = cable.electrotonic_length, _TIMES / cable.time_constant
    exact = REST + problem.current / cable.G_inf * step.sealed(np.array([[0], [L]]), T, L)

    ours, V = timed(lambda: REST + problem.current * tree.step_response_map(0, _TIMES, ends))
    report("cablelib", ours, f"{np.abs(V - exact).max() / mV:.1g} mV at most", ours)
    for side, peer in (("NEURON", with_neuron), ("Arbor", with_arbor)):
        seconds, (t, V) = timed(peer.transient(problem, segments, SAMPLING))
        report(side, seconds, f"{rms_error(t, V, exact):.1g} mV RMS", ours)


def impedance_maps() -> None:
    print("Input and transfer impedance at every sample of a real cell, 100 frequencies")
    cell = read_swc(problems.CELL_FILE)
    tree = PassiveTree(cell, problems.CELL_MEMBRANE)
    ours, maps = timed(lambda: tree.impedance_maps(cell.soma, problems.FREQUENCIES))
    report("cablelib, with read-out", ours, "", ours)
    for side, read_out in (("NEURON, compute alone", False), ("NEURON, with read-out", True)):
        seconds, at_soma = timed(with_neuron.impedances(read_out))
        difference = np.abs(at_soma / np.abs(maps[0, 0]) - 1).max()
        report(side, seconds, f"differs by {difference:.3%} at the soma", ours)


def squid_speed() -> None:
    print("The squid's speed to 0.1%, each peer on the cheapest grid found that gives it")
    # Odd multiples of 10 put a segment's centre on both recording sites.
    grids = itertools.product(
        [30, 50, 70, 90, 110, 130, 150, 210, 310], 2.5 * ms / 100 / 1.25 ** np.arange(26)
    )
    cheapest_first = sorted(grids, key=lambda grid: grid[0] / grid[1])
    for side, peer in (("NEURON", with_neuron), ("Arbor", with_arbor)):
        for segments, dt in cheapest_first:
            run = peer.transient(problems.SQUID, segments, dt)
            error = problems.speed(*run()) / problems.SQUID_SPEED - 1
            if abs(error) < 1e-3:
                times = timed_in_turn({"cablelib": squid.conduction_velocity, side: run})
                (ours, speed), (theirs, _) = times.values()
                report("cablelib", ours, f"{speed / problems.SQUID_SPEED - 1:+.3%}", ours)
                report(
                    f"{side}, {segments} segments, {dt / us:.2g} µs", theirs, f"{error:+.3%}", ours
                )
                break
        else:
            print(f"  {side} reached it on none of the grids")


def active_rallpack() -> None:
    print("Rallpack 3: 1,000 compartments, each side at the longest step that is within 0.5 mV RMS")
    problem, files = problems.RALLPACK_3, ("ref_axon.0.genesis", "ref_axon.x.genesis")
    traces = [np.loadtxt(DATA / "rallpack" / name, unpack=True) for name in files]
    expected = np.array([np.interp(_TIMES, *trace) for trace in traces])

    def with_cablelib(dt: float) -> Run:
        length, radius = problem.cell.lengths[1], problem.cell.end_radii[1]
        axon, inputs = Fibre(length, radius, problem.membrane, 1000), [Current(0, problem.current)]
        options: dict[str, Any] = {"method": "crank-nicolson", "initial": REST, "progress": False}

        def run() -> tuple:
            result = simulate(
                axon, problem.duration, dt, inputs=inputs, record=[0, length], **options
            )
            return result.t, result.V

        return run

    sides: dict[str, Callable[[float], Run]] = {
        "cablelib": with_cablelib,
        # With its tables, whose entries are 1 mV apart, NEURON stays over 4 mV RMS at any step.
        "NEURON, no tables": partial(with_neuron.transient, problem, 1000, tables=False),
        "Arbor": partial(with_arbor.transient, problem, 1000, sampling=SAMPLING),
    }
    ours = 0.0
    for side, build in sides.items():
        error, tried = 0.0, SAMPLING
        for dt in SAMPLING / np.array([1, 2, 3, 4, 5, 6, 8, 12, 20, 40, 80, 160]):
            if error * (dt / tried) ** 2 > 0.75:  # out of reach even at second order
                continue
            seconds, (t, V) = timed(build(dt), repeats=1)
            error, tried = rms_error(t, V, expected), dt
            if error < 0.5:
                break
        seconds = timed(build(tried))[0] if seconds < 10 else seconds
        ours = ours or seconds
        report(f"{side}, {tried / us:.3g} µs", seconds, f"{error:.2f} mV RMS", ours)


def main() -> None:
    passive_rallpack("Rallpack 1", problems.RALLPACK_1, segments=1000)
    passive_rallpack("Rallpack 2", problems.RALLPACK_2, segments=1)
    squid_speed()
    if not DATA.is_dir():
        sys.exit("The other two need the reference data: set CABLELIB_DATA (see docs/testing.md).")
    impedance_maps()
    active_rallpack()


if __name__ == "__main__":
    main()
