//! The classes of terms that some equations make equal, and the conflicts that constructors cause in them.
//!
//! Only the given equations merge classes: there is no congruence closure. Congruence and injectivity become
//! lemmas instead, whose conclusions are among the equations of a later round.

use std::cmp::Reverse;

use smallvec::{SmallVec, smallvec};

use super::{Functor, GroundBank, GroundId, GroundIds, GroundLiteral, Lemmas};
use crate::base::Set;
use crate::proof::Lemma;

/// What is known about the value of a class. Of two findings, the later variant prevails.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Sort {
    Unknown,
    NonInteger,
    Integer,
    /// Its outermost symbol is a constructor.
    Constructed,
}

/// Terms that the equations make equal.
pub(super) struct EquivalenceClass {
    pub(super) members: GroundIds,
    /// The member that shows the sort best.
    pub(super) representative: GroundId,
    pub(super) sort: Sort,
    /// Whether a member occurs in a comparison.
    pub(super) is_compared: bool,
}

/// Where a term stands in its class. The equations of a class have a spanning tree, whose root is its first
/// member.
#[derive(Clone, Copy)]
struct Membership {
    class: usize,
    /// The next term on the way to the root.
    parent: Option<GroundId>,
}

/// The terms of some literals, in their classes.
#[derive(Default)]
pub(super) struct EquivalenceClasses {
    pub(super) terms: Set<GroundId>,
    /// An entry for each of the terms, which is `None` only while the classes are being found.
    memberships: Vec<Option<Membership>>,
    classes: Vec<EquivalenceClass>,
    /// Whether a comparison has a term that is known to be no integer.
    pub(super) compares_non_integers: bool,
}

impl EquivalenceClasses {
    /// Groups the terms of the literals into the classes that the positive equations make equal. It notes for
    /// each class whether it occurs in `<`, and what `int(t)` or its negation says of its sort.
    pub(super) fn new(bank: &GroundBank, literals: &[GroundLiteral]) -> Self {
        let mut classes = Self::default();
        for literal in literals {
            classes.add_arguments(bank, literal.atom);
        }
        classes.find_classes(bank, literals);
        for literal in literals {
            let (predicate, arguments) = bank.decompose(literal.atom);
            // This sort is used only if the literal is `int(t)` or its negation.
            let sort = if literal.positive { Sort::Integer } else { Sort::NonInteger };
            for &term in arguments {
                let index = classes.membership(term).expect("each term has a class").class;
                let class = &mut classes.classes[index];
                class.is_compared |= predicate == Functor::Less;
                // A test overrides what was known of the class only if it ranks higher. `check` finds the
                // conflicts.
                if predicate == Functor::Integer && sort > class.sort {
                    class.representative = term;
                    class.sort = sort;
                }
            }
        }
        classes.compares_non_integers = classes
            .iter()
            .any(|class| class.is_compared && matches!(class.sort, Sort::NonInteger | Sort::Constructed));
        classes
    }

    /// Adds the arguments of an atom or a term, and their subterms. The subterms of precomputed terms and of
    /// witnesses do not matter to their values.
    fn add_arguments(&mut self, bank: &GroundBank, parent: GroundId) {
        for &term in bank.arguments(parent) {
            if self.terms.insert(term) && !bank.is_precomputed(term) && !bank.functor(term).is_witness() {
                self.add_arguments(bank, term);
            }
        }
    }

