"""The programs that the benchmark starts, each ended by its own handle."""

import contextlib
import ctypes
import json
import os
import pathlib
import pwd
import subprocess
import time
from collections.abc import Iterator, Sequence
from typing import Any

ROOT = pathlib.Path(__file__).resolve().parents[2]
HEADEND = ROOT / "build" / "headend"
FRR = pathlib.Path("/usr/lib/frr")
USUAL_LABELS = (16002, 16003, 16004)


@contextlib.contextmanager
def running(*words: object, **options: Any) -> Iterator["subprocess.Popen[str]"]:
    with subprocess.Popen([str(word) for word in words], text=True, **options) as process:
        try:
            yield process
        finally:
            process.kill()


def status_bytes(pid: int, field: str) -> int:
    status = pathlib.Path(f"/proc/{pid}/status").read_text()
    return 1024 * int(status.split(f"{field}:")[1].split()[0])


def resident_bytes(pid: int) -> int:
    return status_bytes(pid, "VmRSS")


def peak_bytes(pid: int) -> int:
    return status_bytes(pid, "VmHWM")


def cpu_seconds(pid: int) -> float:
    """Of all its threads, in user and kernel mode."""
    clock = ctypes.c_int()
    if ctypes.CDLL(None).clock_getcpuclockid(pid, ctypes.byref(clock)) != 0:
        raise RuntimeError(f"process {pid} has ended")
    return time.clock_gettime(clock.value)


class Stopwatch:
    """stopwatch_pce, whose source describes its commands."""

    def __init__(self, process: "subprocess.Popen[str]") -> None:
        assert process.stdin and process.stdout
        self._input, self._output = process.stdin, process.stdout
        self.port = int(self.answer()[0])
        self._next_color = 1

    def tell(self, *words: object) -> None:
        print(*words, file=self._input, flush=True)

    def answer(self) -> list[float]:
        line = self._output.readline()
        if not line:
            raise RuntimeError("the stopwatch PCE has failed")
        return [float(word) for word in line.split()]

    def ask(self, *words: object) -> list[float]:
        self.tell(*words)
        return self.answer()

    def install(self, count: int, batch: int,
                labels: Sequence[int] = USUAL_LABELS) -> tuple[float, float]:
        """The seconds in all, and the median seconds of a batch."""
        total, median = self.ask("install", count, batch, self._next_color, *labels)
        self._next_color += count
        return total, median


@contextlib.contextmanager
def stopwatch(mode: str) -> Iterator[Stopwatch]:
    program = ROOT / "build" / "tests" / "bench" / "stopwatch_pce"
    with running(program, mode, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as process:
        yield Stopwatch(process)


class Agent:
    def __init__(self, pid: int, socket: pathlib.Path, binary: pathlib.Path) -> None:
        self.pid, self.socket, self.binary = pid, socket, binary

    def command(self, *words: object) -> list[str]:
        return [str(word) for word in (self.binary, "--socket", self.socket, *words)]

    def time_of(self, *words: object) -> float:
        start = time.monotonic()
        subprocess.run(self.command(*words), stdout=subprocess.DEVNULL, check=True)
        return time.monotonic() - start

    def policies_up(self) -> int:
        """`restore all` is the cheapest way to the totals."""
        totals = json.loads(subprocess.check_output(self.command("restore", "all", "--json")))
        return int(totals["policies"]["up"])


@contextlib.contextmanager
def agent(folder: pathlib.Path, config: dict[str, Any],
          binary: pathlib.Path = HEADEND) -> Iterator[Agent]:
    (folder / "headend.json").write_text(json.dumps(config))
    socket = folder / "headend.sock"
    with open(folder / "headend.log", "w") as log, running(
            binary, "run", "-c", folder / "headend.json", "--socket", socket,
            stderr=log) as process:
        yield Agent(process.pid, socket, binary)


@contextlib.contextmanager
def pathd(folder: pathlib.Path, port: int) -> Iterator[int]:
    """FRR's pathd with the zebra that it needs, with all their files in `folder`."""
    home = folder / "frr"
    home.mkdir(exist_ok=True)
    folder.chmod(0o755)
    os.chown(home, pwd.getpwnam("frr").pw_uid, -1)
    (home / "zebra.conf").write_text("")
    (home / "pathd.conf").write_text(f"""segment-routing
 traffic-eng
  pcep
   pce bench
    address ip 127.0.0.1 port {port}
    source-address ip 127.0.0.2
    pce-initiated
   pcc
    peer bench
""")

    def daemon(name: str, *more: str) -> Any:
        return running(FRR / name, "-f", home / f"{name}.conf", "-i", home / f"{name}.pid",
                       "-z", home / "zserv.api", "--vty_socket", home, "-P", 0, *more,
                       stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)

    with daemon("zebra"):
        time.sleep(1)
        with daemon("pathd", "-M", "pathd_pcep") as process:
            yield process.pid
