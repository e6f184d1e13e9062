//! The names under which the printers write IRIs and anonymous individuals.
//!
//! Not trusted: what is printed is read again.

use itertools::Itertools;

use super::lexer::is_name_character;
use super::tree::*;
use super::vocabulary::STANDARD_PREFIXES;
use crate::base::{Map, Name, Set};

pub(super) struct Prefixes {
    /// The prefixes to declare: those of the ontology that every syntax can write, and the standard ones.
    pub(super) declared: Map<Name, Iri>,
    by_namespace: Map<Iri, Name>,
    /// The lengths of the namespaces, from the longest down.
    lengths: Vec<usize>,
}

impl Prefixes {
    pub(super) fn new(prefixes: &Map<Name, Iri>) -> Prefixes {
        let is_writable = |prefix: &str, iri: &str| {
            let is_prefix =
                prefix.is_empty() || (prefix.starts_with(char::is_alphabetic) && is_local_name(prefix));
            is_prefix && prefix != "xmlns" && !iri.is_empty() && is_plain_iri(iri)
        };
        let mut declared = prefixes.clone();
        declared.retain(|prefix, iri| is_writable(prefix, iri));
        // Readers take these prefixes to have their standard meaning.
        declared.extend(STANDARD_PREFIXES.map(|(prefix, iri)| (prefix.into(), iri.into())));
        let mut by_namespace: Map<Iri, Name> =
            STANDARD_PREFIXES.iter().map(|it| (it.1.into(), it.0.into())).collect();
        for (prefix, iri) in &declared {
            by_namespace.entry(iri.clone()).or_insert_with(|| prefix.clone());
        }
        let lengths = by_namespace.keys().map(|iri| iri.len()).sorted().rev().dedup().collect();
        Prefixes { declared, by_namespace, lengths }
    }

    /// Returns the prefix of the longest namespace that leaves a local name, and that name.
    pub(super) fn split<'i>(&self, iri: &'i str) -> Option<(&Name, &'i str)> {
        self.lengths.iter().find_map(|&length| {
            let (namespace, local) = iri.split_at_checked(length)?;
            let prefix = self.by_namespace.get(namespace)?;
            is_local_name(local).then_some((prefix, local))
        })
    }

    /// Writes a prefixed name, or else the IRI in angle brackets.
    pub(super) fn write(&self, iri: &str, text: &mut String) {
        match self.split(iri) {
            Some((prefix, local)) => text.extend([prefix, ":", local]),
            None => text.extend(["<", iri, ">"]),
        }
    }
}

/// Returns the IRI as a prefixed name if it has one, and else in angle brackets.
pub(crate) fn abbreviate(iri: &str, prefixes: &Map<Name, Iri>) -> String {
    let mut text = String::new();
    Prefixes::new(prefixes).write(iri, &mut text);
    text
}

/// Whether all readers take this after a prefix, with no escape.
pub(super) fn is_local_name(name: &str) -> bool {
    name.starts_with(|it: char| it.is_alphanumeric() || it == '_')
        && !name.ends_with('.')
        && name.chars().all(|it| it == '.' || (is_name_character(it) && it.len_utf16() == 1))
}

/// Whether the IRI can stand between angle brackets as it is.
pub(super) fn is_plain_iri(iri: &str) -> bool {
    !iri.bytes().any(|it| it < b' ' || matches!(it, b'<' | b'>'))
}

/// The labels under which anonymous individuals are written. Most keep their own.
#[derive(Default)]
pub(super) struct Labels {
    taken: Set<Name>,
    /// The new label of each individual whose own some syntax cannot write.
    replaced: Map<Name, Name>,
    last_number: usize,
}

impl Labels {
    pub(super) fn new(ontology: &Ontology) -> Labels {
        let mut labels = Set::default();
        ontology.for_each_leaf(&mut |leaf| {
            if let Expression::Anonymous(label) = leaf {
                labels.insert(label.clone());
            }
        });
        let is_portable = |label: &str| {
            label.starts_with(|it: char| it.is_ascii_alphabetic())
                && label.bytes().all(|it| it.is_ascii_alphanumeric() || b"_-".contains(&it))
        };
        let to_replace = labels.iter().filter(|label| !is_portable(label)).cloned().collect_vec();
        let mut labels = Labels { taken: labels, ..Labels::default() };
        labels.replaced = to_replace.into_iter().map(|label| (label, labels.fresh())).collect();
        labels
    }

    pub(super) fn get<'a>(&'a self, label: &'a Name) -> &'a Name {
        self.replaced.get(label).unwrap_or(label)
    }

    /// Returns a label that nothing has yet.
    pub(super) fn fresh(&mut self) -> Name {
        loop {
            self.last_number += 1;
            let label = smol_str::format_smolstr!("genid{}", self.last_number);
            if !self.taken.contains(&label) {
                return label;
            }
        }
    }
}
