//! One method for each question, with lists written as on the command line, such as `p/2,q`.
//!
//! Each method parses its lists, and then calls [`Workspace::ask`].

use itertools::Itertools;

use super::{
    Answer, BadInput, Diagnostic, Dialect, Interface, Keep, Options, Polarity, PredicateName, Question,
    Restrictions, SqlComparison, SqlOptions, View, Workspace,
};
use crate::base::{Source, Span};

/// Which predicates a synthesised program may have. Each field is a list such as `p/1,q`.
///
/// ```
/// let mut vocabulary = betwixt::Vocabulary::default();
/// vocabulary.not_in_head = Some("q".into());
/// # let mut workspace = betwixt::Workspace::new();
/// workspace.set("a.lp", "p :- q.");
/// assert_eq!(workspace.synth("a.lp", &vocabulary, &Default::default())?.result(), Some("p :- q."));
/// # Ok::<(), betwixt::BadInput>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Vocabulary {
    /// It uses only these.
    pub using: Option<String>,
    /// It does not use these.
    pub without: Option<String>,
    /// It does not derive these.
    pub not_in_head: Option<String>,
    /// It reads these only under `not`.
    pub not_in_positive_body: Option<String>,
}

/// What a rewriting in SQL may read, and how it is written.
///
/// ```
/// # let mut workspace = betwixt::Workspace::new();
/// workspace.set("s.sql", "CREATE TABLE t (a INT); CREATE VIEW `a b` AS SELECT DISTINCT a FROM t");
/// workspace.set("q.sql", "SELECT a FROM t");
/// let mut sql = betwixt::Sql::default();
/// sql.is_distinct = true;
/// assert!(workspace.rewrite_sql("s.sql", "q.sql", &sql, &Default::default())?.result().is_some());
/// # Ok::<(), betwixt::BadInput>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Sql {
    /// A list of views and tables, such as `v,w`. Without one, all views may be read.
    pub using: Option<String>,
    /// Whether tables may do what the views cannot.
    pub is_partial: bool,
    /// Whether the same rows are enough, however often they occur.
    pub is_distinct: bool,
    /// The engine to write for.
    pub dialect: Dialect,
}

impl Sql {
    pub(super) fn to_options(&self) -> SqlOptions {
        let names = |list: &String| {
            list.split(',').map(str::trim).filter(|name| !name.is_empty()).map_into().collect()
        };
        let Sql { ref using, is_partial, is_distinct, dialect } = *self;
        SqlOptions { using: using.as_ref().map(names), is_partial, is_distinct, dialect }
    }
}

impl Interface {
    /// Returns the interface with these inputs, which are a list such as `edge/2,node`. It may be empty.
    ///
    /// ```
    /// let interface = betwixt::Interface::default().with_inputs("edge/2,node")?;
    /// assert_eq!(interface.inputs.map(|inputs| inputs.len()), Some(2));
    /// # Ok::<(), betwixt::Diagnostic>(())
    /// ```
    pub fn with_inputs(self, list: &str) -> Result<Interface, Diagnostic> {
        Ok(Interface { inputs: Some(predicate_list("--input", list)?), ..self })
    }

    /// Returns the interface with this list of outputs. If it is empty, only whether there is an answer set
    /// is compared, and its least cost.
    ///
    /// ```
    /// assert_eq!(betwixt::Interface::default().with_outputs("")?.outputs, Some(Vec::new()));
    /// # Ok::<(), betwixt::Diagnostic>(())
    /// ```
    pub fn with_outputs(self, list: &str) -> Result<Interface, Diagnostic> {
        Ok(Interface { outputs: Some(predicate_list("--output", list)?), ..self })
    }
}

