//! What the server refuses.

use std::{
    io::{Read, Write},
    process::Command,
};

use serde_json::json;

use crate::{ENDLESS, SMALL, STUDY, Server, assert_mentions, http, wait_for};

#[test]
fn only_its_own_host_is_answered() {
    let server = Server::start("host");
    let port = server.port;
    let status = |headers: String| http::send(port, "GET /", &headers, b"").status;
    for name in ["127.0.0.1", "localhost"] {
        assert_eq!(status(format!("Host: {name}:{port}\r\n")), 200);
        assert_eq!(status(format!("Host: {name}\r\n")), 403);
        assert_eq!(status(format!("Host: {name}.site.invalid:{port}\r\n")), 403);
        assert_eq!(status(format!("Host: {name}:{port}.site.invalid\r\n")), 403);
    }
    assert_eq!(status(String::new()), 403);
}

#[test]
fn only_its_own_page_may_ask_for_work() {
    let server = Server::start("origin");
    let (host, body) = (server.host(), json!({ "scenario": SMALL }).to_string());
    let status = |request: &str, more: &str| {
        let headers = format!("Host: {host}\r\nContent-Type: application/json\r\n{more}");
        http::send(server.port, request, &headers, body.as_bytes()).status
    };
    assert_eq!(status("POST /api/check", &format!("Origin: http://{host}\r\n")), 200);
    assert_eq!(status("POST /api/check", ""), 403);
    for origin in ["http://site.invalid", "null", "http://127.0.0.1", &format!("https://{host}")] {
        for request in ["POST /api/runs", "POST /api/cancel", "POST /api/uploads/a", "GET /api/catalogue"] {
            assert_eq!(status(request, &format!("Origin: {origin}\r\n")), 403, "{request} from {origin}");
        }
    }
    assert_eq!(status("GET /api/catalogue", "Sec-Fetch-Site: cross-site\r\n"), 403);
    assert_eq!(status("GET /", "Sec-Fetch-Site: cross-site\r\n"), 200);
}

#[test]
fn every_answer_has_the_policy() {
    let server = Server::start("policy");
    for response in [server.get("/"), server.get("/nothing"), http::send(server.port, "GET /", "", b"")] {
        let policy = response.header("content-security-policy");
        assert!(policy.starts_with("default-src 'none'") && !policy.contains("unsafe"), "{policy}");
        assert_eq!(response.header("x-content-type-options"), "nosniff");
    }
}

#[test]
fn no_file_is_read_by_name() {
    let server = Server::start("files");
    let path = server.write("private.csv", "x\n1.5\n2.5\n4\n");
    let fit = |name: &str| format!("data = '{name}'\nmethods.m.estimate = 'mean(x)'");
    server.write("fit.toml", &fit("private.csv"));
    server.command(&["check", "fit.toml"]);
    for name in ["private.csv", "../files/private.csv", path.to_str().unwrap(), "-"] {
        for route in ["/api/check", "/api/columns", "/api/runs"] {
            assert_mentions(&server.submit(route, &fit(name)).problem(422).to_string(), "reads no files");
        }
    }
    let run = server.ended(&server.submit("/api/runs", SMALL).ok());
    for name in ["private.csv", "..%2Ffiles%2Fprivate.csv"] {
        assert_eq!(server.download(&run, name).status, 404);
        assert_eq!(server.get(&format!("/{name}")).status, 404);
    }
}

#[test]
fn uploads_and_runs_need_their_ids() {
    let server = Server::start("ids");
    let upload = || server.post("/api/uploads/..%2Fa.csv", "x\n1.5\n2.5\n4\n").ok()["id"].take();
    let check = |id| {
        let draft = json!({ "scenario": "data = '../a.csv'\nmethods.m.estimate = 'mean(x)'", "upload": id });
        server.post("/api/check", draft.to_string()).status
    };
    let first = upload();
    assert_eq!([check(first.clone()), check(json!("0")), check(json!(null))], [200, 422, 422]);
    assert!(!server.folder.join("../a.csv").exists());
    let later = [(); 4].map(|()| upload());
    assert_eq!((check(first), later.map(check)), (422, [200; 4]));
    server.submit("/api/runs", SMALL).ok();
    assert_eq!(server.get("/api/runs/0/since/0").status, 404);
}

#[test]
fn requests_have_a_largest_size() {
    let server = Server::start("size");
    assert_eq!(server.post("/api/check", vec![b' '; (4 << 20) + 1]).status, 413);
    assert_eq!(server.post("/api/uploads/a.csv", vec![b'1'; 32 << 20]).status, 200);
    assert_eq!(server.post("/api/uploads/a.csv", vec![b'1'; (32 << 20) + 1]).status, 413);
}

#[test]
fn only_a_few_requests_work_at_once() {
    let server = Server::start("seats");
    let headers = server.own_headers() + "Expect: 100-continue\r\n";
    // The server asks for a body once the request has its seat.
    let [mut first, _others @ ..] = [(); 4].map(|()| {
        let mut connection = http::begin(server.port, "POST /api/uploads/a.csv", &headers, 1);
        connection.read_exact(&mut [0; "HTTP/1.1 100 Continue\r\n\r\n".len()]).unwrap();
        connection
    });
    assert_mentions(&server.submit("/api/check", SMALL).problem(429).to_string(), "busy");
    assert_eq!(server.get("/").status, 200);
    first.write_all(b"1").unwrap();
    http::Response::read(first).ok();
    server.submit("/api/check", SMALL).ok();
}

#[test]
fn a_request_that_is_abandoned_gives_up_its_seat() {
    let server = Server::start("abandoned");
    for _ in 0..8 {
        http::begin(server.port, "POST /api/uploads/a.csv", &server.own_headers(), 1);
    }
    wait_for("a seat", || (server.submit("/api/check", SMALL).status == 200).then_some(()));
}

#[test]
fn one_study_runs_at_a_time_and_checks_go_on() {
    let server = Server::start("one");
    let first = server.submit("/api/runs", ENDLESS).ok();
    assert_mentions(&server.submit("/api/runs", SMALL).problem(409).to_string(), "another study");
    server.submit("/api/check", SMALL).ok();
    server.post("/api/cancel", "").ok();
    assert_eq!(server.ended(&first)["stage"], "cancelled");
    assert_eq!(server.ended(&server.submit("/api/runs", SMALL).ok())["stage"], "done");
}

#[test]
fn a_study_that_would_fill_the_memory_stops_at_once() {
    let server = Server::start("memory");
    let run = server.ended(&server.submit("/api/runs", &SMALL.replace("300", "1000000000")).ok());
    assert_eq!(run["stage"], "failed");
    assert_mentions(&run["problems"].to_string(), "256 MB of memory have room for about");
}

#[test]
fn a_port_in_use_is_an_error() {
    let server = Server::start("port");
    let second = Command::new(STUDY).args(["serve", "--port", &server.port.to_string()]).output().unwrap();
    assert_eq!(second.status.code(), Some(1));
    assert_mentions(&String::from_utf8_lossy(&second.stderr), "--port 0");
}
