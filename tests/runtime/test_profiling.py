"""The profiler and the statistics report what ran, in CLIPS's layout."""

import re
import sys

from oracle.engines import Ours, Real


def transcript(engine, *commands):
    engine("(deffunction f (?n) (if (> ?n 0) then (f (- ?n 1)) else (upcase (sym-cat a))))")
    engine("(defrule r (a ?n) => (f ?n))")
    engine("(assert (a 1) (a 2))")
    output = "".join(engine(command).output for command in commands)
    return re.sub(r" *\d+(\.\d+)?e-\d+| *\d+\.\d+", " #", output)


def test_constructs_are_counted_as_in_clips():
    commands = "(profile constructs)", "(run)", "(profile off)", "(f 1)", "(profile-info)"
    ours = transcript(Ours(), *commands)
    assert ours == transcript(Real(), *commands)
    assert re.search(r"^f +5 ", ours, re.M)


def test_a_caller_is_charged_for_its_callees_only_in_its_total():
    ours = Ours()
    transcript(ours, "(profile constructs)", "(run)", "(profile off)")
    tallies = {one.name: tally for one, tally in ours.engine.runner.profiler.tallies.items()}
    assert 0 < tallies["f"].total <= tallies["r"].total - tallies["r"].own + 1e-9
    assert ours("(progn (profile-reset) (profile-info))").output == ""


def test_built_in_functions_are_counted():
    commands = "(profile user-functions)", "(run)", "(profile off)", "(profile-info)"
    assert re.search(r"^upcase +2 ", transcript(Ours(), *commands), re.M)
    assert sys.getprofile() is None


def test_built_ins_that_one_factory_makes_are_counted_apart():
    calls = "(progn (sqrt 4) (log 4) (log 5) (get-deffacts-list) (timer 1))"
    commands = "(profile user-functions)", calls, "(profile off)", "(profile-info)"
    entries = dict(re.findall(r"^(\S+) +(\d+) #", transcript(Ours(), *commands), re.M))
    entries.pop("profile", None)
    assert entries == {"sqrt": "1", "log": "2", "get-deffacts-list": "1", "timer": "1"}


def test_statistics_have_the_layout_of_clips():
    commands = "(watch statistics)", "(assert (a 300))", "(run)"
    assert transcript(Ours(), *commands) == transcript(Real(), *commands)