impl Workspace {
    /// Can one program replace the other in every context?
    ///
    /// ```
    /// # let (mut workspace, options) = (betwixt::Workspace::new(), Default::default());
    /// workspace.set("a.lp", "p :- not q.");
    /// workspace.set("b.lp", "p.");
    /// let answer = workspace.equiv("a.lp", "b.lp", &options)?;
    /// assert!(matches!(answer.verdict, betwixt::Verdict::No(_)));
    /// # Ok::<(), betwixt::BadInput>(())
    /// ```
    pub fn equiv(&mut self, left: &str, right: &str, options: &Options) -> Result<Answer, BadInput> {
        self.ask(&Question::Equiv { left: left.into(), right: right.into() }, options)
    }

    /// Do two encodings have the same answers on every instance?
    ///
    /// ```
    /// # let (mut workspace, options) = (betwixt::Workspace::new(), Default::default());
    /// workspace.set("a.lp", "{ pick(X) } :- edge(X,_).");
    /// workspace.set("b.lp", "{ pick(X) } :- edge(X,_), node(X).");
    /// let answer = workspace.equiv_on_inputs("a.lp", "b.lp", &Default::default(), &options)?;
    /// assert!(matches!(answer.verdict, betwixt::Verdict::No(_)));
    /// assert_eq!(answer.agree_if.as_deref(), Some(":- edge(X,_), not node(X).\n"));
    /// # Ok::<(), betwixt::BadInput>(())
    /// ```
    pub fn equiv_on_inputs(
        &mut self,
        left: &str,
        right: &str,
        interface: &Interface,
        options: &Options,
    ) -> Result<Answer, BadInput> {
        self.ask(
            &Question::EquivOnInputs { left: left.into(), right: right.into(), interface: interface.clone() },
            options,
        )
    }

    /// The same program over other predicates.
    ///
    /// ```
    /// # let mut workspace = betwixt::Workspace::new();
    /// workspace.set("a.lp", "p :- q.");
    /// workspace.set("link.lp", "q :- r. r :- q.");
    /// let (mut options, mut vocabulary): (betwixt::Options, betwixt::Vocabulary) = Default::default();
    /// options.given.push("link.lp".into());
    /// vocabulary.without = Some("q".into());
    /// let answer = workspace.synth("a.lp", &vocabulary, &options)?;
    /// assert_eq!(answer.result(), Some("p :- r."));
    /// # Ok::<(), betwixt::BadInput>(())
    /// ```
    pub fn synth(
        &mut self,
        program: &str,
        vocabulary: &Vocabulary,
        options: &Options,
    ) -> Result<Answer, BadInput> {
        let parse = |flag, list: &Option<String>| predicate_list(flag, list.as_deref().unwrap_or_default());
        let restrictions = Restrictions {
            using: vocabulary.using.as_ref().map(|list| predicate_list("--using", list)).transpose()?,
            without: parse("--without", &vocabulary.without)?,
            not_in_head: parse("--not-in-head", &vocabulary.not_in_head)?,
            not_in_positive_body: parse("--not-in-positive-body", &vocabulary.not_in_positive_body)?,
        };
        self.ask(&Question::Synth { program: program.into(), restrictions }, options)
    }

    /// The same program, shorter. If time runs out, the result has the changes that are proved by then.
    ///
    /// ```
    /// # let (mut workspace, options) = (betwixt::Workspace::new(), Default::default());
    /// workspace.set("a.lp", "p(X) :- q(X), q(Y).");
    /// let answer = workspace.simplify("a.lp", &options)?;
    /// assert_eq!(answer.result(), Some("p(X) :- q(X)."));
    /// # Ok::<(), betwixt::BadInput>(())
    /// ```
    pub fn simplify(&mut self, program: &str, options: &Options) -> Result<Answer, BadInput> {
        self.ask(&Question::Simplify { program: program.into() }, options)
    }

    /// The program without some predicates, given as a list such as `p/2,q`.
    ///
    /// ```
    /// # let (mut workspace, options) = (betwixt::Workspace::new(), Default::default());
    /// workspace.set("a.lp", "p :- q.\nq :- r.\n");
    /// let answer = workspace.forget_in_program("a.lp", "q", betwixt::Keep::AnswerSets, &options)?;
    /// assert_eq!(answer.result(), Some("p :- r.\n"));
    /// # Ok::<(), betwixt::BadInput>(())
    /// ```
    pub fn forget_in_program(
        &mut self,
        program: &str,
        predicates: &str,
        keep: Keep,
        options: &Options,
    ) -> Result<Answer, BadInput> {
        let predicates = predicate_list("--predicates", predicates)?;
        self.ask(&Question::ForgetInProgram { program: program.into(), predicates, keep }, options)
    }

