//! Puts each hazard on its early read, and each cycle on the imports that close it.

use std::collections::BTreeMap;

use gen_lsp_types::{Code, Diagnostic, DiagnosticRelatedInformation, DiagnosticSeverity, Location, Range};

use super::{
    places,
    workspace::{Documents, Workspace},
};
use crate::{
    graph::{Edge, search},
    load::{Hazard, Tangle},
    project::{FileId, Verdict},
    report::words::{self, Link, count},
    syntax::Span,
};

pub const SOURCE: &str = "unsnarl";

pub fn of(workspace: &Workspace, documents: &Documents) -> BTreeMap<FileId, Vec<Diagnostic>> {
    let (finder, mut found) = (Finder { workspace, documents }, BTreeMap::<_, Vec<_>>::new());
    let (job, modules) = (&workspace.job, workspace.job.state.modules());
    let open: Vec<_> = documents.keys().filter_map(|path| workspace.file(path)).collect();
    for tangle in job.counted(&job.state) {
        for hazard in
            tangle.own_hazards().filter(|it| job.baseline.as_ref().is_none_or(|old| !old.accepts_hazard(modules, it)))
        {
            found.entry(hazard.site.file).or_default().push(finder.on_read(hazard));
        }
        let is_new = |&(from, edge): &(FileId, &Edge)| {
            !edge.is_accepted && job.baseline.as_ref().is_none_or(|old| !old.accepts_edge(modules, from, edge.to))
        };
        let edges: Vec<_> = tangle.edges(&job.state.snapshot).filter(is_new).collect();
        // Any import of a tangle closes some cycle. An open file shows all of its own, and one more stands for the rest.
        let cycle = tangle.cycle(&job.state.snapshot);
        let closing =
            edges.iter().position(|(from, edge)| cycle.last() == Some(from) && cycle.first() == Some(&edge.to));
        for (index, &(from, edge)) in edges.iter().enumerate() {
            if index == closing.unwrap_or_default() || open.contains(&edge.site.file) {
                found.entry(edge.site.file).or_default().push(finder.on_import(&tangle, from, edge));
            }
        }
    }
    found
}

struct Finder<'f> {
    workspace: &'f Workspace,
    documents: &'f Documents,
}

impl Finder<'_> {
    fn on_read(&self, hazard: &Hazard) -> Diagnostic {
        let snapshot = &self.workspace.job.state.snapshot;
        let (modules, name) = (&snapshot.modules, |file| snapshot.modules.shown(file));
        let range = places::range(&modules[hazard.site.file].source, Span::sized(hazard.site.offset, hazard.length));
        let doubt = hazard.uncertainty(snapshot).map(|it| format!(" Not certain: {}.", words::uncertainty(it)));
        let message = format!(
            "{}\n{} if {} loads first; {}.{}",
            words::symptom(modules, hazard),
            words::label(modules, hazard),
            name(hazard.first),
            words::who_meets(hazard, &name),
            doubt.unwrap_or_default()
        );
        let severity = if hazard.breaks_an_entry() { DiagnosticSeverity::Error } else { DiagnosticSeverity::Warning };
        self.diagnostic(range, severity, "early-read", message, &words::way_to(snapshot, hazard))
    }

    fn on_import(&self, tangle: &Tangle, from: FileId, edge: &Edge) -> Diagnostic {
        let snapshot = &self.workspace.job.state.snapshot;
        let back =
            search::shortest_chain(edge.to, from, |file| snapshot.targets(file).filter(|&it| tangle.contains(it)));
        let links = words::chain(snapshot, &[&[from], &back.unwrap_or_default()[..]].concat());
        let (size, verdict) = (count(links.len(), "file"), tangle.verdict.name());
        let message = match tangle.files.len() {
            all if all == links.len() => format!("This import closes a {verdict} cycle of {size}."),
            all => format!("This import closes a cycle of {size}, in a {verdict} tangle of {all}."),
        };
        let severity = if tangle.verdict == Verdict::Broken {
            DiagnosticSeverity::Warning
        } else {
            DiagnosticSeverity::Information
        };
        self.diagnostic(places::import_at(&snapshot.modules, edge.site), severity, "import-cycle", message, &links)
    }

    fn diagnostic(
        &self,
        range: Range,
        severity: DiagnosticSeverity,
        code: &str,
        message: String,
        chain: &[Link],
    ) -> Diagnostic {
        let modules = self.workspace.job.state.modules();
        let related = |link: &Link| {
            let (uri, _) = self.workspace.locate(&modules[link.site.file].path, self.documents);
            let location = Location::new(uri, places::import_at(modules, link.site));
            DiagnosticRelatedInformation::new(location, link.action(&|file| modules.shown(file)))
        };
        Diagnostic {
            range,
            severity: Some(severity),
            code: Some(Code::String(code.into())),
            source: Some(SOURCE.into()),
            message: message.into(),
            related_information: Some(chain.iter().map(related).collect()),
            ..Diagnostic::default()
        }
    }
}
