//! Compares two results of a query, up to the choices that SQL leaves to the engine.

use itertools::Itertools;
use serde_json::Value;

use crate::sql_question::{Comparison, Select};

/// MySQL and Spark round an average of decimals after four more places.
const ABSOLUTE_TOLERANCE: f64 = 1e-4;
const RELATIVE_TOLERANCE: f64 = 1e-12;

fn normalized(text: &str, comparison: Comparison) -> String {
    match comparison {
        Comparison::Exact => text.to_owned(),
        Comparison::Folded => normalized(text, Comparison::Caseless).replace('á', "a"),
        Comparison::Caseless => text.to_lowercase().trim_end_matches(' ').to_owned(),
        Comparison::Instant => text.trim_end_matches("+00:00").trim_end_matches(" 00:00:00").to_owned(),
    }
}

fn same_value(left: &Value, right: &Value, comparison: Comparison) -> bool {
    match (left, right) {
        (Value::String(left), Value::String(right)) => {
            normalized(left, comparison) == normalized(right, comparison)
        }
        (Value::Number(left), Value::Number(right)) if left.is_f64() || right.is_f64() => {
            let [left, right] = [left, right].map(|number| number.as_f64().unwrap());
            (left - right).abs() <= ABSOLUTE_TOLERANCE + RELATIVE_TOLERANCE * left.abs()
        }
        _ => left == right,
    }
}

fn same_bag(comparisons: &[Comparison], left: &[Vec<Value>], right: &[Vec<Value>]) -> bool {
    let same_row = |left: &[Value], right: &[Value]| {
        let comparison = |index: usize| comparisons.get(index).copied().unwrap_or_default();
        left.len() == right.len()
            && (0..left.len()).all(|index| same_value(&left[index], &right[index], comparison(index)))
    };
    let mut unmatched = right.iter().collect_vec();
    for row in left {
        let Some(index) = unmatched.iter().position(|candidate| same_row(row, candidate)) else {
            return false;
        };
        unmatched.swap_remove(index);
    }
    unmatched.is_empty()
}

/// Says in what two results of `select` differ, if they do.
pub fn difference(select: &Select, left: &[Vec<Value>], right: &[Vec<Value>]) -> Option<&'static str> {
    if !same_bag(&select.comparisons, left, right) {
        return Some("rows");
    }
    let is_in_order = left.iter().zip(right).all(|(left, right)| {
        select.order.iter().all(|&(index, comparison)| same_value(&left[index], &right[index], comparison))
    });
    (!is_in_order).then_some("order")
}

#[test]
fn only_the_choices_of_the_engine_are_overlooked() {
    let compare = |select: &Select, left: &str, right: &str| {
        let [left, right] = [left, right].map(|rows| serde_json::from_str::<Vec<Vec<Value>>>(rows).unwrap());
        difference(select, &left, &right)
    };
    let exact = Select::default();
    let folded = Select { comparisons: vec![Comparison::Folded], ..Select::default() };
    let caseless = Select { comparisons: vec![Comparison::Caseless], ..Select::default() };
    let ordered = Select { order: vec![(0, Comparison::Exact)], ..Select::default() };
    assert_eq!(compare(&exact, "[[1], [0.3333]]", "[[0.333333], [1.0]]"), None);
    assert_eq!(compare(&exact, "[[1], [1], [2]]", "[[1], [2], [2]]"), Some("rows"));
    assert_eq!(compare(&exact, "[[9007199254740993]]", "[[9007199254740992]]"), Some("rows"));
    assert_eq!(compare(&exact, r#"[["a"]]"#, r#"[["A"]]"#), Some("rows"));
    assert_eq!(compare(&folded, r#"[["á "]]"#, r#"[["A"]]"#), None);
    assert_eq!(compare(&caseless, r#"[["a "]]"#, r#"[["A"]]"#), None);
    assert_eq!(compare(&caseless, r#"[["á"]]"#, r#"[["a"]]"#), Some("rows"));
    assert_eq!(compare(&ordered, "[[1, 1], [1, 2]]", "[[1, 2], [1, 1]]"), None);
    assert_eq!(compare(&ordered, "[[1], [2]]", "[[2], [1]]"), Some("order"));
}
