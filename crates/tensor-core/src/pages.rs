//! Asks for huge memory pages for large tensors. Getting a fresh page of 4 KiB from the system
//! costs several times as much as filling it, and many Linux systems grant larger ones only on
//! request.

/// Only a hint: nothing changes if the system declines.
#[cfg(all(target_os = "linux", not(miri)))]
#[allow(unsafe_code)]
pub(crate) fn prefer_huge_pages<T>(data: &mut Vec<T>) {
    const HUGE_PAGE: usize = 2 << 20;
    let (start, bytes) = (data.as_mut_ptr().cast::<u8>(), data.capacity() * size_of::<T>());
    let skipped = start.addr().wrapping_neg() % HUGE_PAGE;
    let len = bytes.saturating_sub(skipped) / HUGE_PAGE * HUGE_PAGE;
    if len > 0 {
        // SAFETY: the range is page-aligned and lies inside the vector's allocation, and this
        // advice changes neither its contents nor its permissions.
        unsafe { libc::madvise(start.add(skipped).cast(), len, libc::MADV_HUGEPAGE) };
    }
}

#[cfg(not(all(target_os = "linux", not(miri))))]
pub(crate) fn prefer_huge_pages<T>(_: &mut Vec<T>) {}
