"""An insole's cells, summed into the zones of the foot."""

import re

import numpy as np

from ...model import Floats, Role, Side
from ..table.model import Column
from ..text.cells import split_cells

# Each zone's name and role, and where it ends, as a share of the insole's length from the heel.
_ZONES: tuple[tuple[str, Role, float], ...] = (
    ("heel", "heel", 0.3),
    ("midfoot", "force", 0.56),
    ("metatarsal", "metatarsal", 0.82),
    ("toe", "toe", 1.0),
)
_PASCALS = {
    **{"pa": 1.0, "kpa": 1e3, "mpa": 1e6, "bar": 1e5, "mbar": 100.0, "psi": 6894.757, "mmhg": 133.3224},
    **{"n/cm2": 1e4, "n/mm2": 1e6, "kg/cm2": 98_066.5, "g/cm2": 98.0665},
}
_METRES = {"m": 1.0, "cm": 0.01, "centimeters": 0.01, "mm": 1e-3, "millimeters": 1e-3, "in": 0.0254, "inches": 0.0254}


def newtons_per_unit(pressure_unit: str, area: float | None, length_unit: str) -> float | None:
    """For one cell, whose area is in squares of `length_unit`. None for raw counts."""
    pascals = _PASCALS.get(re.sub(r"[\s^]", "", pressure_unit.lower().replace("²", "2")))
    metres = _METRES.get(length_unit.lower().rstrip("2²^"))
    return pascals * area * metres**2 if pascals and area and metres else None


def zone_columns(loads: Floats, along: Floats | None, side: Side | None, unit: str, foot: str = "") -> list[Column]:
    """`loads` is (frames, parts), and `along` each part's place from heel (0) to toe (1), if the sensor is a foot's."""
    parts: list[tuple[str, Role, Floats]] = []
    if along is not None:
        zones = np.searchsorted([end for _, _, end in _ZONES[:-1]], along)
        parts = [(name, role, loads[:, zones == n]) for n, (name, role, _) in enumerate(_ZONES) if (zones == n).any()]
    return [
        Column(f"{foot or side or ''} {name}".strip(), unit, "number", part.sum(axis=1), role=role, side=side)
        for name, role, part in [*parts, ("total force", "total_force", loads)]
    ]


def row_sums(lines: list[str], delimiter: str, columns: int) -> list[float] | None:
    """Of a grid's lines, in which `B` is a cell outside the sensor. None if one is not whole."""
    sums = []
    for line in lines:
        cells = (
            line.replace("B", "0").split(delimiter)
            if '"' not in line
            else split_cells(line.replace("B", "0"), delimiter)
        )
        try:
            total = sum(
                map(float, cells[:columns] if delimiter == "," and '"' not in line else _pointed(cells[:columns]))
            )
        except ValueError:
            return None
        if len(cells) < columns or not abs(total) < 1e30:
            return None
        sums.append(total)
    return sums


def _pointed(cells: list[str]) -> list[str]:
    return [cell.replace(",", ".") for cell in cells]
