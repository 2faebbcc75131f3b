"""Frame-exact reading of video files, and writing of H.264."""

from markertrack.video.container import NotAVideo, fingerprint
from markertrack.video.decoder import limit_decoding_threads
from markertrack.video.frame import Frame
from markertrack.video.info import VIDEO_SUFFIXES, VideoInfo
from markertrack.video.reader import VideoReader, probe
from markertrack.video.writer import write_video
