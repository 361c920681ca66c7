//! Sorting where speed matters little. Each copy of the standard sort takes long to compile.

/// A stable sort. Its callers share one copy, since they have one type of key.
pub(crate) fn sort_by<T>(items: &mut [T], key: impl FnMut(&T) -> u128) {
    items.sort_by_cached_key(key);
}

/// A key that orders by `major` first.
pub(crate) fn pair(major: u64, minor: u64) -> u128 {
    u128::from(major) << u64::BITS | u128::from(minor)
}
