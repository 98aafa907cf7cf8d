//! `plan --format html`: one page that holds its data, its script and its styles, and may load nothing else.

mod data;
mod layout;

use std::io::Write;

use super::{Gaps, words};
use crate::{
    error::Result,
    load::Tangle,
    plan::{Menu, State},
};

/// They are joined into one module, each after those that it imports, so no two may declare the same name.
const SCRIPTS: [&str; 4] =
    [include_str!("dom.js"), include_str!("graph.js"), include_str!("panel.js"), include_str!("main.js")];

pub fn write(state: &State, menus: &[(Tangle, Menu)], gaps: &Gaps, out: &mut dyn Write) -> Result<()> {
    let tally = words::tally(menus.iter().map(|(tangle, _)| tangle));
    let summary = format!("Found {tally} in {}{}.", words::count(gaps.files_read, "file"), gaps.as_clause());
    let tangles = menus.iter().map(|(tangle, menu)| data::tangle(state, tangle, menu)).collect::<Result<Vec<_>>>()?;
    // With no `<` left in it, nothing in the users' text can end the element that holds the data.
    let data = serde_json::json!({ "summary": summary, "tangles": tangles }).to_string().replace('<', "\\u003c");
    let script: String =
        SCRIPTS.iter().flat_map(|it| it.split_inclusive('\n')).filter(|line| !line.starts_with("import ")).collect();
    let (style, body) = (include_str!("page.css"), include_str!("body.html"));
    Ok(write!(
        out,
        r#"<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'; script-src 'unsafe-inline'">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>Import cycles</title>
<style>
{style}</style>
{body}<script type="application/json" id="data">{data}</script>
<script type="module">
{script}</script>
</html>
"#
    )?)
}
