"""GraphML, as OSMnx and NetworkX write it."""

import ast
from pathlib import Path
from xml.parsers import expat

import numpy as np

from ..network.tables import Tables
from ..support import file_error, report
from .sources.choices import spelled
from .sources.files import base_name, read_xml
from .sources.reading import Reading
from .tables import columns, directions, measures, nodes
from .tables.links import BOTH, FORWARD, uniform_ways
from .tables.osm_tags import CREDIT
from .tables.table import Table, fields_of

_ID, _SOURCE, _TARGET, _DIRECTED = "graphml id", "graphml source", "graphml target", "graphml one way"
_CHUNK = 1 << 20


def recognises(path: Path, start: str) -> bool:
    return "<graphml" in start[:8000]


class _Parser:
    """Collects each node's and edge's values by name."""

    def __init__(self, path: Path) -> None:
        self._path = path
        self.rows: dict[str, list[dict[str, str]]] = {"graph": [], "node": [], "edge": []}
        self.lines: dict[str, list[int]] = {"graph": [], "node": [], "edge": []}
        self._names: dict[str, str] = {}
        self._defaults: dict[str, dict[str, str]] = {"graph": {}, "node": {}, "edge": {}, "all": {}}
        self._key: dict[str, str] = {}
        self._open: list[dict[str, str]] = []
        self._text: list[str] = []
        self._expat = parser = expat.ParserCreate("utf-8", " ")
        parser.buffer_text = True
        parser.StartElementHandler, parser.EndElementHandler = self._start, self._end
        parser.CharacterDataHandler = self._text.append
        parser.EntityDeclHandler = parser.SkippedEntityHandler = self._refuse_entity

    def parse(self, data: bytes) -> None:
        try:
            for at in range(0, len(data), _CHUNK):
                report(f"Reading {self._path.name}", at / len(data))
                self._expat.Parse(data[at : at + _CHUNK], False)
            self._expat.Parse(b"", True)
        except expat.ExpatError as error:
            cause = f"the XML is damaged or cut short ({expat.ErrorString(error.code)})."
            raise file_error(self._path, cause, error.lineno) from None

    def _refuse(self, cause: str) -> None:
        raise file_error(self._path, cause, self._expat.CurrentLineNumber)

    def _refuse_entity(self, *details: object) -> None:
        self._refuse("XML entities are not allowed.")

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        tag = tag.rpartition(" ")[2]
        self._text.clear()
        if tag in ("key", "data"):
            self._key = attributes
            if tag == "key":
                self._names[attributes.get("id", "")] = attributes.get("attr.name", "")
        elif tag == "hyperedge" or (tag == "graph" and self.rows["graph"]):
            self._refuse("hyperedges, and several or nested graphs in one file, cannot be read.")
        elif tag in self.rows:
            row = self._defaults["all"] | self._defaults[tag]
            if tag == "edge" and self.rows["graph"]:
                row[_SOURCE], row[_TARGET] = attributes.get("source", ""), attributes.get("target", "")
                row[_DIRECTED] = attributes.get("directed", self.rows["graph"][0][_DIRECTED])
            elif tag == "graph":
                row[_DIRECTED] = "true" if attributes.get("edgedefault") == "directed" else "false"
            else:
                row[_ID] = attributes.get("id", "")
            self.rows[tag].append(row)
            self.lines[tag].append(self._expat.CurrentLineNumber)
            self._open.append(row)

    def _end(self, tag: str) -> None:
        tag = tag.rpartition(" ")[2]
        if tag == "data" and self._open:
            self._open[-1][self._names.get(self._key.get("key", ""), "")] = "".join(self._text).strip()
        elif tag == "default":
            defaults = self._defaults.get(self._key.get("for", "all"), {})
            defaults[self._key.get("attr.name", "")] = "".join(self._text).strip()
        elif tag in self.rows:
            self._open.pop()

    def table(self, tag: str, reading: Reading) -> Table:
        rows = self.rows[tag]
        if not rows:
            raise file_error(self._path, f"there is no {tag} in it.")
        names = fields_of(self._path, rows)
        return Table(
            self._path, reading, ((name, [row.get(name, "") for row in rows]) for name in names), self.lines[tag]
        )


def read(path: Path, start: str, reading: Reading) -> Tables:
    parser = _Parser(path)
    parser.parse(read_xml(path))
    graph, node_table, edges = (parser.table(tag, reading) for tag in ("graph", "node", "edge"))
    reading.note(f"Read {path.name} as GraphML.")
    edges.hide(_SOURCE, _TARGET, _DIRECTED)
    roles = columns.find_roles(edges, ends=(_SOURCE, _TARGET))
    one_way = np.isin(edges.texts(_DIRECTED), ["true", "1"])
    ends = _SOURCE, _TARGET
    if "direction_column" in reading.given or "directed" in reading.given:
        # OSMnx's undirected graphs remember which way each edge was drawn.
        ends = ("from", "to") if not one_way.any() and len(edges.filled("from", "to")) == 2 else ends
        ways = directions.link_ways(edges, roles, directed=True)
    else:
        ways = np.where(one_way, FORWARD, BOTH)
        reading.choice("direction_column", None, edges.names)
        uniform_ways(reading, 0, bool(one_way.all()))
        if not one_way.any() and roles.direction:
            how = spelled("direction_column", roles.direction)
            reading.warn(
                f"The graph is undirected, so its {roles.direction} values are not applied. To apply them: {how}."
            )
    listed = nodes.Nodes.from_table(node_table, _ID)
    located = nodes.locate(edges, *ends, listed, nodes.read_wkt(edges, roles.geometry), _crs(graph.texts("crs")[0]))
    from_osm = "osmid" in edges
    rules = measures.Rules(length_unit="m" if from_osm else None, time_unit="s" if from_osm else None)
    links = located.links(ways, measures.link_metrics(edges, roles, located.drawn(), rules))
    links.names, links.kinds = columns.names_and_kinds(edges)
    tables = links.to_tables(base_name(path), reading)
    tables.credit = CREDIT if from_osm else ""
    return tables


def _crs(text: str) -> str | None:
    """OSMnx has written `epsg:4326`, `+init=epsg:4326`, `{'init': 'epsg:4326'}` and PROJ strings."""
    if text.startswith("{"):
        try:
            text = " ".join(f"+{key}={value}" for key, value in ast.literal_eval(text).items() if key != "no_defs")
        except (ValueError, SyntaxError, AttributeError, TypeError, RecursionError):
            return text
    return (
        text.split()[0].removeprefix("+init=").upper() if text.lower().startswith(("+init=", "epsg:")) else text or None
    )
