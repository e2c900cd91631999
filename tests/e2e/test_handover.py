"""What a newcomer gets: the examples, the manual, and the installed files."""

import os
import pathlib
import re
import shlex
import subprocess
import xml.etree.ElementTree

import pytest
import yaml

from lab import BINARY, ROOT, free_port, headend

EXAMPLES = ROOT / "examples"
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


@pytest.mark.parametrize("file", sorted(EXAMPLES.rglob("*.yaml")),
                         ids=lambda file: str(file.relative_to(EXAMPLES)))
def test_every_example_passes_check(file):
    assert headend("check", file).stdout.startswith("ok")


def test_the_example_policies_come_up(lab):
    agent = lab.agent("-c", EXAMPLES / "policies.yaml", "--pce", lab.pce().address)
    assert {p["name"]: p["installed"] for p in agent.show("policy")} == {
        "gold": [[16002, 24024], [16003, 24034]], "over-gold": [[15001, 16003]],
        "silver": [["fcbb:bb00:3::"]]}


def test_the_containerlab_topology_agrees_with_its_files():
    topology = yaml.safe_load((EXAMPLES / "containerlab" / "headend.clab.yml").read_text())
    nodes = topology["topology"]["nodes"]
    addresses = {name: re.findall(r"add (\S+)/", " ".join(node["exec"]))
                 for name, node in nodes.items()}
    for name, node in nodes.items():
        content = yaml.safe_load((ROOT / node["cmd"].split()[-1].lstrip("/")).read_text())
        for pce in content.get("pces", []):
            assert pce["address"] in addresses["pce"] and pce["source-address"] in addresses[name]
        for peer in content.get("bgp-ls", {}).get("peers", []):
            assert peer["address"] in addresses[peer["name"]]
            assert "listen" in peer or peer["source-address"] in addresses[name]


def test_the_namespace_lab_fails_over():
    probe = "ip netns add headend-probe-$$ && ip netns delete headend-probe-$$"
    if subprocess.run(["sh", "-c", probe], capture_output=True).returncode != 0:
        pytest.skip("network namespaces need root and iproute2")
    output = subprocess.run([EXAMPLES / "netns" / "lab.sh", BINARY], capture_output=True, text=True,
                            timeout=120, check=True).stdout
    before, _, after, failed = output.strip().split("\n\n")
    assert before.count("16002 16004") == before.count("delegated to primary") == 2
    assert after.count("16003 16004") == after.count("delegated to standby") == 2
    assert failed.count("192.0.2.4: down") == failed.count("label 16003") == 2


def prepare_to_follow(lab, page_name):
    """Saves the page's files. Returns its text with free ports, and a reader's environment."""
    page = (ROOT / "docs" / page_name).read_text()
    for port in (4189, 1790):
        page = page.replace(f":{port}", f":{free_port()}")
    for text, name in re.findall(r"```yaml\n(# (\S+)\n.*?)```", page, re.DOTALL):
        lab.write(name, text)
    (lab.folder / "headend").symlink_to(pathlib.Path(BINARY).resolve())
    return page, {**os.environ, "HEADEND_SOCKET": str(lab.folder / "s"), "HEADEND_COLUMNS": "100",
                  "PATH": f"{lab.folder}:{os.environ['PATH']}"}


def test_the_recipe_for_a_pces_ci_job(lab):
    page, environment = prepare_to_follow(lab, "audit.md")
    recipe = re.search(r"```sh\n(.*?)```", page, re.DOTALL)[1]
    clean_up = "trap 'kill $(jobs -p) 2>/dev/null || true; wait' EXIT\n"
    done = subprocess.run(["bash", "-ec", clean_up + recipe], cwd=lab.folder, env=environment,
                          capture_output=True, text=True, timeout=150)
    assert done.returncode == 0, done.stdout + done.stderr
    assert "870 paths: 870 pass" in done.stdout and "The PCE took" in done.stderr
    suite = xml.etree.ElementTree.parse(lab.folder / "audit.xml").getroot()
    assert (len(suite), suite.get("failures")) == (870, "0")


def test_the_readme_shows_the_demos_real_output():
    shown = re.search(r"\$ scripts/demo.sh\n(.*?)```", PAGES[0].read_text(), re.DOTALL)[1]
    lines = iter(headend("demo").stdout.splitlines())
    assert [line for line in shown.splitlines() if line != "..." and line not in lines] == []


def anchors_of(page):
    return [re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-")
            for heading in re.findall(r"^#+ (.*)", page.read_text(), re.MULTILINE)]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for name, anchor in re.findall(r"\]\((?!http)([^)# ]*)#?([^) ]*)\)", page.read_text()):
        target = page.parent / name if name else page
        assert target.exists() and (not anchor or anchor in anchors_of(target)), (name, anchor)


def test_the_manual_names_every_key_and_route(lab):
    manual = "".join(page.read_text() for page in PAGES)
    bad = lab.write("bad.yaml", """{zzz: 0, headend: {zzz: 0}, pces: {zzz: 0}, timers: {zzz: 0},
        limits: {zzz: 0}, capabilities: {zzz: 0}, codepoints: {zzz: 0}, routes: {zzz: 0},
        fleet: {zzz: 0}, bgp-ls: {zzz: 0, limits: {zzz: 0}, peers: {zzz: 0}},
        policies: {zzz: 0, candidate-paths: {zzz: 0, dynamic: {zzz: 0}}}}""")
    offered = re.findall(r"expected (.*)", headend("check", bad, status=2).stderr)
    agent = lab.agent(config="verify: always")
    offered += re.findall(r'try (.*)"', subprocess.check_output(
        ["curl", "-s", "--unix-socket", agent.socket, "http://localhost/"], text=True, timeout=30))
    names = {name for line in offered for name in re.split(", | or ", line)}
    assert len(names) > 100
    assert [name for name in names if not re.search(rf"`(\w+ )?{name}[`:?]", manual)] == []


def test_the_install_has_every_part(tmp_path):
    subprocess.run(["cmake", "--install", pathlib.Path(BINARY).parent, "--prefix", "/usr"],
                   env={**os.environ, "DESTDIR": str(tmp_path)}, check=True, capture_output=True)
    usr = tmp_path / "usr"
    assert os.access(usr / "bin/headend", os.X_OK)
    assert (usr / "share/doc/headend/examples/scenario.yaml").exists()
    assert "DynamicUser=yes" in (usr / "lib/systemd/system/headend.service").read_text()
    page = subprocess.check_output(["zcat", usr / "share/man/man1/headend.1.gz"], text=True)
    assert "headend show policy" in page and r"\-\-sid\-table" in page

    def complete(line):
        script = (f"source {usr}/share/bash-completion/completions/headend; COMP_WORDS=({line});"
                  f' COMP_CWORD={len(shlex.split(line)) - 1}; _headend; echo "${{COMPREPLY[@]}}"')
        return subprocess.check_output(["bash", "-c", script], text=True).split()

    assert complete("headend sh") == ["show"]
    assert complete("headend --socket x show s") == ["session", "sid"]
    assert complete("headend show policy --det") == ["--detail"]
    assert complete("headend run --dialect o") == ["opendaylight"]
