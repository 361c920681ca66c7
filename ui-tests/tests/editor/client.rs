//! Talking to rust-analyzer about two crates of one file each. An offset counts through both
//! files: that of the library, and then the edited one.

use std::io::{BufRead, BufReader, Read, Write};
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::process::{Child, ChildStdout, Command, Stdio};
use std::sync::mpsc::{self, Receiver};
use std::time::Duration;
use std::{env, fs, thread};

use serde_json::{Value, json};

/// At first it builds the macro, and reads the standard library.
const PATIENCE: Duration = Duration::from_secs(600);

/// The errors of a request that an edit or a reload has overtaken.
const OVERTAKEN: [i64; 2] = [-32801, -32802];

pub const LIBRARY: &str = include_str!("counter.rs");

pub struct Editor {
    server: Child,
    messages: Receiver<Value>,
    /// That of the library, and that of the edited file.
    uris: [String; 2],
    /// Both files.
    text: String,
    count: u64,
}

fn read_message(from: &mut BufReader<ChildStdout>) -> Option<Value> {
    let mut headers = from
        .lines()
        .map_while(Result::ok)
        .take_while(|line| !line.is_empty());
    let length = headers
        .next()?
        .strip_prefix("Content-Length: ")?
        .parse()
        .ok()?;
    headers.for_each(drop);
    let mut body = vec![0; length];
    from.read_exact(&mut body).ok()?;
    serde_json::from_slice(&body).ok()
}

fn make_crates() -> PathBuf {
    let repository = Path::new(env!("CARGO_MANIFEST_DIR")).parent().unwrap();
    let root = Path::new(env!("CARGO_TARGET_TMPDIR")).join("editor");
    let runtime = repository.join("csp-runtime");
    let manifests = [
        ("library", root.join("library"), ""),
        (
            "edited",
            root.clone(),
            "library.path = 'library'\n[workspace]",
        ),
    ];
    for (name, folder, more) in manifests {
        let manifest = format!(
            "[package]\nname = '{name}'\nedition = '2024'\n[dependencies]\ncsp-runtime = {{ path = {runtime:?}, features = ['parts'] }}\n{more}"
        );
        fs::create_dir_all(folder.join("src")).unwrap();
        fs::write(folder.join("Cargo.toml"), manifest).unwrap();
    }
    fs::copy(repository.join("Cargo.lock"), root.join("Cargo.lock")).unwrap();
    fs::write(root.join("library/src/lib.rs"), LIBRARY).unwrap();
    fs::write(root.join("src/lib.rs"), "").unwrap();
    root
}

impl Editor {
    pub fn start() -> Self {
        let root = make_crates();
        let program = env::var_os("RUST_ANALYZER").unwrap_or_else(|| "rust-analyzer".into());
        let mut server = Command::new(program)
            .env_remove("CARGO_TARGET_DIR")
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .spawn()
            .expect("rust-analyzer is installed");
        let (mut output, (sender, messages)) = (
            BufReader::new(server.stdout.take().unwrap()),
            mpsc::channel(),
        );
        thread::spawn(
            move || while read_message(&mut output).is_some_and(|it| sender.send(it).is_ok()) {},
        );
        let mut editor = Self {
            server,
            messages,
            uris: ["library/src", "src"].map(|it| format!("file://{}/{it}/lib.rs", root.display())),
            text: String::new(),
            count: 0,
        };
        editor
            .request(
                "initialize",
                json!({
                    "rootUri": format!("file://{}", root.display()),
                    "capabilities": {
                        "experimental": { "serverStatusNotification": true },
                        "textDocument": { "diagnostic": {} },
                    },
                    "initializationOptions": {
                        "checkOnSave": false,
                        "cachePriming": { "enable": false },
                        "diagnostics": { "experimental": { "enable": true } },
                    },
                }),
            )
            .unwrap();
        editor.send(json!({ "method": "initialized", "params": {} }));
        let file = json!({ "uri": editor.uris[1], "languageId": "rust", "version": 0, "text": "" });
        editor
            .send(json!({ "method": "textDocument/didOpen", "params": { "textDocument": file } }));
        let status = editor.wait_for(|message| message["params"]["quiescent"] == true);
        assert_eq!(status["params"]["health"], "ok", "{status}");
        editor
    }

    fn send(&mut self, mut message: Value) {
        message["jsonrpc"] = json!("2.0");
        let (body, input) = (message.to_string(), self.server.stdin.as_mut().unwrap());
        write!(input, "Content-Length: {}\r\n\r\n{body}", body.len()).unwrap();
    }

    fn wait_for(&self, is_wanted: impl Fn(&Value) -> bool) -> Value {
        let mut messages = std::iter::repeat_with(|| self.messages.recv_timeout(PATIENCE).unwrap());
        messages.find(is_wanted).unwrap()
    }

