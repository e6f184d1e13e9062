//! Seeded programs over the whole language. They are safe, and clingo grounds them finitely.
//!
//! Every part of a rule draws from a seed of its own. A *variant* gives one part another seed, and so
//! differs from the original in that part alone.

use fastrand::Rng;

/// The ground atoms that contexts are made of. Rules never derive `d`, and never read `h`.
pub const ATOMS: [&str; 22] = [
    "a", "b", "p(1)", "p(2)", "q(1)", "q(2)", "d(1)", "d(2)", "r(1,1)", "r(1,2)", "r(2,1)", "p(0)", "q(0)",
    "d(0)", "p(c)", "q(c)", "d(c)", "p(-1)", "q(3)", "-p(1)", "p(f(1))", "r(c,2)",
];

/// How many values a variable can take.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Spread {
    /// Those of the input.
    Fixed,
    /// Those that rules derive. Putting it in a term in a head could go on for ever.
    Derived,
    /// Values computed from those, which only `h` may take.
    Computed,
}

pub struct Writer {
    random: Rng,
    parts: usize,
    varied: Option<usize>,
    scope: Vec<(&'static str, Spread)>,
    /// The name of local variables. Mostly the head has its own, since clingo can mix them up.
    local: &'static str,
}

/// A rule, and so many variants of it.
pub fn rule_with_variants(seed: u64, variants: usize) -> Vec<String> {
    let write = |varied| {
        let mut writer =
            Writer { random: Rng::with_seed(seed), parts: 0, varied, scope: Vec::new(), local: "Z" };
        (writer.rule(), writer.parts)
    };
    let ((original, parts), mut random) = (write(None), Rng::with_seed(!seed));
    let others = (0..20 * variants).map(|_| write(Some(random.usize(1..=parts))).0);
    let others: Vec<String> = others.filter(|other| *other != original).take(variants).collect();
    [vec![original], others].concat()
}

pub fn program(seed: u64, rules: usize) -> String {
    let mut random = Rng::with_seed(seed);
    (0..rules).map(|_| rule_with_variants(random.u64(..), 0).remove(0) + "\n").collect()
}

impl Writer {
    fn part<T>(&mut self, write: impl FnOnce(&mut Self) -> T) -> T {
        self.parts += 1;
        let seed = self.random.u64(..).wrapping_add(u64::from(self.varied == Some(self.parts)));
        let outer = std::mem::replace(&mut self.random, Rng::with_seed(seed));
        let text = write(self);
        self.random = outer;
        text
    }

    fn pick(&mut self, choices: &[&'static str]) -> &'static str {
        self.part(|this| choices[this.random.usize(..choices.len())])
    }

    fn list(&mut self, counts: &[usize], mut item: impl FnMut(&mut Self) -> String) -> Vec<String> {
        let count = self.part(|this| counts[this.random.usize(..counts.len())]);
        self.part(|this| (0..count).map(|_| this.part(&mut item)).collect())
    }

    /// The template with a variable or a constant for each `V`.
    fn fill(&mut self, template: &str, most: Spread) -> String {
        let variables = self.scope.iter().filter(|(_, spread)| *spread <= most).map(|(name, _)| *name);
        let choices: Vec<&str> = variables.flat_map(|name| [name; 4]).chain(["1", "2"]).collect();
        template
            .chars()
            .map(|c| if c == 'V' { self.pick(&choices).to_owned() } else { c.to_string() })
            .collect()
    }

    fn term(&mut self, most: Spread) -> String {
        self.part(|this| {
            let template = match this.random.u8(..20) {
                0..=11 => "V",
                12 | 13 => this
                    .pick(&["0", "1", "3", "c", "n", "-1", "f(V)", "-V", "#sup", "#inf", "\"s\"", "(V,V)"]),
                14..=16 => this
                    .pick(&["V+1", "V-1", "V+0", "V+V", "V-V", "2*V", "V*V", "n-1", "V+1-1", "1*V", "0*V"]),
                17 => this.pick(&[
                    "V/2", "V\\2", "2/V", "V/V", "|V|", "|V-V|", "V**2", "2**V", "V&1", "V^V", "~V", "V?1",
                ]),
                _ => this
                    .pick(&["(1..2)", "(1..V)", "(V..2)", "(1..n)", "(2..1)", "(1;2)", "(V;c)", "(V;V+1)"]),
            };
            let is_computed = template != "V" && most == Spread::Derived;
            this.fill(template, if is_computed { Spread::Fixed } else { most })
        })
    }

    fn atom(&mut self, most: Spread) -> String {
        match self.pick(&["a", "b", "p", "p", "p", "q", "q", "q", "r", "-p"]) {
            name @ ("a" | "b") => name.to_owned(),
            "r" => format!("r({},{})", self.term(most), self.term(most)),
            name => format!("{name}({})", self.term(most)),
        }
    }

    fn relation(&mut self) -> &'static str {
        self.pick(&["=", "!=", "<", "<=", ">", ">="])
    }

    fn sign(&mut self) -> &'static str {
        self.pick(&["", "", "", "", "not ", "not ", "not not "])
    }

