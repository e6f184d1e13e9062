//! Turns the statements of a program into a [`Module`], whose rules say all that the directives said.
//!
//! ```text
//! an input e that rules also derive     left.e(X) :- e(X).
//! p beside -p                           :- left.p(X), left.-p(X).
//! :~ a(X). [X@2,t]                      left.#cost(X,2,(t,)) :- left.a(X), X = X+0.
//! #show f(X) : a(X).                    left.#show f(X) :- left.a(X).
//! #edge (X,Y) : a(X,Y).                 rules for the paths of that graph, and a constraint on their ends
//! ```
//!
//! `#heuristic` and `#project` change no answer, and an `#external` is false unless something derives it. So
//! these three leave no rule.
//!
//! Trusted: both proofs and witnesses are about the module, and are taken to be about the program.

use std::sync::Arc;

use itertools::Itertools;

use super::module::{Module, ModuleRule, qualified};
use super::outputs::{Outputs, Shown};
use crate::asp::program::{Hazards, Item, is_external};
use crate::asp::semantics::derived_predicates;
use crate::asp::syntax::{
    Atom, BinaryOperator, Conjunct, Directive, DirectiveKind, Head, Literal, Predicate, Relation, Rule, Sign,
    Term, WalkMut, most_general_atom, predicates,
};
use crate::base::{Name, Set};

/// The predicate whose atoms are the tuples of the weak constraints: the weight, the priority and the rest.
pub(super) const COST: Predicate = Predicate { name: Name::new_static("#cost"), arity: 3 };

/// The edges of the graph of `#edge`, each as one pair, and the paths of that graph.
const EDGE: Predicate = Predicate { name: Name::new_static("#edge"), arity: 1 };
const PATH: Predicate = Predicate { name: Name::new_static("#path"), arity: 2 };

/// Makes the module of one side, which has a predicate for each output and one for its costs.
pub(super) fn lower_side<'p>(
    name: &str,
    items: &[&'p Item<'p>],
    inputs: &Set<Predicate>,
    outputs: &Outputs,
    shown: &Shown,
) -> Module<'p> {
    let mut rules = written_rules(items, |directive| match directive.kind {
        DirectiveKind::Show if shown.has_terms => Some(outputs.atom_for(&directive.terms[0])),
        _ => None,
    });
    for predicate in shown.predicates.iter().filter(|&predicate| !outputs.predicates.contains(predicate)) {
        let atom = most_general_atom(predicate);
        rules.push(added(outputs.atom_for(&atom.to_term()), [atom]));
    }
    into_module(name, rules, inputs, outputs.predicates.iter().cloned().chain([COST]).collect())
}

/// Makes the module of some assumptions. Only whether it has an answer set matters.
pub(super) fn lower_assumptions<'p>(
    name: &str,
    items: &[&'p Item<'p>],
    inputs: &Set<Predicate>,
) -> Module<'p> {
    into_module(name, written_rules(items, |_| None), inputs, Set::default())
}

/// Makes the module of assumptions that betwixt has written.
pub(super) fn lower_constraints(name: &str, rules: &[Rule], inputs: &Set<Predicate>) -> Module<'static> {
    let rules = rules.iter().filter_map(|rule| without_directive(rule, |_| None));
    let rules = rules.map(|rule| ModuleRule { rule: Arc::new(rule), item: None, hazard: None }).collect();
    into_module(name, rules, inputs, Set::default())
}

/// Returns a rule for each item that has an effect. `shown_atom` gives the head for a `#show` that counts.
fn written_rules<'p>(
    items: &[&'p Item<'p>],
    shown_atom: impl Fn(&Directive) -> Option<Atom>,
) -> Vec<ModuleRule<'p>> {
    let hazards =
        Hazards::new(&items.iter().map(|item| &*item.rule).filter(|rule| !is_external(rule)).collect_vec());
    let lower = |&item: &&'p Item<'p>| {
        let rule = Arc::new(without_directive(&item.rule, &shown_atom)?);
        Some(ModuleRule { rule, item: Some(item), hazard: hazards.hazard_of_changing(&item.rule) })
    };
    items.iter().filter_map(lower).collect()
}

