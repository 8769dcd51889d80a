import io
import json

import numpy as np
import pandas as pd
import pytest

from modelling import InputError
from modelling.core.errors import Question
from modelling.io.project import Project, open_project, write_project
from modelling.io.read.files import File
from modelling.io.read.importing.assembly import Import
from modelling.io.read.importing.corrections import Corrections
from modelling.io.read.importing.sorting import Sources
from modelling.methods.specification import ModelSpec
from tests.imports import EAST, NORTH, imported, river_file, sheets

DAYS = pd.date_range("2019-01-01", periods=400)
FLOW = (2 + np.sin(np.arange(400) / 9)).round(2)
CFS = 35.3146667
RIVER = river_file(
    [[(0, 9000), (5000, 5000)], [(9000, 9000), (5000, 5000)], [(5000, 5000), (5000, 0)]],
    reach_id=["a", "b", "c"],
    next_down=["c", "c", ""],
    area_km2=[40, 50, 120],
)
SAMPLES = "station_id,date,nitrate_mg_l_no3,reach_id\nS1,2019-02-01,10,a\nS2,2019-03-01,12,c\n"


def table(heading, row):
    """`row` is a format of the day, and of the flow as q in m³/s, ls, cfs and mld."""
    rows = (
        row.format(day=day, q=q, ls=round(q * 1000), cfs=round(q * CFS, 4), mld=round(q * 86.4, 4))
        for day, q in zip(DAYS, FLOW, strict=True)
    )
    return "\n".join([heading, *rows]) + "\n"


def as_flow(*texts, **corrections):
    files = tuple(File("river.csv", text.encode()) if isinstance(text, str) else text for text in texts)
    return Import(Sources(flow=files), Corrections(**corrections)).run()


