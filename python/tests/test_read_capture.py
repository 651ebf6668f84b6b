# SPDX-License-Identifier: GPL-3.0-or-later
"""read_capture() gives back what other programs wrote: SciPy, GNU Radio, tarfile and NumPy."""

import gzip
import io
import json
import os
import re
import tarfile
import threading
import tracemalloc

import numpy as np
import pmt
import pytest
import scipy.io
import scipy.io.wavfile
from gnuradio import blocks, gr, uwbstc
from gnuradio.uwbstc.cli import main
from hypothesis import given, settings
from hypothesis import strategies as st

h5py = pytest.importorskip("h5py")

RATE = 4e6
#: In steps of 1/128, which every type of sample holds exactly. [channel][time]
IQ = np.random.default_rng(0).integers(-127, 128, (2, 1500, 2)) @ [1, 1j] / 128
TYPES = [f"{kind}{number}" for kind in "rc" for number in (
    "i8", "u8", *(f"{name}_{order}" for name in ("i16", "u16", "i32", "u32", "f32", "f64")
                  for order in ("le", "be")))]


def encoded(samples, datatype):
    bits, _, order = datatype[2:].partition("_")
    numbers = np.ascontiguousarray(samples.T).view(float)
    if datatype[1] != "f":
        numbers = (numbers + (datatype[1] == "u")) * 2.0 ** (int(bits) - 1)
    return numbers.astype(f"{'>' if order == 'be' else '<'}{datatype[1]}{int(bits) // 8}")


def sigmf_files(samples, datatype):
    return {"a.sigmf-data": encoded(samples, datatype).tobytes(), "a.sigmf-meta": json.dumps({
        "global": {"core:version": "1.0.0", "core:datatype": datatype, "core:sample_rate": RATE,
                   "core:num_channels": len(samples)}}).encode()}


def archive(samples):
    file = io.BytesIO()
    with tarfile.open(fileobj=file, mode="w") as tar:
        for name, content in sigmf_files(samples, "ci16_le").items():
            item = tarfile.TarInfo(f"a/{name}")
            item.size = len(content)
            tar.addfile(item, io.BytesIO(content))
    return file.getvalue()


def written(write):
    file = io.BytesIO()
    write(file)
    return file.getvalue()


def wav(samples, datatype="ci16_le"):
    return written(lambda file: scipy.io.wavfile.write(file, int(RATE), encoded(samples, datatype)))


def hdf5(file):
    with h5py.File(file, "w") as opened:
        opened.create_dataset("samples", data=IQ, chunks=(1, 500), compression="gzip")
        opened["fs"] = RATE


def meta_sink(path, detached=False):
    graph, sink = gr.top_block(), blocks.file_meta_sink(
        8, str(path), RATE, 1, blocks.GR_FILE_FLOAT, True, 400, pmt.make_dict(), detached)
    graph.connect(blocks.vector_source_c(IQ[0].tolist()), sink)
    graph.run()
    sink.close()


def assert_holds(capture, samples, rate=RATE):
    assert capture.sample_rate == rate and not capture.remarks
    assert np.array_equal(capture.samples, samples)


FILES = {
    "an archive": archive(IQ), "a compressed archive": gzip.compress(archive(IQ)),
    **{f"WAV of {name}": wav(IQ, name) for name in ("cu8", "ci16_le", "ci32_le", "cf32_le")},
    "npz": written(lambda file: np.savez_compressed(file, x=IQ.T, fs=RATE)),
    "mat": written(lambda file: scipy.io.savemat(file, {"x": IQ, "fs": RATE})),
    "compressed mat": written(lambda file: scipy.io.savemat(file, {"x": IQ, "fs": RATE},
                                                            do_compression=True)),
    "HDF5": written(hdf5)}


@pytest.mark.parametrize("datatype", TYPES)
def test_every_sigmf_type(tmp_path, datatype):
    samples = IQ if datatype[0] == "c" else IQ.real
    for name, content in sigmf_files(samples, datatype).items():
        (tmp_path / name).write_bytes(content)
    assert_holds(uwbstc.read_capture(tmp_path / "a.sigmf-meta"), samples)


