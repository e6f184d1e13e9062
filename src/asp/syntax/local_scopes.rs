//! Gives mutable access to the conditions of a rule, so that `simplify` can propose edits to them.
//!
//! Not trusted: each edit is verified before it is made.

use super::tree::*;
use super::walk::{Part, Scope, WalkMut};

/// A mutable view of an aggregate's element or a conditional literal, which may have local variables.
pub(crate) struct LocalScope<'r> {
    pub(crate) tuple: &'r mut [Term],
    pub(crate) literal: Option<&'r mut Literal>,
    pub(crate) condition: &'r mut Vec<Literal>,
}

impl Conditional {
    fn as_local_scope(&mut self) -> LocalScope<'_> {
        LocalScope { tuple: &mut [], literal: Some(&mut self.literal), condition: &mut self.condition }
    }
}

impl Aggregate {
    fn local_scopes(&mut self) -> impl Iterator<Item = LocalScope<'_>> {
        self.elements.iter_mut().map(|Element { tuple, literal, condition, .. }| LocalScope {
            tuple,
            literal: literal.as_mut(),
            condition,
        })
    }
}

impl Rule {
    /// Returns the elements and conditional literals that have a condition, those of the head first. The
    /// elements of theory atoms are left out.
    pub(crate) fn local_scopes(&mut self) -> Vec<LocalScope<'_>> {
        let mut scopes = match &mut self.head {
            Head::Disjunction(disjuncts) => disjuncts.iter_mut().map(Conditional::as_local_scope).collect(),
            Head::Aggregate(aggregate) => aggregate.local_scopes().collect(),
            Head::Theory(_) | Head::Directive(_) => Vec::new(),
        };
        for conjunct in &mut self.body {
            match conjunct {
                Conjunct::Conditional(conditional) => scopes.push(conditional.as_local_scope()),
                Conjunct::Aggregate(_, aggregate) => scopes.extend(aggregate.local_scopes()),
                Conjunct::Literal(_) | Conjunct::Theory(..) => {}
            }
        }
        scopes.retain(|scope| !scope.condition.is_empty());
        scopes
    }
}

impl WalkMut for LocalScope<'_> {
    fn parts_mut<'a>(
        &'a mut self,
        _: Scope,
        visit: &mut impl FnMut(Part<&'a mut Literal, &'a mut Term>, Scope),
    ) {
        self.tuple.parts_mut(Scope::Local, visit);
        if let Some(literal) = &mut self.literal {
            literal.parts_mut(Scope::Local, visit);
        }
        self.condition.parts_mut(Scope::Local, visit);
    }
}
