"""One synthetic map, as editors and exports write it."""

import shutil
import tempfile
from pathlib import Path

import osmium
import pytest

import fleetx
from benchmarks import roads as city
from fleetx.io.roads.osm import pbf_file, router
from fleetx.io.roads.osm.extract import read_extract
from tests.io.roads.maps import degrees, routed, write_map, write_problem

# From 1 to 4 straight on, or round by 5 and 6, which is 2 km longer.
POINTS = {1: (0, 0), 2: (1, 0), 3: (2, 0), 4: (3, 0), 5: (1, 1), 6: (2, 1), -7: (1.5, 0)}
ROUND = {1: (1, 2), 2: (3, 4), 3: (2, 5, 6, 3)}
ENDS = [(0.5, 0), (2.5, 0)]
BOLLARD = "<tag k='barrier' v='bollard'/>"


def where(number):
    return "lat='{lat}' lon='{lon}'".format(**degrees(POINTS[number]))


def node(number, attributes="", tags=""):
    return f"<node id='{number}' {attributes} {where(number)}>{tags}</node>"


def way(number, nodes, attributes="", with_points=False):
    refs = "".join(f"<nd ref='{n}' {where(n) if with_points else ''}/>" for n in nodes)
    return f"<way id='{number}' {attributes}>{refs}<tag k='highway' v='residential'/></way>"


def ban(to_way, attributes="", points=""):
    return (
        f"<relation id='-1' {attributes}><member type='way' ref='1' role='from'>{points}</member>"
        f"<member type='node' ref='2' role='via'/><member type='way' ref='{to_way}' role='to'/>"
        "<tag k='type' v='restriction'/><tag k='restriction' v='no_straight_on'/></relation>"
    )


TOWN = [*map(node, range(1, 7)), *(way(*pair) for pair in ROUND.items())]


def write_xml(folder, lines):
    path = folder / "town.osm"
    path.write_text("\n".join(["<osm version='0.6'>", *lines, "</osm>"]))
    return path


def km_on(path):
    problem = fleetx.read_problem(write_problem(path.parent, ENDS, roads=path.name))
    return pytest.approx(problem.distances.km[0, 1], abs=0.003)


def as_pbf(source, form="pbf"):
    target = source.with_suffix(".pbf")
    with osmium.SimpleWriter(osmium.io.File(str(target), form)) as writer:
        osmium.apply(str(source), writer)
    return target


@pytest.mark.parametrize(
    ("edits", "km"),
    [
        ([node(-7), way(-4, (2, -7, 3), "action='modify'")], 2),
        ([node(-7, tags=BOLLARD), way(-4, (2, -7, 3))], 4),
        ([way(-4, (2, 3)), ban(-4)], 4),
        ([way(4, (2, 3), "action='delete' visible='true'")], 4),
        ([way(4, (2, 3), 'visible="false"')], 4),
        ([node(-7, "action='delete'", BOLLARD), way(4, (2, -7, 3))], 2),
        ([way(4, (2, 3)), ban(4, "action='delete'")], 2),
    ],
)
def test_an_editors_changes_count(edits, km, tmp_path):
    assert km_on(write_xml(tmp_path, TOWN + edits)) == km


@pytest.mark.lowest
def test_an_editors_new_road_counts_in_pbf_too(tmp_path):
    assert km_on(as_pbf(write_xml(tmp_path, [*TOWN, node(-7), way(-4, (2, -7, 3))]))) == 2


@pytest.mark.parametrize(("more", "km"), [("", 2), (ban(4, points=f"<nd {where(1)}/>"), 4)])
def test_ways_that_hold_their_own_points(more, km, tmp_path):
    ways = [way(*pair, with_points=True) for pair in (ROUND | {4: (2, 3)}).items()]
    assert km_on(write_xml(tmp_path, ["<note>x</note><meta osm_base='x'/>", *ways, more])) == km


@pytest.mark.lowest
def test_a_pbf_whose_ways_hold_their_own_points(tmp_path):
    ways = [way(*pair, with_points=True) for pair in ROUND.items()]
    assert km_on(as_pbf(write_xml(tmp_path, ways), "pbf,locations_on_ways=true")) == 4


@pytest.mark.parametrize(
    ("lines", "words"),
    [
        ([*TOWN, "<remark> runtime error: Query timed out </remark>"], "Overpass gave up.*timed"),
        (
            [f"<way id='1'><nd {where(1)}/><tag k='highway' v='primary'/></way>"],
            "line 2: a way has no nodes.*out geom",
        ),
        ([way(1, (1, 2))], "holds no road.*their nodes"),
        ([node(1), "<node lat='1' lon='1'/>"], "damaged.*line 3 lacks 'id'"),
        (["<node id='1' lat='nan' lon='1'/>"], "damaged.*line 2"),
        ([way(10**30, (1, 2))], "damaged.*line 2"),
    ],
)
def test_a_faulty_export_is_named(lines, words, tmp_path):
    with pytest.raises(fleetx.FleetxError, match=words):
        km_on(write_xml(tmp_path, lines))


def test_entities_are_not_expanded(tmp_path):
    path = write_xml(tmp_path, TOWN)
    path.write_text("<!DOCTYPE osm [<!ENTITY a 'b'>]>" + path.read_text())
    with pytest.raises(fleetx.FleetxError, match="declares no entities"):
        km_on(path)


def test_a_pbf_read_in_parts_gives_what_its_xml_gives(tmp_path, monkeypatch):
    monkeypatch.setattr(pbf_file, "BYTES_AT_A_TIME", 1)
    city.write_city(source := tmp_path / "city.osm", 23, bends=8)
    whole, parts = (read_extract(path, lambda _: None) for path in (source, as_pbf(source)))
    assert len(set(whole.node)) > 8000, "more nodes than one block holds"
    assert (parts.points == whole.points).all() and (parts.roads == whole.roads).all()
    assert parts.restrictions == whole.restrictions != []


@pytest.mark.parametrize("name", ["Köln.osm.pbf", "東京.osm"])
def test_libosmium_gets_no_path_and_needs_no_temporary_folder(name, tmp_path, monkeypatch):
    (folder := tmp_path / "Çağrı").mkdir()
    write_map(path := folder / name)
    sources, processor = [], osmium.FileProcessor
    monkeypatch.setattr(tempfile, "tempdir", str(path / "cannot be written"))
    monkeypatch.setattr(
        osmium,
        "FileProcessor",
        lambda source, *rest: sources.append(source) or processor(source, *rest),
    )
    assert len(read_extract(path, lambda _: None).roads) == 10
    assert all(isinstance(source, osmium.io.FileBuffer) for source in sources)


def test_the_cache_holds_no_tables_of_another_profile(cache, tmp_path, monkeypatch):
    code = shutil.copytree(
        Path(router.__file__).parent, tmp_path / "code", ignore=shutil.ignore_patterns("__*")
    )
    monkeypatch.setattr(router, "__file__", str(code / "router.py"))
    for count, name in enumerate(["profile", "speeds", "access"], start=1):
        (code / f"{name}.py").write_text("changed")
        routed(tmp_path, [(0.5, 0), (1.5, 0)])
        assert len([*cache.glob("*-tables.npz")]) == count
