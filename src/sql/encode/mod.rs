//! Queries as defined relations, and a schema's constraints as sentences.
//!
//! The relation of a query has all its columns, the hidden ones too, so it has one tuple for each row of the bag.
//! `NULL` is a value like any other, and a condition is two formulas: that it is true, and that it is false.

mod condition;
mod equality;
mod value;

use itertools::Itertools;

use crate::base::{Map, Set, Span};
use crate::logic::{Case, Constructor, Definition, Formula, Function, Symbol, Term, without_equations};
use crate::sql::syntax::{
    Block, Catalog, Constant, Expr, Fold, Group, Padding, Query, Relation, Rule, SetTest, Shape, Type,
};

/// What has been encoded, in an order in which it can be learnt.
pub(crate) enum Fact {
    Definition(Symbol, usize, Definition),
    /// With the place where the schema has it, if it does.
    Constraint(Formula, Option<Span>),
}

pub(crate) struct SqlEncoder<'e> {
    catalog: &'e Catalog,
    pub(crate) news: Vec<Fact>,
    relations: Map<Query, Symbol>,
    /// What each free function stands for, with parameters for its arguments.
    functions: Set<Expr>,
    /// The functions that give the values of a type their ranks, and the literals that are ordered by each.
    ranks: Map<Type, (Symbol, Set<Constant>)>,
    /// The laws of the functions in the definition at hand.
    laws: Vec<Formula>,
    last_index: u32,
}

/// What the columns of each source are, and which atoms bind their variables.
#[derive(Clone, Default)]
struct Scope {
    sources: Vec<Vec<Term>>,
    /// If there are none, each is a constant.
    parameters: Option<Vec<Term>>,
    atoms: Vec<Formula>,
}

fn null() -> Term {
    Term::construct(Constructor::Named("null".into()), Vec::new())
}

fn is_null(term: &Term) -> Formula {
    Formula::equal(term, &null())
}

/// The constant for a parameter of a query that stands alone.
pub(crate) fn parameter(place: usize, kind: Type) -> Term {
    Term::constant(Function::Free(Symbol::numbered(format!("parameter {kind:?}"), place as u32)))
}

impl<'e> SqlEncoder<'e> {
    pub(crate) fn new(catalog: &'e Catalog) -> Self {
        SqlEncoder {
            catalog,
            news: Vec::new(),
            relations: Map::default(),
            functions: Set::default(),
            ranks: Map::default(),
            laws: Vec::new(),
            last_index: 0,
        }
    }

    pub(crate) fn relation(&mut self, query: &Query) -> Symbol {
        let query = query.unfolded();
        if let Some(known) = self.relations.get(query) {
            return known.clone();
        }
        let outer = std::mem::take(&mut self.laws);
        let symbol =
            self.symbol(query.relation().and_then(|own| own.name.last()).map_or("rows", |own| &own.text));
        self.relations.insert(query.clone(), symbol.clone());
        let cases = match &query.shape {
            Shape::Named(table) => {
                self.constrain(query, table);
                self.laws = outer;
                return symbol;
            }
            Shape::Block(block) => vec![self.case(&block.sources, &block.filter, &block.columns().0)],
            Shape::Outer(padding, sides, on) => self.outer(*padding, sides, on, query.columns.len()),
            Shape::Group(group) => vec![self.group(group)],
            Shape::Union(branches) => self.union(branches, query),
            Shape::SetTest(test, sides) => vec![self.set_test(*test, sides)],
        };
        self.define(&symbol, query.columns.len(), cases, outer);
        symbol
    }

    /// A relation that has just the outputs of the block.
    pub(crate) fn projection(&mut self, block: &Block) -> Symbol {
        let (symbol, case) =
            (self.symbol("values"), self.case(&block.sources, &block.filter, &block.outputs));
        self.define(&symbol, block.outputs.len(), vec![case], Vec::new());
        symbol
    }

