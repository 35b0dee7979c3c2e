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


@pytest.fixture(scope="module")
def chromium():
    browser = shutil.which("chromium") or shutil.which("chromium-browser")
    if browser is None:
        give_up = pytest.fail if os.environ.get("CLIPSC_REQUIRE_BROWSER") else pytest.skip
        give_up("the inspector's page needs a browser: apt-get install chromium")
    with sync_playwright() as playwright:
        chromium = playwright.chromium.launch(executable_path=browser)
        expect.set_options(timeout=20_000)
        yield chromium
        chromium.close()


@pytest.fixture
def page(chromium):
    page, faults = chromium.new_page(viewport={"width": 1280, "height": 800}), []
    page.on("pageerror", lambda fault: faults.append(fault))
    yield page
    page.close()
    assert not faults


def screenshots(page, name):
    if folder := os.environ.get("CLIPSC_SCREENSHOTS"):
        for scheme in ("dark", "light"):
            page.emulate_media(color_scheme=scheme)
            page.screenshot(path=f"{folder}/{name}-{scheme}.png")


def test_a_consultation_in_the_browser(start, page):
    inspector = start()
    page.goto(inspector.address)
    output, rows, detail, status = map(page.locator, ["#output", "#rows", "#detail", "#status"])

    def enter(text):
        page.locator("#entry").fill(text)
        page.keyboard.press("Enter")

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
    screenshots(page, "why")

    page.keyboard.press("3")
    rows.get_by_text("hungry").click()
    expect(detail.locator("td:last-child")).to_have_text(["1", "0"])
    expect(detail.locator(".failing")).to_contain_text("(answer soil moist)")
    expect(detail.locator(".verdict")).to_contain_text("wet")
    screenshots(page, "why-not")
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


ORDERS = """(defglobal ?*total* = 0)
(defclass TILL (is-a USER) (slot cash (default 0)) (slot owner (default ann)))
(defmessage-handler TILL take (?sum) (bind ?self:cash (+ ?self:cash ?sum)))
(definstances tills (till of TILL))
(deftemplate order (slot id) (slot state (default open)) (slot sum))
(defrule pay-for-an-order "in <i>cash</i>"
  ?order <- (order (id ?id) (state open) (sum ?sum))
  ?coupon <- (coupon ?id)
  =>
  (modify ?order (state paid)) ; and no longer open
  (retract ?coupon)
  (assert (receipt ?id "<b>thanks</b>"))
  (send [till] take ?sum)
  (make-instance (sym-cat bag ?id) of TILL)
  (bind ?*total* (+ ?*total* 1)))
"""


def test_the_timeline_and_what_it_leads_to(start, page, tmp_path):
    program, table, coupons = (tmp_path / name for name in ["shop.clp", "order.csv", "more.fct"])
    program.write_text(ORDERS)
    table.write_text("id,sum\n" + "".join(f"{number},5\n" for number in range(1, 251)))
    coupons.write_text("".join(f"(coupon {number})\n" for number in range(191, 251)))
    facts = ["--facts", f"order={table}", "--facts", str(coupons)]
    inspector = start([*INSPECT[:3], str(program), "--no-open", *facts])
    page.goto(inspector.address)
    rows, detail, entry, firings = map(
        page.locator, ["#rows", "#detail", "#entry", "#past .firing"]
    )

    def press(name, then_waiting):
        page.get_by_role("button", name=name, exact=True).last.click()
        expect(page.locator("#waiting")).to_have_text(str(then_waiting))
        expect(page.locator("#status")).to_have_text("Ready")

    expect(page.locator("#waiting")).to_have_text("60")
    press("Step", 59)
    expect(firings.locator("li")).to_have_text(
        [
            "matchedf-250 (order (id 250) (state open) (sum 5))",
            "matchedf-310 (coupon 250)",
            "changedf-250 orderstate open → paid",
            "retractedf-310 (coupon 250)",
            'assertedf-311 (receipt 250 "<b>thanks</b>")',
            "changed[till] TILLcash 0 → 5",
            "made[bag250] TILL (cash 0) (owner ann)",
            "changed?*total* 0 → 1",
        ]
    )
    page.locator("#filter").fill("coupon")
    firings.get_by_text("f-250").first.click()
    expect(page.locator("#place")).to_have_text("Page 3 of 4")
    expect(rows.locator("[aria-current=true]")).to_be_in_viewport()
    screenshots(page, "timeline")
    firings.get_by_text("f-310").first.click()
    expect(detail).to_contain_text("no fact f-310 now")
    expect(detail.locator(".retracted")).to_be_visible()
    firings.get_by_text("?*total*").click()
    expect(rows).to_contain_text("?*total* = 1")
    expect(detail.locator(".source")).to_contain_text("defglobal")
    firings.get_by_text("[till]").click()
    expect(detail.locator(".slots td")).to_have_text(["cash", "5", "owner", "ann"])
    detail.get_by_role("button", name="TILL", exact=True).click()
    expect(detail.locator(".source")).to_contain_text("TILL take (?sum)")
    screenshots(page, "class")

    press("Run", 0)
    expect(page.locator("#fired")).to_have_text("51 to 60 of 60")
    page.get_by_role("button", name="Earlier").click()
    expect(firings).to_have_count(50)
    press("Back to here", 11)
    firings.last.get_by_text("pay-for-an-order").click()
    expect(rows.locator(".mark")).to_have_text("fired 49 times")
    expect(detail.locator(".source .keyword")).to_have_text(["defrule", "<-", "<-", "=>"])
    expect(detail.locator(".source .comment")).to_have_text("; and no longer open")
    assert page.locator("b, i").count() == 0
    press("Undo", 0)
    expect(rows.locator(".mark")).to_have_text("fired 60 times")

    entry.fill("(ppdefrule pay")
    entry.press("Tab")
    expect(entry).to_have_value("(ppdefrule pay-for-an-order")
    entry.fill("(assert (order (s")
    entry.press("Tab")
    expect(page.get_by_role("option").locator("span")).to_have_text(["state", "sum"])
    screenshots(page, "completion")
    for key in ["u", "ArrowDown", "Enter"]:
        entry.press(key)
    expect(entry).to_have_value("(assert (order (sum")

    program.write_text(ORDERS.replace("(coupon ?id)", "(coupon ?id&:(> ?id 240))"))
    page.get_by_role("button", name="Reload").click()
    expect(detail.locator(".source")).to_contain_text("240")
    expect(page.locator("#status")).to_have_text("Ready")
    press("Reset", 10)
    expect(firings).to_have_count(0)

    page.set_viewport_size({"width": 375, "height": 667})
    page.evaluate("scrollTo(0, 0)")
    press("Step", 9)
    for part in ["#step", "#agenda .row", "#past .heading"]:
        expect(page.locator(part).first).to_be_in_viewport(ratio=1)
    assert page.evaluate("document.documentElement.scrollWidth") == 375
    heights = detail.locator(".source .word:not(:has(.comment))").evaluate_all(
        "all => all.map(one => one.offsetHeight)"
    )
    assert max(heights) < 30  # No word takes two lines.
    screenshots(page, "narrow")


