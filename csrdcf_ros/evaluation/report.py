"""Writes a summary as a table, as CSV and as JSON."""

from __future__ import annotations

import csv
import json
import math
from pathlib import Path
from typing import Any

from csrdcf_ros.core.text import as_cell
from csrdcf_ros.evaluation.summary import Summary


def text_table(rows: list[list[str]]) -> str:
    """Align the columns. The result is also a Markdown table."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    rows = [rows[0], ["-" * width for width in widths], *rows[1:]]
    lines = (" | ".join(map(str.ljust, row, widths)) for row in rows)
    return "\n".join(f"| {line} |" for line in lines)


def _number(value: float) -> str:
    return "-" if math.isnan(value) else f"{value:.3f}" if value < 10 else f"{value:.1f}"


def _interval(bounds: dict[str, float]) -> str:
    return f"{_number(bounds['mean'])} [{_number(bounds['low'])}, {_number(bounds['high'])}]"


def tables(summary: Summary) -> str:
    trackers = summary["trackers"]
    first = next(iter(trackers.values()))

    def rows(part: str, show: Any) -> list[list[str]]:
        return [
            [key, *(show(each[part][key]) for each in trackers.values())] for key in first[part]
        ]

    head = ["mean [95% interval]", *trackers]
    blocks = [[head, *rows("means", _interval), *rows("pooled", _number)]]
    if first["attributes"]:
        blocks.append([["auc by attribute", *trackers], *rows("attributes", _number)])
    if pairs := summary["differences"]:
        head = ["paired difference", *(f"{pair['first']} - {pair['second']}" for pair in pairs)]
        body = [[key, *(_interval(pair["means"][key]) for pair in pairs)] for key in first["means"]]
        blocks.append([head, *body])
    return "\n\n".join(map(text_table, blocks))


def _without_nan(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _without_nan(item) for key, item in value.items()}
    if isinstance(value, list):
        return [_without_nan(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value


def _write_csv(path: Path, rows: list[dict[str, Any]]) -> None:
    with path.open("w", newline="", encoding="utf-8", errors="replace") as file:
        writer = csv.DictWriter(file, list(rows[0]))
        writer.writeheader()
        for row in rows:
            writer.writerow({k: as_cell(v) if isinstance(v, str) else v for k, v in row.items()})


def write_files(summary: Summary, folder: Path) -> None:
    trackers = summary["trackers"].items()
    (folder / "summary.json").write_text(json.dumps(_without_nan(summary), indent=1) + "\n")
    means = [
        {"tracker": name} | {key: v["mean"] for key, v in each["means"].items()} | each["pooled"]
        for name, each in trackers
    ]
    _write_csv(folder / "summary.csv", means)
    sequences = [
        {"tracker": name, "sequence": sequence} | scores
        for name, each in trackers
        for sequence, scores in each["sequences"].items()
    ]
    _write_csv(folder / "sequences.csv", sequences)
