import functools
import io
import struct
import sys
import warnings

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from cablelib import UnitWarning
from cablelib.electrode import Sweeps, read_sweeps
from cablelib.units import ms, mV, pA
from tests.examples import reference

pytestmark = pytest.mark.filterwarnings("error::UserWarning")

T, V, AMPERES = (
    np.array([0, 0.5, 1]) * ms,
    np.array([-65, -66.5, -67.25]) * mV,
    [0, -50 * pA, -50 * pA],
)
ROWS = "0,-65\n0.5,-66.5\n1,-67.25\n"
PLAIN = "time (ms),Vm (mV)\n" + ROWS
ATF = (
    'ATF\t1.0\n3\t5\n"AcquisitionMode=Episodic Stimulation"\n"SignalsExported=IN 0,IN 1"\n'
    '"Signals="\t"IN 0"\t"IN 1"\t"IN 0"\t"IN 1"\n'
    '"Time (s)"\t"Trace #1 (mV)"\t"Trace #1 (mV)"\t"Trace #2 (mV)"\t"Trace #2 (mV)"\n'
    "0\t1\t2\t3\t4\n1e-4\t5\t6\t7\t8\n"
)


def read(text, **options):
    return read_sweeps(io.BytesIO(text.encode() if isinstance(text, str) else text), **options)


def close(found, wanted):
    return np.shape(found) == np.shape(wanted) and np.allclose(found, wanted, rtol=1e-9, atol=0)


@pytest.mark.parametrize(
    "text",
    [
        PLAIN,
        *(f"{heading}\n{ROWS}" for heading in ("t/ms,V/mV", "time_ms,voltage_mV", "ms,mV")),
        *(f"{heading}\n{ROWS}" for heading in ("T [MS],V [MV]", "t,V\nms,mV", "t,V\n(ms),(mV)")),
        "Time in msec,Sweep 1 millivolts\n" + ROWS,
        "time (ms),-100 pA (mV)\n" + ROWS,
        "Cell 3, 21 °C\n2024\n,\n" + PLAIN + ",\n\n",
        "sep=;\nt (ms);V (mV);\n0;-65;\n0,5;-66,5;\n1;−67,25;\n",
        '"t (ms)","V (mV)"\n"0","-65"\n"0,5","-66,5"\n"1","-67,25"\n',
        "# time (ms) membrane potential (mV)\n0 -65\n5e-1 -6.65E1\n# a remark\n1 -67.25",
        "t_ms V_mV\n0,0 -65,0\n0,5 -66,5\n1,0 -67,25\n",
        "t (µs)\tV (µV)\n0\t-65,000.0\n500\t-66,500.0\n1,000\t-67,250.0\n",
        "t (us);V (uV)\n0;-65.000,0\n500;-66.500,0\n1.000;-67.250,0\n",
        "voltage_V, time_s\n-.065, 0\n-.0665, .0005\n-.06725, .001\n",
        ",t (ms),V (mV)\n0,0,-65\n1,0.5,-66.5\n2,1,-67.25\n",
        '"t_ms" "V_mV"\n"1" 0 -65\n"2" 0.5 -66.5\n"3" 1 -67.25\n',
        "cell,t (ms),V (mV),drug\n" + "".join(f"c1,{row},no drug\n" for row in ROWS.split()),
        "t (ms),V (mV),remarks\n" + ROWS.replace("\n", ",\n"),
        "".join(f",{line}\n" for line in PLAIN.splitlines()),
    ],
)
def test_one_sweep_however_it_was_saved(text):
    sweeps = read(text)
    assert close(sweeps.t, T) and close(sweeps.V, [V]) and sweeps.I is None


def test_a_path_or_a_file_of_either_kind(tmp_path):
    (path := tmp_path / "cell.abf").write_text(PLAIN, encoding="utf-16")
    for source in (path, str(path), io.StringIO(PLAIN)):
        assert close(read_sweeps(source).V, [V])
    with path.open(encoding="utf-8") as file, pytest.raises(ValueError, match="cell.abf.*binary"):
        read_sweeps(file)
    with pytest.raises(FileNotFoundError):
        read_sweeps(tmp_path / "absent.csv")
    with pytest.raises(TypeError, match="path must be"):
        read_sweeps(PLAIN.encode())


