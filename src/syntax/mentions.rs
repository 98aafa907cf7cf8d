//! The places where a file names other files by path, without importing them.

use std::{cell::Cell, sync::LazyLock};

use aho_corasick::{AhoCorasick, MatchKind};
use oxc_ast::ast::{
    ArrayExpression, ArrayExpressionElement, CallExpression, Expression, ImportExpression, NewExpression,
    ObjectProperty, Statement, StaticMemberExpression, TSImportType, TSImportTypeQualifier, VariableDeclarator,
};
use oxc_ast_visit::{Visit, walk};
use oxc_semantic::{ScopeFlags, ScopeId};
use oxc_span::GetSpan;
use oxc_syntax::identifier::is_identifier_part;
use rustc_hash::FxHashMap;

use super::{Name, Outline, parse};

/// In a path, the folder of the file that names it.
pub const OWN_FOLDER: &str = "\0";

/// Constants that are built on each other could otherwise double in length with each.
const MAX_PATH: usize = 256;

static CLUES: LazyLock<AhoCorasick> = LazyLock::new(|| {
    let clues = "__dirname __filename meta readdir cache require import rewire proxyquire esmock mock exec spawn /*. dir Dir glob";
    let mut builder = AhoCorasick::builder();
    builder.match_kind(MatchKind::LeftmostFirst).build(clues.split(' ')).expect("a few short words fit any automaton")
});
const LISTERS: [&str; 9] =
    ["readdir", "readdirSync", "opendir", "opendirSync", "glob", "globSync", "globby", "globbySync", "fg"];
/// Any other query loads a module anew.
const BUNDLER_QUERIES: [&str; 5] = ["raw", "url", "worker", "sharedworker", "inline"];
const STUBBERS: [&str; 4] = ["proxyquire", "esmock", "rewire", "replaceEsm"];
/// A folder that is handed to one of these, or under such a name, is not loaded.
const HARMLESS: &str = "join resolve relative dirname basename normalize fileURLToPath pathToFileURL URL static chdir log \
    existsSync mkdirSync statSync rmSync readFile readFileSync writeFile writeFileSync sendFile cwd root rootDir outDir workingDirectory \
    describe it test requireActual importActual unmock doUnmock";

/// A function or an option with one of these in its name is likely to load the folder that it is given.
const LOADER_WORDS: &[&str] = &[
    "load",
    "require",
    "import",
    "register",
    "discover",
    "scan",
    "dir",
    "folder",
    "glob",
    "pattern",
    "entit",
    "migration",
    "seed",
    "model",
    "controller",
    "resolver",
    "subscriber",
    "service",
    "route",
    "plugin",
    "command",
    "middleware",
    "task",
    "job",
];

