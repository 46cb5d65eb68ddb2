import numpy as np
from scipy.constants import Boltzmann, R, elementary_charge, physical_constants, zero_Celsius
from scipy.integrate import solve_ivp
from scipy.optimize import brentq

from cablelib import Cable, Passive, squid, step
from cablelib.compartments import Current, Fibre, Pulse, simulate
from cablelib.units import cm, mm, mS, ms, mV, nC, uA, uF, um, us, uV
from tests.book.claims import constants, curvature, random_cable, slope, world_of
from tests.examples import SQUID
from tests.shooting import wave_speed

WARM = squid.HodgkinHuxley(celsius=18.5)
COLD = squid.HodgkinHuxley(celsius=6.3)
BATTERIES = {"E_Na": 55 * mV, "E_K": -75 * mV}
FARADAY = physical_constants["Faraday constant"][0]
PER_AREA = mS / cm**2


def nernst(outside, inside, kelvin=zero_Celsius + 18.5):
    """The voltage at which drift across the membrane cancels diffusion, from molar constants."""

    def left_inside(V):
        drift = -V * FARADAY / (R * kelvin)
        profile = solve_ivp(lambda _, c: drift * c, (0, 1), [outside], rtol=1e-11, atol=1e-11)
        return profile.y[0, -1] - inside

    return brentq(left_inside, -0.12, 0.12, xtol=1e-14)


@world_of("boltzmann", "nernst")
def one_ion(draw):
    outside, inside, kelvin = draw(10, 30), draw(300, 500), draw(275, 310)
    return {
        **{r"[\mathrm{S}]_e": outside, r"[\mathrm{S}]_i": inside, r"T_\mathrm{abs}": kelvin},
        **{"k_B": Boltzmann, "e_0": elementary_charge},
        r"\frac{k_B T_\mathrm{abs}}{e_0}": Boltzmann * kelvin / elementary_charge,
        r"E_\mathrm{S}": nernst(outside, inside, kelvin),
    }


@world_of("ionic-currents", "chord", "pump")
def two_ions(draw):
    """The voltages come from balancing currents: without a pump, and with one of rate P."""
    g_Na, g_K, E_Na, E_K = draw(1, 2), draw(5, 9), draw(0.04, 0.06), draw(-0.09, -0.07)
    rest, _ = np.linalg.solve([[g_Na, 3], [g_K, -2]], [g_Na * E_Na, g_K * E_K])
    around_the_loop = (E_Na - E_K) / (1 / g_Na + 1 / g_K)
    return {
        **{
            r"g_\mathrm{Na}": g_Na,
            r"g_\mathrm{K}": g_K,
            r"E_\mathrm{Na}": E_Na,
            r"E_\mathrm{K}": E_K,
        },
        **{r"J_\mathrm{Na}": -around_the_loop, r"J_\mathrm{K}": around_the_loop},
        r"E_\mathrm{rest}": rest,
        "V": squid.chord_potential(g_Na, g_K, E_Na, E_K),
    }


@world_of(
    "bistable",
    "front-equation",
    "front-match",
    "front-speed",
    "front-shape",
    "front-area",
    "hh-cable",
)
def front(draw):
    cable, s, X, T = random_cable(draw), draw(3, 8), draw(0.3, 0.6), draw(0.05, 0.1)
    membrane, length, tau = (
        squid.Bistable(cable.passive, 0.1 / s, 0.1),
        cable.space_constant,
        cable.time_constant,
    )
    c = membrane.front_speed(cable.radius) * tau / length

    def v(X, T=T):
        return membrane.front(X - c * T)

    u, rate, bend = v(X) / 0.1, slope(lambda T: v(X, T), T) / tau, curvature(v, X) / length**2
    return constants(cable) | {
        **{"X": X, "T": T, "s": s, "c": c, "u": u, "v": v(X), "v_1": 0.1 / s, "v_2": 0.1},
        **{"u'": slope(v, X) / 0.1, "u''": curvature(v, X) / 0.1, r"\theta": c * length / tau},
        "k": -slope(v, X) / 0.1 / (u * (1 - u)),
        r"J_\mathrm{ion}": membrane.current(v(X)),
        **{rf"\frac{{\partial {name}}}{{\partial t}}": rate for name in "vV"},
        **{rf"\frac{{\partial^2 {name}}}{{\partial x^2}}": bend for name in "vV"},
    }


