//! One method a question.

use itertools::Itertools;

use super::options::Options;
use super::queries::{ProgramTask, Task};
use super::{BadInput, FileId, Language, Workspace};
use crate::answer::Answer;
use crate::asp::datalog::DatalogQuestion;
use crate::asp::forget::Keep;
use crate::asp::syntax::parse_definition;
use crate::asp::synth::Vocabulary;
use crate::base::Diagnostic;
use crate::fol::forget::{SecondOrder, Technique};
use crate::fol::interpolate as fol_interpolate;
use crate::sql::rewrite::Sql;

type Reply = Result<Answer, BadInput>;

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
        self.on_programs([left, right], options, |[left, right]| ProgramTask::Equiv { left, right })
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
        self.on_programs([program], options, |[program]| ProgramTask::Synth {
            program,
            lists: vocabulary.clone(),
        })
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
        self.on_programs([program], options, |[program]| ProgramTask::Simplify { program })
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
        self.on_programs([program], options, |[program]| ProgramTask::Forget {
            program,
            predicates: predicates.into(),
            keep,
        })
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
        self.on_programs([left, right], options, |[left, right]| ProgramTask::InterpolatePrograms {
            left,
            right,
        })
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
        let question =
            DatalogQuestion { query: query.into(), using: using.into(), further: options.alternatives };
        self.on_programs([schema], options, |[program]| ProgramTask::Rewrite { program, question })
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
        let question = Sql { further: options.alternatives, ..sql.clone() };
        self.on_files([schema, query], Language::Sql, options, |[schema, query]| Task::RewriteSql {
            schema,
            query,
            question,
        })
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
        self.on_files([problem], Language::Tptp, options, |[problem]| Task::Prove {
            problem,
            search: options.interpolation.search,
        })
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
        let methods = fol_interpolate::Options { further: options.alternatives, ..options.interpolation };
        self.on_files([left, right], Language::Tptp, options, |[left, right]| Task::Interpolate {
            left,
            right,
            options: methods,
        })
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
        self.second_order(theory, SecondOrder::Forget { predicates: predicates.into() }, options)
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
        self.second_order(formula, SecondOrder::Eliminate, options)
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
        self.second_order(
            theory,
            SecondOrder::Circumscribe { minimize: minimize.into(), vary: vary.into() },
            options,
        )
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
        self.second_order(problem, SecondOrder::Abduce { using: using.into() }, options)
    }

    fn second_order(&mut self, name: &str, question: SecondOrder, options: &Options) -> Reply {
        let technique = Technique { method: options.elimination, has_fixpoints: options.fixpoints };
        self.on_files([name], Language::Tptp, options, |[theory]| Task::SecondOrder {
            theory,
            question,
            technique,
        })
    }

    fn on_programs<const N: usize>(
        &mut self,
        names: [&str; N],
        options: &Options,
        task: impl FnOnce([FileId; N]) -> ProgramTask + Send,
    ) -> Reply {
        self.ask(options, |this| {
            let task = task(this.all(names, Language::Asp)?);
            let given = options.given.iter().map(|own| this.file(own, Language::Asp)).try_collect()?;
            Ok(Task::OnPrograms {
                task,
                given,
                overrides: options.constants.iter().map(|own| parse_definition(own)).try_collect()?,
            })
        })
    }

    fn on_files<const N: usize>(
        &mut self,
        names: [&str; N],
        language: Language,
        options: &Options,
        task: impl FnOnce([FileId; N]) -> Task + Send,
    ) -> Reply {
        self.ask(options, |this| Ok(task(this.all(names, language)?)))
    }

    fn all<const N: usize>(
        &mut self,
        names: [&str; N],
        language: Language,
    ) -> Result<[FileId; N], Diagnostic> {
        let files: Vec<FileId> = names.into_iter().map(|own| self.file(own, language)).try_collect()?;
        Ok(std::array::from_fn(|place| files[place]))
    }
}