#[derive(Debug, PartialEq, Eq)]
pub enum Mention {
    /// A folder or glob whose files may be loaded. `*` stands for what could not be worked out.
    Listed { path: String, depth: Depth },
    /// A folder or glob that is handed to other code. `is_for_loader` if the name that it goes under says so.
    Handed { path: String, is_for_loader: bool },
    /// Any path at all, other than the specifier of a request.
    Named(String),
    /// `import('a').name` in a type or a comment. The name is empty where the whole module is meant.
    InType { specifier: String, name: String },
    /// It switches on Jest's `automock`.
    MocksAll,
    /// A path in a top-level constant, which a file that imports this one may list.
    Constant(String),
    /// The file lists a folder that could not be worked out, and loads modules by computed names.
    ListsUnknown,
    /// The file has a `require` or `import()` whose specifier is computed.
    LoadsByName,
    /// A specifier whose module a test replaces, or reaches into.
    Stubbed(String),
    /// A specifier whose module is taken out of the cache, or loaded anew with a query.
    Reloaded(String),
    /// Something is taken out of the cache, so perhaps anything that this file requires.
    ClearsCache,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Depth {
    Flat,
    Recursive,
}

/// False for a file that names no other, unless it does so for a loader that it imports. That spares parsing it.
pub fn may_have_mentions(text: &str, outline: &Outline) -> bool {
    let is_in_request = |at: usize| {
        let next = outline.requests.get(outline.requests.partition_point(|it| it.literal.end <= at as u32));
        next.is_some_and(|it| it.statement.start <= at as u32)
    };
    let is_clue = |clue: aho_corasick::Match| match (&text[clue.range()], &text[clue.end()..]) {
        ("glob", rest) => !rest.starts_with("al"),
        ("Dir" | "dir", rest) => !rest.starts_with("ect") || rest.starts_with("ector"),
        ("require" | "import" | "meta" | "cache", rest) if rest.starts_with(char::is_alphabetic) => false,
        _ => !is_in_request(clue.start()),
    };
    let starts_a_path = |at: usize| {
        let rest = text[at + 1..].split(|it: char| it.is_whitespace() || "\"'`:".contains(it)).next();
        rest.is_some_and(|it| it.contains('/') && !it.starts_with('/') && (it.contains('?') || !is_in_request(at)))
    };
    CLUES.find_iter(text).any(is_clue) || memchr::memchr3_iter(b'"', b'\'', b'`', text.as_bytes()).any(starts_a_path)
}

pub fn mentions(path: &str, text: &str, outline: &Outline) -> Vec<Mention> {
    let found = parse::with_ast(path, text, |parsed| {
        let requests = outline.requests.iter().map(|it| it.literal.start).collect();
        let mut finder = Finder { requests, scopes: vec![FxHashMap::default()], ..Finder::default() };
        let documentation = parsed.program.comments.iter().filter(|it| it.is_block());
        finder.found.extend(documentation.flat_map(|it| types_in(it.span.source_text(text))));
        // A function may use a constant that is declared below it.
        for statement in &parsed.program.body {
            if let Statement::VariableDeclaration(it) = statement {
                it.declarations.iter().for_each(|it| finder.declare(it));
            }
        }
        finder.visit_program(parsed.program);
        if finder.loads_by_name && finder.listed.iter().any(|path| path.starts_with('*')) {
            finder.listed.append(&mut finder.items);
            finder.found.push(Mention::ListsUnknown);
        }
        let depth = if finder.walks && finder.loads_by_name { Depth::Recursive } else { Depth::Flat };
        let listed = finder.listed.into_iter().filter(|path| finder.loads_by_name || path.starts_with(OWN_FOLDER));
        finder.found.extend(listed.map(|path| Mention::Listed { path, depth }));
        let is_vague = finder.cache_uses > finder.cache_keys || finder.resolved.iter().any(|it| it.contains('*'));
        if finder.cache_uses > 0 {
            finder.found.extend(finder.resolved.into_iter().map(Mention::Reloaded));
            finder.found.extend(is_vague.then_some(Mention::ClearsCache));
        }
        finder.found.extend(finder.loads_by_name.then_some(Mention::LoadsByName));
        finder.found
    });
    found.unwrap_or_default()
}

/// The files that JSDoc takes types from.
fn types_in(comment: &str) -> impl Iterator<Item = Mention> {
    comment.split("import").skip(1).filter_map(|rest| {
        let (specifier, after) = rest.split_once(['"', '\''])?.1.split_once(['"', '\''])?;
        let name = after.strip_prefix(").").and_then(|it| it.split(|it| !is_identifier_part(it)).next());
        Some(Mention::InType { specifier: specifier.into(), name: name.unwrap_or_default().into() })
    })
}

#[derive(Default)]
struct Finder {
    found: Vec<Mention>,
    /// What is listed, which may be for some other purpose than loading it.
    listed: Vec<String>,
    /// The strings in the file's arrays, one of which a listing may take from a loop.
    items: Vec<String>,
    /// For the top level and each block that is open, its constants.
    scopes: Vec<FxHashMap<Name, String>>,
    /// It has a `require` or `import()` whose specifier is computed.
    loads_by_name: bool,
    /// It asks whether something is a folder, or lists one recursively.
    walks: bool,
    /// How often `require.cache` is used, and how often with a key.
    cache_uses: usize,
    cache_keys: usize,
    resolved: Vec<String>,
    /// Where the specifiers of its requests start.
    requests: Vec<u32>,
    /// Where the last path ends, whose parts are no paths of their own.
    named_until: u32,
}

impl Finder {
    fn path(&self, expression: &Expression<'_>) -> String {
        match expression.get_inner_expression() {
            Expression::StringLiteral(it) => it.value.to_string(),
            Expression::Identifier(it) if it.name == "__dirname" => OWN_FOLDER.into(),
            Expression::Identifier(it) if it.name == "__filename" => format!("{OWN_FOLDER}/*"),
            Expression::Identifier(it) => {
                self.scopes.iter().rev().find_map(|scope| scope.get(it.name.as_str())).map_or("*".into(), String::clone)
            }
            Expression::TemplateLiteral(it) => {
                let mut values = it.expressions.iter().map(|it| self.path(it));
                it.quasis
                    .iter()
                    .flat_map(|quasi| [quasi.value.raw.to_string(), values.next().unwrap_or_default()])
                    .collect()
            }
            Expression::BinaryExpression(it) => self.path(&it.left) + &self.path(&it.right),
            Expression::StaticMemberExpression(it) => {
                match (it.object.get_inner_expression(), it.property.name.as_str()) {
                    (Expression::ImportMeta(_), "dirname") => OWN_FOLDER.into(),
                    (Expression::ImportMeta(_), "url" | "filename") => format!("{OWN_FOLDER}/*"),
                    (url, "pathname" | "href") => self.path(url),
                    _ => "*".into(),
                }
            }
            Expression::NewExpression(it) if it.callee.is_specific_id("URL") => {
                match &self.arguments(&it.arguments)[..] {
                    [path, base] => format!("{base}/../{path}"),
                    _ => "*".into(),
                }
            }
            Expression::CallExpression(it) => match (callee_name(it), &self.arguments(&it.arguments)[..]) {
                (Some("join" | "resolve"), parts @ [_, ..]) => parts.join("/"),
                (Some("dirname"), [path]) => format!("{path}/.."),
                (Some("fileURLToPath" | "pathToFileURL" | "normalize"), [path]) => path.clone(),
                (Some("cwd"), []) => ".".into(),
                _ => "*".into(),
            },
            _ => "*".into(),
        }
    }

