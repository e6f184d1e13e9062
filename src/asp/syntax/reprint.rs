//! Prints a changed statement in the layout of the one that it replaces.
//!
//! A part of the new tree that has the origin of an old part takes its place: unchanged, it is copied
//! with the text that follows it. The outcome is parsed, and the printer steps in if it reads differently.

use itertools::Itertools;

use super::parse::parse;
use super::print::cost_element;
use super::tree::*;
use crate::base::{Origin, Source, Span};

/// The text of the new rules, with every comment that stood inside the old statement.
pub(crate) fn reprint(source: &Source, comments: &[Span], old: &Statement, new: &[Rule]) -> String {
    let layout = Layout { text: &source.text };
    let before = &source.text[source.lines_around(old.span).start..old.span.range().start];
    let line_break = format!("\n{}", &before[..before.len() - before.trim_start().len()]);
    let (laid_out, printed) = match (&old.kind, new) {
        (_, []) => (None, String::new()),
        (StatementKind::Optimize(direction, elements), _) => (
            layout.optimize(*direction, old.span, elements, new),
            StatementKind::Optimize(*direction, new.to_vec()).to_string(),
        ),
        (kind, [first, others @ ..]) => {
            let first = if let StatementKind::Rule(rule) = kind { layout.rule(rule, first) } else { None };
            let others = others.iter().map(|rule| format!("{line_break}{rule}")).join("");
            (first.map(|first| first + &others), new.iter().join(&line_break))
        }
    };
    let (text, mut kept) = laid_out.and_then(|text| reading_as(new, text)).unwrap_or((printed, Vec::new()));
    let inside = comments[comments.partition_point(|comment| comment.start < old.span.start)..].iter();
    let inside =
        inside.take_while(|comment| comment.end <= old.span.end).map(|comment| &source.text[comment.range()]);
    let is_lost =
        |comment: &&str| kept.iter().position(|own| own == comment).map(|at| kept.remove(at)).is_none();
    let lost = inside.filter(is_lost).map(|comment| format!("{comment}{line_break}")).join("");
    lost + &text
}

/// The text and its comments, if it says just these rules.
fn reading_as(rules: &[Rule], text: String) -> Option<(String, Vec<String>)> {
    let parsed = parse(&Source::new("", &*text));
    let comments = parsed.comments.iter().map(|comment| text[comment.range()].to_owned()).collect();
    let is_right =
        parsed.diagnostics.is_empty() && parsed.statements.iter().flat_map(Statement::rules).eq(rules);
    is_right.then_some((text, comments))
}

#[derive(Clone, Copy)]
struct Layout<'t> {
    text: &'t str,
}

/// What stands in a list.
trait Item: PartialEq + ToString + Sized {
    fn origin(&self) -> Origin;

    /// What follows it, where the old text has nothing to offer.
    fn separator(&self) -> &'static str;

    /// Its text in the layout of an old one that differs.
    fn over(&self, _old: &Self, _: Layout) -> Option<String> {
        None
    }
}

