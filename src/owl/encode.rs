//! Turns axioms into statements of description logic, by the direct semantics of OWL 2.
//!
//! `SubClassOf(C D)` becomes `¬C ⊔ D`, once for each conjunct of `D`. An assertion about `a` is an inclusion
//! of `{a}`, and a domain or a functional property is a concept that holds of everything.
//!
//! Trusted: proofs are about these statements.

use std::rc::Rc;

use itertools::Itertools;

use super::dl::{Atom, Concept, Concepts, Opaque, Role, Statement};
use super::syntax::Construct::{self, *};
use super::syntax::{
    Axiom, BOTTOM_DATA_PROPERTY, BOTTOM_OBJECT_PROPERTY, EntityKind, Expression, NOTHING, RDFS_LITERAL,
    THING, TOP_DATA_PROPERTY,
};

/// The most atoms and restrictions of a statement. Nested exact cardinalities double them at each level.
const MAX_STATEMENT_SIZE: usize = 5_000_000;

/// Up to this many disjoint classes get a statement for each pair. More are split into halves.
const MAX_PAIRWISE_DISJOINT: usize = 64;

/// The part of an axiom that has no encoding, in words.
pub(crate) type Unsupported = &'static str;

type Encoded<T> = Result<T, Unsupported>;

/// Returns statements that together have just the models of the axiom.
pub(crate) fn encode(axiom: &Axiom, concepts: &Concepts) -> Encoded<Vec<Statement>> {
    let mut encoder = Encoder { concepts, statements: Vec::new() };
    encoder.axiom(axiom)?;
    let mut statements = encoder.statements;
    statements.retain(|statement| *statement != Statement::TRUE);
    if statements.iter().any(|statement| statement.size(concepts) > MAX_STATEMENT_SIZE) {
        return Err("cardinality restrictions that are nested too deeply");
    }
    Ok(statements)
}

/// Returns the parts of a rule or a key that are class expressions or properties, from left to right, with
/// whether they stand in a head.
pub(super) fn opaque_parts(axiom: &mut Axiom) -> Vec<(Part, &mut Expression, bool)> {
    let mut parts = Vec::new();
    let is_key = axiom.construct == HasKey;
    for (index, argument) in axiom.arguments.iter_mut().enumerate() {
        if is_key && index == 0 {
            parts.push((Part::Class, argument, false));
        } else if let Expression::Apply(section @ (List | Body | Head), members) = argument {
            for member in members {
                if is_key {
                    parts.push((Part::Property, member, false));
                } else if let Expression::Apply(atom, arguments) = member {
                    let part = match atom {
                        ClassAtom => Part::Class,
                        ObjectPropertyAtom | DataPropertyAtom => Part::Property,
                        _ => continue,
                    };
                    parts.push((part, &mut arguments[0], *section == Head));
                }
            }
        }
    }
    parts
}

/// What a part of a rule or a key is.
pub(super) enum Part {
    Class,
    Property,
}

struct Encoder<'e> {
    concepts: &'e Concepts,
    statements: Vec<Statement>,
}

fn is_named(expression: &Expression, iris: &[&str]) -> bool {
    match expression {
        Expression::Entity(entity) => iris.contains(&entity.iri.as_str()),
        Expression::Apply(ObjectInverseOf, property) => is_named(&property[0], iris),
        _ => false,
    }
}

fn is_empty_property(property: &Expression) -> bool {
    is_named(property, &[BOTTOM_OBJECT_PROPERTY, BOTTOM_DATA_PROPERTY])
}

