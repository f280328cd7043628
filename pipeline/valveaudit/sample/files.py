"""Write a sample, never over somebody's file."""

from pathlib import Path

import polars as pl

from valveaudit.errors import SettingsError
from valveaudit.sample import plant, readings


def write_sample(path: Path, tags: int, seed: int, folder: Path | None, hours: int) -> str:
    """Returns what to tell the user."""
    if path.suffix.lower() not in (".csv", ".parquet"):
        raise SettingsError(f"{path}: a sample is written as .csv or .parquet. Rename it.")
    if path.exists():
        raise SettingsError(f"{path} exists and will not be overwritten. Choose another name.")
    if folder is None:
        _write(plant.valve_list(tags, seed), path)
        return f"Wrote {tags:,} synthetic valves. Next: valveaudit run {path} --out out"
    if folder.exists() and any(folder.iterdir()):
        raise SettingsError(f"{folder} is not empty. Choose a new folder for the readings.")
    valves = plant.design(tags, seed)
    _write(readings.register(valves), path)
    for number, rows in enumerate(readings.readings(valves, hours, seed)):
        _write(rows, folder / f"readings-{number:05}{path.suffix}")
    return (
        f"Wrote {tags * hours * 60:,} synthetic readings of {tags:,} valves. "
        f"Next: valveaudit run {folder} --valves {path} --out out"
    )


def _write(rows: pl.DataFrame, path: Path) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    if path.suffix.lower() == ".csv":
        rows.write_csv(path, datetime_format="%Y-%m-%dT%H:%M:%SZ")
    else:
        rows.write_parquet(path)
