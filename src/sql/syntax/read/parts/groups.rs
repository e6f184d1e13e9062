//! Replaces the grouping beneath unknown functions of aggregates.
//!
//! ```text
//! SELECT a, f(SUM(b), 2) FROM t GROUP BY a
//! SELECT grouped.a, f(grouped.value2, 2) FROM (SELECT a, SUM(b) AS value2 FROM t GROUP BY a) grouped
//! ```
//!
//! Trusted: a function with an aggregate among its arguments is no aggregate itself, so it sees one group at
//! a time and nothing of its rows.

use std::collections::VecDeque;

use itertools::Itertools;
use sqlparser::tokenizer::Token;

use super::PartReplacer;
use super::clauses::Select;
use crate::base::{Exhausted, Span};
use crate::sql::syntax::Identifier;
use crate::sql::syntax::print::print_name;
use crate::sql::syntax::read::Cursor;

/// The alias of the subquery that replaces the grouping.
const GROUPING_ALIAS: &str = "grouped";

/// The calls whose arguments are not just values: they have keywords, or use the names of their columns.
const SPECIAL_CALLS: &str = "CAST|CONVERT|EXTRACT|GROUPING|GET_FORMAT|TIMESTAMPADD|TIMESTAMPDIFF|\
    TIMEDIFF|DATEADD|DATEDIFF|DATE_ADD|DATE_DIFF|ALIAS|ARRAYS_ZIP|STRUCT|STRUCT_PACK|XMLFOREST";

/// A `SELECT`, while its items are being split into those of the grouping and those above it.
struct SplitItems<'s> {
    /// The text from `FROM` through `HAVING`.
    clauses: &'s str,
    /// The items of the grouping. The first are at the places of the items that they stand for.
    inner: Vec<String>,
    /// The places of the unknown calls that have not been given to an argument.
    free_places: VecDeque<usize>,
}

impl PartReplacer<'_, '_> {
    /// Replaces the grouping of a `SELECT` that stands alone, if all but some functions of aggregates in its
    /// items is understood.
    pub(super) fn replace_groups(&mut self, select: &Select) -> Result<bool, Exhausted> {
        let mut order = select.rest;
        order.skip_to("WINDOW|QUALIFY|ORDER|LIMIT|OFFSET|FETCH|FOR");
        let end = select.all.tokens.len() - order.tokens.len();
        let grouping = select.all.until(select.all.after(end)).after(select.items.tokens.len() + 1);
        let is_plain = |rest: Cursor| !rest.is_at("SELECT|OVER|DISTINCT|ALL") && !rest.is_at(GROUPING_ALIAS);
        if order.is_at("WINDOW|QUALIFY")
            || !select.items.suffixes().all(is_plain)
            || select.rest.is_at("GROUP BY ALL")
        {
            return Ok(false);
        }
        let items = select.items.split_at_commas();
        let mut split =
            SplitItems { clauses: &self.text_of(grouping), inner: Vec::new(), free_places: VecDeque::new() };
        let calls = items.iter().map(|item| self.as_unknown_call(*item)).collect_vec();
        // A call keeps its place free for an argument, so that `GROUP BY 1` keeps its meaning.
        for (index, (item, call)) in items.iter().zip(&calls).enumerate() {
            split.inner.push(call.map_or_else(|| self.text_of(*item), |_| "0".to_owned()));
            split.free_places.extend(call.map(|_| index));
        }
        let Ok(understood) = self.read(&split.query()) else { return Ok(false) };
        let mut outer = Vec::new();
        let mut names = Vec::new();
        for ((item, call), name) in items.iter().zip(&calls).zip(&understood.names) {
            let text = match (call, name) {
                (Some(call), _) => self.over_grouping(*call, &mut split).map(|text| {
                    let alias = item.after(call.tokens.len());
                    names.extend(alias.suffixes().last().and_then(Cursor::peek_identifier));
                    format!("{text} {}", self.text_of(alias)).trim_end().to_owned()
                }),
                (None, Some(name)) => {
                    names.push(name.clone());
                    Some(format!(
                        "{GROUPING_ALIAS}.{}",
                        print_name(std::slice::from_ref(name), self.file.dialect)
                    ))
                }
                (None, None) => None,
            };
            let Some(text) = text else { return Ok(false) };
            outer.push(text);
        }
        if calls.iter().all(Option::is_none)
            || items.len() != understood.names.len()
            || !sorts_by_results(order, &names)
        {
            return Ok(false);
        }
        let inner_names = self.read(&split.query()).map(|grouping| grouping.names).unwrap_or_default();
        if !inner_names.iter().flatten().map(|name| name.text.to_lowercase()).all_unique() {
            return Ok(false);
        }
        let Some(replacement) = self.replacement(&split.query(), select.all)? else { return Ok(false) };
        let span = Span { start: select.all.span().start, end: grouping.full_span().end };
        self.edits
            .push((span, format!("SELECT {}\nFROM ({replacement}) {GROUPING_ALIAS}", outer.join(", "))));
        Ok(true)
    }

