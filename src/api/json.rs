//! Answers as data, through serde. As JSON, an answer is the object that the command prints with `--json`.

use serde::ser::{Serialize, SerializeMap, Serializer};

use super::{Answer, Diagnostic, Structure, Verdict};
use crate::base::Map;

impl Serialize for Answer {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut map = serializer.serialize_map(None)?;
        match &self.verdict {
            Verdict::Yes(result) => {
                map.serialize_entry("verdict", "yes")?;
                result.iter().try_for_each(|result| map.serialize_entry("result", result))?;
            }
            Verdict::No(witness) => {
                map.serialize_entry("verdict", "no")?;
                map.serialize_entry("witness", witness)?;
            }
            Verdict::Unknown(reason) => {
                map.serialize_entry("verdict", "unknown")?;
                map.serialize_entry("reason", reason)?;
            }
        }
        self.assumed.iter().try_for_each(|rules| map.serialize_entry("assumed", rules))?;
        self.agree_if.iter().try_for_each(|rules| map.serialize_entry("agree_if", rules))?;
        if let Some(compared) = &self.compared {
            map.serialize_entry("inputs", &compared.inputs)?;
            map.serialize_entry("outputs", &compared.outputs)?;
        }
        self.partial.iter().try_for_each(|partial| map.serialize_entry("partial", partial))?;
        if !self.views.is_empty() {
            map.serialize_entry("views", &self.views)?;
        }
        if !self.alternatives.is_empty() {
            map.serialize_entry("alternatives", &self.alternatives)?;
        }
        self.status.iter().try_for_each(|status| map.serialize_entry("status", status))?;
        // In JSON, the explanation and the warnings count among the remarks.
        let mut remarks = [&self.remarks[..], &self.explanation].concat();
        remarks.extend(self.warnings.iter().map(Diagnostic::one_line));
        if !remarks.is_empty() {
            map.serialize_entry("remarks", &remarks)?;
        }
        map.end()
    }
}

/// A structure is its domain, the rows of each function, and the tuples of which each predicate holds.
impl Serialize for Structure {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let domain = &self.domain();
        let functions = self.functions.iter().map(|((name, arity), table)| {
            let rows = Structure::rows(domain, *arity).zip(table);
            (
                format!("{name}/{arity}"),
                rows.map(|(arguments, &value)| Row { arguments, value: &domain[value] }).collect(),
            )
        });
        let predicates = self.predicates.iter().map(|((name, arity), table)| {
            let rows = Structure::rows(domain, *arity).zip(table);
            (format!("{name}/{arity}"), rows.filter_map(|(tuple, holds)| holds.then_some(tuple)).collect())
        });
        Tables { domain, functions: functions.collect(), predicates: predicates.collect() }
            .serialize(serializer)
    }
}

#[derive(serde::Serialize)]
struct Tables<'t> {
    domain: &'t [String],
    functions: Map<String, Vec<Row<'t>>>,
    predicates: Map<String, Vec<Vec<&'t String>>>,
}

#[derive(serde::Serialize)]
struct Row<'t> {
    arguments: Vec<&'t String>,
    value: &'t str,
}
