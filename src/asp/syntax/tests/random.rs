//! Generates random rules as text, from fixed seeds.
//!
//! Every comparison that a grounder may assume holds when all variables are 1. So clingo never drops a rule
//! for having no instance before generator has looked at its safety.

use fastrand::Rng;

use super::*;

/// Templates for arithmetic terms, each with its value when all variables are 1. A `V` stands for any
/// variable.
#[rustfmt::skip]
const NUMBERS: [(&str, i32); 24] = [
    ("V", 1), ("V", 1), ("V", 1), ("V", 1), ("V", 1), ("V", 1), ("0", 0), ("1", 1), ("1", 1), ("3", 3),
    ("-2", -2), ("V+1", 2), ("2*V", 2), ("-V", -1), ("3-V", 2), ("V+V", 2), ("V-V", 0), ("V*V", 1),
    ("0*V", 0), ("|V|", 1), ("(4/2)*(V-1)", 0), ("-(V+V+1)", -3), ("(0..V)", 1), ("(V..2)", 1),
];

const RELATIONS: [&str; 6] = ["=", "!=", "<", "<=", ">", ">="];

/// Writes random text. Each method is named after the construct that generator writes.
struct RuleGenerator(Rng);

/// Returns one rule for each of so many seeds, but leaves out those that clingo grounds erratically.
pub(super) fn random_rules(count: u64) -> Vec<String> {
    let mut texts = (0..count).map(|seed| RuleGenerator(Rng::with_seed(seed)).rule()).collect_vec();
    texts.retain(|text| {
        unpool(&parse_rule(text)).unwrap().iter().all(|rule| confused_variable(rule).is_none())
    });
    texts
}

/// Returns the safe rules among so many random ones. They have few answer sets, and none is recursive.
pub(super) fn safe_rules(count: u64) -> Vec<String> {
    let mut texts = random_rules(count);
    texts.retain(|text| !text.starts_with('#') && is_safe(&parse_rule(text)));
    texts
}

impl RuleGenerator {
    fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.0.usize(..choices.len())]
    }

    /// Writes between one and `max_count` items.
    fn list(&mut self, max_count: usize, separator: &str, item: impl Fn(&mut Self) -> String) -> String {
        (0..self.0.usize(1..=max_count)).map(|_| item(self)).join(separator)
    }

    /// Replaces each `V` of the template by a random variable.
    fn fill_variables(&mut self, template: &str) -> String {
        let variables = ["X", "X", "X", "X", "X", "X", "Y", "Y", "Y", "Z", "_"];
        template
            .chars()
            .map(|letter| if letter == 'V' { self.pick(&variables).into() } else { letter.to_string() })
            .collect()
    }

    fn term(&mut self) -> String {
        let template = match self.0.u8(..5) {
            0 => self.pick(&["a", "f(V)", "(V,V)", "-f(V)", "(V;1)", "f(V;V,2)", "\"s\""]),
            1 | 2 => "V",
            _ => self.pick(&NUMBERS).0,
        };
        self.fill_variables(template)
    }

    fn atom(&mut self) -> String {
        format!("{}({})", self.pick(&["p", "p", "q", "q", "-p"]), self.list(2, ",", Self::term))
    }

    /// Writes a chain of comparisons that all have this truth value when all variables are 1.
    fn chain(&mut self, truth: bool) -> String {
        let (template, mut left) = self.pick(&NUMBERS);
        let mut text = self.fill_variables(template);
        for _ in 0..self.pick(&[1, 1, 2]) {
            let (template, right) = self.pick(&NUMBERS);
            let holds =
                [left == right, left != right, left < right, left <= right, left > right, left >= right];
            let fitting = RELATIONS.into_iter().zip(holds).filter(|&(_, holds)| holds == truth).collect_vec();
            text = format!("{text} {} {}", self.pick(&fitting).0, self.fill_variables(template));
            left = right;
        }
        text
    }

    fn sign(&mut self) -> &'static str {
        self.pick(&["", "", "", "", "", "not ", "not ", "not not "])
    }

    fn literal(&mut self) -> String {
        let sign = self.sign();
        match self.0.u8(..12) {
            0..4 => format!("{sign}{}", self.chain(sign != "not ")),
            4 => self.fill_variables("(V,f(V)) = (1,f(V))"),
            _ => format!("{sign}{}", self.atom()),
        }
    }

    fn head_literal(&mut self) -> String {
        match (self.sign(), self.0.u8(..6)) {
            (sign, 0) => format!("{sign}{}", self.chain(sign == "not ")),
            ("", _) => with_head_predicate(&self.atom()).replace('_', "X"),
            (sign, _) => format!("{sign}{}", self.atom()),
        }
    }

    fn condition(&mut self) -> String {
        if self.0.u8(..4) == 0 { String::new() } else { format!(" : {}", self.list(3, ", ", Self::literal)) }
    }

    /// Puts none, one or two guards around an aggregate.
    fn with_guards(&mut self, set: String) -> String {
        let left = self.term();
        let right = self.term();
        match self.0.u8(..5) {
            0 => set,
            1 => format!("{set} {} {right}", self.pick(&RELATIONS)),
            2 => format!("{left} {} {set} {right}", self.pick(&RELATIONS)),
            _ => format!("{left} = {set}"),
        }
    }

    /// Writes bare braces with guards. `literal` writes the literal of each element.
    fn braces(&mut self, literal: fn(&mut Self) -> String) -> String {
        let elements = self.list(2, "; ", |generator| literal(generator) + &generator.condition());
        self.with_guards(format!("{{ {elements} }}"))
    }

    fn conjunct(&mut self) -> String {
        match self.0.u8(..14) {
            0 => format!("{} : {}", self.literal(), self.list(2, ", ", Self::literal)),
            1 => format!("{}{}", self.sign(), self.braces(Self::literal)),
            2 => {
                let elements = self.list(2, "; ", |generator| generator.term() + &generator.condition());
                format!("{}{}", self.sign(), self.with_guards(format!("#sum {{ {elements} }}")))
            }
            3..7 => self.fill_variables("q(V,V)"),
            _ => self.literal(),
        }
    }

    fn rule(&mut self) -> String {
        let body = self.list(4, "; ", Self::conjunct);
        let head = match self.0.u8(..10) {
            0 => return format!(":~ {body}. [{}]", self.term()),
            1 => {
                let keyword = self.pick(&["#external", "#project", "#show"]);
                return format!("{keyword} {} : {body}.", self.atom());
            }
            2 => self.braces(|generator| with_head_predicate(&generator.literal())),
            3 => format!("{{ {}{} }}", with_head_predicate(&self.atom()), self.condition()),
            4 => self.list(2, "; ", |generator| generator.head_literal() + &generator.condition()),
            5 | 6 => self.head_literal(),
            _ => String::new(),
        };
        format!("{head} :- {body}.")
    }
}

/// Returns the literal with a predicate that no body uses, so that no rule is recursive.
fn with_head_predicate(literal: &str) -> String {
    literal.replace(['p', 'q'], "h")
}
