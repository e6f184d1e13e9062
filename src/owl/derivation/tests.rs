//! Tests that the checker rejects damaged refutations, and steps whose laws nearly apply.

use std::time::Duration;

use super::*;
use crate::base::{Map, Source};
use crate::owl::dl::Role;
use crate::owl::encode::encode;
use crate::owl::prove::Index;
use crate::owl::semantics::Interpretation;
use crate::owl::syntax::{EntityKind, Expression, parse};

const ABBREVIATIONS: [(&str, &str); 12] = [
    ("subrole(", "SubObjectPropertyOf("),
    ("sub(", "SubClassOf("),
    ("some(", "ObjectSomeValuesFrom("),
    ("all(", "ObjectAllValuesFrom("),
    ("value(", "ObjectHasValue("),
    ("and(", "ObjectIntersectionOf("),
    ("or(", "ObjectUnionOf("),
    ("not(", "ObjectComplementOf("),
    ("inverse(", "ObjectInverseOf("),
    ("chain(", "ObjectPropertyChain("),
    ("transitive(", "TransitiveObjectProperty("),
    ("functional(", "FunctionalObjectProperty("),
];

fn statements(axioms: &str, theory: &Theory) -> Vec<Statement> {
    let axioms =
        ABBREVIATIONS.iter().fold(axioms.to_owned(), |text, (short, long)| text.replace(short, long));
    let parsed = parse(&Source::new("", format!("Prefix(:=<urn:a#>) Ontology({axioms})")), &Set::default());
    assert_eq!(parsed.diagnostics, []);
    parsed.ontology.axioms.iter().flat_map(|axiom| encode(axiom, &theory.concepts).unwrap()).collect()
}

fn theory(axioms: &str) -> Theory {
    let mut theory = Theory::default();
    statements(axioms, &theory).into_iter().for_each(|statement| _ = theory.insert(statement));
    theory
}

fn symbol(name: &str, theory: &Theory) -> Symbol {
    let is_class = name.starts_with(char::is_uppercase);
    let kind = if is_class { EntityKind::Class } else { EntityKind::ObjectProperty };
    theory.concepts.symbol(&Expression::entity(kind, format!("urn:a#{name}")))
}

struct WholeTheory;

impl Prover for WholeTheory {
    fn focus(&mut self, _: &[StatementId], _: &Theory) {}

    fn refute(
        &mut self,
        concept: Concept,
        theory: &Theory,
        basis: Basis,
    ) -> Result<Option<Refutation>, Exhausted> {
        let mut index = Index::default();
        index.update(theory);
        index.premises(theory, basis).refute(concept, 1_000_000, &Budget::lasting(Duration::MAX))
    }
}

/// Whether the step from `old` to `new` is accepted, beside the `context`. `P`, `Q` and `p` may be forgotten.
fn accepts(context: &str, old: &str, new: &str, law: impl Fn(&Theory) -> Law) -> bool {
    let theory = theory(&format!("{context} {old}"));
    let removed = statements(old, &theory).iter().map(|statement| theory.find(statement).unwrap()).collect();
    let step = Step::new(law(&theory), removed, statements(new, &theory));
    let forgettable = ["P", "Q", "p"].map(|name| symbol(name, &theory));
    let before = theory.present().collect_vec();
    let mut derivation = Derivation::new(theory, vec![0; before.len()], forgettable.into_iter().collect());
    let is_accepted = derivation.apply(step, &mut WholeTheory, &Budget::lasting(Duration::MAX)).unwrap();
    assert!(is_accepted || derivation.theory().present().eq(before), "a rejected step has left a trace");
    is_accepted
}

/// Asserts that the step is accepted on its own and in each `harmless` context, but in no `harmful` one.
#[track_caller]
fn depends_on_context(
    old: &str,
    new: &str,
    law: impl Fn(&Theory) -> Law,
    harmless: &[&str],
    harmful: &[&str],
) {
    for context in harmless.iter().chain(&[""]) {
        assert!(accepts(context, old, new, &law), "rejected beside {context}");
    }
    for context in harmful {
        assert!(!accepts(context, old, new, &law), "accepted beside {context}");
    }
}