@world_of("hh-current", "gate")
def gates_on_the_move(draw):
    V, t = draw(-0.06, -0.02), np.arange(2001) * 0.1 * us
    trace = np.r_[-0.065, np.full(2000, V)]
    history = WARM.gates(t, trace)
    (m, h, n), (alpha, beta) = history[:, 1000], WARM.rates(V)
    return {
        **{"V": V, "m": m, "h": h, "n": n, r"\alpha_n": alpha[2], r"\beta_n": beta[2]},
        r"\frac{dn}{dt}": np.dot([1, -8, 0, 8, -1], history[2, 998:1003]) / (12 * t[1]),
        r"J_\mathrm{ion}": WARM.currents(V, [m, h, n]).sum(),
        **{r"\bar g_\mathrm{Na}": 1200, r"\bar g_\mathrm{K}": 360, r"g_\mathrm{leak}": 3},
        **{r"E_\mathrm{Na}": 0.05, r"E_\mathrm{K}": -0.077, r"E_\mathrm{leak}": -0.054387},
    }


@world_of("gate-relaxes", "rates-from-clamp")
def clamped_gate(draw):
    """The steady value and the time constant are read from a record, as in the experiment."""
    V, t = draw(-50, 20) * mV, np.arange(5) * draw(0.2, 0.5) * ms
    n = COLD.gates(t, [COLD.rest, V, V, V, V])[2, 1:]
    first, second, _ = np.diff(n)
    alpha, beta = COLD.rates(V)
    return {
        **{"n": n[3], "n_0": n[0], "t": t[3], r"\alpha_n": alpha[2], r"\beta_n": beta[2]},
        **{r"n_\infty": n[0] + first / (1 - second / first), "t_n": t[1] / np.log(first / second)},
    }


def open_conductances(gates):
    m, h, n = gates
    return np.array([WARM.g_Na * m**3 * h, WARM.g_K * n**4])


def steady_current(V):
    return WARM.currents(V, WARM.steady_gates(V)).sum(axis=0)


def early_current(V):
    return WARM.currents(V, [WARM.steady_gates(V)[0], *WARM.steady_gates(WARM.rest)[1:]]).sum()


def steady_membrane(V):
    gates = WARM.steady_gates(V)
    sodium, potassium = (
        slope(lambda V, ion=ion: open_conductances(WARM.steady_gates(V))[ion], V, 10 * mV)
        for ion in (0, 1)
    )
    return {
        **{"V": V, r"E_\mathrm{Na}": WARM.E_Na, r"E_\mathrm{K}": WARM.E_K},
        **{r"\frac{dg_\mathrm{Na}}{dV}": sodium, r"\frac{dg_\mathrm{K}}{dV}": potassium},
        r"g_\mathrm{chord}": slope(lambda V: WARM.currents(V, gates).sum(), V, 10 * mV),
        r"g_\mathrm{slope}": slope(steady_current, V, 10 * mV),
    }


@world_of("slope-conductance")
def near_rest(draw):
    return steady_membrane(draw(-70, -60) * mV)


@world_of("hh-rates")
def rates(draw):
    V = draw(-90, 40)
    both = zip(("alpha", "beta"), squid.HodgkinHuxley().rates(V * mV), strict=True)
    return {"V": V} | {
        rf"\{name}_{gate}": rate * ms
        for name, row in both
        for gate, rate in zip("mhn", row, strict=True)
    }


