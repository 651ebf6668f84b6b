# SPDX-License-Identifier: GPL-3.0-or-later
"""The commands `uwbstc channel` and `uwbstc coverage`."""

import math

import pytest

from gnuradio.uwbstc import Link, Spectrum


@pytest.mark.parametrize("name, mean_ns, spread_ns", [
    ("cm1", 5.24, 5.54), ("cm2", 9.76, 8.41), ("cm3", 15.5, 14.4), ("cm4", 28.2, 25.4)])
def test_the_models_have_the_statistics_of_the_committees_generator(cli, name, mean_ns, spread_ns):
    statistics = cli(f"channel --channel {name} --count 2000 --json").json
    assert statistics["count"] == 2000
    assert statistics["mean_excess_delay_ns"] == pytest.approx(mean_ns, rel=0.04)
    assert statistics["rms_delay_spread_ns"] == pytest.approx(spread_ns, rel=0.04)
    assert statistics["energy_db_mean"] == pytest.approx(0, abs=0.25)
    assert statistics["energy_db_std"] == pytest.approx(3, rel=0.06)


def test_a_file_gives_its_statistics_and_a_plot(cli, tmp_path):
    path, plot = tmp_path / "$x^$, hall.csv", tmp_path / "plot.png"
    path.write_text("5,1,10\n9,-1,-10\n")
    statistics = cli("channel --json --channel-delay-unit ns --channel-layout columns --channel",
                     path, "--plot", plot).json
    assert cli("ser --symbols 1k --channel-delay-unit ns --channel-layout columns --channel",
               path).status == 0
    assert statistics["count"] == 2
    assert [statistics[key] for key in ("mean_excess_delay_ns", "rms_delay_spread_ns",
                                        "energy_db_mean", "energy_db_std")] == pytest.approx(
        [2, 2, 0, 10])
    assert plot.read_bytes().startswith(b"\x89PNG")


def test_a_file_that_cannot_be_used_is_no_usage_error(cli, tmp_path):
    (tmp_path / "h.csv").write_text("gain\n1\nx\n2\n")
    outcome = cli("channel --channel h.csv")
    assert outcome.status == 1 and "h.csv: line 3" in outcome.err


def test_ranges_follow_from_the_link_budget(cli):
    row, = cli("coverage --json --tx 2 --rx 1 --csi none --ber 1e-3 --power 1mW --bit-rate 1M "
               "--noise-figure 10 --frequency 3G --exponent 4 --breakpoint 2").json["ranges"]
    # Two paths without channel knowledge err at 1 / (2 + Eb/N0).
    assert row["exact_ebn0_db"] == pytest.approx(10 * math.log10(998))
    loss = (4 * math.pi * 2 / 0.09993) ** 2 * (row["exact_range_m"] / 2) ** 4
    assert 1e-3 / loss / 1e6 / (10 * 4.004e-21) == pytest.approx(998, rel=1e-3)
    assert row["bound_range_m"] < row["exact_range_m"]


def test_table_one_is_rebuilt(cli):
    table = {(row["tx"], row["rx"], row["csi"]): row["rebuilt_range_m"]
             for row in cli("coverage --json").json["paper_table"]}
    assert [table[tx, rx, "perfect"] for tx, rx in ((2, 2), (2, 3), (3, 2), (3, 3))] == (
        pytest.approx([5.65, 17.9, 14.7, 32.2], abs=0.06))
    assert table[2, 2, "perfect"] / table[2, 2, "none"] == pytest.approx(2**0.5, rel=0.01)
    plain = cli("coverage --alphabet 4")
    assert "noise figure of 7 dB" in plain.out and "Table I" not in plain.out
    assert "Simulating" not in plain.err and "With --code stomp" in plain.err
    assert "Table I" in cli("coverage --tx 1 --paper-table").out


