//! Runs a stage's code on symbolic values, and so builds its graph.
//!
//! Each component of a variable is a *slot* that holds the value last assigned to it. A call simply runs the function,
//! and a branch runs both sides and selects between what they leave in the slots.

mod branch;
mod call;
mod functions;
mod loops;
mod operators;
mod place;
mod texture;

use std::sync::Arc;

pub use place::Root;

use super::code::Action;
use super::link::LinkedStage;
use crate::ssa::{Graph, Value};
use crate::{Sampler, limits};

/// The error is the limit that was passed.
type Lowered<T = ()> = Result<T, String>;

/// Tests compare the results of all three.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Strategy {
    Optimize,
    #[cfg(test)]
    Plain,
    /// Runs every loop to its end, for which all conditions must be constant.
    #[cfg(test)]
    Interpret,
}

impl Strategy {
    fn interprets(self) -> bool {
        #[cfg(test)]
        return self == Self::Interpret;
        #[cfg(not(test))]
        false
    }
}

/// Counts steps against [`limits::EXPANSION_STEPS`].
#[derive(Default)]
pub struct Budget {
    spent: usize,
}

/// The slot that is 1 where a `break`, `continue` or `return` has been passed and its target not yet reached.
const JUMPED: usize = 0;
/// The slot that is 1 where a `discard` has been passed that the graph does not have yet.
const DISCARDED: usize = 1;

/// What a call saves and restores.
#[derive(Clone, Copy, Default)]
struct Cursor<'a> {
    code: &'a [Action],
    next: usize,
    unit: usize,
    /// The slot that is 1 where the function has returned. Those of its result follow.
    returned: usize,
    result_size: usize,
    /// The slot that is 1 where the function's innermost loop is being left.
    broke: Option<usize>,
}

enum Frame<'a> {
    Branch(branch::Branch),
    /// The rest of a block, for the lanes that have not jumped.
    Guard(branch::Guard),
    Loop(loops::OpenLoop),
    Call(call::OpenCall<'a>),
}

pub struct Machine<'a> {
    pub graph: Graph,
    stage: &'a LinkedStage<'a>,
    strategy: Strategy,
    budget: Budget,
    /// For each unit, where each of its variables is and its size.
    variables: Vec<Vec<Option<(Root, u32)>>>,
    /// The stage's samplers. A sampler's value is the constant index of it here.
    pub samplers: Vec<Sampler>,
    slots: Vec<Value>,
    journal: branch::Journal,
    values: Vec<Value>,
    places: Vec<place::Place>,
    cursor: Cursor<'a>,
    frames: Vec<Frame<'a>>,
    /// The product of the counts of the loops that are being unrolled.
    copies: usize,
}

/// The value of a constant expression.
pub fn evaluate(code: &[Action], budget: &mut Budget) -> Lowered<Arc<[f32]>> {
    let stage = LinkedStage::default();
    let mut machine = Machine::new(&stage, Strategy::Optimize);
    machine.budget.spent = budget.spent;
    machine.run(code, 0)?;
    budget.spent = machine.budget.spent;
    let numbers: Option<Arc<[f32]>> = machine.values.iter().map(|&value| machine.graph.as_constant(value)).collect();
    numbers.ok_or_else(|| "the expression is not constant".to_owned())
}

impl<'a> Machine<'a> {
    pub fn new(stage: &'a LinkedStage<'a>, strategy: Strategy) -> Self {
        Self {
            graph: Graph::new(strategy == Strategy::Optimize),
            stage,
            strategy,
            budget: Budget::default(),
            variables: stage.units.iter().map(|unit| vec![None; unit.variables.len()]).collect(),
            samplers: Vec::new(),
            slots: vec![Value::ZERO; 2],
            journal: branch::Journal::default(),
            values: Vec::new(),
            places: Vec::new(),
            cursor: Cursor::default(),
            frames: Vec::new(),
            copies: 1,
        }
    }

    /// Gives the first of the new slots.
    pub fn add_slots(&mut self, initial: &[Value]) -> usize {
        self.slots.extend(initial);
        self.slots.len() - initial.len()
    }

    pub fn slots(&self) -> &[Value] {
        &self.slots
    }

    pub fn bind(&mut self, unit: usize, variable: usize, root: Root, size: u32) {
        self.variables[unit][variable] = Some((root, size));
    }

