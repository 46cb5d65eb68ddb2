"""Where a run starts, running several together, and what a run costs in memory."""

import dataclasses
import itertools
import pickle
import tracemalloc
import warnings

import numpy as np
import pytest

from cablelib import Branch, Cable, Ladder, Morphology, PassiveTree, UnitWarning, rall
from cablelib.compartments import (
    Current,
    Fibre,
    Field,
    Pulse,
    Recording,
    Synapse,
    TooLargeError,
    Tree,
    VoltageClamp,
    _recording,
    simulate,
    simulate_many,
)
from cablelib.squid import Bistable, HodgkinHuxley
from cablelib.units import mm, ms, mV, nA, nS, pA, um, us
from tests.examples import PASSIVE, random_cell
from tests.simulator.by_ode import AREAS, BALL, LENGTH, TWO_NODES, axial, orders

AXON = Fibre(mm, um, HodgkinHuxley(), 40)
KICK = Current(0, Pulse(nA, 0.2 * ms, 0.5 * ms))


def test_runs_together_are_the_runs_apart():
    cell, warm = random_cell(3, size=70), HodgkinHuxley(celsius=15, g_K=300.0)
    runs = [
        (AXON, [KICK]),
        (AXON, [Current(0, 0.2 * nA), Field(lambda points: 3 * points[:, 0])]),
        (Tree(cell, PASSIVE, 30 * um, membranes={5: warm}), [Synapse(5, lambda t: nS * t / ms, 0)]),
        (Tree(cell, warm, 50 * um), [VoltageClamp(9, -0.02), Synapse(9, nS, 0, lambda V: 0.5 + V)]),
        (Fibre(mm, um, Bistable(PASSIVE, 0.01, 0.1), 9), [KICK]),
        (Tree(Morphology([Branch(0, 1, um, um)]), PASSIVE, um), []),
    ]
    options = {"record": [0], "every": 2, "keep": ["gates", "I_membrane"]}
    options["until"] = lambda V: V[0] > 20 * mV
    together = simulate_many(runs, 3 * ms, 20 * us, **options)
    assert len({len(run.t) for run in together}) > 2
    for (model, inputs), ours in zip(runs, together, strict=True):
        alone = simulate(model, 3 * ms, 20 * us, inputs=inputs, **options)
        assert ours.V == pytest.approx(alone.V, abs=1e-11)
        assert ours.I == pytest.approx(alone.I, abs=1e-6 * pA)
        assert ours.I_membrane == pytest.approx(alone.I_membrane, abs=1e-6 * pA)
        assert ours.gates.keys() == alone.gates.keys()
        for name, values in ours.gates.items():
            assert values == pytest.approx(alone.gates[name], abs=1e-9, nan_ok=True)
    assert simulate_many([], ms, ms, record=[0]) == []


class StepsItself(HodgkinHuxley):
    pass


@pytest.mark.parametrize(
    "model",
    [AXON, Fibre(mm, um, Bistable(PASSIVE, 0.01, 0.1), 40), Fibre(mm, um, StepsItself(), 40)],
)
def test_a_run_in_two_parts_is_the_whole_run(model):
    options = {"inputs": [KICK, Current(mm, lambda t: 20 * pA * t / ms)], "record": [0, mm]}
    whole, first = (simulate(model, span, 10 * us, **options) for span in (4 * ms, 0.6 * ms))
    for _ in range(2):  # going on from a run does not change it
        second = simulate(model, 3.4 * ms, 10 * us, initial=first, **options)
        assert second.t == pytest.approx(whole.t[60:])
        assert second.V == pytest.approx(whole.V[:, 60:], abs=1e-11)


def test_a_run_goes_on_at_second_order_with_another_step_and_other_inputs():
    extra, options = Current(0.333 * mm, Pulse(0.1 * nA, ms)), {"record": [0, mm]}
    exact = simulate(AXON, 1.5 * ms, 0.2 * us, inputs=[KICK, extra], **options).V[:, -1]

    def in_two_parts(dt, inputs):
        first = simulate(AXON, ms, dt, inputs=inputs, **options)
        return simulate(AXON, ms / 2, dt / 2, inputs=[extra], initial=first, **options).V[:, -1]

    errors = [in_two_parts(dt * us, [KICK, extra]) - exact for dt in (20, 10, 5)]
    assert orders(errors) == pytest.approx(2, abs=0.3)
    assert in_two_parts(us, [KICK]) == pytest.approx(exact, abs=0.03 * mV)


