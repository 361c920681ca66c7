//! The crate that the edited one depends on.

csp_runtime::csp! {
    channel
        /// About pulse.
        pulse,
        /// About tally.
        tally(u32);
    /// About Counter.
    pub process Counter(count: u32) = pulse -> Counter(count + 1) [] tally!count -> Counter(0);
}
