"""Setting up a run, or several side by side."""

import itertools
import math
from collections.abc import Callable, Collection, Sequence

import numpy as np
from numpy.typing import NDArray

from cablelib import _checks
from cablelib.compartments import _drives, _start
from cablelib.compartments._circuit import Circuit
from cablelib.compartments._clock import Clock
from cablelib.compartments._inputs import Field, Input
from cablelib.compartments._mesh import Mesh
from cablelib.compartments._models import Fibre, Tree
from cablelib.compartments._outline import BYTES_PER_NODE
from cablelib.compartments._recording import Recorder, Recording, state_at_end, what_to_keep
from cablelib.compartments._schedule import block_for, probes_for
from cablelib.compartments._stepping import THETA, step_through
from cablelib.morphology import Site

_Run = tuple[Fibre | Tree, Sequence[Input]]


def simulate(
    model: Fibre | Tree,
    duration: float,
    dt: float,
    *,
    record: Sequence[Site] | NDArray,
    inputs: Sequence[Input] = (),
    every: int = 1,
    method: str = "damped",
    rest: float | None = None,
    initial: float | Recording | None = None,
    until: Callable[[NDArray], bool] | None = None,
    progress: bool = True,
    keep: Collection[str] = (),
) -> Recording:
    """Step the cable equation in time on a fibre or a tree, and record the voltage.

    Parameters
    ----------
    model : Fibre or Tree
        The cell to simulate.
    duration : float
        Time to simulate, in seconds. It is rounded up to a whole number of samples.
    dt : float
        The time step, in seconds.
    record : sequence or ndarray
        The sites to record: distances along a `Fibre`, in metres, or sites of a `Tree`.
    inputs : sequence of Current, Synapse, VoltageClamp or Field, optional
        The electrodes, synapses and fields. By default there are none.
    every : int, optional
        The number of time steps from one recorded sample to the next.
    method : str, optional
        "damped" (the default: second order, and cannot ring), "crank-nicolson", "backward-euler" or
        "forward-euler".
    rest : float, optional
        The reversal potential of passive membrane, in volts. By default it is the resting potential
        of the model's excitable membrane or, if there is none, zero, so that V is the deviation
        from rest.
    initial : float or Recording, optional
        A uniform starting voltage, in volts, with the gates in their steady state at that voltage.
        Or an earlier run, to go on from its last state and its last time: give the same `rest`.
        By default the run starts from the cell's resting state, and warns if that is unstable.
    until : callable, optional
        Called at each sample with an array of the recorded voltages, in volts. The run stops early
        if it returns True.
    progress : bool, optional
        If true, a run that takes over five seconds reports its progress on standard error.
    keep : sequence of str, optional
        What else the Recording is to hold: any of "gates", "I_membrane" and "I".

    Returns
    -------
    Recording
        Times `t` in seconds, voltages `V` in volts with a row for each site in `record`, and
        currents `I` in amperes with a row for each input.

    Raises
    ------
    TooLargeError
        If the run would need more than half of the computer's memory.
    UnstableError
        If the voltage overflows, because `dt` is too long for the method.
    ValueError
        If `initial` is not given and no resting state is found.

    Examples
    --------
    >>> from cablelib import Passive
    >>> from cablelib.compartments import Current, Fibre
    >>> from cablelib.units import cm, mm, ms, mV, nA, ohm, uF, um
    >>> passive = Passive(Rm=40_000 * ohm * cm**2, Ri=100 * ohm * cm, Cm=1 * uF / cm**2)
    >>> fibre = Fibre(length=1 * mm, radius=0.5 * um, membrane=passive, sections=100)
    >>> run = simulate(fibre, 20 * ms, 0.1 * ms, record=[0, 1 * mm], inputs=[Current(0, 0.1 * nA)])
    >>> print((run.V[:, -1] / mV).round(1))
    [89.9 31.2]
    """
    return simulate_many(
        [(model, inputs)],
        duration,
        dt,
        record=record,
        every=every,
        method=method,
        rest=rest,
        initial=initial,
        until=until,
        progress=progress,
        keep=keep,
    )[0]


