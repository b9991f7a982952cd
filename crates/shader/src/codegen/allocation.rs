//! Gives each value a register or a scalar, by a linear scan. The register freed last is taken first, as it is the
//! likeliest to be in the cache.

use super::analysis::Frequency;
use super::selection::{Schedule, StepKind};
use crate::limits;
use crate::ssa::{Graph, Op, Value};

pub struct Allocation {
    /// By value: its register or scalar, according to its frequency.
    pub places: Vec<Option<u32>>,
    /// The inputs that are read.
    pub inputs: Vec<Value>,
    pub registers: usize,
    pub scalars: usize,
}

/// Positions are indices of steps.
#[derive(Clone, Copy, Default)]
struct Lifetime {
    start: Option<usize>,
    /// How many loops are around the definition. A loop's variable counts as within it.
    depth: usize,
    /// The last read. A read within a further loop counts as one at that loop's end.
    last_read: Option<usize>,
    /// The last step that needs the place, which for a loop's variable may come after its last read.
    end: usize,
    /// The variable of a loop whose next value this is, and in whose place it can be computed.
    replaces: Option<Value>,
}

fn lifetimes(schedule: &Schedule, results: &[Value]) -> Vec<Lifetime> {
    let steps = &schedule.steps;
    let mut loop_ends = vec![0; steps.len()];
    let mut open = Vec::new();
    for (position, step) in steps.iter().enumerate() {
        match step.kind {
            StepKind::Plain(Op::Loop) => open.push(position),
            StepKind::Plain(Op::EndLoop) => loop_ends[open.pop().expect("loops nest")] = position,
            _ => {}
        }
    }
    let mut lifetimes = vec![Lifetime::default(); schedule.frequencies.len()];
    for (position, step) in steps.iter().enumerate() {
        for argument in &step.arguments {
            let lifetime = &mut lifetimes[argument.index()];
            let read = open.get(lifetime.depth).map_or(position, |&start| loop_ends[start]);
            lifetime.last_read = Some(read);
            lifetime.end = lifetime.end.max(read);
        }
        for result in &step.results {
            let lifetime = &mut lifetimes[result.index()];
            if lifetime.start.is_none() {
                lifetime.start = Some(position);
                lifetime.depth = open.len() + usize::from(step.kind == StepKind::EnterPhi);
            }
            let is_update = step.kind == StepKind::UpdatePhi;
            lifetime.end = lifetime.end.max(if is_update { loop_ends[open[open.len() - 1]] } else { position });
        }
        match step.kind {
            StepKind::Plain(Op::Loop) => open.push(position),
            StepKind::Plain(Op::EndLoop) => drop(open.pop()),
            _ => {}
        }
    }
    for result in results {
        lifetimes[result.index()].last_read = Some(steps.len());
        lifetimes[result.index()].end = steps.len();
    }
    for step in steps.iter().filter(|step| step.kind == StepKind::UpdatePhi) {
        let (phi, next) = (step.results[0], step.arguments[0]);
        let variable = lifetimes[phi.index()];
        let lifetime = &mut lifetimes[next.index()];
        let alike = schedule.frequencies[phi.index()] == schedule.frequencies[next.index()];
        let within = lifetime.depth == variable.depth && lifetime.start > variable.start;
        if alike && within && lifetime.start >= variable.last_read {
            lifetime.replaces = Some(phi);
        }
    }
    lifetimes
}

#[derive(Default)]
struct Pool {
    size: u32,
    free: Vec<u32>,
}

impl Pool {
    fn take(&mut self) -> u32 {
        self.free.pop().unwrap_or_else(|| {
            self.size += 1;
            self.size - 1
        })
    }
}

/// `results` are read after the last step.
pub fn allocate(graph: &Graph, schedule: &Schedule, results: &[Value]) -> Result<Allocation, String> {
    let lifetimes = lifetimes(schedule, results);
    let frequency = |value: Value| schedule.frequencies[value.index()];
    let pool = |value: Value| usize::from(frequency(value) == Frequency::Batch);
    let mut pools = [Pool::default(), Pool::default()];
    let mut places = vec![None; lifetimes.len()];
    let is_read_input =
        |value: &Value| matches!(graph.node(*value).op, Op::Input(..)) && lifetimes[value.index()].last_read.is_some();
    let inputs: Vec<Value> = (0..graph.nodes.len() as u32).map(Value).filter(is_read_input).collect();
    let mut expiring = vec![Vec::new(); schedule.steps.len() + 1];
    for &input in &inputs {
        places[input.index()] = Some(pools[0].take());
        expiring[lifetimes[input.index()].end].push(input);
    }
    for (position, step) in schedule.steps.iter().enumerate() {
        let mut release = |pools: &mut [Pool; 2], places: &[Option<u32>]| {
            for value in std::mem::take(&mut expiring[position]) {
                pools[pool(value)].free.extend(places[value.index()]);
            }
        };
        release(&mut pools, &places);
        let mut unread = Vec::new();
        for &result in &step.results {
            let lifetime = lifetimes[result.index()];
            if frequency(result) == Frequency::Draw || places[result.index()].is_some() {
                continue;
            }
            if let Some(phi) = lifetime.replaces {
                places[result.index()] = places[phi.index()];
                continue;
            }
            let place = pools[pool(result)].take();
            places[result.index()] = Some(place);
            if lifetime.end == position {
                unread.push((pool(result), place));
            } else {
                expiring[lifetime.end].push(result);
            }
        }
        for (pool, place) in unread {
            pools[pool].free.push(place);
        }
    }
    let [registers, scalars] = pools.map(|pool| pool.size as usize);
    if registers > limits::REGISTERS {
        return Err(format!("more than {} values are in use at once", limits::REGISTERS));
    }
    Ok(Allocation { places, inputs, registers, scalars })
}
