# SPDX-License-Identifier: GPL-3.0-or-later
"""Users' receivers, channels and arrays in a Link, and the two engines' observations."""

import dataclasses
import json
import subprocess
import sys
import traceback
import types

import numpy as np
import pytest
from gnuradio import uwbstc
from gnuradio.uwbstc import Link, sweep
from gnuradio.uwbstc._support.fingerprint import fingerprint
from gnuradio.uwbstc.link._declared import CODES

ENGINES = ["fast", "flowgraph"]


def numpy_pair(batch):
    size = batch.code.alphabet()
    c = np.array([batch.code.encode([index]).reshape(2, -1) for index in range(size)])
    y = batch.samples.reshape(*batch.samples.shape[:3], -1).astype(float)
    scores = np.tensordot(y[:, :-1] @ y[:, 1:].swapaxes(2, 3), np.einsum("ats,btr->srab", c, c), 2)
    first, second = np.divmod(scores.reshape(*scores.shape[:2], -1).argmax(axis=2), size)
    return (second - first) % size


def numpy_known_channel(batch):
    c = np.array([batch.code.encode([index]).reshape(2, -1) for index in range(8)])
    window = batch.samples.shape[-1]
    heard = np.apply_along_axis(np.convolve, 3, batch.responses, batch.waveform.pulse())
    scores = np.einsum("bksaw,batw,cts->bkc", batch.samples, heard[..., :window], c, optimize=True)
    return np.diff(scores[:, 1:].argmax(axis=2), prepend=0) % 8


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize("function, name", [(numpy_pair, "pair"),
                                            (numpy_known_channel, "known-channel")])
def test_numpy_counts_what_ours_counts(function, name, engine):
    own, ours = uwbstc.compare([Link(receiver=function, rx=2), Link(receiver=name, rx=2)], [2, 8],
                               symbols=1500, seed=4, engine=engine, progress=False)
    assert own.points == ours.points and own.symbol_errors[0] > 50


def test_an_exception_arrives_with_its_traceback():
    def broken(batch):
        return {}["absent"]
    with pytest.raises(KeyError) as caught:
        sweep(Link(receiver=broken), 10)
    assert traceback.extract_tb(caught.tb)[-1].name == "broken"


@pytest.mark.parametrize("answer, words", [
    (lambda count: np.zeros((count, 65), int), r"shape \(\d+, 65\), but .* \(\d+, 64\)"),
    (lambda count: None, "returned None"), (lambda count: np.full((count, 64), 8), "returned 8"),
    (lambda count: np.full((count, 64), 0.5), "returned 0.5")])
def test_a_wrong_answer_is_named(answer, words):
    with pytest.raises(ValueError, match=words):
        sweep(Link(receiver=lambda batch: answer(len(batch.samples))), 10)


def test_a_sweep_resumes_with_the_same_receiver_only(tmp_path):
    def receiver(offset):
        calls = []

        def decide(batch):
            calls.append(batch)
            if len(calls) == 12:
                raise KeyboardInterrupt
            return (numpy_pair(batch) + offset) % 8
        return decide

    options = {"symbols": 12000, "jobs": 1, "progress": False}
    link = Link(receiver=receiver(0))
    with pytest.raises(KeyboardInterrupt):
        sweep(link, 10, out=tmp_path / "a.json", **options)
    assert 0 < uwbstc.SweepResult.load(tmp_path / "a.json").symbols[0] < 12000
    with pytest.raises(FileExistsError, match="receiver_digest"):
        sweep(Link(receiver=receiver(1)), 10, out=tmp_path / "a.json", **options)
    assert sweep(link, 10, out=tmp_path / "a.json", **options).points == sweep(
        Link(receiver="pair"), 10, **options).points


def test_a_fingerprint_is_the_same_in_another_process_and_follows_what_is_used():
    script = """
import numpy as np
from gnuradio.uwbstc._support.fingerprint import fingerprint
TABLE, UNUSED = {"weights": np.arange(%d), "names": {"a", "b", "c"}}, %d
class Scale:
    def __call__(self, x): return x * %d
scale = Scale()
def receiver(batch): return [scale(np.sum(x)) for x in TABLE["weights"] if x in {"p", "q"}]
print(fingerprint(receiver))"""
    first, again, other_table, other_class = (
        subprocess.check_output([sys.executable, "-c", script % values])
        for values in ((1, 1, 1), (1, 2, 1), (2, 1, 1), (1, 1, 2)))
    assert first == again and len({first, other_table, other_class}) == 3
    assert fingerprint(lambda x: x + 1) != fingerprint(lambda x: x - 1)


