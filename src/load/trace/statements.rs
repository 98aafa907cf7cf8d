//! Executes statements. Where a condition cannot be decided, both ways are taken, as uncertain.

use super::{
    Tracer,
    bindings::Binding,
    control::{Flow, MAX_ITEMS},
    value::{Frame, Purpose, Value},
};
use crate::{
    load::step::Usage,
    syntax::code::{Expr, Statement},
};

impl<'m> Tracer<'m> {
    pub(super) fn execute(&mut self, frame: Frame<'m>, statement: &'m Statement) -> Flow {
        match statement {
            Statement::Link(request) => self.link(frame, *request),
            Statement::Expression(expression) => drop(self.evaluate_for(frame, expression, Purpose::Statement)),
            Statement::Declare(pattern, value) => {
                let value = self.evaluate(frame, value);
                self.bind(frame, pattern, value, Binding::Declare);
            }
            Statement::Block(statements) => return self.execute_all(frame, statements.iter()),
            Statement::If { test, then, otherwise } => {
                return match self.test(frame, test) {
                    Some(is_true) => self.execute(frame, if is_true { then } else { otherwise }),
                    None => self.conditionally(true, |it| it.execute(frame, then).or(it.execute(frame, otherwise))),
                };
            }
            Statement::Loop { test, body, update } => return self.repeat(frame, test, body, update),
            Statement::ForEach { item, source, body } => {
                let source = self.evaluate(frame, source);
                let (items, rest) = self.items_of(source, Some(&Usage::Iterate));
                let mut turn = |tracer: &mut Self, value| {
                    tracer.bind(frame, item, value, Binding::Declare);
                    tracer.execute(frame, body)
                };
                let flow = self.for_each(&items, rest, &mut turn);
                // The body may add to what it goes through.
                let (now, added) = if rest.is_none() { self.items_of(source, None) } else { (Vec::new(), None) };
                return flow.or(self.for_each(now.get(items.len()..).unwrap_or_default(), added, turn));
            }
            Statement::Switch { subject, cases } => return self.switch(frame, subject, cases),
            Statement::Try { body, handler, finally } => {
                let outer = self.mode.in_try;
                self.mode.in_try |= handler.is_some();
                let mut flow = self.execute(frame, body);
                self.mode.in_try = outer;
                if let Some(handler) = handler {
                    flow = flow.or(self.conditionally(true, |tracer| tracer.execute(frame, handler)));
                }
                self.execute(frame, finally);
                return flow;
            }
            Statement::Return(value) => {
                let value = self.evaluate_for(frame, value, frame.purpose);
                self.stack.returned = Some(self.stack.returned.map_or(value, |earlier| self.join(earlier, value)));
                return Flow { stops: true, may_return: true, ..Flow::default() };
            }
            // What follows a guard that throws is still certain, since the load fails otherwise.
            Statement::Throw(value) => {
                let value = self.evaluate(frame, value);
                self.stack.thrown.extend(self.mode.in_try.then_some(value));
                self.guard();
                return Flow { stops: true, ..Flow::default() };
            }
            &Statement::Leave { is_labelled } => {
                return Flow { stops: true, may_return: false, may_break: true, may_reach_label: is_labelled };
            }
            Statement::Labelled(body) => {
                let flow = self.execute(frame, body);
                return Flow { stops: flow.stops && !flow.may_break, may_return: flow.may_return, ..Flow::default() };
            }
        }
        Flow { stops: self.stack.is_suspended, ..Flow::default() }
    }

    pub(super) fn execute_all(&mut self, frame: Frame<'m>, statements: impl Iterator<Item = &'m Statement>) -> Flow {
        let mut flow = Flow::default();
        for statement in statements {
            let next = self.conditionally(flow.may_return || flow.may_break, |tracer| tracer.execute(frame, statement));
            flow = Flow { stops: next.stops, ..flow.or(next) };
            if flow.stops {
                break;
            }
        }
        flow
    }

    fn repeat(&mut self, frame: Frame<'m>, test: &'m Expr, body: &'m Statement, update: &'m Expr) -> Flow {
        let mut flow = Flow::default();
        let mut turn = |tracer: &mut Self| {
            let holds = tracer.test(frame, test);
            if holds != Some(false) {
                let this_turn = tracer.conditionally(holds.is_none(), |tracer| tracer.execute(frame, body));
                let may_be_last = holds.is_none() || this_turn.may_break || this_turn.may_return;
                tracer.conditionally(may_be_last, |tracer| tracer.evaluate_for(frame, update, Purpose::Statement));
                flow = flow.or(this_turn);
            }
            holds != Some(false)
        };
        if self.spend() && turn(self) {
            self.until_settled(turn);
        }
        flow.after_loop()
    }

    /// `rest` stands for any number of further items.
    pub(super) fn for_each(
        &mut self,
        items: &[Value<'m>],
        rest: Option<Value<'m>>,
        mut visit: impl FnMut(&mut Self, Value<'m>) -> Flow,
    ) -> Flow {
        let (mut flow, (first, others)) = (Flow::default(), items.split_at(items.len().min(MAX_ITEMS)));
        for &item in first {
            if self.spend() {
                flow = flow.or(self.conditionally(flow.may_return || flow.may_break, |tracer| visit(tracer, item)));
            }
        }
        let others = (!others.is_empty()).then(|| self.new_array(others.into(), false));
        if let Some(rest) = rest.or(others.map(|others| self.element_of(others))) {
            self.until_settled(|tracer| {
                flow = flow.or(visit(tracer, rest));
                true
            });
        }
        flow.after_loop()
    }

    fn switch(&mut self, frame: Frame<'m>, subject: &'m Expr, cases: &'m [(Option<Expr>, Statement)]) -> Flow {
        let subject = self.evaluate(frame, subject);
        let subject = self.settled(subject).filter(|kind| kind.is_primitive());
        let (mut is_decided, mut taken) = (subject.is_some(), None);
        for (index, (label, _)) in cases.iter().enumerate() {
            let Some(label) = label else { continue };
            let label = self.conditionally(!is_decided && index > 0, |tracer| tracer.evaluate(frame, label));
            let label = self.settled(label);
            is_decided &= label.is_some();
            if is_decided && label == subject {
                taken = Some(index);
                break;
            }
        }
        let flow = if is_decided {
            let start = taken.or_else(|| cases.iter().position(|(label, _)| label.is_none())).unwrap_or(cases.len());
            self.execute_all(frame, cases[start..].iter().map(|(_, body)| body))
        } else {
            self.conditionally(true, |tracer| {
                cases.iter().fold(Flow::default(), |flow, (_, body)| flow.or(tracer.execute(frame, body)))
            })
        };
        Flow { stops: flow.stops && !flow.may_break, ..flow.after_loop() }
    }
}