@pytest.mark.parametrize("kind", FILES)
def test_the_content_tells_the_format_in_a_file_and_in_a_pipe(tmp_path, kind):
    (tmp_path / "a.csv").write_bytes(FILES[kind])
    assert_holds(uwbstc.read_capture(tmp_path / "a.csv"), IQ)
    os.mkfifo(pipe := tmp_path / "pipe")
    writer = threading.Thread(target=pipe.write_bytes, args=[FILES[kind]])
    writer.start()
    assert_holds(uwbstc.read_capture(pipe), IQ)
    writer.join()


@pytest.mark.parametrize("detached", [False, True])
def test_gnu_radios_file_meta_sink(tmp_path, detached):
    meta_sink(tmp_path / "a.cfile", detached)
    assert_holds(uwbstc.read_capture(tmp_path / "a.cfile"), IQ[:1])


def test_raw_files_by_their_names_and_one_for_each_channel(tmp_path):
    gqrx = tmp_path / "gqrx_20200101_120000_868000000_4000000_fc.raw"
    encoded(IQ[:1], "cf32_le").tofile(gqrx)
    encoded(IQ[1:], "cu8").tofile(tmp_path / "b.cu8")
    encoded(IQ, "ci8").tofile(tmp_path / "c")
    assert_holds(uwbstc.read_capture([gqrx, tmp_path / "b.cu8"]), IQ)
    assert_holds(uwbstc.read_capture(tmp_path / "c", datatype="cs8", channels=2), IQ, None)
    with pytest.raises(ValueError, match="recorded at 4 MS/s, not 5 MS/s"):
        uwbstc.read_capture(gqrx, sample_rate="5M")


def test_a_cut_off_recording_is_read_with_a_remark(tmp_path):
    (tmp_path / "a").write_bytes(wav(IQ)[:-800])
    capture = uwbstc.read_capture(tmp_path / "a")
    assert np.array_equal(capture.samples, IQ[:, :-100]) and "cut off" in capture.remarks[0]


@pytest.mark.parametrize("content, name, message", [
    (b"TDSm\x0e" + bytes(99), "a", "a LabVIEW TDMS file: export"),
    (b"\xd0\xcf\x11\xe0\xa1\xb1" + bytes(99), "a.csv", "Excel .xls spreadsheet: save it as CSV"),
    (b"\x80\x04\x95" + bytes(99), "a.npy", "pickle"),
    (b"RIFX\0\0\0\0WAVE" + bytes(99), "a.wav", "big-endian WAV"),
    (b":LLWFM #" + bytes(99), "a.wfm", "old Tektronix TDS"),
    (bytes(range(256)), "a.psdata", "PicoScope"),
    (bytes(range(256)), "a", "this is not CSV"),
    (b"", "a", "empty")])
def test_a_format_that_is_not_read_is_refused_by_its_name(tmp_path, content, name, message):
    (tmp_path / name).write_bytes(content)
    for read in (uwbstc.read_capture, uwbstc.read_channel_file):
        with pytest.raises(ValueError, match=re.escape(message)):
            read(tmp_path / name)


@pytest.mark.parametrize("header", ["Hz,dBm\n", "Frequency,Level\n", ""])
def test_a_spectrum_is_no_capture(tmp_path, header):
    (tmp_path / "a.csv").write_text(header + "".join(
        f"{1e6 + 12500 * step},{level}\n" for step, level in enumerate(IQ[0].real)))
    with pytest.raises(ValueError, match="steps by 12500, as that of a spectrum"):
        uwbstc.read_capture(tmp_path / "a.csv")


@pytest.mark.parametrize("variable", [None, "Channel 1", "Waveforms/Channel 1/Channel 1Data"])
def test_an_oscilloscopes_trace_has_its_own_name_and_that_of_its_data_set(tmp_path, variable):
    with h5py.File(tmp_path / "a.h5", "w") as file:
        file["Waveforms/Channel 1/Channel 1Data"] = np.array([0, 1, 0, -0.5], "f4")
        file["Waveforms/Channel 1"].attrs["XInc"] = 4e-11
    responses = uwbstc.read_channel_file(tmp_path / "a.h5", variable=variable, trim=False)
    assert responses.sample_rate == 25e9 and responses.gains[0].tolist() == [0, 1, 0, -0.5]


