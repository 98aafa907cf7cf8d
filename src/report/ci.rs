//! The formats that CI systems read: SARIF, GitHub annotations and Markdown.

use std::io::{self, Write};

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};
use serde_json::{Value, json};

use super::{Findings, json, words};
use crate::{
    graph::{Modules, Place},
    load::Tangle,
    project::{Verdict, checkout_around, paths},
};

/// One thing to point at in a file.
struct Note {
    verdict: Verdict,
    site: Place,
    message: String,
}

/// A note for each hazard, or for a tangle without one, on an import of its cycle.
fn notes(findings: &Findings<'_>) -> Vec<Note> {
    let (snapshot, modules) = (findings.snapshot, findings.modules());
    let of_tangle = |tangle: &Tangle| {
        let cycle = tangle.cycle(snapshot);
        let route: Vec<_> = cycle.iter().chain(cycle.first()).map(|&file| modules.shown(file)).collect();
        let route = format!("Import cycle: {}", route.join(" -> "));
        let at_hazards = tangle.hazards.iter().map(|it| Note {
            verdict: if it.breaks_an_entry() { Verdict::Broken } else { Verdict::Fragile },
            site: it.site,
            message: format!("{}, when {} is loaded. {route}", words::symptom(modules, it), modules.shown(it.first)),
        });
        let on_cycle = words::cycle(snapshot, &cycle).into_iter().take(usize::from(tangle.hazards.is_empty()));
        at_hazards
            .chain(on_cycle.map(|link| Note { verdict: tangle.verdict, site: link.site, message: route.clone() }))
            .collect::<Vec<_>>()
    };
    findings.counted().flat_map(of_tangle).collect()
}

/// A CI system finds the file from the top of the checkout, wherever the command ran.
fn annotated_paths(modules: &Modules) -> impl Fn(Place) -> String {
    let root = &modules.project.root;
    let top = checkout_around(root);
    move |site| {
        let from_top = top.and_then(|top| paths::from_absolute(top, &root.join(&*modules[site.file].path)));
        from_top.unwrap_or_else(|| modules.shown(site.file))
    }
}

pub fn write_sarif(findings: &Findings<'_>, out: &mut dyn Write) -> io::Result<()> {
    let modules = findings.modules();
    let path_of = annotated_paths(modules);
    let level = |verdict| ["note", "warning", "error"][verdict as usize];
    let rule = |(verdict, text): (Verdict, &str)| json!({ "id": verdict.name(), "shortDescription": { "text": text }, "defaultConfiguration": { "level": level(verdict) } });
    let rules = [
        (Verdict::Broken, "An import cycle breaks an entry"),
        (Verdict::Fragile, "An import cycle breaks in some order of loading"),
        (Verdict::Harmless, "An import cycle exists at run time"),
    ];
    // SARIF reads braces as placeholders and brackets as links.
    let message = |text: &str| json!({ "text": text.replace('{', "{{").replace('}', "}}").replace('[', "\\[").replace(']', "\\]") });
    let result = |note: &Note| {
        let (line, column) = modules[note.site.file].source.position(note.site.offset);
        let location = json!({ "artifactLocation": { "uri": uri(&path_of(note.site)) }, "region": { "startLine": line, "startColumn": column } });
        json!({ "ruleId": note.verdict.name(), "level": level(note.verdict), "message": message(&note.message), "locations": [{ "physicalLocation": location }] })
    };
    let warnings: Vec<Value> =
        findings.gaps.warnings().map(|text| json!({ "level": "warning", "message": message(&text) })).collect();
    let run = json!({
        "tool": { "driver": { "name": "unsnarl", "version": env!("CARGO_PKG_VERSION"), "rules": rules.map(rule) } },
        "invocations": [{ "executionSuccessful": true, "toolExecutionNotifications": warnings }],
        "columnKind": "utf16CodeUnits",
        "results": notes(findings).iter().map(result).collect::<Vec<_>>(),
    });
    json::print(
        &json!({ "$schema": "https://json.schemastore.org/sarif-2.1.0.json", "version": "2.1.0", "runs": [run] }),
        out,
    )
}

