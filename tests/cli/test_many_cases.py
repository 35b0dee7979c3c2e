"""`map_cases` and `clipsc map`, in this process, in threads, in processes and on a Dask cluster."""

import errno
import importlib.util
import itertools
import json
import multiprocessing
import os
import pty
import re
import signal
import subprocess
import sys
import threading
from concurrent.futures import Future, ProcessPoolExecutor, ThreadPoolExecutor
from contextlib import nullcontext, suppress
from pathlib import Path

import pytest

import clipsc
from clipsc.cases.executors import Task, Workers
from clipsc.cases.worker import unpack
from clipsc.cli import main

RULES = """
(defglobal ?*seen* = 0)
(defrule double (n ?n) => (bind ?*seen* (+ ?*seen* 1))
   (println ?n " is number " ?*seen*) (assert (twice (* 2 ?n))))
(defrule divide (divide ?n) => (println "dividing") (div 1 ?n))
(defrule leave (leave) => (exit 3))
(defrule ask (ask) => (while (neq (read) yes)))
(defrule loop ?f <- (loop ?n) => (retract ?f) (assert (loop (+ ?n 1))))
(defrule shell (shell ?command) => (system ?command))
(defrule move (move) => (chdir "/"))
"""
KILL_WORKER = '(shell "kill -9 $PPID")'
EXECUTORS = {
    "none": nullcontext,
    "threads": lambda: ThreadPoolExecutor(4),
    "spawned": lambda: ProcessPoolExecutor(1, multiprocessing.get_context("spawn")),
}


def build(folder, text, *options):
    source, target = folder / "rules.clp", folder / "rules.py"
    source.write_text(text)
    assert main(["build", str(source), "--no-format", *options]) == 0
    spec = importlib.util.spec_from_file_location("rules", target)
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    source.unlink()
    return module


@pytest.fixture(scope="module")
def rules(tmp_path_factory):
    return build(tmp_path_factory.mktemp("rules"), RULES)


def numbers(count):
    return [f"(n {n})" for n in range(count)]


def assert_doubled(result, n):
    assert (result.fired, result.output, result.error) == (1, f"{n} is number 1\n", None)
    assert result.facts == [f"(n {n})", f"(twice {2 * n})"]


@pytest.mark.parametrize("kind", EXECUTORS)
def test_cases_share_nothing_and_come_in_order(rules, kind, capfd):
    with EXECUTORS[kind]() as executor:
        results = list(clipsc.map_cases(rules, numbers(100), executor=executor))
    assert [result.case for result in results] == list(range(100))
    for n, result in enumerate(results):
        assert_doubled(result, n)
    assert capfd.readouterr() == ("", "")


def test_a_case_is_a_path_a_text_or_a_list(rules, tmp_path):
    file = tmp_path / "a.fct"
    file.write_text("(n 4)", encoding="utf-16")
    results = list(clipsc.map_cases(rules, [file, str(file), "; four\n(n 4)", ["(n 4)"]]))
    assert [result.case for result in results] == [str(file), str(file), 2, 3]
    for result in results:
        assert_doubled(result, 4)


def test_the_facts_of_a_result_read_back(rules):
    facts = ['(said "a \\"b\\" é" 1.0 [x])']
    assert [one.facts for one in clipsc.map_cases(rules, [facts, [], ""])] == [facts, [], []]


@pytest.mark.parametrize(
    ("case", "code"),
    [
        ("(n 1", "PRNTUTIL2"),
        ("(n 1) stray (n 2)", "PRNTUTIL2"),
        ("missing.fct", "ARGACCES3"),
        ("(divide 0)", "PRNTUTIL7"),
        ("(ask)", "CASE1"),
        ("(move)", "CASE1"),
        ("(leave)", "CASE2"),
        (7, "CASE3"),
        ([7], "CASE3"),
    ],
)
def test_a_failing_case_loses_no_other(rules, case, code):
    before, failed, after = clipsc.map_cases(rules, ["(n 1)", case, "(n 2)"])
    assert f"[{code}]" in failed.error
    assert_doubled(before, 1)
    assert_doubled(after, 2)


def test_a_failed_case_keeps_what_it_did(rules):
    (result,) = clipsc.map_cases(rules, ["(divide 0)"])
    assert (result.fired, result.facts) == (1, ["(divide 0)"])
    assert result.output.startswith("dividing\n")
    assert "rules.clp:5:" in result.error


def test_commands_run_and_the_limit_spans_their_runs(tmp_path):
    start = '(deffacts start (ready (println "reset")))'
    module = build(tmp_path, RULES + start + '(reset) (run 2) (println "on") (run) (exit)')
    (result,) = clipsc.map_cases(module, ["(loop 0)"], limit=5)
    assert (result.fired, result.facts[-1], result.error) == (5, "(loop 5)", None)
    assert result.output == "reset\non\n"


