//! Draws small ontologies in OWL 2 DL, inclusions with which to probe them, and changes to them.
//!
//! Only `r` and `s` may be transitive or have chains below them, and only `p` and `q` are counted, so each
//! ontology keeps the restrictions on simple properties.

use fastrand::Rng;
use itertools::Itertools;

pub const CLASSES: [&str; 6] = [":A", ":B", ":C", ":D", ":E", ":F"];
const SIMPLE_PROPERTIES: [&str; 2] = [":p", ":q"];
const DATA_PROPERTIES: [&str; 2] = [":d", ":e"];
const INDIVIDUALS: [&str; 2] = [":i", ":j"];

/// What an ontology may have beyond the logic EL.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Feature {
    /// Or, not and only, which make the logic ALC.
    Booleans,
    Hierarchy,
    Inverses,
    Transitivity,
    Chains,
    Counting,
    Nominals,
    Assertions,
    Data,
}

use Feature::*;

const PROFILES: [&[Feature]; 14] = [
    &[],
    &[Booleans],
    &[Hierarchy, Transitivity],
    &[Booleans, Hierarchy],
    &[Booleans, Inverses],
    &[Hierarchy, Chains],
    &[Booleans, Transitivity],
    &[Booleans, Counting],
    &[Booleans, Nominals],
    &[Booleans, Assertions],
    &[Booleans, Data],
    &[Inverses, Counting, Hierarchy],
    &[Nominals, Assertions, Data],
    &[Booleans, Hierarchy, Inverses, Transitivity, Chains, Counting, Nominals, Assertions, Data],
];

/// A term of the functional syntax.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Node(&'static str, Vec<Node>);

impl Node {
    /// Adds the named classes within the term, and the class expressions of the logic ALC.
    fn collect_classes<'n>(&'n self, classes: &mut Vec<&'n Node>) {
        let keywords = ["SomeValuesFrom", "AllValuesFrom", "IntersectionOf", "UnionOf", "ComplementOf"];
        if CLASSES.contains(&self.0)
            || self.0.strip_prefix("Object").is_some_and(|keyword| keywords.contains(&keyword))
        {
            classes.push(self);
        }
        self.1.iter().for_each(|part| part.collect_classes(classes));
    }
}

impl std::fmt::Display for Node {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        match &self.1[..] {
            [] => f.write_str(self.0),
            parts => write!(f, "{}({})", self.0, parts.iter().join(" ")),
        }
    }
}

fn node<const N: usize>(keyword: &'static str, parts: [Node; N]) -> Node {
    Node(keyword, parts.into())
}

fn name(text: &'static str) -> Node {
    Node(text, Vec::new())
}

fn not(class: Node) -> Node {
    node("ObjectComplementOf", [class])
}

/// Writes the axioms as a document that declares all its names. Axiom `n` stands on line `n + 3`.
pub fn document(axioms: &[Node]) -> String {
    let text = axioms.iter().join("\n");
    let kinds: [(_, &[_]); _] = [
        ("Class", &CLASSES),
        ("ObjectProperty", &[":p", ":q", ":r", ":s"]),
        ("DataProperty", &DATA_PROPERTIES),
        ("NamedIndividual", &INDIVIDUALS),
    ];
    let declarations = kinds.iter().flat_map(|(kind, names)| {
        names
            .iter()
            .filter(|name| mentions(&text, name))
            .map(move |name| format!("Declaration({kind}({name}))"))
    });
    format!("Prefix(:=<http://example.org/a#>)\nOntology(\n{text}\n{}\n)\n", declarations.format(" "))
}

pub fn mentions(text: &str, name: &str) -> bool {
    text.split([' ', '(', ')', '\n']).contains(&name)
}

#[derive(Clone)]
pub struct Generator {
    pub random: Rng,
    pub features: Vec<Feature>,
    classes: Vec<&'static str>,
    properties: Vec<&'static str>,
    data_properties: Vec<&'static str>,
}

impl Generator {
    /// The seeds go through the profiles in turn.
    pub fn new(seed: u64) -> Generator {
        let features = PROFILES[seed as usize % PROFILES.len()].to_vec();
        let mut random = Rng::with_seed(seed);
        let has = |feature| features.contains(&feature);
        let properties = match has(Counting) {
            true => vec![":p", ":q", ":r"],
            false if has(Chains) || has(Hierarchy) => vec![":q", ":r", ":s"],
            false => vec![":r", ":s"],
        };
        let classes = CLASSES[..random.usize(4..=6)].to_vec();
        let data_properties = if has(Data) { DATA_PROPERTIES.to_vec() } else { Vec::new() };
        Generator { random, features, classes, properties, data_properties }
    }

