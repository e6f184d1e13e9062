//! Translates axioms as Protégé shows them, such as `A SubClassOf r some (B and C)`, into the functional
//! syntax.

use std::iter::Peekable;
use std::str::SplitWhitespace;

use itertools::Itertools;

struct Reader<'t>(Peekable<SplitWhitespace<'t>>);

/// Returns each axiom of a list, in which semicolons separate them.
pub fn to_functional(axioms: &str) -> Vec<String> {
    let spaced = axioms.replace('(', " ( ").replace(')', " ) ");
    let axioms = spaced.split(';').filter(|axiom| !axiom.trim().is_empty());
    axioms.map(|axiom| Reader(axiom.split_whitespace().peekable()).axiom()).collect()
}

impl<'t> Reader<'t> {
    fn word(&mut self) -> &'t str {
        self.0.next().expect("the axiom goes on")
    }

    fn axiom(&mut self) -> String {
        let is_characteristic = |word: &&str| {
            ["Transitive", "Functional", "Symmetric", "Asymmetric", "Irreflexive"].contains(word)
        };
        if let Some(characteristic) = self.0.next_if(is_characteristic) {
            return format!("{characteristic}ObjectProperty({})", self.operand());
        }
        let left = self.expression();
        let keyword = match self.word() {
            "EquivalentTo" => "EquivalentClasses",
            "DisjointWith" => "DisjointClasses",
            "SubPropertyOf" => "SubObjectPropertyOf",
            "InverseOf" => "InverseObjectProperties",
            "Domain" => "ObjectPropertyDomain",
            "Range" => "ObjectPropertyRange",
            "Type" => return format!("ClassAssertion({} {left})", self.expression()),
            keyword => keyword,
        };
        let right = self.expression();
        assert_eq!(self.0.next(), None);
        format!("{keyword}({left} {right})")
    }

    /// Different connectives need parentheses.
    fn expression(&mut self) -> String {
        let first = self.operand();
        let keywords =
            [("and", "ObjectIntersectionOf"), ("or", "ObjectUnionOf"), ("o", "ObjectPropertyChain")];
        let Some((connective, keyword)) =
            keywords.into_iter().find(|(connective, _)| self.0.peek() == Some(connective))
        else {
            return first;
        };
        let others = std::iter::from_fn(|| self.0.next_if_eq(&connective).map(|_| self.operand()));
        format!("{keyword}({first} {})", others.format(" "))
    }

    fn operand(&mut self) -> String {
        let first = match self.word() {
            "(" => (self.expression(), self.word()).0,
            "not" => format!("ObjectComplementOf({})", self.operand()),
            "inverse" => format!("ObjectInverseOf(:{})", self.word()),
            name @ ("Thing" | "Nothing") => format!("owl:{name}"),
            name if name.starts_with('{') => format!("ObjectOneOf(:{})", name.trim_matches(['{', '}'])),
            name => format!(":{name}"),
        };
        let start =
            match self.0.next_if(|word| ["some", "only", "value", "min", "max", "exactly"].contains(word)) {
                None => return first,
                Some("some") => "ObjectSomeValuesFrom(".to_owned(),
                Some("only") => "ObjectAllValuesFrom(".to_owned(),
                Some("value") => "ObjectHasValue(".to_owned(),
                Some("min") => format!("ObjectMinCardinality({} ", self.word()),
                Some("max") => format!("ObjectMaxCardinality({} ", self.word()),
                Some(_) => format!("ObjectExactCardinality({} ", self.word()),
            };
        format!("{start}{first} {})", self.operand())
    }
}
