//! Loads a config's files, calls their functions, and turns the result into a [`Value`].

use std::{path::Path, rc::Rc};

use oxc_allocator::Allocator;
use oxc_parser::Parser;
use oxc_span::SourceType;
use rustc_hash::FxHashMap;

use super::{
    heap::{Body, Closure, Frame, Heap, Live, Object, Origin},
    value::{Call, Value},
};
use crate::{
    project::{Source, is_source, paths, read_json},
    syntax::nesting,
};

/// Expressions for one config. Real ones need a few thousand.
const FUEL: usize = 50_000;
/// For each function in it, since a plugin's hook may run a whole program.
const FUEL_PER_FUNCTION: usize = 5_000;
const MAX_DEPTH: usize = 32;

pub struct Interpreter<'a> {
    pub heap: Heap<'a>,
    pub working_folder: &'a str,
    /// Each with its path and its text.
    pub files: Vec<(Rc<str>, &'a str)>,
    /// How many undecided conditions the current code is under.
    pub conditions: usize,
    allocator: &'a Allocator,
    root: &'a Path,
    /// Each file's `module`.
    modules: FxHashMap<Rc<str>, Live<'a>>,
    fuel: usize,
    depth: usize,
}

pub fn evaluate(root: &Path, path: &str, text: &str, working_folder: &str) -> Result<Value, String> {
    let allocator = Allocator::default();
    let mut interpreter = Interpreter {
        heap: Heap::default(),
        working_folder,
        files: Vec::new(),
        conditions: 0,
        allocator: &allocator,
        root,
        modules: FxHashMap::default(),
        fuel: FUEL,
        depth: 0,
    };
    interpreter.run_file(path.into(), text)?;
    let config = interpreter.import(&path.into(), Some("default"));
    interpreter.fuel = FUEL;
    Ok(interpreter.freeze(&config, &mut Vec::new()))
}

impl<'a> Interpreter<'a> {
    /// False once there has been too much work.
    pub fn spend(&mut self) -> bool {
        self.spend_on(1)
    }

    pub fn spend_on(&mut self, items: usize) -> bool {
        self.fuel = self.fuel.saturating_sub(items);
        self.fuel > 0
    }

