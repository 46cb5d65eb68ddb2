"""Chapter 10: the cable equation stepped in time, for any membrane.

With f the net current into each node and G the matrix of conductances, a step is

    (C/Δt + θG) ΔV = f.

θ = 0 is forward Euler, 1 backward Euler and ½ Crank–Nicolson. The default, "damped", takes the real
part of ΔV for θ = (1 + j)/2. It is of second order like Crank–Nicolson, but cannot ring. Gates are
advanced half a step out of phase with the voltage, which keeps that order.

A **waveform** is a number, a `Pulse`, a `Sampled`, `synapses.Events`, or a function of an array of
times in seconds. Each step gets its mean, which is exact for all but the last. A function is
sampled 64 times in each step, or as few as twice if the run has dozens of functions, and again
finely wherever it jumps. So write a pulse that could fall between those samples as a `Pulse` or a
`Sampled`.
"""

from cablelib._checks import TooLargeError
from cablelib.channels import Channels, Excitable
from cablelib.compartments._events import Events as Events
from cablelib.compartments._inputs import Current, Field, Synapse, VoltageClamp
from cablelib.compartments._models import Along, Fibre, Tree
from cablelib.compartments._recording import Recording
from cablelib.compartments._recording import patches_of as patches_of
from cablelib.compartments._simulate import simulate, simulate_many
from cablelib.compartments._stepping import UnstableError
from cablelib.compartments._waveforms import Pulse, Sampled
from cablelib.compartments._waveforms import Waveform as Waveform

__all__ = [
    "Along",
    "Channels",
    "Current",
    "Excitable",
    "Fibre",
    "Field",
    "Pulse",
    "Recording",
    "Sampled",
    "Synapse",
    "TooLargeError",
    "Tree",
    "UnstableError",
    "VoltageClamp",
    "simulate",
    "simulate_many",
]
