//! `GL_ARB_draw_instanced` and `GL_ARB_instanced_arrays`.
//!
//! Instances are draws that share their vertices and primitives, and differ in some current values: the number of the
//! instance, and the element of each array that has a divisor. The commands have the contract of [`super::draw`].
#![allow(unsafe_code)]
#![expect(clippy::missing_safety_doc, reason = "the contract is that of all drawing commands")]

use super::generic::generic_index;
use super::request::DrawRequest;
use crate::context::Context;
use crate::context::geometry::PerArray;
use crate::gl::{self, ClientAddress, Error, GLenum, Result, require};
use crate::vertex::{Attribute, AttributeSet};
use evergl_shader::limits::VERTEX_ATTRIBUTES;

/// For each generic array, how many instances share an element. Zero means that each vertex has one.
#[derive(Clone, Default)]
pub struct Divisors {
    values: [u32; VERTEX_ATTRIBUTES],
    /// The arrays whose divisor is not zero.
    instanced: AttributeSet,
}

impl Divisors {
    /// The divisor of the generic array in `slot`.
    pub fn get(&self, slot: Attribute) -> u32 {
        self.values[slot.index() - Attribute::generic_array(0).index()]
    }

    fn set(&mut self, index: usize, divisor: u32) {
        let slot = Attribute::generic_array(index);
        self.values[index] = divisor;
        if divisor == 0 { self.instanced.remove(slot) } else { self.instanced.insert(slot) }
    }

    /// The attributes that come from one element for a whole instance, given the arrays that are `enabled`.
    #[inline]
    pub fn per_instance(&self, enabled: AttributeSet) -> AttributeSet {
        let mut attributes = self.instanced & enabled;
        if attributes.contains(Attribute::generic_array(0)) {
            attributes.insert(Attribute::POSITION);
        }
        attributes
    }
}

impl Context {
    /// gl: `VertexAttribDivisorARB now`
    pub fn vertex_attrib_divisor(&mut self, index: u32, divisor: u32) -> Result {
        let index = generic_index(index)?;
        self.geometry.arrays.check_unfrozen()?;
        self.geometry.arrays.set.divisors.set(index, divisor);
        Ok(())
    }

    /// gl: `DrawArraysInstancedARB now`
    pub unsafe fn draw_arrays_instanced(&mut self, mode: GLenum, first: i32, count: i32, instances: i32) -> Result {
        // SAFETY: the module's contract.
        unsafe { self.instanced_command(instances, |request| request.add_range(mode, first, count)) }
    }

    /// gl: `DrawElementsInstancedARB now`
    pub unsafe fn draw_elements_instanced(
        &mut self,
        mode: GLenum,
        count: i32,
        kind: GLenum,
        indices: ClientAddress,
        instances: i32,
    ) -> Result {
        // SAFETY: the module's contract.
        unsafe { self.draw_elements_instanced_base_vertex(mode, count, kind, indices, instances, 0) }
    }

    /// gl: `DrawElementsInstancedBaseVertex now`
    pub unsafe fn draw_elements_instanced_base_vertex(
        &mut self,
        mode: GLenum,
        count: i32,
        kind: GLenum,
        indices: ClientAddress,
        instances: i32,
        base_vertex: i32,
    ) -> Result {
        let describe = |request: &mut DrawRequest| request.add_index_list(mode, count, kind, indices, base_vertex);
        // SAFETY: the module's contract.
        unsafe { self.instanced_command(instances, describe) }
    }

    unsafe fn instanced_command(
        &mut self,
        instances: i32,
        describe: impl FnOnce(&mut DrawRequest) -> Result,
    ) -> Result {
        require(!self.compiling(), Error::InvalidOperation("a display list cannot hold an instanced draw"))?;
        let instances = gl::length(instances)? as u32;
        self.with_request(|context, request| {
            describe(request)?;
            // SAFETY: the caller's promise.
            unsafe { context.read_index_lists(request).and_then(|()| context.draw_instances(request, instances)) }
        })
    }

    /// Draws the request for each instance, as far as the arrays with divisors reach.
    pub(super) unsafe fn draw_instances(&mut self, request: &mut DrawRequest, instances: u32) -> Result {
        let wanted = self.prepare_to_draw()?;
        let set = &self.geometry.arrays.set;
        let mut opened = PerArray::new();
        set.open(wanted & set.divisors.per_instance(set.enabled), &mut opened)?;
        let arrays: PerArray<_> = opened.into_iter().map(|array| (set.divisors.get(array.slot), array)).collect();
        let reach = arrays.iter().map(|(divisor, array)| array.pointer.limit().saturating_mul(*divisor));
        let instances = if request.vertices.is_empty() { 0 } else { reach.fold(instances, u32::min) };
        if instances > 1 {
            request.share();
        }
        let before = self.geometry.current.clone();
        let drawn = (0..instances).try_for_each(|instance| {
            self.geometry.current.set(Attribute::INSTANCE, [instance as f32, 0.0, 0.0, 1.0]);
            for (divisor, array) in &arrays {
                // SAFETY: the caller's promise.
                self.geometry.current.set(array.attribute, unsafe { array.pointer.element(instance / divisor) });
            }
            // SAFETY: the caller's promise.
            unsafe { self.draw_vertices(request) }
        });
        let changed = arrays.iter().map(|(_, array)| array.attribute).chain([Attribute::INSTANCE]);
        self.geometry.current.copy_from(&before, changed.collect());
        drawn
    }
}
