"""The recipes give what they say, and keep the promises that their examples do not show."""

import json
import re

from docs.test_manual import STEP, follow, page

RELOADING = """
import os, threading
from pathlib import Path
import clipsc
from live_rules import LiveRules

def write(answer):
    file = Path("slow.clp")
    file.write_text(f"(defrule a (go) => (pause)) (defrule b (declare (salience -1)) => {answer})")
    os.utime(file, (0, 0))

def check(module):
    if not module.decide({}).records.get("answer"):
        raise ValueError

def pause():
    reloading = threading.Thread(target=rules.reload)
    write("(assert (answer 2))")
    reloading.start()
    reloading.join()

clipsc.install_import_hook(externs={"slow": ["pause"]})
write("(assert (answer 1))")
rules = LiveRules("slow", check)
print(rules.decide({"go": [[]]}, functions={"pause": pause}).records["answer"])
for spoil in (lambda: write("(div 1 0)"), lambda: write(""), lambda: os.remove("slow.clp")):
    spoil()
    try:
        rules.reload()
    except Exception as error:
        print(type(error).__name__, rules.decide({}).records["answer"])
"""


REFUSED = """
import logging, sys, audited
logging.basicConfig(stream=sys.stdout, level=logging.INFO, format="%(message)s")
audited.decide("r-2", {"order": [{"totl": 1}]})
"""

WAITING = """
import asyncio, clipsc
clipsc.install_import_hook(externs={"asking": ["look-up"]})
import asking

async def main():
    loop = asyncio.get_running_loop()
    fetch = lambda key: asyncio.run_coroutine_threadsafe(asyncio.sleep(0, key + 1), loop).result(5)
    print((await asyncio.to_thread(asking.decide, {}, functions={"look-up": fetch})).records)

asyncio.run(main())
"""


def save_files(folder):
    for step in STEP.finditer(page("recipes.md")):
        if step["file"]:
            (folder / step["file"]).write_text(step["content"], encoding="utf-8")


def test_the_recipes(tmp_path, python):
    assert follow(page("recipes.md"), tmp_path, python) == 6


def test_a_reload_disturbs_no_call_and_a_bad_one_changes_nothing(tmp_path, python):
    save_files(tmp_path)
    ran = python("-c", RELOADING)
    assert ran.stdout == "[[1]]\nCLIPSError [[2]]\nValueError [[2]]\nImportError [[2]]\n"


def test_a_refused_call_is_in_the_audit_log(tmp_path, python):
    save_files(tmp_path)
    ran = python("-c", REFUSED)
    entry = json.loads(ran.stdout)
    assert (ran.returncode, entry["given"]) == (1, {"order": [{"totl": 1}]})
    assert "totl" in entry["error"]


def test_a_function_can_wait_for_the_event_loop(tmp_path, python):
    (tmp_path / "asking.clp").write_text("(defrule ask => (assert (got (look-up 1))))")
    assert python("-c", WAITING).stdout == "{'got': [[2]]}\n"


def test_the_decision_table_is_checked(tmp_path, clipsc):
    save_files(tmp_path)
    for row in ("1,glod,,5", "1,gold,,", "1,gold,,101"):
        (tmp_path / "bad.csv").write_text(f"Row,Tier,From total,Percent\n{row}\n")
        ran = clipsc("run", "rates.clp", "--facts", "rate=bad.csv")
        assert ran.returncode == 1
        assert re.search(r"error\[RECORDS\d\].*line 2", ran.stderr)


def test_the_page_on_explanations(tmp_path, python):
    assert follow(page("explanations.md"), tmp_path, python) == 1
