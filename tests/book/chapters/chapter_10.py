import io

import numpy as np

from cablelib import (
    Branch,
    Cable,
    Morphology,
    Passive,
    PassiveTree,
    greens,
    read_swc,
    squid,
    steady,
    step,
    synthetic,
)
from cablelib.compartments import Current, Fibre, Pulse, Synapse, Tree, simulate
from cablelib.compartments._mesh import Mesh
from cablelib.compartments._ordering import peel
from cablelib.units import cm, mm, ms, mV, nA, nS, ohm, um, us
from tests.book.claims import constants, random_cable, world_of
from tests.examples import DENDRITE, PASSIVE, RALLPACK_CABLE, RALLPACK_MEMBRANE

FORK = [Branch("fork", tip, 300 * um, 0.3 * um) for tip in ("left", "right")]
CELL = Morphology([Branch("soma", "fork", 200 * um, 1 * um), *FORK], soma_radius=10 * um)
MODEL = Tree(CELL, RALLPACK_MEMBRANE, 2 * um)


def grid_rates(cable, sections):
    """The eigenvalues of the solver's grid, from the steps that it takes."""
    fibre, dt = Fibre.of(cable, sections), 1e-9
    columns = []
    for x in fibre.x:
        run = simulate(
            fibre, 2 * dt, dt, inputs=[Current(x, nA)], record=fibre.x, method="forward-euler"
        )
        columns.append((2 * run.V[:, 1] - run.V[:, 2]) / (dt * run.V[:, 1].sum()))
    return np.sort(np.linalg.eigvals(np.transpose(columns)).real)


@world_of("compartment", "grid-rate", "stability")
def on_a_grid(draw):
    cable = random_cable(draw, length=draw(1e-3, 2e-3))
    fibre, dt = Fibre.of(cable, 6), 10 * us
    run = simulate(
        fibre, 5 * ms, dt, inputs=[Current(0, nA)], record=fibre.x, method="forward-euler"
    )
    v, rates = run.V[:, -2], grid_rates(cable, 6)
    return constants(cable) | {
        **{
            "v_{n-1}": v[1],
            "v_n": v[2],
            "v_{n+1}": v[3],
            r"\frac{dv_n}{dt}": (run.V[2, -1] - v[2]) / dt,
        },
        **{r"\Delta x": cable.length / 6, "k": 2 * np.pi / cable.length, r"\mu": rates[2]},
        r"\Delta t": 2 / rates[-1] * (1 - 1e-6),
    }


@world_of("amplification", "damped", "complex-step")
def one_step_of_a_patch(draw):
    z, patch = draw(0.3, 3), Tree(Morphology([], 10 * um), PASSIVE, um)
    dt = z * PASSIVE.time_constant
    names = {
        "forward": "forward-euler",
        "backward": "backward-euler",
        "CN": "crank-nicolson",
        "damped": "damped",
    }
    return {"z": z, "w": 0.5 + 0.5j} | {
        rf"R_\mathrm{{{name}}}": simulate(
            patch, dt, dt, record=["soma"], initial=mV, method=method
        ).V[0, 1]
        / mV
        for name, method in names.items()
    }


@world_of("elimination")
def tip_and_parent(draw):
    d_p, d_n, g, b_p, b_n = (draw(low, low + 1) for low in (4, 3, 1, 2, 1))
    inverse = np.linalg.inv([[d_p, -g], [-g, d_n]])
    reduced = {"d_p'": 1 / inverse[0, 0], "b_p'": inverse[0] @ [b_p, b_n] / inverse[0, 0]}
    return {"d_p": d_p, "d_n": d_n, "y_n": g, "b_p": b_p, "b_n": b_n} | reduced


@world_of("grid-admittance")
def a_long_grid(draw):
    h, q, count = draw(0.2, 0.4), np.sqrt(1 + 1j * draw(2, 6)), 120
    matrix = (2 / h + h * q**2) * np.eye(count) - (np.eye(count, k=1) + np.eye(count, k=-1)) / h
    matrix[0, 0] /= 2
    v = np.linalg.solve(3 * matrix, np.eye(count)[0])
    return {"h": h, "q": q, r"G_\infty": 3, "Y": 1 / v[0], r"\kappa": np.log(v[0] / v[1])}


@world_of("synaptic-current")
def synapse_on_a_patch(draw):
    g, cell = draw(1, 3) * nS, Morphology([], 10 * um)
    v = simulate(
        Tree(cell, PASSIVE, um), 1, ms, inputs=[Synapse("soma", g, 0.065)], record=["soma"]
    ).V[0, -1]
    return {"g(t)": g, "E": 0.065, "v": v, "I": v * cell.area / PASSIVE.Rm}


def steady_fraction(g):
    def at_soma(*sites):
        tree = PassiveTree(CELL, RALLPACK_MEMBRANE, loads=dict.fromkeys(sites, g))
        return tree.transfer_impedance("left", "soma", 0).real

    return at_soma("left", "right") / at_soma("left")


@world_of("two-steady")
def two_steady_synapses(draw):
    g, tree = draw(0.5, 3) * nS, PassiveTree(CELL, RALLPACK_MEMBRANE)
    own, mutual = (tree.transfer_impedance("left", to, 0) for to in ("left", "right"))
    return {"g": g, "K_{11}": own, "K_{12}": mutual, "F": steady_fraction(g)}


