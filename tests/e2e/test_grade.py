"""`headend grade`, on real sockets."""

import datetime
import html.parser
import json
import re
import signal
import socket
import threading
import time
import xml.etree.ElementTree

import pytest

import ladder
import wire
from lab import ROOT, free_port, headend
from memory import is_sanitized


def announced_pce(lab, *words):
    """The computing lab PCE, and the options that grade it."""
    bgp = f"127.0.0.1:{free_port()}"
    process, port = lab.lab_pce("--compute", "--quiet", "--learn-on", bgp, *words)
    return process, ["--pce", f"127.0.0.1:{port}", "--announce", bgp]


def grade(*words, status=0):
    return json.loads(headend("grade", "--json", *words, status=status, timeout=300).stdout)


def verdicts_of(report):
    return {case["id"]: case["verdict"] for case in report["cases"]}


def not_passed(report):
    return [(case["id"], case["text"]) for case in report["cases"] if case["verdict"] != "pass"]


def test_the_lab_pce_passes_every_case(lab):
    """The script that makes it initiate a path is the manual's."""
    page = (ROOT / "docs" / "grade.md").read_text()
    lab.write("initiate.sh", re.search(r"```sh\n(# initiate.sh\n.*?)```", page, re.DOTALL)[1])
    process, options = announced_pce(lab, "--paths", lab.write("paths.yaml", ""))
    report = grade(*options, "--negative", "--pce-asn", 65000,
                   "--timeout", 10 if is_sanitized() else 5, "--initiate",
                   f"cd {lab.folder} && PCE_PID={process.pid} sh initiate.sh")
    assert not_passed(report) == []
    listed = json.loads(headend("grade", "--list", "--json").stdout)["cases"]
    assert list(verdicts_of(report)) == [case["id"] for case in listed]
    assert len({case["id"] for case in listed}) == len(listed) >= 60
    assert f"{len(listed)} cases" in page
    assert (lab.folder / "paths.yaml").read_text() == ""


def test_cases_are_chosen_by_whole_sections():
    def listed(*prefixes):
        lines = headend("grade", "--list", *prefixes).stdout.splitlines()
        return [line.split()[0] for line in lines]

    assert {name.split("/")[1] for name in listed("RFC5440/7.1")} == {"7.1"}
    assert {name.split("/")[1] for name in listed("rfc9862/5.2")} == {"5.2.1", "5.2.2", "5.2.3"}
    assert listed("rfc5440/6.8/clo", "rfc5440/6.8") == ["rfc5440/6.8/close"]


@pytest.mark.parametrize("words, cause", [
    ([], "give a PCE"),
    (["--announce", "127.0.0.1:1"], "give the PCE"),
    (["--pce", "127.0.0.1:1", "rfc1"], 'no case begins with "rfc1"'),
    (["--pce", "127.0.0.1:1", "rfc5440/6.9"], "needs --negative"),
    (["--pce", "127.0.0.1:1", "rfc8281/5.3"], "needs --initiate or --prompt"),
    (["--pce", "127.0.0.1:1", "--name", "pe99"], "pe99"),
    (["--pce", "127.0.0.1:1", "--html", "/nonexistent/report.html"], "cannot write")])
def test_bad_usage_is_refused_before_anything_is_sent(words, cause):
    assert cause in headend("grade", *words, status=2).stderr


def test_a_pce_that_is_not_there_ends_the_run_with_the_cause(lab):
    done = headend("grade", "--pce", f"127.0.0.1:{free_port()}", "--wait", 0.2, "rfc5440/6.8",
                   "--junit", lab.folder / "junit.xml", status=1)
    assert "refused" in done.stderr
    assert xml.etree.ElementTree.parse(lab.folder / "junit.xml").getroot().get("errors") == "1"


