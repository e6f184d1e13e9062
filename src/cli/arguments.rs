//! The command line, as clap parses it. The doc comments of flags and commands are the text of `--help`.

use std::ffi::OsString;
use std::path::PathBuf;
use std::time::Duration;

use clap::builder::{PathBufValueParser, TypedValueParser};
use clap::{ArgGroup, Args, Parser, Subcommand};

use super::methods::{EliminationFlags, InterpolationFlags, KeepFlags, SearchFlags};
use crate::api::{Dialect, Language, OntologySyntax};
use crate::files::has_extension;
use crate::files::language_by_extension;

/// Compares, rewrites and shortens logic programs, queries and formulas, with proof.
#[derive(Parser)]
#[command(name = "betwixt", version, after_help = EXIT_STATUS)]
pub(super) struct Arguments {
    #[command(subcommand)]
    pub(super) invocation: Invocation,
}

#[derive(Subcommand)]
pub(super) enum Invocation {
    #[command(flatten)]
    Question(Box<Command>),
    /// A language server for clingo programs, on standard input and output
    #[command(after_help = "Example: have your editor start `betwixt lsp` for files that end in .lp")]
    Lsp {
        /// What editors pass, such as --stdio and --clientProcessId
        #[arg(hide = true, allow_hyphen_values = true)]
        flags: Vec<OsString>,
    },
    /// A script with which a shell completes the command line
    #[command(
        after_help = "Example: betwixt completions bash > ~/.local/share/bash-completion/completions/betwixt"
    )]
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
}

const EXIT_STATUS: &str = "Exit status: 0 yes, 1 no, 2 bad input, 3 unknown.";

