//! The parameters of the requests and notifications that the server understands.
//!
//! They have the protocol's types, but a client may leave out what the server does not read, such as
//! `languageId`.

use lsp_types::{CodeActionKind, Position, Range, TextDocumentContentChangeEvent, Uri};
use serde::de::Error;
use serde::{Deserialize, Deserializer};

use super::text::parse_uri;

#[derive(Default, Deserialize)]
#[serde(default, rename_all = "camelCase")]
pub(super) struct Params {
    pub(super) text_document: Option<TextDocument>,
    pub(super) content_changes: Vec<TextDocumentContentChangeEvent>,
    pub(super) position: Option<Position>,
    pub(super) range: Range,
    pub(super) context: Context,
}

#[derive(Deserialize)]
pub(super) struct TextDocument {
    #[serde(deserialize_with = "lenient_uri")]
    pub(super) uri: Uri,
    pub(super) version: Option<i32>,
    #[serde(default)]
    pub(super) text: String,
}

#[derive(Default, Deserialize)]
#[serde(rename_all = "camelCase")]
pub(super) struct Context {
    /// The kinds of code action that the client wants, if not all.
    pub(super) only: Option<Vec<CodeActionKind>>,
    /// Whether the references of a predicate include the places that derive it.
    pub(super) include_declaration: Option<bool>,
}

fn lenient_uri<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Uri, D::Error> {
    parse_uri(&String::deserialize(deserializer)?).ok_or_else(|| D::Error::custom("the URI is malformed"))
}
