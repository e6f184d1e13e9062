//! Translates axioms, keys and rules into sentences.

use itertools::Itertools;

use super::{Sort, Translator, all_different, atom, range_sort};
use crate::base::Map;
use crate::logic::{Formula, Term};
use crate::owl::syntax::{Axiom, Construct, Expression};

fn all_same(formulas: Vec<Formula>) -> Formula {
    Formula::and(formulas.into_iter().tuple_windows().map(|(one, next)| one.iff(next)))
}

fn at_most_one(formulas: &[Formula]) -> Formula {
    Formula::and(formulas.iter().tuple_combinations().map(|(one, other)| one.clone().implies(!other.clone())))
}

impl Translator {
    pub(super) fn axiom(&mut self, axiom: &Axiom) -> Formula {
        use Construct::*;
        let parts = &axiom.arguments[..];
        match (axiom.construct, parts) {
            (SubClassOf | EquivalentClasses | DisjointClasses | DisjointUnion | DatatypeDefinition, _) => {
                let sort = if axiom.construct == DatatypeDefinition { Sort::Data } else { Sort::Object };
                self.for_all(&[sort], |this, member| {
                    let mut classes = this.all_contain(parts, &member[0]);
                    match axiom.construct {
                        SubClassOf => classes.remove(0).implies(classes.remove(0)),
                        DisjointClasses => at_most_one(&classes),
                        DisjointUnion => {
                            let whole = classes.remove(0);
                            Formula::and([at_most_one(&classes), whole.iff(Formula::or(classes))])
                        }
                        _ => all_same(classes),
                    }
                })
            }
            (SubObjectPropertyOf, [Expression::Apply(ObjectPropertyChain, chain), property]) => {
                self.chain(chain, property)
            }
            (TransitiveObjectProperty, [property]) => {
                self.chain(&[property.clone(), property.clone()], property)
            }
            (ReflexiveObjectProperty | IrreflexiveObjectProperty, [property]) => {
                let is_reflexive = axiom.construct == ReflexiveObjectProperty;
                self.for_all(&[Sort::Object], |this, it| {
                    this.relates(property, &it[0], &it[0]).with_sign(is_reflexive)
                })
            }
            (FunctionalObjectProperty | FunctionalDataProperty, [property]) => {
                self.for_all(&[Sort::Object], |this, subject| !this.at_least(2, property, &[], &subject[0]))
            }
            (InverseFunctionalObjectProperty, _) => {
                let inverse = Expression::Apply(ObjectInverseOf, parts.to_vec());
                self.axiom(&Axiom::new(FunctionalObjectProperty, vec![inverse]))
            }
            (HasKey, [class, objects, data]) => {
                self.key(class, &[objects.arguments(), data.arguments()].concat())
            }
            (DLSafeRule, [body, head]) => self.rule(body.arguments(), head.arguments()),
            _ if axiom.construct >= ClassAssertion => self.assertion(axiom.construct, parts),
            _ => self.for_all(&[Sort::Object, range_sort(&parts[0])], |this, pair| this.of_pair(axiom, pair)),
        }
    }

    /// Says what an axiom on properties says of one pair of terms.
    fn of_pair(&mut self, axiom: &Axiom, pair: &[Term]) -> Formula {
        use Construct::*;
        let parts = &axiom.arguments[..];
        let first = self.relates(&parts[0], &pair[0], &pair[1]);
        match axiom.construct {
            SubObjectPropertyOf | SubDataPropertyOf => {
                first.implies(self.relates(&parts[1], &pair[0], &pair[1]))
            }
            DisjointObjectProperties | DisjointDataProperties => at_most_one(&self.all_relate(parts, pair)),
            InverseObjectProperties => first.iff(self.relates(&parts[1], &pair[1], &pair[0])),
            SymmetricObjectProperty => first.implies(self.relates(&parts[0], &pair[1], &pair[0])),
            AsymmetricObjectProperty => first.implies(!self.relates(&parts[0], &pair[1], &pair[0])),
            ObjectPropertyDomain | DataPropertyDomain => first.implies(self.contains(&parts[1], &pair[0])),
            ObjectPropertyRange | DataPropertyRange => first.implies(self.contains(&parts[1], &pair[1])),
            _ => all_same(self.all_relate(parts, pair)),
        }
    }

