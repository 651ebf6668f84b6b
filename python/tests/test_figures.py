# SPDX-License-Identifier: GPL-3.0-or-later
"""Plots along any setting and for print, and the Eb/N0 that a rate needs."""

import shutil
from pathlib import Path

import flowgraphs
import matplotlib.image
import numpy as np
import pytest
from gnuradio import uwbstc
from gnuradio.uwbstc import Link, load_results, plot
from matplotlib import font_manager
from scipy import optimize, stats

BIORTHOGONAL = Link("uncoded", channel="awgn", burst=4)


@pytest.fixture(scope="module")
def curves():
    return uwbstc.compare([BIORTHOGONAL, BIORTHOGONAL.replace(rx=2)], [4, 0, 1, 2, 3, 5, 20, 30],
                          symbols=40000, progress=False)


def drawn(figure):
    return [line for line in figure.axes[0].lines if line.get_marker() in "osD"]


def test_the_needed_ebn0_is_the_closed_forms_and_a_second_antenna_gains_3_db(curves):
    exact = optimize.brentq(lambda db: uwbstc.theory.exact_ser(BIORTHOGONAL, db) - 0.03, 0, 9)
    found, gain = curves[0].ebn0_for(0.03), curves[1].gain_over(curves[0], 0.03)
    assert abs(found.value - exact) < 2 * found.margin < 0.3
    assert abs(gain.value - 10 * np.log10(2)) < 2 * gain.margin < 0.5
    with pytest.raises(ValueError, match="enclose a ser of 1e-06; those with errors run from 0.1"):
        curves[0].ebn0_for(1e-6)


def test_each_rate_is_drawn(curves):
    point = curves[0].points[1]
    for y, rate in (("ser", point["ser"]), ("ber", point["ber"]),
                    ("per", point["error_bursts"] / point["bursts"])):
        figure = plot(curves[0], y=y)
        assert drawn(figure)[0].get_xydata()[0] == pytest.approx([0, rate])
    interval = stats.binomtest(point["error_bursts"], point["bursts"]).proportion_ci()
    assert [line.get_ydata()[0] for line in figure.axes[0].lines[:2]] == pytest.approx(interval)


def test_a_row_of_points_without_errors_gets_one_triangle(curves):
    limits = [line for line in plot(curves[0]).axes[0].lines if line.get_marker() == "v"]
    assert limits[0].get_xdata().tolist() == [20]


def test_any_setting_can_be_the_x_axis():
    results = uwbstc.compare([Link("relay", relays=count, burst=1) for count in (2, 1)], [0, 3],
                             symbols=200, progress=False)
    figure = plot(results, x="relays")
    assert [text.get_text() for text in figure.axes[0].get_legend().texts] == [
        "Eb/N0 0 dB", "Eb/N0 3 dB"]
    assert drawn(figure)[1].get_xydata().tolist() == [[1, results[1].ser[1]],
                                                      [2, results[0].ser[1]]]
    assert results[1].energy[0] == pytest.approx(results[1].link.energy(0), abs=1e-4)
    with pytest.raises(ValueError, match="x is theta, but a link with the code relay has no such"):
        plot(results, x="theta")


def test_the_command_line_draws_along_a_setting_and_lists_gains(cli):
    report = cli("ser --code uncoded --channel awgn --rx 1,2 --ebn0 -2:2:6 --symbols 9000 --x rx "
                 "--at 0.05 --size column --plot a.png --json").json
    assert report["needed"][1]["gain_db"] == pytest.approx(3, abs=0.4)
    assert matplotlib.image.imread("a.png").shape[1] == 3.5 * 300
    assert cli("ser --x channel").status == 2


@pytest.mark.parametrize("suffix, mark", [(".pdf", b"/FontFile2"), (".eps", b"/FontType 42")])
def test_fonts_are_truetype(curves, tmp_path, suffix, mark):
    plot(curves, tmp_path / f"a{suffix}", size="column")
    data = (tmp_path / f"a{suffix}").read_bytes()
    assert mark in data and b"/Type3" not in data


def test_pgf_names_the_latex_that_it_lacks_and_hands_it_no_commands(curves, tmp_path, monkeypatch):
    monkeypatch.setattr(shutil, "which", lambda name: None)
    with pytest.raises(RuntimeError, match="needs xelatex"):
        plot(curves, tmp_path / "a.pgf")
    monkeypatch.setattr(shutil, "which", lambda name: name)
    with pytest.raises(ValueError, match="cannot hold the label"):
        plot(curves, tmp_path / "a.pgf", title=r"\input{notes}")


def test_letters_that_no_font_has_are_named(curves, caplog, monkeypatch):
    gone = font_manager.FontEntry("/of/a/removed/environment.ttf", "Gone")
    monkeypatch.setattr(font_manager.fontManager, "ttflist",
                        [gone, *font_manager.fontManager.ttflist])
    plot(curves[0], labels="ours \U0010fffd")
    assert "\U0010fffd, which will come out as boxes" in caplog.text


@pytest.mark.filterwarnings("ignore:.*non-(GUI|interactive)")
def test_a_figure_shows(curves):
    from matplotlib import pyplot
    pyplot.switch_backend("agg")
    figure = plot(curves)
    assert pyplot.get_fignums() == []
    figure.show()
    assert pyplot.gcf() is figure
    pyplot.close("all")


@pytest.mark.parametrize("call, words", [
    (lambda curves: plot("a.json"), "load_results"), (lambda curves: plot(Link()), r"sweep\(\)"),
    (lambda curves: plot(*curves), "several results go in one list"),
    (lambda curves: plot(curves, ax=Path()), "one Matplotlib Axes")])
def test_a_wrong_argument_gets_the_right_advice(curves, call, words):
    with pytest.raises(ValueError, match=words):
        call(curves)


@pytest.mark.parametrize("engine", ["fast", "flowgraph"])
def test_byte_ber_is_what_a_link_of_blocks_does_to_bytes(engine):
    link = Link("stomp", alphabet=3, tx=1, channel="awgn")
    sent = np.random.default_rng(1).integers(256, size=20000, dtype=np.uint8)
    stages = flowgraphs.link(link.make_code(), link.make_waveform(), "awgn", 6, item="bytes",
                             fingers=1)
    arrived = np.array(flowgraphs.run_chain([sent], stages, "bb")[0].data(), np.uint8)
    result = uwbstc.sweep(link, 6, symbols=60000, engine=engine)
    assert result.byte_ber[0] == pytest.approx(np.unpackbits(sent ^ arrived).mean(), rel=0.15)
    assert result.byte_ber > 1.5 * result.ber


def test_results_of_release_1_0_have_no_byte_ber(caplog):
    results = load_results(Path(__file__).parent / "data/ser-1.json")
    assert np.isnan(results[0].byte_ber).all()
    plot(results, y="byte_ber")
    assert "leaves out points without a byte_ber" in caplog.text


def test_long_labels_leave_a_column_its_axes():
    links = [uwbstc.Link(code, rx=rx) for code in ("unitary", "real-golden") for rx in (1, 2)]
    figure = uwbstc.plot(uwbstc.compare(links, [0, 4], symbols=200, progress=False), size="column")
    figure.draw_without_rendering()
    axes, page = figure.axes[0], figure.bbox
    legend = axes.get_legend().get_window_extent()
    assert axes.bbox.width > 0.75 * page.width and axes.bbox.height > 2 * figure.dpi
    assert 0 <= legend.x0 and legend.x1 <= page.x1 and 0 <= legend.y0
    assert legend.y1 <= axes.xaxis.label.get_window_extent().y0
