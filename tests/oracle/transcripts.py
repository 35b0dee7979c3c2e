"""What real CLIPS answers to a list of commands. It runs apart, since some commands crash it."""

import os
import pickle
import re
import signal
import subprocess
import tempfile
import warnings

from oracle.engines import Real, outcome_of

SECONDS = 10


def transcript(commands, dialect):
    """An outcome for each command, as far as CLIPS survives."""
    return _of_642(commands) if dialect == "6.4" else _of_630(commands)


def _of_642(commands):
    with tempfile.TemporaryFile() as record, warnings.catch_warnings():
        warnings.simplefilter("ignore", DeprecationWarning)  # the child needs no other thread
        child = os.fork()
        if not child:
            try:
                os.dup2(os.open(os.devnull, os.O_WRONLY), 2)
                signal.signal(signal.SIGALRM, signal.SIG_DFL)
                signal.alarm(SECONDS)
                real = Real()
                for command in commands:
                    os.write(record.fileno(), pickle.dumps(real(command)))
            finally:
                os._exit(0)
        os.waitpid(child, 0)
        size, found = record.tell(), []
        record.seek(0)
        while record.tell() < size:
            found.append(pickle.load(record))
    return found


def _of_630(commands):
    """6.30 prints errors among its output, so the output of a command that errs is left out."""
    with tempfile.NamedTemporaryFile("w", encoding="utf-8") as batch:
        batch.write("\n".join([*commands, "(exit)\n"]))
        batch.flush()
        run = ["timeout", str(SECONDS), "clips", "-f", batch.name]
        printed = subprocess.run(run, input=b"", capture_output=True).stdout
    answers = printed.decode(errors="replace").split("CLIPS> ")[1:-1]
    outputs = [answer.partition("\n")[2] for answer in answers]
    return [outcome_of(output, re.sub(r".* WARNING.*", "", output)) for output in outputs]


def first_disagreement(commands, wanted, run, dialect):
    """Where `run` first gives another outcome than is wanted, as text, or None.

    Errors have the codes of 6.4, so in 6.3 only their presence counts, and the first is the end.
    """
    for command, want in zip(commands, wanted, strict=False):
        got = run(command)
        if dialect == "6.3" and want.error and got.error:
            break
        if want != got:
            sides = f"CLIPS: {want.error}\n{want.output}clipsc: {got.error}\n{got.output}"
            return f"after {command}\n{sides}"
    return None
