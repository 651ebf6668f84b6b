# SPDX-License-Identifier: GPL-3.0-or-later
"""`uwbstc send --test` and `uwbstc receive --test`."""

import json
import re
from pathlib import Path

import air
import numpy as np
import pytest
from gnuradio import uwbstc
from isolated import run_isolated
from scipy import integrate, stats
from test_baseband_channel import channel, responses

CODE = "--code differential-ppm"
SLOT, POSITIONS, BITS = 12, 4, 2


def sent(cli, options, packets=8):
    """The samples of a test, as [packet][time]."""
    assert cli(f"send --test --to sent.sigmf-meta --packets {packets} {CODE} {options}").status == 0
    return np.fromfile("sent.sigmf-data", np.complex64).reshape(packets, -1)


def measured(cli, packets, ebn0_db, options=""):
    """Eb is the energy of one pulse, which carries two bits."""
    first = np.flatnonzero(packets)[0]
    bit_energy = np.sum(abs(packets.ravel()[first:first + SLOT]) ** 2) / BITS
    samples = air.detune(packets.reshape(1, -1), 20e3)
    samples += air.noise(np.random.default_rng(2), samples.shape, bit_energy / 10 ** (ebn0_db / 10))
    samples.tofile("air.cf32")
    return cli(f"receive --test --from air.cf32 --sample-rate 4M {CODE} {options}")


def test_lost_and_damaged_packets_and_their_symbols_are_counted(cli):
    packets = sent(cli, "--fec none --packet-size 100")
    # The last codeword of the second burst moves by a slot. Nothing follows to repeat the error.
    form = uwbstc.packet_format(uwbstc.code.differential_ppm(), uwbstc.sdr_waveform())
    period = min(size for size in np.diff([form.packet_samples(n) for n in range(100)]) if size)
    end = packets.shape[1] - 128 - (period - (form.burst() + 1) * POSITIONS * SLOT) - 2 * period
    packets[2, end - POSITIONS * SLOT:end] = np.roll(packets[2, end - POSITIONS * SLOT:end], SLOT)
    packets[[4, 5]] = 0
    report = measured(cli, packets, 30, "--json").json
    assert (report["packets_sent"], report["packets_lost"], report["packets_damaged"]) == (8, 2, 1)
    assert (report["per"], report["symbol_errors"]) == (3 / 8, 1)
    assert report["ber"] * report["symbols"] * BITS == pytest.approx(report["payload_ber"] * 4800)
    assert report["ber"] > 0


def test_packets_lost_at_either_end_count_if_the_length_is_known(cli):
    packets = sent(cli, "--fec none --packet-size 16")
    packets[[0, 1, 7]] = 0
    told = measured(cli, packets, 30, "--json --packets 8")
    assert (told.json["packets_lost"], told.json["per"]) == (3, 3 / 8)
    untold = measured(cli, packets, 30, "--json")
    assert untold.json["packets_sent"] == 5
    assert "not counted" in untold.err and "not counted" not in told.err


def test_a_sender_that_stopped_early_gets_a_warning(cli):
    packets = sent(cli, "--fec none --packet-size 16")
    assert "the last 92 packets were not heard" in measured(cli, packets, 30, "--packets 100").err
    packets[7] = 0
    assert "Warning" not in measured(cli, packets, 30, "--packets 8").err


def test_clipping_is_reported_beside_a_result(cli):
    packets = sent(cli, "--fec none --packet-size 100")
    command = f"receive --test --from air.cf32 --sample-rate 4M {CODE} --json"
    for gain, has_clipped in ((0.5, False), (3, True)):
        np.clip(gain * packets.view(np.float32), -1, 1).tofile("air.cf32")
        outcome = cli(command)
        assert ("clipping" in outcome.err) == (outcome.json["clipped"] > 0) == has_clipped
        assert outcome.json["peak"] == pytest.approx(min(0.8 * gain, 1), rel=0.01)


def test_a_sender_that_starts_anew_loses_the_packets_before_its_first_heard(cli):
    packets = sent(cli, "--fec none --packet-size 16")
    report = measured(cli, packets[[0, 1, 2, 3, 4, 2, 3]], 30, "--json").json
    assert (report["packets_sent"], report["packets_lost"]) == (9, 2)


