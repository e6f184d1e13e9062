//! The flags that choose among methods.

use clap::{Args, ValueEnum};

use crate::api::{
    self, Diagnostic, EliminationMethod, EqualityAxioms, Grounding, InterpolantShape, InterpolationSystem,
    Methods, Options, ProverKind, Side, TableauForm,
};

#[derive(Args, Clone, Copy, Default, PartialEq)]
#[command(next_help_heading = "Proof search (TPTP)")]
pub(super) struct SearchFlags {
    /// Which prover to run
    #[arg(long, value_enum, default_value_t)]
    prover: ProverKind,
    /// Convert the tableau to this form
    #[arg(long, value_enum)]
    form: Option<TableauForm>,
}

#[derive(Args, Clone, Copy, Default, PartialEq)]
#[command(next_help_heading = "Interpolation (TPTP)")]
pub(super) struct InterpolationFlags {
    /// What the result must look like
    #[arg(long, value_enum)]
    shape: Option<InterpolantShape>,
    /// Print up to this many interpolants
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..))]
    alternatives: Option<u16>,
    /// How to read the interpolant off the proof
    #[arg(long, value_enum, default_value_t)]
    system: InterpolationSystem,
    /// Keep the polarities of equality too
    #[arg(long, value_enum)]
    equality: Option<EqualityAxioms>,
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
    method: EliminationMethod,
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
enum Keep {
    #[default]
    AnswerSets,
    Consequences,
}

impl TryFrom<KeepFlags> for api::Keep {
    type Error = Diagnostic;

    fn try_from(KeepFlags { keep, closest }: KeepFlags) -> Result<api::Keep, Diagnostic> {
        match (keep, closest) {
            (Keep::AnswerSets, false) => Ok(api::Keep::AnswerSets),
            (Keep::AnswerSets, true) => Ok(api::Keep::Closest),
            (Keep::Consequences, false) => Ok(api::Keep::Consequences),
            (Keep::Consequences, true) => Err(Diagnostic::error("`--closest` is for `--keep=answer-sets`")),
        }
    }
}

impl SearchFlags {
    pub(super) fn apply(self, methods: &mut Methods) {
        methods.prover = self.prover;
        methods.form = self.form;
    }
}

impl InterpolationFlags {
    pub(super) fn apply(self, options: &mut Options) {
        options.alternatives = self.alternatives.map_or(0, |count| usize::from(count) - 1);
        let methods = &mut options.methods;
        self.search.apply(methods);
        methods.system = self.system;
        methods.shape = self.shape;
        methods.equality = self.equality;
        methods.grounding = self.grounding;
        methods.side = self.side;
        methods.is_local = self.local;
    }
}

impl EliminationFlags {
    /// Returns `options` with the choices of these flags.
    pub(super) fn applied_to(self, mut options: Options) -> Options {
        options.methods.elimination = self.method;
        options.fixpoints = self.fixpoint;
        options
    }
}
