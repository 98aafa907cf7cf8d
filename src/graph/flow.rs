//! Follows a value from file to file, through every name that it comes to have, to the places where it is used.

use rustc_hash::FxHashSet;

use super::{Modules, Place};
use crate::{
    project::FileId,
    syntax::{
        Imported, RequestKind, methods,
        uses::{Key, Root, Use, UseKind},
    },
};

/// A value that is stored deeper than this counts as escaped.
const MAX_DEPTH: usize = 6;

/// A name for the value: the members that lead to it from a root of some file.
pub type Alias = (FileId, Root, Vec<Key>);

/// A use of the value, of something inside it, or of something that holds it.
pub struct Reached<'m> {
    pub file: FileId,
    pub usage: &'m Use,
    /// The members that lead from the value to what is used. None if that holds the value.
    pub inner: Option<&'m [Key]>,
}

impl Reached<'_> {
    pub fn place(&self) -> Place {
        Place { file: self.file, offset: self.usage.offset }
    }

    /// Whether code that is not followed gets the value itself.
    pub fn is_escape(&self) -> bool {
        self.inner.is_none_or(<[_]>::is_empty)
            && match self.usage.kind {
                UseKind::Escaped(_) | UseKind::Stored(..) => true,
                UseKind::Called => matches!(self.usage.path.last(), Some(Some(method)) if methods::hands_out(method)),
                _ => false,
            }
    }

    /// Whether it sets the value's own member `key`, and names it.
    pub fn sets(&self, key: &str) -> bool {
        self.usage.sets(key) && self.inner.map(<[_]>::len) == Some(usize::from(self.usage.kind == UseKind::Written))
    }
}

impl Modules {
    /// Every use of the value that has these names. What it holds is followed too, where `is_part` says so of the way there.
    pub fn follow(&self, mut pending: Vec<Alias>, is_part: impl Fn(&[Key]) -> bool) -> Vec<Reached<'_>> {
        let (mut seen, mut reached) = (FxHashSet::default(), Vec::new());
        while let Some(alias) = pending.pop() {
            if !seen.insert(alias.clone()) {
                continue;
            }
            self.pass_on(&alias, &is_part, &mut pending);
            let (file, root, prefix) = alias;
            for usage in self[file].uses().of_root(&root).iter().filter(|it| agree(&it.path, &prefix)) {
                let (inner, rest) =
                    (usage.path.get(prefix.len()..), prefix.get(usage.path.len()..).unwrap_or_default());
                match &usage.kind {
                    UseKind::Stored(..) if inner.is_some_and(|it| !it.is_empty() && !is_part(it)) => {}
                    UseKind::Stored(root, path) if path.len() + rest.len() <= MAX_DEPTH => {
                        pending.push((file, root.clone(), [path, rest].concat()));
                    }
                    // To hand on an instance is not to hand on its class.
                    _ if matches!(rest, [.., Some(key)] if key == "constructor") => {}
                    _ => reached.push(Reached { file, usage, inner }),
                }
            }
        }
        reached.sort_by_key(Reached::place);
        reached
    }

    /// Adds the names that exports and imports give the value.
    fn pass_on(&self, (file, root, prefix): &Alias, is_part: impl Fn(&[Key]) -> bool, aliases: &mut Vec<Alias>) {
        let under = |name: &str, rest: &[Key]| [&[Some(name.into())], rest].concat();
        if let Root::Name(local) = root {
            let names = self[*file].exported_names_of(local);
            aliases.extend(names.map(|name| (*file, Root::Exports, under(name, prefix))));
        }
        for user in self.requesters(*file).filter(|_| *root == Root::Exports) {
            for (_, request, _) in self[user].local_requests().filter(|it| it.2 == *file && !it.1.is_type) {
                match request.kind {
                    RequestKind::Star => aliases.push((user, Root::Exports, prefix.clone())),
                    RequestKind::Require { .. } | RequestKind::Dynamic { .. } => {
                        aliases.push((user, Root::Request(request.literal.start), prefix.clone()));
                    }
                    _ => {}
                }
                for binding in request.bindings.iter().filter(|_| !request.is_require()) {
                    let is_whole = |name: &str| name == "default" && !self[*file].has_es_exports();
                    let rest = match (&binding.imported, prefix.split_first()) {
                        (Imported::Name(name), _) if is_whole(name) => &prefix[..],
                        (Imported::Name(name), Some((first, rest))) if first.as_ref().is_none_or(|it| it == name) => {
                            rest
                        }
                        (Imported::Name(name), None) if is_part(&[Some(name.clone())]) => &[],
                        (Imported::Name(_), _) => continue,
                        (Imported::Namespace, _) => prefix,
                    };
                    aliases.push(match request.kind {
                        RequestKind::ReExport => (user, Root::Exports, under(&binding.local, rest)),
                        _ => (user, Root::Name(binding.local.clone()), rest.into()),
                    });
                }
            }
        }
    }

    /// Every use of the object that holds the exports of `file`.
    pub fn uses_of_exports(&self, file: FileId) -> Vec<Reached<'_>> {
        let dependents = self.dependents();
        let is_held = !dependents.holders(file).is_empty() || dependents.barrels(file).next().is_some();
        if self[file].has_es_exports() && !is_held {
            return Vec::new();
        }
        // `module.exports = api` gives it a name that is older than the assignment.
        let mut roots = vec![Root::Exports];
        for next in 0.. {
            let Some(known) = roots.get(next).map(|it| UseKind::Stored(it.clone(), Vec::new())) else { break };
            for (root, _) in self[file].uses().all().filter(|(_, it)| it.kind == known && it.path.is_empty()) {
                roots.extend((!roots.contains(root)).then(|| root.clone()));
            }
        }
        self.follow(roots.into_iter().map(|root| (file, root, Vec::new())).collect(), |_| false)
    }
}

/// Whether one of two paths may start with the other.
fn agree(a: &[Key], b: &[Key]) -> bool {
    a.iter().zip(b).all(|pair| matches!(pair, (None, _) | (_, None)) || pair.0 == pair.1)
}
