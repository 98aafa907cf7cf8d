//! What a config comes to.

use indexmap::IndexMap;
use yaml_rust2::Yaml;

use crate::project::paths;

/// An absolute path starts with this in place of the project's root.
pub(super) const ROOT: &str = "\0";
/// The key under which an object keeps what was spread into it, if that is unknown.
pub(super) const UNKNOWN_SPREAD: &str = "...";

#[derive(Clone, Debug, Default, PartialEq)]
pub enum Value {
    /// Also `null`, and a number, which no stack asks for.
    #[default]
    Absent,
    Bool(bool),
    Text(String),
    Regex(String),
    List(Vec<Value>),
    Object(IndexMap<String, Value>),
    /// One of these, by a condition that could not be decided.
    Either(Vec<Value>),
    Call(Box<Call>),
    /// With its file and line.
    Unknown(String),
}

/// What a package's function gave. Its properties are taken to be those of the options that it was given.
#[derive(Clone, Debug, PartialEq)]
pub struct Call {
    pub package: String,
    pub name: String,
    pub arguments: Vec<Value>,
    pub(super) result: Value,
}

impl Value {
    pub fn is_absent(&self) -> bool {
        *self == Self::Absent
    }

    pub fn as_bool(&self) -> Option<bool> {
        if let Self::Bool(it) = self { Some(*it) } else { None }
    }

    /// It is there, and is not `false`.
    pub fn is_set(&self) -> bool {
        !matches!(self, Self::Absent | Self::Bool(false))
    }

    /// This value, or if it is absent the other.
    pub fn or<'v>(&'v self, other: &'v Self) -> &'v Self {
        if self.is_absent() { other } else { self }
    }

    pub fn text(&self) -> Option<&str> {
        match self {
            Self::Text(text) => Some(text),
            Self::Either(options) => options.iter().find_map(Self::text),
            _ => None,
        }
    }

    /// What it holds, through nested lists and alternatives. Anything else is its own only item.
    pub fn items(&self) -> Vec<&Self> {
        match self {
            Self::Absent | Self::Bool(false) => Vec::new(),
            Self::List(items) | Self::Either(items) => items.iter().flat_map(Self::items).collect(),
            _ => vec![self],
        }
    }

    /// The elements of a list, as they are.
    pub fn elements(&self) -> &[Self] {
        if let Self::List(elements) = self { elements } else { &[] }
    }

    pub fn texts(&self) -> Vec<&str> {
        self.items().into_iter().filter_map(Self::text).collect()
    }

    /// Its texts as paths from the project's root. A relative one starts from `folder`.
    pub fn paths(&self, folder: &str) -> Vec<String> {
        self.texts().into_iter().map(|text| Self::path_from(folder, text)).collect()
    }

    pub fn path(&self, folder: &str) -> Option<String> {
        self.text().map(|text| Self::path_from(folder, text))
    }

    pub fn path_from(folder: &str, text: &str) -> String {
        text.strip_prefix(ROOT).map_or_else(|| paths::join(folder, text), |rest| paths::join("", rest))
    }

    /// It is a path that starts from a folder, not the name of a package.
    pub fn is_anchored(text: &str) -> bool {
        text.starts_with(ROOT) || text.starts_with('/') || paths::is_relative(text)
    }

    pub fn entries(&self) -> impl Iterator<Item = (&str, &Self)> {
        self.properties().into_iter().flatten().map(|(key, value)| (key.as_str(), value))
    }

    fn properties(&self) -> Option<&IndexMap<String, Self>> {
        match self {
            Self::Object(properties) => Some(properties),
            Self::Call(call) => call.result.properties(),
            Self::Either(options) => options.iter().find_map(Self::properties),
            _ => None,
        }
    }

    /// What was spread into it, or put under a key, that could not be worked out.
    pub fn unknown_spread(&self) -> &Self {
        &self[UNKNOWN_SPREAD]
    }