#[derive(Subcommand)]
pub(super) enum Command {
    /// Can one program, query, theory or ontology replace the other?
    #[command(
        after_help = "Examples: betwixt equiv old.lp new.lp --explain\n          betwixt equiv old.lp new.lp --on-inputs --output=color/2\n          betwixt equiv old.sql new.sql --given schema.sql"
    )]
    Equiv {
        /// A program, a query in SQL, a theory in TPTP or an ontology, or - for standard input
        left: PathBuf,
        /// The other one
        right: PathBuf,
        /// Read LEFT with a predicate renamed: old/2=new/2, or 'on(X,S)=holds(S,X)' (repeatable)
        #[arg(long, value_name = "OLD=NEW", allow_hyphen_values = true)]
        rename: Vec<String>,
        #[command(flatten)]
        instances: InstanceFlags,
        #[command(flatten)]
        queries: QueryFlags,
        #[command(flatten)]
        background: BackgroundFlags,
        #[command(flatten)]
        common: CommonFlags,
    },
    /// The same program over other predicates
    #[command(after_help = "Example: betwixt synth tour.lp --given schema.lp --without=road/2")]
    Synth {
        /// A program, or - for standard input
        program: PathBuf,
        #[command(flatten)]
        vocabulary: VocabularyFlags,
        #[command(flatten)]
        background: BackgroundFlags,
        #[command(flatten)]
        common: CommonFlags,
    },
    /// The same program, shorter
    #[command(after_help = "Example: betwixt simplify encoding.lp --diff")]
    Simplify {
        /// A program, or - for standard input
        program: PathBuf,
        #[command(flatten)]
        output: OutputFlags,
        #[command(flatten)]
        background: BackgroundFlags,
        #[command(flatten)]
        common: CommonFlags,
    },
    /// The program, the theory or the ontology without some predicates
    #[command(
        after_help = "Examples: betwixt forget encoding.lp --predicates=aux/2\n          betwixt forget plants.owl --except=@terms.txt --closest\n          betwixt forget plants.owl --to=turtle"
    )]
    Forget {
        /// A program, statements in TPTP or an ontology, or - for standard input
        file: PathBuf,
        /// What to forget, such as p/2,q; in a theory, +p or -p is one polarity of p; in an ontology, classes
        /// and properties, such as Leaf,obo:GO_*
        #[arg(long, value_name = "LIST", required_unless_present_any = ["except", "to"], allow_hyphen_values = true)]
        predicates: Vec<String>,
        #[command(flatten)]
        ontology: OntologyFlags,
        #[command(flatten)]
        keeping: KeepFlags,
        #[command(flatten)]
        background: BackgroundFlags,
        #[command(flatten)]
        technique: EliminationFlags,
        #[command(flatten)]
        common: CommonFlags,
    },
    /// The query over views
    #[command(
        after_help = "Examples: betwixt rewrite schema.lp --query=q/2 --using=v/2,w/2:io\n          betwixt rewrite schema.sql query.sql --dialect=postgresql\n          betwixt rewrite target/manifest.json reports/ --partial --timeout=2"
    )]
    Rewrite {
        /// A schema in Datalog or SQL, a dbt project's manifest.json, or - for standard input
        schema: PathBuf,
        /// For SQL: the query, or files and folders of many queries
        #[arg(value_name = "QUERY.sql")]
        sql: Vec<PathBuf>,
        #[command(flatten)]
        flags: RewriteFlags,
        #[command(flatten)]
        background: BackgroundFlags,
        #[command(flatten)]
        common: CommonFlags,
    },
    /// A first-order equivalent of statements that quantify predicates
    #[command(after_help = "Example: betwixt eliminate formula.p, for fof(f, axiom, ?[P]: (P(a) & ~P(b))).")]
    Eliminate {
        /// Statements in TPTP, or - for standard input
        formula: PathBuf,
        #[command(flatten)]
        technique: EliminationFlags,
        #[command(flatten)]
        common: CommonFlags,
    },
    /// The theory, and that some predicates hold as seldom as it allows
    #[command(after_help = "Example: betwixt circumscribe birds.p --minimize=ab --vary=flies")]
    Circumscribe {
        /// Statements in TPTP, or - for standard input
        theory: PathBuf,
        /// The predicates that are to hold as seldom as possible
        #[arg(long, value_name = "LIST", required = true)]
        minimize: Vec<String>,
        /// The predicates that may change to that end
        #[arg(long, value_name = "LIST")]
        vary: Vec<String>,
        #[command(flatten)]
        technique: EliminationFlags,
        #[command(flatten)]
        common: CommonFlags,
    },
    /// The weakest condition on some predicates under which the conjecture follows
    #[command(after_help = "Example: betwixt abduce lawn.p --using=rained,sprinkler")]
    Abduce {
        /// A problem in TPTP, or - for standard input
        problem: PathBuf,
        /// The predicates that the condition may have
        #[arg(long, value_name = "LIST", required = true)]
        using: Vec<String>,
        #[command(flatten)]
        technique: EliminationFlags,
        #[command(flatten)]
        common: CommonFlags,
    },
    /// What lies between two theories or two programs, in the symbols that both have
    #[command(after_help = "Example: betwixt interpolate left.p right.p --proof=tableau.svg")]
    Interpolate {
        /// Statements in TPTP or a program, or - for standard input
        left: PathBuf,
        /// The problem or the program that it entails
        right: PathBuf,
        #[command(flatten)]
        methods: InterpolationFlags,
        #[command(flatten)]
        background: BackgroundFlags,
        #[command(flatten)]
        common: CommonFlags,
    },
    /// Is it a theorem of first-order logic?
    #[command(after_help = "Example: betwixt prove problem.p --timeout=10")]
    Prove {
        /// A problem in TPTP's FOF or CNF, or - for standard input
        problem: PathBuf,
        #[command(flatten)]
        search: SearchFlags,
        #[command(flatten)]
        common: CommonFlags,
    },
}

#[derive(Args, Default, PartialEq)]
#[command(next_help_heading = "Programs")]
pub(super) struct BackgroundFlags {
    /// Background rules that are present on both sides; for an ontology, an import or background (repeatable)
    #[arg(long, value_name = "FILE")]
    pub(super) given: Vec<PathBuf>,
    /// Fix a constant, as in clingo (repeatable)
    #[arg(short = 'c', long = "const", value_name = "NAME=VALUE")]
    pub(super) constants: Vec<String>,
}

#[derive(Args, Default, PartialEq)]
#[command(next_help_heading = "Ontologies")]
pub(super) struct OntologyFlags {
    /// Forget all classes and properties but these
    #[arg(long, value_name = "LIST", conflicts_with = "predicates")]
    pub(super) except: Vec<String>,
    /// Write the result in this syntax; without a list, only convert [default: that of the input]
    #[arg(long, value_enum, value_name = "SYNTAX")]
    pub(super) to: Option<OntologySyntax>,
}

