//! `--format json` and `--format madge`. See `docs/formats.md`.

use std::io::{self, Write};

use serde::Serialize;
use serde_json::{Value, json};

use super::{Findings, Gaps, words};
use crate::{
    graph::Modules,
    load::{Hazard, Hub, HubKind, Snapshot, Starter, Tangle},
    project::FileId,
};

pub fn write(findings: &Findings<'_>, out: &mut dyn Write) -> io::Result<()> {
    let describe = |it: &Tangle| {
        let mut json = tangle(findings.snapshot, it);
        if let Some(baseline) = &findings.baseline {
            json["new"] = json!(baseline.new_in(it));
        }
        json
    };
    let mut report = document(&findings.gaps, findings.tangles.iter().map(describe).collect());
    if let Some(baseline) = &findings.baseline {
        report["stale"] = json!(baseline.stale);
    }
    print(&report, out)
}

pub fn document(gaps: &Gaps, tangles: Vec<Value>) -> Value {
    json!({ "version": 1, "files": gaps.files_read, "tangles": Value::Array(tangles), "skipped": gaps.skipped, "unresolved": gaps.unresolved })
}

pub fn tangle(snapshot: &Snapshot, tangle: &Tangle) -> Value {
    let modules = &snapshot.modules;
    let (toolchain, is_guessed) = words::toolchain(modules, tangle);
    json!({
        "verdict": tangle.verdict,
        "files": shown(modules, &tangle.files),
        "cycle": shown(modules, &tangle.cycle(snapshot)),
        "failsFirst": shown(modules, &tangle.fails_first),
        "hazards": tangle.hazards.iter().map(|it| hazard(modules, it)).collect::<Vec<_>>(),
        "toolchain": toolchain.name(),
        "toolchainGuessed": is_guessed,
        "packages": words::packages(modules, &tangle.files),
    })
}

fn hazard(modules: &Modules, hazard: &Hazard) -> Value {
    let (line, column) = modules[hazard.site.file].source.position(hazard.site.offset);
    json!({
        "file": modules.shown(hazard.site.file),
        "line": line,
        "column": column,
        "binding": hazard.binding.as_str(),
        "effect": hazard.effect(),
        "first": modules.shown(hazard.first),
        "firstIs": match hazard.starter {
            Starter::Entry if words::is_guessed(modules, hazard) => "guessed-entry",
            Starter::Entry => "entry",
            Starter::Test => "test",
            Starter::Member => "member",
        },
        "certain": hazard.met.is_certain,
        "message": words::symptom(modules, hazard),
    })
}

pub fn hub(modules: &Modules, hub: &Hub) -> Value {
    let (kind, names) = match &hub.kind {
        HubKind::Declarations(names) => ("declarations", names.iter().map(|it| &**it).collect()),
        HubKind::Barrel => ("barrel", Vec::new()),
        HubKind::Import => ("import", Vec::new()),
    };
    let importers: Vec<_> = hub.edges.iter().map(|&(from, _)| modules.shown(from)).collect();
    json!({ "kind": kind, "file": modules.shown(hub.file), "names": names, "importers": importers, "frees": hub.frees })
}

/// One cycle for each tangle, rather than all of its thousands.
pub fn write_madge(findings: &Findings<'_>, out: &mut dyn Write) -> io::Result<()> {
    let cycles: Vec<_> =
        findings.counted().map(|tangle| shown(findings.modules(), &tangle.cycle(findings.snapshot))).collect();
    print(&cycles, out)
}

fn shown(modules: &Modules, files: &[FileId]) -> Vec<String> {
    files.iter().map(|&file| modules.shown(file)).collect()
}

pub fn print(value: &impl Serialize, out: &mut dyn Write) -> io::Result<()> {
    serde_json::to_writer_pretty(&mut *out, value)?;
    writeln!(out)
}