fn uri(path: &str) -> String {
    const RESERVED: &AsciiSet = &NON_ALPHANUMERIC.remove(b'-').remove(b'.').remove(b'_').remove(b'~').remove(b'/');
    utf8_percent_encode(path, RESERVED).to_string()
}

pub fn write_github(findings: &Findings<'_>, out: &mut dyn Write) -> io::Result<()> {
    let modules = findings.modules();
    let path_of = annotated_paths(modules);
    let data =
        |text: &str| text.replace('%', "%25").replace('\r', "%0D").replace('\n', "%0A").replace(char::is_control, " ");
    let property = |text: &str| data(text).replace(':', "%3A").replace(',', "%2C");
    for note in notes(findings) {
        let (line, column) = modules[note.site.file].source.position(note.site.offset);
        let (command, file) = (["notice", "warning", "error"][note.verdict as usize], property(&path_of(note.site)));
        writeln!(
            out,
            "::{command} file={file},line={line},col={column},title={} import cycle::{}",
            note.verdict.name(),
            data(&note.message)
        )?;
    }
    findings.gaps.warnings().try_for_each(|warning| writeln!(out, "::warning title=unsnarl::{}", data(&warning)))
}

pub fn write_markdown(findings: &Findings<'_>, out: &mut dyn Write) -> io::Result<()> {
    /// A pull request comment holds about 65,000 characters.
    const SHOWN: usize = 20;
    let (snapshot, modules) = (findings.snapshot, findings.modules());
    writeln!(
        out,
        "## unsnarl: {} in {}",
        words::tally(findings.counted()),
        words::count(findings.gaps.files_read, "file")
    )?;
    if !findings.gaps.is_empty() {
        writeln!(out, "\nWith {}:\n", findings.gaps.summary())?;
        findings.gaps.warnings().take(SHOWN).try_for_each(|warning| writeln!(out, "- {}", markdown(&warning)))?;
    }
    let table = words::by_package(modules, findings.counted());
    if table.len() > 1 {
        writeln!(out, "\n| package | broken | fragile | harmless | files |\n| --- | ---: | ---: | ---: | ---: |")?;
        for (name, [broken, fragile, harmless, files]) in table {
            writeln!(out, "| {} | {broken} | {fragile} | {harmless} | {files} |", markdown(name))?;
        }
    }
    for tangle in findings.counted().take(SHOWN) {
        writeln!(
            out,
            "\n### {}: {}\n",
            tangle.verdict.name(),
            markdown(&words::headline(modules, tangle, &|file| modules.shown(file)))
        )?;
        for hazard in tangle.hazards.iter().take(3) {
            writeln!(
                out,
                "- **{}**: {}",
                markdown(&modules.shown_line(hazard.site)),
                markdown(&words::symptom(modules, hazard))
            )?;
        }
        for novelty in findings.baseline.iter().flat_map(|it| it.new_in(tangle)).take(SHOWN) {
            writeln!(out, "- Not in the baseline: {}", markdown(&novelty.to_string()))?;
        }
        writeln!(out, "{}Cycle:\n", if tangle.hazards.is_empty() && findings.baseline.is_none() { "" } else { "\n" })?;
        for link in words::cycle(snapshot, &tangle.cycle(snapshot)).iter().take(SHOWN) {
            writeln!(
                out,
                "1. {} {}",
                markdown(&modules.shown_line(link.site)),
                markdown(&link.action(&|file| modules.shown(file)))
            )?;
        }
    }
    match findings.counted().count().saturating_sub(SHOWN) {
        0 => Ok(()),
        more => writeln!(out, "\n…and {more} more. Run `unsnarl check` to see them."),
    }
}

fn markdown(text: &str) -> String {
    text.chars().fold(String::new(), |mut escaped, character| {
        match character {
            '<' => escaped.push_str("&lt;"),
            '>' => escaped.push_str("&gt;"),
            '&' => escaped.push_str("&amp;"),
            '\\' | '`' | '*' | '_' | '[' | ']' | '|' | '#' | '~' | '$' | '!' => escaped.extend(['\\', character]),
            _ if character.is_control() => escaped.push(' '),
            _ => escaped.push(character),
        }
        escaped
    })
}
