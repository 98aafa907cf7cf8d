//! The fewest imports whose removal would end a tangle. This looks at the graph alone, and proves nothing.

use std::cmp::Reverse;

use super::{Snapshot, Tangle};
use crate::{
    graph::{
        Edge, End, Modules,
        cuts::{self, Cut, Link},
    },
    project::FileId,
    syntax::{DeclarationKind, Name, RequestKind, anatomy::Position},
};

/// An import costs this, and one more for each use of its names, so that the number of imports counts first.
const COST: u64 = 1000;
/// To find which of more than this many frees the most would take too long.
const MAX_RANKED: usize = 64;

pub struct Removal {
    pub edge: Edge,
    /// The values that it takes.
    pub names: Vec<Name>,
    /// The files that come free without it, once those before it are gone.
    pub frees: usize,
    pub way: Way,
}

/// How such an import is usually removed.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Way {
    /// It takes no name.
    LoadFromEntry,
    BypassBarrel,
    PassAsParameter,
    LoadLazily,
    UseFactory,
    /// It is read while its importer loads.
    MoveDeclaration,
}

/// Those that free the most come first.
pub fn removals(snapshot: &Snapshot, tangle: &Tangle) -> Vec<Removal> {
    let node = |file: FileId| tangle.files.binary_search(&file).ok();
    let (mut links, mut all) = (Vec::new(), Vec::new());
    for (from, &edge) in tangle.edges(snapshot) {
        let Some((from, to)) = node(from).zip(node(edge.to)) else { continue };
        let (removal, uses) = describe(&snapshot.modules, edge);
        links.push(Link { from, to, cuts: vec![Cut { cost: COST + uses, lines: 0, instead: Vec::new() }] });
        all.push(Some(removal));
    }
    let nodes = tangle.files.len();
    let chosen = cuts::choose(nodes, &links);
    let mut pending: Vec<_> = (0..links.len()).filter(|&index| chosen[index].is_some()).collect();
    let (mut made, mut tangled, mut ranked) = (vec![None; links.len()], nodes, Vec::new());
    let tried = if pending.len() <= MAX_RANKED { MAX_RANKED } else { 1 };
    loop {
        let left_without = |(position, &index): (usize, &usize)| {
            made[index] = Some(0);
            let left = cuts::count_tangled(nodes, &links, &made);
            made[index] = None;
            (left, Reverse(position))
        };
        let Some((left, Reverse(position))) = pending.iter().enumerate().rev().take(tried).map(left_without).min()
        else {
            return ranked;
        };
        let index = pending.remove(position);
        made[index] = Some(0);
        ranked.extend(all[index].take().map(|it| Removal { frees: tangled - left, ..it }));
        tangled = left;
    }
}

/// Also gives how much work it is: mostly, how often its names are used.
fn describe(modules: &Modules, edge: Edge) -> (Removal, u64) {
    let (file, module) = (edge.site.file, &modules[edge.site.file]);
    let (mut removal, mut uses) = (Removal { edge, names: Vec::new(), frees: 0, way: Way::LoadFromEntry }, 0);
    let Some(request) = module.outline.request_at(edge.site.offset) else { return (removal, uses) };
    let (kind, bindings) = (module.outline.requests[request].kind, &module.outline.requests[request].bindings);
    // What a file passes on, or takes without naming it, is the last thing to remove.
    if kind == RequestKind::ReExport || (bindings.is_empty() && kind != RequestKind::Bare) {
        (removal.way, uses) = (Way::MoveDeclaration, COST / 2);
    }
    let bindings = bindings.iter().enumerate();
    for (position, binding) in bindings.filter(|(_, it)| !it.is_type && it.usage.may_need_value()) {
        let route = modules.route(file, request, position);
        let is_class = matches!(route.end, End::Declared { kind: DeclarationKind::Class, .. });
        let references = module.anatomy().references_to(&binding.local).filter(|it| it.role.is_runtime());
        let ways = references.inspect(|_| uses += 1).map(|it| match it.position {
            _ if route.home().is_some_and(|it| it != edge.to) => Way::BypassBarrel,
            _ if modules[edge.to].is_component() => Way::LoadLazily,
            Position::JsxTag => Way::LoadLazily,
            _ if it.function.is_none() && !module.is_component() => Way::MoveDeclaration,
            _ if is_class => Way::UseFactory,
            _ => Way::PassAsParameter,
        });
        removal.way = removal.way.max(ways.max().unwrap_or(Way::MoveDeclaration));
        removal.names.push(binding.local.clone());
    }
    (removal, uses)
}
