//! Mines the samples for conjectures about recursive predicates: types, symmetry, transitivity and the like.
//!
//! A conjecture has one or two atoms and perhaps a comparison in its body, and one atom or none as its
//! conclusion. It is written as a constraint:
//!
//! ```text
//! :- path(A,B), path(B,C), not path(A,C).        :- upto(A), least(B), A < B.
//! ```

use itertools::Itertools;
use smol_str::format_smolstr;

use super::samples::{Sample, Samples};
use crate::asp::semantics::{Binding, Fact, Value};
use crate::asp::syntax::{Atom, Literal, Predicate, Relation, Rule, Sign, Term, replace_terms};
use crate::base::effort::{MAX_BODY_ROWS, MAX_CONJECTURES, MAX_PERMUTED_ARITY, MIN_CONJECTURE_SUPPORT};
use crate::base::{Budget, Exhausted, Map, Set};

/// A predicate applied to variables, each of which is known by its number.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Pattern<'p> {
    predicate: &'p Predicate,
    variables: Vec<usize>,
}

/// A conjunction, with some of the values for its variables that make it true.
#[derive(Clone, Default)]
struct Body<'p> {
    atoms: Vec<Pattern<'p>>,
    comparison: Option<(usize, Relation, usize)>,
    variable_count: usize,
    /// Each has the index of a sample, and a value for each variable.
    rows: Vec<(usize, Vec<&'p Value>)>,
}

/// What conjectures may mention.
pub(super) struct Vocabulary {
    pub(super) predicates: Set<Predicate>,
    /// Those of them that are recursive. Each conjecture has one.
    pub(super) recursive: Set<Predicate>,
    /// The terms without variables that some rule has as an argument, as `1` in `path(1,Y)`, each with the
    /// predicates and positions at which it stands.
    pub(super) constants: Map<Term, Set<(Predicate, usize)>>,
    pub(super) has_order: bool,
}

/// The search for conjectures. Its first variables stand for the constants of the vocabulary.
struct Miner<'m> {
    samples: &'m Samples,
    vocabulary: &'m Vocabulary,
    predicates: Vec<&'m Predicate>,
    found: Vec<Rule>,
    budget: &'m Budget,
}

/// Returns the conjectures that no sample violates, the shortest first.
pub(super) fn conjectures(
    samples: &Samples,
    vocabulary: &Vocabulary,
    budget: &Budget,
) -> Result<Vec<Rule>, Exhausted> {
    let Vocabulary { predicates, recursive, constants, .. } = vocabulary;
    let predicates = predicates
        .iter()
        .filter(|predicate| predicate.arity <= MAX_PERMUTED_ARITY && samples.show(predicate));
    // A conjecture starts with its recursive atom, if it has one.
    let predicates = predicates.sorted_by_key(|predicate| !recursive.contains(*predicate)).collect_vec();
    let values_in = |sample: &Sample| -> Option<Vec<Value>> {
        constants.keys().map(|term| Binding::new(&sample.constants).evaluate(term).ok()?).collect()
    };
    let values = samples.all.iter().map(values_in).collect_vec();
    let rows = values
        .iter()
        .enumerate()
        .filter_map(|(sample, values)| Some((sample, values.as_ref()?.iter().collect())));
    let start = Body { variable_count: constants.len(), rows: rows.collect(), ..Body::default() };

    let mut miner = Miner { samples, vocabulary, predicates: predicates.clone(), found: Vec::new(), budget };
    for (index, &first) in predicates.iter().enumerate().filter(|_| !recursive.is_empty()) {
        for pattern in miner.next_atoms(&start, first) {
            let single = miner.join(&start, pattern)?;
            let implied = miner.mine(&single, &Set::default())?;
            let seconds =
                predicates[index..].iter().flat_map(|second| miner.next_atoms(&single, second)).collect_vec();
            for pattern in seconds.into_iter().filter(|pattern| !implied.contains(pattern)) {
                let pair = miner.join(&single, pattern)?;
                miner.mine(&pair, &implied)?;
            }
        }
    }
    Ok(miner.found.into_iter().sorted_by_key(|rule| rule.body.len()).take(MAX_CONJECTURES).collect())
}