    /// Runs the initializers and `main`, once every global that they name is bound.
    pub fn run_stage(&mut self) -> Lowered {
        // Calls that multiply are refused before any is inlined.
        self.charge(self.stage.definitions[self.stage.main].inlined_size.unwrap_or(0))?;
        for (index, unit) in self.stage.units.iter().enumerate() {
            self.run(&unit.initializers, index)?;
        }
        self.cursor = Cursor::default();
        self.call(self.stage.main)?;
        self.run_to_end()
    }

    fn run(&mut self, code: &'a [Action], unit: usize) -> Lowered {
        self.cursor = Cursor { code, unit, ..Cursor::default() };
        self.run_to_end()
    }

    fn run_to_end(&mut self) -> Lowered {
        loop {
            match self.cursor.code.get(self.cursor.next) {
                Some(action) => {
                    self.cursor.next += 1;
                    self.execute(action)?;
                }
                None if self.frames.is_empty() => return Ok(()),
                None => self.finish_call()?,
            }
        }
    }

    pub fn charge(&mut self, steps: usize) -> Lowered {
        self.budget.spent = self.budget.spent.saturating_add(steps);
        if self.budget.spent > limits::EXPANSION_STEPS {
            return Err(format!("inlining and unrolling take more than {} steps", limits::EXPANSION_STEPS));
        }
        if self.graph.nodes.len() > limits::OPERATIONS {
            return Err(format!("inlined and unrolled, the code has more than {} operations", limits::OPERATIONS));
        }
        Ok(())
    }

    fn pop(&mut self) -> Value {
        self.values.pop().expect("checked code pushes before it pops")
    }

    fn pop_many(&mut self, size: usize) -> Vec<Value> {
        self.values.split_off(self.values.len() - size)
    }

    fn execute(&mut self, action: &Action) -> Lowered {
        self.charge(1)?;
        match *action {
            Action::Number(number) => self.values.push(self.graph.constant(number)),
            Action::Variable { index, .. } => self.push_variable(index),
            Action::Constant(ref numbers) => self.push_place(Root::Numbers(numbers.clone()), numbers.len() as u32),
            Action::Spill { size } => {
                let root = Root::Values(self.pop_many(size as usize).into());
                self.push_place(root, size);
            }
            Action::Field { offset, size } => self.top_place().field(offset, size),
            Action::Swizzle(swizzle) => self.top_place().swizzle(swizzle),
            Action::Index { count, stride } => self.index(count, stride),
            Action::Load | Action::LoadAndKeep | Action::Reserve | Action::Store | Action::Increment { .. } => {
                self.access(action)?;
            }
            Action::Drop { size } => self.values.truncate(self.values.len() - size as usize),
            Action::Declare { index, initialized } => self.declare(index, initialized)?,
            Action::Negate { size } => self.negate(size as usize),
            Action::Not => {
                let condition = self.pop();
                self.values.push(self.graph.not(condition));
            }
            Action::Arithmetic { op, left, right, integer } => self.arithmetic(op, left.into(), right.into(), integer),
            Action::Product { rows, inner, columns } => self.product(rows.into(), inner.into(), columns.into()),
            Action::Compare { op, reversed } => self.compare(op, reversed),
            Action::Equal { size, negated } => self.equal(size as usize, negated),
            Action::Construct { to, from, size, converts } => self.construct(to, from, size as usize, converts),
            Action::BuiltIn { name, ref arguments } => self.built_in(name, arguments),
            Action::Texture(function) => self.texture(function),
            Action::Call { index } => self.call_declared(index)?,
            Action::If { to_else } => self.begin_branch(to_else),
            Action::Else { to_end } => self.switch_branch(to_end)?,
            Action::EndIf { size } => self.end_branch(size as usize)?,
            Action::Loop(layout) => self.begin_loop(layout)?,
            Action::Test => self.test_loop()?,
            Action::EndBody => self.end_body()?,
            Action::EndLoop => self.end_iteration()?,
            Action::Break | Action::Continue | Action::Return | Action::Discard => self.jump(action)?,
        }
        Ok(())
    }

    fn declare(&mut self, index: usize, initialized: bool) -> Lowered {
        let unit = self.cursor.unit;
        let size = self.stage.units[unit].variables[index].sized_type().size();
        self.charge(size as usize)?;
        let initial = if initialized { self.pop_many(size as usize) } else { vec![Value::ZERO; size as usize] };
        let first = self.add_slots(&initial);
        self.bind(unit, index, Root::Slots(first), size);
        Ok(())
    }
}
