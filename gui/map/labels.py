"""Node ids, arc costs and one-way arrows, for networks small enough to follow by hand."""

import cmath
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter

from ...engine.support import number
from ..model.map_data import MapData
from ..model.viewport import View
from ..widgets import Theme, sized

_MOST_NODES, _MOST_ARCS = 60, 240
_LEGIBLE_FROM = 38  # pixels to a typical arc


class _ArcLabel(NamedTuple):
    middle: complex
    heading: complex  # of length 1
    text: str
    directed: bool


@lru_cache(maxsize=2)
def _labels(map_data: MapData, metric: str) -> tuple[list[_ArcLabel], list[tuple[complex, complex, str]]]:
    """The arcs' labels; and for each node its place, the side that is freest, and its id."""
    network, geometry = map_data.data, map_data.geometry
    points = geometry.x + 1j * geometry.y
    cheapest: dict[tuple[int, int], int] = {}
    values = network.metrics[metric].values
    for arc in np.argsort(-values, kind="stable").tolist():
        cheapest[int(network.tails[arc]), int(network.heads[arc])] = arc
    arcs = []
    angles: list[list[float]] = [[] for _ in points]
    for (tail, head), arc in cheapest.items():
        bends = slice(*geometry.bends.first[arc : arc + 2])
        course = [points[tail], *(geometry.bends.x[bends] + 1j * geometry.bends.y[bends]), points[head]]
        angles[tail].append(cmath.phase(course[1] - course[0]))
        angles[head].append(cmath.phase(course[-2] - course[-1]))
        start, end = course[(len(course) - 2) // 2 :][:2]
        same_back = (head, tail) in cheapest and values[cheapest[head, tail]] == values[arc]
        if start != end and tail != head and not (same_back and tail > head):
            # Where the two directions differ, each has its label nearer its own head.
            along = 0.68 if (head, tail) in cheapest and not same_back else 0.5
            cost = number(round(values[arc].item(), 1) if abs(values[arc]) >= 1 else values[arc].item())
            arcs.append(_ArcLabel(start + along * (end - start), (end - start) / abs(end - start), cost, not same_back))
    names = (str(node_id)[:12] for node_id in network.index.ids)
    return arcs, list(zip(points.tolist(), map(_freest_side, angles), names, strict=True))


def _freest_side(angles: list[float]) -> complex:
    around = sorted(angles) or [-1.0]
    gaps = np.diff([*around, around[0] + cmath.tau])
    return cmath.exp(1j * (around[gaps.argmax()] + gaps.max() / 2))


def paint_labels(painter: QPainter, theme: Theme, map_data: MapData, view: View, metric: str) -> None:
    small = map_data.network.node_count <= _MOST_NODES and map_data.network.arc_count <= _MOST_ARCS
    if not small or map_data.typical_arc * view.scale < _LEGIBLE_FROM:
        return

    def on_screen(place: complex, offset: complex = 0) -> QPointF:
        return QPointF(*view.to_screen(place.real, place.imag)) + QPointF(offset.real, -offset.imag)

    def write(centre: QPointF, text: str, colour: str) -> None:
        box = QRectF(0, 0, painter.fontMetrics().horizontalAdvance(text) + 7, 16)
        box.moveCenter(centre)
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(QColor(theme.land))
        painter.drawRoundedRect(box, 5, 5)
        painter.setPen(QColor(colour))
        painter.drawText(box, Qt.AlignmentFlag.AlignCenter, text)

    arcs, nodes = _labels(map_data, metric)
    painter.setFont(sized(painter.font(), 12))
    for middle, heading, text, directed in arcs:
        if directed:
            painter.setPen(Qt.PenStyle.NoPen)
            painter.setBrush(QColor(theme.muted))
            reach = 6 + 3.5 * len(text)
            painter.drawPolygon([on_screen(middle, heading * (reach + corner)) for corner in (12, 3.5j, -3.5j)])
        write(on_screen(middle), text, theme.muted)
    painter.setFont(sized(painter.font(), 13, bold=True))
    for place, side, text in nodes:
        write(on_screen(place, side * 19 + side.real * 4 * (len(text) - 1)), text, theme.text)