    /// Finds the connected components of the positive equations. It goes breadth first, so that the paths in
    /// their spanning trees are short.
    fn find_classes(&mut self, bank: &GroundBank, literals: &[GroundLiteral]) {
        let index_of = |term| self.terms.get_index_of(&term).expect("each term has been added");
        let mut neighbours = vec![GroundIds::new(); self.terms.len()];
        for literal in literals {
            if literal.positive
                && let (Functor::Equal, &[left, right]) = bank.decompose(literal.atom)
            {
                neighbours[index_of(left)].push(right);
                neighbours[index_of(right)].push(left);
            }
        }
        // Each term that has no class yet starts one, and collects all that the equations reach from it.
        self.memberships = vec![None; self.terms.len()];
        for (root_index, &root) in self.terms.iter().enumerate() {
            if self.memberships[root_index].is_some() {
                continue;
            }
            let class = self.classes.len();
            self.memberships[root_index] = Some(Membership { class, parent: None });
            let mut members: GroundIds = smallvec![root];
            let mut visited = 0;
            while let Some(&member) = members.get(visited) {
                for &neighbour in &neighbours[index_of(member)] {
                    if let membership @ None = &mut self.memberships[index_of(neighbour)] {
                        *membership = Some(Membership { class, parent: Some(member) });
                        members.push(neighbour);
                    }
                }
                visited += 1;
            }
            // The class is represented by the term that shows its value best, and among equals by the oldest.
            let clarity =
                |&term: &GroundId| (evident_sort(bank, term), bank.is_precomputed(term), Reverse(term));
            let representative = members.iter().copied().max_by_key(clarity).unwrap_or(root);
            let sort = evident_sort(bank, representative);
            self.classes.push(EquivalenceClass { members, representative, sort, is_compared: false });
        }
    }

