//! Evaluates expressions.

use super::{
    Tracer,
    bindings::Binding,
    heap::Property,
    protocols::{HAS_INSTANCE, TO_NUMBER, TO_TEXT},
    value::{Frame, GLOBAL_OBJECT, Kind, ObjectId, Purpose, Value},
};
use crate::{
    load::step::Usage,
    project::Compiler,
    syntax::{
        DeclarationKind, Span,
        code::{self, BinaryOperator, Expr, LogicalOperator},
    },
};

impl<'m> Tracer<'m> {
    pub(super) fn evaluate(&mut self, frame: Frame<'m>, expression: &'m Expr) -> Value<'m> {
        self.evaluate_for(frame, expression, Purpose::Value)
    }

    pub(super) fn evaluate_for(&mut self, frame: Frame<'m>, expression: &'m Expr, purpose: Purpose) -> Value<'m> {
        self.effort += 1;
        match expression {
            Expr::Opaque => Value::UNKNOWN,
            Expr::StatefulRegExp => self.new_instance_of("RegExp"),
            Expr::Caught => self.caught(),
            Expr::Undefined => Value::UNDEFINED,
            Expr::Null => Kind::Null.into(),
            Expr::Bool(value) => Kind::Bool(*value).into(),
            Expr::Number(value) => Kind::Number(*value).into(),
            Expr::Text(value) => Kind::Text(value).into(),
            Expr::Slot(slot, span) => self.read_slot(frame, *slot, *span, purpose == Purpose::Test),
            Expr::Local(local) => self.read_local(frame, *local),
            Expr::Global(name, span) => self.free_variable(frame, name, *span),
            Expr::This => frame.this,
            Expr::Super => frame.home.and_then(|home| self.heap.objects[home].parent).unwrap_or(Value::UNKNOWN),
            Expr::Member(member) if self.is_inlined_member(frame, member) => Value::UNKNOWN,
            Expr::Member(member) => self.read_member(frame, member, purpose),
            Expr::Call(call) => self.evaluate_call(frame, call, purpose),
            Expr::New(call) => {
                let (callee, arguments) = (self.evaluate(frame, &call.callee), self.arguments(frame, &call.arguments));
                self.construct(frame, callee, &arguments, call.span, purpose)
            }
            Expr::Function(function) => self.new_function(function, frame),
            Expr::Class(class) => self.define_class(frame, class),
            Expr::Object(properties, span) => {
                let object = self.new_object();
                self.fill(frame, object, properties, *span);
                Kind::Object(object).into()
            }
            Expr::Array(items) => {
                let (items, others) = self.spread(frame, items);
                self.new_array_from(items, others)
            }
            Expr::Spread(inner) => self.evaluate(frame, inner),
            Expr::Assign(target, value) => {
                let value = self.evaluate(frame, value);
                self.bind(frame, target, value, Binding::Assign);
                value
            }
            Expr::Binary(operator, operands) => self.binary(frame, *operator, operands),
            Expr::Logical(operator, operands) => self.logical(frame, *operator, operands, purpose),
            Expr::Conditional(parts) => match self.test(frame, &parts[0]) {
                Some(is_true) => self.evaluate_for(frame, &parts[if is_true { 1 } else { 2 }], purpose),
                None => self.conditionally(true, |it| {
                    let [then, otherwise] = [1, 2].map(|part| it.evaluate_for(frame, &parts[part], purpose));
                    it.join(then, otherwise)
                }),
            },
            Expr::Not(operand) => {
                self.test(frame, operand).map_or(Value::UNKNOWN, |is_true| Kind::Bool(!is_true).into())
            }
            Expr::TypeOf(operand) => self.type_of(frame, operand),
            Expr::Sequence(parts) => {
                let Some((last, others)) = parts.split_last() else { return Value::UNDEFINED };
                for part in others {
                    self.evaluate_for(frame, part, Purpose::Statement);
                }
                self.evaluate_for(frame, last, purpose)
            }
            Expr::Operands(operands) | Expr::Template(operands) => {
                for operand in operands {
                    let value = self.evaluate(frame, operand);
                    self.convert(value, if matches!(expression, Expr::Template(_)) { &TO_TEXT } else { &[] });
                    self.use_up(value);
                }
                Value::UNKNOWN
            }
            Expr::Await(operand) => self.awaited(frame, operand, purpose),
            Expr::Yield(operand) => {
                let value = self.evaluate(frame, operand);
                self.stack.handed_out.push(value);
                // The generator may never be stepped again. `step_generator` ends this condition.
                self.mode.conditions += 1;
                Value::UNKNOWN
            }
            Expr::Foldable(operand) => {
                let outer = std::mem::replace(&mut self.mode.folds_constants, true);
                let value = self.evaluate(frame, operand);
                self.mode.folds_constants = outer;
                value
            }
            Expr::Require { request, is_bare } => self.require(frame, *request, *is_bare),
            Expr::Import(request) => self.import_call(frame, *request, purpose),
            Expr::ComputedImport(specifier) => {
                self.evaluate(frame, specifier);
                self.write_outside();
                Value::UNKNOWN
            }
            Expr::Amd { request, is_used } => {
                self.amd_dependency(frame, *request, *is_used);
                Value::UNKNOWN
            }
            Expr::Helper(helper, arguments, span) => self.helper(frame, *helper, arguments, *span),
        }
    }

    fn read_member(&mut self, frame: Frame<'m>, member: &'m code::Member, purpose: Purpose) -> Value<'m> {
        let (object, key) = self.object_and_key(frame, member);
        // `exports.x || (exports.x = …)` asks a module about itself, and is ready for either answer.
        let is_guard = purpose == Purpose::Test && object.kind == Kind::Exports(frame.file);
        self.note_test(frame, object, key.filter(|_| purpose == Purpose::Test));
        let value = self.conditionally(is_guard, |tracer| {
            tracer.get(frame, object, key.filter(|_| !is_guard), member.span, member.is_optional)
        });
        Value { is_input: value.is_input || (key.is_none() && self.is_last_key_input), ..value }
    }

    /// swc puts in the value of a member of the file's own enum. A computed one is rare enough to pass as well.
    fn is_inlined_member(&mut self, frame: Frame<'m>, member: &code::Member) -> bool {
        let (Expr::Slot(slot, _), Expr::Text(_)) = (&member.object, &member.key) else { return false };
        self.modules[frame.file].toolchain().compiler == Compiler::Swc
            && self.code(frame.file).slots[*slot].kind == code::SlotKind::Declared(DeclarationKind::Enum)
    }

    fn awaited(&mut self, frame: Frame<'m>, operand: &'m Expr, purpose: Purpose) -> Value<'m> {
        if frame.is_awaited {
            let value =
                self.evaluate_for(frame, operand, Purpose::Await { is_statement: purpose == Purpose::Statement });
            return self.wait_for(value);
        }
        self.evaluate_for(frame, operand, purpose);
        // The rest of the function takes its turn among other waiting code.
        self.write_outside();
        self.stack.is_suspended = true;
        Value::UNKNOWN
    }

    fn caught(&mut self) -> Value<'m> {
        let thrown = std::mem::take(&mut self.stack.thrown);
        let thrown = self.new_array_from(Vec::new(), thrown);
        self.element_of(thrown)
    }

    fn convert(&mut self, value: Value<'m>, methods: &[&'m str]) {
        if !self.mode.is_silent {
            self.call_implicitly(value, methods);
        }
    }

    /// Whether a condition holds, if that is certain.
    pub(super) fn test(&mut self, frame: Frame<'m>, condition: &'m Expr) -> Option<bool> {
        let value = self.evaluate_for(frame, condition, Purpose::Test);
        self.recorder.tested.extend(value.unproven);
        self.settled(value).map(is_truthy)
    }

    fn logical(
        &mut self,
        frame: Frame<'m>,
        operator: LogicalOperator,
        [left, right]: &'m [Expr; 2],
        purpose: Purpose,
    ) -> Value<'m> {
        let is_guard = purpose == Purpose::Test
            || matches!(right, Expr::Assign(..))
            || frame.function.is_some()
            || self.is_own_var(frame, left);
        let first = self.evaluate_for(frame, left, if is_guard { Purpose::Test } else { Purpose::Value });
        self.recorder.tested.extend(first.unproven);
        let goes_on = self.settled(first).map(|kind| match operator {
            LogicalOperator::And => is_truthy(kind),
            LogicalOperator::Or => !is_truthy(kind),
            LogicalOperator::Coalesce => matches!(kind, Kind::Undefined | Kind::Null),
        });
        match goes_on {
            Some(false) => first,
            Some(true) => self.evaluate_for(frame, right, purpose),
            None => {
                let second = self.conditionally(true, |tracer| tracer.evaluate_for(frame, right, purpose));
                match (operator, self.settled(second).map(is_truthy)) {
                    // Whatever the first is, the second decides the test.
                    (LogicalOperator::And, Some(false)) | (LogicalOperator::Or, Some(true))
                        if purpose == Purpose::Test =>
                    {
                        second
                    }
                    // `x || (x = {})` is as good as its second half.
                    (LogicalOperator::Or | LogicalOperator::Coalesce, _)
                        if matches!(right, Expr::Assign(..)) && first.kind == Kind::UNKNOWN =>
                    {
                        second
                    }
                    _ => Value { unproven: None, ..self.join(second, first) },
                }
            }
        }
    }

    /// `var x = x || {}` reads its own variable on purpose.
    fn is_own_var(&mut self, frame: Frame<'m>, expression: &Expr) -> bool {
        let Expr::Slot(slot, _) = expression else { return false };
        matches!(self.code(frame.file).slots[*slot].kind, code::SlotKind::Declared(_))
    }

    fn binary(&mut self, frame: Frame<'m>, operator: BinaryOperator, [left, right]: &'m [Expr; 2]) -> Value<'m> {
        let purpose = if operator.is_equality() && matches!(right, Expr::Undefined | Expr::Null) {
            Purpose::Test
        } else {
            Purpose::Value
        };
        let (left, right) = (self.evaluate_for(frame, left, purpose), self.evaluate(frame, right));
        self.recorder.note_guard(left.unproven.filter(|_| purpose == Purpose::Test));
        if operator.is_relational() {
            let is_instanceof = operator == BinaryOperator::Instanceof;
            self.force(right, Some(if is_instanceof { &Usage::InstanceOf } else { &Usage::Inspect }));
            self.convert(right, if is_instanceof { &[HAS_INSTANCE] } else { &[] });
            self.use_up(right);
            if is_instanceof && self.records_accesses() {
                let instance = self.force(left, None);
                self.read_part(instance, Some("__proto__"));
            }
            if let (Kind::Text(name), Kind::Global { root: GLOBAL_OBJECT, .. }) = (left.kind, right.kind) {
                self.global(name);
            }
            return Value::UNKNOWN;
        }
        if !operator.is_equality() {
            self.convert(left, &TO_NUMBER);
            self.convert(right, &TO_NUMBER);
        }
        // A chain of constants that are built on each other would otherwise be worked out again for each reader.
        let is_foreign = |value: Value<'_>| matches!(value.kind, Kind::Export(..));
        if self.mode.is_silent && (is_foreign(left) || is_foreign(right)) {
            return Value::UNKNOWN;
        }
        let (Some(left), Some(right)) = (self.settled(left), self.settled(right)) else { return Value::UNKNOWN };
        let is_nullish = |kind| matches!(kind, Kind::Undefined | Kind::Null);
        let kind = match (operator, left, right) {
            (BinaryOperator::StrictEquality | BinaryOperator::StrictInequality, ..)
                if left.is_primitive() || right.is_primitive() =>
            {
                Kind::Bool((left == right) == (operator == BinaryOperator::StrictEquality))
            }
            (BinaryOperator::Equality | BinaryOperator::Inequality, ..) if is_nullish(left) || is_nullish(right) => {
                Kind::Bool((is_nullish(left) == is_nullish(right)) == (operator == BinaryOperator::Equality))
            }
            (BinaryOperator::Equality, Kind::Text(a), Kind::Text(b)) => Kind::Bool(a == b),
            (BinaryOperator::Inequality, Kind::Text(a), Kind::Text(b)) => Kind::Bool(a != b),
            (BinaryOperator::LessThan, Kind::Number(a), Kind::Number(b)) => Kind::Bool(a < b),
            (BinaryOperator::LessEqualThan, Kind::Number(a), Kind::Number(b)) => Kind::Bool(a <= b),
            (BinaryOperator::GreaterThan, Kind::Number(a), Kind::Number(b)) => Kind::Bool(a > b),
            (BinaryOperator::GreaterEqualThan, Kind::Number(a), Kind::Number(b)) => Kind::Bool(a >= b),
            (BinaryOperator::Addition, Kind::Number(a), Kind::Number(b)) => Kind::Number(a + b),
            (BinaryOperator::Subtraction, Kind::Number(a), Kind::Number(b)) => Kind::Number(a - b),
            _ => Kind::UNKNOWN,
        };
        kind.into()
    }

    fn type_of(&mut self, frame: Frame<'m>, operand: &'m Expr) -> Value<'m> {
        let value = self.evaluate_for(frame, operand, Purpose::Test);
        self.recorder.note_guard(value.unproven);
        Kind::Text(match self.settled(value) {
            None => return Value::UNKNOWN,
            Some(Kind::Undefined) => "undefined",
            Some(Kind::Bool(_)) => "boolean",
            Some(Kind::Number(_)) => "number",
            Some(Kind::Text(_)) => "string",
            Some(Kind::Object(object)) if self.heap.objects[object].callable.is_some() => "function",
            Some(Kind::Exports(file)) if file != frame.file => return Value::UNKNOWN,
            Some(_) => "object",
        })
        .into()
    }

    pub(super) fn fill(&mut self, frame: Frame<'m>, object: ObjectId, properties: &'m [code::Property], span: Span) {
        for property in properties {
            let (key, property) = match property {
                code::Property::Value(key, value) => (self.key(frame, key), self.evaluate(frame, value).into()),
                code::Property::Getter(key, getter) => (
                    self.key(frame, key),
                    Property { value: self.new_function(getter, frame), is_getter: true, added: None },
                ),
                code::Property::Setter(key, setter) => {
                    let (key, setter) = (self.key(frame, key), self.new_function(setter, frame));
                    self.heap.objects[object].setters.extend(key.map(|key| (key, setter)));
                    continue;
                }
                code::Property::Spread(source) => {
                    let source = self.evaluate(frame, source);
                    let (entries, is_open) = self.entries_of(frame, source, span);
                    if is_open {
                        let any = self.element_of_forced(source);
                        self.put_anywhere(object, any);
                    }
                    self.heap.objects[object]
                        .properties
                        .extend(entries.into_iter().map(|(key, value)| (key, value.into())));
                    continue;
                }
            };
            if let Some(key) = key {
                self.heap.objects[object].properties.insert(key, property);
            } else {
                self.heap.objects[object].is_open = true;
                self.heap.objects[object].borrowed.push(property.value);
            }
        }
    }

    /// The values of a list that may have spreads, up to the first spread of unknown length; and what stands for the rest.
    fn spread(&mut self, frame: Frame<'m>, list: &'m [Expr]) -> (Vec<Value<'m>>, Vec<Value<'m>>) {
        const MAX_SPREAD: usize = 1024;
        let (mut values, mut others) = (Vec::with_capacity(list.len()), Vec::new());
        for item in list {
            let value = self.evaluate(frame, item);
            if let Expr::Spread(_) = item {
                let (items, rest) = self.items_of(value, Some(&Usage::Iterate));
                values.extend(items.into_iter().filter(|_| others.is_empty()).take(MAX_SPREAD));
                others.extend((!others.is_empty() || rest.is_some() || values.len() >= MAX_SPREAD).then_some(value));
            } else {
                if others.is_empty() { &mut values } else { &mut others }.push(value);
            }
        }
        (values, others)
    }

    pub(super) fn arguments(&mut self, frame: Frame<'m>, list: &'m [Expr]) -> Vec<Value<'m>> {
        let (values, others) = self.spread(frame, list);
        let others = (!others.is_empty()).then(|| self.new_array_from(Vec::new(), others));
        with_unknown_tail(values, others.map(|others| self.element_of(others)))
    }

    /// The arguments that `apply` makes of an array.
    pub(super) fn arguments_in(&mut self, array: Value<'m>) -> Vec<Value<'m>> {
        let (values, rest) = self.items_of(array, None);
        with_unknown_tail(values, rest)
    }
}

/// A few guesses stand for the arguments after a spread of unknown length.
fn with_unknown_tail<'m>(mut values: Vec<Value<'m>>, other: Option<Value<'m>>) -> Vec<Value<'m>> {
    values.extend(other.into_iter().flat_map(|other| [Value { is_guess: true, ..other }; 8]));
    values
}

fn is_truthy(kind: Kind<'_>) -> bool {
    match kind {
        Kind::Undefined | Kind::Null => false,
        Kind::Bool(value) => value,
        Kind::Number(number) => number != 0.0 && !number.is_nan(),
        Kind::Text(text) => !text.is_empty(),
        _ => true,
    }
}
