"""The page's callbacks."""

from typing import Any

from dash import Dash, set_props

from dashboard.pages.trends import results, sections
from dashboard.pages.trends.layout import WHOLE, Id
from dashboard.results.trends import shared_trend, slopes, station_trends
from dashboard.runtime import Choice, Task
from dashboard.ui.shell.address import ANYTHING, LinkedControl, keep_in_address
from dashboard.ui.shell.long_work import fill_by_job
from dashboard.ui.shell.map_choice import fill_select, follow_the_map, map_step
from modelling.analysis.trends.reach_slopes import ReachSlopes
from modelling.core.errors import counted
from modelling.core.units import Unit
from modelling.methods.capabilities import Slopes


def register(app: Dash) -> None:
    area, years = LinkedControl(Id.AREA, also=ANYTHING, of_data=True), LinkedControl(Id.YEARS, of_data=True)
    keep_in_address(app, {"trends-area": area, "trends-years": years})
    follow_the_map(app, "page-trends", Id.CHOICE)
    fill_select(app, Id.AREA, Id.CHOICE, _areas)
    fill_by_job(app, map_step(Id.TREND, "Fitting the trend…", _trend_task, sections.trend), Id.CHOICE, Id.AREA)
    fill_by_job(app, map_step(Id.MAP, "Finding each reach's slope…", _slopes_task, _slope_map), Id.CHOICE, Id.YEARS)
    fill_by_job(app, map_step(Id.STATIONS, "Testing each station…", _stations_task, sections.stations), Id.CHOICE)


def _areas(request: Any) -> tuple[dict[str, str], str]:
    found = results.sub_catchments(Choice.parse(request).dataset)
    above = {f"above {reach}": f"{name} and upstream ({counted(count, 'station')})" for reach, name, count in found}
    return {WHOLE: "The whole catchment"} | above, WHOLE


def _trend_task(choice: Choice, area: Any) -> Task:
    outlet = None if area == WHOLE else str(area).removeprefix("above ")
    return Task(shared_trend, choice.dataset, choice.model.settings, outlet)


def _slopes_task(choice: Choice, _years: Any) -> Task:
    return Task(slopes, choice.offering(Slopes))


def _stations_task(choice: Choice) -> Task:
    return Task(station_trends, choice.dataset)


def _slope_map(found: ReachSlopes, choice: Choice, unit: Unit, years: Any) -> list[Any]:
    spans = [f"{last - found.span + 1}–{last}" for last in found.years]
    shown = years if years in spans else spans[-1]
    set_props(Id.YEARS, {"data": spans[::-1]} | ({} if shown == years else {"value": shown}))
    return sections.slope_map(found, spans.index(shown), choice, unit)
