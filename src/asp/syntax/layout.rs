//! Writes new rules in the layout of the statement that they replace.
//!
//! A node of the new tree is matched with the old node that has the same origin. If the two are equal, the
//! old text is copied, with the blanks, separators and comments that followed it.
//!
//! Not trusted: `reprint` parses the text, and uses it only if it reads as the new rules.

use super::print::to_optimize_element;
use super::tree::*;
use crate::base::{Origin, Span};

/// The old text. Its methods take an old node and a new one, and return the text of the new node in the
/// layout of the old. They return `None` where the two are too different, or an old node has no origin.
#[derive(Clone, Copy)]
pub(super) struct Layout<'t>(pub(super) &'t str);

/// A node that stands in a list: a conjunct, a disjunct, an element, or a literal of a condition.
trait ListItem: PartialEq + ToString {
    fn origin(&self) -> Origin;

    /// Returns whether only `;` can end the item, because a comma would continue it.
    fn needs_semicolon(&self) -> bool {
        true
    }

    /// Returns the text of this item in the layout of `old`, which has the same origin but differs.
    fn lay_out_like(&self, _old: &Self, _: Layout) -> Option<String> {
        None
    }
}

impl Layout<'_> {
    /// Returns the old text between two offsets.
    fn copy(self, start: u32, end: u32) -> Option<String> {
        self.0.get(start as usize..end as usize).map(str::to_owned)
    }

    /// Lays out the elements of a `#minimize`, or the first new rule. Further rules get lines of their own.
    pub(super) fn statement(self, old: &Statement, new: &[Rule], line_break: &str) -> Option<String> {
        let (first, others) = new.split_first()?;
        match &old.kind {
            StatementKind::Optimize(direction, elements) => {
                let new_elements = self.list_with(elements, new, |old, new| {
                    old.and_then(|old| self.rule(old, new)).or_else(|| to_optimize_element(*direction, new))
                })?;
                self.replace(old.span, span_of_list(elements)?, &new_elements)
            }
            StatementKind::Rule(rule) => {
                let mut text = self.rule(rule, first)?;
                text.extend(others.iter().map(|rule| format!("{line_break}{rule}")));
                Some(text)
            }
            _ => None,
        }
    }

    /// Returns the text of `new`, with the user's spacing and comments wherever it agrees with `old`. Returns
    /// `None` if the old layout is of no use, as when a fact gains a body.
    fn rule(self, old: &Rule, new: &Rule) -> Option<String> {
        let whole = old.origin.0?;
        // If only the body has changed, all text around it is copied.
        if old.head == new.head && !new.body.is_empty() {
            return self.replace_list(whole, &old.body, &new.body);
        }
        let (head, head_end) = match (&old.head, &new.head) {
            (Head::Disjunction(old), Head::Disjunction(new)) if !old.is_empty() && !new.is_empty() => {
                (self.list(old, new)?, span_of_list(old)?.end)
            }
            (Head::Aggregate(old), Head::Aggregate(new)) => (self.aggregate(old, new)?, old.origin.0?.end),
            // The heads are of different sorts, so only the body keeps its layout.
            (_, head) => {
                let body = self.list(&old.body, &new.body)?;
                return Some(match head {
                    Head::Disjunction(disjuncts) if disjuncts.is_empty() => format!(":- {body}."),
                    _ => format!("{head} :- {body}."),
                });
            }
        };
        if new.body.is_empty() {
            return Some(head + ".");
        }
        Some(head + &self.replace_list(Span { start: head_end, ..whole }, &old.body, &new.body)?)
    }

    fn aggregate(self, old: &Aggregate, new: &Aggregate) -> Option<String> {
        if old.function == new.function && old.left == new.left && old.right == new.right {
            self.replace_list(old.origin.0?, &old.elements, &new.elements)
        } else {
            Some(new.to_string())
        }
    }

    /// Lays out `literal : condition`, where `whole` is the span of the old pair.
    fn literal_and_condition(
        self,
        whole: Span,
        (old_literal, old_condition): (&Literal, &[Literal]),
        (literal, condition): (&Literal, &[Literal]),
    ) -> Option<String> {
        let Span { start, end } = old_literal.origin.0?;
        let mut text = self.copy(whole.start, start)?;
        text += &if old_literal == literal { self.copy(start, end)? } else { literal.to_string() };
        if !condition.is_empty() {
            text += &self.replace_list(Span { start: end, ..whole }, old_condition, condition)?;
        }
        Some(text)
    }

    /// Returns the old text of `whole`, with the list `new` in place of the list `old` inside it.
    fn replace_list<T: ListItem>(self, whole: Span, old: &[T], new: &[T]) -> Option<String> {
        self.replace(whole, span_of_list(old)?, &self.list(old, new)?)
    }

    /// Returns the old text of `whole`, with `replacement` in place of `part`.
    fn replace(self, whole: Span, part: Span, replacement: &str) -> Option<String> {
        Some(self.copy(whole.start, part.start)? + replacement + &self.copy(part.end, whole.end)?)
    }

    /// Lays out a list, unless it is empty. An item that cannot be laid out is printed plainly.
    fn list<T: ListItem>(self, old: &[T], new: &[T]) -> Option<String> {
        let text = self.list_with(old, new, |old, new| {
            old.and_then(|old| new.lay_out_like(old, self)).or_else(|| Some(new.to_string()))
        });
        text.filter(|text| !text.is_empty())
    }

    /// Lays out a list. Unchanged items are copied. `print_changed` gives the text of any other item, and is
    /// also passed the old item with the same origin if there is one.
    fn list_with<T: ListItem>(
        self,
        old: &[T],
        new: &[T],
        print_changed: impl Fn(Option<&T>, &T) -> Option<String>,
    ) -> Option<String> {
        let spans: Vec<Span> = old.iter().map(|item| item.origin().0).collect::<Option<_>>()?;
        // An item's origin is its span in the old text, so its start identifies the old item that it came
        // from.
        let old_index =
            |item: &T| spans.binary_search_by_key(&item.origin().0?.start, |span| span.start).ok();
        let old_separator = |left: &T, right: &T| {
            let gap = self.choose_gap(spans.get(old_index(left)?..=old_index(right)?)?)?;
            // After a conditional literal, say, the old comma would continue the condition.
            let is_wrong = left.needs_semicolon() && gap.trim_start().starts_with(',');
            (!is_wrong).then_some(gap)
        };
        let mut text = String::new();
        for (position, item) in new.iter().enumerate() {
            if let Some(previous) = new[..position].last() {
                let default = if previous.needs_semicolon() { "; " } else { ", " };
                text += old_separator(previous, item).as_deref().unwrap_or(default);
            }
            text += &match old_index(item) {
                Some(index) if old[index] == *item => self.copy(spans[index].start, spans[index].end)?,
                index => print_changed(index.map(|index| &old[index]), item)?,
            };
        }
        Some(text)
    }

    /// Returns the text to put between the first and the last of these old items, once those between them
    /// are dropped. It is the first gap, unless only a later gap, without a comment, starts a new line.
    fn choose_gap(self, items: &[Span]) -> Option<String> {
        let mut gaps = items.windows(2).filter_map(|pair| self.copy(pair[0].end, pair[1].start));
        let first = gaps.next()?;
        let line_break = gaps.find(|gap| !first.contains('\n') && gap.contains('\n') && !gap.contains('%'));
        line_break.or(Some(first))
    }
}

