import numpy as np
import pytest
from scipy.integrate import solve_bvp

from cablelib import Branch, Morphology, Passive, UnitWarning
from cablelib.channels import ActiveMembrane, Channel, Gate
from cablelib.compartments import Current, Fibre, Tree, simulate
from cablelib.squid import HodgkinHuxley
from cablelib.units import cm, mm, mS, ms, mV, nA, pA, um, us
from tests.examples import PASSIVE
from tests.simulator.by_ode import BALL, orders, solved


def h_steady(V):
    return 1 / (1 + np.exp((V + 80 * mV) / (7 * mV)))


def h_tau(V):
    return 5 * ms + 20 * ms * np.exp(-(((V + 75 * mV) / (20 * mV)) ** 2))


H_CURRENT = Channel(4.0, -35 * mV, [Gate(steady=h_steady, tau=h_tau, power=2, name="r")])
LEAK = Channel(0.5, -70 * mV)


def test_a_new_channel_against_an_ode_solver_at_second_order():
    membrane, current = ActiveMembrane(1, 0.01, [H_CURRENT, LEAK]), -20 * pA

    def slopes(t, y):
        V, r = y
        outward = 4 * r**2 * (V + 35 * mV) + 0.5 * (V + 70 * mV)
        return [(current / BALL.area - outward) / 0.01, (h_steady(V) - r) / h_tau(V)]

    assert slopes(0, [membrane.rest, h_steady(membrane.rest)])[0] == pytest.approx(
        current / BALL.area / 0.01, rel=1e-9
    )
    options = {"inputs": [Current("soma", current)], "record": ["soma"], "keep": ["gates"]}
    runs = [
        simulate(Tree(BALL, membrane, um), 60 * ms, ms / n, every=n, **options) for n in (1, 2, 4)
    ]
    exact = solved(slopes, [membrane.rest, h_steady(membrane.rest)], runs[0].t)
    errors = [np.abs([run.V[0], run.gates["r"][0]] - exact).max(axis=1) for run in runs]
    assert orders(errors) == pytest.approx(2, abs=0.2)
    assert exact[0].min() < exact[0, -1] - mV  # it sags


@pytest.mark.parametrize("amperes", [0.1 * nA, -2 * nA], ids=["a spike", "beyond the table"])
def test_hodgkin_and_huxleys_membrane_with_a_channel_added(amperes):
    membrane, plain = HodgkinHuxley(extra=[H_CURRENT]), HodgkinHuxley()

    def slopes(t, y):
        V, gates, r = y[0], y[1:4], y[4]
        outward = plain.currents(V, gates).sum() + 4 * r**2 * (V + 35 * mV)
        alpha, beta = plain.rates(V)
        rate = (amperes / BALL.area - outward) / 0.01
        return [rate, *(alpha - (alpha + beta) * gates), (h_steady(V) - r) / h_tau(V)]

    options = {"inputs": [Current("soma", amperes)], "record": ["soma"], "keep": ["gates"]}
    run = simulate(Tree(BALL, membrane, um), 3 * ms, us, every=100, **options)
    rest = membrane.rest
    exact = solved(slopes, [rest, *plain.steady_gates(rest), h_steady(rest)], run.t)
    assert rest > plain.rest + 0.1 * mV
    assert np.ptp(run.V) > 80 * mV
    assert run.V[0] == pytest.approx(exact[0], abs=0.02 * mV)
    assert np.array([run.gates[name][0] for name in "mhnr"]) == pytest.approx(exact[1:], abs=3e-4)


def test_a_rate_that_is_zero_over_zero_at_a_round_voltage_takes_its_limit():
    gate = Gate(alpha=lambda V: 1e5 * (V + 0.04) / (1 - np.exp(-(V + 0.04) / 0.01)), beta=1000.0)
    assert gate.relaxation(-0.04) == pytest.approx((0.5, 0.5 * ms), rel=1e-4)


def test_a_subclass_that_changes_the_rates_is_simulated_with_them():
    class Warmer(HodgkinHuxley):
        def rates(self, V):
            return tuple(3 * rate for rate in super().rates(V))

    options = {"inputs": [Current("soma", 0.2 * nA)], "record": ["soma"]}
    ours, warm = (
        simulate(Tree(BALL, membrane, um), 5 * ms, 10 * us, **options).V
        for membrane in (Warmer(), HodgkinHuxley(celsius=16.3))
    )
    assert ours == pytest.approx(warm, abs=1e-9)


