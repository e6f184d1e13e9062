//! Finds facts over the inputs that may make a rule fire, by backward chaining with random choices.
//!
//! The body of the rule is resolved against the rules for its atoms, down to the inputs. Its head is resolved
//! against a rule that reads it, and so on up to an output or a constraint. What is left are atoms of inputs
//! and comparisons, for which small values are sought. A literal under `not` or in an aggregate is resolved
//! like any other, since the search on the pool is free to leave out each fact.

use fastrand::Rng;
use itertools::Itertools;
use smol_str::format_smolstr;

use crate::asp::inputs::module::{Module, bare_name};
use crate::asp::inputs::pair::Pair;
use crate::asp::semantics::{
    Binding, Fact, Facts, Grounder, JoinGoal, RuleSchema, Value, ValueSource, head_elements, read_predicates,
};
use crate::asp::syntax::{
    Atom, Conjunct, Literal, Predicate, Proposition, Relation, Rule, Sign, Term, Walk, WalkMut,
    canonical_form, has_term, replace_terms, variables,
};
use crate::base::effort::{MAX_RESOLUTION_DEPTH, MAX_RESOLUTIONS, VALUE_SEARCH_STEPS};
use crate::base::{Budget, Exhausted, Map, Name, Set};
use crate::logic::EvaluationError;

/// The rules of both sides, indexed for backward chaining. A rule is known by its side and its index.
pub(super) struct BackwardChaining<'p> {
    pair: &'p Pair<'p>,
    /// The rules that the other side does not have.
    changed: Vec<(usize, usize)>,
    /// For each own predicate of a side, the indices of the rules that read it.
    readers: Map<Predicate, Vec<usize>>,
}

/// The values that the variables of a derivation get, as far as its comparisons allow.
#[derive(Clone, Copy)]
pub(super) enum Values {
    Distinct,
    /// Random ones from 1 to this number, so that several derivations meet.
    UpTo(i64),
}

impl<'p> BackwardChaining<'p> {
    pub(super) fn new(pair: &'p Pair<'p>) -> Self {
        let forms = pair
            .sides
            .each_ref()
            .map(|side| side.rules.iter().map(|rule| bare_form(&rule.rule)).collect_vec());
        let mut changed = Vec::new();
        let mut readers: Map<_, Vec<_>> = Map::default();
        for (side, module) in pair.sides.iter().enumerate() {
            let others: Set<_> = forms[1 - side].iter().collect();
            changed.extend(
                forms[side].iter().positions(|form| !others.contains(form)).map(|index| (side, index)),
            );
            for (index, rule) in module.rules.iter().enumerate() {
                for predicate in read_predicates(&rule.rule).into_iter().filter(|read| module.owns(read)) {
                    readers.entry(predicate).or_default().push(index);
                }
            }
        }
        BackwardChaining { pair, changed, readers }
    }

    /// Returns the facts of this many derivations.
    pub(super) fn facts(
        &self,
        count: usize,
        values: Values,
        constants: &[(Name, Value)],
        random: &mut Rng,
        budget: &Budget,
    ) -> Result<Vec<Fact>, Exhausted> {
        let mut facts = Set::default();
        for turn in 0..count {
            // The other rules may have constraints that an instance has to satisfy.
            let side = random.usize(..2);
            let any_rule = random.choice(0..self.pair.sides[side].rules.len()).map(|index| (side, index));
            let changed_rule = random.choice(&self.changed).copied().filter(|_| turn % 3 < 2);
            let Some((side, index)) = changed_rule.or(any_rule) else { continue };
            let mut resolvent = Resolvent::new(self, &self.pair.sides[side], random.fork());
            resolvent.fire(index);
            budget.spend(16 * resolvent.resolutions)?;
            facts.extend(resolvent.ground(values, constants, budget)?);
        }
        Ok(facts.into_iter().collect())
    }
}

/// Returns the canonical form of the rule without the names of modules.
fn bare_form(rule: &Rule) -> Rule {
    let mut rule = rule.clone();
    rule.literals_mut(|literal| {
        literal.atoms_mut().iter_mut().for_each(|atom| atom.name = bare_name(&atom.name).into())
    });
    canonical_form(&rule)
}

/// One derivation so far. All its lists are stacks, which a failed step rewinds.
struct Resolvent<'r> {
    chaining: &'r BackwardChaining<'r>,
    module: &'r Module<'r>,
    random: Rng,
    substitution: Map<Name, Term>,
    /// The atoms of inputs and the comparisons that are left.
    literals: Vec<Literal>,
    resolutions: usize,
}

impl<'r> Resolvent<'r> {
    fn new(chaining: &'r BackwardChaining<'r>, module: &'r Module<'r>, random: Rng) -> Self {
        Resolvent {
            chaining,
            module,
            random,
            substitution: Map::default(),
            literals: Vec::new(),
            resolutions: 0,
        }
    }

