"""PCEPS (RFC 8253) and TCP MD5, between the agent and the lab PCE or Python's TLS."""

import ssl
import subprocess

import pytest

import wire
from lab import Link, eventually, headend

STEPS = """
steps:
  - initiate: {name: gold, color: 100, endpoint: 192.0.2.4, segments: [16002, 16004]}
  - expect: {name: gold, state: active}
  - wait: forever
"""


@pytest.fixture(scope="module")
def pki(tmp_path_factory):
    folder = tmp_path_factory.mktemp("pki")

    def openssl(words, **options):
        subprocess.run(["openssl", *words.split()], cwd=folder, check=True, capture_output=True,
                       **options)

    new_key = "-newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes"
    for ca in ("ca", "other-ca"):
        openssl(f"req -x509 {new_key} -subj /CN={ca} -keyout {ca}.key -out {ca}.pem")
    for name, ca, days in (("good", "ca", 2), ("expired", "ca", -1), ("stranger", "other-ca", 2)):
        openssl(f"req {new_key} -subj /CN={name} -keyout {name}.key -out {name}.csr"
                " -addext subjectAltName=DNS:pce.example,IP:127.0.0.1")
        openssl(f"x509 -req -in {name}.csr -copy_extensions copy -CA {ca}.pem -CAkey {ca}.key"
                f" -days {days} -out {name}.pem")
    return folder


def tls(pki, name, more=""):
    return f"tls: {{ca: {pki}/ca.pem, cert: {pki}/{name}.pem, key: {pki}/{name}.key{more}}}"


def start(lab, pce_settings, our_settings, *words):
    _, port = lab.lab_pce(lab.write("scenario.yaml", pce_settings + STEPS))
    return lab.agent(*words, config=f"pces: {{address: 127.0.0.1, port: {port}, {our_settings}}}")


@pytest.mark.parametrize("name", ["", ", server-name: pce.example"])
def test_good_certificates(lab, pki, name):
    capture = lab.folder / "tls.pcap"
    agent = start(lab, tls(pki, "good"), tls(pki, "good", name), "--pcap", capture)
    agent.cli("wait", "policy", "--name", "gold")
    assert agent.show("session")[0]["tls"]
    assert "PCInitiate" in headend("decode", capture).stdout


@pytest.mark.parametrize("theirs, ours, name, cause", [
    ("expired", "good", "", "certificate has expired"),
    ("stranger", "good", "", "the peer's certificate is refused"),
    ("good", "good", ", server-name: other.example", 'certificate is not for the name "other.'),
    ("good", "expired", "", "the peer refused our certificate"),
    ("good", "stranger", "", "the peer refused our certificate"),
])
def test_bad_certificates(lab, pki, theirs, ours, name, cause):
    agent = start(lab, tls(pki, theirs), tls(pki, ours, name))
    assert cause in agent.last_error()
    assert agent.show("policy") == []


@pytest.mark.parametrize("protection", ["tls", "md5"])
def test_a_grade_is_protected_too(lab, pki, protection):
    """A scenario ends with its first session, so the set-up is all that can succeed."""
    settings = (tls(pki, "good") if protection == "tls"
                else f"md5-key-file: {lab.write('key', 'secret')}")
    _, port = lab.lab_pce(lab.write("idle.yaml", settings + "\nsteps: {wait: forever}"))
    config = lab.write("pce.yaml", f"pces: {{address: 127.0.0.1, port: {port}, {settings},"
                                   " path-requests: never}\ncapabilities: {update: false}")
    done = headend("grade", "-c", config, "--wait", 0, "--timeout", 2, "rfc5440/6.2/open-first",
                   status=1)
    if "system refuses" in done.stderr:
        pytest.skip("this kernel has no TCP MD5")
    assert "Delegations: it did not advertise updates" in done.stdout


def test_tls_with_another_implementation(lab, pki):
    listener = lab.pce()
    agent = lab.agent(config=f"pces: {{address: '{listener.address}', {tls(pki, 'good')}}}")
    plain = listener.connection().socket
    assert plain.recv(4) == wire.message(wire.STARTTLS)
    plain.sendall(wire.message(wire.STARTTLS))
    context = ssl.create_default_context(ssl.Purpose.CLIENT_AUTH, cafile=pki / "ca.pem")
    context.load_cert_chain(pki / "good.pem", pki / "good.key")
    context.verify_mode = ssl.CERT_REQUIRED
    pce = Link(context.wrap_socket(plain, server_side=True)).establish(wire.pce_open())
    assert pce.socket.version() == "TLSv1.3"
    pce.send(b"".join(wire.initiate(n, f"p{n}", n) for n in range(1, 1001)))
    assert [report.srp_id for report in pce.drain()] == list(range(1, 1001))
    assert len(agent.show("policy")) == 1000
    pce.close()


@pytest.mark.parametrize("first, answer, cause", [
    (wire.pce_open(), (1, 1), "clear text"),
    (wire.message(wire.KEEPALIVE), (25, 2), "did not begin with StartTLS"),
    (wire.message(wire.PCERR, wire.obj(13, bytes([0, 0, 25, 4]))), None, "refused TLS"),
])
def test_there_is_no_fall_back_to_clear_text(lab, pki, first, answer, cause):
    listener = lab.pce()
    agent = lab.agent(config=f"pces: {{address: '{listener.address}', {tls(pki, 'good')}}}")
    pce = listener.connection()
    assert pce.receive().kind == wire.STARTTLS
    reply = pce.ask(first)
    assert (reply and reply.error) == answer
    assert cause in agent.last_error()
    assert listener.connection().receive().kind == wire.STARTTLS


def test_a_key_that_does_not_fit_is_a_bad_file(lab, pki):
    settings = tls(pki, "good").replace("good.key", "stranger.key")
    config = lab.write("headend.yaml", f"pces: {{address: 127.0.0.1, {settings}}}")
    assert "stranger.key: cannot be used as the TLS key" in headend("check", config,
                                                                    status=2).stderr


@pytest.mark.parametrize("ours", ["s3cret-key\r\n", "\ns3cret-key\n  \n", "wr0ng-key\n"])
def test_md5(lab, ours):
    lab.write("theirs.txt", "s3cret-key\n")
    lab.write("ours.txt", ours)
    agent = start(lab, "md5-key-file: theirs.txt", "md5-key-file: ours.txt")
    error = eventually(lambda: agent.show("policy") or agent.show("session")[0]["last_error"])
    if "system refuses" in error:
        pytest.skip("this kernel has no TCP MD5")
    if "s3cret" in ours:
        assert agent.show("policy")[0]["state"] == "up"
    else:
        assert "timed out" in error and "MD5" in error
    shown = agent.cli("show", "session", "--json", "--messages").stdout + agent.log()
    assert ours.strip() not in shown


@pytest.mark.parametrize("text, status, words", [
    ("# the key\ns3cret\n", 2, "must hold only the key, but has 2 lines"),
    ("s3cret \n", 0, "white space at the start or end")])
def test_an_md5_key_file_with_more_than_the_key_is_named(lab, text, status, words):
    lab.write("key.txt", text)
    config = lab.write("headend.yaml", "pces: {address: 127.0.0.1, md5-key-file: key.txt}")
    assert words in headend("check", config, status=status).stderr