impl Layout<'_> {
    fn between(self, start: u32, end: u32) -> Option<String> {
        self.text.get(start as usize..end as usize).map(str::to_owned)
    }

    fn rule(self, old: &Rule, new: &Rule) -> Option<String> {
        let whole = old.origin.0?;
        if old.head == new.head && !new.body.is_empty() {
            return self.around(whole, &old.body, &new.body);
        }
        let (head, end) = match (&old.head, &new.head) {
            (Head::Disjunction(old), Head::Disjunction(new)) if !old.is_empty() && !new.is_empty() => {
                (self.list(old, new)?, extent(old)?.end)
            }
            (Head::Aggregate(old), Head::Aggregate(new)) => (self.aggregate(old, new)?, old.origin.0?.end),
            _ => {
                let lead = match &new.head {
                    Head::Disjunction(none) if none.is_empty() => ":-".to_owned(),
                    head => format!("{head} :-"),
                };
                return Some(format!(
                    "{lead} {}.",
                    self.list(&old.body, &new.body).filter(|body| !body.is_empty())?
                ));
            }
        };
        let rest = Span { start: end, end: whole.end };
        Some(
            head + &if new.body.is_empty() {
                ".".to_owned()
            } else {
                self.around(rest, &old.body, &new.body)?
            },
        )
    }

    fn optimize(self, direction: Direction, whole: Span, old: &[Rule], new: &[Rule]) -> Option<String> {
        let elements = self.list_by(old, new, |old, new| {
            old.and_then(|old| self.rule(old, new)).or_else(|| cost_element(direction, new))
        })?;
        self.framed(whole, extent(old)?, &elements)
    }

    fn aggregate(self, old: &Aggregate, new: &Aggregate) -> Option<String> {
        let is_alike = (old.function, &old.left, &old.right) == (new.function, &new.left, &new.right);
        if is_alike {
            self.around(old.origin.0?, &old.elements, &new.elements)
        } else {
            Some(new.to_string())
        }
    }

    /// A node that differs from the old one only in this list.
    fn around<T: Item>(self, whole: Span, old: &[T], new: &[T]) -> Option<String> {
        self.framed(whole, extent(old)?, &self.list(old, new).filter(|list| !list.is_empty())?)
    }

    fn framed(self, whole: Span, hole: Span, filling: &str) -> Option<String> {
        Some(self.between(whole.start, hole.start)? + filling + &self.between(hole.end, whole.end)?)
    }

    fn list<T: Item>(self, old: &[T], new: &[T]) -> Option<String> {
        self.list_by(old, new, |old, new| {
            Some(old.and_then(|old| new.over(old, self)).unwrap_or_else(|| new.to_string()))
        })
    }

    fn list_by<T: Item>(
        self,
        old: &[T],
        new: &[T],
        changed: impl Fn(Option<&T>, &T) -> Option<String>,
    ) -> Option<String> {
        let spans: Vec<Span> = old.iter().map(|item| item.origin().0).collect::<Option<_>>()?;
        let place = |item: &T| spans.binary_search_by_key(&item.origin().0?.start, |span| span.start).ok();
        let mut text = String::new();
        for (number, item) in new.iter().enumerate() {
            if let Some(previous) = number.checked_sub(1).map(|number| &new[number]) {
                let passed = place(previous).zip(place(item)).and_then(|(from, to)| spans.get(from..=to));
                let fits = |gap: &String| previous.separator() != "; " || !gap.trim_start().starts_with(',');
                text += passed
                    .and_then(|spans| self.gap(spans))
                    .filter(fits)
                    .as_deref()
                    .unwrap_or(previous.separator());
            }
            text += &match place(item) {
                Some(place) if old[place] == *item => self.between(spans[place].start, spans[place].end)?,
                place => changed(place.map(|place| &old[place]), item)?,
            };
        }
        Some(text)
    }

    /// What stood after the first of these items, unless only a later gap starts a new line.
    fn gap(self, items: &[Span]) -> Option<String> {
        let mut gaps = items.windows(2).filter_map(|pair| self.between(pair[0].end, pair[1].start));
        let first = gaps.next()?;
        Some(
            gaps.find(|gap| !first.contains('\n') && gap.contains('\n') && !gap.contains('%'))
                .unwrap_or(first),
        )
    }

    /// A literal and its condition, within this span.
    fn conditioned(
        self,
        whole: Span,
        old: (&Literal, &[Literal]),
        new: (&Literal, &[Literal]),
    ) -> Option<String> {
        let (front, end) = (whole.start, old.0.origin.0?);
        let literal = if old.0 == new.0 { self.between(end.start, end.end)? } else { new.0.to_string() };
        let rest = Span { start: end.end, end: whole.end };
        let condition = if new.1.is_empty() { String::new() } else { self.around(rest, old.1, new.1)? };
        Some(self.between(front, end.start)? + &literal + &condition)
    }
}

fn extent<T: Item>(items: &[T]) -> Option<Span> {
    Some(Span { start: items.first()?.origin().0?.start, end: items.last()?.origin().0?.end })
}

impl Item for Literal {
    fn origin(&self) -> Origin {
        self.origin
    }

    fn separator(&self) -> &'static str {
        ", "
    }
}

impl Item for Conditional {
    fn origin(&self) -> Origin {
        self.origin
    }

    fn separator(&self) -> &'static str {
        "; "
    }

    fn over(&self, old: &Self, layout: Layout) -> Option<String> {
        layout.conditioned(old.origin.0?, (&old.literal, &old.condition), (&self.literal, &self.condition))
    }
}

impl Item for Element {
    fn origin(&self) -> Origin {
        self.origin
    }

    fn separator(&self) -> &'static str {
        "; "
    }

    fn over(&self, old: &Self, layout: Layout) -> Option<String> {
        let whole = old.origin.0.filter(|_| old.tuple == self.tuple)?;
        match old.literal.as_ref().zip(self.literal.as_ref()) {
            Some((was, is)) => layout.conditioned(whole, (was, &old.condition), (is, &self.condition)),
            None => layout.around(whole, &old.condition, &self.condition),
        }
    }
}

impl Item for Conjunct {
    fn origin(&self) -> Origin {
        Conjunct::origin(self)
    }

    fn separator(&self) -> &'static str {
        if matches!(self, Conjunct::Conditional(_)) { "; " } else { ", " }
    }

    fn over(&self, old: &Self, layout: Layout) -> Option<String> {
        match (old, self) {
            (Conjunct::Conditional(old), Conjunct::Conditional(new)) if !new.condition.is_empty() => {
                new.over(old, layout)
            }
            (Conjunct::Aggregate(was, old), Conjunct::Aggregate(is, new))
                if was == is && old.guards().eq(new.guards()) =>
            {
                layout.aggregate(old, new).filter(|_| old.function == new.function)
            }
            _ => None,
        }
    }
}

impl Item for Rule {
    fn origin(&self) -> Origin {
        self.origin
    }

    fn separator(&self) -> &'static str {
        "; "
    }
}
