macro_rules! debug {
    ($name:ident) => {
        let $name = $name + 1;
    };
}

csp_runtime::csp! {
    channel go, stop, done(String);

    pub process Main(id: 0u8..4) = do { debug!(id); } -> go -> done!(id.to_string()) -> SKIP [] stop -> SKIP;
}

fn main() {}
