"""What each button and control does to the batch: the page's list of files and its corrections."""

from dataclasses import replace
from typing import Any

from dashboard.pages.data.controls import COLUMN, LABELS, value_of
from dashboard.pages.data.requests import Batch, EditRequest
from modelling import InputError
from modelling.core.errors import check_choice
from modelling.io.read.importing.corrections import Corrections

Json = dict[str, Any]
EMPTY: Json = {"files": [], "corrections": {}}


def edited(batch: Json, edit: EditRequest) -> Json:
    if edit.arrived:
        return with_files(batch, edit.arrived.model_dump(exclude_unset=True), edit.is_adding)
    if edit.setting:
        return with_setting(batch, edit.setting, edit.value)
    if edit.role:
        return with_role(batch, edit.token, edit.role)
    texts = (edit.action, str(edit.value), edit.reach, edit.station, edit.answer)
    return after_action(batch, *(text.strip() for text in texts))


def with_files(batch: Json, arrived: Json, is_adding: bool) -> Json:
    """A file replaces one of the same name, so that a mended file can simply be dropped again."""
    if arrived.get("project") or not is_adding:
        return EMPTY | arrived
    names = {file["name"] for file in arrived["files"]}
    return batch | {"files": [file for file in batch["files"] if file["name"] not in names] + arrived["files"]}


def with_role(batch: Json, token: str, role: str) -> Json:
    return batch | {"files": [file | {"role": role} if file["token"] == token else file for file in batch["files"]]}


def with_setting(batch: Json, name: str, value: Any) -> Json:
    corrections = Batch.parse(batch).corrections
    value = None if value == "" or value is False else value
    check_choice("correction", "columns" if name.startswith(COLUMN) else name, tuple(LABELS))
    if value == value_of(corrections, name):
        return batch
    if name.startswith(COLUMN):
        role = name.removeprefix(COLUMN)
        others = [pair for pair in corrections.columns if pair[0] != role]
        return _with(batch, replace(corrections, columns=(*others, *([(role, value)] if value else []))))
    rest = {key: held for key, held in corrections.to_json().items() if key != name}
    return _with(batch, Corrections.from_json(rest | ({} if value is None else {name: value})))


def after_action(batch: Json, name: str, value: str, reach: str, station: str, answer: str) -> Json:
    if name == "clear":
        return EMPTY
    if name == "remove":
        return batch | {"files": [file for file in batch["files"] if file["token"] != value]}
    corrections = Batch.parse(batch).corrections
    if name == "undo":
        field, _, place = value.partition(" ")
        check_choice("correction", field, tuple(LABELS))
        held = getattr(corrections, field)
        rest: Any = (
            [one for number, one in enumerate(held) if str(number) != place] if place else getattr(Corrections(), field)
        )
        return _with(batch, replace(corrections, **{field: rest}))
    if name.startswith("answer "):
        if not (value or answer):
            raise InputError("Give an answer first.")
        return _with(batch, corrections.answered(name.removeprefix("answer "), value or answer))
    return _with(batch, _after_map_action(corrections, name, reach, station))


def _after_map_action(corrections: Corrections, name: str, reach: str, station: str) -> Corrections:
    if name == "drop_stations" and station:
        return replace(corrections, drop_stations=(*corrections.drop_stations, station))
    if name == "moves" and station and reach:
        return replace(corrections, moves=tuple((dict(corrections.moves) | {station: reach}).items()))
    if name in ("outlets", "keep_basin", "keep_upstream_of") and reach:
        return corrections.answered(name, reach)
    raise InputError("Choose a station or a reach first: click it on the map, or type its id.")


def _with(batch: Json, corrections: Corrections) -> Json:
    return batch | {"corrections": corrections.to_json()}
