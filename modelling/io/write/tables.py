"""Writing tables, summaries and fits to files."""

import json
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from importlib.metadata import version
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, TextIO

import numpy as np
import pandas as pd

from modelling.core.arrays import Floats, Texts, chunks
from modelling.core.catchment import SIMULATED, Catchment
from modelling.core.errors import InputError
from modelling.core.fit import Fit
from modelling.core.periods import Periods
from modelling.core.prediction import Prediction
from modelling.core.support import far_in_periods
from modelling.core.units import AT_RISK, LIMIT
from modelling.io.read.numbers import NUMBER
from modelling.io.read.table import by_value

FORMAT_VERSION = 1
REACHES_AT_ONCE = 300


def as_text(values: Texts) -> Texts:
    """An apostrophe before anything that a spreadsheet would run as a formula.

    >>> as_text(np.array(["=A1", "-5", "Weir"])).tolist()
    ["'=A1", '-5', 'Weir']
    """
    texts = pd.Series(values, dtype=str)
    return texts.mask(texts.str.match(r"[=+\-@\t\r]") & ~texts.str.fullmatch(NUMBER), "'" + texts).to_numpy(dtype=str)


def with_safe_texts(table: pd.DataFrame, columns: Iterable[str]) -> pd.DataFrame:
    """`as_text` on each of these columns that the table has."""
    texts = {name: table[name].fillna("") for name in columns if name in table}
    return table.assign(
        **{name: by_value(cells, lambda some: as_text(some.to_numpy())) for name, cells in texts.items()}
    )


@contextmanager
def draft_of(path: Path) -> Iterator[Path]:
    """Where to write before the file is swapped in, so that a failure leaves the old one whole."""
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with TemporaryDirectory(dir=path.parent) as scratch:
            yield Path(scratch, path.name)
            Path(scratch, path.name).replace(path)
    except OSError as error:
        raise InputError(f"{path}: the file cannot be written ({error.strerror}). Choose another folder.") from error


@contextmanager
def replacing(path: Path) -> Iterator[TextIO]:
    with draft_of(path) as draft, draft.open("w", encoding="utf-8", newline="") as file:
        yield file


def write_csv(path: Path, parts: Iterable[pd.DataFrame], digits: int | None = 6, simulated: bool = False) -> None:
    with replacing(path) as file:
        for number, part in enumerate(parts):
            labelled = part.assign(origin=SIMULATED) if simulated else part.copy(deep=False)
            for name in labelled.select_dtypes("floating") if digits else ():
                labelled[name] = _rounded(labelled[name], f"%.{digits}g")
            labelled.to_csv(file, index=False, header=number == 0, lineterminator="\n")


def _rounded(numbers: pd.Series, form: str) -> pd.Series:
    """Several times quicker than pandas' own `float_format`."""
    values = numbers.to_numpy(float, na_value=np.nan)
    texts = np.array([form % value for value in values.tolist()], dtype=object)
    texts[np.isnan(values)] = ""
    return pd.Series(texts, numbers.index, dtype=object)


def write_table(path: Path, parts: Iterable[pd.DataFrame], catchment: Catchment, digits: int | None = 6) -> None:
    write_csv(path, parts, digits, catchment.simulated)


def write_json(path: Path, content: dict[str, Any]) -> None:
    stamped = {"format_version": FORMAT_VERSION, "reachwise": version("reachwise")} | content
    with replacing(path) as file:
        file.write(json.dumps(stamped, indent=2, ensure_ascii=False, allow_nan=False) + "\n")


def remove_stale(path: Path) -> None:
    """A table that this run did not make must not be left from an earlier one, among the new results."""
    try:
        path.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(
            f"{path}: this old file cannot be removed ({error.strerror}). Choose another folder."
        ) from error


def about_data(catchment: Catchment) -> dict[str, Any]:
    """What every summary says of the data."""
    named = {"data": catchment.name, "simulated": catchment.simulated, "checksum": catchment.fingerprint}
    return named | {"determinand": catchment.determinand.name, "unit": catchment.determinand.unit}


def metadata(fit: Fit) -> dict[str, str]:
    """The same for a GeoPackage or a workbook, which hold it as texts."""
    catchment = fit.catchment
    return {
        "format_version": str(FORMAT_VERSION),
        "reachwise": version("reachwise"),
        "data": catchment.name + " (simulated)" * catchment.simulated,
        "checksum": catchment.fingerprint,
        "determinand": catchment.determinand.name,
        "unit": catchment.determinand.unit,
        "warnings": " ".join([*catchment.warnings, *fit.warnings]),
    }


def write_summary(path: Path, fit: Fit, content: dict[str, Any]) -> None:
    catchment = fit.catchment
    summary = about_data(catchment) | content
    summary |= {"scale": fit.scale.name, "power": fit.scale.power, "df": dict(fit.df), "converged": fit.converged}
    summary |= {"warnings": [*catchment.warnings, *fit.warnings], "notes": [*catchment.notes, *fit.notes]}
    write_json(path, summary)


def _chance(prediction: Prediction, limit: float, catchment: Catchment) -> Floats:
    """Empty for a determinand that has no such limit."""
    return prediction.exceedance(limit if limit in catchment.determinand.limits else np.nan)


def write_fit(fit: Fit, folder: Path, about: dict[str, Any]) -> None:
    """predictions.csv, fitted.csv and summary.json, which also takes `about`."""
    catchment, fitted = fit.catchment, fit.fitted()
    samples = catchment.samples
    write_predictions(
        folder / "predictions.csv", fit, "month", Periods.covering("month", catchment.months), fit.predict
    )
    by_sample = {
        "station_id": as_text(catchment.stations.ids)[samples.station],
        "date": samples.dates.astype(str),
        "observed": np.char.mod("%.10g", samples.values),
        "mean": fitted.mean,
        "p_over_50": _chance(fitted, LIMIT, catchment),
        "censored": samples.signs,
    }
    write_table(folder / "fitted.csv", [pd.DataFrame(by_sample)], catchment)
    write_summary(folder / "summary.json", fit, about | fit.summary())


def prediction_tables(
    fit: Fit, heading: str, periods: Periods, predict: Callable[..., Prediction], steps: slice = slice(None)
) -> Iterator[pd.DataFrame]:
    """A row for each reach and step, some reaches at a time."""
    catchment, codes = fit.catchment, periods.codes[steps]
    ids, far = catchment.network.ids, far_in_periods(catchment, periods)
    for part in chunks(len(ids), REACHES_AT_ONCE):
        prediction = predict(reaches=ids[part])
        lower, upper = prediction.interval(0.9)
        numbers = {"mean": prediction.mean, "lower_90": lower, "upper_90": upper}
        numbers |= {f"p_over_{limit:g}": _chance(prediction, limit, catchment) for limit in (AT_RISK, LIMIT)}
        numbers["far_from_data"] = far[part].astype(int)
        names = {"reach_id": np.repeat(ids[part], len(codes)), heading: np.tile(codes, len(ids[part]))}
        yield pd.DataFrame(names | {name: values[:, steps].ravel() for name, values in numbers.items()})


def write_predictions(path: Path, fit: Fit, heading: str, periods: Periods, predict: Callable[..., Prediction]) -> None:
    tables = prediction_tables(fit, heading, periods, predict)
    write_table(path, (with_safe_texts(table, ["reach_id"]) for table in tables), fit.catchment)
