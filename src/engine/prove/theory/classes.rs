//! The classes of terms that some equations make equal, and what constructors say about them.
//!
//! Only the given equations join classes. Congruence and injectivity come back as lemmas, whose
//! conclusions are among the equations of a later round.

use smallvec::SmallVec;

use super::lemmas::Lemmas;
use crate::base::Set;
use crate::engine::prove::bank::{Bank, Head, Id, Ids, Signed};
use crate::proof::Lemma;

/// What the literals say of the kind of a class's value.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Sort {
    Unknown,
    NoInteger,
    Integer,
    Constructed,
}

pub(super) struct Class {
    pub(super) members: Ids,
    /// The member that shows the sort best.
    pub(super) leader: Id,
    pub(super) sort: Sort,
    /// Whether a member is compared with something.
    pub(super) ordered: bool,
}

#[derive(Default)]
pub(super) struct Classes {
    terms: Set<Id>,
    /// For each term, its class and the next term on a path of equations to the class's first member.
    links: Vec<(usize, Option<Id>)>,
    classes: Vec<Class>,
    orders_other_terms: bool,
}

impl Classes {
    pub(super) fn new(bank: &Bank, literals: &[Signed]) -> Classes {
        let mut this = Classes::default();
        for literal in literals {
            bank.arguments(literal.atom).iter().for_each(|&term| this.register(bank, term));
        }
        this.connect(bank, literals);
        for literal in literals {
            for &term in bank.arguments(literal.atom) {
                let place = this.place(term).expect("it was registered");
                let class = &mut this.classes[place];
                let sort = if literal.positive { Sort::Integer } else { Sort::NoInteger };
                match bank.head(literal.atom) {
                    Head::Less => class.ordered = true,
                    Head::Integer if sort > class.sort => (class.leader, class.sort) = (term, sort),
                    _ => {}
                }
            }
        }
        this.orders_other_terms = this
            .iter()
            .any(|class| class.ordered && matches!(class.sort, Sort::NoInteger | Sort::Constructed));
        this
    }

    fn register(&mut self, bank: &Bank, term: Id) {
        if self.terms.insert(term) && !bank.is_pure(term) && !matches!(bank.head(term), Head::Witness(_)) {
            bank.arguments(term).iter().for_each(|&argument| self.register(bank, argument));
        }
    }

    /// Finds the classes breadth first, so that paths are short.
    fn connect(&mut self, bank: &Bank, literals: &[Signed]) {
        let place = |term: Id| self.terms.get_index_of(&term).expect("it was registered");
        let mut neighbours = vec![Ids::new(); self.terms.len()];
        for literal in literals.iter().filter(|literal| literal.positive) {
            if let (Head::Equal, &[left, right]) = (bank.head(literal.atom), bank.arguments(literal.atom)) {
                neighbours[place(left)].push(right);
                neighbours[place(right)].push(left);
            }
        }
        let mut links = vec![None; self.terms.len()];
        for (start, &first) in self.terms.iter().enumerate() {
            if links[start].is_some() {
                continue;
            }
            links[start] = Some((self.classes.len(), None));
            let (mut members, mut next) = (Ids::from_slice(&[first]), 0);
            while let Some(&member) = members.get(next) {
                for &neighbour in &neighbours[place(member)] {
                    if links[place(neighbour)].is_none() {
                        links[place(neighbour)] = Some((self.classes.len(), Some(member)));
                        members.push(neighbour);
                    }
                }
                next += 1;
            }
            let telling =
                |&term: &Id| (evident_sort(bank, term), bank.is_pure(term), std::cmp::Reverse(term));
            let leader = members.iter().copied().max_by_key(telling).unwrap_or(first);
            self.classes.push(Class { members, leader, sort: evident_sort(bank, leader), ordered: false });
        }
        self.links = links.into_iter().flatten().collect();
    }

    pub(super) fn terms(&self) -> &Set<Id> {
        &self.terms
    }

