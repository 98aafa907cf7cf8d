//! The variable that takes the import's place: in its one consumer, or in a holder that several share.

use heck::ToUpperCamelCase;

use super::{
    provided::{Consumer, Provided},
    specifier,
};
use crate::{
    codemods::{Context, Proposal},
    edit::{Form, ImportsByFile, Marking, Specifiers, Wanted, after_imports, functions, naming, preamble},
    graph::Module,
    project::{FileId, paths},
    reasons::Refusal,
    syntax::{Imported, Span},
};

pub struct Slot {
    /// The file that declares it.
    pub path: String,
    /// None if the provider already calls it.
    pub setter: Option<String>,
}

impl Slot {
    pub fn make(
        context: &Context<'_>,
        provided: &Provided<'_>,
        consumers: &[Consumer<'_>],
        imports: &mut ImportsByFile<'_>,
        proposal: &mut Proposal,
    ) -> Result<Self, Refusal> {
        let slot = match (existing_holder(context, provided), consumers) {
            (Some(holder), _) => Self { path: context.modules[holder].path.to_string(), setter: None },
            (None, [only]) if can_hold_it(context, provided, only) => {
                return Ok(Self::in_consumer(context, provided, only, imports, proposal));
            }
            (None, _) => Self::in_holder(context, provided, proposal)?,
        };
        for consumer in consumers {
            let existing =
                Wanted::existing(&context.modules[consumer.file].outline.requests[consumer.request], consumer.binding);
            let specifier = specifier(context, consumer.file, &slot.path, consumer)?;
            let wanted = Wanted { specifier, imported: Imported::Name(provided.name.into()), ..existing };
            imports.of(consumer.file).swap(consumer.request, consumer.binding, wanted);
        }
        Ok(slot)
    }

    fn in_consumer(
        context: &Context<'_>,
        provided: &Provided<'_>,
        &Consumer { file, request, binding, local, .. }: &Consumer<'_>,
        imports: &mut ImportsByFile<'_>,
        proposal: &mut Proposal,
    ) -> Self {
        let module = &context.modules[file];
        let (setter, alias) =
            (module.anatomy().fresh_name(&setter_of(local)), module.anatomy().fresh_name(&alias_of(local)));
        let import = Wanted {
            local: alias.as_str().into(),
            marking: Marking::Statement,
            ..Wanted::existing(&module.outline.requests[request], binding)
        };
        let code = declarations(context, provided, module, "", (local, &setter), &import);
        if module.is_typescript() {
            imports.of(file).swap(request, binding, import);
        } else {
            imports.of(file).remove(request, binding);
        }
        let offset =
            after_imports(module, module.anatomy().statement_at(module.outline.requests[request].statement.start));
        proposal.change.declare(file, Span::empty(offset));
        proposal.change.insert_paragraph(file, offset, code);
        Self { path: module.path.to_string(), setter: Some(setter) }
    }

    fn in_holder(context: &Context<'_>, provided: &Provided<'_>, proposal: &mut Proposal) -> Result<Self, Refusal> {
        let (modules, module, name) = (context.modules, &context.modules[provided.file], provided.name);
        let extension = paths::extension(&module.path).trim_end_matches('x');
        let ideas = [format!("{name} holder")];
        let path = context.renamed(naming::new_path(modules, context.dependents, provided.file, &ideas, extension));
        let specifier = Specifiers::for_new_file(modules, &path, provided.file).to(&module.path, ".");
        let import = Wanted {
            form: Form::Import,
            specifier: specifier.ok_or_else(|| Refusal::NewFileOutOfReach(context.file(provided.file)))?,
            imported: Imported::Name(module.outline.export_of(name).map_or("default".into(), Clone::clone)),
            local: alias_of(name).into(),
            marking: Marking::Statement,
        };
        let code = declarations(context, provided, module, "export ", (name, &setter_of(name)), &import);
        let mut text = preamble::for_new_file(module, provided.file, &code);
        if module.is_typescript() {
            text.push(module.style().imports(&[import]).concat() + "\n\n");
        }
        text.push(code);
        proposal.risks.extend(context.new_file_risks(&path, provided.file));
        proposal.change.create(path.clone(), text, provided.file);
        Ok(Self { path, setter: Some(setter_of(name)) })
    }
}

/// The holder that an earlier step has made for the same value.
fn existing_holder(context: &Context<'_>, provided: &Provided<'_>) -> Option<FileId> {
    let module = &context.modules[provided.file];
    let (request, _) = module.outline.import_of(&setter_of(provided.name))?;
    let is_holder =
        |&file: &FileId| !context.base.has(file) && context.modules[file].outline.exports.contains_key(provided.name);
    module.targets[request].file().filter(is_holder)
}

/// The consumer leaves the tangle by this cut, and nothing minds that it exports one more name.
fn can_hold_it(context: &Context<'_>, provided: &Provided<'_>, consumer: &Consumer<'_>) -> bool {
    let (modules, module, file) = (context.modules, &context.modules[consumer.file], consumer.file);
    let cut_off = module.targets[consumer.request].file();
    !(module.is_component() || modules.project.is_known_entry(file))
        && context.snapshot.targets(file).all(|it| Some(it) == cut_off || !context.is_member(it))
        && context.dependents.barrels(file).next().is_none()
        && context.dependents.holders(file).is_empty()
        && modules.mocker_of(file).is_none()
        && context.bypass_risks(file).is_empty()
        && (module.is_typescript() || !modules[provided.file].is_typescript() || !module.has_checked_js())
}

/// The variable and its setter, in the manner of `module`. `import` is how types name the provided value.
fn declarations(
    context: &Context<'_>,
    provided: &Provided<'_>,
    module: &Module,
    export: &str,
    (name, setter): (&str, &str),
    import: &Wanted,
) -> String {
    let (style, value) = (module.style(), if name == "value" { "next" } else { "value" });
    let (indent, end) = (&style.indent, style.semicolon);
    let (mut variable, mut function, mut annotation, mut signature) =
        (String::new(), String::new(), String::new(), format!("({value})"));
    if module.is_typescript() {
        (annotation, signature) = (format!(": typeof {}", import.local), format!("({value}: typeof {name}): void"));
    } else if module.has_checked_js() {
        let (source, exported) = (style.quote(&import.specifier), import.imported.name().unwrap_or_default());
        variable = format!("/** @type {{typeof import({source}).{exported}}} */\n");
        function = format!("/** @param {{typeof {name}}} {value} */\n");
    }
    let setter = functions::spell(module, setter, &signature, &format!("{indent}{name} = {value}{end}"));
    let provider = context.modules[provided.file].file_name();
    format!(
        "// Set by {provider} as it loads, to break an import cycle.\n{variable}{export}let {name}{annotation}{end}\n\n{function}export {setter}\n"
    )
}

fn setter_of(name: &str) -> String {
    if name.trim_start_matches('_').contains('_') {
        format!("set_{name}")
    } else {
        format!("set{}", name.to_upper_camel_case())
    }
}

fn alias_of(name: &str) -> String {
    format!("provided{}", name.to_upper_camel_case())
}
