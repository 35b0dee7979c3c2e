"""The inspector, in a process of its own, through HTTP and through Chromium."""

import http.client
import json
import os
import re
import shutil
import signal
import subprocess
import sys
from pathlib import Path
from urllib.parse import urlsplit

import pytest
from playwright.sync_api import expect, sync_playwright

CONSULTATION = Path(__file__).parents[2] / "samples" / "consultation.clp"
INSPECT = ["-m", "clipsc", "inspect", str(CONSULTATION), "--no-open"]


class Inspector:
    def __init__(self, arguments, stdin):
        pipes = dict.fromkeys(["stdin", "stdout", "stderr"], subprocess.PIPE)
        self.process = subprocess.Popen([sys.executable, *arguments], text=True, **pipes)
        self.process.stdin.write(stdin)
        self.process.stdin.flush()
        line = self.process.stderr.readline()
        assert "http" in line, line
        self.address = re.search(r"http\S+", line)[0]
        self.url = urlsplit(self.address)
        self.origin = f"http://{self.url.netloc}"

    def request(self, method, path, body=None, **headers):
        connection = http.client.HTTPConnection(self.url.netloc, timeout=30)
        connection.request(method, path, body, headers)
        with connection.getresponse() as response:
            return response.status, response.read()

    def get(self, path):
        return json.loads(self.request("GET", self.url.path + path)[1])

    def post(self, action, text=""):
        return self.request("POST", self.url.path + action, text.encode(), Origin=self.origin)[0]

    def output(self, status="idle", containing=""):
        """All the output, once the status is reached."""
        version = -1
        for _ in range(100):
            news = self.get(f"news?version={version}")
            text, version = "".join(piece[2] for piece in news["output"]), news["version"]
            if news["status"] == status and containing in text:
                return text
        raise AssertionError(news)

    def do(self, action, text=""):
        self.output()
        assert self.post(action, text) == 200
        return self.output()


@pytest.fixture
def start():
    started = []

    def start(arguments=INSPECT, stdin=""):
        started.append(Inspector(arguments, stdin))
        return started[-1]

    yield start
    for inspector in started:
        inspector.process.kill()
        inspector.process.wait()


@pytest.fixture
def page():
    browser = shutil.which("chromium") or shutil.which("chromium-browser")
    if browser is None:
        give_up = pytest.fail if os.environ.get("CLIPSC_REQUIRE_BROWSER") else pytest.skip
        give_up("the inspector's page needs a browser: apt-get install chromium")
    with sync_playwright() as playwright:
        chromium = playwright.chromium.launch(executable_path=browser)
        expect.set_options(timeout=20_000)
        yield chromium.new_page(viewport={"width": 1280, "height": 800})
        chromium.close()


def test_a_consultation_in_the_browser(start, page):
    inspector, faults = start(), []
    page.on("pageerror", lambda fault: faults.append(fault))
    page.goto(inspector.address)
    output, rows, detail, status = map(page.locator, ["#output", "#rows", "#detail", "#status"])

    def enter(text):
        page.locator("#entry").fill(text)
        page.keyboard.press("Enter")

    def screenshots(name):
        if folder := os.environ.get("CLIPSC_SCREENSHOTS"):
            for scheme in ("dark", "light"):
                page.emulate_media(color_scheme=scheme)
                page.screenshot(path=f"{folder}/{name}-{scheme}.png")

    expect(status).to_have_text("Ready")
    expect(page.locator("#agenda")).to_contain_text("ask-what-is-needed")
    page.keyboard.press("r")
    for question, answer in [("leaves", "yellow"), ("soil", "wet"), ("days", "6"), ("hole", "no")]:
        expect(output).to_contain_text(question)
        expect(status).to_have_text("Waiting for your answer")
        enter(answer)
    expect(output).to_contain_text("Diagnosis: waterlogged roots.")
    expect(status).to_have_text("Ready")

    page.get_by_role("button", name="Undo").click()
    expect(rows.locator(".gone", has_text="waterlogged")).to_be_visible()
    expect(page.locator("#agenda")).to_contain_text("ask-what-is-needed")
    expect(status).to_have_text("Ready")
    page.keyboard.press("y")
    rows.locator(".new", has_text="waterlogged").click()
    expect(detail.locator("li li li").first).to_contain_text("(need drains)")
    expect(detail).to_contain_text("deffacts")
    screenshots("why")

    page.keyboard.press("3")
    rows.get_by_text("hungry").click()
    expect(detail.locator("td:last-child")).to_have_text(["1", "0"])
    expect(detail.locator(".failing")).to_contain_text("(answer soil moist)")
    expect(detail.locator(".verdict")).to_contain_text("wet")
    screenshots("why-not")
    rows.get_by_text("overwatered").click()
    expect(detail.locator("th", has_text=re.compile("^or$"))).to_be_visible()
    page.get_by_role("button", name="Remove").click()
    expect(rows).not_to_contain_text("overwatered")

    expect(status).to_have_text("Ready")
    page.keyboard.press("1")
    enter('(assert (note "<b>bold</b>"))')
    rows.get_by_text("<b>bold</b>").click()
    expect(detail).to_contain_text("<b>bold</b>")
    assert page.locator("b").count() == 0
    page.get_by_role("button", name="Retract").click()
    expect(rows.locator(".gone")).to_contain_text("bold")

    page.get_by_role("button", name="Close").click()
    expect(status).to_have_text("Closed")
    assert inspector.process.wait(10) == 0
    assert not faults


