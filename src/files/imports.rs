//! Reads the files that an ontology imports. Nothing is fetched, and an import that has no file stays
//! unlinked.
//!
//! Trusted: a verdict on an ontology is about the files that are found here for its imports.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use super::Files;
use super::catalog::{CATALOG, Catalog, local_path};
use crate::api::{Diagnostic, Language};

impl Files {
    /// Links each import of the ontology `root`, which lies in `folder`, and of those that it leads to.
    ///
    /// The catalog beside the root is asked first, then that beside the importing file, and then the IRI
    /// itself.
    pub(super) fn load_imports(&mut self, root: &str, root_folder: &Path) -> Result<(), Diagnostic> {
        let mut seen = HashSet::from([root.to_owned()]);
        let mut pending = vec![(root.to_owned(), root_folder.to_owned())];
        while let Some((importer, folder)) = pending.pop() {
            let imports = self.workspace.includes(&importer, Language::Owl);
            if imports.is_empty() {
                continue;
            }
            let catalogs = [self.catalog_in(root_folder)?, self.catalog_in(&folder)?];
            for (iri, bytes) in imports {
                let statement = self.text(&importer).get(bytes.clone()).unwrap_or_default().to_owned();
                let listed = catalogs.iter().filter_map(|catalog| catalog.find(&iri));
                // `--watch` notices when a missing file is made. A device or a pipe is not read.
                let mut paths = listed.chain(files_named_by(&iri, &statement, &folder));
                let Some(path) = paths.find(|path| self.is_file(path)) else {
                    self.workspace.unlink(&importer, &iri);
                    continue;
                };
                let target =
                    self.read(&path).map_err(|error| self.workspace.locate(error, &importer, bytes))?;
                if seen.insert(target.clone()) {
                    pending.push((target.clone(), path.parent().map(Path::to_owned).unwrap_or_default()));
                }
                self.workspace.link(&importer, iri, target);
            }
        }
        self.pending.clear();
        Ok(())
    }

    fn is_file(&self, path: &Path) -> bool {
        self.timestamps.record(path);
        path.is_file()
    }

    /// Returns the catalog of a folder, which is empty if it has none.
    fn catalog_in(&mut self, folder: &Path) -> Result<Catalog, Diagnostic> {
        let path = folder.join(CATALOG);
        if !self.is_file(&path) {
            return Ok(Catalog::default());
        }
        let name = self.read(&path)?;
        Catalog::parse(self.text(&name), folder).map_err(|(cause, offset)| {
            let error = Diagnostic::error(format!("the catalog `{name}` cannot be read: {cause}"));
            self.workspace.locate(error, &name, offset..offset)
        })
    }
}

/// Returns the files that an import may stand for without a catalog. `statement` is how it was written.
///
/// The reader has resolved a relative IRI against the document's base, which is not where the file lies. So
/// it is taken as it was written. A result has it as resolved, which without a base is `file:///` and the
/// rest.
fn files_named_by(iri: &str, statement: &str, folder: &Path) -> Vec<PathBuf> {
    let is_relative_form = |word: &&str| {
        let end = word.trim_start_matches(['.', '/']);
        !end.is_empty()
            && !word.contains(':')
            && iri.strip_suffix(end).is_some_and(|base| base.ends_with('/'))
    };
    let written = statement.split(['"', '\'', '<', '>']).find(is_relative_form);
    let references = written.into_iter().chain([iri]).chain(iri.strip_prefix("file:///"));
    references.filter_map(|reference| local_path(reference, Some(folder))).collect()
}
