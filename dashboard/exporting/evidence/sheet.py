"""All that a zone's evidence sheet says. Concentrations are in the rule's own unit."""

import re
from dataclasses import dataclass
from datetime import date
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from dashboard.exporting.evidence.figures import place_name, sample_chart, zone_map
from dashboard.exporting.pages import rendered
from dashboard.results.rounding import CONFIDENCE_EDGES, chance_text, statistic_decimals, statistic_text
from dashboard.results.zone_findings import extent, km2
from dashboard.wording import CHANCES_RUN_LOW, capitalised, km
from modelling import Catchment, Fit, InputError
from modelling.analysis.assessment.confidence import are_beyond
from modelling.analysis.assessment.measured import FAILS, NO_SAMPLES, OUTCOMES, PASSES, SHORTFALLS, station_tables
from modelling.analysis.assessment.modelled import DOUBTFUL, LIKELY_FAILS, LIKELY_PASSES, NO_ESTIMATE
from modelling.analysis.assessment.windows import record
from modelling.analysis.designation.designate import Designation, lowest_first
from modelling.analysis.designation.evidence import Evidence, weigh
from modelling.analysis.designation.land import PARTLY
from modelling.core.arrays import Bools
from modelling.core.catchment import Samples
from modelling.core.errors import counted, listed
from modelling.core.network import tree
from modelling.core.network.snapping import metres_from_reach
from modelling.core.units import Unit
from modelling.io.write.tables import draft_of, remove_stale

SHEET_NAME = re.compile(r"evidence-Z[0-9]+\.html")
FAR_FROM_REACH = 500  # metres
FIRM = 0.95
MOST_REACHES = 500


@dataclass(frozen=True, eq=False)
class Origin:
    """Where the figures come from: the model, as a line of text, and the names of the files that were read."""

    model: str
    files: tuple[str, ...]
    warnings: tuple[str, ...]

    @classmethod
    def of(cls, fit: Fit, label: str, files: tuple[str, ...]) -> "Origin":
        return cls(f"{label}, on the {fit.scale.label} scale", files, (*fit.catchment.warnings, *fit.warnings))


def sheet_name(zone_id: str) -> str:
    return f"evidence-{zone_id}.html"


def sheets_in(folder: Path) -> list[Path]:
    return [path for path in folder.glob("evidence-*.html") if SHEET_NAME.fullmatch(path.name)]


def write_sheets(zones: Designation, catchment: Catchment, origin: Origin, folder: Path) -> None:
    """The sheet of a zone that an earlier run had, and this has not, is removed."""
    sheets, paths = EvidenceSheets(zones, catchment, origin), {}
    for zone_id in zones.zones.zone_id:
        paths[zone_id] = folder / sheet_name(zone_id)
        with draft_of(paths[zone_id]) as draft:
            draft.write_bytes(sheets.of(zone_id))
    for path in set(sheets_in(folder)) - set(paths.values()):
        remove_stale(path)