@pytest.mark.parametrize(
    ("heading", "rows", "options"),
    [
        ("t_ms,V1_mV,I1_pA,V2_mV,I2_pA", ["{t},{a},{i},{b},{i}"], {}),
        ("t_ms,I_pA,V1_mV,V2_mV", ["{t},{i},{a},{b}"], {}),
        ("t_ms,V_mV,I_pA,t_ms,V_mV,I_pA", ["{t},{a},{i},{t},{b},{i}"], {}),
        ("sweep,t_ms,V_mV,I_pA", ["1,{t},{a},{i}", "2,{t},{b},{i}"], {}),
        ("t_ms,V_mV,I_pA", ["{t},{a},{i}", "heading", "{t},{b},{i}"], {}),
        ("", ["{t},{a},{i},{b},{i}"], {"units": ("ms", "mV", "pA")}),
        (
            "t (s),x,a,b,c,d",
            ["{t},7,{a},{b},{i},{i}"],
            {"units": ("ms", None, "mV", "mV", "pA", "pA")},
        ),
        ("", ["{a},{i},{b},{i}"], {"units": "mV pA", "interval": 0.5 * ms}),
    ],
)
def test_sweeps_side_by_side_or_one_below_another(heading, rows, options):
    lines = [heading]
    for row in rows:
        samples = zip(T / ms, V / mV, np.divide(AMPERES, pA), strict=True)
        block = [row.format(t=t, a=v, b=2 * v, i=i) for t, v, i in samples]
        lines += [heading] if row == "heading" else block
    sweeps = read("\n".join(lines), **options)
    assert close(sweeps.t, T) and close(sweeps.V, [V, 2 * V]) and close(sweeps.I, [AMPERES] * 2)


def test_a_lone_column_with_decimal_commas_is_not_two_sweeps():
    sweeps = read("-65,5\n20,25\n-70,0\n", units=["mV"], interval=1 * ms)
    assert close(sweeps.V / mV, [[-65.5, 20.25, -70]])


def test_rounded_times_give_way_to_the_interval():
    text = "t (ms),V (mV)\n0.0,1\n0.0,2\n0.1,3\n"
    with pytest.raises(ValueError, match="line 3 repeats.*pass interval"):
        read(text)
    assert close(read(text, interval=0.04 * ms).t / ms, [0, 0.04, 0.08])


def test_two_signals_of_an_axon_text_file_are_not_taken_for_sweeps():
    assert close(read(ATF).V / mV, [[1, 5], [3, 7]])
    assert close(read(ATF, channel=1).V / mV, [[2, 6], [4, 8]])
    with pytest.raises(ValueError, match="0 is 'IN 0', 1 is 'IN 1'"):
        read(ATF, channel=2)


@pytest.mark.parametrize(
    "heading",
    ["", "t,V", "time,Vm (mV)", "a title"]
    + [f"t (ms),{name}" for name in ("V", "-100 pA", "step (50 pA)", "cell A", "I_Na", "i_na")]
    + [f"t (ms),{name}" for name in ("dV/dt (mV/ms)", "slope mV/ms", "g (mS)", "V (10 mV)")],
)
def test_units_are_asked_for_and_never_guessed(heading):
    with pytest.raises(ValueError, match="pass units"):
        read(f"{heading}\n{ROWS}")
    assert close(read(f"{heading}\n{ROWS}", units=("ms", "mV")).V, [V])


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("", {}, "no samples"),
        ("<html>\n<p>Not found</p>", {}, "not a recording"),
        ("t (ms),V (mV)\n0,-65", {}, "2 or more"),
        (b"\x89HDF\r\n\x1a\n\0", {}, "NWB.*CSV"),
        (b"PK\x03\x04", {}, "workbook"),
        (bytes(range(256)), {}, "not text"),
        ("V (mV)\n-65\n-66", {}, "pass interval"),
        (PLAIN + "1.5,oops\n2,-68", {}, 'line 5: "oops" is not a number'),
        (PLAIN + "1.5,\n2,-68", {}, "line 5 has no finite value in column 2"),
        (PLAIN + "#REF!,-68\n2,-69", {}, "line 5.*not a number"),
        (PLAIN + "1.5,inf", {}, "line 5 has no finite value"),
        (PLAIN + "1.5,-68,3", {}, "line 5 has 3 values"),
        (PLAIN + "0.7,-68", {}, "goes back at line 5"),
        ("t (ms),V (mV)\n0,0,-65,1\n0,5,-66,2", {}, "commas are both"),
        ("0,00,-65,1\n0,05,-66,2", {"units": ("ms", "mV")}, "commas are both"),
        ("t (ms);V (mV)\n0;-65,5\n0.5;-66", {}, "one kind of decimal point"),
        ("t_ms,Vm_mV,command_mV,I_pA\n0,1,2,3\n1,1,2,3", {}, "do not pair"),
        ("t_ms,V_mV,t_ms,V_mV\n0,1,0,1\n1,1,2,1", {}, "columns of time disagree"),
        (PLAIN, {"units": ("ms", "mV", "pA")}, "2 columns"),
        (PLAIN, {"units": ("ms", "furlongs")}, "units must be"),
        (PLAIN, {"channel": 0}, "names no channels"),
        (PLAIN, {"channel": -1}, "channel must be"),
        (PLAIN, {"interval": 0}, "interval must be"),
    ],
)
def test_a_refusal_names_its_cause(text, options, message):
    with pytest.raises(ValueError, match=message):
        read(text, **options)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (PLAIN + "mean,-66.25", "from line 5 on is left out"),
        ("t_ms,V_mV\nn/a,-64\n" + ROWS, "line 2 is taken for a heading"),
        (PLAIN + "1.5,\n2,", "ends before line 5"),
        ("t_ms,V_mV,bath (°C)\n" + ROWS.replace("\n", ",32\n"), "column 3.*left out"),
    ],
)
def test_what_is_left_out_is_warned_of(text, message):
    with pytest.warns(UserWarning, match=message):
        assert close(read(text).V, [V])