def test_a_fingerprint_follows_modules_attributes_and_slots(tmp_path, monkeypatch):
    (tmp_path / "lab").mkdir()
    (tmp_path / "lab/rx.py").write_text("GAIN = 1\ndef decide(batch): return GAIN")
    monkeypatch.syspath_prepend(tmp_path)
    import lab.rx

    def importing(batch):
        from lab.rx import decide
        return decide(batch)

    @dataclasses.dataclass(slots=True)
    class Holder:
        held: object

    space = types.SimpleNamespace(decide=lab.rx.decide)
    receivers = [lambda batch: lab.rx.decide(batch), importing, Holder(lab.rx.decide),
                 lambda batch: space.decide(batch)]
    before = list(map(fingerprint, receivers))
    assert before == list(map(fingerprint, receivers))
    lab.rx.GAIN = 2
    assert not set(before) & set(map(fingerprint, receivers))


def test_a_receiver_that_is_changed_after_its_link_is_made_is_another(tmp_path):
    def pair(batch):
        return (numpy_pair(batch) + pair.offset) % 8
    pair.offset = 0
    link = Link(receiver=pair)
    results = [sweep(link, 10, symbols=64, out=tmp_path / "a.json"),
               sweep(Link(receiver="pair"), 10, symbols=64)]
    assert "(own)" in uwbstc.plot(results).axes[0].get_legend().texts[0].get_text()
    pair.offset = 1
    with pytest.raises(FileExistsError, match="receiver_digest"):
        sweep(link, 10, symbols=64, out=tmp_path / "a.json")


def test_a_setting_that_contradicts_an_object_is_refused():
    with pytest.raises(ValueError, match="positions is 4, but the code object has 8"):
        dataclasses.replace(Link(), code=uwbstc.code.unitary(8))
    assert Link().replace(code=uwbstc.code.unitary(8)).positions == 8


def test_the_sum_of_two_propagated_arrays_knows_no_channel():
    link = Link("real-golden", burst=2)
    wanted, other = (link.propagate(link.transmit([1] * 8), 40, seed) for seed in (1, 2))
    assert link.receive(0.001 * np.asarray(other) + wanted).tolist() == [1] * 8
    with pytest.raises(ValueError, match="needs the true channel"):
        link.receive(0.001 * other + wanted)


def test_counts_of_another_simulator_are_kept_but_not_added_to(tmp_path, caplog):
    out = tmp_path / "a.json"
    right = sweep(Link(), 4, symbols=200, out=out)
    stored = json.loads(out.read_text())
    stored.update(simulator="0" * 16)
    stored["points"][0]["bit_errors"] += 1
    out.write_text(json.dumps(stored))
    assert sweep(Link(), 4, symbols=200, out=out) == right
    assert json.loads((tmp_path / "a.earlier-1.json").read_text()) == stored
    assert "another version of the simulator" in caplog.text


@pytest.mark.parametrize("engine", ENGINES)
def test_a_channel_function_gives_the_closed_form(engine):
    def fading(random):
        return [3e-9], [random.normal()]
    link = Link("uncoded", channel=fading, fingers=1, burst=1)
    result = sweep(link, 4, symbols=1500, engine=engine, progress=False)
    exact = uwbstc.theory.exact_ser(link.replace(channel="flat"), 4)
    assert result.ser[0] == pytest.approx(exact, abs=4 * np.sqrt(exact * (1 - exact) / 1500))
    assert result.settings["channel"] == "fading"


@pytest.mark.parametrize("rays, words", [
    (([0, 5], [1, 1]), "delays are in seconds"), (([0], [1, 1]), "1 delays and 2 gains"),
    (([0], [np.nan]), "finite"), ([1.0], r"must give \(delays, gains\)")])
