//! Tests the evaluator on axioms in a short form of the functional syntax.

use super::value::Value;
use super::value::XSD;
use super::*;
use crate::owl::syntax::Construct::{self, *};
use crate::owl::syntax::*;

const CONSTRUCTS: [Construct; 52] = [
    EquivalentClasses,
    SubClassOf,
    DisjointClasses,
    DisjointUnion,
    SubObjectPropertyOf,
    InverseObjectProperties,
    DisjointObjectProperties,
    FunctionalObjectProperty,
    InverseFunctionalObjectProperty,
    ReflexiveObjectProperty,
    IrreflexiveObjectProperty,
    SymmetricObjectProperty,
    AsymmetricObjectProperty,
    TransitiveObjectProperty,
    ObjectPropertyDomain,
    ObjectPropertyRange,
    SubDataPropertyOf,
    DisjointDataProperties,
    FunctionalDataProperty,
    DataPropertyRange,
    DatatypeDefinition,
    HasKey,
    ClassAssertion,
    NegativeObjectPropertyAssertion,
    DataPropertyAssertion,
    DifferentIndividuals,
    DLSafeRule,
    ObjectInverseOf,
    ObjectPropertyChain,
    ObjectIntersectionOf,
    ObjectComplementOf,
    ObjectOneOf,
    ObjectSomeValuesFrom,
    ObjectAllValuesFrom,
    ObjectHasValue,
    ObjectExactCardinality,
    DataSomeValuesFrom,
    DataExactCardinality,
    DataUnionOf,
    DataComplementOf,
    DataOneOf,
    DatatypeRestriction,
    FacetRestriction,
    Body,
    Head,
    ClassAtom,
    DataRangeAtom,
    ObjectPropertyAtom,
    DataPropertyAtom,
    BuiltInAtom,
    ObjectUnionOf,
    List,
];

/// Reads `1.5^decimal`, `word@en` or `word`.
fn literal(word: &str) -> Literal {
    let (text, kind) = match (word.split_once('^'), word.split_once('@')) {
        (Some((text, datatype)), _) => (text, LiteralKind::Typed(format!("{XSD}{datatype}").into())),
        (_, Some((text, tag))) => (text, LiteralKind::Tagged(tag.into())),
        _ => (word, LiteralKind::Plain),
    };
    Literal { text: text.into(), kind }
}

/// The evaluator knows the kind of an entity by its place, so all are read as classes.
fn read<'a>(words: &mut impl Iterator<Item = &'a str>) -> Option<Expression> {
    let word = words.next().filter(|word| *word != ")")?;
    let entity = |iri: &str| Expression::entity(EntityKind::Class, iri);
    Some(if let Some(keyword) = word.strip_suffix('(') {
        let construct = CONSTRUCTS.into_iter().find(|construct| format!("{construct:?}") == keyword);
        Expression::Apply(construct.expect(keyword), std::iter::from_fn(|| read(words)).collect())
    } else if let Ok(number) = word.parse() {
        Expression::Number(number)
    } else {
        match word.split_at(1) {
            ("?", name) => Expression::Apply(Variable, vec![Expression::Iri(name.into())]),
            ("#", facet) => Expression::Iri(format!("{XSD}{facet}").into()),
            ("^", datatype) => entity(&format!("{XSD}{datatype}")),
            _ if word.contains('^') => Expression::Literal(literal(word)),
            _ if word == "Thing" => entity(THING),
            _ if word == "top" => entity(TOP_OBJECT_PROPERTY),
            _ => entity(word),
        }
    })
}

fn expression(text: &str) -> Expression {
    read(&mut text.replace('(', "( ").replace(')', " ) ").split_whitespace()).unwrap()
}

fn axiom(text: &str) -> Axiom {
    let Expression::Apply(construct, arguments) = expression(text) else { panic!("{text}") };
    Axiom::new(construct, arguments)
}

/// The path 0, 1, 2 under `r`, with its transitive closure `t`. Only 0 and 1 have names.
fn example() -> Interpretation {
    let values = |pairs: &[(usize, &str)]| pairs.iter().map(|&(from, text)| (from, literal(text))).collect();
    let mut model = Interpretation { size: 6, ..Interpretation::default() };
    model.individuals.extend([(expression("a"), 0), (expression("b"), 1)]);
    model.classes.insert("A".into(), [0].into_iter().collect());
    model.classes.insert("B".into(), [1, 2].into_iter().collect());
    model.classes.insert("C".into(), [0, 1, 2].into_iter().collect());
    model.object_properties.insert("r".into(), [(0, 1), (1, 2)].into_iter().collect());
    model.object_properties.insert("t".into(), [(0, 1), (1, 2), (0, 2)].into_iter().collect());
    model.data_properties.insert("d".into(), values(&[(0, "1^int"), (0, "1.0^decimal"), (1, "01^integer")]));
    model.data_properties.insert("u".into(), values(&[(0, "2001^gYear"), (0, "x")]));
    model
}

