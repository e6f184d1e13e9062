//! Verdicts and results against all here-and-there interpretations over two elements.
//!
//! The random rules have two variables at most, and no constants. So two elements are enough to tell
//! any two such programs apart, and this judge is exact. It shares no code with the product.

use fastrand::Rng;
use itertools::{Itertools, iproduct};
use serde_json::Value;

use crate::{ask, text, texts};

const ATOMS: [&str; 7] = ["a", "p(1)", "p(2)", "q(1)", "q(2)", "r(1)", "r(2)"];

/// The atoms that are true here and there, one bit each.
pub type Model = (u8, u8);

/// An atom's bit, and how many `not` stand before it.
type Literal = (u8, usize);

fn bit(atom: &str) -> u8 {
    1 << ATOMS.iter().position(|known| *known == atom).unwrap_or_else(|| panic!("no atom: {atom}"))
}

/// The head and the body of each instance of each rule.
fn ground(program: &str) -> Vec<[Vec<Literal>; 2]> {
    let literal = |text: &str| (bit(text.rsplit(' ').next().unwrap()), text.matches("not ").count());
    let literals = |text: &str| {
        text.split([',', ';'])
            .map(str::trim)
            .filter(|part| !["", "#false"].contains(part))
            .map(literal)
            .collect_vec()
    };
    let mut instances = Vec::new();
    for rule in program.split('.').map(str::trim).filter(|rule| !rule.is_empty()) {
        let mut fresh = ["U", "V", "W"].into_iter();
        let rule: String = rule
            .chars()
            .map(|c| if c == '_' { fresh.next().unwrap().into() } else { c.to_string() })
            .collect();
        let variables = rule.chars().filter(char::is_ascii_uppercase).unique().collect_vec();
        for values in variables.iter().map(|_| ["1", "2"]).multi_cartesian_product() {
            let instance = variables
                .iter()
                .zip(values)
                .fold(rule.clone(), |text, (name, value)| text.replace(*name, value));
            let (head, body) = instance.split_once(":-").unwrap_or((&instance, ""));
            let mut head_literals = literals(head.trim_matches(['{', '}', ' ']));
            head_literals.extend(head.starts_with('{').then(|| (head_literals[0].0, 1)));
            instances.push([head_literals, literals(body)]);
        }
    }
    instances
}

pub fn models(program: &str) -> Vec<Model> {
    let instances = ground(program);
    let satisfies = |world: u8, there: u8| {
        let holds = |&(atom, nots): &Literal| [world & atom != 0, there & atom == 0, there & atom != 0][nots];
        instances.iter().all(|[head, body]| !body.iter().all(holds) || head.iter().any(holds))
    };
    let pairs = iproduct!(0..128, 0..128).filter(|(here, there)| here & !there == 0);
    pairs.filter(|&(here, there)| satisfies(there, there) && satisfies(here, there)).collect()
}

pub fn random_program(random: &mut Rng, rules: usize) -> String {
    let mut rule = || {
        let variables = &["X", "X", "Y"][..random.usize(2..=3)];
        let atom = |random: &mut Rng, variable: &str| {
            format!("{}({variable})", random.choice(["p", "q", "r"]).unwrap())
        };
        let any = |random: &mut Rng| {
            let variable = random.choice(variables).unwrap();
            if random.u8(..5) == 0 { "a".to_owned() } else { atom(random, variable) }
        };
        let mut body = variables.iter().unique().map(|variable| atom(random, variable)).collect_vec();
        for _ in 0..random.usize(..3) {
            body.push(format!("{}{}", random.choice(["", "not ", "not ", "not not "]).unwrap(), any(random)));
        }
        let head = match random.u8(..6) {
            0 => String::new(),
            1 => format!("{{ {} }}", any(random)),
            2 => format!("{}; {}", any(random), any(random)),
            _ => any(random),
        };
        format!("{head} :- {}.\n", body.join(", "))
    };
    (0..rules).map(|_| rule()).collect()
}

#[test]
fn equiv_is_exact() {
    let mut verdicts = Vec::new();
    for seed in 0..200 {
        let random = &mut Rng::with_seed(seed);
        let shared = random_program(random, 3);
        let [left, right] = [0, 1].map(|extra| shared.clone() + &random_program(random, extra));
        let answer = ask("equiv l.lp r.lp", &[("l.lp", &left), ("r.lp", &right)]);
        let expected = if models(&left) == models(&right) { "yes" } else { "no" };
        assert_eq!(answer["verdict"], expected, "{left}and\n{right}");
        verdicts.push(expected);
    }
    assert!(verdicts.into_iter().counts().values().all(|count| (20..180).contains(count)));
}

