//! The forms that a value for a guessed predicate may have, in terms of the source.
//!
//! After its namesake, the candidates are:
//!
//! ```text
//! a predicate of the source, its arguments in any order     given(T,W) is does(W,T)
//! nothing                                                   for a choice that need not be made
//! the rules that read it, turned round                      x :- p.                     for  p :- x.
//! atoms of the source with other constants or terms         red(X) :- paint(X,red).
//! a projection of a predicate of the source                 busy(W) :- does(W,_).
//! its domain, and one literal of the source                 spare(X) :- node(X), not cover(X).
//! its domain, or the least member of that                   for a choice that does not matter
//! ```

use itertools::Itertools;

use crate::asp::inputs::derivation::{Guess, Image};
use crate::asp::inputs::lower::COST;
use crate::asp::inputs::module::{Module, qualified};
use crate::asp::inputs::patterns::{alignments, pattern_of, patterns};
use crate::asp::semantics::{derived_predicates, head_elements};
use crate::asp::syntax::{
    Aggregate, AggregateFunction, Atom, Conjunct, Element, Guard, Literal, Predicate, Relation, Rule, Sign,
    Term, extract_intervals, global_variables, has_predicate, is_safe, most_general_atom, substitute,
    variables,
};
use crate::base::effort::{MAX_GUESS_CANDIDATES, MAX_PERMUTED_ARITY};
use crate::base::{Origin, Set};

/// What the candidates are made from.
pub(super) struct GuessForms<'f> {
    pub(super) source: &'f Module<'f>,
    pub(super) target: &'f Module<'f>,
    /// The predicates of the source that its rules do not determine from the inputs.
    pub(super) undetermined: &'f Set<Predicate>,
}

impl GuessForms<'_> {
    /// Returns the candidates that follow the namesake.
    pub(super) fn candidates(&self, guessed: &Predicate) -> Vec<Guess> {
        let is_cost = |predicate: &Predicate| *predicate == qualified(&self.source.name, &COST);
        let originals = self.undetermined.iter().filter(|original| !is_cost(original)).collect_vec();
        let mut guesses = originals
            .iter()
            .flat_map(|original| images(original, guessed.arity))
            .map(Guess::Same)
            .collect_vec();
        guesses.push(Guess::Rules(Vec::new()));
        let domains = self.domains(guessed);
        let mut definitions = vec![self.inverse_rules(guessed), domains.clone()];
        definitions.extend(self.reworded(&domains));
        let bare_head = Rule::from_literals([Literal::atom(Sign::Plain, most_general_atom(guessed))], []);
        for wider in originals.iter().filter(|original| original.arity > guessed.arity) {
            definitions.extend(with_literal_of(&bare_head, wider).map(|projection| vec![projection]));
        }
        for original in originals {
            for domain in &domains {
                definitions.extend(with_literal_of(domain, original).map(|rule| vec![rule]));
            }
        }
        definitions.push(domains.iter().filter_map(least_choice).collect());
        definitions.retain(|rules| !rules.is_empty() && rules.iter().all(is_safe));
        guesses.extend(definitions.into_iter().unique().map(Guess::Rules));
        guesses.truncate(MAX_GUESS_CANDIDATES);
        guesses
    }

    /// Whether the literal has only predicates that get their values before `guessed` does.
    fn is_below(&self, literal: &Literal, guessed: &Predicate) -> bool {
        !has_predicate(literal, |read| {
            self.target.component_index(read) >= self.target.component_index(guessed)
        })
    }

    /// Returns, for each head that has the predicate, the normal rule for all atoms that it could give.
    fn domains(&self, guessed: &Predicate) -> Vec<Rule> {
        let mut domains = Vec::new();
        for rule in self.target.definitions[guessed].iter().map(|&index| &*self.target.rules[index].rule) {
            for (head, condition) in head_elements(rule) {
                if head.sign == Sign::Plain && has_predicate(head, |predicate| predicate == guessed) {
                    let (head, equations) = extract_intervals(head.clone(), &mut variables(rule));
                    let body = rule.body.iter().filter_map(Conjunct::literal).chain(condition);
                    let body =
                        body.filter(|literal| self.is_below(literal, guessed)).cloned().chain(equations);
                    domains.push(Rule::from_literals([head], body));
                }
            }
        }
        domains
    }

    /// Returns, for each way to pair the heads with patterns of the source, rules such as
    /// `red(X) :- paint(X,red).`
    fn reworded(&self, domains: &[Rule]) -> impl Iterator<Item = Vec<Rule>> {
        let mut theirs = patterns(self.source);
        theirs.retain(|pattern| self.undetermined.contains(&pattern.predicate()));
        let heads =
            domains.iter().filter_map(Rule::single_head).flat_map(Literal::atoms).map(pattern_of).unique();
        let rules_for = |head: Atom| {
            let bodies = theirs.iter().flat_map(|other| alignments(&head, other));
            bodies
                .map(|body| {
                    Rule::from_literals(
                        [Literal::atom(Sign::Plain, head.clone())],
                        [Literal::atom(Sign::Plain, body)],
                    )
                })
                .collect_vec()
        };
        heads
            .map(rules_for)
            .collect_vec()
            .into_iter()
            .multi_cartesian_product()
            .take(MAX_GUESS_CANDIDATES / 4)
    }

    /// Returns `q(X) :- p(X,1), r(X).` for each rule `p(X,1) :- q(X), r(X).` whose head the source has too.
    fn inverse_rules(&self, guessed: &Predicate) -> Vec<Rule> {
        let mut inverses = Vec::new();
        for rule in self.target.rules.iter().map(|rule| &*rule.rule) {
            let Some([head]) = rule.single_head().map(Literal::atoms) else { continue };
            let Some(twin) = self
                .source
                .namesake(&head.predicate())
                .filter(|_| !derived_predicates(rule).contains(guessed))
            else {
                continue;
            };
            let literals = || rule.body.iter().filter_map(Conjunct::literal);
            for read in literals().filter(|literal| {
                literal.sign == Sign::Plain && has_predicate(*literal, |read| read == guessed)
            }) {
                let twin = Literal::atom(
                    Sign::Plain,
                    Atom { name: twin.name.clone(), arguments: head.arguments.clone() },
                );
                let rest = literals().filter(|literal| self.is_below(literal, guessed)).cloned();
                inverses.push(Rule::from_literals([read.clone()], [twin].into_iter().chain(rest)));
            }
        }
        inverses.retain(is_safe);
        inverses
    }
}

