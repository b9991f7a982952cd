//! Inlines calls. Arguments are copied in and out, as section 6.1.1 says.

use super::place::{Place, Root};
use super::{Cursor, Frame, JUMPED, Lowered, Machine};
use crate::ssa::Value;

pub struct OpenCall<'a> {
    caller: Cursor<'a>,
    /// The place of each `out` argument, and the slots of its parameter.
    outputs: Vec<(Place, std::ops::Range<usize>)>,
}

impl Machine<'_> {
    /// `index` is that of a function of the present unit.
    pub(super) fn call_declared(&mut self, index: usize) -> Lowered {
        let unit = self.cursor.unit;
        let name = &self.stage.units[unit].functions[index].name;
        self.call(
            self.stage.callees[unit][index]
                .ok_or_else(|| format!("the function `{name}` is called and never defined"))?,
        )
    }

    /// `callee` is an index into the stage's definitions.
    pub(super) fn call(&mut self, callee: usize) -> Lowered {
        let definition = &self.stage.definitions[callee];
        let function = definition.function;
        let result_size = function.result.size() as usize;
        self.charge(result_size + function.parameters.len())?;
        let returned = self.add_slots(&vec![Value::ZERO; 1 + result_size]);
        let mut outputs = Vec::new();
        for (number, (ty, direction)) in function.parameters.iter().enumerate().rev() {
            let argument = self.pop_many(ty.size() as usize);
            let first = self.add_slots(&argument);
            self.bind(definition.unit, definition.body.first_parameter + number, Root::Slots(first), ty.size());
            if direction.is_output() {
                outputs.push((self.pop_place(), first..first + argument.len()));
            }
        }
        let callee =
            Cursor { code: &definition.body.code, next: 0, unit: definition.unit, returned, result_size, broke: None };
        let caller = std::mem::replace(&mut self.cursor, callee);
        self.frames.push(Frame::Call(OpenCall { caller, outputs }));
        Ok(())
    }

    pub(super) fn finish_call(&mut self) -> Lowered {
        let Frame::Call(OpenCall { caller, outputs }) = self.close_block()? else { unreachable!("checked code nests") };
        let Cursor { returned, result_size, .. } = std::mem::replace(&mut self.cursor, caller);
        self.assign(JUMPED, Value::ZERO);
        for (place, slots) in outputs.into_iter().rev() {
            let values = self.slots[slots].to_vec();
            self.store(&place, &values)?;
        }
        self.values.extend(&self.slots[returned + 1..][..result_size]);
        self.slots.truncate(returned);
        self.settle_discards();
        Ok(())
    }
}