/// Returns the rule with an atom for its head if that is a directive, or `None` if it has no effect.
fn without_directive(rule: &Rule, shown_atom: impl Fn(&Directive) -> Option<Atom>) -> Option<Rule> {
    let Head::Directive(directive) = &rule.head else { return Some(rule.clone()) };
    let mut body = rule.body.clone();
    let head = match directive.kind {
        DirectiveKind::Cost => {
            let mut arguments =
                directive.terms[..2].iter().map(|term| integer(term, &mut body)).collect_vec();
            arguments.push(Term::Function(Name::default(), directive.terms[2..].to_vec()));
            Atom { name: COST.name, arguments }
        }
        DirectiveKind::Edge => Atom { name: EDGE.name, arguments: directive.terms.clone() },
        DirectiveKind::Show => shown_atom(directive)?,
        DirectiveKind::Heuristic | DirectiveKind::Project | DirectiveKind::External => return None,
    };
    Some(Rule { body, origin: rule.origin, ..Rule::from_literals([Literal::atom(Sign::Plain, head)], []) })
}

/// Returns a term for those values of `term` that are integers, which may take a further literal in `body`.
fn integer(term: &Term, body: &mut Vec<Conjunct>) -> Term {
    let plus_zero = Term::Binary(BinaryOperator::Add, Box::new(term.clone()), Box::new(Term::Integer(0)));
    match term {
        Term::Integer(_) | Term::Binary(..) | Term::Interval(..) => term.clone(),
        Term::Variable(..) => {
            body.push(Conjunct::Literal(Literal::comparison(term.clone(), Relation::Equal, plus_zero)));
            term.clone()
        }
        _ => plus_zero,
    }
}

/// Adds the rules that clingo takes for granted, and qualifies each predicate that is not just an input. The
/// `public` predicates become the module's own in any case.
fn into_module<'p>(
    name: &str,
    mut rules: Vec<ModuleRule<'p>>,
    inputs: &Set<Predicate>,
    public: Set<Predicate>,
) -> Module<'p> {
    let mut own = Set::default();
    for ModuleRule { rule, .. } in &rules {
        own.extend(derived_predicates(rule));
        own.extend(predicates(&**rule).into_iter().filter(|predicate| !inputs.contains(predicate)));
    }
    own.extend(public);
    if own.contains(&EDGE) {
        own.insert(PATH);
        rules.extend(acyclicity());
    }
    for negation in own.union(inputs) {
        if let Some(positive) = negation.name.strip_prefix('-')
            && let positive = (Predicate { name: positive.into(), arity: negation.arity })
            && (own.contains(&positive) || inputs.contains(&positive))
        {
            rules.push(added(None, [negation, &positive].map(most_general_atom)));
        }
    }
    for ModuleRule { rule, .. } in &mut rules {
        Arc::make_mut(rule).literals_mut(|literal| {
            for atom in literal.atoms_mut().iter_mut().filter(|atom| own.contains(&atom.predicate())) {
                atom.name = qualified(name, &atom.predicate()).name;
            }
        });
    }
    for input in own.intersection(inputs) {
        rules.push(added(most_general_atom(&qualified(name, input)), [most_general_atom(input)]));
    }
    Module::new(name.into(), rules, own.iter().map(|predicate| qualified(name, predicate)).collect())
}

/// Returns the rules that say that the graph of `#edge` has no cycle.
fn acyclicity() -> [ModuleRule<'static>; 3] {
    let ends = |names: [&str; 2]| names.map(Term::variable).to_vec();
    let edge =
        |names| Atom { name: EDGE.name, arguments: vec![Term::Function(Name::default(), ends(names))] };
    let path = |names| Atom { name: PATH.name, arguments: ends(names) };
    [
        added(path(["X", "Y"]), [edge(["X", "Y"])]),
        added(path(["X", "Z"]), [path(["X", "Y"]), edge(["Y", "Z"])]),
        added(None, [path(["X", "X"])]),
    ]
}

/// Returns a rule of atoms that stands in no text.
fn added(head: impl Into<Option<Atom>>, body: impl IntoIterator<Item = Atom>) -> ModuleRule<'static> {
    let positive = |atom| Literal::atom(Sign::Plain, atom);
    let rule = Rule::from_literals(head.into().map(positive), body.into_iter().map(positive));
    ModuleRule { rule: Arc::new(rule), item: None, hazard: None }
}
