"""A legacy code page is told by a sentence or a few words, and a program's files follow it."""

import runpy

import pytest

from clipsc.building.program import compile_program
from clipsc.cli import main
from clipsc.syntax.code_pages import guess
from clipsc_runtime.io.decoding import decode

# A sentence, then a few words.
TEXTS = {
    "gbk": ["水箱已经满了，请关闭阀门。", "你好世界", "发动机故障", "猫和狗", "病人发烧"],
    "gb18030": ["这位客户姓𠮷，住在北京的东边。"],
    "big5": ["水箱已經滿了，請關閉閥門。", "你好世界", "許可功能", "引擎故障", "天氣很冷"],
    "cp932": ["ソフトの性能を表に示す予定です。", "こんにちは", "予定表", "温度が高い", "ｴﾗｰ ｺｰﾄﾞ"],
    "euc_jp": ["タンクが満杯なので、弁を閉めてください。", "こんにちは", "温度が高い", "診断結果"],
    "euc_kr": ["물통이 가득 찼으니 밸브를 잠그세요.", "안녕하세요", "엔진 고장", "고양이"],
    "cp949": ["똠양꿍은 맵고 신 국물 요리입니다."],
    "cp1253": ["Άνοιξε τη βαλβίδα, γιατί η δεξαμενή γέμισε.", "Καλημέρα", "ΠΡΟΣΟΧΗ ΚΙΝΔΥΝΟΣ"],
    "iso8859-7": ["Άνοιξε τη βαλβίδα, γιατί η δεξαμενή γέμισε.", "υψηλός πυρετός"],
    "koi8-r": ["Бак полон, закройте кран.", "Привет", "нет топлива", "ВНИМАНИЕ"],
    "koi8-u": ["Їжак п’є воду біля ґанку.".replace("’", "'"), "Привіт, світе"],
    "cp866": ["Бак полон, закройте кран.", "Привет", "нет топлива", "╔═════╗ Меню ╚═════╝"],
    "cp1254": ["Depo doldu, lütfen vanayı kapatın.", "Günaydın", "ışık açık", "İyi akşamlar"],
    "cp1250": ["Nádrž je plná, zavřete kohoutek.", "gorączka", "Uşa este închisă", "hűtő"],
    "cp1251": ["Бак полон, закройте кран.", "нет", "ВНИМАНИЕ", "Добър ден", "Ђорђе пише"],
    "cp1252": ["Le réservoir est plein, arrêtez la pompe.", "la porta è aperta", "20 °C", "a água",
               "it’s “done”", "bonne fête", "Það er kalt", "1º piso", "© 1998", "o céu é azul"],
}  # fmt: skip
FORMS = ['(defrule r => (printout t "{}" crlf))', "; {}\n(defrule r =>)", "(deffacts f (a {} b))"]


def diagnostics_of(path, content):
    path.write_bytes(content)
    return compile_program([str(path)]).diagnostics


@pytest.mark.parametrize(("page", "text"), [(page, one) for page in TEXTS for one in TEXTS[page]])
def test_a_few_words_are_read_right(page, text):
    for form in FORMS[:2]:
        content = form.format(text).encode(page)
        assert decode(content, "p.clp", guess(content).page) == form.format(text)


@pytest.mark.parametrize("page", TEXTS)
def test_a_sentence_is_sure(page):
    for form in FORMS:
        content = form.format(TEXTS[page][0]).encode(page)
        found = guess(content)
        assert (content.decode(found.page), found.sure) == (content.decode(page), True)


def test_a_sure_guess_is_a_note(tmp_path):
    [note] = diagnostics_of(tmp_path / "p.clp", f"; {TEXTS['gbk'][0]}".encode("gbk"))
    assert (note.severity, note.code) == ("note", "ENCODING2")
    assert note.message.endswith("reading it as GBK (gb18030)")


def test_an_unsure_guess_warns_and_names_the_likely_pages(tmp_path):
    [warning] = diagnostics_of(tmp_path / "p.clp", "; 犬".encode("euc_jp"))
    assert (warning.severity, warning.code) == ("warning", "ENCODING2")
    assert all(part in str(warning) for part in ("--encoding", "gb18030", "euc_jp"))