    /// Returns the call that an item is, without its alias, if its function is not known.
    fn as_unknown_call<'t>(&self, item: Cursor<'t>) -> Option<Cursor<'t>> {
        let mut rest = item;
        rest.take_name()?;
        rest.take_group()?;
        let call = item.until(rest);
        let is_plain = rest.is_done() || rest.is_exactly("AS? _");
        (is_plain && !is_aggregate(call) && !call.is_at(SPECIAL_CALLS) && self.is_unsupported(call))
            .then_some(call)
    }

    /// Whether the function of a call is refused whatever its arguments are.
    fn is_unsupported(&self, call: Cursor) -> bool {
        let mut rest = call;
        rest.take_name();
        let name = self.text_of(call.until(rest));
        let arguments = rest.take_list().iter().map(|_| "NULL").join(", ");
        self.read(&format!("SELECT {name}({arguments})")).is_err()
    }

    /// Returns an unknown call with a column of the grouping for each argument that is no literal. Returns
    /// `None` unless it has an aggregate in it, as must each unknown call among its arguments.
    fn over_grouping(&self, call: Cursor, split: &mut SplitItems) -> Option<String> {
        let mut rest = call;
        rest.take_name()?;
        let name = self.text_of(call.until(rest));
        let group = rest.take_group()?;
        group.suffixes().any(is_aggregate).then_some(())?;
        let mut arguments = Vec::new();
        for argument in group.split_at_commas() {
            let is_literal = argument
                .suffixes()
                .all(|rest| !matches!(rest.peek(), Some(Token::Word(_))) || rest.is_at("NULL|TRUE|FALSE"));
            arguments.push(match self.as_unknown_call(argument) {
                Some(inner) if inner.tokens.len() == argument.tokens.len() => {
                    self.over_grouping(inner, split)?
                }
                _ if is_literal => self.text_of(argument),
                _ => split.add_argument(&self.text_of(argument)),
            });
        }
        Some(format!("{name}({})", arguments.join(", ")))
    }
}

impl SplitItems<'_> {
    /// Adds an item to the grouping, and returns how it is read from there.
    fn add_argument(&mut self, value: &str) -> String {
        let place = self.free_places.pop_front().unwrap_or(self.inner.len());
        self.inner.resize(self.inner.len().max(place + 1), String::new());
        self.inner[place] = format!("({value}) AS value{}", place + 1);
        format!("{GROUPING_ALIAS}.value{}", place + 1)
    }

    fn query(&self) -> String {
        format!("SELECT {} {}", self.inner.join(", "), self.clauses)
    }
}

/// Whether a call of one of the standard aggregates is next. With two arguments, SQLite's `MIN` is none.
fn is_aggregate(mut call: Cursor) -> bool {
    call.eat("COUNT|SUM|AVG|MIN|MAX") && call.take_list().len() == 1
}

/// Whether the clauses from `ORDER BY` on name nothing but columns of the result, each as a whole key.
fn sorts_by_results(mut clauses: Cursor, names: &[Identifier]) -> bool {
    let has_order = clauses.eat("ORDER BY");
    let mut end = clauses;
    end.skip_to("LIMIT|OFFSET|FETCH|FOR");
    let is_result = |mut key: Cursor| {
        let is_name = matches!(key.peek(), Some(Token::Word(_)))
            && key
                .peek_identifier()
                .is_some_and(|name| names.iter().any(|result| result.matches_exactly(&name)));
        (is_name || matches!(key.peek(), Some(Token::Number(..))))
            && key.skip()
            && key.is_exactly("ASC|DESC? NULLS? FIRST|LAST?")
    };
    (!has_order || clauses.until(end).split_at_commas().into_iter().all(is_result))
        && !end.suffixes().any(|rest| rest.is_at("("))
}