    /// A program that follows from the left and entails the right, over the predicates that both have.
    ///
    /// ```
    /// # let (mut workspace, options) = (betwixt::Workspace::new(), Default::default());
    /// workspace.set("a.lp", "p :- q. q :- r.");
    /// workspace.set("b.lp", "p :- r, s.");
    /// let answer = workspace.interpolate_programs("a.lp", "b.lp", &options)?;
    /// assert_eq!(answer.result(), Some("p :- r.\n"));
    /// # Ok::<(), betwixt::BadInput>(())
    /// ```
    pub fn interpolate_programs(
        &mut self,
        left: &str,
        right: &str,
        options: &Options,
    ) -> Result<Answer, BadInput> {
        self.ask(&Question::InterpolatePrograms { left: left.into(), right: right.into() }, options)
    }

    /// A query of a Datalog schema, such as `q/2`, over a list of views such as `v/2,w/2:io`.
    ///
    /// ```
    /// # let (mut workspace, options) = (betwixt::Workspace::new(), Default::default());
    /// workspace.set("a.lp", "v(X,Y) :- t(X,Y). q(X) :- t(X,1).");
    /// let answer = workspace.rewrite_datalog("a.lp", "q/1", "v/2", &options)?;
    /// assert_eq!(answer.result(), Some("q(X) :- v(X,1).\n"));
    /// # Ok::<(), betwixt::BadInput>(())
    /// ```
    pub fn rewrite_datalog(
        &mut self,
        schema: &str,
        query: &str,
        using: &str,
        options: &Options,
    ) -> Result<Answer, BadInput> {
        let Ok(query) = predicate_list("--query", query)?.into_iter().unique().exactly_one() else {
            return Err(Diagnostic::error("`--query` takes one predicate").into());
        };
        let views = parse_list("--using", using, view)?;
        self.ask(&Question::RewriteDatalog { schema: schema.into(), query, views }, options)
    }

    /// Do two queries in SQL have the same rows on every legal database?
    ///
    /// ```
    /// # let (mut workspace, options) = (betwixt::Workspace::new(), Default::default());
    /// workspace.set("s.sql", "CREATE TABLE t (a INT PRIMARY KEY)");
    /// workspace.set("a.sql", "SELECT DISTINCT a FROM t");
    /// workspace.set("b.sql", "SELECT a FROM t");
    /// let answer = workspace.equiv_sql("a.sql", "b.sql", Some("s.sql"), Default::default(), &options)?;
    /// assert_eq!(answer.verdict, betwixt::Verdict::Yes(None));
    /// # Ok::<(), betwixt::BadInput>(())
    /// ```
    pub fn equiv_sql(
        &mut self,
        left: &str,
        right: &str,
        schema: Option<&str>,
        sql: SqlComparison,
        options: &Options,
    ) -> Result<Answer, BadInput> {
        let schema = schema.map(String::from);
        self.ask(&Question::EquivSql { left: left.into(), right: right.into(), schema, sql }, options)
    }

    /// A query in SQL over the schema's views.
    ///
    /// ```
    /// # let (mut workspace, options) = (betwixt::Workspace::new(), Default::default());
    /// workspace.set("s.sql", "CREATE TABLE t (a INT, b INT); CREATE VIEW v AS SELECT a FROM t");
    /// workspace.set("q.sql", "SELECT MAX(a) FROM t");
    /// let answer = workspace.rewrite_sql("s.sql", "q.sql", &Default::default(), &options)?;
    /// assert_eq!(answer.result(), Some("SELECT MAX(a)\nFROM v;\n"));
    /// # Ok::<(), betwixt::BadInput>(())
    /// ```
    pub fn rewrite_sql(
        &mut self,
        schema: &str,
        query: &str,
        sql: &Sql,
        options: &Options,
    ) -> Result<Answer, BadInput> {
        let sql = sql.to_options();
        self.ask(&Question::RewriteSql { schema: schema.into(), query: query.into(), sql }, options)
    }

