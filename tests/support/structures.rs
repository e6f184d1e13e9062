//! TPTP formulas on small structures, by brute force. It shares no code with the product.

use std::collections::BTreeMap;

use itertools::Itertools;

pub enum Formula {
    /// Also `=`, `$true` and `$false`. The arguments are variables and constants.
    Atom(String, Vec<String>),
    Not(Box<Formula>),
    Binary(String, Box<[Formula; 2]>),
    Quantified(bool, String, Box<Formula>),
}

/// A bit for each tuple of a predicate, and the element of each constant or variable.
#[derive(Clone, Debug)]
pub struct Structure {
    pub size: u32,
    pub values: BTreeMap<String, u32>,
}

pub fn parse(text: &str) -> Formula {
    let mut tokens = Vec::new();
    let mut rest = text.trim_start();
    while !rest.is_empty() {
        let word = rest.find(|own: char| !own.is_alphanumeric() && !"$_".contains(own)).unwrap_or(rest.len());
        let sign = ["<=>", "<~>", "=>", "!="].iter().find(|sign| rest.starts_with(**sign));
        let (token, after) = rest.split_at(sign.map_or(word.max(1), |sign| sign.len()));
        tokens.insert(0, token);
        rest = after.trim_start();
    }
    binary(&mut tokens)
}

fn binary(tokens: &mut Vec<&str>) -> Formula {
    let mut left = unary(tokens);
    while let Some(sign) = tokens.pop_if(|own| *own != ")") {
        left = Formula::Binary(sign.into(), Box::new([left, unary(tokens)]));
    }
    left
}

/// The items between an opening token and this closing one.
fn list(tokens: &mut Vec<&str>, end: &str) -> Vec<String> {
    let items = std::iter::from_fn(|| tokens.pop()).skip(1).take_while(|own| *own != end);
    items.filter(|own| *own != ",").map(str::to_owned).collect()
}

fn unary(tokens: &mut Vec<&str>) -> Formula {
    match (tokens.pop().unwrap(), tokens.last().copied()) {
        ("(", _) => (binary(tokens), tokens.pop()).0,
        ("~", _) => Formula::Not(Box::new(unary(tokens))),
        (sign @ ("!" | "?"), _) => {
            let (variables, _colon) = (list(tokens, "]"), tokens.pop());
            variables
                .into_iter()
                .rfold(unary(tokens), |body, own| Formula::Quantified(sign == "!", own, Box::new(body)))
        }
        (name, Some("(")) => Formula::Atom(name.into(), list(tokens, ")")),
        (left, Some("=" | "!=")) => {
            let (sign, right) = (tokens.pop(), tokens.pop().unwrap());
            let equation = Formula::Atom("=".into(), vec![left.into(), right.into()]);
            if sign == Some("=") { equation } else { Formula::Not(Box::new(equation)) }
        }
        (name, _) => Formula::Atom(name.into(), Vec::new()),
    }
}

impl Structure {
    pub fn satisfies(&mut self, formula: &Formula) -> bool {
        match formula {
            Formula::Atom(name, _) if name.starts_with('$') => name == "$true",
            Formula::Atom(name, sides) if name == "=" => self.values[&sides[0]] == self.values[&sides[1]],
            Formula::Atom(name, arguments) => {
                let tuple = arguments.iter().fold(0, |tuple, own| tuple * self.size + self.values[own]);
                self.values[name] >> tuple & 1 == 1
            }
            Formula::Not(body) => !self.satisfies(body),
            Formula::Binary(sign, sides) => match (&**sign, self.satisfies(&sides[0])) {
                ("&", false) => false,
                ("|", true) | ("=>", false) => true,
                ("<=>", false) | ("<~>", true) => !self.satisfies(&sides[1]),
                _ => self.satisfies(&sides[1]),
            },
            Formula::Quantified(is_universal, variable, body) => {
                let outer = self.values.get(variable).copied().unwrap_or(0);
                let has_exception = (0..self.size).any(|element| {
                    self.values.insert(variable.clone(), element);
                    self.satisfies(body) != *is_universal
                });
                self.values.insert(variable.clone(), outer);
                has_exception != *is_universal
            }
        }
    }

    /// This structure with every choice of values for the symbols.
    ///
    /// `a`, `b` and `c` are constants, `e` has two places, `s` and `t` none, and all others one.
    pub fn variants(&self, symbols: &[&str]) -> Vec<Structure> {
        let count = |symbol: &str| match symbol {
            "a" | "b" | "c" => self.size,
            "s" | "t" => 2,
            "e" => 1 << (self.size * self.size),
            _ => 1 << self.size,
        };
        let choices = symbols.iter().map(|own| 0..count(own)).multi_cartesian_product();
        let with = |choice: Vec<u32>| {
            let new = symbols.iter().map(|own| own.to_string()).zip(choice);
            Structure { size: self.size, values: self.values.clone().into_iter().chain(new).collect() }
        };
        choices.map(with).collect()
    }
}

/// All structures for the symbols with up to so many elements.
pub fn structures(symbols: &[&str], most: u32) -> impl Iterator<Item = Structure> {
    (1..=most).flat_map(|size| Structure { size, values: BTreeMap::new() }.variants(symbols))
}

pub fn same_models(left: &str, right: &str) -> bool {
    let both = format!("({left}) <=> ({right})");
    let symbols = both
        .split(|own: char| !own.is_alphanumeric())
        .filter(|word| matches!(word.as_bytes(), [b'a'..=b'z']));
    let formula = parse(&both);
    structures(&symbols.unique().collect_vec(), 3).all(|mut own| own.satisfies(&formula))
}
