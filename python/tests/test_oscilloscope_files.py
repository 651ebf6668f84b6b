# SPDX-License-Identifier: GPL-3.0-or-later
"""Oscilloscopes' own binaries give the right volts at the right rate, or a true reason why not."""

import io
import random
import struct
import tracemalloc

import numpy as np
import pytest

from gnuradio.uwbstc import read_capture, read_channel_file
from gnuradio.uwbstc._io.formats import has_signature
from gnuradio.uwbstc._support.errors import BadFileError

CODES = np.random.default_rng(1).integers(-120, 120, (12, 50))
GAIN, OFFSET, INTERVAL, RATE = 2e-3, 0.25, 25e-12, 40e9
VOLTS = GAIN * CODES + OFFSET


def packed(size, order, *fields):
    head = bytearray(size)
    for place, layout, *values in fields:
        struct.pack_into(order + layout, head, place, *values)
    return bytes(head)


def trc(codes=CODES[:1], dtype="<i2", prefix=b"#9000000000", valid=None, segments=None,
        sparsing=1, only_segment=0, record_type=0, unit=b"S", interval=INTERVAL, gain=GAIN,
        template=b"LECROY_2_3"):
    data, text = codes.astype(dtype).tobytes(), b"a note"
    times, ris = bytes(16 * len(codes) * (len(codes) > 1)), bytes(40 * (record_type == 1))
    return prefix + packed(
        346, dtype[0], (0, "16s16s2H", b"WAVEDESC", template, dtype[2] == "2", dtype[0] == "<"),
        (36, "7i", 346, len(text), 0, len(times), len(ris), 0, len(data)), (116, "i", codes.size),
        (124, "6i", *(valid or (0, codes.size - 1)), 0, sparsing, only_segment,
         segments or len(codes)), (156, "2f", gain, -OFFSET), (176, "f", interval),
        (244, "48s", unit), (316, "H", record_type), (344, "H", 1)) + text + times + ris + data


LONG = (':WFMPRE:NR_PT 7;:WFMPRE:BYT_NR {width};BIT_NR 16;ENCDG BINARY;BN_FMT {kind};'
        'BYT_OR {order};WFID "{name}, DC coupling; XINCR 1";NR_PT {points};PT_FMT {form};'
        'XUNIT "{unit}";XINCR 25.0000E-12;XZERO -1.6E-6;PT_OFF 0;YUNIT "V";YMULT 2.0E-3;'
        'YOFF {zero};YZERO 250.0E-3;VSCALE 5.0;{more}:CURVE ')
SHORT = (':WFMO:BYT_N {width};ENC BIN;BN_F {kind};BYT_O {order};WFI "{name}";NR_P {points};'
         'PT_F {form};XUN "{unit}";XIN 2.5E-11;YMU 2E-3;YOF {zero};YZE 0.25;{more}:CURV ')


def isf(codes=CODES[:1], dtype=">i2", preamble=LONG, **fields):
    zero = 128 if dtype[1] == "u" else -3
    data = (codes + zero).astype(dtype).tobytes()
    fields = dict(width=dtype[2], kind={"i": "RI", "u": "RP", "f": "FP"}[dtype[1]], zero=zero,
                  order="MSB" if dtype[0] == ">" else "LSB", name="Ch2", points=codes.shape[1],
                  form="Y", unit="s", more="") | fields
    return f"{preamble.format(**fields)}#{len(str(len(data)))}{len(data)}".encode() + data