@pytest.mark.parametrize("change", ["removed", "rebuilt", "standalone"])
def test_the_module_is_run_as_it_was_imported(tmp_path, change):
    module = build(tmp_path, RULES, *["--standalone"] * (change == "standalone"))
    if change == "removed":
        os.remove(module.__file__)
    elif change == "rebuilt":
        build(tmp_path, "(defrule other =>)")
    assert_doubled(next(clipsc.map_cases(module, ["(n 1)"])), 1)
    assert "[CASE2]" in next(clipsc.map_cases(module, ["(leave)"])).error


def test_endless_cases_are_taken_as_needed_and_the_program_is_built_once(rules):
    counter = itertools.count()
    unpack.cache_clear()
    with ThreadPoolExecutor(2) as executor:
        results = clipsc.map_cases(rules, (f"(n {n})" for n in counter), executor, window=5)
        assert len(list(itertools.islice(results, 50))) == 50
        results.close()
    assert next(counter) <= 55
    assert unpack.cache_info().misses == 1


def test_wrong_arguments_are_refused_at_once(rules):
    with pytest.raises(TypeError, match="clipsc built"):
        clipsc.map_cases(os, [])
    with pytest.raises(TypeError, match="in a list"):
        clipsc.map_cases(rules, "a.fct")
    with pytest.raises(ValueError, match="window"):
        clipsc.map_cases(rules, [], window=0)


def test_only_the_case_that_kills_its_process_fails(rules):
    cases = numbers(30)
    cases[3] = cases[4] = cases[20] = KILL_WORKER
    with ProcessPoolExecutor(2) as executor:
        results = list(clipsc.map_cases(rules, cases, executor))
    assert len(results) == 30
    for n, result in enumerate(results):
        if cases[n] == KILL_WORKER:
            assert "[CASE4]" in result.error
        else:
            assert_doubled(result, n)


def command(folder, cases, *options):
    (folder / "rules.clp").write_text(RULES)
    names = [f"./{n}.fct" for n in range(len(cases))]
    for name, facts in zip(names, cases, strict=True):
        (folder / name).write_text(facts)
    return [sys.executable, "-m", "clipsc", "map", "rules.clp", *names, *options]


def finished(folder, *arguments):
    done = subprocess.run(
        command(folder, *arguments), cwd=folder, capture_output=True, text=True, timeout=60
    )
    return done.returncode, list(map(json.loads, done.stdout.splitlines())), done.stderr


def test_the_command_prints_a_line_for_each_case(tmp_path):
    cases = ["(n 1)", KILL_WORKER, '(shell "echo hi")', "(loop 0)"]
    status, lines, errors = finished(tmp_path, cases, "--jobs", "2", "--limit", "9")
    assert (status, errors) == (1, "")
    assert lines[0] == {
        "case": "./0.fct",
        "fired": 1,
        "facts": ["(n 1)", "(twice 2)"],
        "output": "1 is number 1\n",
        "error": None,
    }
    assert [bool(line["error"]) for line in lines] == [False, True, False, False]
    assert (lines[2]["output"], lines[3]["fired"]) == ("hi\n", 9)


