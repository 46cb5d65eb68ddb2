"""Chapter 13: synaptic conductances, the magnesium block, and the load line.

Seen from a site with the input resistance K, a passive tree takes the steady current v/K: its load
line. Synapses there supply g B(V) (E − v), where B is the share that magnesium leaves open. So the
voltage v from rest can be steady only where

    g K = v / (B(V) (E − v)).

The block depends on the membrane potential V itself, and not on v. So here every voltage is a
membrane potential, and a simulation that uses the block must be given its `rest`.
"""

import math
from itertools import pairwise

import numpy as np
import scipy
from numpy.typing import ArrayLike, NDArray

from cablelib import _checks
from cablelib._checks import Values
from cablelib.compartments import Events
from cablelib.morphology import Site
from cablelib.tree import PassiveTree

__all__ = ["Events", "bistable_range", "magnesium_block", "shunt_level", "steady_voltages"]

# Jahr and Stevens's (1990) constants: 0.062 per mV, and the mol/m³ that blocks half at 0 V.
_V_B = 1e-3 / 0.062
_HALF_BLOCK = 3.57


def magnesium_block(V: ArrayLike, magnesium: float = 1.0) -> Values:
    """The share of an NMDA conductance that is not blocked, from Jahr and Stevens (1990).

    B = 1 / (1 + [Mg] e^(−0.062 V) / 3.57), with V in mV and [Mg] in mM.

    Parameters
    ----------
    V : array_like
        The membrane potential, in volts. It is not measured from rest.
    magnesium : float, optional
        The concentration of magnesium outside the cell, in mol/m³, which is mM.

    Returns
    -------
    float or ndarray
        The open share, from 0 to 1, with the shape of `V`.

    Examples
    --------
    >>> from cablelib.units import mV
    >>> print(magnesium_block([-70 * mV, 0]).round(3))
    [0.044 0.781]
    """
    # An unstable run passes inf and NaN through here, and the simulator has the better message.
    V = np.asarray(V)
    V = V if V.dtype.kind == "f" else _checks.real("V", V)
    if 1 < np.abs(V).max(initial=0) < 1000:
        _checks.warn("V is read as volts, and is over 1. Did you mean * mV?", _checks.UnitWarning)
    return _open_share(V, _checked_magnesium(magnesium))


def steady_voltages(
    g: float, K: float, rest: float, reversal: float = 0.0, magnesium: float = 1.0
) -> NDArray:
    """Every voltage at which a steady NMDA conductance's current meets the load line.

    Parameters
    ----------
    g : float
        The conductance with no block, in siemens.
    K : float
        The input resistance of its site, in ohms.
    rest : float
        The membrane potential there without the conductance, in volts.
    reversal : float, optional
        The conductance's reversal potential, in volts. It must be above `rest`.
    magnesium : float, optional
        The concentration of magnesium, in mol/m³. With none, the conductance is an ordinary one.

    Returns
    -------
    ndarray
        One membrane potential or three, in volts, lowest first. The middle one of three is
        unstable.

    Examples
    --------
    >>> from cablelib.units import Mohm, mV, nS
    >>> print((steady_voltages(12 * nS, 500 * Mohm, rest=-90 * mV) / mV).round())
    [-75. -54. -25.]
    """
    _checks.constant("g", g, "conductance", allow_zero=True)
    _check_site(K, rest, reversal, magnesium)

    def surplus(V: float) -> float:
        return g * K * _open_share(V, magnesium) * (reversal - V) - (V - rest)

    # Between its turning points the conductance needed is monotonic, so each stretch has one root.
    ends = [rest, *_turning_points(rest, reversal, magnesium), reversal]
    crossed = [(low, high) for low, high in pairwise(ends) if surplus(low) * surplus(high) <= 0]
    return np.array(
        [scipy.optimize.brentq(surplus, low, high, xtol=1e-15) for low, high in crossed]
    )


