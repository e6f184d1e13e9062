//! Any rule as a plain one, and back.
//!
//! A *carrier* is a new atom that stands for an aggregate, a comparison or a head, over its global
//! variables. It is allowed everywhere, so it passes through the interpolant, and what it stood for
//! comes out as it was written.

use itertools::Itertools;
use smol_str::format_smolstr;

use crate::asp::syntax::{
    Atom, Conditional, Conjunct, Head, Literal, Proposition, Relation, Rule, Sign, Term, Walk, WalkMut,
    fresh_variable, global_variables, has_term, occurrences, rename_apart, substitute, variables,
};
use crate::base::{Name, Set};

/// No program can write a name that starts with `?`.
pub(super) const GOAL: &str = "?goal";
pub(super) const BOUND: &str = "?bound";

/// What becomes of comparisons and arithmetic.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Numbers {
    Carried,
    /// The proof may reason about them, and they come out as it leaves them.
    Interpreted,
}

#[derive(Clone)]
enum Load {
    Conjunct(Conjunct),
    Disjunct(Conditional),
    Head(Head),
    /// The variable, which is ours, has a value of the term.
    Value(Name, Term),
}

pub(super) struct Carriers {
    loads: Vec<(Vec<Name>, Load)>,
    globals: Set<Name>,
    taken: Set<Name>,
    is_directive: bool,
}

pub(super) fn marker<'n>(name: impl Into<Name>, parameters: impl IntoIterator<Item = &'n Name>) -> Literal {
    let arguments = parameters.into_iter().cloned().map(Term::variable).collect();
    Literal::atom(Sign::Plain, Atom { name: name.into(), arguments })
}

impl Carriers {
    /// Takes a rule without pools. A `pinned` conjunct gets one more carrier, so that no interpolant can drop it.
    pub(super) fn abstracted(rule: &Rule, pinned: &[&Conjunct], numbers: Numbers) -> (Rule, Carriers) {
        let is_directive = rule.directive_kind().is_some();
        let mut carriers = Carriers {
            loads: Vec::new(),
            globals: global_variables(rule),
            taken: variables(rule),
            is_directive,
        };
        let mut body: Vec<Literal> = Vec::new();
        for conjunct in &rule.body {
            body.push(match conjunct.literal() {
                Some(literal) if numbers == Numbers::Interpreted || !literal.atoms().is_empty() => {
                    literal.clone()
                }
                _ => carriers.carry(conjunct, Load::Conjunct(conjunct.clone())),
            });
        }
        body.extend(
            pinned.iter().map(|&conjunct| carriers.carry(conjunct, Load::Conjunct(conjunct.clone()))),
        );
        let mut head: Vec<Literal> = match &rule.head {
            Head::Disjunction(disjuncts) => {
                disjuncts.iter().map(|disjunct| carriers.disjunct(disjunct)).collect()
            }
            head => vec![carriers.carry(head, Load::Head(head.clone()))],
        };
        if is_directive {
            // A directive looks at the answer set alone, as a constraint does.
            body.extend(head.drain(..).map(|literal| Literal { sign: Sign::Not, ..literal }));
        }
        let mut plain = Rule::plain(head, body);
        if numbers == Numbers::Carried {
            let mut values = Vec::new();
            plain.terms_mut(|term, _| carriers.name_values(term, &mut values));
            plain.body.extend(values.into_iter().map(Conjunct::Literal));
        }
        (plain, carriers)
    }

    fn disjunct(&mut self, disjunct: &Conditional) -> Literal {
        match disjunct.condition.is_empty() && !disjunct.literal.atoms().is_empty() {
            true => disjunct.literal.clone(),
            false => self.carry(disjunct, Load::Disjunct(disjunct.clone())),
        }
    }

    fn carry(&mut self, node: &(impl Walk + ?Sized), load: Load) -> Literal {
        let parameters: Vec<Name> = variables(node).intersection(&self.globals).cloned().collect();
        let literal = marker(format_smolstr!("?{}", self.loads.len()), &parameters);
        self.loads.push((parameters, load));
        literal
    }

    /// Puts a new variable for each outermost computation.
    fn name_values(&mut self, term: &mut Term, carriers: &mut Vec<Literal>) {
        let is_constant = variables(term).is_empty() && !has_term(term, Term::is_plural);
        if !term.is_computed() || is_constant || has_term(term, |own| matches!(own, Term::Anonymous(_))) {
            return term.children_mut().for_each(|child| self.name_values(child, carriers));
        }
        let known = self.loads.iter().find_map(|(_, load)| match load {
            Load::Value(name, same) if same == term && !has_term(same, Term::is_plural) => Some(name.clone()),
            _ => None,
        });
        *term = Term::variable(known.unwrap_or_else(|| {
            let name = fresh_variable("V", &mut self.taken);
            self.globals.insert(name.clone());
            carriers.push(self.carry(
                &[Term::variable(name.clone()), term.clone()][..],
                Load::Value(name.clone(), term.clone()),
            ));
            name
        }));
    }

