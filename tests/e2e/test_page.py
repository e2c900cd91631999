"""The page: who may have it, and what a user can do on it."""

import http.client
import json
import re
import subprocess
import urllib.parse

import pytest
from selenium.webdriver.common.keys import Keys

import wire
from browser import Browser
from lab import BINARY, SIDS, eventually, headend
from memory import is_sanitized

GOLD = """
policies:
  - color: 100
    endpoint: pe4
    name: gold
    verify: always
    candidate-paths:
      - {name: fast, preference: 200, segments: [16002, 24024]}
      - {name: spare, preference: 50, segments: [16003, 16004]}
  - {color: 200, endpoint: pe4, name: blind, candidate-paths: {segments: [16002, 24024]}}
"""


@pytest.fixture
def browser():
    if is_sanitized():
        pytest.skip("the browser is slow, and has run against the other build")
    opened = Browser()
    yield opened
    opened.driver.quit()


def link_of(agent):
    return agent.cli("show", "web").stdout.strip()


def request(link, path, method="GET", **headers):
    connection = http.client.HTTPConnection(urllib.parse.urlsplit(link).netloc, timeout=30)
    connection.request(method, path, headers=headers)
    response = connection.getresponse()
    return response.status, response.read().decode()


def test_nothing_is_read_or_changed_without_the_token_or_from_another_site(lab):
    agent = lab.agent("--sid-table", SIDS, "--name", "pe1", "--web", 0, config=GOLD)
    link = link_of(agent)
    assert re.fullmatch(r"http://127\.0\.0\.1:\d+/[0-9a-f]{32}/", link)
    eventually(lambda: link in agent.log())
    root = urllib.parse.urlsplit(link).path
    for path in ("/", "/main.js", "/v1/policies", "/metrics", "/" + "0" * 32 + "/v1/policies",
                 root[:-2] + "/", "/v1/policies?" + root):
        assert request(link, path)[0] == 403, path
    assert request(link, "/v1/fail?node=p2", "POST")[0] == 403
    for header in ({"Host": "evil.example"}, {"Host": "198.51.100.7"}, {"Origin": "null"},
                   {"Origin": "http://evil.example"}, {"Origin": "http://127.0.0.1:1"}):
        assert request(link, root + "v1/fail?node=p2", "POST", **header)[0] == 403, header
    assert {sid["state"] for sid in agent.show("sid")} == {"usable"}
    assert request(link, root + "v1/reload", "POST")[0] == 404
    assert request(link, root[:-1])[0] == 308

    def get(route):
        return json.loads(request(link, f"{root}v1/{route}", Host="localhost:8000")[1])

    found = get("policies?search=BLIND+pe4&limit=1")["policies"]
    assert [policy["name"] for policy in found] == ["blind"]
    assert [node["name"] for node in get("map")["nodes"] if node["headend"]] == ["pe1"]
    crossings = get("branches?name=gold")["lists"][0]["crossings"]
    assert [crossing["to"] for crossing in crossings] == ["p2", "pe4"]


def test_a_reload_gives_and_takes_the_page(lab):
    config = lab.write("file.yaml", "verify: always")
    agent = lab.agent("-c", config)
    assert "no page is served" in agent.cli("show", "web", status=1).stderr
    config.write_text("web: 0")
    agent.cli("reload")
    link = link_of(agent)
    assert "<title>Headend" in request(link, urllib.parse.urlsplit(link).path)[1]
    config.write_text("verify: always")
    agent.cli("reload")
    with pytest.raises(ConnectionRefusedError):
        request(link, "/")


def test_choose_fail_and_see_the_path_move(lab, browser):
    agent = lab.agent("--sid-table", SIDS, "--name", "pe1", "--web", 0, config=GOLD)
    page = browser.open(link_of(agent))
    assert page.names(".node") == {"pe1", "p2", "p3", "pe4"}
    page.click(".row", "gold")
    eventually(lambda: page.names(".branch") == {"pe1 p2", "p2 pe4"})
    assert "Audit: pass" in page.text(".path.active")

    page.click('.link[data-name^="p2 to pe4"]')
    eventually(lambda: page.names(".branch") == {"pe1 p3", "p3 pe4"})
    # The map and the branches are separate requests, and a failure can come between them.
    eventually(lambda: len(page.names(".link.failed")) == 1)
    eventually(lambda: "24024" in page.text(".path.invalid li.bad"))

    page.click(".row", "blind")
    eventually(lambda: page.text(".node.lost text") == "p2: loses 24024")
    assert "24024" in page.text(".path.active li.bad") and "Audit: fail" in page.text("#detail")

    page.click('.node[data-name="p3"] circle')
    eventually(lambda: page.names(".node.failed") == {"p3"} and "1 down" in page.text("#totals"))
    page.click("nav button", "Events")
    eventually(lambda: "failed node p3" in page.text("#list"))
    page.click("#restore-all")
    eventually(lambda: not page.names(".failed"))

    resources = page.driver.execute_script(
        "return performance.getEntriesByType('resource').map(one => one.name)")
    assert [name for name in resources if not name.startswith(link_of(agent))] == []
    assert page.driver.get_log("browser") == []
    agent.stop()
    eventually(lambda: page.find("#gone").is_displayed())