def spike(membrane=WARM, shock=12 * uA, times=(0,), sections=800, dt=2.5 * us, duration=6 * ms):
    inputs = [Current(0, Pulse(shock, t, 0.2 * ms)) for t in times]
    return simulate(
        Fibre(8 * cm, 238 * um, membrane, sections), duration, dt, inputs=inputs, record=[5 * cm]
    )


@world_of("foot")
def foot(draw):
    """The leak that the formula neglects is 6% of the current in the foot."""
    run = spike()
    low, high = np.interp([0.2 * mV, 1 * mV], np.maximum.accumulate(run.V[0] - run.V[0, 0]), run.t)
    sizes = {"a": 238 * um, "R_i": WARM.Ri, "C_m": WARM.Cm, r"\theta": squid.conduction_velocity()}
    return sizes | {"t_f": (high - low) / np.log(5), "approximation": 0.08}


def clamp(V):
    """The gates for 10 ms after a step from rest."""
    return COLD.gates(np.arange(501) * 20 * us, np.r_[COLD.rest, np.full(500, V)])


def patch_fires(rise):
    def change(_, state):
        (alpha, beta), gates = WARM.rates(state[0]), state[1:]
        charging = -WARM.currents(state[0], gates).sum() / WARM.Cm
        return [charging, *(alpha * (1 - gates) - beta * gates)]

    start = [WARM.rest + rise, *WARM.steady_gates(WARM.rest)]
    return solve_ivp(change, (0, 5 * ms), start, rtol=1e-5, atol=1e-8).y[0].max() > 0


def numbers():
    yield from numbers_of_the_batteries()
    yield from numbers_of_the_gates()
    yield from numbers_of_the_resting_axon()
    yield from numbers_of_the_spike()


def numbers_of_the_batteries():
    length = SQUID.space_constant
    yield r"= {} mm and $\tau$ = {} ms", length / mm, SQUID.time_constant / ms
    yield r"of {} mm, and a time constant $\tau$ of {} ms", length / mm, SQUID.time_constant / ms
    yield "about {} m/s. That", length / SQUID.time_constant
    yield "which is {} m/s", length / SQUID.time_constant
    yield "or {} m/s. So", step.limiting_speed(SQUID)
    yield "or {} m/s. . .", step.limiting_speed(SQUID)
    yield "centimetres is {} space constants", 10 * cm / length
    yield "10 cm is {} space constants", 10 * cm / length
    arrives = 100 * mV * np.exp(-10 * cm / length) / uV
    yield "steady 100 mV would arrive as {} µV", arrives
    yield "so 100 mV would arrive as {} µV", arrives

    thermal, E_Na, E_K = (nernst(*pair) / mV for pair in [(np.e, 1), (440, 50), (20, 400)])
    yield "At {} °C the factor before the logarithm is {} mV", WARM.celsius, thermal
    yield r"At {} °C, $k_B T_\mathrm{abs}/e_0$ is {} mV", WARM.celsius, thermal
    yield "| 440 mM | 50 mM | {} mV", E_Na
    yield "| 20 mM | 400 mM | {} mV", E_K
    yield r"{Na}$ = **{} mV", E_Na
    yield r"{K}$ = **{} mV", E_K
    yield r"{Na}$ = {} mV and $E_\mathrm{K}$ = {} mV", E_Na, E_K
    yield "logarithms are {} and {}.", E_Na / thermal, E_K / thermal

    ratio = brentq(lambda g: squid.resting_potential(1, g, **BATTERIES) + 65 * mV, 1, 20)
    pumped, chord = (
        f(1, ratio, **BATTERIES) / mV for f in (squid.resting_potential, squid.chord_potential)
    )
    opened = squid.chord_potential(ratio, 1, **BATTERIES) / mV
    yield "needs a potassium conductance {} times", ratio
    yield "conductance is {} times", ratio
    yield "accounts for {} mV", chord - pumped
    yield "It gives {} mV, about", opened
    yield "Potassium ahead by {} to 1 gives {} mV", ratio, chord
    yield "Sodium ahead by {} to 1 gives {} mV", ratio, opened
    yield "by {} to 1 now gives **{} mV", ratio, pumped
    yield "swings the voltage by {} mV", round(opened - chord, -1)
    yield "from {} mV to {} mV. The axon", pumped, chord

    doubled = nernst(40, 400) / mV
    moved = squid.resting_potential(1, ratio, 55 * mV, (doubled - E_K - 75) * mV) / mV - pumped
    yield "rises by {} mV, to about {} mV", doubled - E_K, doubled
    yield "battery rises by {} mV", doubled - E_K
    yield "so the resting potential rises by {} mV. In", moved
    yield "weight is {} out of {}, so the resting potential rises by {} mV", 24, 26, moved

    speed = squid.Bistable(SQUID.passive, 20 * mV, 100 * mV).front_speed(SQUID.radius)
    yield r"$c$ is {}, and $\theta$ is **{} m/s", speed * SQUID.time_constant / length, speed


