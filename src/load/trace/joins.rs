//! Values that may be one of several, and loops that run until nothing more can come of them.
//!
//! A join loses precision, but never an object: whatever is done to it is done to each of its choices, as uncertain.

use std::hash::{BuildHasher, Hash};

use rustc_hash::{FxBuildHasher, FxHashSet};

use super::{
    Tracer,
    value::{Kind, ObjectId, ScopeId, Source, Value},
};

/// A value with more choices stands for anything inside them.
const MAX_CHOICES: usize = 8;
/// A loop that still finds something new after this many turns counts as an effect.
const MAX_TURNS: usize = MAX_CHOICES + 4;

/// Each time that a variable or a property has come to hold one more choice.
#[derive(Default)]
pub struct Widenings(Vec<Widening>);

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Widening {
    holder: Holder,
    /// A hash of the variable or the property.
    part: u64,
    added: Option<ObjectId>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Holder {
    TopLevel,
    Scope(ScopeId),
    Object(ObjectId),
}

impl<'m> Tracer<'m> {
    /// A value that is either `first` or `second`.
    pub(super) fn join(&mut self, first: Value<'m>, second: Value<'m>) -> Value<'m> {
        if first.kind == second.kind {
            return Value { is_guess: first.is_guess || second.is_guess, ..second };
        }
        let mut choices = self.choices_of(first);
        let known = choices.len();
        for choice in self.choices_of(second) {
            choices.extend((!choices.contains(&choice)).then_some(choice));
        }
        if choices.len() == known && matches!(first.kind, Kind::Unknown(Source::Either(_))) {
            return first;
        }
        // A value that is not followed matters only in the place of a function, which may then do anything.
        let is_function = |it: &Kind<'m>| matches!(*it, Kind::Object(it) if self.heap.objects[it].callable.is_some());
        let keeps_unknown = choices.iter().any(is_function);
        choices.retain(|&it| !it.is_primitive() && (it != Kind::UNKNOWN || keeps_unknown));
        match choices[..] {
            [] => Value::UNKNOWN,
            [only] => Value { is_guess: true, ..only.into() },
            _ => {
                let list = self.new_object();
                self.heap.objects[list].borrowed = choices.iter().copied().map(Value::from).collect();
                Kind::Unknown(if choices.len() > MAX_CHOICES { Source::Inside(list) } else { Source::Either(list) })
                    .into()
            }
        }
    }

    fn choices_of(&self, value: Value<'m>) -> Vec<Kind<'m>> {
        match value.kind {
            Kind::Unknown(Source::Either(list)) => self.heap.objects[list].borrowed.iter().map(|it| it.kind).collect(),
            kind => vec![kind],
        }
    }

    /// If `value` is one of several, runs `act` on each and joins the results.
    pub(super) fn for_each_choice(
        &mut self,
        value: Value<'m>,
        mut act: impl FnMut(&mut Self, Value<'m>) -> Value<'m>,
    ) -> Option<Value<'m>> {
        let Kind::Unknown(Source::Either(_)) = value.kind else { return None };
        // One choice may lead back to this very value.
        if self.mode.open_choices > MAX_CHOICES / 2 {
            let any = self.part_of(value);
            return Some(act(self, any));
        }
        let mut joined = None;
        self.mode.open_choices += 1;
        for choice in self.choices_of(value) {
            let result = self.conditionally(true, |tracer| act(tracer, Value { is_guess: true, ..choice.into() }));
            joined = Some(joined.map_or(result, |earlier| self.join(earlier, result)));
        }
        self.mode.open_choices -= 1;
        joined.map(|value| Value { is_guess: true, unproven: None, ..value })
    }

    /// What `part` of `holder` holds after an assignment that may not have run.
    pub(super) fn widen(&mut self, holder: Holder, part: impl Hash, old: Value<'m>, new: Value<'m>) -> Value<'m> {
        let joined = self.join(old, new);
        if (joined.kind, joined.is_guess) != (old.kind, old.is_guess) {
            self.note_widening(holder, part, new);
        }
        joined
    }

    pub(super) fn note_widening(&mut self, holder: Holder, part: impl Hash, added: Value<'m>) {
        let added = self
            .choices_of(added)
            .into_iter()
            .map(|it| if let Kind::Object(object) = it { Some(object) } else { None });
        self.widenings.0.extend(added.map(|added| Widening { holder, part: FxBuildHasher.hash_one(&part), added }));
    }

    /// Runs the later turns of a loop, until `turn` says that it has ended or leaves nothing new for the next.
    pub(super) fn until_settled(&mut self, mut turn: impl FnMut(&mut Self) -> bool) {
        let (objects, scopes, mut seen) = (self.heap.objects.len(), self.heap.scopes.len(), FxHashSet::default());
        // What a turn makes for itself is as good as what the next would make.
        let outlasts_a_turn = |it: &&Widening| match it.holder {
            Holder::TopLevel => true,
            Holder::Scope(scope) => scope < scopes,
            Holder::Object(object) => object < objects,
        };
        for _ in 0..MAX_TURNS {
            let (start, known) = (self.widenings.0.len(), seen.len());
            if !self.spend() || !self.conditionally(true, &mut turn) {
                return;
            }
            let lasting = self.widenings.0[start..].iter().filter(outlasts_a_turn);
            seen.extend(lasting.map(|it| Widening { added: it.added.filter(|&it| it < objects), ..*it }));
            if seen.len() == known {
                return;
            }
        }
        self.write_outside();
    }
}