#[test]
fn simplify_keeps_the_models_and_leaves_no_rule_to_drop() {
    for seed in 0..100 {
        let program = random_program(&mut Rng::with_seed(seed), 4);
        let answer = ask("simplify p.lp", &[("p.lp", &program)]);
        let (result, expected) = (text(&answer["result"]), models(&program));
        assert_eq!(models(result), expected, "{program}became\n{result}");
        for rest in result
            .lines()
            .combinations(result.lines().count().saturating_sub(1))
            .filter(|_| !result.is_empty())
        {
            assert_ne!(models(&rest.concat()), expected, "{program}became\n{result}");
        }
    }
}

#[test]
fn synth_keeps_the_models_or_shows_why_it_cannot() {
    let ties = [
        "",
        "r(X) :- p(X), q(X). p(X) :- r(X). q(X) :- r(X).",
        "r(X) :- p(X). r(X) :- q(X). p(X); q(X) :- r(X).",
    ];
    let flags = ["--without=r", "--not-in-head=r", "--not-in-positive-body=r", "--without=r"];
    let mut verdicts = Vec::new();
    for seed in 0..180 {
        let random = &mut Rng::with_seed(seed);
        let given = format!("{} r(X) :- r(X). {}", ties[seed as usize % 3], random_program(random, 1));
        let (program, flag) = (random_program(random, 2), flags[seed as usize % 4]);
        let answer = ask(&format!("synth p.lp --given g.lp {flag}"), &[("p.lp", &program), ("g.lp", &given)]);
        let (story, whole) =
            (format!("{flag}\n{given}{program}{answer}"), models(&format!("{given}{program}")));
        match text(&answer["verdict"]) {
            "yes" => {
                let result = text(&answer["result"]);
                assert_eq!(models(&format!("{given}{result}")), whole, "{story}");
                assert!(ground(result).iter().all(|rule| obeys(rule, flag)), "{story}");
            }
            "no" => assert!(
                !is_definable(&models(&given), &whole, flag) || is_larger(&answer["witness"]),
                "{story}"
            ),
            _ => {}
        }
        verdicts.push(text(&answer["verdict"]).to_owned());
    }
    let counts = verdicts.iter().map(String::as_str).counts();
    assert!(
        counts["yes"] > 100 && counts["no"] > 20 && counts.get("unknown").is_none_or(|count| *count < 10),
        "{counts:?}"
    );
}

const RESTRICTED: u8 = 0b110_0000;

fn obeys([head, body]: &[Vec<Literal>; 2], flag: &str) -> bool {
    let has = |literals: &[Literal], most_nots| {
        literals.iter().any(|&(atom, nots)| atom & RESTRICTED != 0 && nots <= most_nots)
    };
    match flag {
        "--not-in-head=r" => !has(head, 0),
        "--not-in-positive-body=r" => !has(body, 0),
        _ => !has(head, 2) && !has(body, 2),
    }
}

/// Whether each model of the background that looks like a model of the whole is one.
fn is_definable(background: &[Model], whole: &[Model], flag: &str) -> bool {
    let looks_like = |&(here, there): &Model, &(other_here, other_there): &Model| match flag {
        _ if (here ^ other_here | there ^ other_there) & !RESTRICTED != 0 => false,
        "--not-in-head=r" => there == other_there && here & !other_here == 0,
        "--not-in-positive-body=r" => there == other_there && other_here & !here == 0,
        _ => true,
    };
    let others = background.iter().filter(|model| whole.binary_search(model).is_err());
    !iproduct!(others, whole).any(|(falsifying, satisfying)| looks_like(falsifying, satisfying))
}

/// Whether the witness needs more elements than two, which puts it beyond this judge.
fn is_larger(witness: &Value) -> bool {
    let atoms = ["satisfying", "falsifying"].map(|side| texts(&witness[side]["there"])).concat();
    atoms.iter().filter_map(|atom| atom.split_once('(')).map(|(_, element)| element).unique().count() > 2
}