    /// Returns a generator of expressions with these features, over the names that are not `forgotten`.
    pub fn without(&self, forgotten: &[&str], features: &[Feature]) -> Generator {
        let mut generator = Generator { features: features.to_vec(), ..self.clone() };
        for names in [&mut generator.classes, &mut generator.properties, &mut generator.data_properties] {
            names.retain(|name| !forgotten.contains(name));
        }
        generator
    }

    /// Chooses some names of the text to forget: classes, and at times a property.
    pub fn names_to_forget(&mut self, text: &str) -> Vec<&'static str> {
        let present =
            |names: &[&'static str]| names.iter().copied().filter(|name| mentions(text, name)).collect_vec();
        let properties = present(&[&self.properties[..], &self.data_properties].concat());
        let property = self.random.choice(properties).filter(|_| self.random.u8(..3) == 0);
        let count = self.random.usize(usize::from(property.is_none())..=2);
        self.random.choose_multiple(present(&self.classes), count).into_iter().chain(property).collect()
    }

    fn has(&self, feature: Feature) -> bool {
        self.features.contains(&feature)
    }

    fn pick(&mut self, names: &[&'static str]) -> Node {
        name(names[self.random.usize(..names.len())])
    }

    fn named_class(&mut self) -> Node {
        self.pick(&self.classes.clone())
    }

    fn data_property(&mut self) -> Node {
        self.pick(&self.data_properties.clone())
    }

    fn property_among(&mut self, names: &[&'static str]) -> Node {
        let property = self.pick(names);
        if self.has(Inverses) && self.random.u8(..3) == 0 {
            node("ObjectInverseOf", [property])
        } else {
            property
        }
    }

    fn property(&mut self) -> Node {
        self.property_among(&self.properties.clone())
    }

    fn data_range(&mut self) -> Node {
        self.pick(&["xsd:integer", "xsd:string", "rdfs:Literal"])
    }

    fn literal(&mut self) -> Node {
        self.pick(&["\"1\"^^xsd:integer", "\"2\"^^xsd:integer", "\"a\"^^xsd:string"])
    }

    /// Draws a class expression that is nested at most so deep.
    fn class(&mut self, depth: usize) -> Node {
        if depth == 0 {
            return self.named_class();
        }
        let inner = self.random.usize(..depth);
        let simple = self
            .properties
            .iter()
            .copied()
            .filter(|property| SIMPLE_PROPERTIES.contains(property))
            .collect_vec();
        match self.random.u8(..16) {
            0 => self.named_class(),
            1 | 2 => self.junction("ObjectIntersectionOf", depth),
            3..=5 => node("ObjectSomeValuesFrom", [self.property(), self.class(depth - 1)]),
            6 if self.random.bool() => node("ObjectSomeValuesFrom", [self.property(), name("owl:Thing")]),
            7 if self.has(Booleans) => self.junction("ObjectUnionOf", depth),
            8 if self.has(Booleans) => not(self.class(inner)),
            9 | 10 if self.has(Booleans) => {
                node("ObjectAllValuesFrom", [self.property(), self.class(depth - 1)])
            }
            11 | 12 if self.has(Counting) && !simple.is_empty() => {
                let bounds = [
                    ("ObjectMinCardinality", "2"),
                    ("ObjectMaxCardinality", "1"),
                    ("ObjectExactCardinality", "1"),
                ];
                let (keyword, bound) = bounds[self.random.usize(..3)];
                node(keyword, [name(bound), self.property_among(&simple), self.class(inner)])
            }
            13 if self.has(Nominals) => node("ObjectOneOf", [self.pick(&INDIVIDUALS)]),
            14 if self.has(Nominals) => node("ObjectHasValue", [self.property(), self.pick(&INDIVIDUALS)]),
            15 if self.has(Data) && !self.data_properties.is_empty() => match self.random.u8(..3) {
                0 => node("DataSomeValuesFrom", [self.data_property(), self.data_range()]),
                1 => node("DataAllValuesFrom", [self.data_property(), name("xsd:integer")]),
                _ => node("DataHasValue", [self.data_property(), self.literal()]),
            },
            _ => self.class(depth),
        }
    }

    fn junction(&mut self, keyword: &'static str, depth: usize) -> Node {
        Node(keyword, self.two_different(0, depth - 1).into())
    }

    /// Draws two class expressions, since a set with one member is not in OWL 2 DL.
    fn two_different(&mut self, first_depth: usize, second_depth: usize) -> [Node; 2] {
        let pair = [self.class(first_depth), self.class(second_depth)];
        let is_same = pair[0].to_string().chars().sorted().eq(pair[1].to_string().chars().sorted());
        if is_same { self.two_different(first_depth, second_depth) } else { pair }
    }

    pub fn axiom(&mut self) -> Node {
        let depth = self.random.usize(1..=2);
        let [lower, upper] = self
            .random
            .choose_multiple(self.properties.clone(), 2)
            .into_iter()
            .sorted()
            .collect_array()
            .unwrap();
        match self.random.u8(..32) {
            0..=2 => Node("SubClassOf", self.two_different(0, 0).into()),
            3..=7 => Node("SubClassOf", self.two_different(0, depth).into()),
            8..=10 => Node("SubClassOf", self.two_different(depth, 0).into()),
            11 => Node("SubClassOf", self.two_different(1, 1).into()),
            12 | 13 => Node("EquivalentClasses", self.two_different(0, depth).into()),
            14 => Node("DisjointClasses", self.two_different(0, 0).into()),
            15 => {
                let keyword = ["ObjectPropertyDomain", "ObjectPropertyRange"][self.random.usize(..2)];
                node(keyword, [self.property(), self.class(depth - 1)])
            }
            16..=18 if self.has(Hierarchy) => {
                node("SubObjectPropertyOf", [self.property_among(&[lower]), name(upper)])
            }
            19 | 20 if self.has(Transitivity) => node("TransitiveObjectProperty", [self.pick(&[":r", ":s"])]),
            21 | 22 if self.has(Chains) => {
                let chains = [[":q", ":r", ":r"], [":r", ":q", ":s"], [":s", ":r", ":s"], [":q", ":q", ":r"]];
                let [first, second, whole] = chains[self.random.usize(..4)].map(name);
                node("SubObjectPropertyOf", [node("ObjectPropertyChain", [first, second]), whole])
            }
            23 if self.has(Inverses) && self.has(Counting) => {
                node("InverseObjectProperties", [":p", ":q"].map(name))
            }
            23 if self.has(Inverses) => node("SymmetricObjectProperty", [name(upper)]),
            24 if self.has(Counting) => {
                node("FunctionalObjectProperty", [self.property_among(&SIMPLE_PROPERTIES)])
            }
            25 | 26 if self.has(Assertions) => {
                node("ClassAssertion", [self.class(depth - 1), self.pick(&INDIVIDUALS)])
            }
            27 | 28 if self.has(Assertions) => node(
                "ObjectPropertyAssertion",
                [name(upper), self.pick(&INDIVIDUALS), self.pick(&INDIVIDUALS)],
            ),
            29..=31 if self.has(Data) => match self.random.u8(..5) {
                0 => node("DataPropertyDomain", [self.data_property(), self.named_class()]),
                1 => node("DataPropertyRange", [self.data_property(), name("xsd:integer")]),
                2 => node("FunctionalDataProperty", [self.data_property()]),
                3 => node("SubDataPropertyOf", DATA_PROPERTIES.map(name)),
                _ => node(
                    "DataPropertyAssertion",
                    [self.data_property(), self.pick(&INDIVIDUALS), self.literal()],
                ),
            },
            _ => self.axiom(),
        }
    }

    pub fn ontology(&mut self) -> Vec<Node> {
        (0..self.random.usize(3..=8)).map(|_| self.axiom()).collect()
    }

    /// Returns the claim of inconsistency, each inclusion between named classes, and `count` random ones.
    /// Most of those are made of parts of the `axioms`, since few others follow from them.
    pub fn probes(&mut self, axioms: &[Node], count: usize) -> Vec<Node> {
        let named = self.classes.iter().copied().chain(["owl:Thing", "owl:Nothing"]).permutations(2);
        let named = named.filter(|pair| pair[0] != "owl:Nothing" && pair[1] != "owl:Thing");
        let mut probes =
            named.map(|pair| Node("SubClassOf", pair.into_iter().map(name).collect())).collect_vec();
        let mut parts = Vec::new();
        axioms.iter().for_each(|axiom| axiom.collect_classes(&mut parts));
        for _ in 0..count {
            // A narrow class on the left and a wide one on the right make an entailment likely.
            let sides = ["ObjectIntersectionOf", "ObjectUnionOf"].map(|keyword| {
                let members = (0..self.random.usize(1..=3)).map(|_| self.probe_part(&parts));
                let members = members.unique().collect_vec();
                members.iter().cloned().exactly_one().unwrap_or_else(|_| Node(keyword, members.clone()))
            });
            probes.push(node("SubClassOf", sides));
        }
        probes
    }

    fn probe_part(&mut self, parts: &[&Node]) -> Node {
        let Some(part) = self.random.choice(parts) else { return self.class(2) };
        match self.random.u8(..10) {
            0 => self.class(3),
            1 => self.class(1),
            2 => node("ObjectSomeValuesFrom", [self.property(), self.probe_part(parts)]),
            3 => node("ObjectAllValuesFrom", [self.property(), self.probe_part(parts)]),
            _ => self.adapted(part),
        }
    }

    /// Replaces the names and constructs of a class expression that this generator does not have.
    fn adapted(&mut self, class: &Node) -> Node {
        match (class.0, &class.1[..]) {
            (named, []) if self.classes.contains(&named) => class.clone(),
            ("ObjectSomeValuesFrom" | "ObjectAllValuesFrom", [property, filler]) => {
                let is_kept = self.properties.contains(&property.0);
                node(
                    class.0,
                    [if is_kept { property.clone() } else { self.property() }, self.adapted(filler)],
                )
            }
            ("ObjectIntersectionOf" | "ObjectUnionOf" | "ObjectComplementOf", parts) => {
                Node(class.0, parts.iter().map(|part| self.adapted(part)).collect())
            }
            _ if self.random.u8(..4) == 0 => name("owl:Thing"),
            _ if self.random.bool() => self.named_class(),
            _ => self.class(1),
        }
    }

    /// Returns axioms that say what `axiom` says in another way.
    pub fn rewritten(&mut self, axiom: &Node) -> Vec<Node> {
        let below = |lower: &Node, upper: &Node| node("SubClassOf", [lower.clone(), upper.clone()]);
        let thing = &name("owl:Thing");
        match (axiom.0, &axiom.1[..]) {
            ("SubClassOf", [lower, Node("ObjectIntersectionOf", parts)]) => {
                parts.iter().map(|part| below(lower, part)).collect()
            }
            ("SubClassOf", [Node("ObjectSomeValuesFrom", parts), upper]) if parts[0].1.is_empty() => {
                let inverse = node("ObjectInverseOf", [parts[0].clone()]);
                vec![below(&parts[1], &node("ObjectAllValuesFrom", [inverse, upper.clone()]))]
            }
            ("SubClassOf", [lower, upper]) if self.random.bool() => {
                vec![below(&not(upper.clone()), &not(lower.clone()))]
            }
            ("SubClassOf", [lower, upper]) => {
                vec![below(thing, &node("ObjectUnionOf", [not(lower.clone()), upper.clone()]))]
            }
            ("EquivalentClasses", [one, other]) => vec![below(one, other), below(other, one)],
            ("DisjointClasses", [one, other]) => vec![below(other, &not(one.clone()))],
            ("ObjectPropertyDomain", [property, class]) => {
                vec![below(&node("ObjectSomeValuesFrom", [property.clone(), thing.clone()]), class)]
            }
            ("ObjectPropertyRange", parts) => {
                vec![below(thing, &Node("ObjectAllValuesFrom", parts.to_vec()))]
            }
            ("TransitiveObjectProperty", [property]) => {
                let chain = node("ObjectPropertyChain", [property.clone(), property.clone()]);
                vec![node("SubObjectPropertyOf", [chain, property.clone()])]
            }
            ("FunctionalObjectProperty", [property]) => {
                vec![below(thing, &node("ObjectMaxCardinality", [name("1"), property.clone()]))]
            }
            ("ClassAssertion", [class, individual]) => {
                vec![below(&node("ObjectOneOf", [individual.clone()]), class)]
            }
            _ => vec![axiom.clone()],
        }
    }

    /// Makes one small change, which most often changes the meaning.
    pub fn slip(&mut self, axioms: &mut Vec<Node>) {
        let index = self.random.usize(..axioms.len());
        match self.random.u8(..4) {
            0 => drop(axioms.remove(index)),
            1 => axioms.push(self.axiom()),
            _ => self.change_within(&mut axioms[index]),
        }
    }

    fn change_within(&mut self, part: &mut Node) {
        let opposites =
            [["ObjectSomeValuesFrom", "ObjectAllValuesFrom"], ["ObjectIntersectionOf", "ObjectUnionOf"]];
        match opposites.iter().find(|pair| pair.contains(&part.0)) {
            Some(pair) if self.random.bool() => part.0 = pair[usize::from(pair[0] == part.0)],
            _ if CLASSES.contains(&part.0) => *part = not(part.clone()),
            _ if part.1.is_empty() => {}
            _ => {
                let index = self.random.usize(..part.1.len());
                self.change_within(&mut part.1[index]);
            }
        }
    }
}
