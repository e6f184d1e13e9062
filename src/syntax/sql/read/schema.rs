//! The statements of a schema, in their order, and then its views, in the order in which they need each other.

use std::rc::Rc;
use std::sync::Arc;

use itertools::Itertools;
use sqlparser::ast;
use sqlparser::tokenizer::Token;

use super::select::Binder;
use super::statements::{Text, Tokens, keyword};
use super::table::Draft;
use super::{Found, Refusal, Relations, identifier, qualified};
use crate::logic::{Map, Set};
use crate::syntax::sql::{Catalog, Dialect, Identifier, Relation, Table};
use crate::syntax::{Diagnostic, Source, Span};

/// Views may rest on each other so deeply.
const MOST_NESTING: usize = 200;

/// How the statements start that say nothing of which rows there can be. Some are parts of a trigger's body.
const IRRELEVANT: [&str; 28] = [
    "ALTER", "ANALYZE", "ATTACH", "BEGIN", "COMMENT", "COMMIT", "COPY", "CREATE", "DELETE", "DROP", "END",
    "GRANT", "INSERT", "LOCK", "PRAGMA", "REFRESH", "REPLACE", "RESET", "REVOKE", "SECURITY", "SELECT",
    "SET", "START", "TRUNCATE", "UNLOCK", "UPDATE", "USE", "VACUUM",
];

/// What a `CREATE`, `ALTER` or `DROP` can be about. The first such word in it says which.
const OBJECTS: [&str; 20] = [
    "TABLE",
    "VIEW",
    "INDEX",
    "TYPE",
    "DOMAIN",
    "VIRTUAL",
    "FOREIGN",
    "TRIGGER",
    "FUNCTION",
    "PROCEDURE",
    "SEQUENCE",
    "SCHEMA",
    "DATABASE",
    "EXTENSION",
    "POLICY",
    "RULE",
    "PUBLICATION",
    "PRIVILEGES",
    "STATISTICS",
    "EVENT",
];

pub(super) struct Reader<'r> {
    pub(super) text: &'r Text<'r>,
    pub(super) tables: Vec<Draft>,
    /// The user's own types, in lower case.
    pub(super) types: Set<String>,
    /// The tables whose columns are not known.
    pub(super) unread: Vec<Vec<Identifier>>,
    /// Whether a view has `*` or `NATURAL`, whose columns are fixed when it is created.
    pub(super) has_open_view: bool,
    views: Vec<View>,
    /// Their names, in lower case.
    indexes: Set<String>,
    /// The last `USE` or `SET search_path`, and the one under which each name without a schema was created.
    home: String,
    homes: Map<String, String>,
}

struct View {
    name: Vec<Identifier>,
    span: Span,
    statement: Result<ast::CreateView, Diagnostic>,
}

pub(crate) fn read_schema(source: &Arc<Source>, dialect: Dialect) -> Result<Catalog, Vec<Diagnostic>> {
    let text = &Text::new(source, dialect);
    let mut reader = Reader {
        text,
        tables: Vec::new(),
        types: Set::default(),
        unread: Vec::new(),
        has_open_view: false,
        views: Vec::new(),
        indexes: Set::default(),
        home: String::new(),
        homes: Map::default(),
    };
    let mut errors =
        text.statements()?.iter().filter_map(|tokens| reader.statement(tokens).err()).collect_vec();
    let (tables, more): (Vec<_>, Vec<_>) =
        (0..reader.tables.len()).map(|number| reader.finish(number)).partition_result();
    errors.extend(more);
    if !errors.is_empty() {
        return Err(errors);
    }
    let catalog = Catalog {
        relations: tables.into_iter().map(Rc::new).enumerate().collect(),
        left_out: Vec::new(),
        unread: reader.unread,
    };
    let waiting = reader
        .views
        .iter()
        .map(|own| (own.name.last().map(|name| name.text.to_ascii_lowercase()), own))
        .into_group_map();
    let mut views = Views { text, catalog, waiting: waiting.into_iter().collect(), depth: 0 };
    reader.views.iter().for_each(|view| views.prepare(&view.name));
    Ok(views.catalog)
}

