//! The order in which a join binds a clause's variables and falsifies its literals.
//!
//! An atom's arguments go to fresh slots, each with an equation between the slot and the pattern that
//! stands there. Equations are taken apart or solved where they can be, and every test is made as
//! soon as its slots are filled.

use super::template::{LiteralPattern, Pattern, Template};
use crate::engine::prove::bank::Head;
use crate::logic::Operator;

#[derive(Clone, Debug)]
pub(super) enum Step {
    /// Goes on if the literal at this place is false.
    Falsify(usize),
    /// Goes on if the two have one value.
    Compare(Pattern, Pattern),
    Assign(usize, Pattern),
    /// Goes on if the value has this constructor, with its arguments in the slots from `first` on.
    Split {
        whole: Pattern,
        constructor: Head,
        first: usize,
    },
    /// Goes on for each true atom with the known arguments, with all of them in the slots from `first` on.
    Scan {
        predicate: Head,
        known: Vec<(usize, Pattern)>,
        first: usize,
    },
    /// Goes on for some terms in a slot that nothing determines.
    Guess {
        slot: usize,
        lower: Vec<Bound>,
        upper: Vec<Bound>,
    },
}

/// A term that a slot must be at least, or at most, `gap` away from.
#[derive(Clone, Debug)]
pub(super) struct Bound {
    pub(super) term: Pattern,
    pub(super) gap: i64,
}

/// The clause's variables have the first slots, and the arguments of the starting atom the next.
#[derive(Clone, Debug)]
pub(super) struct Plan {
    pub(super) slots: usize,
    pub(super) steps: Vec<Step>,
}

impl Plan {
    pub(super) fn new(template: &Template, start: Option<usize>) -> Plan {
        let literals = &template.literals[..];
        let mut due: Vec<usize> = (0..literals.len()).collect();
        due.retain(|&place| Some(place) != start || literals[place].positive);
        due.sort_by_key(|&place| (literals[place].key.is_some(), literals[place].is_head()));
        let filled = vec![false; template.variables];
        let mut planner = Planner {
            literals,
            is_syntactic: template.is_syntactic,
            due,
            filled,
            equations: Vec::new(),
            steps: Vec::new(),
        };
        for literal in literals.iter().filter(|literal| !literal.positive) {
            if let (Head::Equal, [left, right]) = (literal.predicate, &literal.arguments[..]) {
                planner.equations.push((left.clone(), right.clone()));
            }
        }
        if let Some(place) = start {
            planner.receive(&literals[place].arguments);
        }
        planner.finish()
    }
}

struct Planner<'t> {
    literals: &'t [LiteralPattern],
    is_syntactic: bool,
    /// The places of the literals that no step has falsified yet.
    due: Vec<usize>,
    filled: Vec<bool>,
    equations: Vec<(Pattern, Pattern)>,
    steps: Vec<Step>,
}

