//! Puts the statements of several files in an order in which they can run as one.

use std::collections::VecDeque;

use super::parcel::Parcel;
use crate::{
    codemods::{Context, listed},
    project::FileId,
    syntax::anatomy::Statement,
};

type Queue<'c> = (FileId, VecDeque<&'c Statement>);

/// Each file's statements keep their order, and none comes before what it reads at load.
pub fn of_statements<'c>(context: &Context<'c>, parcel: &Parcel<'c>) -> Result<Vec<(FileId, &'c Statement)>, String> {
    let mut queues: Vec<Queue<'c>> = parcel.files().map(|file| (file, parcel.statements(file).collect())).collect();
    let mut ordered: Vec<(FileId, &Statement)> = Vec::new();
    while !queues.is_empty() {
        let current = queues.iter().position(|(file, _)| ordered.last().is_some_and(|(last, _)| last == file));
        let ready = |through_calls| {
            let mut candidates = current.into_iter().chain(0..queues.len());
            candidates.find(|&index| is_ready(context, parcel, &queues, index, through_calls))
        };
        // What a function names is not always read when it is called, so the proof has the last word.
        let index = ready(true).or_else(|| ready(false)).ok_or_else(|| {
            format!("{} each need the other's finished value as they load", listed(parcel.main_names()))
        })?;
        let (file, queue) = &mut queues[index];
        ordered.extend(queue.pop_front().map(|statement| (*file, statement)));
        queues.retain(|(_, queue)| !queue.is_empty());
    }
    Ok(ordered)
}

/// Whether the next statement of a queue needs nothing that is still to come from another.
fn is_ready(
    context: &Context<'_>,
    parcel: &Parcel<'_>,
    queues: &[Queue<'_>],
    index: usize,
    through_calls: bool,
) -> bool {
    let references = |file: FileId, statement: &Statement| {
        context.modules[file].anatomy().references_in(statement.span).iter().filter(|it| it.role.is_runtime())
    };
    let declares = |statement: &Statement, name: &str| Parcel::names_of(statement).contains(&name);
    let (own, queue) = &queues[index];
    let mut needed: Vec<_> = references(*own, queue[0]).filter(|it| it.function.is_none()).map(|it| &it.name).collect();
    let mut next = 0;
    while let Some(&name) = needed.get(next).filter(|_| through_calls && queues.len() > 1) {
        for file in parcel.files() {
            for reference in parcel.statements(file).filter(|it| declares(it, name)).flat_map(|it| references(file, it))
            {
                needed.extend((!needed.contains(&&reference.name)).then_some(&reference.name));
            }
        }
        next += 1;
    }
    let mut to_come = queues.iter().filter(|(file, _)| file != own).flat_map(|(_, queue)| queue);
    !to_come.any(|statement| needed.iter().any(|name| declares(statement, name)))
}
