"""The tables and chains of pandas, astropy, anesthetic and GetDist, as files that the program reads."""

from __future__ import annotations

import csv
import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from screenmap._core import InputError
from screenmap.keywords import spell, without_unit


def _is_samples(value: Any) -> bool:
    return hasattr(type(value), "getParamNames")


def is_table(value: Any) -> bool:
    is_records = isinstance(value, np.ndarray) and value.dtype.names is not None
    return (
        isinstance(value, pd.DataFrame)
        or hasattr(type(value), "colnames")
        or is_records
        or _is_samples(value)
    )


def _columns_of(table: Any) -> list[tuple[str, Any]]:
    if not isinstance(table, pd.DataFrame):
        return [(name, table[name]) for name in getattr(table, "colnames", None) or table.dtype.names or ()]
    # anesthetic keeps the weights in the index, and labels in a second level of the columns.
    index = [(name, table.index.get_level_values(name)) for name in table.index.names if name is not None]
    names = table.columns.get_level_values(0)
    columns = [*index, *((name, table.iloc[:, place]) for place, name in enumerate(names))]
    return [("weight" if name == "weights" else str(name), column) for name, column in columns]


def _cell(value: Any) -> str:
    if isinstance(value, bytes):
        return value.decode()
    return str(value) if isinstance(value, int) else spell(value)


def _cells(column: Any) -> tuple[list[str], str]:
    """A column as text, which is empty where a value is missing, and its unit."""
    bare, unit = without_unit(column)
    values = np.asarray(bare)
    if values.ndim != 1:
        return ["(an array)"] * len(values), ""
    is_missing = pd.isna(values) | getattr(column, "_mask", False)
    write = repr if values.dtype.kind in "fiu" else _cell
    return ["" if gap else write(value) for value, gap in zip(values.tolist(), is_missing, strict=True)], unit


def _write_ecsv(table: Any, path: Path) -> None:
    columns = [(name, *_cells(column)) for name, column in _columns_of(table)]
    if not columns:
        raise InputError("a table has no columns: give it one for each input.")
    with path.open("w", encoding="utf-8", newline="") as file:
        file.write("# %ECSV 1.0\n# ---\n# delimiter: ','\n# datatype:\n")
        for name, _, unit in columns:
            file.write(f"# - {json.dumps({'name': name, 'unit': unit}, ensure_ascii=False)}\n")
        rows = csv.writer(file, quoting=csv.QUOTE_ALL, lineterminator="\n")
        rows.writerow(name for name, _, _ in columns)
        rows.writerows(zip(*(cells for _, cells, _ in columns), strict=True))


def _write_samples(samples: Any, path: Path) -> None:
    """In GetDist's own format, with what it knows of the sampler, the burn-in and the temperature."""
    if samples.samples is None:
        samples = samples.copy()
        samples.makeSingle()
    count = len(samples.samples)
    weights = np.ones(count) if samples.weights is None else samples.weights
    log_likelihoods = np.full(count, np.nan) if samples.loglikes is None else samples.loglikes
    np.savetxt(path, np.column_stack([weights, log_likelihoods, samples.samples]), fmt="%.17g")
    path.with_suffix(".paramnames").write_text("\n".join(samples.getParamNames().list()), encoding="utf-8")
    properties = dict(getattr(samples.properties, "params", {})) | {"sampler": samples.sampler}
    lines = (f"{key} = {value}\n" for key, value in properties.items())
    path.with_suffix(".properties.ini").write_text("".join(lines), encoding="utf-8")


def on_disk(entry: Any, stem: Path) -> Any:
    """An entry of `tables`, with the path of a file that starts with `stem` in place of any table object."""
    if is_table(entry):
        entry = {"chain" if _is_samples(entry) else "file": entry}
    keys = [key for key in ("file", "chain") if isinstance(entry, Mapping) and is_table(entry.get(key))]
    if not keys:
        return entry
    table = entry[keys[0]]
    path = stem.with_suffix(".txt" if _is_samples(table) else ".ecsv")
    (_write_samples if _is_samples(table) else _write_ecsv)(table, path)
    others = {key: value for key, value in entry.items() if key != keys[0]}
    return {"chain" if _is_samples(table) else keys[0]: path, **others}
