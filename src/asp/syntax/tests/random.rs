//! Seeded random rules, as text.
//!
//! Every comparison that a grounder may assume holds when all variables are 1, so that clingo
//! never finds a rule void before it has looked at its safety.

use fastrand::Rng;

use super::*;

/// Terms with their value when each variable `V` is 1.
#[rustfmt::skip]
const NUMBERS: [(&str, i32); 24] = [
    ("V", 1), ("V", 1), ("V", 1), ("V", 1), ("V", 1), ("V", 1), ("0", 0), ("1", 1), ("1", 1), ("3", 3),
    ("-2", -2), ("V+1", 2), ("2*V", 2), ("-V", -1), ("3-V", 2), ("V+V", 2), ("V-V", 0), ("V*V", 1),
    ("0*V", 0), ("|V|", 1), ("(4/2)*(V-1)", 0), ("-(V+V+1)", -3), ("(0..V)", 1), ("(V..2)", 1),
];

const RELATIONS: [&str; 6] = ["=", "!=", "<", "<=", ">", ">="];

struct Writer(Rng);

/// One rule for each seed, but for those that clingo reads erratically.
pub(super) fn random_rules(count: u64) -> Vec<String> {
    let texts = (0..count).map(|seed| Writer(Rng::with_seed(seed)).rule());
    texts
        .filter(|text| unpool(&rule(text)).unwrap().iter().all(|rule| confused_variable(rule).is_none()))
        .collect()
}

/// The safe ones among so many. They have few answer sets, and none of them is recursive.
pub(super) fn safe_rules(count: u64) -> Vec<String> {
    random_rules(count).into_iter().filter(|text| !text.starts_with('#') && is_safe(&rule(text))).collect()
}

impl Writer {
    fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.0.usize(..choices.len())]
    }

    fn list(&mut self, most: usize, separator: &str, item: fn(&mut Self) -> String) -> String {
        (0..self.0.usize(1..=most)).map(|_| item(self)).join(separator)
    }

    fn fill(&mut self, template: &str) -> String {
        let variables = ["X", "X", "X", "X", "X", "X", "Y", "Y", "Y", "Z", "_"];
        template
            .chars()
            .map(|it| if it == 'V' { self.pick(&variables).into() } else { it.to_string() })
            .collect()
    }

    fn term(&mut self) -> String {
        let template = match self.0.u8(..5) {
            0 => self.pick(&["a", "f(V)", "(V,V)", "-f(V)", "(V;1)", "f(V;V,2)", "\"s\""]),
            1 | 2 => "V",
            _ => self.pick(&NUMBERS).0,
        };
        self.fill(template)
    }

    fn atom(&mut self) -> String {
        format!("{}({})", self.pick(&["p", "p", "q", "q", "-p"]), self.list(2, ",", Self::term))
    }

    /// A chain whose links are all true or all false.
    fn chain(&mut self, truth: bool) -> String {
        let (template, mut left) = self.pick(&NUMBERS);
        let mut text = self.fill(template);
        for _ in 0..self.pick(&[1, 1, 2]) {
            let (template, right) = self.pick(&NUMBERS);
            let holds =
                [left == right, left != right, left < right, left <= right, left > right, left >= right];
            let fitting = RELATIONS.into_iter().zip(holds).filter(|&(_, holds)| holds == truth).collect_vec();
            text = format!("{text} {} {}", self.pick(&fitting).0, self.fill(template));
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
            4 => self.fill("(V,f(V)) = (1,f(V))"),
            _ => format!("{sign}{}", self.atom()),
        }
    }

    fn conclusion(&mut self) -> String {
        match (self.sign(), self.0.u8(..6)) {
            (sign, 0) => format!("{sign}{}", self.chain(sign == "not ")),
            ("", _) => derived(&self.atom()).replace('_', "X"),
            (sign, _) => format!("{sign}{}", self.atom()),
        }
    }

    fn condition(&mut self) -> String {
        if self.0.u8(..4) == 0 { String::new() } else { format!(" : {}", self.list(3, ", ", Self::literal)) }
    }

    fn guarded(&mut self, set: String) -> String {
        let (left, right) = (self.term(), self.term());
        match self.0.u8(..5) {
            0 => set,
            1 => format!("{set} {} {right}", self.pick(&RELATIONS)),
            2 => format!("{left} {} {set} {right}", self.pick(&RELATIONS)),
            _ => format!("{left} = {set}"),
        }
    }

    fn braces(&mut self, element: fn(&mut Self) -> String) -> String {
        let set = format!("{{ {} }}", self.list(2, "; ", element));
        self.guarded(set)
    }

    fn conjunct(&mut self) -> String {
        match self.0.u8(..14) {
            0 => format!("{} : {}", self.literal(), self.list(2, ", ", Self::literal)),
            1 => format!("{}{}", self.sign(), self.braces(|it| it.literal() + &it.condition())),
            2 => {
                let set = format!("#sum {{ {} }}", self.list(2, "; ", |it| it.term() + &it.condition()));
                format!("{}{}", self.sign(), self.guarded(set))
            }
            3..7 => self.fill("q(V,V)"),
            _ => self.literal(),
        }
    }

    fn rule(&mut self) -> String {
        let body = self.list(4, "; ", Self::conjunct);
        let head = match self.0.u8(..10) {
            0 => return format!(":~ {body}. [{}]", self.term()),
            1 => {
                return format!(
                    "{} {} : {body}.",
                    self.pick(&["#external", "#project", "#show"]),
                    self.atom()
                );
            }
            2 => self.braces(|it| derived(&it.literal()) + &it.condition()),
            3 => format!("{{ {}{} }}", derived(&self.atom()), self.condition()),
            4 => self.list(2, "; ", |it| it.conclusion() + &it.condition()),
            5 | 6 => self.conclusion(),
            _ => String::new(),
        };
        format!("{head} :- {body}.")
    }
}

/// The literal with a predicate that no body uses.
fn derived(literal: &str) -> String {
    literal.replace(['p', 'q'], "h")
}