    /// Translates an assertion, or an atom of a rule.
    fn assertion(&mut self, construct: Construct, parts: &[Expression]) -> Formula {
        use Construct::*;
        match construct {
            SameIndividual | SameIndividualAtom => Formula::and(
                self.terms(parts).iter().tuple_windows().map(|(one, next)| Formula::equal(one, next)),
            ),
            DifferentIndividuals | DifferentIndividualsAtom => all_different(&self.terms(parts)),
            BuiltInAtom => {
                let terms = self.terms(&parts[1..]);
                Formula::atom(self.symbol(&parts[0]), terms)
            }
            _ => match &self.terms(&parts[1..])[..] {
                [from, to] => {
                    let is_negative =
                        matches!(construct, NegativeObjectPropertyAssertion | NegativeDataPropertyAssertion);
                    self.relates(&parts[0], from, to).with_sign(!is_negative)
                }
                member => self.contains(&parts[0], &member[0]),
            },
        }
    }

    fn chain(&mut self, chain: &[Expression], property: &Expression) -> Formula {
        self.for_all(&vec![Sort::Object; chain.len() + 1], |this, path| {
            let steps =
                chain.iter().zip(path.windows(2)).map(|(step, ends)| this.relates(step, &ends[0], &ends[1]));
            Formula::and(steps.collect_vec()).implies(this.relates(property, &path[0], &path[chain.len()]))
        })
    }

    /// Says that two named members of the class are the same if they agree on some value of each property.
    fn key(&mut self, class: &Expression, properties: &[Expression]) -> Formula {
        self.needs_named = true;
        let sorts = [Sort::Object; 2].into_iter().chain(properties.iter().map(range_sort)).collect_vec();
        self.for_all(&sorts, |this, terms| {
            let named = terms.iter().zip(&sorts).filter(|(_, sort)| **sort == Sort::Object);
            let mut conditions = named.map(|(term, _)| atom("named", term)).collect_vec();
            for member in &terms[..2] {
                conditions.push(this.contains(class, member));
                for (property, value) in properties.iter().zip(&terms[2..]) {
                    conditions.push(this.relates(property, member, value));
                }
            }
            Formula::and(conditions).implies(Formula::equal(&terms[0], &terms[1]))
        })
    }

    /// Translates a rule, whose variables range over named individuals and over data values.
    fn rule(&mut self, body: &[Expression], head: &[Expression]) -> Formula {
        use Construct::*;
        self.needs_named = true;
        let mut sorts = Map::default();
        for atom in body.iter().chain(head) {
            let Expression::Apply(construct, parts) = atom else { continue };
            for (index, part) in
                parts.iter().enumerate().filter(|(_, part)| matches!(part, Expression::Apply(Variable, _)))
            {
                let is_data =
                    matches!((construct, index), (DataRangeAtom | BuiltInAtom, _) | (DataPropertyAtom, 2));
                sorts.insert(part.clone(), if is_data { Sort::Data } else { Sort::Object });
            }
        }
        self.for_all(&sorts.values().copied().collect_vec(), |this, terms| {
            this.bound.extend(sorts.keys().cloned().zip(terms.iter().filter_map(Term::as_variable).cloned()));
            let named = terms.iter().zip(sorts.values()).filter(|(_, sort)| **sort == Sort::Object);
            let named = Formula::and(named.map(|(term, _)| atom("named", term)));
            let [body, head] = [body, head].map(|atoms| {
                let translate = |atom: &Expression| match atom {
                    Expression::Apply(construct, parts) => this.assertion(*construct, parts),
                    _ => Formula::TRUE,
                };
                atoms.iter().map(translate).collect_vec()
            });
            // An empty head is false.
            let head = if head.is_empty() { Formula::FALSE } else { Formula::and(head) };
            Formula::and(body.into_iter().chain([named])).implies(head)
        })
    }
}
