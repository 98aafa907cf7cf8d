//! Replaces `x instanceof Sub` by a guard over a brand that the subclass sets, so that the test needs no import of it.

use heck::{ToShoutySnakeCase, ToUpperCamelCase};

use super::{Context, Cut, Fit, Outcome, Proposal, Strategy, deferral::Deferral};
use crate::{
    edit::{Anchor, Form, Imports, Marking, Specifiers, Style, Text, Wanted, comments, lines, naming, preamble},
    graph::End,
    project::{FileId, paths},
    reasons::{Refusal, Risk},
    syntax::{
        DeclarationKind, Imported, Span,
        anatomy::{Class, Position, Reference, Shape},
        uses::{Root, Use, UseKind, Uses},
    },
};

pub const STRATEGY: Strategy = Strategy {
    name: "instanceof-brand",
    manual: include_str!("README.md"),
    cut: Some(cut),
    cure: None,
    fallback: None,
    oddness: 40,
    is_opt_in: false,
};

struct Brand<'c> {
    class: &'c str,
    exported: &'c str,
    shape: &'c Class,
    statement: Span,
    symbol: String,
    guard: String,
}

fn cut(context: &Context<'_>, cut: &Cut) -> Outcome {
    let (Cut { from, to, .. }, modules) = (cut.clone(), context.modules);
    let deferral = Deferral::of(context, cut)?;
    let mut tests = Vec::new();
    for it in &deferral.uses {
        match it.reference.position {
            Position::InstanceOf { test, operand } if it.binding.local == deferral.uses[0].binding.local => {
                check_return_type(context, from, it.reference, operand)?;
                tests.push((test, operand));
            }
            Position::InstanceOf { .. } => {
                return Err(Refusal::SeveralClasses { from: context.file(from), to: context.file(to) });
            }
            _ => {
                return Err(Refusal::MoreThanInstanceOf {
                    name: it.binding.local.clone(),
                    at: context.line(from, it.reference.span.start),
                });
            }
        }
    }
    let brand = brand_for(context, &deferral, to)?;
    let path = context.renamed(naming::new_path(
        modules,
        context.dependents,
        to,
        &[format!("{} brand", brand.class)],
        paths::extension(&modules[to].path),
    ));
    let like = &deferral.requests[0].1.specifier;
    let wanted = |file: FileId, name: &str| -> Result<Wanted, Refusal> {
        let specifier =
            Specifiers::new(modules, file).to(&path, like).ok_or(Refusal::FileInOtherPackage(context.file(to)))?;
        Ok(Wanted {
            form: Form::Import,
            specifier,
            imported: Imported::Name(name.into()),
            local: name.into(),
            marking: Marking::None,
        })
    };

    let mut risks = [context.bypass_risks(to), context.new_file_risks(&path, to)].concat();
    risks.extend(context.mock_risk(to, None, None));
    risks.extend(context.boundary_risk(Some(from), to, None));
    risks.extend(prototype_copier(context, brand.class).map(|file| Risk::BrandMayBeCopied(context.file(file))));
    let mut proposal = Proposal { risks, fit: Fit::Odd, ..Proposal::default() };
    let change = &mut proposal.change;
    for (test, operand) in tests {
        // The operand keeps its brackets, which its span leaves out.
        let between = Span::new(operand.end, test.end);
        let comments = deferral.module.anatomy().comments_in(between);
        let is_code = |at: &u32| !comments.iter().any(|it| it.start <= *at && *at < it.end);
        let bytes =
            (between.start..between.end).filter(is_code).map(|at| (at, deferral.module.text().as_bytes()[at as usize]));
        let closer = bytes.take_while(|&(_, byte)| byte != b'i').filter(|&(_, byte)| byte == b')').last();
        change.insert_code(from, test.start, format!("{}(", brand.guard));
        change.replace_code(modules, from, Span::new(closer.map_or(operand.end, |(at, _)| at + 1), test.end), ")");
    }
    let mut imports = deferral.without_imports(context);
    imports.add(Anchor::Request(deferral.requests[0].0), wanted(from, &brand.guard)?);
    imports.finish(change);

    let style = modules[to].style();
    let mut imports = Imports::new(modules, to);
    let above = lines::start(modules[to].text(), comments::with_comments(&modules[to], brand.statement).start);
    imports
        .add(imports.anchor_before(brand.statement.start).unwrap_or(Anchor::Alone(above)), wanted(to, &brand.symbol)?);
    imports.finish(change);
    let call = format!("Object.defineProperty({}.prototype, {}, ", brand.class, brand.symbol);
    let one_line = format!("{call}{}){}", style.braces(&["value: true".into()]), style.semicolon);
    let marking = if style.fits(&one_line) {
        format!("{one_line}\n")
    } else {
        format!("{call}{{\n{}value: true{}\n}}){}\n", style.indent, style.trailing_comma, style.semicolon)
    };
    change.declare(to, Span::empty(brand.statement.end));
    change.insert_paragraph(to, lines::next_start(modules[to].text(), brand.statement.end), marking);
    let text = brand_module(context, &brand, style, &path, to);
    change.create(path, text, to);
    Ok(Proposal { title: format!("test for `{}` in {} by a brand", brand.class, context.name(from)), ..proposal })
}

