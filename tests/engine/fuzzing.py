"""Small valid files of each format, and seeded ways to spoil them."""

import bz2
import gzip
import io
import json
import lzma
import re
import zipfile


def _line(points, **properties):
    return {"type": "Feature", "properties": properties, "geometry": {"type": "LineString", "coordinates": points}}


def _collection(*features, **members):
    return json.dumps({"type": "FeatureCollection", **members, "features": features}, indent=0)


_A, _B, _C = [4.3, 52.0], [4.3, 52.001], [4.301, 52.001]
_TNTP = """<NUMBER OF NODES> 3
<FIRST THRU NODE> 2
<NUMBER OF LINKS> 3
~ init_node term_node capacity length free_flow_time b ;
1 2 900 1.5 2.25 0 ;
2 3 900 1 2 0 ;
3 1 900 4 3 0 ;
"""
_POINTS = (
    {"type": "Feature", "id": node, "geometry": {"type": "Point", "coordinates": point}}
    for node, point in enumerate((_A, _B, _C), 1)
)
# The first file of each is the one to open.
NETWORKS = {
    "dimacs": {
        "a-t.gr": "c roads\np sp 3 3\na 1 2 5\na 2 3 6\na 3 1 20\n",
        "a-d.gr": "p sp 3 3\na 1 2 50\na 2 3 6.5\na 3 1 2e1\n",
        "a-d.co": "p aux sp co 3\nv 1 4300000 52000000\nv 2 4300000 52001000\nv 3 4301000 52001000\n",
    },
    "tntp": {"a_net.tntp": _TNTP, "a_node.tntp": "node x y ;\n1 0 0 ;\n2 1.5 0 ;\n3 2 1 ;\n"},
    "tntp with points": {"a_net.tntp": _TNTP, "a_nodes.geojson": _collection(*_POINTS)},
    "dat": {"a.dat": "4\n0 1 2.5\n1 2 4\n2 3 1\n3 0 1\n"},
    "snap": {"a.txt": "# Undirected graph\n# Nodes: 3 Edges: 4\n10\t20\n20\t30\n30\t10\n10\t10\n"},
    "networkx": {"a.edgelist": "a b {'weight': 2}\nb c {'weight': 3.5}\nc a {'weight': 1}\nc d {'weight': 1}\n"},
    "pace": {"a.gr": "c graph\np tw 3 2\n1 2\n2 3\n"},
    "utah": {"a.cedge": "0 0 1 2.5\n1 1 2 3\n", "a.cnode": "0 1.5 2\n1 3 4\n2 5 6\n"},
    "csv": {
        "edges.csv": "source,target,cost,reverse_cost,x1,y1,x2,y2\n1,2,5,-1,0,0,3,4\n2,3,1.5,2,3,4,5,4\n",
    },
    "csv with nodes": {
        "edges.csv": "Roads\nfrom;to;length_km;speed;BA_time;AB_time;oneway;name\n"
        'a;b;0,11;50;1;2;no;"Peña; A"\nb;c;0,07;30;;3;FT;B\n',
        "nodes.csv": "id;lon;lat\na;4,3;52\nb;4,3;52,001\nc;4,301;52,001\n",
    },
    "wkt": {
        "a.csv": 'wkt,maxspeed,highway\n"SRID=4326;LINESTRING (4.3 52, 4.3 52.001)",30 mph,primary\n'
        '"MULTILINESTRING ((4.3 52.001, 4.301 52.001), (4.301 52.001, 4.302 52))",,service\n'
    },
    "gmns": {
        "link.csv": "link_id,from_node_id,to_node_id,directed,length,free_speed,geometry_id,dir_flag,facility_type\n"
        "1,1,2,false,0.11,50,7,1,local\n2,2,3,true,,0,8,-1,local\n",
        "node.csv": "node_id,x_coord,y_coord\n1,4.3,52\n2,4.3,52.001\n3,4.301,52.001\n",
        "config.csv": "dataset_name,long_length,speed,crs\nTown,km,kph,4326\n",
        "geometry.csv": 'geometry_id,geometry\n7,"LINESTRING (4.3 52, 4.3 52.001)"\n'
        '8,"LINESTRING (4.301 52.001, 4.3005 52.0011, 4.3 52.001)"\n',
        "movement.csv": "mvmt_id,node_id,ib_link_id,ob_link_id,type,penalty\n1,2,1,2,right,4.5\n2,1,1,1,uturn,\n",
    },
    "export": {
        "link.csv": "link_id,from_node_id,to_node_id,directed,name,length,wayfront_time,wayfront_distance\n"
        "1,1,2,true,'=A,111,8.5,111\n2,2,3,true,B,70,5,70\n",
        "node.csv": "node_id,x_coord,y_coord,wayfront_zone\n1,4.3,52,true\n2,4.3,52.001,false\n3,4.301,52.001,false\n",
        "config.csv": "dataset_name,crs,wayfront_version,wayfront_metrics,wayfront_synthetic\n"
        "Town,4326,1,time:s distance:m,false\n",
    },
    "export with turns": {
        "link.csv": "link_id,from_node_id,to_node_id,directed,wayfront_time,wayfront_span_from,wayfront_span_to,"
        "wayfront_span_share\n1,1,2,true,8.5,1,3,0.5\n2,2,3,true,5,1,3,0.5\n3,3,1,true,2,,,\n",
        "node.csv": "node_id,x_coord,y_coord\n1,4.3,52\n2,4.3,52.001\n3,4.301,52.001\n",
        "config.csv": "dataset_name,crs,wayfront_version,wayfront_metrics\nTown,4326,1,time:s\n",
        "wayfront_turns.csv": "link_ids,penalty\n1 2 3,banned\n3 1,2.5\n",
    },
    "geojson": {"a.geojson": _collection(_line([_A, _B], oneway="yes", speed_kph=50), _line([_B, _C, _A], name="B"))},
    "geojson with ends": {
        "a.geojson": _collection(
            _line([[0, 0], [0, 90]], u=1, v=2, length=90, osmid=5),
            _line([[0, 90], [30, 95], [60, 90]], u=2, v=3, length=61, osmid=6),
            crs={"type": "name", "properties": {"name": "EPSG:3857"}},
        )
    },
    "graphml": {
        "a.graphml": """<?xml version="1.0" encoding="utf-8"?>
<graphml xmlns="http://graphml.graphdrawing.org/xmlns">
<key id="w" for="edge" attr.name="length"><default>100</default></key>
<key id="g" for="edge" attr.name="geometry"/>
<key id="c" for="graph" attr.name="crs"/>
<key id="x" for="node" attr.name="x"/><key id="y" for="node" attr.name="y"/>
<graph edgedefault="directed">
<data key="c">{'init': 'epsg:4326'}</data>
<node id="1"><data key="x">4.3</data><data key="y">52</data></node>
<node id="2"><data key="x">4.3</data><data key="y">52.001</data></node>
<edge source="1" target="2"><data key="w">111</data><data key="g">LINESTRING (4.3 52, 4.3 52.001)</data></edge>
<edge source="2" target="1" directed="false"/>
</graph>
</graphml>"""
    },
    "osm": {
        "a.osm": """<?xml version="1.0" encoding="UTF-8"?>
<osm version="0.6" generator="JOSM">
<node id="1" lat="52.000" lon="4.300"/>
<node id="2" lat="52.001" lon="4.300"/>
<node id="-3" lat="52.001" lon="4.301"/>
<way id="1"><nd ref="1"/><nd ref="2"/><tag k="highway" v="residential"/><tag k="maxspeed" v="30"/></way>
<way id="2"><nd ref="2"/><nd ref="-3"/><tag k="highway" v="primary"/><tag k="oneway" v="-1"/></way>
<way id="3" action="delete"><nd ref="1"/><nd ref="-3"/><tag k="highway" v="primary"/></way>
</osm>"""
    },
    "osm with rules": {
        "a.osm": """<osm version="0.6">
<node id="1" lat="52.000" lon="4.300"/><node id="2" lat="52.001" lon="4.300"/><node id="3" lat="52.001" lon="4.301"/>
<node id="4" lat="52.002" lon="4.301"><tag k="barrier" v="bollard"/></node><node id="5" lat="52.003" lon="4.301"/>
<way id="1"><nd ref="1"/><nd ref="2"/><tag k="highway" v="residential"/></way>
<way id="2"><nd ref="2"/><nd ref="3"/><tag k="highway" v="primary"/></way>
<way id="3"><nd ref="3"/><nd ref="4"/><nd ref="5"/><tag k="highway" v="primary"/></way>
<way id="4"><nd ref="5"/><nd ref="1"/><tag k="route" v="ferry"/><tag k="duration" v="0:20"/></way>
<relation id="1"><member type="way" ref="1" role="from"/><member type="way" ref="2" role="via"/>
<member type="way" ref="3" role="to"/><tag k="type" v="restriction"/><tag k="restriction" v="only_left_turn"/>
</relation>
<relation id="2"><member type="way" ref="2" role="from"/><member type="node" ref="2" role="via"/>
<member type="way" ref="1" role="to"/><tag k="type" v="restriction"/><tag k="restriction" v="no_left_turn"/>
</relation>
</osm>"""
    },
}
TRIPS = {
    "a.csv": 'from,to,volume\n0,1,2.5\n"2",3,1\n"@0,0",3,1\n',
    "b.csv": "from_x;from_y;to_x;to_y\n0;0;10,5;10\n20;0;0;20\n",
    "a_trips.tntp": "<NUMBER OF ZONES> 3\nOrigin 1\n2 : 100.0; 3 : 0.0;\nOrigin 2\n1 : 5;\n",
    "a.p2p": "c trips\np aux sp p2p 2\nq 1 2\nq 3 0\n",
}

