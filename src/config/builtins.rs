//! The functions that configs are commonly built with: those of `path` and `url`, and of lists, texts and objects.

use std::rc::Rc;

use super::{
    heap::{Frame, Live, MAX_LENGTH, Object, Origin},
    interpreter::Interpreter,
    value::{ROOT, Value},
};
use crate::project::paths;

#[derive(Clone, Copy)]
pub struct Invocation<'i, 'a> {
    pub frame: Frame,
    pub offset: u32,
    pub arguments: &'i [Live<'a>],
}

impl<'a> Invocation<'_, 'a> {
    fn argument(&self, index: usize) -> Live<'a> {
        self.arguments.get(index).cloned().unwrap_or_default()
    }

    fn texts(&self) -> Option<Vec<&str>> {
        self.arguments.iter().map(Live::text).collect()
    }
}

fn absolute<'a>(path: &str) -> Live<'a> {
    Live::of_text(&format!("{ROOT}/{path}"))
}

impl<'a> Interpreter<'a> {
    pub fn global(&mut self, frame: Frame, offset: u32, name: &str) -> Live<'a> {
        let file = &self.files[frame.file].0;
        match name {
            "undefined" => Live::Undefined,
            "__dirname" | "import.meta.dirname" | "import.meta.dir" => absolute(paths::parent(file)),
            "__filename" | "import.meta.filename" | "import.meta.url" => absolute(file),
            // Some tools hand it to their configs.
            "path" => self.outside(frame, offset, name, ""),
            _ => self.outside(frame, offset, "", name),
        }
    }

    pub fn invoke(&mut self, callee: &Live<'a>, call: Invocation<'_, 'a>) -> Live<'a> {
        let origin = match callee {
            _ if !self.spend() => return Live::Undefined,
            Live::Function(closure) => return self.call_closure(*closure, call.arguments),
            Live::Either(options) => return Live::either(options.iter().map(|it| self.invoke(it, call))),
            _ => self.heap.object(callee).and_then(|it| it.origin.clone()),
        };
        let origin = origin.unwrap_or(Origin { package: "".into(), name: String::new(), arguments: None });
        self.call_builtin(&origin, call).unwrap_or_else(|| {
            // Most such functions wrap a config, or make a plugin from its options.
            let options = match call.argument(0) {
                Live::Function(_) if origin.name.starts_with("define") => return call.argument(0),
                first if self.heap.object(&first).is_some_and(|it| it.items.is_some()) => {
                    if origin.name.starts_with("define") {
                        return first;
                    }
                    Vec::new()
                }
                first => self.heap.properties(&first),
            };
            self.heap.add(Object {
                properties: options.into_iter().collect(),
                items: None,
                unknown_at: Some((call.frame.file, call.offset)),
                origin: Some(Origin { arguments: Some(call.arguments.to_vec()), ..origin }),
            })
        })
    }

    fn call_builtin(&mut self, origin: &Origin<'a>, call: Invocation<'_, 'a>) -> Option<Live<'a>> {
        let (package, name) = (origin.package.trim_end_matches("/posix"), origin.name.as_str());
        let (last, first) = (name.rsplit('.').next().unwrap_or_default(), call.argument(0));
        let folder = paths::parent(&self.files[call.frame.file].0).to_string();
        Some(match (package, name) {
            ("path" | "pathe" | "upath", _) => Live::of_texts(call.arguments, |parts| self.call_path(last, parts))?,
            ("", "process.cwd") | ("process", "cwd") => absolute(self.working_folder),
            ("module", _) if last == "createRequire" => self.global(call.frame, call.offset, "require"),
            ("", "require") => {
                let module = self.request(call.frame, call.offset, first.text()?, None);
                self.settle(module)
            }
            ("", "require.resolve" | "import.meta.resolve") => match first.text()? {
                path if Value::is_anchored(path) => absolute(&Value::path_from(&folder, path)),
                _ => first,
            },
            ("" | "url", "URL") => match call.texts()?[..] {
                [path, base] => {
                    Live::of_text(&joined(&[base.rsplit_once('/')?.0, path, if path == "." { "/" } else { "" }]))
                }
                _ => first,
            },
            ("", "RegExp") => Live::Regex {
                source: first.text()?.into(),
                is_global: call.argument(1).text().is_some_and(|it| it.contains('g')),
            },
            ("", "Boolean") => self.heap.is_truthy(&first).map_or(first, Live::Bool),
            ("", "Object.assign") => {
                for (key, value) in
                    call.arguments.iter().skip(1).flat_map(|it| self.heap.properties(it)).collect::<Vec<_>>()
                {
                    self.heap.set(&first, &key, &value, self.conditions == 0);
                }
                first
            }
            ("", "Object.keys" | "Object.values" | "Object.entries") => self.list_properties(&first, last),
            ("", "Object.fromEntries") => {
                let pairs: Vec<_> = self.heap.items(&first).iter().map(|pair| self.heap.items(pair)).collect();
                let property = |pair: &Vec<Live<'a>>| Some((Rc::from(pair.first()?.text()?), pair.get(1)?.clone()));
                self.heap.object_of(pairs.iter().map(property).collect::<Option<Vec<_>>>()?)
            }
            ("", "Object.freeze" | "Promise.resolve" | "String") | ("slash", _) => first,
            _ if ["fileURLToPath", "pathToFileURL", "normalizePath", "realpathSync"].contains(&last) => first,
            // What a merge gives has all that its parts have.
            _ if last.to_lowercase().contains("merge") || package.ends_with("merge") || package == "defu" => {
                Live::either(call.arguments.iter().cloned())
            }
            _ => return None,
        })
    }

    fn call_path(&self, function: &str, parts: &[&str]) -> Option<String> {
        Some(match (function, parts) {
            ("join" | "normalize", _) => joined(parts),
            ("resolve", _) => {
                let start = format!("{ROOT}/{}", self.working_folder);
                let last_absolute = parts.iter().rposition(|it| it.starts_with(ROOT) || it.starts_with('/'));
                let parts = last_absolute.map_or([&[start.as_str()], parts].concat(), |at| parts[at..].to_vec());
                joined(&parts).trim_end_matches('/').into()
            }
            ("dirname", [path]) => joined(&[path, ".."]),
            ("basename", [path, ending @ ..]) => {
                let name = paths::file_name(path);
                ending.first().and_then(|ending| name.strip_suffix(ending)).unwrap_or(name).into()
            }
            _ => return None,
        })
    }

    fn list_properties(&mut self, object: &Live<'a>, function: &str) -> Live<'a> {
        let properties = self.heap.properties(object);
        let item = |(key, value): (Rc<str>, Live<'a>)| match function {
            "keys" => Live::Text(key),
            "values" => value,
            _ => self.heap.list(vec![Live::Text(key), value]),
        };
        let items = properties.into_iter().map(item).collect();
        self.heap.list(items)
    }

    /// None if `this` has no such built-in method.
    pub fn call_method(&mut self, this: &Live<'a>, method: &str, call: Invocation<'_, 'a>) -> Option<Live<'a>> {
        if let Some(text) = this.text() {
            return call_on_text(text, method, call);
        }
        let is_list = this.options().iter().any(|it| self.heap.object(it).is_some_and(|it| it.items.is_some()));
        let (items, callback) = (self.heap.items(this), call.argument(0));
        self.spend_on(items.len()).then_some(())?;
        let mut apply = |arguments: &[Live<'a>]| self.invoke(&callback, Invocation { arguments, ..call });
        let results: Vec<_> = match method {
            "push" | "unshift" => {
                self.heap.add_to(this, call.arguments, method == "unshift");
                return Some(Live::Undefined);
            }
            "then" => return Some(apply(std::slice::from_ref(this))),
            _ if !is_list => return None,
            "map" | "forEach" | "flatMap" | "filter" => {
                items.iter().map(|it| apply(std::slice::from_ref(it))).collect()
            }
            "reduce" => return Some(items.into_iter().fold(call.argument(1), |so_far, it| apply(&[so_far, it]))),
            "join" => {
                let texts: Option<Vec<_>> = items.iter().map(Live::text).collect();
                return Some(Live::of_text(&texts?.join(callback.text().unwrap_or(","))));
            }
            "includes" => {
                let texts: Option<Vec<_>> = items.iter().map(Live::text).collect();
                return Some(Live::Bool(texts?.contains(&callback.text()?)));
            }
            "concat" => [std::slice::from_ref(this), call.arguments].concat(),
            "flat" | "sort" | "toSorted" | "reverse" => items.clone(),
            _ => return None,
        };
        let results = match method {
            "filter" => {
                let judged = items.into_iter().zip(results);
                judged.filter(|(_, kept)| self.heap.is_truthy(kept) != Some(false)).map(|(item, _)| item).collect()
            }
            "flatMap" | "flat" | "concat" => {
                results.iter().flat_map(|it| self.heap.items(it)).take(MAX_LENGTH).collect()
            }
            _ => results,
        };
        Some(self.heap.list(results))
    }
}

fn call_on_text<'a>(text: &str, method: &str, call: Invocation<'_, 'a>) -> Option<Live<'a>> {
    Some(Live::of_text(&match (method, call.arguments) {
        ("toString", []) => text.into(),
        ("replace", [Live::Text(old), Live::Text(new)]) => text.replacen(&**old, new, 1),
        ("replaceAll", [Live::Text(old), Live::Text(new)]) => text.replace(&**old, new),
        ("replace" | "replaceAll", [Live::Regex { source, is_global }, Live::Text(new)]) => {
            let regex = regress::Regex::new(source).ok()?;
            if *is_global { regex.replace_all(text, new) } else { regex.replace(text, new) }
        }
        ("includes", [Live::Text(part)]) => return Some(Live::Bool(text.contains(&**part))),
        ("startsWith", [Live::Text(start)]) => return Some(Live::Bool(text.starts_with(&**start))),
        ("endsWith", [Live::Text(end)]) => return Some(Live::Bool(text.ends_with(&**end))),
        _ => return None,
    }))
}

/// As `path.join` does it.
fn joined(parts: &[&str]) -> String {
    let whole = parts.iter().copied().filter(|it| !it.is_empty()).collect::<Vec<_>>().join("/");
    let (start, rest) = match whole.strip_prefix(ROOT) {
        Some(rest) => (format!("{ROOT}/"), rest),
        None => ((if whole.starts_with('/') { "/" } else { "" }).into(), whole.as_str()),
    };
    let path = paths::join("", rest);
    format!("{start}{path}{}", if whole.ends_with('/') && !path.is_empty() { "/" } else { "" })
}
