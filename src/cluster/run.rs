//! Consecutive clustered draws in one tile, which are drawn together, and the parts of them that the tile has opened.

use super::batch::{ClusterBatch, Deferred, InstanceView};
use super::eligibility::Compositing;
use super::mesh::TriangleSet;
use crate::fragment::Compare;
use crate::memory::push;
use crate::raster::{NO_TRIANGLE, Primitive};
use std::ops::Range;

/// A triangle's id is the number of its [`Part`], times this, plus its place there.
pub const IDS_PER_PART: usize = 128;

/// One instance in a run.
#[derive(Clone)]
pub struct Member {
    /// The place of its batch in the scene, and its own there.
    pub batch: usize,
    pub instance: usize,
    /// The draw's entries in [`ClusterRun::clipped`].
    pub clipped: Range<usize>,
}

/// A group whose box touches the tile.
#[derive(Clone, Copy)]
pub struct Candidate {
    pub nearest: u32,
    pub member: u32,
    /// The triangle's place among the batch's deferred primitives.
    pub deferred: u32,
}

/// Up to a cluster's worth of one member's triangles, which have consecutive ids.
#[derive(Clone, Copy)]
pub struct Part {
    pub member: u32,
    pub source: PartSource,
    /// The triangles whose corners run clockwise.
    pub clockwise: TriangleSet,
}

#[derive(Clone, Copy)]
pub enum PartSource {
    Cluster {
        group: u32,
        cluster: u8,
    },
    /// The member's clipped triangles, from this one on.
    Clipped {
        first: u32,
    },
}

#[derive(Default)]
pub struct ClusterRun {
    pub members: Vec<Member>,
    pub candidates: Vec<Candidate>,
    /// The places of the members' clipped triangles among their batches' deferred primitives.
    pub clipped: Vec<u32>,
}

impl ClusterRun {
    pub fn clear(&mut self) {
        self.members.clear();
        self.candidates.clear();
        self.clipped.clear();
    }

    #[inline(always)]
    pub fn view<'a>(&self, batches: &'a [ClusterBatch], member: usize) -> InstanceView<'a> {
        let Member { batch, instance, .. } = self.members[member];
        batches[batch].instance(instance)
    }

    /// Adds a deferred primitive of the batch at `place`. Returns false if it has to begin a run of its own.
    #[inline(always)]
    pub fn try_add(&mut self, batches: &[ClusterBatch], place: usize, deferred: usize) -> bool {
        let entry = &batches[place].deferred[deferred];
        let (Deferred::Group { instance, .. } | Deferred::Clipped { instance, .. }) = *entry;
        let instance = instance as usize;
        if self.members.last().is_none_or(|last| (last.batch, last.instance) != (place, instance)) {
            if !self.members.is_empty() && !can_join(&self.view(batches, 0), &batches[place].instance(instance)) {
                return false;
            }
            push(&mut self.members, Member { batch: place, instance, clipped: self.clipped.len()..self.clipped.len() });
        }
        let member = self.members.len() - 1;
        if let Deferred::Group { footprint, .. } = entry {
            let candidate = Candidate { nearest: footprint.nearest, member: member as u32, deferred: deferred as u32 };
            push(&mut self.candidates, candidate);
        } else {
            push(&mut self.clipped, deferred as u32);
            self.members[member].clipped.end += 1;
        }
        true
    }

    /// One of a member's clipped triangles, with its place in the order of the draw.
    pub fn clipped_triangle(&self, batches: &[ClusterBatch], member: usize, triangle: usize) -> (Primitive, u32) {
        let member = &self.members[member];
        match batches[member.batch].deferred[self.clipped[member.clipped.clone()][triangle] as usize] {
            Deferred::Clipped { primitive, number, .. } => (primitive, number),
            Deferred::Group { .. } => unreachable!("only clipped triangles are listed as such"),
        }
    }

    /// The place of a triangle of `part` among all that the context has drawn from clusters.
    pub fn order_of(&self, batches: &[ClusterBatch], part: &Part, triangle: usize) -> u64 {
        let instance = self.view(batches, part.member as usize).instance;
        let number = match part.source {
            PartSource::Cluster { group, cluster } => {
                instance.mesh.groups[group as usize].number_of(cluster.into(), triangle)
            }
            PartSource::Clipped { first } => {
                self.clipped_triangle(batches, part.member as usize, first as usize + triangle).1
            }
        };
        instance.first_order + u64::from(number)
    }

    /// Among fragments of equal depth, the one whose triangle has the highest rank stays. Under `GL_LESS` the first
    /// stays, and what the buffer held before the run; under `GL_LEQUAL` the last does.
    pub fn rank(&self, batches: &[ClusterBatch], parts: &[Part], id: u32) -> i64 {
        if id == NO_TRIANGLE {
            return 0;
        }
        let part = &parts[id as usize / IDS_PER_PART];
        let order = self.order_of(batches, part, id as usize % IDS_PER_PART) as i64 + 1;
        let depth = self.view(batches, part.member as usize).pipeline.fragment.state.depth;
        if depth.is_some_and(|depth| depth.compare == Compare::LessOrEqual) { order } else { -order }
    }
}

impl Part {
    pub fn new(member: u32, source: PartSource) -> Part {
        Part { member, source, clockwise: TriangleSet::default() }
    }
}

/// Draws whose order does not matter may have any state. The others make a run only if they share theirs.
fn can_join(first: &InstanceView, next: &InstanceView) -> bool {
    match first.state.compositing {
        Compositing::InOrder => std::ptr::eq(first.state, next.state),
        compositing => compositing == next.state.compositing,
    }
}
