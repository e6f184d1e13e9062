//! The law that gives a property the least value that its inclusions force.
//!
//! If `s ⊑ r` and `t ∘ u ⊑ r` are all that force `r`, it can be the union of those two *chains*. Then `∀r.C`
//! is `∀s.C ⊓ ∀t.∀u.C`. A symmetric property has the inverse chains too, and a transitive one is the
//! transitive closure of the union.
//!
//! Trusted: these are the obligations of the law.

use itertools::Itertools;

use crate::owl::dl::{Atom, Concept, Concepts, Opaque, Role, Shape, Statement, Symbol};
use crate::owl::syntax::Construct;

/// The most statements that one with several occurrences of the property may turn into.
const MAX_COMBINATIONS: usize = 10_000;

struct LeastRole<'l> {
    property: Symbol,
    chains: Vec<Vec<Role>>,
    is_transitive: bool,
    concepts: &'l Concepts,
    obligations: Vec<Statement>,
}

/// Returns statements under which the `statements`, which are all that have the property, hold of its least
/// value. Fails if something else forces the property, or if OWL cannot say what is needed.
pub(super) fn obligations(
    property: Symbol,
    statements: &[&Statement],
    concepts: &Concepts,
) -> Option<Vec<Statement>> {
    let mut law =
        LeastRole { property, chains: Vec::new(), is_transitive: false, concepts, obligations: Vec::new() };
    let mut is_symmetric = false;
    let mut is_recursive = false;
    let mut others = Vec::new();
    for &statement in statements {
        match statement {
            Statement::Inclusion(chain, role) if role.symbol == property => match chain[..] {
                [one, other] if one == *role && other == *role => law.is_transitive = true,
                [only] if only == role.inverse() => is_symmetric = true,
                _ if chain.iter().any(|link| link.symbol == property) => is_recursive = true,
                _ => law.chains.push(chain.to_vec()),
            },
            _ => others.push(statement),
        }
    }
    // A recursion with nothing to start from leaves the property empty.
    if is_recursive && !law.chains.is_empty() {
        return None;
    }
    law.is_transitive &= !law.chains.is_empty();
    if is_symmetric {
        law.chains.extend(law.chains.iter().map(|chain| reversed(chain)).collect_vec());
    }
    for statement in others {
        law.add_obligations(statement)?;
    }
    Some(law.obligations)
}

fn reversed(chain: &[Role]) -> Vec<Role> {
    chain.iter().rev().map(|link| link.inverse()).collect()
}

impl LeastRole<'_> {
    /// Returns the chains whose union the role is, or generates it if it is transitive.
    fn chains_of(&self, role: Role) -> Vec<Vec<Role>> {
        match role {
            _ if role.symbol != self.property => vec![vec![role]],
            Role { is_inverse: true, .. } => self.chains.iter().map(|chain| reversed(chain)).collect(),
            _ => self.chains.clone(),
        }
    }

    /// Returns each way to choose a chain for each of the roles.
    fn combinations(&self, roles: &[Role]) -> Option<Vec<Vec<Vec<Role>>>> {
        let choices = roles.iter().map(|role| self.chains_of(*role)).multi_cartesian_product();
        Some(choices.take(MAX_COMBINATIONS).collect_vec()).filter(|all| all.len() < MAX_COMBINATIONS)
    }

    /// Is like [`Self::combinations`], but fails unless the property is a union of roles.
    fn simple_combinations(&self, roles: &[Role]) -> Option<Vec<Vec<Role>>> {
        let is_union = !self.is_transitive && self.chains.iter().all(|chain| chain.len() == 1);
        let is_exact = is_union || roles.iter().all(|role| role.symbol != self.property);
        Some(self.combinations(roles).filter(|_| is_exact)?.iter().map(|chains| chains.concat()).collect())
    }

    fn add_obligations(&mut self, statement: &Statement) -> Option<()> {
        let new = match statement.try_map(|concept| self.substitute(concept))? {
            Statement::Inclusion(chain, role) => {
                if self.is_transitive {
                    match chain[..] {
                        // A transitive role that includes the chains includes their closure.
                        [_] => self.obligations.push(Statement::transitivity(role)),
                        // What holds for one step along the property holds for many.
                        [one, other] if one == role || other == role => {}
                        _ => return None,
                    }
                }
                self.combinations(&chain)?
                    .iter()
                    .map(|chains| Statement::inclusion(&chains.concat(), role))
                    .collect()
            }
            Statement::Disjoint(one, other) => self
                .simple_combinations(&[one, other])?
                .iter()
                .map(|pair| Statement::disjoint(pair[0], pair[1]))
                .collect(),
            Statement::Opaque(rule) if !rule.roles.is_empty() => {
                let (roles, are_in_head): (Vec<Role>, Vec<bool>) = rule.roles.iter().copied().unzip();
                if rule.roles.iter().any(|(role, is_in_head)| *is_in_head && role.symbol == self.property) {
                    return None;
                }
                let with_roles = |roles: Vec<Role>| Opaque {
                    roles: roles.into_iter().zip(are_in_head.iter().copied()).collect(),
                    ..Opaque::clone(&rule)
                };
                let rules = self.simple_combinations(&roles)?.into_iter().map(with_roles).collect_vec();
                // A key compares two individuals, which might have their common value by different roles.
                if rules.len() > 1 && rule.template.construct == Construct::HasKey {
                    return None;
                }
                rules.into_iter().map(|rule| Statement::Opaque(rule.into())).collect()
            }
            statement => vec![statement],
        };
        self.obligations.extend(new);
        Some(())
    }

    /// Returns a concept without the property that is included in this one.
    fn substitute(&mut self, concept: Concept) -> Option<Concept> {
        let concepts = self.concepts;
        match concepts.shape(concept) {
            shape if shape.symbol() != Some(self.property) => {
                concepts.try_map_parts(concept, |part| self.substitute(part))
            }
            Shape::AllBut(0, role, filler) => {
                let chains = self.chains_of(role);
                let after_one_step =
                    |filler| concepts.and(chains.iter().map(|chain| concepts.all_along(chain, filler)));
                let restriction = after_one_step(self.substitute(filler)?);
                if self.is_transitive {
                    self.obligations
                        .push(Statement::Concept(concepts.or([!restriction, after_one_step(restriction)])));
                }
                Some(restriction)
            }
            Shape::AllBut(count, role, filler) => match self.simple_combinations(&[role])?.concat()[..] {
                [] => Some(Concept::TOP),
                [only] => Some(concepts.all_but(count, only, self.substitute(filler)?)),
                _ => None,
            },
            Shape::Not(Atom::HasSelf(role)) => {
                let parts = self.simple_combinations(&[role])?.concat();
                Some(concepts.and(parts.into_iter().map(|part| !concepts.atom(Atom::HasSelf(part)))))
            }
            _ => None,
        }
    }
}
