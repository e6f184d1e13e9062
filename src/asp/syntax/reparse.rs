//! Parses again only the statements that an edit has touched.
//!
//! The lexer starts afresh after every full stop. So the statements before an edit stay as they are, and
//! those after it only move. The outcome is the same as that of parsing the whole new text.
//!
//! Trusted: in the language server and under `--watch`, verdicts are about the statements that this keeps.

use std::ops::Range;
use std::sync::Arc;

use super::parse::{MAX_ERRORS, ParsedText, parse, parse_from};
use super::tree::*;
use super::walk::WalkMut;
use crate::base::{Origin, Source, Span};

impl ParsedText {
    /// Changes the parse of the text `old` into that of `new`, and parses only around the edit, so that a
    /// large file stays quick to work on. Returns the indices of the statements that were removed, and how
    /// many were inserted in their place.
    pub(crate) fn update(&mut self, old: &Source, new: &Arc<Source>) -> (Range<usize>, usize) {
        let Some(stale) = self.stale_range(&old.text, &new.text) else {
            let removed = 0..self.statements.len();
            *self = parse(new);
            return (removed, self.statements.len());
        };
        let shift = new.text.len() as isize - old.text.len() as isize;
        let end_of = |statement: &Statement| statement.span.range().end;
        let ends_in_full_stop = |statement: &Statement| old.text[statement.span.range()].ends_with('.');

        // Parsing resumes after a full stop. What follows a full stop decides whether the statement ends
        // there, as in `:~ a. [1]`, so the last statement before the edit is parsed again too.
        let before_edit = self.statements.partition_point(|statement| end_of(statement) < stale.start);
        let untouched = &self.statements[..before_edit.saturating_sub(1)];
        let first = untouched.iter().rposition(ends_in_full_stop).map_or(0, |index| index + 1);
        let start = untouched[..first].last().map_or(0, end_of);

        // Parsing stops at the first full stop after the edit that also ended an old statement.
        let find_old_twin = |statement: &Statement| {
            let old_end = end_of(statement).checked_add_signed(-shift)?;
            let index = self.statements.binary_search_by_key(&old_end, end_of).ok()?;
            (old_end > stale.end && ends_in_full_stop(&self.statements[index])).then_some(index)
        };
        let mut last = None;
        let fresh = parse_from(new, start, |statement| {
            last = find_old_twin(statement);
            last.is_some()
        });

        // Keep the comments before and after the reparsed stretch, and move the later ones.
        let mut comments = fresh.comments;
        if let Some(last) = last {
            let kept_from = self.statements[last].span.end;
            let later_comments = self.comments.iter().filter(|span| span.start >= kept_from);
            comments.extend(later_comments.map(|span| shift_span(*span, shift)));
        }
        self.comments.retain(|span| span.range().start < start);
        self.comments.extend(comments);
        // All old errors lay in the reparsed stretch, so none is kept.
        self.diagnostics = fresh.diagnostics;

        let removed = first..last.map_or(self.statements.len(), |index| index + 1);
        if shift != 0 {
            for statement in &mut self.statements[removed.end..] {
                shift_statement(statement, shift);
            }
        }
        let inserted = fresh.statements.len();
        self.statements.splice(removed.clone(), fresh.statements);
        (removed, inserted)
    }

    /// Returns the part of the old text that must be parsed again, which covers the edit and all old errors.
    /// Returns `None` if the whole text must be, because it is huge or the last parse may have stopped early.
    fn stale_range(&self, old: &str, new: &str) -> Option<Range<usize>> {
        if self.diagnostics.len() >= MAX_ERRORS || new.len() > i32::MAX as usize {
            return None;
        }
        let mut start = common_prefix_length(old.bytes(), new.bytes());
        let old_tail = old.as_bytes()[start..].iter().rev();
        let new_tail = new.as_bytes()[start..].iter().rev();
        let mut end = old.len() - common_prefix_length(old_tail, new_tail);
        for diagnostic in &self.diagnostics {
            // An error without a position could be anywhere, so it too gives `None`.
            let error = diagnostic.span()?.1.range();
            start = start.min(error.start);
            end = end.max(error.end);
        }
        Some(start..end)
    }
}

fn common_prefix_length<I: Iterator<Item: PartialEq>>(left: I, right: I) -> usize {
    left.zip(right).take_while(|(left, right)| left == right).count()
}

fn shift_span(span: Span, shift: isize) -> Span {
    let Range { start, end } = span.range();
    Span::new(start.wrapping_add_signed(shift), end.wrapping_add_signed(shift))
}

