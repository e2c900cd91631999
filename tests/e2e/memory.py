"""Limits on a process's memory. A sanitizer cannot run under one, so its tests are skipped."""

import functools
import pathlib
import resource

import pytest

from lab import BINARY


@functools.cache
def is_sanitized():
    return b"__asan_init" in pathlib.Path(BINARY).read_bytes()


large = pytest.mark.skipif(is_sanitized(), reason="an input this large takes a sanitizer minutes")


def skip_if_sanitized():
    if is_sanitized():
        pytest.skip("AddressSanitizer cannot run under a memory limit")


def memory_cap(mebibytes):
    """A `preexec_fn` that limits the new process's data."""
    skip_if_sanitized()
    return lambda: resource.setrlimit(resource.RLIMIT_DATA, (mebibytes << 20, mebibytes << 20))


def leave_room(process, mebibytes):
    """Lets a running process's data grow by only so much."""
    skip_if_sanitized()
    status = pathlib.Path(f"/proc/{process.pid}/status").read_text()
    used = int(status.split("VmData:")[1].split()[0]) << 10
    resource.prlimit(process.pid, resource.RLIMIT_DATA,
                     (used + (mebibytes << 20), resource.RLIM_INFINITY))
