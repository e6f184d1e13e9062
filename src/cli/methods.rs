//! The flags that choose among methods.

use clap::{Args, ValueEnum};

use crate::api::{
    self, Diagnostic, EliminationMethod, EqualityAxioms, Grounding, InterpolantShape, InterpolationSystem,
    Methods, OntologyKeep, Options, ProverKind, Side, TableauForm,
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
    /// Allow new predicates that are defined as fixpoints; in an ontology, helper classes
    #[arg(long)]
    fixpoint: bool,
}

#[derive(Args, Clone, Copy, Default, PartialEq)]
#[command(next_help_heading = "Programs and ontologies")]
pub(super) struct KeepFlags {
    /// What is to stay the same [default: answer-sets; for an ontology, consequences]
    #[arg(long, value_enum)]
    keep: Option<Keep>,
    /// If no program keeps the answer sets, give one that has more; give an ontology that may say less
    #[arg(long)]
    closest: bool,
}

#[derive(ValueEnum, Clone, Copy, PartialEq)]
enum Keep {
    AnswerSets,
    Consequences,
    Models,
}

impl KeepFlags {
    /// Whether the flags ask for no more than a program gets without them.
    pub(super) fn are_default(self) -> bool {
        !self.closest && self.keep.is_none_or(|keep| keep == Keep::AnswerSets)
    }
}

impl TryFrom<KeepFlags> for api::Keep {
    type Error = Diagnostic;

    fn try_from(KeepFlags { keep, closest }: KeepFlags) -> Result<api::Keep, Diagnostic> {
        match (keep.unwrap_or(Keep::AnswerSets), closest) {
            (Keep::AnswerSets, false) => Ok(api::Keep::AnswerSets),
            (Keep::AnswerSets, true) => Ok(api::Keep::Closest),
            (Keep::Consequences, false) => Ok(api::Keep::Consequences),
            (Keep::Consequences, true) => Err(Diagnostic::error("`--closest` is for `--keep=answer-sets`")),
            (Keep::Models, _) => {
                Err(Diagnostic::error("`--keep=models` is for ontologies, and this file is a program"))
            }
        }
    }
}

impl TryFrom<KeepFlags> for OntologyKeep {
    type Error = Diagnostic;

    fn try_from(KeepFlags { keep, closest }: KeepFlags) -> Result<OntologyKeep, Diagnostic> {
        match (keep.unwrap_or(Keep::Consequences), closest) {
            (Keep::Consequences, false) => Ok(OntologyKeep::Consequences),
            (Keep::Consequences, true) => Ok(OntologyKeep::Closest),
            (Keep::Models, false) => Ok(OntologyKeep::Models),
            (Keep::Models, true) => Err(Diagnostic::error("`--closest` is for `--keep=consequences`")),
            (Keep::AnswerSets, _) => {
                Err(Diagnostic::error("`--keep=answer-sets` is for programs, and this file is an ontology"))
            }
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
    pub(super) fn has_method(self) -> bool {
        self.method != EliminationMethod::default()
    }

    /// Returns `options` with the choices of these flags.
    pub(super) fn applied_to(self, mut options: Options) -> Options {
        options.methods.elimination = self.method;
        options.fixpoints = self.fixpoint;
        options
    }
}
