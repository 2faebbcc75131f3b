"""OpenCV's camera files: YAML, XML and JSON, under the names that its samples, ROS and common scripts use."""

import json
import math
import os
import re
from collections.abc import Iterator, Mapping
from itertools import islice
from pathlib import Path
from typing import Any, Literal
from xml.etree import ElementTree

import cv2
import numpy as np

from markertrack.base.files import staged_file
from markertrack.camera.lens import Lens
from markertrack.errors import InputError

LENS_SUFFIXES = (".yml", ".yaml", ".xml", ".json")
_LARGEST_BYTES = 8 << 20  # OpenCV's sample also stores every corner that it found
# Names are compared in lower case, with only their letters and digits.
_MATRIX = ("cameramatrix", "intrinsicmatrix", "intrinsics", "intrinsic", "k", "mtx", "matrix")
_DISTORTION = (
    *("distortioncoefficients", "distortioncoeffs", "distcoeffs", "distcoeff", "distcoefs", "distcoefficients"),
    *("distortion", "dist", "d"),
)
_SIZE = ("imagesize", "cameraresolution", "resolution", "dim", "size")
_MODEL = ("distortionmodel", "model", "cameramodel", "lensmodel", "modeltype")
_FISHEYE_FLAG = ("fisheyemodel", "fisheye", "usefisheye", "isfisheye")
_FISHEYE_NAMES = re.compile(r"fisheye|equi|kannala")
_PINHOLE_NAMES = re.compile(r"pinhole|plumb|rational|radtan|radial|brown|opencv|standard|perspective")


class _Unusable(Exception):
    """The cause, as the rest of a sentence that begins with the file's name."""


def load_lens(path: str | os.PathLike[str]) -> Lens:
    path = Path(path)
    try:
        return _lens_of(_fields(_parsed(_text(path))))
    except _Unusable as cause:
        raise InputError(
            f"{path} {cause}. ⟦lens⟧ takes an OpenCV camera file, such as `markertrack calibrate` writes."
        ) from cause


def save_lens(path: Path, lens: Lens, error_px: float) -> None:
    """In the format that the name's ending asks for, with the names of OpenCV's calibration sample."""
    suffix = path.suffix.lower() if path.suffix.lower() in LENS_SUFFIXES else ".yml"
    storage = cv2.FileStorage(suffix, cv2.FILE_STORAGE_WRITE | cv2.FILE_STORAGE_MEMORY)
    if lens.size_px:
        storage.write("image_width", lens.size_px[0])
        storage.write("image_height", lens.size_px[1])
    storage.write("fisheye_model", int(lens.model == "fisheye"))
    (fx, fy), (cx, cy) = lens.focal_px, lens.centre_px
    storage.write("camera_matrix", np.array([[fx, 0, cx], [0, fy, cy], [0, 0, 1]], float))
    storage.write("distortion_coefficients", np.array(lens.distortion, float).reshape(-1, 1))
    storage.write("avg_reprojection_error", error_px)
    with staged_file(path) as staged:
        staged.write_text(storage.releaseAndGetString(), encoding="utf-8")


def _text(path: Path) -> str:
    try:
        if not os.path.isfile(path):
            raise _Unusable("is not a file" if os.path.exists(path) else "does not exist")
        if path.stat().st_size > _LARGEST_BYTES:
            raise _Unusable("is too large to be a camera file")
        data = path.read_bytes()
    except OSError as error:
        raise _Unusable(f"cannot be read: {error.strerror}") from error
    return data.decode(json.detect_encoding(data), errors="replace").strip("\ufeff\x1a\0 \t\r\n")


def _parsed(text: str) -> Any:
    import yaml

    if not text:
        raise _Unusable("is empty")
    try:
        if text.startswith("<"):
            return _of_xml(ElementTree.fromstring(re.sub(r"^<\?xml.*?\?>", "", text)))
        text = "\n".join(text.splitlines()).replace("\t", "    ").replace("\xa0", " ")
        text = re.sub(r"(?m)^\s*(%YAML|//).*$", "", text)  # OpenCV's own heading and comments, which are not standard
        # JSON is YAML too. This loader builds nothing but text, lists and mappings, whatever a tag asks for.
        return yaml.load(text, yaml.BaseLoader)
    except (ElementTree.ParseError, yaml.YAMLError, ValueError, RecursionError) as error:
        mark = getattr(error, "problem_mark", None)
        line = mark.line + 1 if mark else getattr(error, "position", None)
        where = f" near line {line[0] if isinstance(line, tuple) else line}" if mark or isinstance(line, tuple) else ""
        raise _Unusable(f"cannot be read as YAML, XML or JSON{where}") from error


def _of_xml(element: ElementTree.Element) -> Any:
    if not len(element):
        return (element.text or "").strip()
    if element[0].tag == "_":
        return [_of_xml(child) for child in element]
    return {child.tag.rpartition("}")[2]: _of_xml(child) for child in element}


