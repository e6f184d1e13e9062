//! Connection tableaux, with regularity, lemmas, iterative deepening and restricted backtracking.
//!
//! Equality is an ordinary predicate here, with its axioms as further clauses.

use rustc_hash::FxHashMap;

use super::clausal::{Bindings, Id, Lit, MOST_VARIABLES, Renaming, Symbol, Terms};
use super::problem::Problem;
use crate::base::{Budget, Exhausted};
use crate::logic::Term;
use crate::proof::{Instance, Lemma, Outline, Reason};

/// A tableau may have so many nodes. It bounds the depth of the recursion.
const MOST_NODES: usize = 20_000;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Backtracking {
    /// A literal that has been solved is never solved again. That is fast, and misses proofs.
    Restricted,
    Full,
}

#[derive(Clone, Copy)]
enum Source {
    Input(usize),
    Reflexivity,
    Symmetry,
    Transitivity,
    Congruence,
}

struct Rule {
    literals: Vec<Lit>,
    variables: u32,
    source: Source,
}

/// A copy of a clause in the tableau.
#[derive(Clone, Copy)]
struct Node {
    rule: usize,
    scope: u32,
    /// The node and the literal that it hangs from, and its own literal that connects to that.
    link: Option<(usize, usize, usize)>,
    depth: usize,
}

/// A literal of a node.
type Place = (usize, usize);

/// How a search below some literal ended.
#[derive(Clone, Copy, PartialEq, Eq)]
enum End {
    Closed,
    Failed,
}

struct Search<'s> {
    terms: &'s Terms,
    rules: &'s [Rule],
    /// The rules and places of the literals with each predicate and sign.
    partners: &'s FxHashMap<(Symbol, bool), Vec<(usize, usize)>>,
    backtracking: Backtracking,
    budget: &'s Budget,
    limit: usize,
    is_cut_short: bool,
    bindings: Bindings,
    nodes: Vec<Node>,
    /// The literals that are solved as an earlier one was.
    lemmas: Vec<(Place, Place)>,
    /// For each node, whether it has been closed since it was made.
    was_closed: Vec<bool>,
}

pub(super) fn refute(
    problem: &Problem,
    backtracking: Backtracking,
    budget: &Budget,
) -> Result<Option<Outline>, Exhausted> {
    let mut terms = problem.terms.clone();
    let inputs = problem.inputs.iter().map(|input| (input.literals.clone(), Source::Input(input.place)));
    let axioms = equality_axioms(problem, &mut terms);
    let rule = |(literals, source): (Vec<Lit>, Source)| Rule {
        variables: literals.iter().map(|lit| terms.variables(lit.atom)).max().unwrap_or(0),
        literals,
        source,
    };
    let rules: Vec<Rule> = inputs.chain(axioms).map(rule).collect();
    let mut partners: FxHashMap<_, Vec<_>> = FxHashMap::default();
    for (number, rule) in rules.iter().enumerate() {
        for (place, lit) in rule.literals.iter().enumerate() {
            partners.entry((terms.symbol(lit.atom), lit.positive)).or_default().push((number, place));
        }
    }
    partners.values_mut().for_each(|own| {
        own.sort_by_key(|(rule, _)| {
            (
                !matches!(rules[*rule].source, Source::Input(_) | Source::Reflexivity),
                rules[*rule].literals.len(),
            )
        })
    });
    let goals =
        (0..problem.inputs.len()).filter(|&number| problem.inputs[number].is_goal).collect::<Vec<_>>();
    let is_negative = |number: &usize| {
        !problem.inputs[*number].is_goal && rules[*number].literals.iter().all(|lit| !lit.positive)
    };
    let negative: Vec<usize> = (0..problem.inputs.len()).filter(is_negative).collect();
    let (bindings, nodes, lemmas, was_closed) = Default::default();
    let mut search = Search {
        terms: &terms,
        rules: &rules,
        partners: &partners,
        backtracking,
        budget,
        limit: 0,
        is_cut_short: false,
        bindings,
        nodes,
        lemmas,
        was_closed,
    };
    Ok((search.deepen(&goals, &negative)? == End::Closed).then(|| search.outline(problem)))
}

