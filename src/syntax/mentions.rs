//! The places where a file names other files by path, without importing them.

use std::{cell::Cell, sync::LazyLock};

use aho_corasick::{AhoCorasick, MatchKind};
use oxc_ast::ast::{
    ArrayExpression, ArrayExpressionElement, CallExpression, Expression, ImportExpression, NewExpression,
    ObjectProperty, Statement, VariableDeclarator,
};
use oxc_ast_visit::{Visit, walk};
use oxc_semantic::{ScopeFlags, ScopeId};
use rustc_hash::FxHashMap;

use super::{Name, parse};

/// In a path, the folder of the file that names it.
pub const OWN_FOLDER: &str = "\0";

/// Constants that are built on each other could otherwise double in length with each.
const MAX_PATH: usize = 256;

static CLUES: LazyLock<AhoCorasick> = LazyLock::new(|| {
    let clues = "__dirname import.meta readdir require.c require( import( rewire proxyquire esmock mock.module /*. dir: Dir glob";
    let mut builder = AhoCorasick::builder();
    builder.match_kind(MatchKind::LeftmostFirst).build(clues.split(' ')).expect("a few short words fit any automaton")
});
const LISTERS: [&str; 9] =
    ["readdir", "readdirSync", "opendir", "opendirSync", "glob", "globSync", "globby", "globbySync", "fg"];
const STUBBERS: [&str; 4] = ["proxyquire", "esmock", "rewire", "replaceEsm"];
/// A folder that is handed to one of these, or under such a name, is not loaded.
const HARMLESS: &str = "join resolve relative dirname basename normalize fileURLToPath pathToFileURL URL static chdir log \
    existsSync mkdirSync statSync rmSync readFile readFileSync writeFile writeFileSync sendFile cwd root rootDir outDir workingDirectory";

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

/// False for a file that names no other, unless it does so for a loader that it imports.
pub fn may_have_mentions(text: &str) -> bool {
    let is_computed = |arguments: &str| {
        let rest = arguments.trim_start().strip_prefix(['"', '\'']).and_then(|it| it.split_once(['"', '\'']));
        rest.is_none_or(|(_, rest)| rest.trim_start().starts_with('+'))
    };
    CLUES.find_iter(text).any(|clue| match (&text[clue.range()], &text[clue.end()..]) {
        ("glob", rest) => !rest.starts_with("al"),
        ("Dir", rest) => !rest.starts_with("ect") || rest.starts_with("ector"),
        ("require(" | "import(", arguments) => is_computed(arguments),
        _ => true,
    })
}

pub fn mentions(path: &str, text: &str) -> Vec<Mention> {
    let found = parse::with_ast(path, text, |parsed| {
        let mut finder = Finder {
            uses_cache: text.contains("require.cache"),
            scopes: vec![FxHashMap::default()],
            ..Finder::default()
        };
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
        let walks = ["isDirectory", "recursive"].iter().any(|word| text.contains(word)) && finder.loads_by_name;
        let depth = if walks { Depth::Recursive } else { Depth::Flat };
        let listed = finder.listed.into_iter().filter(|path| finder.loads_by_name || path.starts_with(OWN_FOLDER));
        finder.found.extend(listed.map(|path| Mention::Listed { path, depth }));
        let names_no_file = |(at, cache): (usize, &str)| !text[at + cache.len()..].starts_with("[require.resolve(");
        let is_vague = text.match_indices("require.cache").any(names_no_file)
            || finder.found.contains(&Mention::Reloaded("*".into()));
        finder.found.extend(is_vague.then_some(Mention::ClearsCache));
        finder.found.extend(finder.loads_by_name.then_some(Mention::LoadsByName));
        finder.found
    });
    found.unwrap_or_default()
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
    uses_cache: bool,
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
            Expression::StaticMemberExpression(it) => match (&it.object, it.property.name.as_str()) {
                (Expression::ImportMeta(_), "dirname") => OWN_FOLDER.into(),
                (Expression::ImportMeta(_), "url" | "filename") => format!("{OWN_FOLDER}/*"),
                (url, "pathname" | "href") => self.path(url),
                _ => "*".into(),
            },
            Expression::NewExpression(it) if it.callee.is_specific_id("URL") => {
                match &self.arguments(&it.arguments)[..] {
                    [path, base] => format!("{base}/../{path}"),
                    _ => "*".into(),
                }
            }
            Expression::CallExpression(it) => match (it.callee_name(), &self.arguments(&it.arguments)[..]) {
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

    fn note_computed_load(&mut self, specifier: &Expression<'_>) {
        let path = self.path(specifier);
        self.loads_by_name |= !specifier.is_string_literal();
        match path.split_once('?') {
            Some((module, query)) if query.contains('*') => self.found.push(Mention::Reloaded(module.into())),
            None if path.starts_with('.') && path.contains('*') && !specifier.is_call_expression() => {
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
        if paths.is_empty() || HARMLESS.split(' ').any(|harmless| harmless == name) {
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
        let name = call.callee_name().unwrap_or_default();
        let object = call.callee.get_member_expr().map(oxc_ast::ast::MemberExpression::object);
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
                self.found.extend(self.uses_cache.then(|| Mention::Reloaded(self.path(first))));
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
            self.note_handed(&name, &it.value);
        }
        walk::walk_object_property(self, it);
    }
}
