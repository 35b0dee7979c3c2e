"""Inside someone else's process: its settings stay, its threads take turns, and nothing crashes."""

import gc
import json
import signal
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest

import clipsc
from clipsc_runtime.api import turns

DOWN = "(deffunction down (?n) (if (= ?n 0) then (bottom) else (+ 1 (down (- ?n 1)))))"
ROUTES = {
    "direct": "(deffunction f (?n) (if (= ?n 0) then 0 else (+ 1 (f (- ?n 1)))))",
    "funcall": "(deffunction f (?n) (if (= ?n 0) then 0 else (+ 1 (funcall funcall f (- ?n 1)))))",
    "expand": "(deffunction f (?n) (if (= ?n 0) then 0"
    " else (+ 1 (f (expand$ (create$ (- ?n 1)))))))",
    "sort": "(deffunction g (?n ?m) (if (<> ?n 0) then (sort g (- ?n 1) 0)))"
    " (deffunction f (?n) (g ?n 0) ?n)",
    "method": "(defmethod f (?n) (if (= ?n 0) then 0 else (+ 1 (f (- ?n 1)))))"
    " (defmethod f ((?n INTEGER)) (call-next-method))",
    "message": "(defmessage-handler INTEGER m () (if (= ?self 0) then 0"
    " else (+ 1 (send (- ?self 1) m)))) (deffunction f (?n) (send ?n m))",
    "instance": "(defclass C (is-a USER) (slot n)) (defmessage-handler C init after ()"
    " (if (<> ?self:n 0) then (make-instance of C (n (- ?self:n 1)))))"
    " (deffunction f (?n) (make-instance of C (n ?n)) ?n)",
    "eval": '(defglobal ?*n* = 0 ?*s* = "(if (<> (bind ?*n* (- ?*n* 1)) 0) then (eval ?*s*))")'
    " (deffunction f (?n) (bind ?*n* ?n) (eval ?*s*) ?n)",
}
SMALL_STACK = """
import json, sys, threading, clipsc
from clipsc_runtime.stack import deep_calls

deep_calls.FRAME_LIMIT = 5000  # sooner reached; a higher recursion limit takes its place

def main():
    for program in json.load(sys.stdin):
        env = clipsc.Environment()
        env.build(program)
        try:
            env.eval("(f -1)")
        except clipsc.CLIPSError as error:
            print(error.code, env.eval("(f 300)"))

sys.setrecursionlimit(int(sys.argv[1]))
threading.stack_size(1 << 20)
thread = threading.Thread(target=main)
thread.start()
thread.join()
"""


def made(program="", **functions):
    env = clipsc.Environment()
    for name, function in functions.items():
        env.define_function(function, name)
    env.build(program or "(deftemplate job (slot n))")
    return env


def settings():
    return sys.getrecursionlimit(), gc.get_threshold(), gc.isenabled(), gc.get_freeze_count()


@pytest.mark.parametrize("limit", [1000, 26_000])
def test_recursion_by_any_route_is_deep_and_ends_on_a_small_stack(limit, python):
    routes = list(ROUTES.values())[: None if limit == 1000 else 3]
    ran = python("-c", SMALL_STACK, limit, stdin=json.dumps(routes))
    assert (ran.returncode, ran.stderr) == (0, "")
    assert ran.stdout.splitlines() == ["LIMIT1 300"] * len(routes)


def test_the_depths_that_the_manual_gives_are_reached():
    assert made(ROUTES["direct"]).eval("(f 24900)") == 24900
    method = "(defmethod f (?n) (if (= ?n 0) then 0 else (+ 1 (f (- ?n 1)))))"
    assert made(method).eval("(f 12400)") == made(ROUTES["message"]).eval("(f 12400)") == 12400


@pytest.mark.parametrize("depth", [0, 5000])
def test_a_python_function_runs_on_the_hosts_thread_with_its_settings(depth):
    seen = []
    env = made(DOWN, bottom=lambda: seen.append((threading.get_ident(), settings())) or 0)
    assert env.call("down", depth) == depth
    [(thread, found)] = seen
    assert (thread, found) == (threading.get_ident(), settings())


def test_a_recursion_through_python_is_deep_too():
    env = made("(deffunction f (?n) (back ?n))", back=lambda n: n and 1 + env.call("f", n - 1))
    assert env.call("f", 400) == 400


def test_a_deep_error_and_a_deep_trace_see_the_whole_stack(capsys):
    env = made("(deffunction bottom () (div 1 0))" + DOWN + "(defrule r => (down 2000))")
    env.eval("(watch deffunctions bottom)")
    env.run()
    out, err = capsys.readouterr()
    assert out.startswith("DFN >> bottom ED:2003 ()")
    assert "called from rule `r`" in err


def test_what_a_hosts_signal_handler_raises_ends_a_deep_call():
    def handler(*_):
        raise SystemExit(7)

    env = made("(deffunction bottom () (while TRUE))" + DOWN)
    old = signal.signal(signal.SIGINT, handler)
    try:
        threading.Timer(0.1, signal.pthread_kill, [threading.get_ident(), signal.SIGINT]).start()
        with pytest.raises(SystemExit):
            env.eval("(down 2000)")
        assert signal.getsignal(signal.SIGINT) is handler
    finally:
        signal.signal(signal.SIGINT, old)
    assert env.eval("(+ 1 2)") == 3


