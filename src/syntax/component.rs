//! The scripts inside Vue, Svelte and Astro files, and what their compilers make of them.

use std::cell::OnceCell;

use oxc_ast::ast::{CallExpression, Expression, Statement};
use oxc_semantic::Scoping;
use oxc_span::Span;

use crate::project::paths;

pub fn is_component(path: &str) -> bool {
    matches!(paths::extension(path), "vue" | "svelte" | "astro")
}

/// Whether the global `name` is compiled away in this module, as Svelte's runes are in `a.svelte.js`.
pub fn is_macro(path: &str, name: &str) -> bool {
    name.starts_with('$') && paths::suffix(path) == "svelte"
}

/// The argument of Svelte's `$derived`, which is compiled to a function that runs when the value is first read.
pub fn put_off_by<'s, 'a>(call: &'s CallExpression<'a>, scoping: &Scoping) -> Option<&'s Expression<'a>> {
    let callee = call.callee.get_identifier_reference().filter(|it| it.name == "$derived")?;
    let is_rune = scoping.get_reference(callee.reference_id()).symbol_id().is_none();
    call.arguments.first()?.as_expression().filter(|_| is_rune)
}

#[derive(Default)]
pub struct Component {
    /// The file with everything but its scripts blanked, so that offsets are those of the file.
    pub script: String,
    /// The extension that says how to parse the script.
    pub language: &'static str,
    /// Scripts whose statements run for each instance, not at load. Their imports still run at load.
    per_instance: Vec<Span>,
    /// The value of `<script src>`, with its quotes.
    pub source: Option<Span>,
    /// `$name` reads the store `name`.
    pub has_stores: bool,
    pub markup_spans: Vec<Span>,
    markup: String,
    /// Templates may spell `MyButton` as `my-button`, so names are sought without case or dashes.
    folded_markup: OnceCell<String>,
}

impl Component {
    pub fn extract(extension: &str, text: &str) -> Self {
        let blocks = if extension == "astro" { frontmatter(text).into_iter().collect() } else { script_tags(text) };
        let mut component = Self { language: "js", has_stores: extension == "svelte", ..Self::default() };
        for Block { attributes, start, end } in blocks {
            let markup = &text[component.script.len()..start];
            component.markup.push_str(markup);
            component.markup_spans.push(Span::new(component.script.len() as u32, start as u32));
            let attributes_start = start.saturating_sub(attributes.len() + 1);
            component.source =
                component.source.or(source_attribute(attributes, attributes_start).filter(|_| extension == "vue"));
            for (index, line) in markup.split('\n').enumerate() {
                component.script.extend((index > 0).then_some('\n'));
                component.script.push_str(&" ".repeat(line.len()));
            }
            component.script.push_str(&text[start..end]);
            let words: Vec<_> = attributes.split(|it: char| !it.is_ascii_alphanumeric()).collect();
            if words.contains(&"tsx") {
                component.language = "tsx";
            } else if extension == "astro" || words.contains(&"ts") || words.contains(&"typescript") {
                component.language = "ts";
            }
            let runs_at_load = if extension == "vue" { !words.contains(&"setup") } else { words.contains(&"module") };
            if !runs_at_load {
                component.per_instance.push(Span::new(start as u32, end as u32));
            }
        }
        component.markup.push_str(&text[component.script.len()..]);
        component.markup_spans.push(Span::new(component.script.len() as u32, text.len() as u32));
        component
    }

    pub fn runs_at_load(&self, span: Span) -> bool {
        !self.per_instance.iter().any(|block| block.contains_inclusive(span))
    }

    /// What Vue moves out of a per-instance statement, to run at load: the arguments of `defineProps` and its kin.
    pub fn hoisted<'s, 'a>(statement: &'s Statement<'a>) -> Vec<&'s Expression<'a>> {
        const MACROS: [&str; 5] = ["defineProps", "withDefaults", "defineEmits", "defineOptions", "defineModel"];
        let values = match statement {
            Statement::ExpressionStatement(it) => vec![&it.expression],
            Statement::VariableDeclaration(it) => it.declarations.iter().filter_map(|it| it.init.as_ref()).collect(),
            _ => Vec::new(),
        };
        let arguments = |value: &'s Expression<'a>| match value.get_inner_expression() {
            Expression::CallExpression(call) if MACROS.iter().any(|name| call.callee.is_specific_id(name)) => {
                // The first argument of `withDefaults` only names types.
                &call.arguments[usize::from(call.callee.is_specific_id("withDefaults")).min(call.arguments.len())..]
            }
            _ => &[],
        };
        values.into_iter().flat_map(arguments).filter_map(|it| it.as_expression()).collect()
    }