/// Returns, for each argument of the predicate, the constraints that the first argument determines it, and
/// that all the others do.
pub(super) fn keys(predicate: &Predicate) -> Vec<Rule> {
    let literal = |variables: Vec<usize>| Pattern { predicate, variables }.to_literal(Sign::Plain);
    let arity = predicate.arity.min(MAX_PERMUTED_ARITY + 1);
    let key = |dependent: usize, is_shared: &dyn Fn(usize) -> bool| {
        let others = (0..arity)
            .map(|position| if is_shared(position) { position } else { arity + position })
            .collect();
        let differs =
            Literal::comparison(variable(dependent), Relation::NotEqual, variable(arity + dependent));
        Rule::from_literals([], [literal((0..arity).collect()), literal(others), differs])
    };
    let by_first = (1..arity).map(|dependent| key(dependent, &|position| position == 0));
    let by_others = (0..arity).map(|dependent| key(dependent, &|position| position != dependent));
    by_first.chain(by_others).unique().filter(|_| arity == predicate.arity).collect()
}

fn variable(number: usize) -> Term {
    Term::variable(format_smolstr!("{}", char::from(b'A' + number as u8)))
}

impl Pattern<'_> {
    fn to_literal(&self, sign: Sign) -> Literal {
        let arguments = self.variables.iter().copied().map(variable).collect();
        Literal::atom(sign, Atom { name: self.predicate.name.clone(), arguments })
    }
}

impl<'m> Miner<'m> {
    /// Returns the atoms of a predicate by which a body may grow. Each argument is another of the old
    /// variables, or the next new one. A second atom with several arguments shares a variable with the first.
    fn next_atoms(&self, body: &Body, predicate: &'m Predicate) -> Vec<Pattern<'m>> {
        let old_count = body.variable_count;
        let is_joined = |variables: &Vec<usize>| {
            let is_shared =
                |variable: &usize| (self.vocabulary.constants.len()..old_count).contains(variable);
            let new = variables.iter().copied().filter(|&variable| variable >= old_count).collect_vec();
            new.iter().copied().eq(old_count..old_count + new.len())
                && (body.atoms.is_empty() || variables.len() <= 1 || variables.iter().any(is_shared))
        };
        let lists = (0..old_count + predicate.arity).permutations(predicate.arity).filter(is_joined);
        lists
            .map(|variables| Pattern { predicate, variables })
            .filter(|pattern| self.is_written(pattern))
            .collect()
    }

    /// Whether the atom has constants only where some rule has them.
    fn is_written(&self, pattern: &Pattern) -> bool {
        pattern.variables.iter().enumerate().all(|(position, &variable)| {
            let places = self.vocabulary.constants.get_index(variable);
            places.is_none_or(|(_, places)| places.contains(&(pattern.predicate.clone(), position)))
        })
    }

    /// Returns the body with one more atom.
    fn join(&self, body: &Body<'m>, pattern: Pattern<'m>) -> Result<Body<'m>, Exhausted> {
        let mut rows = Vec::new();
        // Each sample gets its share of the rows, so that no conjecture rests on the first few alone.
        let share = MAX_BODY_ROWS.div_ceil(body.rows.len().max(1));
        for (sample, values) in &body.rows {
            let fits = |fact: &&Fact| {
                pattern
                    .variables
                    .iter()
                    .zip(&fact.arguments)
                    .all(|(&variable, value)| values.get(variable).is_none_or(|old| *old == value))
            };
            for fact in
                self.samples.all[*sample].model.there.of(pattern.predicate).filter(fits).take(share.max(8))
            {
                let new = pattern
                    .variables
                    .iter()
                    .zip(&fact.arguments)
                    .filter(|(variable, _)| **variable >= values.len());
                rows.push((*sample, values.iter().copied().chain(new.map(|(_, value)| value)).collect()));
            }
        }
        self.budget.spend(body.rows.len() + rows.len())?;
        let variable_count =
            pattern.variables.iter().map(|variable| variable + 1).fold(body.variable_count, usize::max);
        Ok(Body { atoms: [&body.atoms[..], &[pattern]].concat(), comparison: None, variable_count, rows })
    }

