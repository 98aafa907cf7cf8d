//! Whether each program still has the same effects in the same order. That is what makes a change safe.

use std::{hash::BuildHasher, sync::OnceLock};

use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::State;
use crate::{
    edit::Origin,
    graph::Place,
    load::{Cell, EffectLog, Outlook, Roots, Touch, TouchKind, effect_logs},
    project::{FileId, paths},
    syntax::{Request, RequestKind},
};

pub struct Order {
    programs: Vec<FileId>,
    /// The programs that are only guessed to be ones. If one crashes, nobody can be relying on what it did first.
    strays: FxHashSet<FileId>,
    /// The targets of bare imports.
    wanted_for_effect: FxHashSet<FileId>,
    groups: Vec<Vec<FileId>>,
    logs: OnceLock<Vec<Log>>,
}

/// What has an effect: a top-level statement wherever it has moved to, or the loading of a whole file.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Actor {
    Statement(Origin),
    File(FileId),
    /// The import of a package or an asset for its effect, by a hash of what it names. Only the first one runs anything.
    Outside(u64),
}

struct Event {
    actor: Actor,
    place: Place,
    state: Cell,
    kind: TouchKind,
}

struct Log {
    events: Vec<Event>,
    crashes: bool,
}

impl Order {
    pub fn of(base: &State, outlook: &Outlook, above: &[FileId], roots: &Roots) -> Self {
        let (snapshot, modules) = (&base.snapshot, base.modules());
        let scope = snapshot.loaded_by(above.iter().copied());
        let bare_targets = |&file: &FileId| {
            modules[file]
                .local_requests()
                .filter(|(_, request, _)| request.kind == RequestKind::Bare)
                .map(|(.., target)| target)
        };
        let programs = roots.programs_among(snapshot, above);
        Self {
            strays: programs.iter().copied().filter(|&file| roots.is_stray(snapshot, file)).collect(),
            programs,
            wanted_for_effect: scope.iter().flat_map(bare_targets).collect(),
            groups: outlook.groups.clone(),
            logs: OnceLock::new(),
        }
    }

    /// The first way in which `after` differs from `base`, worded for the user.
    pub fn difference(
        &self,
        base: &State,
        after: &State,
        outlook: &Outlook,
        members: &[FileId],
        defers: bool,
    ) -> Option<String> {
        let old_members = || members.iter().copied().filter(|file| base.modules().has(*file));
        let may_matter = |state: &State, files: Vec<FileId>| {
            files.iter().any(|file| self.wanted_for_effect.contains(file))
                || state.snapshot.any_touches_shared_state(&files)
        };
        // Only the members and what they load can change places.
        if self.programs.is_empty()
            || !(may_matter(base, base.snapshot.loaded_by(old_members()))
                || may_matter(after, after.snapshot.loaded_by(members.iter().copied())))
        {
            return None;
        }
        let before = self.logs.get_or_init(|| self.logs(base, &self.groups));
        let now = self.logs(after, &outlook.groups);
        let pairs = self.programs.iter().zip(before.iter().zip(&now));
        let mut binding = pairs.filter(|(program, (before, _))| !(before.crashes && self.strays.contains(program)));
        binding.find_map(|(&program, (before, now))| {
            let difference = Comparison { base, after, before, now, defers }.difference()?;
            Some(format!("when {} is loaded, {difference}", base.modules().shown(program)))
        })
    }

    fn logs(&self, state: &State, groups: &[Vec<FileId>]) -> Vec<Log> {
        let event = |(file, touch): (FileId, Touch)| {
            let is_whole_file = touch.statement == Touch::WHOLE_FILE;
            let place = Place { file, offset: if is_whole_file { 0 } else { touch.statement } };
            let module = &state.modules()[file];
            let is_bare_import =
                |request: &&Request| request.kind == RequestKind::Bare && request.statement.start == touch.statement;
            let requests = if (touch.state, touch.kind) == (Cell::OUTSIDE, TouchKind::Write) {
                &module.outline.requests[..]
            } else {
                &[]
            };
            let actor = match requests.iter().find(is_bare_import) {
                Some(request) => {
                    Actor::Outside(FxBuildHasher.hash_one(paths::anchored(&module.path, &request.specifier)))
                }
                None if is_whole_file => Actor::File(file),
                None => Actor::Statement(state.draft.origin(place)),
            };
            Event { actor, place, state: touch.state, kind: touch.kind }
        };
        let log = |log: EffectLog| {
            let mut imported = FxHashSet::default();
            let is_first = |event: &Event| !matches!(event.actor, Actor::Outside(_)) || imported.insert(event.actor);
            Log { events: log.touches.into_iter().map(event).filter(is_first).collect(), crashes: log.crashes }
        };
        effect_logs(&state.snapshot, &self.programs, groups, &self.wanted_for_effect).into_iter().map(log).collect()
    }
}

struct Comparison<'c> {
    base: &'c State,
    after: &'c State,
    before: &'c Log,
    now: &'c Log,
    defers: bool,
}

