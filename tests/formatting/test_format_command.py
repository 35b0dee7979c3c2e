"""`clipsc format` on files: their bytes, its options and its exit status."""

import codecs
import errno
import io
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from clipsc.cli import main

UNTIDY = '(defrule {0}\n\t( {0}(b)"{0}  " );{0}\n \n=>)'
TIDY = '(defrule {0}\n  ({0} (b) "{0}  ") ;{0}\n\n  =>)'
FILE = Path("p.clp")


@pytest.fixture(autouse=True)
def in_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def formatted(content, *options):
    FILE.write_bytes(content)
    assert main(["format", "p.clp", *options]) == 0
    assert main(["format", "p.clp", "--check", *options]) == 0
    return FILE.read_bytes()


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    ("mark", "codec", "word", "end"),
    [
        (b"", "utf-8", "é😀", b""),
        (codecs.BOM_UTF8, "utf-8", "é", b"\x1a"),
        (codecs.BOM_UTF16_LE, "utf-16-le", "é😀†", b"\x1a"),
        (codecs.BOM_UTF16_BE, "utf-16-be", "é", b""),
        (b"", "utf-16-le", "a", b""),
        (b"", "utf-16-be", "a", b""),
        (codecs.BOM_UTF32_BE, "utf-32-be", "é", b""),
        (b"", "cp1251", "правило", b"\r\n\x1a"),
        (b"", "cp932", "これはポイントの表", b""),  # with the bytes of `|` and `\`
        (b"", "gbk", "这是一个规则的名字誠", b""),
    ],
)
def test_the_encoding_and_line_ends_are_kept(mark, codec, word, end, line_end):
    def saved(text):
        return mark + text.format(word).replace("\n", line_end).encode(codec) + end

    assert formatted(saved(UNTIDY)) == saved(TIDY)


@pytest.mark.parametrize(
    ("old", "new", "options"),
    [
        (b"(a \r\n b \n c \r d \r \n)", b"(a\r\n  b\n  c\r  d\r \n)", []),
        (b'(a  "x\ry"  b)\n', b'(a "x\ry" b)\n', []),
        (b"(a  \xfa\x5b(b))", b"(a \xfa\x5b (b))", ["--encoding", "cp932"]),  # it has two codes
        (b"( caf\xc3\xa9)\n( caf\xe9)", b"(caf\xc3\xa9)\n(caf\xe9)", ["--encoding", "cp1252"]),
    ],
)
def test_bytes_that_decoding_loses_are_kept(old, new, options):
    assert formatted(old, *options) == new


def test_an_unsure_encoding_must_be_named_where_it_matters(capsys):
    FILE.write_bytes(content := b'(a "\x95\\"  "\x95\\")')
    assert main(["format", "p.clp"]) == 1
    assert "error[FORMAT1]" in capsys.readouterr().err
    assert FILE.read_bytes() == content
    assert formatted(content, "--encoding", "cp932") == b'(a "\x95\\" "\x95\\")'


def test_it_goes_on_after_a_bad_file(capsys):
    Path("bad.clp").write_text("(a  (b)")
    FILE.write_text("(a  b)")
    assert main(["format", "bad.clp", "missing.clp", ".", "p.clp"]) == 1
    assert (Path("bad.clp").read_text(), FILE.read_text()) == ("(a  (b)", "(a b)")
    shown = capsys.readouterr().err
    assert shown.startswith("bad.clp:1:7: error[PRNTUTIL2]")
    assert shown.count("ARGACCES3") == 2
    assert shown.endswith("reformatted p.clp\n")


@pytest.mark.skipif(sys.platform == "win32", reason="needs modes and symbolic links")
def test_a_file_is_replaced_only_if_it_changes_and_keeps_its_mode_and_links():
    FILE.write_text("(a  b)")
    FILE.chmod(0o640)
    os.symlink("p.clp", "link.clp")
    assert main(["format", "link.clp"]) == 0
    assert (FILE.read_text(), FILE.stat().st_mode & 0o777) == ("(a b)", 0o640)
    assert os.path.islink("link.clp")
    os.utime(FILE, (1, 1))
    assert main(["format", "link.clp"]) == 0
    assert FILE.stat().st_mtime == 1


def test_a_full_disk_leaves_the_file_whole(monkeypatch, capsys):
    def fail(_):
        raise OSError(errno.ENOSPC, "No space left on device")

    FILE.write_text("(a  b)")
    monkeypatch.setattr(os, "fsync", fail)
    assert main(["format", "p.clp"]) == 1
    assert "error[FILE1]: cannot write `p.clp`: No space" in capsys.readouterr().err
    assert (FILE.read_text(), os.listdir()) == ("(a  b)", ["p.clp"])


DIFF = "--- p.clp\n+++ p.clp\n@@ -1,2 +1,2 @@\n (a)\n-( b)\n+(b)\n"


@pytest.mark.parametrize("codec", ["utf-8", "utf-16"])
@pytest.mark.parametrize(
    ("options", "status", "shown"),
    [
        (["--check"], 1, ("", "would reformat p.clp\n")),
        (["--diff"], 0, (DIFF, "")),
        (["--check", "--diff"], 1, (DIFF, "")),
    ],
)
def test_check_and_diff_write_nothing(options, status, shown, codec, capsys):
    FILE.write_bytes(content := "(a)\n( b)\n".encode(codec))
    assert main(["format", "p.clp", *options]) == status
    assert (capsys.readouterr(), FILE.read_bytes()) == (shown, content)


@pytest.mark.skipif(not shutil.which("patch"), reason="needs patch")
@pytest.mark.parametrize("end", [b"", b" ", b"( z)"])
def test_patch_takes_the_diff(end, capsysbinary):
    content = b"".join(b"( caf\xe9)\r\n" + b"(a)\n" * gap for gap in (0, 6, 7, 20, 1)) + end
    FILE.write_bytes(content)
    assert main(["format", "p.clp", "--diff"]) == 0
    subprocess.run(["patch", "-s", "--binary", "-p0"], input=capsysbinary.readouterr().out)
    assert FILE.read_bytes() == formatted(content) != content


@pytest.mark.parametrize(
    ("given", "options", "status", "printed"),
    [
        (b"( caf\xe9 )\r\n", [], 0, b"(caf\xe9)\r\n"),
        (b"(a)", [], 0, b"(a)"),
        (b"( a", [], 1, b"( a"),
        (b"( a)", ["--check"], 1, b""),
    ],
)
def test_standard_input(given, options, status, printed, monkeypatch, capsysbinary):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(given)))
    assert main(["format", "-", *options]) == status
    assert capsysbinary.readouterr().out == printed
