//! The names that a file uses without declaring them, which a framework may import for it.

use oxc_ast::ast::IdentifierReference;
use oxc_ast_visit::Visit;
use oxc_semantic::{Scoping, SemanticBuilder};
use oxc_span::Span;
use oxc_syntax::identifier::is_identifier_part;

use super::{Name, Outline, component::Component, is_component, parse};
use crate::project::paths;

/// Each in the order of the text, and as often as it is used.
#[derive(Default)]
pub struct FreeNames {
    pub values: Vec<(Name, Span)>,
    /// A template's tags, in lower case and without dashes.
    pub tags: Vec<(String, Span)>,
}

impl FreeNames {
    /// The tags alone, which takes no parse.
    pub fn tags_of(path: &str, text: &str, outline: &Outline) -> Self {
        let mut names = Self::default();
        if is_component(path) {
            let imported: Vec<_> =
                outline.requests.iter().flat_map(|it| &it.bindings).map(|it| it.local.as_str()).collect();
            let component = Component::extract(paths::extension(path), text);
            component.markup_spans.iter().for_each(|&markup| names.read_tags(text, markup, &imported));
        }
        names
    }

    pub fn of(path: &str, text: &str) -> Self {
        let found = parse::with_ast(path, text, |parsed| {
            let scoping = SemanticBuilder::new().build(parsed.program).semantic.into_scoping();
            let mut finder = Finder { scoping: &scoping, names: Self::default() };
            finder.visit_program(parsed.program);
            let declared: Vec<_> =
                scoping.iter_bindings_in(scoping.root_scope_id()).map(|it| scoping.symbol_name(it)).collect();
            for &markup in parsed.component.iter().flat_map(|it| &it.markup_spans) {
                finder.names.read_tags(text, markup, &declared);
                finder.names.read_values(text, markup, &declared);
            }
            finder.names
        });
        found.unwrap_or_default()
    }

    fn read_tags(&mut self, text: &str, markup: Span, declared: &[&str]) {
        let after_brackets = template(text, markup).split('<').skip(1);
        for tag in after_brackets.filter_map(|it| it.split(|it: char| !it.is_alphanumeric() && it != '-').next()) {
            if tag.contains(|it: char| it.is_uppercase() || it == '-') {
                let name = tag.to_lowercase().replace('-', "");
                let is_free = !declared.iter().any(|it| it.eq_ignore_ascii_case(&name));
                self.tags.extend(is_free.then(|| (name, span_in(text, tag))));
            }
        }
    }

    fn read_values(&mut self, text: &str, markup: Span, declared: &[&str]) {
        for code in expressions(template(text, markup)) {
            // What stands in quotes is text, what follows a dot is a member, and what has a colon after it is a key.
            let words = code.split('\'').step_by(2).flat_map(|it| it.split(|it| !is_identifier_part(it) && it != '.'));
            let names =
                words.filter_map(|it| it.split('.').next()).filter(|it| !it.is_empty() && !declared.contains(it));
            let uses = names.filter(|it| !text[span_in(text, it).end as usize..].starts_with(':'));
            self.values.extend(uses.map(|it| (it.into(), span_in(text, it))));
        }
    }
}

struct Finder<'f> {
    scoping: &'f Scoping,
    names: FreeNames,
}

/// Where `part`, a slice of `text`, is.
fn span_in(text: &str, part: &str) -> Span {
    Span::sized((part.as_ptr().addr() - text.as_ptr().addr()) as u32, part.len() as u32)
}

fn template(text: &str, markup: Span) -> &str {
    markup.source_text(text).split("<style").next().unwrap_or_default()
}

/// What a Vue template has in `{{ }}` and in its bound attributes.
fn expressions(markup: &str) -> impl Iterator<Item = &str> {
    let interpolated = markup.split("{{").skip(1).filter_map(|it| it.split("}}").next());
    let bound = markup.match_indices("=\"").filter_map(|(at, _)| {
        let attribute = markup[..at].rsplit(char::is_whitespace).next()?;
        let is_bound =
            attribute.starts_with([':', '@']) || (attribute.starts_with("v-") && !attribute.starts_with("v-slot"));
        markup[at + 2..].split('"').next().filter(|_| is_bound)
    });
    interpolated.chain(bound)
}

impl<'a> Visit<'a> for Finder<'_> {
    fn visit_identifier_reference(&mut self, id: &IdentifierReference<'a>) {
        let reference = self.scoping.get_reference(id.reference_id());
        if reference.symbol_id().is_none() && reference.is_value() && !reference.flags().is_value_as_type() {
            self.names.values.push((id.name.as_str().into(), id.span));
        }
    }
}
