"""Chapter 9: Hodgkin and Huxley's membrane. `squid` exports it."""

from collections.abc import Callable, Sequence
from dataclasses import KW_ONLY, dataclass
from functools import cached_property, lru_cache

import numpy as np
import scipy
from numpy.typing import ArrayLike, NDArray

from cablelib import _checks
from cablelib.channels import (
    ActiveMembrane,
    Channel,
    Channels,
    FixedRate,
    Gate,
    Profile,
    as_channels,
)
from cablelib.units import cm, mS, ms, mV, ohm, uF

# α and β of m, h and n, per ms at 6.3 °C, for u millivolts above −65 mV.
_RATES: dict[str, tuple[Callable, Callable]] = {
    "m": (lambda u: _ramp((25 - u) / 10), lambda u: 4 * np.exp(-u / 18)),
    "h": (lambda u: 0.07 * np.exp(-u / 20), lambda u: 1 / (1 + np.exp((30 - u) / 10))),
    "n": (lambda u: 0.1 * _ramp((10 - u) / 10), lambda u: 0.125 * np.exp(-u / 80)),
}
_POWERS = {"m": 3, "h": 1, "n": 4}
# The densities of sodium and potassium as books give them, and as NEURON does.
_AS_QUOTED = {(120, 36): "mS / cm**2", (0.12, 0.036): "S / cm**2"}


