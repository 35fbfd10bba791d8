"""Reads a text table: plain rows, MOT rows, or columns that a header names."""

from __future__ import annotations

import re
from collections.abc import Iterator

from csrdcf_ros.evaluation.labels.annotations import Annotation, Labels
from csrdcf_ros.evaluation.labels.columns import EXPECTED, MISSING, Columns, is_header, region_of
from csrdcf_ros.evaluation.labels.fields import is_number, split_fields
from csrdcf_ros.evaluation.labels.mot_rows import looks_like_mot, read_mot

_SPREADSHEET_ERROR = re.compile(r"#(n/a|[a-z/0]+[!?])$")  # it only looks like a comment
_COMMENTS = "#", "%", "//"
_OPEN_CELL = re.compile(r'(^|[,;|\t])"[^"]*$')
_SAMPLE = 1000  # rows
_MAX_CELL = 10_000  # characters

Lines = list[tuple[int, str]]


def _is_words(fields: list[str]) -> bool:
    numbers = sum(map(is_number, fields))
    has_text = any(field not in MISSING and not is_number(field) for field in fields)
    few = numbers < 2 or 2 * numbers < len(fields)
    return has_text and few and not _SPREADSHEET_ERROR.match(fields[0])


def _trimmed(line: str) -> list[str]:
    fields = split_fields(line)
    while len(fields) > 4 and not fields[-1]:
        fields.pop()
    return fields


def _rows(lines: Lines, columns: Columns | None, notes: list[str]) -> Iterator[Annotation]:
    count = 0
    for number, line in lines:
        fields = columns.split(line) if columns else _trimmed(line)
        is_comment = line.lstrip().startswith(_COMMENTS) and not _SPREADSHEET_ERROR.match(fields[0])
        # Below a header, the label "#1" begins a row like any other.
        if is_comment and not (
            columns and len(fields) == columns.count and any(map(is_number, fields))
        ):
            if sum(map(is_number, fields)) >= 3:
                notes.append(f"line {number} is left out as a comment")
            continue
        try:
            if columns and any(fields[columns.count :]):
                raise ValueError(
                    "the row is longer than the header; quote a label that holds its separator"
                )
            yield columns.mark(fields, count) if columns else Annotation(count, region_of(fields))
        except ValueError as error:
            raise ValueError(f"line {number}: {error}") from None
        count += 1


def _unbroken(lines: Lines) -> Lines:
    """A quoted cell may go on over several lines."""
    joined: Lines = []
    is_open = False
    for number, line in lines:
        if is_open and len(joined[-1][1]) < _MAX_CELL:
            number = joined[-1][0]
            line = f"{joined.pop()[1]} {line}"
        joined.append((number, line))
        is_open = line.count('"') % 2 == 1 and _OPEN_CELL.search(line) is not None
    return joined


def _with_header(header: tuple[int, str], lines: Lines) -> Labels:
    try:
        columns = Columns(header[1])
    except ValueError as error:
        raise ValueError(f"line {header[0]}: {error}") from None
    labels = Labels([], complete=False)
    marks = list(_rows([each for each in lines if each[1] != header[1]], columns, labels.notes))
    frames = {mark.frame for mark in marks}
    ids = {mark.id for mark in marks}
    if len(frames) == 1 and not columns.has("frame"):  # the column names the video
        marks = [mark._replace(frame=row) for row, mark in enumerate(marks)]
    labels.in_rows = not columns.has("frame") and not any(isinstance(m.frame, str) for m in marks)
    if len(ids) == len(marks):  # the column counts the rows
        marks = [mark._replace(id="") for mark in marks]
    labels.marks = marks
    return labels


def read_table(text: str) -> Labels:
    numbered = enumerate(text.split("\n"), start=1)
    lines = [(n, line) for n, line in numbered if line.strip(' \xa0\t,;|"')]
    titles = next(
        (at for at, each in enumerate(lines) if not _is_words(split_fields(each[1]))), len(lines)
    )
    header = next((at for at in range(titles) if is_header(split_fields(lines[at][1]))), None)
    sample = [_trimmed(line) for _, line in lines[titles : titles + _SAMPLE]]
    if header is not None:
        labels = _with_header(lines[header], _unbroken(lines[header + 1 :]))
    elif sample and looks_like_mot(sample):
        labels = read_mot(text)
        if len(sample[0]) < 9:
            labels.notes.append(
                "it is read as MOT rows; if it is not, name its columns in a header"
            )
    else:
        labels = Labels([], in_rows=True, is_bare=True)
        labels.marks = list(_rows(lines[titles:], None, labels.notes))
        labels.notes += [
            f"line {number} names no columns that we know, and is taken for a title; {EXPECTED}"
            for number, line in lines[:titles][-1:]
            if sample and len(_trimmed(line)) == len(sample[0])
        ]
    if not labels.marks:
        raise ValueError(f"no rows; {EXPECTED}")
    return labels