    /// The rules with each carrier's load in its place, unless one stands where its load cannot.
    pub(super) fn restored(&self, rules: Vec<Rule>) -> Option<Vec<Rule>> {
        let rules: Vec<Rule> = rules.into_iter().map(|rule| self.restore(rule)).collect::<Option<_>>()?;
        // What comes of a directive without its head follows from the rules.
        Some(rules.into_iter().filter(|rule| !self.is_directive || rule.directive_kind().is_some()).collect())
    }

    fn restore(&self, rule: Rule) -> Option<Rule> {
        let (taken, Rule { head: Head::Disjunction(disjuncts), body, .. }) = (variables(&rule), rule) else {
            return None;
        };
        let (mut new, mut heads, mut values, mut kept) =
            (Rule::plain([], []), Vec::new(), Vec::new(), Vec::new());
        for disjunct in disjuncts {
            match self.unload(&disjunct.literal, &taken) {
                None => kept.push(disjunct),
                Some(Load::Disjunct(disjunct)) => kept.push(disjunct),
                Some(Load::Head(head)) => heads.push(head),
                Some(_) => return None,
            }
        }
        for conjunct in body {
            let Some((sign, load)) =
                conjunct.literal().and_then(|own| Some((own.sign, self.unload(own, &taken)?)))
            else {
                new.body.push(conjunct);
                continue;
            };
            match (sign, load) {
                (Sign::Not, Load::Head(head)) if self.is_directive => heads.push(head),
                (Sign::Plain | Sign::NotNot, Load::Value(name, term)) => values.push((name, term)),
                (_, Load::Conjunct(conjunct)) => new.body.push(signed(sign, conjunct)?),
                _ => return None,
            }
        }
        new.head = match heads.pop() {
            None => Head::Disjunction(kept),
            Some(head) => Some(head).filter(|_| heads.is_empty() && kept.is_empty())?,
        };
        values.into_iter().for_each(|(name, term)| inline(&mut new, name, term));
        new.body = new.body.into_iter().unique().collect();
        let mut is_clean = true;
        new.literals(|literal| is_clean &= literal.atoms().iter().all(|atom| self.number(atom).is_none()));
        is_clean.then_some(new)
    }

    fn number(&self, atom: &Atom) -> Option<usize> {
        atom.name.strip_prefix('?')?.parse().ok()
    }

    /// The load of a carrier, for its arguments. Its local variables differ from those taken.
    fn unload(&self, literal: &Literal, taken: &Set<Name>) -> Option<Load> {
        let Proposition::Atom(atom) = &literal.proposition else { return None };
        let (parameters, load) =
            &self.loads[self.number(atom).filter(|_| !has_term(literal, Term::is_plural))?];
        let argument = |name: &Name| atom.arguments.get(parameters.iter().position(|own| own == name)?);
        fn instance<'t, N: Walk + WalkMut + Clone>(
            node: &N,
            taken: &Set<Name>,
            argument: impl Fn(&Name) -> Option<&'t Term>,
        ) -> N {
            let (mut node, locals) =
                (node.clone(), variables(node).into_iter().filter(|name| argument(name).is_none()).collect());
            rename_apart(&mut node, &locals, taken);
            substitute(&mut node, argument);
            node
        }
        Some(match load {
            Load::Conjunct(conjunct) => Load::Conjunct(instance(conjunct, taken, argument)),
            Load::Disjunct(disjunct) => Load::Disjunct(instance(disjunct, taken, argument)),
            Load::Head(head) => Load::Head(instance(head, taken, argument)),
            Load::Value(name, term) => match argument(name)? {
                Term::Variable(name, _) => Load::Value(name.clone(), instance(term, taken, argument)),
                value => {
                    let equation =
                        Literal::comparison(value.clone(), Relation::Equal, instance(term, taken, argument));
                    Load::Conjunct(Conjunct::Literal(equation))
                }
            },
        })
    }
}

/// The conjunct under so many more `not`.
fn signed(outer: Sign, mut conjunct: Conjunct) -> Option<Conjunct> {
    let sign = match &mut conjunct {
        _ if outer == Sign::Plain => return Some(conjunct),
        Conjunct::Literal(literal) if outer == Sign::NotNot && literal.atoms().is_empty() => {
            return Some(conjunct);
        }
        Conjunct::Literal(Literal { sign, .. }) | Conjunct::Aggregate(sign, _) => sign,
        Conjunct::Conditional(_) | Conjunct::Theory(..) => return None,
    };
    *sign = if (outer == Sign::Not) == (*sign == Sign::Not) { Sign::NotNot } else { Sign::Not };
    Some(conjunct)
}

/// Writes the term for our variable again, or else says in the body that they are equal.
fn inline(rule: &mut Rule, name: Name, term: Term) {
    let uses = occurrences(rule, &name);
    if uses == 1 || uses > 1 && !has_term(&term, Term::is_plural) {
        substitute(rule, |found| (*found == name).then_some(&term));
    } else {
        rule.body.push(Conjunct::Literal(Literal::comparison(Term::variable(name), Relation::Equal, term)));
    }
}
