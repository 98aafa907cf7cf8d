//! The warnings for bare specifiers that nothing accounts for: one for each prefix, with the setting that would cure it.

use indexmap::IndexMap;
use rustc_hash::FxHashMap;

use super::{info::unread_parts, words::count};
use crate::{
    graph::{Modules, Place},
    project::{package_name, paths},
};

/// The first few specifiers of a prefix show which folder it stands for.
const SPECIFIERS_TRIED: usize = 8;

pub const REASON: &str = "no manifest, lockfile or config accounts for it";

/// `imports` are the specifiers, each with where it is.
pub fn warnings(modules: &Modules, imports: &[(Place, &str)]) -> Vec<String> {
    let mut groups: IndexMap<&str, Vec<(Place, &str)>> = IndexMap::new();
    for &import in imports {
        groups.entry(import.1.split('/').next().unwrap_or_default()).or_default().push(import);
    }
    groups.sort_by_cached_key(|_, group| std::cmp::Reverse(group.len()));
    let mut warnings: Vec<_> = groups.iter().map(|(prefix, group)| warning(modules, prefix, group)).collect();
    let builds = groups.values().flat_map(|group| modules.around(group[0].0.file).nearby);
    for part in builds.flat_map(|(_, build)| unread_parts(modules, build)) {
        let warning = format!("could not work out {part}, which may define some of those");
        warnings.extend((!warnings.contains(&warning)).then_some(warning));
    }
    warnings
}

fn warning(modules: &Modules, prefix: &str, group: &[(Place, &str)]) -> String {
    let (place, example) = group[0];
    let (at, imports) = (modules.shown_line(place), count(group.len(), "import"));
    let what = if group.iter().all(|it| it.1 == example) {
        format!("{at}: cannot resolve '{example}' ({imports})")
    } else {
        format!("{at}: cannot resolve '{example}' and others that start with '{prefix}' ({imports})")
    };
    let setting = |folder: &str| {
        format!("add `{} = {}` under [aliases] in unsnarl.toml", toml::Value::from(prefix), toml::Value::from(folder))
    };
    let folder = folder_for(modules, prefix, group).map(|it| if it.is_empty() { ".".into() } else { it });
    let as_alias = setting(folder.as_deref().unwrap_or("FOLDER"));
    let cure = if prefix.contains(char::is_alphanumeric) {
        format!("If it is a package, add `{}` to package.json; if it is an alias, {as_alias}", package_name(example))
    } else {
        format!("If it is an alias, {as_alias}")
    };
    format!("{what}: {REASON}. {cure}")
}

/// The folder in which most of the specifiers would lead to a file. A nearer one wins a tie.
fn folder_for(modules: &Modules, prefix: &str, group: &[(Place, &str)]) -> Option<String> {
    let importer = &*modules[group[0].0.file].path;
    let home = modules.project.package_of(importer).map_or("", |it| &it.folder);
    // A specifier that is nothing but the prefix may stand for a file of that name.
    let whole = format!("/{prefix}");
    let mut rests: Vec<_> = group
        .iter()
        .filter_map(|it| it.1.strip_prefix(prefix))
        .map(|it| if it.is_empty() { &whole } else { it })
        .collect();
    rests.sort_unstable();
    rests.dedup();
    let mut votes: FxHashMap<&str, usize> = FxHashMap::default();
    for path in modules.files.under(home) {
        let base = paths::without_extension(path);
        for rest in rests.iter().take(SPECIFIERS_TRIED) {
            let rest = if crate::project::is_source(rest) { paths::without_extension(rest) } else { rest };
            let spellings = [Some(base), base.strip_suffix("/index")].into_iter().flatten();
            let folder = |it: &'_ str| it.strip_suffix(rest).map(str::len).or((it == &rest[1..]).then_some(0));
            spellings.filter_map(folder).for_each(|length| *votes.entry(&path[..length]).or_default() += 1);
        }
    }
    let name = prefix.trim_start_matches(['@', '~', '#', '$']);
    let is_namesake = |folder: &str| paths::file_name(folder) == name;
    let rank = |&(folder, votes): &(&'_ str, usize)| {
        (votes, is_namesake(folder), paths::inside(folder, importer).is_some(), std::cmp::Reverse(folder.to_string()))
    };
    match votes.into_iter().max_by_key(rank)? {
        (folder, _) if rests == [&whole] => Some(paths::join(folder, prefix)),
        // One file with the right name may be chance.
        (folder, votes) => {
            (votes > 1 || name.is_empty() || (is_namesake(folder) && !prefix.starts_with('@'))).then(|| folder.into())
        }
    }
}
