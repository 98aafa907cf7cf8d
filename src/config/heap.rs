//! Values as they are while a config is being worked out.

use std::rc::Rc;

use indexmap::IndexMap;
use oxc_ast::ast::{Expression, FormalParameters, Statement};
use rustc_hash::FxHashMap;

use super::value::{UNKNOWN_SPREAD, Value};

/// Texts and lists that are built on themselves could otherwise double with each step.
pub const MAX_LENGTH: usize = 4096;
const MAX_OPTIONS: usize = 16;

#[derive(Clone, Default)]
pub enum Live<'a> {
    #[default]
    Undefined,
    Bool(bool),
    Text(Rc<str>),
    Regex {
        source: Rc<str>,
        is_global: bool,
    },
    Object(usize),
    Function(Closure<'a>),
    Either(Rc<[Live<'a>]>),
    /// An export of another file, which is read only once it is used. No name means all of them.
    Import(Rc<str>, Option<&'a str>),
}

#[derive(Clone, Copy)]
pub struct Closure<'a> {
    pub parameters: &'a FormalParameters<'a>,
    pub body: Body<'a>,
    pub frame: Frame,
}

#[derive(Clone, Copy)]
pub enum Body<'a> {
    Statements(&'a [Statement<'a>]),
    Expression(&'a Expression<'a>),
}

#[derive(Clone, Copy)]
pub struct Frame {
    pub file: usize,
    pub scope: usize,
}

#[derive(Clone, Default)]
pub struct Object<'a> {
    pub properties: IndexMap<Rc<str>, Live<'a>>,
    /// For a list.
    pub items: Option<Vec<Live<'a>>>,
    /// The file and offset at which it came from outside. Such an object has any member that is asked for.
    pub unknown_at: Option<(usize, u32)>,
    pub origin: Option<Origin<'a>>,
}

/// A package's export or a global, or what calling one gave.
#[derive(Clone)]
pub struct Origin<'a> {
    /// Empty for a global.
    pub package: Rc<str>,
    /// With the members that lead to it, as in `posix.join`.
    pub name: String,
    pub arguments: Option<Vec<Live<'a>>>,
}

#[derive(Default)]
pub struct Heap<'a> {
    pub objects: Vec<Object<'a>>,
    /// Each with the one around it.
    scopes: Vec<(FxHashMap<&'a str, Live<'a>>, Option<usize>)>,
}

impl Live<'_> {
    pub fn of_text(text: &str) -> Self {
        if text.len() > MAX_LENGTH { Self::Undefined } else { Self::Text(text.into()) }
    }

    pub fn either(options: impl IntoIterator<Item = Self>) -> Self {
        let options = options.into_iter().flat_map(|it| it.options().to_vec());
        let mut options: Vec<_> = options.filter(|it| !matches!(it, Self::Undefined)).take(MAX_OPTIONS).collect();
        if options.len() > 1 { Self::Either(options.into()) } else { options.pop().unwrap_or_default() }
    }

    pub fn options(&self) -> &[Self] {
        if let Self::Either(options) = self { options } else { std::slice::from_ref(self) }
    }

    /// What `combine` gives for each way in which `parts` may be texts. None if one is never a text.
    pub fn of_texts(parts: &[Self], combine: impl Fn(&[&str]) -> Option<String>) -> Option<Self> {
        let mut ways = vec![Vec::new()];
        for part in parts {
            let texts = || part.options().iter().filter_map(Self::text);
            let longer = ways.iter().flat_map(|way| texts().map(move |text| [&way[..], &[text]].concat()));
            ways = longer.take(MAX_OPTIONS).collect();
        }
        let results: Vec<_> = ways.iter().filter_map(|way| Some(Self::of_text(&combine(way)?))).collect();
        // A part that may be unknown leaves the whole so.
        let unknown = parts.iter().flat_map(Self::options).find(|it| matches!(it, Self::Object(_))).cloned();
        (!results.is_empty()).then(|| Self::either(results.into_iter().chain(unknown)))
    }

    /// The first text that it may be.
    pub fn text(&self) -> Option<&str> {
        self.options().iter().find_map(|it| if let Self::Text(text) = it { Some(&**text) } else { None })
    }
}

