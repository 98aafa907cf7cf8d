//! Runs one module's top level on abstract values, and records its [`Trace`].
//!
//! Values from other modules are worked out on demand, by silently running just the statements that define
//! them. Each comes with what must have been initialised for its read to be sound. Whether it was is left to the
//! simulation, so one trace serves every order of loading.
//!
//! The [`Tracer`] is the interpreter, with a file for each part of the language. Its state is in parts:
//!
//! | part | holds |
//! | --- | --- |
//! | [`Heap`] | Objects, scopes and event listeners. |
//! | [`TopLevels`] | Each module's variables and exports, as far as they have been worked out. |
//! | [`PackageValues`] | The values that came out of packages. |
//! | [`CallStack`] | The calls under way. |
//! | [`Widenings`] | What uncertain assignments have added, which tells when a loop has settled. |
//! | [`Recorder`] | The steps so far. |
//! | [`Speculation`] | What is left to do for a proof, once the module's own code has run. |

mod accesses;
mod bindings;
mod builtins;
mod calls;
mod classes;
mod collections;
mod commonjs;
mod control;
mod convention;
mod expressions;
mod globals;
mod heap;
mod implicit;
mod imports;
mod joins;
mod members;
mod ownership;
mod package_calls;
mod package_values;
mod protocols;
mod reads;
mod recorder;
mod speculation;
mod statements;
mod value;

use super::step::{Detail, Milestone, Step, Trace};
use crate::{
    graph::{Modules, Place},
    project::FileId,
    syntax::{
        Timing,
        code::{Code, Statement},
    },
};
use control::{CallStack, Mode};
use heap::{Heap, Scope, TopLevels};
use joins::Widenings;
use package_values::PackageValues;
use recorder::Recorder;
use speculation::Speculation;
use value::{Frame, Purpose, Value};

/// Calls followed for one module. Real modules need a few hundred.
const CALL_BUDGET: usize = 10_000;

pub fn trace(modules: &Modules, file: FileId, detail: Detail) -> Trace {
    let mut tracer = Tracer {
        modules,
        file,
        is_for_proof: detail == Detail::Proof,
        statement: Place { file, offset: 0 },
        mode: Mode::default(),
        calls_left: CALL_BUDGET,
        effort: 0,
        has_read_input: false,
        is_last_key_input: false,
        heap: Heap::default(),
        top_levels: TopLevels::default(),
        package_values: PackageValues::new(&modules.project.settings.packages),
        stack: CallStack::default(),
        widenings: Widenings::default(),
        recorder: Recorder::default(),
        speculation: Speculation::default(),
    };
    tracer.run();
    tracer.speculate();
    let consulted = tracer.recorder.consulted.iter().map(|&file| (file, modules[file].version)).collect();
    let possible_loads = std::mem::take(&mut tracer.recorder.possible_loads);
    Trace { possible_loads, steps: tracer.recorder.into_steps(), consulted, effort: tracer.effort }
}

struct Tracer<'m> {
    modules: &'m Modules,
    /// The module being traced.
    file: FileId,
    is_for_proof: bool,
    /// The top-level statement being run: the traced module's, or one that is run silently.
    statement: Place,
    mode: Mode,
    calls_left: usize,
    effort: usize,
    /// Some value so far may differ from one run of the program to the next.
    has_read_input: bool,
    /// The key that was worked out last comes from the environment.
    is_last_key_input: bool,

    heap: Heap<'m>,
    top_levels: TopLevels<'m>,
    package_values: PackageValues<'m>,
    stack: CallStack<'m>,
    widenings: Widenings,
    recorder: Recorder,
    speculation: Speculation<'m>,
}

impl<'m> Tracer<'m> {
    fn run(&mut self) {
        let module = &self.modules[self.file];
        let body = &self.code(self.file).body;
        let frame = self.top_frame(self.file);
        // Every toolchain but tsc moves the imports to the top.
        let hoists_imports = !module.toolchain().is_tsc_commonjs();
        let (links, rest): (Vec<_>, Vec<_>) =
            body.iter().partition(|it| hoists_imports && matches!(it.statement, Statement::Link(_)));
        self.link_implicit(frame, Timing::BeforeImports);
        for (group, is_linking) in [(links, true), (rest, false)] {
            for top_level in group {
                self.statement.offset = top_level.start;
                if self.is_for_proof {
                    self.step(Step::Statement(top_level.start));
                }
                if !module.outline.globs.is_empty() {
                    let next = body.iter().map(|it| it.start).filter(|&start| start > top_level.start).min();
                    self.run_globs(frame, &(top_level.start..next.unwrap_or(u32::MAX)));
                }
                if self.execute(frame, &top_level.statement).may_return {
                    self.mode.conditions = 1;
                }
            }
            if is_linking {
                self.link_implicit(frame, Timing::AfterImports);
                self.step(Step::Join);
            }
        }
        self.set(Milestone::finished(self.file));
    }

    fn code(&mut self, file: FileId) -> &'m Code {
        self.recorder.consulted.insert(file);
        self.modules[file].code()
    }

    fn top_frame(&mut self, file: FileId) -> Frame<'m> {
        let scope = *self.top_levels.top_scopes.entry(file).or_insert(self.heap.scopes.len());
        if scope == self.heap.scopes.len() {
            self.heap.scopes.push(Scope::default());
        }
        let this = if self.modules[file].outline.has_module_syntax {
            Value::UNDEFINED
        } else {
            value::Kind::Exports(file).into()
        };
        Frame { file, scope, this, home: None, function: None, is_awaited: true, purpose: Purpose::Value }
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
        if file == self.file || self.top_levels.forcing_depth > MAX_DEPTH {
            return;
        }
        let (code, frame) = (self.code(file), self.top_frame(file));
        let outer = (self.mode, self.statement, std::mem::take(&mut self.stack));
        self.top_levels.forcing_depth += 1;
        for &index in statements {
            if self.top_levels.silently_run.insert((file, index)) {
                (self.mode, self.stack.is_suspended) = (Mode { is_silent: true, ..Mode::default() }, false);
                self.statement = Place { file, offset: code.body[index].start };
                self.execute(frame, &code.body[index].statement);
            }
        }
        self.top_levels.forcing_depth -= 1;
        (self.mode, self.statement, self.stack) = outer;
    }
}
