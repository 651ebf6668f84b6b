# SPDX-License-Identifier: GPL-3.0-or-later
"""The frame of the command line, and the commands code, ser and plot."""

import json
import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from gnuradio import uwbstc
from gnuradio.uwbstc.link._settings import CODES, SETTINGS

DATA = Path(__file__).parent / "data"
ERROR_RATES = json.loads((DATA / "error_rates.json").read_text())


def test_version_and_help(cli):
    assert cli("--version") == (0, f"uwbstc {uwbstc.__version__}\n", "")
    assert "Measure symbol error rates" in cli("--help").out
    assert "--pilot-energy" in cli("ser --help").out


def test_code_as_json(cli):
    report = cli("code --code real-golden --positions 2 --levels 4 --encode 4,3,2,1 --json").json
    assert (report["alphabet"], report["bits_per_symbol_time"], report["diversity"]) == (8, 6, 2)
    assert report["coding_gain"] == pytest.approx(2 / np.sqrt(5))
    np.testing.assert_allclose(report["codeword"], [[[2.5519524, -1.5771933], [-0.3249197, 0]],
                                                    [[0, 1.3763819], [-1.5771933, -2.5519524]]],
                               atol=1e-6)


def test_code_for_people(cli):
    rows = [line.split() for line in cli("code --positions 3 --theta 2 --encode 6").out.split("\n")]
    assert ["diversity", "2"] in rows and ["0", "0", "0.7071", "0.7071", "."] in rows


@pytest.mark.parametrize("code", CODES)
def test_every_code_works_with_its_defaults(cli, code):
    document = cli(f"ser --code {code} --ebn0 -4,inf --symbols 500 --json").json
    in_release_1 = code in ("unitary", "differential-ppm", "real-golden", "real-cda", "golden",
                            "uncoded", "relay", "relay-cda", "stomp")
    assert document["format"] == f"uwbstc-ser/{1 if in_release_1 else 3}"
    assert document["version"] == uwbstc.__version__
    noisy, clean = document["points"]
    assert noisy["ebn0_db"] == -4 and noisy["ser_low"] < noisy["ser"] < noisy["ser_high"]
    assert (clean["ebn0_db"], clean["symbol_errors"], clean["upper_limit"]) == ("inf", 0, True)


@pytest.mark.parametrize("row", ERROR_RATES, ids=lambda row: row["args"])
def test_error_rates_of_the_independent_model(cli, row):
    # The noise differs between instruction sets, so the standard errors (2.6% and 1.6%) must
    # be small beside the tolerance. The differential rows are for the middle of a burst.
    burst, errors = (32, 1500) if "--receiver" in row["args"] else (1, 4000)
    document = cli(f"ser {row['args']} --ebn0 {row['ebn0_db']} --burst {burst} --json "
                   f"--errors {errors}").json
    assert document["points"][0]["ser"] == pytest.approx(row["ser"], rel=0.12)


def test_lists_give_each_setting_to_the_codes_that_have_it(cli):
    document = cli("ser --code unitary,uncoded --theta 1,2 --rx 2 --ebn0 5 --symbols 1 --json").json
    assert document["settings"]["rx"] == 2
    assert [(point["settings"]["code"], point["settings"].get("theta"))
            for point in document["points"]] == [("unitary", 1), ("unitary", 2), ("uncoded", None)]


def test_the_table_shows_limits_overhead_and_the_cap(cli):
    outcome = cli("ser --ebn0 inf --errors 10 --symbols 1000 --burst 10")
    assert "< 3.62e-02" in outcome.out and "10.0%" in outcome.out
    assert "cap on symbols" in outcome.err


def test_searches_that_were_cut_short_are_reported(cli):
    outcome = cli("ser --code relay --relays 8 --levels 4 --fingers 1 --burst 1 --ebn0 -10 "
                  "--symbols 1 --json")
    assert outcome.json["points"][0]["search_limit_hits"] == 1
    assert "stopped at its limit" in outcome.err


