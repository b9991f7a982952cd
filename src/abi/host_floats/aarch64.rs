//! Sets the program's floating-point state aside, on 64-bit ARM.

use std::arch::asm;

/// FPCR with no trap enabled, rounding to nearest and no flushing to zero.
const DEFAULT_CONTROL: u64 = 0;

/// The program's floating-point state, which comes back when this is dropped. Meanwhile the default is in force.
pub(super) struct HostFloats {
    /// FPCR.
    control: u64,
    /// FPSR, which has the sticky exception flags.
    status: u64,
}

impl HostFloats {
    #[inline(always)]
    pub(super) fn set_aside() -> HostFloats {
        let mut host = HostFloats { control: 0, status: 0 };
        // SAFETY: only reads the two registers.
        unsafe { asm!("mrs {}, fpcr", "mrs {}, fpsr", out(reg) host.control, out(reg) host.status, options(nostack)) };
        host.load_if_unusual(DEFAULT_CONTROL);
        host
    }

    /// Writing FPCR may drain the pipeline, so a program with the default does not pay for it.
    #[inline(always)]
    fn load_if_unusual(&self, control: u64) {
        if self.control != DEFAULT_CONTROL {
            // SAFETY: the value is the default that Rust assumes, or the program's own on the way back to it.
            unsafe { asm!("msr fpcr, {}", in(reg) control, options(nostack)) }
        }
    }
}

impl Drop for HostFloats {
    #[inline(always)]
    fn drop(&mut self) {
        self.load_if_unusual(self.control);
        // SAFETY: takes back the flags that the library raised.
        unsafe { asm!("msr fpsr, {}", in(reg) self.status, options(nostack)) }
    }
}
