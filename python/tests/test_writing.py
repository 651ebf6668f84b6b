# SPDX-License-Identifier: GPL-3.0-or-later
"""What is stored is not lost: to a second writer, to a full disk, or by its mode."""

import errno
import json
import os
import resource
import stat
import subprocess
import sys

import numpy as np
import pytest
from gnuradio import uwbstc
from gnuradio.uwbstc._io import writing
from gnuradio.uwbstc._sweeps import checkpoint
from gnuradio.uwbstc.cli import main

SER = "ser --code bpsk --channel awgn --ebn0 2,4 --symbols 1000".split()


def names_in(folder):
    return sorted(path.name for path in folder.iterdir())


def test_a_second_sweep_with_the_same_file_is_refused(tmp_path, capsys):
    out = tmp_path / "a.json"
    (tmp_path / "link.json").symlink_to(out)
    with writing.sole_writer(out):
        for name in (out, tmp_path / "link.json"):
            assert main([*SER, "--out", str(name), "--overwrite"]) == 1
            assert "another run is writing" in capsys.readouterr().err
        assert main([*SER, "--out", str(tmp_path / "b.json")]) == 0
    assert main([*SER, "--out", str(out)]) == 0
    assert names_in(tmp_path) == ["a.json", "b.json", "link.json"]


def test_a_sweep_holds_its_file_while_it_runs(tmp_path, monkeypatch):
    refusals = []

    def intrude(_):
        with pytest.raises(FileExistsError) as refusal, writing.sole_writer(tmp_path / "a.json"):
            pass
        refusals.append(refusal)

    monkeypatch.setattr(checkpoint.Checkpoint, "save_if_due", intrude)
    uwbstc.sweep(uwbstc.Link("bpsk", channel="awgn"), 2, symbols=1000, out=tmp_path / "a.json")
    assert refusals


@pytest.mark.parametrize("name, words", [
    ("a.json", [*SER, "--overwrite", "--out"]), ("a.png", [*SER, "--plot"]),
    ("a.npy", ["send", __file__, "--wideband", "--code", "real-golden", "--to"]),
    ("a.sigmf-meta", ["send", __file__, "--to"])])
@pytest.mark.parametrize("mode", [0o600, 0o664])
def test_a_replaced_file_keeps_its_mode(tmp_path, name, words, mode):
    path = tmp_path / name
    path.write_text("old")
    path.chmod(mode)
    assert main([*words, str(path)]) == 0
    assert path.stat().st_size > 100 and stat.S_IMODE(path.stat().st_mode) == mode


@pytest.mark.parametrize("words", [
    [*SER, "--plot", "a.png"], [*SER, "--out", "a.json"], ["reproduce", "--out", "a.html"],
    ["send", __file__, "--wideband", "--to", "a.npy"]])
def test_a_disk_without_room_is_refused_before_the_work(tmp_path, words):
    """A limit on the size of files makes the system refuse the writing, as a full disk does."""
    run = subprocess.run(
        [sys.executable, "-B", "-m", "gnuradio.uwbstc", *words], cwd=tmp_path, text=True,
        capture_output=True, preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (0, 0)))
    assert run.returncode == 1 and not run.stdout and names_in(tmp_path) == []
    assert f"error: {words[-1]}: {os.strerror(errno.EFBIG)}" in run.stderr


def test_the_counts_are_printed_if_the_disk_fills_up(tmp_path, monkeypatch, capsys):
    calls = []

    def fail_after_the_first(_):
        calls.append(1)
        if len(calls) > 1:
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    monkeypatch.setattr(os, "fsync", fail_after_the_first)
    assert main([*SER, "--json", "--out", str(tmp_path / "a.json")]) == 1
    printed = capsys.readouterr()
    assert f"{tmp_path / 'a.json'}: {os.strerror(errno.ENOSPC)}" in printed.err
    assert [point["complete"] for point in json.loads(printed.out)["points"]] == [True, True]
    assert names_in(tmp_path) == ["a.json"] and uwbstc.load_results(tmp_path / "a.json")


def test_a_failed_write_leaves_the_old_file_and_no_other(tmp_path):
    (tmp_path / "old").write_text("kept")
    for name in ("old", "new"):
        with pytest.raises(OSError, match=name), writing.replacing(tmp_path / name) as file:
            file.write(b"half")
            raise OSError(errno.ENOSPC, "full")
    assert names_in(tmp_path) == ["old"] and (tmp_path / "old").read_text() == "kept"


def test_a_failed_recording_leaves_the_earlier_one(tmp_path):
    send = ["send", __file__, "--to", str(tmp_path / "a.sigmf-meta")]
    assert main(send) == 0
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    run = subprocess.run([sys.executable, "-B", "-m", "gnuradio.uwbstc", *send],
                         preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (9999, 9999)))
    assert run.returncode == 1
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before


def test_json_and_a_file_do_not_share_standard_output(capsys):
    assert main(["receive", "--from", "x.sigmf-meta", "--json", "--out", "/dev/stdout"]) == 2
    assert "would share standard output" in capsys.readouterr().err


@pytest.mark.parametrize("options, step", [([], 768), (["--length-step", "1000"], 1000)])
def test_a_waveform_is_padded_to_the_generators_step(tmp_path, capsys, options, step):
    (tmp_path / "note").write_text("hello")
    send = ["send", str(tmp_path / "note"), "--wideband", "--code", "real-golden", "--to"]
    assert main([*send, str(tmp_path / "bare.npy"), "--length-step", "1"]) == 0
    assert main([*send, str(tmp_path / "a.npy"), *options]) == 0
    bare, padded = np.load(tmp_path / "bare.npy"), np.load(tmp_path / "a.npy")
    assert np.array_equal(padded, np.pad(bare, ((0, 0), (0, -bare.shape[1] % step))))
    assert f"memory for {padded.shape[1]:,} samples" in capsys.readouterr().out
