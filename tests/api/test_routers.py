"""Routers that are written in Python, on clipsc and on clipspy."""

import logging

import clips
import pytest

import clipsc


@pytest.fixture(params=[clips, clipsc], ids=["clipspy", "clipsc"])
def library(request):
    return request.param


def recorder(library, name, priority, *names, shares=False):
    class Recorder(library.Router):
        text = ""

        def query(self, name):
            return name in names

        def write(self, name, message):
            self.text += message
            if shares:
                self.share_message(name, message)

    return Recorder(name, priority)


def test_the_highest_active_router_takes_the_text(library):
    env = library.Environment()
    low, high = recorder(library, "low", 10, "stdout"), recorder(library, "high", 20, "stdout")
    env.add_router(high)
    env.add_router(low)
    for step, change in enumerate([high.deactivate, high.activate, high.delete]):
        change()
        env.eval(f"(printout t {step})")
    assert (low.text, high.text) == ("02", "1")
    assert low in env.routers() and high not in env.routers()


def test_a_message_can_be_shared(library):
    env = library.Environment()
    low, high = recorder(library, "low", 10, "x"), recorder(library, "high", 20, "x", shares=True)
    env.add_router(low)
    env.add_router(high)
    env.write_router("x", "a", library.Symbol("b"), 1.0, ["c", 1])
    assert low.text == high.text == 'ab1.0("c" 1)'


def test_a_router_hears_of_an_error_that_is_raised(library):
    env, errors = library.Environment(), recorder(library, "errors", 10, "stderr")
    env.add_router(errors)
    with pytest.raises(library.CLIPSError):
        env.eval("(/ 1 0)")
    assert "[PRNTUTIL7]" in errors.text


def test_a_router_gives_input(library):
    waiting = list("xé y\n".encode())

    class Typist(library.Router):
        def query(self, name):
            return name == "typist"

        def read(self, name):
            return waiting.pop(0) if waiting else -1

    env = library.Environment()
    env.add_router(Typist("typist", 10))
    assert env.read_router("typist") == ord("x")
    assert env.eval("(readline typist)") == "é y"
    assert env.read_router("typist") == -1


def test_output_is_logged_by_the_line(library, caplog):
    env = library.Environment()
    env.add_router(library.LoggingRouter())
    with caplog.at_level(logging.INFO):
        env.eval('(printout t "a" 1 crlf "b")')
        env.eval('(printout t "%s" crlf)')
        env.eval('(printout stdwrn "c" crlf)')
    logged = [(record.levelname, record.getMessage()) for record in caplog.records]
    assert logged == [("INFO", "a1"), ("INFO", "b%s"), ("WARNING", "c")]


def test_an_exception_in_a_router_is_reported(capsys):
    class Broken(clipsc.Router):
        def query(self, name):
            return True

        def write(self, name, message):
            raise OSError("full")

    env = clipsc.Environment()
    env.add_router(Broken("broken", 10))
    assert env.eval("(progn (println a) 1)") == 1
    assert "[ROUTER2]: router `broken` raised OSError('full')" in capsys.readouterr().err
