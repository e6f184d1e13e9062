//! The library's typed questions and answers.

use std::time::Duration;

use betwixt::{
    Answer, Cause, Constant, Keep, Options, Polarity, PredicateName, Question, Restrictions, SqlOptions,
    SzsStatus, View, Workspace,
};

/// An order without a greatest element: it has neither a proof nor a finite model.
const ENDLESS: &str =
    "fof(a, axiom, ![X]: ?[Y]: r(X,Y) & ![X]: ~r(X,X) & ![X,Y,Z]: ((r(X,Y) & r(Y,Z)) => r(X,Z))).";

fn ask(texts: &[(&str, &str)], question: Question, options: &Options) -> Answer {
    let mut workspace = Workspace::new();
    for (name, text) in texts {
        workspace.set(name, *text);
    }
    workspace.ask(&question, options).unwrap()
}

fn patient() -> Options {
    let mut options = Options::default();
    options.timeout = Duration::from_secs(600);
    options
}

fn equiv() -> Question {
    Question::Equiv { left: "a".into(), right: "b".into() }
}

#[test]
fn predicates_views_and_constants_are_values() {
    let mut restrictions = Restrictions::default();
    restrictions.without.push(PredicateName::new("q", 1));
    let mut options = patient();
    options.given.push("b".into());
    let texts = [("a", "p :- q(1), q."), ("b", "q(X) :- r(X). r(X) :- q(X).")];
    let answer = ask(&texts, Question::Synth { program: "a".into(), restrictions }, &options);
    assert_eq!(answer.result(), Some("p :- r(1), q."));

    let rewrite = |inputs| {
        let mut view = View::from(PredicateName::any_arity("v"));
        view.inputs = Some(inputs);
        let question =
            Question::RewriteDatalog { schema: "a".into(), query: "q/1".parse().unwrap(), views: vec![view] };
        ask(&[("a", "v(X,Y) :- t(X,Y). q(X) :- t(X,1).")], question, &patient())
    };
    assert_eq!(rewrite(vec![false, true]).result(), Some("q(X) :- v(X,1).\n"));
    assert_eq!(rewrite(vec![true, false]).result(), None);

    let forget = |polarity| {
        let predicates = vec![(PredicateName::any_arity("p"), polarity)];
        let question = Question::ForgetInTheory { theory: "a".into(), predicates };
        ask(&[("a", "fof(a, axiom, p => q).")], question, &patient()).result().unwrap().contains("p => q")
    };
    assert!(forget(Polarity::Positive) && !forget(Polarity::Negative));

    let mut options = patient();
    options.values.push(Constant::new("n", 3));
    assert_eq!(
        ask(&[("a", "p(n)."), ("b", "p(3).")], equiv(), &options).verdict,
        betwixt::Verdict::Yes(None)
    );
}

#[test]
fn the_edits_of_an_answer_make_its_result() {
    let text = "% é\na :- b, b.\nb :- c.\nd :- e.\n";
    let predicates = vec![PredicateName::new("b", 0)];
    for question in [
        Question::Simplify { program: "a".into() },
        Question::ForgetInProgram { program: "a".into(), predicates, keep: Keep::AnswerSets },
    ] {
        let answer = ask(&[("a", text)], question, &patient());
        assert_eq!(&text[answer.edits[0].location.bytes.clone()], "a :- b, b.");
        let edited = answer.edits.iter().try_rfold(text.to_owned(), |text, edit| edit.apply(&text));
        assert_eq!(edited.as_deref(), answer.result());
        assert_eq!(answer.edits[0].apply("a."), None);
    }
}

#[test]
fn an_unknown_has_its_cause_and_its_place() {
    let reason = |answer: Answer| {
        let reason = answer.reason.unwrap();
        (reason.cause, reason.location.map(|location| location.to_string()))
    };
    let script = [("a", "p.\n#script (python)\nx = 1\n#end."), ("b", "p.")];
    assert_eq!(reason(ask(&script, equiv(), &patient())), (Cause::Unsupported, Some("a:2".into())));

    let sql = [("a", "CREATE TABLE t (a INT)"), ("b", "SELECT\nrandom() FROM t")];
    let question = Question::RewriteSql { schema: "a".into(), query: "b".into(), sql: SqlOptions::default() };
    assert_eq!(reason(ask(&sql, question, &patient())), (Cause::Unsupported, Some("b:2".into())));

    assert_eq!(ask(&[("a", "p."), ("b", "q.")], equiv(), &patient()).reason, None);
}

#[test]
fn each_limit_is_named_as_the_cause() {
    let prove = |set_limit: fn(&mut Options)| {
        let mut options = patient();
        set_limit(&mut options);
        let answer = ask(&[("a", ENDLESS)], Question::Prove { problem: "a".into() }, &options);
        (answer.reason.unwrap().cause, answer.status.unwrap())
    };
    assert_eq!(prove(|options| options.timeout = Duration::ZERO), (Cause::Timeout, SzsStatus::Timeout));
    assert_eq!(prove(|options| options.memory = Some(1)), (Cause::MemoryOut, SzsStatus::MemoryOut));
    assert_eq!(prove(|options| options.canceller.cancel()), (Cause::Cancelled, SzsStatus::Timeout));
}

#[test]
fn an_answer_serialises_as_the_command_prints_it() {
    let programs = [("a", "p ; q."), ("b", "p :- not q. q :- not p.")];
    let problem = [("a", "fof(a, conjecture, p(f(c))).")];
    for (texts, question, arguments) in [
        (&programs[..], equiv(), "equiv a b"),
        (&programs[..], Question::Simplify { program: "b".into() }, "simplify b"),
        (&problem[..], Question::Prove { problem: "a".into() }, "prove a"),
    ] {
        assert_eq!(serde_json::json!(ask(texts, question, &patient())), crate::ask(arguments, texts));
    }
}

#[test]
fn a_proof_and_a_problem_come_only_when_asked_for() {
    let texts = [("a", "p :- q. q."), ("b", "p. q.")];
    let mut options = patient();
    let plain = ask(&texts, equiv(), &options);
    assert_eq!((plain.proof, plain.problem), (None, None));

    options.draw_proof = true;
    options.export_problem = true;
    let answer = ask(&texts, equiv(), &options);
    assert!(answer.proof.unwrap().to_dot().contains("p⁰"));
    let exported =
        ask(&[("a", &answer.problem.unwrap())], Question::Prove { problem: "a".into() }, &patient());
    assert_eq!(exported.status, Some(SzsStatus::Theorem));
}