    /// Does each of two theories in TPTP entail the other?
    ///
    /// ```
    /// # let (mut workspace, options) = (betwixt::Workspace::new(), Default::default());
    /// workspace.set("a.p", "fof(a, axiom, p & (p => q)).");
    /// workspace.set("b.p", "fof(b, axiom, p). fof(c, axiom, q).");
    /// let answer = workspace.equiv_theories("a.p", "b.p", &options)?;
    /// assert_eq!(answer.verdict, betwixt::Verdict::Yes(None));
    /// # Ok::<(), betwixt::BadInput>(())
    /// ```
    pub fn equiv_theories(&mut self, left: &str, right: &str, options: &Options) -> Result<Answer, BadInput> {
        self.ask(&Question::EquivTheories { left: left.into(), right: right.into() }, options)
    }

    /// Is a problem in TPTP a theorem?
    ///
    /// ```
    /// # let (mut workspace, options) = (betwixt::Workspace::new(), Default::default());
    /// workspace.set("a.p", "fof(a, conjecture, p | ~p).");
    /// let answer = workspace.prove("a.p", &options)?;
    /// assert_eq!(answer.verdict, betwixt::Verdict::Yes(None));
    /// # Ok::<(), betwixt::BadInput>(())
    /// ```
    pub fn prove(&mut self, problem: &str, options: &Options) -> Result<Answer, BadInput> {
        self.ask(&Question::Prove { problem: problem.into() }, options)
    }

    /// A Craig-Lyndon interpolant of some statements and a problem, both in TPTP.
    ///
    /// ```
    /// # let (mut workspace, options) = (betwixt::Workspace::new(), Default::default());
    /// workspace.set("a.p", "fof(a, axiom, p & q).");
    /// workspace.set("b.p", "fof(b, conjecture, p | r).");
    /// let answer = workspace.interpolate_theories("a.p", "b.p", &options)?;
    /// assert_eq!(answer.result(), Some("fof(interpolant, axiom, p).\n"));
    /// # Ok::<(), betwixt::BadInput>(())
    /// ```
    pub fn interpolate_theories(
        &mut self,
        left: &str,
        right: &str,
        options: &Options,
    ) -> Result<Answer, BadInput> {
        self.ask(&Question::InterpolateTheories { left: left.into(), right: right.into() }, options)
    }

    /// A theory in TPTP without some predicates, given as a list such as `p,+q`.
    ///
    /// ```
    /// # let (mut workspace, options) = (betwixt::Workspace::new(), Default::default());
    /// workspace.set("a.p", "fof(a, axiom, p & (p => q)).");
    /// let answer = workspace.forget_in_theory("a.p", "p", &options)?;
    /// assert_eq!(answer.result(), Some("fof(a, axiom, q).\n"));
    /// # Ok::<(), betwixt::BadInput>(())
    /// ```
    pub fn forget_in_theory(
        &mut self,
        theory: &str,
        predicates: &str,
        options: &Options,
    ) -> Result<Answer, BadInput> {
        let predicates = parse_list("--predicates", predicates, with_polarity)?;
        self.ask(&Question::ForgetInTheory { theory: theory.into(), predicates }, options)
    }

    /// First-order statements for those that quantify predicates.
    ///
    /// ```
    /// # let (mut workspace, options) = (betwixt::Workspace::new(), Default::default());
    /// workspace.set("a.p", "fof(a, axiom, ![P]: (P(a) => P(b))).");
    /// let answer = workspace.eliminate("a.p", &options)?;
    /// assert_eq!(answer.result(), Some("fof(a, axiom, a = b).\n"));
    /// # Ok::<(), betwixt::BadInput>(())
    /// ```
    pub fn eliminate(&mut self, formula: &str, options: &Options) -> Result<Answer, BadInput> {
        self.ask(&Question::Eliminate { formula: formula.into() }, options)
    }