@pytest.mark.parametrize("units", [("s", "mV"), ("ms", "V"), ("ms", "A")])
def test_a_label_that_no_cell_could_bear_out(units):
    with pytest.warns(UnitWarning, match="Check its units"):
        read(ROWS, units=units)


def test_a_file_over_the_limit(monkeypatch):
    monkeypatch.setattr("cablelib.electrode._sweeps._MOST_BYTES", len(PLAIN) - 1)
    with pytest.raises(ValueError, match="larger than the limit"):
        read(PLAIN)


@pytest.mark.parametrize(
    "arrays", [(T,), (T[::-1], V), (T, V[1:]), (T, V, [V, V]), (T, V * np.nan), (T, [[V]])]
)
def test_sweeps_made_by_hand_are_checked(arrays):
    with pytest.raises(ValueError, match="^(t|V) "):
        Sweeps(*arrays)


@given(
    seed=st.integers(0, 1000),
    shape=st.tuples(st.integers(1, 4), st.integers(2, 70)),
    marks=st.sampled_from([",.", ";.", ";,", "\t.", "\t,", " .", " ,", "|."]),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"]),
    ending=st.sampled_from(["\n", "\r\n", "\r"]),
    title=st.sampled_from([[], ["Zelle für Müller; 3, links", ""], ["# 20 kHz"]]),
    quote=st.sampled_from(["", '"']),
    style=st.sampled_from([".3f", ".6e"]),
    second_row=st.booleans(),
)
def test_what_is_written_is_read_back(
    seed, shape, marks, encoding, ending, title, quote, style, second_row
):
    volts = np.random.default_rng(seed).integers(-90_000, 40_000, shape) / 1000
    times = 50.0 * np.arange(shape[1])
    names, units = ["time", *["Vm"] * len(volts)], ["µs", *["mV"] * len(volts)]
    headed = [f"{name} ({unit})" for name, unit in zip(names, units, strict=True)]
    rows = [names, units] if second_row else [headed]
    rows += [[f"{x:{style}}".replace(".", marks[1]) for x in row] for row in np.c_[times, volts.T]]
    lines = title + [marks[0].join(quote + cell + quote for cell in row) for row in rows]
    sweeps = read(ending.join(lines).encode(encoding))
    assert close(sweeps.t, times * 1e-6) and close(sweeps.V, volts * mV)


@settings(max_examples=300)
@given(
    text=st.sampled_from([PLAIN, ATF, PLAIN.replace(",", " ")]),
    edits=st.lists(
        st.tuples(st.floats(0, 1), st.integers(0, 9), st.text('09.,;-e\n\t "#(mV', max_size=4)),
        max_size=4,
    ),
    options=st.sampled_from([{}, {"units": ("ms", "mV")}, {"interval": 1e-4}]),
)
def test_damaged_text_is_read_or_refused_in_our_own_words(text, edits, options):
    for place, length, new in edits:
        at = int(place * len(text))
        text = text[:at] + new + text[at + length :]
    try:
        with warnings.catch_warnings(action="ignore", category=UserWarning):
            sweeps = read(text, **options)
    except ValueError as error:
        assert str(error).startswith("cannot read the file: ")
        assert not any(word in str(error) for word in ("array", "reshape", "broadcast", "zip"))
    else:
        assert (np.diff(sweeps.t) > 0).all()


@functools.cache
def axon(name):
    pytest.importorskip("neo")
    return reference(f"recordings/{name}.abf").read_bytes()


def patched(data, *changes):
    data = bytearray(data)
    for offset, form, value in changes:
        struct.pack_into("<" + form, data, offset, value)
    return bytes(data)