def wfm(codes=CODES[:1], dtype="<i2", version=3, label=b"", data_type=2, storage=0, summary=0,
        acquired=None, base=0, sweep=1, null=0, tail=b""):
    """Section after section, as in Tektronix's manual."""
    order, width, frames = dtype[0], int(dtype[2]), len(codes)
    view = bytes(60 if version > 2 else 56)
    kind = ["i2", "i4", "u4", "u8", "f4", "f8", "u1", "i1"].index(dtype[1:])
    data = np.pad(codes, ((0, 0), (16, 8)), constant_values=99).astype(dtype)
    curve = struct.pack(order + "10x5I", 0, 16 * width, data[0, :-8].nbytes, *[data[0].nbytes] * 2)
    head = b"".join([
        packed(76, order, (0, "I", frames > 1), (36, "3I", 1, 1, data_type),
               (68, "2I", frames, frames if acquired is None else acquired)),
        struct.pack(order + "H", summary) * (version > 1), bytes(12),
        packed(100, order, (0, "2d4x20s", GAIN, OFFSET, b"V"), (72, "2I", kind, storage),
               (80, "4s", np.array(null, dtype).tobytes())), view, bytes(100), view,
        packed(76, order, (0, "2d4x20s", INTERVAL, -1e-9, b"s")), view, bytes(76), view,
        struct.pack(order + "3I12x", 1, sweep, base), bytes(24), curve,
        bytes(24 * (frames - 1)), curve * (frames - 1)])
    return packed(78, order, (0, "H8s", 0x0f0f if order == "<" else 0xf0f0, b":WFM#%03d" % version),
                  (15, "BI", width, 78 + len(head)), (40, "32sI", label, frames - 1)
                  ) + head + data.tobytes() + bytes(8) + tail


def waveform(volts=VOLTS[0], label=b"1", segment=0, kind=1, buffers=(1,), unit=2,
             interval=INTERVAL, size_code="I", header_size=140):
    data = volts.astype("u1" if buffers == (6,) else "<f4")
    layout = "<I2H" + size_code
    return packed(header_size, "<", (0, "4I", header_size, kind, len(buffers), len(volts)),
                  (32, "d", interval), (48, "2I", unit, 1), (112, "16s8xI", label, segment)
                  ) + b"".join(struct.pack(layout, struct.calcsize(layout), buffer, data.itemsize,
                                           data.nbytes) + data.tobytes() for buffer in buffers)


def keysight(*waveforms, cookie=b"AG10"):
    body = b"".join(waveforms)
    return cookie + struct.pack("<QI" if cookie[2:] == b"03" else "<2I", 12 + len(body),
                                len(waveforms)) + body


def hdf5(data_sets, attributes=None):
    h5py, stream = pytest.importorskip("h5py"), io.BytesIO()
    with h5py.File(stream, "w") as file:
        file.update(data_sets)
        for group, values in (attributes or {}).items():
            file[group].attrs.update(values)
    return stream.getvalue()


def infiniium(channels, **others):
    """Each channel has an array, or one for each segment."""
    data_sets = {"FileType/KeysightH5FileType": b"Keysight Waveform", "Frame/TheFrame": np.array(
        (b"MSO9254A", b"MY0"), [("Model", "S12"), ("Serial", "S12")])}
    for name, rows in channels.items():
        data_sets |= {f"Waveforms/{name}/{name}{f' Seg{number}' * (len(rows) > 1)}Data": row
                      for number, row in enumerate(rows, 1)}
    return hdf5(data_sets, {f"Waveforms/{name}": dict(
        XInc=INTERVAL, YInc=GAIN, YOrg=OFFSET, WaveformType=1, FFT_RBW=0.0, XUnits=b"Second"
    ) | others.get(name.replace(" ", "_"), {}) for name in channels})


@pytest.fixture
def saved(tmp_path):
    def save(content):
        (tmp_path / "saved").write_bytes(content)
        return tmp_path / "saved"
    return save


def check(path, names, volts, *remarks):
    capture = read_capture(path)
    assert [channel.name for channel in capture.samples] == names
    assert capture.sample_rate == RATE
    volts = np.reshape(volts, (len(names), -1))
    np.testing.assert_allclose(capture.samples, volts, atol=1e-6)
    np.testing.assert_allclose(capture.samples[:, 17:-9], volts[:, 17:-9], atol=1e-6)
    assert len(capture.remarks) == len(remarks)
    assert all(part in remark for part, remark in zip(remarks, capture.remarks))


