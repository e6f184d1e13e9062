//! Writes a finite model as TPTP's statements of an interpretation.
//!
//! Trusted: the text is the witness, and is not read again.

use std::fmt;

use itertools::Itertools;

use crate::fol::syntax::is_distinct_object;
use crate::logic::Structure;

impl Structure {
    /// Returns names for the elements, such as `e1`. As distinct objects, they differ from those of the
    /// input.
    pub(crate) fn domain(&self) -> Vec<String> {
        let is_free = |prefix: &String| {
            self.functions.keys().all(|(name, _)| !name.starts_with(&format!("\"{prefix}")))
        };
        let prefix = (1..).map(|length| "e".repeat(length)).find(is_free).unwrap_or_default();
        (1..=self.size).map(|number| format!("{prefix}{number}")).collect()
    }

    /// Returns the arguments of each row of a table, in the table's order.
    pub(crate) fn rows(domain: &[String], arity: usize) -> impl Iterator<Item = Vec<&String>> {
        std::iter::repeat_n(domain, arity).multi_cartesian_product()
    }
}

impl fmt::Display for Structure {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let mut domain = self.domain().iter().map(|element| format!("\"{element}\"")).collect_vec();
        // A distinct object, such as `1` or `"a"`, gets no table: it becomes the name of its element.
        let (objects, functions): (Vec<_>, Vec<_>) =
            self.functions.iter().partition(|((name, _), _)| is_distinct_object(name));
        objects.into_iter().for_each(|((name, _), table)| domain[table[0]] = name.to_string());
        let application = |name, row: Vec<&String>| {
            if row.is_empty() { format!("{name}") } else { format!("{name}({})", row.iter().format(",")) }
        };
        // One statement for the domain, and then one for each table.
        let mut text = format!(
            "fof(domain, fi_domain, ![X]: ({})).\n",
            domain.iter().map(|element| format!("X = {element}")).format(" | ")
        );
        for (number, ((name, arity), table)) in functions.into_iter().enumerate() {
            let cells = Structure::rows(&domain, *arity)
                .zip(table)
                .map(|(row, value)| format!("{} = {}", application(name, row), domain[*value]));
            text += &format!("fof(function{}, fi_functors, {}).\n", number + 1, cells.format(" & "));
        }
        for (number, ((name, arity), table)) in self.predicates.iter().enumerate() {
            let cells = Structure::rows(&domain, *arity)
                .zip(table)
                .map(|(row, holds)| format!("{}{}", if *holds { "" } else { "~" }, application(name, row)));
            text += &format!("fof(predicate{}, fi_predicates, {}).\n", number + 1, cells.format(" & "));
        }
        f.write_str(&text)
    }
}
