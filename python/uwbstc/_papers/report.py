# SPDX-License-Identifier: GPL-3.0-or-later
"""The report: one HTML page that needs no other file."""

import base64
from collections import Counter
from collections.abc import Sequence
from html import escape
from pathlib import Path

from .._sweeps.files import holds_something
from .._sweeps.plan import this_build
from .bench import Bench
from .claims import (AGREES, DIFFERS, RANGE_TOLERANCE, SLOPE_TOLERANCE, TOLERANCE_DB, UNDECIDED,
                     Claim)
from .run import Section

FORMAT = "uwbstc-reproduce/1"
_OPENING = f'<!DOCTYPE html>\n<html lang="en">\n<meta name="generator" content="{FORMAT}">\n'
_STYLE = """
body { font: 16px/1.45 system-ui, sans-serif; max-width: 72rem; margin: 2rem auto;
       padding: 0 1rem; color: #1b1f24; background: white }
h2 { margin: 3rem 0 0; border-top: 1px solid #ccd; padding-top: 1.5rem; font-size: 1.3rem }
table { border-collapse: collapse; margin: 1rem 0; font-size: .92rem }
th, td { text-align: left; vertical-align: top; padding: .3rem .7rem;
         border-bottom: 1px solid #dde }
.claims { width: 100% }
.claims td:first-child { white-space: nowrap }
.claims td:nth-child(4) { min-width: 8.5rem }
.figures { display: grid; gap: 1.5rem;
           grid-template-columns: repeat(auto-fill, minmax(min(30rem, 100%), 1fr)) }
figure { margin: 0; break-inside: avoid }
img { width: 100% }
figcaption, small { font-size: .85rem; color: #48505a }
.differs { background: #fde9e4 }
.undecided { background: #fff6d8 }
"""


def check_free(path: Path, overwrite: bool) -> None:
    """Refuses to replace anything but an earlier report."""
    if holds_something(path) and not overwrite:
        with open(path, "rb") as file:
            if file.read(len(_OPENING)) != _OPENING.encode():
                raise FileExistsError(f"{path} is not a report of the format {FORMAT}; choose "
                                      "another file, or replace it with --overwrite")


def verdict_counts(claims: Sequence[Claim]) -> list[int]:
    """How many claims agree, differ and are undecided."""
    counts = Counter(claim.verdict for claim in claims)
    return [counts[verdict] for verdict in (AGREES, DIFFERS, UNDECIDED)]


def _row(cells: Sequence[object], tag: str = "td") -> str:
    return "".join(f"<{tag}>{escape(str(cell))}</{tag}>" for cell in cells)


def _claims(claims: Sequence[Claim]) -> str:
    rows = []
    for claim in claims:
        remark = f"<br><small>{escape(claim.remark)}</small>" if claim.remark else ""
        rows.append(f'<tr class="{claim.verdict}">{_row([claim.where])}'
                    f"<td>{escape(claim.claim)}{remark}</td>"
                    f"{_row([claim.paper, claim.ours, claim.verdict])}</tr>\n")
    header = _row(["where", "claim", "paper", "ours", "verdict"], "th")
    return f'<table class="claims"><tr>{header}</tr>\n{"".join(rows)}</table>'


def _section(section: Section) -> str:
    parts = [f'<h2 id="{section.name}">{escape(section.paper.title)}</h2>',
             f"<p>{escape(section.paper.authors)}</p>", '<div class="figures">']
    for figure, png in zip(section.paper.figures, section.pictures):
        parts.append(f'<figure><img alt="{escape(figure.title)}" '
                     f'src="data:image/png;base64,{base64.b64encode(png).decode()}">'
                     f"<figcaption><b>From the paper:</b> {escape(figure.given)}<br>"
                     f"<b>Our choice:</b> {escape(figure.chosen)}</figcaption></figure>")
    parts.append("</div>")
    for table in section.tables:
        rows = "".join(f"<tr>{_row(row)}</tr>" for row in table.rows[1:])
        parts.append(f"<h3>{escape(table.title)}</h3><p>{escape(table.note)}</p>"
                     f"<table><tr>{_row(table.rows[0], 'th')}</tr>{rows}</table>")
    if section.search_limit_hits:
        parts.append(f"<p>The sphere decoder stopped at its limit on {section.search_limit_hits} "
                     "codewords, whose decisions may not be the most likely ones.</p>")
    return "\n".join([*parts, "<h3>Claims</h3>", _claims(section.claims)])


def to_html(sections: Sequence[Section], bench: Bench) -> str:
    """The whole page."""
    build = this_build()
    summary = "".join(
        f'<tr><td><a href="#{section.name}">{escape(section.paper.title)}</a></td>'
        f"{_row(verdict_counts(section.claims))}</tr>\n" for section in sections)
    return f"""{_OPENING}<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>The papers' results, measured with gr-uwbstc</title>
<style>{_STYLE}</style>
<h1>The papers' results, measured with gr-uwbstc</h1>
<table><tr>{_row(["paper", "agree", "differ", "undecided"], "th")}</tr>
{summary}</table>
<p>Version {escape(build["version"])} ({escape(build["instruction_set"])}), fast engine, seed
{bench.seed}, up to {bench.errors} independent errors a point. Bars and ± are 95% intervals; a
value without one is calculated. The counts are in <code>{escape(bench.folder.name)}</code>.</p>
<p>Claims and parameters come from the papers' text and captions, not from their plots. A gain
<b>agrees</b> if ours is within {TOLERANCE_DB} dB of it, a slope within {SLOPE_TOLERANCE:.0%},
and a range within {RANGE_TOLERANCE:.0%}.
It <b>differs</b> if our whole interval lies further off, and is otherwise
<b>undecided</b>.</p>
{"".join(map(_section, sections))}
</html>
"""
