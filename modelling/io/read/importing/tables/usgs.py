"""The tables that USGS serves with a column for each parameter code, made long."""

import re
from dataclasses import replace

import pandas as pd

from modelling.io.read import limits
from modelling.io.read.table import Table

# Samples have p00618, with its remarks in r00618. A sensor has 12345_99133, and its daily mean 12345_99133_00003.
SAMPLED, SENSED = re.compile(r"(?i)p([0-9]{5})"), re.compile(r"(?:[0-9]+|X)_([0-9]{5})(?:_00003)?")


def usgs_long(table: Table) -> Table:
    """With the columns parm_cd, remark_cd and result_va, as USGS's long tables have. Others are unchanged."""
    cells = table.cells
    if not table.find(["site_no"]) or table.find(["parm_cd"]):
        return table
    codes = {name: found[1] for name in cells if (found := SAMPLED.fullmatch(name) or SENSED.fullmatch(name))}
    if not codes:
        return table
    limits.check_limit(table.name, len(table) * len(codes), limits.MOST_ROWS, "results")
    remarks = {name: table.find([f"r{code}", f"{name}_cd"]) for name, code in codes.items()}
    rest = cells.drop(columns=[*codes, *filter(None, remarks.values())])
    parts = [
        rest.assign(parm_cd=code, result_va=cells[name], remark_cd=cells[remark] if (remark := remarks[name]) else "")
        for name, code in codes.items()
    ]
    long = pd.concat(parts).astype(str).sort_index(kind="stable")
    return replace(table, cells=long[(long["result_va"] != "") | (long["remark_cd"] != "")])
