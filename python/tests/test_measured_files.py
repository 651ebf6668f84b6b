# SPDX-License-Identifier: GPL-3.0-or-later
"""Channel files in every format, as people save them."""

import io
import re
import zipfile

import numpy as np
import pytest
import scipy.io
from channel_files import reader, saved
from hypothesis import given, settings
from hypothesis import strategies as st

from gnuradio.uwbstc import read_channel_file
from gnuradio.uwbstc._support.errors import BadFileError

DELAYS, GAINS = [0, 1.25e-9, 7.5e-9], [0.5, -1.5, 0.25]
CLEAN = "delay (ns),gain\n2.0,0.5\n3.25,-1.5\n9.5,0.25\n"
SAMPLES = np.array([[4, -2, 1, 0.5, 0.25], [3, 1, -1, 0.5, -0.5], [5, 2, 0.5, 1, 0.25]])

read = pytest.fixture(reader, scope="module")


def log(responses=2, channel=5):
    """A log whose responses have a path at sample 100 and an echo at 104."""
    random = np.random.default_rng(1)
    lines = ["File:a.log, created by DecaRanging", f"Mode: 2, Chan {channel}, Code 9", ""]
    for _ in range(responses):
        samples = random.integers(-20, 21, (160, 2))
        samples[100], samples[104] = (3000, -4000), (0, 2000)
        lines += ["txdly 1 rxdly 1", "RX OK WInd(0090), HLP(0099.5000), PSC(0274)",
                  "Accum Len 160", *(f"{i}, {q}" for i, q in samples), ""]
    return "\r\n".join(lines)


