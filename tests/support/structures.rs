//! Evaluates TPTP formulas on small structures by brute force. It shares no code with the product.

use std::collections::BTreeMap;

use itertools::Itertools;

pub enum Formula {
    /// An atom, which may be `=`, `$true` or `$false`. The arguments are variables and constants.
    Atom(String, Vec<String>),
    Not(Box<Formula>),
    Binary(String, Box<[Formula; 2]>),
    /// The flag is true for a universal quantifier.
    Quantified(bool, String, Box<Formula>),
}

/// A finite structure. The value of a predicate has one bit for each tuple, and that of a constant or a
/// variable is an element.
#[derive(Clone, Debug)]
pub struct Structure {
    pub size: u32,
    pub values: BTreeMap<String, u32>,
}

pub fn parse(text: &str) -> Formula {
    let mut tokens = Vec::new();
    let mut rest = text.trim_start();
    while !rest.is_empty() {
        let word = rest
            .find(|letter: char| !letter.is_alphanumeric() && !"$_".contains(letter))
            .unwrap_or(rest.len());
        let sign = ["<=>", "<~>", "=>", "!="].iter().find(|sign| rest.starts_with(**sign));
        let (token, after) = rest.split_at(sign.map_or(word.max(1), |sign| sign.len()));
        tokens.insert(0, token);
        rest = after.trim_start();
    }
    parse_binary(&mut tokens)
}

/// Parses a chain of binary connectives. The tokens are in reverse, so the next one is the last.
fn parse_binary(tokens: &mut Vec<&str>) -> Formula {
    let mut left = parse_unary(tokens);
    while let Some(sign) = tokens.pop_if(|token| *token != ")") {
        left = Formula::Binary(sign.into(), Box::new([left, parse_unary(tokens)]));
    }
    left
}

/// Parses the items between an opening token and the token `end`.
fn parse_list(tokens: &mut Vec<&str>, end: &str) -> Vec<String> {
    let items = std::iter::from_fn(|| tokens.pop()).skip(1).take_while(|token| *token != end);
    items.filter(|token| *token != ",").map(str::to_owned).collect()
}

fn parse_unary(tokens: &mut Vec<&str>) -> Formula {
    match (tokens.pop().unwrap(), tokens.last().copied()) {
        ("(", _) => {
            let inner = parse_binary(tokens);
            let _parenthesis = tokens.pop();
            inner
        }
        ("~", _) => Formula::Not(Box::new(parse_unary(tokens))),
        (sign @ ("!" | "?"), _) => {
            let variables = parse_list(tokens, "]");
            let _colon = tokens.pop();
            variables.into_iter().rfold(parse_unary(tokens), |body, variable| {
                Formula::Quantified(sign == "!", variable, Box::new(body))
            })
        }
        (name, Some("(")) => Formula::Atom(name.into(), parse_list(tokens, ")")),
        (left, Some("=" | "!=")) => {
            let sign = tokens.pop();
            let right = tokens.pop().unwrap();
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
                let tuple =
                    arguments.iter().fold(0, |tuple, argument| tuple * self.size + self.values[argument]);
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

    /// Returns this structure with every choice of values for the symbols.
    ///
    /// `a`, `b` and `c` are constants, `e` has two arguments, `s` and `t` none, and all others one.
    pub fn variants(&self, symbols: &[&str]) -> Vec<Structure> {
        let count = |symbol: &str| match symbol {
            "a" | "b" | "c" => self.size,
            "s" | "t" => 2,
            "e" => 1 << (self.size * self.size),
            _ => 1 << self.size,
        };
        let choices = symbols.iter().map(|symbol| 0..count(symbol)).multi_cartesian_product();
        let with = |choice: Vec<u32>| {
            let new = symbols.iter().map(|symbol| symbol.to_string()).zip(choice);
            Structure { size: self.size, values: self.values.clone().into_iter().chain(new).collect() }
        };
        choices.map(with).collect()
    }
}

/// Returns all structures for the symbols with up to `max_size` elements.
pub fn structures(symbols: &[&str], max_size: u32) -> impl Iterator<Item = Structure> {
    (1..=max_size).flat_map(|size| Structure { size, values: BTreeMap::new() }.variants(symbols))
}

/// Returns whether the two sentences have the same models with up to three elements.
pub fn same_models(left: &str, right: &str) -> bool {
    let both = format!("({left}) <=> ({right})");
    let symbols = both
        .split(|letter: char| !letter.is_alphanumeric())
        .filter(|word| matches!(word.as_bytes(), [b'a'..=b'z']));
    let formula = parse(&both);
    structures(&symbols.unique().collect_vec(), 3).all(|mut structure| structure.satisfies(&formula))
}