    /// May be true of a name that is not used, but never false of one that is.
    pub fn markup_may_use(&self, name: &str) -> bool {
        let is_elsewhere = |tag: &str| tag.split('>').next().is_some_and(|attributes| attributes.contains(" src="));
        let folded = self.folded_markup.get_or_init(|| self.markup.to_lowercase().replace('-', ""));
        folded.contains(&name.to_lowercase()) || folded.split("<template").nth(1).is_some_and(is_elsewhere)
    }
}

struct Block<'t> {
    attributes: &'t str,
    start: usize,
    end: usize,
}

/// `attributes` start at `offset` in the file.
fn source_attribute(attributes: &str, offset: usize) -> Option<Span> {
    let (at, _) = attributes.match_indices("src=").find(|&(at, _)| attributes[..at].ends_with(char::is_whitespace))?;
    let value = &attributes[at + "src=".len()..];
    let quote = value.chars().next().filter(|it| matches!(it, '"' | '\''))?;
    Some(Span::sized((offset + at + "src=".len()) as u32, value[1..].find(quote)? as u32 + 2))
}

fn frontmatter(text: &str) -> Option<Block<'_>> {
    let start = text.len() - text.trim_start().strip_prefix("---")?.len();
    Some(Block { attributes: "", start, end: start + text[start..].find("\n---")? + 1 })
}

fn script_tags(text: &str) -> Vec<Block<'_>> {
    let mut blocks = Vec::new();
    let mut at = 0;
    while let Some(found) = text[at..].find('<') {
        at += found + 1;
        let rest = &text[at..];
        let skip_to = |closer: &str| rest.find(closer).unwrap_or(rest.len());
        if rest.starts_with("!--") {
            at += skip_to("-->");
        } else if rest.starts_with("svelte:head") {
            at += skip_to("</svelte:head");
        } else if let Some(tag) =
            rest.strip_prefix("script").filter(|it| it.starts_with(|c: char| c == '>' || c.is_whitespace()))
        {
            let Some(attributes) = tag_end(tag).map(|end| &tag[..end]) else { break };
            at += "script".len() + attributes.len() + 1;
            if attributes.ends_with('/') {
                blocks.push(Block { attributes, start: at, end: at });
                continue;
            }
            let Some(length) = text[at..].find("</script") else { break };
            if !attributes.contains("json") && !attributes.contains("text/x-") {
                blocks.push(Block { attributes, start: at, end: at + length });
            }
            at += length;
        }
    }
    blocks
}

/// Attributes such as `generic="T extends Array<U>"` may hold a `>`.
fn tag_end(tag: &str) -> Option<usize> {
    let mut quote = None;
    tag.bytes().position(|byte| {
        match (byte, quote) {
            (b'"' | b'\'', None) => quote = Some(byte),
            (_, Some(open)) if open == byte => quote = None,
            _ => {}
        }
        byte == b'>' && quote.is_none()
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use proptest::prelude::*;

    #[test]
    fn comments_and_quoted_brackets_do_not_end_or_start_a_script() {
        let text = "<!-- <script>no</script> --><script\n lang=\"ts\" generic=\"A<B>\">yes</script>";
        let component = Component::extract("vue", text);
        assert_eq!((component.script.trim(), component.language), ("yes", "ts"));
    }

    proptest! {
        #[test]
        fn every_script_byte_keeps_its_offset(
            extension in prop::sample::select(vec!["vue", "svelte", "astro"]),
            text in "(<script|</script>|>|<!--|-->|---|\n| |\"|'|/|é|x|<svelte:head){0,24}",
        ) {
            let script = Component::extract(extension, &text).script;
            prop_assert!(script.len() <= text.len());
            prop_assert!(script.bytes().zip(text.bytes()).all(|(kept, was)| kept == was || kept == b' '));
        }
    }
}