@pytest.mark.parametrize("content", [
    CLEAN,
    *(CLEAN.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32")),
    CLEAN.replace("\n", "\r"),
    CLEAN.replace("\n", "\r\n,\r\n\r\n"),
    CLEAN.replace(",", ";").replace(".", ","),
    CLEAN.replace(",", "\t").replace(".", ","),
    CLEAN.replace(",", "   "),
    CLEAN.replace("-", "\u2212").upper(),
    "sep=,\nLab 2, Tuesday\nDistance,4.5\n\n" + CLEAN + "End of data\n",
    "# " + CLEAN,
    "Verz\u00f6gerung [\u00b5s];Wert\n0,002;0,5\n0,00325;-1,5\n0,0095;0,25\n".encode("cp1252"),
    '"Gain","DelayPs","note"\n"0,25",9500,wall\n"0,5",2000,\n"-1,5",3250,door\n',
    "tau,amplitude\nns,\n2,.5\n3.25,-1.5D0\n9.5,+2.5e-1",
    ",delay_ns,gain\n0,2,0.5\n1,3.25,-1.5\n2,9.5,0.25",
])
def test_every_spelling_of_a_csv_gives_the_same_rays(read, content):
    responses = read(content)
    np.testing.assert_allclose(responses.delays, [DELAYS])
    np.testing.assert_allclose(responses.gains, [GAINS])
    assert responses.digest() == read(CLEAN).digest()


def test_what_is_skipped_is_reported(read):
    report = " ".join(read("Title\ndelay_ns,h1,h2,note\n0,1,0,a\n\n1,2,0,b\nEnd").report())
    for part in ("2 lines of text: line 1, 6", "1 empty line", "1 column: note",
                 "1 response of all zeros: number 2"):
        assert part in report


def test_a_lone_response_is_said_to_give_no_diversity(read):
    assert "no diversity" in " ".join(read("delay_ns,h\n0,1\n1,-2").report())
    assert "no diversity" not in " ".join(read("delay_ns,h1,h2\n0,1,1\n1,-2,3").report())


def test_a_label_column_parts_responses(read):
    responses = read("response,delay_ns,gain\na,1,1\nb,5,3\nA,2,2\nTotal,8,6\n")
    assert "'a' (2 rows), 'b' (1 row)" in " ".join(responses.report())
    assert [list(gains) for gains in responses.gains] == [[1, 2], [3]]


@pytest.mark.parametrize("content, options", [
    ("re,im\n3,4\n0,-1\n", {}),
    ("Q;I\n4;3\n-1;0\n", {}),
    ("3, 4\n0, -1\n", {"layout": "iq"}),
    ("(3+4j)\n(0-1j)\n", {}),
    ("3 + 4i,-1i\n", {}),
    ("magnitude,phase (deg)\n5,53.130102354\n1,-90\n", {}),
    ("power_dB,phase_rad\n13.9794001,0.927295218\n0,-1.570796327\n", {}),
])
def test_complex_samples(read, content, options):
    responses = read(content, sample_rate=1e9, carrier=4e9, trim=False, **options)
    np.testing.assert_allclose(responses.gains, [[3 + 4j, -1j]], atol=1e-6)


def test_one_column_with_decimal_commas(read):
    responses = read("gain\n1,5\n0,25\n", sample_rate=1e9, trim=False)
    np.testing.assert_allclose(responses.gains, [[1.5, 0.25]])


@pytest.mark.parametrize("content", [
    saved(np.save, SAMPLES),
    saved(np.save, np.asfortranarray(SAMPLES.T).astype(">f4")),
    saved(np.savez_compressed, h=SAMPLES, fs=1e9),
    saved(np.savetxt, SAMPLES),
    saved(np.savetxt, SAMPLES.T, delimiter=",", header="a,b,c"),
    b"0,1,2\n" + saved(np.savetxt, SAMPLES.T, delimiter=","),
    saved(scipy.io.savemat, {"result": {"cir": SAMPLES.T, "fs": 1e9}, "note": "text"}),
    saved(np.savetxt, SAMPLES.T, delimiter=",", header="h1,h2,h3"),
    saved(np.savetxt, np.c_[[1, 0, 1], SAMPLES], delimiter=",",
          header="NLOS,CIR0,CIR1,CIR2,CIR3,CIR4"),
], ids=range(9))
def test_a_matrix_in_any_format_and_direction(read, content):
    np.testing.assert_allclose(read(content, sample_rate=1e9, trim=False).gains, SAMPLES)


def test_even_delays_are_samples_unless_they_are_said_to_be_rays(read):
    text = "time (ns),gain\n" + "".join(f"{n / 3:.3f},{(-0.8)**n}\n" for n in range(31))
    assert read(text).sample_rate == 3e9
    assert read(text, layout="rays").sample_rate is None


def test_the_padded_matrices_of_the_ieee_generator(read):
    content = saved(scipy.io.savemat, {"h": [[1, 3], [-2, 0], [1, 0]], "t0": [5, 9],
                                       "t": [[5, 9], [6.5, 0], [8, 0]], "np": [3, 1]})
    responses = read(content, variable="h", delay_unit="ns")
    assert [list(gains) for gains in responses.gains] == [[1, -2, 1], [3]]
    np.testing.assert_allclose(responses.delays[0], [0, 1.5e-9, 3e-9])


def test_a_log_gives_its_carrier_and_first_path(read):
    responses = read(log())
    assert (len(responses), responses.sample_rate, responses.carrier) == (2, 998.4e6, 6489.6e6)
    assert (responses.gains[0][1], responses.gains[0][-1]) == (3000 - 4000j, 2000j)
    assert responses.delays[0][1] == pytest.approx(0.5 / 998.4e6)
    assert read(log().lower().replace("\r\n", "\n\n").encode("utf-16")).digest() == (
        responses.digest())
    assert len(read(log() + "\0" + log().replace("Accum ", "\x1b[1mAccum\x1b[0m "))) == 4


def test_a_log_cut_anywhere_keeps_its_whole_responses(read):
    text = log(3)
    for end in range(text.rindex("RX OK"), len(text) - 1, 53):
        assert read(text[:end]).digest() == read(log(2)).digest()
    assert "1 broken response: line 334 (159 of 160 samples)" in " ".join(read(text[:-3]).report())


def test_a_log_gives_only_the_frames_that_were_received(read):
    failed = re.sub(r"RX OK.*", "RX E\0 WInd(0090), PSC(0341), STO(0001)", log(3))
    responses = read(failed + log() + failed.replace("RX E\0", "RX TO"))
    assert responses.digest() == read(log()).digest()
    assert "Skipped 6 failed receptions: line 6, " in " ".join(responses.report())
    with pytest.raises(ValueError, match="3 failed receptions, and no frame"):
        read(failed)


def npy_claiming(shape):
    return saved(np.lib.format.write_array_header_1_0,
                 {"descr": "<f8", "fortran_order": False, "shape": shape})


def zip_bomb():
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w") as archive:
        archive.writestr("h.npy", b"")
        archive.filelist[0].file_size = 1 << 30
    return stream.getvalue()


@pytest.mark.parametrize("content, options, message", [
    (b"", {}, "empty"),
    (b"1," * 200_000, {}, "line 1 has more than 131072 values"),
    (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", {}, "an image"),
    (bytes(range(256)), {}, "not CSV"),
    ("delay,gain\n0,1\n1,2\n", {}, "--channel-delay-unit"),
    (CLEAN, {"delay_unit": "ps"}, "is in ns"),
    (CLEAN.replace("-1.5", "-1.x"), {}, "line 3: '-1.x'"),
    (CLEAN.replace("0.5\n", "O.5\n"), {}, "line 2: 'O.5'"),
    (CLEAN.replace("2.0", "two"), {}, "line 2: 'two'"),
    (CLEAN.replace("-1.5", "nan"), {}, "line 3"),
    (CLEAN.replace("0.25", "inf"), {}, "line 4"),
    (CLEAN.replace("0.25", "1e999"), {}, "line 4"),
    (CLEAN.replace("-1.5", "(1.5)"), {}, "line 3: '(1.5)'"),
    (CLEAN.replace("2.0", "#DIV/0!"), {}, "line 2: '#DIV/0!'"),
    ("nan,1\n1,2\n2,3\n", {"delay_unit": "ns"}, "line 1"),
    ("NaN\n1\n2\n", {"sample_rate": 1e9}, "line 1"),
    (CLEAN[:-6], {}, "line 4"),
    (CLEAN + CLEAN, {}, "line 5"),
    (CLEAN.replace("-1.5", "-1,5"), {}, "line 3 has 3 values"),
    ("delay_ps;gain\n0;2\n1,250;1\n", {}, "line 3: the comma in '1,250'"),
    ("delay_ns,power_db\n0,0\n1,-3\n", {}, "has no sign"),
    ("n,gain\n0,1\n1,2\n3,1\n", {"sample_rate": 1e9}, "line 4: column 'n'"),
    ("1\n2\n", {}, "--channel-rate"),
    ("1\nx\n2\n", {"sample_rate": 1e9}, "line 2"),
    ("1\n2\n-inf\n", {"sample_rate": 1e9}, "line 3"),
    ("1+1j\n2\n", {"sample_rate": 1e9}, "--channel-carrier"),
    ("3,1\n2,1\n1,0\n", {"sample_rate": 1e9}, "two columns are ambiguous"),
    ("0\n0\n", {"sample_rate": 1e9}, "all zero"),
    (saved(np.save, np.ones((4, 4))), {"sample_rate": 1e9}, "--channel-layout"),
    (saved(np.save, np.array([{}]), allow_pickle=True), {}, "pickle"),
    (npy_claiming((10**12,)), {}, "ends before"),
    (npy_claiming((2**23 + 1,)).replace(b"<f8", b"|i1") + bytes(2**23 + 1), {}, "at most"),
    (npy_claiming((100,)), {}, "ends before"),
    (zip_bomb(), {}, "unpacks to more"),
    (saved(np.savez, a=SAMPLES, b=SAMPLES), {}, "--channel-variable"),
    (saved(np.savez, a=SAMPLES), {"variable": "h"}, "the file has a"),
    (b"MATLAB 7.3 MAT-file" + bytes(600), {}, "damaged"),
    (saved(scipy.io.savemat, {"h": SAMPLES})[:200], {}, "damaged"),
    (log(), {"carrier": 4e9}, "the file says 6.4896e+09"),
    (log(channel=6), {}, "line 2 names channel 6"),
    (log(channel=2) + log(), {}, "different channels"),
    (log()[60:], {}, "--channel-carrier"),
    (log()[:400], {}, "no whole response: line 6"),
], ids=lambda value: value if isinstance(value, str) and len(value) < 30 else "")
def test_a_refusal_names_the_place_and_the_cause(read, content, options, message):
    with pytest.raises(ValueError, match=re.escape(message)):
        read(content, **options)


def test_a_file_past_the_limit_is_refused(tmp_path):
    with open(tmp_path / "large.csv", "wb") as file:
        file.truncate((64 << 20) + 1)
    with pytest.raises(ValueError, match="limit of 64 MiB"):
        read_channel_file(tmp_path / "large.csv")


@settings(derandomize=True, deadline=None, database=None, max_examples=100)
@given(st.lists(st.floats(1e-9, 1e9) | st.floats(-1e9, -1e-9), min_size=1, max_size=12),
       st.sampled_from([",.", ";.", ";,", "\t,", " .", " ,", "|."]),
       st.sampled_from(["utf-8", "utf-8-sig", "utf-16"]), st.sampled_from(["\n", "\r\n", "\n\n"]))
def test_any_gains_survive_any_dialect(read, gains, marks, encoding, line_end):
    rows = [f"delay_ns{marks[0]}gain", *(f"{n:.1f}_{gain!r}".replace(".", marks[1]).replace(
        "_", marks[0]) for n, gain in enumerate(gains))]
    assert list(read(line_end.join(rows).encode(encoding), values="signed").gains[0]) == gains


@pytest.mark.filterwarnings("error", "ignore::UserWarning")
@settings(derandomize=True, deadline=None, database=None, max_examples=300)
@given(st.sampled_from([CLEAN.encode(), b"n;re;im\n0;1,5;2\n1;3;4\n", b"1 2 3\n4 5 6\n",
                        log(1).encode(), saved(np.save, SAMPLES), saved(np.savez, h=SAMPLES)]),
       st.lists(st.tuples(st.integers(0, 400), st.integers(0, 3), st.binary(max_size=2)
                          | st.text("0123456789e-+.,;j\n\"", max_size=4).map(str.encode)),
                min_size=1, max_size=4))
def test_damage_gives_finite_gains_or_a_clear_error(read, content, edits):
    for place, length, replacement in edits:
        place %= len(content) + 1
        content = content[:place] + replacement + content[place + length:]
    try:
        responses = read(content, sample_rate=998.4e6, carrier=6489.6e6)
    except ValueError as error:
        assert type(error.__cause__) in (ValueError, BadFileError)
        return
    assert all(np.isfinite(gains).all() and gains.any() for gains in responses.normalised_gains())
