//! Chooses the instructions, still on values: fuses and groups operations, and spells out the variables of loops.

use std::collections::HashMap;

use super::analysis::{Analysis, Frequency};
use crate::ssa::{Graph, Node, Op, UniformArray, Value};
use crate::{Binary, Ternary, Unary};

#[derive(Clone, Debug, PartialEq)]
pub enum StepKind {
    /// The instruction that the operation has. `Loop` defines the loop's exits, and `Break` assigns to them.
    Plain(Op),
    /// Arguments: pairs of factors.
    Dot { non_negative: bool },
    /// Arguments: `length` components, then for each result an offset and `length` weights.
    Transform { length: usize },
    /// One result for each of `firsts`.
    Gather { array: UniformArray, firsts: Vec<u32>, last: u32 },
    /// Gives a loop's variable its first value.
    EnterPhi,
    /// Gives a loop's variable its next value.
    UpdatePhi,
}

#[derive(Debug)]
pub struct Step {
    pub kind: StepKind,
    /// [`Value::UNWRITTEN`] stands for a component of a lookup that is not needed.
    pub results: Vec<Value>,
    pub arguments: Vec<Value>,
}

pub struct Schedule {
    pub steps: Vec<Step>,
    /// By value. Those past the graph's nodes are temporaries.
    pub frequencies: Vec<Frequency>,
}

struct Selector<'a> {
    graph: &'a Graph,
    uses: Vec<u32>,
    schedule: Schedule,
    /// Nodes that are computed as part of their only user.
    fused: Vec<bool>,
    /// The needed `Part`s of a node, the `Phi`s of a `Loop`, and the `Exit`s of an `EndLoop`.
    members: HashMap<Value, Vec<Value>>,
    loop_ends: HashMap<Value, Value>,
}

pub fn select(graph: &Graph, analysis: Analysis) -> Schedule {
    let mut selector = Selector {
        graph,
        uses: analysis.uses,
        schedule: Schedule { steps: Vec::new(), frequencies: analysis.frequencies },
        fused: vec![false; graph.nodes.len()],
        members: HashMap::new(),
        loop_ends: HashMap::new(),
    };
    let is_needed = |value: &Value| match graph.node(*value) {
        Node { op: Op::EndIf, region: Some(region), .. } => selector.uses[region.index()] > 0,
        node => !node.uniform && selector.uses[value.index()] > 0,
    };
    let needed: Vec<Value> = (0..graph.nodes.len() as u32).map(Value).filter(is_needed).collect();
    for &value in &needed {
        selector.prepare(value);
    }
    for &value in &needed {
        if !selector.fused[value.index()] {
            selector.node(value);
        }
    }
    selector.schedule
}

