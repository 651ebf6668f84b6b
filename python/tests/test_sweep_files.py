# SPDX-License-Identifier: GPL-3.0-or-later
"""Result files and plots."""

import csv
import dataclasses
import json
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest
from gnuradio.uwbstc import Link, SweepResult, compare, load_results, plot, save_results, sweep
from hypothesis import given, settings
from hypothesis import strategies as st

DATA = Path(__file__).parent / "data"
LINK = Link(window=1e-9, receiver="pair")


@pytest.fixture(scope="module")
def results():
    links = [Link("stomp", channel="flat", burst=4), Link("relay", relays=2, rho=(0.5, 2))]
    return compare(links, [-3, 10.5, 70, np.inf], symbols=2000, seed=2**64 - 1)


@pytest.mark.parametrize("suffix", [".json", ".csv"])
def test_results_survive_a_file(results, suffix, tmp_path):
    path = tmp_path / f"both{suffix}"
    save_results(results, path)
    assert load_results(path) == results
    assert load_results(path)[1].link == Link("relay", relays=2, rho=(0.5, 2))
    with pytest.raises(ValueError, match="2 results"):
        SweepResult.load(path)
    with pytest.raises(FileExistsError):
        results[0].save(path)
    results[0].save(path, overwrite=True)
    assert SweepResult.load(path) == results[0]
    assert list(tmp_path.iterdir()) == [path]


@pytest.mark.parametrize("name", ["ser-1.json", "ser-1.csv"])
def test_files_of_format_1_stay_readable(name):
    pair, template = load_results(DATA / name)
    stored = json.loads((DATA / "ser-1.json").read_text())["points"]
    assert [pair.link, template.link] == [Link(receiver="pair"), Link(receiver="template")]
    for key in ("symbol_errors", "ser", "ser_high"):
        assert [point[key] for point in pair.points + template.points] == pytest.approx(
            [point[key] for point in stored])


@pytest.mark.parametrize("change, encoding", [
    (lambda text: text, "utf-8-sig"), (lambda text: text.replace(",", "\t"), "utf-16"),
    (lambda text: text.replace(",", ";").replace(".", ",").replace("0,1,0", "0.1.0"), "cp1252"),
    (lambda text: "My results\n\n" + text.replace("true", "TRUE") + ",,,\n", "utf-8")])
def test_a_csv_file_that_a_spreadsheet_saved_again(change, encoding, tmp_path):
    (tmp_path / "a.csv").write_text(change((DATA / "ser-1.csv").read_text()), encoding)
    assert load_results(tmp_path / "a.csv") == load_results(DATA / "ser-1.csv")


@pytest.mark.parametrize("name, change, message", [
    ("ser-1.json", lambda text: text.replace("ser/1", "ser/4"), "its format is uwbstc-ser/4"),
    ("ser-1.csv", lambda text: text.replace("ser/1", "ser/4"), "its format is uwbstc-ser/4"),
    ("ser-1.json", lambda text: "[1]", "not a result"),
    ("ser-1.csv", lambda text: "a,b\n1,2\n", "not a result"),
    ("ser-1.json", lambda text: text[:500], "line"),
    ("ser-1.csv", lambda text: text[:-30], "line 7 is cut short"),
    ("ser-1.json", lambda text: text.replace('"worst_burst": 0', '"worst_burst": 1'), "contradict"),
    ("ser-1.json", lambda text: text.replace('"theta"', '"t"'), "theta is missing"),
    ("ser-1.csv", lambda text: text.replace(",0,6400,33", ',0,"6,000",33'), "thousands"),
    ("ser-1.json", lambda text: text.replace('"bursts"', '"b"'), "point 1: bursts is missing")])
def test_a_bad_file_is_explained(name, change, message, tmp_path):
    (tmp_path / name).write_text(change((DATA / name).read_text()))
    with pytest.raises(ValueError, match=message):
        load_results(tmp_path / name)


@settings(derandomize=True, deadline=None, database=None)
@given(st.sampled_from(["ser-1.json", "ser-1.csv"]), st.floats(0, 1), st.integers(0, 9),
       st.sampled_from([b"", b"-", b"9e9", b"null", b"[]", b"{", b'"', b",", b"\n", b"\0\xff"]))
def test_a_damaged_file_gives_sound_results_or_a_value_error(tmp_path_factory, name, where,
                                                             removed, inserted):
    data, path = (DATA / name).read_bytes(), tmp_path_factory.getbasetemp() / name
    start = int(where * len(data))
    path.write_bytes(data[:start] + inserted + data[start + removed:])
    try:
        results = load_results(path)
    except ValueError:
        return
    assert all(((each.ser_low <= each.ser) & (each.ser <= each.ser_high)).all() for each in results)


def test_a_file_name_stays_text_in_csv_and_plot(results, tmp_path):
    name = r"=_cost$\nonsense$.csv"
    result = dataclasses.replace(
        results[0], settings={**results[0].settings, "channel": name, "channel_digest": "ab"})
    result.save(tmp_path / "a.csv")
    with open(tmp_path / "a.csv") as file:
        assert next(csv.DictReader(file))["channel"] == "'" + name
    assert SweepResult.load(tmp_path / "a.csv") == result
    figure = plot(result, tmp_path / "a.svg", labels=[name[1:]])
    assert figure.axes[0].get_legend().get_texts()[0].get_text().startswith("_cost")


