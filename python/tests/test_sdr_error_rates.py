# SPDX-License-Identifier: GPL-3.0-or-later
"""`uwbstc send --test` and `uwbstc receive --test`."""

from pathlib import Path

import air
import numpy as np
import pytest
from gnuradio import uwbstc
from isolated import run_isolated
from scipy import integrate, stats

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
    for ebn0_db in (4, 8, 8):
        outcome = measured(cli, packets, ebn0_db, "--out air.json")
        assert outcome.status == 0 and "packet error rate" in outcome.out, outcome.err
    result = uwbstc.SweepResult.load("air.json")
    assert result.ebn0_db == pytest.approx([4, 8], abs=0.5) and list(result.bursts) == [8, 8]
    assert result.ser[0] > result.ser[1] and result.link is None

    assert cli(f"ser {CODE} --ebn0 4,8 --symbols 1000 --jobs 1 --out simulated.json").status == 0
    assert cli("plot air.json simulated.json --out both.svg").status == 0
    assert "channel radio" in Path("both.svg").read_text()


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
