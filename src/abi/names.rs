//! The table of entry points. An entry point's *id* is its place in the order of their names.

use super::exports::{COUNT, SIGNATURE_STARTS, SIGNATURES};
use std::ffi::c_void;

// SAFETY: `entry_offsets!` defines it, with `COUNT` constant words.
unsafe extern "C" {
    safe static evergl_entry_offsets: [i32; COUNT];
}

/// The name of an entry point, then a word for each argument that says how to show it.
pub(super) fn signature(id: usize) -> std::str::Split<'static, char> {
    SIGNATURES[SIGNATURE_STARTS[id] as usize..SIGNATURE_STARTS[id + 1] as usize].split(' ')
}

pub(super) fn name(id: usize) -> &'static str {
    signature(id).next().unwrap_or_default()
}

/// The entry point with this name, of any of the APIs; null if there is none.
pub fn proc_address(wanted: &[u8]) -> *const c_void {
    let mut low = 0;
    let mut high = COUNT;
    while low < high {
        let middle = low.midpoint(high);
        match name(middle).as_bytes().cmp(wanted) {
            std::cmp::Ordering::Less => low = middle + 1,
            std::cmp::Ordering::Greater => high = middle,
            std::cmp::Ordering::Equal => {
                return evergl_entry_offsets
                    .as_ptr()
                    .wrapping_byte_offset(evergl_entry_offsets[middle] as isize)
                    .cast();
            }
        }
    }
    std::ptr::null()
}

#[cfg(test)]
mod tests {
    use super::super::exports;
    use super::*;

    #[test]
    fn no_command_of_an_advertised_version_or_extension_refuses() {
        assert_eq!(exports::ADVERTISED_BUT_REFUSING, [""; 0]);
    }

    #[test]
    fn every_name_is_found_and_no_other() {
        assert!((0..COUNT).all(|id| !proc_address(name(id).as_bytes()).is_null()));
        assert_eq!(proc_address(b"glDepthFunc"), exports::glDepthFunc as *const c_void);
        assert!(proc_address(b"glDepthFun").is_null() && proc_address(b"").is_null());
    }
}
