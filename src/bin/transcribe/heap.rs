//! Makes the first megabytes of the heap cheap to touch.

/// Asks for huge pages under the start of the heap.
///
/// A short take touches about 10 MB once, and faulting that in 4 kB at a time is slow: this saves an
/// eighth of its processor time.
/// Each call is only advice, so failures are ignored.
#[cfg(all(target_os = "linux", target_env = "gnu"))]
pub fn prepare() {
    const MEGABYTE: libc::c_int = 1 << 20;
    const PAGE: usize = 1 << 16;
    // SAFETY: the calls tune glibc's allocator, read the heap's end without moving it, and advise on
    // memory that the allocator has just taken. None changes what any memory holds.
    unsafe {
        libc::mallopt(libc::M_MMAP_THRESHOLD, 4 * MEGABYTE);
        libc::mallopt(libc::M_TRIM_THRESHOLD, 16 * MEGABYTE);
        libc::mallopt(libc::M_TOP_PAD, 10 * MEGABYTE);
        let start = libc::sbrk(0).map_addr(|end| end.next_multiple_of(PAGE));
        let growth = std::hint::black_box(Vec::<u8>::with_capacity(MEGABYTE as usize));
        libc::madvise(
            start,
            libc::sbrk(0).addr().saturating_sub(start.addr()),
            libc::MADV_HUGEPAGE,
        );
        libc::mallopt(libc::M_TOP_PAD, MEGABYTE / 8);
        drop(growth);
    }
}

#[cfg(not(all(target_os = "linux", target_env = "gnu")))]
pub fn prepare() {}
