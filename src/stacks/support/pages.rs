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
    let source = |tag: &str| {
        let (_, value) = tag.split('>').next()?.split_once("src=")?;
        let url = value.trim_start_matches(['"', '\'']).split(['"', '\'', ' ', '?']).next()?;
        let mut folders = url.starts_with('/').then_some(root).into_iter().chain([paths::parent(page)]);
        folders.find_map(|folder| usage.source_at(&paths::join(folder, url)))
    };
    uncommented.split("<script").skip(1).filter_map(source).collect()
}
