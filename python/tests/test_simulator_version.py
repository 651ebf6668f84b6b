# SPDX-License-Identifier: GPL-3.0-or-later
"""The simulator's version is declared, so seeded counts must show when it is due to rise."""

import json
import re
import runpy

import pytest
from companion import ROOT
from gnuradio.uwbstc import Link, sweep
from gnuradio.uwbstc.link._declared import CODES, RECEIVERS

TOOL = runpy.run_path(str(ROOT / "tools/pin-counts"))
TABLE = json.loads(TOOL["TABLE"].read_text())
ROWS = TABLE["sweeps"]


def test_seeds_keep_their_counts_within_a_version():
    digests, counts = zip(*map(TOOL["measure"], ROWS))
    assert re.fullmatch("[0-9a-f]{16}", digests[0])
    assert set(digests) == {TABLE["simulator"]}, "a new version: run tools/run tools/pin-counts"
    changed = TOOL["changes"](ROWS, counts)
    assert not changed, "\n".join([TOOL["ADVICE"], *changed])


@pytest.mark.parametrize("engine", ["fast", "flowgraph"])
def test_every_family_is_pinned_by_many_errors(engine):
    rows = [row for row in ROWS if row["sweep"].get("engine", "fast") == engine]
    assert {row["link"]["code"] for row in rows} == set(CODES)
    assert min(row["counts"]["symbol_errors"] for row in rows) >= 50


def test_every_receiver_is_pinned():
    assert {Link(**row["link"]).receiver for row in ROWS} == set(RECEIVERS)


@pytest.mark.parametrize("sweeps, by, noticed", [(1, 4, False), (1, 5, True), (5, 1, True)])
def test_only_a_few_near_ties_pass(sweeps, by, noticed):
    counts = [dict(row["counts"]) for row in ROWS]
    for one in counts[:sweeps]:
        one["symbol_errors"] += by
    assert bool(TOOL["changes"](ROWS, counts)) == noticed


def test_a_sweep_goes_on_in_another_release_with_the_same_simulator(tmp_path):
    out = tmp_path / "a.json"
    sweep(Link(), 4, symbols=200, out=out)
    stored = json.loads(out.read_text())
    stored["version"] = "0.9.0"
    stored["points"][0]["bit_errors"] += 1
    out.write_text(json.dumps(stored))
    point, = sweep(Link(), 4, symbols=200, out=out).points
    assert point["bit_errors"] == stored["points"][0]["bit_errors"]
    assert list(tmp_path.iterdir()) == [out]
