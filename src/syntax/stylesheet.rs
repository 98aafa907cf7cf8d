//! What the rules of a stylesheet select.

use std::sync::{Arc, LazyLock};

use regress::Regex;

use super::Name;

/// With one of these, rules may come from elsewhere, or under names that are put together.
const UNCLEAR: [&str; 10] = ["@import", "@include", "@extend", "@tailwind", "@layer", "#{", "@{", "&-", "&_", "\\"];

/// The classes and ids, and `*` for a selector that has neither. None if that cannot be told.
pub fn selected_by(text: &str) -> Option<Arc<[Name]>> {
    static NAME: LazyLock<Regex> = LazyLock::new(|| Regex::new(r"[.#][A-Za-z_][\w-]*").expect("the pattern is valid"));
    let mut parts = text.split("/*");
    let text: String = parts.next().into_iter().chain(parts.filter_map(|it| Some(it.split_once("*/")?.1))).collect();
    if UNCLEAR.iter().any(|it| text.contains(it)) || !text.contains('{') {
        return None;
    }
    let (mut names, mut open_rules) = (Vec::new(), Vec::new());
    for piece in text.split_inclusive(['{', '}', ';']) {
        if let Some(selectors) = piece.strip_suffix('{').map(str::trim) {
            let is_rule = !selectors.starts_with('@') || selectors.starts_with("@keyframes");
            for selector in selectors.split(',').filter(|_| is_rule) {
                let count = names.len();
                names.extend(NAME.find_iter(selector).map(|it| Name::from(&selector[it.range()])));
                names.extend((names.len() == count && !open_rules.contains(&true)).then(|| "*".into()));
            }
            open_rules.push(is_rule);
        } else if piece.ends_with('}') {
            open_rules.pop();
        }
    }
    names.sort_unstable();
    names.dedup();
    Some(names.into())
}

#[cfg(test)]
mod tests {
    #[test]
    fn it_gives_every_name_or_none() {
        let names = |text| super::selected_by(text).map(|it| it.join(" "));
        assert_eq!(names(".a, /* .c { */ #b { top: 0 } @media print { p { top: 0 } }").unwrap(), "#b * .a");
        assert_eq!(names(".card { &-title { top: 0 } }"), None);
    }
}
