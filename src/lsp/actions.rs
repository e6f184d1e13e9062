//! Code actions: quick fixes for the hints, and "forget this predicate".
//!
//! Each action is one text edit whose result has been proved.

use std::time::Duration;

use lsp_types::{CodeAction, CodeActionKind, Position, Range, TextEdit, Uri, WorkspaceEdit};

use super::text::{difference, offset, path_of, range};
use super::{Server, hints};
use crate::api::{Edit, Keep, Language, Options, Question, Verdict};

/// The kinds of the quick fixes and of forgetting.
pub(super) const ACTION_KINDS: [CodeActionKind; 2] =
    [CodeActionKind::QUICKFIX, CodeActionKind::REFACTOR_INLINE];

/// The time for one action. Editors ask as the cursor moves, and the next edit waits for the answer.
const ACTION_TIME: Duration = Duration::from_millis(500);

/// With more hints than this in the selection, the only fix offered is that of the whole file.
const MAX_SINGLE_FIXES: usize = 5;

fn options() -> Options {
    let mut options = Options::default();
    options.timeout = ACTION_TIME;
    options
}

impl Server {
    /// Returns the actions for a selection, of the kinds in `only` or else of all kinds.
    pub(super) fn actions(
        &mut self,
        uri: &Uri,
        selection: Range,
        only: Option<Vec<CodeActionKind>>,
    ) -> Vec<CodeAction> {
        let [wants_fixes, wants_forgetting] = ACTION_KINDS.map(|kind| {
            only.as_ref()
                .is_none_or(|only| only.iter().any(|prefix| kind.as_str().starts_with(prefix.as_str())))
        });
        let mut actions = if wants_fixes { self.fixes(uri, selection) } else { Vec::new() };
        if wants_forgetting {
            actions.extend(self.forget_action(uri, selection.start));
        }
        actions
    }

    /// Makes the action that turns the document's text into `new_text`.
    fn action(&self, uri: &Uri, title: &str, kind: CodeActionKind, new_text: &str) -> CodeAction {
        let (bytes, replacement) = difference(self.text(uri), new_text);
        let edit = TextEdit::new(range(self.text(uri), bytes), replacement.into());
        let edit = Some(WorkspaceEdit::new([(uri.clone(), vec![edit])].into()));
        CodeAction { title: title.into(), kind: Some(kind), edit, ..Default::default() }
    }

    /// Returns a fix for each hint in the selection, and one for all hints of the file.
    fn fixes(&mut self, uri: &Uri, selection: Range) -> Vec<CodeAction> {
        if self.documents[uri].hints.timestamps.have_changed() {
            self.check_documents(Some(uri));
        }
        let [start, end] = [selection.start, selection.end].map(|position| offset(self.text(uri), position));
        let hints = &self.documents[uri].hints;
        let mut selected = hints.edits.clone();
        selected.retain(|edit| edit.location.bytes.start <= end && start <= edit.location.bytes.end);
        let whole_file = (hints.edits.len() > 1 && !selected.is_empty())
            .then(|| self.action(uri, "Simplify the whole file", CodeActionKind::QUICKFIX, &hints.result));
        if selected.len() > MAX_SINGLE_FIXES {
            selected.clear();
        }
        selected.iter().filter_map(|edit| self.single_fix(uri, edit)).chain(whole_file).collect()
    }

    /// Returns the fix that makes one edit. An edit may rest on the others, so it is first proved on its own.
    fn single_fix(&mut self, uri: &Uri, edit: &Edit) -> Option<CodeAction> {
        let new_text = edit.apply(self.text(uri))?;
        let has_other_edits = self.documents[uri].hints.edits.len() > 1;
        if has_other_edits && (edit.has_switches || self.compare(uri, &new_text)? != Verdict::Yes(None)) {
            return None;
        }
        let title = if edit.text.is_empty() { "Remove this rule" } else { "Shorten this rule" };
        Some(CodeAction {
            diagnostics: Some(vec![hints::diagnostic(self.text(uri), edit)]),
            is_preferred: Some(true),
            ..self.action(uri, title, CodeActionKind::QUICKFIX, &new_text)
        })
    }

    /// Returns the verdict of `equiv` on the document and `new_text`, which is read as a file in the same
    /// folder.
    fn compare(&mut self, uri: &Uri, new_text: &str) -> Option<Verdict> {
        let old = self.load(uri).ok()?;
        let path = path_of(uri).with_added_extension("changed");
        self.files.open.insert(path.clone(), new_text.into());
        let new = self.files.load(&path, Language::Asp);
        self.files.open.shift_remove(&path);
        Some(self.files.workspace.equiv(&old, &new.ok()?, &options()).ok()?.verdict)
    }

    /// Returns the action that forgets the predicate at `position`.
    ///
    /// There is one only if this file derives the predicate, and no included file has it.
    fn forget_action(&mut self, uri: &Uri, position: Position) -> Option<CodeAction> {
        let occurrences = self.occurrences_at(uri, position);
        let program = self.load(uri).ok()?;
        let predicate = &occurrences.iter().find(|occurrence| occurrence.is_definition)?.predicate;
        if self.files.mixes_charsets()
            || occurrences.iter().any(|occurrence| occurrence.location.file != program)
        {
            return None;
        }
        let question = Question::ForgetInProgram {
            program,
            predicates: vec![predicate.clone()],
            keep: Keep::AnswerSets,
        };
        let answer = self.files.workspace.ask(&question, &options()).ok()?;
        let title = format!("Forget this predicate: {predicate}");
        Some(self.action(uri, &title, CodeActionKind::REFACTOR_INLINE, answer.result()?))
    }
}
