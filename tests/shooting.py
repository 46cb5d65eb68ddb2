"""The speed of the squid's spike, from the travelling wave's ODE and with no grid."""

import numpy as np
from scipy.integrate import solve_ivp
from scipy.optimize import bisect

from cablelib import squid
from cablelib.units import um


def is_too_fast(celsius, speed):
    """As in the 1952 paper: the wave's ODE flies off one way if too slow, and else the other."""
    membrane = squid.HodgkinHuxley(celsius=celsius)
    rate = speed**2 / (238 * um / (2 * 0.354 * 0.01))

    def slopes(t, y):
        alpha, beta = membrane.rates(np.clip(y[0], -0.5, 0.5))
        charging = y[1] + membrane.currents(y[0], y[2:]).sum() / membrane.Cm
        return np.r_[y[1], rate * charging, alpha - (alpha + beta) * y[2:]]

    def escapes(t, y):
        return (y[0] - 0.08) * (y[0] + 0.09)

    escapes.terminal = True
    start = np.r_[membrane.rest + 1e-6, 1e-6 * rate, membrane.steady_gates(membrane.rest)]
    path = solve_ivp(slopes, (0, 0.1), start, "LSODA", events=escapes, rtol=1e-8, atol=1e-11)
    return path.y[0, -1] > 0


def wave_speed(celsius, near):
    """To 1e-5, given a speed that is within a thousandth of it."""
    return bisect(lambda c: is_too_fast(celsius, c) - 0.5, 0.999 * near, 1.001 * near, rtol=1e-5)
