"""Source, fact and batch files give the same result however they were saved."""

import os

import pytest

from clipsc.building.program import compile_program
from clipsc.syntax.code_pages import guess
from clipsc.syntax.source import CompileError
from clipsc_runtime.io.decoding import decode

PROGRAM = '; greets\n(defrule r\n  =>\n  (println "WORD\n" (str-length "WORD\n")))\n'
SHOW = "(defrule show (word ?w) => (println ?w))\n"
SAVINGS = {
    "utf-8": lambda text: text.encode(),
    "bom": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.encode("utf-16"),
    "utf-16-be-bom": lambda text: ("\ufeff" + text).encode("utf-16-be"),
    "utf-16-le": lambda text: text.encode("utf-16-le"),
    "utf-16-be": lambda text: text.encode("utf-16-be"),
    "crlf": lambda text: text.replace("\n", "\r\n").encode(),
    "cr": lambda text: text.replace("\n", "\r").encode(),
    "mixed": lambda text: text.replace("\n", "\r", 1).replace("\n", "\r\n", 3).encode(),
    "no-last-newline": lambda text: text.rstrip().encode(),
    "ctrl-z": lambda text: text.encode() + b"\x1a",
}
WORDS = {
    "cp1250": ["Ştiinţă şi viaţă", "mamă", "Příliš žluťoučký", "Zażółć gęślą",
               "człowiek", "első", "počet", "maşină"],
    "cp1251": ["Привет мир", "Да", "ім’я", "кот и пёс", "Їжак"],
    "cp1252": ["café crème", "Größe", "¿Qué año?", "não", "città è", "smørrebrød", "à côté", "5 €"],
}  # fmt: skip


@pytest.mark.parametrize("saving", SAVINGS)
def test_each_way_to_save_each_kind_of_file(saving, tmp_path, clipsc):
    files = {
        "p.clp": PROGRAM + SHOW + '(batch* "b.bat")\n',
        "b.bat": '(load* (str-cat "l" ".clp"))\n(println (f))\n',
        "l.clp": '(deffunction f ()\n  "" "é\nè")\n',
        "d.fct": '(word "ж\nя")\n',
    }
    for name, text in files.items():
        (tmp_path / name).write_bytes(SAVINGS[saving](text.replace("WORD", "año")))
    ran = clipsc("run", "p.clp", "--facts", "d.fct")
    assert (ran.stdout, ran.stderr) == ("é\nè\nж\nя\naño\n4\n", "")


@pytest.mark.parametrize(("page", "words"), [(page, one) for page in WORDS for one in WORDS[page]])
def test_a_few_words_tell_the_code_page(page, words):
    content = PROGRAM.replace("WORD", words).encode(page)
    assert words in content.decode(guess(content).page)


@pytest.mark.parametrize("page", WORDS)
def test_a_module_reads_facts_in_the_code_page_of_its_source(page, tmp_path, clipsc, python):
    first, second, *_ = WORDS[page]
    (tmp_path / "p.clp").write_bytes(f"; {first}\n{SHOW}".encode(page))
    (tmp_path / "d.fct").write_bytes(f'(word "{second}")'.encode(page))
    assert page in clipsc("build", "p.clp", "--no-format").stderr
    assert python("p.py", "--facts", "d.fct").stdout == second + "\n"


def test_facts_in_an_unknown_encoding(tmp_path, clipsc):
    (tmp_path / "p.clp").write_text(SHOW)
    (tmp_path / "d.fct").write_bytes("(word a)\n(word Да)".encode("cp1251"))
    ran = clipsc("run", "p.clp", "--facts", "d.fct")
    assert (ran.returncode, ran.stdout) == (1, "")
    assert "`d.fct` is not in UTF-8: line 2 has the byte 0xC4" in ran.stderr


def test_a_named_encoding_overrules_the_guess(tmp_path):
    path = tmp_path / "p.clp"
    path.write_bytes("; Привет".encode("koi8-r"))
    compilation = compile_program([str(path)], encoding="KOI8-R")
    assert (compilation.sources[0].text, compilation.diagnostics) == ("; Привет", [])
    with pytest.raises(CompileError, match="ENCODING3"):
        compile_program([str(path)], encoding="hex")


def test_load_guesses_too(tmp_path, clipsc):
    (tmp_path / "l.clp").write_bytes('(deffunction f () "" "Привет")'.encode("cp1251"))
    ran = clipsc("shell", stdin='(load "l.clp")\n(f)\n')
    assert '"Привет"' in ran.stdout
    assert "ENCODING2" in ran.stderr


@pytest.mark.parametrize("name", ["RULES.CLP", "règles du jeu.txt"])
@pytest.mark.parametrize("utf8_mode", "01")
def test_any_name_in_any_locale(name, utf8_mode, tmp_path, clipsc):
    (tmp_path / name).write_bytes('(load "é é.clp")'.encode())
    (tmp_path / "é é.clp").write_bytes(PROGRAM.replace("WORD", "ж").encode())
    ran = clipsc("run", name, env={**os.environ, "LC_ALL": "C", "PYTHONUTF8": utf8_mode})
    assert (ran.stdout, ran.stderr) == ("ж\n2\n", "")


def test_a_cr_that_only_a_string_holds_is_data():
    assert decode(b'(a "x\r\ny")\n', "d.fct") == '(a "x\r\ny")\n'


def test_a_line_in_a_code_page_leaves_the_utf8_alone():
    assert decode("; été\n".encode() + b"; caf\xe9", "p.clp", "cp1252") == "; été\n; café"