#[derive(Args, Default, PartialEq)]
#[command(next_help_heading = "Instances (each of these implies --on-inputs)")]
pub(super) struct InstanceFlags {
    /// Compare the answers on every instance, so that helper predicates may differ
    #[arg(long)]
    pub(super) on_inputs: bool,
    /// The predicates that instances give [default: those that are read, and that neither side derives]
    #[arg(long, value_name = "LIST", allow_hyphen_values = true)]
    pub(super) input: Vec<String>,
    /// The predicates to compare [default: what each side shows; without #show, what both derive]
    #[arg(long, value_name = "LIST", allow_hyphen_values = true)]
    pub(super) output: Vec<String>,
    /// Rules and constraints that have an answer set with each legal instance (repeatable)
    #[arg(long, value_name = "FILE")]
    pub(super) assume: Vec<PathBuf>,
    /// A typical instance, from which assumptions may be drawn (repeatable)
    #[arg(long, value_name = "FILE")]
    pub(super) example: Vec<PathBuf>,
}

#[derive(Args)]
#[command(next_help_heading = "Question")]
pub(super) struct CommonFlags {
    /// Give up after this long
    #[arg(long, value_name = "SECONDS", default_value = "60", value_parser = parse_seconds)]
    pub(super) timeout: Duration,
    /// Give up once the process has this much memory
    #[arg(long, value_name = "MEGABYTES", default_value_t = 4096)]
    pub(super) memory: usize,
    /// Say which rules each proof used
    #[arg(long)]
    pub(super) explain: bool,
    /// Draw the tableau, as FILE.svg or FILE.dot
    #[arg(long, value_name = "FILE", value_parser = PathBufValueParser::new().try_map(check_picture_path))]
    pub(super) proof: Option<PathBuf>,
    /// Write the classical problem, for other provers
    #[arg(long, value_name = "FILE")]
    pub(super) emit_tptp: Option<PathBuf>,
    /// Answer again whenever an input is saved
    #[arg(long)]
    pub(super) watch: bool,
    /// Print one JSON object
    #[arg(long)]
    pub(super) json: bool,
}

/// Each list has items such as `p/2`, or `p` for all its arities.
#[derive(Args)]
#[command(next_help_heading = "Vocabulary (lists such as p/2,q; a bare name means all its arities)")]
#[command(group = ArgGroup::new("vocabulary").required(true).multiple(true))]
pub(super) struct VocabularyFlags {
    /// The only predicates that the result may use
    #[arg(long, value_name = "LIST", group = "vocabulary", allow_hyphen_values = true)]
    pub(super) using: Vec<String>,
    /// Predicates that the result may not use
    #[arg(long, value_name = "LIST", group = "vocabulary", allow_hyphen_values = true)]
    pub(super) without: Vec<String>,
    /// Predicates that the result may not derive
    #[arg(long, value_name = "LIST", group = "vocabulary", allow_hyphen_values = true)]
    pub(super) not_in_head: Vec<String>,
    /// Predicates that the result may read only under `not`
    #[arg(long, value_name = "LIST", group = "vocabulary", allow_hyphen_values = true)]
    pub(super) not_in_positive_body: Vec<String>,
}

#[derive(Args, Default, PartialEq)]
#[command(next_help_heading = "SQL, whose schema is --given")]
pub(super) struct QueryFlags {
    /// Compare the rows as sets, and ignore duplicates
    #[arg(long)]
    pub(super) distinct: bool,
    /// The engine that the queries are written for [default: sqlite]
    #[arg(long, value_enum, ignore_case = true)]
    pub(super) dialect: Option<Dialect>,
}

#[derive(Args)]
#[command(next_help_heading = "Views")]
pub(super) struct RewriteFlags {
    /// For Datalog: the predicate to rewrite, such as q/2
    #[arg(long, value_name = "PREDICATE", conflicts_with = "sql", requires = "using")]
    pub(super) query: Option<String>,
    /// What may be read. In Datalog, w/2:io needs its first argument known. In SQL the default is all views
    #[arg(long, value_name = "LIST")]
    pub(super) using: Vec<String>,
    /// For SQL: let tables do what the views cannot
    #[arg(long, conflicts_with = "query")]
    pub(super) partial: bool,
    /// For SQL: compare the rows as sets, and ignore duplicates
    #[arg(long, conflicts_with = "query")]
    pub(super) distinct: bool,
    /// For SQL: the engine to write for
    #[arg(long, value_enum, ignore_case = true, default_value_t, conflicts_with = "query")]
    pub(super) dialect: Dialect,
    /// Print up to this many rewritings
    #[arg(long, value_name = "N", default_value = "1", value_parser = clap::value_parser!(u16).range(1..))]
    pub(super) alternatives: u16,
}

