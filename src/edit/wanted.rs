//! Names to import, and the statements that spell them.

use super::{Style, import_comments::CommentsByName};
use crate::syntax::{Imported, Name, Request, RequestKind};

/// One name to import or re-export.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Wanted {
    pub form: Form,
    pub specifier: String,
    pub imported: Imported,
    /// The variable, or for a re-export the exported name.
    pub local: Name,
    pub marking: Marking,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Form {
    Import,
    ReExport,
    Require,
    /// `import a = require('a')`.
    ImportEquals,
    /// `import defer * as a from 'a'`.
    Defer,
}

/// How a name is marked as a type.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Marking {
    None,
    Inline,
    Statement,
}

impl Marking {
    pub fn of_statement(is_type: bool) -> Self {
        if is_type { Self::Statement } else { Self::None }
    }
}

impl Form {
    pub fn of(request: &Request) -> Self {
        match request.kind {
            RequestKind::ReExport | RequestKind::Star => Self::ReExport,
            RequestKind::Require { .. } => Self::Require,
            RequestKind::ImportEquals => Self::ImportEquals,
            _ => Self::Import,
        }
    }
}

impl Wanted {
    /// A binding as it is written now.
    pub fn existing(request: &Request, binding: usize) -> Self {
        let binding = &request.bindings[binding];
        let form = Form::of(request);
        let marking = match (request.is_type, binding.is_type) {
            (true, _) => Marking::Statement,
            (_, true) => Marking::Inline,
            _ => Marking::None,
        };
        Self {
            form,
            specifier: request.specifier.to_string(),
            imported: binding.imported.clone(),
            local: binding.local.clone(),
            marking,
        }
    }

    /// A whole module, or without a `local` name just its effects.
    pub fn whole(form: Form, specifier: &str, local: &str) -> Self {
        Self {
            form,
            specifier: specifier.into(),
            imported: Imported::Namespace,
            local: local.into(),
            marking: Marking::None,
        }
    }

    pub(super) fn can_join(&self, other: &Self) -> bool {
        let is_whole = |it: &Self| it.imported == Imported::Namespace;
        (self.form, &self.specifier) == (other.form, &other.specifier)
            && (self.marking == Marking::Statement) == (other.marking == Marking::Statement)
            && !is_whole(self)
            && !is_whole(other)
    }
}

impl Style {
    /// The statements that import `wanted`, one for each file.
    pub fn imports(&self, wanted: &[Wanted]) -> Vec<String> {
        self.imports_with(&CommentsByName::new(), wanted)
    }

    pub fn imports_with(&self, attached: &CommentsByName, wanted: &[Wanted]) -> Vec<String> {
        print(self, attached, wanted, false)
    }
}

pub(super) fn print(style: &Style, attached: &CommentsByName, wanted: &[Wanted], prefers_lines: bool) -> Vec<String> {
    let mut groups: Vec<Vec<&Wanted>> = Vec::new();
    for one in wanted {
        match groups.iter_mut().find(|group| group[0].can_join(one)) {
            Some(group) => group.push(one),
            None => groups.push(vec![one]),
        }
    }
    for group in groups.iter_mut().filter(|_| style.name_order.is_some()) {
        group.sort_by_key(|it| style.rank(&it.local));
    }
    // Linters ask for a blank line between the last import and an export.
    let first_export = groups.iter().position(|group| group[0].form == Form::ReExport).filter(|&index| index > 0);
    let print_group = |(index, group): (usize, &Vec<&Wanted>)| {
        format!(
            "{}{}",
            if Some(index) == first_export { "\n" } else { "" },
            print_statement(style, attached, group, prefers_lines)
        )
    };
    groups.iter().enumerate().map(print_group).collect()
}

