//! What the project's linter would say of a change, and the comments that switch its rules off.

use std::borrow::Cow;

use super::comments::{header_end, is_fence};
use crate::{
    graph::{Module, Modules},
    project::{FileId, Package},
    syntax::Span,
};

const LINTERS: [&str; 4] = ["eslint", "@biomejs/biome", "oxlint", "xo"];

/// Rules, each with a text that code has to contain to break it.
const TELLING_RULES: [(&str, &str); 13] = [
    ("ban-ts-comment", "@ts-"),
    ("class-methods-use-this", "class"),
    ("global-require", "require"),
    ("max-classes-per-file", "class"),
    ("no-await-in-loop", "await"),
    ("no-console", "console"),
    ("no-continue", "continue"),
    ("no-dynamic-require", "require"),
    ("no-explicit-any", "any"),
    ("no-non-null-assertion", "!"),
    ("no-require-imports", "require"),
    ("no-underscore-dangle", "_"),
    ("no-var-requires", "require"),
];

pub fn linter_of(modules: &Modules, file: FileId) -> Option<&'static str> {
    let around = modules.around(file);
    LINTERS.into_iter().find(|it| around.depends_on(it))
}

/// typescript-eslint's recommended rules forbid `require`, under another name before version 8.
pub fn disable_comment_for_require(modules: &Modules, file: FileId) -> Option<String> {
    let version = |package: &Package| {
        let plugins = ["typescript-eslint", "@typescript-eslint/eslint-plugin"];
        plugins.iter().filter(|it| package.depends_on(it)).find_map(|it| package.version_of(&modules.project.root, it))
    };
    let (major, _) = modules.around(file).packages().find_map(version).filter(|_| modules[file].is_typescript())?;
    let rule = if major < 8 { "no-var-requires" } else { "no-require-imports" };
    Some(format!("// eslint-disable-next-line @typescript-eslint/{rule}"))
}

/// `comment` without the rules that it switches off and `code` cannot break, since a linter reports those. None if that is all.
pub fn narrowed<'c>(comment: &'c str, code: &str) -> Option<Cow<'c, str>> {
    let Some((opening, _)) = comment.split_once("lint-disable ").filter(|_| is_fence(comment)) else {
        return Some(comment.into());
    };
    let can_break = |rule: &&str| {
        let telling = TELLING_RULES.iter().find(|(name, _)| rule.rsplit('/').next() == Some(name));
        telling.is_none_or(|(_, text)| outside_templates(code).any(|part| part.contains(text)))
    };
    let (needed, idle): (Vec<_>, Vec<_>) = rules_of(comment).into_iter().partition(can_break);
    match (needed.is_empty(), idle.is_empty()) {
        (_, true) => Some(comment.into()),
        (true, false) => None,
        _ if !opening.starts_with("/*") || comment.contains(" --") => Some(comment.into()),
        _ => Some(format!("{opening}lint-disable {} */", needed.join(", ")).into()),
    }
}

/// The parts of `code` that are not the text of a template. Where that cannot be told, all of it.
fn outside_templates(code: &str) -> impl Iterator<Item = &str> {
    let is_plain = !["${", "\\`", "//", "/*", "'`", "\"`", "/`", "[`"].iter().any(|it| code.contains(it));
    code.split('`').step_by(if is_plain { 2 } else { 1 })
}

/// The comments below the header that switch a lint off, and are still in force at `offset`.
pub fn suppressions(module: &Module, offset: u32) -> Vec<&str> {
    let anatomy = module.anatomy();
    let above = anatomy.comments_in(Span::new(header_end(module).min(offset), offset));
    let mut in_force = Vec::new();
    let is_top_level = |it: &&Span| {
        anatomy.statements.get(anatomy.statement_at(it.start)).is_none_or(|next| it.end <= next.span.start)
    };
    for comment in above.iter().filter(is_top_level).map(|it| it.source_text(module.text())).filter(|it| is_fence(it)) {
        if comment.contains("lint-enable") {
            let enabled = rules_of(comment);
            let outlasts =
                |disabled: Vec<&str>| disabled.is_empty() || disabled.iter().any(|rule| !enabled.contains(rule));
            in_force.retain(|&other| !enabled.is_empty() && outlasts(rules_of(other)));
        }
        in_force.extend(comment.contains("lint-disable").then_some(comment));
    }
    in_force
}

/// Empty for all rules.
fn rules_of(fence: &str) -> Vec<&str> {
    let words = fence.trim_matches(['/', '*']).split([',', ' ', '\r', '\n']).filter(|word| !word.is_empty());
    words.skip(1).take_while(|&word| word != "--").collect()
}
