//! Keeps import statements in order where the project sorts them.

use std::{cmp::Reverse, collections::BTreeSet};

use super::{Change, Text, import_comments::is_loose, lines};
use crate::{
    graph::{Module, Modules},
    project::{FileId, paths},
    syntax::{Request, style::MIN_ORDERED_PAIRS},
};

/// So many of the files beside a changed one show the project's habit, and so many from all over its package.
const FILES_ASKED: usize = 16;

/// How sorters rank specifiers. All ignore case.
#[derive(Clone, Copy)]
enum Order {
    /// The furthest folder comes first, and then the alphabet decides.
    FurthestFirst,
    /// The same, but name by name, so that `a/b` comes before `a-b`.
    FurthestFirstByName,
    /// Name by name alone, so that `./b` comes before `../a`.
    ByName,
}

/// For each file whose imports a rewrite has put out of order, the change that sorts them, if order is a habit.
pub fn restore(before: &Modules, after: &Modules) -> Vec<Change> {
    let changed = after.changed_since(before);
    let models = models(before, after, &changed);
    let runs_before: Vec<_> = models.into_iter().flat_map(|file| runs(&before[file])).collect();
    // Sorters differ most on relative paths, so a project's order may show in its aliases alone.
    let habits =
        [false, true].map(|relative| Habit::of(runs_before.iter().filter(|it| is_relative(it[0]) == relative)));
    Change::for_each(changed, |file, change| {
        let has_sorter = after[file].has_import_sorter();
        let old_runs = if before.has(file) { runs(&before[file]) } else { Vec::new() };
        for run in runs(&after[file]) {
            let Habit { order, is_kept } = habits[usize::from(is_relative(run[0]))];
            let mut alike = old_runs.iter().filter(|old| is_relative(old[0]) == is_relative(run[0]));
            if !(is_kept || has_sorter) || !alike.all(|old| order.holds_for(old)) {
                continue;
            }
            let mut sorted = run.clone();
            sorted.sort_by_key(|request| order.rank(request));
            for (place, request) in run.iter().zip(sorted).filter(|(old, new)| old.statement != new.statement) {
                let mut text = Text::default();
                text.copy(file, request.statement);
                change.replace(file, place.statement, text);
            }
        }
    })
}

/// The files whose imports show the habit.
fn models(before: &Modules, after: &Modules, changed: &[FileId]) -> BTreeSet<FileId> {
    let (project, paths) = (&before.project, changed.iter().map(|&file| &*after[file].path));
    let beside = paths.clone().flat_map(|path| before.siblings(path).take(FILES_ASKED));
    let packages: BTreeSet<_> = paths.map(|path| project.unit_of(path)).collect();
    let further = packages.into_iter().flat_map(|folder| project.files.sample(folder, FILES_ASKED));
    let edited = changed.iter().copied().filter(|&file| before.has(file));
    edited.chain(beside).chain(further.filter_map(|path| project.files.id(path))).collect()
}

/// The order that suits some runs of imports best.
#[derive(Clone, Copy)]
struct Habit {
    order: Order,
    /// Too many neighbours are in that order for it to be chance.
    is_kept: bool,
}

impl Habit {
    fn of<'r>(runs: impl Iterator<Item = &'r Vec<&'r Request>>) -> Self {
        let pairs: Vec<_> = runs.flat_map(|run| run.windows(2)).collect();
        let ordered = |order: &Order| pairs.iter().filter(|pair| order.holds_for(pair)).count();
        let orders = [Order::FurthestFirst, Order::FurthestFirstByName, Order::ByName];
        let order = orders.into_iter().min_by_key(|it| Reverse(ordered(it))).unwrap_or(Order::FurthestFirst);
        Self { order, is_kept: ordered(&order) >= MIN_ORDERED_PAIRS && ordered(&order) * 10 >= pairs.len() * 9 }
    }
}

impl Order {
    fn rank(self, request: &Request) -> impl Ord + use<> {
        let specifier = request.specifier.as_str().to_lowercase();
        let ups = specifier.split('/').take_while(|&part| part == "..").count();
        let by_name = || specifier.replace('/', "\0");
        match self {
            Self::FurthestFirst => (Reverse(ups), specifier),
            Self::FurthestFirstByName => (Reverse(ups), by_name()),
            Self::ByName => (Reverse(0), by_name()),
        }
    }

    fn holds_for(self, run: &[&Request]) -> bool {
        run.is_sorted_by_key(|it| self.rank(it))
    }
}

/// The imports of project files that stand on consecutive lines, all relative or all aliased. A comment ends a run.
fn runs(module: &Module) -> Vec<Vec<&Request>> {
    let text = module.text();
    let imports: Vec<_> =
        module.local_requests().map(|(_, request, _)| request).filter(|it| is_loose(module, it)).collect();
    let are_neighbours = |a: &&Request, b: &&Request| {
        lines::next_start(text, a.statement.end) == lines::start(text, b.statement.start)
            && is_relative(a) == is_relative(b)
    };
    imports.chunk_by(are_neighbours).map(<[_]>::to_vec).collect()
}

fn is_relative(request: &Request) -> bool {
    paths::is_relative(&request.specifier)
}