def test_a_channel_file_is_known_by_its_content(cli):
    for name, echo in [("a.csv", 0.5), ("b.csv", 0.5), ("c.csv", 0.6)]:
        Path(name).write_text(f"delay_ns,gain\n0,1\n2,{echo}\n")
    sweep = "ser --ebn0 5 --symbols 64 --out result.json --json --channel"
    first = cli(sweep, "a.csv")
    assert first.json["settings"]["channel"] == "a.csv" and "1 response" in first.err
    assert cli(sweep, "b.csv").json["points"] == first.json["points"]
    assert "channel_digest" in cli(sweep, "c.csv").err


@pytest.mark.parametrize("name, magic", [("a.png", b"PNG"), ("a.svg", b"<svg"), ("a.pdf", b"%PDF")])
def test_saved_results_are_plotted_again(cli, name, magic):
    outcome = cli("plot --out", name, DATA / "ser-1.csv")
    assert outcome.status == 0 and "receiver template" in outcome.out
    assert magic in Path(name).read_bytes()[:300]


@pytest.mark.parametrize("words, status, named", [
    ("", 2, "COMMAND"), ("ser --bogus", 2, "--bogus"), ("ser --theta 4", 2, "theta"),
    ("ser --window 900ns", 2, "window"), ("ser --ebn0 nan", 2, "nan"),
    ("ser --code unitary,stomp --levels 2", 2, "levels does not apply"),
    ("ser --code golden --receiver ml,pair", 2, "pair"), ("ser --channel cm5", 2, "cm5"),
    ("ser --rx 1,2,3,4,5,6,7,8,9 --burst 1,2,3,4,5,6,7,8", 2, "72 combinations"),
    ("ser --out a.txt", 2, ".json"), ("ser --plot a.jpg", 2, ".png"),
    ("code --encode 8", 2, "8"), ("code --code stomp --theta 1", 2, "theta"),
    ("ser --out absent/a.json", 1, "absent/a.json"), ("ser --plot absent/a.png", 1, "absent"),
    ("plot absent.json", 1, "absent.json"), ("plot junk.csv", 1, "junk.csv"),
    ("ser --channel junk.csv", 1, "junk.csv"), ("ser --out junk.csv", 1, "--overwrite")])
def test_failures(cli, words, status, named):
    Path("junk.csv").write_text("no numbers here")
    outcome = cli(words)
    assert (outcome.status, outcome.out) == (status, "")
    assert named in outcome.err


@pytest.mark.parametrize("name", [name.rstrip("_").replace("_", "-") for name in SETTINGS])
def test_absurd_values_are_usage_errors(cli, name):
    for link in ("--code unitary", "--code relay --hops 2", "--code stomp --csi pilot"):
        for value in ("nan", "inf", "-1e9" if name in ("clock-offset", "sir") else "-1", "1e300"):
            assert cli(f"ser --ebn0 5 --symbols 1 {link} --{name} {value}").status == 2, value


def test_nothing_but_json_reaches_standard_output():
    script = """if True:
        import sys
        from gnuradio import gr
        from gnuradio.uwbstc.cli import _code, main
        run = _code.run
        _code.run = lambda args: gr.logger("block").warn("logged") or print("printed") or run(args)
        status = main(["code", "--json"])
        assert not {"scipy", "matplotlib", "distributed"} & set(sys.modules)
        sys.exit(status)"""
    run = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True)
    assert json.loads(run.stdout)["alphabet"] == 8
    assert "logged" in run.stderr and "printed" in run.stderr


def test_a_closed_pipe_is_quiet_and_does_not_cost_the_plot(tmp_path):
    reader, writer = os.pipe()
    os.close(reader)
    with open(writer, "w") as pipe:
        run = subprocess.run(
            [sys.executable, "-m", "gnuradio.uwbstc", "ser", "--symbols=1", "--plot=a.svg"],
            cwd=tmp_path, stdout=pipe, stderr=subprocess.PIPE)
    assert (run.returncode, run.stderr) == (1, b"")
    assert (tmp_path / "a.svg").exists()
