"""Runs a random comparison with real CLIPS for a while, and shrinks each case that differs.

make hunt ARGS="random_programs --dialect 6.3 --minutes 30"
"""

import argparse
import importlib
import itertools
import os
import pickle
import re
import signal
import time
import traceback

from oracle.comparisons import Comparison
from oracle.engines import Ours

TOKEN = re.compile(r'"(?:\\.|[^"\\])*"|[()]|[^\s()"]+')


def isolated(compare, commands):
    """The comparison, made in another process, which may crash or hang."""
    reading, writing = os.pipe()
    child = os.fork()
    if not child:
        signal.alarm(60)
        try:
            found = compare(commands)
        except Exception:
            found = Comparison(0, f"exception\n{traceback.format_exc()}")
        with open(writing, "wb") as pipe:
            pickle.dump(found, pipe)
        os._exit(0)
    os.close(writing)
    with open(reading, "rb") as pipe:
        sent = pipe.read()
    os.waitpid(child, 0)
    return pickle.loads(sent) if sent else Comparison(0, "a crash or a hang")


def smaller(command):
    """Variants of a command that lack a part, or have an inner form in an outer one's place."""
    opened, parts = [], []
    for token in TOKEN.finditer(command):
        if token[0] == "(":
            opened.append((token.start(), []))
            continue
        start, inner = opened.pop() if token[0] == ")" else (token.start(), [])
        if opened and (opened[-1][1] or token[0] == ")" or start > opened[-1][0] + 1):
            parts.append((start, token.end(), inner))
            opened[-1][1].append(command[start : token.end()])
    for start, end, inner in sorted(parts, key=lambda part: part[0] - part[1]):
        yield command[:start].rstrip(":=~&| ") + command[end:]
        yield from (command[:start] + text + command[end:] for text in inner if text[0] == "(")


def kind(comparison):
    """What a smaller case must keep: the way of running, and the errors on both sides."""
    difference = comparison.difference
    if difference is None:
        return None
    last = difference.splitlines()[-1][:25] * difference.startswith("exception")
    return difference[:5], last, re.findall(r"(?:CLIPS|clipsc): (\S+)", difference)


def shrink(compare, commands, seconds):
    wanted, end = kind(isolated(compare, commands)), time.monotonic() + seconds

    def holds(candidate):
        return time.monotonic() < end and kind(isolated(compare, candidate)) == wanted

    before = None
    while commands != before:
        before = commands
        for size in (16, 4, 1):
            for at in reversed(range(0, len(commands), size)):
                if holds(shorter := commands[:at] + commands[at + size :]):
                    commands = shorter
        for at in reversed(range(len(commands))):
            tried = 0
            while variant := next(itertools.islice(smaller(commands[at]), tried, None), None):
                if holds(changed := [*commands[:at], variant, *commands[at + 1 :]]):
                    commands = changed
                else:
                    tried += 1
    return commands


def main(arguments=None):
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("generator", help="a module with `history` and `compare`")
    parser.add_argument("--dialect", help="for the generators that have both")
    parser.add_argument("--minutes", type=float, default=1)
    parser.add_argument("--seeds", type=int, nargs="+", help="just these")
    parser.add_argument("--first", type=int, default=0, help="the seed to start from")
    parser.add_argument("--shrink", type=float, default=60, help="the seconds to spend on a case")
    options = parser.parse_args(arguments)
    generator = importlib.import_module(f"generators.{options.generator}")
    dialect = [options.dialect] if options.dialect else []

    def compare(commands):
        return generator.compare(commands, *dialect)

    Ours()("(defrule warm (a) (not (b)) => (println 1))")  # so that no child loads the compiler
    end, ran, compared, differing = time.monotonic() + 60 * options.minutes, 0, 0, []
    for seed in options.seeds or itertools.count(options.first):
        if time.monotonic() > end and not options.seeds:
            break
        ran, commands = ran + 1, generator.history(seed, *dialect)
        count, difference = isolated(compare, commands)
        compared += count
        if difference:
            differing.append(seed)
            commands = shrink(compare, commands, options.shrink)
            difference = isolated(compare, commands).difference
            print(f"=== seed {seed}", *commands, difference, sep="\n", flush=True)
    print(f"{ran} cases, {compared} commands compared, {len(differing)} cases differ: {differing}")
    return bool(differing) or not compared


if __name__ == "__main__":
    raise SystemExit(main())
