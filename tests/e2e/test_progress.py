"""What takes more than two seconds shows progress on a terminal, and nowhere else."""

import os
import pty
import select
import signal
import socket
import subprocess

import pytest

import wire
from lab import BINARY, PATIENCE, free_port, headend


def read_until(terminal, wanted):
    shown = b""
    while wanted not in shown:
        assert select.select([terminal], [], [], PATIENCE)[0], shown
        shown += os.read(terminal, 4096)
    return shown


@pytest.mark.parametrize("ended_by", [None, signal.SIGINT, signal.SIGTERM])
def test_a_wait_shows_one_line_and_erases_it(lab, ended_by):
    agent, pce = lab.session()
    terminal, inner = pty.openpty()
    wait = subprocess.Popen([BINARY, "--socket", agent.socket, "wait", "policy", "--color", "100"],
                            stdout=inner, stderr=inner, env={**os.environ, "TERM": "xterm"},
                            preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL))
    lab.processes.append(wait)
    assert b"\n" not in read_until(terminal, b" s\x1b[K\r")
    if ended_by:
        wait.send_signal(ended_by)
    else:
        pce.ask(wire.initiate(1, "gold"))
    assert wait.wait(PATIENCE) == -(ended_by or 0)
    read_until(terminal, b"\r\x1b[K\r")
    os.close(inner)
    os.close(terminal)


def test_a_log_gets_no_progress(lab):
    agent = lab.agent(config="verify: always")
    done = headend("--socket", agent.socket, "wait", "policy", "--timeout", 2.6, status=1)
    assert "Waiting" not in done.stderr and "\x1b" not in done.stderr


def test_a_load_that_waits_for_its_pcc_shows_progress(lab):
    terminal, inner = pty.openpty()
    port = free_port()
    lab.processes.append(subprocess.Popen(
        [BINARY, "pce", "--listen", f"127.0.0.1:{port}", "--load", "10"], stdout=inner,
        stderr=inner, env={**os.environ, "TERM": "xterm"}))
    read_until(terminal, b"listening")
    with socket.create_connection(("127.0.0.1", port)) as pcc:
        pcc.sendall(wire.pce_open() + wire.message(wire.KEEPALIVE) + wire.message(
            wire.PCRPT, wire.obj(wire.LSP, wire.words(0)) + wire.obj(wire.ERO)))
        read_until(terminal, b"Playing the load: ")
    os.close(inner)
    os.close(terminal)
