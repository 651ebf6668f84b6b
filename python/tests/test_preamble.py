# SPDX-License-Identifier: GPL-3.0-or-later
"""Known codewords in front of each burst's data."""

import json

import numpy as np
import pmt
import pytest
from companion import canvas, drag, edit, red_blocks
from flowgraphs import offsets, run_chain, tag
from gnuradio import uwbstc
from gnuradio.uwbstc import Link, Spectrum, code, sweep, theory
from gnuradio.uwbstc.link._declared import CODES
from scenes import ENGINES, assert_rate, observed

_OWN = np.random.default_rng(1)
LINKS = {
    **{name: {"code": name} for name in CODES},
    "pilots": {"code": "real-golden", "csi": "pilot", "rx": 2},
    "relay-pilots": {"code": "relay", "csi": "pilot"},
    "stomp-overlay": {"code": "stomp", "csi": "pilot", "channel": "flat"},
    "stomp-blind": {"code": "stomp", "csi": "none", "channel": "flat"},
    "own-basis": {"code": code.from_basis(_OWN.normal(size=(2, 2, 2, 2, 2)), levels=2)},
    "own-codebook": {"code": code.from_codebook(_OWN.normal(size=(5, 2, 2, 2))), "csi": "pilot"},
    "own-differential": {"code": code.from_codebook(
        [code.unitary().encode([index]) for index in range(8)], differential=True)}}
every_link = pytest.mark.parametrize("settings", LINKS.values(), ids=LINKS)
both_engines = pytest.mark.parametrize("engine", ENGINES)


def splitmix64(index):
    word = (index + 1) * 0x9e3779b97f4a7c15 % 2**64
    word = (word ^ word >> 30) * 0xbf58476d1ce4e5b9 % 2**64
    word = (word ^ word >> 27) * 0x94d049bb133111eb % 2**64
    return word ^ word >> 31


def known_symbols(chosen, codewords):
    """As the manual defines them."""
    return [splitmix64(index) * chosen.alphabet() >> 64
            for index in range(codewords * chosen.symbols_per_codeword())]


def data_for(link, bursts):
    return np.random.default_rng(2).integers(link.make_code().alphabet(),
                                             size=(bursts, link.symbols_per_burst))


def test_the_sequence_never_changes():
    """Recordings hold it."""
    sink, = run_chain([[0]], [uwbstc.burst_framer(code.unitary(), 1, preamble=16)])
    assert list(sink.data())[1:-1] == [7, 3, 0, 7, 0, 2, 1, 6, 1, 7, 3, 6, 4, 4, 5, 4]
    longest = code.stomp(8192, pilots=0)
    sink, = run_chain([[0]], [uwbstc.burst_framer(longest, 1, preamble=uwbstc.limits.preamble)])
    assert list(sink.data())[:-1] == known_symbols(longest, 1024)


@every_link
def test_the_framer_writes_it_in_each_burst_and_the_deframer_strips_it(settings):
    link = Link(**settings, burst=2)
    chosen, data = link.make_code(), data_for(link, 3)
    data[-1, -1] = 0
    sent, size = data.ravel()[:-1].tolist(), data.shape[1]
    head = ([0] * chosen.training_codewords() * chosen.symbols_per_codeword()
            + known_symbols(chosen, 3))
    sink, = run_chain([sent], [uwbstc.burst_framer(chosen, 2, np.inf, 3)], tags=[tag(1, "mark")])
    assert list(sink.data()) == [symbol for row in data.tolist() for symbol in head + row]
    assert offsets(sink, "mark") == [len(head) + 1]
    assert [pmt.to_python(one.value) for one in sink.tags() if str(one.key) == "burst"] == [
        {"training": len(head), "data": size, "valid": valid} for valid in (size, size, size - 1)]
    sink, = run_chain([sent], [uwbstc.burst_framer(chosen, 2, np.inf, 3), uwbstc.burst_deframer()])
    assert list(sink.data()) == sent


@every_link
def test_it_is_sent_and_propagated_as_data_are(settings):
    link, longer = Link(**settings, burst=2, preamble=3), Link(**settings, burst=5)
    data = data_for(link, 2)
    sent = link.transmit(data)
    as_data = longer.transmit([known_symbols(link.make_code(), 3) + row for row in data.tolist()])
    assert np.array_equal(sent, as_data)
    for samples in sent, np.asarray(sent):
        assert np.allclose(link.propagate(samples, 20, 1), longer.propagate(as_data, 20, 1),
                           atol=1e-4)


