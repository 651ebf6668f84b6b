# SPDX-License-Identifier: GPL-3.0-or-later
"""`uwbstc send` and `uwbstc receive` with SigMF recordings and ZeroMQ."""

import functools
import json
import re
import subprocess
import sys

import air
import numpy as np
import pytest
from gnuradio import gr
from gnuradio.uwbstc import code
from gnuradio.uwbstc._radio import file_parts
from gnuradio.uwbstc.cli import _receive, main

CONTENT = air.payloads(1, 400)[0]
SMALL_PACKETS = ["--packet-size", "100"]


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "file").write_bytes(CONTENT)
    return tmp_path


@pytest.fixture
def uwbstc(capsys):
    """Runs a command, and gives its status, its JSON and its messages."""
    def run(*words):
        status = main([*words, "--json"])
        out, err = capsys.readouterr()
        return status, json.loads(out or "null"), err
    return run


def record(uwbstc, *options):
    """The samples of a recording, as [time][channel]."""
    status, report, _ = uwbstc("send", "file", "--to", "air.sigmf-meta", *options)
    assert status == 0
    samples = np.fromfile("air.sigmf-data", np.complex64).reshape(-1, report["channels"])
    assert len(samples) == report["samples"]
    return samples


def rewrite(folder, data, **fields):
    data.tofile("air.sigmf-data")
    meta = json.loads((folder / "air.sigmf-meta").read_text())
    meta["global"].update({f"core:{key}": value for key, value in fields.items()})
    (folder / "air.sigmf-meta").write_text(json.dumps(meta))


def receive(uwbstc, *options):
    return uwbstc("receive", "--from", "air.sigmf-meta", "--out", "copy", *options)


@pytest.mark.parametrize("content, options", [
    (CONTENT, []), (b"", []), (bytes(1024), ["--code", "real-golden"]),
    (b"x", ["--code", "stomp", "--slot-samples", "20"]), (CONTENT, ["--code", "differential-ppm"])],
    ids=range(5))
def test_a_file_comes_back_from_its_recording(uwbstc, folder, content, options):
    (folder / "file").write_bytes(content)
    record(uwbstc, "--sample-rate", "30.72M", *options)
    status, report, _ = receive(uwbstc, *options)
    assert (status, report["packets_lost"], report["complete"]) == (0, 0, True)
    assert (folder / "copy").read_bytes() == content


@pytest.mark.parametrize("options, version", [([], 2), (["--fec", "none"], 1)])
def test_a_recording_states_its_packets_and_a_receiver_reads_both(uwbstc, folder, options, version):
    samples = record(uwbstc, *options)
    meta = json.loads((folder / "air.sigmf-meta").read_text())
    assert meta["global"]["uwbstc:packet_format"] == version
    assert [metadata["version"] for metadata, _ in air.receive(samples.T)[0]] == [version]
    assert receive(uwbstc)[0] == 0


@pytest.mark.parametrize("datatype, kind, scale, zero, channels", [
    ("cf32_le", "<f4", 1, 0, 3), ("ci16_le", "<i2", 4000, 0, 2), ("ci8", "i1", 25, 0, 2),
    ("cu8", "u1", 25, 127.5, 1)])
def test_every_datatype_with_the_rate_of_its_metadata(
        uwbstc, folder, datatype, kind, scale, zero, channels):
    samples = air.impair(record(uwbstc).T, seed=1, rx=channels, ppm=0).T
    parts = np.ascontiguousarray(samples).view(np.float32) * scale + zero
    rewrite(folder, (parts if scale == 1 else parts.round()).astype(kind), datatype=datatype,
            num_channels=channels, sample_rate=2e6)
    status, report, _ = receive(uwbstc)
    assert status == 0 and (folder / "copy").read_bytes() == CONTENT
    assert report["frequency_offset"] == pytest.approx(60e3, abs=100)


def test_missing_parts_are_named_and_nothing_is_written(uwbstc, folder):
    packets = record(uwbstc, *SMALL_PACKETS).reshape(4, -1, 2)
    rewrite(folder, packets[[1]])
    before = set(folder.iterdir())
    status, report, errors = receive(uwbstc)
    assert status == 1 and "3 of 4 parts are missing: 0, 2-3" in errors
    assert (report["packets"], report["packets_lost"]) == (1, 3)
    assert report["missing_parts"] == [[0, 0], [2, 3]]
    assert set(folder.iterdir()) == before


def test_a_repetition_fills_the_gaps(uwbstc, folder):
    packets = record(uwbstc, *SMALL_PACKETS, "--repeat", "2").reshape(8, -1, 2)
    rewrite(folder, packets[[0, 1, 3, 6]])
    status, report, _ = receive(uwbstc)
    assert (status, report["packets"], report["packets_lost"]) == (0, 4, 3)
    assert (folder / "copy").read_bytes() == CONTENT