    /// Adds the conjectures with this body, and with one comparison more. Returns all atoms that the body
    /// implies, among them those that are `known` to follow from a part of it.
    fn mine(&mut self, body: &Body<'m>, known: &Set<Pattern<'m>>) -> Result<Set<Pattern<'m>>, Exhausted> {
        let mut implied = known | &body.atoms.iter().cloned().collect::<Set<_>>();
        if body.rows.len() < MIN_CONJECTURE_SUPPORT {
            return Ok(implied);
        }
        self.add_conclusions(body, &mut implied)?;
        for (left, right) in (self.vocabulary.constants.len()..body.variable_count)
            .tuple_combinations()
            .filter(|_| self.vocabulary.has_order)
            .flat_map(|(one, other)| [(one, other), (other, one)])
        {
            let mut implied = implied.clone();
            for relation in [Relation::LessOrEqual, Relation::Less] {
                let holds = |(_, values): &&(usize, Vec<&Value>)| {
                    values[left] < values[right]
                        || relation != Relation::Less && values[left] == values[right]
                };
                let rows = body.rows.iter().filter(holds).cloned().collect_vec();
                self.budget.spend(body.rows.len() / 4)?;
                let narrowed = Body {
                    comparison: Some((left, relation, right)),
                    rows,
                    ..Body { rows: Vec::new(), ..body.clone() }
                };
                if narrowed.rows.is_empty() {
                    self.add(&narrowed, None);
                    break;
                }
                let is_strict_somewhere =
                    narrowed.rows.iter().any(|(_, values)| values[left] != values[right]);
                if narrowed.rows.len() >= MIN_CONJECTURE_SUPPORT && is_strict_somewhere {
                    self.add_conclusions(&narrowed, &mut implied)?;
                }
            }
        }
        Ok(implied)
    }

    /// Adds a conjecture for each atom that all rows make true, unless it is among the `implied` ones.
    fn add_conclusions(&mut self, body: &Body<'m>, implied: &mut Set<Pattern<'m>>) -> Result<(), Exhausted> {
        for predicate in self.predicates.clone() {
            for variables in (0..body.variable_count).permutations(predicate.arity) {
                let pattern = Pattern { predicate, variables };
                if self.is_written(&pattern)
                    && !implied.contains(&pattern)
                    && self.holds_in_all(&body.rows, &pattern)?
                {
                    if !self.follows_from_second_atom(body, &pattern)? {
                        self.add(body, Some(&pattern));
                    }
                    implied.insert(pattern);
                }
            }
        }
        Ok(())
    }

    fn holds_in_all(&self, rows: &[(usize, Vec<&Value>)], pattern: &Pattern) -> Result<bool, Exhausted> {
        let is_false = |(sample, values): &(usize, Vec<&Value>)| {
            let arguments = pattern.variables.iter().map(|&variable| values[variable].clone()).collect();
            !self.samples.all[*sample]
                .model
                .there
                .contains(&Fact { name: pattern.predicate.name.clone(), arguments })
        };
        // The later samples are the larger ones, and refute more.
        let refuting = rows.iter().rev().position(is_false);
        self.budget.spend(1 + refuting.unwrap_or(rows.len()))?;
        Ok(refuting.is_none())
    }

    /// Whether the conclusion holds of each atom of the body's second predicate, whatever the first says.
    fn follows_from_second_atom(&self, body: &Body, conclusion: &Pattern) -> Result<bool, Exhausted> {
        let Some(second) = body.atoms.get(1) else { return Ok(false) };
        let position_of = |variable: &usize| second.variables.iter().position(|other| other == variable);
        let Some(variables) = conclusion.variables.iter().map(position_of).collect() else {
            return Ok(false);
        };
        let samples = self.samples.all.iter().enumerate();
        let rows = samples.flat_map(|(index, sample)| {
            sample.model.there.of(second.predicate).map(move |fact| (index, fact.arguments.iter().collect()))
        });
        self.holds_in_all(&rows.collect_vec(), &Pattern { predicate: conclusion.predicate, variables })
    }

    /// Adds the conjecture if induction could have a part in its proof.
    fn add(&mut self, body: &Body, conclusion: Option<&Pattern>) {
        let is_recursive = |pattern: &Pattern| self.vocabulary.recursive.contains(pattern.predicate);
        if !(is_recursive(&body.atoms[0])
            || body.comparison.is_some() && conclusion.is_some_and(is_recursive))
        {
            return;
        }
        let mut literals = body.atoms.iter().map(|atom| atom.to_literal(Sign::Plain)).collect_vec();
        literals.extend(
            body.comparison.map(|(left, relation, right)| {
                Literal::comparison(variable(left), relation, variable(right))
            }),
        );
        literals.extend(conclusion.map(|atom| atom.to_literal(Sign::Not)));
        for (number, constant) in self.vocabulary.constants.keys().enumerate() {
            replace_terms(&mut literals[..], |term| (*term == variable(number)).then(|| constant.clone()));
        }
        self.found.push(Rule::from_literals([], literals));
    }
}
