//! Unrolls short loops with a known count, and makes loops of the graph from the rest.

use std::collections::{BTreeMap, HashSet};
use std::ops::Range;

use super::{DISCARDED, Frame, JUMPED, Lowered, Machine, Root};
use crate::glsl::code::{Action, LoopLayout};
use crate::limits;
use crate::ssa::{LoopBreak, Value};

/// Unrolling is what turns an index into a constant. Otherwise it gains little, as a batch shares a loop's overhead.
const MOST_UNROLLED_ITERATIONS: usize = 128;
/// In actions, with calls inlined and the loops around it unrolled.
const LARGEST_UNROLLED_LOOP: usize = 16384;

pub struct OpenLoop {
    /// The index of the loop's first action, from which its layout counts.
    start: usize,
    layout: LoopLayout,
    /// The slot that is 1 where the loop is being left. It is the first of the loop's own.
    broke: usize,
    outer_broke: Option<usize>,
    outer_copies: usize,
    /// `None` while unrolling.
    variables: Option<LoopVariables>,
}

struct LoopVariables {
    /// The slots that the loop may assign to. The first is [`DISCARDED`].
    slots: Vec<usize>,
    phis: Vec<Value>,
    breaks: Vec<LoopBreak>,
}

impl OpenLoop {
    pub fn body_end(&self) -> usize {
        self.start + self.layout.to_end_body
    }
}

