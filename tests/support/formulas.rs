//! Random first-order problems.

use fastrand::Rng;
use itertools::Itertools;

const PREDICATES: [(&str, usize); 4] = [("p", 1), ("q", 1), ("e", 2), ("s", 0)];

/// What the sentences look like.
#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    /// In negation normal form.
    Any,
    /// Range-restricted rules.
    Rules,
    Horn,
    /// With all connectives.
    Nested,
}

/// Sentences in negation normal form, unless they are nested.
pub struct Side {
    pub axioms: Vec<String>,
    pub main: String,
}

impl Side {
    pub fn text(&self, role: &str) -> String {
        let axioms = self
            .axioms
            .iter()
            .enumerate()
            .map(|(number, axiom)| format!("fof(a{number}, axiom, {axiom}).\n"));
        format!("{}fof(main, {role}, {}).\n", axioms.format(""), self.main)
    }

    pub fn assumed(&self) -> String {
        format!("({})", self.axioms.iter().chain([&self.main]).join(" & "))
    }

    pub fn claimed(&self) -> String {
        format!(
            "(($true{}) => {})",
            self.axioms.iter().map(|axiom| format!(" & {axiom}")).join(""),
            self.main
        )
    }
}

/// One sentence, made stronger for the left and weaker for the right by symbols that start with `left` and
/// `right`. Every fourth right side has a few mistakes.
pub fn entailment(seed: u64, kind: Kind) -> [Side; 2] {
    [true, false].map(|is_left| {
        let (shared, own) = (Rng::with_seed(seed), Rng::with_seed(2 * seed + u64::from(is_left) + (1 << 40)));
        let mut writer = Writer {
            shared,
            own,
            kind,
            is_left,
            errs: !is_left && seed % 4 == 3,
            axioms: Vec::new(),
            names: 0,
        };
        let parts = (0..2).map(|_| {
            if matches!(kind, Kind::Any | Kind::Nested) { writer.formula(3, &[]) } else { writer.rule() }
        });
        Side { main: format!("({})", parts.collect_vec().join(" & ")), axioms: writer.axioms }
    })
}

pub fn sentence(seed: u64) -> String {
    let [left, _] = entailment(seed, Kind::Nested);
    left.assumed()
}

struct Writer {
    /// For the choices that both sides make alike.
    shared: Rng,
    own: Rng,
    kind: Kind,
    is_left: bool,
    errs: bool,
    axioms: Vec<String>,
    names: usize,
}

fn applied(name: &str, arguments: &[String]) -> String {
    if arguments.is_empty() { name.to_owned() } else { format!("{name}({})", arguments.join(",")) }
}

impl Writer {
    fn private(&mut self) -> String {
        self.names += 1;
        format!("{}{}", if self.is_left { "left" } else { "right" }, self.names)
    }

    fn formula(&mut self, depth: usize, scope: &[String]) -> String {
        let connectives =
            if self.kind == Kind::Nested { &["&", "|", "=>", "<=>", "<~>"][..] } else { &["&", "|"] };
        match if depth == 0 { 0 } else { self.shared.usize(..7) } {
            0 => {
                let is_positive = self.shared.bool();
                self.literal(is_positive, scope)
            }
            1..4 => {
                let connective = connectives[self.shared.usize(..connectives.len())];
                format!(
                    "({} {connective} {})",
                    self.formula(depth - 1, scope),
                    self.formula(depth - 1, scope)
                )
            }
            _ => {
                let (is_universal, variable) = (self.shared.bool(), format!("X{depth}"));
                let is_named = is_universal != self.is_left && self.own.bool();
                let term = if is_named { applied(&self.private(), scope) } else { variable.clone() };
                let body = self.formula(depth - 1, &[scope, &[term]].concat());
                if is_named {
                    body
                } else {
                    format!("{}[{variable}]: {body}", if is_universal { '!' } else { '?' })
                }
            }
        }
    }

    fn rule(&mut self) -> String {
        let scope = ["X", "Y", "Z"].map(String::from);
        let guard = self.atom("e", &scope[..2], false);
        let (body, head) = (self.literal(false, &scope[..2]), self.literal(true, &scope));
        let connective = if self.kind == Kind::Rules && self.shared.bool() { '|' } else { '&' };
        format!("![X,Y]: ({guard} | {body} | ?[Z]: ({head} {connective} {}))", self.literal(true, &scope))
    }

    fn literal(&mut self, is_positive: bool, scope: &[String]) -> String {
        let is_positive = is_positive != (self.errs && self.own.usize(..3) == 0);
        match PREDICATES.get(self.shared.usize(..=PREDICATES.len())) {
            None => {
                format!("{} {} {}", self.term(scope), if is_positive { "=" } else { "!=" }, self.term(scope))
            }
            Some((name, arity)) => {
                let arguments = (0..*arity).map(|_| self.term(scope)).collect_vec();
                self.atom(name, &arguments, is_positive)
            }
        }
    }

    fn atom(&mut self, name: &str, arguments: &[String], is_positive: bool) -> String {
        let mut written = name.to_owned();
        if self.own.bool() {
            written = self.private();
            let variables = (0..arguments.len()).map(|place| format!("V{place}")).collect_vec();
            let [from, to] = if is_positive == self.is_left { [&written, name] } else { [name, &written] }
                .map(|own| applied(own, &variables));
            let prefix =
                if variables.is_empty() { String::new() } else { format!("![{}]: ", variables.join(",")) };
            self.axioms.push(format!("{prefix}(~{from} | {to})"));
        }
        format!("{}{}", if is_positive { "" } else { "~" }, applied(&written, arguments))
    }

    fn term(&mut self, scope: &[String]) -> String {
        match self.shared.usize(..8) {
            0 => format!("f({})", self.term(scope)),
            3.. if !scope.is_empty() => scope[self.shared.usize(..scope.len())].clone(),
            _ => {
                let constant = ["a", "b"][self.shared.usize(..2)].to_owned();
                if self.own.usize(..5) > 0 {
                    return constant;
                }
                let synonym = self.private();
                self.axioms.push(format!("{synonym} = {constant}"));
                synonym
            }
        }
    }
}