def bistable_range(
    K: float, rest: float, reversal: float = 0.0, magnesium: float = 1.0
) -> tuple[float, float] | None:
    """The steady NMDA conductances between which a site has two stable voltages.

    Parameters
    ----------
    K : float
        The input resistance of the site, in ohms.
    rest : float
        The membrane potential there without the conductance, in volts.
    reversal : float, optional
        The conductance's reversal potential, in volts. It must be above `rest`.
    magnesium : float, optional
        The concentration of magnesium, in mol/m³.

    Returns
    -------
    tuple of float, or None
        The conductance below which the voltage falls back, and that above which it jumps up, in
        siemens. None if the voltage rises smoothly with the conductance, as it does from −70 mV.
    """
    _check_site(K, rest, reversal, magnesium)
    V = np.array(_turning_points(rest, reversal, magnesium))
    if not V.size:
        return None
    with np.errstate(divide="ignore"):
        up, down = ((V - rest) / (K * _open_share(V, magnesium) * (reversal - V))).tolist()
    return down, up


def shunt_level(tree: PassiveTree, site: Site, g: float) -> NDArray:
    """The share of each site's input resistance that one steady shunt removes.

    For a shunt at h, the level at i is g K_hh / (1 + g K_hh) × A_ih A_hi (Gidon and Segev 2012).

    Parameters
    ----------
    tree : PassiveTree
        The cell without the shunt.
    site : hashable
        The site of the shunt.
    g : float
        The shunt's conductance, in siemens.

    Returns
    -------
    ndarray
        The shunt level, from 0 to 1, at each of the cell's `sites`. It is 0 at a killed site.
    """
    _checks.instance("tree", tree, PassiveTree)
    _checks.constant("g", g, "conductance", allow_zero=True)
    K_ii, K_hi = tree.impedance_maps(site, 0).real
    K_hh = K_ii[tree.cell.index(site)]
    removed = g * K_hi**2 / (1 + g * K_hh)
    return np.divide(removed, K_ii, out=np.zeros_like(removed), where=K_ii != 0)


def _open_share(V: NDArray | float, magnesium: float) -> Values:
    return scipy.special.expit(
        V / _V_B + (math.log(_HALF_BLOCK / magnesium) if magnesium else math.inf)
    )


def _turning_points(rest: float, reversal: float, magnesium: float) -> list[float]:
    """Where the current's curve can touch the load line: v (E − v) (1 − B) = E V_B."""

    def shortfall(V: float) -> float:
        blocked = 1 - _open_share(V, magnesium)
        return _V_B - (V - rest) * (reversal - V) * blocked / (reversal - rest)

    # Each factor's logarithm is concave, so their product has one peak.
    best = scipy.optimize.minimize_scalar(
        shortfall, bounds=(rest, reversal), options={"xatol": 1e-10}
    )
    if best.fun >= 0:
        return []
    return [scipy.optimize.brentq(shortfall, best.x, end, xtol=1e-15) for end in (rest, reversal)]


def _checked_magnesium(magnesium: float) -> float:
    magnesium = _checks.single("magnesium", _checks.non_negative("magnesium", magnesium))
    if 0 < magnesium <= 0.005:
        message = f"magnesium={magnesium:g} is read as mM, and not as mol/l: 1 mM is magnesium=1"
        _checks.warn(message, _checks.UnitWarning)
    return magnesium


def _check_site(K: float, rest: float, reversal: float, magnesium: float) -> None:
    _checks.constant("K", K, "resistance")
    _checks.signed("rest", rest, "voltage")
    _checks.signed("reversal", reversal, "voltage")
    _checked_magnesium(magnesium)
    if reversal <= rest:
        raise ValueError(
            f"reversal must be above rest, {rest:g} V, got {reversal:g}: "
            "both are membrane potentials"
        )
    if rest == 0 and magnesium:
        _checks.warn(
            "rest=0 is read as a membrane potential, at which magnesium blocks little. Do not "
            "measure from rest here: try rest=-70 * mV and reversal=0",
            UserWarning,
        )
