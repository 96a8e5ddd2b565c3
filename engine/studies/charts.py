"""A comparison's charts, the same in the window and in files."""

from itertools import cycle
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ..support.arrays import Array
from ..support.errors import file_error
from ..support.writing import replacing
from .comparison import TOO_LONG, Comparison, Entrant

_MOST_POINTS = 400  # of each algorithm in a scatter, besides the boxes' outliers
_MARKERS = "osD^vP*X"


class Style(NamedTuple):
    """For paper, unless the window says otherwise."""

    background: str = "#ffffff"
    text: str = "#18202c"
    grid: str = "#dfe5ee"
    series: tuple[str, ...] = ("#0072b2", "#d55e00", "#008a64", "#b8548c", "#a38a00", "#30363f")


class Spots(NamedTuple):
    """Points that stand for one trip of one entrant."""

    axes: Any
    x: Array
    y: Array
    trips: Array
    entrant: int


class Charts:
    def __init__(self, comparison: Comparison, width: float, height: float, dpi: float, style: Style) -> None:
        """The size is in inches."""
        from matplotlib.backends.backend_agg import FigureCanvasAgg
        from matplotlib.figure import Figure

        self._comparison, self._style, self._rows = comparison, style, comparison.reachable()
        self.figure = Figure((width, height), dpi, facecolor=style.background)
        self._canvas: Any = FigureCanvasAgg(self.figure)
        self._spots: list[Spots] = []
        self._looks = dict(zip(comparison.entrants, zip(cycle(style.series), cycle(_MARKERS)), strict=False))
        margins = {"left": 0.75 / width, "right": 1 - 0.15 / width, "bottom": 0.5 / height, "top": 1 - 0.62 / height}
        spacing = {"wspace": 1.9 / width, "hspace": 1.9 / max(height - 1.5, 1)}
        panels = self.figure.subplots(2, 2, gridspec_kw=margins | spacing).ravel()
        if len(self._rows):
            (self._sweep if comparison.plan.overdo and not comparison.plan.specs else self._overview)(panels)

    def pixels(self) -> Array:
        """Rows of red, green, blue and alpha."""
        self._canvas.draw()
        return np.array(self._canvas.buffer_rgba())

    def clickable(self) -> Array:
        """Rows of a point's column and row in `pixels`, its trip and its entrant."""
        found = [np.empty((0, 4))]
        for axes, x, y, trips, entrant in self._spots:
            across, up = axes.transData.transform(np.stack([x, y], axis=1)).T
            found.append(np.stack([across, self.figure.bbox.height - up, trips, np.full(len(trips), entrant)], axis=1))
        return np.nan_to_num(np.concatenate(found), nan=-1e6)

    def _overview(self, panels: Array) -> None:
        entrants, rows = self._comparison.entrants, self._rows
        ranks = np.log2(np.maximum(entrants[0].results["settled"][rows], 1)).round()
        self._dress(panels[0], "Time by Dijkstra rank", "rank, as a power of 2", "µs", "y")
        self._dress(panels[1], "Settled nodes by Dijkstra rank", "rank, as a power of 2", "nodes", "y")
        self._dress(panels[2], "Preparation against query time", "preparation (s)", "mean query (µs)", "y")
        self._dress(panels[3], "Peak queue against settled nodes", "settled nodes", "peak queue", "xy")
        for place, entrant in enumerate(entrants):
            results, (colour, marker) = entrant.results[rows], self._looks[entrant]
            offset, width = (place + 0.5) / len(entrants) * 0.8 - 0.4, 0.7 / len(entrants)
            self._boxes(panels[0], entrant, ranks + offset, results["seconds"] * 1e6, width)
            self._boxes(panels[1], entrant, ranks + offset, results["settled"], width)
            seconds = entrant.preparation.seconds if entrant.preparation else 0
            panels[2].plot(
                seconds, results["seconds"].mean() * 1e6, marker, color=colour, label=entrant.title, markersize=7
            )
            some = slice(0, None, len(rows) // _MOST_POINTS + 1)
            self._points(panels[3], entrant, results["settled"][some], results["max_queue"][some], rows[some])
        for panel in panels[:2]:
            panel.set_xticks(np.unique(ranks)[:: len(np.unique(ranks)) // 12 + 1])
        self._legend(self.figure, panels[2], loc="upper center", ncols=min(len(entrants), 6))

    def _sweep(self, panels: Array) -> None:
        self._dress(panels[0], "Query time", "overdo", "mean (µs)", "y")
        self._dress(panels[1], "Worst error", "overdo", "% above the optimum", "")
        self._dress(panels[2], "Routes that are too long", "overdo", "% of routes", "")
        self._dress(panels[3], "Errors at each factor", "overdo", "% above the optimum", "")
        for normalised, line, marker in ((False, "-", "o"), (True, "--", "s")):
            entrants = [each for each in self._comparison.entrants if each.normalised == normalised and each.baseline]
            if not entrants:
                continue
            factors, look = (
                [each.spec.options["overdo"] for each in entrants],
                {"linestyle": line, "marker": marker, "markersize": 4},
            )
            errors = np.nan_to_num([100 * each.results["excess"][self._rows] for each in entrants], posinf=1000)
            colour, name = self._style.series[normalised], "normalised" if normalised else "as read"
            panels[0].plot(
                factors,
                [each.results["seconds"][self._rows].mean() * 1e6 for each in entrants],
                color=colour,
                label=name,
                **look,
            )
            panels[1].plot(factors, errors.max(axis=1), color=colour, **look)
            for limit, shade in zip(TOO_LONG, self._style.series, strict=False):
                panels[2].plot(
                    factors,
                    100 * (errors > limit).mean(axis=1),
                    color=shade,
                    label=None if normalised else f"over {limit}%",
                    **look,
                )
            for place, entrant in enumerate(entrants):
                self._looks[entrant] = colour, marker
                worst = errors[place].argmax(keepdims=True)
                self._points(panels[1], entrant, np.array([factors[place]]), errors[place, worst], self._rows[worst])
                side = (0.2 if normalised else -0.2) * self._comparison.plan.also_normalised
                self._boxes(panels[3], entrant, np.full(len(self._rows), place + side), errors[place], 0.34)
            panels[3].set_xticks(range(len(factors)), [f"{factor:g}" for factor in factors])
        self._legend(self.figure, panels[0], loc="upper center", ncols=2)
        self._legend(panels[2], panels[2], loc="upper left")

    def _boxes(self, axes: Any, entrant: Entrant, places: Array, values: Array, width: float) -> None:
        """Quartiles and the median, with whiskers to the 5th and 95th percentiles and a point at the maximum."""
        at = np.unique(places)
        groups = [np.flatnonzero(places == each) for each in at]
        low, lower, median, upper, high = np.transpose(
            [np.percentile(values[group], (5, 25, 50, 75, 95)) for group in groups]
        )
        colour, half = self._looks[entrant][0], width / 2
        axes.vlines(at, low, high, color=colour, linewidth=0.8)
        for middle, bottom, top in zip(at, lower, upper, strict=True):
            axes.fill(
                [middle - half, middle + half, middle + half, middle - half],
                [bottom, bottom, top, top],
                color=colour,
                alpha=0.6,
                linewidth=0,
            )
        axes.hlines(median, at - half, at + half, color=colour, linewidth=1.6)
        worst = np.array([group[values[group].argmax()] for group in groups])
        self._points(axes, entrant, at, values[worst], self._rows[worst])

    def _points(self, axes: Any, entrant: Entrant, x: Array, y: Array, trips: Array) -> None:
        colour, marker = self._looks[entrant]
        axes.plot(x, y, marker, color=colour, markersize=3, markeredgewidth=0, alpha=0.75)
        self._spots.append(Spots(axes, x, y, trips, self._comparison.entrants.index(entrant)))

    def _dress(self, axes: Any, title: str, across: str, up: str, logarithmic: str) -> None:
        from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter

        style = self._style
        axes.set_facecolor(style.background)
        axes.set_title(title, color=style.text, fontsize=10, loc="left", fontweight="bold")
        axes.set_xlabel(across, color=style.text, fontsize=9)
        axes.set_ylabel(up, color=style.text, fontsize=9)
        axes.tick_params(which="both", colors=style.text, labelsize=8, length=0)
        axes.grid(color=style.grid, linewidth=0.6)
        axes.set_axisbelow(True)
        axes.spines[:].set_visible(False)
        for name in logarithmic:
            getattr(axes, f"set_{name}scale")("log")
            axis = getattr(axes, f"{name}axis")
            if name == "y":  # a narrow range may hold no power of ten
                axis.set_major_locator(LogLocator(subs=(1, 2, 5)))
            axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:,.7g}"))
            axis.set_minor_formatter(NullFormatter())

    def _legend(self, owner: Any, source: Any, **placing: Any) -> None:
        owner.legend(
            *source.get_legend_handles_labels(), frameon=False, fontsize=8, labelcolor=self._style.text, **placing
        )


def check_chart_name(path: Path) -> None:
    if path.suffix.lower() not in (".png", ".svg"):
        raise file_error(path, "the name must end in .png or .svg.")


def write_charts(comparison: Comparison, path: Path) -> list[str]:
    check_chart_name(path)
    with replacing(path) as [file]:
        Charts(comparison, 11, 7.5, 200, Style()).figure.savefig(file, format=path.suffix.lower()[1:])
    return []