def test_a_terminal_shows_progress_and_ctrl_c_ends_an_endless_case(tmp_path):
    screen, terminal = pty.openpty()
    with subprocess.Popen(
        command(tmp_path, ["(leave)", "(loop 0)"], "--jobs", "2"),
        cwd=tmp_path,
        stdout=subprocess.DEVNULL,
        stderr=terminal,
        start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        os.close(terminal)
        shown = b""
        try:
            while b"1/2 cases, 1 failed" not in shown:
                shown += os.read(screen, 1000)
            os.killpg(process.pid, signal.SIGINT)
            assert process.wait(20) == 130
            with suppress(OSError):  # how Linux ends a terminal's output
                while more := os.read(screen, 1000):
                    shown += more
        finally:
            os.close(screen)
            if process.poll() is None:
                os.killpg(process.pid, signal.SIGKILL)
    assert shown.endswith(b"\r\x1b[K")
    assert b"Traceback" not in shown


def test_a_pool_that_cannot_start_is_reported(tmp_path, monkeypatch, capsys):
    def refuse(*arguments, **options):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(ProcessPoolExecutor, "__init__", refuse)
    assert main(command(tmp_path, ["(n 1)"], "--jobs", "2")[3:]) == 1
    output, errors = capsys.readouterr()
    assert output == ""
    assert "error[CASE4]: cannot start worker processes: No space left on device" in errors


def test_the_scheduler_option_says_how_to_get_dask(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setitem(sys.modules, "distributed", None)
    assert main(command(tmp_path, ["(n 1)"], "--scheduler", "unused")[3:]) == 1
    assert "clipsc[dask]" in capsys.readouterr().err


@pytest.mark.parametrize(("drops", "failed"), [(1, False), (99, True)])
def test_a_result_that_dask_drops_is_asked_for_again(rules, drops, failed):
    submissions = itertools.count()

    def as_an_error(run):
        _kind, _error, _traceback = run()

    class Dropping(ThreadPoolExecutor):
        def submit(self, run):
            return super().submit(*[as_an_error] * (next(submissions) < drops), run)

    with Dropping(1) as executor:
        (result,) = clipsc.map_cases(rules, ["(n 1)"], executor)
    assert ("[CASE4]" in (result.error or ""), result.fired) == (failed, not failed)


def test_a_dask_cluster_loses_a_worker_and_no_case(rules, tmp_path):
    distributed = pytest.importorskip("distributed")
    from dask import config
    from psutil import Process  # which comes with Dask

    # Whichever worker first takes this case is killed in the middle of it.
    mark = tmp_path / "killed"
    cases = numbers(100)
    cases[40] = f'(shell "test -e {mark} || {{ echo $PPID > {mark}; kill -9 $PPID; }}")'
    with (
        # On a busy machine, a new worker can take longer than the usual 15 seconds to start.
        config.set({"distributed.deploy.lost-worker-timeout": "1h"}),
        distributed.LocalCluster(
            n_workers=2,
            threads_per_worker=1,
            host="127.0.0.1",
            dashboard_address=None,
            # Even without a dashboard, the scheduler and the workers serve health pages.
            scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
            worker_dashboard_address="127.0.0.1:0",
            local_directory=str(tmp_path),
        ) as cluster,
        distributed.Client(cluster) as client,
    ):
        workers = client.run(os.getpid).values()
        sockets = (one for pid in (os.getpid(), *workers) for one in Process(pid).net_connections())
        assert {one.laddr.ip for one in sockets if one.status == "LISTEN"} == {"127.0.0.1"}
        results = list(clipsc.map_cases(rules, cases, client.get_executor(pure=False)))
        (row,) = clipsc.map_cases(rules, [{"n": [[4]]}], client.get_executor(pure=False))
        # The command's relative paths mean nothing where the workers run.
        status, lines, _ = finished(tmp_path, numbers(3), "--scheduler", cluster.scheduler_address)
        (tmp_path / "old.clp").write_text(RULES.replace("(* 2 ?n)", "(* ?n ?n)"))
        against = "--against", "old.clp", "--scheduler", cluster.scheduler_address
        _, differences, count = finished(tmp_path, numbers(3), *against)
        client.wait_for_workers(2, timeout=120)  # Closing gives a starting worker only seconds.
    assert [(one["case"], one["added"]) for one in differences] == [("./1.fct", {"twice": [[2]]})]
    assert count.endswith("1 of 3 cases differs\n")
    assert int(mark.read_text()) in workers
    assert (row.records["twice"], results[3].records["twice"]) == ([[8]], [[6]])
    assert [(one.case, one.error) for one in results] == [(n, None) for n in range(100)]
    for n in set(range(100)) - {40}:
        assert_doubled(results[n], n)
    assert (status, [line["facts"][1] for line in lines]) == (0, [f"(twice {n})" for n in "024"])


def test_the_example_in_the_manual(tmp_path):
    page = (Path(__file__).parents[2] / "docs" / "many-cases.md").read_text(encoding="utf-8")
    blocks = dict(re.findall(r"```(\w+)\n(.*?)```", page, re.DOTALL)[::-1])
    (tmp_path / "triage.clp").write_text(blocks["clips"])
    (tmp_path / "ann.fct").write_text("(temperature 39.5)")
    (tmp_path / "example.py").write_text(blocks["python"])
    done = subprocess.run(
        [sys.executable, "example.py"], cwd=tmp_path, capture_output=True, text=True, timeout=60
    )
    assert (done.stdout, done.stderr) == (blocks["text"], "")


def test_a_case_is_not_waited_for_where_ctrl_c_could_pass_for_its_error():
    class Unwaited(Future):
        def result(self):
            assert self.done()
            return super().result()

    class Executor:
        def submit(self, _):
            future = Unwaited()
            threading.Timer(0.01, future.set_result, ["finished"]).start()
            return future

    assert list(Workers(Executor(), None).results(iter([Task(0, None)]), 1)) == ["finished"]