class EvidenceSheets:
    """The sheets of one designation."""

    def __init__(self, zones: Designation, catchment: Catchment, origin: Origin) -> None:
        self.zones, self.catchment, self.origin, self.found = zones, catchment, origin, zones.assessment
        self.rule, network, stations = (
            self.found.rule.for_data(catchment.determinand),
            catchment.network,
            catchment.stations,
        )
        self.unit = Unit(catchment.determinand.name, self.rule.main.unit_label, self.rule.main.unit_size, ())
        earlier = self.found.earlier
        before = station_tables(catchment, self.rule, [(earlier, earlier)])[0]
        self.stations = self.found.stations.assign(
            zone_id=zones.reaches.zone_id.to_numpy()[stations.reach],
            earlier_outcome=before.outcome,
            metres=metres_from_reach(network, stations.points, stations.reach),
            rank=self.found.stations.outcome.map(OUTCOMES.index),
            upstream=np.argsort(lowest_first(catchment, np.arange(len(stations)))),
        )

    def of(self, zone_id: str) -> bytes:
        if not (self.zones.zones.zone_id == zone_id).any():
            raise InputError(f"There is no zone {zone_id[:20]!r} under this rule and period. Choose one from the list.")
        zone, catchment = self.zones.zones.set_index("zone_id").loc[zone_id], self.catchment
        own = self.stations[(self.stations.zone_id == zone_id) & (self.stations.outcome != NO_SAMPLES)]
        own, inside = own.sort_values(["rank", "upstream"], kind="stable"), (self.zones.reaches.zone_id == zone_id)
        stations = [self._station(position, number) for number, position in enumerate(own.index, 1)]
        return rendered(
            "evidence.html",
            zone_id=zone_id,
            zone=zone,
            catchment=catchment,
            found=self.found,
            unit=self.unit,
            today=f"{date.today().day} {date.today():%B %Y}",
            finding=self._finding(zone, own),
            cautions=self._cautions(zone, stations),
            map=zone_map(self.zones, catchment, zone_id, own.index.to_numpy()),
            stations=stations,
            statistics={one.statistic for one in self.rule.criteria},
            has_earlier=(own.earlier_outcome != NO_SAMPLES).any(),
            model=self._model(inside.to_numpy(), zone),
            reaches=self._reaches(inside.to_numpy(), own),
            origin=self.origin,
            record=record(catchment),
            notes=(*self.zones.notes, *catchment.notes),
            warnings=(*self.zones.warnings, *self.origin.warnings),
        )

    def _finding(self, zone: pd.Series, own: pd.DataFrame) -> str:
        failing = own[own.outcome == FAILS]
        stations = f"{counted(len(failing), 'station')} that {'fails' if len(failing) == 1 else 'fail'}"
        text = f"This zone is {extent(zone.length_km, zone.area_km2)}. It lies at or upstream of {stations} in "
        text += f"{self.found.period}, on {counted(int(failing.samples.sum()), 'sample')}."
        if land := self.zones.land:
            text += f" The catchment polygons give it {km2(zone.land_km2)} of land."
            if ((land.table.zone_id == zone.name) & (land.table.finding == PARTLY)).any():
                text += " That leaves out polygons that drain only partly to it."
        if "added_km" in zone:
            text += (
                f" {capitalised(km(zone.added_km)) if zone.added_km else 'None'} of its river is outside today's zones."
            )
        return text

    def _samples(self, position: int) -> Samples:
        whole = self.catchment.records[position]
        inside = np.flatnonzero(self.found.period.holds(whole.dates))
        return whole.select(inside[np.argsort(whole.dates[inside], kind="stable")])

    def _station(self, position: int, number: int) -> dict[str, Any]:
        row, samples, rule = self.stations.loc[position], self._samples(position), self.rule
        weighed = [] if row.outcome in SHORTFALLS else [weigh(samples, one, rule) for one in rule.criteria]
        fewest = np.maximum(statistic_decimals(samples.values, rule, self.unit), 3)
        results = [
            f"{sign}{np.format_float_positional(value, decimals, trim='-')}"
            for sign, value, decimals in zip(samples.signs, samples.values / self.unit.size, fewest, strict=True)
        ]
        is_used = samples.in_winter | any(one.statistic != "winter_mean" for one in rule.criteria)
        is_beyond = are_beyond(samples, rule.main) & is_used
        return {
            "number": number,
            "row": row,
            "label": row["name"] if row["name"] in ("", row.station_id) else f"{row['name']} ({row.station_id})",
            "place": place_name(self.catchment.stations.surveyed[position], self.catchment),
            "weighed": weighed,
            "tests": [self._test(one) for one in weighed],
            "samples": list(zip(samples.dates.astype(str), results, is_beyond, is_used, strict=True)),
            "chart": row.outcome == FAILS and sample_chart(samples, is_beyond, rule, self.found.period, self.unit),
        }

    def _text(self, value: float) -> str:
        return statistic_text(value, self.rule, self.unit)

    def _test(self, weighed: Evidence) -> dict[str, str]:
        low, high = map(self._text, weighed.interval)
        interval = f"{low} to {high}" if low and high else f"{low} or more" if low else high and f"up to {high}"
        least, most = weighed.share_beyond
        return {
            "name": weighed.criterion.statistic_name + ", if rising" * weighed.criterion.rising,
            "value": self._text(weighed.statistic),
            "beyond": f"{weighed.beyond:,} of {weighed.samples:,}",
            "interval": interval or "–",
            "confidence": chance_text(weighed.confidence, CONFIDENCE_EDGES) or "–",
            "share": f"{np.floor(1000 * least) / 10:g}% to {np.ceil(100 * most):g}%",
        }

    def _cautions(self, zone: pd.Series, stations: list[dict[str, Any]]) -> list[str]:
        """What someone who appeals would want to know, whichever way it points."""
        found = [self.found.period_note]
        for station in stations[: zone.stations_failing]:
            row, name = station["row"], f"Station {station['number']}"
            met = [one for one in station["weighed"] if one.criterion.is_met(np.array(one.statistic))]
            if met and all(one.beyond == 1 and np.isnan(one.confidence) for one in met):
                found.append(f"{name} fails on one sample of its {row.samples:,}.")
            elif met and all(one.confidence < FIRM for one in met):
                firmest = chance_text(max(one.confidence for one in met), CONFIDENCE_EDGES)
                found.append(f"{name} fails with a confidence of {firmest}, which is short of {FIRM:.0%}.")
            if 2 * row.years_sampled < self.found.period.years:
                found.append(f"{name} was sampled in {row.years_sampled} of the {self.found.period.years} years.")
            if row.metres > FAR_FROM_REACH:
                found.append(
                    f"{name} lies {row.metres:,.0f} m from the line of its reach. Check that it is the right one."
                )
        if passing := [station["number"] for station in stations if station["row"].outcome == PASSES]:
            found.append(
                f"Within the zone, {'station' if len(passing) == 1 else 'stations'} {listed(passing, 12)} "
                f"{'passes' if len(passing) == 1 else 'pass'}. That water is in the zone because it flows on to a "
                "station that fails."
            )
        if zone.below_stations_km >= 0.1:
            below = km(zone.below_stations_km)
            found.append(
                f"A zone is made of whole reaches, so it runs on for {below} below its lowest failing station."
            )
        return list(filter(None, [*found, self._next_down(zone)]))

    def _reaches(self, inside: Bools, own: pd.DataFrame) -> list[Any]:
        """From the foot of the zone upwards. A judged station speaks for its own reach, and the model for the rest."""
        network, rows = self.catchment.network, []
        numbers = {station_id: str(number) for number, station_id in enumerate(own.station_id, 1)}
        worst = own[own.outcome.isin([FAILS, PASSES])].drop_duplicates("reach_id").set_index("reach_id")
        upwards = np.argsort(tree.sum_to_outlet(network.downstream, network.length_km), kind="stable")
        for reach in upwards[inside[upwards]][:MOST_REACHES]:
            row, causes = self.found.reaches.iloc[reach], self.zones.reaches.because_of[reach].split(";")
            if row.reach_id in worst.index:
                station = worst.loc[row.reach_id]
                said = (f"measured: {station.outcome} at station {numbers[station.station_id]}", "", "")
            else:
                estimate, low, high = map(self._text, (row.estimate, row.lower_90, row.upper_90))
                said = (f"model: {row.verdict}", estimate and f"{estimate} ({low} to {high})", chance_text(row.p_fail))
            stations = listed((numbers.get(one, one) for one in causes), 6)
            rows.append((row.reach_id, stations, said[0], f"{network.length_km[reach]:,.1f}", *said[1:]))
        return rows

    def _next_down(self, zone: pd.Series) -> str:
        network, judged = self.catchment.network, self.stations[~self.stations.outcome.isin(SHORTFALLS)]
        reaches = self.catchment.stations.reach[judged.index]
        reach = network.downstream[network.positions([zone.lowest_reach_id])[0]]
        monitored = set(reaches.tolist())
        while reach != tree.OUTLET and reach not in monitored:
            reach = network.downstream[reach]
        if reach == tree.OUTLET:
            return "No station downstream of the zone can be judged in this period."
        row = judged[reaches == reach].iloc[0]
        outcome = "passes" if row.outcome == PASSES else f"is {row.outcome}"
        return (
            f"The next station downstream that can be judged, {row['name'] or row.station_id}, {outcome}. Its "
            f"{self.rule.main.statistic_name} is {self._text(row.statistic)} {self.unit.label}."
        )

    def _model(self, inside: Bools, zone: pd.Series) -> list[str]:
        reaches, network = self.found.reaches, self.catchment.network
        said = ["The zone rests on the samples alone. The model neither adds a reach to it nor takes one away."]
        if self.found.why_no_estimate:
            return [*said, f"The model has no estimate for this rule and period. {self.found.why_no_estimate}"]
        unmeasured = inside.copy()
        unmeasured[self.catchment.stations.reach[self.stations.outcome.isin([FAILS, PASSES])]] = False
        words = {LIKELY_FAILS: "likely fails", DOUBTFUL: "is doubtful", LIKELY_PASSES: "likely passes"}
        words[NO_ESTIMATE] = "has no estimate"
        lengths = {verdict: network.length_km @ (unmeasured & (reaches.verdict == verdict)) for verdict in words}
        if unmeasured.any():
            whole, parts = km(network.length_km[unmeasured].sum()), {one: n for one, n in lengths.items() if n}
            told = "; ".join(f"{km(n) if len(parts) > 1 else 'all of it'} {words[one]}" for one, n in parts.items())
            said.append(
                f"{capitalised(whole)} of the zone's river has no judged station on its reach. There, by the model, "
                f"{told}. Likely means a chance of 80% or more. {CHANCES_RUN_LOW * self.rule.is_for_nitrate}"
            )
        else:
            said.append("Every reach of the zone has a judged station, so the model has no gap to fill.")
        below = network.downstream[network.positions([zone.lowest_reach_id])[0]]
        if below != tree.OUTLET and self.zones.reaches.model_only[below]:
            said.append(
                f"The reach below the zone, {network.ids[below]}, likely fails in the model alone, with a chance of "
                f"{chance_text(reaches.p_fail[below])}. It belongs to the second tier, and not to this zone."
            )
        return said
