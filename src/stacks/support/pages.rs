//! The scripts that an HTML page loads.

use super::Usage;
use crate::project::{FileId, Source, paths};

/// In the page's order. An absolute URL starts from `root`, or else from the page's folder.
pub fn scripts(usage: &Usage<'_>, page: &str, root: &str) -> Vec<FileId> {
    let html = Source::read(&usage.project.root.join(page)).unwrap_or_default().text;
    let uncommented: String = html
        .split("<!--")
        .enumerate()
        .map(|(index, part)| if index == 0 { part } else { part.split_once("-->").map_or("", |(_, after)| after) })
        .collect();
    let source = |url: &str| {
        let mut folders = url.starts_with('/').then_some(root).into_iter().chain([paths::parent(page)]);
        folders.find_map(|folder| usage.source_at(&paths::join(folder, url))).or_else(|| usage.imported(url))
    };
    uncommented.split("<script").skip(1).flat_map(urls_in).filter_map(source).collect()
}

/// A script's `src`, or else what its own code imports. `script` is the text after `<script`.
fn urls_in(script: &str) -> Vec<&str> {
    let (attributes, rest) = script.split_once('>').unwrap_or_default();
    if let Some((_, value)) = attributes.split_once("src=") {
        return value.trim_start_matches(['"', '\'']).split(['"', '\'', ' ', '?']).take(1).collect();
    }
    let statements = rest.split("</script").next().unwrap_or_default().split("import ").skip(1);
    statements.filter(|it| !it.starts_with("type ")).filter_map(|it| it.split(['"', '\'']).nth(1)).collect()
}
