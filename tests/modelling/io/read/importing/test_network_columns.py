"""Networks under headings that are not known, and links that the lines contradict."""

import io
import zipfile

import numpy as np
import pandas as pd
import pyogrio
import pytest
import shapely

from modelling.core.errors import InputError, Question
from modelling.io.read.files import File
from modelling.io.read.layers import layers_in
from tests.imports import imported, links, reasons, river_file
from tests.modelling.io.read.importing.test_networks import ENDS, IDS, LINKS, STARTS, TREE, frame_of
from tests.network_layouts import RIGHT, grown_tree, is_sound, outcome, summed

FORK = [[(0, 0), (0, 4000)], [(0, 4000), (-3000, 8000)], [(0, 4000), (3000, 8000)]]
APART = [[(0, 8000), (0, 4300)], [(3000, 7000), (300, 4200)], [(0, 4000), (0, 0)]]


def notes(found):
    return " ".join(found.ledger.sentences)


@pytest.mark.thorough
def test_a_known_river_in_random_layouts_is_read_right_or_asked_about():
    outcomes = {seed: outcome(seed) for seed in (*range(30), 101690, 101700, 102332)}
    assert {seed: result for seed, result in outcomes.items() if not is_sound(result)} == {}
    assert list(outcomes.values()).count(RIGHT) >= 20


@pytest.mark.parametrize(
    "headings", [("LINKNO", "DSLINKNO", "DSContArea"), ("Kennung", "Unterlieger", "Fläche"), ("seg", "aval", "bv_km2")]
)
def test_ids_links_and_areas_are_found_under_any_heading(headings):
    columns = dict(zip(headings, ([3, 1, 2], [-1, 3, 3], [100e6, 90e6, 5e6]), strict=True))
    found = imported(river_file(FORK, USLINKNO1=[1, -1, -1], order=[2, 1, 1], **columns))
    assert links(found) == {"3": None, "1": "3", "2": "3"}
    assert found.river.network.flow_share[1] == pytest.approx(90 / 95)


def test_a_downstream_column_is_matched_to_the_ids_that_it_holds_and_not_to_the_heading_id():
    found = imported(river_file(TREE, id=[5, 4, 1, 2, 3], own=IDS, to_id=[3, 3, 5, 5, 0]))
    assert links(found) == LINKS


def test_ids_of_the_reach_above_are_no_links():
    assert links(imported(river_file(TREE, id=IDS, other=[0, 0, 1, 0, 3]))) == LINKS


@pytest.mark.parametrize("headings", [("start_node_id", "end_node_id"), ("CdNoeudDebut", "CdNoeudFin"), ("p", "q")])
def test_nodes_link_lines_across_gaps(headings):
    nodes = dict(zip(headings, (["n1", "n2", "n3"], ["n3", "n3", "n4"]), strict=True))
    found = imported(river_file(APART, id=list("abc"), **nodes))
    assert links(found) == {"a": "c", "b": "c", "c": None}
    assert ", ".join(headings) in notes(found) and not found.ledger.warnings


def test_outlets_that_share_a_mark_share_no_node():
    found = imported(river_file([*TREE, [(9000, 900), (9000, 0)]], FROM_NODE=[*IDS, 6], TO_NODE=[3, 3, 5, 5, 0, 0]))
    assert links(found) == LINKS | {"6": None} and not found.ledger.warnings


def test_heights_at_the_ends_of_lines_are_no_nodes():
    two_rivers = [*TREE, [(9000, 2000), (9000, 1000)]]
    found = imported(river_file(two_rivers, z1=[90, 80, 50, 70, 30, 60], z2=[50, 50, 30, 30, 10, 50]))
    assert links(found) == LINKS | {"6": None}


def test_a_line_of_bd_topage_may_run_against_its_nodes():
    lines, way = [*TREE[:4], TREE[4][::-1]], ["dans direction tronçon"] * 4 + ["sens inverse du tronçon"]
    nodes = {"CdNoeudDebut": [*STARTS[:4], "f"], "CdNoeudFin": [*ENDS[:4], "e"]}
    assert links(imported(river_file(lines, gid=IDS[::-1], CdOH=IDS, SensEcoulementTH=way, **nodes))) == LINKS