@every_link
def test_the_fast_engine_observes_what_the_blocks_do(settings):
    link, longer = Link(**settings, burst=2, preamble=3), Link(**settings, burst=5)
    data = uwbstc.fast_simulator(link.make_setup()).symbols(3, 1).reshape(3, -1)
    sent = longer.transmit([known_symbols(link.make_code(), 3) + row for row in data.tolist()])
    assert np.allclose(observed(link, "fast", np.inf, 3),
                       longer.correlate(longer.propagate(sent, np.inf, 1)).reshape(3, -1),
                       atol=1e-3)


@every_link
@both_engines
def test_only_the_data_are_counted(settings, engine):
    link = Link(**settings, burst=6, preamble=5)
    simulator = ENGINES[engine](link.make_setup())
    assert np.array_equal(simulator.symbols(4, 1), uwbstc.fast_simulator(
        link.replace(preamble=0).make_setup()).symbols(4, 1))
    assert simulator.run(np.inf, 8, 1).symbol_errors.tolist() == [0] * 8
    guessed = simulator.run(-40, 8, 1).symbol_errors
    assert link.symbols_per_burst / 4 < guessed.mean() <= guessed.max() <= link.symbols_per_burst


@both_engines
def test_eb_leaves_it_out(engine):
    link = Link("uncoded", channel="awgn", frame="2ns", burst=16, preamble=16)
    assert_rate(link, engine, 2, 500, float(theory.ppm_ser(2, 2, 2, 1, 1, "awgn")))


def test_rare_errors_are_those_of_the_data():
    link = Link("uncoded", channel="awgn", burst=2, preamble=2)
    point, = sweep(link, 11, rare=True, errors=1000, seed=1, progress=False).points
    assert point["ser"] == pytest.approx(theory.ppm_ser(11, 2, 2, 1, 1, "awgn"), rel=3 / 1000**0.5)


def test_the_energy_of_relays_is_that_of_the_data():
    assert Link("relay", preamble=8).energy(10) == Link("relay").energy(10)


@pytest.mark.parametrize("impairment", [{"clock_offset": 40}, {"users": 1, "sir": 20},
                                        {"tone": "1GHz", "sir": 20}], ids=str)
@both_engines
def test_it_goes_with_impairments(impairment, engine):
    link = Link(burst=8, preamble=4, **impairment)
    assert ENGINES[engine](link.make_setup()).run(40, 6, 1).symbol_errors.tolist() == [0] * 6


@pytest.mark.parametrize("name", ["stomp-blind", "stomp-overlay"])
def test_it_is_something_to_find_a_burst_by(name):
    with pytest.raises(ValueError, match="or a preamble"):
        Link(**LINKS[name], timing="acquire")
    assert Link(**LINKS[name], timing="acquire", preamble=8).preamble == 8
    with pytest.raises(ValueError, match="not told the channel"):
        Link("stomp", csi="perfect", timing="acquire", preamble=8)


@every_link
def test_arrays_come_back(settings):
    link = Link(**settings, burst=4, preamble=3)
    sent = data_for(link, 2).ravel()[:-1]
    observations = link.correlate(link.propagate(link.transmit(sent), np.inf, 1))
    assert observations.shape[:2] == (2, link.make_code().training_codewords() + 3 + 4)
    assert link.decode(observations).tolist() == sent.tolist()


def test_plain_arrays_come_back():
    link = Link(burst=4, preamble=3)
    sent = data_for(link, 2).ravel()
    heard = np.asarray(link.propagate(link.transmit(sent), 40, 1))
    assert link.receive(heard).tolist() == sent.tolist()
    assert link.decode(np.asarray(link.correlate(heard))).tolist() == sent.tolist()


