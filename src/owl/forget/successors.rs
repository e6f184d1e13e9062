//! Finds out in which cases an existential restriction can have a successor, if its property takes the
//! greatest value.
//!
//! With `A ⊑ ∃r.B` and `C ⊑ ∀r.D`, an element of both `A` and `C` needs a successor in `B ⊓ D`. If that
//! concept has no instance, `A` and `C` are disjoint. If it has one, the two axioms have no consequence
//! without `r`.

use itertools::Itertools;

use super::eliminator::{Attempt, Eliminator, Scope};
use super::{Obstacle, Preservation};
use crate::base::effort::{MAX_SUCCESSOR_CASES, ONTOLOGY_PROOF_STEPS};
use crate::base::{Exhausted, Map};
use crate::owl::decode::datatype_definitions;
use crate::owl::derivation::{Basis, Cases, GreatestRole, Instances, Law, RoleConstraints};
use crate::owl::dl::{Atom, Concept, Feature, Role, Shape, Symbol};
use crate::owl::prove::{Index, Outcome};
use crate::owl::semantics::{Evaluator, Interpretation};

/// What is known about the instances of a concept.
enum Satisfiability {
    Unsatisfiable,
    /// This model has no named individuals, and its element 0 is an instance.
    Instance(Box<Interpretation>),
    Unknown,
}

struct SuccessorSearch<'s> {
    eliminator: &'s Eliminator,
    evaluator: Evaluator<'s>,
    /// Whether any instance will do as a successor.
    accepts_instances: bool,
    instances: Instances,
    case_count: usize,
}

impl Eliminator {
    /// Forgets a property whose universal restrictions are all constraints.
    pub(super) fn find_successors(&mut self, property: Symbol) -> Attempt {
        let statements = self.theory().with(property).map(|id| self.theory().statement(id)).collect_vec();
        let constraints =
            RoleConstraints::of(property, &statements, &self.concepts).ok_or(Obstacle::Inexpressible)?;
        let is_free = constraints.superproperty.is_none();
        let is_data =
            constraints.existentials.iter().any(|existential| self.role_and_filler(*existential).0.is_data);
        let can_join_models = self.required != Preservation::Models && !self.theory().has(Feature::Universal);
        let mut outcome = Err(Obstacle::Inexpressible);
        // Without instances, the result needs `owl:topObjectProperty`.
        for accepts_instances in [is_free && (is_data || can_join_models), false].into_iter().dedup() {
            let law = self.greatest_role(property, &constraints, accepts_instances);
            outcome = law
                .and_then(|law| self.by_obligations(property, Law::GreatestRole(law.into()), Scope::Theory));
            if outcome.is_ok() {
                break;
            }
        }
        outcome
    }

    fn role_and_filler(&self, existential: Concept) -> (Role, Concept) {
        let Shape::AtLeast(_, role, filler) = self.concepts.shape(existential) else {
            unreachable!("it is existential")
        };
        (role, filler)
    }

    fn greatest_role(
        &self,
        property: Symbol,
        constraints: &RoleConstraints,
        accepts_instances: bool,
    ) -> Result<GreatestRole, Obstacle> {
        let empty = Interpretation::default();
        let definitions = datatype_definitions(self.theory());
        let evaluator = Evaluator::new(&empty, definitions.iter());
        let mut search = SuccessorSearch {
            eliminator: self,
            evaluator,
            accepts_instances,
            instances: Instances::default(),
            case_count: 0,
        };
        let mut cases = Map::default();
        for &existential in &constraints.existentials {
            let (role, filler) = self.role_and_filler(existential);
            let along = constraints.along(role).into_iter().enumerate();
            // A range applies to every element, so it needs no case.
            let (ranges, open): (Vec<_>, Vec<_>) =
                along.partition(|(_, [exempt, _])| *exempt == Concept::BOTTOM);
            let required = self.concepts.and(ranges.iter().map(|(_, [_, range])| *range).chain([filler]));
            search.case_count = 0;
            let open = open.into_iter().map(|(index, [_, filler])| (index, filler)).collect_vec();
            cases.insert(existential, search.cases(role, required, &open)?);
        }
        Ok(GreatestRole { property, cases, instances: search.instances })
    }
}

