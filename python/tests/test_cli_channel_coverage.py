# SPDX-License-Identifier: GPL-3.0-or-later
"""The commands `uwbstc channel` and `uwbstc coverage`."""

import json
import math

import pytest

from gnuradio.uwbstc.cli import main


@pytest.fixture
def result(capsys):
    def result(*words):
        assert main([*map(str, words), "--json"]) == 0
        return json.loads(capsys.readouterr().out)
    return result


@pytest.mark.parametrize("name, mean_ns, spread_ns", [
    ("cm1", 5.24, 5.54), ("cm2", 9.76, 8.41), ("cm3", 15.5, 14.4), ("cm4", 28.2, 25.4)])
def test_the_models_have_the_statistics_of_the_committees_generator(result, name, mean_ns,
                                                                    spread_ns):
    statistics = result("channel", "--channel", name, "--count", 2000)
    assert statistics["count"] == 2000
    assert statistics["mean_excess_delay_ns"] == pytest.approx(mean_ns, rel=0.04)
    assert statistics["rms_delay_spread_ns"] == pytest.approx(spread_ns, rel=0.04)
    assert statistics["energy_db_mean"] == pytest.approx(0, abs=0.25)
    assert statistics["energy_db_std"] == pytest.approx(3, rel=0.06)


def test_a_file_gives_its_statistics_and_a_plot(result, tmp_path):
    path, plot = tmp_path / "$x^$.csv", tmp_path / "plot.png"
    path.write_text("5,1,10\n9,-1,-10\n")
    statistics = result("channel", "--channel", path, "--channel-delay-unit", "ns",
                        "--channel-layout", "columns", "--plot", plot)
    assert statistics["count"] == 2
    assert [statistics[key] for key in ("mean_excess_delay_ns", "rms_delay_spread_ns",
                                        "energy_db_mean", "energy_db_std")] == pytest.approx(
        [2, 2, 0, 10])
    assert plot.read_bytes().startswith(b"\x89PNG")


def test_a_file_that_cannot_be_used_is_no_usage_error(tmp_path, capsys):
    (tmp_path / "h.csv").write_text("gain\n1\nx\n2\n")
    assert main(["channel", "--channel", str(tmp_path / "h.csv")]) == 1
    assert "h.csv: line 3" in capsys.readouterr().err


def test_ranges_follow_from_the_link_budget(result):
    row, = result("coverage", "--tx", 2, "--rx", 1, "--csi", "none", "--ber", 1e-3, "--power",
                  "1mW", "--bit-rate", "1M", "--noise-figure", 10, "--frequency", "3G",
                  "--exponent", 4, "--breakpoint", 2)["ranges"]
    # Two paths without channel knowledge err at 1 / (2 + Eb/N0).
    assert row["exact_ebn0_db"] == pytest.approx(10 * math.log10(998))
    loss = (4 * math.pi * 2 / 0.09993) ** 2 * (row["exact_range_m"] / 2) ** 4
    assert 1e-3 / loss / 1e6 / (10 * 4.004e-21) == pytest.approx(998, rel=1e-3)
    assert row["bound_range_m"] < row["exact_range_m"]


def test_table_one_is_rebuilt(result, capsys):
    table = {(row["tx"], row["rx"], row["csi"]): row["rebuilt_range_m"]
             for row in result("coverage")["paper_table"]}
    assert [table[tx, rx, "perfect"] for tx, rx in ((2, 2), (2, 3), (3, 2), (3, 3))] == (
        pytest.approx([5.65, 17.9, 14.7, 32.2], abs=0.06))
    assert table[2, 2, "perfect"] / table[2, 2, "none"] == pytest.approx(2**0.5, rel=0.01)
    assert main(["coverage", "--alphabet", "4"]) == 0
    assert "noise figure of 7 dB" in capsys.readouterr().out


@pytest.mark.parametrize("line, message", [
    ("channel --channel cm5", "'cm5'"),
    ("channel --channel-rate 1G", "--channel-rate does not apply"),
    ("channel --count 0", "from 1 to"),
    ("channel --rx 0", "from 1 to"),
    ("coverage --power 0W", "a power such as"),
    ("coverage --power 1e9dBm", "from -100 to 100 dBm"),
    ("coverage --ber nan", "finite"),
    ("coverage --tx 9", "from 1 to 8"),
    ("coverage --pilot-energy 2", "does not apply"),
])
def test_usage_errors(capsys, line, message):
    assert main(line.split()) == 2
    assert message in capsys.readouterr().err
