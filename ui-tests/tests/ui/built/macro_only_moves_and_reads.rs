csp_runtime::csp! {
    channel go;

    pub process Main(text: Option<String>, len: Vec<u8>) =
        do { let rest = len.drain(..); println!("{}", text.unwrap_or_default().len()); drop(rest); } ->
        go -> do { text = None; } -> Main(text, len);
}

fn main() {
    drop(Main::new(None, Vec::new()).spawn());
}