def test_by_keyboard_and_in_the_dark(lab, browser):
    agent = lab.agent("--sid-table", SIDS, "--name", "pe1", "--web", 0, config=GOLD)
    page = browser.open(link_of(agent))
    page.press("/", "GOLD pe4")
    eventually(lambda: len(page.values(".row", "1")) == 1)
    page.press(Keys.TAB, Keys.ENTER)
    eventually(lambda: page.names(".branch") == {"pe1 p2", "p2 pe4"})
    page.find("#find-node").send_keys("p2", Keys.ENTER)
    page.press(Keys.TAB, Keys.ENTER)
    eventually(lambda: page.names(".branch") == {"pe1 p3", "p3 pe4"})
    eventually(lambda: page.values(":focus", "one.innerText") == ["Restore p2"])

    light = page.find("body").value_of_css_property("background-color")
    page.driver.execute_cdp_cmd("Emulation.setEmulatedMedia", {
        "features": [{"name": "prefers-color-scheme", "value": "dark"}]})
    eventually(lambda: page.find("body").value_of_css_property("background-color") != light)


def test_names_full_of_markup_stay_text(lab, browser):
    markup = "<img/src=x/onerror=document.title=1>"
    table = lab.write("sids.yaml", re.sub(r"\bp2\b", f'"{markup}"', SIDS.read_text()))
    listener = lab.pce()
    agent = lab.agent("--sid-table", table, "--name", "pe1", "--pce", listener.address, "--web", 0)
    page = browser.open(link_of(agent))
    listener.accept().ask(wire.initiate(1, "</p><script>x</script>" + markup, 7, [16002, 16004]))
    page.click(".row", "<script>")
    eventually(lambda: f"pe1 {markup}" in page.names(".branch"))
    assert markup in page.text("#detail h3") and markup in page.text("#detail li")
    for tab in ("Sessions", "Findings", "Events"):
        page.click("nav button", tab)
    eventually(lambda: markup in page.text("#list") and "path added" in page.text("#list"))
    assert page.values("body img, body script", "1") == [] and page.driver.title == "Headend"


def test_the_demo_keeps_a_fleet_and_a_pce_that_follows_the_clicks(lab, browser):
    demo = subprocess.Popen([BINARY, "demo", "--web", "0"], stdout=subprocess.PIPE, text=True)
    lab.processes.append(demo)
    page = browser.open(next(line.strip() for line in demo.stdout if "http://" in line))
    eventually(lambda: "8 of 8 sessions up" in page.text("#totals"))
    eventually(lambda: "0 dropping, 0 down" in page.text("#totals"))
    page.click('.node[data-name="pe2"] circle')
    eventually(lambda: page.values(".row :nth-child(2)", "one.textContent[2]") == ["2"] * 3)
    page.click(".row", "not-red")
    eventually(lambda: "p6 pe8" in page.names(".branch"))
    page.click('.link[data-name^="p6 to pe8"]')
    eventually(lambda: page.names(".branch") and "p6 pe8" not in page.names(".branch"))
    eventually(lambda: "Audit: pass" in page.text(".path.active"))
    demo.terminate()
    assert demo.wait(30) == 0


def test_a_thousand_nodes_and_a_hundred_thousand_policies(lab, browser):
    table = lab.write("sids.yaml", headend("generate", "network", "--nodes", 1000).stdout)
    first, last = (re.findall(r'name: "(\w+)', table.read_text())[i] for i in (0, -1))
    agent = lab.agent("--sid-table", table, "--name", first, "--web", 0, config=f"""
        policies: {{color: 1-100000, endpoint: {last}, name: many,
                   candidate-paths: {{segments: [17000]}}}}""")
    page = browser.open(link_of(agent))
    eventually(lambda: "first 200" in page.text("#list"))
    assert len(page.names(".node")) == 1000
    page.press("/", "99999")
    page.click(".row", "99999")
    eventually(lambda: last in page.names(".node.lit"))
