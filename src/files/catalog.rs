//! Reads `catalog-v001.xml`, in which Protégé and ROBOT say which local file an imported IRI stands for.
//!
//! It is an XML catalog of OASIS, of which `uri`, `rewriteURI` and `xml:base` are read. An entry that leads
//! to the network leads nowhere.
//!
//! Trusted: a verdict on an ontology is about the files that are found here for its imports.

use std::path::{Path, PathBuf};

use percent_encoding::percent_decode_str;
use quick_xml::Reader;
use quick_xml::events::{BytesStart, Event};

use super::path_named;
use crate::api::bytes::from_bytes;

pub(super) const CATALOG: &str = "catalog-v001.xml";

#[derive(Default)]
pub(super) struct Catalog {
    /// Each IRI with the reference that it stands for, and the folder against which that is resolved.
    exact: Vec<Entry>,
    /// The same for the starts of IRIs.
    by_start: Vec<Entry>,
}

struct Entry {
    iri: String,
    reference: String,
    /// It is `None` under an `xml:base` that is not local.
    folder: Option<PathBuf>,
}

/// Returns the file that a `file:` IRI or a relative reference stands for.
pub(super) fn local_path(reference: &str, folder: Option<&Path>) -> Option<PathBuf> {
    let decode = |path: &str| path_named(&from_bytes(&percent_decode_str(path).collect::<Vec<u8>>()));
    let reference = reference.split('#').next().unwrap_or_default();
    let path = match reference.split_once(':').filter(|(scheme, _)| !scheme.contains('/')) {
        None => reference,
        Some((scheme, path)) if scheme.eq_ignore_ascii_case("file") => path,
        Some(_) => return None,
    };
    // Any other host would be on the network.
    let path = match path.strip_prefix("//") {
        Some(rest) => {
            Some(rest.strip_prefix("localhost").unwrap_or(rest)).filter(|path| path.starts_with('/'))?
        }
        None => path,
    };
    // On Windows, `/C:/a` is `C:/a`, and two slashes of any kind start the name of a host.
    let has_drive = cfg!(windows) && path.as_bytes().get(2) == Some(&b':');
    let path = decode(if has_drive { path.trim_start_matches('/') } else { path });
    if matches!(path.as_os_str().as_encoded_bytes(), [b'/' | b'\\', b'/' | b'\\', ..]) {
        return None;
    }
    if path.is_absolute() { Some(path) } else { Some(folder?.join(path)) }
}

impl Catalog {
    /// Reads the catalog that lies in `folder`. An error comes with its offset in the text.
    pub(super) fn parse(text: &str, folder: &Path) -> Result<Catalog, (String, usize)> {
        let mut catalog = Catalog::default();
        let mut reader = Reader::from_str(text);
        let mut folders = vec![Some(folder.to_owned())];
        loop {
            let offset = reader.buffer_position() as usize;
            let outer = folders.last().cloned().flatten();
            let mut add =
                |element| catalog.add(element, outer.clone()).map_err(|error| (error.to_string(), offset));
            match reader.read_event().map_err(|error| (error.to_string(), offset))? {
                Event::Start(element) => folders.push(add(element)?),
                Event::Empty(element) => drop(add(element)?),
                Event::End(_) => drop(folders.pop()),
                Event::Eof => return Ok(catalog),
                _ => {}
            }
        }
    }

    /// Adds the element if it is an entry, and returns the folder that holds within it.
    fn add(&mut self, element: BytesStart, outer: Option<PathBuf>) -> quick_xml::Result<Option<PathBuf>> {
        let attribute = |name: &str| -> quick_xml::Result<Option<String>> {
            element.try_get_attribute(name)?.map(|value| Ok(value.unescape_value()?.into_owned())).transpose()
        };
        let folder = match attribute("xml:base")? {
            // As in any IRI, what follows the last slash is no folder.
            Some(base) => local_path(base.rfind('/').map_or("", |end| &base[..=end]), outer.as_deref()),
            None => outer,
        };
        let (entries, [iri, reference]) = match element.local_name().as_ref() {
            b"uri" => (&mut self.exact, ["name", "uri"]),
            b"rewriteURI" => (&mut self.by_start, ["uriStartString", "rewritePrefix"]),
            _ => return Ok(folder),
        };
        if let (Some(iri), Some(reference)) = (attribute(iri)?, attribute(reference)?) {
            entries.push(Entry { iri, reference, folder: folder.clone() });
        }
        Ok(folder)
    }

    /// Returns the file of the first entry for this IRI, or else of the entry for its longest start.
    pub(super) fn find(&self, iri: &str) -> Option<PathBuf> {
        let starts = self.by_start.iter().filter(|entry| iri.starts_with(&entry.iri));
        let exact = self.exact.iter().find(|entry| entry.iri == iri);
        let entry = exact.or_else(|| starts.rev().max_by_key(|entry| entry.iri.len()))?;
        local_path(&format!("{}{}", entry.reference, &iri[entry.iri.len()..]), entry.folder.as_deref())
    }
}
