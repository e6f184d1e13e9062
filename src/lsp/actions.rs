//! Quick fixes for the hints, and "forget this predicate".

use std::time::Duration;

use serde_json::{Value, json};

use super::text::{difference, offset, path_of, range};
use super::{Server, hints};
use crate::answer::{Edit, Verdict};
use crate::api::{Language, Options};
use crate::asp::forget::Keep;
use crate::base::{Source, splice};

/// Editors ask as the cursor moves, and the next edit waits for the answer.
const TIME: Duration = Duration::from_millis(500);

/// With more hints than this in the selection, the fix for them is that of the whole file.
const MOST_FIXES: usize = 5;

fn options() -> Options {
    Options { timeout: TIME, ..Options::default() }
}

impl Server {
    pub(super) fn actions(&mut self, uri: &str, params: &Value) -> Vec<Value> {
        let only = params["context"]["only"].as_array();
        let is_wanted = |kind: &str| {
            only.is_none_or(|all| all.iter().filter_map(Value::as_str).any(|own| kind.starts_with(own)))
        };
        let fixes = is_wanted("quickfix").then(|| self.fixes(uri, &params["range"]));
        let forgetting =
            is_wanted("refactor.inline").then(|| self.forgetting(uri, &params["range"]["start"]));
        fixes.into_iter().flatten().chain(forgetting.flatten()).collect()
    }

    fn action(&self, uri: &str, title: &str, kind: &str, new: &str) -> Value {
        let (span, text) = difference(self.text(uri), new);
        json!({ "title": title, "kind": kind, "edit": { "changes": { uri: [{ "range": range(self.text(uri), span), "newText": text }] } } })
    }

    fn fixes(&mut self, uri: &str, selection: &Value) -> Vec<Value> {
        if self.documents[uri].hints.stamps.have_changed() {
            self.check_all(uri);
        }
        let [start, end] = ["start", "end"].map(|key| offset(self.text(uri), &selection[key]) as u32);
        let all = &self.documents[uri].hints.changes;
        let selected: Vec<Edit> = all
            .iter()
            .filter(|own| own.location.bytes.start as u32 <= end && start <= own.location.bytes.end as u32)
            .cloned()
            .collect();
        let whole = (all.len() > 1 && !selected.is_empty()).then(|| {
            self.action(uri, "Simplify the whole file", "quickfix", &self.documents[uri].hints.result)
        });
        let single =
            selected.iter().filter(|_| selected.len() <= MOST_FIXES).filter_map(|own| self.fix(uri, own));
        single.chain(whole).collect()
    }

    /// A change may rest on the others, so it is offered alone only once that is proved.
    fn fix(&mut self, uri: &str, change: &Edit) -> Option<Value> {
        let source = Source::new("", self.text(uri));
        let new = splice(
            &source,
            0..source.text.len(),
            &[(
                crate::base::Span::new(change.location.bytes.start, change.location.bytes.end),
                change.text.clone(),
            )],
        );
        if self.documents[uri].hints.changes.len() > 1 {
            (!change.has_switches).then_some(())?;
            let (old, beside) = (self.load(uri).ok()?, path_of(uri).with_added_extension("changed"));
            self.files.open.insert(beside.clone(), new.clone());
            let name = self.files.load(&beside, Language::Asp);
            self.files.open.shift_remove(&beside);
            (self.files.workspace.equiv(&old, &name.ok()?, &options()).ok()?.verdict == Verdict::Yes(None))
                .then_some(())?;
        }
        let mut action = self.action(
            uri,
            if change.text.is_empty() { "Remove this rule" } else { "Shorten this rule" },
            "quickfix",
            &new,
        );
        (action["diagnostics"], action["isPreferred"]) =
            (json!([hints::diagnostic(&source.text, change)]), true.into());
        Some(action)
    }

    /// It is offered for a predicate that this file derives, and that no included file has.
    fn forgetting(&mut self, uri: &str, position: &Value) -> Option<Value> {
        let (all, name) = (self.namesakes(uri, position), self.load(uri).ok()?);
        if self.files.mixes_charsets() {
            return None;
        }
        let predicate = &all
            .iter()
            .find(|own| own.is_definition)
            .filter(|_| all.iter().all(|own| own.source.name == name))?
            .predicate;
        let answer = self
            .files
            .workspace
            .forget_in_program(&name, &predicate.to_string(), Keep::AnswerSets, &options())
            .ok()?;
        Some(self.action(
            uri,
            &format!("Forget this predicate: {predicate}"),
            "refactor.inline",
            answer.result()?,
        ))
    }
}
