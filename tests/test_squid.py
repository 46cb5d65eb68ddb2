import numpy as np
import pytest
from scipy.integrate import solve_ivp

from cablelib import UnitWarning, squid
from cablelib.compartments import Current, Fibre, Pulse, simulate
from cablelib.units import cm, mm, ms, mV, ohm, uA, um, us
from tests.examples import SQUID
from tests.shooting import is_too_fast


def test_published_resting_potentials():
    potentials = squid.resting_potential([1, 12.3], [7.93, 1], 54 * mV, -75 * mV)
    assert potentials / mV == pytest.approx([-65, 40], abs=0.05)


def test_the_pump_balances_each_ion():
    V = squid.resting_potential(2, 11, 54 * mV, -75 * mV)
    assert 2 * (V - 54 * mV) / (11 * (V + 75 * mV)) == pytest.approx(-3 / 2)


@pytest.mark.parametrize("s", [1.5, 3, 5, 20])
def test_a_simulated_front_has_the_exact_speed_and_shape(s):
    membrane = squid.Bistable(SQUID.passive, 100 * mV / s, 100 * mV)
    length, tau, speed = SQUID.space_constant, SQUID.time_constant, membrane.front_speed(0.5 * mm)
    axon, duration = Fibre(40 * length, 0.5 * mm, membrane, 1200), 25 * length / abs(speed)
    # Excite the left end or, for a front that retreats, quench the right end of an excited axon.
    site, sign, initial = (0, 1, None) if speed > 0 else (axon.length, -1, 100 * mV)
    kick = Current(site, Pulse(sign * 60 * uA, duration=4 * tau))
    run = simulate(
        axon, duration, tau / (20 * s), inputs=[kick], record=axon.x, every=10, initial=initial
    )
    place = np.trapezoid(run.V, axon.x, axis=0) / (100 * mV)
    late = run.t > 0.6 * duration
    assert np.polyfit(run.t[late], place[late], 1)[0] == pytest.approx(speed, rel=0.005)
    assert run.V[:, -1] == pytest.approx(
        membrane.front((axon.x - place[-1]) / length), abs=0.2 * mV
    )


def test_the_rates_are_finite_and_smooth_where_the_formulas_are_zero_over_zero():
    membrane = squid.HodgkinHuxley(celsius=16.3)
    for gate, V, limit in [(0, -40, 1), (2, -55, 0.1)]:
        alpha = membrane.rates((V + np.array([-1e-9, 0, 1e-9])) * mV)[0][gate]
        assert alpha * ms == pytest.approx(3 * limit)
    assert membrane.steady_gates(-65 * mV) == pytest.approx([0.0529, 0.5961, 0.3177], abs=5e-5)


def test_currents_under_a_voltage_clamp():
    sodium, potassium, leak = squid.HodgkinHuxley().currents(0.0, [[0, 1], [1, 1], [0, 1]])
    assert np.r_[sodium, potassium, leak] == pytest.approx([0, -60, 0, 27.72, 0.163161, 0.163161])


def test_gates_along_a_trace():
    membrane, t = squid.HodgkinHuxley(), np.linspace(0, 5 * ms, 2001)

    def slopes(time, gates):
        alpha, beta = membrane.rates(-65 * mV + 20 * time)
        return alpha - (alpha + beta) * gates

    exact = solve_ivp(
        slopes, t[[0, -1]], membrane.steady_gates(-65 * mV), t_eval=t, rtol=1e-9, atol=1e-12
    )
    assert membrane.gates(t, -65 * mV + 20 * t) == pytest.approx(exact.y, abs=1e-5)


@pytest.mark.parametrize("celsius", [-2, 6.3, 12, 18.5, 25, 30, 32.5, 33.3])
def test_the_speed_is_within_a_thousandth_of_the_travelling_waves(celsius):
    speed = squid.conduction_velocity(celsius=celsius)
    assert not is_too_fast(celsius, 0.999 * speed)
    assert is_too_fast(celsius, 1.001 * speed)


@pytest.mark.parametrize(("celsius", "speed", "peak"), [(18.5, 18.73, 25.6), (6.3, 12.315, 38.0)])
def test_check_values_at_any_radius(celsius, speed, peak):
    for radius in (0.1 * um, 238 * um, 1 * mm):
        found = squid.conduction_velocity(radius, 35.4 * ohm * cm, celsius)
        assert found == pytest.approx(speed * np.sqrt(radius / (238 * um)), rel=1e-3)
    axon = Fibre(8 * cm, 238 * um, squid.HodgkinHuxley(celsius=celsius), 800)
    kick = Current(0, Pulse(20 * uA, duration=0.2 * ms))
    run = simulate(axon, 6 * ms, 2.5 * us, inputs=[kick], record=[5 * cm])
    assert run.V.max() / mV == pytest.approx(peak, abs=0.06)


@pytest.mark.parametrize("celsius", [34.5, 37, 100])
def test_heat_block_is_reported(celsius):
    with pytest.raises(squid.NoPropagationError, match="heat block"):
        squid.conduction_velocity(celsius=celsius)


@pytest.mark.parametrize(
    ("name", "call"),
    [
        ("radius", lambda: squid.conduction_velocity(radius=-1)),
        ("Ri", lambda: squid.conduction_velocity(Ri=np.nan)),
        ("celsius", lambda: squid.conduction_velocity(celsius=291.65)),
        ("g_Na", lambda: squid.HodgkinHuxley(g_Na=-1)),
        ("excited", lambda: squid.Bistable(SQUID.passive, 0.05, 0.02)),
        ("g_K", lambda: squid.resting_potential(0, 0, 0.05, -0.07)),
    ],
)
def test_impossible_arguments_are_refused_by_name(name, call):
    with pytest.raises(ValueError, match=f"^{name} "):
        call()


def test_millivolts_without_their_unit_warn():
    with pytest.warns(UnitWarning, match=r"V=-65 \* mV"):
        squid.HodgkinHuxley().rates(-65)


def test_currents_use_the_densities_at_the_place_asked_for():
    graded = squid.HodgkinHuxley(g_K=lambda x: 360 * (1 + x / 0.01))
    expected = squid.HodgkinHuxley(g_K=3 * 360).currents(0.0, [0.5, 0.4, 0.3])
    assert graded.currents(0.0, [0.5, 0.4, 0.3], x=0.02) == pytest.approx(expected)
