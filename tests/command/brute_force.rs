//! Checks verdicts and results against all here-and-there interpretations over two elements.
//!
//! The random rules have at most two variables, and no constants. So two elements are enough to tell any
//! two such programs apart, and the evaluator here is exact. It shares no code with the product.

use fastrand::Rng;
use itertools::{Itertools, iproduct};
use proptest::prelude::*;
use serde_json::Value;

use crate::frequencies::check_frequencies;
use crate::generator::property::{Text, for_all, list, one_of, repeated, sample, template, word};
use crate::{ask, text, texts};

const ATOMS: [&str; 7] = ["a", "p(1)", "p(2)", "q(1)", "q(2)", "r(1)", "r(2)"];

/// The bits of `r(1)` and `r(2)`, which are the atoms that tests restrict or forget.
pub const R_ATOMS: u8 = 0b110_0000;

/// The atoms that are true here and those that are true there, with one bit for each of `ATOMS`.
pub type Model = (u8, u8);

/// An atom's bit, and how many `not` stand before it.
type Literal = (u8, usize);

struct GroundRule {
    head: Vec<Literal>,
    body: Vec<Literal>,
}

/// Parses the ground literals of a head or a body.
fn parse_literals(text: &str) -> Vec<Literal> {
    let mut literals = Vec::new();
    for literal in text.split([',', ';']).map(str::trim).filter(|part| !["", "#false"].contains(part)) {
        let atom = literal.rsplit(' ').next().unwrap();
        let index =
            ATOMS.iter().position(|known| *known == atom).unwrap_or_else(|| panic!("no atom: {atom}"));
        literals.push((1 << index, literal.matches("not ").count()));
    }
    literals
}

/// Parses a rule without variables. The choice `{ a }` is read as `a; not a`.
fn parse_ground_rule(text: &str) -> GroundRule {
    let (head_text, body_text) = text.split_once(":-").unwrap_or((text, ""));
    let mut head = parse_literals(head_text.trim_matches(['{', '}', ' ']));
    if head_text.starts_with('{') {
        head.push((head[0].0, 1));
    }
    GroundRule { head, body: parse_literals(body_text) }
}

/// Returns all instances of the program's rules over the elements 1 and 2.
fn ground(program: &str) -> Vec<GroundRule> {
    let mut instances = Vec::new();
    for rule in program.split('.').map(str::trim).filter(|rule| !rule.is_empty()) {
        let rule = ["U", "V", "W"].iter().fold(rule.to_owned(), |rule, name| rule.replacen('_', name, 1));
        let variables = rule.chars().filter(char::is_ascii_uppercase).unique().collect_vec();
        for values in variables.iter().map(|_| ["1", "2"]).multi_cartesian_product() {
            let mut instance = rule.clone();
            for (variable, value) in variables.iter().zip(values) {
                instance = instance.replace(*variable, value);
            }
            instances.push(parse_ground_rule(&instance));
        }
    }
    instances
}

/// Returns the here-and-there models of the program, sorted.
pub fn models(program: &str) -> Vec<Model> {
    let instances = ground(program);
    let satisfies = |world: u8, there: u8| {
        let holds = |&(atom, nots): &Literal| [world & atom != 0, there & atom == 0, there & atom != 0][nots];
        instances.iter().all(|rule| !rule.body.iter().all(holds) || rule.head.iter().any(holds))
    };
    let pairs = iproduct!(0..128, 0..128).filter(|(here, there)| here & !there == 0);
    pairs.filter(|&(here, there)| satisfies(there, there) && satisfies(here, there)).collect()
}