impl Reader<'_> {
    fn statement(&mut self, tokens: &Tokens) -> Result<(), Diagnostic> {
        let (words, span) = (tokens.iter().map(keyword).collect_vec(), self.text.start_of(tokens));
        let object = words.iter().take(20).position(|word| OBJECTS.contains(&&**word));
        let rest = object.map_or(&[][..], |place| &tokens[place + 1..]);
        let has = |any: &[&str]| words.iter().any(|word| any.contains(&&**word));
        match (&*words[0], object.map_or("", |place| &*words[place])) {
            ("CREATE", kind @ ("TABLE" | "VIEW")) => {
                let (name, is_optional) =
                    (name_at(rest), rest.first().is_some_and(|own| keyword(own) == "IF"));
                match (self.makes_room(&name, is_optional, span)?, kind) {
                    (false, _) => {}
                    (true, "TABLE") => self.create_table(tokens, name)?,
                    (true, _) => self.create_view(tokens, object.unwrap_or(0), name),
                }
            }
            ("CREATE", "INDEX") => {
                let is_new = self.indexes.insert(Identifier::dotted(&name_at(rest)).to_lowercase());
                if words[1] == "UNIQUE" && (is_new || !has(&["EXISTS"])) {
                    self.create_index(tokens);
                }
            }
            ("CREATE", "TYPE" | "DOMAIN") => {
                self.types.extend(name_at(rest).last().map(|own| own.text.to_lowercase()))
            }
            ("ALTER", "TABLE") => self.alter_table(tokens, &name_at(rest))?,
            ("DROP", "TABLE" | "VIEW") => {
                for name in rest.split(|own| own.token == Token::Comma).map(name_at) {
                    let meant =
                        Identifier::select_qualified(&name, self.names().map(|own| (&own[..], own.clone())));
                    meant.iter().for_each(|own| self.forget(own, span));
                }
            }
            ("USE" | "SET", _) if words[0] == "USE" || has(&["SEARCH_PATH", "SCHEMA"]) => {
                self.home = tokens.iter().join(" ")
            }
            ("DROP", "INDEX") if !self.tables.is_empty() => return Err(self.unfollowed(span)),
            ("ALTER", "VIEW") if has(&["RENAME", "AS"]) => return Err(self.unfollowed(span)),
            ("RENAME" | "ROLLBACK", _) => return Err(self.unfollowed(span)),
            (first, _) if IRRELEVANT.contains(&first) => {}
            _ => _ = self.text.parse(tokens)?,
        }
        Ok(())
    }

    pub(super) fn unfollowed(&self, span: Span) -> Diagnostic {
        let error =
            Diagnostic::error("this changes what the file has declared, and betwixt does not follow that");
        error.at(self.text.source, span).help("give a dump of the schema as it is now")
    }

    fn names(&self) -> impl Iterator<Item = &Vec<Identifier>> {
        self.tables
            .iter()
            .map(|own| &own.name)
            .chain(self.views.iter().map(|own| &own.name))
            .chain(&self.unread)
    }

    /// Forgets what has the name. False if that is to stay, because of `IF NOT EXISTS`.
    fn makes_room(&mut self, name: &[Identifier], is_optional: bool, span: Span) -> Result<bool, Diagnostic> {
        if let [only] = name
            && *self.homes.entry(only.text.to_lowercase()).or_insert_with(|| self.home.clone()) != self.home
        {
            let error = Diagnostic::error(format!("`{}` is also in another schema or database", only.text));
            return Err(error
                .at(self.text.source, span)
                .help("put the schema before each name, or give only one"));
        }
        let ignores_case = matches!(self.text.dialect, Dialect::Sqlite | Dialect::Duckdb);
        let same = if ignores_case { Identifier::matches } else { Identifier::is_exactly };
        let is_same = |own: &&Vec<Identifier>| {
            let [one, other] = [own, name].map(Identifier::local);
            one.len() == other.len() && one.iter().zip(other).all(|(one, other)| same(one, other))
        };
        let Some(old) = self.names().find(is_same).cloned() else { return Ok(true) };
        if !is_optional {
            self.forget(&old, span);
        }
        Ok(!is_optional)
    }

    /// Takes the name as it was declared.
    fn forget(&mut self, name: &[Identifier], span: Span) {
        self.drop_table(name, span);
        self.views.retain(|own| own.name != name);
        self.unread.retain(|own| own != name);
    }

    /// What stands before `VIEW`, and an option at the end, say how a view is kept and not what it has.
    fn create_view(&mut self, tokens: &Tokens, view: usize, name: Vec<Identifier>) {
        let words = tokens.iter().rev().take(4).map(keyword).collect_vec();
        let has_option = ["DATA", "OPTION"].contains(&&*words[0]);
        let end = tokens.len()
            - words.iter().position(|word| has_option && word == "WITH").map_or(0, |place| place + 1);
        let bare = [&tokens[..1], &tokens[view..end.max(view)]].concat();
        self.has_open_view |= bare.iter().tuple_windows().any(|(own, next)| {
            keyword(own) == "NATURAL"
                || own.token == Token::Mul && (next.token == Token::Comma || keyword(next) == "FROM")
        });
        let span = self.text.start_of(&tokens[view..]);
        let statement = self.text.parse(&bare).and_then(|own| match own {
            ast::Statement::CreateView(view) => Ok(view),
            _ => Err(Diagnostic::error("expected a view").at(self.text.source, span)),
        });
        self.views.push(View { name, span, statement });
    }
}

