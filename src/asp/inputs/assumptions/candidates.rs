//! The constraints that people take for granted of their instances, each with a cost for how much it asks.
//!
//! | A column, or a predicate, … | For example |
//! |---|---|
//! | is an integer, not negative, or positive | `:- time(X), #false : X = X+0.` |
//! | has its values among those of another | `:- edge(X,_), not node(X).` |
//! | is determined by the other columns | `:- weight(X,Y), weight(X,Y'), Y != Y'.` |
//! | has a fact | `:- not start(_).` |
//! | is symmetric, irreflexive or acyclic | `:- edge(X,Y), not edge(Y,X).` |
//! | has no gaps | `:- time(X), time(X'), X' < X, not time(X-1).` |
//!
//! A candidate is made as text and then parsed, so that what is proved is what is printed.

use itertools::Itertools;
use smol_str::format_smolstr;

use super::columns::{Column, Types};
use crate::asp::encode::ValueRange;
use crate::asp::inputs::lower::lower_constraints;
use crate::asp::inputs::module::Module;
use crate::asp::inputs::pair::Pair;
use crate::asp::inputs::patterns::{input_patterns, is_most_general};
use crate::asp::syntax::{Atom, Term, fresh_variable, parse, replace_terms, variables};
use crate::base::effort::{MAX_ASSUMPTION_CANDIDATES, MAX_ASSUMPTION_PATTERNS};
use crate::base::{Map, Name, Origin, Set, Source};

/// A constraint on instances.
pub(in crate::asp::inputs) struct Assumption {
    pub(in crate::asp::inputs) text: String,
    pub(in crate::asp::inputs) module: Module<'static>,
    pub(super) kind: Kind,
}

/// What an assumption says.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Kind {
    Integer,
    /// A column has neither `#inf` nor `#sup`, which are also the values of an empty `#max` and `#min`.
    NotExtreme,
    /// A column lies within the only predicate that can be the domain of its type.
    InDomain,
    NotNegative,
    Irreflexive,
    Positive,
    NotEmpty,
    /// A column lies within one of several such predicates.
    InUnary,
    LastColumnDetermined,
    Symmetric,
    NoGaps,
    ColumnDetermined,
    Acyclic,
    /// Any other inclusion.
    Inclusion,
    AtMostOne,
}

impl Kind {
    /// Returns how unlikely it is that a user's instances all meet such an assumption.
    pub(super) fn cost(self) -> usize {
        use Kind::*;
        match self {
            Integer | NotExtreme => 1,
            InDomain | NotNegative | NotEmpty => 2,
            Positive | InUnary | LastColumnDetermined | Symmetric | NoGaps | Irreflexive => 3,
            ColumnDetermined | Acyclic => 4,
            Inclusion => 5,
            AtMostOne => 6,
        }
    }

    /// Whether such an assumption only rules out values that hardly any instance has.
    pub(super) fn is_type(self) -> bool {
        matches!(self, Kind::Integer | Kind::NotExtreme)
    }

    /// Whether such an assumption says how the facts are related, and not just what they are about.
    pub(super) fn is_structural(self) -> bool {
        use Kind::*;
        !matches!(self, Integer | NotExtreme | InDomain | InUnary | NotNegative | Positive | NotEmpty)
    }

    /// Whether an instance that breaks such an assumption looks wrong to nearly everybody.
    pub(super) fn is_common_sense(self) -> bool {
        matches!(self, Kind::Integer | Kind::InDomain | Kind::NotNegative | Kind::Irreflexive)
    }
}

/// An atom with which the rules read an input, and its variables.
struct Relation {
    atom: Atom,
    columns: Vec<Column>,
}

/// Returns the candidates for the pair's inputs and placeholders, the cheapest first.
pub(in crate::asp::inputs) fn candidates(pair: &Pair) -> Vec<Assumption> {
    let types = Types::new(pair);
    let relation = |atom: Atom| {
        let atom = with_short_variables(atom);
        Relation { columns: types.columns(&atom), atom }
    };
    let mut patterns = input_patterns(pair);
    // Beside assumptions that derive an input, a constraint on it would not speak of the instance.
    patterns.retain(|pattern| pair.assumed.namesake(&pattern.predicate()).is_none());
    // What is assumed of all atoms of a predicate need not be assumed of some.
    let general: Set<_> =
        patterns.iter().filter(|pattern| is_most_general(pattern)).map(Atom::predicate).collect();
    let kept =
        patterns.iter().filter(|pattern| is_most_general(pattern) || !general.contains(&pattern.predicate()));
    let relations = kept.take(MAX_ASSUMPTION_PATTERNS).cloned().map(relation).collect_vec();
    let mut texts = Vec::new();
    for placeholder in pair.placeholders.iter().filter(|placeholder| placeholder.range == ValueRange::Integer)
    {
        texts.push((Kind::NotNegative, format!(":- {} < 0.", placeholder.name)));
        texts.push((Kind::Positive, format!(":- {} < 1.", placeholder.name)));
    }
    for relation in relations.iter().filter(|relation| !relation.columns.is_empty()) {
        texts.push((Kind::NotEmpty, format!(":- not {}.", relation.with(|_| None))));
        texts.extend(relation.columns.iter().flat_map(|column| relation.on_column(column)));
        texts.extend(relation.on_graph());
        for other in &relations {
            texts.extend(relation.inclusions(other, &relations));
        }
    }
    texts.sort_by_key(|(kind, _)| kind.cost());
    let assumption = |(index, (kind, text)): (usize, (Kind, String))| {
        let parsed = parse(&Source::new("an assumption", &text));
        let rules = parsed.statements.iter().flat_map(|statement| statement.rules()).cloned().collect_vec();
        let module = lower_constraints(&format!("assumption{index}"), &rules, &pair.inputs);
        parsed.diagnostics.is_empty().then_some(Assumption { text, module, kind })
    };
    texts
        .into_iter()
        .unique_by(|(_, text)| text.clone())
        .take(MAX_ASSUMPTION_CANDIDATES)
        .enumerate()
        .filter_map(assumption)
        .collect()
}

