"""Limits on a process's memory. A sanitizer cannot run under one, so its tests are skipped."""

import functools
import pathlib
import resource
import subprocess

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


def seeming_cgroup(folder, mebibytes):
    """A launcher whose process sees a cgroup with so much room. The kernel enforces nothing."""
    skip_if_sanitized()
    (folder / "memory").mkdir(parents=True)
    for name in ("memory.max", "memory/memory.limit_in_bytes",
                 "memory/memory.memsw.limit_in_bytes"):
        (folder / name).write_text(f"{mebibytes << 20}\n")
    (folder / "memory.swap.max").write_text("0\n")
    launcher = ["unshare", "-rm", "sh", "-c", 'mount --bind "$0" /sys/fs/cgroup && exec "$@"',
                folder]
    if subprocess.run([*launcher, "true"], capture_output=True).returncode != 0:
        pytest.skip("this user cannot make a mount namespace")
    return launcher
