//! Grounds a whole program on some facts, from its lowest predicates upwards, as clingo does.
//!
//! An atom is *possible* if some instance of a rule may derive it, and *certain* if normal rules derive it
//! from what is known already. Every answer set has all certain atoms and only possible ones. So the
//! instances over the possible atoms have the answer sets of the program.
//!
//! Trusted: that a program lacks an answer is shown on these instances.

use super::{Fact, Facts, GroundFormula, Grounder, Result, RuleSchema, Value};
use crate::asp::syntax::Predicate;
use crate::base::{Budget, Name};
use crate::logic::EvaluationError;

/// Rules that are ground together, with the predicates that they derive. No later stratum derives those.
pub(crate) struct Stratum<'s> {
    pub(crate) predicates: &'s [Predicate],
    pub(crate) rules: Vec<&'s RuleSchema>,
    pub(crate) is_recursive: bool,
}

impl Stratum<'_> {
    /// Whether an aggregate or a condition of the rule ranges over atoms of this stratum.
    fn is_quantified_by(&self, schema: &RuleSchema) -> bool {
        self.predicates.iter().any(|predicate| schema.quantified_predicates.contains(predicate))
    }
}

/// The atoms that a grounding starts from.
#[derive(Clone, Copy)]
pub(crate) enum Given<'f> {
    /// These atoms are true.
    Certain(&'f [Fact]),
    /// Any of these atoms may be true.
    Possible(&'f [Fact]),
}

/// A program without variables.
#[derive(Default)]
pub(crate) struct GroundProgram {
    /// The possible atoms, starting with the given ones.
    pub(crate) atoms: Facts,
    /// Whether each of them is certain.
    pub(crate) is_certain: Vec<bool>,
    /// The instances, each with one conjunct of its head, except those that the certain atoms settle.
    pub(crate) instances: Vec<GroundFormula>,
    /// Whether a rule that cannot be evaluated in full, such as one with a script call, may have an instance.
    /// It then stands among the instances as a constraint, and the answer sets may not be the program's.
    pub(crate) has_opaque_instance: bool,
}

impl GroundProgram {
    /// Grounds the strata in their order. If there is no end to it, the budget runs out.
    pub(crate) fn new<'s>(
        strata: impl Iterator<Item = Stratum<'s>>,
        given: Given,
        constants: &[(Name, Value)],
        budget: &Budget,
    ) -> Result<GroundProgram> {
        let mut program = GroundProgram::default();
        let (Given::Certain(facts) | Given::Possible(facts)) = given;
        for fact in facts {
            program.insert(fact, matches!(given, Given::Certain(_)));
        }
        for stratum in strata {
            if stratum.is_recursive {
                program.find_possible_atoms(&stratum, constants, budget)?;
            } else if stratum.rules.iter().any(|schema| stratum.is_quantified_by(schema)) {
                // The bounds of a choice count its atoms, so those are found first.
                for schema in &stratum.rules {
                    for instance in program.instantiate(schema, None, &[], constants, budget)? {
                        program.draw_conclusions(&instance, &[]);
                    }
                }
            }
            program.add_instances(&stratum, constants, budget)?;
        }
        Ok(program)
    }

    /// Adds the atoms that a recursive stratum may derive, by semi-naive evaluation.
    fn find_possible_atoms(
        &mut self,
        stratum: &Stratum,
        constants: &[(Name, Value)],
        budget: &Budget,
    ) -> Result<()> {
        let mut since = None;
        while since != Some(self.atoms.len()) {
            let atom_count = self.atoms.len();
            for schema in &stratum.rules {
                // An aggregate or a condition over the stratum is not complete yet. Its rule is ground anew
                // in each round, and nothing is known of the instances.
                let is_growing = stratum.is_quantified_by(schema);
                let since = since.filter(|_| !is_growing);
                for instance in self.instantiate(schema, since, stratum.predicates, constants, budget)? {
                    if is_growing {
                        instance.visit_conclusions(&|_| false, &mut |fact| self.insert(fact, false));
                    } else {
                        self.draw_conclusions(&instance, stratum.predicates);
                    }
                }
            }
            since = Some(atom_count);
        }
        Ok(())
    }

    /// Adds all instances of the stratum's rules. Each predicate that they read must have all its atoms.
    fn add_instances(
        &mut self,
        stratum: &Stratum,
        constants: &[(Name, Value)],
        budget: &Budget,
    ) -> Result<()> {
        let atom_count = self.atoms.len();
        for schema in &stratum.rules {
            for instance in self.instantiate(schema, None, &[], constants, budget)? {
                if self.draw_conclusions(&instance, &[]) {
                    self.has_opaque_instance |= schema.is_opaque;
                    self.instances.extend(instance.into_conjuncts());
                }
            }
        }
        if stratum.is_recursive && self.atoms.len() > atom_count {
            Err(EvaluationError::Unbounded)
        } else {
            Ok(())
        }
    }

    /// Returns the instances of a rule that need the atom with the number `since` or a later one, or all. The
    /// `open` predicates may still gain atoms.
    fn instantiate(
        &self,
        schema: &RuleSchema,
        since: Option<usize>,
        open: &[Predicate],
        constants: &[(Name, Value)],
        budget: &Budget,
    ) -> Result<Vec<GroundFormula>> {
        let known_truth = &|fact: &Fact| self.known_truth(fact, open);
        let grounder = Grounder { facts: &self.atoms, known_truth, extra_values: &[], budget };
        let mut instances = Vec::new();
        grounder.join_since(&schema.range, since, constants, &mut |binding| {
            // The body may leave a variable open that the head makes safe, as in `X != 1 :- not q(X).`
            if schema.global_variables.iter().any(|name| binding.get(name).is_none()) {
                return Err(EvaluationError::Unbounded);
            }
            instances.push(grounder.instantiate(schema, binding)?);
            Ok(())
        })?;
        Ok(instances)
    }

    /// Adds the atoms that the instance makes possible or certain. Returns whether it has more to say.
    fn draw_conclusions(&mut self, instance: &GroundFormula, open: &[Predicate]) -> bool {
        let GroundFormula::Implies(sides) = instance else { return true };
        let truth = |formula: &GroundFormula| formula.partial_truth(&|fact| self.known_truth(fact, open));
        match (truth(&sides[0]), &sides[1]) {
            (Some(false), _) => false,
            (Some(true), GroundFormula::Atom(fact)) => {
                self.insert(fact, true);
                false
            }
            (_, head) => {
                let mut conclusions = Vec::new();
                head.visit_conclusions(&|condition| truth(condition) == Some(false), &mut |fact| {
                    conclusions.push(fact)
                });
                for fact in conclusions {
                    self.insert(fact, false);
                }
                true
            }
        }
    }

    /// Returns the value that the atom has in every answer set, if that is known while the `open` predicates
    /// may still gain atoms.
    fn known_truth(&self, fact: &Fact, open: &[Predicate]) -> Option<bool> {
        match self.atoms.number_of(fact) {
            Some(number) => self.is_certain[number].then_some(true),
            None => (!open.contains(&fact.predicate())).then_some(false),
        }
    }

    fn insert(&mut self, fact: &Fact, is_certain: bool) {
        match self.atoms.number_of(fact) {
            Some(number) => self.is_certain[number] |= is_certain,
            None => {
                self.atoms.insert(fact.clone());
                self.is_certain.push(is_certain);
            }
        }
    }
}