impl Planner<'_> {
    fn finish(mut self) -> Plan {
        loop {
            while self.take_apart() {}
            self.test();
            if !(self.invert() || self.scan() || self.guess()) {
                return Plan { slots: self.filled.len(), steps: self.steps };
            }
        }
    }

    fn is_known(&self, pattern: &Pattern) -> bool {
        !pattern.any(&mut |part| matches!(part, Pattern::Slot(slot) if !self.filled[*slot]))
    }

    /// Makes filled slots that are to equal the patterns, and returns the first.
    fn receive(&mut self, patterns: &[Pattern]) -> usize {
        let first = self.filled.len();
        self.filled.resize(first + patterns.len(), true);
        let slots = (first..).map(Pattern::Slot);
        self.equations
            .extend(patterns.iter().cloned().zip(slots).filter(|(pattern, _)| !pattern.has_witness()));
        first
    }

    /// Uses the equations that need no arithmetic. Returns whether there was one.
    fn take_apart(&mut self) -> bool {
        let before = self.steps.len();
        for (left, right) in std::mem::take(&mut self.equations) {
            let (open, known) = if self.is_known(&right) { (left, right) } else { (right, left) };
            match open {
                _ if !self.is_known(&known) => self.equations.push((known, open)),
                _ if self.is_known(&open) => self.steps.push(Step::Compare(open, known)),
                Pattern::Slot(slot) => {
                    self.filled[slot] = true;
                    self.steps.push(Step::Assign(slot, known));
                }
                Pattern::Apply(constructor, parts)
                    if self.is_syntactic || matches!(constructor, Head::Constructor(_)) =>
                {
                    let first = self.receive(&parts);
                    self.steps.push(Step::Split { whole: known, constructor, first });
                }
                _ => self.equations.push((open, known)),
            }
        }
        self.steps.len() > before
    }

    fn test(&mut self) {
        let is_ready = |place: &usize| self.literals[*place].arguments.iter().all(|term| self.is_known(term));
        let (ready, due): (Vec<usize>, _) = self.due.iter().copied().partition(is_ready);
        self.due = due;
        self.steps.extend(ready.into_iter().map(Step::Falsify));
    }

    /// Solves an equation for a slot. The equation stays, as a test: a quotient may be inexact.
    fn invert(&mut self) -> bool {
        let usable = self.equations.iter().filter(|(_, known)| self.is_known(known));
        let solved = usable.filter_map(|(open, known)| self.solve(open, known.clone())).next();
        solved.map(|equation| self.equations.push(equation)).is_some()
    }

    fn solve(&self, open: &Pattern, known: Pattern) -> Option<(Pattern, Pattern)> {
        let apply = |operator, left, right| Pattern::Apply(Head::Operator(operator), vec![left, right]);
        let (operator, left, right) = match open {
            Pattern::Slot(_) => return Some((open.clone(), known)),
            Pattern::Apply(Head::Operator(operator), parts) if parts.len() == 2 => {
                (operator, &parts[0], &parts[1])
            }
            _ => return None,
        };
        let (inner, other) = if self.is_known(right) { (left, right) } else { (right, left) };
        let value = match operator {
            _ if !self.is_known(other) => return None,
            Operator::Add => apply(Operator::Subtract, known, other.clone()),
            Operator::Subtract if self.is_known(right) => apply(Operator::Add, known, other.clone()),
            Operator::Subtract => apply(Operator::Subtract, other.clone(), known),
            Operator::Multiply => apply(Operator::Divide, known, other.clone()),
            _ => return None,
        };
        self.solve(inner, value)
    }

    /// Scans for the literal of the body of which the most is known.
    fn scan(&mut self) -> bool {
        let known = |place: usize| {
            self.literals[place].arguments.iter().enumerate().filter(|(_, argument)| self.is_known(argument))
        };
        let body = self.due.iter().copied().filter(|&place| self.literals[place].is_body());
        let promise = |&place: &usize| (known(place).count(), self.literals[place].arguments.len());
        let Some(best) = body.rev().max_by_key(promise) else { return false };
        let known = known(best).map(|(place, argument)| (place, argument.clone())).collect();
        self.due.retain(|&place| place != best);
        let first = self.receive(&self.literals[best].arguments);
        self.steps.push(Step::Scan { predicate: self.literals[best].predicate, known, first });
        true
    }

    /// Guesses the open slot with the most bounds.
    fn guess(&mut self) -> bool {
        let open = (0..self.filled.len()).filter(|&slot| !self.filled[slot]);
        let bounded = open.map(|slot| (slot, self.bounds(slot)));
        let Some((slot, [lower, upper])) =
            bounded.min_by_key(|(_, sides)| sides.iter().filter(|side| side.is_empty()).count())
        else {
            return false;
        };
        self.filled[slot] = true;
        self.steps.push(Step::Guess { slot, lower, upper });
        true
    }

    /// The lower and upper bounds within which the slot falsifies the comparisons.
    fn bounds(&self, slot: usize) -> [Vec<Bound>; 2] {
        let mut sides = [Vec::new(), Vec::new()];
        for literal in self.literals.iter().filter(|literal| literal.predicate == Head::Less) {
            for (own, other) in [(0, 1), (1, 0)] {
                if literal.arguments[own] == Pattern::Slot(slot) && self.is_known(&literal.arguments[other]) {
                    let is_upper = (own == 0) != literal.positive;
                    let gap = i64::from(!literal.positive) * if is_upper { -1 } else { 1 };
                    sides[usize::from(is_upper)].push(Bound { term: literal.arguments[other].clone(), gap });
                }
            }
        }
        sides
    }
}