    pub(super) fn iter(&self) -> std::slice::Iter<'_, EquivalenceClass> {
        self.classes.iter()
    }

    fn membership(&self, term: GroundId) -> Option<Membership> {
        self.memberships[self.terms.get_index_of(&term)?]
    }

    pub(super) fn class_of(&self, term: GroundId) -> Option<&EquivalenceClass> {
        Some(&self.classes[self.membership(term)?.class])
    }

    /// Returns the representative of the term's class, if that has a constructor outermost.
    pub(super) fn constructed_representative(&self, term: GroundId) -> Option<GroundId> {
        let class = self.class_of(term)?;
        (class.sort == Sort::Constructed).then_some(class.representative)
    }

    pub(super) fn are_in_one_class(&self, left: GroundId, right: GroundId) -> bool {
        let class = |term| Some(self.membership(term)?.class);
        left == right || class(left).is_some_and(|index| class(right) == Some(index))
    }

    /// Returns whether the class gets an integer as its value. As long as no comparison has a term of another
    /// sort, all compared terms are taken for integers.
    pub(super) fn is_integer(&self, class: &EquivalenceClass) -> bool {
        class.sort == Sort::Integer || class.is_compared && !self.compares_non_integers
    }

    /// Adds the lemma that two terms of one class are equal, by the path between them in its spanning tree.
    pub(super) fn explain_equal(
        &self,
        bank: &mut GroundBank,
        from: GroundId,
        to: GroundId,
        lemmas: &mut Lemmas,
    ) {
        // Both paths to the root lose their common part, and are joined at the last term that they share.
        let [mut up, mut down]: [GroundIds; 2] = [from, to]
            .map(|term| std::iter::successors(Some(term), |&term| self.membership(term)?.parent).collect());
        let mut common_ancestor = None;
        while !up.is_empty() && up.last() == down.last() {
            common_ancestor = up.pop();
            down.pop();
        }
        up.extend(common_ancestor);
        up.extend(down.into_iter().rev());
        lemmas.add_transitivity(bank, &up);
    }

    /// Adds lemmas for the conflicts within classes, and for what the injectivity of constructors implies.
    ///
    /// A class is a set of terms, its *members*, that the positive equations make equal. A conflict is `f(a)`
    /// with `g(b)` in one class, `s ≠ t` within a class, or a test for an integer that the class contradicts.
    pub(super) fn check(&self, bank: &mut GroundBank, literals: &[GroundLiteral], lemmas: &mut Lemmas) {
        for class in &self.classes {
            for &member in &class.members {
                self.check_constructors(bank, class.representative, member, lemmas);
            }
        }
        for &literal in literals {
            match bank.decompose(literal.atom) {
                (Functor::Equal, &[left, right])
                    if !literal.positive && self.are_in_one_class(left, right) =>
                {
                    self.explain_equal(bank, left, right, lemmas);
                }
                (Functor::Integer, &[term]) => self.check_integer_test(bank, literal, term, lemmas),
                _ => {}
            }
        }
    }

    /// Compares a member with a constructed representative. `f(a)` cannot equal `g(b)` or a number, and it
    /// equals `f(b)` only if `a = b`.
    ///
    /// Both are terms of one class of equal terms, and the representative is the one that stands for the
    /// class.
    fn check_constructors(
        &self,
        bank: &mut GroundBank,
        representative: GroundId,
        member: GroundId,
        lemmas: &mut Lemmas,
    ) {
        let functor = bank.functor(representative);
        if member == representative
            || !functor.is_constructor()
            // A term with a free symbol outermost may equal anything.
            || evident_sort(bank, member) == Sort::Unknown
        {
            return;
        }
        let equation = bank.equal(representative, member);
        if functor != bank.functor(member) {
            self.explain_equal(bank, representative, member, lemmas);
            return lemmas.add_evident(!equation);
        }
        for (left, right) in bank.argument_pairs(representative, member) {
            if !self.are_in_one_class(left, right) {
                self.explain_equal(bank, representative, member, lemmas);
                lemmas.add(vec![!equation, bank.equal(left, right)], Lemma::Injectivity);
            }
        }
    }

    /// If the literal `int(term)` or its negation contradicts the sort of the term's class, adds the lemmas
    /// that link it to the same test on the representative.
    fn check_integer_test(
        &self,
        bank: &mut GroundBank,
        literal: GroundLiteral,
        term: GroundId,
        lemmas: &mut Lemmas,
    ) {
        if let Some(class) = self.class_of(term)
            && (class.sort == Sort::Integer) != literal.positive
        {
            let class_test = bank.integer(class.representative).atom;
            // The lemma leads from the test that is true to the one that is false.
            let (from, to) =
                if literal.positive { (literal.atom, class_test) } else { (class_test, literal.atom) };
            self.explain_equal(bank, term, class.representative, lemmas);
            lemmas.add_congruence(bank, from, to);
            lemmas.settle_if_evident(bank, class_test);
        }
    }

    /// Returns the representatives of the constructed classes, each after those that it is built from. If one
    /// is built from itself, as with `a = f(b)` and `b = g(a)`, adds the lemmas that refute this and returns
    /// `None`.
    ///
    /// A class is constructed if it has a term with a constructor outermost. In this order, the value of
    /// `f(a)` can be built from that of `a`.
    pub(super) fn sort_constructed(
        &self,
        bank: &mut GroundBank,
        lemmas: &mut Lemmas,
    ) -> Option<Set<GroundId>> {
        let mut sorted = Set::default();
        for class in self.iter().filter(|class| class.sort == Sort::Constructed) {
            // The representatives on the way down, each with the argument through which the way goes on.
            let mut path: SmallVec<[(GroundId, GroundId); 4]> = SmallVec::new();
            let mut next = Some(class.representative);
            while let Some(term) = next {
                // Meeting a term again on the way down means that it contains itself.
                if let Some(start) = path.iter().position(|&(outer, _)| outer == term) {
                    let cycle = &path[start..];
                    for &(_, argument) in cycle {
                        self.explain_equal(
                            bank,
                            argument,
                            self.constructed_representative(argument)?,
                            lemmas,
                        );
                    }
                    lemmas.add_acyclicity(bank, cycle);
                    return None;
                }
                let is_unsorted = |&argument: &GroundId| {
                    self.constructed_representative(argument).is_some_and(|inner| !sorted.contains(&inner))
                };
                // Go down into an argument that is not yet sorted, or else place the term and go back up.
                if let Some(argument) = bank.arguments(term).iter().copied().find(is_unsorted) {
                    path.push((term, argument));
                    next = self.constructed_representative(argument);
                } else {
                    sorted.insert(term);
                    next = path.pop().map(|(outer, _)| outer);
                }
            }
        }
        Some(sorted)
    }
}

/// Returns the sort that the term's outermost symbol shows.
fn evident_sort(bank: &GroundBank, term: GroundId) -> Sort {
    match bank.functor(term) {
        Functor::Constructor(_) => Sort::Constructed,
        Functor::Number(_) | Functor::Operator(_) => Sort::Integer,
        _ => Sort::Unknown,
    }
}
