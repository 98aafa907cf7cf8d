//! Specifier aliases, from import maps and from the literal parts of tools' configs. No config is run.

use oxc_allocator::Allocator;
use oxc_ast::ast::{Argument, Expression, ObjectExpression, ObjectProperty, VariableDeclarator};
use oxc_ast_visit::{Visit, walk};
use oxc_parser::Parser;
use oxc_span::SourceType;
use serde_json::Value;

use super::paths;

/// A specifier pattern with at most one `*`, and the paths that it stands for.
#[derive(Clone, Debug)]
pub struct Alias {
    pub pattern: String,
    pub targets: Vec<String>,
}

impl Alias {
    /// An alias as bundlers take it: the name itself, and everything below it.
    pub fn prefix(name: &str, target: &str) -> Vec<Self> {
        let alias = |pattern: &str, target: &str| Self { pattern: pattern.into(), targets: vec![target.into()] };
        if name.contains('*') {
            return vec![alias(name, target)];
        }
        if let Some(exact) = name.strip_suffix('$') {
            return vec![alias(exact, target)];
        }
        let name = name.trim_end_matches('/');
        vec![alias(name, target), alias(&format!("{name}/*"), &paths::join(target, "*"))]
    }

    pub fn expand<'a>(&'a self, specifier: &'a str) -> impl Iterator<Item = String> + 'a {
        let star = paths::match_star(&self.pattern, specifier);
        self.targets.iter().filter_map(move |target| Some(paths::join("", &target.replacen('*', star?, 1))))
    }
}

/// A Deno import map, or the `alias` object of a JSON config.
pub fn from_json(folder: &str, map: &Value) -> Vec<Alias> {
    let entries = map.as_object().into_iter().flatten().filter_map(|(name, target)| Some((name, target.as_str()?)));
    let local = entries.filter(|(_, target)| paths::is_relative(target));
    local.flat_map(|(name, target)| Alias::prefix(name, &paths::join(folder, target))).collect()
}

/// Every `alias` object in a Babel config written as JSON.
pub fn from_babel_json(folder: &str, config: &Value) -> Vec<Alias> {
    let plugins = config["plugins"].as_array().into_iter().flatten();
    plugins.flat_map(|plugin| from_json(folder, &plugin[1]["alias"])).collect()
}

/// The `alias` entries of a Vite, webpack or Babel config whose targets are plain to see.
pub fn from_script(path: &str, text: &str) -> Vec<Alias> {
    let allocator = Allocator::default();
    let parsed = Parser::new(&allocator, text, SourceType::from_path(path).unwrap_or_default()).parse();
    let mut finder = Finder { folder: paths::parent(path), constants: Vec::new(), aliases: Vec::new() };
    finder.visit_program(&parsed.program);
    finder.aliases
}

struct Finder<'f> {
    folder: &'f str,
    /// Variables that hold a path, relative to the config's folder.
    constants: Vec<(String, String)>,
    aliases: Vec<Alias>,
}

impl<'a> Visit<'a> for Finder<'_> {
    fn visit_variable_declarator(&mut self, declarator: &VariableDeclarator<'a>) {
        if let (Some(name), Some(value)) = (declarator.id.get_identifier_name(), &declarator.init) {
            if name == "alias" || name == "aliases" {
                self.read_aliases(value);
            } else if let Some(path) = self.path(value) {
                self.constants.push((name.to_string(), path));
            }
        }
        walk::walk_variable_declarator(self, declarator);
    }

    fn visit_object_property(&mut self, property: &ObjectProperty<'a>) {
        if property.key.is_specific_static_name("alias") {
            self.read_aliases(&property.value);
        }
        walk::walk_object_property(self, property);
    }
}

impl Finder<'_> {
    fn read_aliases(&mut self, value: &Expression<'_>) {
        match value.get_inner_expression() {
            Expression::ObjectExpression(object) => {
                for property in properties(object) {
                    if let Some(name) = property.key.static_name() {
                        self.add(&name, &property.value);
                    }
                }
            }
            Expression::ArrayExpression(array) => {
                for element in &array.elements {
                    let Some(Expression::ObjectExpression(object)) = element.as_expression() else { continue };
                    let field =
                        |key| properties(object).find(|it| it.key.is_specific_static_name(key)).map(|it| &it.value);
                    if let (Some(Expression::StringLiteral(name)), Some(target)) = (field("find"), field("replacement"))
                    {
                        self.add(&name.value, target);
                    }
                }
            }
            _ => {}
        }
    }

    fn add(&mut self, name: &str, target: &Expression<'_>) {
        let names_package = matches!(target, Expression::StringLiteral(text) if !text.value.starts_with(['.', '/']));
        if let Some(path) = self.path(target).filter(|_| !names_package) {
            self.aliases.extend(Alias::prefix(name, &paths::join(self.folder, &path)));
        }
    }

    /// Evaluates the usual ways to spell a path, relative to the config's folder.
    fn path(&self, expression: &Expression<'_>) -> Option<String> {
        let argument = |argument: &Argument<'_>| self.path(argument.as_expression()?);
        match expression.get_inner_expression() {
            Expression::StringLiteral(text) => Some(text.value.to_string()),
            Expression::Identifier(name) if name.name == "__dirname" => Some(".".into()),
            Expression::Identifier(name) => {
                self.constants.iter().find(|it| name.name == it.0.as_str()).map(|it| it.1.clone())
            }
            Expression::StaticMemberExpression(member) => match member.property.name.as_str() {
                "dirname" => Some(".".into()),
                "pathname" => self.path(&member.object),
                _ => None,
            },
            Expression::BinaryExpression(sum) => Some(self.path(&sum.left)? + &self.path(&sum.right)?),
            Expression::TemplateLiteral(template) => {
                let mut text = template.quasis.first()?.value.raw.to_string();
                for (expression, quasi) in template.expressions.iter().zip(&template.quasis[1..]) {
                    text = text + &self.path(expression)? + &quasi.value.raw;
                }
                Some(text)
            }
            Expression::NewExpression(url) if url.callee.is_specific_id("URL") => argument(url.arguments.first()?),
            Expression::CallExpression(call) => match call.callee_name()? {
                "cwd" => Some(".".into()),
                "resolve" | "join" | "fileURLToPath" => {
                    Some(call.arguments.iter().map(argument).collect::<Option<Vec<_>>>()?.join("/"))
                }
                _ => None,
            },
            _ => None,
        }
    }
}

fn properties<'o, 'a>(object: &'o ObjectExpression<'a>) -> impl Iterator<Item = &'o ObjectProperty<'a>> {
    object.properties.iter().filter_map(|property| property.as_property())
}