/// Returns the span from the start of the first item to the end of the last.
fn span_of_list(items: &[impl ListItem]) -> Option<Span> {
    Some(Span { start: items.first()?.origin().0?.start, end: items.last()?.origin().0?.end })
}

impl ListItem for Literal {
    fn origin(&self) -> Origin {
        self.origin
    }

    fn needs_semicolon(&self) -> bool {
        false
    }
}

impl ListItem for Conditional {
    fn origin(&self) -> Origin {
        self.origin
    }

    fn lay_out_like(&self, old: &Self, layout: Layout) -> Option<String> {
        let whole = old.origin.0?;
        layout.literal_and_condition(whole, (&old.literal, &old.condition), (&self.literal, &self.condition))
    }
}

impl ListItem for Element {
    fn origin(&self) -> Origin {
        self.origin
    }

    fn lay_out_like(&self, old: &Self, layout: Layout) -> Option<String> {
        let whole = old.origin.0?;
        match (&old.literal, &self.literal) {
            _ if old.tuple != self.tuple => None,
            (Some(old_literal), Some(literal)) => {
                layout.literal_and_condition(whole, (old_literal, &old.condition), (literal, &self.condition))
            }
            _ => layout.replace_list(whole, &old.condition, &self.condition),
        }
    }
}

impl ListItem for Conjunct {
    fn origin(&self) -> Origin {
        Conjunct::origin(self)
    }

    fn needs_semicolon(&self) -> bool {
        matches!(self, Conjunct::Conditional(_))
    }

    fn lay_out_like(&self, old: &Self, layout: Layout) -> Option<String> {
        match (old, self) {
            (Conjunct::Conditional(old), Conjunct::Conditional(new)) if !new.condition.is_empty() => {
                new.lay_out_like(old, layout)
            }
            (Conjunct::Aggregate(old_sign, old), Conjunct::Aggregate(sign, new))
                if old_sign == sign && old.function == new.function && old.guards().eq(new.guards()) =>
            {
                layout.aggregate(old, new)
            }
            _ => None,
        }
    }
}

/// A rule stands in a list as an element of `#minimize`.
impl ListItem for Rule {
    fn origin(&self) -> Origin {
        self.origin
    }
}