@dataclass(frozen=True)
class HodgkinHuxley:
    """The squid axon's membrane and cytoplasm.

    The outward current per unit area is

    g_Na m³h (V − E_Na) + g_K n⁴ (V − E_K) + g_leak (V − E_leak).

    Parameters
    ----------
    celsius : float, optional
        Temperature, in °C, from −2 to 100. The default is that of the 1952 measurements.
    Ri : float, optional
        Axial resistivity, in Ω·m.
    Cm : float, optional
        Specific membrane capacitance, in F/m².
    g_Na : float or callable, optional
        Maximal sodium conductance density, in S/m², or a function of distance in metres.
    g_K : float or callable, optional
        Maximal potassium conductance density, in S/m², or a function of distance in metres.
    g_leak : float or callable, optional
        Leak conductance density, in S/m², or a function of distance in metres.
    E_Na : float, optional
        Sodium reversal potential, in volts.
    E_K : float, optional
        Potassium reversal potential, in volts.
    E_leak : float, optional
        Leak reversal potential, in volts.
    extra : sequence of Channel, optional
        Further channels. They count in `rest`, `active` and simulations. The temperature does not
        scale their rates, and `rates`, `gates` and `currents` leave them out.

    Examples
    --------
    >>> print(f"{HodgkinHuxley().rest / mV:.1f}")
    -65.0
    """

    _: KW_ONLY
    celsius: float = 6.3
    Ri: float = 35.4 * ohm * cm
    Cm: float = 1 * uF / cm**2
    g_Na: Profile = 120 * mS / cm**2
    g_K: Profile = 36 * mS / cm**2
    g_leak: Profile = 0.3 * mS / cm**2
    E_Na: float = 50 * mV
    E_K: float = -77 * mV
    E_leak: float = -54.387 * mV
    extra: Sequence[Channel] = ()

    def __post_init__(self) -> None:
        celsius = _checks.real("celsius", self.celsius)
        between = "a temperature of liquid sea water in °C, from −2 to 100"
        _checks.refuse(
            "celsius", celsius, not -2 <= _checks.single("celsius", celsius) <= 100, between
        )
        for name in ("Ri", "Cm"):
            _checks.constant(name, getattr(self, name))
        for name in ("g_Na", "g_K", "g_leak"):
            if not callable(density := getattr(self, name)):
                _checks.constant(name, density, "density", allow_zero=True)
        for quoted, unit in _AS_QUOTED.items():
            if (self.g_Na, self.g_K) == quoted:
                read = f"g_Na={self.g_Na:g} and g_K={self.g_K:g} are read as S/m²"
                _checks.warn(f"{read}. Did you mean each * {unit}?", _checks.UnitWarning)
        object.__setattr__(self, "extra", _checks.each("extra", self.extra, Channel))
        for name in ("E_Na", "E_K", "E_leak"):
            _checks.signed(name, getattr(self, name), "voltage")

    @property
    def speed_up(self) -> float:
        """3^((°C − 6.3)/10), the dimensionless temperature factor that multiplies every rate."""
        return 3 ** ((self.celsius - 6.3) / 10)

    @cached_property
    def active(self) -> ActiveMembrane:
        """The same membrane as a list of channels: sodium, potassium, the leak, and any extra."""
        m, h, n = self._gates()
        sodium, potassium = Channel(self.g_Na, self.E_Na, [m, h]), Channel(self.g_K, self.E_K, [n])
        leak = Channel(self.g_leak, self.E_leak)
        return ActiveMembrane(self.Ri, self.Cm, [sodium, potassium, leak, *self.extra])

    @property
    def rest(self) -> float:
        """The resting potential, in volts, with the conductance densities at x = 0.

        It is the lowest voltage at which no steady current flows.
        """
        return self.active.rest

    def rates(self, V: ArrayLike) -> tuple[NDArray, NDArray]:
        """α and β in 1/s, each with a row for m, h and n, at a membrane potential in volts."""
        V = _checks.real("V", V)
        _checks.plausible("V", V, "voltage")
        alpha, beta = ([_Rate(gate, side, self.speed_up)(V) for gate in _RATES] for side in (0, 1))
        return np.array(alpha), np.array(beta)

    def steady_gates(self, V: ArrayLike) -> NDArray:
        """α / (α + β), from 0 to 1, with a row for m, h and n, at a potential V in volts."""
        return self._relaxation(V, dt=0)[0]

    def gates(self, t: ArrayLike, V: ArrayLike) -> NDArray:
        """m, h and n, a row for each, along a trace V in volts at evenly spaced times t in seconds.

        The gates start in their steady state at the first voltage.
        """
        t, V, spacing = _checks.sampled(t, V, "t", "V")
        targets, decays = self._relaxation((V[:-1] + V[1:]) / 2, spacing)
        history = [self.steady_gates(V[0])]
        for target, decay in zip(targets.T, decays.T, strict=True):
            history.append(target + decay * (history[-1] - target))
        return np.transpose(history)

    def currents(self, V: ArrayLike, gates: ArrayLike, x: float = 0.0) -> NDArray:
        """The outward sodium, potassium and leak current densities.

        Parameters
        ----------
        V : array_like
            Membrane potential, in volts.
        gates : array_like
            The gating variables, dimensionless, with a row for each of m, h and n.
        x : float, optional
            Distance along the cable, in metres, at which to evaluate any conductance density that
            is a function of distance.

        Returns
        -------
        ndarray
            Current densities, in A/m², with a row for each of sodium, potassium and leak.
        """
        densities = [
            np.ravel(g(np.array([x])))[0] if callable(g) else g
            for g in (self.g_Na, self.g_K, self.g_leak)
        ]
        V, conductances = (
            _checks.real("V", V),
            _open_conductances(densities, _checks.real("gates", gates)),
        )
        reversals = (self.E_Na, self.E_K, self.E_leak)
        rows = (g * (V - E) for g, E in zip(conductances, reversals, strict=True))
        return np.array(np.broadcast_arrays(*rows))

    def channels(self, total: Callable[[Profile], NDArray], dt: float) -> Channels:
        """The gates of a set of compartments, for `compartments.simulate`. dt is in seconds."""
        return as_channels(self.active, total, dt)

    def _gates(self) -> tuple[Gate, ...]:
        if type(self).rates is HodgkinHuxley.rates:
            return _gates(self.speed_up)

        def own(side: int, row: int) -> Callable:
            return lambda V: self.rates(V)[side][row]

        return tuple(
            Gate(alpha=own(0, row), beta=own(1, row), power=power, name=name)
            for row, (name, power) in enumerate(_POWERS.items())
        )

    def _relaxation(self, V: ArrayLike, dt: float) -> NDArray:
        """Each gate's steady state, and the factor by which its distance from it decays in dt."""
        alpha, beta = self.rates(V)
        return np.array([alpha / (alpha + beta), np.exp(-dt * (alpha + beta))])


def _open_conductances(densities: list, gates: NDArray) -> tuple[NDArray, NDArray, NDArray]:
    m, h, n = gates[0], gates[1], gates[2]
    n_squared = n * n
    return densities[0] * m * m * m * h, densities[1] * n_squared * n_squared, densities[2]


@dataclass(frozen=True)
class _Rate(FixedRate):
    """One of the six, in 1/s, as a function of volts. Equal rates let membranes share a table."""

    gate: str
    side: int
    speed_up: float

    def __call__(self, V: NDArray) -> NDArray:
        u = np.minimum(np.maximum(V / mV, -1000), 1000) + 65
        return _RATES[self.gate][self.side](u) * (self.speed_up / ms)


@lru_cache(maxsize=64)
def _gates(speed_up: float) -> tuple[Gate, ...]:
    return tuple(
        Gate(alpha=_Rate(name, 0, speed_up), beta=_Rate(name, 1, speed_up), power=power, name=name)
        for name, power in _POWERS.items()
    )


def _ramp(x: NDArray) -> NDArray:
    """x / (e^x − 1), written so that it has no trouble at x = 0."""
    return 1 / scipy.special.exprel(x)