    /// What it may be, where a condition could not be decided.
    pub fn options(&self) -> &[Self] {
        if let Self::Either(options) = self { options } else { std::slice::from_ref(self) }
    }

    pub fn as_call(&self) -> Option<&Call> {
        if let Self::Call(call) = self { Some(call) } else { None }
    }

    /// The call of `package` among its items, as in a list of plugins.
    pub fn plugin(&self, package: &str) -> Option<&Self> {
        let is_it = |it: &&Self| it.as_call().is_some_and(|call| paths::inside(package, &call.package).is_some());
        self.items().into_iter().find(is_it)
    }

    /// Whether a text or a package at any depth has `word` in it.
    pub fn mentions(&self, word: &str) -> bool {
        match self {
            Self::Text(text) => text.contains(word),
            Self::List(items) | Self::Either(items) => items.iter().any(|it| it.mentions(word)),
            Self::Object(properties) => properties.values().any(|it| it.mentions(word)),
            Self::Call(call) => call.package.contains(word) || call.arguments.iter().any(|it| it.mentions(word)),
            _ => false,
        }
    }

    /// The file and line of the code that could not be worked out, if nothing is known of it.
    pub fn unknown_at(&self) -> Option<&str> {
        match self {
            Self::Unknown(place) => Some(place),
            Self::Call(call) => call.result.unknown_at(),
            Self::Either(options) if options.iter().all(|it| it.unknown_at().is_some()) => options[0].unknown_at(),
            _ => None,
        }
    }

    /// A value that has what either has.
    pub fn union(self, other: Self) -> Self {
        match (self, other) {
            (Self::Absent, it) | (it, Self::Absent) => it,
            (Self::Object(mut own), Self::Object(more)) => {
                for (key, value) in more {
                    let known = own.entry(key).or_default();
                    *known = std::mem::take(known).union(value);
                }
                Self::Object(own)
            }
            (Self::List(mut own), Self::List(more)) => {
                let new: Vec<_> = more.into_iter().filter(|it| !own.contains(it)).collect();
                own.extend(new);
                Self::List(own)
            }
            (Self::Call(mut call), other) | (other, Self::Call(mut call))
                if call.result.properties().is_some() && other.properties().is_some() =>
            {
                call.result = call.result.union(Self::Object(other.properties().cloned().unwrap_or_default()));
                Self::Call(call)
            }
            (own, other) if own == other => own,
            (Self::Either(options), other) => Self::Either([options, vec![other]].concat()),
            (own, other) => Self::Either(vec![own, other]),
        }
    }
}

impl std::ops::Index<&str> for Value {
    type Output = Self;

    fn index(&self, key: &str) -> &Self {
        self.properties().and_then(|properties| properties.get(key)).unwrap_or(&Self::Absent)
    }
}

impl From<&serde_json::Value> for Value {
    fn from(json: &serde_json::Value) -> Self {
        use serde_json::Value as Json;
        match json {
            Json::Null | Json::Number(_) => Self::Absent,
            Json::Bool(it) => Self::Bool(*it),
            Json::String(text) => Self::Text(text.clone()),
            Json::Array(items) => Self::List(items.iter().map(Self::from).collect()),
            Json::Object(map) => Self::Object(map.iter().map(|(key, value)| (key.clone(), value.into())).collect()),
        }
    }
}

impl From<&Yaml> for Value {
    fn from(yaml: &Yaml) -> Self {
        match yaml {
            Yaml::Boolean(it) => Self::Bool(*it),
            Yaml::String(text) => Self::Text(text.clone()),
            Yaml::Array(items) => Self::List(items.iter().map(Self::from).collect()),
            Yaml::Hash(map) => {
                Self::Object(map.iter().filter_map(|(key, value)| Some((key.as_str()?.into(), value.into()))).collect())
            }
            _ => Self::Absent,
        }
    }
}
