# SPDX-License-Identifier: GPL-3.0-or-later
"""Measures, draws and judges the papers."""

import io
from collections.abc import Mapping
from typing import NamedTuple

import matplotlib.figure
from matplotlib.ticker import MaxNLocator
from tqdm import tqdm

from .._io.writing import write_whole
from .._sweeps.plot import plot
from .._sweeps.result import SweepResult
from ..link import Link
from .bench import Bench
from .claims import Claim
from .paper import Figure, Paper, Table


class Section(NamedTuple):
    """All that the report says on one paper."""

    name: str
    paper: Paper
    pictures: list[bytes]  #: a PNG for each figure
    tables: list[Table]
    claims: list[Claim]
    search_limit_hits: int


def _picture(figure: Figure, curves: Mapping[str, SweepResult]) -> bytes:
    canvas = matplotlib.figure.Figure(figsize=(7, 4.6), layout="constrained")
    axes = canvas.add_subplot()
    if curves:
        plot(curves.values(), labels=list(curves), ax=axes)
        axes.set_ylim(figure.floor / 10, 1)
    if figure.draw:
        figure.draw(axes)
    axes.set_title(figure.title, fontsize="medium")
    axes.xaxis.set_major_locator(MaxNLocator(integer=True, steps=[1, 2, 4, 10]))
    png = io.BytesIO()
    canvas.savefig(png, format="png", dpi=110)
    return png.getvalue()


def _section(name: str, paper: Paper, bench: Bench, bar: tqdm) -> Section:
    curves: dict[str, dict[str, SweepResult]] = {}
    pictures = []
    for figure in paper.figures:
        bar.set_description_str(f"{name}, {figure.title.partition(':')[0]}")
        curves[figure.key] = {}
        for label, settings in figure.links.items():
            curves[figure.key][label] = bench.measure(Link(**settings), figure)
            bar.update()
        pictures.append(_picture(figure, curves[figure.key]))
        write_whole(bench.folder / f"{name}-{figure.key}.png", pictures[-1])
    hits = sum(int(curve.search_limit_hits.sum())
               for figure in curves.values() for curve in figure.values())
    return Section(name, paper, pictures, paper.tables(), paper.claims(curves), hits)


def reproduce(papers: Mapping[str, Paper], bench: Bench) -> list[Section]:
    """Leaves result files and plots in the bench's folder, and goes on from any it finds."""
    bench.folder.mkdir(exist_ok=True)
    curves = sum(len(figure.links) for paper in papers.values() for figure in paper.figures)
    with tqdm(total=curves, leave=False, dynamic_ncols=True, smoothing=0.05,
              bar_format="{percentage:3.0f}%|{bar}| {n}/{total} curves, {elapsed} gone, "
              "{remaining} left: {desc}") as bar:
        return [_section(name, paper, bench, bar) for name, paper in papers.items()]