/// Calls the variables of a pattern `X`, `Y`, `Z` and so on.
fn with_short_variables(mut pattern: Atom) -> Atom {
    let mut taken = Set::default();
    let names: Map<_, _> = variables(&pattern.arguments[..])
        .into_iter()
        .map(|old| (old, fresh_variable("X", &mut taken)))
        .collect();
    replace_terms(&mut pattern.arguments[..], |term| {
        if let Term::Variable(old, _) = term { Some(Term::variable(names[old].clone())) } else { None }
    });
    pattern
}

impl Relation {
    /// Returns the atom with these texts for its variables, and `_` for each other.
    fn with(&self, text_of: impl Fn(&Name) -> Option<Name>) -> Atom {
        let mut atom = self.atom.clone();
        replace_terms(&mut atom.arguments[..], |term| match term {
            Term::Variable(name, _) => {
                Some(text_of(name).map_or(Term::Anonymous(Origin::default()), Term::variable))
            }
            _ => None,
        });
        atom
    }

    /// Returns the atom with this text for one column, and `_` for each other.
    fn projection(&self, column: &Column, text: &str) -> Atom {
        self.with(|name| (*name == column.variable).then(|| text.into()))
    }

    /// Returns the candidates that speak of one column.
    fn on_column(&self, column: &Column) -> Vec<(Kind, String)> {
        let name = &column.variable;
        let other = self.with(|variable| {
            Some(if variable == name { format_smolstr!("{name}'") } else { variable.clone() })
        });
        let kind = match &self.columns[..] {
            [_] => Kind::AtMostOne,
            [.., last] if last.variable == *name => Kind::LastColumnDetermined,
            _ => Kind::ColumnDetermined,
        };
        let mut texts = vec![(kind, format!(":- {}, {other}, {name} != {name}'.", self.atom))];
        if column.has_extremum {
            texts.extend(
                ["#inf", "#sup"]
                    .map(|end| (Kind::NotExtreme, format!(":- {}.", self.projection(column, end)))),
            );
        }
        if column.is_numeric {
            let [this, other, before, after] =
                ["X", "Y", "Y-1", "X+1"].map(|text| self.projection(column, text));
            texts.push((Kind::Integer, format!(":- {this}, #false : X = X+0.")));
            texts.push((Kind::NotNegative, format!(":- {this}, X < 0.")));
            texts.push((Kind::Positive, format!(":- {this}, X < 1.")));
            if self.columns.len() == 1 {
                texts.extend(
                    [before, after]
                        .map(|next| (Kind::NoGaps, format!(":- {this}, {other}, X < Y, not {next}."))),
                );
            }
        }
        texts
    }

    /// Returns the candidates for a relation whose first two columns have one type, as the ends of edges do.
    fn on_graph(&self) -> Vec<(Kind, String)> {
        let [from, to, ..] = &self.columns[..] else { return Vec::new() };
        if from.type_number != to.type_number {
            return Vec::new();
        }
        let swap = |name: &Name| {
            [(from, to), (to, from)]
                .into_iter()
                .find(|(old, _)| old.variable == *name)
                .map(|(_, new)| new.variable.clone())
        };
        let reversed = self.with(|name| swap(name).or(Some(name.clone())));
        let edge = self.with(|name| swap(name).map(|_| name.clone()));
        let self_loop = self.with(|name| swap(name).map(|_| from.variable.clone()));
        // All `#edge` statements of a program share one graph, so the nodes get a tag.
        let tag = Term::String(self.atom.to_string().into());
        vec![
            (Kind::Symmetric, format!(":- {}, not {reversed}.", self.atom)),
            (Kind::Irreflexive, format!(":- {self_loop}.")),
            (Kind::Acyclic, format!("#edge (({tag},{}),({tag},{})) : {edge}.", from.variable, to.variable)),
        ]
    }

    /// Returns the candidates that a column, or each row, is among those of the `other` relation.
    fn inclusions(&self, other: &Relation, all: &[Relation]) -> Vec<(Kind, String)> {
        let Some(target) = other.columns.first().filter(|_| other.atom != self.atom) else {
            return Vec::new();
        };
        let types =
            |relation: &Relation| relation.columns.iter().map(|column| column.type_number).collect_vec();
        let is_domain = |relation: &&Relation| types(relation) == [target.type_number];
        let kind = match (self.columns.len(), other.columns.len()) {
            (2.., 1) if all.iter().filter(is_domain).count() == 1 => Kind::InDomain,
            (2.., 1) => Kind::InUnary,
            _ => Kind::Inclusion,
        };
        let alike = self.columns.iter().filter(|column| column.type_number == target.type_number);
        let text =
            |column| format!(":- {}, not {}.", self.projection(column, "X"), other.projection(target, "X"));
        let mut texts = alike.map(|column| (kind, text(column))).collect_vec();
        if self.columns.len() > 1 && types(self) == types(other) {
            texts.push((Kind::Inclusion, format!(":- {}, not {}.", self.atom, other.atom)));
        }
        texts
    }
}
