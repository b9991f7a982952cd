//! The stack alignment that vector code assumes.

/// Call first in a function that C calls back. On i386 the caller may have aligned the stack to only 4 bytes, and a
/// frame that holds an over-aligned value aligns it afresh, for itself and for all that it calls.
#[inline(always)]
pub fn align_stack() {
    if cfg!(target_arch = "x86") {
        align_spills();
    }
}

/// Call in a kernel that runs out of vector registers. The compiler otherwise spills them across cache lines, which
/// made many small lit draws 2% slower. It costs a frame pointer.
#[inline(always)]
pub fn align_spills() {
    #[repr(align(64))]
    struct OverAligned(#[expect(dead_code)] u8);
    std::hint::black_box(&mut OverAligned(0));
}
