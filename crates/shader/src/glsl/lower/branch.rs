//! Branches and jumps.
//!
//! A jump only sets the slot [`JUMPED`], which is merged like any variable. Where it then is neither 0 nor 1 in all
//! lanes, the rest of the block becomes a branch for the lanes that have not jumped: a guard.

use std::collections::BTreeMap;

use super::{DISCARDED, Frame, JUMPED, Lowered, Machine};
use crate::glsl::code::Action;
use crate::ssa::Value;

/// The old contents of the slots that were assigned to since each open [`Checkpoint`].
#[derive(Default)]
pub struct Journal {
    entries: Vec<(usize, Value)>,
    /// Slots from this one on were made since the last checkpoint, and need no entries.
    first_new_slot: usize,
}

pub struct Checkpoint {
    entries: usize,
    outer_first_new_slot: usize,
}

/// The new contents of slots.
type Changes = BTreeMap<usize, Value>;

pub struct Branch {
    condition: Value,
    /// The index of the action that ends the present side.
    pub end: usize,
    /// `None` if the condition is constant.
    checkpoint: Option<Checkpoint>,
    then: Changes,
}

pub struct Guard {
    jumped: Value,
    checkpoint: Checkpoint,
    /// The index of the action that ends the block.
    end: usize,
}

impl<'a> Machine<'a> {
    pub(super) fn assign(&mut self, slot: usize, value: Value) {
        let old = std::mem::replace(&mut self.slots[slot], value);
        if slot < self.journal.first_new_slot && old != value {
            self.journal.entries.push((slot, old));
        }
    }

    pub(super) fn checkpoint(&mut self) -> Checkpoint {
        let outer_first_new_slot = std::mem::replace(&mut self.journal.first_new_slot, self.slots.len());
        Checkpoint { entries: self.journal.entries.len(), outer_first_new_slot }
    }

    /// Puts the slots back as they were, and gives what they had become.
    pub(super) fn roll_back(&mut self, checkpoint: Checkpoint) -> Changes {
        let mut changes = Changes::new();
        for (slot, old) in self.journal.entries.drain(checkpoint.entries..).rev() {
            changes.entry(slot).or_insert(std::mem::replace(&mut self.slots[slot], old));
        }
        self.slots.truncate(self.journal.first_new_slot);
        self.journal.first_new_slot = checkpoint.outer_first_new_slot;
        changes
    }

    fn merge(&mut self, condition: Value, then: &Changes, otherwise: &Changes) -> Lowered {
        self.charge(4 * (then.len() + otherwise.len()))?;
        for &slot in then.keys().chain(otherwise.keys().filter(|slot| !then.contains_key(slot))) {
            let [a, b] = [then, otherwise].map(|side| *side.get(&slot).unwrap_or(&self.slots[slot]));
            let merged = self.graph.select(condition, a, b);
            self.assign(slot, merged);
        }
        Ok(())
    }

    fn enter_side(&mut self, condition: Value, expected: bool) -> Checkpoint {
        self.graph.begin_if(condition, expected);
        self.checkpoint()
    }

    fn leave_side(&mut self, checkpoint: Checkpoint) -> Changes {
        self.graph.end_if();
        self.roll_back(checkpoint)
    }

    pub(super) fn begin_branch(&mut self, to_else: usize) {
        let condition = self.pop();
        let end = self.cursor.next - 1 + to_else;
        let known = self.graph.as_constant(condition);
        if known == Some(0.0) {
            self.cursor.next = end;
        }
        let checkpoint = known.is_none().then(|| self.enter_side(condition, true));
        self.frames.push(Frame::Branch(Branch { condition, end, checkpoint, then: Changes::new() }));
    }

    fn pop_branch(&mut self) -> Lowered<Branch> {
        match self.close_block()? {
            Frame::Branch(branch) => Ok(branch),
            _ => unreachable!("checked code nests"),
        }
    }

    pub(super) fn switch_branch(&mut self, to_end: usize) -> Lowered {
        let mut branch = self.pop_branch()?;
        branch.end += to_end;
        if let Some(checkpoint) = branch.checkpoint.take() {
            branch.then = self.leave_side(checkpoint);
            branch.checkpoint = Some(self.enter_side(branch.condition, false));
        } else if self.graph.as_constant(branch.condition) != Some(0.0) {
            self.cursor.next = branch.end;
        }
        self.frames.push(Frame::Branch(branch));
        Ok(())
    }

    /// Each side that ran has left `size` values.
    pub(super) fn end_branch(&mut self, size: usize) -> Lowered {
        let Branch { condition, checkpoint, then, .. } = self.pop_branch()?;
        if let Some(checkpoint) = checkpoint {
            let otherwise = self.leave_side(checkpoint);
            self.merge(condition, &then, &otherwise)?;
            let results = self.pop_many(2 * size);
            for (&a, &b) in results.iter().zip(&results[size..]) {
                self.values.push(self.graph.select(condition, a, b));
            }
        }
        self.settle_jumps()
    }

    /// Closes the guards of the innermost block, and pops the block's own frame.
    pub(super) fn close_block(&mut self) -> Lowered<Frame<'a>> {
        loop {
            match self.frames.pop().expect("checked code nests") {
                Frame::Guard(Guard { jumped, checkpoint, .. }) => {
                    let rest = self.leave_side(checkpoint);
                    self.merge(jumped, &Changes::from([(JUMPED, Value::ONE)]), &rest)?;
                }
                frame => return Ok(frame),
            }
        }
    }

    pub(super) fn jump(&mut self, action: &Action) -> Lowered {
        if matches!(action, Action::Return) {
            let result = self.pop_many(self.cursor.result_size);
            for (slot, value) in (self.cursor.returned..).zip([Value::ONE].into_iter().chain(result)) {
                self.assign(slot, value);
            }
        }
        if let (Action::Break | Action::Return, Some(broke)) = (action, self.cursor.broke) {
            self.assign(broke, Value::ONE);
        }
        // A discarded fragment runs on, so that its neighbours keep their derivatives.
        self.assign(if matches!(action, Action::Discard) { DISCARDED } else { JUMPED }, Value::ONE);
        self.settle_jumps()
    }

    pub(super) fn settle_discards(&mut self) {
        if self.graph.is_at_top() {
            self.graph.discard(self.slots[DISCARDED]);
            self.assign(DISCARDED, Value::ZERO);
        }
    }

    /// Makes sure that what follows a statement has no effect in lanes that jumped within it.
    pub(super) fn settle_jumps(&mut self) -> Lowered {
        self.settle_discards();
        self.settle_breaks()?;
        let jumped = self.slots[JUMPED];
        let end = match self.frames.last() {
            Some(Frame::Branch(Branch { end, .. }) | Frame::Guard(Guard { end, .. })) => *end,
            Some(Frame::Loop(open)) => open.body_end(),
            Some(Frame::Call(_)) | None => self.cursor.code.len(),
        };
        match self.graph.as_constant(jumped) {
            Some(0.0) => {}
            None if self.cursor.next != end => {
                let checkpoint = self.enter_side(jumped, false);
                self.frames.push(Frame::Guard(Guard { jumped, checkpoint, end }));
                self.assign(JUMPED, Value::ZERO);
            }
            _ => self.cursor.next = end,
        }
        Ok(())
    }
}
