macro_rules! bind {
    ($name:ident, $value:expr) => {
        let $name = $value;
    };
}

csp_runtime::csp! {
    channel done(usize);

    pub process Main(i: 0..4) = do { bind!(i, 0); } -> if i < 3 { Main(i + 1) } else { done!i -> SKIP };
}

fn main() {
    drop(Main::new(0).spawn());
}
