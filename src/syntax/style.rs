//! A file's habits of spelling, read from its own text.

use oxc_codegen::{Codegen, CodegenOptions};

use super::{Outline, Request, RequestKind, lines};
use crate::project::{Formatter, NameOrder, Toolchains};

/// The default of Prettier, which formats most of the code that has any formatter.
const USUAL_WIDTH: usize = 80;
/// Fewer neighbours than this could be in order by chance.
pub const MIN_ORDERED_PAIRS: usize = 4;

pub struct Style {
    /// `";"` or `""`.
    pub semicolon: &'static str,
    pub indent: String,
    /// `const`, or `var` in a file that has no `const`.
    pub constant: &'static str,
    pub variable: &'static str,
    /// What stands between a function's name and its parameters.
    pub before_parameters: &'static str,
    /// An import that only types use is written as `import type`.
    pub marks_types: bool,
    /// Even an import of nothing but types marks each name, as `import { type A }` does.
    pub marks_types_inline: bool,
    single_quotes: bool,
    inside_braces: &'static str,
    pub trailing_comma: &'static str,
    width: usize,
    /// How the file sorts the names in its imports, if it does.
    pub name_order: Option<NameOrder>,
}

impl Style {
    pub fn of(text: &str, outline: &Outline, toolchains: &Toolchains) -> Self {
        let requests = || outline.requests.iter();
        let is_statement = |it: &&Request| {
            it.declarator.is_some()
                || !matches!(
                    it.kind,
                    RequestKind::Require { .. }
                        | RequestKind::Dynamic { .. }
                        | RequestKind::Mock
                        | RequestKind::Augment
                        | RequestKind::Amd
                )
        };
        let statements = || requests().filter(is_statement).map(|it| it.statement.source_text(text));
        let has_semicolons = match statements().next() {
            Some(first) => first.strip_suffix(';').is_some_and(|code| !code.ends_with(char::is_whitespace)),
            None => text.lines().any(|line| line.trim_end().ends_with(';')),
        };
        let lists = || statements().filter_map(|it| it.split_once('{')?.1.rsplit_once('}')).map(|(list, _)| list);
        let formatter = toolchains.first.formatter;
        let one_line_list = lists().find(|list| !list.is_empty() && !list.contains('\n'));
        let is_tight =
            one_line_list.map_or(formatter.is_some_and(|it| !it.spaces_inside_braces), |list| !list.starts_with(' '));
        let closes_after_comma = |(at, _): (usize, &str)| {
            let rest = &text[at + 1..];
            rest.starts_with(['\r', '\n']) && rest.trim_start().starts_with(['}', ']'])
        };
        let has_trailing_commas = match lists().find(|list| list.contains('\n') && !list.contains("//")) {
            Some(list) => list.trim_end().ends_with(','),
            None if let Some(formatter) = formatter => formatter.trailing_commas,
            None => text.match_indices(',').any(closes_after_comma) || !text.contains(",\n"),
        };
        let is_es5 = !outline.has_module_syntax && text.contains("var ") && text.matches("const ").count() < 2;
        let spaced_function =
            |(at, _): (usize, &str)| text[at + 9..].trim_start_matches(char::is_alphanumeric).starts_with(" (");
        let named_functions =
            || text.match_indices("function ").filter(|(at, _)| text[at + 9..].starts_with(char::is_alphabetic));
        let is_spaced =
            text.contains("constructor (") || named_functions().any(spaced_function) && !text.contains("constructor(");
        Self {
            semicolon: if has_semicolons { ";" } else { "" },
            indent: indent_of(text),
            constant: if is_es5 { "var" } else { "const" },
            variable: if is_es5 { "var" } else { "let" },
            before_parameters: if is_spaced { " " } else { "" },
            single_quotes: requests().map(|it| text.as_bytes()[it.literal.start as usize]).find(|&it| it != b'`')
                != Some(b'"'),
            inside_braces: if is_tight { "" } else { " " },
            trailing_comma: if has_trailing_commas { "," } else { "" },
            name_order: name_order(outline, formatter),
            marks_types_inline: !toolchains.any(|it| it.options.verbatim)
                && requests().all(|it| !it.is_type)
                && requests().any(|it| !it.bindings.is_empty() && it.bindings.iter().all(|it| it.is_type)),
            marks_types: toolchains.any(|it| it.options.verbatim) || text.contains("import type"),
            width: formatter.map_or_else(|| widest_list(text), |it| it.line_width.into()),
        }
    }