def test_runs_with_other_waveforms_are_other_curves(cli):
    for options in ("", "--slot-samples 16", "--frames 2 --hops 2"):
        test = f"--test --packets 2 {options}"
        cli(f"send {test} --packet-size 16 --to air.sigmf-meta")
        assert cli(f"receive {test} --from air.sigmf-meta --out air.json").status == 0
    assert len(uwbstc.load_results("air.json")) == 3
    assert cli("plot air.json --out air.svg").status == 0
    assert re.search("slot samples 16.*hops 2", Path("air.svg").read_text(), re.S)


def test_the_rate_lies_where_theory_puts_it_and_error_correction_mends_it(cli):
    report = measured(cli, sent(cli, "--packet-size 200", 20), 6, "--json").json
    [point] = report["points"]
    assert point["ebn0_db"] == pytest.approx(6, abs=0.3)

    def coherent(ebn0_db):
        """Orthogonal signals. A wrong position spoils two differential symbols."""
        distance = np.sqrt(2 * BITS * 10 ** (ebn0_db / 10))
        right, _ = integrate.quad(
            lambda x: stats.norm.pdf(x - distance) * stats.norm.cdf(x) ** (POSITIONS - 1), -9, 20)
        return 2 * (1 - right)
    # Some 250 pairs of errors: three standard deviations are 0.4 dB.
    assert coherent(6.4) < point["ser"] < coherent(5.6)
    assert report["per"] == report["payload_ber"] == 0


def test_runs_add_up_to_a_curve_that_is_drawn_beside_a_simulated_one(cli):
    packets = sent(cli, "--packet-size 100")
    for ebn0_db, where in ((8, "is in"), (4, "is added to"), (8, "is already in")):
        outcome = measured(cli, packets, ebn0_db, "--out air.json")
        assert outcome.status == 0 and "packet error rate" in outcome.out, outcome.err
        assert f"{where} air.json" in outcome.err
    result = uwbstc.SweepResult.load("air.json")
    assert result.ebn0_db == pytest.approx([4, 8], abs=0.5) and list(result.bursts) == [8, 8]
    assert result.ser[0] > result.ser[1] and result.link is None

    assert cli(f"ser {CODE} --ebn0 4,8 --symbols 1000 --jobs 1 --out simulated.json").status == 0
    assert cli("plot air.json simulated.json --out both.svg").status == 0
    assert re.search("measured.*channel cm2, .*simulated", Path("both.svg").read_text(), re.S)
    assert not re.search(r"\bfec ", Path("both.svg").read_text())

    refusal = cli("plot air.json --y coded_ber")
    assert refusal.status == 2 and "holds no coded_ber" in refusal.err


@pytest.mark.parametrize("code", ["real-golden", "stomp", "unitary --positions 6", "mine.npz"])
def test_every_kind_of_code_can_be_measured(cli, code):
    np.savez("mine", basis=np.eye(3).reshape(1, 3, 1, 1, 3))
    cli(f"send --test --packets 2 --packet-size 16 --to air.sigmf-meta --code {code}")
    report = cli(f"receive --test --json --from air.sigmf-meta --out air.csv --code {code}").json
    assert (report["packets"], report["ser"], report["per"]) == (2, 0, 0)
    assert uwbstc.SweepResult.load("air.csv").settings == report["settings"]


def test_a_test_between_radios_ends_with_its_last_packet(tmp_path):
    radio, options = "uhd:type=soapy,driver=uwbstc_sim,air=air", ["--test", "--packets", "3"]
    assert run_isolated("uwbstc", "send", "--to", radio, *options, folder=tmp_path).returncode == 0
    done = run_isolated("uwbstc", "receive", "--from", radio, "--timeout", "0", *options,
                        folder=tmp_path)
    assert "Of 3 packets, 0 were lost and 0 damaged" in done.stdout, done.stderr