def test_a_wrong_checksum_leaves_an_older_file_alone(uwbstc, folder):
    record(uwbstc)
    payload = file_parts.OutgoingFile(CONTENT, 512).payload(0)
    rewrite(folder, np.ascontiguousarray(air.transmit([payload[:-1] + b"?"]).T))
    (folder / "copy").write_text("older")
    status, _, errors = receive(uwbstc)
    assert status == 1 and "checksum is wrong" in errors
    assert (folder / "copy").read_text() == "older"


@pytest.mark.parametrize("payload, words", [
    (b"hello", "none was part of a file"), (b"UF\x02" + bytes(30), "version 2")])
def test_packets_that_are_not_ours(uwbstc, folder, payload, words):
    record(uwbstc)
    rewrite(folder, np.ascontiguousarray(air.transmit([payload]).T))
    status, _, errors = receive(uwbstc)
    assert status == 1 and words in errors


def test_another_code_is_diagnosed(uwbstc, folder):
    record(uwbstc, "--positions", "8")
    assert "made with --code unitary --positions 8" in receive(uwbstc)[2]
    (folder / "air.sigmf-meta").write_text(json.dumps({"global": {
        "core:datatype": "cf32_le", "core:sample_rate": 4e6, "core:num_channels": 2}}))
    assert "sent with another code" in receive(uwbstc)[2]


def test_a_users_code_is_known_by_its_digest_and_not_by_its_name(uwbstc, folder):
    basis = np.eye(4).reshape(1, 4, 1, 1, 4)
    for name, numbers in (("mine", basis), ("same", basis), ("other", basis[:, [1, 0, 2, 3]])):
        np.savez(name, basis=numbers)
    record(uwbstc, "--code", "mine.npz")
    digest = code.from_basis(basis).digest()
    meta = json.loads((folder / "air.sigmf-meta").read_text())
    assert meta["global"]["uwbstc:code_digest"] == digest
    status, _, errors = receive(uwbstc, "--code", "other.npz")
    assert status == 1 and f"made with --code FILE (digest {digest})" in errors
    assert receive(uwbstc, "--code", "same.npz")[0] == 0
    assert (folder / "copy").read_bytes() == CONTENT


@pytest.mark.parametrize("damage, words", [
    (lambda folder: (folder / "air.sigmf-data").unlink(), "air.sigmf-data: No such file"),
    (lambda folder: (folder / "air.sigmf-meta").unlink(), "air.sigmf-meta: No such file"),
    (lambda folder: (folder / "air.sigmf-data").write_bytes(b""), "holds no samples"),
    (lambda folder: (folder / "air.sigmf-data").write_bytes(bytes(99999)), "cut off"),
    (lambda folder: (folder / "air.sigmf-meta").write_text("{"), "not valid JSON"),
    (lambda folder: rewrite(folder, np.zeros(9), datatype="rf32_le"), "real samples")])
def test_a_broken_recording_gets_a_message(uwbstc, folder, damage, words):
    record(uwbstc)
    damage(folder)
    status, _, errors = receive(uwbstc)
    assert status == 1 and words in errors and not (folder / "copy").exists()


@pytest.mark.parametrize("line, status, words", [
    ("send nothing --to x.sigmf-meta", 1, "nothing: No such file"),
    ("send huge --to x.sigmf-meta", 1, "limit of 256 MiB"),
    ("send file --to x.sigmf-meta --repeat 2000000000", 1, "would take"),
    ("send file --to x.sigmf-meta --repeat 0", 2, "without end"),
    ("send --to x.sigmf-meta", 2, "give a FILE"),
    ("send file --test --to x.sigmf-meta", 2, "takes no FILE"),
    ("send file --packets 3 --to x.sigmf-meta", 2, "only to --test"),
    ("send --test --packets 0 --to x.sigmf-meta", 2, "without end"),
    ("receive --from air.sigmf-meta", 2, "give --out"),
    ("receive --test --from air.sigmf-meta --out x.txt", 2, ".json or .csv"),
    ("receive --test --from air.sigmf-meta --out x.json", 1, "not of this test"),
    ("send file --to x.wav", 2, "uhd:ARGS"),
    ("send file --to x.sigmf-meta --gain 3", 2, "--gain applies only"),
    ("send file --to x.sigmf-meta --code golden", 2, "simulations only"),
    ("send file --to x.sigmf-meta --sample-rate nan", 2, "a rate such as"),
    ("send file --to nowhere/x.sigmf-meta", 1, "nowhere"),
    ("send file --to zmq:nonsense", 1, "an address looks like"),
    ("send air.sigmf-data --to air.sigmf-meta", 2, "would overwrite"),
    ("receive --from air.sigmf-meta --out air.sigmf-data", 2, "would overwrite"),
    ("receive --from air.sigmf-meta --out nowhere/x", 1, "nowhere"),
    ("receive --from air.sigmf-meta --out .", 1, "is a folder"),
    ("receive --from air.sigmf-meta --out x --capture-rate 1M", 2, "recorded at 4 MS/s"),
    ("receive --from air.sigmf-meta --out x --sample-rate 6M", 2, "0.8 to 1000 times"),
    ("receive --from air.sigmf-meta --out x --receiver best", 2, "weighted"),
    ("send file --to zmq:ipc://socket --timeout 0.2", 1, "not taken for 0.2 s"),
    ("receive --from zmq:ipc://socket --out x --timeout 0.1", 1, "no samples came from zmq:")])