def with_hole(values, hole):
    return np.where(np.arange(values.shape[-1]) == 20, hole, values)


@pytest.mark.parametrize("dtype", ["<i1", ">i1", "<i2", ">i2"])
@pytest.mark.parametrize("prefix", [b"", b"#9000000452", b"C2:WF ALL,#9000000452"])
def test_lecroy(saved, dtype, prefix):
    check(saved(trc(dtype=dtype, prefix=prefix) + b"\n"), ["C2"], VOLTS[0])


def test_lecroy_valid_points_sequences_and_ris(saved):
    check(saved(trc(valid=(3, 44))), ["C2"], VOLTS[0, 3:45])
    check(saved(trc(CODES)), ["C2"], VOLTS, "segments")
    check(saved(trc(CODES, valid=(0, 249), segments=5)), ["C2"], VOLTS[:5], "segments")
    check(saved(trc(valid=(0, 599), segments=12, only_segment=4)), ["C2"], VOLTS[0])
    check(saved(trc(record_type=1)), ["C2"], VOLTS[0], "equivalent time")


@pytest.mark.parametrize("rate", [1e6, 976562.5, 2.5e9, 3.125e9, 80e9, 256e9])
def test_a_float32_interval_gives_the_nominal_rate(saved, rate):
    assert read_capture(saved(trc(interval=1 / rate))).sample_rate == rate


def test_an_odd_rate_is_not_rounded(saved):
    content = keysight(waveform(interval=1 / 1000000400))
    assert read_capture(saved(content)).sample_rate == pytest.approx(1000000400, rel=1e-12)


@pytest.mark.parametrize("dtype", [">i1", ">u1", ">i2", "<i2", "<u2", ">f4", "<f4"])
@pytest.mark.parametrize("preamble", [LONG, SHORT], ids=["long", "short"])
def test_isf(saved, dtype, preamble):
    check(saved(isf(dtype=dtype, preamble=preamble) + b"\r\n"), ["Ch2"], VOLTS[0])


def test_isf_with_several_curves_or_frames(saved):
    check(saved(isf(name="Ch1") + b"\n" + isf(CODES[1:2])), ["Ch1", "Ch2"], VOLTS[:2])
    check(saved(isf(CODES[1:2], form="ENV") + isf()), ["Ch2"], VOLTS[0], "minima and maxima")
    check(saved(isf(CODES, more="NR_FR 12;")), ["Ch2"], VOLTS, "segments")


@pytest.mark.parametrize("order", "<>")
@pytest.mark.parametrize("version, kind", [(1, "i2"), (2, "i2"), (2, "f4"), (3, "i1"), (3, "i2"),
                                           (3, "i4"), (3, "f8")])
def test_wfm(saved, order, version, kind):
    check(saved(wfm(CODES[:1], order + kind, version)), ["channel"], VOLTS[0])
    check(saved(wfm(CODES, order + kind, version, b"antenna")), ["antenna"], VOLTS, "segments")


def test_wfm_leaves_out_what_was_not_acquired(saved):
    check(saved(wfm(CODES, summary=2)), ["channel"], VOLTS[:-1], "summary", "segments")
    check(saved(wfm(CODES, acquired=3)), ["channel"], VOLTS[:3], "only 3 of its 12", "segments")
    for dtype in ("<i2", ">i2"):
        check(saved(wfm(with_hole(CODES[:1], -32768), dtype, null=-32768, sweep=2)), ["channel"],
              with_hole(VOLTS[0], np.nan), "equivalent time")
    for code in (0, -32768):  # Newer instruments have no code for a hole.
        check(saved(wfm(with_hole(CODES[:1], code))), ["channel"],
              with_hole(VOLTS[0], GAIN * code + OFFSET))


@pytest.mark.parametrize("cookie, size_code", [(b"AG10", "I"), (b"AG03", "Q"), (b"RG01", "I"),
                                               (b"RG03", "Q")])
