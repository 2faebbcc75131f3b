"""Opening a video file, and nothing but that file."""

import hashlib
import stat
from pathlib import Path
from typing import Any

import av
from av.container import InputContainer
from av.stream import Disposition
from av.video.stream import VideoStream

from markertrack.errors import InputError

# FFmpeg also "plays" text, still images, and playlists that name other files or hosts. Only these formats are let in.
BARE_STREAMS = ("h264", "hevc", "m4v", "mpegvideo", "mjpeg", "obu")
_CONTAINERS = "mov,matroska,avi,mpegts,mpeg,flv,asf,ogg,mxf,dv,nut,ivf,yuv4mpegpipe,gif"
_OPTIONS = {"format_whitelist": ",".join((_CONTAINERS, *BARE_STREAMS)), "protocol_whitelist": "file"}
# Cameras write tags that are not UTF-8. PyAV 18 must be told to bear that, and 19 has no such argument.
_LENIENT_TAGS: dict[str, Any] = {"metadata_errors": "replace"} if int(av.__version__.partition(".")[0]) < 19 else {}
_NOT_FOOTAGE = Disposition.attached_pic | Disposition.timed_thumbnails | Disposition.still_image

_SAMPLE_BYTES = 1 << 18
_SAMPLES = 16


class NotAVideo(InputError):
    """The file can be read, but its format is not that of a video."""


def file_identity(path: Path) -> tuple[str, int, int]:
    """The absolute name, size and time of change of a readable file that is not empty."""
    try:
        status = path.stat()
        if not stat.S_ISREG(status.st_mode):
            kind = "a folder" if stat.S_ISDIR(status.st_mode) else "not an ordinary file"
            raise InputError(f"{path} is {kind}. Give the name of a file.")
        path.open("rb").close()
    except FileNotFoundError as error:
        raise InputError(f"{path} does not exist. Check the name and the folder.") from error
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", None) or error
        raise InputError(f"Cannot read {path}: {cause}. Check the name, and that you may open the file.") from error
    if status.st_size == 0:
        raise InputError(f"{path} is empty. Copy it again from the device that recorded it.")
    return str(path.absolute()), status.st_size, status.st_mtime_ns


def open_video(path: Path) -> tuple[InputContainer, VideoStream]:
    name = file_identity(path)[0]
    try:
        # The prefix keeps a name with a colon in it from being taken for a protocol.
        container = av.open(f"file:{name}", container_options=_OPTIONS, **_LENIENT_TAGS)
    except av.FFmpegError as error:
        raise _refusal(path) from error
    streams = [stream for stream in container.streams.video if not stream.disposition & _NOT_FOOTAGE]
    decodable = [stream for stream in streams if stream.codec_context is not None]
    if not decodable:
        container.close()
        if streams:
            raise InputError(f"{path} uses a video codec that cannot be decoded. Convert it to H.264 in an MP4 file.")
        raise InputError(f"{path} holds no video track. Choose the file that the camera recorded.")
    return container, max(decodable, key=lambda stream: stream.codec_context.width * stream.codec_context.height)


def _refusal(path: Path) -> InputError:
    with path.open("rb") as file:
        head = file.read(12)
    if head[4:8] == b"ftyp":
        return InputError(
            f"{path} is an MP4 or MOV file whose index is missing or damaged, as when a recording or a copy is cut "
            "short. Copy it again from the camera, or repair it with a tool such as untrunc."
        )
    return NotAVideo(f"{path} is not a video, or is too damaged to open. Choose an MP4, MOV, AVI, MKV or MTS file.")


def file_fingerprint(path: Path) -> str:
    """A SHA-256 of the file's size and of up to 4 MB spread evenly through it."""
    size = file_identity(path)[1]
    digest = hashlib.sha256(f"{size}\n".encode())
    try:
        with path.open("rb") as file:
            if size <= _SAMPLES * _SAMPLE_BYTES:
                digest.update(file.read())
            else:
                for sample in range(_SAMPLES):
                    file.seek(sample * (size - _SAMPLE_BYTES) // (_SAMPLES - 1))
                    digest.update(file.read(_SAMPLE_BYTES))
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}. Check the drive that it is on.") from error
    return digest.hexdigest()
