//! Reads again only the statements that an edit has touched.

use std::ops::Range;
use std::sync::Arc;

use super::parse::{MOST_ERRORS, Parsed, parse, parse_from};
use super::tree::*;
use super::walk::WalkMut;
use crate::base::{Origin, Source, Span};

impl Parsed {
    /// Becomes what the new text is parsed to. Gives the places of the statements that went, and how many came.
    ///
    /// The lexer starts afresh after a full stop, so all before the edit stays, and all after it only moves.
    pub(crate) fn update(&mut self, old: &Source, new: &Arc<Source>) -> (Range<usize>, usize) {
        let errors: Option<Vec<Span>> = self.diagnostics.iter().map(|own| Some(own.span()?.1)).collect();
        let Some(errors) =
            errors.filter(|own| own.len() < MOST_ERRORS && new.text.len() <= i32::MAX as usize)
        else {
            let count = std::mem::replace(self, parse(new)).statements.len();
            return (0..count, self.statements.len());
        };
        let (changed, shift) = (
            changed_range(old.text.as_bytes(), new.text.as_bytes()),
            new.text.len() as isize - old.text.len() as isize,
        );
        let stale = errors
            .iter()
            .fold(changed, |all, own| all.start.min(own.range().start)..all.end.max(own.range().end));
        let ends_in_stop = |own: &Statement| old.text[own.span.range()].ends_with('.');
        // What follows a full stop decides whether the statement ends there, so one more is read again.
        let untouched =
            self.statements.partition_point(|own| own.span.range().end < stale.start).saturating_sub(1);
        let first = self.statements[..untouched].iter().rposition(ends_in_stop).map_or(0, |place| place + 1);
        let start = self.statements[..first].last().map_or(0, |own| own.span.end);
        let mut last_read = None;
        let fresh = parse_from(new, start as usize, |last| {
            let old_end = last.span.range().end.checked_add_signed(-shift).filter(|own| *own > stale.end);
            let twin = old_end.and_then(|own| {
                self.statements.binary_search_by_key(&own, |other| other.span.range().end).ok()
            });
            last_read = twin.filter(|place| ends_in_stop(&self.statements[*place]));
            last_read.is_some()
        });
        let (end, kept_from) = last_read
            .map_or((self.statements.len(), u32::MAX), |place| (place + 1, self.statements[place].span.end));
        let later = self.comments.iter().filter(|own| own.start >= kept_from).map(|own| moved(*own, shift));
        self.comments = self
            .comments
            .iter()
            .copied()
            .take_while(|own| own.start < start)
            .chain(fresh.comments)
            .chain(later)
            .collect();
        self.statements[end..].iter_mut().filter(|_| shift != 0).for_each(|own| move_statement(own, shift));
        let count = fresh.statements.len();
        self.statements.splice(first..end, fresh.statements);
        self.diagnostics = fresh.diagnostics;
        (first..end, count)
    }
}

/// The part of the old text outside which the two are the same.
fn changed_range(old: &[u8], new: &[u8]) -> Range<usize> {
    let start = old.iter().zip(new).take_while(|(one, other)| one == other).count();
    let same = old[start..]
        .iter()
        .rev()
        .zip(new[start..].iter().rev())
        .take_while(|(one, other)| one == other)
        .count();
    start..old.len() - same
}

fn moved(span: Span, shift: isize) -> Span {
    Span::new(span.range().start.wrapping_add_signed(shift), span.range().end.wrapping_add_signed(shift))
}

fn move_statement(statement: &mut Statement, shift: isize) {
    statement.span = moved(statement.span, shift);
    match &mut statement.kind {
        StatementKind::Rule(rule) => move_rule(rule, shift),
        StatementKind::Optimize(_, rules) => rules.iter_mut().for_each(|rule| move_rule(rule, shift)),
        _ => {}
    }
}

fn move_rule(rule: &mut Rule, shift: isize) {
    let go = |origin: &mut Origin| origin.0 = origin.0.map(|span| moved(span, shift));
    let aggregate = |own: &mut Aggregate| {
        own.elements.iter_mut().map(|own| &mut own.origin).chain([&mut own.origin]).for_each(go)
    };
    go(&mut rule.origin);
    rule.literals_mut(|literal| go(&mut literal.origin));
    rule.terms_mut(|term, _| {
        term.subterms_mut(&mut |own| {
            if let Term::Variable(_, origin) | Term::Anonymous(origin) = own {
                go(origin);
            }
        });
    });
    match &mut rule.head {
        Head::Disjunction(disjuncts) => disjuncts.iter_mut().for_each(|own| go(&mut own.origin)),
        Head::Aggregate(own) => aggregate(own),
        Head::Theory(own) => go(&mut own.origin),
        Head::Directive(_) => {}
    }
    for conjunct in &mut rule.body {
        match conjunct {
            Conjunct::Literal(_) => {}
            Conjunct::Conditional(own) => go(&mut own.origin),
            Conjunct::Aggregate(_, own) => aggregate(own),
            Conjunct::Theory(_, own) => go(&mut own.origin),
        }
    }
}

#[cfg(test)]
mod tests {
    use fastrand::Rng;

    use super::*;
    use crate::support::generator::program;

    /// The texts for debugging have the origins, which equality passes over.
    #[test]
    fn an_update_is_a_fresh_parse() {
        let pieces = [
            "",
            ".",
            " ",
            "%",
            "\n",
            "%*",
            "*%",
            "\"",
            "[1@2]",
            ":~ a.",
            "p(X)",
            "&a { x } ",
            "#script (python) ",
            "#end.",
            "é",
            "{ q }.",
        ];
        let (mut read, mut all) = (0, 0);
        for seed in 0..150 {
            let (random, original) = (
                &mut Rng::with_seed(seed),
                format!(
                    "% a\n{}:~ b. [1]\n#minimize {{ X : p(X) }}. % c\n&a {{ X : p(X) }}.\n{}",
                    program(seed, 4),
                    program(!seed, 4)
                ),
            );
            let mut source = Source::new("a.lp", original.clone());
            let mut parsed = parse(&source);
            for step in 0..12 {
                let mut text = if step % 3 == 0 { original.clone() } else { source.text.clone() };
                let start = text.floor_char_boundary(random.usize(..=text.len()));
                text.replace_range(
                    start..text.floor_char_boundary(start + random.usize(..4)),
                    random.choice(pieces).unwrap(),
                );
                let old = std::mem::replace(&mut source, Source::new("a.lp", text));
                read += parsed.update(&old, &source).1;
                all += parsed.statements.len();
                assert_eq!(
                    format!("{parsed:?}"),
                    format!("{:?}", parse(&source)),
                    "{}\nbecame\n{}",
                    old.text,
                    source.text
                );
            }
        }
        assert!(3 * read < 2 * all, "{read} of {all}");
    }
}
