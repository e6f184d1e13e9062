//! Turns prefixed names and relative IRIs into absolute IRIs.
//!
//! An IRI is not validated, since published ontologies have spaces and worse in theirs.
//!
//! Trusted: two names are one entity exactly if they get the same IRI here.

use super::document::Document;
use super::tree::Iri;
use super::vocabulary::STANDARD_PREFIXES;
use crate::base::{Diagnostic, Map, Name, Set, Span};

/// The base of a document that states none. It is not the file's address, so that a copy means the same.
const DEFAULT_BASE: &str = "file:///ontology";

/// The bytes that the IRIs of a document may have: so many, and so many more for each of its own.
/// A long prefix that is used often would otherwise fill the memory.
const MAX_IRI_BYTES: (usize, usize) = (16 << 20, 64);

pub(super) struct Names<'d> {
    pub(super) document: &'d Document<'d>,
    pub(super) prefixes: Map<Name, Iri>,
    /// Each IRI so far, so that its occurrences share their text.
    known: Set<Iri>,
    bytes_left: usize,
    buffer: String,
    /// The warning about the first relative IRI that had no base.
    pub(super) warning: Option<Diagnostic>,
}

impl<'d> Names<'d> {
    pub(super) fn new(document: &'d Document<'d>) -> Self {
        let bytes_left = document.text.len().saturating_mul(MAX_IRI_BYTES.1).saturating_add(MAX_IRI_BYTES.0);
        let prefixes = Map::default();
        Names { document, prefixes, known: Set::default(), bytes_left, buffer: String::new(), warning: None }
    }

    /// Declares a prefix, which is written with its colon.
    pub(super) fn declare(&mut self, prefix: &str, iri: Iri, span: Span) -> Result<(), Diagnostic> {
        let Some((prefix, "")) = prefix.split_once(':') else {
            return Err(self.document.error(span, "a prefix must end at its colon"));
        };
        self.prefixes.insert(prefix.into(), iri);
        Ok(())
    }

    pub(super) fn expand(&mut self, name: &str, span: Span) -> Result<Iri, Diagnostic> {
        let (prefix, local) = name.split_once(':').unwrap_or(("", name));
        let standard = || STANDARD_PREFIXES.iter().find(|it| it.0 == prefix).map(|it| Iri::new_static(it.1));
        match self.prefixes.get(prefix).cloned().or_else(standard) {
            Some(namespace) => self.join(&namespace, local, span),
            None => Err(self.document.error(span, format!("the prefix `{prefix}:` is not declared"))),
        }
    }

    /// Resolves a reference as RFC 3986 says, but leaves an absolute one as it is.
    pub(super) fn resolve(
        &mut self,
        base: Option<&str>,
        reference: &str,
        span: Span,
    ) -> Result<Iri, Diagnostic> {
        if has_scheme(reference) {
            return self.intern(reference, span);
        }
        if base.is_none() && self.warning.is_none() {
            let message =
                format!("this IRI is relative and there is no base, so `{DEFAULT_BASE}` is taken as one");
            self.warning = Some(self.document.place(Diagnostic::warning(message), span));
        }
        let base = base.unwrap_or(DEFAULT_BASE);
        if reference.is_empty() || reference.starts_with('#') {
            return self.join(base.split('#').next().unwrap_or(base), reference, span);
        }
        self.intern(oxiri::Iri::parse_unchecked(base).resolve_unchecked(reference).as_str(), span)
    }

    pub(super) fn join(&mut self, namespace: &str, local: &str, span: Span) -> Result<Iri, Diagnostic> {
        let mut buffer = std::mem::take(&mut self.buffer);
        buffer.clear();
        buffer.extend([namespace, local]);
        let iri = self.intern(&buffer, span);
        self.buffer = buffer;
        iri
    }

    fn intern(&mut self, iri: &str, span: Span) -> Result<Iri, Diagnostic> {
        let too_long = || {
            let factor = MAX_IRI_BYTES.1;
            self.document
                .error(span, format!("written in full, the IRIs are over {factor} times as long as the file"))
        };
        self.bytes_left = self.bytes_left.checked_sub(iri.len()).ok_or_else(too_long)?;
        if let Some(known) = self.known.get(iri) {
            return Ok(known.clone());
        }
        let iri = Iri::from(iri);
        self.known.insert(iri.clone());
        Ok(iri)
    }
}

pub(super) fn has_scheme(iri: &str) -> bool {
    let length = iri.bytes().take_while(|it| it.is_ascii_alphanumeric() || b"+-._".contains(it)).count();
    iri.starts_with(|it: char| it.is_ascii_alphabetic()) && iri[length..].starts_with(':')
}