    /// That a template is true of these terms, or that its value is one more term. With it come its laws.
    pub(crate) fn meaning(
        &mut self,
        template: &Expr,
        arguments: Option<&[Term]>,
        result: Option<&Term>,
    ) -> (Formula, Vec<Formula>) {
        let scope = Scope { parameters: arguments.map(<[Term]>::to_vec), ..Scope::default() };
        let meaning = match result {
            Some(result) => Formula::equal(result, &self.value(template, &scope)),
            None => self.condition(template, true, &scope),
        };
        (meaning, std::mem::take(&mut self.laws))
    }

    fn symbol(&mut self, name: &str) -> Symbol {
        self.last_index += 1;
        Symbol::numbered(name, self.last_index)
    }

    fn define(&mut self, symbol: &Symbol, arity: usize, cases: Vec<Case>, outer: Vec<Formula>) {
        let laws =
            std::mem::replace(&mut self.laws, outer).into_iter().unique().map(Formula::closed).collect();
        self.news.push(Fact::Definition(
            symbol.clone(),
            arity,
            Definition { cases: cases.into_iter().map(without_equations).collect(), laws },
        ));
    }

    /// Adds a source to the scope, and gives its atom.
    fn enter(&mut self, source: &Query, scope: &mut Scope) -> Formula {
        let columns = source.columns.iter().map(|_| Term::Variable(self.symbol("X"))).collect_vec();
        let atom = Formula::atom(self.relation(source), columns.clone());
        scope.sources.push(columns);
        scope.atoms.push(atom.clone());
        atom
    }

    /// That the sources have a row each, which pass the filter.
    fn rows(&mut self, sources: &[Query], filter: &[Expr], scope: &mut Scope) -> Formula {
        let atoms = sources.iter().map(|own| self.enter(own, scope)).collect_vec();
        Formula::and(atoms.into_iter().chain(filter.iter().map(|own| self.condition(own, true, scope))))
    }

    fn case(&mut self, sources: &[Query], filter: &[Expr], outputs: &[Expr]) -> Case {
        let scope = &mut Scope::default();
        let body = self.rows(sources, filter, scope);
        Case { head: outputs.iter().map(|own| self.value(own, scope)).collect(), body }
    }

    /// A join, and an anti-join for each side that is kept.
    fn outer(&mut self, padding: Padding, sides: &[Query; 2], on: &[Expr], arity: usize) -> Vec<Case> {
        let scope = &mut Scope::default();
        let (matched, places) = (self.rows(sides, on, scope), Shape::outer_places(sides));
        let case = |padded: usize| {
            let column = |&(side, place): &(usize, usize)| {
                if side == padded { null() } else { scope.sources[side][place].clone() }
            };
            let body = match scope.sources.get(padded) {
                None => matched.clone(),
                Some(columns) => {
                    let rest =
                        matched.clone().conjuncts().into_iter().filter(|own| *own != scope.atoms[1 - padded]);
                    Formula::and([
                        scope.atoms[1 - padded].clone(),
                        !Formula::exists(variables(columns), Formula::and(rest)),
                    ])
                }
            };
            Case {
                head: places.iter().map(column).chain([Term::Number(padded as i64)]).take(arity).collect(),
                body,
            }
        };
        [2, 1, 0].into_iter().take(if padding == Padding::Full { 3 } else { 2 }).map(case).collect()
    }

    /// An aggregate is some function of the keys, of which little more is known.
    fn group(&mut self, group: &Group) -> Case {
        let scope = &mut Scope::default();
        let atom = self.enter(&group.rows, scope);
        let row = &scope.sources[0];
        let (ranks, mut head) =
            self.representatives(&group.rows, group.keys, |key| group.is_exact_key(key), scope);
        for aggregate in &group.aggregates {
            let value = Term::Apply(
                Function::Free(self.symbol(&aggregate.fold.name().to_lowercase())),
                ranks.clone().into(),
            );
            let counts = aggregate.argument.map_or(Formula::TRUE, |place| !is_null(&row[place]));
            let outcome = if aggregate.fold == Fold::Count {
                Formula::less(&Term::Number(0), &value)
            } else {
                !is_null(&value)
            };
            self.laws.push(Formula::and([atom.clone(), counts]).implies(outcome));
            if aggregate.fold == Fold::Count {
                self.law(
                    Formula::and([Formula::integer(&value), Formula::at_most(&Term::Number(0), &value)]),
                    scope,
                );
            }
            head.push(value);
        }
        Case { head, body: if group.keys == 0 { Formula::TRUE } else { atom } }
    }