def test_refusals(uwbstc, folder, line, status, words):
    record(uwbstc)
    with open("huge", "wb") as huge:
        huge.truncate(file_parts.LARGEST_FILE + 1)
    result = uwbstc(*line.split())
    assert result[0] == status and words in result[2]
    assert not list(folder.glob("x*"))


@pytest.mark.parametrize("command, options", [
    ("send file --to x.sigmf-meta", "repeat packet-size sample-rate slot-samples gain frequency "
     "bandwidth"),
    ("receive --from air.sigmf-meta --out x", "rx sample-rate capture-rate slot-samples")],
    ids=["tx", "rx"])
def test_absurd_values_are_refused(uwbstc, folder, command, options):
    record(uwbstc)
    for option in options.split():
        for value in ("nan", "inf", "-1", "0", "1e300", "1e-300", "9" * 30):
            try:
                status = main([*command.split(), f"--{option}={value}"])
            except SystemExit as refusal:
                status = refusal.code
            assert status == 2, (option, value)
    assert not list(folder.glob("x*"))


@pytest.mark.parametrize("line, words", [
    ("send huge.sigmf-meta --to x.sigmf-meta", "limit of 256 MiB"),
    ("receive --from huge.sigmf-meta --out x", "at most 16 MiB")], ids=["tx", "rx"])
def test_a_file_larger_than_memory_is_refused(line, words):
    with open("huge.sigmf-meta", "wb") as huge:
        huge.truncate(50 << 30)
    result = subprocess.run(f"ulimit -v 2000000 && uwbstc {line}", shell=True, text=True,
                            capture_output=True)
    assert result.returncode == 1 and words in result.stderr


def test_a_terminal_shows_the_link_while_the_file_arrives(uwbstc, monkeypatch):
    record(uwbstc, *SMALL_PACKETS)
    monkeypatch.setattr("sys.stderr.isatty", lambda: True)
    monkeypatch.setattr(_receive, "tqdm", functools.partial(_receive.tqdm, mininterval=0, ncols=80))
    assert re.search(r"4/4 .*0 lost, 4 good, 0 damaged, SNR [\d.]+ dB", receive(uwbstc)[2])


def test_two_processes_over_zeromq(uwbstc, folder):
    pytest.importorskip("gnuradio.zeromq")
    content = air.payloads(1, 5000)[0]
    (folder / "file").write_bytes(content)
    with subprocess.Popen(["uwbstc", "send", "file", "--to", "zmq:ipc://socket"]) as sender:
        status, report, _ = uwbstc("receive", "--from", "zmq:ipc://socket", "--out", "copy")
    assert (sender.returncode, status, report["packets"], report["packets_lost"]) == (0, 0, 10, 0)
    assert (folder / "copy").read_bytes() == content


@pytest.mark.parametrize("options, rx, words", [
    ("--code unitary", 1, "the sender writes 2 channels, but this end reads 1: give --rx 2;"),
    ("--packet-size 4000", 1, "the sender writes 2 channels"),
    ("--code differential-ppm", 2,
     "writes 1 channel, but this end reads 2: give --rx 1 and the sender")])
def test_another_number_of_channels_on_zeromq_is_named(uwbstc, options, rx, words):
    zeromq = pytest.importorskip("gnuradio.zeromq")
    samples = record(uwbstc, *options.split())
    graph = gr.top_block()
    socket = zeromq.push_sink(gr.sizeof_gr_complex, 1, "ipc://socket")
    graph.connect(air.source_of(samples), socket)
    graph.start()
    try:
        for timeout in ("0.3", "3", "30"):  # A busy computer may need longer to connect.
            errors = uwbstc("receive", "--from", "zmq:ipc://socket", "--out", "copy",
                            "--rx", str(rx), "--timeout", timeout)[2]
            if "no samples came" not in errors:
                break
    finally:
        graph.stop()
        graph.wait()
    assert words in errors


def test_only_zeromq_needs_gr_zeromq():
    script = ("import sys; sys.modules['gnuradio.zeromq'] = None; "
              "from gnuradio.uwbstc.cli import main; "
              "print([main(['send', 'file', '--to', to]) for to in ('x.sigmf-meta', 'zmq:x')])")
    result = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert result.stdout.endswith("[0, 1]\n") and "needs gr-zeromq" in result.stderr
