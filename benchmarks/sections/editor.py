"""The language server, after an edit to a file of 3,000 lines."""

import asyncio
import sys
from functools import partial
from pathlib import Path
from statistics import median
from typing import Final

from ..bench import Bench, BenchError
from ..programs import rule_set
from ..section import Row, Section

_RULES: Final = 428  # of seven lines
_EDITS: Final = 7
_TYPED: Final = "(defrule new-{number} (event ("  # and here completion is asked for
# The rest of that rule, and the codes of the messages that it brings.
_CASES: Final = {
    "sound": ("id ?id)) => (print ?id))", []),
    "error": ("id ?id)) => (prinout t ?id))", ["EXPRNPSR3"]),
    "unclosed": ("", ["PRNTUTIL2"]),
    "classic": ("id ?id)) => (print ?id))", ["DIALECT1"]),
}


def _cpu_seconds(process: int) -> float:
    threads = Path(f"/proc/{process}/task").glob("*/schedstat")
    return sum(int(thread.read_text().split()[0]) for thread in threads) / 1e9


async def _times(case: str, folder: Path) -> list[tuple[float, float]]:
    """For each edit, the time to the completions, and the time to the messages."""
    from lsprotocol import types
    from pygls.lsp.client import LanguageClient

    rest, codes = _CASES[case]
    text = rule_set(_RULES, 1) + "(deffunction size (?x) (length ?x))" * (case == "classic")
    middle = text.index("(defrule", len(text) // 2)
    (path := folder / f"editing-{case}" / "rules.clp").parent.mkdir(exist_ok=True)
    path.write_text(text)
    uri, client, times = path.as_uri(), LanguageClient("benchmark", "1"), []
    published = asyncio.Queue[types.PublishDiagnosticsParams]()
    client.feature(types.TEXT_DOCUMENT_PUBLISH_DIAGNOSTICS)(lambda got: published.put_nowait(got))
    await client.start_io(sys.executable, "-m", "clipsc", "lsp")
    assert client._server is not None
    clock = partial(_cpu_seconds, client._server.pid)
    await client.initialize_async(types.InitializeParams(types.ClientCapabilities()))
    item = types.TextDocumentItem(uri, "clips", 0, text)
    client.text_document_did_open(types.DidOpenTextDocumentParams(item))
    await published.get()
    for number in range(1, _EDITS + 1):
        typed, start = _TYPED.format(number=number), clock()
        edited = f"{text[:middle]}{typed}{rest}\n{text[middle:]}"
        which = types.VersionedTextDocumentIdentifier(number, uri)
        change = types.TextDocumentContentChangeWholeDocument(edited)
        client.text_document_did_change(types.DidChangeTextDocumentParams(which, [change]))
        cursor = types.Position(text.count("\n", 0, middle), len(typed))
        asked = types.CompletionParams(types.TextDocumentIdentifier(uri), cursor)
        offered = await client.text_document_completion_async(asked)
        completed = clock() - start
        found = [message.code for message in (await published.get()).diagnostics]
        times.append((completed, clock() - start))
        items = offered.items if isinstance(offered, types.CompletionList) else offered or ()
        if found != codes or "level" not in [one.label for one in items]:
            raise BenchError(f"the server gives the messages {found}, or lacks a completion")
    await client.shutdown_async(None)
    client.exit(None)
    await client.stop()  # type: ignore[no-untyped-call]
    return times


def _row(case: str, bench: Bench) -> Row:
    rounds = [asyncio.run(_times(case, bench.folder)) for _ in range(bench.runs)]
    completion, messages = (min(median(one[at] for one in run) for run in rounds) for at in (0, 1))
    return Row((f"{messages * 1000:.0f}", "500", f"{completion * 1000:.0f}", "100"))


SECTION: Final = Section(
    "editor",
    ("Messages, ms", "Aim", "Completion, ms", "Aim"),
    {case: partial(_row, case) for case in _CASES},
    needs="pygls",
)
