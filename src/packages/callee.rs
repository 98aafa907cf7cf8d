//! The way from a package to one of its functions, and patterns for it.

use serde::Deserialize;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Segment<'s> {
    Name(&'s str),
    /// A member whose name is not known. No pattern matches it.
    Computed,
    /// What a call returns.
    Call,
    /// What a call hands to its callback.
    Parameter,
}

impl Segment<'_> {
    /// The pattern that matches just `callee`, if there is one.
    pub fn spell(callee: &[Self]) -> Option<String> {
        let mut text = String::new();
        for segment in callee {
            match segment {
                Self::Name(name) if name.contains(SPECIAL) => return None,
                Self::Name(name) => text.extend([if text.is_empty() { "" } else { "." }, name]),
                Self::Computed => return None,
                Self::Call => text.push_str("()"),
                Self::Parameter => text.push_str("=>"),
            }
        }
        Some(text)
    }
}

const SPECIAL: [char; 9] = ['.', '(', ')', '=', '>', '*', '{', '}', ','];

#[derive(Debug, PartialEq, Eq, Hash, Deserialize)]
#[serde(try_from = "String")]
pub struct Pattern(Vec<Part>);

#[derive(Debug, PartialEq, Eq, Hash)]
enum Part {
    OneOf(Vec<String>),
    AnyName,
    AnyRun,
    Call,
    Parameter,
}

impl Pattern {
    pub fn matches(&self, callee: &[Segment<'_>]) -> bool {
        matches(&self.0, callee)
    }

    pub fn ends_in_wildcard(&self) -> bool {
        matches!(self.0.last(), Some(Part::AnyName | Part::AnyRun))
    }
}

fn matches(parts: &[Part], callee: &[Segment<'_>]) -> bool {
    let Some((part, rest)) = parts.split_first() else { return callee.is_empty() };
    match (part, callee.first()) {
        (Part::AnyRun, next) => {
            matches(rest, callee)
                || (matches!(next, Some(Segment::Name(_) | Segment::Call)) && matches(parts, &callee[1..]))
        }
        (Part::OneOf(names), Some(Segment::Name(name))) => {
            names.iter().any(|it| it == name) && matches(rest, &callee[1..])
        }
        (Part::AnyName, Some(Segment::Name(_)))
        | (Part::Call, Some(Segment::Call))
        | (Part::Parameter, Some(Segment::Parameter)) => matches(rest, &callee[1..]),
        _ => false,
    }
}

impl TryFrom<String> for Pattern {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        let mistake = || format!("`{text}` is not a callee such as `Router().get` or `{{map,filter}}`");
        let mut parts = Vec::new();
        for piece in text.split('.') {
            let (head, mut tail) = piece.split_at(piece.find(['(', '=']).unwrap_or(piece.len()));
            let list = head.strip_prefix('{').and_then(|it| it.strip_suffix('}'));
            let names: Vec<_> = list.map_or(vec![head], |list| list.split(',').map(str::trim).collect());
            parts.push(match head {
                "*" => Part::AnyName,
                "**" => Part::AnyRun,
                _ if names.iter().any(|name| name.is_empty() || name.contains(SPECIAL)) => return Err(mistake()),
                _ => Part::OneOf(names.into_iter().map(String::from).collect()),
            });
            while !tail.is_empty() {
                parts.push(if tail.starts_with("()") { Part::Call } else { Part::Parameter });
                tail = tail.strip_prefix("()").or(tail.strip_prefix("=>")).ok_or_else(mistake)?;
            }
        }
        Ok(Self(parts))
    }
}

#[cfg(test)]
mod tests {
    use super::{
        Segment::{Call, Computed, Name, Parameter},
        *,
    };

    #[test]
    fn a_run_crosses_calls_but_no_callback_or_computed_name() {
        let matches = |pattern: &str, callee: &[_]| Pattern::try_from(pattern.to_string()).unwrap().matches(callee);
        assert!(matches("{a,b}().**.get", &[Name("b"), Call, Name("get")]));
        assert!(matches("**.get", &[Name("a"), Call, Name("route"), Call, Name("get")]));
        assert!(matches("a=>.*", &[Name("a"), Parameter, Name("add")]));
        assert!(!matches("**", &[Name("a"), Parameter, Name("add")]));
        assert!(!matches("**", &[Computed]));
        assert!(!matches("*", &[Name("a"), Call]));
    }

    #[test]
    fn a_misspelt_pattern_is_refused() {
        for text in ["", "a..b", "a(b)", "{a,b", "use*"] {
            assert!(Pattern::try_from(text.to_string()).is_err(), "{text}");
        }
    }
}
