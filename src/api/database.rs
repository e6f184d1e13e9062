//! The salsa database: its inputs, and the queries that parse a program, encode a rule and prove a goal.
//!
//! The queries on rules are keyed by what the rules say and not by where they stand, so an edit elsewhere
//! leaves their results valid. salsa frees a key with its result once 16 questions have done without it.
//!
//! Trusted: an answer after an edit rests on each query depending only on its key and on what it reads here.

use std::cell::{Cell, RefCell};
use std::sync::{Arc, Mutex, PoisonError, Weak};

use super::Progress;
use crate::asp::encode::{Constants, Encoding, encode};
use crate::asp::equiv::LastProof;
use crate::asp::program::{Cache, File, RuleKey};
use crate::asp::simplify::{SearchResult, Sequent, SequentProver};
use crate::asp::syntax::Rule;
use crate::base::{Budget, Source};

/// The storage of salsa, and some state beside it on which no verdict depends.
#[salsa::db]
#[derive(Default)]
pub(super) struct Database {
    storage: salsa::Storage<Self>,
    /// Whether the work on rules is kept for later questions.
    pub(super) is_caching: bool,
    /// The budget of the question at hand. A query may depend on it only by running out.
    pub(super) budget: Option<Budget>,
    /// Where the question at hand reports how far it has got.
    pub(super) progress: Progress,
    /// The rules that the proofs of the question at hand have indexed.
    pub(super) prover: RefCell<SequentProver>,
    pub(super) parsed_statements: Cell<usize>,
    pub(super) searched_goals: Cell<usize>,
}

/// The database as salsa passes it to a query.
#[salsa::db]
pub(super) trait Db: salsa::Database {
    fn state(&self) -> &Database;
}

#[salsa::db]
impl salsa::Database for Database {}

#[salsa::db]
impl Db for Database {
    fn state(&self) -> &Database {
        self
    }
}

/// Runs the search of a query. If the question is over by then, the result may have been cut short, and salsa
/// is told to run the query again in the next revision.
///
/// The query has to be `no_eq`, since salsa cannot backdate a result to that of a run that was cut short.
pub(super) fn search<T>(db: &dyn Db, work: impl FnOnce(&Budget) -> T) -> T {
    let budget = db.state().budget.as_ref().expect("only a question searches");
    let result = work(budget);
    if budget.check_time().is_err() {
        db.report_untracked_read();
    }
    result
}

/// A text in the workspace.
#[salsa::input]
pub(super) struct Document {
    pub(super) source: Arc<Source>,
    /// Each path that the text includes, with the text that it stands for.
    pub(super) links: Vec<(String, Document)>,
    /// The owner of the result of [`parse_program`], which alone reads and writes it.
    last_parse: Mutex<Option<Arc<File>>>,
}

impl Document {
    /// Adds a text that has no links yet.
    pub(super) fn add(db: &dyn Db, source: Arc<Source>) -> Document {
        Document::new(db, source, Vec::new(), Mutex::default())
    }

    /// Returns the text as a program.
    pub(super) fn file(self, db: &dyn Db) -> Arc<File> {
        parse_program(db, self).upgrade().expect("the document owns its last parse")
    }

    /// Returns the text that `path` stands for where this one includes it.
    pub(super) fn target_of(self, db: &dyn Db, path: &str) -> Option<Document> {
        Some(self.links(db).iter().find(|(written, _)| written == path)?.1)
    }
}

/// Parses a program, by updating the result for its previous text where there is one.
///
/// salsa holds on to a query's old result while it computes the new one. So the result is a weak pointer, and
/// the statements can be updated in place. A copy would take as long as the whole answer after an edit.
#[salsa::tracked(no_eq)]
fn parse_program(db: &dyn Db, document: Document) -> Weak<File> {
    let source = document.source(db).clone();
    // After a panic the slot is empty, and the text is parsed anew.
    let mut last_parse = document.last_parse(db).lock().unwrap_or_else(PoisonError::into_inner);
    let (file, parsed_count) = if let Some(mut file) = last_parse.take() {
        let parsed_count = Arc::make_mut(&mut file).update(source);
        (file, parsed_count)
    } else {
        let file = File::read(source);
        let parsed_count = file.parsed.statements.len();
        (file.into(), parsed_count)
    };
    db.state().parsed_statements.update(|count| count + parsed_count);
    Arc::downgrade(last_parse.insert(file))
}

/// The one copy of a rule that all equal keys share.
#[salsa::interned(revisions = 16)]
struct InternedRule<'db> {
    key: RuleKey,
}

/// A rule with the meaning of its names.
#[salsa::interned(revisions = 16)]
struct RuleInContext<'db> {
    key: RuleKey,
    constants: Arc<Constants>,
}

/// A sequent as the key of a query.
#[salsa::interned(revisions = 16)]
struct InternedSequent<'db> {
    sequent: Sequent,
}

/// Encodes a rule without pools.
#[salsa::tracked]
fn encoding<'db>(db: &'db dyn Db, rule: RuleInContext<'db>) -> Arc<Encoding> {
    Arc::new(encode(&rule.key(db).rule, rule.constants(db)))
}

/// Searches for a proof of a sequent.
#[salsa::tracked(no_eq)]
fn proof<'db>(db: &'db dyn Db, sequent: InternedSequent<'db>) -> SearchResult {
    db.state().count_goals(1);
    search(db, |budget| db.state().prover.borrow_mut().prove(sequent.sequent(db), budget))
}

/// Makes the slot for a goal of `equiv`. It reads nothing, so salsa keeps it for as long as its key.
#[salsa::tracked(no_eq)]
fn last_proof<'db>(_db: &'db dyn Db, _goal: RuleInContext<'db>) -> LastProof {
    LastProof::default()
}

impl Cache for Database {
    fn encode(&self, rule: &Rule, constants: &Arc<Constants>) -> Arc<Encoding> {
        // A fact is encoded faster than it is looked up.
        if rule.body.is_empty() {
            return Arc::new(encode(rule, constants));
        }
        encoding(self, RuleInContext::new(self, RuleKey::new(rule.clone().into()), constants)).clone()
    }

    fn intern(&self, rule: Arc<Rule>) -> RuleKey {
        InternedRule::new(self, RuleKey::new(rule)).key(self).clone()
    }

    fn prove(&self, sequent: Sequent) -> SearchResult {
        proof(self, InternedSequent::new(self, sequent)).clone()
    }

    fn last_proof(&self, goal: &RuleKey, constants: &Arc<Constants>) -> &LastProof {
        last_proof(self, RuleInContext::new(self, goal, constants))
    }

    fn count_goals(&self, count: usize) {
        self.searched_goals.update(|total| total + count);
    }
}
