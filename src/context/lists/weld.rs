//! Finds the vertices of a display list that are equal in every attribute.

use crate::context::immediate::same_bits;
use crate::gl::Result;
use crate::math::Vec4;

/// Vertices are processed up to 16 at a time, so fewer than this gain nothing from being shared.
const WORTH_SHARING: usize = 32;

/// A renumbering of vertices in which equal ones are one, in the order of first use.
pub struct Sharing {
    /// The new number of each old vertex.
    pub indices: Vec<u32>,
    /// The first old vertex of each new one, in rising order.
    pub originals: Vec<u32>,
}

/// Finds the vertices that are equal in every column and have none of `breaks` between them. `None` if that saves
/// less than a quarter, which would not pay for the indices.
pub fn share_vertices(columns: &[&[Vec4]], breaks: &[usize]) -> Result<Option<Sharing>> {
    let count = columns.first().map_or(0, |column| column.len());
    if count < WORTH_SHARING {
        return Ok(None);
    }
    // Open addressing, at most half full. An entry is an old vertex plus one.
    let mut table: Vec<u32> = crate::memory::zeroed((2 * count).next_power_of_two())?;
    let mut indices = Vec::new();
    let mut originals = Vec::new();
    indices.try_reserve_exact(count)?;
    originals.try_reserve_exact(count)?;
    let mut section = 0;
    for vertex in 0..count {
        if breaks.contains(&vertex) {
            section = vertex;
        }
        let hash = columns.iter().fold(0, |hash, column| mix(hash, column[vertex]));
        let mut slot = (hash >> (u64::BITS - table.len().ilog2())) as usize;
        let index = loop {
            let Some(other) = (table[slot] as usize).checked_sub(1).filter(|&other| other >= section) else {
                table[slot] = vertex as u32 + 1;
                originals.push(vertex as u32);
                break originals.len() as u32 - 1;
            };
            if columns.iter().all(|column| same_bits(&column[vertex], &column[other])) {
                break indices[other];
            }
            slot = (slot + 1) & (table.len() - 1);
        };
        indices.push(index);
    }
    Ok((originals.len() <= count / 4 * 3).then_some(Sharing { indices, originals }))
}

/// Folds a value into a hash, whose top bits are the good ones.
#[inline]
fn mix(hash: u64, value: Vec4) -> u64 {
    bytemuck::cast::<Vec4, [u64; 2]>(value).into_iter().fold(hash, |hash, word| {
        let mixed = hash ^ word;
        (mixed ^ mixed >> 29).wrapping_mul(0x9e37_79b9_7f4a_7c15)
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn cycle(period: usize, count: usize) -> Vec<Vec4> {
        (0..count).map(|i| [(i % period) as f32, 0.0, 0.0, 1.0]).collect()
    }

    #[test]
    fn vertices_are_shared_only_when_every_attribute_is_equal() {
        let sharing = share_vertices(&[&cycle(4, 120), &cycle(3, 120)], &[]).unwrap().unwrap();
        assert!(sharing.indices.into_iter().eq((0..120).map(|i| i % 12)));
    }

    #[test]
    fn vertices_are_not_shared_across_a_break() {
        let sharing = share_vertices(&[&cycle(4, 40)], &[10]).unwrap().unwrap();
        assert_eq!(sharing.originals, [0, 1, 2, 3, 10, 11, 12, 13]);
    }

    #[test]
    fn distinct_vertices_get_no_indices() {
        assert!(share_vertices(&[&cycle(100, 100)], &[]).unwrap().is_none());
    }
}
