use std::io::{Read, Write};
use std::net::TcpStream;
use std::process::Command;

use serde_json::{Value, json};

use crate::{Explore, LINK, eventually, post};

impl Explore {
    fn host(&self) -> &str {
        self.address["http://".len()..].trim_end_matches('/')
    }

    /// The status code of the response.
    fn code(&self, line: &str, headers: &str) -> String {
        let (mut socket, mut response) = (TcpStream::connect(self.host()).unwrap(), String::new());
        let request = format!("{line} HTTP/1.1\r\n{headers}\r\n\r\n");
        socket.write_all(request.as_bytes()).unwrap();
        socket.read_to_string(&mut response).unwrap();
        response["HTTP/1.1 ".len()..][..3].to_owned()
    }

    fn ask(&self, request: Value) -> Value {
        post(&format!("{}ask", self.address), &request)
    }

    /// The status, once there is nothing left to check.
    fn settled(&self) -> Value {
        eventually(
            || self.ask(json!("status")),
            |it| !it.to_string().contains("\"checking\""),
        )
    }

    fn view(&self, claim: usize, path: &Value, change: Value) -> Value {
        self.ask(json!({ "view": {
            "edition": 0, "claim": claim, "path": path, "at": usize::MAX,
            "showsHidden": true, "needsScene": true, "change": change,
        }}))
    }

    fn after(&self, events: &[&str]) -> Value {
        self.view(0, &json!([]), json!({ "follow": events }))
    }
}

fn each<'v>(items: &'v Value, field: &str) -> Vec<&'v str> {
    let items = items.as_array().unwrap().iter();
    items.map(|item| item[field].as_str().unwrap()).collect()
}

#[test]
fn it_serves_only_its_page_and_only_under_its_own_name() {
    let explore = Explore::start(&[("link.csp", LINK), ("secret.txt", "")], &[]);
    let own = format!("Host: {}", explore.host());
    let with = |header: &str| format!("{own}\r\n{header}");
    for (line, headers, code) in [
        ("GET /", own.clone(), "200"),
        (
            "GET /app.js?again",
            own.replace("127.0.0.1", "localhost"),
            "200",
        ),
        ("GET /", own.replace("127.0.0.1", "other.test"), "403"),
        (
            "GET /",
            own.replace("127.0.0.1", "127.0.0.1.other.test"),
            "403",
        ),
        ("GET /", "Accept: */*".to_owned(), "403"),
        ("POST /ask", with("Origin: http://other.test"), "403"),
        ("GET /secret.txt", own.clone(), "404"),
        ("GET /../secret.txt", own.clone(), "404"),
        ("PUT /", own.clone(), "405"),
        ("POST /ask", own.clone(), "411"),
        ("POST /ask", with("Content-Length: 99999999999"), "413"),
        ("GET", own.clone(), "400"),
    ] {
        assert_eq!(explore.code(line, &headers), code, "{line}\n{headers}");
    }
}

#[test]
fn a_senseless_question_gets_an_error() {
    let explore = Explore::start(&[("link.csp", LINK)], &[]);
    assert!(explore.ask(json!({ "view": 1 }))["error"].is_string());
    assert_eq!(explore.view(9, &json!([]), json!(null))["isStale"], true);
    let error = |path, change| explore.view(0, &path, change)["error"].to_string();
    assert!(error(json!([0, 7]), json!(null)).contains("no run of this process"));
    assert!(error(json!([]), json!({ "take": 1 })).contains("not on offer"));
    assert!(error(json!([]), json!("counterexample")).contains("not on offer"));
    assert!(error(json!([]), json!({ "trace": "hello" })).contains("no trace"));
}

#[test]
fn a_bad_file_or_a_taken_port_is_bad_input() {
    let explore = Explore::start(&[("link.csp", LINK)], &[]);
    let port = explore.host().rsplit(':').next().unwrap();
    for (text, phrase) in [(LINK, "cannot listen on port"), ("P = Q", "`Q`")] {
        let mut command = Command::new(env!("CARGO_BIN_EXE_csp"));
        command.args([
            "explore",
            &explore.save("other.csp", text),
            "--no-open",
            "--port",
            port,
        ]);
        let output = command.output().unwrap();
        assert_eq!(output.status.code(), Some(2));
        assert!(String::from_utf8_lossy(&output.stderr).contains(phrase));
    }
}

#[test]
fn it_begins_at_the_named_process_and_notices_an_included_file() {
    let files = [("main.csp", "include \"link.csp\"\n"), ("link.csp", LINK)];
    let explore = Explore::start(&files, &["Fair"]);
    let status = explore.settled();
    let verdicts = ["holds", "fails", "fails", "fails", "holds"];
    assert_eq!(each(&status["claims"], "verdict"), verdicts);
    assert_eq!(status["first"], 4);
    explore.save("link.csp", &LINK.replace("Bad = Sender", "Bad = Fair"));
    assert_eq!(explore.settled()["claims"][1]["verdict"], "holds");
    assert_eq!(explore.after(&[])["isStale"], true);
}

