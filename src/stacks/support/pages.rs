//! The scripts that an HTML page loads.

use super::Setup;
use crate::{
    project::{Dialect, FileId, Source, Toolchain, Toolchains, paths},
    syntax::Outline,
};

/// In the page's order. An absolute URL starts from `root`, or else from the page's folder.
pub fn scripts(setup: &Setup<'_>, page: &str, root: &str) -> Vec<FileId> {
    let html = Source::read(&setup.project.root.join(page)).unwrap_or_default().text;
    let uncommented: String = html
        .split("<!--")
        .enumerate()
        .map(|(index, part)| if index == 0 { part } else { part.split_once("-->").map_or("", |(_, after)| after) })
        .collect();
    let source = |url: &str| {
        let mut folders = url.starts_with('/').then_some(root).into_iter().chain([paths::parent(page)]);
        folders.find_map(|folder| setup.source_at(&paths::join(folder, url))).or_else(|| setup.imported(url))
    };
    uncommented.split("<script").skip(1).flat_map(urls_in).filter_map(|url| source(&url)).collect()
}

/// A script's `src`, or else what its own code imports. `script` is the text after `<script`.
fn urls_in(script: &str) -> Vec<String> {
    let (attributes, rest) = script.split_once('>').unwrap_or_default();
    let attribute = |name: &str| {
        let (at, _) =
            attributes.match_indices(name).find(|&(at, _)| attributes[..at].ends_with(char::is_whitespace))?;
        attributes[at + name.len()..].trim_start_matches(['"', '\'']).split(['"', '\'', ' ', '?']).next()
    };
    if attribute("type=").is_some_and(|it| it != "module" && !it.ends_with("script") && it != "text/babel") {
        return Vec::new();
    }
    attribute("src=")
        .map_or_else(|| imports_in(rest.split("</script").next().unwrap_or_default()), |url| vec![url.into()])
}

fn imports_in(code: &str) -> Vec<String> {
    let as_written = |_: Dialect<'_>| Toolchains::only(Toolchain::native());
    let outline = code.contains("import").then(|| Outline::of("script.ts", code, None, as_written).ok()).flatten();
    let requests = outline.into_iter().flat_map(|(outline, _)| outline.requests);
    requests.filter(|it| !it.is_type && !it.kind.is_late()).map(|it| it.specifier.into()).collect()
}