def test_a_wrong_channel_is_named(rays, words):
    with pytest.raises(ValueError, match=words):
        sweep(Link(channel=lambda random: rays), 10)


def test_objects_of_ours_are_their_names():
    code = uwbstc.code.real_golden(positions=4, pilots=3)
    link = Link(code, waveform=uwbstc.waveform.for_code(code), csi="auto",
                channel=uwbstc.channel_model.named("cm1"))
    assert link == Link("real-golden", positions=4, csi="pilot", pilots=3, channel="cm1")


def test_own_taps_are_stored_by_digest(tmp_path):
    link = Link(waveform=uwbstc.waveform.from_taps(20e9, [1, 2, 1], 20e-9),
                channel=uwbstc.channel_model.from_taps([[1, 0, 0.5]]))
    assert eval(repr(link), {**vars(uwbstc), "Link": Link}) == link
    result = sweep(link, 6, symbols=200, out=tmp_path / "a.csv")
    assert uwbstc.SweepResult.load(tmp_path / "a.csv") == result
    assert {"waveform_digest", "channel_digest"} < set(result.settings)
    assert "uwbstc-ser/2" in (tmp_path / "a.csv").read_text()


@pytest.mark.parametrize("settings", [
    *({"code": code} for code in CODES), {"channel": "cm4", "slot": "20ns", "rx": 2},
    {"code": "real-golden", "frames": 2, "hops": 3, "csi": "pilot", "channel": "cm3"},
    {"code": "stomp", "csi": "pilot", "channel": "flat"}, {"code": "relay", "relays": 2},
    {"code": "relay", "relays": 2, "csi": "pilot"}], ids=str)
def test_the_engines_observe_the_same_without_noise(settings):
    seen = {}
    for engine in ENGINES:
        def keep(batch):
            seen.setdefault(engine, []).append(batch.samples)
            return np.zeros((len(batch.samples), link.symbols_per_burst), int)
        link = Link(**settings, burst=3, receiver=keep)
        sweep(link, np.inf, symbols=3 * link.symbols_per_burst, engine=engine, jobs=1)
    fast, flowgraph = (np.concatenate(seen[engine]) for engine in ENGINES)
    assert len(fast) == 3
    np.testing.assert_allclose(flowgraph, fast, atol=1e-4 * np.abs(fast).max())


@pytest.mark.parametrize("code", CODES)
def test_arrays_carry_the_symbols(code):
    link = Link(code, burst=4, rx=2)
    sent = np.random.default_rng(1).integers(link.make_code().alphabet(), size=21)
    heard = link.propagate(link.transmit(sent), 50, seed=3)
    assert np.array_equal(link.receive(heard + 0 * heard), sent)
    assert link.correlate(heard).shape[2:4] == (link.make_code().slots(), 2)


def test_a_plain_array_through_numpys_own_channel_decodes():
    sent = np.random.default_rng(1).integers(8, size=70)
    first, second = np.asarray(Link().transmit(sent))
    assert np.sum(first**2 + second**2) == pytest.approx(2 * 65 * 3, rel=1e-4)  # Eb is 1
    heard = np.convolve(first, [1, 0, -0.4]) + np.convolve(second, [0.2, 0.9, 0.1])
    for link in (Link(), Link(receiver=numpy_pair)):
        assert link.receive(heard).tolist() == [*sent, *[0] * 58]


@pytest.mark.parametrize("call, words", [
    (lambda link: link.transmit([0, 4]), "holds 4, but"),
    (lambda link: link.transmit(np.zeros(10**7, int)), "work in pieces"),
    (lambda link: link.propagate(np.zeros((3, 9)), 9), r"\(3, 9\), but this link needs \(2, any"),
    (lambda link: link.receive(np.zeros(100000)), "whole bursts of 256000"),
    (lambda link: link.receive(np.ones(1000)), "whole bursts of 256000"),
    (lambda link: link.receive([np.nan]), "NaN"),
    (lambda link: link.receive(np.zeros(256000)), "needs the true channel"),
    (lambda link: link.decode(np.zeros((1, 2, 3))), "observations has the shape")])
def test_a_wrong_array_is_named(call, words):
    with pytest.raises(ValueError, match=words):
        call(Link("real-golden"))
