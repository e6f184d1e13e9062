//! Plans the order in which a join binds a clause's variables and tests that its literals are false.
//!
//! The arguments of a matched atom go to new slots, each with an equation between the slot and the pattern at
//! that position. Equations are decomposed or solved where they can be, and each test comes as soon as its
//! slots are filled. Starting from an atom for `p(X+1)`, the plan for `q(X,Y) :- p(X+1), r(X,Y)` is:
//!
//! ```text
//! X := slot 2 - 1;  test X+1 = slot 2;  for each r(X,_) in slots 3 and 4:  Y := slot 4;  test not q(X,Y)
//! ```

use super::{CompiledClause, Functor, LiteralPattern, Pattern};
use crate::logic::Operator;

/// One step of a join. It fails, or goes on to the next step once or several times.
#[derive(Clone)]
pub(super) enum JoinStep {
    /// Goes on if the literal at this position is false.
    TestFalse(usize),
    /// Goes on if the two patterns have the same value.
    TestEqual(Pattern, Pattern),
    /// Fills the slot.
    Assign(usize, Pattern),
    /// Goes on if the term's value has this functor, with its arguments in the slots from `first_slot` on.
    Decompose { term: Pattern, functor: Functor, first_slot: usize },
    /// Goes on for each true atom that may have the known arguments at their positions, with all its
    /// arguments in the slots from `first_slot` on.
    Scan { predicate: Functor, known: Vec<(usize, Pattern)>, first_slot: usize },
    /// Goes on for each of some terms in a slot that nothing determines.
    Guess { slot: usize, lower: Vec<Bound>, upper: Vec<Bound> },
}

/// The inclusive bound `term + offset` on a slot. The body literal `X < N` gives the upper bound `N - 1`.
#[derive(Clone)]
pub(super) struct Bound {
    pub(super) term: Pattern,
    pub(super) offset: i64,
}

/// The steps of a join. The clause's variables have the first slots, and the arguments of the starting atom
/// the next ones.
#[derive(Clone)]
pub(super) struct JoinPlan {
    pub(super) slot_count: usize,
    pub(super) steps: Vec<JoinStep>,
}

impl JoinPlan {
    /// Plans a join that starts from an atom for the literal at position `start`, or from nothing.
    ///
    /// The join looks for the instances in which every literal is false. The plan takes the cheapest step
    /// that is possible: it uses equations and tests first, then solves arithmetic, then scans the atoms for
    /// a body literal, and guesses a variable only if nothing binds it.
    pub(super) fn new(clause: &CompiledClause, start: Option<usize>) -> Self {
        let literals = &clause.literals;
        // A body literal is false by the starting atom, but a demanded head still has to be tested.
        let mut untested: Vec<_> = (0..literals.len())
            .filter(|&position| Some(position) != start || literals[position].positive)
            .collect();
        // Interpreted literals are tested first, and heads last.
        untested.sort_by_key(|&position| (literals[position].key.is_some(), literals[position].is_head()));
        // An instance makes `s ≠ t` false only if `s = t`, so such a literal can bind a variable.
        let mut equations = Vec::new();
        for literal in literals {
            if let (false, Functor::Equal, [left, right]) =
                (literal.positive, literal.predicate, &*literal.arguments)
            {
                equations.push((left.clone(), right.clone()));
            }
        }
        let is_filled = vec![false; clause.variable_count];
        let mut planner = Planner {
            literals,
            is_syntactic: clause.is_syntactic,
            untested,
            is_filled,
            equations,
            steps: Vec::new(),
        };
        // The starting atom's arguments are known from the outset. A slot is where the join keeps one term.
        if let Some(position) = start {
            planner.add_slots_for(&literals[position].arguments);
        }
        loop {
            while planner.use_equations() {}
            planner.plan_tests();
            if !(planner.solve_an_equation() || planner.plan_scan() || planner.plan_guess()) {
                return Self { slot_count: planner.is_filled.len(), steps: planner.steps };
            }
        }
    }
}

