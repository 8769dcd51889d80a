"""The agencies' tables: which column holds what, what the flags mean, and which rows are not river water."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from modelling.core.catchment import ABOVE, BELOW, MEASURED
from modelling.io.read.importing.words.flags import REJECTED, SANDRE, SIGNS, TRUE_IS_BELOW, Meanings
from modelling.io.read.table import Table

WATERS = "waters"
NOT_RIVER, NOT_WATER, QUALITY_CONTROL = "not river water", "not a water sample", "a quality-control sample"


@dataclass(frozen=True)
class Screen:
    """Leaves out the rows whose cell matches, or with `keeps` those whose cell does not. An empty cell passes.

    A screen in a `group` is one that the user can switch. One with `texts` matches just those cells.
    """

    names: tuple[str, ...]
    pattern: str
    reason: str
    keeps: bool = False
    group: str = ""
    texts: frozenset[str] = frozenset()


@dataclass(frozen=True)
class Layout:
    """`flags` gives a pattern for each meaning of the qualifier. `codes` gives nitrate codes their labels.

    `remarks` are columns of further codes, of which only those in `flags.WQX_CODES` matter.
    """

    name: str
    signature: tuple[str, ...]
    columns: Mapping[str, tuple[str, ...]]
    flags: Meanings = field(default_factory=dict)
    screens: tuple[Screen, ...] = ()
    codes: Mapping[str, str] = field(default_factory=dict)
    units: Mapping[str, str] = field(default_factory=dict)
    grid: str | None = None
    remarks: tuple[str, ...] = ()

    @property
    def is_agency(self) -> bool:
        return bool(self.signature)


DEGREE_NAMES = (
    *("lon", "longitude", "long", "lng", "lon_dd", "decimal_longitude", "samplingPoint.longitude", "LongitudeMeasure"),
    "dec_long_va",
    *("Location_LongitudeStandardized", "Location_Longitude"),
)

OWN = Layout(
    "a table of your own",
    (),
    {
        "station": ("station_id", "station", "site_id", "site"),
        "date": ("date", "sample_date", "datetime"),
        "time": ("time", "sample_time"),
        "unit": ("unit", "units", "uom", "result_unit", "unite", "einheit"),
        "qualifier": ("qualifier", "censoring", "censored", "remark", "flag", "sign", "result_qualifier"),
        "limit": ("loq", "lod", "detection_limit", "reporting_limit"),
        "determinand": (
            "determinand",
            "parameter",
            "analyte",
            "characteristic",
            "determinand_name",
            "parametre",
            "variable",
            "substance",
        ),
        "name": ("station_name", "name", "site_name", "location_name"),
        "x": (*DEGREE_NAMES, "x", "easting", "eastings", "east", "x_coord"),
        "y": ("lat", "latitude", "lat_dd", "decimal_latitude", "y", "northing", "northings", "north", "y_coord"),
        "reach": ("reach_id", "rid", "reach"),
    },
    SIGNS,
    (
        Screen(
            ("site_type", "station_type", "water_type", "sample_type", "material", "matrix", "medium"),
            r"\bwell\b|borehole|ground ?water|effluent|sewage",
            NOT_RIVER,
            group=WATERS,
        ),
    ),
    {"117": "Nitrate", "116": "Nitrate + nitrite", "1340": "Nitrate", "14797-55-8": "Nitrate"},
)

ENVIRONMENT_AGENCY = Layout(
    "Environment Agency",
    ("determinand.notation", "result"),
    {
        "station": ("samplingPoint.notation", "sample.samplingPoint.notation"),
        "name": ("samplingPoint.prefLabel", "sample.samplingPoint.label"),
        "date": ("phenomenonTime", "sample.sampleDateTime"),
        "value": ("result",),
        "unit": ("unit", "determinand.unit.label"),
        "qualifier": ("resultQualifier.notation",),
        "determinand": ("determinand.prefLabel", "determinand.definition", "determinand.label"),
        "code": ("determinand.notation",),
        "x": ("samplingPoint.longitude", "samplingPoint.easting", "sample.samplingPoint.easting"),
        "y": ("samplingPoint.latitude", "samplingPoint.northing", "sample.samplingPoint.northing"),
    },
    SIGNS,
    (
        Screen(("sampleMaterialType", "sample.sampledMaterialType.label"), "^river", NOT_RIVER, True, WATERS),
        Screen(
            ("samplingPurpose", "sample.purpose.label"), "pollution incident", "a pollution incident", group="incidents"
        ),
    ),
    {
        "117": "Nitrate as N",
        "9853": "Nitrate, Filtered as N",
        "116": "Nitrogen, Total Oxidised as N",
        "9943": "Nitrogen, Total Oxidised, Filtered as N",
    },
    grid="EPSG:27700",
)

_WQP_COLUMNS = {
    "station": ("MonitoringLocationIdentifier", "Location_Identifier"),
    "name": ("MonitoringLocationName", "Location_Name"),
    "date": ("ActivityStartDate", "Activity_StartDate"),
    "time": ("ActivityStartTime/Time", "Activity_StartTime"),
    "bottle": ("ActivityIdentifier", "Activity_ActivityIdentifier"),
    "value": ("ResultMeasureValue", "Result_Measure"),
    "unit": ("ResultMeasure/MeasureUnitCode", "Result_MeasureUnit"),
    "basis": ("MethodSpeciationName", "MethodSpecificationName", "Result_MethodSpeciation"),
    "qualifier": ("ResultDetectionConditionText", "Result_ResultDetectionCondition"),
    "limit": ("DetectionQuantitationLimitMeasure/MeasureValue", "DetectionLimit_MeasureA"),
    "limit_unit": ("DetectionQuantitationLimitMeasure/MeasureUnitCode", "DetectionLimit_MeasureUnitA"),
    "determinand": ("CharacteristicName", "Result_Characteristic"),
    "fraction": ("ResultSampleFractionText", "Result_SampleFraction"),
    "code": ("USGSPCode",),
    "x": (
        "LongitudeMeasure",
        "Location_LongitudeStandardized",
        "Location_Longitude",
        "ActivityLocation/LongitudeMeasure",
    ),
    "y": ("LatitudeMeasure", "Location_LatitudeStandardized", "Location_Latitude", "ActivityLocation/LatitudeMeasure"),
    "datum": ("HorizontalCoordinateReferenceSystemDatumName",),
}
_WQP_SCREENS = (
    Screen(
        ("MonitoringLocationTypeName", "Location_Type"),
        "^(river/stream|stream|channelized stream|great river)",
        NOT_RIVER,
        True,
        WATERS,
    ),
    Screen(
        ("ActivityMediaSubdivisionName", "Activity_MediaSubdivision"), "ground|effluent|waste", NOT_RIVER, group=WATERS
    ),
    Screen(("ActivityMediaName", "Activity_Media"), "^water", NOT_WATER, True),
    Screen(("ActivityTypeCode", "Activity_TypeCode"), "^quality control", QUALITY_CONTROL),
    Screen(("ResultStatusIdentifier", "Result_MeasureStatusIdentifier"), "rejected", "rejected by the agency"),
)
_USGS_CODES = (
    dict.fromkeys(("618", "620", "99137"), "Nitrate as N")
    | dict.fromkeys(("71850", "71851"), "Nitrate as NO3")
    | dict.fromkeys(("630", "631", "99133"), "Nitrate + nitrite as N")
)
WATER_QUALITY_PORTAL = [
    Layout(
        f"Water Quality Portal{edition}",
        (station,),
        _WQP_COLUMNS,
        SIGNS,
        _WQP_SCREENS,
        _USGS_CODES,
        remarks=("MeasureQualifierCode", "Result_MeasureQualifierCode"),
    )
    for edition, station in (("", "MonitoringLocationIdentifier"), (" (WQX 3)", "Location_Identifier"))
]

USGS = Layout(
    "USGS National Water Information System",
    ("agency_cd", "site_no"),
    {
        "station": ("site_no",),
        "name": ("station_nm",),
        "date": ("sample_dt", "datetime", "Date"),
        "time": ("sample_tm",),
        "value": ("result_va",),
        "qualifier": ("remark_cd",),
        "limit": ("rpt_lev_va",),
        "code": ("parm_cd",),
        "x": ("dec_long_va",),
        "y": ("dec_lat_va",),
        "datum": ("dec_coord_datum_cd",),
    },
    # M is present but not quantified, and V is contaminated. A sensor's A and P are approved and provisional.
    {BELOW: "(?:[ap] )?<|u|m|n", ABOVE: "(?:[ap] )?>", MEASURED: "[apers](?: [er])?|4", REJECTED: "v"},
    (
        Screen(("site_tp_cd",), "^ST", NOT_RIVER, True, WATERS),
        Screen(("medium_cd",), "^(..Q|OA.?|[Q-Z])$", QUALITY_CONTROL),
        Screen(("medium_cd",), "^(W.*|[69])$", NOT_WATER, True),
        Screen(("medium_cd",), "^(WS|9)$", NOT_RIVER, True, WATERS),
        Screen(("samp_type_cd",), "^[1-4]$", QUALITY_CONTROL),
        Screen(("dqi_cd",), "^[QX]$", "rejected by the agency"),
    ),
    {code: f"{name}, mg/l" for code, name in _USGS_CODES.items()},
)

WATERBASE = Layout(
    "EEA Waterbase",
    ("monitoringSiteIdentifier",),
    {
        "station": ("monitoringSiteIdentifier",),
        "name": ("monitoringSiteName",),
        "date": ("phenomenonTimeSamplingDate",),
        "bottle": ("sampleIdentifier",),
        "value": ("resultObservedValue",),
        "unit": ("resultUom",),
        "qualifier": ("resultQualityObservedValueBelowLOQ",),
        "limit": ("procedureLOQValue",),
        "determinand": ("observedPropertyDeterminandLabel",),
        "code": ("observedPropertyDeterminandCode",),
        "x": ("lon",),
        "y": ("lat",),
    },
    TRUE_IS_BELOW,
    (
        Screen(("parameterWaterBodyCategory",), "^RW$", NOT_RIVER, True, WATERS),
        Screen(("procedureAnalysedMatrix",), "^W(-DIS)?$", NOT_WATER, True),
        Screen(("resultObservationStatus",), "^[LMNOW]$", "marked as missing"),
        Screen(("metadata_observationStatus",), "^U$", "marked as unreliable"),
        Screen(("resultObservationStatus",), "^U$", "marked as unreliable"),
    ),
    {"CAS_14797-55-8": "Nitrate"},
)

# Sandre's parameter 1340 is the nitrate ion, so a bare mg/L is NO3.
_SANDRE_CODES = {"1340": "Nitrates as NO3"}
_SANDRE_SCREENS = (
    Screen(("code_support", "CdSupport"), "^[03]$", NOT_WATER, True),
    Screen(("code_qualification", "CdQualAna"), "^2$", "marked as incorrect"),
    Screen(("type_entite_hydro", "TypeEntiteHydro"), "^1$", NOT_RIVER, group=WATERS),
)
HUBEAU = Layout(
    "Hub'Eau",
    ("code_station", "libelle_station"),
    {
        "station": ("code_station",),
        "name": ("libelle_station",),
        "date": ("date_prelevement",),
        "time": ("heure_prelevement",),
        "bottle": ("code_prelevement",),
        "value": ("resultat",),
        "unit": ("symbole_unite",),
        "qualifier": ("code_remarque",),
        "limit": ("limite_quantification",),
        "determinand": ("libelle_parametre",),
        "code": ("code_parametre",),
        "x": ("longitude", "coordonnee_x"),
        "y": ("latitude", "coordonnee_y"),
    },
    SANDRE,
    _SANDRE_SCREENS,
    _SANDRE_CODES,
    grid="EPSG:2154",
)
NAIADES = Layout(
    "Naïades",
    ("CdStationMesureEauxSurface",),
    {
        "station": ("CdStationMesureEauxSurface",),
        "name": ("LbStationMesureEauxSurface",),
        "date": ("DatePrel",),
        "time": ("HeurePrel",),
        "bottle": ("CdPrelevement",),
        "value": ("RsAna",),
        "unit": ("SymUniteMesure", "CdUniteMesure"),
        "qualifier": ("CdRqAna",),
        "limit": ("LqAna",),
        "determinand": ("LbLongParamètre",),
        "code": ("CdParametre",),
        "x": ("CoordXStationMesureEauxSurface",),
        "y": ("CoordYStationMesureEauxSurface",),
    },
    SANDRE,
    _SANDRE_SCREENS,
    _SANDRE_CODES,
    {"173": "mg(NO3)/L", "162": "mg/L"},
    "EPSG:2154",
)

AGENCIES = (ENVIRONMENT_AGENCY, *WATER_QUALITY_PORTAL, USGS, WATERBASE, HUBEAU, NAIADES)


def layout_of(table: Table) -> Layout:
    """An agency's, if the table has its signature and its results or places. Otherwise the columns are guessed."""

    def fits(layout: Layout) -> bool:
        has = {role for role, names in layout.columns.items() if table.find(names)}
        is_usable = {"station", "date", "value"} <= has or {"station", "x", "y"} <= has
        return is_usable and all(table.find([name]) for name in layout.signature)

    return next(filter(fits, AGENCIES), OWN)
