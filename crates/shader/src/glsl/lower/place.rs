//! Reads and assigns to parts of variables.
//!
//! A read with an index out of range gives the nearest element, and such an assignment changes nothing.

use std::sync::Arc;

use super::{Lowered, Machine};
use crate::glsl::code::{Action, Swizzle};
use crate::ssa::{Op, UniformArray, Value};
use crate::{Binary, clamp_index};

/// What holds a variable's components.
#[derive(Clone)]
pub enum Root {
    /// From this slot on.
    Slots(usize),
    /// From this offset in the uniform storage on.
    Storage(u32),
    Values(Arc<[Value]>),
    Numbers(Arc<[f32]>),
}

/// An index that is not a constant in range.
#[derive(Clone)]
struct Subscript {
    index: Value,
    count: u32,
    stride: u32,
    /// The vector was swizzled before it was indexed.
    swizzle: Option<Swizzle>,
}

impl Subscript {
    fn offset(&self, element: u32) -> u32 {
        self.swizzle.map_or(element * self.stride, |swizzle| swizzle.components[element as usize].into())
    }
}

#[derive(Clone)]
pub struct Place {
    root: Root,
    offset: u32,
    size: u32,
    swizzle: Option<Swizzle>,
    subscripts: Vec<Subscript>,
}

impl Place {
    pub fn field(&mut self, offset: u32, size: u32) {
        self.offset += self.swizzle.take().map_or(offset, |swizzle| swizzle.components[offset as usize].into());
        self.size = size;
    }

    pub fn swizzle(&mut self, mut swizzle: Swizzle) {
        if let Some(earlier) = self.swizzle {
            swizzle.components = swizzle.components.map(|component| earlier.components[usize::from(component)]);
        }
        self.swizzle = Some(swizzle);
        self.size = swizzle.length.into();
    }

    /// The offset of each component, where every subscript is 0.
    fn components(&self) -> impl Iterator<Item = u32> {
        let within = |index: u32| self.swizzle.map_or(index, |swizzle| swizzle.components[index as usize].into());
        (0..self.size).map(move |index| self.offset + within(index))
    }

    /// How many elements the subscripts choose among.
    fn elements(&self) -> usize {
        self.subscripts.iter().map(|subscript| subscript.count as usize).product()
    }
}

impl Machine<'_> {
    pub(super) fn push_place(&mut self, root: Root, size: u32) {
        self.places.push(Place { root, offset: 0, size, swizzle: None, subscripts: Vec::new() });
    }

    pub(super) fn push_variable(&mut self, index: usize) {
        let (root, size) =
            self.variables[self.cursor.unit][index].clone().expect("a variable is declared before its use");
        self.push_place(root, size);
    }

    pub(super) fn top_place(&mut self) -> &mut Place {
        self.places.last_mut().expect("checked code has a place here")
    }

    pub(super) fn pop_place(&mut self) -> Place {
        self.places.pop().expect("checked code has a place here")
    }

    pub(super) fn index(&mut self, count: u32, stride: u32) {
        let index = self.pop();
        let known = self.graph.as_constant(index).filter(|number| (0.0..count as f32).contains(number));
        let place = self.top_place();
        match known {
            Some(number) => place.field(clamp_index(number, count) as u32 * stride, stride),
            None => {
                place.subscripts.push(Subscript { index, count, stride, swizzle: place.swizzle.take() });
                place.size = stride;
            }
        }
    }

    pub(super) fn access(&mut self, action: &Action) -> Lowered {
        let place = self.pop_place();
        let size = place.size as usize;
        let pushed = match *action {
            Action::Reserve => vec![Value::ZERO; size],
            Action::Store => self.pop_many(size),
            _ => self.load(&place)?,
        };
        self.charge(size)?;
        self.values.extend(&pushed);
        match *action {
            Action::LoadAndKeep | Action::Reserve => self.places.push(place),
            Action::Store => self.store(&place, &pushed)?,
            Action::Increment { amount, gives_old } => {
                let amount = self.graph.constant(amount);
                let new: Vec<Value> = pushed.iter().map(|&old| self.graph.sum(old, amount)).collect();
                self.store(&place, &new)?;
                if !gives_old {
                    self.pop_many(size);
                    self.values.extend(new);
                }
            }
            _ => {}
        }
        Ok(())
    }

    fn component(&mut self, root: &Root, offset: u32) -> Value {
        match root {
            Root::Slots(first) => self.slots[first + offset as usize],
            Root::Storage(first) => self.graph.add(Op::Storage(first + offset), &[]),
            Root::Values(values) => values[offset as usize],
            Root::Numbers(numbers) => self.graph.constant(numbers[offset as usize]),
        }
    }

    /// The sum of the indices, each times its weight. The result is to be clamped, which suffices for a lone index.
    fn combined_index(&mut self, subscripts: &[Subscript], weight: impl Fn(usize) -> u32) -> Value {
        let mut sum = Value::ZERO;
        for (number, subscript) in subscripts.iter().enumerate() {
            let mut index = subscript.index;
            if subscripts.len() > 1 {
                let last = self.graph.constant((subscript.count - 1) as f32);
                index = self.graph.clamp(index, Value::ZERO, last);
            }
            let term = self.graph.scale(index, weight(number) as f32);
            sum = self.graph.sum(term, sum);
        }
        sum
    }

    fn load(&mut self, place: &Place) -> Lowered<Vec<Value>> {
        let subscripts = &place.subscripts[..];
        if subscripts.is_empty() {
            return Ok(place.components().map(|offset| self.component(&place.root, offset)).collect());
        }
        if let Root::Storage(first) = place.root
            && subscripts.iter().all(|subscript| subscript.swizzle.is_none())
        {
            let offset = self.combined_index(subscripts, |number| subscripts[number].stride);
            let last = subscripts.iter().map(|subscript| subscript.offset(subscript.count - 1)).sum();
            let gather = |component| self.graph.gather(UniformArray::Storage, first + component, offset, last);
            return Ok(place.components().map(gather).collect());
        }
        self.charge(place.elements() * place.size as usize)?;
        let index = self
            .combined_index(subscripts, |number| subscripts[number + 1..].iter().map(|later| later.count).product());
        let elements = subscripts.iter().fold(vec![0], |outer, subscript| {
            outer
                .iter()
                .flat_map(|base| (0..subscript.count).map(move |element| base + subscript.offset(element)))
                .collect()
        });
        let pick = |component| {
            let choices: Vec<Value> =
                elements.iter().map(|element| self.component(&place.root, element + component)).collect();
            self.graph.pick(index, &choices)
        };
        Ok(place.components().map(pick).collect())
    }

    /// With subscripts, every element that they could name takes a selection.
    pub(super) fn store(&mut self, place: &Place, values: &[Value]) -> Lowered {
        let Root::Slots(first) = place.root else { unreachable!("the parser allows only variables to be assigned to") };
        self.charge(place.elements() * values.len())?;
        for number in 0..place.elements() as u32 {
            let mut chosen = Value::ONE;
            let mut start = first;
            let mut rest = number;
            for subscript in &place.subscripts {
                let element = rest % subscript.count;
                rest /= subscript.count;
                start += subscript.offset(element) as usize;
                let element = self.graph.constant(element as f32);
                let matches = self.graph.binary(Binary::Equal, subscript.index, element);
                chosen = self.graph.and(chosen, matches);
            }
            for (component, &value) in place.components().zip(values) {
                let slot = start + component as usize;
                let value = self.graph.select(chosen, value, self.slots[slot]);
                self.assign(slot, value);
            }
        }
        Ok(())
    }
}