def simulate_many(
    runs: Sequence[_Run],
    duration: float,
    dt: float,
    *,
    record: Sequence[Site] | NDArray,
    every: int = 1,
    method: str = "damped",
    rest: float | None = None,
    initial: float | Recording | Sequence[Recording] | None = None,
    until: Callable[[NDArray], bool] | None = None,
    progress: bool = True,
    keep: Collection[str] = (),
) -> list[Recording]:
    """Step several runs together, which is much quicker than one by one if they are small.

    Parameters
    ----------
    runs : sequence of (Fibre or Tree, sequence of inputs)
        Each run's model and inputs. The models may differ.
    duration, dt : float
        The time to simulate and the time step, in seconds.
    record : sequence or ndarray
        The sites to record, in every model.
    every, method, rest : optional
        As for `simulate`.
    initial : float, Recording or sequence of Recording, optional
        As for `simulate`, or one earlier run for each of these, all ending at one time.
    until : callable, optional
        As for `simulate`. It is asked about each run, and each stops when it says so.
    progress, keep : optional
        As for `simulate`.

    Returns
    -------
    list of Recording
        One for each run, as `simulate` would have given it.
    """
    runs = _checked_runs(runs)
    _check_options(duration, dt, record, every, method, rest)
    earlier = _earlier_runs(initial, len(runs))
    if not runs:
        return []
    steps = every * math.ceil(duration / (dt * every) - 1e-9)
    block = block_for([_drives.waveform_of(source) for _, given in runs for source in given])
    clock = Clock(
        float(earlier[0].t[-1]) if earlier else 0.0, dt, steps, every, THETA[method], block
    )

    meshes = _meshes(runs)
    nodes, inputs = sum(mesh.size for mesh in meshes), sum(len(given) for _, given in runs)
    _checks.fits_in_memory(BYTES_PER_NODE * nodes, "make fewer runs at once, or coarser ones")
    _checks.fits_in_memory(
        80 * min(block, steps) * inputs, "use fewer inputs, or fewer runs at once"
    )
    keep = what_to_keep(keep, clock.samples, len(record) * len(runs), inputs, nodes)

    circuit = Circuit(meshes, dt, rest)
    if earlier:
        V = _start.continued(circuit, meshes, [state_at_end(run) for run in earlier], dt)
    elif initial is None:
        V = _start.at_rest(circuit)
    else:
        circuit.settle(V := np.full(circuit.size, initial, float))
    currents = np.zeros((clock.samples * ("I" in keep), inputs))
    drives = _drives_of(runs, meshes, circuit, clock, V, currents)
    recorder = Recorder(circuit, meshes, drives, clock, V, currents, list(record), keep, until)
    step_through(circuit, drives, recorder, clock, V, method, progress)
    return recorder.recordings([len(given) for _, given in runs])


def _sites(inputs: Sequence[Input]) -> list[Site]:
    return [source.site for source in inputs if not isinstance(source, Field)]


def _meshes(runs: Sequence[_Run]) -> list[Mesh]:
    """A run that has the model and the sites of the one before it shares its mesh."""
    meshes: list[Mesh] = []
    for (model, inputs), (last_model, last_inputs) in zip(runs, [runs[0], *runs], strict=False):
        is_same = meshes and model is last_model and _sites(inputs) == _sites(last_inputs)
        meshes.append(meshes[-1] if is_same else Mesh(model, _sites(inputs)))
    return meshes


def _drives_of(
    runs: Sequence[_Run],
    meshes: Sequence[Mesh],
    circuit: Circuit,
    clock: Clock,
    start: NDArray,
    currents: NDArray,
) -> list[_drives.Drive]:
    members: dict[type, list[_drives.Attached]] = {kind: [] for kind in _drives.ORDER}
    columns = itertools.count()
    for (_, inputs), mesh, first in zip(runs, meshes, circuit.offsets.tolist(), strict=False):
        nodes, probes = (
            iter(mesh.input_nodes.tolist()),
            probes_for(map(_drives.waveform_of, inputs)),
        )
        for source in inputs:
            node = first + (0 if isinstance(source, Field) else next(nodes))
            attached = _drives.Attached(source, node, next(columns), mesh, probes)
            members[_drives.drive_for(source)].append(attached)
    return [kind(own, circuit, clock, start, currents) for kind, own in members.items() if own]


def _checked_runs(runs: Sequence[_Run]) -> list[_Run]:
    checked: list[_Run] = []
    for run in runs:
        if not isinstance(run, Sequence) or len(run) != 2:
            raise TypeError(f"runs must be a list of pairs (model, inputs), got {run!r} in it")
        if not isinstance(run[0], Fibre | Tree):
            raise TypeError(f"model must be a Fibre or a Tree, got {run[0]!r}")
        checked.append((run[0], _checks.each("inputs", run[1], Input)))
    return checked


def _check_options(
    duration: float, dt: float, record: object, every: int, method: str, rest: float | None
) -> None:
    if isinstance(record, str) or not isinstance(record, Sequence | np.ndarray) or not len(record):
        raise ValueError(f"record must be a list of one or more sites, got {record!r}")
    for name, span in (("duration", duration), ("dt", dt)):
        _checks.single(name, _checks.positive(name, span))
    if dt > duration:
        raise ValueError(f"dt must be at most the duration, {duration:g} s, got {dt:g}")
    if dt * _checks.count("every", every) > duration * (1 + 1e-9):
        raise ValueError(f"every must be at most the number of steps, got {every}")
    # A long run in short steps is fair, and so is a short one in long steps.
    if duration >= 1 and dt > 0.002:
        read = f"duration={duration:g} and dt={dt:g} are read as seconds"
        _checks.warn(f"{read}. Did you mean each * ms?", _checks.UnitWarning)
    else:
        _checks.plausible("duration", duration, "duration")
    if method not in THETA:
        raise ValueError(f"method must be one of {list(THETA)}, got {method!r}")
    if rest is not None:
        _checks.signed("rest", rest, "voltage")


def _earlier_runs(initial: object, count: int) -> Sequence[Recording]:
    if isinstance(initial, Recording):
        return [initial] * count
    if isinstance(initial, Sequence) and not isinstance(initial, str):
        earlier = _checks.each("initial", initial, Recording)
        if len(earlier) != count or len({run.t[-1] for run in earlier}) > 1:
            raise ValueError("initial must have one run for each of runs, all ending at one time")
        return earlier
    if initial is not None:
        _checks.signed("initial", initial, "voltage")  # type: ignore[arg-type]
    return []
