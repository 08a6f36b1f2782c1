# SPDX-License-Identifier: MIT
"""Reads a table of request rates: a time and a rate, or a rate for each step."""

import codecs
import csv
import json
import re
import sys
from collections.abc import Iterator
from datetime import datetime, timezone
from math import ceil, inf

MAX_DAYS = 90
MAX_BYTES = 64 << 20
# As seconds since 1970 this is 3,000 years away, so a later time is in milliseconds.
EPOCH_IN_MS = 1e11
TIME_NAMES = ("time", "times", "timestamp", "date", "datetime")
RATE_NAMES = ("rate", "rps", "qps", "value")
OTHER_UNIT = r"(?i)(^|[\W_])([mun]s|min|minutes|h|hours)\W*$"


class BadInput(Exception):
    """Its arguments are the line, or 0, and the cause with a remedy."""


def read_text(path: str) -> str:
    with open(path, "rb") as file:
        data = file.read(MAX_BYTES + 1)
    if len(data) > MAX_BYTES:
        raise BadInput(0, "over 64 MiB; cut the trace, or sample it less often")
    is_wide = data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    text = data.decode("utf-16" if is_wide else "utf-8-sig", "replace")
    if "\0" in text:
        raise BadInput(0, "this is not text; unpack it, or save it as CSV")
    return text


def split(text: str) -> Iterator[tuple[int, list[str]]]:
    """Each row that has cells, and its line. The first of data sets the separator."""
    separator, is_settled = " ", False
    for line, row in enumerate(text.splitlines(), 1):
        if not is_settled:
            separator = next((mark for mark in "\t;,|" if mark in row), " ")
        if re.match(r"#(?![A-Z]+[/!?])", row):  # a comment, unlike #N/A
            continue
        try:
            cells = next(csv.reader([row], delimiter=separator, skipinitialspace=True))
        except csv.Error as error:
            raise BadInput(line, f"{error}; save the table as CSV") from error
        cells = [cell.strip() for cell in cells]
        while cells and not cells[-1]:
            cells.pop()
        if cells:
            is_settled = is_settled or is_data(cells)
            yield line, cells


def is_data(cells: list[str]) -> bool:
    return next(filter(None, cells))[0] in "0123456789+-."


def number(cell: str) -> float:
    """A comma is a decimal mark, unless it could be parting thousands."""
    if "," in cell and not re.fullmatch(r"[1-9]\d{0,2},\d{3}", cell):
        cell = cell.replace(",", ".")
    if not 0 <= float(cell) < inf:
        raise ValueError(cell)
    return float(cell)


def seconds(cell: str) -> float:
    if cell[4:5] != "-":
        value = number(cell)
        return value / 1000 if value > EPOCH_IN_MS else value
    moment = datetime.fromisoformat(cell.replace("Z", "+00:00"))
    return moment.replace(tzinfo=moment.tzinfo or timezone.utc).timestamp()


def find_columns(line: int, heading: list[str], width: int) -> tuple[int | None, int]:
    """Those of the time, if there is one, and of the rate."""
    names = [re.sub(r"[\W_]", "", name.lower()) for name in heading]
    times = [i for i, name in enumerate(names) if name in TIME_NAMES]
    rates = [i for i, name in enumerate(names) if name in RATE_NAMES]
    if len(times) == len(rates) == 1:
        return times[0], rates[0]
    if width == 2 and heading and not times and re.search(OTHER_UNIT, heading[0]):
        raise BadInput(line, f'the time is headed "{heading[0][:40]}"; give it in seconds')
    if width == 1 and not times:
        return None, 0
    if width == 2 and not rates and times != [1]:
        return 0, 1
    raise BadInput(line, "unknown columns; head one of them time and one rate")


def samples(text: str, step_s: int) -> Iterator[tuple[int, float, float]]:
    """The line, time and rate of each row."""
    rows = list(split(text))
    first = next((i for i, (_, cells) in enumerate(rows) if is_data(cells)), None)
    if first is None:
        raise BadInput(0, "no row begins with a number; give a table of times and rates")
    line, top = rows[max(first - 1, 0)]
    time_at, rate_at = find_columns(line, top if first else [], len(top))
    for index, (line, cells) in enumerate(rows[first:]):
        if not max(time_at or 0, rate_at) < len(cells) <= len(top):
            raise BadInput(line, f"{len(cells)} of {len(top)} cells; fill all rows alike")
        try:
            time = index * step_s if time_at is None else seconds(cells[time_at])
        except ValueError as error:
            cell = cells[time_at or 0][:40]
            raise BadInput(line, f'the time is "{cell}"; write seconds, or ISO 8601') from error
        try:
            rate = number(cells[rate_at])
        except ValueError as error:
            cell = cells[rate_at][:40]
            raise BadInput(
                line, f'the rate is "{cell}"; write a plain number, 0 or more, like 1234.5'
            ) from error
        yield line, time, rate


def read(path: str, step_s: int, max_rate: int) -> list[float]:
    """The mean rate in each step. A rate holds until the next row's time."""
    steps: list[list[float]] = []
    start = last = -inf
    held = 0.0
    for line, time, rate in samples(read_text(path), step_s):
        start = start if steps else time
        if time <= last:
            raise BadInput(line, "the time does not rise; sort the rows, and give one series")
        if time - start > MAX_DAYS * 86400:
            raise BadInput(line, f"over {MAX_DAYS} days; cut the trace, and give times in seconds")
        if rate > max_rate:
            raise BadInput(line, f"over {max_rate} requests a second; raise POD_RATE")
        while len(steps) < ceil((time - start) / step_s):
            steps.append([held])
        if len(steps) == (time - start) // step_s:
            steps.append([])
        steps[-1].append(rate)
        last, held = time, rate
    if len(steps) < 2:
        raise BadInput(0, f"it spans under {step_s} s; give more, with times in seconds")
    return [sum(rates) / len(rates) for rates in steps]


def read_or_exit(path: str, step_s: int, max_rate: int) -> list[float]:
    try:
        return read(path, step_s, max_rate)
    except BadInput as error:
        print(json.dumps({"line": error.args[0], "bad_input": error.args[1]}))
        sys.exit(0)
