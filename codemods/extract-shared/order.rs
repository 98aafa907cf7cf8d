//! Puts the statements of several files in an order in which they can run as one.

use std::collections::VecDeque;

use super::moved_code::MovedCode;
use crate::{
    codemods::Context,
    project::FileId,
    reasons::{Names, Refusal},
    syntax::anatomy::Statement,
};

type Queue<'c> = (FileId, VecDeque<&'c Statement>);

/// Each file's statements keep their order, and none comes before what it reads at load.
pub fn of_statements<'c>(
    context: &Context<'c>,
    moving: &MovedCode<'c>,
) -> Result<Vec<(FileId, &'c Statement)>, Refusal> {
    let mut queues: Vec<Queue<'c>> = moving.files().map(|file| (file, moving.statements(file).collect())).collect();
    let mut ordered: Vec<(FileId, &Statement)> = Vec::new();
    while !queues.is_empty() {
        let current = queues.iter().position(|(file, _)| ordered.last().is_some_and(|(last, _)| last == file));
        let ready = |through_calls| {
            let mut candidates = current.into_iter().chain(0..queues.len());
            candidates.find(|&index| is_ready(context, moving, &queues, index, through_calls))
        };
        // What a function names is not always read when it is called, so the proof has the last word.
        let index = ready(true)
            .or_else(|| ready(false))
            .ok_or_else(|| Refusal::MutualAtLoad(Names::of(moving.main_names())))?;
        let (file, queue) = &mut queues[index];
        ordered.extend(queue.pop_front().map(|statement| (*file, statement)));
        queues.retain(|(_, queue)| !queue.is_empty());
    }
    Ok(ordered)
}

/// Whether the next statement of a queue needs nothing that is still to come from another.
fn is_ready(
    context: &Context<'_>,
    moving: &MovedCode<'_>,
    queues: &[Queue<'_>],
    index: usize,
    through_calls: bool,
) -> bool {
    let references = |file: FileId, statement: &Statement| {
        context.modules[file].anatomy().references_in(statement.span).iter().filter(|it| it.role.is_runtime())
    };
    let declares = |statement: &Statement, name: &str| MovedCode::names_of(statement).contains(&name);
    let (own, queue) = &queues[index];
    let mut needed: Vec<_> = references(*own, queue[0]).filter(|it| it.function.is_none()).map(|it| &it.name).collect();
    let mut next = 0;
    while let Some(&name) = needed.get(next).filter(|_| through_calls && queues.len() > 1) {
        for file in moving.files() {
            for reference in moving.statements(file).filter(|it| declares(it, name)).flat_map(|it| references(file, it))
            {
                needed.extend((!needed.contains(&&reference.name)).then_some(&reference.name));
            }
        }
        next += 1;
    }
    let finishes = |file: FileId, statement: &Statement, name: &str| {
        let mut declarations = moving.statements(file).filter(|it| declares(it, name));
        through_calls
            && declarations.any(|it| context.snapshot.writers_of(file, it.span).contains(&statement.span.start))
    };
    let others = queues.iter().filter(|(file, _)| file != own);
    let mut to_come = others.flat_map(|(file, queue)| queue.iter().map(move |statement| (*file, statement)));
    !to_come
        .any(|(file, statement)| needed.iter().any(|name| declares(statement, name) || finishes(file, statement, name)))
}