fn shift_statement(statement: &mut Statement, shift: isize) {
    statement.span = shift_span(statement.span, shift);
    let rules = match &mut statement.kind {
        StatementKind::Rule(rule) => std::slice::from_mut(rule),
        StatementKind::Optimize(_, rules) => rules,
        _ => return,
    };
    for rule in rules {
        visit_origins(rule, |origin| origin.0 = origin.0.map(|span| shift_span(span, shift)));
    }
}

/// Visits the origin (the span in the source) of the rule and of each node in it. Each is visited exactly
/// once, since the caller shifts them.
fn visit_origins(rule: &mut Rule, visit: impl Fn(&mut Origin)) {
    let visit_aggregate = |aggregate: &mut Aggregate| {
        visit(&mut aggregate.origin);
        for element in &mut aggregate.elements {
            visit(&mut element.origin);
        }
    };
    let mut visit_variable = |term: &mut Term| {
        if let Term::Variable(_, origin) | Term::Anonymous(origin) = term {
            visit(origin);
        }
    };
    visit(&mut rule.origin);
    rule.literals_mut(|literal| visit(&mut literal.origin));
    rule.terms_mut(|term, _| term.visit_subterms_mut(&mut visit_variable));
    match &mut rule.head {
        Head::Disjunction(disjuncts) => {
            for disjunct in disjuncts {
                visit(&mut disjunct.origin);
            }
        }
        Head::Aggregate(aggregate) => visit_aggregate(aggregate),
        Head::Theory(atom) => visit(&mut atom.origin),
        Head::Directive(_) => {}
    }
    for conjunct in &mut rule.body {
        match conjunct {
            Conjunct::Literal(_) => {}
            Conjunct::Conditional(conditional) => visit(&mut conditional.origin),
            Conjunct::Aggregate(_, aggregate) => visit_aggregate(aggregate),
            Conjunct::Theory(_, atom) => visit(&mut atom.origin),
        }
    }
}

#[cfg(test)]
mod tests {
    use proptest::collection::vec;
    use proptest::prelude::*;
    use proptest::sample::{Index, select};

    use super::*;
    use crate::support::generator::programs;
    use crate::support::generator::property::{droppable, for_all, template};

    /// Texts to insert at random, most of which change how the text around them is cut into statements.
    #[rustfmt::skip]
    const INSERTIONS: [&str; 16] = [
        "", ".", " ", "%", "\n", "%*", "*%", "\"", "[1@2]", ":~ a.", "p(X)", "&a { x } ", "#script (python) ",
        "#end.", "é", "{ q }.",
    ];

    /// The replacement of a few bytes by one of the insertions.
    #[derive(Debug)]
    struct Edit {
        start: Index,
        deleted_bytes: usize,
        insertion: &'static str,
    }

    impl Edit {
        fn apply(&self, text: &str) -> String {
            let start = text.floor_char_boundary(self.start.index(text.len() + 1));
            let end = text.floor_char_boundary(start + self.deleted_bytes);
            [&text[..start], self.insertion, &text[end..]].concat()
        }
    }

    fn edits() -> impl Strategy<Value = Edit> {
        (any::<Index>(), 0..4_usize, select(&INSERTIONS[..]))
            .prop_map(|(start, deleted_bytes, insertion)| Edit { start, deleted_bytes, insertion })
    }

    /// The two parses are compared by their `Debug` text, because `==` ignores origins.
    #[test]
    fn an_update_is_a_fresh_parse() {
        let pattern = "% a\n@:~ b. [1]\n#minimize { X : p(X) }. % c\n&a { X : p(X) }.\n@";
        let originals = template(pattern, &[&programs(4), &programs(4)]);
        let counts = for_all(150, (droppable(12, vec(edits(), 12)), originals), |(edits, original)| {
            let mut reparsed = 0;
            let mut total = 0;
            let mut old = Source::new("a.lp", &original);
            let mut parsed = parse(&old);
            for (step, edit) in edits.iter().enumerate() {
                // Every third edit starts from the original again, so that errors do not pile up.
                let new = Source::new("a.lp", edit.apply(if step % 3 == 0 { &original } else { &old.text }));
                reparsed += parsed.update(&old, &new).1;
                total += parsed.statements.len();
                let expected = format!("{:?}", parse(&new));
                assert_eq!(format!("{parsed:?}"), expected, "{}\nbecame\n{}", old.text, new.text);
                old = new;
            }
            (reparsed, total)
        });
        let reparsed: usize = counts.iter().map(|(reparsed, _)| reparsed).sum();
        let total: usize = counts.iter().map(|(_, total)| total).sum();
        assert!(3 * reparsed < 2 * total, "{reparsed} of {total}");
    }
}
