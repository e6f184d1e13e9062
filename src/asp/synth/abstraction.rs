//! Abstracts any rule to a plain one, which can be interpolated, and restores what was abstracted.
//!
//! A *proxy* is a new atom that stands for an aggregate, a comparison, a head or a computed value, over its
//! global variables. It is allowed everywhere, so it passes through the interpolant, and what it stood for
//! comes out as it was written.
//!
//! ```text
//! { a(X) } :- p(X+1), X < 3.      becomes      ?1(X) :- p(V), ?0(X), ?2(V,X).
//! ```

use itertools::Itertools;
use smol_str::format_smolstr;

use crate::asp::syntax::{
    Atom, Conditional, Conjunct, Head, Literal, Relation, Rule, Sign, Term, Walk, WalkMut, count_occurrences,
    fresh_variable, global_variables, has_term, predicates, rename_apart, substitute, variables,
};
use crate::base::{Name, Set};

/// The head of a rule that is made up to have its body rewritten. No program can write a name with `?`.
pub(super) const GOAL: &str = "?goal";

/// How comparisons and arithmetic go through the interpolant.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Arithmetic {
    /// Proxies stand for them, so they come out as they were written.
    Abstracted,
    /// The proof may reason about them, and they come out as it leaves them.
    Interpreted,
}

/// What a proxy stands for.
enum Abstracted {
    Conjunct(Conjunct),
    Disjunct(Conditional),
    Head(Head),
    /// Says that a new variable is a value of the term.
    Value(Name, Term),
}

/// The proxies of one rule.
pub(super) struct Abstraction {
    /// At index `n`, the parameters of the proxy `?n` and what it stands for.
    proxies: Vec<(Set<Name>, Abstracted)>,
    /// The global variables of the rule, with the new ones for computed values.
    globals: Set<Name>,
    /// All variables of the rule, with those new ones.
    taken: Set<Name>,
    is_directive: bool,
}

/// Returns the positive atom with this name and these variables for its arguments.
pub(super) fn atom_over(name: impl Into<Name>, parameters: &Set<Name>) -> Literal {
    let arguments = parameters.iter().cloned().map(Term::variable).collect();
    Literal::atom(Sign::Plain, Atom { name: name.into(), arguments })
}

impl Abstraction {
    /// Abstracts a rule without pools, and returns the plain rule with the means to restore it.
    ///
    /// A *proxy* is a new atom that stands for what a plain rule cannot have, such as an aggregate. A
    /// `pinned` conjunct gets an additional proxy, so that no interpolant can drop it.
    pub(super) fn of(rule: &Rule, pinned: &[&Conjunct], arithmetic: Arithmetic) -> (Rule, Self) {
        let mut abstraction = Self {
            proxies: Vec::new(),
            globals: global_variables(rule),
            taken: variables(rule),
            is_directive: rule.directive_kind().is_some(),
        };
        // The body keeps its atoms, and its comparisons if the proof is to reason about them.
        let mut body = Vec::new();
        for conjunct in &rule.body {
            body.push(match conjunct.literal() {
                Some(literal) if arithmetic == Arithmetic::Interpreted || !literal.atoms().is_empty() => {
                    literal.clone()
                }
                _ => abstraction.add_proxy(conjunct, Abstracted::Conjunct),
            });
        }
        for &conjunct in pinned {
            body.push(abstraction.add_proxy(conjunct, Abstracted::Conjunct));
        }
        // The head keeps its plain disjuncts.
        let mut head = Vec::new();
        match &rule.head {
            Head::Disjunction(disjuncts) => {
                for disjunct in disjuncts {
                    let is_atom = disjunct.condition.is_empty() && !disjunct.literal.atoms().is_empty();
                    head.push(if is_atom {
                        disjunct.literal.clone()
                    } else {
                        abstraction.add_proxy(disjunct, Abstracted::Disjunct)
                    });
                }
            }
            // A directive looks at the answer set alone, as a constraint does.
            Head::Directive(_) => {
                body.push(Literal { sign: Sign::Not, ..abstraction.add_proxy(&rule.head, Abstracted::Head) })
            }
            _ => head.push(abstraction.add_proxy(&rule.head, Abstracted::Head)),
        }
        let mut plain = Rule::from_literals(head, body);
        if arithmetic == Arithmetic::Abstracted {
            let mut definitions = Vec::new();
            plain.terms_mut(|term, _| abstraction.name_computations(term, &mut definitions));
            plain.body.extend(definitions);
        }
        (plain, abstraction)
    }