def test_a_column_with_many_bad_cells_is_reported_and_not_left_out(tmp_path):
    (tmp_path / "a.csv").write_text("CH1,CH2\n" + "0.1,0.2\n0.3,(0.4)\n0.2,(0.1)\n" * 300)
    with pytest.raises(ValueError, match="line 3 lacks a sample"):
        uwbstc.read_capture(tmp_path / "a.csv")


@pytest.fixture(scope="module")
def scratch(tmp_path_factory):
    folder = tmp_path_factory.mktemp("captures")
    (folder / "iq.wav").write_bytes(wav(IQ))
    meta_sink(folder / "meta")
    return folder


@settings(derandomize=True, deadline=None, database=None)
@given(st.slices(IQ.shape[1]), st.sampled_from([0, -1, slice(None), slice(1, None)]))
def test_samples_are_indexed_as_an_array_is(scratch, times, channels):
    samples = uwbstc.read_capture(scratch / "iq.wav").samples
    assert np.array_equal(samples[channels, times], IQ[channels, times])


def test_a_long_capture_stays_on_the_disk(tmp_path):
    with open(tmp_path / "a.cf32", "wb") as file:
        file.truncate(1 << 33)
    tracemalloc.start()
    samples = uwbstc.read_capture(tmp_path / "a.cf32").samples
    assert samples.shape == (1, 1 << 30) and not samples[0][-1000:].any()
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert peak < 1 << 22


@pytest.mark.filterwarnings("error")
@settings(derandomize=True, deadline=None, database=None, max_examples=600)
@given(st.sampled_from(["an archive", "a compressed archive", "WAV of ci16_le", "npz", "mat",
                        "compressed mat", "meta"]),
       st.lists(st.tuples(st.integers(0, 260), st.integers(0, 4), st.binary(max_size=4)),
                min_size=1, max_size=3), st.none() | st.integers(0, 4000))
def test_damage_gives_samples_or_a_clear_error(scratch, kind, edits, end):
    content = FILES.get(kind) or (scratch / kind).read_bytes()
    for place, length, replacement in edits:
        content = content[:place] + replacement + content[place + length:]
    (scratch / "damaged").write_bytes(content[:end])
    try:
        samples = uwbstc.read_capture(scratch / "damaged").samples
    except ValueError as error:
        assert str(error).startswith(f"{scratch / 'damaged'}: ")
        return
    assert np.array(samples).shape == samples.shape


def test_receive_takes_a_wav_and_a_file_for_each_channel(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "sent").write_bytes(b"any recording will do")
    assert main(["send", "sent", "--to", "air.sigmf-meta"]) == 0
    heard = np.array([[0.4, 0.2j], [-0.3j, 0.3]]) @ uwbstc.read_capture("air.sigmf-meta").samples
    (tmp_path / "a.wav").write_bytes(wav(heard[:1]))
    for name, samples in zip(("b.cs16", "c.cs16"), heard):
        encoded(samples[None], "ci16_le").tofile(name)
    for source in (["a.wav"], ["b.cs16,c.cs16", "--sample-rate", "4M"]):
        assert main(["receive", "--out", "got", "--from", *source]) == 0
        assert (tmp_path / "got").read_bytes() == b"any recording will do"
        (tmp_path / "got").unlink()


@pytest.mark.parametrize("head, message", [
    (b"", "no samples came from"), (b"fLaC" + bytes(2000), "compressed audio"),
    (bytes(8000), "--capture-format names another type")])
def test_a_pipe_that_gives_no_packets_says_why(tmp_path, capsys, head, message):
    reading, writing = os.pipe()
    if os.write(writing, head):
        os.close(writing)
    assert main(["receive", "--from", f"/dev/fd/{reading}", "--sample-rate", "2M", "--timeout",
                 "0.5", "--out", str(tmp_path / "got")]) == 1
    assert message in capsys.readouterr().err
    for descriptor in [reading, writing][:2 - bool(head)]:
        os.close(descriptor)
