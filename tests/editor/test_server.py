"""`clipsc lsp` as a process, through a real client."""

import asyncio
import random
import sys
from contextlib import asynccontextmanager

import pytest
from generators import random_programs
from lsprotocol import types
from pygls.exceptions import JsonRpcException
from pytest_lsp import client_capabilities, make_test_lsp_client

from clipsc.editor.server import FEATURES

PIECES = [
    *'()()""; \n\t?$&|~:=[]\\\0\f\x1a\ufeff\u2028😀漢\ud83d', "\r\n", "\r", "=>", "<-", "?x", "$?",
    "?*", "(defrule ", "(deftemplate p ", "(slot ", "(assert (", "(not ", "::", "(send ", "?f:",
    '(load "', "(" * 1200, "1e999", "(modify ?f0 (", "(defmodule ",
]  # fmt: skip


class Session:
    def __init__(self, client, folder):
        self.client, self.folder, self.versions = client, folder, {}

    def uri(self, name):
        return name if ":" in name else (self.folder / name).as_uri()

    def send(self, name, text):
        uri = self.uri(name)
        version = self.versions[uri] = self.versions.get(uri, 0) + 1
        if version == 1:
            item = types.TextDocumentItem(uri, "clips", version, text)
            self.client.text_document_did_open(types.DidOpenTextDocumentParams(item))
        else:
            which = types.VersionedTextDocumentIdentifier(version, uri)
            change = types.TextDocumentContentChangeWholeDocument(text)
            self.client.text_document_did_change(types.DidChangeTextDocumentParams(which, [change]))

    async def messages(self, name, until):
        """Wait for a file's messages to have these codes."""
        async with asyncio.timeout(60):
            while True:
                found = self.client.diagnostics.get(self.uri(name))
                if found is not None and [one.code for one in found] == until:
                    return found
                await self.client.wait_for_notification(types.TEXT_DOCUMENT_PUBLISH_DIAGNOSTICS)

    async def ask(self, method, name, **fields):
        which = types.TextDocumentIdentifier(self.uri(name))
        params = types.METHOD_TO_TYPES[method][2](text_document=which, **fields)
        async with asyncio.timeout(60):
            return await self.client.protocol.send_request_async(method, params)


@asynccontextmanager
async def session(folder, editor="visual-studio-code", encodings=None):
    client, capabilities = make_test_lsp_client(), client_capabilities(editor)
    if encodings:
        capabilities.general = types.GeneralClientCapabilities(position_encodings=encodings)
    await client.start_io(sys.executable, "-m", "clipsc", "lsp")
    try:
        await client.initialize_session(types.InitializeParams(capabilities))
        yield Session(client, folder)
        assert [message.message for message in client.messages] == []
        await client.shutdown_session()
        assert client._server.returncode == 0
    finally:
        if client._server.returncode is None:
            client._server.kill()
        await client.stop()


@pytest.mark.parametrize(
    ("editor", "encodings", "column"),
    [("visual-studio-code", None, 19), ("neovim", ["utf-8", "utf-16"], 21)],
)
@pytest.mark.asyncio
async def test_an_error_comes_as_one_types_and_goes_with_its_fix(
    tmp_path, editor, encodings, column
):
    async with session(tmp_path, editor, encodings) as one:
        one.send("untitled:new", "(defrule r\r\n  (a)\r\n  =>)")
        await one.messages("untitled:new", [])
        one.send("untitled:new", '(defrule r\r\n  (a)\r\n  => (print "😀") (prinout t))')
        (error,) = await one.messages("untitled:new", ["EXPRNPSR3"])
        assert error.range.start == types.Position(2, column)
        context = types.CodeActionContext([error])
        (fix,) = await one.ask(
            types.TEXT_DOCUMENT_CODE_ACTION, "untitled:new", range=error.range, context=context
        )
        assert fix.edit.changes["untitled:new"][0] == types.TextEdit(error.range, "printout")


@pytest.mark.asyncio
async def test_an_edit_to_one_file_brings_messages_to_another(tmp_path):
    (tmp_path / "parts.clp").write_text("(deftemplate t (slot a))")
    async with session(tmp_path) as one:
        one.send("main.clp", '(load "parts.clp") (defrule r (t (a 1)) =>)')
        await one.messages("main.clp", [])
        one.send("parts.clp", "(deftemplate t (slot b))")
        await one.messages("main.clp", ["TMPLTDEF1"])
        closing = types.TextDocumentIdentifier(one.uri("parts.clp"))
        one.client.text_document_did_close(types.DidCloseTextDocumentParams(closing))
        await one.messages("main.clp", [])