@both_engines
def test_an_own_receiver_gets_its_samples_and_symbols(engine):
    def strongest(batch):
        decided = np.square(batch.samples).sum(axis=(3, 4)).argmax(axis=2)
        assert batch.preamble.tolist() == [[symbol] for symbol in known_symbols(batch.code, 6)]
        assert (decided[:, :6] == batch.preamble.ravel()).all()
        return decided[:, 6:]
    link = Link("uncoded", positions=4, levels=1, channel="awgn", burst=5, preamble=6,
                receiver=strongest)
    point, = sweep(link, 30, symbols=50, engine=engine, progress=False).points
    assert (point["symbols"], point["symbol_errors"]) == (50, 0)


@pytest.mark.parametrize("name", ["unitary", "stomp-blind", "stomp-overlay", "uncoded"])
def test_the_overhead_is_the_energy_that_is_sent_beyond_eb(name):
    link = Link(**LINKS[name], burst=4, preamble=3)
    chosen = link.make_code()
    energy = np.square(link.transmit(data_for(link, 1)), dtype=float).sum()
    bits = 4 * chosen.symbol_times() * chosen.bits_per_symbol_time()
    assert link.overhead == pytest.approx(energy / bits - 1, rel=1e-4)


@pytest.mark.parametrize("settings", [{"code": "uncoded"}, {"code": "unitary", "slot": "5ns"}])
def test_its_lines_in_the_spectrum_are_those_of_the_mean_burst(settings):
    link = Link(**settings, burst=1, preamble=7)
    alphabet = link.make_code().alphabet()
    bursts = np.asarray(link.transmit(np.arange(alphabet)), float)
    bursts = bursts.reshape(len(bursts), alphabet, -1)
    mean = bursts.mean(axis=1)
    spectrum = Spectrum(link)
    assert spectrum.line_share == pytest.approx(alphabet * np.sum(mean**2) / np.sum(bursts**2))
    lines = np.sum(np.abs(np.fft.rfft(mean))**2, axis=0)[1:200]
    places = np.fft.rfftfreq(mean.shape[1], 1 / link.sample_rate)[1:200]
    shown = np.interp(places, spectrum.frequencies, spectrum.density - spectrum.continuous)
    assert np.corrcoef(lines, shown)[0, 1] > 0.99


@pytest.mark.parametrize("name", ["a.json", "a.csv"])
def test_its_results_have_a_format_that_older_releases_refuse(cli, tmp_path, name):
    document = cli("ser --preamble 0,4 --ebn0 4 --symbols 200 --json --out", name).json
    assert document["format"] == "uwbstc-ser/3" and "uwbstc-ser/3" in (tmp_path / name).read_text()
    without, with_it = uwbstc.load_results(name)
    assert (without.link, with_it.link) == (Link(), Link(preamble=4))
    assert (without.overhead, with_it.overhead) == (1 / 64, 5 / 64)
    without.save("b.json")
    assert json.loads((tmp_path / "b.json").read_text())["format"] == "uwbstc-ser/1"


def test_it_labels_curves_and_is_an_axis(cli, tmp_path):
    outcome = cli("ser --preamble 0,4 --ebn0 4 --symbols 200 --out a.json")
    assert "preamble 0" in outcome.out and "preamble 4" in outcome.out
    assert cli("plot a.json --x preamble --out a.png").status == 0
    assert (tmp_path / "a.png").exists()
    assert cli("spectrum --preamble 4 --json").json["link"]["preamble"] == 4


@pytest.mark.parametrize("make", [
    Link, lambda **settings: uwbstc.burst_framer(code.unitary(), **settings),
    lambda **settings: uwbstc.transmitter(code.unitary(), uwbstc.waveform.gaussian(), **settings)])
@pytest.mark.parametrize("settings, message", [
    ({"preamble": -1}, "preamble.*-1"), ({"preamble": 1025}, "preamble.*1025.*1024"),
    ({"burst": 100000, "preamble": 1}, "burst is 100000 and preamble is 1.*at most 100000")])
def test_a_length_out_of_range_is_refused(make, settings, message):
    with pytest.raises(ValueError, match=message):
        make(**settings)


@pytest.mark.parametrize("name", ["uwbstc_burst_framer", "uwbstc_transmitter"])
def test_companion_passes_it_on_and_checks_it(name):
    graph = canvas()
    block = drag(graph, name, preamble="8")
    assert "preamble=8" in block.templates.render("make")
    assert block.cpp_templates.render("make").endswith(", 8);")
    edit(block, preamble="1025")
    assert "1025" in " ".join(red_blocks(graph)[block.name])