    /// Returns the atom of a new proxy for `node`, which is stored as `wrap` makes it.
    fn add_proxy<N: Walk + Clone>(&mut self, node: &N, wrap: fn(N) -> Abstracted) -> Literal {
        self.add_proxy_over(variables(node), wrap(node.clone()))
    }

    /// Returns the atom of a new proxy over those of the `variables` that are global.
    fn add_proxy_over(&mut self, variables: Set<Name>, abstracted: Abstracted) -> Literal {
        let parameters = &variables & &self.globals;
        let atom = atom_over(format_smolstr!("?{}", self.proxies.len()), &parameters);
        self.proxies.push((parameters, abstracted));
        atom
    }

    /// Puts a variable for each outermost computation in `term`, and adds the proxy for a new one to
    /// `definitions`.
    ///
    /// Equal computations share their variable, unless they can have several values.
    ///
    /// `p(X+1)` becomes `p(V)`, and a proxy atom such as `?0(V,X)` stands for `V = X+1`. The prover then sees
    /// no arithmetic, and the term comes back as it was written.
    fn name_computations(&mut self, term: &mut Term, definitions: &mut Vec<Conjunct>) {
        let is_single_valued = !has_term(term, Term::is_multivalued);
        let is_constant = is_single_valued && variables(term).is_empty();
        // A ground term such as `1+2` stays, and so does a term with `_`.
        if !term.is_computed() || is_constant || has_term(term, |inner| matches!(inner, Term::Anonymous(_))) {
            return term.children_mut().for_each(|child| self.name_computations(child, definitions));
        }
        for (_, abstracted) in &self.proxies {
            if let Abstracted::Value(name, earlier) = abstracted
                && earlier == term
                && is_single_valued
            {
                *term = Term::variable(name.clone());
                return;
            }
        }
        let name = fresh_variable("V", &mut self.taken);
        self.globals.insert(name.clone());
        let computation = std::mem::replace(term, Term::variable(name.clone()));
        let variables = &variables(term) | &variables(&computation);
        definitions
            .push(Conjunct::Literal(self.add_proxy_over(variables, Abstracted::Value(name, computation))));
    }

    /// Replaces each proxy by what it stands for. Fails if a proxy has moved to where that cannot stand.
    pub(super) fn restore(&self, rules: Vec<Rule>) -> Option<Vec<Rule>> {
        let mut rules: Vec<_> =
            rules.into_iter().map(|rule| self.restore_rule(rule)).collect::<Option<_>>()?;
        // A rule that comes of a directive and lacks its head follows from the other rules.
        rules.retain(|rule| !self.is_directive || rule.directive_kind().is_some());
        Some(rules)
    }

    /// Turns one interpolated rule back into the user's language, by replacing each proxy atom `?n(…)` by the
    /// aggregate, comparison, head or computed value that it stands for.
    ///
    /// Returns `None` if the result cannot be written, as when an aggregate has moved to the head, or a
    /// choice would have to share the head with something else.
    fn restore_rule(&self, rule: Rule) -> Option<Rule> {
        let taken = &variables(&rule);
        let Head::Disjunction(plain_disjuncts) = rule.head else { return None };
        // Restore the head. A *whole* head, such as a choice, cannot be one disjunct among others.
        let mut disjuncts = Vec::new();
        let mut whole_heads = Vec::new();
        for disjunct in plain_disjuncts {
            match self.expand(&disjunct.literal, taken) {
                None => disjuncts.push(disjunct),
                Some(Abstracted::Disjunct(disjunct)) => disjuncts.push(disjunct),
                Some(Abstracted::Head(head)) => whole_heads.push(head),
                Some(_) => return None,
            }
        }
        // Restore the body. A directive's head was put there under `not`, and now moves back.
        let mut restored = Rule::from_literals([], []);
        let mut values = Vec::new();
        for conjunct in rule.body {
            match conjunct.literal().and_then(|literal| Some((literal.sign, self.expand(literal, taken)?))) {
                None => restored.body.push(conjunct),
                Some((Sign::Not, Abstracted::Head(head))) if self.is_directive => whole_heads.push(head),
                Some((Sign::Plain | Sign::NotNot, Abstracted::Value(name, term))) => {
                    values.push((name, term))
                }
                Some((sign, Abstracted::Conjunct(conjunct))) => {
                    restored.body.push(apply_sign(sign, conjunct)?)
                }
                Some(_) => return None,
            }
        }
        restored.head = match whole_heads.pop() {
            None => Head::Disjunction(disjuncts),
            Some(head) if whole_heads.is_empty() && disjuncts.is_empty() => head,
            Some(_) => return None,
        };
        for (name, term) in values {
            inline_value(&mut restored, name, term);
        }
        restored.body = restored.body.into_iter().unique().collect();
        // A proxy that could not be expanded must not reach the user.
        predicates(&restored)
            .iter()
            .all(|predicate| proxy_index(&predicate.name).is_none())
            .then_some(restored)
    }