PLAIN = table("date,flow_m3_s", "{day:%F},{q}")
RDB = "# USGS\n#\nagency_cd\tsite_no\tdatetime\t7_00065_00003\t7_00065_00003_cd\t8_00060_00003\t8_00060_00003_cd\n"
RDB += "5s\t15s\t20d\t14n\t10s\t14n\t10s"
HUBEAU = "code_site;code_station;date_obs_elab;resultat_obs_elab;longitude;latitude;grandeur_hydro_elab"
AGENCY = '"measure","dateTime","date","value","completeness","quality","qcode"'
MEASURE = "http://example.org/hydrology/id/measures/05-d0"
LAYOUTS = {
    "litres": (table("Datum;Abfluss [l/s]", "{day:%d.%m.%Y};{ls}"), "table1"),
    "decimal comma": (table("date;Débit (m³/s)", "{day:%d/%m/%Y};{q}").replace(".", ","), "table1"),
    "megalitres": (table("Site,Date,Level (m),Flow (Ml/d),Flow flag", "Mill,{day:%F},0.4,{mld},G"), "Mill"),
    "both units": (table("date,flow_cfs,flow_m3_s,rain_mm", "{day:%F},{cfs},{q},3"), "table1"),
    "unit row": (table("date,flow\n,cfs", "{day:%F},{cfs}"), "table1"),
    "unit in the cells": (table("date,flow", "{day:%F},{ls} l/s"), "table1"),
    "codes beside": (table("Date (TU),Valeur (en m³/s),Statut,Méthode", "{day:%F}T00:00:00.000Z,{q},16,8"), "table1"),
    "calendar": (table("year,month,day,Q_m3s", "{day:%Y,%m,%d},{q}"), "table1"),
    "unit column": (table("gauge,date,value,unit", "G,{day:%F},{ls},l/s\nG,{day:%F},0.3,m"), "G"),
    "parameters": (table("site,date,parameter,value,unit", "G,{day:%F},Flow,{q},m3/s\nG,{day:%F},Stage,3,m"), "G"),
    "hourly": (table("date,time,flow_m3_s", "{day:%F},06:00,{q}\n{day:%F},18:00,{q}"), "table1"),
    "rdb": (table(RDB, "USGS\t0149\t{day:%F}\t3.1\tA\t{cfs}\tA:e"), "0149"),
    "usgs csv": (
        table(
            "x,y,monitoring_location_id,parameter_code,statistic_id,time,value,unit_of_measure",
            "-75,39,USGS-0149,00060,00003,{day:%F},{cfs},ft^3/s\n-75,39,USGS-0149,00065,00003,{day:%F},3,ft",
        ),
        "USGS-0149",
    ),
    "hubeau": (
        table(
            HUBEAU,
            "J7;J701;{day:%F};{ls}.0;-2;48;QmnJ\nJ7;;{day:%F};{ls}.0;-2;48;QmnJ\nJ7;J701;{day:%F};800;-2;48;HIXnJ",
        ),
        "J701",
    ),
    "agency": (
        table(
            AGENCY,
            f'"{MEASURE}-flow-m-86400-m3s-qualified","{{day:%F}}T09:00:00","{{day:%F}}","{{q}}","Complete","Good",""\n'
            f'"{MEASURE}-flow-max-86400-m3s-qualified","{{day:%F}}T09:00:00","{{day:%F}}","9","Complete","Good",""',
        ),
        "05-d0",
    ),
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_each_layout_is_known_for_flow_and_gives_cubic_metres_a_second(layout):
    text, name = LAYOUTS[layout]
    found = imported(text, SAMPLES)
    (gauge,) = found.gauges
    assert (gauge.id, gauge.first_day) == (name, DAYS[0])
    assert gauge.flow == pytest.approx(FLOW, rel=1e-4)
    assert len(found.results.frame) == 2
    assert as_flow(text).gauges[0].flow == pytest.approx(FLOW, rel=1e-4)


def test_hubeau_as_json():
    about = {"code_station": "J701", "grandeur_hydro_elab": "QmnJ"}
    data = [
        about | {"date_obs_elab": f"{day:%F}", "resultat_obs_elab": 1000 * q} for day, q in zip(DAYS, FLOW, strict=True)
    ]
    found = imported(File("obs_elab.json", json.dumps({"count": 900, "data": data}).encode()))
    assert found.gauges[0].flow == pytest.approx(FLOW)
    assert "only a part" in found.ledger.warnings[0]


def test_several_gauges_come_long_wide_by_sheet_or_by_block():
    rows = [["date", "flow_m3_s"], *([day, q] for day, q in zip(DAYS, FLOW, strict=True))]
    second = RDB.replace("7_00065", "5_00060").replace("8_00060", "6_00065")
    for files in (
        [table("where,date,flow_m3_s", "A1,{day:%F},{q}\nB2,{day:%F},{q}")],
        [table("date,Flow at A1 (m3/s),B2 (l/s),B2 level (m)", "{day:%F},{q},{ls},1")],
        [table("date,A1,B2,rain", "{day:%F},{q},{q},0")],
        [sheets("book.xlsx", A1=rows, B2=rows)],
        [
            File(f"{name}_flow.csv", table(f"date,{heading}", "{day:%F},{q}").encode())
            for name, heading in (("A1", "Q"), ("B2", "value"))
        ],
    ):
        gauges = as_flow(*files, flow_unit="m3/s").gauges
        assert [gauge.id for gauge in gauges] == ["A1", "B2"]
        assert np.array([gauge.flow for gauge in gauges]) == pytest.approx(np.array([FLOW, FLOW]))
    blocks = table(RDB, "USGS\t01\t{day:%F}\t3\tA\t{cfs}\tA") + table(second, "USGS\t02\t{day:%F}\t{cfs}\tA\t3\tA")
    assert np.array([gauge.flow for gauge in as_flow(blocks).gauges]) == pytest.approx(np.array([FLOW, FLOW]), rel=1e-4)


def test_a_unit_that_is_not_stated_is_asked_for_and_a_stated_one_stands():
    bare = table("date,Qdaily", "{day:%F},{ls}")
    with pytest.raises(Question, match="states no unit") as asked:
        imported(bare)
    answered = Corrections().answered(asked.value.setting, "l/s")
    assert imported(bare, flow_unit=answered.flow_unit).gauges[0].flow == pytest.approx(FLOW)
    assert imported(PLAIN, flow_unit="cfs").gauges[0].flow == pytest.approx(FLOW)


def test_gaps_codes_and_zeros_are_read_and_accounted_for():
    lines = PLAIN.splitlines()
    for line, cell in {3: "", 4: "-999", 5: "9999", 6: "Ice", 7: "0", 8: "dry", 9: "2.5 E", 10: "NA"}.items():
        lines[line] = f"{lines[line][:10]},{cell}"
    found = as_flow("\n".join([*lines[:11], *lines[13:], lines[20]]))
    assert found.gauges[0].flow[2:12] == pytest.approx([*[np.nan] * 4, 0, 0, 2.5, *[np.nan] * 3], nan_ok=True)
    assert sorted(int(line) for entry in found.ledger.entries for line in entry.places) == [5, 6, 7, 9, 400]
    lines[30] = f"{lines[30][:10]},about 3"
    with pytest.raises(Question, match="line 31"):
        as_flow("\n".join(lines))
    assert np.isnan(as_flow("\n".join(lines), leave_out="unreadable").gauges[0].flow[29])


@pytest.mark.parametrize(
    "text",
    [
        table("date,Water level (m)", "{day:%F},{q}"),
        table("site,date,parameter,value", "G,{day:%F},Stage,{q}"),
        table(RDB.replace("00060", "00010"), "USGS\t0149\t{day:%F}\t3.1\tA\t{q}\tA"),
        table(HUBEAU, "J7;J701;{day:%F};{ls};-2;48;HIXnJ"),
        table(AGENCY, f"{MEASURE}-level-i-900-m-qualified,{{day:%F}}T09:00:00,{{day:%F}},{{q}},,Good,"),
    ],
)
def test_a_level_is_never_taken_for_a_flow_nor_for_samples(text):
    with pytest.raises(InputError, match="level cannot stand in"):
        as_flow(text, flow_unit="m3/s")
    found = imported(text, SAMPLES)
    assert (found.gauges, len(found.results.frame)) == ([], 2)


@pytest.mark.parametrize(
    ("text", "why"),
    [
        (table("date,flow (mm/d)", "{day:%F},{q}"), "not a unit of flow"),
        (table("date,value,unit", "{day:%F},{q},m"), "not a unit of flow"),
        (table("date,flow_m3_s", "{day:%F},{q}\n{day:%F},7"), "several gauges"),
        (table("date,flow_m3_s", "{day:%Y-%m}-01,3"), "not daily"),
        (table("date,flow_m3_s", "{day:%F},"), "no flow"),
        (table("gauge,date,first,second", "G,{day:%F},{q},{ls}"), "more than one column"),
        (SAMPLES, "holds samples"),
        (PLAIN.partition("\n")[2], "have no names"),
    ],
)
def test_what_is_no_daily_flow_is_refused(text, why):
    with pytest.raises(InputError, match=why):
        as_flow(text, flow_unit="m3/s")


def test_flow_and_samples_are_not_taken_for_each_other():
    with pytest.raises(InputError, match="river flow, not samples"):
        Import(Sources(samples=(File("a.csv", PLAIN.encode()),)), Corrections(unit="N")).run()
    with_flow = table("station,date,nitrate_mg_l_no3,flow_m3_s", "S,{day:%F},5,{q}")
    assert (imported(with_flow).gauges, len(imported(with_flow).results.frame)) == ([], 400)
    spot = "station,date,flow\n" + "".join(f"S{n % 40},{day:%F},3\n" for n, day in enumerate(DAYS))
    assert (
        imported(
            sheets(
                "book.xlsx",
                **{
                    name: [line.split(",") for line in text.split()]
                    for name, text in (("Nitrate", SAMPLES), ("Flow", spot))
                },
            )
        ).gauges
        == []
    )
    sensor = imported(table(RDB.replace("00065", "99133"), "USGS\t0149\t{day:%F}\t3.1\tA\t{cfs}\tA"))
    assert (len(sensor.gauges), len(sensor.results.frame)) == (1, 400)


def reaches(found):
    return {gauge.id: found.catchment.network.ids[gauge.reach] for gauge in found.catchment.gauges}


def test_a_gauge_is_placed_as_a_station_is():
    named = table("gauge_id,date,flow_m3_s", "G,{day:%F},{q}")
    place = f"{EAST + 8000},{NORTH + 8100}"
    for files, corrections in (
        ([table("gauge_id,date,flow_m3_s,reach_id", "G,{day:%F},{q},b")], {}),
        ([table("gauge_id,date,flow_m3_s,x,y", f"G,{{day:%F}},{{q}},{place}")], {}),
        ([named, f"gauge_id,easting,northing\nG,{place}\n"], {}),
        ([named, "station_id,reach_id\nS1,a\nS2,c\nG,b\n"], {}),
        ([named], {"moves": {"G": "b"}}),
    ):
        found = imported(RIVER, SAMPLES, *files, **corrections)
        assert reaches(found) == {"G": "b"}
        assert found.catchment.stations.ids.tolist() == ["S1", "S2"]
    assert reaches(imported(RIVER, SAMPLES, named.replace("G,", "s2,"))) == {"s2": "c"}


def test_a_gauge_with_no_place_is_asked_about():
    files = (RIVER, SAMPLES, table("gauge_id,date,flow_m3_s", "G,{day:%F},{q}"))
    with pytest.raises(Question, match="where gauge G is") as asked:
        imported(*files)
    answers = [Corrections().answered(asked.value.setting, one).gauge_stations for one in asked.value.options]
    assert [reaches(imported(*files, gauge_stations=one)) for one in answers] == [{"G": "a"}, {"G": "c"}, {}]
    far = table("gauge_id,date,flow_m3_s,x,y", f"G,{{day:%F}},{{q}},{EAST + 40_000},{NORTH}")
    with pytest.raises(Question, match="km from the nearest reach"):
        imported(RIVER, SAMPLES, far)
    assert "too far" in " ".join(imported(RIVER, SAMPLES, far, leave_out="unplaced").catchment.notes)


def test_a_flow_that_does_not_fit_the_land_is_warned_of():
    text = table("gauge_id,date,flow", "S2,{day:%F},{ls}")
    assert "Check the flow's unit" in imported(RIVER, SAMPLES, text, flow_unit="m3/s").catchment.warnings[0]
    assert not imported(RIVER, SAMPLES, text, flow_unit="l/s").catchment.warnings


def test_a_project_keeps_its_gauges():
    text = table("date,S1,S2", "{day:%F},{q},{q}").replace(",3.0,", ",,")
    sources = Sources(unsorted=(RIVER, File("s.csv", SAMPLES.encode())), flow=(File("q.csv", text.encode()),))
    found, saved = Import(sources, Corrections(flow_unit="m3/s", gauge_stations={"S1": "S2"})).run(), io.BytesIO()
    write_project(Project.of(found, ModelSpec()), saved)
    opened = open_project(File("a.reachwise", saved.getvalue()))
    assert np.isnan(opened.catchment.gauges[0].flow).any()
    assert opened.catchment.fingerprint == found.catchment.fingerprint
    assert Import(opened.sources, opened.corrections).run().catchment.fingerprint == found.catchment.fingerprint
