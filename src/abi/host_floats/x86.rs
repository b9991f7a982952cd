//! Sets the program's floating-point state aside, on x86.

use std::arch::asm;

/// MXCSR with every trap masked, rounding to nearest and no flushing to zero.
const DEFAULT_CONTROL: u32 = 0x1f80;
/// The sticky exception flags of MXCSR.
const FLAGS: u32 = 0x3f;

#[inline(always)]
fn read_mxcsr() -> u32 {
    let mut value = std::mem::MaybeUninit::<u32>::uninit();
    // SAFETY: the instruction fills `value`.
    unsafe {
        asm!("stmxcsr [{}]", in(reg) value.as_mut_ptr(), options(nostack, preserves_flags));
        value.assume_init()
    }
}

#[inline(always)]
fn write_mxcsr(value: u32) {
    // SAFETY: the value is the default that Rust assumes, or the program's own on the way back to it.
    unsafe { asm!("ldmxcsr [{}]", in(reg) &value, options(nostack)) }
}

/// The program's floating-point state, which comes back when this is dropped. Meanwhile the default is in force.
pub(super) struct HostFloats {
    mxcsr: u32,
    #[cfg(target_arch = "x86")]
    _x87: HostX87,
}

impl HostFloats {
    #[inline(always)]
    pub(super) fn set_aside() -> HostFloats {
        let host = HostFloats {
            mxcsr: read_mxcsr(),
            #[cfg(target_arch = "x86")]
            _x87: HostX87::set_aside(),
        };
        if host.are_unusual() {
            write_mxcsr(DEFAULT_CONTROL);
        }
        host
    }

    #[inline(always)]
    fn are_unusual(&self) -> bool {
        self.mxcsr & !FLAGS != DEFAULT_CONTROL
    }
}

impl Drop for HostFloats {
    #[inline(always)]
    fn drop(&mut self) {
        // This also takes back the flags that we raised, and is cheaper than looking for them.
        write_mxcsr(self.mxcsr);
    }
}

/// The program's x87 control word. On i386 that unit converts 64-bit integers and runs libm. Workers inherit the
/// default from the call that starts them.
#[cfg(target_arch = "x86")]
struct HostX87(u16);

#[cfg(target_arch = "x86")]
impl HostX87 {
    /// Every trap masked, rounding to nearest, full precision.
    const DEFAULT: u16 = 0x37f;

    #[inline(always)]
    fn set_aside() -> HostX87 {
        let mut control = 0;
        // SAFETY: the instruction fills `control`.
        unsafe { asm!("fnstcw [{}]", in(reg) &mut control, options(nostack, preserves_flags)) };
        let host = HostX87(control);
        host.load_if_unusual(Self::DEFAULT);
        host
    }

    /// Also clears the exception flags, since one that is raised traps as soon as it is unmasked.
    #[inline(always)]
    fn load_if_unusual(&self, control: u16) {
        if self.0 != Self::DEFAULT {
            // SAFETY: the value is the default that Rust assumes, or the program's own on the way back to it.
            unsafe { asm!("fnclex", "fldcw [{}]", in(reg) &control, options(nostack)) }
        }
    }
}

#[cfg(target_arch = "x86")]
impl Drop for HostX87 {
    #[inline(always)]
    fn drop(&mut self) {
        self.load_if_unusual(self.0);
    }
}
