//! What the page shows of one tangle. `types.d.ts` describes the same for the page's script.

use serde_json::{Value, json};

use super::layout;
use crate::{
    edit::lines,
    error::Result,
    graph::{Edge, Modules, Place},
    load::{Hazard, Hub, Snapshot, Tangle, hubs},
    plan::{Menu, Solution, State, Step},
    project::FileId,
    reasons::{Nearness, Risk},
    repo::{self, FileChange, Patch},
    report::{plan, short_paths::ShortPaths, words},
};

/// Files and edges are known to the page by their positions in these lists.
struct Describer<'d> {
    snapshot: &'d Snapshot,
    modules: &'d Modules,
    tangle: &'d Tangle,
    paths: ShortPaths<'d>,
    edges: Vec<(FileId, &'d Edge)>,
}

pub fn tangle(state: &State, tangle: &Tangle, menu: &Menu) -> Result<Value> {
    let (snapshot, modules) = (&*state.snapshot, state.modules());
    let paths = ShortPaths::among(modules, tangle.files.iter().copied());
    let it = Describer { snapshot, modules, tangle, paths, edges: tangle.edges(snapshot).collect() };
    let hubs = hubs(snapshot, tangle);
    let names: Vec<_> = tangle.files.iter().map(|&file| it.paths.name(file)).collect();
    let pairs: Vec<_> =
        it.edges.iter().filter_map(|(from, edge)| it.position(*from).zip(it.position(edge.to))).collect();
    let layout = layout::of(&names, &pairs, hubs.first().and_then(|hub| it.position(hub.file)).unwrap_or_default());
    let files =
        tangle.files.iter().zip(&layout.files).map(|(&file, at)| json!({ "path": modules.shown(file), "at": at }));
    let edges = it
        .edges
        .iter()
        .zip(&pairs)
        .map(|((_, edge), (from, to))| json!({ "from": from, "to": to, "code": it.code(edge.site) }));
    let refusals = menu.refusals.iter().filter(|(_, reason)| reason.nearness() < Nearness::Inapplicable);
    Ok(json!({
        "verdict": tangle.verdict,
        "headline": words::headline(modules, tangle, &|file| it.paths.name(file)),
        "folder": it.paths.folder(),
        "folders": layout.folders.iter().map(|(name, at)| json!({ "name": name, "at": at })).collect::<Vec<_>>(),
        "files": files.collect::<Vec<_>>(),
        "edges": edges.collect::<Vec<_>>(),
        "hazards": tangle.own_hazards().map(|hazard| it.hazard(hazard)).collect::<Vec<_>>(),
        "hubs": hubs.iter().map(|hub| it.hub(hub)).collect::<Vec<_>>(),
        "options": menu.options.iter().map(|option| it.option(option)).collect::<Result<Vec<_>>>()?,
        "refusals": refusals.map(|(strategy, reason)| format!("{}: {reason}.", strategy.name)).collect::<Vec<_>>(),
    }))
}

impl Describer<'_> {
    fn position(&self, file: FileId) -> Option<usize> {
        self.tangle.files.binary_search(&file).ok()
    }

    fn edges_where(&self, is_wanted: impl Fn(FileId, &Edge) -> bool) -> Vec<usize> {
        (0..self.edges.len()).filter(|&index| is_wanted(self.edges[index].0, self.edges[index].1)).collect()
    }

    /// The import statement at a place, or else its line.
    fn code(&self, place: Place) -> Value {
        const MAX_BYTES: usize = 600;
        let module = &self.modules[place.file];
        let request = module.outline.request_written_at(place.offset);
        let start = request.map_or(place.offset, |it| it.declarator.map_or(it.statement.start, |it| it.start));
        let text = &module.text()
            [lines::start(module.text(), start) as usize..lines::next_start(module.text(), place.offset) as usize];
        json!({ "site": self.modules.shown_line(place), "text": text[..text.floor_char_boundary(MAX_BYTES)].trim_end() })
    }

    fn hazard(&self, hazard: &Hazard) -> Value {
        let name = |file| self.paths.name(file);
        let step = |it: &words::Link| format!("{} {}", words::line(self.modules, it.site, &name), it.action(&name));
        let reader = &self.modules[hazard.site.file];
        let import = reader.outline.import_of(&hazard.binding).and_then(|(request, _)| reader.targets[request].file());
        json!({
            "message": words::symptom(self.modules, hazard),
            "who": words::who_meets(hazard, &name),
            "file": self.position(hazard.site.file),
            "edges": self.edges_where(|from, edge| from == hazard.site.file && edge.to == import.unwrap_or(hazard.met.owner)),
            "code": self.code(hazard.site),
            "way": words::way_to(self.snapshot, hazard).iter().map(step).collect::<Vec<_>>(),
        })
    }

    fn hub(&self, hub: &Hub) -> Value {
        json!({
            "title": words::hub(self.modules, hub, &|file| self.paths.name(file)),
            "frees": hub.frees,
            "file": self.position(hub.file),
            "edges": self.edges_where(|_, edge| hub.edges.iter().any(|(_, it)| it.site == edge.site)),
        })
    }

    fn option(&self, option: &Solution) -> Result<Value> {
        let folder = self.paths.folder().unwrap_or_default();
        let step = |step: &Step| {
            let is_cut = |from: FileId, edge: &Edge| {
                option.after.snapshot.edge(from, edge.to).is_none()
                    && step.paths.iter().any(|it| **it == *self.modules[from].path)
            };
            let paths: Vec<_> = step.paths.iter().map(|it| self.modules.project.shown(it)).collect();
            let title =
                if folder.is_empty() { step.title.clone() } else { step.title.replace(&format!(" {folder}"), " ") };
            json!({ "title": title, "paths": paths, "edges": self.edges_where(is_cut) })
        };
        let diff = |change: &FileChange| {
            let patch = Patch::of([change], &self.modules.project.root)?;
            let text = String::from_utf8_lossy(&patch.bytes).replace('\0', "");
            let lines: Vec<_> = text.lines().skip_while(|line| !line.starts_with("@@")).collect();
            Ok(json!({ "path": change.shown, "isNew": change.before.is_none(), "lines": lines }))
        };
        let changes = repo::changes(option.before.modules(), option.after.modules());
        Ok(json!({
            "name": option.strategies().join(" + "),
            "merits": plan::merits(option, &plan::patch(option)?),
            "risks": option.risks.iter().map(Risk::to_string).collect::<Vec<_>>(),
            "steps": option.steps.iter().map(step).collect::<Vec<_>>(),
            "diffs": changes.iter().map(diff).collect::<Result<Vec<_>>>()?,
        }))
    }
}
