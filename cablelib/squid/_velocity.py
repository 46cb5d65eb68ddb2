"""Chapter 9: the speed of a spike, measured on a simulated axon. `squid` exports it."""

import math
import warnings
from functools import cache
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from cablelib import _checks
from cablelib.compartments import Current, Fibre, Pulse, Recording, simulate
from cablelib.squid._hodgkin_huxley import HodgkinHuxley
from cablelib.units import cm, ms, mV, ohm, um

_DETECTION_LEVEL = -40 * mV


class NoPropagationError(ValueError):
    """The axon does not carry a spike at a steady speed."""


def conduction_velocity(
    radius: float = 238 * um, Ri: float = 35.4 * ohm * cm, celsius: float = 18.5
) -> float:
    """The steady speed of a spike, found by simulating a Hodgkin–Huxley axon.

    The defaults describe the axon for which Hodgkin and Huxley computed the speed, which is warmer
    than `HodgkinHuxley`'s default. The axon is lengthened until the speed has settled, and the grid
    is refined until two grids can be extrapolated to an infinitely fine one.

    Parameters
    ----------
    radius : float, optional
        Radius of the axon, in metres.
    Ri : float, optional
        Axial resistivity, in Ω·m.
    celsius : float, optional
        Temperature, in °C.

    Returns
    -------
    float
        The conduction velocity, in m/s, accurate to 0.1%.

    Raises
    ------
    NoPropagationError
        If the spike dies out, as it does above 33.6 °C. That boundary is found only to about
        0.2 °C.

    Examples
    --------
    >>> print(f"{conduction_velocity(celsius=6.3):.1f}")
    12.3
    """
    _checks.constant("radius", radius)
    membrane = HodgkinHuxley(celsius=celsius, Ri=Ri)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", _checks.UnitWarning)  # the arguments were checked above
        return _extrapolated_speed(membrane, radius)


def _extrapolated_speed(membrane: HodgkinHuxley, radius: float) -> float:
    coarse, length_factor = _settled_speed(membrane, radius, 1, 1)
    for previous, refinement in pairwise([1, 2, 3, 6, 12, 24]):
        fine, length_factor = _settled_speed(membrane, radius, refinement, length_factor)
        correction = (fine - coarse) / ((refinement / previous) ** 2 - 1)  # of second order
        if coarse and abs(correction) < 0.009 * fine:
            return float(fine + correction)
        if refinement > 3 and not (coarse or fine):
            break
        coarse = fine
    raise NoPropagationError(
        f"no spike propagates steadily at {membrane.celsius:g} °C: the gates are so fast that "
        "potassium current and inactivation overtake the sodium current (heat block)"
    )


def _settled_speed(
    membrane: HodgkinHuxley, radius: float, refinement: int, length_factor: int
) -> tuple[float, int]:
    """The speed on one grid, or 0 if the spike dies, and the length factor at which it settled."""
    while length_factor <= 32:
        earlier, later = _two_speeds(membrane, radius, refinement, length_factor)
        if not later or abs(later / earlier - 1) < 7e-4:
            return later, length_factor
        length_factor *= 2
    return 0.0, length_factor // 2


def _two_speeds(
    membrane: HodgkinHuxley, radius: float, refinement: int, length_factor: int
) -> NDArray:
    # The spike's foot rises by e in about this time, and charge diffuses this far meanwhile.
    rise_time = max(0.22 * ms * membrane.speed_up**-0.6, 0.07 * ms)
    diffusion_length = np.sqrt(rise_time * radius / (2 * membrane.Ri * membrane.Cm))
    positions, length = length_factor * np.array([7, 10, 13]), 13 * length_factor + 4
    axon = Fibre(length * diffusion_length, radius, membrane, sections=3 * refinement * length)
    # Enough to fire the axon. More would drive it beyond the table of rates, which is slow.
    charge = 150 * mV * membrane.Cm * 2 * np.pi * radius * diffusion_length
    run = simulate(
        axon,
        duration=2 * length * rise_time,
        dt=rise_time / (2 * refinement),
        record=positions * diffusion_length,
        inputs=[Current(0, Pulse(charge / (2 * rise_time), duration=2 * rise_time))],
        method="crank-nicolson",
        initial=_rest(),
        until=lambda V: V[-1] > _DETECTION_LEVEL,
        progress=False,
    )
    if run.V[-1].max() <= _DETECTION_LEVEL:
        return np.zeros(2)
    return np.diff(positions) * diffusion_length / np.diff(_arrivals(run))


@cache
def _rest() -> float:
    """The temperature scales every rate alike, and so does not move it."""
    return HodgkinHuxley().rest


def _arrivals(run: Recording) -> NDArray:
    """When each trace crosses the level. On the foot, t is a smooth function of log(V − rest)."""
    times = []
    for V in run.V:
        above = int((V > _DETECTION_LEVEL).argmax())
        near = slice(above - 3, above + 1)
        heights = np.log((V[near] - V[0]) / (_DETECTION_LEVEL - V[0])).tolist()
        # Lagrange's weights, for the cubic through the four samples at height zero.
        weights = [math.prod(h / (h - own) for h in heights if h != own) for own in heights]
        times.append(run.t[near].dot(weights))
    return np.array(times)