def test_only_its_own_page_is_answered(start):
    inspector = start()
    path, own = inspector.url.path, inspector.origin
    assert inspector.url.hostname == "127.0.0.1"
    assert inspector.request("GET", path)[0] == 200
    for wrong in ["/", "/news", "/wrong/", "/%C3%A9/", path[:-2] + "/"]:
        assert inspector.request("GET", wrong)[0] == 403
    assert inspector.request("GET", path, Host="other.test")[0] == 403
    assert inspector.request("GET", path + "list/facts?page=x")[0] == 400
    for headers in [{}, {"Origin": "null"}, {"Origin": own + "0"}, {"Origin": own, "Host": "x"}]:
        assert inspector.request("POST", path + "command", "(assert (in))", **headers)[0] == 403
    assert "(assert (in))" not in inspector.output()


def test_halt_ends_a_run_a_loop_and_a_read(start):
    inspector = start()
    inspector.do("command", "(clear)\n(defrule on ?f <- (n ?n) => (retract ?f) (assert (n ?n)))")
    for number, (endless, status) in enumerate(
        [
            ("(assert (n 1)) (run)", "running"),
            ("(while TRUE do (+ 1 1))", "running"),
            ("(read)", "reading"),
        ]
    ):
        inspector.post("command", f"(progn (println started (+ {number} 0)) {endless})")
        inspector.output(status, f"started{number}")
        assert "list" in inspector.get("list/facts")
        assert inspector.post("undo") == 409
        inspector.post("halt")
        assert inspector.output().count("Halted.") == number + 1
    assert inspector.get("list/facts")["counts"]["facts"] == 1
    inspector.post("command", "(read)")
    inspector.output("reading")
    inspector.process.send_signal(signal.SIGINT)
    assert inspector.output().count("Halted.") == 4
    assert "error[" in inspector.do("command", "(+ 1")
    inspector.process.send_signal(signal.SIGINT)
    assert inspector.process.wait(10) == 0


def test_lists_are_filtered_and_paged(start):
    inspector = start()
    inspector.do("command", "(clear)\n(loop-for-count (?n 250) (assert (n ?n)))")
    last = inspector.get("list/facts?page=7")["list"]
    assert (last["page"], last["pages"], len(last["rows"])) == (2, 3, 50)
    assert inspector.get("list/facts?filter=N+249")["list"]["found"] == 1
    inspector.do("command", "(defclass A (is-a USER) (slot x))\n(make-instance a of A)")
    inspector.do("command", "(send [a] put-x 2)")
    rows = inspector.get("list/instances")["list"]["rows"]
    assert rows == [{"label": "[a]", "text": "A (x 2)", "mark": "changed"}]


HOST = """import clipsc
env = clipsc.Environment()
env.assert_string("(before)")
clipsc.inspect(env, open_browser=False)
env.eval("(facts)")"""
COMMANDS = "(set-history 9)\n(assert (before))\n(inspect)\n(facts)\n"


@pytest.mark.parametrize(
    ("arguments", "stdin"),
    [(["-c", HOST], ""), (["-m", "clipsc", "shell"], COMMANDS)],
    ids=["python", "shell"],
)
def test_the_environment_comes_back_with_the_changes(start, arguments, stdin):
    inspector = start(arguments, stdin)
    inspector.do("command", "(assert (kept))\n(assert (undone))")
    inspector.do("undo")
    assert "INSPECT2" in inspector.do("command", "(inspect)")
    inspector.post("close")
    output, errors = inspector.process.communicate(timeout=10)
    assert (re.findall(r"f-\d +\((\w+)\)", output), errors) == (["before", "kept"], "")


def test_the_call_that_opens_it_lends_it_neither_its_errors_nor_its_deadline(start):
    host = """import clipsc
env = clipsc.Environment(strict=True)
env._engine.timeout = 0
env.call("inspect")"""
    inspector = start(["-c", host])
    assert "PRNTUTIL7" in inspector.do("command", "(loop-for-count 2 (div 1 0))")
    inspector.post("close")
    assert inspector.process.communicate(timeout=10) == ("", "")


def test_a_port_that_cannot_be_had(start, clipsc):
    result = clipsc(*INSPECT[2:], "--port", start().url.port)
    assert result.returncode == 1
    assert "error[INSPECT3]" in result.stderr