    fn union(&mut self, branches: &[Query], whole: &Query) -> Vec<Case> {
        let case = |(branch, tag): (&Query, usize)| {
            let block = Block { sources: vec![branch.clone()], filter: Vec::new(), outputs: branch.shown(0) };
            let identity = branch.identity.iter().map(|place| branch.column(0, *place));
            let hidden = [Expr::integer(tag as i64)]
                .into_iter()
                .chain(identity)
                .pad_using(whole.identity.len(), |_| Expr::NULL);
            let block = Block { outputs: block.outputs.into_iter().chain(hidden).collect(), ..block }
                .build()
                .as_block();
            self.case(&block.sources, &block.filter, &block.outputs)
        };
        branches.iter().zip(Query::tags(branches)).map(case).collect()
    }

    fn set_test(&mut self, test: SetTest, sides: &[Query; 2]) -> Case {
        let scope = &mut Scope::default();
        let first = self.enter(&sides[0], scope);
        let width = sides[0].width;
        let (_, head) =
            self.representatives(&sides[0], width, |place| sides[0].columns[place].0.is_exact(), scope);
        let row = scope.sources[0].clone();
        let (columns, second) =
            self.equal_row(&sides[1], |place| (place < width).then(|| row[place].clone()), scope);
        let hidden = variables(&columns).into_iter().filter(|variable| !first.mentions(variable)).collect();
        Case {
            head,
            body: Formula::and([
                first,
                if test == SetTest::Except { !Formula::exists(hidden, second) } else { second },
            ]),
        }
    }

    /// A table without a key has one in the number that it hides.
    fn constrain(&mut self, query: &Query, table: &Relation) {
        let scope = &mut Scope::default();
        let atom = self.enter(query, scope);
        let own = (query.columns.len() > query.width)
            .then(|| [Rule::NotNull(query.width), Rule::Unique(vec![query.width])]);
        let declared = table.table.constraints.iter().map(|own| (own.rule.clone(), Some(own.span)));
        for (rule, span) in declared
            .chain(own.into_iter().flatten().map(|rule| (rule, None)))
            .unique_by(|(rule, _)| format!("{rule:?}"))
        {
            let row = &scope.sources[0];
            let are_known = |places: &mut dyn Iterator<Item = usize>| {
                Formula::and(places.filter(|own| query.columns[*own].1).map(|own| !is_null(&row[own])))
            };
            let demand = match rule {
                Rule::NotNull(place) => !is_null(&row[place]),
                Rule::Check(condition) => !self.condition(&condition, false, scope),
                Rule::Unique(key) => {
                    let (twin, other) = self.equal_row(
                        query,
                        |place| key.contains(&place).then(|| row[place].clone()),
                        scope,
                    );
                    Formula::and([other, are_known(&mut key.iter().copied())])
                        .implies(Formula::all_equal(row, &twin))
                }
                Rule::References(parent, pairs) => {
                    let parent = Query::new(Shape::Named(self.catalog.relations[&parent].clone()));
                    let (columns, other) = self.equal_row(
                        &parent,
                        |place| {
                            pairs
                                .iter()
                                .find(|(_, theirs)| *theirs == place)
                                .map(|(own, _)| row[*own].clone())
                        },
                        scope,
                    );
                    let own = variables(&columns).into_iter().filter(|own| !atom.mentions(own)).collect();
                    are_known(&mut pairs.iter().map(|(own, _)| *own)).implies(Formula::exists(own, other))
                }
            };
            let laws =
                std::mem::take(&mut self.laws).into_iter().map(|own| Fact::Constraint(own.closed(), None));
            self.news.extend(laws.chain([Fact::Constraint(atom.clone().implies(demand).closed(), span)]));
        }
    }
}

fn variables(terms: &[Term]) -> Vec<Symbol> {
    let mut found = Set::default();
    terms.iter().for_each(|own| own.collect_variables(&mut found));
    found.into_iter().collect()
}