impl SuccessorSearch<'_> {
    /// Returns the cases for a successor that must be in `required`, and perhaps in the fillers of the `open`
    /// constraints.
    fn cases(&mut self, role: Role, required: Concept, open: &[(usize, Concept)]) -> Result<Cases, Obstacle> {
        self.case_count += 1;
        if self.case_count > MAX_SUCCESSOR_CASES {
            return Err(Obstacle::Size);
        }
        let concepts = &self.eliminator.concepts;
        let with_first =
            |count: usize| concepts.and(open[..count].iter().map(|(_, filler)| *filler).chain([required]));
        if let Some(element) = self.known_instance(with_first(open.len())) {
            return Ok(Cases::Instance(element));
        }
        // The constraint to split on is the first that makes the successor impossible, if one does.
        let position = match self.satisfiability(role, with_first(open.len()))? {
            Satisfiability::Instance(model) if self.accepts_instances => {
                return Ok(self.add_instance(role, *model));
            }
            Satisfiability::Unsatisfiable => {
                let is_possible = |count: &usize| {
                    !matches!(
                        self.satisfiability(role, with_first(*count)),
                        Ok(Satisfiability::Unsatisfiable)
                    )
                };
                let counts = (1..open.len()).collect_vec();
                if open.is_empty() || !is_possible(&0) {
                    return Ok(Cases::Impossible);
                }
                counts.partition_point(is_possible)
            }
            _ if open.is_empty() => return Ok(Cases::Successor),
            _ => 0,
        };
        let mut rest = open.to_vec();
        let (index, filler) = rest.remove(position);
        let cases =
            [self.cases(role, concepts.and([required, filler]), &rest)?, self.cases(role, required, &rest)?];
        Ok(Cases::Split(index, cases.into()))
    }

    /// Returns an element of the instances so far that is in the concept, if that is an intersection of
    /// classes.
    fn known_instance(&self, concept: Concept) -> Option<usize> {
        let concepts = &self.eliminator.concepts;
        let members = |part: &Concept| match concepts.shape(*part) {
            Shape::Atom(Atom::Class(class)) => self.instances.classes.get(concepts.name(class).iri()?),
            _ => None,
        };
        let classes: Vec<_> = concepts.conjuncts(concept).iter().map(members).collect::<Option<_>>()?;
        let smallest = classes.iter().min_by_key(|members| members.len())?;
        smallest.iter().copied().find(|element| classes.iter().all(|members| members.contains(element)))
    }

    fn satisfiability(&self, role: Role, concept: Concept) -> Result<Satisfiability, Exhausted> {
        let eliminator = self.eliminator;
        // A data range is judged on its own, as the filler of a restriction.
        let no_statements = Index::default();
        let (premises, concept) = match role.is_data {
            true => (
                no_statements.premises(eliminator.theory(), Basis::Input(0)),
                eliminator.concepts.some(role, concept),
            ),
            false => (eliminator.premises(Basis::Present), concept),
        };
        let outcome = eliminator.budget.share(ONTOLOGY_PROOF_STEPS, |turn| {
            Ok(match premises.decide(concept, &[], turn)? {
                Outcome::Unsatisfiable(_) => Satisfiability::Unsatisfiable,
                Outcome::Satisfiable(model) => match model.interpretation(&self.evaluator) {
                    Some(model) if model.individuals.is_empty() => Satisfiability::Instance(Box::new(model)),
                    _ => Satisfiability::Unknown,
                },
            })
        });
        Ok(outcome?.unwrap_or(Satisfiability::Unknown))
    }

    /// Puts the model beside the instances so far, and returns the case that refers to it.
    fn add_instance(&mut self, role: Role, model: Interpretation) -> Cases {
        if role.is_data {
            return model
                .data_properties
                .into_values()
                .flatten()
                .next()
                .map_or(Cases::Successor, |(_, value)| Cases::Value(value));
        }
        let all = &mut self.instances;
        let offset = all.size;
        all.size += model.size;
        for (class, members) in model.classes {
            all.classes.entry(class).or_default().extend(members.into_iter().map(|member| member + offset));
        }
        for (property, pairs) in model.object_properties {
            let pairs = pairs.into_iter().map(|(from, to)| (from + offset, to + offset));
            all.object_properties.entry(property).or_default().extend(pairs);
        }
        for (property, pairs) in model.data_properties {
            all.data_properties
                .entry(property)
                .or_default()
                .extend(pairs.into_iter().map(|(from, value)| (from + offset, value)));
        }
        Cases::Instance(offset)
    }
}
