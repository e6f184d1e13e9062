//! `equiv --on-inputs`: do two encodings have the same answers on every instance?
//!
//! An *instance* is a finite set of facts over the inputs, with values for the placeholders. An *answer* is
//! what an answer set shows of the outputs, with the least cost of any answer set that shows just that. All
//! other predicates are private to their side, so helpers may come and go.
//!
//! | Module | Its job |
//! |---|---|
//! | `pair`, `lower`, `outputs` | Make a `module` of each side, with rules for its directives. |
//! | `proof_search` | Searches for a `derivation` that each answer of one side is one of the other. |
//! | `refutation` | Searches for an instance on which they differ, which `confirm` then checks. |
//! | `assumptions` | Searches for constraints on the instances under which they agree. |
//! | `rounds` | Gives these searches their turns. |
//!
//! Trusted: a yes rests on every scenario being compared, and on no doubt being lost.

mod assumptions;
mod confirm;
mod costs;
mod derivation;
mod examples;
mod interface;
mod lower;
mod module;
mod outputs;
mod pair;
mod patterns;
mod proof_search;
mod refutation;
mod report;
mod rounds;
mod solver;
mod turns;
mod validate;

pub use self::interface::Interface;

use itertools::Itertools;

use self::pair::{Pair, Signature};
use self::refutation::Refuter;
use self::rounds::Coverage;
use crate::answer::{Answer, Costs, Stop, Verdict};
use crate::asp::entail::export_comparison;
use crate::asp::program::scenario::{self, Scenario};
use crate::asp::program::{File, Program, Setting};
use crate::asp::semantics::{Fact, Value};
use crate::base::{Diagnostic, Exhausted, Name};
use crate::engine::interpolate::Side;

/// The programs that the texts of an [`Interface`] stand for.
pub(crate) struct Instances<'i> {
    pub(crate) interface: &'i Interface,
    pub(crate) assumed: &'i Program,
    pub(crate) examples: &'i [Program],
}

/// Answers whether the two sides, each with the setting's background, have the same answers on each instance.
pub(crate) fn equiv_on_inputs(
    sides: [&Program; 2],
    instances: &Instances,
    setting: &Setting,
) -> Result<Answer, Diagnostic> {
    // The warnings and the interface stand beside any verdict.
    let mut common: Answer = Verdict::Yes(None).into();
    let answer = compare(sides, instances, setting, &mut common).or_else(Stop::into_answer)?;
    Ok(Answer {
        warnings: common.warnings.into_iter().unique().collect(),
        compared: common.compared,
        ..answer
    })
}

/// Compares the sides in each scenario, until one has a witness.
fn compare(
    sides: [&Program; 2],
    instances: &Instances,
    setting: &Setting,
    common: &mut Answer,
) -> Result<Answer, Stop> {
    let [left, right] = sides;
    // A side may include a file of the assumptions too. In a copy, their statements are told apart.
    let assumed = &instances.assumed.map_files(File::clone);
    let signature = Signature::new(sides, setting.given, instances.interface, instances.examples)?;
    common.warnings = validate::check_assumed(assumed, [left, right, setting.given], &signature)?;
    common.warnings.extend(validate::ignored_directive(sides));
    validate::ensure_plain_solving([left, right, setting.given, assumed])?;
    // A *doubt* rules out a yes.
    let mut doubt = validate::doubt([left, right, setting.given, assumed]);

    let definitions = scenario::definitions(sides, setting)?;
    let choices = scenario::choices_of_defaults(&definitions, &mut doubt);
    // The names in the assumptions mean what they do in the background.
    let background = setting.given.concat(assumed);
    let mut yes: Answer = Verdict::Yes(None).into();
    for kept in &choices {
        let scenario = Scenario::new(sides, &definitions, kept, &Setting { given: &background, ..*setting })?;
        if let Some((_, remark)) = scenario.probes.first() {
            let message = format!("{remark} An instance can tell, unless `-c` sets it on both");
            doubt.get_or_insert(Stop::unsupported(message));
        }
        let pair = Pair::new(&scenario, &signature, assumed, setting);
        common.compared = Some(report::compared(&pair));
        validate::ensure_no_atom_like_placeholder(&pair, &signature)?;
        common.warnings.extend(validate::no_default_output(&pair, instances.interface));
        common.warnings.extend(validate::recursion_without_base(&pair));
        common.warnings.extend(validate::check_satisfiable(&pair, assumed)?);
        let examples = instances
            .examples
            .iter()
            .map(|example| examples::read_example(&pair, example, &mut common.warnings));
        let examples: Vec<_> = examples.try_collect()?;
        let coverage = match choices.len() {
            _ if doubt.is_some() => Coverage::WitnessOnly,
            1 => Coverage::Whole,
            _ => Coverage::OneScenario,
        };
        match rounds::decide(&pair, coverage, &examples) {
            Ok(no @ Answer { verdict: Verdict::No(_), .. }) => return Ok(no),
            Ok(proved) => {
                // An export that was asked for gets a problem even if no goal needed the prover.
                export_comparison(&[], &pair.constants, setting);
                yes.remarks.extend(scenario.definitions.caveat(&pair.constants));
                yes.explanation.extend(proved.explanation);
                yes.assumed = proved.assumed.map(|new| yes.assumed.take().unwrap_or_default() + &new);
            }
            Err(stop) => _ = doubt.get_or_insert(stop),
        }
    }
    doubt.map_or(Ok(yes), Err)
}

/// Facts with which one side has an answer set that the other lacks, or has it cheaper.
pub(crate) struct FactualContext {
    pub(crate) constants: Vec<(Name, Value)>,
    pub(crate) facts: Vec<Fact>,
    pub(crate) answer_set: Vec<Fact>,
    pub(crate) only_in: Side,
    pub(crate) costs: Option<Costs>,
}

/// Searches, up to this round, for facts over any predicates that tell the sides apart. Unlike the search for
/// a context in here-and-there, this one compares the costs of the answer sets.
pub(crate) fn find_factual_context(
    scenario: &Scenario,
    round: usize,
    setting: &Setting,
) -> Result<Option<FactualContext>, Exhausted> {
    let pair = Pair::new(scenario, &Signature::of_all_predicates(scenario), &Program::default(), setting);
    Ok(Refuter::new(&pair).search(round, &[], &[])?.map(|difference| FactualContext {
        constants: difference.instance.constants,
        facts: difference.instance.facts,
        answer_set: difference.shown,
        only_in: difference.only_in,
        costs: difference.costs.map(report::costs),
    }))
}
