"""Waveforms and currents are worked out a block of steps at a time, and no seam may show."""

import numpy as np
import pytest
from scipy.integrate import quad

from cablelib.channels import ActiveMembrane
from cablelib.compartments import (
    Current,
    Fibre,
    Field,
    Pulse,
    Synapse,
    Tree,
    VoltageClamp,
    simulate,
    simulate_many,
)
from cablelib.synapses import Events, magnesium_block
from cablelib.units import Mohm, mm, ms, mV, nS, pA, um
from tests.examples import PASSIVE
from tests.simulator.by_ode import BALL

# Its voltage is the charge that it has been given, so it shows each step's mean.
CAPACITOR, FARADS = Tree(BALL, ActiveMembrane(1, 0.01, []), um), 0.01 * BALL.area
DT, REST = ms / 8, -70 * mV


def charge(events, start, end):
    if start == end:
        return 0.0
    kinks = [time for time in events.times if start < time < end]
    return quad(events, start, end, points=kinks or None, epsabs=0, epsrel=1e-12, limit=200)[0]


@pytest.mark.parametrize("idle", [0, 120])  # many trains of one shape have shorter blocks
@pytest.mark.parametrize("rise", [0, 0.01 * ms, 1 * ms, 3 * ms * (1 - 1e-9), 3 * ms])
def test_events_deliver_their_exact_charge_by_every_step(rise, idle):
    steps = np.array([-9.5, 0, 3.2, 3.7, 40, 255.5, 256, 256.1, 1023.9, 1024, 1099.5, 1100, 1200])
    trains = [
        Events(steps[::-1] * DT, np.linspace(-1, 3, len(steps)) * pA, rise, 3 * ms),
        Events(250.3 * DT, 2 * pA, 0.5 * ms, 40 * ms),
        Events([], pA, rise, 3 * ms),
        Events([1020.1 * DT] * 2, pA, rise, 3 * ms),
    ]
    inputs = [Current("soma", waveform) for waveform in [*trains, *[trains[2]] * idle]]
    options = {"record": ["soma"], "initial": 0.0, "method": "crank-nicolson"}
    run = simulate(CAPACITOR, 1100 * DT, DT, inputs=inputs, **options)

    for step in [0, 3, 4, 39, 40, 250, 255, 256, 257, 600, 1020, 1023, 1024, 1099]:
        given = sum(charge(events, *run.t[step : step + 2]) for events in trains)
        assert FARADS * np.diff(run.V[0])[step] == pytest.approx(given, abs=1e-10 * pA * DT)
    assert run.I[:4] == pytest.approx(np.array([own(run.t) for own in trains]), abs=1e-11 * pA)


def test_a_continued_run_remembers_the_events_before_it():
    events = Events(np.array([1, 4.99, 5, 7.3]) * ms, nS, 1 * ms, 8 * ms)
    rod = Fibre(mm, um, PASSIVE, 10)
    options = {"inputs": [Synapse(0, events, 0)], "record": [0], "rest": REST}
    whole, first = (simulate(rod, span, DT, **options) for span in (10 * ms, 5 * ms))
    second = simulate(rod, 5 * ms, DT, initial=first, **options)
    assert second.V == pytest.approx(whole.V[:, 40:], abs=1e-13)


def test_an_ideal_clamp_meets_a_jump_on_an_edge_in_the_step_after_it():
    clamp = VoltageClamp("soma", Events(4 * DT, 10 * mV, 0, 2 * ms))
    run = simulate(CAPACITOR, ms, DT, inputs=[clamp], record=["soma"], initial=0.0)
    since = run.t - 4 * DT
    assert run.V[0] == pytest.approx(10 * mV * np.exp(-since / (2 * ms)) * (since > DT / 2))


def test_a_subclass_of_events_has_its_own_shape():
    class Doubled(Events):
        def __call__(self, t):
            return 2 * super().__call__(t)

    plain, doubled = (
        simulate(CAPACITOR, 5 * ms, DT, inputs=[Current("soma", own)], record=["soma"], initial=0.0)
        for own in (kind(ms, pA, ms, 2 * ms) for kind in (Events, Doubled))
    )
    assert doubled.V == pytest.approx(2 * plain.V)


def test_events_that_make_a_conductance_negative_are_refused():
    synapse = Synapse("soma", Events([0, 2 * ms], [nS, -3 * nS], ms, 2 * ms), 0)
    with pytest.raises(ValueError, match="^siemens must be zero or positive"):
        simulate(CAPACITOR, 5 * ms, DT, inputs=[synapse], record=["soma"], initial=0.0)


def one_of_each(size):
    opening = Events(np.arange(0, 300, 7) * ms, size * nS, 2 * ms, 20 * ms)
    return [
        Synapse(0, opening, 0),
        Current(0.1 * mm, Pulse(size * 10 * pA, 0, 170 * ms)),
        Synapse(0.2 * mm, opening, 0, magnesium_block),
        Field(lambda points: points[:, 0], lambda t: np.sin(90 * t)),
        VoltageClamp(0.3 * mm, Pulse(10 * mV, 0, 100.01 * ms, REST), 500 * Mohm),
        Synapse(0.4 * mm, size * nS, -80 * mV),
    ]


@pytest.mark.parametrize("every", [1, 7, 1024, 1100])
def test_each_inputs_current_is_its_law_at_every_sample(every):
    sites, rod = np.arange(5) * 0.1 * mm, Fibre(mm, um, PASSIVE, 10)
    runs = [(rod, one_of_each(size)) for size in (1, 2)]
    results = simulate_many(runs, 2200 * DT, DT, record=sites, every=every, rest=REST)
    for size, (_, inputs), run in zip((1, 2), runs, results, strict=True):
        t, V, g = run.t, run.V, inputs[0].siemens(run.t)
        expected = [
            -g * V[0],
            size * 10 * pA * (t < 170 * ms - DT / 2),
            -g * magnesium_block(V[2]) * V[2],
            0 * t,
            (REST + 10 * mV * (t < 100.01 * ms) - V[3]) / (500 * Mohm),
            size * nS * (-80 * mV - V[4]),
        ]
        assert run.I == pytest.approx(np.array(expected), abs=1e-9 * pA)


@pytest.mark.parametrize("last", [0, 1, 1023, 1024, 1025])
def test_a_run_that_stops_early_is_the_shorter_run(last):
    inputs = [*one_of_each(1), VoltageClamp(mm, lambda t: REST + 0.1 * t)]
    options = {"inputs": inputs, "record": [mm, 0], "rest": REST, "keep": ["I_membrane"]}
    rod = Fibre(mm, um, PASSIVE, 10)
    stopped = simulate(
        rod, 0.3, DT, until=lambda V: V[0] > REST + 0.1 * (last - 0.5) * DT, **options
    )
    shorter = simulate(rod, max(last, 1) * DT, DT, **options)
    assert len(stopped.t) == last + 1
    assert stopped.V == pytest.approx(shorter.V[:, : last + 1], abs=1e-12)
    # The ideal clamp has no current to show before it has taken a step.
    shown = slice(None if last else -1)
    assert stopped.I[shown] == pytest.approx(shorter.I[shown, : last + 1], abs=1e-6 * pA)