def test_a_pce_without_bgp_ls_takes_the_printed_network_or_we_take_its_own(lab):
    printed = lab.write("printed.yaml", headend("grade", "--print-network").stdout)
    _, address = lab.computing_pce(printed)
    assert not_passed(grade("--pce", address, "rfc5440/7.8")) == []

    own = lab.write("own.yaml", ladder.table())
    _, address = lab.computing_pce(own)
    assert set(verdicts_of(grade("--pce", address, "rfc5440/7.8", status=1)).values()) == {
        "inconclusive"}
    report = grade("--pce", address, "--sid-table", own, "--name", "pe4", "rfc5440/7.1",
                   "rfc5440/7.11", "rfc5521")
    assert not_passed(report) == [
        ("rfc5440/7.11/include-all", "the network has nothing that would show it")]


class Page(html.parser.HTMLParser):
    def __init__(self, text):
        super().__init__()
        self.tags, self.links, self.text = set(), [], ""
        self.feed(text)

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        self.links += [value for name, value in attributes if name in ("href", "src")]

    def handle_data(self, data):
        self.text += data


def test_a_failure_comes_with_its_evidence(lab):
    _, options = announced_pce(lab, "--fault", "bound")
    files = {form: lab.folder / f"report.{form}" for form in ("junit", "html", "pcap")}
    done = headend("grade", *options, "rfc5440/7.8/bound", "rfc5440/7.8/te",
                   *(f"--{form}={file}" for form, file in files.items()), status=1)
    assert re.search(r"1/2  pass +rfc5440/7.8/te-metric\n2/2  fail +rfc5440/7.8/bound: from pe1",
                     done.stdout)
    suite = xml.etree.ElementTree.parse(files["junit"]).getroot()
    assert [len(case.findall("failure")) for case in suite] == [0, 1]
    page = Page(files["html"].read_text())
    for part in ("1 of 2", "RFC 5440 section 7.8: MUST", "No branch exceeds a bound",
                 "over the bound of", "PCRep request=1", "METRIC object, class 6"):
        assert part in page.text
    assert all(link.startswith("#") for link in page.links)
    decoded = json.loads(headend("decode", "--json", files["pcap"]).stdout)["messages"]
    assert {"PCReq", "PCRep", "UPDATE"} <= {message["type"] for message in decoded}


def serve_renaming_pce(listener, name):
    """It answers a delegation with an update that renames the path, and closes on a PCReq."""
    try:
        for _ in range(100):
            link = listener.connection()
            link.send(wire.pce_open() + wire.message(wire.KEEPALIVE))
            while (message := link.receive()) and message.kind not in (wire.CLOSE, wire.PCREQ):
                if message.delegated and message.srp_id == 0 and not message.removed:
                    link.send(wire.message(wire.PCUPD, wire.request(
                        1, message.plsp_id << 12 | 9, wire.tlv(17, name), [16002], False)))
            link.close()
    except OSError:
        pass  # the test is over


def test_a_pces_text_stays_text(lab):
    listener = lab.pce()
    threading.Thread(target=serve_renaming_pce, daemon=True,
                     args=(listener, b'<script>alert(1)</script>"&\x1b[2J\xff')).start()
    done = headend("grade", "--pce", listener.address, "rfc8231/7.3.2/name-is-constant",
                   "--html", lab.folder / "r.html", "--junit", lab.folder / "r.xml", status=1)
    listener.listener.shutdown(socket.SHUT_RDWR)
    shown = r'<script>alert(1)</script>"&\x1b[2J\xff'
    page = Page((lab.folder / "r.html").read_text())
    assert shown in done.stdout and shown in page.text and "script" not in page.tags
    assert shown in xml.etree.ElementTree.parse(lab.folder / "r.xml").find("*/failure").text


def test_the_command_gets_its_values_in_its_environment(lab):
    table = lab.write("own.yaml", ladder.table().replace('"pe1"', '"$(touch>planted)"'))
    _, address = lab.computing_pce(table)
    [case] = grade("--pce", address, "--sid-table", table, "rfc8281/5.3",
                   "--initiate", f'cd {lab.folder}; echo "$HEADEND_ACTION $HEADEND_NODE'
                                 ' $HEADEND_ENDPOINT $HEADEND_SEGMENTS"; exit 3', status=1)["cases"]
    assert case["verdict"] == "inconclusive"
    assert "status 3: create $(touch>planted) 192.0.2.4 16004" in case["text"]
    assert not (lab.folder / "planted").exists()


