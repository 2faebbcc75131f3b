"""A disk that fills up, for this process alone."""

from contextlib import contextmanager
from unittest.mock import patch

import pytest


@contextmanager
def disk_with_room_for(size_bytes):
    resource = pytest.importorskip("resource")
    before = resource.getrlimit(resource.RLIMIT_FSIZE)
    with patch("sys.dont_write_bytecode", True):  # Python would keep a cut .pyc, and fail on it ever after
        resource.setrlimit(resource.RLIMIT_FSIZE, (size_bytes, before[1]))
        try:
            yield
        finally:
            resource.setrlimit(resource.RLIMIT_FSIZE, before)