def random_fields(method, text, chance):
    lines = text.split("\n")

    def position():
        line = chance.randrange(len(lines) + 1)
        return types.Position(line, chance.randrange(len("".join(lines[line : line + 1])) + 3))

    start, end = sorted([position(), position()])
    offered = {
        "position": position(),
        "range": types.Range(start, end),
        "new_name": chance.choice(["fresh", "?y", "", "a b", "assert", "😀"]),
        "options": types.FormattingOptions(2, True),
    }
    if method == types.TEXT_DOCUMENT_REFERENCES:
        offered["context"] = types.ReferenceContext(True)
    elif method == types.TEXT_DOCUMENT_CODE_ACTION:
        offered["context"] = types.CodeActionContext([])
    make = types.METHOD_TO_TYPES[method][2]
    return {name: value for name, value in offered.items() if hasattr(make, name)}


@pytest.mark.asyncio
async def test_random_edits_and_requests_are_all_answered(tmp_path, request):
    """A rename may be refused. Any other error, or a message about a fault of clipsc, fails."""
    methods, answers = [one.method for one in FEATURES if one.of_document], 0
    seeds = range(request.config.getoption("--random-cases") // 8)
    async with session(tmp_path) as one:
        for seed in seeds:
            chance, name = random.Random(seed), f"{seed}/program.clp"
            text = "\n".join(random_programs.Generator(seed, "6.4").program())
            for _ in range(6):
                one.send(name, text)
                for method in methods:
                    try:
                        answer = await one.ask(method, name, **random_fields(method, text, chance))
                    except JsonRpcException as error:
                        assert error.code == types.LSPErrorCodes.RequestFailed, (seed, method)
                        assert "ename" in method, (seed, method)
                    else:
                        answers += bool(answer)
                        if method == types.TEXT_DOCUMENT_PREPARE_CALL_HIERARCHY and answer:
                            item = types.CallHierarchyIncomingCallsParams(answer[0])
                            await one.client.call_hierarchy_incoming_calls_async(item)
                            item = types.CallHierarchyOutgoingCallsParams(answer[0])
                            await one.client.call_hierarchy_outgoing_calls_async(item)
                at = chance.randrange(len(text) + 1)
                gone = chance.choice([0, 0, 1, 5, 200, 9999])
                text = text[:at] + chance.choice(PIECES) + text[at + gone :]
                codes = [message.code for message in one.client.diagnostics.get(one.uri(name), ())]
                assert "INTERNAL1" not in codes, seed
            one.send(name, "(defrule sound (a ?x) => (print ?y))")
            await one.messages(name, ["PRCCODE3"])
    assert answers >= len(seeds)


def test_without_pygls_the_extra_is_named(python):
    hiding = "import sys; sys.modules['pygls'] = None; from clipsc.cli import main"
    ran = python("-c", f"{hiding}; sys.exit(main(['lsp']))")
    assert (ran.returncode, ran.stdout) == (1, "")
    assert "error[EDITOR1]: `clipsc lsp` needs pygls: pip install 'clipsc[editor]'" in ran.stderr


@pytest.mark.asyncio
async def test_a_rename_its_refusal_and_the_call_hierarchy_reach_the_client(tmp_path):
    async with session(tmp_path) as one:
        name, place = "untitled:new", types.Position(1, 12)
        one.send(name, "(deffacts d (a 1))\n(defrule r (a ?) =>)")
        edit = await one.ask(types.TEXT_DOCUMENT_RENAME, name, position=place, new_name="b")
        assert [str(change.range) for change in edit.changes[name]] == ["0:13-0:14", "1:12-1:13"]
        with pytest.raises(JsonRpcException, match="`not` is reserved"):
            await one.ask(types.TEXT_DOCUMENT_RENAME, name, position=place, new_name="not")
        (item,) = await one.ask(types.TEXT_DOCUMENT_PREPARE_CALL_HIERARCHY, name, position=place)
        params = types.CallHierarchyIncomingCallsParams(item)
        (call,) = await one.client.call_hierarchy_incoming_calls_async(params)
        assert call.from_.name == "d"
