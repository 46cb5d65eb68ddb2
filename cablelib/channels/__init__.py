"""Membranes with voltage-gated channels, for `compartments.simulate`.

A channel's outward current per unit area is density × (the product of its gates) × (V − reversal),
and each gate x obeys dx/dt = α (1 − x) − β x.

>>> import numpy as np
>>> from cablelib.units import cm, mS, ms, mV, ohm, uF
>>> slow = Gate(steady=lambda V: 1 / (1 + np.exp(-(V + 35 * mV) / (10 * mV))), tau=50 * ms)
>>> potassium = Channel(density=1 * mS / cm**2, reversal=-90 * mV, gates=[slow])
>>> leak = Channel(density=0.1 * mS / cm**2, reversal=-60 * mV)
>>> membrane = ActiveMembrane(Ri=100 * ohm * cm, Cm=1 * uF / cm**2, channels=[potassium, leak])
>>> print(f"{membrane.rest / mV:.1f} mV")
-67.9 mV
"""

from cablelib.channels._gating import Gating as Gating
from cablelib.channels._gating import as_channels as as_channels
from cablelib.channels._gating import fastest_gate_time as fastest_gate_time
from cablelib.channels._membrane import ActiveMembrane, Channel, Gate
from cablelib.channels._membrane import along as along
from cablelib.channels._placement import axial_resistances as axial_resistances
from cablelib.channels._placement import distinct_membranes as distinct_membranes
from cablelib.channels._placement import over_whole_branches as over_whole_branches
from cablelib.channels._protocol import Channels, Excitable
from cablelib.channels._protocol import Profile as Profile
from cablelib.channels._table import FixedRate as FixedRate

__all__ = ["ActiveMembrane", "Channel", "Channels", "Excitable", "Gate"]
