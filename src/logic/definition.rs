//! Relations that are defined without recursion, as views and queries are.

use super::Symbol;
use super::formula::Formula;
use super::term::Term;
use crate::base::Set;

/// A relation holds of just the tuples that its cases give.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Definition {
    pub(crate) cases: Vec<Case>,
    /// True sentences about the functions in the cases.
    pub(crate) laws: Vec<Formula>,
}

/// The tuple for each value of the free variables that satisfies the body, whose atoms bind them all.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Case {
    pub(crate) head: Vec<Term>,
    pub(crate) body: Formula,
}

impl Definition {
    /// That each case implies the relation.
    pub(crate) fn forward(&self, relation: &Symbol) -> Formula {
        let rule =
            |case: &Case| case.body.clone().implies(Formula::atom(relation.clone(), case.head.clone()));
        Formula::and(self.cases.iter().map(|case| rule(case).closed()))
    }

    /// That the relation implies some case, and what keeps a prover from making up a reason that it has.
    ///
    /// A case with variables of its own gets a new predicate that has them too. The second sentence says that
    /// the case implies that predicate, so together they are a conservative extension.
    pub(crate) fn converse(&self, relation: &Symbol, arity: usize) -> [Formula; 2] {
        let columns: Vec<Term> =
            (0..arity as u32).map(|place| Term::Variable(Symbol::numbered("#X", place))).collect();
        let (mut ways, mut meanings, mut reasons) = (Vec::new(), Vec::new(), Vec::new());
        for (number, case) in self.cases.iter().enumerate() {
            let (own, body) = case.of(&columns);
            if own.is_empty() || matches!(body, Formula::Literal(_)) {
                ways.push(Formula::exists(own, body));
                continue;
            }
            let name = Symbol::tagged(format!("{}°{number}", relation.name), relation.tag);
            let wide = |head: &[Term]| {
                Formula::atom(name.clone(), head.iter().cloned().chain(own.iter().map(Term::from)).collect())
            };
            ways.push(Formula::exists(own.clone(), wide(&columns)));
            meanings.push(wide(&columns).implies(body).closed());
            reasons.push(case.body.clone().implies(wide(&case.head)).closed());
        }
        meanings.push(Formula::atom(relation.clone(), columns).implies(Formula::or(ways)).closed());
        [Formula::and(meanings), Formula::and(reasons)]
    }

    /// Its cases with their variables in a fixed order, which is the same for views that differ only in names.
    pub(crate) fn shape(&self) -> Vec<Formula> {
        let shape = |case: &Case| {
            Formula::and([Formula::atom(Symbol::named(""), case.head.clone()), case.body.clone()]).closed()
        };
        self.cases.iter().map(|case| shape(case).with_variables_by_depth()).collect()
    }
}

impl Case {
    /// Whether the body has each variable of the head, as it must unless it is false.
    pub(crate) fn is_bound(&self) -> bool {
        let is_loose = |part: &Term| matches!(part, Term::Variable(own) if !self.body.mentions(own));
        self.body == Formula::FALSE || !self.head.iter().any(|own| own.any(&mut &is_loose))
    }

    /// The variables that are not in the head, and when they make the case give this tuple.
    pub(crate) fn of(&self, tuple: &[Term]) -> (Vec<Symbol>, Formula) {
        let (mut shown, mut values, mut equations) = (Vec::new(), Vec::new(), Vec::new());
        for (term, column) in self.head.iter().zip(tuple) {
            match term {
                Term::Variable(variable) if !shown.contains(variable) => {
                    shown.push(variable.clone());
                    values.push(column.clone());
                }
                _ => equations.push(Formula::equal(column, term)),
            }
        }
        let own: Set<Symbol> = self.body.free_variables();
        let whole = Formula::and([self.body.clone()].into_iter().chain(equations));
        (
            own.into_iter().filter(|variable| !shown.contains(variable)).collect(),
            whole.substitute(&shown, &values),
        )
    }
}

/// The case with a variable or a ground term put for each variable that it equates with one.
pub(crate) fn without_equations(case: Case) -> Case {
    let is_simple = |term: &Term| {
        term.arguments().iter().all(|own| !own.any(&mut |part| matches!(part, Term::Variable(_))))
    };
    let equation = |conjunct: Formula| match conjunct {
        Formula::Literal(own) if own.positive => match own.atom.sides()? {
            [term, Term::Variable(variable)] | [Term::Variable(variable), term] if is_simple(term) => {
                Some((variable.clone(), term.clone()))
            }
            _ => None,
        },
        _ => None,
    };
    let Some((variable, term)) = case.body.clone().conjuncts().into_iter().find_map(equation) else {
        return case;
    };
    let variable = Term::Variable(variable);
    let put = &mut |part: &Term| (*part == variable).then(|| term.clone());
    without_equations(Case {
        head: case.head.iter().map(|own| own.replace(put)).collect(),
        body: case.body.replace(put),
    })
}
