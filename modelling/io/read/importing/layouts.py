"""The agencies' tables: which column holds what, what the flags mean, and which rows are not river water."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from modelling.core.catchment import ABOVE, BELOW, MEASURED
from modelling.io.read.table import Table

NOT_ANALYSED = 9
WATERS = "waters"
NOT_RIVER = "not river water"


@dataclass(frozen=True)
class Screen:
    """Leaves out the rows whose cell matches, or with `keeps` those whose cell does not. An empty cell passes.

    A screen in a `group` is one that the user can switch.
    """

    names: tuple[str, ...]
    pattern: str
    reason: str
    keeps: bool = False
    group: str = ""


@dataclass(frozen=True)
class Layout:
    """`flags` gives a pattern for each meaning of the qualifier. `codes` gives nitrate codes their labels."""

    name: str
    signature: tuple[str, ...]
    columns: Mapping[str, tuple[str, ...]]
    flags: Mapping[int, str] = field(default_factory=dict)
    screens: tuple[Screen, ...] = ()
    codes: Mapping[str, str] = field(default_factory=dict)
    units: Mapping[str, str] = field(default_factory=dict)
    grid: str | None = None

    @property
    def is_agency(self) -> bool:
        return bool(self.signature)


NON_DETECT = r"<\s*[a-z. ]*|n\.?d\.?|bdl|b?lo[dq]|not? ?.?detect.*|non.?detect.*|below.*|less than.*|trace"
SIGNS = {BELOW: rf"<=?|≤|lt|u|{NON_DETECT}", MEASURED: "=|eq|detected|measured", ABOVE: ">=?|≥|gt|above.*|greater than"}
TRUE_IS_BELOW = {
    BELOW: rf"1(\.0)?|true|t|yes|y|left|{SIGNS[BELOW]}",
    MEASURED: r"0(\.0)?|false|f|no|n|=",
    ABOVE: ">=?|≥|right",
}
BELOW_NAMES = ("censored", "below_loq", "below_lod", "below_limit", "less_than", "non_detect")
DEGREE_NAMES = (
    *("lon", "longitude", "long", "lng", "lon_dd", "decimal_longitude", "samplingPoint.longitude", "LongitudeMeasure"),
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
        "qualifier": ("qualifier", "censoring", *BELOW_NAMES, "remark", "flag", "sign", "operator", "result_qualifier"),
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
    {"117": "Nitrate", "116": "Nitrate + nitrite", "1340": "Nitrate"},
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
_WQP_FLAGS = {
    BELOW: r"not detected.*|(present )?below.*|detected not quantified|between inst.*|trace|not present|\*?non-detect",
    MEASURED: "",
    ABOVE: "(present )?above.*",
    NOT_ANALYSED: "not reported",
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
    Screen(("ActivityMediaName", "Activity_Media"), "^water", "not a water sample", True),
    Screen(("ActivityTypeCode", "Activity_TypeCode"), "^quality control", "a quality-control sample"),
    Screen(("ResultStatusIdentifier", "Result_MeasureStatusIdentifier"), "rejected", "rejected by the agency"),
)
_WQP_CODES = (
    dict.fromkeys(("618", "620"), "Nitrate as N")
    | dict.fromkeys(("71850", "71851"), "Nitrate as NO3")
    | dict.fromkeys(("630", "631"), "Nitrate + nitrite as N")
)
WATER_QUALITY_PORTAL = [
    Layout(f"Water Quality Portal{edition}", (station,), _WQP_COLUMNS, _WQP_FLAGS, _WQP_SCREENS, _WQP_CODES)
    for edition, station in (("", "MonitoringLocationIdentifier"), (" (WQX 3)", "Location_Identifier"))
]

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
        Screen(("procedureAnalysedMatrix",), "^W(-DIS)?$", "not a water sample", True),
        Screen(("resultObservationStatus",), "^[LMNOW]$", "marked as missing"),
    ),
    {"CAS_14797-55-8": "Nitrate"},
)

# Sandre's parameter 1340 is the nitrate ion, so a bare mg/L is NO3.
_SANDRE_CODES = {"1340": "Nitrates as NO3"}
_SANDRE_FLAGS = {BELOW: "2|7|10", MEASURED: "1", ABOVE: "3", NOT_ANALYSED: "0"}
_SANDRE_SCREENS = (
    Screen(("code_support", "CdSupport"), "^[03]$", "not a water sample", True),
    Screen(("code_qualification", "CdQualAna"), "^2$", "marked as incorrect"),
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
    _SANDRE_FLAGS,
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
    _SANDRE_FLAGS,
    _SANDRE_SCREENS,
    _SANDRE_CODES,
    {"173": "mg(NO3)/L", "162": "mg/L"},
    "EPSG:2154",
)

AGENCIES = (ENVIRONMENT_AGENCY, *WATER_QUALITY_PORTAL, WATERBASE, HUBEAU, NAIADES)


def layout_of(table: Table) -> Layout:
    """An agency's, if the table has its signature and its results or places. Otherwise the columns are guessed."""

    def fits(layout: Layout) -> bool:
        has = {role for role, names in layout.columns.items() if table.find(names)}
        is_usable = {"station", "date", "value"} <= has or {"station", "x", "y"} <= has
        return is_usable and all(table.find([name]) for name in layout.signature)

    return next(filter(fits, AGENCIES), OWN)