    fn literal(&mut self) -> String {
        let (sign, any) = (self.sign(), Spread::Computed);
        let proposition = self.part(|this| match this.random.u8(..20) {
            0..=4 => format!("{} {} {}", this.term(any), this.relation(), this.term(any)),
            5 => {
                let (first, second) = (this.relation(), this.relation());
                format!("{} {first} {} {second} {}", this.term(any), this.term(any), this.term(any))
            }
            6 => this.pick(&["p(_)", "q(_)", "r(_,_)", "p(f(_))", "#true", "#false"]).to_owned(),
            7 => format!("r({},_)", this.term(any)),
            _ => this.atom(any),
        });
        format!("{sign}{proposition}")
    }

    /// A literal that makes the variable safe, which brings it into scope.
    fn binder(&mut self, name: &'static str) -> String {
        let (template, spread) = self.part(|this| match this.random.u8(..16) {
            0..=7 => {
                (this.pick(&["p(?)", "q(?)", "p(?)", "q(?)", "r(?,V)", "r(V,?)", "r(?,_)"]), Spread::Derived)
            }
            8..=12 => (
                this.pick(&["d(?)", "d(?)", "d(?)", "? = 1..2", "? = 0..n", "0 < ? < 3", "? = (1;c)"]),
                Spread::Fixed,
            ),
            _ => (
                this.pick(&["p(?+1)", "q(2*?)", "? = V+1", "? = V", "p(f(?))", "? = 1..V", "p(-?)"]),
                Spread::Computed,
            ),
        });
        let text = self.part(|this| this.fill(template, Spread::Computed)).replace('?', name);
        self.scope.push((name, spread));
        text
    }

    /// Something with a condition, which may have a variable of its own.
    fn conditioned(&mut self, front: impl FnOnce(&mut Self) -> String) -> String {
        let outer = self.scope.len();
        let mut condition = self.list(&[0, 1, 1], |this| this.binder(this.local));
        condition.extend(self.list(&[0, 0, 1, 1, 2], Self::literal));
        let front = self.part(front);
        self.scope.truncate(outer);
        if condition.is_empty() { front } else { format!("{front} : {}", condition.join(", ")) }
    }

    fn tuple(&mut self) -> String {
        self.list(&[1, 1, 2], |this| this.term(Spread::Computed)).join(",")
    }

    fn function(&mut self) -> &'static str {
        self.pick(&["#count", "#count", "#sum", "#sum", "#sum+", "#min", "#max"])
    }

    fn set(&mut self, function: &str, front: fn(&mut Self) -> String) -> String {
        format!("{function}{{ {} }}", self.list(&[1, 1, 1, 2], |this| this.conditioned(front)).join("; "))
    }

    fn guarded(&mut self, set: String, counts: &[usize]) -> String {
        let guards = self.list(counts, |this| {
            let bound = this.pick(&["0", "1", "1", "1", "2", "2", "n", "T"]);
            let bound = if bound == "T" { this.term(Spread::Computed) } else { bound.to_owned() };
            format!("{} {bound}", this.relation())
        });
        match &guards[..] {
            [left, right] => format!("{} {set} {right}", left.split(' ').rev().collect::<Vec<_>>().join(" ")),
            _ => format!("{set} {}", guards.concat()),
        }
    }

    fn body_set(&mut self) -> String {
        match self.random.u8(..3) {
            0 => self.set("", Self::literal),
            _ => {
                let function = self.function();
                self.set(function, Self::tuple)
            }
        }
    }

    fn conjunct(&mut self) -> String {
        match self.random.u8(..10) {
            0 => self.conditioned(Self::literal),
            1 | 2 => {
                let (sign, set) = (self.sign(), self.part(Self::body_set));
                format!("{sign}{}", self.guarded(set, &[1, 1, 1, 2]))
            }
            _ => self.literal(),
        }
    }

    fn conclusion(&mut self) -> String {
        match self.random.u8(..4) {
            0 => format!("h({})", self.term(Spread::Computed)),
            _ => self.atom(Spread::Derived),
        }
    }

    fn disjunct(&mut self) -> String {
        match self.random.u8(..10) {
            0 => format!("not {}", self.atom(Spread::Computed)),
            1 => self.conditioned(Self::conclusion),
            _ => self.conclusion(),
        }
    }

    fn head(&mut self) -> String {
        let set = match self.random.u8(..12) {
            0..=2 => self.set("", Self::conclusion),
            3 => {
                let function = self.function();
                self.set(function, |this| format!("{} : {}", this.tuple(), this.conclusion()))
            }
            _ => return self.list(&[0, 0, 1, 1, 1, 1, 2], Self::disjunct).join("; "),
        };
        self.guarded(set, &[0, 0, 1, 1, 2])
    }

    fn rule(&mut self) -> String {
        let mut names = ["X", "Y"].into_iter();
        let mut body = self.list(&[0, 1, 1, 1, 2], |this| this.binder(names.next().unwrap()));
        body.extend(self.list(&[0, 0, 0, 0, 0, 0, 0, 1], |this| {
            let set = this.body_set();
            this.scope.push(("N", Spread::Computed));
            format!("N = {set}")
        }));
        body.extend(self.list(&[0, 1, 1, 2], Self::conjunct));
        // Once clingo has mixed the two up, it no longer takes these bounds to make `Z` safe.
        let shared = if body.iter().any(|own| own.contains("0 < Z < 3")) { "W" } else { "Z" };
        self.local = self.pick(&["W", "W", "W", shared]);
        let head = self.part(Self::head);
        if body.is_empty() && !head.is_empty() {
            format!("{head}.")
        } else {
            format!("{head} :- {}.", body.join("; "))
        }
    }
}