fn check(expected: Option<bool>, texts: &[&str]) {
    let model = example();
    let definitions =
        ["DatatypeDefinition(small DataOneOf(1^int))", "DatatypeDefinition(odd DataComplementOf(odd))"];
    let evaluator = Evaluator::new(&model, definitions.map(axiom).iter());
    for text in texts {
        assert_eq!(evaluator.satisfies(&axiom(text)), expected, "{text}");
    }
}

#[test]
fn axioms_that_hold() {
    check(
        Some(true),
        &[
            "SubClassOf(A ObjectSomeValuesFrom(r ObjectSomeValuesFrom(r B)))",
            "SubClassOf(Thing ObjectAllValuesFrom(t B))",
            "SubClassOf(Thing ObjectSomeValuesFrom(top A))",
            "EquivalentClasses(A ObjectExactCardinality(2 t) ObjectHasValue(r b) ObjectOneOf(a absent))",
            "DisjointUnion(C A B)",
            "DisjointClasses(A B ObjectComplementOf(C))",
            "TransitiveObjectProperty(t)",
            "SubObjectPropertyOf(ObjectPropertyChain(r r) t)",
            "InverseObjectProperties(r ObjectInverseOf(r))",
            "AsymmetricObjectProperty(t)",
            "ObjectPropertyRange(t B)",
            "FunctionalDataProperty(d)",
            "DataPropertyRange(d small)",
            "DataPropertyAssertion(u a 2001^gYear)",
            "DatatypeDefinition(small DataOneOf(1^int))",
            "ClassAssertion(A absent)",
            "ClassAssertion(DataExactCardinality(1 d) a)",
            "ClassAssertion(DataSomeValuesFrom(u ^string) a)",
            "HasKey(C List(t) List())",
            "DLSafeRule(Body(ObjectPropertyAtom(r ?x ?y)) Head(ClassAtom(A ?x)))",
            "DLSafeRule(Body(ClassAtom(Empty ?x) BuiltInAtom(#less ?v)) Head())",
            "DLSafeRule(Body(DataPropertyAtom(d ?x ?v)) Head(DataRangeAtom(^byte ?v)))",
        ],
    );
}

#[test]
fn axioms_that_fail() {
    check(
        Some(false),
        &[
            "SubClassOf(B ObjectSomeValuesFrom(r B))",
            "SubClassOf(ObjectAllValuesFrom(r A) C)",
            "SubClassOf(ObjectExactCardinality(0 r) C)",
            "DisjointClasses(A B C)",
            "DisjointUnion(Thing A B)",
            "TransitiveObjectProperty(r)",
            "SubObjectPropertyOf(ObjectPropertyChain(top r) t)",
            "SymmetricObjectProperty(r)",
            "ReflexiveObjectProperty(r)",
            "IrreflexiveObjectProperty(top)",
            "FunctionalObjectProperty(t)",
            "InverseFunctionalObjectProperty(t)",
            "DisjointObjectProperties(r t)",
            "ObjectPropertyDomain(r A)",
            "SubDataPropertyOf(d u)",
            "DisjointDataProperties(d d)",
            "DataPropertyRange(u ^int)",
            "ClassAssertion(ObjectHasValue(top absent) a)",
            "NegativeObjectPropertyAssertion(ObjectInverseOf(r) b a)",
            "DifferentIndividuals(a b a)",
            "HasKey(C List() List(d))",
            "DLSafeRule(Body(ObjectPropertyAtom(r ?x ?y)) Head(ClassAtom(A ?y)))",
            "DLSafeRule(Body(DataPropertyAtom(d ?x ?v) DataPropertyAtom(d ?y ?v)) Head(ClassAtom(A ?y)))",
        ],
    );
}

#[test]
fn axioms_that_rest_on_what_is_not_implemented() {
    check(
        None,
        &[
            "FunctionalDataProperty(u)",
            "DataPropertyRange(u ^string)",
            "DataPropertyRange(d odd)",
            "DataPropertyAssertion(d a one^int)",
            "DatatypeDefinition(odd DataComplementOf(odd))",
            "DatatypeDefinition(small ^int)",
            "DLSafeRule(Body(DataPropertyAtom(d ?x ?v) BuiltInAtom(#less ?v)) Head(ClassAtom(A ?x)))",
        ],
    );
}

