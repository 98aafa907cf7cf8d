//! One package's facts, as its file or `unsnarl.toml` states them.

use indexmap::IndexMap;
use serde::{Deserialize, Deserializer, de::Error};

use super::callee::Pattern;

#[derive(Debug, Default, Deserialize)]
#[serde(
    default,
    deny_unknown_fields,
    rename_all = "kebab-case",
    expecting = "a table with keys such as `load` and `calls`"
)]
pub struct PackageFacts {
    pub(super) load: IndexMap<Subpath, Fact>,
    pub(super) calls: IndexMap<Pattern, Fact>,
    pub(super) thunks: Vec<Thunk>,
    pub(super) like: Option<String>,
    pub(super) global: Option<String>,
    pub(super) hosted: bool,
    #[serde(deserialize_with = "one_or_more")]
    pub(super) loads_files: Vec<String>,
}

/// What a call or a load does besides building a value.
#[derive(Debug, Default, Deserialize)]
#[serde(
    default,
    deny_unknown_fields,
    rename_all = "kebab-case",
    expecting = "a table such as `{}` or `{ writes = \"package\" }`"
)]
pub struct Fact {
    #[serde(deserialize_with = "one_or_more")]
    pub reads: Vec<Target>,
    #[serde(deserialize_with = "one_or_more")]
    pub writes: Vec<Target>,
    #[serde(deserialize_with = "one_or_more")]
    pub may_write: Vec<Target>,
    pub key: Option<ArgumentPath>,
    pub throws: bool,
    pub lazy: bool,
    #[serde(deserialize_with = "one_or_more")]
    pub calls: Vec<Callbacks>,
    pub over: Option<ArgumentPath>,
    #[serde(deserialize_with = "one_or_more")]
    pub may_call: Vec<Callbacks>,
    #[serde(deserialize_with = "one_or_more")]
    pub keeps: Vec<ArgumentPath>,
    pub returns: Option<Returns>,
    pub(super) unknown: bool,
}

/// Where a call takes a function in place of a value, and calls it only after loading.
#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields, rename_all = "kebab-case")]
pub struct Thunk {
    pub(super) calls: Pattern,
    #[serde(default, deserialize_with = "one_or_more")]
    pub at: Vec<ArgumentPath>,
    /// A key that the same object must have, since it is otherwise something else.
    pub beside: Option<String>,
    /// The export that the function has to be wrapped in.
    pub with: Option<String>,
    /// The package that exports `with` and `inject`, if it is another.
    pub from: Option<String>,
    /// The call decorates a class, and this decorator tells it what a parameter of the constructor is.
    pub inject: Option<String>,
    /// The call decorates a field, and takes its type as a first argument.
    #[serde(default)]
    pub field_type: bool,
    /// The function may hold any expression, not just a name.
    #[serde(default)]
    pub any_value: bool,
    /// The members by which code could tell the wrapper from the value.
    #[serde(default)]
    pub seen_by: Vec<String>,
}

#[derive(Debug, PartialEq, Eq)]
pub enum Target {
    Receiver,
    FirstArgument,
    Arguments,
    Package,
    Env,
    /// One global, or any.
    Global(Option<String>),
    Outside,
    Clock,
    Metadata,
}

#[derive(Debug, PartialEq, Eq)]
pub enum Callbacks {
    At(ArgumentPath),
    InArguments,
    Held,
    Kept,
    Listeners,
}

/// An argument, or something inside it.
#[derive(Debug, PartialEq, Eq, Deserialize)]
#[serde(try_from = "String")]
pub struct ArgumentPath {
    pub index: usize,
    /// None for every property.
    pub properties: Vec<Option<String>>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Returns {
    Receiver,
    Argument,
    Part,
}

/// Without the leading `./`.
#[derive(Debug, PartialEq, Eq, Hash, Deserialize)]
#[serde(try_from = "String")]
pub(super) struct Subpath(String);

impl PackageFacts {
    pub(super) fn load(&self, subpath: &str) -> Option<&Fact> {
        let matches = |Subpath(pattern): &Subpath| match pattern.split_once('*') {
            Some((start, end)) => {
                !subpath.is_empty() && subpath.strip_prefix(start).is_some_and(|rest| rest.ends_with(end))
            }
            None => pattern == subpath,
        };
        self.load.iter().find(|(pattern, _)| matches(pattern)).map(|(_, fact)| fact)
    }
}

impl TryFrom<String> for Subpath {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        let subpath = if text == "." { Some("") } else { text.strip_prefix("./") };
        subpath.map(|it| Self(it.into())).ok_or_else(|| format!("`{text}` is not a subpath such as `.` or `./config`"))
    }
}

impl TryFrom<String> for Target {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        Ok(match text.as_str() {
            "receiver" => Self::Receiver,
            "argument" => Self::FirstArgument,
            "arguments" => Self::Arguments,
            "package" => Self::Package,
            "env" => Self::Env,
            "globals" => Self::Global(None),
            "outside" => Self::Outside,
            "clock" => Self::Clock,
            "metadata" => Self::Metadata,
            _ if let Some(name) = text.strip_prefix("global:") => Self::Global(Some(name.into())),
            _ => {
                let known =
                    "receiver, argument, arguments, package, env, global:NAME, globals, outside, clock, metadata";
                return Err(format!("`{text}` is not one of {known}"));
            }
        })
    }
}

impl TryFrom<String> for Callbacks {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        Ok(match text.as_str() {
            "arguments" => Self::InArguments,
            "held" => Self::Held,
            "listeners" => Self::Listeners,
            "kept" => Self::Kept,
            _ => Self::At(
                text.try_into().map_err(|cause| format!("{cause}, nor one of arguments, held, kept, listeners"))?,
            ),
        })
    }
}

impl TryFrom<String> for ArgumentPath {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        let mut parts = text.split('.');
        let index = parts.next().and_then(|index| index.parse().ok());
        Ok(Self {
            index: index.ok_or_else(|| format!("`{text}` is not a place such as `0` or `1.fields`"))?,
            properties: parts.map(|name| (name != "*").then(|| name.into())).collect(),
        })
    }
}

fn one_or_more<'de, D: Deserializer<'de>, Item: TryFrom<String, Error: std::fmt::Display>>(
    input: D,
) -> Result<Vec<Item>, D::Error> {
    #[derive(Deserialize)]
    #[serde(untagged, expecting = "expected a string in quotes, or a list of them")]
    enum Written {
        One(String),
        More(Vec<String>),
    }
    let texts = match Written::deserialize(input)? {
        Written::One(text) => vec![text],
        Written::More(texts) => texts,
    };
    texts.into_iter().map(|text| text.try_into().map_err(D::Error::custom)).collect()
}
