"""The results of all the tables together: one for each bottle, in one unit."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from modelling.core.arrays import Bools
from modelling.core.errors import InputError, Question, counted, listed
from modelling.core.units import NITRATE, TO_NO3, UNIT_LABELS, Determinand
from modelling.io.read.importing.corrections import SIZES, UNREADABLE, UNSTATED, Corrections
from modelling.io.read.importing.ledger import LEFT_OUT, REPAIRED, ROW, Ledger
from modelling.io.read.importing.results import determinands
from modelling.io.read.importing.results.conversion import in_common_unit
from modelling.io.read.importing.results.one_table import read_results
from modelling.io.read.importing.results.sense import HIGHEST_USUAL
from modelling.io.read.importing.tables.columns import Mapped
from modelling.io.read.importing.words.substance_names import WITH_NITRITE

MOST_UNDER_ZERO = 0.05
ROUNDING = 0.03


class NothingLeft(InputError):
    """Every row was left out."""


@dataclass(eq=False)
class Results:
    """`frame` has each result that is still kept, with its `source` among the `tables` and its `row` there."""

    tables: list[Mapped]
    frame: pd.DataFrame
    chosen: str | None
    corrections: Corrections
    ledger: Ledger
    determinand: Determinand = NITRATE
    prefers_nitrite_included: bool = False

    @classmethod
    def read(cls, tables: Sequence[Mapped], corrections: Corrections, ledger: Ledger) -> "Results":
        chosen = determinands.choose(tables, corrections)
        kept, frames = zip(*(read_results(mapped, chosen, corrections, ledger) for mapped in tables), strict=True)
        numbered = [frame.assign(source=source, row=np.arange(len(frame))) for source, frame in enumerate(frames)]
        frame = pd.concat([frame for frame in numbered if len(frame)] or numbered, ignore_index=True)
        results = cls(list(kept), frame, chosen, corrections, ledger)
        results.check_some_left()
        return results

    @property
    def is_agency(self) -> Bools:
        return np.array([mapped.layout.is_agency for mapped in self.tables])[self.frame["source"]]

    @property
    def stations_as_written(self) -> pd.Series:
        """Each result's station id as its table has it, whatever it has since been matched to."""
        by_source = self.frame.groupby("source")["row"]
        ids = [self.tables[source].cells("station").iloc[rows].set_axis(rows.index) for source, rows in by_source]
        return pd.concat(ids).sort_index()

    def record(self, action: str, rows: Bools, reason: str, detail: str = "station") -> None:
        for source, part in self.frame[rows].groupby("source"):
            self.ledger.add(self.tables[source].table.name, action, ROW, reason, part["line"], part[detail])

    def leave_out(self, rows: Bools, reason: str, detail: str = "station") -> None:
        if rows.any():
            self.record(LEFT_OUT, rows, reason, detail)
            self.frame = self.frame[~rows].reset_index(drop=True)
            self.check_some_left()

    def fault(self, rows: Bools, role: str, problem: str) -> str:
        """A message about the first table that has any of these rows."""
        bad = self.frame[rows]
        source = bad["source"].iloc[0]
        mapped = self.tables[source]
        is_bad = mapped.among(bad["row"][bad["source"] == source])
        return mapped.table.fault(is_bad, mapped.columns[role], problem)

    def check_some_left(self) -> None:
        if not len(self.frame):
            counts = pd.Series(dtype=int)
            for entry in self.ledger.entries:
                if entry.action == LEFT_OUT and entry.item == ROW:
                    counts[entry.reason] = counts.get(entry.reason, 0) + len(entry.places)
            why = "; ".join(f"{reason}: {count:,}" for reason, count in counts.items())
            names = listed((mapped.table.name for mapped in self.tables), 2)
            raise NothingLeft(f"{names}: no sample is left, after leaving out rows ({why}). Check the files.")

    def settle(self) -> None:
        """Leave one result for each bottle, in the determinand's unit."""
        if self.chosen:
            self._convert_other()
        self._one_for_each_bottle()
        if not self.chosen:
            self._convert_nitrate()
        self._fill_limits()

    def _one_for_each_bottle(self) -> None:
        """A usable result comes first, then nitrate before nitrate with nitrite, then N before NO3 made from it."""
        frame = self.frame
        rank = 16 * frame["value"].isna()
        if self.chosen:
            rank += frame["is_converted"]
        else:
            # The user can say what their own nitrate is counted as, but nobody can for an agency's.
            is_lost = self.is_agency | (UNSTATED in self.corrections.leave_out)
            is_second_best = (frame["kind"] == WITH_NITRITE) != self.prefers_nitrite_included
            rank += np.where(is_lost, 8, 2) * (frame["basis"] == "") + 4 * is_second_best + (frame["basis"] == "NO3")
            # Of two names for nitrate in one of the user's bottles, such as filtered and total, the commoner is kept.
            commonness = frame.groupby(["source", "label"])["label"].transform("size") - frame["label"] / len(frame)
            most = commonness.groupby(frame["source"]).transform("max")
            rank += np.where(self.is_agency, 0, (most - commonness) / (len(frame) + 2))
        keys = ["station", "time", "bottle"]
        bottle = frame.groupby(keys, sort=False).ngroup()
        is_worse = rank > rank.groupby(bottle).transform("min")
        # In a table of the user's own that names no determinands, a day's N and NO3 are one bottle if they agree.
        is_same = (
            np.array(["determinand" in mapped.columns for mapped in self.tables])[frame["source"]] | self.is_agency
        )
        if is_worse.any():
            if not self.chosen:
                is_same |= frame["kind"].groupby(bottle).transform("nunique") > 1
            value = frame["value"] * (1 if self.chosen else frame["size"] * frame["basis"].map(TO_NO3).astype(float))
            is_same |= np.isclose(value, value.mask(is_worse).groupby(bottle).transform("max"), rtol=ROUNDING)
        self.leave_out(is_worse.to_numpy() & is_same, "the same bottle, reported another way")
        is_again = self.frame.duplicated([*keys, "value", "censoring"]).to_numpy()
        self.leave_out(is_again & self.is_agency, "the same result again")

    def _convert_nitrate(self) -> None:
        given = self.corrections.unit
        is_unstated = ((self.frame["basis"] == "") & self.frame["value"].notna()).to_numpy()
        is_other = ((self.frame["basis"] != given) & (self.frame["basis"] != "")).to_numpy()
        if given and is_other.all():
            problem = (
                f"is in mg/l {self.frame['basis'].iloc[0]}, but the unit was given as {given}. Leave the unit out."
            )
            raise InputError(self.fault(is_other, "value", problem))
        if is_unstated.any() and not given and UNSTATED not in self.corrections.leave_out:
            some = not is_unstated.all()
            question = Question(
                self.fault(is_unstated, "value", "may be mg/l NO3 or mg/l N, which differ 4.4 times.")
                + " Which is it?",
                "Give --unit NO3 or --unit N" + (f", or --leave-out {UNSTATED}." if some else "."),
                "unit",
                UNIT_LABELS | ({UNSTATED: "Leave those results out"} if some else {}),
            )
            self.ledger.ask(question)
        elif given and is_unstated.any():
            self.ledger.notes.append(f"Read {counted(int(is_unstated.sum()), 'result')} as mg/l {given}, as you said.")
        else:
            self.leave_out(is_unstated, "does not say whether it is N or NO3")
        frame, told_size = self.frame, self.corrections.unit_size
        factor = frame["size"].where(frame["has_unit"], SIZES[told_size or "mg/l"])
        factor *= frame["basis"].replace("", given or "NO3").map(TO_NO3).astype(float)
        self.frame = frame.assign(value=frame["value"] * factor, limit=frame["limit"] * factor)
        has_value = self.frame["value"].notna()
        if not told_size:
            self._check_size((has_value & ~frame["has_unit"]).to_numpy())
        if self.ledger.questions:
            return
        if bare := int((has_value & ~frame["has_unit"] & ((frame["basis"] != "") | bool(told_size))).sum()):
            size_name = f"{told_size.replace('u', 'µ')}, as you said" if told_size else "mg/l"
            self.ledger.notes.append(f"Took {counted(bare, 'result')} with no unit to be in {size_name}.")
        for size, count in factor[has_value & (factor != 1)].value_counts().items():
            origin = "mg/l N" if size == TO_NO3["N"] else "their own unit"
            self.ledger.notes.append(f"Converted {counted(count, 'result')} from {origin} to mg/l NO3 (× {size:.5g}).")
        stand_ins = int((has_value & (frame["kind"] == WITH_NITRITE)).sum())
        if stand_ins and not self.prefers_nitrite_included:
            self.ledger.notes.append(
                f"Total oxidised nitrogen stands in for nitrate in {counted(stand_ins, 'sample')} with no nitrate "
                "result. It includes nitrite, so it is slightly higher."
            )

    def _check_size(self, is_bare: Bools) -> None:
        """Results with no unit are taken as mg/l only where that is believable."""
        usual = self.frame["value"][is_bare].groupby(self.frame["source"]).median()
        if len(usual) and usual.min() > HIGHEST_USUAL:
            problem = (
                f"has no unit. In mg/l the usual result would be {usual.median():,.0f} mg/l NO3, which is hardly "
                "believable in a river. Are the results in µg/l?"
            )
            options = {"ug/l": "Yes, in µg/l", "mg/l": "No, in mg/l"}
            how = "Give --unit-size ug/l or --unit-size mg/l, or put the unit in the column's name."
            self.ledger.ask(Question(self.fault(is_bare, "value", problem), how, "unit_size", options))

    def _convert_other(self) -> None:
        values = self.frame["value"].to_numpy()
        self.determinand, converted = in_common_unit(str(self.chosen), values, self.frame["unit"])
        self.frame = self.frame.assign(value=converted, is_converted=self.frame["unit"] != self.determinand.unit)
        self.frame["limit"] = self.frame["limit"].mask(self.frame["is_converted"])
        self.leave_out(np.isnan(converted) & ~np.isnan(values), f"cannot be put in {self.determinand.unit}", "unit")
        is_under = (self.frame["value"] < 0).to_numpy()
        if is_under.mean() > MOST_UNDER_ZERO:
            raise InputError(
                self.fault(is_under, "value", "is under zero, which the models cannot hold. Add a constant.")
            )
        self.record(REPAIRED, is_under, "under zero, which the models cannot hold, so read as zero", "value")
        self.frame = self.frame.assign(value=self.frame["value"].clip(lower=0))

    def _fill_limits(self) -> None:
        limit, is_open = self.corrections.missing_limit, self.frame["value"].isna().to_numpy()
        if limit is not None:
            self.record(REPAIRED, is_open, f"not detected, and given your limit of {limit:g} {self.determinand.unit}")
            self.frame = self.frame.fillna({"value": limit})
        elif (is_open & ~self.is_agency).any() and UNREADABLE not in self.corrections.leave_out:
            question = Question(
                self.fault(
                    is_open & ~self.is_agency, "value", "is under a limit that is not stated. What was the limit?"
                ),
                f"Give it in {self.determinand.unit} with --missing-limit, or write it in the file, like <0.5.",
                "missing_limit",
                {UNREADABLE: "Leave those results out"},
            )
            self.ledger.ask(question)
        elif is_open.any():
            self.ledger.warnings.append(
                f"{counted(int(is_open.sum()), 'non-detect')} ({is_open.mean():.0%} of the samples) state no limit and "
                "were left out, so the map is too high where they were taken. Give their limit to keep them."
            )
            self.leave_out(is_open, "not detected, with no limit stated")

    def attributes(self) -> pd.DataFrame:
        """The other columns of the user's own tables, which models can use as covariates."""
        parts = []
        for source, rows in self.frame.groupby("source")["row"]:
            mapped = self.tables[source]
            used = [mapped.columns[role] for role in ("station", "date", "value")]
            cells = mapped.table.cells.drop(columns=used)
            parts.append(cells.iloc[rows, : 0 if mapped.layout.is_agency else None])
        return pd.concat(parts, ignore_index=True)

    @property
    def are_simulated(self) -> bool:
        origins = (mapped.table.cells[found] for mapped in self.tables if (found := mapped.table.find(["origin"])))
        return any((origin.str.lower() == "simulated").any() for origin in origins)
