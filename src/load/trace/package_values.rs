//! The values that come out of packages, each with the way by which it was reached.

use rustc_hash::FxHashMap;

use super::value::{Kind, PackageValueId, Source, Value};
use crate::{
    graph::Place,
    load::cell::Doubt,
    packages::{Catalog, GLOBALS, Knowledge, Match, Segment},
    project::paths,
};

pub struct PackageValues<'m> {
    catalog: &'m Catalog,
    values: Vec<PackageValue<'m>>,
    /// What is known of each specifier so far, and the value that stands for its module.
    modules: Vec<Knowledge<'m>>,
    by_specifier: FxHashMap<&'m str, PackageValueId>,
}

pub struct PackageValue<'m> {
    module: usize,
    /// What it was reached from, and how.
    from: Option<(PackageValueId, Segment<'m>)>,
    /// The statement whose call made it. Without one, it is part of the package's own state.
    pub home: Option<Place>,
    /// What that call was handed.
    pub held: Vec<Value<'m>>,
    /// The functions that wait in it for a later call to run them.
    pub kept: Vec<Value<'m>>,
    /// Reading one of its properties may run the functions that it holds.
    pub is_lazy: bool,
}

impl<'m> PackageValues<'m> {
    pub fn new(catalog: &'m Catalog) -> Self {
        Self { catalog, values: Vec::new(), modules: Vec::new(), by_specifier: FxHashMap::default() }
    }

    pub fn module(&mut self, specifier: &'m str) -> PackageValueId {
        *self.by_specifier.entry(specifier).or_insert_with(|| {
            let module = self.modules.len();
            self.modules.push(self.catalog.about(specifier));
            self.values.push(PackageValue {
                module,
                from: None,
                home: None,
                held: Vec::new(),
                kept: Vec::new(),
                is_lazy: false,
            });
            self.values.len() - 1
        })
    }

    pub fn step(&mut self, id: PackageValueId, segment: Segment<'m>) -> PackageValueId {
        let PackageValue { module, home, .. } = self.values[id];
        self.values.push(PackageValue {
            module,
            from: Some((id, segment)),
            home,
            held: Vec::new(),
            kept: Vec::new(),
            is_lazy: false,
        });
        self.values.len() - 1
    }

    /// The same function, as a part of the object that the statement at `home` makes.
    pub fn inherited(&mut self, id: PackageValueId, home: Place) -> PackageValueId {
        let PackageValue { module, from, .. } = self.values[id];
        self.values.push(PackageValue {
            module,
            from,
            home: Some(home),
            held: self.values[id].held.clone(),
            kept: Vec::new(),
            is_lazy: false,
        });
        self.values.len() - 1
    }

    pub fn member(&mut self, id: PackageValueId, key: Option<&'m str>) -> Value<'m> {
        // Interop makes a module and its default export hard to tell apart, and facts do not try to.
        let is_same = key == Some("default") && self.values[id].from.is_none();
        let segment =
            if key == Some("prototype") { Segment::Call } else { key.map_or(Segment::Computed, Segment::Name) };
        Kind::Unknown(Source::Package(if is_same { id } else { self.step(id, segment) })).into()
    }

    pub fn package(&self, id: PackageValueId) -> &Knowledge<'m> {
        &self.modules[self.values[id].module]
    }

    /// `id`, and each value on the way back to its module.
    pub fn ancestors(&self, id: PackageValueId) -> impl Iterator<Item = PackageValueId> {
        std::iter::successors(Some(id), |&id| Some(self.values[id].from?.0))
    }

    pub fn callee(&self, id: PackageValueId) -> Vec<Segment<'m>> {
        let mut path: Vec<_> = self.ancestors(id).filter_map(|id| Some(self.values[id].from?.1)).collect();
        if !matches!(path.last(), Some(Segment::Name(_) | Segment::Computed)) {
            let subpath = self.package(id).subpath;
            path.push(Segment::Name(if subpath.is_empty() { "default" } else { paths::stem(subpath) }));
        }
        path.reverse();
        path
    }

    pub fn fact(&self, id: PackageValueId) -> Option<Match<'m>> {
        self.package(id).call(&self.callee(id))
    }

    /// Whether a call gave it, or something that it is part of.
    pub fn is_result(&self, id: PackageValueId) -> bool {
        self.ancestors(id).any(|id| matches!(self.values[id].from, Some((_, Segment::Call | Segment::Parameter))))
    }

    /// Whether a package handed it to a callback, or something that it is part of.
    pub fn is_parameter(&self, id: PackageValueId) -> bool {
        let mut steps = self.ancestors(id).filter_map(|id| Some(self.values[id].from?.1));
        steps.find(|it| matches!(it, Segment::Call | Segment::Parameter)) == Some(Segment::Parameter)
    }

    /// The global that it was reached from.
    pub fn global(&self, id: PackageValueId) -> Option<&'m str> {
        let first = self.ancestors(id).filter_map(|id| self.values[id].from).last();
        let Some((_, Segment::Name(name))) = first else { return None };
        (self.package(id).name == GLOBALS).then_some(name)
    }

    /// What is missing for a call of it to be understood.
    pub fn doubt(&self, id: PackageValueId) -> Doubt {
        let package = self.package(id);
        Doubt::Call {
            package: package.name.into(),
            callee: Segment::spell(&self.callee(id)),
            needs_load: package.load.is_none().then(|| package.subpath.into()),
        }
    }
}

impl<'m> std::ops::Index<PackageValueId> for PackageValues<'m> {
    type Output = PackageValue<'m>;

    fn index(&self, id: PackageValueId) -> &Self::Output {
        &self.values[id]
    }
}

impl std::ops::IndexMut<PackageValueId> for PackageValues<'_> {
    fn index_mut(&mut self, id: PackageValueId) -> &mut Self::Output {
        &mut self.values[id]
    }
}