def test_keysight_and_rigol(saved, cookie, size_code):
    content = keysight(waveform(size_code=size_code, header_size=148),
                       waveform(VOLTS[1], b"CH3", size_code=size_code), cookie=cookie)
    check(saved(content), ["Channel 1", "CH3"], VOLTS[:2])


def test_keysight_segments_in_either_order(saved):
    places = list(np.ndindex(2, 6))
    for order in (places, sorted(places, key=lambda place: place[1])):
        for labels, names in [([b"1", b"2"], ["Channel 1", "Channel 2"]),
                              ([b"", b""], ["channel 1", "channel 2"])]:
            content = keysight(*(waveform(VOLTS[6 * channel + segment], labels[channel],
                                          segment + 1) for channel, segment in order))
            check(saved(content), names, VOLTS, "segments")


def test_keysight_says_what_it_skips(saved):
    content = keysight(waveform(abs(CODES[0]), b"EXT", buffers=(6,)), waveform(label=b"2", unit=6),
                       waveform(label=b"3", interval=2 * INTERVAL),
                       waveform(with_hole(VOLTS[1], 99.999e36), b"4"))
    check(saved(content + b"more"), ["Channel 4"], with_hole(VOLTS[1], np.nan), "4 bytes",
          "'EXT' that holds logic", "spectrum", "'Channel 3' that holds samples at a lower rate")


def test_infiniium(saved):
    content = infiniium(
        {"Channel 1": with_hole(CODES[:1], 31232).astype("i2"), "Function 1": VOLTS[2:3],
         "Function 2": VOLTS[2:3], "Memory 1": VOLTS[1:2].astype("f4")}, Channel_1={"HoleQ": 31232},
        Function_1={"XInc": 1e6}, Function_2={"WaveformType": 2})
    check(saved(content), ["Channel 1", "Memory 1"], [with_hole(VOLTS[0], np.nan), VOLTS[1]],
          "spectrum", "minima and maxima")


def test_infiniium_segments_follow_their_numbers(saved):
    check(saved(infiniium({"Channel 4": CODES.astype("i2")})), ["Channel 4"], VOLTS, "segments")


RESPONSES = np.zeros((3, 400), int)
RESPONSES[:, [100, 180]] = 100, -50
RESPONSES -= round(OFFSET / GAIN)
AS_CHANNELS = {
    "trc": lambda: trc(RESPONSES), "isf": lambda: isf(RESPONSES, more="NR_FR 3;"),
    "wfm": lambda: wfm(RESPONSES), "Infiniium": lambda: infiniium({"Channel 1": RESPONSES}),
    "bin": lambda: keysight(*(waveform(GAIN * row + OFFSET, segment=number)
                              for number, row in enumerate(RESPONSES, 1))),
    "one of Tektronix": lambda: hdf5({"Data": GAIN * RESPONSES[0] + OFFSET, "Spacing": [INTERVAL],
                                      "StartTime": [-1e-9]}),
    **{f"one labelled {label}": lambda label=label: wfm(RESPONSES[:1], label=label.encode())
       for label in ("F1", "time", "Q", "power", "a.f", "S21", "\x1b[2J")}}


@pytest.mark.parametrize("kind", AS_CHANNELS)
def test_a_channel_file_needs_no_options(saved, kind):
    responses = read_channel_file(saved(AS_CHANNELS[kind]()))
    assert (len(responses), responses.sample_rate) == (1 if kind.startswith("one") else 3, RATE)
    for gains in responses.normalised_gains():
        first, second = np.flatnonzero(abs(gains) > 1e-3)
        assert (second - first, gains[second] / gains[first]) == (80, pytest.approx(-0.5))