def test_what_cannot_be_continued_or_was_not_kept_says_so():
    first = simulate(AXON, ms, ms / 10, record=[0])
    with pytest.raises(ValueError, match="same shape"):
        simulate(Fibre(2 * mm, um, PASSIVE, 5), ms, ms, record=[0], initial=first)
    with pytest.raises(ValueError, match="lost its model"):
        simulate(AXON, ms, ms, record=[0], initial=Recording(first.t, first.V))
    with pytest.raises(AttributeError, match=r"keep=\['gates'\]"):
        _ = first.gates
    with pytest.raises(ValueError, match="^keep "):
        simulate(AXON, ms, ms, record=[0], keep="gates")


def is_unstable(membrane, V):
    """By the eigenvalues of an excitable soma on a passive section, written out by hand."""

    def slopes(y):
        (alpha, beta), passive = membrane.rates(y[0]), AREAS[1] * (y[:2] + 0.065) / 0.3
        net = axial(y[:2], 1) - passive - [BALL.area * membrane.currents(y[0], y[2:]).sum(), 0]
        return np.r_[net / (0.01 * AREAS), alpha - (alpha + beta) * y[2:]]

    y = np.r_[V, membrane.steady_gates(V[0])]
    assert slopes(y) == pytest.approx(0, abs=1e-3)
    jacobian = [(slopes(y + step) - slopes(y - step)) / 2e-7 for step in 1e-7 * np.eye(5)]
    return np.linalg.eigvals(jacobian).real.max() > 0


def test_an_unstable_rest_is_reported_exactly_where_it_is_unstable():
    verdicts = []
    for g_K in [360.0, 220.0, 180.0, 160.0, 140.0, 120.0, 100.0, 70.0]:
        membrane = HodgkinHuxley(g_K=g_K)
        model = Tree(TWO_NODES, type(PASSIVE)(0.3, 1, 0.01), LENGTH, membranes={"soma": membrane})
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            run = simulate(model, ms, 25 * us, record=["soma", "tip"], rest=-0.065)
        verdicts.append(any("unstable" in str(warning.message) for warning in caught))
        assert verdicts[-1] == is_unstable(membrane, run.V[:, 0]), g_K
    assert set(verdicts) == {True, False}


def test_a_pacemaker_warns_and_fires_when_started_as_the_warning_says():
    cell = Tree(BALL, HodgkinHuxley(g_K=180.0), um)
    with pytest.warns(RuntimeWarning, match="unstable.*give initial"):
        simulate_many([(AXON, []), (Fibre(mm, um, cell.membrane, 300), [])], ms, ms, record=[0])
    V = simulate(cell, 100 * ms, 25 * us, record=["soma"], initial=-65 * mV).V[0]
    assert np.count_nonzero(np.diff(1 * (V > 0)) > 0) == 5  # as NEURON 9.0.2 has it


def test_passive_membrane_between_two_rests_does_not_depend_on_their_order():
    cell = Morphology([Branch("soma", end, 200 * um, um) for end in "abc"], 10 * um)
    given = {"b": HodgkinHuxley(), "c": HodgkinHuxley(E_leak=-70 * mV)}
    mean = np.mean([membrane.rest for membrane in given.values()])
    for order in itertools.permutations(given.items()):
        model = Tree(cell, PASSIVE, 20 * um, membranes=dict(order))
        with pytest.warns(UserWarning, match="give rest"):
            run = simulate(model, ms, ms, record=["a"])
        assert run.V == pytest.approx(simulate(model, ms, ms, record=["a"], rest=mean).V, abs=1e-12)


class OwnLeak:
    Ri, Cm = 1.0, 0.01

    def __init__(self, guess):
        self.rest = guess

    def channels(self, total, dt):
        self.conductance = total(0.5)
        return self

    def settle(self, V):
        pass

    advance = settle

    def current(self, V):
        return self.conductance * (V + 70 * mV), self.conductance