@pytest.mark.parametrize(
    ("page", "text"),
    [("cp1256", "الخزان ممتلئ، أغلق الصمام من فضلك"), ("cp874", "ถังเต็มแล้ว กรุณาปิดวาล์ว")],
)
def test_a_page_that_is_not_known_is_unsure(page, text):
    assert not guess(f"; {text}".encode(page)).sure


def test_a_program_takes_its_first_sure_guess(tmp_path):
    paths = [tmp_path / "a.clp", tmp_path / "b.clp"]
    for path, text in zip(paths, ["方", TEXTS["euc_jp"][0]], strict=True):
        path.write_bytes(f"; {text}".encode("euc_jp"))
    assert compile_program([str(path) for path in paths]).code_page == "euc_jp"


def test_lines_that_are_utf8_by_chance_stay_in_the_code_page():
    text = "; 模式\n; 状态\n; 狗"
    assert decode(text.encode("gbk"), "p.clp", "gbk") == text


def test_a_line_of_utf8_among_double_bytes():
    content = "; 水箱已经满了\n".encode("gbk") + "; 猫\n".encode()
    assert decode(content, "p.clp", guess(content).page) == "; 水箱已经满了\n; 猫\n"


def test_half_a_character_spoils_only_itself(tmp_path):
    text = f"; {TEXTS['gbk'][0]}{''.join(TEXTS['gbk'][2:])}请检查油箱\n; 模式\n; "
    (tmp_path / "p.clp").write_bytes((text + "猫").encode("gbk")[:-1])
    compilation = compile_program([str(tmp_path / "p.clp")])
    assert compilation.sources[0].text == text + "\ufffd"
    [warning] = compilation.diagnostics
    assert warning.severity == "warning" and "line 3 has bytes" in str(warning)


READER = """
(defclass C (is-a USER) (slot s))
(deffunction read-all ()
  (load* (str-cat "l" ".clp"))
  (batch* (str-cat "b" ".bat"))
  (load-facts "d.fct")
  (load-instances "i.ins")
  (open "t.txt" in)
  (bind ?lines (create$ (read in) (readline in) (readline in)))
  (close in)
  (create$ (eval "(loaded)") (fact-slot-value 1 implied) (fact-slot-value 2 implied)
           (send [i] get-s) ?lines))
"""
DATA = {
    "l.clp": '(deffunction loaded () "" "W")',
    "b.bat": '(assert (a "W"))\n',
    "d.fct": '(b "W")',
    "i.ins": '([i] of C (s "W"))',
    "t.txt": '"W"W\nW',
}


@pytest.fixture
def reader(tmp_path, monkeypatch):
    """An environment whose program is in some page."""
    monkeypatch.chdir(tmp_path)

    def make(page):
        (tmp_path / "p.clp").write_bytes(f"; {TEXTS[page][0]}{READER}".encode(page))
        assert main(["build", "p.clp", "--no-format"]) == 0
        return runpy.run_path("p.py")["Environment"]()

    return make


@pytest.mark.parametrize(
    ("page", "word"),  # the first three end in the byte of a backslash
    [("cp932", "予定表"), ("big5", "成功"), ("gbk", "淺"), ("euc_kr", "예"), ("koi8-r", "да")],
)
def test_each_kind_of_file_follows_the_program(page, word, reader, tmp_path):
    for name, text in DATA.items():
        (tmp_path / name).write_bytes(text.replace("W", word).encode(page))
    assert reader(page).eval("(read-all)") == (word,) * 7


def test_an_open_file_keeps_its_bytes_and_utf8_stays_utf8(reader, tmp_path):
    (tmp_path / "t.txt").write_bytes("猫狗\n".encode("gbk") + b"\xff!")
    (tmp_path / "u.txt").write_bytes("猫狗".encode())
    env = reader("gbk")
    env.eval('(and (open "t.txt" t1) (open "u.txt" u))')
    read = "(create$ (get-char t1) (get-char t1) (read t1) (tell t1) (readline u))"
    assert env.eval(read) == (0xC3, 0xA8, "狗", 4, "猫狗")
    assert env.eval("(progn (readline t1) (str-byte-length (readline t1)))") == 2