/// A lone name's comments go around its statement.
fn print_statement(style: &Style, attached: &CommentsByName, group: &[&Wanted], prefers_lines: bool) -> String {
    match (group, attached.get(&group[0].local)) {
        ([_], Some(own)) => own.around(&spell_statement(style, &CommentsByName::new(), group, false), "\n"),
        _ => spell_statement(style, attached, group, prefers_lines),
    }
}

fn spell_statement(style: &Style, attached: &CommentsByName, group: &[&Wanted], prefers_lines: bool) -> String {
    let Wanted { form, specifier, imported, local, .. } = group[0];
    let (source, end) = (style.quote(specifier), style.semicolon);
    let stays_inline = style.marks_types_inline && group.iter().all(|it| it.marking == Marking::Inline);
    let is_type = !stays_inline && group.iter().all(|it| it.marking != Marking::None);
    let keyword =
        format!("{}{}", if *form == Form::ReExport { "export" } else { "import" }, if is_type { " type" } else { "" });
    let spell = |name: &str| {
        if oxc_syntax::identifier::is_identifier_name(name) { name.to_string() } else { style.quote(name) }
    };
    let item = |it: &&Wanted| {
        let name = it.imported.name().unwrap_or_default();
        let mark = if it.marking == Marking::Inline && !is_type { "type " } else { "" };
        match (name == it.local, form) {
            (true, _) => format!("{mark}{}", spell(name)),
            (false, Form::Require) => format!("{}: {}", spell(name), it.local),
            (false, _) => format!("{mark}{} as {}", spell(name), spell(&it.local)),
        }
    };
    let list = |before: &str, group: &[&Wanted], after: &str| {
        let comments_on = |it: &Wanted| attached.get(&it.local).filter(|own| !own.is_empty());
        if group.iter().all(|it| comments_on(it).is_none()) {
            return style.list_statement(before, &group.iter().map(item).collect::<Vec<_>>(), after, prefers_lines);
        }
        let line_break = format!("\n{}", style.indent);
        let line = |(index, it): (usize, &&Wanted)| {
            let code = format!("{}{}", item(it), if index + 1 < group.len() { "," } else { style.trailing_comma });
            comments_on(it).map_or(code.clone(), |own| own.around(&code, &line_break))
        };
        format!(
            "{before}{{{line_break}{}\n}}{after}{end}",
            group.iter().enumerate().map(line).collect::<Vec<_>>().join(&line_break)
        )
    };
    // `import type` takes a default or a list, but not both.
    let default = group
        .iter()
        .position(|it| it.imported.name() == Some("default") && (group.len() == 1 || it.marking == Marking::None));
    match (form, imported, default) {
        (Form::Require, ..) if local.is_empty() => format!("require({source}){end}"),
        _ if local.is_empty() => format!("import {source}{end}"),
        (Form::Defer, ..) => format!("import defer * as {local} from {source}{end}"),
        (Form::ImportEquals, ..) => format!("{keyword} {local} = require({source}){end}"),
        (Form::Require, Imported::Namespace, _) => format!("{} {local} = require({source}){end}", style.constant),
        (Form::Require, ..) if style.constant == "var" => {
            let member = |it: &&Wanted| {
                format!("var {} = require({source}).{}{end}", it.local, it.imported.name().unwrap_or_default())
            };
            group.iter().map(member).collect::<Vec<_>>().join("\n")
        }
        (Form::Require, ..) => list("const ", group, &format!(" = require({source})")),
        (_, Imported::Namespace, _) => format!("{keyword} * as {} from {source}{end}", spell(local)),
        (Form::Import, _, Some(_)) if group.len() == 1 => format!("{keyword} {local} from {source}{end}"),
        (Form::Import, _, Some(default)) => {
            let named = [&group[..default], &group[default + 1..]].concat();
            let name = &group[default].local;
            let statement = list(&format!("{keyword} {name}, "), &named, &format!(" from {source}"));
            attached.get(name).map_or(statement.clone(), |own| own.around(&statement, "\n"))
        }
        _ => list(&format!("{keyword} "), group, &format!(" from {source}")),
    }
}
