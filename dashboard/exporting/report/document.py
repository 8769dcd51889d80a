"""The report's first page, and its sections in order."""

from dataclasses import replace
from datetime import UTC, datetime
from importlib.metadata import version

import numpy as np

from dashboard.exporting.report import reportnet
from dashboard.exporting.report.blocks import Block, Report, Section, Signature, Words, numbered
from dashboard.exporting.report.evidence import Evidence
from dashboard.exporting.report.measurements import Measurements
from dashboard.exporting.report.phrasing import limit_text, warning, years
from dashboard.exporting.report.sections.annexes import data_section, methods_section
from dashboard.exporting.report.sections.change import change_section
from dashboard.exporting.report.sections.classes import classes_section
from dashboard.exporting.report.sections.coverage import coverage_section
from dashboard.exporting.report.sections.reaches import month_section, reaches_section
from dashboard.exporting.report.sections.sources import sources_section
from dashboard.exporting.report.sections.stations import all_stations_section, failing_section
from dashboard.exporting.report.sections.trends import trends_section
from dashboard.exporting.report.sections.zones import zones_section
from dashboard.exporting.report.writers import web_page, word, workbook
from dashboard.wording import capitalised, km, title
from modelling.analysis.assessment.coverage import is_unfinished
from modelling.core.errors import counted

SIMULATED = "These data are simulated. They are not measurements of any real river."
LONGEST_FOOTER = 105  # letters


def report_file(evidence: Evidence, suffix: str) -> bytes:
    report, measured = describe(evidence), evidence.measured
    if suffix != "xlsx":
        return (word if suffix == "docx" else web_page).write(report)
    if not measured.directive:
        return workbook.write(report, [], {})
    sheet = reportnet.reportnet_table(measured)
    return workbook.write(report, [(reportnet.SHEET, reportnet.ABOUT)], {reportnet.SHEET: sheet})


def describe(evidence: Evidence) -> Report:
    measured, river = evidence.measured, evidence.river
    catchment, when = measured.catchment, years(measured.period)
    if measured.rule:
        results = [classes_section(measured, river), change_section(measured, river), failing_section(measured)]
        results += [zones_section(evidence), reaches_section(evidence)]
    else:
        results = [all_stations_section(measured), month_section(evidence)]
    sections = [*results, trends_section(evidence), sources_section(evidence), coverage_section(measured)]
    sections += [methods_section(evidence), data_section(evidence)]
    sections += [all_stations_section(measured)] if measured.rule else []
    return Report(
        title=f"{capitalised(catchment.determinand.name)} in rivers, {when}",
        subtitle=title(catchment),
        facts=_facts(measured),
        summary=_summary(evidence, sections),
        sections=list(numbered(sections)),
        footer=_footer(measured),
    )


def _footer(measured: Measurements) -> str:
    """What every page must say, since one may be copied by itself."""
    catchment, name = measured.catchment, measured.catchment.name
    rest = f", {years(measured.period)}. " + "Simulated data. " * catchment.simulated
    rest += "Unfinished period. " * (bool(measured.rule) and is_unfinished(catchment, measured.period))
    rest += f"Data {catchment.fingerprint[:12]}"
    room = LONGEST_FOOTER - len(rest)
    return (name if len(name) <= room else f"{name[: room - 1]}…") + rest


def _date(day: np.datetime64) -> str:
    date = day.astype("datetime64[D]").item()
    return f"{date.day} {date:%B %Y}"


def _facts(measured: Measurements) -> list[tuple[str, str]]:
    catchment, rule, samples = measured.catchment, measured.rule, measured.catchment.samples
    data = (
        f"{counted(len(samples), 'simulated sample' if catchment.simulated else 'sample')} from "
        f"{counted(len(np.unique(samples.station)), 'station')} on {km(catchment.network.length_km.sum())} of river, "
        f"{_date(samples.dates.min())} to {_date(samples.dates.max())}"
    )
    period, test = years(measured.period), "None"
    if rule:
        period += " (unfinished)" * is_unfinished(catchment, measured.period)
        period += f", compared with {years(measured.earlier)}" * (len(measured.periods) > 1)
        limits = (
            f"the {one.statistic_name} is {limit_text(one, measured.unit)}{' and rising' * one.rising}"
            for one in rule.criteria
        )
        test = f"{rule.name}. A station fails if {', or '.join(limits)}."
        test += f" The rule’s own period is {rule.own_period}, so this is not the rule as it stands." * bool(
            rule.own_period
        )
    today = np.datetime64(datetime.now(UTC).date())
    prepared = f"{_date(today)}, with Reachwise {version('reachwise')}"
    return [("Data", data), ("Period", period), ("Rule", test), ("Unit", measured.unit.label), ("Prepared", prepared)]


def _summary(evidence: Evidence, sections: list[Section]) -> Section:
    measured = evidence.measured
    findings = [one for section in sections for one in section.findings]
    blocks: list[Block] = [warning(SIMULATED)] if measured.catchment.simulated else []
    blocks += [] if measured.rule else [warning(f"There is no assessment. {measured.why_no_rule}")]
    blocks += [replace(one, style="bullet") for one in findings if not one.style]
    blocks += [one for one in findings if one.style]
    blocks += [Words(text, "warning", "Warning") for text in evidence.summary.warnings]
    return Section("Summary", [*blocks, Signature(("Approved by", "Signature", "Date"))])
