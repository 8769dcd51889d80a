"""The report's sections in order, under its findings."""

from datetime import UTC, datetime

from dashboard.exporting.pages import rendered
from dashboard.exporting.report.assessment import assessment_section
from dashboard.exporting.report.maps import maps_section, samples_finding
from dashboard.exporting.report.method import data_section, settings_section, validation_section
from dashboard.exporting.report.parts import ReportData
from dashboard.exporting.report.trends import trends_section


def report(found: ReportData) -> bytes:
    unit = found.means.unit
    sections = [
        maps_section(found),
        assessment_section(found, unit),
        trends_section(found, unit),
        validation_section(found, unit),
        settings_section(found),
        data_section(found),
    ]
    return rendered(
        "report.html",
        catchment=found.catchment,
        unit=unit,
        imported=found.imported,
        sections=sections,
        findings=[*samples_finding(found.catchment, unit), *(one for section in sections for one in section.findings)],
        warnings=found.means.warnings,
        today=datetime.now(UTC).date(),
    )
