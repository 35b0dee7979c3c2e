"""What real CLIPS answers to a list of commands. It runs apart, since some commands crash it."""

import os
import pickle
import re
import signal
import subprocess
import tempfile
import traceback
import warnings

from oracle.comparisons import Comparison, described
from oracle.engines import Real, outcome_of

SECONDS = 10


class OracleError(Exception):
    """Real CLIPS gave no transcript, for another reason than a command that crashes it."""


def transcript(commands, dialect):
    """An outcome for each command. Only a crash or a hang after the first may leave some out."""
    found, status = _of_642(commands) if dialect == "6.4" else _of_630(commands)
    if len(found) < len(commands) and not (found and status):
        answered = f"answered {len(found)} of {len(commands)} commands"
        raise OracleError(f"CLIPS {dialect} {answered}, and ended with status {status}")
    return found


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
            except BaseException:
                os.write(record.fileno(), pickle.dumps(OracleError(traceback.format_exc())))
            finally:
                os._exit(0)
        status = os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])
        size, found = record.tell(), []
        record.seek(0)
        while record.tell() < size:
            found.append(pickle.load(record))
    if found and isinstance(found[-1], OracleError):
        raise found[-1]
    return found, status


def _of_630(commands):
    """6.30 prints errors among its output, so the output of a command that errs is left out."""
    with tempfile.NamedTemporaryFile("w", encoding="utf-8") as batch:
        batch.write("\n".join([*commands, "(exit)\n"]))
        batch.flush()
        run = ["timeout", str(SECONDS), "clips", "-f", batch.name]
        ran = subprocess.run(run, input=b"", capture_output=True)
    answers = ran.stdout.decode(errors="replace").split("CLIPS> ")[1:-1]
    outputs = [answer.partition("\n")[2] for answer in answers]
    found = [outcome_of(output, re.sub(r".* WARNING.*", "", output)) for output in outputs]
    return found, ran.returncode


def compare_with(wanted, commands, run, dialect):
    """Compares what `run` gives with a transcript, as far as that goes.

    Errors have the codes of 6.4, so in 6.3 only their presence counts, and the first is the end.
    """
    compared = 0
    for command, want in zip(commands, wanted, strict=False):
        got = run(command)
        compared += 1
        if dialect == "6.3" and want.error and got.error:
            break
        if want != got:
            return Comparison(compared, described(command, want, got))
    return Comparison(compared)