    pub(super) fn iter(&self) -> std::slice::Iter<'_, Class> {
        self.classes.iter()
    }

    fn place(&self, term: Id) -> Option<usize> {
        Some(self.links[self.terms.get_index_of(&term)?].0)
    }

    pub(super) fn of(&self, term: Id) -> Option<&Class> {
        Some(&self.classes[self.place(term)?])
    }

    pub(super) fn are_joined(&self, one: Id, other: Id) -> bool {
        one == other || self.place(one).is_some_and(|place| self.place(other) == Some(place))
    }

    /// Whether something is compared that is known to be no integer.
    pub(super) fn orders_other_terms(&self) -> bool {
        self.orders_other_terms
    }

    /// Whether its value will be an integer. While nothing else is compared, what is compared is one.
    pub(super) fn is_integer(&self, class: &Class) -> bool {
        class.sort == Sort::Integer || class.ordered && !self.orders_other_terms
    }

    /// States that two terms of one class are equal.
    pub(super) fn explain(&self, bank: &mut Bank, from: Id, to: Id, lemmas: &mut Lemmas) {
        let towards_first = |term: &Id| self.links[self.terms.get_index_of(term)?].1;
        let path = |term| std::iter::successors(Some(term), towards_first).collect::<Ids>();
        let (mut up, mut down) = (path(from), path(to));
        let mut fork = None;
        while !up.is_empty() && up.last() == down.last() {
            fork = up.pop().and(down.pop());
        }
        up.extend(fork.into_iter().chain(down.into_iter().rev()));
        lemmas.transitivity(bank, &up);
    }

    /// States why a class cannot be, or what follows from the injectivity of its constructor.
    pub(super) fn check(&self, bank: &mut Bank, literals: &[Signed], lemmas: &mut Lemmas) {
        for class in &self.classes {
            for &member in class.members.iter().filter(|&&member| member != class.leader) {
                self.unify(bank, class.leader, member, lemmas);
            }
        }
        for &literal in literals {
            match (bank.head(literal.atom), bank.arguments(literal.atom)) {
                (Head::Equal, &[left, right]) if !literal.positive && self.are_joined(left, right) => {
                    self.explain(bank, left, right, lemmas);
                }
                (Head::Integer, &[term]) => self.check_sort(bank, literal, term, lemmas),
                _ => {}
            }
        }
    }

    fn unify(&self, bank: &mut Bank, leader: Id, member: Id, lemmas: &mut Lemmas) {
        let (one, other) = (bank.head(leader), bank.head(member));
        if !one.is_constructor() || evident_sort(bank, member) == Sort::Unknown {
            return;
        }
        let equation = bank.equal(leader, member);
        if one != other {
            self.explain(bank, leader, member, lemmas);
            return lemmas.evident(!equation);
        }
        for (left, right) in bank.parts(leader).into_iter().zip(bank.parts(member)) {
            if !self.are_joined(left, right) {
                self.explain(bank, leader, member, lemmas);
                lemmas.state(vec![!equation, bank.equal(left, right)], Lemma::Injectivity);
            }
        }
    }

    fn check_sort(&self, bank: &mut Bank, literal: Signed, term: Id, lemmas: &mut Lemmas) {
        let Some(class) = self.of(term).filter(|class| (class.sort == Sort::Integer) != literal.positive)
        else {
            return;
        };
        let (own, leaders) = (literal.atom, bank.integer(class.leader).atom);
        let (from, to) = if literal.positive { (own, leaders) } else { (leaders, own) };
        self.explain(bank, term, class.leader, lemmas);
        lemmas.congruence(bank, from, to);
        lemmas.settle(bank, leaders);
    }

    /// The leaders of the constructed classes, each after those that it is built from. If one is built
    /// from itself, states that this cannot be.
    pub(super) fn constructed(&self, bank: &mut Bank, lemmas: &mut Lemmas) -> Option<Set<Id>> {
        let leader = |term| self.of(term).filter(|class| class.sort == Sort::Constructed).map(|c| c.leader);
        let mut done = Set::default();
        for start in self.classes.iter().filter_map(|class| leader(class.leader)) {
            // Each leader on the way down, with the argument through which the way goes on.
            let mut way: SmallVec<[(Id, Id); 4]> = SmallVec::new();
            let mut next = Some(start);
            while let Some(term) = next {
                if let Some(first) = way.iter().position(|&(outer, _)| outer == term) {
                    for &(_, argument) in &way[first..] {
                        self.explain(bank, argument, leader(argument)?, lemmas);
                    }
                    lemmas.acyclicity(bank, &way[first..]);
                    return None;
                }
                let is_due = |argument: &Id| leader(*argument).is_some_and(|inner| !done.contains(&inner));
                if let Some(argument) = bank.arguments(term).iter().copied().find(is_due) {
                    way.push((term, argument));
                    next = leader(argument);
                } else {
                    done.insert(term);
                    next = way.pop().map(|(outer, _)| outer);
                }
            }
        }
        Some(done)
    }
}

fn evident_sort(bank: &Bank, term: Id) -> Sort {
    match bank.head(term) {
        Head::Constructor(_) => Sort::Constructed,
        Head::Number(_) | Head::Operator(_) => Sort::Integer,
        _ => Sort::Unknown,
    }
}
