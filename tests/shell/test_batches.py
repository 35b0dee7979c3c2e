"""The shell without a terminal: batch files, flags and pipes."""

import pytest

INNER = '(printout t "in" crlf)\n(read)\nfoo\n(+ 1 1)'


@pytest.fixture
def shell(clipsc, tmp_path):
    """Runs the shell, and gives its transcript without the banner, its errors and its status."""

    def run(*arguments, stdin="", **files):
        for name, text in files.items():
            (tmp_path / name).write_bytes(text.encode())
        done = clipsc("shell", *arguments, stdin=stdin)
        lines = done.stdout.splitlines(keepends=True)
        return "".join(x for x in lines if "clipsc (" not in x), done.stderr, done.returncode

    return run


def test_a_batch_is_echoed_and_a_line_holds_one_command(shell):
    text = '; c\n\n (+ 1 ; )\n 2) (+ 2 2)\nabc (\n"a\n)" x\n(read)\n\nq r\n(exit 3)\n'
    assert shell("-f", "a", a=text) == (
        'CLIPS> ; c\n\n (+ 1 ; )\n 2) (+ 2 2)\n3\nCLIPS> abc (\nabc\nCLIPS> "a\n)" x\n"a\n)"\n'
        "CLIPS> (read)\n\nq r\nq\nCLIPS> (exit 3)\n",
        "",
        3,
    )


def test_an_inner_batch_starts_after_the_command_and_runs_into_the_outer(shell):
    output, _, _ = shell("-f", "a", a="(progn (batch b) 7)\n(+ 5 5)\n(exit)\n", b=INNER)
    assert output == (
        'CLIPS> (progn (batch b) 7)\n7\nCLIPS> (printout t "in" crlf)\nin\n'
        "CLIPS> (read)\nfoo\nfoo\nCLIPS> (+ 1 1)(+ 5 5)\n2\nCLIPS> (exit)\n"
    )


def test_flags_are_taken_in_order(shell):
    files = {"c": "(deffunction f () 4)", "s": "(+ 1 1)\n(println (f))", "b": "(f)\n"}
    output, errors, _ = shell("-l", "c", "-f2", "s", "-f", "b", "-f", "b", **files)
    assert (output, errors) == ("4\nCLIPS> (f)\n4\nCLIPS> (f)\n4\nCLIPS> \n", "")


def test_piped_input_is_not_echoed_and_its_end_leaves(shell):
    assert shell(stdin="(readline)\na b\n(+ 1\n2)") == ('CLIPS> "a b"\nCLIPS> 3\nCLIPS> \n', "", 0)


def test_input_that_ends_inside_a_command_is_an_error(shell):
    assert "error[" in shell(stdin="(+ 1\n")[1]


def test_errors_name_the_line_of_the_batch_and_the_shell_goes_on(shell):
    output, errors, _ = shell("-f", "gone", "-f", "a", a="1\n\n(nope)\n)\n2\n")
    assert "error[ARGACCES3]" in errors
    assert "a:3:2: error[EXPRNPSR3]" in errors
    assert "error[COMMLINE1]" in errors
    assert output.endswith("CLIPS> 2\n2\nCLIPS> \n")


def test_a_missing_batch_does_not_halt_its_caller(shell):
    output, _, _ = shell(stdin="(create$ (batch gone) (batch* gone))\n")
    assert "(FALSE FALSE)" in output


def test_a_silent_batch_forgets_variables_after_each_command(shell):
    assert "EVALUATN1" in shell("-f2", "s", s="(bind ?x 1)\n(println ?x)\n")[1]


def test_the_dialect(shell):
    assert "<Fact-1>" in shell(stdin="(assert (a))\n(assert (a))\n")[0].splitlines()[1]
    assert "FALSE" in shell("--dialect", "6.3", stdin="(assert (a))\n(assert (a))\n")[0]


def test_batch_outside_the_shell_runs_at_once(python, tmp_path):
    (tmp_path / "b").write_text(INNER)
    done = python("-c", "import clipsc; print(clipsc.Environment().eval('(batch b)'))")
    assert done.stdout.endswith("CLIPS> (read)\nfoo\nfoo\nCLIPS> (+ 1 1)\n2\nTRUE\n")


def test_dribble_records_what_is_typed_up_to_the_end_of_the_input(shell, tmp_path):
    shell(stdin="(dribble-on d)\n(read)\nx\n")
    assert (tmp_path / "d").read_text() == "TRUE\nCLIPS> (read)\nx\nx\nCLIPS> \n"


def test_a_named_file_is_loaded_and_a_pipe_gets_no_hints(shell):
    program = "(deffacts d (a)) (defrule r (a) =>)"
    done = shell("a.clp", "-l", "b", stdin="(run)\nhelp\n(rules)\n", b="", **{"a.clp": program})
    assert done == ("CLIPS> CLIPS> help\nCLIPS> r\nFor a total of 1 defrule.\nCLIPS> \n", "", 0)