    pub fn unknown(&mut self, frame: Frame, offset: u32) -> Live<'a> {
        self.heap.add(Object { unknown_at: Some((frame.file, offset)), ..Object::default() })
    }

    pub fn outside(&mut self, frame: Frame, offset: u32, package: &str, name: &str) -> Live<'a> {
        let origin = Origin { package: package.trim_start_matches("node:").into(), name: name.into(), arguments: None };
        self.heap.add(Object { unknown_at: Some((frame.file, offset)), origin: Some(origin), ..Object::default() })
    }

    fn run_file(&mut self, path: Rc<str>, text: &str) -> Result<(), String> {
        nesting::check(text.as_bytes()).map_err(|(_, cause)| cause)?;
        let text = self.allocator.alloc_str(text);
        let source_type = SourceType::from_path(&*path).unwrap_or_default().with_unambiguous(true);
        let parsed = Parser::new(self.allocator, text, source_type).parse();
        if let Some(error) = parsed.diagnostics.errors().next() {
            return Err(format!("syntax error: {}", error.message));
        }
        let program = &*self.allocator.alloc(parsed.program);
        let frame = Frame { file: self.files.len(), scope: self.heap.scope(None) };
        let exports = self.heap.object_of([]);
        let module = self.heap.object_of([("exports".into(), exports.clone())]);
        self.heap.declare(frame.scope, "exports", exports);
        self.heap.declare(frame.scope, "module", module.clone());
        self.files.push((Rc::clone(&path), text));
        self.modules.insert(path, module);
        let outer = std::mem::take(&mut self.conditions);
        self.run_block(frame, &program.body, &mut Vec::new());
        self.conditions = outer;
        Ok(())
    }

    /// What `specifier` offers under `name`, or as a whole.
    pub fn request(&mut self, frame: Frame, offset: u32, specifier: &str, name: Option<&'a str>) -> Live<'a> {
        if !Value::is_anchored(specifier) {
            return self.outside(frame, offset, specifier, name.filter(|&it| it != "default").unwrap_or_default());
        }
        let path = Value::path_from(paths::parent(&self.files[frame.file].0), specifier);
        let base = if is_source(&path) { paths::without_extension(&path) } else { &path };
        let endings = [".ts", ".js", ".mts", ".mjs", ".cts", ".cjs", ".json", "/index.ts", "/index.js"];
        let mut candidates = std::iter::once(path.clone()).chain(endings.map(|ending| format!("{base}{ending}")));
        match candidates.find(|it| self.root.join(it).is_file()) {
            Some(found) => Live::Import(found.into(), name),
            None => self.unknown(frame, offset),
        }
    }

    pub fn import(&mut self, path: &Rc<str>, name: Option<&str>) -> Live<'a> {
        if !self.modules.contains_key(path) && self.depth < MAX_DEPTH {
            self.depth += 1;
            if paths::extension(path) == "json" {
                let json = read_json(&self.root.join(&**path)).unwrap_or_default();
                let exports = self.heap.thaw(&Value::from(&json));
                self.modules.insert(Rc::clone(path), self.heap.object_of([("exports".into(), exports)]));
            } else {
                _ = Source::read(&self.root.join(&**path)).and_then(|it| self.run_file(Rc::clone(path), &it.text));
            }
            self.depth -= 1;
        }
        let own = |whole: &Live<'a>, key| self.heap.object(whole)?.properties.get(key).cloned();
        let Some(exports) = self.modules.get(path).and_then(|module| own(module, "exports")) else {
            return self.unknown(Frame { file: 0, scope: 0 }, 0);
        };
        let export = match name {
            Some("default") => own(&exports, "default").unwrap_or(exports),
            Some(name) => own(&exports, name).unwrap_or_default(),
            None => exports,
        };
        self.settle(export)
    }

    /// `value`, with an import followed.
    pub fn settle(&mut self, value: Live<'a>) -> Live<'a> {
        match value {
            Live::Import(path, name) if self.spend() => self.import(&path, name),
            Live::Import(..) => Live::Undefined,
            _ => value,
        }
    }

    pub fn call_closure(&mut self, closure: Closure<'a>, arguments: &[Live<'a>]) -> Live<'a> {
        let Closure { parameters, body, frame } = closure;
        if self.depth >= MAX_DEPTH || !self.spend() {
            return self.unknown(frame, parameters.span.start);
        }
        self.depth += 1;
        let frame = Frame { scope: self.heap.scope(Some(frame.scope)), ..frame };
        for (index, parameter) in parameters.items.iter().enumerate() {
            let given = arguments.get(index).cloned().unwrap_or_default();
            let value = self.or_default(frame, given, parameter.initializer.as_deref());
            self.bind(frame, &parameter.pattern, value);
        }
        if let Some(rest) = &parameters.rest {
            let others = self.heap.list(arguments.get(parameters.items.len()..).unwrap_or_default().to_vec());
            self.bind(frame, &rest.rest.argument, others);
        }
        let mut returned = Vec::new();
        match body {
            Body::Statements(statements) => _ = self.run_block(frame, statements, &mut returned),
            Body::Expression(expression) => returned.push(self.evaluate(frame, expression)),
        }
        self.depth -= 1;
        Live::either(returned)
    }

    /// `open` are the objects that `value` is inside of.
    fn freeze(&mut self, value: &Live<'a>, open: &mut Vec<usize>) -> Value {
        match value {
            _ if open.len() > MAX_DEPTH || !self.spend() => Value::Absent,
            Live::Bool(it) => Value::Bool(*it),
            Live::Text(text) => Value::Text(text.to_string()),
            Live::Regex { source, .. } => Value::Regex(source.to_string()),
            Live::Either(options) => options.iter().map(|it| self.freeze(it, open)).fold(Value::Absent, Value::union),
            Live::Import(..) => {
                let value = self.settle(value.clone());
                self.freeze(&value, open)
            }
            // A tool calls a function for what it returns, or for what it does to its first argument.
            Live::Function(closure) => {
                let arguments = [(); 2].map(|()| self.unknown(closure.frame, closure.parameters.span.start));
                let reserve = self.fuel.saturating_sub(FUEL_PER_FUNCTION);
                self.fuel -= reserve;
                let returned = self.call_closure(*closure, &arguments);
                self.fuel += reserve;
                let result = if matches!(returned, Live::Undefined) { &arguments[0] } else { &returned };
                open.push(usize::MAX);
                let frozen = self.freeze(result, open);
                open.pop();
                frozen
            }
            Live::Object(id) if !open.contains(id) => {
                open.push(*id);
                let frozen = self.freeze_object(self.heap.objects[*id].clone(), open);
                open.pop();
                frozen
            }
            Live::Undefined | Live::Object(_) => Value::Absent,
        }
    }

    fn freeze_object(&mut self, object: Object<'a>, open: &mut Vec<usize>) -> Value {
        let mut freeze_all = |values: &mut dyn Iterator<Item = &Live<'a>>| -> Vec<Value> {
            values.map(|it| self.freeze(it, open)).collect()
        };
        if let Some(items) = &object.items {
            return Value::List(freeze_all(&mut items.iter()));
        }
        let values = freeze_all(&mut object.properties.values());
        let arguments = object.origin.as_ref().and_then(|it| Some(freeze_all(&mut it.arguments.as_ref()?.iter())));
        let is_known = object.origin.is_some()
            && arguments.as_ref().is_some_and(|it| !it.is_empty() && !values.is_empty())
            || values.iter().any(|it| it.unknown_at().is_none());
        let result = match object.unknown_at {
            Some((file, offset)) if !is_known => {
                let (path, text) = &self.files[file];
                Value::Unknown(format!("{path}:{}", text[..offset as usize].matches('\n').count() + 1))
            }
            _ => Value::Object(object.properties.keys().map(ToString::to_string).zip(values).collect()),
        };
        match object.origin.zip(arguments) {
            Some((Origin { package, name, .. }, arguments)) => {
                Value::Call(Box::new(Call { package: package.to_string(), name, arguments, result }))
            }
            None => result,
        }
    }
}