impl<'a> Heap<'a> {
    pub fn add(&mut self, object: Object<'a>) -> Live<'a> {
        self.objects.push(object);
        Live::Object(self.objects.len() - 1)
    }

    pub fn list(&mut self, mut items: Vec<Live<'a>>) -> Live<'a> {
        items.truncate(MAX_LENGTH);
        self.add(Object { items: Some(items), ..Object::default() })
    }

    pub fn object_of(&mut self, properties: impl IntoIterator<Item = (Rc<str>, Live<'a>)>) -> Live<'a> {
        self.add(Object { properties: properties.into_iter().collect(), ..Object::default() })
    }

    pub fn thaw(&mut self, value: &Value) -> Live<'a> {
        match value {
            Value::Bool(it) => Live::Bool(*it),
            Value::Text(text) => Live::of_text(text),
            Value::List(items) => {
                let items = items.iter().map(|it| self.thaw(it)).collect();
                self.list(items)
            }
            Value::Object(properties) => {
                let properties: Vec<_> =
                    properties.iter().map(|(key, it)| (key.as_str().into(), self.thaw(it))).collect();
                self.object_of(properties)
            }
            _ => Live::Undefined,
        }
    }

    pub fn object(&self, value: &Live<'a>) -> Option<&Object<'a>> {
        if let Live::Object(id) = value { Some(&self.objects[*id]) } else { None }
    }

    /// None if it cannot be told.
    pub fn is_truthy(&self, value: &Live<'a>) -> Option<bool> {
        match value {
            Live::Undefined => Some(false),
            Live::Bool(it) => Some(*it),
            Live::Text(text) => Some(!text.is_empty()),
            Live::Object(id) => self.objects[*id].unknown_at.is_none().then_some(true),
            Live::Regex { .. } | Live::Function(_) => Some(true),
            Live::Either(_) | Live::Import(..) => None,
        }
    }

    /// What spreading it into a list gives. What is unknown stands for itself.
    pub fn items(&self, value: &Live<'a>) -> Vec<Live<'a>> {
        let items_of = |it: &Live<'a>| self.object(it).and_then(|it| it.items.clone()).unwrap_or(vec![it.clone()]);
        value.options().iter().filter(|it| !matches!(it, Live::Undefined)).flat_map(items_of).collect()
    }

    /// What spreading it into an object gives.
    pub fn properties(&self, value: &Live<'a>) -> Vec<(Rc<str>, Live<'a>)> {
        let mut properties = Vec::new();
        for (option, object) in value.options().iter().filter_map(|it| Some((it, self.object(it)?))) {
            properties.extend(object.properties.clone());
            if object.properties.is_empty() && object.origin.is_some() {
                properties.push((UNKNOWN_SPREAD.into(), option.clone()));
            }
        }
        properties
    }

    /// With `is_certain` false, what was there may stay.
    pub fn set(&mut self, object: &Live<'a>, key: &str, value: &Live<'a>, is_certain: bool) {
        for option in object.options() {
            if let Live::Object(id) = option {
                let known = self.objects[*id].properties.entry(key.into()).or_default();
                *known = if is_certain { value.clone() } else { Live::either([known.clone(), value.clone()]) };
            }
        }
    }

    pub fn remove(&mut self, object: &Live<'a>, key: &str) {
        if let Live::Object(id) = object {
            self.objects[*id].properties.shift_remove(key);
        }
    }

    pub fn add_to(&mut self, list: &Live<'a>, items: &[Live<'a>], is_at_start: bool) {
        for option in list.options() {
            if let Live::Object(id) = option {
                let known = self.objects[*id].items.get_or_insert_default();
                let at = if is_at_start { 0 } else { known.len() };
                known.splice(at..at, items.iter().take(MAX_LENGTH.saturating_sub(known.len())).cloned());
            }
        }
    }

    pub fn scope(&mut self, outer: Option<usize>) -> usize {
        self.scopes.push((FxHashMap::default(), outer));
        self.scopes.len() - 1
    }

    pub fn declare(&mut self, scope: usize, name: &'a str, value: Live<'a>) {
        self.scopes[scope].0.insert(name, value);
    }

    pub fn variable(&mut self, scope: usize, name: &str) -> Option<&mut Live<'a>> {
        let mut around = std::iter::successors(Some(scope), |&scope| self.scopes[scope].1);
        let home = around.find(|&scope| self.scopes[scope].0.contains_key(name))?;
        self.scopes[home].0.get_mut(name)
    }
}