def test_a_handler_that_the_host_installs_during_a_call_stays():
    old = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        made(install=lambda: signal.signal(signal.SIGINT, print) and 0).eval("(install)")
        assert signal.getsignal(signal.SIGINT) is print
    finally:
        signal.signal(signal.SIGINT, old)


LARGE = "(progn (look) (loop-for-count (?i 5000) (assert (a ?i))) (look) {})"


def test_a_large_call_still_collects_the_hosts_garbage_and_then_restores_its_threshold():
    before, seen = gc.get_threshold(), []
    env = made("(defrule r (a ?) =>)", look=lambda: seen.append(gc.get_threshold()))
    env.eval(LARGE.format(""))
    assert seen == [before, (20_000, *before[1:])]
    assert gc.get_threshold() == before


def test_a_threshold_that_the_host_sets_during_a_large_call_stays():
    before = gc.get_threshold()
    env = made("(defrule r (a ?) =>)", look=int, change=lambda: gc.set_threshold(901))
    try:
        env.eval(LARGE.format("(change)"))
        assert gc.get_threshold() == (901, *before[1:])
    finally:
        gc.set_threshold(*before)


def test_threads_take_turns_and_lose_no_fact():
    env = made(slow=lambda n: threading.Event().wait(0.0005) or True)
    env.build("(defrule check (job (n ?n&:(slow ?n))) => (assert (done ?n)))")
    template = env.find_template("job")

    def work(first):
        for n in range(first, first + 20, 2):
            template.assert_fact(n=n)
            env.assert_string(f"(job (n {n + 1}))")
            env.run()
            assert all(fact.exists for fact in env.facts())

    with ThreadPoolExecutor(4) as threads:
        list(threads.map(work, range(0, 80, 20)))
    assert sorted(fact[0] for fact in env.find_template("done").facts()) == list(range(80))


def test_a_thread_that_a_python_function_waits_for_is_told_so(monkeypatch):
    monkeypatch.setattr(turns, "PATIENCE", 0.1)
    with ThreadPoolExecutor(1) as other:
        env = made(ask=lambda: other.submit(env.eval, "(+ 1 2)").exception().code)
        assert env.eval("(ask)") == "THREAD1"
        assert other.submit(env.eval, "(+ 1 2)").result() == 3


def test_waiting_for_a_turn_counts_against_a_timeout():
    with ThreadPoolExecutor(1) as other:
        env = made(ask=lambda: other.submit(env.run, timeout=0.01).exception().code)
        assert env.eval("(ask)") == "LIMIT5"


FORKS = """
import gc, os, threading, clipsc

def code_of(call, *arguments):
    try:
        call(*arguments)
    except clipsc.CLIPSError as error:
        return error.code

def end(child, *found):
    if child:
        return os.waitpid(child, 0)
    print(*found, flush=True)
    os._exit(0)

usual, inside = gc.get_threshold(), threading.Event()
busy, idle = clipsc.Environment(), clipsc.Environment()
busy.define_function(inside.set, "inside")
busy.build("(defrule s (a ?) =>)")
busy.build("(defrule r => (loop-for-count (?i 60000) (assert (a ?i))) (inside) (while TRUE))")
threading.Thread(target=busy.run, daemon=True).start()
inside.wait()
child = os.fork()
end(child, child or code_of(busy.eval, "1"), idle.eval("(+ 1 2)"), gc.get_threshold() == usual)
busy.halt()

children, timed = [], clipsc.Environment()
timed.define_function(lambda: children.append(os.fork()), "fork")
timed.build("(defrule r => (fork) (while TRUE))")
code = code_of(lambda: timed.run(timeout=0.3))
end(children[0], code)
"""


def test_a_forked_process_keeps_its_deadline_and_waits_for_no_lost_thread(python):
    ran = python("-W", "ignore", "-c", FORKS)
    assert (ran.stderr, ran.stdout) == ("", "THREAD1 3 True\nLIMIT5\n")


GEVENT = """
import time
from gevent import monkey, sleep
monkey.patch_all()
import clipsc

env = clipsc.Environment()
env.build(%r + "(defrule spin => (while TRUE))")
print(env.eval("(f 3000)"))
try:
    env.run(timeout=0.1)
except clipsc.CLIPSError as error:
    print(error.code)
env.run(timeout=1000)
sleep(0)
"""


def test_deep_calls_and_timeouts_work_under_gevent(python):
    ran = python("-c", GEVENT % ROUTES["direct"])
    assert (ran.stderr, ran.stdout) == ("", "3000\nLIMIT5\n")


def test_calls_from_python_leave_no_cycles(monkeypatch):
    monkeypatch.setenv("CLIPSC_NO_CACHE", "1")
    env = clipsc.Environment()
    env.eval("(progn (bind ?a 1) (+ ?a 2))")
    gc.collect()
    gc.disable()
    try:
        for _ in range(200):
            env.eval("(progn (bind ?a 1) (+ ?a 2))")
        assert gc.collect() < 200
    finally:
        gc.enable()