@pytest.mark.parametrize("guess", [-70 * mV, -60 * mV, 0.0])
def test_a_membranes_guess_at_its_rest_is_only_a_guess(guess):
    model = Tree(TWO_NODES, PASSIVE, 10 * um, membranes={"soma": OwnLeak(guess)})
    assert simulate(model, ms, ms, record=["soma", "tip"]).V == pytest.approx(-70 * mV)


def test_memory_does_not_grow_with_the_length_of_a_run():
    inputs = [Synapse(0, lambda t: nS * (1 + np.sin(t / ms)) / 100, 0.06) for _ in range(100)]

    def peak(steps):
        tracemalloc.start()
        simulate(Fibre(mm, um, PASSIVE, 2), steps * us, us, inputs=inputs, record=[0], every=1000)
        size = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return size

    assert peak(12_000) < 1.05 * peak(3000)


def test_the_currents_of_very_many_inputs_are_kept_only_if_asked_for():
    sizes = {"samples": 400_001, "sites": 1, "nodes": 1000}
    assert _recording.what_to_keep([], inputs=1000, **sizes) == set()
    assert _recording.what_to_keep([], inputs=10, **sizes) == {"I"}
    with pytest.raises(TooLargeError, match="leave 'I' out of keep"):
        _recording.what_to_keep(["I"], inputs=10**6, **sizes)


ROD = Cable(PASSIVE, um, mm)


@pytest.mark.parametrize(
    ("work", "advice"),
    [
        (lambda: Ladder(ROD, 10**6).step_response(ms), "compartments.simulate"),
        (lambda: Ladder(ROD, 10**12), "fewer sections"),
        (lambda: TWO_NODES.subdivided(10**11), "fewer pieces"),
        (
            lambda: PassiveTree(TWO_NODES.subdivided(10**4), PASSIVE).input_impedance_map(
                np.ones(10**7)
            ),
            "frequencies",
        ),
        (
            lambda: PassiveTree(TWO_NODES.subdivided(10**4), PASSIVE).step_response_map(
                "tip", np.full(10**7, ms)
            ),
            "times",
        ),
        (
            lambda: simulate_many([(Fibre.of(ROD, 10**5), [])] * 10**4, ms, ms, record=[0]),
            "fewer runs",
        ),
    ],
)
def test_what_is_too_large_is_refused_with_advice_that_fits(work, advice):
    with pytest.raises(TooLargeError, match=advice):
        work()


@pytest.mark.parametrize(
    "work",
    [
        lambda: simulate(AXON, 5, 0.025, record=[0]),
        lambda: PassiveTree(BALL, PASSIVE).step_response("soma", "soma", [1, 5, 20]),
        lambda: PassiveTree(BALL, PASSIVE).response("soma", "soma", [0, 10, 20], [pA] * 3),
        lambda: Ladder(ROD, 5).step_response(20),
        lambda: rall.BallAndStick.from_ratios(ROD, 5).step_response(0, [1, 50]),
    ],
)
def test_times_in_milliseconds_warn(work):
    with pytest.warns(UnitWarning, match=r"\* ms"):
        work()


def test_a_recording_can_be_pickled_whatever_functions_its_model_holds():
    rod = Fibre(mm, lambda x: um + x / 1000, HodgkinHuxley(), 10)
    options = {"inputs": [Current(0, lambda t: nA * t / ms)], "record": [0]}
    run = simulate(rod, ms, 0.1 * ms, keep=["gates", "I_membrane"], **options)
    twin = pickle.loads(pickle.dumps(run))
    for name in ("t", "V", "I", "I_membrane", "points"):
        assert np.array_equal(getattr(twin, name), getattr(run, name))
    assert list(dataclasses.asdict(run)) == ["t", "V"]
    assert np.array_equal(twin.gates["m"], run.gates["m"])
    with pytest.raises(ValueError, match="lost its model"):
        simulate(rod, ms, 0.1 * ms, initial=twin, **options)
