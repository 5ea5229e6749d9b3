"""A summary's figures: one panel for each question, with bands for the confidence intervals."""

import io
import math
import warnings
from collections.abc import Iterable
from itertools import cycle
from pathlib import Path
from typing import Any

from sbo_sat.experiments.measures import Measure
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
_LETTERS_AN_INCH = 14
_REPEATABLE: dict[str, dict[str, None]] = {"svg": {"Date": None}, "pdf": {"CreationDate": None}, "png": {}}
_SETTINGS = {"font.size": 9, "pdf.fonttype": 42, "svg.hashsalt": "sbo-sat"}


def write_figures(measures: Iterable[Measure], folder: Path) -> None:
    for measure in measures:
        for form, image in _images(measure, _REPEATABLE).items():
            write_atomically(folder / f"{measure.name}.{form}", image)


def as_svg(measure: Measure) -> str:
    svg = _images(measure, ["svg"])["svg"].decode()
    return svg[svg.index("<svg") :]


def _images(measure: Measure, forms: Iterable[str]) -> dict[str, bytes]:
    images = {}
    matplotlib = require("matplotlib", "drawing the figures")
    with matplotlib.rc_context(_SETTINGS), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Attempting to set identical")  # the limits of a single point
        figure = _figure(measure)
        for form in forms:
            figure.savefig(image := io.BytesIO(), format=form, dpi=160, metadata=_REPEATABLE[form])
            images[form] = image.getvalue()
    return images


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
        for series, (colour, marker, dash) in zip(measure.series, cycle(_STYLES)):
            points = [(x, *measure.interval(t[series])) for x, t in measure.points(question) if series in t]
            if points and (series != "undecided" or any(point[1] for point in points)):
                x, value, low, high = zip(*points, strict=True)
                dash = dash if measure.has_intervals else "none"  # a user's models are no samples of a curve
                (lines[series],) = panel.plot(x, value, color=colour, marker=marker, ls=dash, ms=3.5, lw=1.2)
                if measure.has_intervals:
                    panel.fill_between(x, low, high, color=colour, alpha=0.15, lw=0)
                    panel.vlines(x, low, high, color=colour, lw=0.7)
        panel.set(title=question, xlabel=measure.x)
        panel.spines[["top", "right"]].set_visible(False)
        panel.grid(axis="y", lw=0.4, alpha=0.5)
        is_size = not measure.x.endswith(" share")
        if is_size and xs[-1] >= 4 * xs[0] > 0:
            panel.set_xscale("log")
            panel.xaxis.set(major_formatter=plain, minor_formatter=NullFormatter())
        if is_size and len(xs) <= 6:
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
    fitting = max(1, int(_LETTERS_AN_INCH * figure.get_figwidth()) // (max(map(len, lines)) + 8))
    figure.legend(
        lines.values(), lines, loc="outside lower center", ncols=min(len(lines), fitting), frameon=False
    )
    figure.set_figheight(figure.get_figheight() + 0.2 * ((len(lines) - 1) // fitting))
    return figure
