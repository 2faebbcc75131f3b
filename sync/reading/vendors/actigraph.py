"""ActiGraph's ActiLife: a banner with the rate, and then raw accelerations or counts for each epoch."""

import re
from dataclasses import replace

import numpy as np

from ..table.columns import read_table
from ..table.model import Table
from ..text.decoding import Text


def read(text: Text) -> list[Table]:
    head = [line[:1000] for line in text.head(30)]
    first = max((n + 1 for n, line in enumerate(head) if "-----" in line), default=0)
    table = read_table(text.part(first, text.line_count)).renumbered(np.arange(first, text.line_count))
    banner = "\n".join(head[:first] or head)
    epoch = re.search(r"Epoch Period.{0,16}?(\d\d?):(\d\d):(\d\d)", banner, re.IGNORECASE)
    epoch_s = 3600 * int(epoch[1]) + 60 * int(epoch[2]) + int(epoch[3]) if epoch else 0
    if epoch_s:  # the banner's rate is then the sensor's, not the rows'
        counts = table.with_columns([replace(column, role="other") for column in table.columns])
        note = f"Each row sums up {epoch_s} s, which is too coarse for steps. Export the raw data for those."
        return [replace(counts, stated_rate_hz=1 / epoch_s).noting(note)]
    columns = list(table.columns)
    numbers = [n for n, column in enumerate(columns) if column.kind == "number"]
    for n, axis in zip(numbers, "XYZ", strict=False):
        if not columns[n].is_named:
            columns[n] = replace(columns[n], name=f"Accelerometer {axis}", is_named=True)
        if re.fullmatch(r"accelerometer [xyz]|axis ?[123]|[xyz]", columns[n].name, re.IGNORECASE):
            columns[n] = replace(columns[n], unit="g", role="acceleration")
    rate = re.search(r" at ([1-9]\d{0,3}) ?Hz", banner, re.IGNORECASE)
    return [replace(table, columns=tuple(columns), stated_rate_hz=float(rate[1]) if rate else table.stated_rate_hz)]