def test_passive_constants_that_vary_with_distance_against_a_boundary_value_solver():
    def Ri(x):
        return 1 + x / mm

    def leak(x):
        return 0.3 + 2 * (x / mm) ** 2

    def Cm(x):
        return 0.01 * (1 + x / mm)

    def slopes(x, y):  # volts, and nanoamperes along the axis, against millimetres
        outward = 2 * np.pi * um * (leak(x * mm) + 200j * Cm(x * mm)) * y[0]
        return mm * np.array([-Ri(x * mm) / (np.pi * um**2) * y[1] * nA, -outward / nA])

    def ends(near, far):
        return np.array([near[1] - 0.1, far[1]])

    exact = solve_bvp(slopes, ends, np.linspace(0, 1, 50), np.zeros((2, 50), complex), tol=1e-7)
    membrane = ActiveMembrane(Ri, Cm, [Channel(leak, 0.0)])
    inputs, rod = [Current(0, lambda t: 0.1 * nA * np.cos(200 * t))], [Branch(0, 1, mm, um)]
    for model, far in [
        (Fibre(mm, um, membrane, 200), mm),
        (Tree(Morphology(rod), membrane, 5 * um), 1),
    ]:
        run = simulate(model, 0.2, 50 * us, inputs=inputs, record=[0, far], every=20)
        phasors = exact.sol([0, 1])[0][:, np.newaxis] * np.exp(200j * run.t[-30:])
        assert run.V[:, -30:] == pytest.approx(phasors.real, abs=2e-3 * mV)


@pytest.mark.parametrize(
    ("make", "error", "words"),
    [
        (lambda: Gate(alpha=1.0), ValueError, "alpha and beta"),
        (lambda: Gate(alpha=1.0, beta=1.0, tau=1.0), ValueError, "alpha and beta"),
        (lambda: Gate(alpha=lambda V: 1e3 * V, beta=1.0), ValueError, "alpha must.* at -120 mV"),
        (lambda: Gate(steady=1.5, tau=ms), ValueError, "^steady "),
        (lambda: Gate(steady=h_steady, tau=ms, power=0), ValueError, "^power "),
        (lambda: Gate(steady=lambda V: 1 if V > 0 else 0, tau=ms), ValueError, "array of voltages"),
        (lambda: Channel(-1, 0), ValueError, "^density "),
        (lambda: Channel(1, 0, H_CURRENT.gates[0]), TypeError, "^gates must be a list of Gate"),
        (lambda: ActiveMembrane(1, 0.01, [1]), TypeError, "^channels "),
        (lambda: HodgkinHuxley(extra=LEAK), TypeError, "^extra "),
    ],
)
def test_what_is_impossible_is_refused_by_name(make, error, words):
    with pytest.raises(error, match=words):
        make()


@pytest.mark.parametrize(
    "make",
    [
        lambda: HodgkinHuxley(g_Na=120, g_K=36, g_leak=0.3),
        lambda: HodgkinHuxley(g_Na=0.12, g_K=0.036),
        lambda: HodgkinHuxley(g_leak=0.0003),
        lambda: Channel(120 * mS, 50 * mV * 1000),
        lambda: Channel(0.3 * mS, 0.0),
        lambda: Channel(120 / cm**2, 0.0),
        lambda: ActiveMembrane(100, 0.01, [LEAK]),
        lambda: ActiveMembrane(1, 1, [LEAK]),
        lambda: Gate(steady=lambda V: 1 / (1 + np.exp((V + 80) / 7)), tau=ms),
        lambda: Gate(steady=h_steady, tau=50),
        lambda: Passive(20_000 * cm, 1, 0.01),
        lambda: Tree(BALL, PASSIVE, 10),
        lambda: simulate(
            Fibre(mm, um, ActiveMembrane(lambda x: 100 + 0 * x, 0.01, [LEAK]), 5),
            ms,
            ms,
            record=[0],
        ),
    ],
)
def test_a_wrong_unit_warns(make):
    with pytest.warns(UnitWarning):
        make()


def test_a_gates_function_is_read_afresh_in_each_run():
    half = {"at": -40 * mV}
    gate = Gate(steady=lambda V: 1 / (1 + np.exp((half["at"] - V) / (10 * mV))), tau=ms, name="x")
    patch = Tree(BALL, ActiveMembrane(1, 0.01, [Channel(1, -60 * mV, [gate])]), um)
    for half["at"] in (-40 * mV, -60 * mV):
        run = simulate(patch, ms, ms / 10, record=["soma"], initial=-60 * mV, keep=["gates"])
        assert run.gates["x"] == pytest.approx(gate.steady(-60 * mV), rel=1e-4)