def test_coverage_takes_its_power_from_the_mask(cli):
    answer = cli("coverage --json --tx 2 --rx 2 --csi none --bit-rate 10M --mask fcc-indoor").json
    row, = answer["ranges"]
    spectrum = Spectrum(Link("stomp", waveform="for-mask", slot=25e-9))
    assert row["power_dbm"] == pytest.approx(spectrum.limit().power_dbm)
    assert answer["settings"]["frequency"] == pytest.approx(spectrum.mean_frequency(), rel=1e-3)
    same, = cli(f"coverage --json --tx 2 --rx 2 --csi none --power {row['power_dbm']}dBm",
                "--frequency", answer["settings"]["frequency"]).json["ranges"]
    assert row["exact_range_m"] == pytest.approx(same["exact_range_m"])


def test_a_formula_serves_a_rate_that_is_too_low_to_simulate(cli):
    slow, fast = cli("coverage --json --tx 2 --csi none --bit-rate 100,1M").json["ranges"]
    assert slow["exact_range_m"] == pytest.approx(100 * fast["exact_range_m"])


def test_one_command_compares_codes_at_several_rates(cli, tmp_path):
    line = ("coverage --code uncoded,real-golden --channel cm1 --rx 2 --mask fcc-indoor "
            "--bit-rate 20M,400M,5G --ber 1e-2 --errors 20 --jobs 1")
    outcome = cli(line, "--plot", "range.svg")
    assert "an error floor at a BER of" in outcome.out and "can be at most 2 Gbit/s" in outcome.out
    assert "fingers  power (dBm)  channel (dB)" in outcome.out
    assert "none at 400, 5000 Mbit/s" in (tmp_path / "range.svg").read_text()
    answer = cli(line.replace("20M,400M,5G", "20M"), "--json").json
    uncoded, golden = answer["ranges"]
    assert "paper_table" not in answer and uncoded["exact_range_m"] is None
    assert uncoded["range_low_m"] < uncoded["range_m"] < uncoded["range_high_m"]
    assert f"{golden['ebn0_db']:.2f} ± {golden['ebn0_db_margin']:.2f}" in outcome.out


def test_a_rake_may_need_the_long_frame_of_its_rate(cli):
    row, = cli("coverage --json --code uncoded --channel awgn --fingers 200 --bit-rate 5M "
               "--ber 1e-12").json["ranges"]
    assert row["link"]["fingers"] == 200 and "too low to count" in row["note"]


def test_ctrl_c_keeps_the_ranges_found_so_far(cli, monkeypatch):
    def interrupt(*_, **__):
        raise KeyboardInterrupt

    monkeypatch.setattr("gnuradio.uwbstc._coverage.simulation.compare", interrupt)
    outcome = cli("coverage --code uncoded --channel awgn,cm1 --ber 1e-3")
    assert outcome.status == 130 and "exact" in outcome.out and "[1] interrupted" in outcome.out


@pytest.mark.parametrize("line, message", [
    ("channel --channel cm5", "'cm5'"),
    ("channel --channel-rate 1G", "--channel-rate does not apply"),
    ("channel --plot h.txt", ".png, .svg or .pdf"),
    ("channel --count 0", "from 1 to"),
    ("channel --rx 0", "from 1 to"),
    ("coverage --power 0W", "a power such as"),
    ("coverage --power 1e9dBm", "from -100 to 100 dBm"),
    ("coverage --ber nan", "finite"),
    ("coverage --tx 9", "from 1 to 8"),
    ("coverage --pilot-energy 2", "does not apply"),
    ("coverage --mask etsi --power 1mW", "not both"),
    ("coverage --mask japan", "fcc-indoor"),
    ("coverage --bit-rate 10M,0", "a bit rate such as"),
    ("coverage --errors 3", "from 10 to"),
    ("coverage --code relay --eb nominal", "really send"),
    ("coverage --plot range.txt", ".png, .svg or .pdf"),
])
def test_usage_errors(cli, line, message):
    outcome = cli(line)
    assert outcome.status == 2 and message in outcome.err