/// A plan in the making. Each of its methods that returns a `bool` tells whether it has made progress.
struct Planner<'c> {
    literals: &'c [LiteralPattern],
    is_syntactic: bool,
    /// The positions of the literals that the steps so far do not make false.
    untested: Vec<usize>,
    /// For each slot, whether the steps so far fill it.
    is_filled: Vec<bool>,
    /// The pairs of patterns that must have the same value, and that no step deals with yet.
    equations: Vec<(Pattern, Pattern)>,
    steps: Vec<JoinStep>,
}

impl Planner<'_> {
    /// Returns whether all slots of the pattern are filled.
    fn is_known(&self, pattern: &Pattern) -> bool {
        !pattern.any(&|part| matches!(*part, Pattern::Slot(slot) if !self.is_filled[slot]))
    }

    /// Adds a filled slot for each pattern, with an equation between the two, and returns the first of them.
    /// A pattern with a witness function gets no equation, as anything may stand in its place.
    fn add_slots_for(&mut self, patterns: &[Pattern]) -> usize {
        let first_slot = self.is_filled.len();
        for pattern in patterns {
            if !pattern.has_witness() {
                self.equations.push((pattern.clone(), Pattern::Slot(self.is_filled.len())));
            }
            self.is_filled.push(true);
        }
        first_slot
    }

    /// Makes steps of the equations that have a known side and need no arithmetic.
    ///
    /// A side is known if the steps so far bind all its variables. With `T` known, `X = T` becomes an
    /// assignment, `f(X) = T` takes `T` apart, and an equation with two known sides becomes a test. Returns
    /// whether a step was added.
    fn use_equations(&mut self) -> bool {
        let step_count = self.steps.len();
        for (left, right) in std::mem::take(&mut self.equations) {
            // `open` is the side that may still have unbound variables.
            let (open, known) = if self.is_known(&right) { (left, right) } else { (right, left) };
            match open {
                _ if !self.is_known(&known) => self.equations.push((known, open)),
                _ if self.is_known(&open) => self.steps.push(JoinStep::TestEqual(open, known)),
                Pattern::Slot(slot) => {
                    self.is_filled[slot] = true;
                    self.steps.push(JoinStep::Assign(slot, known));
                }
                // `f(X) = f(a)` gives `X = a` only for a constructor, or if the problem has no positive
                // equation.
                Pattern::Apply(functor, arguments) if self.is_syntactic || functor.is_constructor() => {
                    let first_slot = self.add_slots_for(&arguments);
                    self.steps.push(JoinStep::Decompose { term: known, functor, first_slot });
                }
                _ => self.equations.push((open, known)),
            }
        }
        self.steps.len() > step_count
    }

    /// Adds a test for each literal whose arguments have become known.
    fn plan_tests(&mut self) {
        for position in std::mem::take(&mut self.untested) {
            if self.literals[position].arguments.iter().all(|argument| self.is_known(argument)) {
                self.steps.push(JoinStep::TestFalse(position));
            } else {
                self.untested.push(position);
            }
        }
    }

    /// Solves an arithmetic equation for a slot: `2*X = N` gives `X = N/2`. The equation itself stays as a
    /// test, since the quotient may be inexact.
    fn solve_an_equation(&mut self) -> bool {
        let mut solvable = self.equations.iter().filter(|(_, right)| self.is_known(right));
        let Some(solution) = solvable.find_map(|(open, known)| self.isolate(open, known.clone())) else {
            return false;
        };
        self.equations.push(solution);
        true
    }

    /// Rearranges `open = known` until its left side is a slot, if `+`, `-` and `*` allow that.
    ///
    /// `known` can be evaluated already, and `open` has an unbound variable (a slot). So `X+1 = N` gives
    /// `X = N-1`, which lets the body literal `p(X+1)` bind `X`.
    fn isolate(&self, open: &Pattern, known: Pattern) -> Option<(Pattern, Pattern)> {
        let (operator, [left, right]) = match open {
            Pattern::Slot(_) => return Some((open.clone(), known)),
            Pattern::Apply(Functor::Operator(operator), operands) => (operator, operands.as_array()?),
            _ => return None,
        };
        let is_right_known = self.is_known(right);
        let (open_operand, known_operand) = if is_right_known { (left, right) } else { (right, left) };
        let (inverse, operands) = match operator {
            _ if !self.is_known(known_operand) => return None,
            Operator::Add => (Operator::Subtract, vec![known, known_operand.clone()]),
            Operator::Subtract if is_right_known => (Operator::Add, vec![known, right.clone()]),
            Operator::Subtract => (Operator::Subtract, vec![left.clone(), known]),
            Operator::Multiply => (Operator::Divide, vec![known, known_operand.clone()]),
            _ => return None,
        };
        self.isolate(open_operand, Pattern::Apply(Functor::Operator(inverse), operands))
    }

    /// Adds a scan for the body literal that has the most known arguments, and among those the most
    /// arguments.
    ///
    /// A scan loops over the true atoms of the literal's predicate, and so binds its other variables. Returns
    /// `false` if no body literal is left.
    fn plan_scan(&mut self) -> bool {
        let literals = self.literals;
        let known_arguments = |position: usize| {
            literals[position].arguments.iter().enumerate().filter(|(_, argument)| self.is_known(argument))
        };
        let body = self.untested.iter().copied().filter(|&position| literals[position].is_body());
        let score =
            |&position: &usize| (known_arguments(position).count(), literals[position].arguments.len());
        // In reverse, so that the first literal wins a tie.
        let Some(best) = body.rev().max_by_key(score) else { return false };
        let known = known_arguments(best).map(|(position, argument)| (position, argument.clone())).collect();
        self.untested.retain(|&position| position != best);
        let first_slot = self.add_slots_for(&literals[best].arguments);
        self.steps.push(JoinStep::Scan { predicate: literals[best].predicate, known, first_slot });
        true
    }

    /// Adds a guess for the unfilled slot that is bounded on the most sides.
    ///
    /// A slot holds a variable's term. This is the last resort, for a variable that no body atom or equation
    /// binds. Returns `false` if all slots are filled.
    fn plan_guess(&mut self) -> bool {
        let best = (0..self.is_filled.len())
            .filter(|&slot| !self.is_filled[slot])
            .map(|slot| (slot, self.bounds(slot)))
            .min_by_key(|(_, sides)| sides.iter().filter(|bounds| bounds.is_empty()).count());
        let Some((slot, [lower, upper])) = best else { return false };
        self.is_filled[slot] = true;
        self.steps.push(JoinStep::Guess { slot, lower, upper });
        true
    }

    /// Returns the lower and the upper bounds within which the slot makes the clause's comparisons false.
    ///
    /// For `p(X) :- 1 <= X, X < N` with `N` bound already, the variable `X` has the bounds 1 and `N - 1`.
    fn bounds(&self, slot: usize) -> [Vec<Bound>; 2] {
        let [mut lower, mut upper] = [Vec::new(), Vec::new()];
        for literal in self.literals {
            let (Functor::Less, [left, right]) = (literal.predicate, &*literal.arguments) else { continue };
            // `left < right` is false if `right ≤ left`, and its negation is false if `left ≤ right - 1`.
            let (lesser, greater, gap) = if literal.positive { (right, left, 0) } else { (left, right, 1) };
            if *lesser == Pattern::Slot(slot) && self.is_known(greater) {
                upper.push(Bound { term: greater.clone(), offset: -gap });
            }
            if *greater == Pattern::Slot(slot) && self.is_known(lesser) {
                lower.push(Bound { term: lesser.clone(), offset: gap });
            }
        }
        [lower, upper]
    }
}
