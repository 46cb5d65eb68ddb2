"""The loop over time steps."""

import sys
import time
from collections.abc import Iterable, Sequence

import numpy as np
from numpy.typing import NDArray

from cablelib import _checks
from cablelib.compartments._circuit import Circuit
from cablelib.compartments._clock import Clock
from cablelib.compartments._drives import Drive
from cablelib.compartments._recording import Recorder

THETA = {"damped": 0.5 + 0.5j, "crank-nicolson": 0.5, "backward-euler": 1.0, "forward-euler": 0.0}
_QUIET_SECONDS = 5
_ABSURD_VOLTS = 10


class UnstableError(ArithmeticError):
    """The voltage grew beyond what floats can hold."""


def step_through(
    circuit: Circuit,
    drives: Sequence[Drive],
    recorder: Recorder,
    clock: Clock,
    start: NDArray,
    method: str,
    progress: bool,
) -> None:
    """Step on from the voltages `start`, until the recorder has had enough.

    The step (C/θΔt + G) θΔv = f needs the axial currents in f. They drop out if we solve instead
    for x = v + θΔv, since (C/θΔt + G) x = Cv/θΔt + Σ gE + I. Whatever passes current has then only
    to add its g to one row of `equations`, and its gE + I to the other. Each node's v, x and E are
    measured from its start, so that rounding cannot disturb a cell at rest.
    """
    circuit.measure_from(start)
    dtype, per_theta = complex if clock.is_complex else float, np.array(1 / (clock.theta or 1))
    per_volt, (leak, leak_source) = circuit.capacitance / clock.dt * per_theta, circuit.leak
    at_start = circuit.add_axial(start, leak_source - leak * start)
    fixed = np.array([per_volt + circuit.coupling + leak, at_start], dtype)
    equations, solve, v = fixed.copy(), circuit.solver(dtype).solve, np.zeros(circuit.size)
    sources, has_channels, every = equations[1], circuit.has_channels, clock.every

    with np.errstate(all="ignore"), _Progress(clock.steps, progress) as shown:
        is_over = recorder.take(0, v)
        for block in clock.blocks():
            for drive in drives:
                drive.load(block)
            for step in () if is_over else shown.counted(block):
                if has_channels:
                    np.add(fixed, circuit.advanced(v), equations)
                else:
                    equations[...] = fixed
                sources += per_volt * v
                for drive in drives:
                    drive.add(step, v, equations)
                if clock.theta:
                    change = solve(equations)
                    change -= v
                    change *= per_theta
                else:
                    change = circuit.unbalanced(equations, v) / per_volt
                v += change.real
                for drive in drives:
                    drive.finish(step, v, change)
                if (step + 1) % every == 0 and (is_over := recorder.take(step + 1, v)):
                    break
            recorder.read_inputs()
            if is_over:
                break

    for drive in drives:
        drive.warn()
    if not np.isfinite(v).all():
        raise UnstableError(
            f"the voltage blew up: dt={clock.dt:g} is too long for the {method} method"
        )
    if (largest := max(np.abs(start + v).max(), recorder.largest())) > _ABSURD_VOLTS:
        if clock.theta:
            message = f"the voltage reached {largest:.3g} V. Is a current missing its * nA?"
            _checks.warn(message, _checks.UnitWarning)
        else:
            message = f"the voltage is blowing up: dt={clock.dt:g} is too long for {method}"
            _checks.warn(message, RuntimeWarning)


class _Progress:
    """Reports how far a run has got, if it is taking long."""

    def __init__(self, steps: int, is_wanted: bool) -> None:
        self._steps, self._is_wanted, self._has_reported = steps, is_wanted, False
        self._began = time.monotonic()
        self._due = self._began + _QUIET_SECONDS

    def __enter__(self) -> "_Progress":
        return self

    def __exit__(self, *error: object) -> None:
        if self._has_reported:
            print(file=sys.stderr)

    def counted(self, block: range) -> Iterable[int]:
        return map(self._reached, block) if self._is_wanted else block

    def _reached(self, step: int) -> int:
        if (now := time.monotonic()) > self._due and step:
            left = (now - self._began) * (self._steps - step) / step
            report = f"\rsimulating: {step / self._steps:4.0%}, about {left:.0f} s left  "
            print(report, end="", file=sys.stderr, flush=True)
            self._due, self._has_reported = now + 1, True
        return step