    /// Returns what a proxy stands for with the literal's arguments. Its local variables are none that are
    /// `taken`.
    ///
    /// Returns `None` for any other literal, and for a proxy with `_` or an interval among its arguments.
    fn expand(&self, literal: &Literal, taken: &Set<Name>) -> Option<Abstracted> {
        let atom = literal.atoms().first().filter(|_| !has_term(literal, Term::is_multivalued))?;
        let (parameters, abstracted) = &self.proxies[proxy_index(&atom.name)?];
        let call = ProxyCall { parameters, arguments: &atom.arguments, taken };
        Some(match abstracted {
            Abstracted::Conjunct(conjunct) => Abstracted::Conjunct(call.instantiate(conjunct)),
            Abstracted::Disjunct(disjunct) => Abstracted::Disjunct(call.instantiate(disjunct)),
            Abstracted::Head(head) => Abstracted::Head(call.instantiate(head)),
            Abstracted::Value(name, term) => match call.argument(name)?.clone() {
                Term::Variable(name, _) => Abstracted::Value(name, call.instantiate(term)),
                value => Abstracted::Conjunct(equation(value, call.instantiate(term))),
            },
        })
    }
}

/// One occurrence of a proxy in an interpolated rule.
struct ProxyCall<'c> {
    parameters: &'c Set<Name>,
    arguments: &'c [Term],
    /// The variables of that rule.
    taken: &'c Set<Name>,
}

impl ProxyCall<'_> {
    fn argument(&self, parameter: &Name) -> Option<&Term> {
        self.arguments.get(self.parameters.get_index_of(parameter)?)
    }

    /// Returns `node` with the arguments for the parameters, and with its local variables renamed apart.
    fn instantiate<N: Walk + WalkMut + Clone>(&self, node: &N) -> N {
        let mut instance = node.clone();
        rename_apart(&mut instance, &(&variables(node) - self.parameters), self.taken);
        substitute(&mut instance, |name| self.argument(name));
        instance
    }
}

/// Returns the `n` of a proxy's name `?n`.
fn proxy_index(name: &str) -> Option<usize> {
    name.strip_prefix('?')?.parse().ok()
}

fn equation(left: Term, right: Term) -> Conjunct {
    Conjunct::Literal(Literal::comparison(left, Relation::Equal, right))
}

/// Puts `outer` before the conjunct, if the language can say that. `not not not a` is `not a`.
fn apply_sign(outer: Sign, mut conjunct: Conjunct) -> Option<Conjunct> {
    match &mut conjunct {
        _ if outer == Sign::Plain => {}
        Conjunct::Literal(comparison) if outer == Sign::NotNot && comparison.atoms().is_empty() => {}
        Conjunct::Literal(Literal { sign, .. }) | Conjunct::Aggregate(sign, _) => {
            *sign = if (outer == Sign::Not) == (*sign == Sign::Not) { Sign::NotNot } else { Sign::Not };
        }
        _ => return None,
    }
    Some(conjunct)
}

/// Writes the term for its variable again where that means the same, or else adds their equation to the body.
fn inline_value(rule: &mut Rule, variable: Name, term: Term) {
    let uses = count_occurrences(rule, &variable);
    if uses == 1 || uses > 1 && !has_term(&term, Term::is_multivalued) {
        substitute(rule, |name| (*name == variable).then_some(&term));
    } else {
        rule.body.push(equation(Term::variable(variable), term));
    }
}