@pytest.mark.parametrize("change, named", [
    ({"seed": 1}, "seed is 0, not 1"), ({"symbols": 65}, "max_symbols"), ({"ebn0_db": 6}, "Eb/N0"),
    ({"link": LINK.replace(rx=2)}, "rx is 1, not 2")])
def test_another_sweep_does_not_touch_the_file(change, named, tmp_path):
    path = tmp_path / "result.json"
    first = {"link": LINK, "ebn0_db": 5, "symbols": 64, "out": path}
    sweep(**first)
    before = path.read_bytes()
    with pytest.raises(FileExistsError, match=named):
        sweep(**{**first, **change})
    assert path.read_bytes() == before
    assert sweep(**{**first, **change}, overwrite=True) == SweepResult.load(path)


def test_a_foreign_file_is_not_overwritten(tmp_path):
    (tmp_path / "notes.csv").write_text("precious")
    with pytest.raises(FileExistsError):
        sweep(LINK, 5, symbols=64, out=tmp_path / "notes.csv")
    assert (tmp_path / "notes.csv").read_text() == "precious"


def test_a_long_title_breaks_between_settings():
    link = LINK.replace(hops=2, chip=1e-9, frame=500e-9, hop_seed=123456)
    lines = plot(sweep(link, 0, symbols=1)).axes[0].get_title().splitlines()
    assert len(lines) > 1 and all(line.endswith(",") for line in lines[:-1])


def test_a_plot_may_have_nothing_to_show(tmp_path):
    figure = plot(sweep(LINK, np.inf, symbols=1), tmp_path / "a.svg")
    assert not any(len(line.get_xdata()) for line in figure.axes[0].get_lines())


def test_a_plot_shows_rates_limits_and_theory(results):
    ax, stomp = plot(results).axes[0], results[0]
    lines = [(line.get_marker(), line.get_xydata().tolist()) for line in ax.get_lines()]
    assert ("o", [[-3, stomp.ser[0]], [10.5, stomp.ser[1]]]) in lines
    assert ("v", [[70, stomp.ser_high[2]]]) in lines
    assert ax.collections[0].get_segments()[0].tolist() == [[-3, stomp.ser_low[0]],
                                                            [-3, stomp.ser_high[0]]]
    assert [text.get_text() for text in ax.get_legend().get_texts()] == [
        "stomp, alphabet 2, tx 2, channel flat, fingers 1, burst 4, 357 Mbit/s",
        "relay, positions 2, levels 1, relays 2, channel cm2, fingers 5, burst 8, 10 Mbit/s",
        "no errors: upper limit", "theory: exact"]


def test_control_characters_and_stray_bytes_stay_text(cli):
    name, shown = "K\udcfcche\x1b[2J.csv", r"K\udcfcche\x1b[2J.csv"
    Path(name).write_text("delay_ns,gain\n0,1\n1.3,0.5\n5,0.2\n")
    done = cli("ser --symbols 1 --ebn0 3 --out a.csv --plot a.svg --channel", name)
    assert done.status == 0 and shown in done.out and "\x1b" not in done.out + done.err
    assert SweepResult.load("a.csv").settings["channel"] == shown
    assert cli("channel --plot b.svg --channel", name).status == 0
    assert cli("plot a.csv --out c.svg --title", name, "--label", name).status == 0
    for plotted in ("a.svg", "b.svg", "c.svg"):
        ElementTree.parse(plotted)
        assert shown in Path(plotted).read_text()


def test_one_value_will_do_where_several_are_taken(results, tmp_path):
    one, = compare(Link("relay", rho=np.array(2.0)), np.array(3.0), symbols=1)
    assert (one.ebn0_db.tolist(), one.settings["rho"]) == ([3], (2,))
    save_results(one, tmp_path / "one.json")
    assert load_results(tmp_path / "one.json") == [one]
    for curves, labels, first in [(one, "mine", "mine"), (results, np.array([4, 8]), "4")]:
        assert plot(curves, labels=labels).axes[0].get_legend().get_texts()[0].get_text() == first
    with pytest.raises(ValueError, match="SweepResult objects, not 'one.json'"):
        plot("one.json")


def test_results_that_could_not_be_read_back_are_not_saved(results, tmp_path):
    other = dataclasses.replace(results[1], settings=results[0].settings)
    with pytest.raises(ValueError, match="other counts at -3 dB"):
        save_results([results[0], other], tmp_path / "both.json")


def test_a_folder_as_the_plot_is_refused_before_the_sweep(cli):
    Path("folder.png").mkdir()
    assert cli("ser --plot folder.png")[:2] == (1, "")


def test_a_title_names_only_what_every_curve_has(cli):
    title, _, first, *rest = cli("ser --code stomp,uncoded --ebn0 0 --symbols 1").out.splitlines()
    assert "tx" not in title and "positions" not in title and "channel cm2" in title
    assert "tx 2" in first and "uncoded, positions 2, levels 2, 20 Mbit/s" in rest


def test_the_bit_rate_is_in_each_point_and_can_be_an_axis(cli):
    done = cli("ser --code unitary,uncoded --bit-rate 10M,20M --ebn0 0 --symbols 1 --x bit-rate "
               "--out a.csv --plot a.png --json")
    assert [point["bit_rate"] for point in done.json["points"]] == [1e7, 2e7] * 2
    assert done.json["points"][0]["net_bit_rate"] == pytest.approx(1e7 * 64 / 65)
    lines = plot(load_results("a.csv"), x="bit_rate").axes[0].get_lines()
    assert [line.get_xdata().tolist() for line in lines if line.get_marker() in "os"] == [
        [1e7, 2e7]] * 2