def peak(*sites, g=nS):
    inputs = [Synapse(s, lambda t: g * t / ms * np.exp(1 - t / ms), 65 * mV) for s in sites]
    return simulate(MODEL, 30 * ms, 0.1 * ms, inputs=inputs, record=["soma"]).V.max()


def squid_attenuation_lengths():
    """At 100 Hz, with the gates frozen at rest and at a travelling spike's largest conductance."""
    membrane, shock = squid.HodgkinHuxley(celsius=18.5), Current(0, Pulse(2e-5, duration=0.2 * ms))
    axon = Fibre(4 * cm, 238 * um, membrane, 80)
    run = simulate(axon, 3 * ms, 10 * us, inputs=[shock], record=[2 * cm])
    gates = membrane.gates(run.t, run.V[0])
    g = (membrane.currents(1, gates) - membrane.currents(0, gates)).sum(axis=0)
    cables = [Cable(Passive(1 / g, membrane.Ri, membrane.Cm), 238 * um) for g in (g[0], g.max())]
    return np.array(
        [c.space_constant / steady.sinusoidal_q(100, c.time_constant).real for c in cables]
    )


def claims():
    cable, t = RALLPACK_CABLE, np.linspace(0, 10 * ms, 2001)

    def run(method, dt, amperes=0.1 * nA, sections=20):
        options = {"inputs": [Current(0, amperes)], "record": [0], "method": method}
        return simulate(Fibre.of(cable, sections), 10 * ms, dt, **options).V[0]

    exact = 0.1 * nA / cable.G_inf * step.sealed(0, t[::200] / cable.time_constant, 1)
    damped, backward, ringing = (run(m, ms) for m in ("damped", "backward-euler", "crank-nicolson"))
    yield "does not ring", (np.diff(damped, 2) < 0).all() and (np.diff(ringing, 2) > 0).any()
    yield "and lags less", (abs(damped - exact) < abs(backward - exact))[1:].all()

    def smooth(t):
        return 0.1 * nA * np.sin(np.pi * t / (20 * ms)) ** 2

    answer = greens.convolve(0, t / cable.time_constant, smooth(t) / cable.G_inf, X0=0, L=1)[-1]
    errors = [run("crank-nicolson", dt * ms, smooth, 1000)[-1] - answer for dt in (1, 0.5, 0.25)]
    yield "shows its second order", np.allclose(np.divide(errors[:-1], errors[1:]), 4, rtol=0.1)

    pyramid = read_swc(io.StringIO(synthetic.pyramidal_swc(0)))
    rounds = len(peel(Mesh(Tree(pyramid, PASSIVE, 20 * um), []).parents)[0])
    yield "only a handful of rounds", rounds <= 1 + np.log2(len(pyramid.tips))

    for g in (0.01 * nS, 10 * nS):
        yield "best to excitation", peak("left", "right", g=g) > peak("left", "left", g=g)


def numbers():
    rates = grid_rates(RALLPACK_CABLE, 100)
    yield "decays {} times", rates[-1] / rates[0]
    longest = 2 / grid_rates(RALLPACK_CABLE, 20)[-1] / us
    for phrase in ("limit is {} µs", "very nearly {} µs", "Cross {} µs"):
        yield phrase, longest
    yield r"has $\tau$ = {} ms", RALLPACK_CABLE.time_constant / ms
    yield "$R_m$ = {} Ω·cm²", PASSIVE.Rm / (ohm * cm**2)
    yield ("an error of about 1%. That was",)
    q = np.sqrt(1 + 100j)
    h = 0.2 / q.real
    yield "length gives about {}%", 100 * abs(1 / np.sqrt(1 + (q * h) ** 2 / 4) - 1)

    yield "falls from {} mm to {} mm", *(squid_attenuation_lengths() / mm)
    yield "zigzag is {} times", rates[-1] / rates[0]
    yield "**Answer.** {} µs", 2 / grid_rates(Cable(PASSIVE, um, 40 * um), 4)[-1] / us

    shares = [50 * peak("left", second) / peak("left") for second in ("left", "right")]
    yield "give {}% of their sum, and two on different twigs give {}%", *shares
    yield "give {}% of their sum on one tip, and {}%", *shares
    limit = 2 / grid_rates(Cable(PASSIVE, DENDRITE.radius, 4 * um), 4)[-1]
    yield "which is {} ns. That makes {} million", limit / 1e-9, 1e-6 / limit
    z = 50 * us / RALLPACK_CABLE.time_constant * (1 + 4 * 1000**2)
    steps = -1 / np.log((z / 2 - 1) / (z / 2 + 1))
    yield "is {}, so that is {} steps, or {} ms", z, steps, steps * 50 * us / ms
    yield "which is {} ms. The true", steps * 50 * us / ms
    yield "is {} ns. A finer", 50 * us / z / 1e-9

    def charged(steps):
        options = {"inputs": [Current("soma", nA)], "record": ["soma"], "method": "crank-nicolson"}
        patch = Tree(Morphology([], 50 * um), PASSIVE, um)
        return simulate(patch, 10 * ms, 10 * ms / steps, **options).V[0, -1]

    coarse, fine, converged = map(charged, (10, 20, 2000))
    yield "add {} of the", (converged - fine) / (fine - coarse)
    yield "It is {}% here", 100 * steady_fraction(nS)