LONGEST_RUN = 30_000
_NUMBERS = [
    *b"0 -1 -0 1 2 3 007 0.0 1e308 -1e308 1e-320 1e-150 1e150 1e999 nan inf -inf 1.5 1,5 1_0 0x10 +3 . - 1e".split(),
    *(str(number).encode() for number in (90, 181, 49_999_999, 2**31, 2**32, 2**53 + 1, 2**62, 2**63, -(2**63), 2**64)),
    *(text.encode() for text in ("²", "٣", "−1", "")),
    b"9" * 400,
    b"9" * 5000,
    b"0" * 5000 + b"1",
]
_WORDS = [
    *b"""null true [] {} [[]] "" " ' , ; : < > & # % ~ { [ ( ) \\ &amp; &#0; \\ud800 \\u0000 none from to id x y
    node edge graph data key default cost length time speed geometry EMPTY POINT Z Point GeometryCollection
    utf-16 idna hex weight distance oneway column_1""".split(),
    *(b"", b" ", b"\t", b"\n", b"\r", b"\0", b"\xff", b"\xef\xbb\xbf", b"\x1a", b"\x0c", b"\xc2\x85", b"\xe2\x80\xa8"),
]


def spoiled(data, random):
    for _ in range(random.choice((1, 1, 1, 2, 3))):
        data = random.choice(_MUTATIONS)(data, random)
    return data


