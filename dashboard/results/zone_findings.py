"""The sentences about candidate zones, for the page, the command and the evidence sheets."""

from dashboard.wording import km
from modelling.analysis.assessment.measured import FAILS, PASSES, SHORTFALLS
from modelling.analysis.designation.bodies import NOT_ASSESSED
from modelling.analysis.designation.designate import Designation
from modelling.core.errors import counted


def km2(area: float) -> str:
    return f"{km(area)}²"


def extent(length_km: float, area_km2: float | None) -> str:
    """
    >>> extent(130.6, 786.0), extent(4.56, None)
    ('131 km of river, draining 786 km²', '4.6 km of river')
    """
    has_area = area_km2 is not None and area_km2 >= 0
    return f"{km(length_km)} of river" + (f", draining {km2(area_km2 or 0)}" if has_area else "")


def zone_findings(zones: Designation) -> list[str]:
    """What the stations support comes first."""
    found = (_first_tier(zones), _second_tier(zones), _bodies(zones), _against_today(zones))
    return list(filter(None, found))


def whole_reaches_note(zones: Designation) -> str:
    below = zones.summary["below_stations_km"]
    if below < 0.1:
        return ""
    return f"Zones are made of whole reaches, so {km(below)} of them lies below the stations. Split reaches to trim it."


def _first_tier(zones: Designation) -> str:
    totals, found = zones.summary, zones.assessment
    judged, failing = int((~found.stations.outcome.isin(SHORTFALLS)).sum()), totals["failing_stations"]
    if not judged:
        return f"No station can be judged in {found.period}, so the samples support no zone. That is not a pass."
    of_judged = f"of the {counted(judged, 'station')} judged in {found.period}"
    if not failing:
        return f"None {of_judged} fails, so the samples support no zone."
    land = f" The catchment polygons give {km2(totals['land_km2'])} of land." if "land_km2" in totals else ""
    if partly := totals.get("partly_draining_land_km2"):
        land += f" Another {km2(partly)} drains only partly to a zone, and is not counted."
    return (
        f"{failing:,} {of_judged} {'fails. Upstream of it' if failing == 1 else 'fail. Upstream of them'} "
        f"{'lies' if totals['zones'] == 1 else 'lie'} {counted(totals['zones'], 'candidate zone')}: "
        f"{extent(totals['length_km'], totals['area_km2'])}.{land}"
    )


def _second_tier(zones: Designation) -> str:
    totals = zones.summary
    if zones.assessment.why_no_estimate:
        return f"The model adds no second tier. {zones.assessment.why_no_estimate}"
    if not totals["model_length_km"]:
        return "No other reach likely fails in the model."
    which = "With what lies upstream, this" if totals["model_draining_km"] > totals["model_length_km"] else "This"
    return (
        f"Outside the zones, {km(totals['model_length_km'])} of river likely fails in the model alone. "
        f"{which} second tier is {extent(totals['model_draining_km'], totals['model_area_km2'])}. No failing "
        "station supports it."
    )


def _bodies(zones: Designation) -> str:
    if not (counts := zones.summary.get("bodies")):
        return ""
    fails, passes, total = counts[FAILS], counts[PASSES], sum(counts.values())
    unsure = total - fails - passes - counts[NOT_ASSESSED]
    parts = [f"{fails:,} {'fails' if fails == 1 else 'fail'}", f"{passes:,} {'passes' if passes == 1 else 'pass'}"]
    parts += [f"{unsure:,} cannot be settled because of a laboratory's limit"] * bool(unsure)
    missing = f"{counts[NOT_ASSESSED]:,} {'is' if counts[NOT_ASSESSED] == 1 else 'are'} not assessed"
    why = ", for want of a station that can be judged" * bool(counts[NOT_ASSESSED])
    dry = int((zones.bodies.table.length_km == 0).sum()) if zones.bodies else 0
    missed = f" The river misses {dry:,} of them." * bool(dry)
    return f"Of {counted(total, 'water body', 'water bodies')}, {', '.join(parts)} and {missing}{why}.{missed}"


def _against_today(zones: Designation) -> str:
    if not (today := zones.summary.get("current_zones")):
        return ""
    added = extent(today["added_km"], today["added_area_km2"]) if today["added_km"] else "nothing"
    land = f" ({km2(today['added_land_km2'])} of the catchment polygons)" if today.get("added_land_km2") else ""
    parts = {
        "supported_km": "drains to a failing station",
        "model_supported_km": "has only the model's support",
        "stations_pass_km": "has no support, as the stations there pass",
        "nothing_known_km": "has no support, as no station there can tell",
    }
    told = "; ".join(f"{km(today[key])} {words}" for key, words in parts.items() if today[key])
    return f"The candidates would add {added}{land}. Today's zones hold {km(today['length_km'])} of river: {told}."