    fn declare(&mut self, variable: &VariableDeclarator<'_>) {
        let path = variable.init.as_ref().map(|value| self.path(value)).filter(|path| path.len() <= MAX_PATH);
        if let (Some(name), Some(scope)) = (variable.id.get_identifier_name(), self.scopes.last_mut()) {
            scope.insert(name.as_str().into(), path.unwrap_or("*".into()));
        }
    }

    fn arguments(&self, arguments: &[oxc_ast::ast::Argument<'_>]) -> Vec<String> {
        arguments.iter().map(|it| it.as_expression().map_or("*".into(), |it| self.path(it))).collect()
    }

    /// The path that a value is, or those in the list that it is.
    fn paths(&self, value: &Expression<'_>) -> Vec<String> {
        match value.get_inner_expression() {
            Expression::ArrayExpression(list) => {
                list.elements.iter().filter_map(ArrayExpressionElement::as_expression).map(|it| self.path(it)).collect()
            }
            _ => vec![self.path(value)],
        }
    }

    fn is_request(&self, specifier: &Expression<'_>) -> bool {
        self.requests.binary_search(&specifier.get_inner_expression().span().start).is_ok()
    }

    fn note_computed_load(&mut self, specifier: &Expression<'_>) {
        let path = self.path(specifier);
        self.loads_by_name |= !self.is_request(specifier);
        match path.split_once('?') {
            Some((module, query)) if !BUNDLER_QUERIES.iter().any(|it| query.starts_with(it)) => {
                self.found.push(Mention::Reloaded(module.into()));
            }
            None if path.starts_with('.')
                && path.contains('*')
                && !specifier.get_inner_expression().is_call_expression() =>
            {
                self.found.push(Mention::Listed { path: format!("{OWN_FOLDER}/{path}"), depth: Depth::Flat });
            }
            None if path.starts_with(OWN_FOLDER) && path.contains('*') => {
                self.found.push(Mention::Listed { path, depth: Depth::Flat });
            }
            _ => {}
        }
    }

    /// `name` is the function or the option that gets `value`.
    fn note_handed(&mut self, name: &str, value: &Expression<'_>) {
        let mut paths = self.paths(value);
        paths.retain(|path| path != "*");
        if paths.is_empty() || self.is_request(value) || HARMLESS.split(' ').any(|harmless| harmless == name) {
            return;
        }
        let name = name.to_lowercase();
        let is_for_loader = LOADER_WORDS.iter().any(|word| name.contains(word));
        let paths = paths.into_iter().filter(|it| it.starts_with(OWN_FOLDER) || it.contains('/') || is_for_loader);
        self.found.extend(paths.map(|path| Mention::Handed { path, is_for_loader }));
    }
}

impl<'a> Visit<'a> for Finder {
    fn enter_scope(&mut self, _: ScopeFlags, _: &Cell<Option<ScopeId>>) {
        self.scopes.push(FxHashMap::default());
    }

    fn leave_scope(&mut self) {
        self.scopes.pop();
    }

    fn visit_expression(&mut self, it: &Expression<'a>) {
        let may_be_path = matches!(
            it,
            Expression::StringLiteral(_)
                | Expression::TemplateLiteral(_)
                | Expression::CallExpression(_)
                | Expression::NewExpression(_)
                | Expression::BinaryExpression(_)
        );
        if may_be_path && it.span().start >= self.named_until && !self.is_request(it) {
            let path = self.path(it);
            // A command names its script among other words.
            let words =
                path.split(' ').skip(1).filter(|it| it.contains('/') && !it.starts_with('*') && it.len() <= MAX_PATH);
            self.found.extend(words.map(|it| Mention::Named(it.into())));
            if path.contains('/') && !path.starts_with('*') && path.len() <= MAX_PATH {
                self.named_until = it.span().end;
                self.found.push(Mention::Named(path));
            }
        }
        if let Expression::ComputedMemberExpression(member) = it
            && member.object.is_specific_member_access("require", "cache")
        {
            self.cache_keys += 1;
            self.resolved.push(self.path(&member.expression));
        }
        walk::walk_expression(self, it);
    }

