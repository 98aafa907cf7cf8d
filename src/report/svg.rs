//! Draws each tangle as a ring of files with chords for its imports, which needs no layout engine.

use std::{
    f64::consts::TAU,
    fmt::Write as _,
    io::{self, Write},
};

use super::{
    Findings,
    diagrams::{self, Arrow, CUT_COLOUR, HAZARD_COLOUR, PLAIN_COLOUR},
};
use crate::{load::Tangle, project::paths};

const COLOURS: [&str; 3] = [HAZARD_COLOUR, CUT_COLOUR, PLAIN_COLOUR];
const CHARACTER_WIDTH: f64 = 7.3;
/// The arc that each file takes up.
const SPACING: f64 = 34.0;
/// A ring with more files than this turns its labels to point outwards.
const MAX_UPRIGHT: usize = 10;
const LEGEND_HEIGHT: f64 = 44.0;
const MIN_WIDTH: f64 = 560.0;

pub fn write(findings: &Findings<'_>, out: &mut dyn Write) -> io::Result<()> {
    let (mut body, mut width, mut height) = (String::new(), MIN_WIDTH, LEGEND_HEIGHT);
    for tangle in findings.counted() {
        let (ring_width, ring_height) = draw_ring(findings, tangle, height, &mut body);
        width = width.max(ring_width);
        height += ring_height;
    }
    writeln!(
        out,
        r#"<svg xmlns="http://www.w3.org/2000/svg" width="{width:.0}" height="{height:.0}" viewBox="0 0 {width:.0} {height:.0}" font-family="monospace" font-size="12">"#
    )?;
    writeln!(out, r#"<rect width="100%" height="100%" fill="white"/>"#)?;
    for colour in COLOURS {
        let marker = r#"viewBox="0 0 10 10" refX="17" refY="5" markerWidth="9" markerHeight="9" markerUnits="userSpaceOnUse" orient="auto""#;
        writeln!(
            out,
            r#"<marker id="c{}" {marker}><path d="M0 0L10 5L0 10z" fill="{colour}"/></marker>"#,
            &colour[1..]
        )?;
    }
    for (x, colour, dashes, meaning) in [
        (16, HAZARD_COLOUR, "none", "read too early"),
        (190, CUT_COLOUR, "6 4", "proposed cut"),
        (350, PLAIN_COLOUR, "none", "other import"),
    ] {
        writeln!(
            out,
            r#"<path d="M{x} 22h32" stroke="{colour}" stroke-width="2" stroke-dasharray="{dashes}"/><text x="{}" y="26">{meaning}</text>"#,
            x + 40
        )?;
    }
    writeln!(out, "{body}</svg>")
}

/// Returns the width and height used.
fn draw_ring(findings: &Findings<'_>, tangle: &Tangle, top: f64, svg: &mut String) -> (f64, f64) {
    let names: Vec<_> = tangle.files.iter().map(|&file| findings.modules().shown(file)).collect();
    let folder = paths::ancestors(paths::parent(&names[0]))
        .find(|folder| names.iter().all(|name| paths::inside(folder, name).is_some()))
        .unwrap_or_default();
    let labels: Vec<_> = names.iter().map(|name| paths::inside(folder, name).unwrap_or(name)).collect();
    let margin =
        labels.iter().map(|label| label.chars().count()).max().unwrap_or_default() as f64 * CHARACTER_WIDTH + 28.0;
    let (count, is_upright) = (labels.len() as f64, labels.len() <= MAX_UPRIGHT);
    let radius = (count * SPACING / TAU).max(90.0);
    let (reach_x, reach_y) = (radius + margin, radius + if is_upright { 30.0 } else { margin });
    let (centre_x, centre_y) = (reach_x, top + 30.0 + reach_y);
    let angle = |index: usize| TAU * (index as f64 / count + 0.5);
    let point = |index: usize| (centre_x + radius * angle(index).cos(), centre_y + radius * angle(index).sin());

    let place = if folder.is_empty() { String::new() } else { format!(" in {folder}/") };
    _ = writeln!(
        svg,
        r#"<text x="16" y="{:.0}" font-size="15" font-weight="bold">{}</text>"#,
        top + 20.0,
        escape(&(diagrams::title(tangle) + &place))
    );
    let mut arrows = diagrams::arrows(findings, tangle);
    arrows.sort_by_key(|arrow| (arrow.is_hazardous, arrow.is_cut));
    for arrow @ Arrow { from, to, is_hazardous, is_cut } in &arrows {
        let [(x1, y1), (x2, y2)] = [from, to].map(|file| point(tangle.files.partition_point(|other| other < file)));
        // Bending to one side keeps the two directions of a pair apart.
        let bend_x = (x1 + x2) * 0.3 + centre_x * 0.4 + (y2 - y1) * 0.12;
        let bend_y = (y1 + y2) * 0.3 + centre_y * 0.4 - (x2 - x1) * 0.12;
        let (colour, dashes, stroke) =
            (arrow.colour(), if *is_cut { "6 4" } else { "none" }, if *is_hazardous { 2.0 } else { 1.0 });
        _ = writeln!(
            svg,
            r#"<path d="M{x1:.1} {y1:.1}Q{bend_x:.1} {bend_y:.1} {x2:.1} {y2:.1}" fill="none" stroke="{colour}" stroke-width="{stroke}" stroke-dasharray="{dashes}" marker-end="url(#c{})"/>"#,
            &colour[1..]
        );
    }
    for (index, label) in labels.iter().enumerate() {
        let ((x, y), is_left) = (point(index), angle(index).cos() < 0.0);
        let turn = if is_upright { 0.0 } else { angle(index).to_degrees() + if is_left { 180.0 } else { 0.0 } };
        let (shift, anchor) = if is_left { (-10, "end") } else { (10, "start") };
        _ = writeln!(
            svg,
            r#"<g transform="translate({x:.1} {y:.1}) rotate({turn:.1})"><circle r="4"/><text x="{shift}" y="4" text-anchor="{anchor}">{}</text></g>"#,
            escape(label)
        );
    }
    (2.0 * reach_x, 30.0 + 2.0 * reach_y)
}

fn escape(text: &str) -> String {
    text.replace('&', "&amp;")
        .replace('<', "&lt;")
        .replace('>', "&gt;")
        .replace('"', "&quot;")
        .replace(char::is_control, " ")
}