    /// Resolves the rule with this index, and then rules that pass on what it derives.
    fn fire(&mut self, index: usize) {
        let mut rule = self.fresh_copy(index);
        self.resolve_rule(&rule, None, 0);
        for _ in 0..MAX_RESOLUTION_DEPTH {
            let heads = head_elements(&rule).flat_map(|(literal, _)| literal.atoms()).collect_vec();
            let Some(reader) = self.random.choice(heads).and_then(|head| self.resolve_reader(head)) else {
                return;
            };
            rule = reader;
        }
    }

    /// Resolves some rule that reads the atom, and returns it.
    fn resolve_reader(&mut self, derived: &Atom) -> Option<Rule> {
        let mut readers = self.chaining.readers.get(&derived.predicate())?.clone();
        self.random.shuffle(&mut readers);
        for index in readers.into_iter().take(MAX_RESOLUTIONS) {
            let rule = self.fresh_copy(index);
            let mut atoms = Vec::new();
            rule.body.literals(|literal| atoms.extend(literal.atoms()));
            atoms.extend(head_elements(&rule).flat_map(|(_, condition)| condition).flat_map(Literal::atoms));
            self.random.shuffle(&mut atoms);
            if atoms.into_iter().any(|read| {
                self.attempt(|this| {
                    this.unify_atoms(read, derived) && this.resolve_rule(&rule, Some(read), 1)
                })
            }) {
                return Some(rule);
            }
        }
        None
    }

    /// Resolves the body and the conditions of a rule, but not the `resolved` atom. Fails if an atom that the
    /// body needs has no derivation.
    fn resolve_rule(&mut self, rule: &Rule, resolved: Option<&Atom>, depth: usize) -> bool {
        let mut needed = Vec::new();
        let mut optional = Vec::new();
        for conjunct in &rule.body {
            match conjunct {
                Conjunct::Literal(literal) if literal.sign != Sign::Not || literal.atoms().is_empty() => {
                    needed.push(literal)
                }
                Conjunct::Literal(_) if self.random.bool() => {}
                _ => conjunct.literals(|literal| optional.push(literal)),
            }
        }
        needed.extend(head_elements(rule).flat_map(|(_, condition)| condition));
        needed.retain(|literal| resolved.is_none() || literal.atoms().first() != resolved);
        // An equation may give an atom the shape that picks its rule.
        needed.sort_by_key(|literal| !literal.atoms().is_empty());
        let is_derivable = needed.into_iter().all(|literal| self.resolve_literal(literal, depth));
        for literal in optional.into_iter().filter(|_| is_derivable) {
            self.attempt(|this| this.resolve_literal(literal, depth));
        }
        is_derivable
    }

    fn resolve_literal(&mut self, literal: &Literal, depth: usize) -> bool {
        match &literal.proposition {
            Proposition::Atom(atom) if self.module.owns(&atom.predicate()) => self.resolve_atom(atom, depth),
            Proposition::Atom(atom) => {
                self.literals.push(Literal::atom(Sign::Plain, atom.clone()));
                true
            }
            Proposition::Comparison(left, guards) => match &guards[..] {
                [guard] if guard.relation == Relation::Equal && literal.sign == Sign::Plain => {
                    self.unify(left, &guard.term)
                }
                _ => {
                    self.literals.push(literal.clone());
                    true
                }
            },
            _ => true,
        }
    }

    /// Resolves the atom against one of the rules for it.
    fn resolve_atom(&mut self, atom: &Atom, depth: usize) -> bool {
        if depth > MAX_RESOLUTION_DEPTH {
            return false;
        }
        let mut rules = self.module.definitions[&atom.predicate()].clone();
        self.random.shuffle(&mut rules);
        for index in rules {
            if self.resolutions > MAX_RESOLUTIONS {
                // What has been gathered so far may still be of use.
                return true;
            }
            let rule = self.fresh_copy(index);
            let mut heads = head_elements(&rule).flat_map(|(literal, _)| literal.atoms());
            if heads.any(|head| {
                self.attempt(|this| this.unify_atoms(head, atom) && this.resolve_rule(&rule, None, depth + 1))
            }) {
                return true;
            }
        }
        false
    }

    /// Runs a step, and undoes it if it fails.
    fn attempt(&mut self, step: impl FnOnce(&mut Self) -> bool) -> bool {
        let bound_count = self.substitution.len();
        let literal_count = self.literals.len();
        let has_succeeded = step(self);
        if !has_succeeded {
            self.substitution.truncate(bound_count);
            self.literals.truncate(literal_count);
        }
        has_succeeded
    }

    /// Returns a rule of the module with variables that no other copy has, also for each `_`.
    fn fresh_copy(&mut self, index: usize) -> Rule {
        self.resolutions += 1;
        let mut rule = Rule::clone(&self.module.rules[index].rule);
        let mut anonymous_count = 0;
        replace_terms(&mut rule, |term| match term {
            Term::Variable(name, _) => Some(Term::variable(format_smolstr!("{name}.{}", self.resolutions))),
            Term::Anonymous(_) => {
                anonymous_count += 1;
                Some(Term::variable(format_smolstr!("V{anonymous_count}..{}", self.resolutions)))
            }
            _ => None,
        });
        rule
    }

