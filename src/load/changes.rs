//! Whether a piece of source text spells out a change to an object.

use super::trace::MUTATORS;

/// What stands before an object that is changed without a member of it being named.
const CHANGERS: [&str; 8] = ["assign(", "merge(", "extend(", "set(", "defineProperty(", "spyOn(", "stub(", "method("];

/// Whether the code changes `key` of the object that is named from `start` to `end`, or of something inside it.
pub fn changes(text: &str, start: usize, end: usize, key: Option<&str>) -> bool {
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
    !before.ends_with(is_name)
        && match last {
            Some(name) if is_assigned(before, rest) => name.zip(key).is_none_or(|(name, key)| name == key),
            Some(Some(method)) if rest.starts_with('(') => MUTATORS.contains(&method),
            _ => CHANGERS.iter().any(|changer| before.ends_with(changer)),
        }
}

/// Where the text assigns `key` of some object: the offset of the dot or quote before it.
pub fn assignments_of<'t>(text: &'t str, key: &'t str) -> impl Iterator<Item = usize> + 't {
    let assigns = move |at: &usize| {
        let (before, rest) = (&text[..*at], &text[at + key.len()..]);
        let is_in_path = |it: char| is_name(it) || ".[]\"'".contains(it);
        before.ends_with(['.', '"', '\''])
            && !rest.starts_with(is_name)
            && is_assigned(before.trim_end_matches(is_in_path), rest.trim_start_matches(['"', '\'', ']']))
    };
    text.match_indices(key).map(|(at, _)| at).filter(assigns).map(|at| at - 1)
}

fn is_name(letter: char) -> bool {
    letter.is_alphanumeric() || "_$#".contains(letter)
}

/// Whether what stands between `before` and `rest` is assigned or deleted.
fn is_assigned(before: &str, rest: &str) -> bool {
    let operator = rest.trim_start_matches([' ', '?', '|', '&', '+', '-', '*', '/', '%', '^']);
    (operator.starts_with('=') && !operator.starts_with("==") && !operator.starts_with("=>"))
        || rest.starts_with("++")
        || rest.starts_with("--")
        || ["<<=", ">>=", ">>>="].iter().any(|it| operator.starts_with(it))
        || ["++", "--", "delete "].iter().any(|it| before.ends_with(it))
}
