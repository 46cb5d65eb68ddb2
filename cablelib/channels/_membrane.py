"""Gates, the channels that they open, and a membrane made of channels."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike, NDArray

from cablelib import _checks
from cablelib._checks import Values
from cablelib.channels._protocol import Profile
from cablelib.units import mV

# A number, or a function of an array of membrane potentials in volts.
OfVoltage = float | Callable[[NDArray], ArrayLike]

# Rates such as x / (1 − e^(−x)) are 0/0 at some round voltage, which this shift steps past.
OFF_ROUND = 1e-7 * np.pi


@dataclass(frozen=True, kw_only=True)
class Gate:
    """A variable between 0 and 1 that follows the voltage. Give α and β, or `steady` and `tau`.

    Each may be a number, or a function of an array of membrane potentials in volts.

    Parameters
    ----------
    alpha, beta : float or callable, optional
        The rates of opening and of closing, in 1/s.
    steady : float or callable, optional
        The value that the gate tends to, α / (α + β), from 0 to 1.
    tau : float or callable, optional
        The time constant with which it does so, 1 / (α + β), in seconds. Zero is instantaneous.
    power : int, optional
        The power of the gate in its channel's conductance.
    name : str, optional
        Its key in a Recording's `gates`. Without a name, the Gate itself is the key.
    """

    alpha: OfVoltage | None = None
    beta: OfVoltage | None = None
    steady: OfVoltage | None = None
    tau: OfVoltage | None = None
    power: int = 1
    name: str = ""

    def __post_init__(self) -> None:
        given = [value is not None for value in (self.alpha, self.beta, self.steady, self.tau)]
        if given not in ([True, True, False, False], [False, False, True, True]):
            raise ValueError("a Gate needs alpha and beta, or else steady and tau")
        _checks.count("power", self.power)
        steady, tau = self.relaxation(np.arange(-120, 61, 5) * mV + OFF_ROUND)
        if np.ptp(steady) < 0.02 and any(map(callable, (self.alpha, self.beta, self.steady))):
            message = "this gate hardly moves from −120 to +60 mV. Its functions are given volts"
            _checks.warn(f"{message}: should they divide V by mV?", _checks.UnitWarning)
        elif tau.min() > 4:
            message = f"this gate's time constant is {tau.min():.3g} s or more at every voltage"
            _checks.warn(f"{message}. Rates are in 1/s, and tau in seconds.", _checks.UnitWarning)

    def relaxation(self, V: ArrayLike) -> tuple[Values, Values]:
        """The steady value, and the time constant in seconds, at membrane potentials in volts."""
        V = _checks.real("V", V)
        _checks.plausible("V", V, "voltage")
        if self.alpha is None:
            steady, tau = self._evaluated("steady", V), self._evaluated("tau", V)
            _checks.refuse("steady", steady, steady > 1, "at most 1")
            return steady, tau
        alpha, beta = self._evaluated("alpha", V), self._evaluated("beta", V)
        tau = 1 / np.maximum(alpha + beta, 1e-100)
        return alpha * tau, tau

    def _evaluated(self, name: str, V: NDArray) -> NDArray:
        function = getattr(self, name)
        with np.errstate(all="ignore"):  # an exponential may overflow on the way to a fair value
            values = _checks.applied(name, function, V, "voltages")
            if 0 <= values.min(initial=0) <= values.max(initial=0) < np.inf:
                return values
            if np.isnan(values).any():
                near = _checks.applied(name, function, V + OFF_ROUND, "voltages")
                values = np.where(np.isnan(values), near, values)
        wrong = ~((values >= 0) & (values < np.inf))
        if wrong.any():
            where = f"{values[wrong][0]:g} at {V[wrong][0] / mV:.4g} mV"
            raise ValueError(f"{name} must be finite, and zero or positive, got {where}")
        return values


@dataclass(frozen=True)
class Channel:
    """One kind of ion channel. A leak has no gates.

    Parameters
    ----------
    density : float or callable
        The conductance with every gate open, in S/m², or a function of an array of distances in
        metres from the soma or from a fibre's start. 1 mS/cm² is 10 S/m².
    reversal : float
        The reversal potential, in volts.
    gates : sequence of Gate, optional
        The gates whose powers multiply the conductance.
    """

    density: Profile
    reversal: float
    gates: Sequence[Gate] = ()

    def __post_init__(self) -> None:
        if not callable(self.density):
            _checks.constant("density", self.density, allow_zero=True)
        _checks.signed("reversal", self.reversal, "voltage")
        object.__setattr__(self, "gates", _checks.each("gates", self.gates, Gate))


@dataclass(frozen=True)
class ActiveMembrane:
    """A membrane with any channels, and the cytoplasm inside it.

    With a leak for its only channel, it is a passive membrane whose constants may vary with
    distance.

    Parameters
    ----------
    Ri : float or callable
        Axial resistivity, in Ω·m, or a function of distance in metres.
    Cm : float or callable
        Specific capacitance, in F/m², or a function of distance in metres.
    channels : sequence of Channel
        Its channels, the leak included.
    """

    Ri: Profile
    Cm: Profile
    channels: Sequence[Channel]

    def __post_init__(self) -> None:
        for name in ("Ri", "Cm"):
            if not callable(getattr(self, name)):
                _checks.constant(name, getattr(self, name))
        object.__setattr__(self, "channels", _checks.each("channels", self.channels, Channel))

    def steady_current(self, V: ArrayLike, x: float = 0.0) -> Values:
        """The outward current in A/m², at V volts with the gates settled, and x metres along."""
        V, place = _checks.real("V", V), _checks.non_negative("x", [x])
        current = np.zeros(V.shape)
        for channel in self.channels:
            conductance = along("density", channel.density, place)[0]
            for gate in channel.gates:
                conductance = conductance * gate.relaxation(V)[0] ** gate.power
            current = current + conductance * (V - channel.reversal)
        return current[()]

    @cached_property
    def rest(self) -> float:
        """The lowest voltage at which no steady current flows at x = 0, in volts."""
        reversals = [channel.reversal for channel in self.channels] or [0.0]
        low, high = min(reversals), max(reversals)
        if low == high:
            return low
        # Each pass keeps one interval in 400, and across the last the current is a straight line.
        for _ in range(3):
            V = np.linspace(low, high, 401)
            current = self.steady_current(V)
            if not current.any():
                return reversals[-1]
            above = max(1, int(np.argmax(current >= 0)))
            low, high = V[above - 1 : above + 1]
        return float(np.interp(0, current[above - 1 : above + 1], [low, high]))


def along(name: str, profile: Profile, distances: NDArray) -> NDArray:
    """A density, Ri, Cm or radius at these distances. A function's values are checked here."""
    if not callable(profile):
        return np.full(distances.shape, profile, float)
    check = _checks.non_negative if name == "density" else _checks.positive
    values = check(name, _checks.applied(name, profile, distances, "distances"))
    _checks.plausible(name, values.max(initial=0), name)
    return values