#[derive(Args, Clone, Copy, Default)]
#[command(next_help_heading = "Output")]
pub(super) struct OutputFlags {
    /// Print the change as a unified diff
    #[arg(long, conflicts_with = "json")]
    pub(super) diff: bool,
    /// Replace the file by the result
    #[arg(long, conflicts_with_all = ["check", "watch"])]
    pub(super) in_place: bool,
    /// Print only what could change, and exit with 1 if anything could
    #[arg(long)]
    pub(super) check: bool,
}

impl Command {
    /// Returns the files that the question is about, without the background.
    pub(super) fn paths(&self) -> Vec<&PathBuf> {
        match self {
            Command::Equiv { left, right, .. } | Command::Interpolate { left, right, .. } => {
                vec![left, right]
            }
            Command::Rewrite { schema, sql, .. } => [schema].into_iter().chain(sql).collect(),
            Command::Synth { program: path, .. }
            | Command::Simplify { program: path, .. }
            | Command::Forget { file: path, .. }
            | Command::Eliminate { formula: path, .. }
            | Command::Circumscribe { theory: path, .. }
            | Command::Abduce { problem: path, .. }
            | Command::Prove { problem: path, .. } => vec![path],
        }
    }

    /// Whether the command is about SQL. `equiv` is if it has a flag for SQL, or a file whose name says so.
    pub(super) fn is_on_sql(&self) -> bool {
        let is_sql = |path: &PathBuf| language_by_extension(path) == Some(Language::Sql);
        match self {
            Command::Equiv { left, right, queries, .. } => {
                *queries != QueryFlags::default() || [left, right].into_iter().chain(self.given()).any(is_sql)
            }
            _ => matches!(self, Command::Rewrite { sql, .. } if !sql.is_empty()),
        }
    }

    pub(super) fn background(&self) -> Option<&BackgroundFlags> {
        match self {
            Command::Equiv { background, .. }
            | Command::Synth { background, .. }
            | Command::Simplify { background, .. }
            | Command::Forget { background, .. }
            | Command::Rewrite { background, .. }
            | Command::Interpolate { background, .. } => Some(background),
            _ => None,
        }
    }

    /// Returns the files of `--given`.
    pub(super) fn given(&self) -> &[PathBuf] {
        self.background().map_or(&[], |background| &background.given)
    }

    /// Returns all files that are named as programs, queries or theories: those of [`Self::paths`], of
    /// `--assume`, of `--example` and of `--given`, in this order.
    pub(super) fn all_paths(&self) -> Vec<&PathBuf> {
        let mut paths = self.paths();
        if let Command::Equiv { instances, .. } = self {
            paths.extend(instances.assume.iter().chain(&instances.example));
        }
        paths.extend(self.given());
        paths
    }

    pub(super) fn common(&self) -> &CommonFlags {
        let (Command::Equiv { common, .. }
        | Command::Synth { common, .. }
        | Command::Simplify { common, .. }
        | Command::Forget { common, .. }
        | Command::Rewrite { common, .. }
        | Command::Eliminate { common, .. }
        | Command::Circumscribe { common, .. }
        | Command::Abduce { common, .. }
        | Command::Interpolate { common, .. }
        | Command::Prove { common, .. }) = self;
        common
    }
}

fn parse_seconds(text: &str) -> Result<Duration, String> {
    let positive = text.parse::<f64>().ok().filter(|seconds| *seconds > 0.0);
    let seconds = positive.ok_or("expected a positive number of seconds")?;
    Ok(Duration::try_from_secs_f64(seconds).unwrap_or(Duration::MAX))
}

fn check_picture_path(path: PathBuf) -> Result<PathBuf, &'static str> {
    if has_extension(&path, &["svg", "dot"]) {
        Ok(path)
    } else {
        Err("expected a name that ends in .svg or .dot")
    }
}
