//! Draws the consequences of a new fact that need no choice and no new node.

use itertools::Itertools;
use smallvec::{SmallVec, smallvec};

use super::search::{Progress, Search};
use super::triggers::Trigger;
use crate::owl::derivation::{Fact, Node, Rule};
use crate::owl::dl::{Atom, Concept, Role, Shape, Statement, StatementId};

impl Search<'_> {
    /// Expands all new facts, and those that follow from them.
    pub(super) fn propagate(&mut self) -> Progress {
        while let Some(fact) = self.branch.next_to_expand() {
            self.spend(2)?;
            let (Fact::Member(one @ other, _) | Fact::Edge(one, _, other, _) | Fact::Equal(one, other, _)) =
                fact;
            if let Some(old) = [one, other].into_iter().find(|node| self.branch.is_merged(*node)) {
                let new = self.branch.merges[&old];
                self.branch.derive(fact.replace(old, new), Rule::Replace(fact, old, new))?;
                continue;
            }
            match fact {
                Fact::Member(node, concept) => self.expand_member(node, concept)?,
                Fact::Edge(from, role, to, true) => {
                    self.expand_edge(from, role, to)?;
                    if !role.is_data {
                        self.expand_edge(to, role.inverse(), from)?;
                    }
                    if self.premises.has_role_axioms {
                        self.apply_role_axioms(from, role, to)?;
                    }
                }
                Fact::Equal(older, newer, true) => self.merge(newer, older)?,
                _ => {}
            }
        }
        Ok(())
    }

    /// Adds the statements with this trigger to the node.
    pub(super) fn trigger(&mut self, node: Node, trigger: Trigger) -> Progress {
        let statements = self.premises.triggers.get(trigger);
        if statements.is_empty() || !self.branch.calculus().is_object(node) {
            return Ok(());
        }
        self.spend(statements.len() / 8)?;
        for &id in statements {
            if self.premises.admits(id)
                && let Statement::Concept(concept) = self.premises.theory.statement(id)
            {
                self.branch.derive(Fact::Member(node, *concept), Rule::Premise(node, id))?;
            }
        }
        Ok(())
    }

    fn expand_member(&mut self, node: Node, concept: Concept) -> Progress {
        match self.concepts().shape(concept) {
            Shape::And(parts) => {
                for &part in parts.iter() {
                    self.branch.derive(Fact::Member(node, part), Rule::And(node, concept, part))?;
                }
            }
            Shape::Or(parts) => {
                let is_settled =
                    |search: &Self| parts.iter().any(|part| search.branch.has(Fact::Member(node, *part)));
                if !is_settled(self) && !self.holds_by_parts(node, concept) {
                    self.apply_if_unit(Rule::Or(node, concept))?;
                }
                if !is_settled(self) {
                    self.branch.constraints.push((node, concept));
                }
            }
            Shape::AllBut(0, role, filler) if role != Role::UNIVERSAL => {
                for successor in self.branch.successors(node, role).collect_vec() {
                    let rule = Rule::AllBut(node, concept, smallvec![successor]);
                    self.branch.derive(Fact::Member(successor, filler), rule)?;
                }
            }
            Shape::AtLeast(..) | Shape::AllBut(..) => {
                self.branch.constraints.push((node, concept));
                // A restriction on all objects also concerns the individuals that it names.
                if let Shape::AllBut(_, Role::UNIVERSAL, filler) = self.concepts().shape(concept) {
                    let mut rules = Vec::new();
                    self.concepts().visit(filler, |_, shape| {
                        if let Shape::Not(Atom::Nominal(individual)) = shape {
                            rules.push(Rule::Individual(*individual));
                        }
                    });
                    for rule in rules {
                        self.apply_if_unit(rule)?;
                    }
                }
            }
            Shape::Atom(Atom::HasSelf(role)) => {
                self.branch.derive(Fact::edge(node, role, node), Rule::HasSelf(node, concept))?;
            }
            Shape::Not(Atom::HasSelf(role)) => {
                self.branch.derive(!Fact::edge(node, role, node), Rule::HasSelf(node, concept))?;
            }
            Shape::Atom(Atom::DataRange(_)) | Shape::Not(Atom::DataRange(_)) => {
                self.compare_ranges(node, concept)?
            }
            Shape::Atom(atom) => {
                if let Atom::Nominal(_) = atom {
                    let first = *self.branch.nominals.entry(concept).or_insert(node);
                    self.branch.derive(Fact::equal(first, node), Rule::Nominal(concept, first, node))?;
                }
                self.trigger(node, Trigger::Member(concept))?;
                for index in 0..self.branch.at(node).edges.len() {
                    let (role, neighbour) = self.branch.at(node).edges[index];
                    self.trigger(neighbour, Trigger::SuccessorIn(role.inverse(), concept))?;
                }
                self.spend(self.branch.at(node).edges.len() / 2)?;
            }
            Shape::Not(_) => {}
        }
        Ok(())
    }

    /// Finds a conflict between a data range of the node and one other, or all others.
    fn compare_ranges(&mut self, node: Node, range: Concept) -> Progress {
        let is_range =
            |concept: &Concept| matches!(self.concepts().shape(*concept), Shape::Atom(_) | Shape::Not(_));
        let all: SmallVec<_> = self.branch.at(node).concepts.iter().copied().filter(is_range).collect();
        self.spend(4 * all.len())?;
        let pairs = all.iter().map(|other| smallvec![range, *other]);
        for ranges in pairs.chain((all.len() > 2).then(|| all.clone())) {
            let rule = Rule::DataRanges(node, ranges);
            if self.branch.calculus().clause(&rule).is_some() {
                return self.branch.derive(Fact::Member(node, !range), rule).map_err(Into::into);
            }
        }
        Ok(())
    }

    /// Draws the consequences that an edge has for the concepts of its first node.
    fn expand_edge(&mut self, from: Node, role: Role, to: Node) -> Progress {
        self.spend((self.branch.at(from).concepts.len() + self.branch.at(to).concepts.len()) / 4)?;
        for index in 0..self.branch.at(from).concepts.len() {
            let concept = self.branch.at(from).concepts[index];
            if let Shape::AllBut(0, along, filler) = self.concepts().shape(concept)
                && along == role
            {
                self.branch.derive(Fact::Member(to, filler), Rule::AllBut(from, concept, smallvec![to]))?;
            }
        }
        self.trigger(from, Trigger::Successor(role))?;
        if self.premises.triggers.looks_along(role) {
            for index in 0..self.branch.at(to).concepts.len() {
                self.trigger(from, Trigger::SuccessorIn(role, self.branch.at(to).concepts[index]))?;
            }
        }
        Ok(())
    }

    /// Applies each inclusion and each disjointness of roles wherever it uses this edge.
    fn apply_role_axioms(&mut self, from: Node, role: Role, to: Node) -> Progress {
        let premises = self.premises;
        let ends = |link: Role| if link.is_inverse { [to, from] } else { [from, to] };
        for &id in premises.theory.ever_on_role(role.symbol).iter().filter(|id| premises.admits(**id)) {
            match premises.theory.statement(id) {
                Statement::Inclusion(chain, sup) => {
                    for position in chain.iter().positions(|link| link.symbol == role.symbol) {
                        self.apply_inclusion(id, chain, *sup, position, ends(chain[position]))?;
                    }
                }
                &Statement::Disjoint(one, other) => {
                    for (given, excluded) in [(one, other), (other, one)] {
                        if given.symbol == role.symbol {
                            let [start, end] = ends(given);
                            let rule = Rule::Roles(id, smallvec![start, end]);
                            self.branch.derive(!Fact::edge(start, excluded, end), rule)?;
                        }
                    }
                }
                _ => {}
            }
        }
        Ok(())
    }

    /// Adds an edge of `sup` for each path along the chain whose link at `position` has these ends.
    fn apply_inclusion(
        &mut self,
        id: StatementId,
        chain: &[Role],
        sup: Role,
        position: usize,
        ends: [Node; 2],
    ) -> Progress {
        let mut paths: Vec<SmallVec<[Node; 3]>> = vec![ends[..].into()];
        // The paths grow backwards first, and then forwards.
        let backwards = chain[..position].iter().rev().map(|link| (link.inverse(), false));
        for (link, is_forward) in backwards.chain(chain[position + 1..].iter().map(|link| (*link, true))) {
            let mut longer = Vec::new();
            for path in paths {
                let end = if is_forward { path[path.len() - 1] } else { path[0] };
                for &(_, next) in self.branch.at(end).edges.iter().filter(|edge| edge.0 == link) {
                    let mut path = path.clone();
                    path.insert(if is_forward { path.len() } else { 0 }, next);
                    longer.push(path);
                }
            }
            self.spend(longer.len())?;
            paths = longer;
        }
        for path in paths {
            self.branch.derive(Fact::edge(path[0], sup, path[path.len() - 1]), Rule::Roles(id, path))?;
        }
        Ok(())
    }

    /// Copies all facts of a node to an older one that equals it. The search then ignores the newer one.
    fn merge(&mut self, newer: Node, older: Node) -> Progress {
        self.branch.merges.insert(newer, older);
        let known = self.branch.at(newer);
        let members = known.concepts.iter().map(|concept| Fact::Member(newer, *concept));
        let edges = known.edges.iter().map(|&(role, neighbour)| Fact::edge(newer, role, neighbour));
        for fact in members.chain(edges).chain(known.others.iter().copied()).collect_vec() {
            self.branch.derive(fact.replace(newer, older), Rule::Replace(fact, newer, older))?;
        }
        Ok(())
    }
}