#[test]
fn literals_compare_by_value() {
    for (left, right, expected) in [
        ("1^int", "+01.00^decimal", Some(true)),
        ("1^int", "1^double", Some(false)),
        ("1^float", "1^double", Some(false)),
        ("0^double", "-0^double", Some(false)),
        ("NaN^float", "NaN^float", Some(true)),
        ("a", "a^token", Some(true)),
        ("a", "a^anyURI", Some(false)),
        ("a@en", "a@EN", Some(true)),
        ("1^boolean", "true^boolean", Some(true)),
        ("2001-01-01T01:00:00+01:00^dateTime", "2001-01-01T00:00:00Z^dateTime", Some(false)),
        ("2001-01-01T00:00:00.0+00:00^dateTime", "2001-01-01T00:00:00Z^dateTimeStamp", Some(true)),
        ("300^byte", "300^int", None),
        ("1.0^integer", "1^int", None),
        ("inf^double", "INF^double", None),
    ] {
        assert_eq!(
            Value::of(&literal(left)).is_same(&Value::of(&literal(right))),
            expected,
            "{left} {right}"
        );
    }
}

#[test]
fn facets_bound_order_and_length() {
    for (value, datatype, facet, expected) in [
        ("2^int", "decimal", "minExclusive 1.5^decimal", Some(true)),
        ("2^double", "decimal", "minExclusive 1.5^decimal", Some(false)),
        ("NaN^double", "double", "maxInclusive INF^double", Some(false)),
        ("-0^double", "double", "minInclusive 0^double", Some(true)),
        ("äö", "string", "length 2^int", Some(true)),
        ("a", "string", "pattern a^string", None),
        (
            "2001-01-01T00:30:00+01:00^dateTime",
            "dateTime",
            "maxExclusive 2001-01-01T00:00:00Z^dateTime",
            Some(true),
        ),
    ] {
        let range = expression(&format!("DatatypeRestriction(^{datatype} FacetRestriction(#{facet}))"));
        assert_eq!(is_in_range(&literal(value), &range), expected, "{value} {facet}");
    }
}

/// Each pair and triple of ranges is said to leave no value only if no sample is left, and most such are.
#[test]
fn ranges_without_a_common_value() {
    let restricted =
        |datatype: &str, facet: &str| format!("DatatypeRestriction(^{datatype} FacetRestriction(#{facet}))");
    let datatypes = ["integer", "decimal", "byte", "positiveInteger", "string", "token", "double", "boolean"];
    let mut ranges = datatypes.map(|datatype| format!("^{datatype}")).to_vec();
    for facet in ["minInclusive", "minExclusive", "maxInclusive", "maxExclusive"] {
        for (datatype, bound) in
            [("integer", "1^integer"), ("integer", "1.5^decimal"), ("decimal", "2^integer")]
        {
            ranges.push(restricted(datatype, &format!("{facet} {bound}")));
        }
        ranges.push(restricted("double", &format!("{facet} 1^double")));
    }
    ranges.extend([restricted("string", "length 1^integer"), "DataOneOf(2^integer)".to_owned()]);
    let ranges: Vec<Expression> = ranges.iter().map(|range| expression(range)).collect();
    let samples = "-200^integer 0^integer 1^integer 2^integer 3^integer 200^integer 1.7^decimal 2.5^decimal \
                   0^double 1^double 2^double NaN^double a^string ab^string true^boolean";
    let mut samples: Vec<Literal> = samples.split_whitespace().map(literal).collect();
    samples.push(Literal { text: " ".into(), kind: LiteralKind::Plain });
    samples.push(Literal { text: "  ".into(), kind: LiteralKind::Plain });

    let mut counts = [0; 2];
    for (one, other, excluded) in itertools::iproduct!(&ranges, &ranges, &ranges) {
        let is_left = |sample: &Literal| {
            [(one, true), (other, true), (excluded, false)]
                .iter()
                .all(|(range, sign)| is_in_range(sample, range) == Some(*sign))
        };
        let is_shown = leave_no_value(&[one.clone(), other.clone()], std::slice::from_ref(excluded));
        let sample = samples.iter().find(|sample| is_left(sample));
        assert!(
            !is_shown || sample.is_none(),
            "{sample:?} is in {one:?} and {other:?}, and not in {excluded:?}"
        );
        counts[usize::from(is_shown)] += usize::from(sample.is_none());
    }
    assert!(counts[1] > 20 * counts[0], "{counts:?}");

    let halves = |datatype: &str, facets: [&str; 2]| {
        let excluded =
            facets.map(|facet| expression(&restricted(datatype, &format!("{facet} 1^{datatype}"))));
        leave_no_value(&[expression(&format!("^{datatype}"))], &excluded)
    };
    assert!(halves("decimal", ["maxExclusive", "minInclusive"]));
    assert!(!halves("decimal", ["maxExclusive", "minExclusive"]));
    assert!(!halves("double", ["maxExclusive", "minInclusive"]));
}

