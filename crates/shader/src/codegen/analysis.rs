//! Which nodes a kernel needs, which branches are worth a test, and how often each value changes.

use crate::ssa::{Graph, Op, Value};
use crate::{Binary, Unary};

/// Testing a condition in every lane costs about as much as two additions, and pays only where whole vectors agree.
const CHEAPEST_SKIPPED_BRANCH: u32 = 6;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Frequency {
    /// Computed by the prologue.
    Draw,
    /// The same in all lanes, but it depends on a loop.
    Batch,
    Lane,
}

pub struct Analysis {
    /// For each node, how many others need it. It is 0 for an `If` whose region runs unconditionally.
    pub uses: Vec<u32>,
    pub frequencies: Vec<Frequency>,
}

impl Analysis {
    pub fn new(graph: &Graph, results: &[Value]) -> Self {
        let mut uses = needed_nodes(graph, results);
        if graph.optimize {
            let costs = region_costs(graph, &uses);
            uses = count_uses(graph, results, |region| {
                let uniform = graph.is_uniform(graph.node(region).arguments[0]);
                costs[region.index()] >= if uniform { 1 } else { CHEAPEST_SKIPPED_BRANCH }
            });
        }
        Self { frequencies: frequencies(graph, &uses), uses }
    }
}

/// For each node, how many others need it on the way to `results` and the discards.
pub fn needed_nodes(graph: &Graph, results: &[Value]) -> Vec<u32> {
    count_uses(graph, results, |_| true)
}

fn count_uses(graph: &Graph, results: &[Value], keeps_branch: impl Fn(Value) -> bool) -> Vec<u32> {
    let mut uses = vec![0; graph.nodes.len()];
    let mut pending = results.to_vec();
    pending.extend((0..graph.nodes.len() as u32).map(Value).filter(|&value| graph.node(value).op == Op::Discard));
    while let Some(value) = pending.pop() {
        uses[value.index()] += 1;
        if uses[value.index()] == 1 {
            let node = graph.node(value);
            pending.extend(node.region);
            if !matches!(node.op, Op::If { .. }) || keeps_branch(value) {
                pending.extend(&node.arguments);
            }
        }
    }
    for (index, node) in graph.nodes.iter().enumerate() {
        if matches!(node.op, Op::If { .. }) && !keeps_branch(Value(index as u32)) {
            uses[index] = 0;
        }
    }
    uses
}

/// For each region, about how many additions its needed nodes are worth.
fn region_costs(graph: &Graph, uses: &[u32]) -> Vec<u32> {
    let mut costs = vec![0u32; graph.nodes.len()];
    for (index, node) in graph.nodes.iter().enumerate().rev() {
        let Some(region) = node.region.filter(|_| uses[index] > 0) else { continue };
        let cost = match node.op {
            Op::If { .. } => costs[index],
            // A loop must never run in lanes that do not reach it, where it might not end.
            Op::Loop | Op::Sample { .. } | Op::Gather { .. } | Op::Pick => CHEAPEST_SKIPPED_BRANCH,
            Op::Binary(Binary::Power) => 6,
            Op::Binary(Binary::Divide) | Op::Normalize => 4,
            Op::Unary(Unary::Exp2 | Unary::Log2 | Unary::Sine | Unary::Cosine | Unary::SquareRoot) => 4,
            Op::Dot => 2,
            Op::Part(_) => 0,
            _ => 1,
        };
        costs[region.index()] += cost;
    }
    costs
}

fn frequencies(graph: &Graph, uses: &[u32]) -> Vec<Frequency> {
    // Each node's users, as linked lists in one vector.
    let mut first_user = vec![None; graph.nodes.len()];
    let mut users: Vec<(usize, Option<usize>)> = Vec::new();
    let mut pending = Vec::new();
    for (index, node) in graph.nodes.iter().enumerate().filter(|&(index, _)| uses[index] > 0) {
        for argument in &node.arguments {
            let next = first_user[argument.index()].replace(users.len());
            users.push((index, next));
        }
        if matches!(node.op, Op::Input(..) | Op::Sample { .. } | Op::Normalize | Op::Derivative { .. }) {
            pending.push(index);
        }
    }
    let mut frequencies: Vec<_> =
        graph.nodes.iter().map(|node| if node.uniform { Frequency::Draw } else { Frequency::Batch }).collect();
    while let Some(index) = pending.pop() {
        if std::mem::replace(&mut frequencies[index], Frequency::Lane) != Frequency::Lane {
            pending.extend(std::iter::successors(first_user[index], |&link| users[link].1).map(|link| users[link].0));
        }
    }
    frequencies
}