/// A mixin that copies a prototype's symbols would take the brand along.
fn prototype_copier(context: &Context<'_>, class: &str) -> Option<FileId> {
    const LISTERS: [&str; 3] = ["ownKeys", "getOwnPropertySymbols", "getOwnPropertyDescriptors"];
    let hands_it_on = |(root, it): (&Root, &Use)| {
        *root == Root::Name(class.into())
            && it.path == [Some("prototype".into())]
            && matches!(it.kind, UseKind::Escaped(_) | UseKind::Listed)
    };
    let may_copy = |uses: &Uses| {
        let lists_symbols = LISTERS.iter().any(|it| uses.first_through(it).is_some());
        (lists_symbols && uses.first_through("prototype").is_some()) || uses.all().any(hands_it_on)
    };
    context.modules.iter().find(|(_, it)| it.uses_with("prototype").is_some_and(may_copy)).map(|(file, _)| file)
}

/// Narrowing by a guard compares the two classes member by member, so it cannot help to infer a member's type.
fn check_return_type(context: &Context<'_>, file: FileId, test: &Reference, operand: Span) -> Result<(), Refusal> {
    let (module, anatomy) = (&context.modules[file], context.modules[file].anatomy());
    let in_class = matches!(anatomy.statements[anatomy.statement_at(test.span.start)].shape, Shape::Class(_));
    let around: Vec<_> = anatomy.enclosing(test.function).map(|function| &anatomy.functions[function]).collect();
    let rest = Span::new(test.span.end, around.last().map_or(test.span.end, |member| member.span.end));
    let is_same = |a: &Use, b: &Use| (operand.start..operand.end).contains(&a.offset) && b.path.starts_with(&a.path);
    let is_used_again = |(root, it): (&Root, &Use)| {
        (rest.start..rest.end).contains(&it.offset)
            && module.uses().of_root(root).iter().any(|tested| is_same(tested, it))
    };
    let is_narrowed = module.uses().all().any(is_used_again);
    if module.is_typescript() && in_class && is_narrowed && around.iter().all(|it| !it.has_return_type) {
        let at = context.line(file, test.span.start);
        return Err(Refusal::LosesInference(at));
    }
    Ok(())
}

fn brand_for<'c>(context: &Context<'c>, deferral: &Deferral<'c>, to: FileId) -> Result<Brand<'c>, Refusal> {
    let (module, binding) = (&context.modules[to], deferral.uses[0].binding);
    let not_a_class = || Refusal::NotAClass { name: binding.local.clone(), file: context.file(to) };
    let exported =
        binding.imported.name().filter(|_| deferral.module.outline.has_module_syntax).ok_or_else(not_a_class)?;
    let class = match context.modules.past_copies(context.modules.route_export(to, exported)).end {
        End::Declared { file, local, kind: DeclarationKind::Class, .. } if file == to => local,
        _ => return Err(not_a_class()),
    };
    let anatomy = module.anatomy();
    let mut statements = anatomy.declarations_of(class).map(|(index, _)| &anatomy.statements[index]);
    let found =
        statements.find_map(|it| if let Shape::Class(shape) = &it.shape { Some((it.span, shape)) } else { None });
    let (statement, shape) = found.ok_or_else(not_a_class)?;
    if shape.has_static_code || shape.has_decorators {
        return Err(Refusal::RunsBeforeBrand(class.into()));
    }
    if context.members.iter().any(|&file| {
        context.modules[file].uses_with("hasInstance").is_some_and(|it| it.first_through("hasInstance").is_some())
    }) {
        return Err(Refusal::CustomInstanceOf);
    }
    let guard = deferral.module.anatomy().fresh_name(&format!("is{}", class.to_upper_camel_case()));
    Ok(Brand {
        class,
        exported,
        shape,
        statement,
        symbol: anatomy.fresh_name(&format!("{}_BRAND", class.to_shouty_snake_case())),
        guard,
    })
}

fn brand_module(context: &Context<'_>, brand: &Brand<'_>, style: &Style, path: &str, home: FileId) -> Text {
    let module = &context.modules[home];
    let Brand { class, symbol, guard, .. } = brand;
    let (end, indent, gap) = (style.semicolon, &style.indent, style.before_parameters);
    let mut code = String::new();
    let mut signature = format!("{guard}{gap}(value)");
    let specifier = Specifiers::for_new_file(context.modules, path, home).to(&module.path, ".").unwrap_or_default();
    let summary = format!("Whether `value` is an instance of {class}, without loading that class.");
    let documentation = if module.is_typescript() {
        let imported = Imported::Name(brand.exported.into());
        let import =
            Wanted { form: Form::Import, specifier, imported, local: (*class).into(), marking: Marking::Statement };
        code = format!("{}\n\n", style.imports(&[import]).concat());
        let arguments = vec!["any"; brand.shape.type_parameter_names.len()].join(", ");
        let arguments = if arguments.is_empty() { arguments } else { format!("<{arguments}>") };
        signature = format!("{guard}{gap}(value: unknown): value is {class}{arguments}");
        format!("/** {summary} */")
    } else {
        let result = if module.has_checked_js() {
            format!("value is import({}).{}", style.quote(&specifier), brand.exported)
        } else {
            "boolean".into()
        };
        format!("/**\n * {summary}\n * @param {{unknown}} value\n * @returns {{{result}}}\n */")
    };
    let annotation = if module.toolchain().options.isolated_declarations { ": unique symbol" } else { "" };
    let code = format!(
        "{code}export const {symbol}{annotation} = Symbol({}){end}\n\n{documentation}\nexport function {signature} {{\n\
         {indent}const prototype = Object.getPrototypeOf(Object(value)){end}\n\
         {indent}return prototype !== null && {symbol} in prototype{end}\n}}\n",
        style.quote(class)
    );
    preamble::for_new_file(module, home, &code).followed_by(code.into())
}