/// Returns the strategy for rules over the variables, which the atoms of `binders` make safe.
fn rules_over(variables: &[&'static str], binders: &'static str) -> Text {
    let predicate = word(&["p", "q", "r"]);
    let atom = one_of([(1, word(&["a"])), (4, template("@(@)", &[&predicate, &word(variables)]))]);
    let head = one_of([
        (1, word(&[""])),
        (3, atom.clone()),
        (1, template("{ @ }", &[&atom])),
        (1, template("@; @", &[&atom, &atom])),
    ]);
    let binders = template(binders, &vec![&predicate; binders.matches('@').count()]);
    let literal = template(", @@", &[&word(&["", "not ", "not ", "not not "]), &atom]);
    template("@ :- @@.\n", &[&head, &binders, &list(&literal, 0..=2, "")])
}

/// Returns the strategy for programs of so many rules that [`models`] can evaluate.
pub fn programs(rule_count: usize) -> Text {
    let rule = one_of([(1, rules_over(&["X"], "@(X)")), (1, rules_over(&["X", "X", "Y"], "@(X), @(Y)"))]);
    repeated(&rule, rule_count)
}

/// Draws one of [`programs`].
pub fn random_program(random: &mut Rng, rule_count: usize) -> String {
    sample(programs(rule_count), random.u64(..))
}

#[test]
fn equiv_is_exact() {
    let verdicts = for_all(200, (programs(3), programs(1)), |(left, extra_rule)| {
        let right = left.clone() + &extra_rule;
        let answer = ask("equiv l.lp r.lp", &[("l.lp", &left), ("r.lp", &right)]);
        let expected = if models(&left) == models(&right) { "yes" } else { "no" };
        assert_eq!(answer["verdict"], expected, "{left}and\n{right}");
        expected
    });
    check_frequencies(&verdicts, &[("yes", 10), ("no", 10)], "equiv").unwrap();
}

#[test]
fn simplify_keeps_the_models_and_leaves_no_rule_to_drop() {
    for_all(100, programs(4), |program| {
        let answer = ask("simplify p.lp", &[("p.lp", &program)]);
        let result = text(&answer["result"]);
        let expected = models(&program);
        assert_eq!(models(result), expected, "{program}became\n{result}");
        for dropped in 0..result.lines().count() {
            let mut rules = result.lines().collect_vec();
            rules.remove(dropped);
            assert_ne!(models(&rules.concat()), expected, "{program}became\n{result}");
        }
    });
}

/// What `synth` is asked to do about the predicate `r`.
#[derive(Clone, Copy, Debug)]
enum Restriction {
    Without,
    NotInHead,
    NotInPositiveBody,
}

impl Restriction {
    fn flag(self) -> &'static str {
        match self {
            Self::Without => "--without=r",
            Self::NotInHead => "--not-in-head=r",
            Self::NotInPositiveBody => "--not-in-positive-body=r",
        }
    }

    fn allows(self, rule: &GroundRule) -> bool {
        let has_r = |literals: &[Literal], max_nots| {
            literals.iter().any(|&(atom, nots)| atom & R_ATOMS != 0 && nots <= max_nots)
        };
        match self {
            Self::Without => !has_r(&rule.head, 2) && !has_r(&rule.body, 2),
            Self::NotInHead => !has_r(&rule.head, 0),
            Self::NotInPositiveBody => !has_r(&rule.body, 0),
        }
    }

    /// Returns whether every allowed program that has the first model also has the second.
    fn carries_over(self, (here, there): Model, (new_here, new_there): Model) -> bool {
        match self {
            _ if (here ^ new_here | there ^ new_there) & !R_ATOMS != 0 => false,
            Self::Without => true,
            Self::NotInHead => there == new_there && new_here & !here == 0,
            Self::NotInPositiveBody => there == new_there && here & !new_here == 0,
        }
    }

    /// Returns whether an allowed program can pick out the `wanted` models among those of the background.
    fn can_define(self, wanted: &[Model], background: &[Model]) -> bool {
        let unwanted = background.iter().filter(|model| wanted.binary_search(model).is_err());
        !iproduct!(unwanted, wanted).any(|(unwanted, wanted)| self.carries_over(*wanted, *unwanted))
    }
}

/// Returns whether the witness has more than two elements, so that [`models`] cannot confirm it.
fn has_more_than_two_elements(witness: &Value) -> bool {
    let atoms = ["satisfying", "falsifying"].map(|side| texts(&witness[side]["there"])).concat();
    atoms.iter().filter_map(|atom| atom.split_once('(')).map(|(_, element)| element).unique().count() > 2
}

#[test]
fn synth_keeps_the_models_or_shows_why_it_cannot() {
    let definition = word(&[
        "",
        "",
        "r(X) :- p(X), q(X). p(X) :- r(X). q(X) :- r(X).",
        "r(X) :- p(X). r(X) :- q(X). p(X); q(X) :- r(X).",
    ]);
    let background = template("@ r(X) :- r(X). @", &[&definition, &programs(1)]);
    let restriction = prop_oneof![
        2 => Just(Restriction::Without),
        1 => Just(Restriction::NotInHead),
        1 => Just(Restriction::NotInPositiveBody),
    ];
    let verdicts = for_all(180, (background, programs(2), restriction), |(given, program, restriction)| {
        let flag = restriction.flag();
        let answer = ask(&format!("synth p.lp --given g.lp {flag}"), &[("p.lp", &program), ("g.lp", &given)]);
        let case = format!("{flag}\n{given}{program}{answer}");
        let expected = models(&format!("{given}{program}"));
        match text(&answer["verdict"]) {
            "yes" => {
                let result = text(&answer["result"]);
                assert_eq!(models(&format!("{given}{result}")), expected, "{case}");
                assert!(ground(result).iter().all(|rule| restriction.allows(rule)), "{case}");
                "yes"
            }
            "no" => {
                let is_definable = restriction.can_define(&expected, &models(&given));
                assert!(!is_definable || has_more_than_two_elements(&answer["witness"]), "{case}");
                "no"
            }
            _ => "unknown",
        }
    });
    check_frequencies(&verdicts, &[("yes", 56), ("no", 12)], "synth").unwrap();
    let unknown = verdicts.iter().filter(|verdict| **verdict == "unknown").count();
    assert!(18 * unknown < verdicts.len(), "{unknown} unknown");
}
