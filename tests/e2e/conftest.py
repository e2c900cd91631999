import pathlib
import tempfile

import pytest

from lab import Lab


@pytest.fixture
def lab():
    # Not pytest's tmp_path, which can be too long for a Unix socket.
    with tempfile.TemporaryDirectory(prefix="headend-") as folder:
        started = Lab(pathlib.Path(folder))
        yield started
        started.close()
