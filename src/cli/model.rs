//! A finite model as JSON.

use serde_json::{Map, Value, json};

use crate::fol::semantics::Structure;

pub(super) fn json(model: &Structure) -> Value {
    let (domain, mut functions, mut predicates) = (model.domain(), Map::new(), Map::new());
    for ((name, arity), table) in &model.functions {
        let cells = Structure::rows(&domain, *arity)
            .zip(table)
            .map(|(row, value)| json!({ "arguments": row, "value": domain[*value] }));
        functions.insert(format!("{name}/{arity}"), cells.collect());
    }
    for ((name, arity), table) in &model.predicates {
        let tuples = Structure::rows(&domain, *arity)
            .zip(table)
            .filter(|(_, holds)| **holds)
            .map(|(row, _)| json!(row));
        predicates.insert(format!("{name}/{arity}"), tuples.collect());
    }
    json!({ "domain": domain, "functions": functions, "predicates": predicates })
}