def drawn(results, y):
    """The rates of the first curve, and the legend."""
    axes = uwbstc.plot(results, y=y, theory=False).axes[0]
    return ([list(line.get_ydata()) for line in axes.lines if line.get_marker() == "o"][0],
            [text.get_text() for text in axes.get_legend().get_texts()])


@pytest.mark.parametrize("name", ["air.json", "air.csv"])
def test_lost_packets_reach_the_file_and_the_plot(cli, name):
    packets = sent(cli, "--packet-size 16", 10)
    packets[6:] *= 0.3
    packets[[0, 3, 9]] = 0
    outcome = measured(cli, packets, 35, f"--packets 10 --out {name}")
    result = uwbstc.SweepResult.load(name)
    assert [(point["packets_sent"], point["packets_lost"], point["bursts"])
            for point in result.points] == [(4, 1, 3), (6, 2, 4)], outcome.err
    assert drawn(result, "per") == (pytest.approx([1 / 4, 2 / 6]), ["measured"])
    assert "uwbstc-ser/3" in Path(name).read_text()
    assert "0.333" in cli(f"plot {name}").out


def test_a_measurement_of_release_1_1_opens_and_says_what_it_lacks(cli, caplog):
    packets = sent(cli, "--packet-size 16")
    measured(cli, packets, 5, "--out air.json")
    document = json.loads(Path("air.json").read_text())
    for point in document["points"]:
        for key in ("packets_sent", "packets_lost", "packets_damaged", "per"):
            del point[key]
    del document["settings"]["slot_samples"]
    Path("air.json").write_text(json.dumps({**document, "format": "uwbstc-ser/2"}))
    assert cli("plot air.json --json").json == {**document, "format": "uwbstc-ser/2"}

    measured(cli, packets, 20, "--out air.json")
    both = uwbstc.load_results("air.json")
    uwbstc.save_results(both, "air.csv")
    assert uwbstc.load_results("air.csv") == both and len(both) == 2
    uwbstc.plot(both, y="per")
    assert "did not record lost packets" in caplog.text


def test_packet_counts_that_contradict_each_other_are_refused(cli):
    measured(cli, sent(cli, "--packet-size 16"), 30, "--out air.json")
    text = Path("air.json").read_text()
    Path("air.json").write_text(text.replace('"packets_lost": 0', '"packets_lost": 9'))
    assert "contradict" in cli("plot air.json").err


def test_a_run_in_rayleigh_fading_is_one_point_where_theory_puts_it(cli):
    """The packets that fade away would have had half of the errors."""
    options = f"--test --packets 600 {CODE} --json"
    report = cli(f"send {options} --packet-size 16 --channel flat --ebn0 8 "
                 "--to air.sigmf-meta").json
    assert report["channel"]["ebn0_db"] == pytest.approx(8)
    report = cli(f"receive {options} --per-run --from air.sigmf-meta").json
    [point] = report["points"]
    gains = abs(responses(channel("flat"), 600, 1).ravel()) ** 2  # those of the same seed
    assert point["ebn0_db"] == pytest.approx(8 + 10 * np.log10(gains.mean()), abs=0.15)
    assert point["per"] == report["per"] > point["packets_lost"] / 600 > 0

    def faded(ebn0_db):
        """Coherent orthogonal signals. A symbol needs both of its positions, or two like errors."""
        x = np.linspace(-8, 30, 400)
        distances = np.sqrt(2 * BITS * 10 ** (ebn0_db / 10) * gains)
        right = (stats.norm.pdf(x - distances[:, None]) * stats.norm.cdf(x) ** (POSITIONS - 1)
                 ).sum(axis=1) * (x[1] - x[0])
        return np.mean(1 - right**2 - (1 - right) ** 2 / (POSITIONS - 1))
    assert report["ser"] < faded(8 + 1) < point["ser"] < faded(8 - 1)


def test_packets_that_drop_out_of_a_steady_run_leave_its_level(cli):
    packets = sent(cli, "--packet-size 16")
    packets[1::2] = 0
    [point] = measured(cli, packets, 20, "--json --per-run --packets 8").json["points"]
    assert (point["ebn0_db"], point["per"]) == (pytest.approx(20, abs=0.5), 0.5)
