//! The server of `transcribe edit`, and the corrections that it saves. `web/tests` drives its page.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpStream;
use std::process::{Child, Stdio};

use serde_json::{Value, json};

use crate::sandbox::{PLAIN, Sandbox, WALTZ, column, fixture};

struct Server {
    process: Child,
    host: String,
    prefix: String,
}

impl Server {
    fn start(sandbox: &Sandbox, arguments: &str) -> Server {
        let mut command = sandbox.command(&format!("edit -q --no-browser {arguments}"));
        let (mut process, mut address) =
            (command.stdout(Stdio::piped()).spawn().unwrap(), String::new());
        BufReader::new(process.stdout.take().unwrap()).read_line(&mut address).unwrap();
        let (host, token) =
            address.trim().strip_prefix("http://").unwrap().split_once('/').unwrap();
        assert!(host.starts_with("127.0.0.1:") && token.len() > 32);
        Server { process, host: host.to_owned(), prefix: format!("/{token}") }
    }

    /// The status and the body.
    fn ask(&self, request: &str, headers: &str, body: &[u8]) -> (u16, String) {
        let (mut stream, mut answer) = (TcpStream::connect(&self.host).unwrap(), String::new());
        let length = body.len();
        write!(stream, "{request} HTTP/1.1\r\n{headers}\r\nContent-Length: {length}\r\nConnection: close\r\n\r\n").unwrap();
        stream.write_all(body).unwrap();
        stream.read_to_string(&mut answer).unwrap();
        (answer[9..12].parse().unwrap(), answer.split_once("\r\n\r\n").unwrap().1.to_owned())
    }

    fn call(&self, method: &str, route: &str, body: &[u8]) -> Value {
        let answer = self.ask(
            &format!("{method} {}{route}", self.prefix),
            &format!("Host: {}", self.host),
            body,
        );
        serde_json::from_str(&answer.1).unwrap()
    }

    fn post(&self, route: &str, body: Value) -> Value {
        self.call("POST", route, body.to_string().as_bytes())
    }

    fn score(&self) -> Value {
        self.call("GET", "state", &[])["take"]["score"].take()
    }

    #[track_caller]
    fn act(&self, action: Value) -> Value {
        let mut answer = self.post("act", action);
        assert_eq!(answer["error"], Value::Null);
        answer["take"]["score"].take()
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        self.process.kill().unwrap();
        self.process.wait().unwrap();
    }
}