#[test]
fn finds_as_many_values_as_a_range_has() {
    let model = Interpretation::default();
    let evaluator = Evaluator::new(&model, [].iter());
    let bounded = |datatype, low, high| {
        format!(
            "DatatypeRestriction(^{datatype} FacetRestriction(#minExclusive {low}^{datatype}) FacetRestriction(#maxExclusive {high}^{datatype}))"
        )
    };
    for (inside, outside, count) in [
        ("^boolean".to_owned(), "^string", 2),
        (bounded("int", "100", "104"), "DataOneOf(102^int)", 2),
        (bounded("decimal", "0.1", "0.2"), "^integer", 5),
        (bounded("double", "7", "8"), "^integer", 5),
        ("^integer".to_owned(), "^long", 5),
        ("DatatypeRestriction(^string FacetRestriction(#length 3^int))".to_owned(), "^int", 5),
        ("^byte".to_owned(), "^int", 0),
    ] {
        let ranges = [(expression(&inside), true), (expression(outside), false)];
        let mut found = Vec::new();
        for _ in 0..5 {
            found.extend(evaluator.find_value(&ranges, &found));
        }
        assert_eq!(found.len(), count, "{inside}");
    }
}

fn random_class(random: &mut fastrand::Rng, depth: usize) -> String {
    let role = ["r", "t", "ObjectInverseOf(t)", "top"][random.usize(..4)];
    if depth == 0 {
        return ["A", "B", "C", "Empty", "Thing", "ObjectOneOf(a b)", "ObjectHasValue(t b)"]
            [random.usize(..7)]
        .into();
    }
    let left = random_class(random, depth - 1);
    match random.usize(..6) {
        0 => format!("ObjectIntersectionOf({left} {})", random_class(random, depth - 1)),
        1 => format!("ObjectUnionOf({left} {})", random_class(random, depth - 1)),
        2 => format!("ObjectComplementOf({left})"),
        3 => format!("ObjectSomeValuesFrom({role} {left})"),
        4 => format!("ObjectAllValuesFrom({role} {left})"),
        _ => format!("ObjectExactCardinality({} {role} {left})", random.usize(..3)),
    }
}

#[test]
fn candidates_include_every_instance() {
    let model = example();
    let evaluator = Evaluator::new(&model, [].iter());
    let mut random = fastrand::Rng::with_seed(1);
    for round in 0..2000 {
        let class = expression(&random_class(&mut random, round % 4));
        for (sign, limit) in [(true, 1), (true, 4), (false, 1), (false, 4)] {
            let Some(candidates) = evaluator.candidates((&class, sign), limit) else { continue };
            for element in (0..model.size).filter(|element| !candidates.contains(element)) {
                assert_eq!(evaluator.is_instance(element, &class), Some(!sign), "{class:?}");
            }
        }
    }
}

#[test]
fn a_large_sparse_model_is_evaluated() {
    let size = 50_000;
    let mut model = Interpretation { size, ..Interpretation::default() };
    model.classes.extend((0..size).map(|index| (format!("A{index}").into(), [index].into_iter().collect())));
    model.classes.insert("Rest".into(), (1..size).collect());
    model.object_properties.insert("r".into(), (0..size).map(|index| (index, 0)).collect());
    let evaluator = Evaluator::new(&model, [].iter());
    let apply = |construct, arguments: &[&Expression]| {
        Expression::Apply(construct, arguments.iter().copied().cloned().collect())
    };
    let [r, inverse, hub, rest] = ["r", "ObjectInverseOf(r)", "A0", "Rest"].map(expression);
    for index in 1..size {
        let class = Expression::entity(EntityKind::Class, format!("A{index}"));
        let to_hub = apply(ObjectSomeValuesFrom, &[&r, &hub]);
        for (construct, arguments) in [
            (SubClassOf, vec![apply(ObjectIntersectionOf, &[&to_hub, &class]), rest.clone()]),
            (SubClassOf, vec![hub.clone(), apply(ObjectSomeValuesFrom, &[&inverse, &class])]),
            (DisjointClasses, vec![rest.clone(), hub.clone()]),
        ] {
            assert_eq!(evaluator.satisfies(&Axiom::new(construct, arguments)), Some(true));
        }
    }
    assert_eq!(evaluator.satisfies(&axiom("TransitiveObjectProperty(r)")), Some(true));
}