def section(data, number):
    """Where a section of an ABF 2 file begins: 0 is the protocol, 2 the outputs, 5 the epochs."""
    return 512 * struct.unpack_from("<I", data, 76 + 16 * number)[0]


@pytest.mark.parametrize(
    ("name", "count", "step", "start", "stop", "rest"),
    [
        ("18711001", 30, -100, 23.4, 323.4, -66.7),
        ("171116sh_0018", 17, -100, 146.85, 646.85, -62.5),
        ("190619B_0003", 10, -120, 1047.8, 2047.8, -65.7),
    ],
)
def test_current_clamp_from_both_versions_of_the_format(name, count, step, start, stop, rest):
    """The resting potentials are eFEL's, from the last tenth of the time before the step."""
    sweeps = read(axon(name))
    t = sweeps.t / ms
    assert sweeps.V.shape == sweeps.I.shape == (count, len(t))
    assert t[1:][np.diff(sweeps.I[0]) != 0][:2] == pytest.approx([start, stop])
    assert sweeps.I[0].min() / pA == pytest.approx(step)
    assert sweeps.V[0, (t > 0.9 * start) & (t < start)].mean() / mV == pytest.approx(rest, abs=0.1)


def test_the_rebuilt_command_matches_the_amplifiers_own_monitor():
    """This file's second channel is its current, though labelled as a voltage."""
    data = axon("190619B_0003")
    command, monitor = read(data).I.ravel(), read(data, channel=1).V.ravel()
    assert np.corrcoef(command, monitor)[0, 1] > 0.9995
    assert np.abs(np.diff(monitor[:20_000])).argmax() == np.abs(np.diff(command[:20_000])).argmax()


def test_voltage_clamp_of_a_model_cell_gives_its_resistance():
    sweeps = read(axon("model_vc_step"))
    during, after = (sweeps.t > 0.1) & (sweeps.t < 0.2), sweeps.t > 0.3
    volts, amperes = (x[:, during].mean() - x[:, after].mean() for x in (sweeps.V, sweeps.I))
    assert volts / amperes == pytest.approx(512e6, rel=0.02)


def test_a_ramp_a_level_that_is_kept_and_an_output_that_is_off():
    data = axon("model_vc_step")
    ramp = read(patched(data, (section(data, 5) + 4, "h", 2))).V[0] / mV
    assert ramp[[155, 2155, 4155, 4156]] == pytest.approx([-70, -75, -80, -70])
    kept = read(patched(data, (section(data, 2) + 44, "h", 1))).V / mV
    assert kept[:2, [0, -1]].ravel() == pytest.approx([-70, -80, -80, -80])
    assert read(patched(data, (section(data, 2) + 40, "h", 0))).V is None


@pytest.mark.parametrize(
    ("number", "offset", "value", "reason"),
    [(5, 4, 3, "trains"), (2, 42, 2, "another file"), (0, 182, 1, "alternating")],
)
def test_a_command_that_cannot_be_rebuilt_is_left_out(number, offset, value, reason):
    data = axon("model_vc_step")
    with pytest.warns(UserWarning, match=f"{reason}.*give the step"):
        assert read(patched(data, (section(data, number) + offset, "h", value))).V is None


def test_a_user_list_in_the_older_format():
    with pytest.warns(UserWarning, match="user list"):
        assert read(patched(axon("190619B_0003"), (3360, "h", 1))).I is None


@pytest.mark.parametrize("name", ["model_vc_step", "190619B_0003"])
def test_axon_files_that_are_cut_short_or_misused(name):
    for length in (4, 600, 7000, 100_000):
        with pytest.raises(ValueError, match="damaged or cut short"):
            read(axon(name)[:length])
    with pytest.raises(ValueError, match="channel=5 .* 0 is 'IN ?0'"):
        read(axon(name), channel=5)
    with pytest.raises(ValueError, match="its own units"):
        read(axon(name), units=("ms", "mV"))


def test_without_neo_the_error_says_how_to_get_it(monkeypatch):
    monkeypatch.setitem(sys.modules, "neo.rawio", None)
    with pytest.raises(ImportError, match="pip install neo"):
        read(b"ABF2" + bytes(600))


def test_columns_with_unlike_names_are_not_taken_for_sweeps_in_silence():
    text = "t (ms),mean (mV),SD (mV)\n0,-65,0.1\n0.5,-66,0.2\n"
    with pytest.warns(UserWarning, match=r"'mean \(mV\)' and 'SD \(mV\)' are taken for sweeps"):
        assert len(read(text).V) == 2
    assert close(read(text, units=("ms", "mV", None)).V, [[-65 * mV, -66 * mV]])
