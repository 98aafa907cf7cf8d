//! The flow of control: calls under way, and how statements end.

use super::value::{Frame, Purpose, Value};
use crate::{graph::Place, syntax::Span};

#[derive(Clone, Copy, Default)]
#[expect(clippy::struct_excessive_bools, reason = "they are independent facts")]
pub struct Mode {
    /// Only a value is wanted, so nothing is recorded.
    pub is_silent: bool,
    /// How many undecided conditions the current code is under.
    pub conditions: u32,
    /// The hazards that it meets are only possible.
    pub is_speculative: bool,
    /// The next call is the last run of a recursion, on arguments that stand for all the deeper ones.
    pub is_widened: bool,
    pub in_try: bool,
    /// The module waits for whatever this code starts.
    pub is_waited_for: bool,
    /// How many values are being gone through choice by choice.
    pub open_choices: usize,
    pub in_async: bool,
    /// The code is an enum member's value.
    pub folds_constants: bool,
}

/// A call whose callee and arguments have been evaluated.
#[derive(Clone, Copy)]
pub struct Invocation<'i, 'm> {
    pub frame: Frame<'m>,
    pub this: Value<'m>,
    pub arguments: &'i [Value<'m>],
    pub span: Span,
    pub purpose: Purpose,
}

impl<'m> Invocation<'_, 'm> {
    pub fn argument(&self, index: usize) -> Value<'m> {
        self.arguments.get(index).copied().unwrap_or(Value::UNDEFINED)
    }
}

#[derive(Default)]
pub struct CallStack<'m> {
    /// The recursions that are in their last run, each with the functions that it was given.
    pub widened: Vec<(Place, Vec<Span>)>,
    /// Each call's site, and where the function or class that it entered starts.
    pub calls: Vec<(Place, Place)>,
    /// What the current function has returned so far.
    pub returned: Option<Value<'m>>,
    /// The arguments of the calls under way, any of which `arguments` may hold.
    pub arguments: Vec<Value<'m>>,
    /// What the current generator has yielded, or the current promise has been settled with.
    pub handed_out: Vec<Value<'m>>,
    /// What has been thrown, and may yet be caught.
    pub thrown: Vec<Value<'m>>,
    /// The current async function has reached an `await`, and goes on only after loading.
    pub is_suspended: bool,
}

impl CallStack<'_> {
    /// How often the function or class that starts at `callee` is on the stack.
    pub fn depth_in(&self, callee: Place) -> usize {
        self.calls.iter().filter(|&&(_, running)| running == callee).count()
    }
}

/// Of a longer list, the remaining items are visited as one unknown item.
pub const MAX_ITEMS: usize = 24;

/// How a statement ends.
#[derive(Clone, Copy, Default)]
#[expect(clippy::struct_excessive_bools, reason = "they are independent facts")]
pub struct Flow {
    /// The next statement is certainly not reached.
    pub stops: bool,
    pub may_return: bool,
    pub may_break: bool,
    /// A `break` or `continue` may leave more than the innermost loop.
    pub may_reach_label: bool,
}

impl Flow {
    /// Either `self` or `other` happens.
    pub fn or(self, other: Self) -> Self {
        Self {
            stops: self.stops && other.stops,
            may_return: self.may_return || other.may_return,
            may_break: self.may_break || other.may_break,
            may_reach_label: self.may_reach_label || other.may_reach_label,
        }
    }

    pub fn after_loop(self) -> Self {
        Self { stops: false, may_break: self.may_reach_label, ..self }
    }
}
