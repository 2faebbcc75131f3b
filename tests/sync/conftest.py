import pytest

from markertrack.base.siblings import sync


@pytest.fixture
def read(tmp_path):
    """Read a log that holds this text, these bytes or these lines."""

    def read(content, **options):
        if not isinstance(content, str | bytes):
            content = "\n".join(content) + "\n"
        path = tmp_path / "log.csv"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return sync.read_log(path, **options)

    return read