def test_a_prompt_asks_the_user_to_make_the_pce_initiate(lab):
    paths = lab.write("paths.yaml", "")
    pce, options = announced_pce(lab, "--paths", paths)
    grading = lab.spawn("grade", *options, "--prompt", "rfc8281/5.3")
    asked = "".join(grading.stderr.readline() for _ in range(3))
    name, endpoint, color = re.search(r"create the path (\S+) .*endpoint (\S+), color (\d+)", asked,
                                      re.DOTALL).groups()
    paths.write_text(f"{{headend: pe1, name: {name}, color: {color}, endpoint: {endpoint},"
                     " segments: 16002}")
    pce.send_signal(signal.SIGHUP)
    assert f"delete the path {name}" in grading.stderr.readline() + grading.stderr.readline()
    paths.write_text("")
    pce.send_signal(signal.SIGHUP)
    assert grading.wait(30) == 0


def test_an_interrupted_grade_still_writes_its_report(lab):
    _, options = announced_pce(lab)
    grading = lab.spawn("grade", *options, "--html", lab.folder / "r.html", "rfc5440/6")
    next(line for line in grading.stdout if " pass " in line)
    time.sleep(0.1)
    grading.send_signal(signal.SIGINT)
    assert grading.wait(30) == 1
    assert "it was interrupted" in (lab.folder / "r.html").read_text()


def test_the_lab_pce_keeps_the_paths_of_its_file_on_a_headend(lab):
    entry = "- {{headend: pe1, name: {}, color: {}, endpoint: 192.0.2.4, segments: {}}}\n".format
    paths = lab.write("paths.yaml", entry("a", 1, ladder.BY_P2) + entry("b", 2, ladder.BY_P2))
    pce, address = lab.computing_pce(lab.write("pce.yaml", ladder.table()), "--paths", paths)
    agent = ladder.start(lab, address, "verify: always")
    agent.cli("wait", "policy", "--color", 2, "--state", "up")
    agent.cli("fail", "session", "127.0.0.1")
    agent.cli("restore", "all")
    agent.cli("wait", "session")
    paths.write_text(entry("b", 3, ladder.BY_P3))
    pce.send_signal(signal.SIGHUP)
    agent.cli("wait", "policy", "--color", 3, "--state", "up")
    assert [one["installed"] for one in agent.show("policy")] == [[ladder.BY_P3]]
    agent.cli("show", "findings", "--check")


def test_the_lab_pces_file_may_name_a_headend_in_both_ways(lab):
    paths = lab.write("paths.yaml", "".join(
        f"- {{headend: {name}, name: p{color}, color: {color}, endpoint: 192.0.2.4,"
        f" segments: {ladder.BY_P2}}}\n" for color, name in ((1, "pe1"), (2, "127.0.0.1"))))
    _, address = lab.computing_pce(lab.write("pce.yaml", ladder.table()), "--paths", paths)
    agent = ladder.start(lab, address, "verify: always")
    for color in (1, 2):
        agent.cli("wait", "policy", "--color", color, "--state", "up")


def test_each_report_says_when_it_was_made_and_by_which_version(lab):
    _, options = announced_pce(lab)
    before = int(time.time())
    report = grade(*options, "--html", lab.folder / "r.html", "--junit", lab.folder / "r.xml",
                   "rfc5440/7.8/igp-metric")
    started = datetime.datetime.strptime(report["started"], "%Y-%m-%dT%H:%M:%S%z")
    assert before - 1 <= started.timestamp() <= time.time()
    assert headend("--version").stdout.split() == ["headend", report["version"]]
    assert f"{report['started']}, by Headend {report['version']}" in (
        lab.folder / "r.html").read_text()
    suite = xml.etree.ElementTree.parse(lab.folder / "r.xml").getroot()
    assert suite.get("timestamp") == report["started"]
