//! The flags that choose among methods.

use clap::{Args, ValueEnum};

use crate::api::Options;
use crate::asp::forget as asp_forget;
use crate::base::Diagnostic;
use crate::engine::interpolate::Labelling;
use crate::engine::{eliminate, interpolate, prove};
use crate::fol::interpolate as fol_interpolate;
use crate::fol::prove::Search;
use crate::sql::syntax as sql;

#[derive(Args, Clone, Copy, Default, PartialEq)]
#[command(next_help_heading = "Proof search (TPTP)")]
pub(super) struct SearchFlags {
    /// Which prover to run
    #[arg(long, value_enum, default_value_t)]
    prover: Prover,
    /// Convert the tableau to this form
    #[arg(long, value_enum)]
    form: Option<Form>,
}

#[derive(Args, Clone, Copy, Default, PartialEq)]
#[command(next_help_heading = "Interpolation (TPTP)")]
pub(super) struct InterpolationFlags {
    /// What the result must look like
    #[arg(long, value_enum)]
    shape: Option<Shape>,
    /// Print up to so many interpolants
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..))]
    alternatives: Option<u16>,
    /// How to read the interpolant off the proof
    #[arg(long, value_enum, default_value_t)]
    system: System,
    /// Keep the polarities of equality too
    #[arg(long, value_enum)]
    equality: Option<Equality>,
    /// Whose constant stands for a variable that the proof leaves open
    #[arg(long, value_enum, default_value_t)]
    grounding: Grounding,
    /// Who gets a clause that both sides have
    #[arg(long, value_enum)]
    side: Option<Side>,
    /// Use a proof in which no step has private symbols of both sides; there may be none
    #[arg(long)]
    local: bool,
    #[command(flatten)]
    search: SearchFlags,
}

#[derive(Args, Clone, Copy, Default, PartialEq)]
#[command(next_help_heading = "Elimination (TPTP)")]
pub(super) struct EliminationFlags {
    /// How to eliminate
    #[arg(long, value_enum, default_value_t)]
    method: Method,
    /// Allow new predicates that are defined as fixpoints
    #[arg(long)]
    fixpoint: bool,
}

#[derive(Args, Clone, Copy, Default, PartialEq)]
#[command(next_help_heading = "Programs")]
pub(super) struct KeepFlags {
    /// What is to stay the same
    #[arg(long, value_enum, default_value_t)]
    keep: Keep,
    /// If no program keeps the answer sets, give one that has more
    #[arg(long)]
    closest: bool,
}

#[derive(ValueEnum, Clone, Copy, Default, PartialEq)]
enum Method {
    #[default]
    Auto,
    Dls,
    Scan,
    Behmann,
}

#[derive(ValueEnum, Clone, Copy, Default, PartialEq)]
enum Keep {
    #[default]
    AnswerSets,
    Consequences,
}

#[derive(ValueEnum, Clone, Copy, Default, PartialEq)]
enum Prover {
    #[default]
    Auto,
    Hyper,
    Connection,
    Resolution,
}

#[derive(ValueEnum, Clone, Copy, PartialEq)]
enum Form {
    Cuts,
    Regular,
    Hyper,
}

#[derive(ValueEnum, Clone, Copy, PartialEq)]
enum Shape {
    Horn,
    RangeRestricted,
}

#[derive(ValueEnum, Clone, Copy, Default, PartialEq)]
enum System {
    #[default]
    Auto,
    Tableau,
    Provenance,
    Huang,
    Mcmillan,
    Hkpym,
    Slagle,
}

#[derive(ValueEnum, Clone, Copy, PartialEq)]
enum Equality {
    Oberschelp,
    Fujiwara,
}

#[derive(ValueEnum, Clone, Copy, Default, PartialEq)]
enum Grounding {
    Left,
    #[default]
    Right,
    Shared,
}

#[derive(ValueEnum, Clone, Copy, PartialEq)]
enum Side {
    Left,
    Right,
}

