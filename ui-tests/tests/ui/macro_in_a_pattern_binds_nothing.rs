macro_rules! ignore {
    ($name:ident) => {
        _
    };
}

csp_runtime::csp! {
    channel go, stop, done(u32);

    pub process Main(total: u32) =
        (match 1 { ignore!(total) => go -> do { total += 1; } -> SKIP } [] stop -> SKIP)
        ; done!total -> SKIP;
}

fn main() {}
