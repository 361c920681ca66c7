macro_rules! debug {
    ($name:ident) => {
        let $name = $name + 1;
    };
}

csp_runtime::csp! {
    channel go, stop, done(u32);

    pub process Main(total: u32) = do { debug!(total); drop(total.to_string()); } -> go -> done!total -> SKIP [] stop -> SKIP;
}

fn main() {
    drop(Main::new(0).spawn());
}