    fn unify_atoms(&mut self, left: &Atom, right: &Atom) -> bool {
        left.predicate() == right.predicate()
            && left.arguments.iter().zip(&right.arguments).all(|(left, right)| self.unify(left, right))
    }

    /// Unifies the constructors of two terms. Where one has an operation, an equation is left.
    fn unify(&mut self, left: &Term, right: &Term) -> bool {
        let [left, right] = [left, right].map(|term| self.substituted(term.clone()));
        let open_names = &self.chaining.pair.constants.open;
        let is_open = |term: &Term| {
            term.is_computed() || term.as_name().is_some_and(|name| open_names.contains_key(name))
        };
        match (&left, &right) {
            _ if left == right => true,
            _ if is_open(&left) || is_open(&right) => {
                self.literals.push(Literal::comparison(left, Relation::Equal, right));
                true
            }
            (Term::Variable(name, _), term) | (term, Term::Variable(name, _)) => {
                let is_acyclic = !variables(term).contains(name);
                self.substitution.extend(is_acyclic.then(|| (name.clone(), term.clone())));
                is_acyclic
            }
            (Term::Function(name, arguments), Term::Function(other_name, others)) => {
                name == other_name
                    && arguments.len() == others.len()
                    && arguments.iter().zip(others).all(|(left, right)| self.unify(left, right))
            }
            _ => false,
        }
    }

    fn substituted<N: WalkMut>(&self, mut node: N) -> N {
        replace_terms(&mut node, |term| match term {
            Term::Variable(name, _) => Some(self.substituted(self.substitution.get(name)?.clone())),
            _ => None,
        });
        node
    }

    /// Returns the atoms under values that satisfy the comparisons, if there are such small values. After the
    /// preferred `values` come those near the numbers in the comparisons.
    fn ground(
        mut self,
        values: Values,
        constants: &[(Name, Value)],
        budget: &Budget,
    ) -> Result<Vec<Fact>, Exhausted> {
        let mut literals =
            self.literals.iter().map(|literal| self.substituted(literal.clone())).collect_vec();
        literals.retain(|literal| !has_term(literal, |term| matches!(term, Term::Call(..))));
        let mut near = Vec::new();
        for (left, _, right) in literals.iter().flat_map(Literal::comparisons) {
            let numbers =
                [left, right].map(|term| Binding::new(constants).evaluate(term).ok().flatten()?.as_integer());
            near.extend(numbers.into_iter().flatten().flat_map(|number| [number, number + 1, number - 1]));
        }
        self.random.shuffle(&mut near);
        // Only the variables of atoms are guessed, so all variables get one.
        let arguments = variables(&literals[..]).into_iter().map(Term::variable).collect();
        literals.push(Literal::atom(Sign::Plain, Atom { name: Name::default(), arguments }));
        let schema = RuleSchema::new(&Rule::from_literals([], literals));

        let seed = self.random.u64(..);
        let guesses = |guessed_count: usize| {
            let mut random = Rng::with_seed(seed.wrapping_add(guessed_count as u64));
            let (first, last) = match values {
                Values::Distinct => (guessed_count as i64 + 1, guessed_count as i64 + 1),
                Values::UpTo(last) => (1, last),
            };
            let mut numbers = (first..=last).collect_vec();
            random.shuffle(&mut numbers);
            let boundary = near.first().filter(|_| seed.is_multiple_of(3) && random.bool()).copied();
            let others = [1, last + 1, 0].into_iter().chain(near.iter().copied().take(3));
            boundary.into_iter().chain(numbers).chain(others).unique().map(Value::Integer).collect()
        };
        let mut facts = Vec::new();
        budget.share(VALUE_SEARCH_STEPS, |turn| {
            let grounder = Grounder {
                facts: &Facts::default(),
                known_truth: &|_| None,
                extra_values: &[],
                budget: turn,
            };
            let goals = &mut JoinGoal::for_range(&schema.range);
            let outcome = grounder.join(
                goals,
                ValueSource::Guesses(&guesses, 0),
                &mut Binding::new(constants),
                &mut |binding| {
                    let atoms = schema
                        .range
                        .iter()
                        .filter_map(|binder| binder.atom())
                        .filter(|atom| !atom.name.is_empty());
                    facts = atoms.map(|atom| binding.fact(atom)).try_collect()?;
                    // The first solution is enough, and an error ends the join.
                    Err(EvaluationError::Opaque)
                },
            );
            if let Err(EvaluationError::Exhausted(exhausted)) = outcome { Err(exhausted) } else { Ok(()) }
        })?;
        Ok(facts)
    }
}
