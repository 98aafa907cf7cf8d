//! Runs one module's top level on abstract values, and records its [`Trace`].
//!
//! Values from other modules are worked out on demand, by silently running just the statements that
//! define them. They come with a *doubt*: what must have been initialised for the read to be sound.
//! Whether it was is left to the simulation, so one trace serves every order of loading.

mod bindings;
mod builtins;
mod calls;
mod classes;
mod collections;
mod commonjs;
mod expressions;
mod imports;
mod members;
mod protocols;
mod record;
mod statements;
mod value;

use rustc_hash::{FxHashMap, FxHashSet};

use super::step::{Cell, Step, Touch, Trace};
use crate::{
    graph::{Modules, Place},
    project::FileId,
    syntax::{
        Span,
        code::{Code, Function, SlotId, Statement},
    },
};
use value::{Doubt, Object, ObjectId, Scope, ScopeId, Value};

/// Calls followed for one module. Real modules need a few hundred.
const CALL_BUDGET: usize = 10_000;

pub fn trace(modules: &Modules, file: FileId) -> Trace {
    let mut tracer = Tracer {
        modules,
        file,
        statement: Place { file, offset: 0 },
        mode: Mode::default(),
        calls: Vec::new(),
        calls_left: CALL_BUDGET,
        forcing_depth: 0,
        returned: None,
        is_suspended: false,

        objects: Vec::new(),
        scopes: vec![Scope::default()],
        doubts: Vec::new(),
        slots: FxHashMap::default(),
        exports: FxHashMap::default(),
        top_scopes: FxHashMap::default(),
        silently_run: FxHashSet::default(),
        set_up_once: FxHashSet::default(),
        listeners: Vec::new(),
        recorded: Recorded::default(),
    };
    tracer.run();
    let consulted = tracer.recorded.consulted.into_iter().map(|file| (file, modules[file].version)).collect();
    Trace { steps: tracer.recorded.steps, consulted }
}

struct Tracer<'m> {
    modules: &'m Modules,
    /// The module being traced.
    file: FileId,
    /// The top-level statement being run: the traced module's, or one that is run silently.
    statement: Place,
    mode: Mode,
    /// The call stack: each call's site, and where the function or class that it entered starts.
    calls: Vec<(Place, Place)>,
    calls_left: usize,
    forcing_depth: usize,
    /// What the current function has returned so far.
    returned: Option<Value<'m>>,
    /// The current async function has reached an `await`, and goes on only after loading.
    is_suspended: bool,

    objects: Vec<Object<'m>>,
    scopes: Vec<Scope<'m>>,
    doubts: Vec<Doubt>,
    slots: FxHashMap<(FileId, SlotId), Value<'m>>,
    /// Each module's current `module.exports`.
    exports: FxHashMap<FileId, Value<'m>>,
    top_scopes: FxHashMap<FileId, ScopeId>,
    silently_run: FxHashSet<(FileId, usize)>,
    /// Variables that a function without parameters tests and then fills.
    set_up_once: FxHashSet<(FileId, SlotId)>,
    listeners: Vec<collections::Listener<'m>>,
    recorded: Recorded,
}

#[derive(Clone, Copy, Default)]
#[expect(clippy::struct_excessive_bools, reason = "they are independent facts")]
struct Mode {
    /// Only a value is wanted, so nothing is recorded.
    is_silent: bool,
    /// How many undecided conditions the current code is under.
    conditions: u32,
    in_try: bool,
    in_async: bool,
    /// The code is an enum member's value.
    folds_constants: bool,
}

#[derive(Default)]
struct Recorded {
    steps: Vec<Step>,
    consulted: FxHashSet<FileId>,
    cells: FxHashSet<Cell>,
    checks: FxHashSet<u64>,
    touches: FxHashSet<Touch>,
    /// The doubts of the values that were used as conditions.
    tested: Vec<usize>,
}

/// Where the running code stands.
#[derive(Clone, Copy)]
struct Frame<'m> {
    file: FileId,
    scope: ScopeId,
    this: Value<'m>,
    /// The class or prototype whose parent `super` means.
    home: Option<ObjectId>,
    function: Option<&'m Function>,
    /// The module waits for this code, so it goes on past an `await`.
    is_awaited: bool,
    /// What the caller wants the returned value for.
    purpose: calls::Purpose,
}

impl Frame<'_> {
    fn place(&self, span: Span) -> Place {
        Place { file: self.file, offset: span.start }
    }
}

impl<'m> Tracer<'m> {
    fn run(&mut self) {
        let module = &self.modules[self.file];
        let body = &self.code(self.file).body;
        let frame = self.top_frame(self.file);
        // Every toolchain but tsc moves the imports to the top.
        let hoists_imports = !module.toolchain.is_tsc_commonjs();
        let (links, rest): (Vec<_>, Vec<_>) =
            body.iter().partition(|it| hoists_imports && matches!(it.statement, Statement::Link(_)));
        for (group, is_linking) in [(links, true), (rest, false)] {
            for top_level in group {
                self.statement.offset = top_level.start;
                if self.execute(frame, &top_level.statement).may_return {
                    self.mode.conditions = 1;
                }
            }
            if is_linking {
                self.recorded.steps.push(Step::Join);
            }
        }
        self.set(Cell::finished(self.file));
    }

    fn code(&mut self, file: FileId) -> &'m Code {
        self.recorded.consulted.insert(file);
        self.modules[file].code()
    }

    fn top_frame(&mut self, file: FileId) -> Frame<'m> {
        let scope = *self.top_scopes.entry(file).or_insert(self.scopes.len());
        if scope == self.scopes.len() {
            self.scopes.push(Scope::default());
        }
        let this = if self.modules[file].outline.has_module_syntax {
            Value::UNDEFINED
        } else {
            value::Kind::Exports(file).into()
        };
        Frame { file, scope, this, home: None, function: None, is_awaited: true, purpose: calls::Purpose::Value }
    }

    /// How often the function or class that starts at `callee` is on the call stack.
    fn depth_in(&self, callee: Place) -> usize {
        self.calls.iter().filter(|&&(_, running)| running == callee).count()
    }

    /// Runs code that may or may not be reached.
    fn conditionally<R>(&mut self, is_conditional: bool, run: impl FnOnce(&mut Self) -> R) -> R {
        self.mode.conditions += u32::from(is_conditional);
        let result = run(self);
        self.mode.conditions -= u32::from(is_conditional);
        result
    }

    /// Runs those of another module's top-level statements that have not run yet, recording nothing.
    fn run_silently(&mut self, file: FileId, statements: &[usize]) {
        const MAX_DEPTH: usize = 48;
        if file == self.file || self.forcing_depth > MAX_DEPTH {
            return;
        }
        let (code, frame) = (self.code(file), self.top_frame(file));
        let outer =
            (self.mode, self.statement, std::mem::take(&mut self.calls), self.returned.take(), self.is_suspended);
        self.forcing_depth += 1;
        for &index in statements {
            if self.silently_run.insert((file, index)) {
                (self.mode, self.is_suspended) = (Mode { is_silent: true, ..Mode::default() }, false);
                self.statement = Place { file, offset: code.body[index].start };
                self.execute(frame, &code.body[index].statement);
            }
        }
        self.forcing_depth -= 1;
        (self.mode, self.statement, self.calls, self.returned, self.is_suspended) = outer;
    }
}