def _fields(tree: Any) -> Mapping[str, Any]:
    """The entries of the one camera that the file describes, at its top or under a heading."""
    level = [tree]
    for _ in range(3):
        tables = [
            {re.sub(r"[^a-z0-9]", "", str(name).lower()): value for name, value in entry.items()}
            for entry in level
            if isinstance(entry, dict)
        ]
        cameras = [table for table in tables if any(name in table for name in _MATRIX)]
        if len(cameras) > 1:
            raise _Unusable(f"describes {len(cameras)} cameras; keep the one that filmed the walk")
        if cameras:
            return cameras[0]
        inner = [entry.values() if isinstance(entry, dict) else entry for entry in level if not isinstance(entry, str)]
        level = list(islice((value for values in inner if values for value in values), 1000))
    raise _Unusable("has no camera_matrix")


def _lens_of(fields: Mapping[str, Any]) -> Lens:
    matrix, distortion = _numbers(fields, _MATRIX), _numbers(fields, _DISTORTION)
    if len(matrix) == 9 and matrix[2] == matrix[5] == 0:  # stored by columns, as MATLAB does
        matrix = tuple(matrix[at] for at in (0, 3, 6, 1, 4, 7, 2, 5, 8))
    if len(matrix) != 9 or (matrix[3], *matrix[6:]) != (0, 0, 0, 1) or min(matrix[0], matrix[4]) <= 1:
        raise _Unusable("has a camera_matrix that is not the nine numbers fx, 0, cx, 0, fy, cy, 0, 0, 1, in pixels")
    if not distortion:
        raise _Unusable("has no distortion_coefficients")
    model = _model(fields, distortion)
    counts = (4,) if model == "fisheye" else (4, 5, 8, 12, 14)
    if len(distortion) not in counts:
        expected = ", ".join(map(str, counts))
        raise _Unusable(f"has {len(distortion)} distortion_coefficients, and a {model} lens has {expected}")
    if any(distortion[12:]):
        raise _Unusable("describes a tilted sensor, which is not supported; calibrate without CALIB_TILTED_MODEL")
    return Lens(model, (matrix[0], matrix[4]), (matrix[2], matrix[5]), distortion[:12], _size(fields))


def _model(fields: Mapping[str, Any], distortion: tuple[float, ...]) -> Literal["pinhole", "fisheye"]:
    for name in _FISHEYE_FLAG:
        if isinstance(flag := fields.get(name), str) and flag.lower() in ("1", "1.0", "true", "yes"):
            return "fisheye"
        if name in fields:
            if not isinstance(flag, str) or flag.lower() not in ("0", "0.0", "false", "no"):
                raise _Unusable("has a fisheye_model that is neither 0 nor 1")
            return "pinhole"
    for name in _MODEL:
        if isinstance(words := fields.get(name), str):
            if _FISHEYE_NAMES.search(words.lower()):
                return "fisheye"
            if _PINHOLE_NAMES.search(words.lower()):
                return "pinhole"
            if name != "model" and name != "cameramodel":  # those two may name the camera's make
                raise _Unusable(f"uses the lens model {words[:40]!r}, and only pinhole and fisheye are known")
    if len(distortion) != 4:
        return "pinhole"
    # OpenCV's calibration gives a pinhole five numbers or more, so four are a fisheye's, unless they were typed.
    if any(distortion[:2]) and not any(distortion[2:]):
        raise _Unusable("has four coefficients that suit either kind of lens; add fisheye_model: 1 or fisheye_model: 0")
    return "fisheye"


def _size(fields: Mapping[str, Any]) -> tuple[int, int] | None:
    size = _numbers(fields, ("imagewidth", "width")) + _numbers(fields, ("imageheight", "height"))
    size = size or _numbers(fields, _SIZE)
    if not size:
        return None
    if len(size) != 2 or min(size) < 1:
        raise _Unusable("has a picture size that is not a width and a height in pixels")
    return round(size[0]), round(size[1])


def _numbers(fields: Mapping[str, Any], names: tuple[str, ...]) -> tuple[float, ...]:
    name = next((name for name in names if name in fields), None)
    numbers = []
    for word in islice(_words(fields[name]), 100) if name else ():
        try:
            numbers.append(float(word.replace("−", "-")))
        except ValueError:
            numbers.append(math.nan)
        if not math.isfinite(numbers[-1]):
            raise _Unusable(f"has {word[:40]!r} where a number belongs")
    return tuple(numbers)


def _words(value: Any, depth: int = 0) -> Iterator[str]:
    if isinstance(value, dict):
        sizes = [value[name] for name in ("width", "height") if name in value]
        value = value.get("data", sizes)
    if isinstance(value, str):
        yield from value.split()
    elif depth < 3:
        for part in value[:100]:
            yield from _words(part, depth + 1)
