"""Talks to the language server through pygls. The one argument is the path of betwixt."""

import asyncio
import sys

from lsprotocol import types
from pygls.lsp.client import LanguageClient
from pygls.workspace import TextDocument

URI = "file:///nowhere/b%C3%A4r.lp"
TEXT = 'said("😀é"). near(X) :- at(X), at(X).\r\nseen(X) :- near(X).\r\n'


def span(line: int, start: int, end: int) -> types.Range:
    return types.Range(types.Position(line, start), types.Position(line, end))


def edited(action: types.CodeAction) -> str:
    document = TextDocument(URI, TEXT)
    (edit,) = action.edit.changes[URI]
    document.apply_change(types.TextDocumentContentChangePartial(range=edit.range, text=edit.new_text))
    return document.source


async def main() -> None:
    client, published = LanguageClient("test", "1"), asyncio.Queue()

    @client.feature(types.TEXT_DOCUMENT_PUBLISH_DIAGNOSTICS)
    def note(params: types.PublishDiagnosticsParams) -> None:
        published.put_nowait(list(params.diagnostics))

    await client.start_io(sys.argv[1], "lsp")
    await client.initialize_async(types.InitializeParams(capabilities=types.ClientCapabilities()))
    client.initialized(types.InitializedParams())
    client.text_document_did_open(
        types.DidOpenTextDocumentParams(types.TextDocumentItem(URI, "clingo", 1, TEXT))
    )
    assert await published.get() == []
    (hint,) = await published.get()
    assert hint.severity == types.DiagnosticSeverity.Hint and hint.range == span(0, 29, 36), hint

    document = types.TextDocumentIdentifier(URI)
    context = types.CodeActionContext(diagnostics=[hint])
    fix, forget = await client.text_document_code_action_async(
        types.CodeActionParams(document, span(0, 14, 14), context)
    )
    assert edited(fix) == TEXT.replace(", at(X)", ""), fix
    assert edited(forget).endswith("seen(X) :- at(X).\r\n") and "near" not in edited(forget), forget

    locations = await client.text_document_definition_async(
        types.DefinitionParams(document, types.Position(1, 12))
    )
    assert [location.range for location in locations] == [span(0, 13, 17)], locations

    change = types.TextDocumentContentChangePartial(range=span(0, 18, 19), text="Y")
    client.text_document_did_change(
        types.DidChangeTextDocumentParams(types.VersionedTextDocumentIdentifier(version=2, uri=URI), [change])
    )
    (error,) = await published.get()
    assert "`Y`" in error.message and error.range == span(0, 18, 19), error

    await client.shutdown_async(None)
    client.exit(None)
    await client.stop()


if __name__ == "__main__":
    asyncio.run(asyncio.wait_for(main(), 60))