    /// Where `name` comes in a sorted list.
    pub fn rank(&self, name: &str) -> String {
        rank(self.name_order.unwrap_or(NameOrder::IgnoringCase), name)
    }

    pub fn quote(&self, text: &str) -> String {
        let mut printer = Codegen::new()
            .with_options(CodegenOptions { single_quote: self.single_quotes, ..CodegenOptions::default() });
        printer.print_string(text);
        printer.into_source_text()
    }

    pub fn fits(&self, line: &str) -> bool {
        line.chars().count() <= self.width
    }

    pub fn braces(&self, items: &[String]) -> String {
        format!("{{{0}{1}{0}}}", self.inside_braces, items.join(", "))
    }

    pub fn live_default_export(&self, name: &str) -> String {
        format!("export {}{}", self.braces(&[format!("{name} as default")]), self.semicolon)
    }

    /// `before { items } after`, on one line if it fits and `prefers_lines` is not set.
    pub fn list_statement(&self, before: &str, items: &[String], after: &str, prefers_lines: bool) -> String {
        let one_line = format!("{before}{}{after}{}", self.braces(items), self.semicolon);
        if items.len() < 2 || (!prefers_lines && self.fits(&one_line)) {
            return one_line;
        }
        let items = items.join(&format!(",\n{}", self.indent));
        format!("{before}{{\n{}{items}{}\n}}{after}{}", self.indent, self.trailing_comma, self.semicolon)
    }

    /// An assignment that is indented once, and is broken after its operator if it is too long.
    pub fn inner_assignment(&self, target_and_operator: &str, value: &str) -> String {
        let (indent, end) = (&self.indent, self.semicolon);
        let one_line = format!("{indent}{target_and_operator} {value}{end}");
        if self.fits(&one_line) {
            one_line
        } else {
            format!("{indent}{target_and_operator}\n{indent}{indent}{value}{end}")
        }
    }

    /// Whether a list that spans lines does so by its author's choice, rather than for want of room.
    pub fn is_broken_by_choice(&self, statement: &str) -> bool {
        statement.lines().count() > 3
            && statement.split_whitespace().map(|word| word.len() + 1).sum::<usize>() + 2 <= self.width
    }
}

fn rank(order: NameOrder, name: &str) -> String {
    match order {
        NameOrder::IgnoringCase => name.to_lowercase(),
        NameOrder::CapitalsFirst => name.into(),
    }
}

fn name_order(outline: &Outline, formatter: Option<Formatter>) -> Option<NameOrder> {
    let pairs = outline.requests.iter().flat_map(|request| request.bindings.windows(2));
    let pairs = pairs.filter(|pair| pair[0].imported.name() != Some("default"));
    let holds =
        |&order: &NameOrder| pairs.clone().all(|pair| rank(order, &pair[0].local) <= rank(order, &pair[1].local));
    let configured = formatter.and_then(|it| it.name_order);
    let seen = [NameOrder::IgnoringCase, NameOrder::CapitalsFirst]
        .into_iter()
        .filter(|_| pairs.clone().count() >= MIN_ORDERED_PAIRS);
    configured.into_iter().chain(seen).find(holds)
}

/// A line that could have been broken at a comma, and was not, shows that there is room for it.
fn widest_list(text: &str) -> usize {
    let could_be_broken = |line: &&str| {
        let is_import = line.contains(" from ") || line.contains("require(");
        line.len() > USUAL_WIDTH
            && line.contains(", ")
            && (is_import || (line.len() <= 120 && !line.contains(['"', '\'', '`', '/', '*'])))
    };
    text.lines().filter(could_be_broken).map(|line| line.chars().count()).fold(USUAL_WIDTH, usize::max)
}

/// The indentation of the first line that opens a block.
fn indent_of(text: &str) -> String {
    let openers = text
        .match_indices('{')
        .map(|(at, _)| at as u32)
        .filter(|&at| text[at as usize + 1..].starts_with(['\r', '\n']));
    let step = |at: u32| {
        let inner = lines::indent_at(text, lines::skip_blank_lines(text, lines::next_start(text, at)));
        inner.strip_prefix(lines::indent_at(text, at)).filter(|step| !step.is_empty() && *step != " ")
    };
    openers.take(20).find_map(step).unwrap_or("  ").into()
}