    fn request(&mut self, method: &str, params: Value) -> Result<Value, String> {
        loop {
            self.count += 1;
            self.send(json!({ "id": self.count, "method": method, "params": params }));
            let mut answer =
                self.wait_for(|it| it["id"] == self.count && it.get("method").is_none());
            match answer.get("error") {
                Some(error) if OVERTAKEN.iter().any(|&code| error["code"] == code) => {}
                Some(error) => return Err(error["message"].to_string()),
                None => return Ok(answer["result"].take()),
            }
        }
    }

    /// Replaces the edited file with what follows the library in `text`, which must be ASCII.
    pub fn edit(&mut self, text: &str) {
        (self.text, self.count) = (text.to_owned(), self.count + 1);
        self.send(json!({ "method": "textDocument/didChange", "params": {
            "textDocument": { "uri": self.uris[1], "version": self.count },
            "contentChanges": [{ "text": text.strip_prefix(LIBRARY).unwrap() }],
        } }));
    }

    fn ask(&mut self, method: &str, offset: usize, mut params: Value) -> Result<Value, String> {
        let uri = &self.uris[usize::from(offset >= LIBRARY.len())];
        let mut lines = self.text[self.start_of(&json!(uri)).unwrap()..offset].split('\n');
        let (line, character) = (lines.clone().count() - 1, lines.next_back().unwrap().len());
        params["textDocument"] = json!({ "uri": uri });
        params["position"] = json!({ "line": line, "character": character });
        self.request(&format!("textDocument/{method}"), params)
    }

    fn start_of(&self, uri: &Value) -> Option<usize> {
        Some(self.uris.iter().position(|it| uri == it)? * LIBRARY.len())
    }

    fn range(&self, start: usize, range: &Value) -> Range<usize> {
        let [start, end] = ["start", "end"].map(|end| {
            let [line, character] =
                ["line", "character"].map(|it| range[end][it].as_u64().unwrap() as usize);
            let lines = self.text[start..].split_inclusive('\n').take(line);
            start + lines.map(str::len).sum::<usize>() + character
        });
        start..end
    }

    /// Where each of some locations begins, in order and once.
    fn offsets(&self, locations: &Value) -> Vec<usize> {
        let each = locations.as_array().into_iter().flatten();
        let mut offsets = Vec::from_iter(each.map(|it| match self.start_of(&it["uri"]) {
            Some(start) => self.range(start, &it["range"]).start,
            None => usize::MAX,
        }));
        offsets.sort_unstable();
        offsets.dedup();
        offsets
    }

    pub fn definitions(&mut self, offset: usize) -> Vec<usize> {
        let found = self.ask("definition", offset, json!({})).unwrap();
        self.offsets(&found)
    }

    pub fn references(&mut self, offset: usize) -> Vec<usize> {
        let found = self.ask(
            "references",
            offset,
            json!({ "context": { "includeDeclaration": true } }),
        );
        self.offsets(&found.unwrap())
    }

    pub fn hover(&mut self, offset: usize) -> String {
        self.ask("hover", offset, json!({})).unwrap()["contents"]["value"].to_string()
    }

    /// The files as they would be.
    pub fn rename(&mut self, offset: usize, name: &str) -> Result<String, String> {
        self.ask("prepareRename", offset, json!({}))?;
        let changes =
            self.ask("rename", offset, json!({ "newName": name }))?["documentChanges"].take();
        let mut edits = Vec::new();
        for file in changes.as_array().unwrap() {
            let start = self.start_of(&file["textDocument"]["uri"]).unwrap();
            for edit in file["edits"].as_array().unwrap() {
                edits.push((
                    self.range(start, &edit["range"]),
                    edit["newText"].as_str().unwrap(),
                ));
            }
        }
        edits.sort_by_key(|(range, _)| range.start);
        let mut text = self.text.clone();
        edits
            .into_iter()
            .rev()
            .for_each(|(range, new)| text.replace_range(range, new));
        Ok(text)
    }

    pub fn completions(&mut self, offset: usize) -> Vec<String> {
        let found = self.ask("completion", offset, json!({})).unwrap();
        let items = found["items"].as_array().into_iter().flatten();
        items
            .map(|item| item["filterText"].as_str().unwrap().to_owned())
            .collect()
    }

    /// What it marks by itself, without `cargo check`.
    pub fn diagnostics(&mut self) -> Vec<String> {
        let found = self.ask("diagnostic", LIBRARY.len(), json!({})).unwrap();
        let items = found["items"].as_array().unwrap().iter();
        let serious =
            items.filter(|item| item["severity"].as_u64().is_some_and(|level| level <= 2));
        let show = |item: &Value| {
            format!(
                "{} at {:.40}",
                item["message"],
                &self.text[self.range(LIBRARY.len(), &item["range"])]
            )
        };
        serious.map(show).collect()
    }
}

impl Drop for Editor {
    fn drop(&mut self) {
        _ = self.server.kill();
        _ = self.server.wait();
    }
}
