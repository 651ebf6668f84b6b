# SPDX-License-Identifier: GPL-3.0-or-later
"""What was written against a release, or by it, still works. Each has a folder in release/."""

import json
import subprocess
from pathlib import Path

import numpy as np
import pytest
import release_interface as today
from companion import ROOT, generate, platform
from compiler import output_of
from flowgraphs import run_chain
from gnuradio import uwbstc
from test_examples import python

RELEASES = sorted((Path(__file__).parent / "release").iterdir())


def releases_with(name):
    """Runs a test on only those releases that could write such a file."""
    return pytest.mark.parametrize(
        "release", [folder for folder in RELEASES if (folder / name).exists()], indirect=True,
        ids=lambda folder: folder.name)


@pytest.fixture(scope="module", params=RELEASES, ids=lambda folder: folder.name)
def release(request):
    return request.param


@pytest.fixture(scope="module")
def interface(release):
    return json.loads((release / "interface.json").read_text())


@pytest.fixture(scope="module")
def unpacked(release, tmp_path_factory):
    folder = tmp_path_factory.mktemp("release")
    for archive in release.glob("*.tar.xz"):
        subprocess.run(["tar", "-xf", archive, "-C", folder], check=True)
    return folder


def test_python_names_keep_their_parameters(interface):
    names = today.python_names()
    assert set(interface["python"]) - set(names) == set()
    for name, (positional, keywords) in ((name, old) for name, old
                                         in interface["python"].items() if old):
        assert list(names[name][0])[:len(positional)] == list(positional), name
        old, new = {**positional, **keywords}, {**names[name][0], **names[name][1]}
        for parameter, default in new.items():
            if old.get(parameter) is None:
                assert default != today.REQUIRED, (name, parameter)
            elif old[parameter] != today.REQUIRED and "Link" not in name:
                assert default == old[parameter], (name, parameter)
        assert set(old) <= set(new), name


def test_a_link_keeps_its_defaults(interface):
    """For Link, None stands for the default."""
    link = uwbstc.Link()
    for name, default in interface["python"]["Link.__init__"][1].items():
        assert default in ("None", "'auto'", repr(getattr(link, name))), name


def test_limits_do_not_shrink(interface):
    for name, limit in interface["limits"].items():
        assert getattr(uwbstc.limits, name) >= limit, name


@pytest.mark.parametrize("section, describe", [("flags", today.flags), ("json", today.json_keys)])
def test_commands_keep_their_flags_and_keys(interface, section, describe):
    found = describe()
    for command, names in interface[section].items():
        assert set(names) - set(found[command]) == set(), command


def test_blocks_keep_their_parameters_and_options(interface):
    blocks = today.block_parameters(ROOT / "grc")
    for block, parameters in interface["blocks"].items():
        for name, options in parameters.items():
            assert set(options) <= set(blocks[block][name]), (block, name)


def test_its_flowgraphs_compile_and_the_simulated_ones_work(unpacked, tmp_path):
    flowgraphs = sorted((unpacked / "examples").glob("*.grc"))
    assert flowgraphs
    for path in flowgraphs:
        program = generate(platform().make_flow_graph(str(path)), tmp_path)
        if not path.stem.startswith("sdr_"):
            done = python(Path(__file__).with_name("run_example.py"), program, folder=tmp_path)
            assert done.returncode == 0, done.stderr
            assert max(json.loads(done.stdout.splitlines()[-1])["as_saved"]) < 0.03, path.name


def test_its_python_example_works(unpacked, tmp_path):
    (tmp_path / "sent").write_bytes(bytes(range(256)))
    done = python(unpacked / "examples/send_file.py", "sent", "--out", "received", folder=tmp_path)
    assert done.returncode == 0, done.stderr
    assert (tmp_path / "received").read_bytes() == bytes(range(256))


def test_its_cpp_programs_compile_and_run(release, unpacked):
    assert "Two antennas" in output_of(release / "program.cc", unpacked, "-w", "-I", unpacked,
                                       components=("blocks",))


@pytest.mark.parametrize("path", [
    path for folder in RELEASES for name in ("result.json", "unfinished.json")
    if (path := folder / name).exists()], ids=lambda path: f"{path.parent.name}-{path.name}")