impl Search<'_> {
    /// The axioms alone may be inconsistent. Every refutation has a negative clause, so those start too,
    /// though at half the depth.
    fn deepen(&mut self, goals: &[usize], negative: &[usize]) -> Result<End, Exhausted> {
        let mut starts = [(goals, 0), (negative, 0)];
        for turn in (0..).map(|round| usize::from(round % 3 == 1)) {
            let (rules, limit) = &mut starts[turn];
            *limit += 1;
            (self.limit, self.is_cut_short) = (*limit, false);
            for &rule in *rules {
                (self.nodes, self.was_closed) =
                    (vec![Node { rule, scope: 0, link: None, depth: 0 }], vec![false]);
                if self.solve((0, 0))? == End::Closed {
                    return Ok(End::Closed);
                }
            }
            *rules = if self.is_cut_short { rules } else { &[] };
            if starts.iter().all(|(rules, _)| rules.is_empty()) {
                break;
            }
        }
        Ok(End::Failed)
    }

    fn lit(&self, (node, place): Place) -> (Lit, u32) {
        (self.rules[self.nodes[node].rule].literals[place], self.nodes[node].scope)
    }

    /// The literals above the node, the nearest first.
    fn path(&self, node: usize) -> impl Iterator<Item = Place> {
        let above = |node: usize| self.nodes[node].link.map(|(node, place, _)| (node, place));
        std::iter::successors(above(node), move |(node, _)| above(*node))
    }

    fn are_same(&self, one: Place, other: Place) -> bool {
        let ((one, own), (other, their)) = (self.lit(one), self.lit(other));
        one.positive == other.positive
            && self.bindings.are_same(self.terms, (one.atom, own), (other.atom, their))
    }

    /// Solves this literal, those after it, and those that wait above.
    fn solve(&mut self, at @ (node, place): Place) -> Result<End, Exhausted> {
        let Node { rule, link, depth, .. } = self.nodes[node];
        let length = self.rules[rule].literals.len();
        if place == length {
            self.was_closed[node] = true;
            return link.map_or(Ok(End::Closed), |(above, place, _)| self.solve((above, place + 1)));
        }
        if link.is_some_and(|(.., connected)| connected == place) {
            return self.solve((node, place + 1));
        }
        self.budget.spend(1 + depth / 2)?;
        if self.path(node).any(|above| (place..length).any(|own| self.are_same((node, own), above))) {
            return Ok(End::Failed);
        }
        if let Some(earlier) = self.lemma_for(at) {
            self.lemmas.push((at, earlier));
            let end = self.solve((node, place + 1))?;
            self.lemmas.truncate(self.lemmas.len() - usize::from(end == End::Failed));
            return Ok(end);
        }
        if self.reduce(at)? == End::Closed { Ok(End::Closed) } else { self.extend(at) }
    }

    /// The same literal, already solved to the left of the path.
    fn lemma_for(&self, at: Place) -> Option<Place> {
        let solved = |(node, end): Place| (0..end).map(move |place| (node, place));
        let is_own =
            |(node, place): &Place| self.nodes[*node].link.is_none_or(|(.., connected)| connected != *place);
        [at].into_iter()
            .chain(self.path(at.0))
            .flat_map(solved)
            .filter(is_own)
            .find(|earlier| self.are_same(at, *earlier))
    }

    fn reduce(&mut self, at: Place) -> Result<End, Exhausted> {
        let ((lit, scope), mark) = (self.lit(at), self.bindings.mark());
        let mut above = self.path(at.0).next();
        while let Some(place) = above {
            let (other, their) = self.lit(place);
            if other.positive != lit.positive
                && self.bindings.unify(self.terms, (lit.atom, scope), (other.atom, their))
                && self.solve((at.0, at.1 + 1))? == End::Closed
            {
                return Ok(End::Closed);
            }
            self.bindings.rewind(mark);
            above = self.path(place.0).next();
        }
        Ok(End::Failed)
    }

    fn extend(&mut self, at: Place) -> Result<End, Exhausted> {
        let ((lit, scope), mark, number) = (self.lit(at), self.bindings.mark(), self.nodes.len());
        let (last, depth) = (self.nodes[number - 1], self.nodes[at.0].depth + 1);
        let fresh = last.scope + self.rules[last.rule].variables;
        for &(rule, connected) in
            self.partners.get(&(self.terms.symbol(lit.atom), !lit.positive)).into_iter().flatten()
        {
            self.budget.spend(1)?;
            let Rule { literals, variables, source } = &self.rules[rule];
            let is_allowed =
                (depth <= self.limit || literals.len() == 1 || *variables == 0) && number < MOST_NODES;
            if (is_allowed || !self.is_cut_short)
                && self.bindings.unify(self.terms, (lit.atom, scope), (literals[connected].atom, fresh))
            {
                self.is_cut_short |= !is_allowed;
                self.nodes.push(Node { rule, scope: fresh, link: Some((at.0, at.1, connected)), depth });
                self.was_closed.push(false);
                if is_allowed && self.solve((number, 0))? == End::Closed {
                    return Ok(End::Closed);
                }
                self.nodes.pop();
                // Reflexivity solves an open equation at once, and mostly in vain.
                let is_final =
                    self.backtracking == Backtracking::Restricted && !matches!(source, Source::Reflexivity);
                if self.was_closed.pop() == Some(true) && is_final {
                    self.bindings.rewind(mark);
                    break;
                }
            }
            self.bindings.rewind(mark);
        }
        Ok(End::Failed)
    }

    /// The closed tableau, grounded. A lemma shares the subtableau of the literal that it repeats.
    fn outline(&self, problem: &Problem) -> Outline {
        let mut below: FxHashMap<Place, usize> = FxHashMap::default();
        below.extend(
            self.nodes
                .iter()
                .enumerate()
                .filter_map(|(number, node)| node.link.map(|(above, place, _)| ((above, place), number))),
        );
        for (at, earlier) in &self.lemmas {
            below.extend(below.get(earlier).map(|node| (*at, *node)));
        }
        let (mut outline, mut terms) = (Outline::default(), self.terms.clone());
        let instances = self
            .nodes
            .iter()
            .map(|node| outline.add_instance(self.instance(*node, problem, &mut terms)))
            .collect();
        Planting { search: self, below, instances, planted: FxHashMap::default(), outline }.finish()
    }

    fn instance(&self, node: Node, problem: &Problem, terms: &mut Terms) -> Instance {
        let (rule, arbitrary) = (&self.rules[node.rule], terms.intern(&Term::arbitrary()));
        let ground = |terms: &mut Terms, term| {
            let open = self.bindings.instantiate(terms, (term, node.scope), &mut Renaming::default());
            terms.substitute(open, &|_| arbitrary)
        };
        let lemma = match rule.source {
            Source::Input(place) => {
                let values: Vec<Id> =
                    (0..rule.variables).map(|variable| ground(terms, Id(variable))).collect();
                return problem.instance(place, values.into_iter().map(|value| terms.term(value)).collect());
            }
            Source::Reflexivity => Lemma::Evident,
            Source::Symmetry => Lemma::Cut,
            Source::Transitivity => Lemma::Transitivity,
            Source::Congruence => Lemma::Congruence,
        };
        let literal = |lit: &Lit| {
            let atom = ground(terms, lit.atom);
            terms.literal(Lit { atom, ..*lit })
        };
        Instance { literals: rule.literals.iter().map(literal).collect(), reason: Reason::Lemma(lemma) }
    }
}