#[test]
fn only_its_own_page_is_answered() {
    let sandbox = Sandbox::with(WALTZ);
    let server = Server::start(&sandbox, "take.mid");
    let Server { host, prefix, .. } = &server;
    let (own, action) = (format!("Host: {host}"), br#"{"action":"double"}"#);
    for (path, headers, status) in [
        ("/act".to_owned(), own.clone(), 403),
        (format!("/{}/act", "0".repeat(32)), own.clone(), 403),
        (format!("{prefix}act"), "Host: example.invalid".to_owned(), 403),
        (format!("{prefix}act"), format!("{own}\r\nOrigin: http://example.invalid"), 403),
        (format!("{prefix}act"), format!("{own}\r\nOrigin: null"), 403),
        (format!("{prefix}../take.mid"), own.clone(), 404),
    ] {
        assert_eq!(
            server.ask(&format!("POST {path}"), &headers, action).0,
            status,
            "{path} {headers}"
        );
    }
    assert_eq!(server.ask(&format!("GET {prefix}take.mid"), &own, &[]).0, 404);
    assert_eq!(server.ask(&format!("POST {prefix}act"), &own, &[b' '; 70_000]).0, 413);
    assert_eq!(sandbox.files("."), ["take.mid"]);
    let from_page = format!("{own}\r\nOrigin: http://{host}");
    assert_eq!(server.ask(&format!("POST {prefix}act"), &from_page, action).0, 200);
}

#[test]
fn every_correction_holds_is_saved_and_can_be_undone() {
    let sandbox = Sandbox::with(WALTZ);
    let server = Server::start(&sandbox, "take.mid");
    let first = server.score();
    let note = |bar: u8, position: &str| {
        let mut notes = first["notes"].as_array().unwrap().iter().enumerate();
        notes.rfind(|(_, own)| own["bar"] == bar && own["position"] == position).unwrap()
    };
    let ((second_beat, on_second), (_, on_fifth_bar)) = (note(1, "1"), note(5, "0"));
    let (at, pitch, later) = (&on_second["time"], &on_second["pitch"], &on_fifth_bar["time"]);
    let rhythm = server.post("rhythms", json!({ "at": at }))[0].take();
    let last_of = |score: &Value, field: &str| column(score, "bars", field).pop().unwrap();
    let bars = |score: &Value| column(score, "bars", "time");
    let check = |action: Value, holds: &dyn Fn(&Value) -> bool| {
        let corrected = server.act(action.clone());
        assert!(
            holds(&corrected) && !holds(&first),
            "{action}: {}",
            sandbox.text("take.mid.hints")
        );
        assert!(sandbox.json("") == corrected, "{action}");
        assert!(server.act(json!({ "action": "undo" })) == first, "{action}");
    };
    check(json!({ "action": "downbeat", "at": at }), &|own| {
        own["notes"][second_beat]["position"] == "0"
    });
    check(json!({ "action": "meter", "meter": "6/8" }), &|own| last_of(own, "meter") == "6/8");
    check(json!({ "action": "meter", "meter": "2/4", "at": later }), &|own| {
        own["meter"] == "3/4" && last_of(own, "meter") == "2/4"
    });
    check(json!({ "action": "key", "key": "A", "at": later }), &|own| {
        column(own, "bars", "key")[4..6] == ["D", "A"]
    });
    let left = on_second["staff"] == 1;
    check(json!({ "action": "hand", "at": at, "pitch": pitch, "left": left }), &|own| {
        own["notes"][second_beat]["staff"] != on_second["staff"]
    });
    check(json!({ "action": "slip", "at": at, "pitch": pitch }), &|own| {
        own["left_out"][0]["cause"] == "slip"
    });
    check(json!({ "action": "double" }), &|own| own["meter"] == "3/2" && bars(own) == bars(&first));
    check(json!({ "action": "halve" }), &|own| own["meter"] == "3/8" && bars(own) == bars(&first));
    check(json!({ "action": "join" }), &|own| {
        own["meter"] == "6/4" && bars(own)[1..3] == [&*bars(&first)[1], &bars(&first)[3]]
    });
    check(json!({ "action": "rhythm", "line": rhythm["line"] }), &|own| {
        let mut notes = own["notes"].as_array().unwrap().clone();
        notes.retain(|note| note["bar"] == 1);
        notes.dedup_by_key(|note| note["position"].clone());
        let placed =
            notes.iter().map(|note| &note["position"]).eq(rhythm["positions"].as_array().unwrap());
        placed && own["notes"] != first["notes"] && bars(own)[2..] == bars(&first)[2..]
    });
    for (index, reading) in
        server.call("GET", "readings", &[]).as_array().unwrap().iter().enumerate()
    {
        check(json!({ "action": "reading", "index": index }), &|own| {
            own["meter"] == reading["meter"]
                && bars(own).len() == reading["bars"]
                && own["bars"] != first["bars"]
        });
    }
    server.act(json!({ "action": "join" }));
    assert_eq!(bars(&server.act(json!({ "action": "split" }))), bars(&first));
}

#[test]
fn a_correction_that_cannot_hold_changes_nothing_and_comments_stay() {
    let sandbox = Sandbox::with(WALTZ);
    let typed = "# my waltz\nhints 1\nmeter 3/4 # surely\n";
    sandbox.write("take.mid.hints", typed);
    let server = Server::start(&sandbox, "take.mid");
    for action in [
        json!({ "action": "slip", "at": 3.3, "pitch": 1 }),
        json!({ "action": "downbeat", "at": 1e9 }),
        json!({ "action": "meter", "meter": "<b>" }),
        json!({ "action": "split" }),
        json!({ "action": "undo" }),
    ] {
        assert!(server.post("act", action.clone())["error"].is_string(), "{action}");
        assert_eq!(sandbox.text("take.mid.hints"), typed);
    }
    sandbox.write("take.mid.hints", format!("{typed}key Bm\n"));
    assert_eq!(server.act(json!({ "action": "double" }))["key"], "Bm");
    assert_eq!(sandbox.text("take.mid.hints"), format!("{typed}key Bm\nscale 2\n"));
}

#[test]
fn a_take_from_the_page_is_kept_under_a_free_name_in_the_working_folder() {
    let sandbox = Sandbox::with(WALTZ);
    let server = Server::start(&sandbox, "");
    for (name, kept) in
        [("take.mid", "take-2.mid"), ("take.mid", "take-2.mid"), ("..%2F%C3%A9.exe", "é.mid")]
    {
        assert_eq!(
            server.call("POST", &format!("take/{name}"), &fixture(PLAIN))["take"]["name"],
            kept
        );
    }
    assert!(server.call("POST", "take/a.mid", b"<html>")["error"].is_string());
    assert_eq!(sandbox.files("."), ["take-2.mid", "take.mid", "é.mid"]);

    sandbox.write("é.musicxml", "<score-partwise/>");
    assert!(server.post("save", json!({ "format": "musicxml" }))["obstacle"].is_string());
    assert_eq!(sandbox.text("é.musicxml"), "<score-partwise/>");
    assert_eq!(
        server.post("save", json!({ "format": "musicxml", "force": true }))["saved"],
        "é.musicxml"
    );
    assert_eq!(server.post("save", json!({ "format": "mid" }))["saved"], "é-quantized.mid");
}

#[test]
fn a_batch_picks_up_corrections_and_resumes_by_their_age() {
    let sandbox = Sandbox::empty();
    ["in/a.mid", "in/b.mid"].iter().for_each(|name| sandbox.write(name, fixture(WALTZ)));
    sandbox.run("in -f json").succeeds();
    sandbox.write("in/a.mid.hints", "hints 1\nkey Bm\n");
    let hints = std::fs::File::options().append(true).open(sandbox.path("in/a.mid.hints")).unwrap();
    hints.set_modified(std::time::SystemTime::now() + std::time::Duration::from_secs(5)).unwrap();
    sandbox.run("in -f json --resume").succeeds().says(&["1 written, 1 skipped"]);
    let corrected = sandbox.run("in/b.mid --hints in/a.mid.hints -f json -o -").succeeds();
    assert!(
        corrected.text().contains(r#""key":"Bm""#) && corrected.text() == sandbox.text("in/a.json")
    );
    assert!(
        sandbox.run("in/a.mid --no-hints -f json -o -").succeeds().text()
            == sandbox.text("in/b.json")
    );
    sandbox.write("in/a.mid.hints", "hints 1\nbar 3\n");
    sandbox.run("in").fails(1, &["a.mid.hints: line 2", "1 written"]);
}