impl Comparison<'_> {
    fn difference(&self) -> Option<String> {
        let is_same_event = |(a, b): (&Event, &Event)| (a.actor, a.kind) == (b.actor, b.kind);
        if self.before.events.len() == self.now.events.len()
            && self.before.events.iter().zip(&self.now.events).all(is_same_event)
        {
            return None;
        }
        self.different_effect()
            .or_else(|| self.lost_registration())
            .or_else(|| self.different_observation())
            .or_else(|| self.postponed_observation())
    }

    fn different_effect(&self) -> Option<String> {
        // A write that a move has made cross files, or stop crossing them, counts on both sides.
        let all = self.before.events.iter().chain(&self.now.events);
        let observable: FxHashSet<_> =
            all.filter(|event| event.kind == TouchKind::Write).map(|event| event.actor).collect();
        let [old, mut new] = [self.before, self.now].map(|log| {
            let mut effects: Vec<_> = log
                .events
                .iter()
                .filter(|event| {
                    matches!(event.kind, TouchKind::Write | TouchKind::OwnWrite) && observable.contains(&event.actor)
                })
                .collect();
            effects.dedup_by_key(|event| event.actor);
            effects
        });
        let has = |list: &[&Event], actor: Actor| list.iter().any(|event| event.actor == actor);
        if self.before.crashes {
            let ran: FxHashSet<_> = old.iter().map(|event| event.actor).collect();
            new.retain(|event| ran.contains(&event.actor));
            new.dedup_by_key(|event| event.actor);
            new.truncate(old.len());
        }
        let same = old.iter().zip(&new).take_while(|(a, b)| a.actor == b.actor).count();
        let (was, is) = (
            |event: &Event| self.base.modules().shown_line(event.place),
            |event: &Event| self.after.modules().shown_line(event.place),
        );
        match (old.get(same), new.get(same)) {
            (Some(lost), _) if !has(&new[same..], lost.actor) => {
                Some(format!("the effect at {} would no longer run", was(lost)))
            }
            (_, Some(gained)) if !has(&old[same..], gained.actor) => {
                Some(format!("the effect at {} would now run", is(gained)))
            }
            (Some(first), Some(second)) => {
                Some(format!("the effect at {} would run before the one at {}", is(second), was(first)))
            }
            _ => None,
        }
    }

    /// The events whose statements no longer run at all, with their indices.
    fn vanished(&self) -> impl Iterator<Item = (usize, &Event)> {
        let running: FxHashSet<_> = self.now.events.iter().map(|event| event.actor).collect();
        self.before.events.iter().enumerate().filter(move |(_, event)| !running.contains(&event.actor))
    }

    fn lost_registration(&self) -> Option<String> {
        let (_, lost) = self.vanished().find(|(_, event)| event.kind == TouchKind::Register)?;
        Some(format!("the call at {} would no longer register its name", self.base.modules().shown_line(lost.place)))
    }

    /// A deferred module reads what is there when it is first used, rather than what was there at load.
    fn postponed_observation(&self) -> Option<String> {
        let writes = self
            .before
            .events
            .iter()
            .enumerate()
            .filter(|(_, event)| self.defers && matches!(event.kind, TouchKind::Write | TouchKind::OwnWrite));
        let last_write: FxHashMap<_, _> =
            writes.map(|(index, event)| (event.state, (index, event.place.file))).collect();
        let is_overtaken = |&(index, event): &(usize, &Event)| {
            event.kind == TouchKind::Observe
                && last_write.get(&event.state).is_some_and(|&(last, file)| last > index && file != event.place.file)
        };
        let (_, reader) = self.vanished().find(is_overtaken)?;
        Some(format!(
            "the code at {} would read shared state after a later change to it",
            self.base.modules().shown_line(reader.place)
        ))
    }

    /// A statement with no effect of its own may still depend on which writes come before it.
    fn different_observation(&self) -> Option<String> {
        let writers = |log: &Log| {
            log.events
                .iter()
                .filter(|event| event.kind != TouchKind::Observe)
                .map(|event| event.actor)
                .collect::<FxHashSet<_>>()
        };
        let (old_writers, new_writers) = (writers(self.before), writers(self.now));
        let [old, new] = [self.before, self.now].map(|log| {
            let mut written: FxHashMap<Cell, u64> = FxHashMap::default();
            let mut seen: FxHashMap<Actor, FxHashSet<u64>> = FxHashMap::default();
            for event in &log.events {
                if event.kind == TouchKind::Observe {
                    seen.entry(event.actor).or_default().extend(written.get(&event.state));
                } else if event.kind != TouchKind::Register
                    && old_writers.contains(&event.actor)
                    && new_writers.contains(&event.actor)
                {
                    let writes = written.entry(event.state).or_default();
                    *writes = writes.wrapping_add(FxBuildHasher.hash_one(event.actor));
                }
            }
            seen
        });
        let is_different =
            |event: &&Event| old.get(&event.actor).zip(new.get(&event.actor)).is_some_and(|(old, new)| old != new);
        let reader = self.before.events.iter().filter(|_| !self.before.crashes).find(is_different)?;
        Some(format!(
            "the code at {} would read shared state at another moment",
            self.base.modules().shown_line(reader.place)
        ))
    }
}