def numbers_of_the_gates():
    brackets = np.array([(-70, -64), (-64, -50), (0, 60)]) * mV
    zeros = [brentq(early_current, *bracket) / mV for bracket in brackets]
    yield "zeros, at {}, {} and {} mV", *zeros
    yield "zeros: {}, {} and {} mV", *zeros
    least = next(rise for rise in range(5, 12) if patch_fires(rise * mV))
    yield "equations at {} °C", WARM.celsius
    yield "between {} and {} mV to fire", least - 1, least
    for depolarisation in (88, 100, 109):
        fitted = COLD.rates((depolarisation - 65) * mV)[1][1] * ms
        yield "is {} times the fitted value", 1.5 / fitted
    settled, (alpha, beta) = COLD.steady_gates(-25 * mV)[2], np.array(COLD.rates(-25 * mV))[:, 2]
    answers = settled, alpha * ms, beta * ms
    yield "is {}. The opening rate is {} per ms, and the closing rate is {} per", *answers
    yield "gate is {}. It opens at {} per ms and shuts at {} per", *answers


def resting_lengths():
    """The space constants with the gates frozen, and with the gates working."""
    symbols = steady_membrane(WARM.rest)
    return [
        Cable(Passive(1 / symbols[g], WARM.Ri, WARM.Cm), 238 * um).space_constant
        for g in (r"g_\mathrm{chord}", r"g_\mathrm{slope}")
    ]


def numbers_of_the_resting_axon():
    symbols, (frozen, working) = steady_membrane(WARM.rest), np.array(resting_lengths()) / mm
    chord, steep = (symbols[rf"g_\mathrm{{{g}}}"] / PER_AREA for g in ("chord", "slope"))
    potassium = symbols[r"\frac{dg_\mathrm{K}}{dV}"] * (WARM.rest - WARM.E_K) / PER_AREA
    sodium = symbols[r"\frac{dg_\mathrm{Na}}{dV}"] * (WARM.rest - WARM.E_Na) / PER_AREA
    yield "It is {} mS/cm², and gives a space constant of {} mm", chord, frozen
    yield r"It is {} mS/cm², and $\lambda$ is **{} mm", chord, frozen
    yield r"That is {} mS/cm², and $\lambda$ is **{} mm", steep, working
    yield "term is {} mS/cm². The sodium term is {} mS/cm², and", potassium, sodium
    yield "term is {} mS/cm². The sodium term is {} mS/cm². Then", potassium, sodium
    yield "slope conductance is {} mS", steep
    yield "decays with a space constant of {} mm", working
    yield "space constant is {} mm with", frozen
    yield "take {} mm with the gates frozen or {} mm", frozen, working