def _swap_a_match(pattern, replacements):
    def mutate(data, random):
        found = list(re.finditer(pattern, data))
        if not found:
            return data
        match = random.choice(found)
        new = random.choice(replacements or [each[0] for each in found])
        if random.random() < 0.15 and len(found) < 500:
            return data.replace(match[0], new)
        return data[: match.start()] + new + data[match.end() :]

    return mutate


def _flip(data, random):
    at = random.randrange(len(data) or 1)
    return data[:at] + bytes(byte ^ 1 << random.randrange(8) for byte in data[at : at + 1]) + data[at + 1 :]


def _splice(data, random):
    at = random.randrange(len(data) + 1)
    return data[:at] + random.choice(_WORDS) + data[at + random.choice((0, 0, 1, 4, 20, len(data))) :]


def _repeat(data, random):
    """Long runs find patterns that backtrack, and code that recurses."""
    at = random.randrange(len(data) + 1)
    piece = random.choice((data[at : at + random.randint(1, 12)], random.choice(_WORDS)))
    return data[:at] + piece * random.choice((2, 2, 2, 50, 50, LONGEST_RUN // (len(piece) or 1))) + data[at:]


def _move_a_line(data, random):
    lines = data.splitlines(keepends=True) or [b""]
    line = lines.pop(random.randrange(len(lines)))
    for _ in range(random.randrange(3)):
        lines.insert(random.randint(0, len(lines)), line)
    return b"".join(lines)


_MUTATIONS = [
    *[_swap_a_match(rb"-?[0-9][0-9.]*", _NUMBERS)] * 4,
    _swap_a_match(rb"-?[0-9][0-9.]*", None),
    _swap_a_match(rb"[\w.]+", _WORDS),
    _swap_a_match(rb"[A-Za-z_]+", None),
    _swap_a_match(rb'"[^"]*"|\[[^][]*\]|\{[^{}]*\}|<[^<>]*>', _WORDS),
    _flip,
    _splice,
    _repeat,
    _move_a_line,
]


def zipped(files, method=zipfile.ZIP_DEFLATED):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        for name, data in files.items():
            archive.writestr(zipfile.ZipInfo(name), data, method)
    return packed.getvalue()


def spoiled_files(texts, random):
    """One of the files is spoiled: as text, or else after it is recoded or packed."""
    files = {name: text.encode() for name, text in texts.items()}
    victim, way = random.choice(list(files)), random.randrange(20)
    if way == 0:
        methods = zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED, zipfile.ZIP_BZIP2, zipfile.ZIP_LZMA
        return {"a.zip": _flip(_flip(zipped(files, random.choice(methods)), random), random)}
    if way == 1:
        folder = spoiled(b"town/roads/", random).decode(errors="ignore").replace("\0", "")[:5000]
        return {"a.zip": zipped({folder + name: data for name, data in files.items()})}
    if way == 2:
        packers = lambda data: gzip.compress(data, mtime=0), bz2.compress, lambda data: lzma.compress(data, preset=0)
        files[victim] = random.choice(packers)(files[victim])
    elif way == 3:
        files[victim] = texts[victim].encode(random.choice(("utf-16", "utf-16-be", "utf-32", "utf-8-sig", "cp1252")))
    files[victim] = spoiled(files[victim], random)
    return files