impl Machine<'_> {
    fn slots_of(&self, unit: usize, variable: usize) -> Option<(usize, usize)> {
        match self.variables[unit][variable] {
            Some((Root::Slots(first), size)) => Some((first, size as usize)),
            _ => None,
        }
    }

    /// The first slot and the size of each variable from outside that these actions may assign to.
    fn written_variables(&mut self, actions: Range<usize>) -> Lowered<BTreeMap<usize, usize>> {
        let mut declared = HashSet::new();
        let mut written = BTreeMap::new();
        let mut calls = false;
        for action in &self.cursor.code[actions.clone()] {
            match *action {
                Action::Declare { index, .. } => drop(declared.insert(index)),
                Action::Variable { index, written: true } if !declared.contains(&index) => {
                    written.extend(self.slots_of(self.cursor.unit, index));
                }
                Action::Call { .. } => calls = true,
                _ => {}
            }
        }
        let globals = if calls { &self.stage.written_by_functions[..] } else { &[] };
        written.extend(globals.iter().filter_map(|&(unit, index)| self.slots_of(unit, index)));
        self.charge(actions.len() + globals.len())?;
        Ok(written)
    }

    /// Whether a `for` loop's test and step are plain arithmetic on variables that its body leaves alone.
    fn has_independent_counter(&mut self, control: &[&Action], body: Range<usize>) -> Lowered<bool> {
        let written = self.written_variables(body)?;
        Ok(control.iter().all(|action| match **action {
            Action::Variable { index, .. } => {
                self.slots_of(self.cursor.unit, index).is_none_or(|(first, _)| !written.contains_key(&first))
            }
            Action::If { .. } | Action::Call { .. } | Action::Declare { .. } | Action::Texture(_) => false,
            _ => true,
        }))
    }

    /// The number of iterations, if the loop is to be unrolled. It is found by running the test and the step alone.
    fn unrolled_count(&mut self, start: usize, layout: LoopLayout) -> Lowered<Option<usize>> {
        let has_step = layout.to_test < layout.to_end_body && layout.to_end_body + 1 < layout.to_end;
        let leaves_early = layout.jumps.breaks || layout.jumps.returns;
        if !self.graph.optimize || leaves_early || !has_step || self.graph.nodes.len() > limits::OPERATIONS / 4 {
            return Ok(None);
        }
        let code = &self.cursor.code[start..][..layout.to_end];
        let test = &code[1..layout.to_test];
        let step = &code[layout.to_end_body + 1..];
        let control: Vec<&Action> = test.iter().chain(step).collect();
        if !self.has_independent_counter(&control, start + layout.to_test..start + layout.to_end_body)? {
            return Ok(None);
        }
        let size = self.stage.inlined_size(self.cursor.unit, code).saturating_mul(self.copies);
        let checkpoint = self.checkpoint();
        let mut count = None;
        for iteration in 0..=MOST_UNROLLED_ITERATIONS.min(LARGEST_UNROLLED_LOOP / size) {
            test.iter().try_for_each(|action| self.execute(action))?;
            let condition = self.pop();
            if condition != Value::ONE {
                count = (condition == Value::ZERO).then_some(iteration);
                break;
            }
            step.iter().try_for_each(|action| self.execute(action))?;
        }
        self.roll_back(checkpoint);
        Ok(count)
    }

    pub(super) fn begin_loop(&mut self, layout: LoopLayout) -> Lowered {
        let start = self.cursor.next - 1;
        let outer_copies = self.copies;
        let count = if self.strategy.interprets() { Some(1) } else { self.unrolled_count(start, layout)? };
        self.copies *= count.unwrap_or(1).max(1);
        if layout.jumps.returns {
            self.assign(self.cursor.returned, Value::ZERO);
        }
        let variables = if count.is_none() { Some(self.loop_variables(start, layout)?) } else { None };
        let broke = self.add_slots(&[Value::ZERO]);
        let outer_broke = self.cursor.broke.replace(broke);
        self.frames.push(Frame::Loop(OpenLoop { start, layout, broke, outer_broke, outer_copies, variables }));
        Ok(())
    }

    fn loop_variables(&mut self, start: usize, layout: LoopLayout) -> Lowered<LoopVariables> {
        let mut written = self.written_variables(start..start + layout.to_end)?;
        written.insert(DISCARDED, 1);
        if layout.jumps.returns {
            written.insert(self.cursor.returned, 1 + self.cursor.result_size);
        }
        self.charge(written.values().sum())?;
        let slots: Vec<usize> = written.into_iter().flat_map(|(first, size)| first..first + size).collect();
        let phis = self.graph.begin_loop(&contents(&self.slots, &slots));
        for (&slot, &phi) in slots.iter().zip(&phis) {
            self.assign(slot, phi);
        }
        Ok(LoopVariables { slots, phis, breaks: Vec::new() })
    }

    /// Adds a break to the loop of the graph, if that is the innermost frame. Says whether it is.
    fn break_if(&mut self, condition: Value) -> Lowered<bool> {
        let Some(Frame::Loop(OpenLoop { variables: Some(variables), .. })) = self.frames.last_mut() else {
            return Ok(false);
        };
        if self.graph.as_constant(condition) != Some(0.0) {
            variables.breaks.push(self.graph.break_if(condition, contents(&self.slots, &variables.slots)));
            let saved = variables.slots.len();
            self.charge(saved)?;
        }
        Ok(true)
    }

    /// Lanes that have passed a `break`, `return` or `discard` leave, if the innermost frame is a loop of the graph.
    pub(super) fn settle_breaks(&mut self) -> Lowered {
        let Some(Frame::Loop(OpenLoop { variables: Some(variables), broke, .. })) = self.frames.last() else {
            return Ok(());
        };
        let broke = *broke;
        let discarded_before = variables.phis[0];
        let mut leaving = self.slots[broke];
        if self.slots[DISCARDED] != discarded_before {
            leaving = self.graph.or(leaving, self.slots[DISCARDED]);
        }
        self.break_if(leaving)?;
        if self.slots[JUMPED] == self.slots[broke] {
            self.assign(JUMPED, Value::ZERO);
        }
        self.assign(broke, Value::ZERO);
        self.assign(DISCARDED, discarded_before);
        Ok(())
    }

    pub(super) fn test_loop(&mut self) -> Lowered {
        let condition = self.pop();
        let ends = self.graph.not(condition);
        match self.graph.as_constant(ends) {
            _ if self.break_if(ends)? => Ok(()),
            Some(0.0) => Ok(()),
            Some(_) => self.finish_loop(),
            None => Err("the count of an unrolled loop is not constant".to_owned()),
        }
    }

    pub(super) fn end_body(&mut self) -> Lowered {
        let frame = self.close_block()?;
        self.frames.push(frame);
        self.settle_breaks()?;
        self.assign(JUMPED, Value::ZERO);
        if self.cursor.broke.is_some_and(|broke| self.slots[broke] == Value::ONE) {
            return self.finish_loop();
        }
        Ok(())
    }

    pub(super) fn end_iteration(&mut self) -> Lowered {
        self.settle_breaks()?;
        match self.frames.last() {
            Some(Frame::Loop(OpenLoop { variables: None, start, broke, .. })) => {
                self.cursor.next = start + 1;
                self.slots.truncate(broke + 1);
                Ok(())
            }
            _ => self.finish_loop(),
        }
    }

    fn finish_loop(&mut self) -> Lowered {
        let Some(Frame::Loop(open)) = self.frames.pop() else { unreachable!("checked code nests") };
        if let Some(LoopVariables { slots, phis, mut breaks }) = open.variables {
            let next = contents(&self.slots, &slots);
            if breaks.is_empty() {
                // The limit on iterations ends the loop here.
                breaks.push(self.graph.break_if(Value::ZERO, next.clone()));
            }
            for (slot, value) in slots.into_iter().zip(self.graph.end_loop(&phis, &next, &breaks)) {
                self.assign(slot, value);
            }
        }
        self.slots.truncate(open.broke);
        self.copies = open.outer_copies;
        self.cursor.broke = open.outer_broke;
        self.cursor.next = open.start + open.layout.to_end + 1;
        if open.layout.jumps.returns {
            let returned = self.slots[self.cursor.returned];
            self.assign(JUMPED, returned);
            if let Some(broke) = open.outer_broke {
                self.assign(broke, returned);
            }
        }
        self.settle_jumps()
    }
}

fn contents(all: &[Value], slots: &[usize]) -> Vec<Value> {
    slots.iter().map(|&slot| all[slot]).collect()
}