impl Selector<'_> {
    fn per_lane(&self, value: Value) -> bool {
        self.schedule.frequencies[value.index()] == Frequency::Lane
    }

    fn members(&self, owner: Value) -> Vec<Value> {
        self.members.get(&owner).cloned().unwrap_or_default()
    }

    fn prepare(&mut self, value: Value) {
        let node = self.graph.node(value);
        let can_fuse = |operand: Value, op: Op| {
            let inner = self.graph.node(operand);
            let alone = self.uses[operand.index()] == 1 && inner.region == node.region;
            self.graph.optimize && inner.op == op && alone && self.per_lane(operand)
        };
        let is_product = |operand: &Value| can_fuse(*operand, Op::Binary(Binary::Multiply));
        let fused = match (node.op, &node.arguments[..]) {
            (Op::Binary(Binary::Add), operands) => operands.iter().copied().rfind(is_product),
            (Op::Binary(Binary::Subtract), &[_, b]) => Some(b).filter(is_product),
            (Op::Binary(Binary::Maximum), &[a, Value::ZERO]) => {
                Some(a).filter(|&a| can_fuse(a, Op::Dot) && self.is_plain_dot(&self.graph.node(a).arguments))
            }
            _ => None,
        };
        if let Some(operand) = fused {
            self.fused[operand.index()] = true;
        }
        match (node.op, node.region) {
            (Op::Part(_) | Op::Exit, _) => self.members.entry(node.arguments[0]).or_default().push(value),
            (Op::Phi, Some(region)) => self.members.entry(region).or_default().push(value),
            (Op::EndLoop, Some(region)) => drop(self.loop_ends.insert(region, value)),
            _ => {}
        }
    }

    fn is_plain_dot(&self, arguments: &[Value]) -> bool {
        arguments[0] == Value::ZERO && arguments[1..].iter().all(|&factor| self.per_lane(factor))
    }

    fn push(&mut self, kind: StepKind, results: &[Value], arguments: &[Value]) {
        self.schedule.steps.push(Step { kind, results: results.to_vec(), arguments: arguments.to_vec() });
    }

    fn temporary(&mut self, per_lane: bool) -> Value {
        self.schedule.frequencies.push(if per_lane { Frequency::Lane } else { Frequency::Batch });
        Value(self.schedule.frequencies.len() as u32 - 1)
    }

    fn in_register(&mut self, value: Value) -> Value {
        if self.per_lane(value) {
            return value;
        }
        let copy = self.temporary(true);
        self.push(StepKind::Plain(Op::Unary(Unary::Move)), &[copy], &[value]);
        copy
    }

    fn node(&mut self, value: Value) {
        let Node { op, ref arguments, region, .. } = *self.graph.node(value);
        let plain = StepKind::Plain(op);
        match op {
            Op::Input(..) | Op::Part(_) | Op::Phi | Op::Exit => {}
            Op::Binary(op) => self.binary(value, op, arguments),
            Op::Dot => self.dot(value, arguments),
            Op::Normalize => {
                let vector: Vec<Value> = arguments.iter().map(|&component| self.in_register(component)).collect();
                let parts = self.parts::<3>(value).map(|part| part.unwrap_or_else(|| self.temporary(true)));
                self.push(plain, &parts, &vector);
            }
            Op::Sample { .. } => {
                let parts = self.parts::<4>(value).map(|part| part.unwrap_or(Value::UNWRITTEN));
                self.push(plain, &parts, arguments);
            }
            Op::Derivative { .. } => {
                let operand = self.in_register(arguments[0]);
                self.push(plain, &[value], &[operand]);
            }
            Op::Gather { array, first, last } if self.per_lane(value) => self.gather(value, array, first, last),
            Op::Loop => {
                for phi in self.members(value) {
                    self.push(StepKind::EnterPhi, &[phi], &self.graph.node(phi).arguments[..1]);
                }
                self.push(plain, &self.members(self.loop_ends[&value]), &[]);
            }
            Op::Break { .. } => self.leave_loop(value),
            Op::EndLoop => {
                for phi in self.members(region.expect("the end of a loop is in it")) {
                    self.push(StepKind::UpdatePhi, &[phi], &self.graph.node(phi).arguments[1..]);
                }
                self.push(plain, &[], &[]);
            }
            Op::If { .. } | Op::EndIf | Op::Discard => self.push(plain, &[], arguments),
            _ => self.push(plain, &[value], arguments),
        }
    }

    fn parts<const N: usize>(&self, whole: Value) -> [Option<Value>; N] {
        let members = self.members(whole);
        std::array::from_fn(|index| {
            members.iter().copied().find(|&part| self.graph.node(part).op == Op::Part(index as u8))
        })
    }

    fn binary(&mut self, value: Value, op: Binary, operands: &[Value]) {
        let Some(side) = operands.iter().position(|operand| self.fused[operand.index()]) else {
            return self.push(StepKind::Plain(Op::Binary(op)), &[value], operands);
        };
        let inner = &self.graph.node(operands[side]).arguments;
        let op = match op {
            Binary::Maximum => return self.push(StepKind::Dot { non_negative: true }, &[value], &inner[1..]),
            Binary::Add => Ternary::MultiplyAdd,
            _ => Ternary::NegatedMultiplyAdd,
        };
        self.push(StepKind::Plain(Op::Ternary(op)), &[value], &[inner[0], inner[1], operands[1 - side]]);
    }

    fn dot(&mut self, value: Value, arguments: &[Value]) {
        if self.is_plain_dot(arguments) {
            return self.push(StepKind::Dot { non_negative: false }, &[value], &arguments[1..]);
        }
        let lane_first = |pair: &[Value]| if self.per_lane(pair[0]) { (pair[0], pair[1]) } else { (pair[1], pair[0]) };
        let terms: Vec<(Value, Value)> = arguments[1..].chunks(2).map(lane_first).collect();
        if terms.iter().all(|&(component, weight)| self.per_lane(component) && !self.per_lane(weight)) {
            return self.transform(value, arguments[0], &terms);
        }
        let mut sum = arguments[0];
        for (index, &(a, b)) in terms.iter().enumerate() {
            let next =
                if index + 1 == terms.len() { value } else { self.temporary(self.per_lane(a) || self.per_lane(sum)) };
            self.push(StepKind::Plain(Op::Ternary(Ternary::MultiplyAdd)), &[next], &[a, b, sum]);
            sum = next;
        }
    }

    /// Adds a row to the previous step, if that transforms the same vector.
    fn transform(&mut self, value: Value, offset: Value, terms: &[(Value, Value)]) {
        let (vector, weights): (Vec<Value>, Vec<Value>) = terms.iter().copied().unzip();
        let kind = StepKind::Transform { length: vector.len() };
        let has_room = |step: &Step| step.kind == kind && step.results.len() < 4 && step.arguments.starts_with(&vector);
        if !self.schedule.steps.last().is_some_and(has_room) {
            self.push(kind, &[], &vector);
        }
        let step = self.schedule.steps.last_mut().expect("there is a transform");
        step.results.push(value);
        step.arguments.push(offset);
        step.arguments.extend(weights);
    }

    fn gather(&mut self, value: Value, array: UniformArray, first: u32, last: u32) {
        let offset = &self.graph.node(value).arguments;
        if let Some(step) = self.schedule.steps.last_mut()
            && let StepKind::Gather { array: same_array, firsts, last: same_last } = &mut step.kind
            && (*same_array, *same_last, &step.arguments) == (array, last, offset)
        {
            firsts.push(first);
            return step.results.push(value);
        }
        self.push(StepKind::Gather { array, firsts: vec![first], last }, &[value], offset);
    }

    fn leave_loop(&mut self, value: Value) {
        let node = self.graph.node(value);
        let end = self.loop_ends[&node.region.expect("a break is in a loop")];
        let number = self.graph.node(end).arguments.binary_search(&value).expect("a loop's end lists its breaks");
        let mut exits = Vec::new();
        let mut arguments = node.arguments.clone();
        for exit in self.members(end) {
            let saved = self.graph.node(exit).arguments[1 + number];
            if self.per_lane(exit) {
                exits.push(exit);
                arguments.push(saved);
            } else {
                // All lanes leave such a loop together, so the last copy is the one that counts.
                self.push(StepKind::Plain(Op::Unary(Unary::Move)), &[exit], &[saved]);
            }
        }
        self.push(StepKind::Plain(node.op), &exits, &arguments);
    }
}
