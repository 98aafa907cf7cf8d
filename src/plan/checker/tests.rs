//! The law of the checker: it passes what each strategy makes of the example in its manual, and rejects any damage to that.

use std::{fs, path::Path};

use super::check;
use crate::{
    codemods::{STRATEGIES, Strategy},
    edit::Change,
    graph::{Module, Modules, Place},
    load::Detail,
    plan::{Goal, Planner, State, analysis::TangleAnalysis, index::ProjectIndex},
    project::{FileId, Project, Selection},
    stacks,
    syntax::{Span, anatomy::Shape},
};

/// The example's files before the rewrite, with a comment in each block and a directive on top.
fn example(strategy: &Strategy, folder: &Path) -> State {
    let section = strategy.manual.split_once("## Before\n").unwrap().1.split("\n## ").next().unwrap();
    for block in section.split("```").skip(1).step_by(2) {
        let (path, text) = block.split_once("\n// ").unwrap().1.split_once('\n').unwrap();
        let is_source = Path::new(path).extension().is_some_and(|it| it != "json");
        let lines = text.lines().zip(0..).map(|(line, number)| match line {
            _ if is_source && line.ends_with('{') => format!("{line}\n// Note {number} of {path}.\n"),
            _ => format!("{line}\n"),
        });
        let text = if is_source { "'use strict';\n" } else { "" }.to_string() + &lines.collect::<String>();
        fs::create_dir_all(folder.join(path).parent().unwrap()).unwrap();
        fs::write(folder.join(path), text).unwrap();
    }
    let project = Project::open(&Selection { paths: vec![folder.into()], ..Selection::default() }).unwrap();
    State::new(Modules::read(project, stacks::add_builds), Detail::Proof)
}

fn first_change(strategy: &'static Strategy, state: &State) -> Change {
    let goal = Goal { allows_risk: true, is_aimed: true, ..Goal::default() };
    let planner = Planner::new(state, vec![strategy], goal, state.modules().len());
    let plan = planner.fix_all(state, |_, _| true, &|_, _, _| {});
    let solution = plan.solutions.first().unwrap_or_else(|| panic!("{} makes nothing of its example", strategy.name));
    let index = ProjectIndex::of(state, &solution.members);
    let analysis = TangleAnalysis::new(&planner.rules, state, &solution.members, &index, 0, &|_, _, _| {});
    solution.steps[0].origin.propose(&analysis.context(state, &solution.members)).ok().unwrap().change
}

/// Each as its kind, a span of the rewritten `file`, and what takes its place. What a strategy adds is left to the proof.
fn damages(before: &State, after: &State, file: FileId) -> Vec<(&'static str, Span, &'static str)> {
    let (module, anatomy) = (&after.modules()[file], after.modules()[file].anatomy());
    let is_old = |span: Span| {
        let origin = after.draft.origin(Place { file, offset: span.start });
        let is_in = |(file, old): (FileId, &Module)| {
            (0..old.text().len() as u32).any(|offset| before.draft.origin(Place { file, offset }) == origin)
        };
        before.modules().iter().any(is_in)
    };
    let is_used = |span: Span| {
        let requests = module.outline.requests.iter().filter(|it| it.statement.start == span.start);
        requests.flat_map(|it| &it.bindings).any(|it| anatomy.references_to(&it.local).next().is_some())
    };
    let mut found = Vec::new();
    for statement in &anatomy.statements {
        let code = Span::new(statement.export_keywords.end.max(statement.span.start), statement.span.end);
        if is_used(statement.span) || (is_old(code) && !matches!(statement.shape, Shape::Link)) {
            found.push(("statement", statement.span, ""));
        }
        let is_taken = |name: &str| before.modules().iter().any(|(_, it)| it.outline.import_of(name).is_some());
        if !statement.export_keywords.is_empty() && statement.declares.iter().any(|it| is_taken(&it.name)) {
            found.push(("export", statement.export_keywords, ""));
        }
    }
    found.extend(anatomy.references.iter().map(|it| ("name", it.span, "other")));
    found.extend(anatomy.comments.iter().filter(|&&it| is_old(it)).map(|&it| ("comment", it, "")));
    let has_old_code =
        before.modules().has(file) || anatomy.statements.iter().any(|it| is_old(Span::empty(it.span.end - 1)));
    found.extend(anatomy.directives.iter().filter(|_| has_old_code).map(|&it| ("directive", it, "")));
    found.push(("addition", Span::empty(module.text().len() as u32), "other();\n"));
    found
}

#[test]
fn damage_to_any_strategys_output_is_rejected() {
    let (mut kinds, mut missed) = (Vec::new(), Vec::new());
    for strategy in &STRATEGIES {
        let folder = tempfile::tempdir().unwrap();
        let before = example(strategy, folder.path());
        let change = first_change(strategy, &before);
        let after = before.with(&[&change]).ok().unwrap();
        let tried = kinds.len();
        for file in after.modules().changed_since(before.modules()) {
            for (kind, span, text) in damages(&before, &after, file) {
                let mut damage = Change::default();
                damage.replace(file, span, text);
                let Ok(damaged) = after.with_unchecked(&[&damage]) else { continue };
                kinds.push(kind);
                if check(&before, &damaged, &[&change]).is_ok() {
                    missed.push(format!(
                        "{}: {kind} {}",
                        strategy.name,
                        span.source_text(after.modules()[file].text())
                    ));
                }
            }
        }
        assert!(kinds.len() > tried + 2, "{}", strategy.name);
    }
    assert_eq!(missed, [""; 0]);
    assert!(["statement", "export", "name", "comment", "directive", "addition"].iter().all(|it| kinds.contains(it)));
}