    fn visit_static_member_expression(&mut self, it: &StaticMemberExpression<'a>) {
        self.cache_uses += usize::from(it.property.name == "cache" && it.object.is_specific_id("require"));
        self.walks |= it.property.name == "isDirectory";
        self.found.extend((it.property.name == "enableAutomock").then_some(Mention::MocksAll));
        walk::walk_static_member_expression(self, it);
    }

    fn visit_ts_import_type(&mut self, it: &TSImportType<'a>) {
        let mut qualifier = it.qualifier.as_ref();
        while let Some(TSImportTypeQualifier::QualifiedName(name)) = qualifier {
            qualifier = Some(&name.left);
        }
        let name = if let Some(TSImportTypeQualifier::Identifier(name)) = qualifier { name.name.as_str() } else { "" };
        self.found.push(Mention::InType { specifier: it.source.value.to_string(), name: name.into() });
        walk::walk_ts_import_type(self, it);
    }

    fn visit_variable_declarator(&mut self, it: &VariableDeclarator<'a>) {
        self.declare(it);
        // The program's own scope is the second.
        let path = it.init.as_ref().filter(|_| self.scopes.len() <= 2).map(|value| self.path(value));
        self.found.extend(path.filter(|path| path.starts_with(OWN_FOLDER)).map(Mention::Constant));
        walk::walk_variable_declarator(self, it);
    }

    fn visit_array_expression(&mut self, it: &ArrayExpression<'a>) {
        let items: Vec<_> = it.elements.iter().filter_map(|it| Some(self.path(it.as_expression()?))).collect();
        self.items.extend(items);
        walk::walk_array_expression(self, it);
    }

    fn visit_call_expression(&mut self, call: &CallExpression<'a>) {
        let name = callee_name(call).unwrap_or_default();
        let object = call.callee.get_member_expr().map(|it| it.object().get_inner_expression());
        let is_of = |owner: &str| {
            object.is_some_and(|it| {
                it.is_specific_id(owner)
                    || it.get_member_expr().is_some_and(|it| it.static_property_name() == Some(owner))
            })
        };
        let mut arguments = call.arguments.iter().filter_map(|it| it.as_expression());
        match arguments.clone().next() {
            // A bundler's globs are in the outline.
            _ if matches!(object, Some(Expression::ImportMeta(_))) || (is_of("require") && name == "context") => {}
            Some(first) if call.callee.is_specific_id("require") => self.note_computed_load(first),
            Some(first) if name == "resolve" && is_of("require") => {
                self.resolved.push(self.path(first));
            }
            Some(first) if LISTERS.contains(&name) || LISTERS.iter().any(|it| is_of(it)) => {
                self.listed.extend(self.paths(first));
            }
            Some(first) if STUBBERS.contains(&name) || is_of("proxyquire") || (is_of("mock") && name == "module") => {
                self.found.push(Mention::Stubbed(self.path(first)));
            }
            // A loader that is given `module` lists that module's folder.
            Some(first) if first.is_specific_id("module") && arguments.clone().count() <= 3 => {
                let inner = arguments.nth(1).filter(|it| it.is_string_literal()).map(|it| self.path(it));
                let path = format!("{OWN_FOLDER}/{}", inner.unwrap_or_default());
                self.found.push(Mention::Handed { path, is_for_loader: true });
            }
            _ => arguments.for_each(|argument| self.note_handed(name, argument)),
        }
        walk::walk_call_expression(self, call);
    }

    fn visit_new_expression(&mut self, it: &NewExpression<'a>) {
        let name = it.callee.get_identifier_reference().map_or("", |it| it.name.as_str());
        it.arguments.iter().filter_map(|it| it.as_expression()).for_each(|argument| self.note_handed(name, argument));
        walk::walk_new_expression(self, it);
    }

    fn visit_import_expression(&mut self, it: &ImportExpression<'a>) {
        self.note_computed_load(&it.source);
        walk::walk_import_expression(self, it);
    }

    fn visit_object_property(&mut self, it: &ObjectProperty<'a>) {
        if let Some(name) = it.key.static_name() {
            // A bundler loads only what is imported through an alias.
            if name == "alias" {
                return;
            }
            self.walks |= name == "recursive";
            self.note_handed(&name, &it.value);
        }
        walk::walk_object_property(self, it);
    }
}

fn callee_name<'a>(call: &CallExpression<'a>) -> Option<&'a str> {
    match call.callee.get_inner_expression() {
        Expression::Identifier(name) => Some(name.name.as_str()),
        other => other.as_member_expression()?.static_property_name(),
    }
}