/// Returns the predicate with its arguments in each order, if it has this arity.
pub(super) fn images(predicate: &Predicate, arity: usize) -> impl Iterator<Item = Image> {
    let count = match predicate.arity {
        own if own != arity => 0,
        0..=MAX_PERMUTED_ARITY => usize::MAX,
        _ => 1,
    };
    (0..arity).permutations(arity).take(count).map(|order| Image { predicate: predicate.clone(), order })
}

/// Returns the rule with one more literal of `predicate`, over its variables and `_`, in each way.
fn with_literal_of(rule: &Rule, predicate: &Predicate) -> impl Iterator<Item = Rule> {
    let variables = global_variables(rule).into_iter().map(Term::variable).collect_vec();
    // Only a predicate with too many arguments gets any `_`.
    let blanks = std::iter::repeat_n(
        Term::Anonymous(Origin::default()),
        predicate.arity.saturating_sub(variables.len()),
    );
    let arguments =
        variables.into_iter().chain(blanks).permutations(predicate.arity).take(MAX_GUESS_CANDIDATES).unique();
    arguments.cartesian_product([Sign::Plain, Sign::Not]).map(|(arguments, sign)| {
        let mut rule = rule.clone();
        rule.body
            .push(Conjunct::Literal(Literal::atom(sign, Atom { name: predicate.name.clone(), arguments })));
        rule
    })
}

/// Restricts `q(X,Y) :- r(X,Y).` to the least value of its last argument.
fn least_choice(domain: &Rule) -> Option<Rule> {
    let chosen @ Term::Variable(name, _) = domain.single_head()?.atoms().first()?.arguments.last()? else {
        return None;
    };
    let other = Term::variable("Least");
    let mentions = |literal: &&Literal| variables(*literal).contains(name);
    let mut condition =
        domain.body.iter().filter_map(Conjunct::literal).filter(mentions).cloned().collect_vec();
    substitute(&mut condition[..], |variable| (variable == name).then_some(&other));
    let elements = vec![Element { tuple: vec![other], literal: None, condition, origin: Origin::default() }];
    let right = Some(Guard { relation: Relation::Equal, term: chosen.clone() });
    let least = Aggregate {
        function: AggregateFunction::Min,
        elements,
        left: None,
        right,
        origin: Origin::default(),
    };
    let mut rule = domain.clone();
    rule.body.push(Conjunct::Aggregate(Sign::Plain, Box::new(least)));
    Some(rule)
}