/// The name that the tokens start with, after any `IF NOT EXISTS` or `ONLY`.
pub(super) fn name_at(tokens: &Tokens) -> Vec<Identifier> {
    let start =
        tokens.iter().take_while(|own| ["IF", "NOT", "EXISTS", "ONLY"].contains(&&*keyword(own))).count();
    let mut name = Vec::new();
    for pair in tokens[start..].chunks(2) {
        match &pair[0].token {
            Token::Word(word) => name
                .push(Identifier { text: word.value.as_str().into(), is_quoted: word.quote_style.is_some() }),
            Token::SingleQuotedString(text) => name.push(Identifier { text: text.into(), is_quoted: true }),
            _ => {}
        }
        if pair.get(1).is_none_or(|own| own.token != Token::Period) {
            break;
        }
    }
    name
}

struct Views<'v> {
    text: &'v Text<'v>,
    catalog: Catalog,
    /// By the last part of their names, in lower case.
    waiting: Map<Option<String>, Vec<&'v View>>,
    depth: usize,
}

impl Views<'_> {
    /// Reads the views that the name may stand for.
    fn prepare(&mut self, name: &[Identifier]) {
        let key = name.last().map(|own| own.text.to_ascii_lowercase());
        while let Some(view) = self.waiting.get_mut(&key).and_then(Vec::pop) {
            self.depth += 1;
            match self.bound(view) {
                Ok(relation) => _ = self.catalog.relations.insert(relation.number, Rc::new(relation)),
                Err(cause) => {
                    let warning = cause
                        .as_warning(&format!("the view `{}` is left out", Identifier::dotted(&view.name)));
                    self.catalog.left_out.push((view.name.clone(), warning));
                }
            }
            self.depth -= 1;
        }
    }

    fn bound(&mut self, view: &View) -> Result<Relation, Diagnostic> {
        let (statement, text) = (view.statement.as_ref().map_err(Diagnostic::clone)?, self.text);
        let fail = |message: String, span| Diagnostic::error(message).at(text.source, span);
        if self.depth > MOST_NESTING {
            return Err(fail(format!("it is below over {MOST_NESTING} others"), view.span));
        }
        let (query, mut names) =
            Binder::new(text, view.span, self).query(&statement.query).map_err(|refusal| match refusal {
                Refusal::Mistake(error) => error,
                Refusal::Beyond(what, span) => fail(format!("it has {what}"), span),
            })?;
        if statement.columns.len() > names.len() {
            return Err(fail("it has more names than columns".to_owned(), view.span));
        }
        names
            .iter_mut()
            .zip(&statement.columns)
            .for_each(|(name, given)| *name = Some(identifier(&given.name)));
        // Engines differ on what they call a column whose name is taken.
        let is_first =
            |place: usize, name: &Identifier| !names[..place].iter().flatten().any(|own| own.matches(name));
        let columns = names
            .iter()
            .enumerate()
            .map(|(place, name)| name.clone().filter(|own| is_first(place, own)))
            .collect();
        let name = qualified(&statement.name);
        Ok(Relation {
            number: self.catalog.relations.len(),
            name,
            columns,
            table: Table::default(),
            definition: Some(query),
        })
    }
}

impl Relations for Views<'_> {
    fn find(&mut self, name: &[Identifier]) -> Found {
        self.prepare(name);
        (&self.catalog).find(name)
    }
}
