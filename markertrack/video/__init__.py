"""Frame-exact reading of video files and folders of pictures, and writing of H.264."""

from markertrack.video.container import NotAVideo
from markertrack.video.files.decoder import limit_decoding_threads
from markertrack.video.frame import Frame
from markertrack.video.info import VIDEO_SUFFIXES, VideoInfo
from markertrack.video.pictures import is_picture_folder
from markertrack.video.reader import VideoReader, fingerprint, first_frame, probe
from markertrack.video.writer import write_video