#[test]
fn a_refutation_needs_each_of_its_inferences_and_premises() {
    for axioms in [
        "sub(:A some(:r :B)) sub(:B or(:C :D)) sub(some(:s :C) not(:A)) sub(:A all(:r not(:D))) subrole(:r :s)",
        "sub(:A ObjectMinCardinality(3 :r)) sub(:A ObjectMaxCardinality(1 :r :B)) sub(:A ObjectMaxCardinality(1 :r not(:B)))",
        "sub(:A value(:r :i)) sub(:A all(:r :B)) ClassAssertion(not(:B) :i)",
        "sub(:A some(:r some(:r :B))) transitive(:r) sub(:B all(inverse(:r) not(:A)))",
        "sub(:A ObjectHasSelf(:r)) AsymmetricObjectProperty(:r)",
        "sub(:A DataSomeValuesFrom(:d xsd:byte)) DataPropertyRange(:d xsd:string)",
    ] {
        let theory = theory(axioms);
        let goal = theory.concepts.class(symbol("A", &theory));
        let refute = || WholeTheory.refute(goal, &theory, Basis::Present).unwrap().expect(axioms);
        assert_eq!(
            refute().check(goal, &theory).map(|used| used.len()),
            Some(theory.numbered_count()),
            "{axioms}"
        );
        assert_eq!(refute().check(Concept::TOP, &theory), None, "{axioms}");
        for index in 0..refute().inferences.len() {
            let mut damaged = refute();
            damaged.inferences.remove(index);
            assert_eq!(damaged.check(goal, &theory), None, "without inference {index} for {axioms}");
        }
        let without_premise = Basis::Input(theory.numbered_count() - 1);
        let statement = Statement::Concept(!goal);
        let used = entailing_statements(&statement, &theory, without_premise, &mut |_| Ok(Some(refute())));
        assert_eq!(used, Ok(None), "{axioms}");
    }
}

#[test]
fn a_rule_must_fit_its_arguments() {
    let theory =
        theory("sub(owl:Thing some(:r :A)) sub(owl:Thing ObjectMaxCardinality(1 :r)) transitive(:r)");
    let [some, at_most_one, transitivity] = theory.present().collect_array().unwrap();
    let concept = |id| theory.statement(id).as_concept().unwrap();
    let class = theory.concepts.class(symbol("A", &theory));
    let witness = |parent, index| Witness { parent, restriction: concept(some), index };
    let witnesses = Set::from_iter([witness(ROOT, 0), witness(ROOT, 1), witness(3, 0), witness(1, 0)]);
    let fits = |rule: &Rule| Calculus { theory: &theory, witnesses: &witnesses }.clause(rule).is_some();
    assert!(fits(&Rule::WitnessEdge(1)) && fits(&Rule::AllBut(ROOT, concept(at_most_one), [1, 4].into())));
    let misfits = [
        // There is one witness only, none is its own parent, and those of different parents may be equal.
        Rule::WitnessEdge(2),
        Rule::WitnessFiller(3),
        Rule::WitnessesDiffer(1, 1),
        Rule::WitnessesDiffer(1, 4),
        Rule::AllBut(ROOT, concept(at_most_one), [1][..].into()),
        Rule::And(ROOT, concept(some), class),
        Rule::Nominal(class, ROOT, 1),
        Rule::HasSelf(ROOT, class),
        Rule::Premise(ROOT, transitivity),
        Rule::Roles(transitivity, [ROOT, 1][..].into()),
        Rule::DataRanges(1, [class, class].into()),
    ];
    assert_eq!(misfits.iter().position(fits), None);
}

#[test]
fn a_value_of_a_class_may_neither_gain_nor_lose() {
    let old = "sub(:A :P) sub(:P :B) sub(:P :C)";
    let value =
        |theory: &Theory| Law::ClassValue(symbol("P", theory), theory.concepts.class(symbol("A", theory)));
    depends_on_context(old, "sub(:A :B) sub(:A :C)", value, &["sub(:D :A)"], &["sub(:D :P)"]);
    assert!(!accepts("", old, "sub(:A :B)", value));
    assert!(!accepts("", old, "sub(:A :B) sub(:A :C) sub(:B :C)", value));
    let of_kept = |theory: &Theory| Law::ClassValue(symbol("C", theory), Concept::TOP);
    assert!(!accepts("", "sub(:P :C)", "", of_kept));
}

#[test]
fn a_single_predecessor_needs_a_tree() {
    depends_on_context(
        "sub(:A some(:r all(inverse(:r) :B)))",
        "sub(:A :B) sub(:A some(:r owl:Thing))",
        |_| Law::SinglePredecessor,
        &[
            "functional(:s) sub(:C value(:s :i))",
            "ObjectPropertyAssertion(:r :i :j) sub(:C value(:r :i))",
            "subrole(:r :s) transitive(:s)",
            "subrole(chain(:r :s) :r)",
            "subrole(:r :s) subrole(:t :s) functional(:s)",
        ],
        &[
            "functional(:r) ObjectPropertyAssertion(:r :i :j)",
            "subrole(:r :s) functional(:s) sub(:C value(:s :i))",
            "subrole(:r :s) functional(:s) sub(:C some(inverse(:s) :C))",
            "sub(:C some(inverse(:r) :D))",
            "InverseObjectProperties(:r :s)",
            "ReflexiveObjectProperty(:r)",
            "transitive(:r)",
            "subrole(chain(:s :r) :r)",
            "ObjectPropertyRange(:r ObjectOneOf(:i))",
            "functional(inverse(:s)) sub(:C value(:s :i))",
            "functional(:s) sub(:C value(:s :i)) sub(:D some(inverse(:s) :C))",
            "sub(:C all(owl:topObjectProperty :D))",
            "subrole(chain(:r :s) :t) subrole(:t inverse(:u)) functional(:u)",
        ],
    );
    depends_on_context(
        "sub(:A some(:r all(inverse(:t) :B)))",
        "sub(:A some(:r owl:Thing))",
        |_| Law::SinglePredecessor,
        &["subrole(:r :s) subrole(:t :s)", "functional(:r) functional(:t)"],
        &["subrole(:r :s) subrole(:t :s) functional(:s)", "subrole(:r :t)"],
    );
    depends_on_context(
        "sub(:A all(:r or(:C all(inverse(:r) :B))))",
        "sub(:A or(:B all(:r :C)))",
        |_| Law::SinglePredecessor,
        &["ObjectPropertyAssertion(:s :i :j)"],
        &["ObjectPropertyAssertion(:r :i :j)", "sub(:D value(:r :i))", "subrole(chain(:r :s) :r)"],
    );
}

