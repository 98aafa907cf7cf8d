//! Whether a piece of source text spells out a change to an object.

use super::trace::MUTATORS;

/// What stands before an object that is changed without a member of it being named.
const CHANGERS: [&str; 8] = ["assign(", "merge(", "extend(", "set(", "defineProperty(", "spyOn(", "stub(", "method("];

/// Whether the code changes `key` of the object that is named from `start` to `end`, or of something inside it.
pub fn changes(text: &str, start: usize, end: usize, key: Option<&str>) -> bool {
    let is_name = |it: char| it.is_alphanumeric() || "_$#".contains(it);
    let (mut rest, mut last) = (&text[end..], None);
    loop {
        if let Some(member) = rest.strip_prefix('.') {
            let (name, after) = member.split_at(member.find(|it| !is_name(it)).unwrap_or(member.len()));
            (rest, last) = (after, Some(Some(name)));
        } else if let Some((_, after)) = rest.strip_prefix('[').and_then(|it| it.split_once(']')) {
            (rest, last) = (after, Some(None));
        } else {
            break;
        }
    }
    let before = &text[..start];
    let is_assigned = is_assignment(rest) || ["++", "--", "delete "].iter().any(|it| before.ends_with(it));
    !before.ends_with(is_name)
        && match last {
            Some(name) if is_assigned => name.zip(key).is_none_or(|(name, key)| name == key),
            Some(Some(method)) if rest.starts_with('(') => MUTATORS.contains(&method),
            _ => CHANGERS.iter().any(|changer| before.ends_with(changer)),
        }
}

/// Where the text assigns `key` of some object: the offset of the dot or quote before it.
pub fn assignments_of<'t>(text: &'t str, key: &'t str) -> impl Iterator<Item = usize> + 't {
    let is_assigned = move |at: &usize| {
        text[..*at].ends_with(['.', '"', '\''])
            && is_assignment(text[at + key.len()..].trim_start_matches(['"', '\'', ']']))
    };
    text.match_indices(key).map(|(at, _)| at).filter(is_assigned).map(|at| at - 1)
}

fn is_assignment(rest: &str) -> bool {
    let operator = rest.trim_start_matches([' ', '?', '|', '&', '+', '-', '*', '/', '%', '^']);
    (operator.starts_with('=') && !operator.starts_with("==") && !operator.starts_with("=>"))
        || rest.starts_with("++")
        || rest.starts_with("--")
}