REFUSED = [
    (trc(record_type=9), "minima and maxima.*sample mode"), (trc(record_type=6), "minima"),
    (trc(record_type=2), "histogram"), (trc(unit=b"Hz"), "spectrum"),
    (trc(sparsing=4), "one sample in 4.*WFSU SP,0"), (trc(template=b"WAVEACE"), "'WAVEACE'"),
    (trc(valid=(60, 49)), "valid points"), (trc()[:-10], "cut off: it has 90 of its 100 bytes"),
    (trc(interval=0), "0 s between samples"), (trc(gain=np.nan), "nan V"),
    (isf(form="ENVELOPE"), "minima"), (isf(form="XY"), "not over time"),
    (isf(unit="Hz"), "spectrum"), (isf(name="D7"), "logic"), (isf(more="PT_OR COL;"), "FastAcq"),
    (isf(width=1), "50 points of 1 bytes, but its curve has 100"), (isf(width=3), "no type"),
    (isf(points="inf"), "inf points"), (isf(zero="x"), "YOF is 'x'"), (isf()[:-1], "cut off"),
    (isf().replace(b"XINCR 25", b"X 25"), "no XIN"), (isf()[:100], "no curve"),
    (isf().partition(b"#")[0] + b"1,2,3\n", "not binary"), (isf() + b"\x12\x34", "2 bytes follow"),
    (isf() * 70, "more than 64 traces"),
    (wfm(storage=1), "minima"), (wfm(storage=1, tail=b"tekmeta!IQ_span"), "I and Q"),
    (wfm(base=1), "spectrum"), (wfm(data_type=6), "logic"), (wfm(data_type=5), "database"),
    (wfm(version=4), "version 4"), (wfm(CODES)[:-100], "cut off"), (wfm()[:500], "cut off"),
    (wfm(CODES[:1, :0]), "no samples"),
    (keysight(waveform(kind=2, buffers=(2, 3))), "minima"), (keysight(waveform())[:-1], "cut off"),
    (keysight(waveform(segment=1), waveform(VOLTS[0, 1:], segment=2)), "differ in length"),
    (keysight(waveform(np.zeros(1000), interval=1e-12, header_size=144), cookie=b"RG01"), "Rigol")]


@pytest.mark.parametrize("content, cause", REFUSED, ids=[cause for _, cause in REFUSED])
def test_refusals_name_the_cause(saved, content, cause):
    with pytest.raises(BadFileError, match=cause):
        read_capture(saved(content))


def test_samples_stay_on_the_disk(saved):
    path = saved(wfm(np.zeros((2000, 2000), "i2")))
    tracemalloc.start()
    try:
        assert read_capture(path).samples[0][-5000:].tolist() == [OFFSET] * 5000
        assert tracemalloc.get_traced_memory()[1] < 1 << 20
    finally:
        tracemalloc.stop()


WHOLE = {"trc": trc(CODES[:2]), "isf": isf() + isf(preamble=SHORT), "wfm": wfm(CODES[:2]),
         "bin": keysight(waveform(segment=1), waveform(segment=2), waveform(buffers=(2, 3)))}


def damaged(content, rng):
    content = bytearray(content)
    for _ in range(rng.randint(1, 4)):
        place = rng.randrange(len(content))
        new = rng.choice([rng.randbytes(1), rng.randbytes(4), bytes(4), b"\xff" * 8, b"\1", b"9",
                          b"\xff\xff\xff\x7f", b"-", b"nan", b"E99"])
        content[place:place + (len(new) if rng.random() < 0.9 else rng.randrange(4))] = new
    return bytes(content[:rng.randrange(len(content))] if rng.random() < 0.1 else content)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("kind", WHOLE)
def test_a_damaged_file_gives_samples_or_is_refused(saved, kind):
    rng = random.Random(kind)
    for _ in range(300):
        content = damaged(WHOLE[kind], rng)
        try:
            capture = read_capture(saved(content))
        except BadFileError as error:
            # read_capture() would pass on the ValueError of a bare int() or reshape() too.
            assert isinstance(error.__context__, BadFileError) or not has_signature(content)
        else:
            assert 0 < np.asarray(capture.samples).size < len(content)