def test_going_back_repeats_answers_and_chance_but_no_output(start, tmp_path):
    program = tmp_path / "dice.clp"
    program.write_text(f"""(deftemplate turn (slot n) (slot value))
        (deffacts start (turn (n 0)))
        (defrule roll ?turn <- (turn (n ?n&:(< ?n 4)))
          => (printout t "rolling" crlf)
             (if (= ?n 2) then (open "{tmp_path.as_posix()}/log" log "w") (close log))
             (modify ?turn (n (+ ?n 1)) (value (if (= ?n 0) then (read) else (random)))))""")
    inspector = start([*INSPECT[:3], str(program), "--no-open", "--dialect", "6.3"])
    inspector.output()
    inspector.post("command", "(progn (run 0) (reset) (run) (assert (done)))")
    inspector.output("reading")
    inspector.post("answer", "six")
    inspector.output(containing="<Fact-")
    firings = inspector.get("timeline")["firings"]
    assert [one["outside"] for one in firings] == [False, False, False, True]
    (change,) = firings[0]["effects"]
    assert (change["label"], change["text"]) == ("f-2", "turn, was f-1")
    assert change["slots"] == [["n", "0", "1"], ["value", "nil", "six"]]
    output = inspector.do("back", "3")
    assert (output.count("rolling"), output.count("Back to before firing 3")) == (4, 1)
    assert inspector.get("timeline")["firings"] == firings[:2]
    facts = inspector.get("list/facts")["list"]["rows"]
    assert [row["text"] for row in facts] == ["(initial-fact)", firings[2]["matched"][0]["text"]]
    assert "does not reach to firing 9" in inspector.do("back", "9")
    inspector.do("undo")
    assert inspector.get("timeline")["firings"] == firings

    endless = "(defrule on ?f <- (n ?n) => (retract ?f) (assert (n (+ ?n 1))))"
    inspector.do("command", f"(clear)\n{endless}\n(assert (n 1))\n(run 10075)")
    oldest = inspector.get("timeline?firing=1")
    assert (oldest["first"], oldest["last"], len(oldest["firings"])) == (76, 10075, 25)
    assert inspector.get("list/rules")["list"]["rows"][0]["fired"] == 10075
    inspector.do("command", "(defrule many => (loop-for-count (?n 130) (assert (m ?n))))\n(run 1)")
    many = inspector.get("timeline")["firings"][-1]
    assert "Reloaded." in inspector.do("command", "(reload)")
    assert (many["rule"], len(many["effects"]), many["omitted"]) == ("MAIN::many", 100, 30)


def test_a_firing_shows_only_what_really_changed(start):
    inspector = start()
    program = """(clear)
        (defclass A (is-a USER))
        (defrule guess (logical (not (sure))) => (assert (guess)))
        (defrule know (guess) (object (name [a])) => (assert (old) (sure)) (send [a] delete))
        (make-instance a of A)
        (assert (old))
        (run)"""
    inspector.do("command", program)
    know = inspector.get("timeline")["firings"][1]
    assert [item["label"] for item in know["matched"]] == ["f-2", "[a]"]
    effects = [(effect["verb"], effect["text"]) for effect in know["effects"]]
    assert effects == [("asserted", "(sure)"), ("retracted", "(guess)"), ("deleted", "A")]


def test_facts_that_cannot_be_read(clipsc):
    result = clipsc(*INSPECT[2:], "--facts", "absent.fct")
    assert result.returncode == 1
    assert "absent.fct" in result.stderr