def numbers_of_the_spike():
    yield "and {} mV, slightly", WARM.E_leak / mV
    yield "$R_i$ = {} Ω·cm, and {} °C", WARM.Ri * 100, WARM.celsius
    yield "$R_i$ = {} Ω·cm and $C_m$ = {} µF", WARM.Ri * 100, WARM.Cm / (uF / cm**2)
    conductances = np.array([WARM.g_Na, WARM.g_K, WARM.g_leak]) / (mS / cm**2)
    yield "are {}, {} and {} mS", *conductances

    def fired(**options):
        V = spike(sections=240, dt=10 * us, **options).V[0]
        return np.count_nonzero(np.diff(1 * (V > -20 * mV)) > 0)

    shocks = np.arange(3.4, 3.8, 0.02)
    yield "near {} µA", next(shock for shock in shocks if fired(shock=shock * uA))
    gaps = [gap for gap in (1, 2, 3, 4) if fired(times=(0, gap * ms), duration=10 * ms) == 2]
    yield "comes {} ms after the first, and succeeds after {} ms", gaps[0] - 1, gaps[0]

    run, speed = spike(), squid.conduction_velocity()
    yield "peak is {} mV and the speed {} m/s", run.V.max() / mV, speed
    yield ("got 18.8 m/s, and the axon itself gave 21.2 m/s",)
    yield ("computed a speed of 18.8 m/s, and measured 21.2 m/s",)
    yield "**Answer.** {} m/s", squid.conduction_velocity(0.5 * um)
    yield "At {} °C it conducts at {} m/s", WARM.celsius, speed
    cold = spike(squid.HodgkinHuxley()).V.max() / mV, squid.conduction_velocity(celsius=6.3)
    yield "peaks at {} mV and travels at {} m/s", *cold
    yield (
        "greatest near {} °C",
        max((26, 28, 30, 32), key=lambda c: squid.conduction_velocity(celsius=c)),
    )

    foot_time = 238 * um / (2 * WARM.Ri * WARM.Cm * speed**2)
    yield "This is {} ms, and the length is {} mm", foot_time / ms, foot_time * speed / mm
    at_rest = resting_lengths()[0]
    yield "between {} and {} mm", *(np.log(6) * np.array([foot_time * speed, at_rest]) / mm)
    # The count goes as the fourth power of the speed, so 0.1% would not give its three digits.
    radius = 238 * um * (100 / wave_speed(WARM.celsius, near=speed)) ** 2
    yield "to {} mm. About {} thousand", radius / mm, (radius / (10 * um)) ** 2 / 1000
    sodium = WARM.currents(run.V[0], WARM.gates(run.t, run.V[0]))[0]
    entered = -np.trapezoid(sodium - sodium[0], run.t)
    yield "enters is {} nC", entered / (nC / cm**2)
    least = WARM.Cm * (run.V.max() - WARM.rest)
    yield "or {} nC/cm². The sodium", least / (nC / cm**2)
    yield "or {} times as much", entered / least

    def crosses(gap):
        blocked = squid.HodgkinHuxley(
            celsius=18.5, g_Na=lambda x: 1200.0 * (abs(x - 3 * cm) > gap / 2)
        )
        return fired(membrane=blocked)

    longest = max(gap for gap in (4, 5, 6) if crosses(gap * mm))
    yield "crosses {} mm, with a delay, and fails at {} mm", longest, longest + 1


def shocked(shock, membrane=WARM, sites=(0,)):
    """As in the explorers, at the electrode and at 4 and 6 cm."""
    inputs = [Current(site, Pulse(shock * uA, 0, 0.2 * ms)) for site in sites]
    axon, places = Fibre(8 * cm, 238 * um, membrane, 240), [0, 4 * cm, 6 * cm]
    return simulate(axon, 7 * ms, 10 * us, inputs=inputs, record=places)


def claims():
    yield from claims_of_the_membrane()
    yield from claims_of_the_spike()