/// Copies the nodes to an outline, each after those below it.
struct Planting<'p> {
    search: &'p Search<'p>,
    below: FxHashMap<Place, usize>,
    instances: Vec<usize>,
    planted: FxHashMap<usize, usize>,
    outline: Outline,
}

impl Planting<'_> {
    fn finish(mut self) -> Outline {
        self.plant(0);
        self.outline
    }

    fn plant(&mut self, node: usize) -> usize {
        if !self.planted.contains_key(&node) {
            let places = 0..self.search.rules[self.search.nodes[node].rule].literals.len();
            let branches = places.map(|place| Some(self.plant(*self.below.get(&(node, place))?))).collect();
            let number = self.outline.add_node(self.instances[node], branches);
            self.planted.insert(node, number);
        }
        self.planted[&node]
    }
}

/// Reflexivity alone, unless some equation is positive.
fn equality_axioms(problem: &Problem, terms: &mut Terms) -> Vec<(Vec<Lit>, Source)> {
    let equation = |terms: &mut Terms, left, right, positive| Lit {
        atom: terms.apply(Symbol::EQUAL, &[left, right]),
        positive,
    };
    let [x, y, z] = [Id(0), Id(1), Id(2)];
    let mut axioms = vec![(vec![equation(terms, x, x, true)], Source::Reflexivity)];
    if !problem.asserts_equations() {
        return axioms;
    }
    axioms.push((vec![equation(terms, x, y, false), equation(terms, y, x, true)], Source::Symmetry));
    axioms.push((
        vec![equation(terms, x, y, false), equation(terms, y, z, false), equation(terms, x, z, true)],
        Source::Transitivity,
    ));
    for symbol in terms.symbols().filter(|symbol| *symbol != Symbol::EQUAL) {
        let arity = terms.arity(symbol) as u32;
        for place in (0..arity).filter(|_| arity < MOST_VARIABLES) {
            let with = |own: Id| {
                (0..arity).map(|other| if other == place { own } else { Id(other) }).collect::<Vec<_>>()
            };
            let [old, new] = [Id(place), Id(arity)].map(|own| terms.apply(symbol, &with(own)));
            let mut clause = vec![equation(terms, Id(place), Id(arity), false)];
            match terms.function(symbol) {
                Some(_) => clause.push(equation(terms, old, new, true)),
                None => {
                    clause.extend([Lit { atom: old, positive: false }, Lit { atom: new, positive: true }])
                }
            }
            axioms.push((clause, Source::Congruence));
        }
    }
    axioms
}
