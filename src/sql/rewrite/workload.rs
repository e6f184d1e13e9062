//! Rewrites many queries over one schema, on all cores. Each thread reads the schema once.

use std::sync::Arc;

use itertools::Itertools;

use super::{Extras, SqlOptions, ViewSchema};
use crate::answer::{Answer, ArtifactOptions, Artifacts};
use crate::base::{Budget, Diagnostic, Location, Share, Source, share_out};
use crate::sql::syntax::{QueryText, SchemaText};

/// The queries in some files, and what is asked of each.
pub(crate) struct WorkloadQuestion<'w> {
    pub(crate) schema: SchemaText<'w>,
    pub(crate) files: Vec<&'w Arc<Source>>,
    pub(crate) options: &'w SqlOptions,
    pub(crate) alternatives: usize,
    pub(crate) is_explained: bool,
}

/// What the report on a workload needs of its schema.
pub(crate) struct SchemaSummary {
    /// The names of the views that may be read, in the order of the schema.
    pub(crate) views: Vec<String>,
    pub(crate) warnings: Vec<Diagnostic>,
}

/// The search for the answer to one query, which has yet to be given its budget.
pub(crate) type QuerySearch<'s> = dyn Fn(&Budget) -> Result<Answer, Diagnostic> + 's;

impl WorkloadQuestion<'_> {
    /// Has `run` run the search for each query, whose place it gets too. What that returns goes to `deliver`
    /// in the order of the queries, with the number of all.
    pub(crate) fn answer<T: Send>(
        &self,
        run: impl Fn(Location, &QuerySearch) -> T + Sync,
        mut deliver: impl FnMut(T, usize) + Send,
    ) -> Result<SchemaSummary, Vec<Diagnostic>> {
        let catalog = &self.schema.read(self.options.dialect)?;
        let schema = &ViewSchema::new(catalog, self.options)?;
        let dialect = schema.options.dialect;
        let queries = self.files.iter().flat_map(|file| QueryText::each_in(file, dialect)).collect_vec();
        let answer_all = |schema: &ViewSchema, share: &Share<T>| {
            share.work_on(&mut |index| {
                let query = &queries[index];
                let artifacts = &Artifacts::new(ArtifactOptions::default());
                let extras =
                    Extras { alternatives: self.alternatives, is_explained: self.is_explained, artifacts };
                run(query.source.locate(query.span), &|budget| schema.answer(query, extras, budget))
            });
        };
        // A catalog cannot be shared between threads.
        let help = |share: &Share<T>| {
            if let Ok(catalog) = self.schema.read(self.options.dialect)
                && let Ok(schema) = ViewSchema::new(&catalog, self.options)
            {
                answer_all(&schema, share);
            }
        };
        share_out(
            queries.len(),
            &mut |outcome| deliver(outcome, queries.len()),
            |share| answer_all(schema, share),
            help,
        );
        let views = schema.sources.entries.iter().filter(|(_, source)| source.is_view());
        let views =
            views.map(|(number, _)| number).sorted().map(|number| catalog.relations[number].short_name());
        Ok(SchemaSummary { views: views.collect(), warnings: schema.warnings() })
    }
}
