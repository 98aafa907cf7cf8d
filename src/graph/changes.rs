//! Whether what a top-level statement makes stays as it is. It does only if each use of it is understood.

use super::{Modules, Place, flow::Reached};
use crate::syntax::{
    methods,
    uses::{Key, Made, Root, UseKind, What},
};

/// The objects that one statement writes out.
pub struct Literals<'m> {
    made: &'m [Made],
    /// All that its file writes out, or adds to an object.
    in_file: &'m [Made],
    pub uses: Vec<Reached<'m>>,
}

impl Modules {
    /// Those of the statement at `home`.
    pub fn literals_at(&self, home: Place) -> Literals<'_> {
        let (module, anatomy) = (&self[home.file], self[home.file].anatomy());
        let statement = anatomy.statements.get(anatomy.statement_at(home.offset));
        let mut literals = Literals::of(self, home, statement.map_or(&[], |it| module.uses().made_in(it.span)));
        let named = statement.iter().flat_map(|it| &it.declares).map(|it| Root::Name(it.name.clone()));
        let written = literals
            .made
            .iter()
            .filter_map(|it| if let What::Literal(root) = &it.what { Some(root.clone()) } else { None });
        let aliases = named.chain(written).map(|root| (home.file, root, Vec::new()));
        literals.uses = self.follow(aliases.collect(), |path| literals.is_part(path));
        literals
    }

    /// The object that a CommonJS module starts with as its exports.
    pub fn first_exports(&self, home: Place) -> Literals<'_> {
        Literals {
            uses: self.follow(vec![(home.file, Root::Exports, Vec::new())], |_| false),
            ..Literals::of(self, home, &[])
        }
    }
}

impl<'m> Literals<'m> {
    fn of(modules: &'m Modules, home: Place, made: &'m [Made]) -> Self {
        Self {
            made,
            in_file: modules[home.file].uses().made_in(crate::syntax::Span::new(0, u32::MAX)),
            uses: Vec::new(),
        }
    }

    /// Whether the way `path` from one of the objects may lead to another.
    fn is_part(&self, path: &[Key]) -> bool {
        let is_nested = |last: &Key| {
            self.made.iter().any(|it| matches!(&it.what, What::Member { key, is_nested: true } if key.is_none() || last.is_none() || key == last))
        };
        path.iter().all(is_nested)
    }

    fn has_method(&self, name: &str) -> bool {
        self.made.iter().any(|it| it.what == What::Method(name.into()))
            || self.in_file.iter().any(|it| it.what == What::AssignedMethod(name.into()))
    }

    /// False if `key`, or without one any member, may belong to something that a call has made.
    pub fn has_all_of(&self, key: Option<&str>) -> bool {
        self.made.iter().all(|it| it.what != What::Unknown) || key.is_some_and(|key| has_member(self.made, key))
    }

    /// Whether the use may change the member `key`, or without one any member.
    pub fn may_change(&self, it: &Reached<'_>, key: Option<&str>) -> bool {
        let Some(inner) = it.inner.filter(|_| !it.is_escape()) else { return it.is_escape() };
        let (last, owner) = inner.split_last().map_or((None, inner), |(last, owner)| (Some(last.as_deref()), owner));
        match (&it.usage.kind, last) {
            (UseKind::Read | UseKind::Listed, _) | (UseKind::Written | UseKind::Called, None) => false,
            (UseKind::Written, Some(written)) => {
                self.is_part(owner) && written.zip(key).is_none_or(|(written, key)| key == written || key == "length")
            }
            // What a method of its own does with `this` is among the uses.
            (UseKind::Called, Some(Some(method))) if self.has_method(method) && !methods::is_mutator(method) => false,
            (UseKind::Called, Some(Some(method))) if methods::only_reads(method) => {
                self.is_part(&[owner, &[None]].concat())
            }
            (UseKind::Called, Some(_)) => self.is_part(owner),
            (UseKind::Escaped(_) | UseKind::Stored(..), _) => self.is_part(inner),
        }
    }
}

fn has_member(made: &[Made], name: &str) -> bool {
    made.iter().any(|it| matches!(&it.what, What::Member { key: Some(key), .. } if key == name))
}
