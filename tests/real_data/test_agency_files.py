"""The agencies' own downloads, against the counts that come with them and against plain pandas."""

import pandas as pd
import pytest

from modelling import fit_additive
from modelling.analysis.validation import skill
from modelling.core.errors import Question
from modelling.io.read.catchment import sources_at
from modelling.io.read.importing.assembly import Import
from modelling.io.read.importing.corrections import Corrections
from modelling.io.read.report import import_report
from tests.imports import links, reasons
from tests.reference_inputs import SHARED

DATA = SHARED / "data"


def read(network=None, samples=None, stations=None, **corrections):
    paths = sorted(DATA.glob(samples)) if samples else []
    found = Import(
        sources_at(network and next(DATA.glob(network)), paths, stations and DATA / stations),
        Corrections(**corrections),
    ).run()
    if found.results and not found.results.prefers_nitrite_included:  # every row is a sample, or is listed
        left_out = sum(
            len(entry.places) for entry in found.ledger.entries if (entry.action, entry.item) == ("left out", "row")
        )
        assert len(found.results.frame) + left_out == sum(
            table.rows for table in found.tables if table.holds == "samples"
        )
    return found


def test_poole_harbour():
    found = read(
        "agency/ea_new/poole_harbour_rivers_operational_catchment.geojson", "agency/ea_new/*.csv", snap_distance=2000
    )
    report = import_report(found)
    rows = pd.concat(pd.read_csv(path, dtype=str) for path in DATA.glob("agency/ea_new/*.csv"))
    rows = rows[rows.sampleMaterialType.str.startswith("RIVER") & rows["determinand.notation"].isin(["0116", "0117"])]
    best = rows.set_index("id").sort_index()  # a bottle's 0117 follows its 0116
    best = best.groupby(best.index.str.rsplit("/", n=1).str[0]).last().result
    assert (report.samples, report.stations, report.basins) == (530, 34, 5)
    assert report.censored == best.str.startswith("<").sum()
    assert report.mean == pytest.approx(best.str.lstrip("<").astype(float).mean() * 62.004 / 14.007)


@pytest.mark.thorough
def test_poole_harbours_map_follows_its_stations_once_those_of_unmapped_streams_are_out():
    catchment = read("agency/ea_new/*.geojson", "agency/ea_new/*.csv").catchment
    mapped = fit_additive(catchment).predict().mean.mean(axis=1)[catchment.stations.reach]
    assert len(mapped) == 28
    assert mapped == pytest.approx([record.values.mean() for record in catchment.records], abs=4)


@pytest.mark.thorough
def test_poole_harbours_map_does_not_fall_back_to_one_value_and_is_not_clearly_better_than_the_plain_mean():
    catchment = read("agency/ea_new/*.geojson", "agency/ea_new/*.csv").catchment
    fit, km = fit_additive(catchment), catchment.network.length_km
    mapped = fit.predict().mean.mean(axis=1)
    assert max(km[abs(mapped - level) < 2].sum() for level in mapped) < 0.4 * km.sum()
    assert not skill(fit.predict_unseen(), catchment).is_clearly_better


def test_the_old_layout_has_136_nitrate_results_beside_its_oxidised_nitrogen():
    frame = read(samples="agency/ea_old/*.csv").results.frame
    assert (frame.groupby("kind").size().tolist(), frame[frame.kind == 0].station.nunique()) == ([136, 138], 134)


def test_the_french_files():
    found = read(samples="agency/hubeau/*raw.csv", stations="agency/hubeau/hubeau_station_21.csv")
    assert len(found.results.frame) + len(reasons(found, "left out")["the same result again"]) == 221
    assert found.results.frame.station.str.startswith("0").all()
    report = import_report(read(samples="agency/naiades/*.csv"))
    plain = pd.read_csv(DATA / "agency/naiades/nitrates.csv", sep=";", decimal=",")
    assert (report.samples, report.censored, report.mean) == (868, 9, pytest.approx(plain.RsAna.mean()))


@pytest.mark.thorough
def test_the_water_quality_portal_needs_one_answer():
    files = {"samples": "agency/wqp/*.zip", "stations": "agency/wqp/station.csv"}
    with pytest.raises(Question, match="NO3 or mg/l N"):
        read(**files)
    found = read(**files, leave_out="unstated")
    sites = pd.read_csv(DATA / files["stations"], dtype=str).set_index("MonitoringLocationIdentifier")
    assert sites.MonitoringLocationTypeName[found.results.frame.station].str.contains("(?i)stream").all()
    assert "non-detects" in found.ledger.warnings[0]


@pytest.mark.parametrize(
    ("path", "reaches", "basins"),
    [
        ("networks/new_hope.gpkg", 746, 1),
        ("networks/hydrorivers_ebro/Ebro_rivers.shp", 5021, 8),
        ("MiddleFork04.ssn", 163, 2),
        ("vilaine/network_fine.geojson", 1447, 1),
    ],
)
def test_networks(path, reaches, basins):
    report = import_report(read(path))
    assert (report.reaches, report.basins) == (reaches, basins)


def test_new_hope_counts_its_area_once():
    network = read("networks/new_hope.gpkg").river.network
    assert network.flow.max() == pytest.approx(network.attributes.AreaSqKM.sum(), rel=1e-3)
    assert network.flow_share[network.attributes.Divergence == 2].mean() < 0.5


@pytest.mark.thorough
def test_the_tweed_from_its_lines_alone_is_the_surveyed_tree():
    assert links(read("tweed/edges.shp")) == links(read("tweed"))


@pytest.mark.thorough
def test_poole_harbours_inorganic_nitrogen_is_the_sum_of_its_parts():
    frame = read(samples="agency/ea_new/*.csv", determinand="tin").results.frame
    rows = pd.concat(pd.read_csv(path, dtype=str) for path in DATA.glob("agency/ea_new/*.csv"))
    rows = rows[rows.sampleMaterialType.str.startswith("RIVER") & rows["determinand.notation"].isin(["0111", "0116"])]
    parts = rows.pivot(
        index=["samplingPoint.notation", "phenomenonTime"], columns="determinand.notation", values="result"
    )
    parts = parts.dropna()
    numbers, is_under = parts.map(lambda cell: float(cell.lstrip("<"))), parts.map(lambda cell: cell[0] == "<")
    totals = numbers.mask(is_under, numbers / 2).sum(axis=1).mask(is_under.all(axis=1), numbers.sum(axis=1))
    ours = frame.set_index(["station", frame.time.dt.strftime("%Y-%m-%dT%H:%M:%S")]).value
    assert len(totals) > 500
    assert ours[totals.index].to_numpy() == pytest.approx(totals.to_numpy())