#[test]
fn an_edit_stops_a_long_check() {
    let long = "channel a, b : {0..29}\nP = ||| i : {0..29} @ a.i -> b.i -> Q(i)\n\
        Q(i) = a.i -> b.i -> Q(i)\nassert P [FD= P\n";
    let explore = Explore::start(&[("long.csp", long)], &[]);
    assert_eq!(
        explore.after(&["a.7"])["offers"].as_array().unwrap().len(),
        30
    );
    explore.save("long.csp", LINK);
    assert_eq!(explore.settled()["claims"][0]["verdict"], "holds");
}

#[test]
fn sessions_share_a_box_and_have_a_lifeline_each() {
    let script = "channel open, ask, shut\nSession = ask -> shut -> SKIP\n\
        Accept = open -> (Session ||| Accept)\nassert Accept :[divergence free]\n";
    let explore = Explore::start(&[("server.csp", script)], &[]);
    let view = explore.after(&["open", "ask", "open", "ask", "open"]);
    let nodes = &view["scene"]["picture"]["nodes"];
    assert_eq!(each(nodes, "label")[..3], ["Accept", "Session", "open"]);
    assert_eq!(
        view["lifelines"],
        json!(["Accept", "Session", "Session #2"])
    );
    let boxes = view["components"].as_array().unwrap().iter();
    assert_eq!(
        Value::from_iter(boxes.map(|it| it["node"].clone())),
        json!([1, 1, 1, 0])
    );
}

#[test]
fn a_trace_is_followed_through_the_tests_of_many_components() {
    let block = "csp! {
        channel job(0..40), good(0..40), bad(0..40);
        process Worker(i: 0..40) = if test() { job.i -> Work(i) } else { bad.i -> STOP };
        process Work(i: 0..40) = do { work(); } -> if test() { bad.i -> STOP } else { good.i -> Worker(i) };
        pub process Main = (||| i in 0..40 @ Worker(i)) hide {good};
    }";
    let explore = Explore::start(&[("main.rs", block)], &[]);
    let events = ["job.39", "job.5", "good.39", "bad.5", "bad.39", "job.5"];
    let lines = events.map(|event| format!("  event {event} at 0s by Worker\n"));
    let trace = format!(
        "csp-trace 1\nprocess Main\nseed 1\nrun 6\n{}",
        lines.concat()
    );
    let view = explore.view(0, &json!([]), json!({ "trace": trace }));
    let mut texts = each(&view["rows"], "text");
    texts.retain(|text| text.contains('.'));
    assert_eq!(texts, events[..5]);
    assert!(view["notice"].as_str().unwrap().contains("5 of 6 events"));
}

#[test]
fn a_service_is_shown_as_it_was_written() {
    let block = "csp! {
        channel apply, quit;
        source read;
        process Read = read.on(next()) { Some(_) => apply -> Read, None => SKIP } [] closed(quit) -> SKIP;
        process Session = try { Read } catch _failure { SKIP };
        process Store = apply -> Store [] closed(apply) -> SKIP;
        pub process Main = (Session [| {apply} |] Store) hide {apply};
    }";
    let explore = Explore::start(&[("main.rs", block)], &[]);
    let view = explore.after(&["read", "apply", "closed(quit)", "closed(apply)"]);
    assert_eq!(view["notice"], json!(null));
    assert_eq!(
        each(&view["scene"]["picture"]["nodes"], "label"),
        ["Session", "Store", "read", "closed(quit)"]
    );
    assert_eq!(view["lifelines"], json!(["Session", "Store"]));
    assert_eq!(each(&view["offers"], "kind"), ["end"]);
    let session = &explore.after(&[])["components"][0];
    assert_eq!(session["events"], json!(["read", "closed(quit)"]));
}

#[test]
fn no_two_boxes_overlap_in_a_small_network_or_a_large_one() {
    for cells in [3, 100] {
        let script = format!(
            "channel start, token : {{0..{cells}-1}}\nnext(i) = (i + 1) % {cells}\n\
            Cell(i) = token.i -> start.i -> token.next(i) -> Cell(i)\n\
            Ring = || i : {{0..{cells}-1}} @ [{{start.i, token.i, token.next(i)}}] Cell(i)\n\
            assert Ring \\ {{| token |}} :[divergence free]\n"
        );
        let view = Explore::start(&[("ring.csp", &script)], &[]).after(&[]);
        let picture = &view["scene"]["picture"];
        let nodes = picture["nodes"].as_array().unwrap().iter();
        let places = nodes
            .filter(|it| it["shape"] == "component")
            .map(|it| it["place"].clone());
        let places: Vec<[[f64; 2]; 2]> = serde_json::from_value(places.collect()).unwrap();
        assert_eq!(places.len(), cells);
        for (index, [at, size]) in places.iter().enumerate() {
            let is_clear =
                |[other, _]: &[[f64; 2]; 2]| (0..2).any(|i| (at[i] - other[i]).abs() >= size[i]);
            assert!(places[..index].iter().all(is_clear));
        }
        assert!((0..2).all(|side| picture["size"][side].as_f64().unwrap() < 1_500.0));
    }
}
