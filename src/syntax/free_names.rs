//! The names that a file uses without declaring them, which a framework may import for it.

use oxc_ast::ast::IdentifierReference;
use oxc_ast_visit::Visit;
use oxc_semantic::{Scoping, SemanticBuilder};
use oxc_span::Span;
use oxc_syntax::identifier::is_identifier_part;

use super::{Name, parse};

/// Each in the order of the text, and as often as it is used.
#[derive(Default)]
pub struct FreeNames {
    pub values: Vec<(Name, Span)>,
    /// A template's tags, in lower case and without dashes.
    pub tags: Vec<(String, Span)>,
}

impl FreeNames {
    pub fn of(path: &str, text: &str) -> Self {
        let found = parse::with_ast(path, text, |parsed| {
            let scoping = SemanticBuilder::new().build(parsed.program).semantic.into_scoping();
            let mut finder = Finder { scoping: &scoping, names: Self::default() };
            finder.visit_program(parsed.program);
            for &markup in parsed.component.iter().flat_map(|it| &it.markup_spans) {
                finder.read_markup(text, markup);
            }
            finder.names
        });
        found.unwrap_or_default()
    }
}

struct Finder<'f> {
    scoping: &'f Scoping,
    names: FreeNames,
}

impl Finder<'_> {
    fn read_markup(&mut self, text: &str, markup: Span) {
        let declared: Vec<_> = self
            .scoping
            .iter_bindings_in(self.scoping.root_scope_id())
            .map(|it| self.scoping.symbol_name(it))
            .collect();
        let span_of = |part: &str| Span::sized((part.as_ptr().addr() - text.as_ptr().addr()) as u32, part.len() as u32);
        let markup = markup.source_text(text).split("<style").next().unwrap_or_default();
        for tag in
            markup.split('<').skip(1).filter_map(|it| it.split(|it: char| !it.is_alphanumeric() && it != '-').next())
        {
            let name = tag.to_lowercase().replace('-', "");
            let may_be_component = tag.contains(|it: char| it.is_uppercase() || it == '-');
            if may_be_component && !declared.iter().any(|it| it.eq_ignore_ascii_case(&name)) {
                self.names.tags.push((name, span_of(tag)));
            }
        }
        for code in expressions(markup) {
            // What stands in quotes is text, and what follows a dot is a member.
            let words = code.split('\'').step_by(2).flat_map(|it| it.split(|it| !is_identifier_part(it) && it != '.'));
            let names =
                words.filter_map(|it| it.split('.').next()).filter(|it| !it.is_empty() && !declared.contains(it));
            let uses = names.filter(|it| !text[span_of(it).end as usize..].starts_with(':'));
            self.names.values.extend(uses.map(|it| (it.into(), span_of(it))));
        }
    }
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