    /// The theory, and that one list of predicates holds as seldom as it allows while another may vary.
    ///
    /// ```
    /// # let (mut workspace, options) = (betwixt::Workspace::new(), Default::default());
    /// workspace.set("a.p", "fof(a, axiom, p(a)).");
    /// let answer = workspace.circumscribe("a.p", "p", "", &options)?;
    /// assert!(answer.result().is_some_and(|text| text.contains("p(X) => X = a")));
    /// # Ok::<(), betwixt::BadInput>(())
    /// ```
    pub fn circumscribe(
        &mut self,
        theory: &str,
        minimize: &str,
        vary: &str,
        options: &Options,
    ) -> Result<Answer, BadInput> {
        let minimize = predicate_list("--minimize", minimize)?;
        let vary = predicate_list("--vary", vary)?;
        self.ask(&Question::Circumscribe { theory: theory.into(), minimize, vary }, options)
    }

    /// The weakest condition on a list of predicates under which the conjecture follows.
    ///
    /// ```
    /// # let (mut workspace, options) = (betwixt::Workspace::new(), Default::default());
    /// workspace.set("a.p", "fof(a, axiom, rain => wet). fof(b, conjecture, wet).");
    /// let answer = workspace.abduce("a.p", "rain", &options)?;
    /// assert_eq!(answer.result(), Some("fof(condition, axiom, rain).\n"));
    /// # Ok::<(), betwixt::BadInput>(())
    /// ```
    pub fn abduce(&mut self, problem: &str, using: &str, options: &Options) -> Result<Answer, BadInput> {
        let using = predicate_list("--using", using)?;
        self.ask(&Question::Abduce { problem: problem.into(), using }, options)
    }
}

fn predicate_list(flag: &str, list: &str) -> Result<Vec<PredicateName>, Diagnostic> {
    parse_list(flag, list, str::parse)
}

/// Parses each item of a list, and skips the empty ones. An error shows the list as the value of `flag`.
fn parse_list<T>(
    flag: &str,
    list: &str,
    parse: fn(&str) -> Result<T, Diagnostic>,
) -> Result<Vec<T>, Diagnostic> {
    let mut items = Vec::new();
    let mut start = 0;
    for (comma, _) in list.match_indices(',').chain([(list.len(), "")]) {
        let item = list[start..comma].trim();
        // A comma within a quoted name of TPTP separates nothing.
        let is_in_quotes = item.trim_start_matches([' ', '+', '-']).starts_with('\'')
            && item.replace("\\'", "").matches('\'').count() % 2 == 1;
        if is_in_quotes && comma < list.len() {
            continue;
        }
        if !item.is_empty() {
            items.push(
                parse(item).map_err(|error| error.at(&Source::new(flag, list), Span::new(start, comma)))?,
            );
        }
        start = comma + 1;
    }
    Ok(items)
}

/// Parses `p`, `+p` or `-p`.
fn with_polarity(item: &str) -> Result<(PredicateName, Polarity), Diagnostic> {
    Ok(match item.split_at_checked(1) {
        Some(("+", name)) => (name.parse()?, Polarity::Positive),
        Some(("-", name)) => (name.parse()?, Polarity::Negative),
        _ => (item.parse()?, Polarity::Both),
    })
}

/// Parses `v/2` or `v/2:io`.
fn view(item: &str) -> Result<View, Diagnostic> {
    let Some((name, pattern)) = item.split_once(':') else {
        return Ok(item.parse::<PredicateName>()?.into());
    };
    let is_input = |letter| match letter {
        'i' | 'o' => Ok(letter == 'i'),
        _ => Err(Diagnostic::error(format!("`{letter}` has no meaning in a pattern"))
            .help("write `i` for each argument that must be known, and `o` for each other")),
    };
    Ok(View { predicate: name.parse()?, inputs: Some(pattern.trim().chars().map(is_input).try_collect()?) })
}
