//! The maps of evaluators. Their control points travel without gaps, so the strides are not sent.

use super::Commands;
use super::queries::query;
use crate::library::gl_tokens::*;
use crate::wire::{Error, Reader, Reply, Result, count};
use bytemuck::Pod;

/// The coordinates of a control point. Zero for a token that is no map, which GL refuses.
fn point_size(target: u32) -> i32 {
    match target {
        MAP1_INDEX | MAP2_INDEX | MAP1_TEXTURE_COORD_1 | MAP2_TEXTURE_COORD_1 => 1,
        MAP1_TEXTURE_COORD_2 | MAP2_TEXTURE_COORD_2 => 2,
        MAP1_NORMAL | MAP2_NORMAL | MAP1_TEXTURE_COORD_3 | MAP2_TEXTURE_COORD_3 | MAP1_VERTEX_3 | MAP2_VERTEX_3 => 3,
        MAP1_COLOR_4 | MAP2_COLOR_4 | MAP1_TEXTURE_COORD_4 | MAP2_TEXTURE_COORD_4 | MAP1_VERTEX_4 | MAP2_VERTEX_4 => 4,
        _ => 0,
    }
}

/// Reads the control points that end a command, and returns them with the target to give to GL.
fn control_points<T: Pod>(mut reader: Reader, target: u32, orders: [i32; 2]) -> Result<(u32, Vec<T>)> {
    let size = point_size(target);
    let values = orders.into_iter().try_fold(count(size), |values, order| values.checked_mul(count(order)));
    let points = reader.list(values.ok_or(Error::Length)?)?;
    reader.finish()?;
    Ok((if size == 0 { NONE } else { target }, points))
}

fn is_double<T>() -> bool {
    size_of::<T>() == 8
}

impl Commands<'_> {
    pub(super) fn map1<T: Pod>(
        &self,
        mut reader: Reader,
        map: unsafe extern "C" fn(u32, T, T, i32, i32, *const T),
    ) -> Result {
        let (target, [u1, u2]) = if is_double::<T>() {
            let domain = reader.array()?;
            (reader.read()?, domain)
        } else {
            (reader.read()?, reader.array()?)
        };
        let order = reader.read()?;
        let (target, points) = control_points(reader, target, [order, 1])?;
        // SAFETY: there are `order` points of the target's size.
        unsafe { map(target, u1, u2, point_size(target), order, points.as_ptr()) };
        Ok(())
    }

    pub(super) fn map2<T: Pod>(
        &self,
        mut reader: Reader,
        map: unsafe extern "C" fn(u32, T, T, i32, i32, T, T, i32, i32, *const T),
    ) -> Result {
        let (target, [u1, u2], u_order, [v1, v2], v_order) = if is_double::<T>() {
            let u_domain = reader.array()?;
            let v_domain = reader.array()?;
            (reader.read()?, u_domain, reader.read()?, v_domain, reader.read()?)
        } else {
            (reader.read()?, reader.array()?, reader.read()?, reader.array()?, reader.read()?)
        };
        let (target, points) = control_points(reader, target, [u_order, v_order])?;
        let v_stride = point_size(target);
        let u_stride = v_stride.saturating_mul(v_order);
        // SAFETY: there are `u_order` rows of `v_order` points of the target's size.
        unsafe { map(target, u1, u2, u_stride, u_order, v1, v2, v_stride, v_order, points.as_ptr()) };
        Ok(())
    }

    pub(super) fn get_map<T: Pod>(&self, reader: Reader, get: unsafe extern "C" fn(u32, u32, *mut T)) -> Result<Reply> {
        let [target, what] = reader.words()?;
        let Some(order) = self.integer(MAX_EVAL_ORDER) else { return Ok(Reply::new(reader.order(), &[])) };
        // SAFETY: no map has more coefficients.
        Ok(query(reader.order(), 4 * count(order).pow(2), |values| unsafe { get(target, what, values) }))
    }
}