def large_river(**more):
    below, tops, feet = grown_tree(np.random.default_rng(0), 40)
    metres = np.linalg.norm(tops - feet, axis=1)
    columns = {name: make(below, metres).tolist() for name, make in more.items()}
    return river_file(np.stack([tops, feet], axis=1).tolist(), **columns)


def test_an_area_is_told_from_other_columns_that_grow_downstream():
    longest = {"a": lambda below, metres: summed(below, metres, np.maximum)}
    assert "Shreve order" in notes(imported(large_river(**longest)))
    assert "from the column 'b'" in notes(imported(large_river(**longest, b=summed)))
    assert "from the column 'b'" in notes(
        imported(large_river(area_km2=lambda below, metres: metres[::-1] % 97, b=summed))
    )


def test_two_totals_that_give_other_shares_are_asked_about():
    river = large_river(a=lambda below, metres: summed(below, (metres % 7) ** 4), b=summed)
    with pytest.raises(Question, match="--flow-column") as asked:
        imported(river)
    assert list(asked.value.options) == ["b", "a", "shreve"]


def test_a_link_between_distant_lines_is_warned_of():
    lines = [[(x, y + 4000), (x, y)] for x in (0, 80_000) for y in (4000, 0)]
    found = imported(river_file(lines, reach_id=list("abcd"), next_down=["b", "", "b", ""]))
    assert "Reach c flows into b, which is 80 km away" in found.ledger.warnings[0]
    found = imported(river_file(lines, reach_id=list("abcd"), from_node=list("pqrs"), to_node=list("qtqu")))
    assert "Reach c flows into b, which is 80 km away" in found.ledger.warnings[0]


def test_an_outlet_in_the_middle_of_a_river_is_warned_of():
    found = imported(river_file(TREE, reach_id=IDS, next_down=[3, 3, 0, 5, 0]))
    assert "Reach 3 was taken as an outlet, but it ends on reach 5" in found.ledger.warnings[0]


def test_links_that_mostly_miss_are_asked_about():
    below, tops, feet = grown_tree(np.random.default_rng(0), 40)
    stale = np.random.default_rng(1).permutation(len(below))
    river = river_file(np.stack([tops, feet], axis=1)[stale].tolist(), id=range(len(below)), to_id=below.tolist())
    with pytest.raises(Question, match="mostly link lines that do not meet") as asked:
        imported(river)
    assert next(iter(asked.value.options)) == "geometry"
    assert "flows into" in imported(river, downstream_column="to_id").ledger.warnings[0]


@pytest.mark.parametrize("linking", [{"toid": ["", "a"]}, {"from_node": [2, 1], "to_node": [3, 2]}, {}])
def test_a_stray_part_of_a_line_is_left_out(linking):
    stray = shapely.MultiLineString([[(90_000, 50_000), (90_000, 59_000)], [(0, 8000), (0, 4000)]])
    found = imported(river_file([[(0, 4000), (0, 0)], stray], id=list("ab"), **linking))
    assert links(found) == {"a": None, "b": "a"}
    assert found.river.network.length_km.sum() == pytest.approx(8, abs=0.01)
    assert "Reach b has a part 99 km away" in notes(found)


def test_a_line_that_is_broken_by_a_lake_keeps_both_parts():
    broken = shapely.MultiLineString([[(0, 8000), (0, 7000)], [(0, 5000), (0, 4000)]])
    lines = [[(0, 4000), (0, 0)], broken, [(0, 12_000), (0, 8000)]]
    found = imported(river_file(lines, id=list("abc"), toid=["", "a", "b"]))
    assert found.river.network.length_km[1] == pytest.approx(2, abs=0.01)
    lines[1] = shapely.MultiLineString([[(0, 9000), (0, 6500)], [(0, 5000), (0, 4000)]])
    found = imported(river_file(lines[:2], id=list("ab"), toid=["", "a"]))
    assert found.river.network.length_km[1] == pytest.approx(3.5, abs=0.01)
    assert list(reasons(found, "check").values()) == [["b"]]