#[test]
fn separate_witnesses_need_successors_of_their_own() {
    let with_witnesses = |context: &str| format!("sub(:A some(:r :P)) sub(:B some(:r :Q)) {context}");
    let law = |theory: &Theory| Law::SeparateWitnesses(symbol("P", theory), symbol("Q", theory));
    assert!(accepts(&with_witnesses(""), "DisjointClasses(:P :Q)", "", law));
    assert!(!accepts(&with_witnesses(""), "DisjointClasses(:P :A)", "", law));
    for context in
        ["functional(:r)", "sub(:C all(:r :P))", "sub(:C :Q)", "ObjectPropertyRange(:r ObjectOneOf(:i))"]
    {
        assert!(!accepts(&with_witnesses(context), "DisjointClasses(:P :Q)", "", law), "{context}");
    }
}

#[test]
fn the_least_role_must_meet_all_statements() {
    let law = |theory: &Theory| Law::LeastRole(symbol("p", theory));
    let old = "subrole(:s :p) sub(:A all(:p :B))";
    assert!(accepts("", old, "sub(:A all(:s :B))", law));
    for more in
        ["transitive(:p)", "SymmetricObjectProperty(:p)", "sub(:C some(:p :C))", "subrole(chain(:p :t) :p)"]
    {
        assert!(!accepts("", &format!("{old} {more}"), "sub(:A all(:s :B))", law), "{more}");
    }
}

#[test]
fn an_instance_of_the_greatest_role_must_be_one() {
    let with_instance = |classes: &'static [&str]| {
        move |theory: &Theory| {
            let property = symbol("p", theory);
            let filler = theory.concepts.class(symbol("B", theory));
            let existential = theory.concepts.some(Role::of_object_property(property), filler);
            let classes =
                classes.iter().map(|class| (format!("urn:a#{class}").into(), [0].into_iter().collect()));
            let instances = Interpretation { size: 1, classes: classes.collect(), ..Default::default() };
            let cases = Map::from_iter([(existential, Cases::Instance(0))]);
            Law::GreatestRole(GreatestRole { property, cases, instances }.into())
        }
    };
    let old = "sub(:A some(:p :B)) sub(:C all(:p :D))";
    let harmful =
        ["DisjointClasses(:B :D)", "sub(:B ObjectOneOf(:i))", "sub(:A all(owl:topObjectProperty :A))"];
    depends_on_context(old, "", with_instance(&["B", "D"]), &["sub(:B :D)"], &harmful);
    assert!(!accepts("", old, "", with_instance(&["B"])));
    for more in [
        "subrole(:p :s)",
        "transitive(:p)",
        "functional(inverse(:p))",
        "DisjointObjectProperties(:p :p)",
        "functional(:p) sub(:E some(:p :A))",
    ] {
        assert!(!accepts("", &format!("{old} {more}"), "", with_instance(&["B", "D"])), "{more}");
    }
}

#[test]
fn only_local_statements_go_with_their_names() {
    let law = |extension| {
        move |theory: &Theory| {
            let symbols = ["P", "Q", "p"].map(|name| symbol(name, theory)).into_iter().collect();
            Law::Locality(Locality { symbols, extension })
        }
    };
    let local = "sub(:P some(:r :Q)) sub(some(:p :A) :B) subrole(chain(:r :p) :s) HasKey(:A (:p) ())";
    depends_on_context(local, "", law(Extension::Empty), &["sub(:A :B)"], &["sub(:P :A)"]);
    assert!(accepts("", "sub(:A all(:r and(:P :Q)))", "", law(Extension::Full)));
    for more in ["sub(:A :P)", "sub(:A some(:p :B))", "subrole(:r :p)", "sub(:A all(:r and(:B not(:P))))"] {
        assert!(!accepts("", &format!("{local} {more}"), "", law(Extension::Empty)), "{more}");
    }
    for axiom in ["sub(:A some(:r :P))", "sub(:P :A)", "sub(:A all(:p :B))"] {
        assert!(!accepts("", axiom, "", law(Extension::Full)), "{axiom}");
    }
}
