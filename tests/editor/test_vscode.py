"""The VS Code extension's files are valid, and its grammar has the compiler's keywords."""

import json
import re
from pathlib import Path

from clipsc import __version__
from clipsc.syntax.forms import CONSTRUCT_KEYWORDS
from clipsc.syntax.parser import KEYWORDS

FOLDER = Path(__file__).parents[2] / "editors" / "vscode"


def read(name):
    return json.loads((FOLDER / name).read_text(encoding="utf-8"))


def keywords(*patterns):
    """The words that may follow the parenthesis with which each pattern begins."""
    found = (re.match(r"\\\(\\s\*\(([a-z|-]+)\)", pattern["begin"]) for pattern in patterns)
    return {word for words in found if words for word in words[1].split("|")}


def test_the_manifest_agrees_with_the_files_that_it_names():
    manifest = read("package.json")
    assert manifest["version"] == __version__
    assert (FOLDER / manifest["main"]).is_file()
    (language,) = manifest["contributes"]["languages"]
    assert read(language["configuration"])["comments"] == {"lineComment": ";"}
    for grammar in manifest["contributes"]["grammars"]:
        assert read(grammar["path"])["scopeName"] == grammar["scopeName"]


def test_the_grammar_includes_each_of_its_rules_and_no_other():
    grammar = read("syntaxes/clips.json")
    assert set(re.findall(r'"#([\w-]+)"', json.dumps(grammar))) == set(grammar["repository"])


def test_the_grammar_has_the_keywords_of_the_compiler():
    rules = read("syntaxes/clips.json")["repository"]
    assert keywords(*rules["construct"]["patterns"]) == set(CONSTRUCT_KEYWORDS)
    others = {word for word in KEYWORDS if word[0].isalpha()} - set(CONSTRUCT_KEYWORDS)
    others.remove("is-a")  # It is coloured as any attribute of a class is.
    assert keywords(*rules["condition"]["patterns"], rules["slot-definition"]) == others
