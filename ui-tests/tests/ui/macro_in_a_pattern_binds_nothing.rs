macro_rules! ignore {
    ($name:ident) => {
        _
    };
}

csp_runtime::csp! {
    channel go, stop, done(u32);

    pub process Main(total: u32) =
        (match total.count_ones() { ignore!(total) => go -> do { total += 1; } -> done!total -> SKIP } [] stop -> SKIP)
        ; done!total -> SKIP;
}

fn main() {}