def test_its_results_open_whole(path):
    stored = json.loads(path.read_text())
    results = uwbstc.load_results(path)
    points = [(point, result) for result in results for point in result.points]
    for old, (new, result) in zip(stored["points"], points, strict=True):
        settings = {**stored["settings"], **old.pop("settings", {})}
        assert {key: new[key] for key in old} == pytest.approx(old)
        assert json.loads(json.dumps({key: result.settings[key] for key in settings})) == settings
        assert result.link.settings().items() <= result.settings.items()


def test_its_results_are_measured_again(release):
    for old in uwbstc.load_results(release / "result.json"):
        new = uwbstc.sweep(old.link, old.ebn0_db, symbols=old.settings["max_symbols"],
                           seed=old.settings["seed"], progress=False)
        # Another instruction set rounds differently, which can turn a near tie.
        assert np.abs(new.symbol_errors - old.symbol_errors).max() <= 4, old


@releases_with("unfinished.json")
def test_the_call_that_left_a_sweep_unfinished_finishes_it(release, tmp_path):
    out = tmp_path / "unfinished.json"
    out.write_bytes((release / "unfinished.json").read_bytes())
    assert not uwbstc.SweepResult.load(out).complete
    link = uwbstc.Link("unitary", receiver="pair")
    options = {"errors": 20, "symbols": 200000, "seed": 5, "progress": False}
    assert uwbstc.sweep(link, [10, 22], out=out, **options) == uwbstc.sweep(
        link, [10, 22], **options)
    assert (tmp_path / "unfinished.earlier-1.json").read_bytes() == (
        release / "unfinished.json").read_bytes()


def test_its_recording_gives_its_file(release, unpacked, cli):
    outcome = cli("receive --code real-golden --out note --from", unpacked / "recording.sigmf-meta")
    assert outcome.status == 0, outcome.err
    assert Path("note").read_text() == f"Stored with release {release.name}.\n"


@releases_with("wideband.tar.xz")
def test_its_wideband_capture_gives_its_file(release, unpacked, cli):
    outcome = cli("receive --wideband --code real-golden --out note --from",
                  unpacked / "wideband.npy")
    assert outcome.status == 0, outcome.err
    assert Path("note").read_text() == f"Stored with release {release.name}.\n"


@releases_with("formats.tar.xz")
@pytest.mark.parametrize("name, options", [
    ("packets-3", "--code stomp --tx 3"), ("packets-4", "--code stomp --tx 3"),
    ("packets-5", "--code relay"), ("packets-6", "--code relay"),
    ("wideband-2", "--wideband --code real-golden --preamble 4 --slot 0.5ns --frame 20ns")])
def test_its_new_formats_give_their_file(release, unpacked, cli, name, options):
    outcome = cli(f"receive {options} --out note --from", unpacked / f"{name}.sigmf-meta")
    assert outcome.status == 0, outcome.err
    assert Path("note").read_text() == f"Stored with release {release.name}.\n"


@releases_with("untagged.tar.xz")
@pytest.mark.parametrize("name", ["unitary", "real-golden", "stomp", "time-hopping",
                                  "clock-offset"])
def test_its_untagged_bursts_give_their_symbols(release, unpacked, name):
    """Each has noise, then five bursts. The samples of its antennas are interleaved."""
    stored = json.loads((unpacked / f"untagged/{name}.json").read_text())
    samples = np.fromfile(unpacked / f"untagged/{name}.f32", "<f4")
    receiver = uwbstc.receiver(getattr(uwbstc.code, stored["family"])(**stored["code"]),
                               uwbstc.waveform.gaussian(**stored["waveform"]), item="symbols",
                               **stored["receiver"])
    sink, = run_chain(samples.reshape(-1, stored["receiver"].get("antennas", 1)).T, [receiver],
                      "fi")
    assert not receiver.error()
    assert list(sink.data()) == stored["symbols"]


@releases_with("digests.json")
def test_codes_keep_their_digests(release):
    """Packets, recordings and results name a user's code by it."""
    for stored in json.loads((release / "digests.json").read_text()):
        assert getattr(uwbstc.code, stored["family"])(**stored["code"]).digest() == stored["digest"]
