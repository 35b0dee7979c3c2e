"""The format of `bsave-instances`: what it keeps, and what it refuses."""

import pytest

import clipsc
from clipsc_runtime.formats.instance_image import read_image
from clipsc_runtime.language.errors import ClipsError

HEADER = b"clipsc instances 1\n"


def test_a_float_keeps_every_digit(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    env = clipsc.Environment()
    env.build("(defclass A (is-a USER) (slot x))")
    env.eval("(make-instance a of A (x (/ 1 3)))")
    assert env.eval("(bsave-instances a.bin)") == 1
    env.reset()
    assert env.eval("(bload-instances a.bin)") == 1
    assert env.eval("(send [a] get-x)") == 1 / 3


@pytest.mark.parametrize(
    ("content", "code"),
    [
        (b"", "INSFILE2"),
        (HEADER + b'{"classes":{"A":["x"]},"instances":[["a","A"', "INSFILE2"),
        (HEADER + b'{"classes":{"A":["x"]},"instances":[["a","A"]]}', "INSFILE2"),
        (HEADER + b'{"classes":{"A":["x"]},"instances":[[1,"A",1]]}', "INSFILE2"),
        (HEADER + b'{"classes":{"A":["x"]},"instances":[["a","A",[[1]]]]}', "INSFILE2"),
        (HEADER + b'{"classes":{},"instances":[["a","A"]]}', "INSFILE2"),
        (b"clipsc instances 2\n{}", "INSFILE3"),
        (b"\x05\x06\x07CLIPS\x00V6.00\x00", "INSFILE3"),
    ],
)
def test_a_bad_file_is_refused(content, code):
    with pytest.raises(ClipsError) as caught:
        read_image(content, "a.bin")
    assert caught.value.code == code
