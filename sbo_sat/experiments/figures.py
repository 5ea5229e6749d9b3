"""A summary's figures: one panel for each question, with bands for the confidence intervals."""

import io
import math
from pathlib import Path
from typing import Any

from sbo_sat.experiments.summary import Measure, Summary
from sbo_sat.support.extras import require
from sbo_sat.support.files import write_atomically

# Colours that survive colour blindness, each with a marker and a dash that survive grey print.
_STYLES = [
    ("#0072B2", "o", "-"),
    ("#009E73", "s", "--"),
    ("#D55E00", "^", "-."),
    ("#777777", "x", ":"),
    ("#CC79A7", "D", "-"),
    ("#E69F00", "v", "--"),
    ("#000000", "P", "-."),
]
_REPEATABLE = {"svg": {"Date": None}, "pdf": {"CreationDate": None}, "png": {}}
_SETTINGS = {"font.size": 9, "pdf.fonttype": 42, "svg.hashsalt": "sbo-sat"}


def write_figures(summary: Summary, folder: Path) -> None:
    with require("matplotlib", "drawing the figures").rc_context(_SETTINGS):
        for measure in summary.measures:
            figure = _figure(measure)
            for form, metadata in _REPEATABLE.items():
                image = io.BytesIO()
                figure.savefig(image, format=form, dpi=160, metadata=metadata)
                write_atomically(folder / f"{measure.name}.{form}", image.getvalue())


def _figure(measure: Measure) -> Any:
    from matplotlib.figure import Figure
    from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter, PercentFormatter

    questions = measure.questions
    columns = min(4, len(questions))
    rows = math.ceil(len(questions) / columns)
    figure = Figure(figsize=(max(4.6, 2.2 * columns + 0.5), 2.2 * rows + 0.8), layout="constrained")
    panels = figure.subplots(rows, columns, sharey=True, squeeze=False).ravel()
    plain = FuncFormatter(lambda value, _: f"{value:g}")
    lines = {}
    for panel, question in zip(panels, questions, strict=False):
        xs = [x for x, _ in measure.points(question)]
        for series, (colour, marker, dash) in zip(measure.series, _STYLES, strict=False):
            points = [(x, *measure.interval(t[series])) for x, t in measure.points(question) if series in t]
            if points and (series != "undecided" or any(point[1] for point in points)):
                x, value, low, high = zip(*points, strict=True)
                (lines[series],) = panel.plot(x, value, color=colour, marker=marker, ls=dash, ms=3.5, lw=1.2)
                panel.fill_between(x, low, high, color=colour, alpha=0.15, lw=0)
                panel.vlines(x, low, high, color=colour, lw=0.7)
        panel.set(title=question, xlabel=measure.x)
        panel.spines[["top", "right"]].set_visible(False)
        panel.grid(axis="y", lw=0.4, alpha=0.5)
        if measure.x == "states" and xs[-1] >= 4 * xs[0]:
            panel.set_xscale("log")
            panel.xaxis.set(major_formatter=plain, minor_formatter=NullFormatter())
        if measure.x == "states" and len(xs) <= 6:
            panel.set_xticks(xs)
            panel.set_xticks([], minor=True)
        if measure.percent:
            panel.set_ylim(-0.02, 1.02)
            panel.yaxis.set_major_formatter(PercentFormatter(1))
        elif measure.y == "seconds":
            panel.set_yscale("log")
            panel.yaxis.set(
                major_locator=LogLocator(subs=(1, 3)), major_formatter=plain, minor_formatter=NullFormatter()
            )
    for panel in panels[len(questions) :]:
        panel.remove()
    for panel in panels[::columns]:
        panel.set_ylabel(measure.y)
    figure.suptitle(measure.title)
    figure.legend(
        lines.values(), lines, loc="outside lower center", ncols=min(len(lines), 2 * columns), frameon=False
    )
    return figure