def claims_of_the_membrane():
    steps = np.array([-55, -45, -35, -25, -10, 0, 20, 35, 50]) * mV
    records = [clamp(V) for V in steps]
    g_Na, g_K = np.transpose([open_conductances(gates) for gates in records], (1, 0, 2))
    J_Na, J_K = (g * (steps[:, None] - E) for g, E in [(g_Na, COLD.E_Na), (g_K, COLD.E_K)])
    yield "but then falls although the voltage is held", all(g_Na[:, -1] < 0.75 * g_Na.max(axis=1))
    yield "rises after a delay, and stays up", np.all(np.diff(g_K) > 0)
    yield "opens more sodium channels", all(np.diff(g_Na.max(axis=1)) > 0)
    yield "always drives more potassium current", np.all(np.diff(J_K[:, 1:], axis=0) > 0)
    yield "the sodium current shrinks again", all(np.diff(J_Na.min(axis=1))[-3:] > 0)
    yield "yet drives no sodium current", g_Na[-1].max() > 300 and np.allclose(J_Na[-1], 0)

    V = np.linspace(-100, 50, 301) * mV
    over_range, at_rest = (sum(COLD.rates(V)) for V in (V, COLD.rest))
    yield "several times faster than the others", np.all(over_range[0] > 3 * over_range[1:])
    yield "at rest over twenty times", all(at_rest[0] > 20 * at_rest[1:])
    yield "the current has only one zero", all(np.diff(steady_current(V)) > 0)

    places, weak = [0, 1 * cm], [Current(0, 0.0005 * uA)]
    axon = Fibre(8 * cm, 238 * um, WARM, 400)
    held = simulate(axon, 40 * ms, 50 * us, inputs=weak, record=places).V
    near, far = held[:, -1] - held[:, 0]
    simulated = 1 * cm / np.log(near / far)
    yield "a small steady signal decays", np.isclose(simulated, resting_lengths()[1], rtol=2e-3)


def claims_of_the_spike():
    runs = {shock: shocked(shock) for shock in (1.5, 3, 3.5, 3.55, 3.6, 6, 8, 12)}
    rises = {shock: (run.V[1].max() - WARM.rest) / mV for shock, run in runs.items()}
    delays = [runs[shock].V[1].argmax() for shock in (3.6, 6, 8, 12)]
    yield "The two weaker shocks die out", max(rises[1.5], rises[3]) < 0.1
    yield "it reaches 4 cm with the same height", abs(rises[12] - rises[6]) < 0.5
    yield "a whole spike or none", all(rise < 0.1 or 90 < rise < 91 for rise in rises.values())
    yield "The boundary is near", rises[3.5] < 0.1 and rises[3.6] > 90
    yield "only the delay is graded", all(np.diff(delays) < 0)
    fails_from = runs[3.55].V[0].max() - WARM.rest
    yield "a short stretch must be raised higher", rises[3.55] < 0.1 and patch_fires(fails_from / 2)

    meeting = shocked(12, sites=(0, 8 * cm))
    yield "They annihilate", meeting.V[:, meeting.t > 3.5 * ms].max() < -60 * mV

    run = spike()
    V, in_foot = (
        run.V[0],
        slice(*np.searchsorted(np.maximum.accumulate(run.V[0]), [-0.064, -0.055])),
    )
    ionic, charging = WARM.currents(V, WARM.gates(run.t, V)).sum(axis=0), np.gradient(V, run.t)
    yield "almost all capacitive", all(abs(ionic[in_foot]) < 0.1 * WARM.Cm * charging[in_foot])
    yield "The spike is about 90 mV high", round((V.max() - WARM.rest) / mV, -1) == 90

    warmed = [shocked(20, squid.HodgkinHuxley(celsius=c)) for c in (6.3, 18.5, 30, 33, 34)]
    peaks = [run.V[2].max() for run in warmed]
    yield "gets briefer and smaller", all(np.diff(peaks) < 0)
    yield "Between 33 and 34 °C", peaks[3] > -40 * mV and peaks[4] < -64 * mV