@pytest.mark.parametrize("outlets", [[], ["e"], ["a"], ["a", "e"]])
@pytest.mark.parametrize("source", [(3000, 3000), (4000, 0)])
def test_two_rivers_may_share_a_mouth(source, outlets):
    lines = [[(0, 4000), (0, 0)], *([(x, 7000), (0, 4000)] for x in (0, 3000, -3000)), [source, (0, 0)]]
    found = imported(river_file(lines, reach_id=list("abcde")), outlets=outlets)
    assert links(found) == {"a": None, "b": "a", "c": "a", "d": "a", "e": None}
    assert not (reasons(found, "repaired") or found.ledger.warnings)


def test_a_few_lines_that_are_drawn_round_a_hairpin_are_asked_about():
    river = river_file([[(0, 0), (0, 3000)], [(450, 6000), (0, 3000)], [(0, 3000), (-450, 6000)]])
    with pytest.raises(Question, match="Which reach is its outlet"):
        imported(river)
    assert links(imported(river, outlets=["1"])) == {"1": None, "2": "1", "3": "1"}


def test_columns_that_fit_a_few_lines_as_nodes_by_chance_are_asked_about():
    with pytest.raises(Question, match="--downstream-column"):
        imported(river_file(FORK, grade=[1, 0, 2], sources=[2, 1, 1]))


def test_nhdplus_high_resolution_leaves_out_what_is_not_in_its_network():
    lines = [*TREE, [(50, 50), (900, 50)], [(50, 90), (900, 90)]]
    marks = {"FlowDir": [1] * 5 + [0, 1], "InNetwork": [1] * 6 + [0]}
    below = {"HydroSeq": [*IDS, None, None], "DnHydroSeq": [3, 3, 5, 5, 0, None, None]}
    assert links(imported(river_file(lines, NHDPlusID=[*IDS, 6, None], **marks, **below))) == LINKS
    assert len(links(imported(river_file(TREE, flowdir=[0] * 5)))) == 5


def test_the_key_of_a_geopackage_may_be_what_links_point_at(tmp_path):
    frame_of(TREE, fid=[10, 20, 30, 40, 50], next_down=[30, 30, 50, 50, 0]).to_file(tmp_path / "r.gpkg")
    assert links(imported(File("r.gpkg", (tmp_path / "r.gpkg").read_bytes())))["20"] == "30"


def zipped_geodatabase(folder, inside="nhd.gdb/", **more):
    path = folder / "nhd.gdb"
    frame_of(TREE, nhdplus_comid=np.int32(IDS)).to_file(path, layer="NHDFlowline_Network", driver="OpenFileGDB")
    frame_of(TREE[:1]).to_file(path, layer="NHDFlowline_NonNetwork", driver="OpenFileGDB")
    pyogrio.write_dataframe(pd.DataFrame({"note": ["none"]}), path, layer="About", driver="OpenFileGDB")
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        for name, content in ({part.name: part.read_bytes() for part in path.iterdir()} | more).items():
            archive.writestr(inside + name, content)
    return File("nhd.zip", packed.getvalue())


@pytest.mark.parametrize("inside", ["nhd.gdb/", "download/NHD.GDB/", ""])
def test_a_zipped_geodatabase_counts_as_one_file(inside, tmp_path):
    indexes = {f"a00000009.index{number}.atx": b"" for number in range(600)}
    found = imported(zipped_geodatabase(tmp_path, inside, **indexes))
    assert links(found) == LINKS and found.river.columns.reach == "nhdplus_comid"
    assert "Not used" not in notes(found)


def test_a_geodatabase_cannot_point_at_another_file(small_files, tmp_path):
    source = f"<SrcDataSource>{small_files / 'network.geojson'}</SrcDataSource>"
    pointer = f'<OGRVRTDataSource><OGRVRTLayer name="network">{source}</OGRVRTLayer></OGRVRTDataSource>'.encode()
    with pytest.raises(InputError, match="cannot be read as a map layer"):
        imported(zipped_geodatabase(tmp_path, **{"a00000001.gdbtable": pointer}))
    with pytest.raises(InputError, match=r"a\.gdb"):
        layers_in([File("a.gdb", pointer)])