#[derive(ValueEnum, Clone, Copy, Default)]
pub(super) enum Dialect {
    #[default]
    Sqlite,
    #[value(alias = "postgres")]
    Postgresql,
    Duckdb,
    Mysql,
    Spark,
}

impl From<Dialect> for sql::Dialect {
    fn from(dialect: Dialect) -> sql::Dialect {
        match dialect {
            Dialect::Sqlite => sql::Dialect::Sqlite,
            Dialect::Postgresql => sql::Dialect::Postgresql,
            Dialect::Duckdb => sql::Dialect::Duckdb,
            Dialect::Mysql => sql::Dialect::Mysql,
            Dialect::Spark => sql::Dialect::Spark,
        }
    }
}

impl From<SearchFlags> for Search {
    fn from(SearchFlags { prover, form }: SearchFlags) -> Search {
        let engine = match prover {
            Prover::Auto => prove::Engine::Auto,
            Prover::Hyper => prove::Engine::Hyper,
            Prover::Connection => prove::Engine::Connection,
            Prover::Resolution => prove::Engine::Resolution,
        };
        let form = form.map(|form| match form {
            Form::Cuts => prove::Form::Cuts,
            Form::Regular => prove::Form::Regular,
            Form::Hyper => prove::Form::Hyper,
        });
        Search { engine, form }
    }
}

impl From<InterpolationFlags> for fol_interpolate::Options {
    fn from(flags: InterpolationFlags) -> fol_interpolate::Options {
        fol_interpolate::Options {
            search: flags.search.into(),
            system: match flags.system {
                System::Auto => None,
                System::Tableau => Some(interpolate::System::Tableau),
                System::Provenance => Some(interpolate::System::Deduction(Labelling::Provenance)),
                System::Huang => Some(interpolate::System::Deduction(Labelling::Huang)),
                System::Mcmillan => Some(interpolate::System::Deduction(Labelling::McMillan)),
                System::Hkpym => Some(interpolate::System::Deduction(Labelling::Hkpym)),
                System::Slagle => Some(interpolate::System::Consequences(interpolate::Side::Left)),
            },
            shape: flags.shape.map(|shape| match shape {
                Shape::Horn => interpolate::Shape::Horn,
                Shape::RangeRestricted => interpolate::Shape::RangeRestricted,
            }),
            equality: flags.equality.map(|equality| match equality {
                Equality::Oberschelp => interpolate::Equality::Oberschelp,
                Equality::Fujiwara => interpolate::Equality::Fujiwara,
            }),
            grounding: match flags.grounding {
                Grounding::Left => fol_interpolate::Grounding::Left,
                Grounding::Right => fol_interpolate::Grounding::Right,
                Grounding::Shared => fol_interpolate::Grounding::Shared,
            },
            side: flags.side.map(|side| interpolate::Side::BOTH[side as usize]),
            is_local: flags.local,
            further: flags.alternatives.map_or(0, |count| usize::from(count) - 1),
        }
    }
}

impl EliminationFlags {
    pub(super) fn over(self, options: Options) -> Options {
        let elimination = match self.method {
            Method::Auto => eliminate::Method::Auto,
            Method::Dls => eliminate::Method::Dls,
            Method::Scan => eliminate::Method::Scan,
            Method::Behmann => eliminate::Method::Behmann,
        };
        Options { elimination, fixpoints: self.fixpoint, ..options }
    }
}

impl TryFrom<KeepFlags> for asp_forget::Keep {
    type Error = Diagnostic;

    fn try_from(KeepFlags { keep, closest }: KeepFlags) -> Result<asp_forget::Keep, Diagnostic> {
        match (keep, closest) {
            (Keep::AnswerSets, false) => Ok(asp_forget::Keep::AnswerSets),
            (Keep::AnswerSets, true) => Ok(asp_forget::Keep::Closest),
            (Keep::Consequences, false) => Ok(asp_forget::Keep::Consequences),
            (Keep::Consequences, true) => Err(Diagnostic::error("`--closest` is for `--keep=answer-sets`")),
        }
    }
}
