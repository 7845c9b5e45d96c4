//! Denormals slow some processors down and not others, so a time alone would not show them.

pub(crate) const ARE_SEEN: bool = cfg!(target_arch = "x86_64");

/// Whether this thread has had a result too small for a normal number since it last asked.
#[cfg(target_arch = "x86_64")]
pub(crate) fn were_met() -> bool {
    const UNDERFLOW_FLAG: u32 = 1 << 4;
    let mut status = 0_u32;
    // SAFETY: both touch only `status`, and of the register only an exception flag changes, which `asm!` allows.
    unsafe {
        std::arch::asm!("stmxcsr [{}]", in(reg) &raw mut status, options(nostack));
        std::arch::asm!("ldmxcsr [{}]", in(reg) &(status & !UNDERFLOW_FLAG), options(nostack));
    }
    status & UNDERFLOW_FLAG != 0
}

#[cfg(not(target_arch = "x86_64"))]
pub(crate) fn were_met() -> bool {
    false
}