impl Encoder<'_> {
    fn axiom(&mut self, axiom: &Axiom) -> Encoded<()> {
        let concepts = self.concepts;
        match (axiom.construct, &axiom.arguments[..]) {
            _ if !axiom.is_logical() => {}
            (SubClassOf, [sub, sup]) => self.subsume(self.concept(sub)?, self.concept(sup)?),
            (EquivalentClasses, classes) => self.equate(&self.all(classes)?),
            (DisjointClasses, classes) => self.separate(&self.all(classes)?),
            (DisjointUnion, [union, classes @ ..]) => {
                let parts = self.all(classes)?;
                self.separate(&parts);
                self.equate(&[self.concept(union)?, concepts.or(parts)]);
            }
            (ClassAssertion, [class, individual]) => {
                self.subsume(self.nominal(individual), self.concept(class)?)
            }
            (SameIndividual, individuals) => self.equate(&self.nominals(individuals)),
            (DifferentIndividuals, individuals) => self.separate(&self.nominals(individuals)),
            (ObjectPropertyAssertion | DataPropertyAssertion, [property, subject, value]) => {
                self.subsume(self.nominal(subject), self.has_value(property, value)?);
            }
            (NegativeObjectPropertyAssertion | NegativeDataPropertyAssertion, [property, subject, value]) => {
                self.subsume(self.nominal(subject), !self.has_value(property, value)?);
            }
            (ObjectPropertyDomain | DataPropertyDomain, [property, class]) => {
                self.subsume(self.at_least(1, property, Concept::TOP)?, self.concept(class)?);
            }
            (ObjectPropertyRange | DataPropertyRange, [property, range]) => {
                self.subsume(self.at_least(1, property, !self.concept(range)?)?, Concept::BOTTOM);
            }
            (FunctionalObjectProperty | FunctionalDataProperty, [property]) => {
                self.subsume(self.at_least(2, property, Concept::TOP)?, Concept::BOTTOM);
            }
            (InverseFunctionalObjectProperty, [property]) => {
                self.subsume(self.at_least(2, &inverse(property), Concept::TOP)?, Concept::BOTTOM);
            }
            (ReflexiveObjectProperty, [property]) => self.subsume(Concept::TOP, self.has_self(property)?),
            (IrreflexiveObjectProperty, [property]) => {
                self.subsume(self.has_self(property)?, Concept::BOTTOM)
            }
            (HasKey | DLSafeRule | DatatypeDefinition, _) => self.opaque(axiom)?,
            (construct, properties) => self.property_axiom(construct, properties)?,
        }
        Ok(())
    }

    fn property_axiom(&mut self, construct: Construct, properties: &[Expression]) -> Encoded<()> {
        match (construct, properties) {
            (SubObjectPropertyOf, [Expression::Apply(ObjectPropertyChain, chain), sup]) => {
                self.include(&chain.iter().collect_vec(), sup)
            }
            (SubObjectPropertyOf | SubDataPropertyOf, [sub, sup]) => self.include(&[sub], sup),
            (EquivalentObjectProperties | EquivalentDataProperties, [first, others @ ..]) => others
                .iter()
                .try_for_each(|other| self.include(&[first], other).and(self.include(&[other], first))),
            (InverseObjectProperties, [one, other]) => {
                self.include(&[&inverse(one)], other).and(self.include(&[&inverse(other)], one))
            }
            (SymmetricObjectProperty, [property]) => self.include(&[&inverse(property)], property),
            (TransitiveObjectProperty, [property]) => self.include(&[property, property], property),
            (AsymmetricObjectProperty, [property]) => {
                self.property_axiom(DisjointObjectProperties, &[property.clone(), inverse(property)])
            }
            (DisjointObjectProperties | DisjointDataProperties, _) => {
                let properties = properties.iter().filter(|property| !is_empty_property(property));
                for (one, other) in properties.tuple_combinations() {
                    self.statements.push(Statement::disjoint(self.role(one)?, self.role(other)?));
                }
                Ok(())
            }
            _ => Err("a form that OWL 2 does not have"),
        }
    }

    fn subsume(&mut self, sub: Concept, sup: Concept) {
        for &conjunct in self.concepts.conjuncts(sup).iter() {
            let clauses = self.concepts.conjuncts(self.concepts.or([!sub, conjunct]));
            self.statements.extend(clauses.iter().copied().map(Statement::Concept));
        }
    }

    fn equate(&mut self, classes: &[Concept]) {
        for &other in classes.iter().skip(1) {
            self.subsume(classes[0], other);
            self.subsume(other, classes[0]);
        }
    }

    fn separate(&mut self, classes: &[Concept]) {
        if classes.len() <= MAX_PAIRWISE_DISJOINT {
            return classes.iter().tuple_combinations().for_each(|(one, other)| self.subsume(*one, !*other));
        }
        let halves = <[_; 2]>::from(classes.split_at(classes.len() / 2));
        let [first, second] = halves.map(|half| self.concepts.or(half.iter().copied()));
        self.statements.push(Statement::Concept(self.concepts.or([!first, !second])));
        halves.into_iter().for_each(|half| self.separate(half));
    }

    fn include(&mut self, chain: &[&Expression], sup: &Expression) -> Encoded<()> {
        if chain.iter().any(|link| is_empty_property(link)) || is_named(sup, &[TOP_DATA_PROPERTY]) {
            return Ok(());
        }
        let chain: Vec<Role> = chain.iter().map(|link| self.role(link)).try_collect()?;
        self.statements.push(match is_empty_property(sup) {
            true => Statement::Concept(self.concepts.all_along(&chain, Concept::BOTTOM)),
            false => Statement::inclusion(&chain, self.role(sup)?),
        });
        Ok(())
    }

    fn opaque(&mut self, axiom: &Axiom) -> Encoded<()> {
        let mut template = Axiom::new(axiom.construct, axiom.arguments.clone());
        let mut concepts = Vec::new();
        let mut roles = Vec::new();
        for (part, expression, is_in_head) in opaque_parts(&mut template) {
            // The template keeps a blank, so that rules that differ only in these parts have the same one.
            let expression = std::mem::replace(expression, Expression::Number(0));
            match part {
                Part::Class => concepts.push((self.concept(&expression)?.with_sign(is_in_head), is_in_head)),
                Part::Property if is_empty_property(&expression) => {
                    return Err("an empty property in a rule");
                }
                Part::Property => roles.push((self.role(&expression)?, is_in_head)),
            }
        }
        self.statements
            .push(Statement::Opaque(Opaque { template: Rc::new(template), concepts, roles }.into()));
        Ok(())
    }

    fn role(&self, property: &Expression) -> Encoded<Role> {
        match property {
            Expression::Apply(ObjectInverseOf, inner) => Ok(self.role(&inner[0])?.inverse()),
            _ if is_named(property, &[TOP_DATA_PROPERTY]) => {
                Err("`owl:topDataProperty` as more than a superproperty")
            }
            Expression::Entity(entity) => Ok(Role {
                symbol: self.concepts.symbol(property),
                is_inverse: false,
                is_data: entity.kind == EntityKind::DataProperty,
            }),
            _ => Err("a property expression that OWL 2 does not have"),
        }
    }

    /// Returns the concept whose only instance is this individual or this value.
    fn nominal(&self, member: &Expression) -> Concept {
        self.concepts.atom(match member {
            Expression::Literal(_) => {
                Atom::DataRange(self.concepts.symbol(&Expression::Apply(DataOneOf, vec![member.clone()])))
            }
            _ => Atom::Nominal(self.concepts.symbol(member)),
        })
    }

    fn nominals(&self, members: &[Expression]) -> Vec<Concept> {
        members.iter().map(|member| self.nominal(member)).collect()
    }

    fn at_least(&self, count: u32, property: &Expression, filler: Concept) -> Encoded<Concept> {
        let filler = if is_empty_property(property) { Concept::BOTTOM } else { filler };
        Ok(self.concepts.at_least(count, self.role(property)?, filler))
    }

    fn has_value(&self, property: &Expression, value: &Expression) -> Encoded<Concept> {
        self.at_least(1, property, self.nominal(value))
    }

    fn has_self(&self, property: &Expression) -> Encoded<Concept> {
        let role = self.role(property)?;
        Ok(if is_empty_property(property) {
            Concept::BOTTOM
        } else {
            self.concepts.atom(Atom::HasSelf(role))
        })
    }

    fn all(&self, expressions: &[Expression]) -> Encoded<Vec<Concept>> {
        expressions.iter().map(|expression| self.concept(expression)).collect()
    }

    /// Encodes a class expression or a data range.
    fn concept(&self, expression: &Expression) -> Encoded<Concept> {
        let concepts = self.concepts;
        let (construct, arguments) = match expression {
            _ if is_named(expression, &[THING, RDFS_LITERAL]) => return Ok(Concept::TOP),
            _ if is_named(expression, &[NOTHING]) => return Ok(Concept::BOTTOM),
            Expression::Entity(entity) if entity.kind == EntityKind::Class => {
                return Ok(concepts.class(concepts.symbol(expression)));
            }
            Expression::Apply(construct, arguments) if *construct != DatatypeRestriction => {
                (construct, arguments)
            }
            _ => return Ok(concepts.atom(Atom::DataRange(concepts.symbol(expression)))),
        };
        Ok(match (construct, &arguments[..]) {
            (ObjectIntersectionOf | DataIntersectionOf, parts) => concepts.and(self.all(parts)?),
            (ObjectUnionOf | DataUnionOf, parts) => concepts.or(self.all(parts)?),
            (ObjectComplementOf | DataComplementOf, [inner]) => !self.concept(inner)?,
            (ObjectOneOf | DataOneOf, members) => concepts.or(self.nominals(members)),
            (ObjectSomeValuesFrom | DataSomeValuesFrom, [property, filler]) => {
                self.at_least(1, property, self.concept(filler)?)?
            }
            (ObjectAllValuesFrom | DataAllValuesFrom, [property, filler]) => {
                !self.at_least(1, property, !self.concept(filler)?)?
            }
            (ObjectHasValue | DataHasValue, [property, value]) => self.has_value(property, value)?,
            (ObjectHasSelf, [property]) => self.has_self(property)?,
            (_, [Expression::Number(count), property, filler @ ..]) => {
                let filler = concepts.and(self.all(filler)?);
                let above = count.checked_add(1).ok_or("a cardinality that is too large")?;
                let minimum = self.at_least(*count, property, filler)?;
                let maximum = !self.at_least(above, property, filler)?;
                match construct {
                    ObjectMinCardinality | DataMinCardinality => minimum,
                    ObjectMaxCardinality | DataMaxCardinality => maximum,
                    _ => concepts.and([minimum, maximum]),
                }
            }
            _ => return Err("a restriction on several data properties"),
        })
    }
}

fn inverse(property: &Expression) -> Expression {
    Expression::Apply(ObjectInverseOf, vec![property.clone()])
}
