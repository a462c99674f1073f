//! `study serve`, through HTTP and in Chromium.
//!
//! The tests of the page need `chromium` and `chromedriver`, so they are ignored unless `.ci/web` runs them.

mod api;
mod browser;
mod claims;
mod guards;
mod http;
mod keeping;
mod messages;
mod page;
mod waiting;

use std::{
    fs,
    io::{BufRead, BufReader, Read},
    path::{Path, PathBuf},
    process::{Child, Command, Stdio},
    thread,
    time::{Duration, Instant},
};

use serde_json::{Value, json};

use crate::http::Response;

const STUDY: &str = env!("CARGO_BIN_EXE_study");

const SMALL: &str = r#"
replications = 300
design = { n = [10, 20], rate = 2 }
data = { x = "Exponential(rate)" }
methods = { mle = { estimator = "mle", interval = "wald" } }
"#;

/// Hours of work in little memory.
const ENDLESS: &str = r#"
replications = 1000000
design = { n = 2000, rate = 2 }
data = { x = "Exponential(rate)" }
methods = { mle = { estimator = "mle", correction = "bootstrap" } }
"#;

/// A process that ends with its test.
struct Process(Child);

impl Drop for Process {
    fn drop(&mut self) {
        let _ = self.0.kill().and(self.0.wait());
    }
}

/// The port that a process announces after `lead`. The rest of its output is discarded.
fn announced_port(output: impl Read + Send + 'static, lead: &str) -> u16 {
    let mut lines = BufReader::new(output).lines().map_while(Result::ok);
    let port = |line: String| line.split_once(lead)?.1.trim_end_matches(['/', '.']).parse().ok();
    let port = lines.find_map(port).expect("no port was announced");
    thread::spawn(move || lines.count());
    port
}

/// `study serve`, started in an empty folder of its own.
struct Server {
    port: u16,
    folder: PathBuf,
    _process: Process,
}

impl Server {
    fn start(name: &str) -> Self {
        let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join("app").join(name);
        let _ = fs::remove_dir_all(&folder);
        fs::create_dir_all(&folder).unwrap();
        Self::listen(folder, 0)
    }

    /// A new process at the same address, which holds nothing of the old one's.
    fn restart(self) -> Self {
        drop(self._process);
        Self::listen(self.folder, self.port)
    }

    fn listen(folder: PathBuf, port: u16) -> Self {
        let mut command = Command::new(STUDY);
        command
            .args(["serve", "--port", &port.to_string(), "--no-open", "--threads", "2"])
            .current_dir(&folder);
        let mut process = Process(command.stderr(Stdio::piped()).spawn().unwrap());
        let port = announced_port(process.0.stderr.take().unwrap(), "http://127.0.0.1:");
        Self { port, folder, _process: process }
    }

    fn host(&self) -> String {
        format!("127.0.0.1:{}", self.port)
    }

    /// The headers of a request from the app's own page.
    fn own_headers(&self) -> String {
        format!("Host: {0}\r\nOrigin: http://{0}\r\nContent-Type: application/json\r\n", self.host())
    }

    fn get(&self, path: &str) -> Response {
        http::send(self.port, &format!("GET {path}"), &format!("Host: {}\r\n", self.host()), b"")
    }

    fn post(&self, path: &str, body: impl AsRef<[u8]>) -> Response {
        http::send(self.port, &format!("POST {path}"), &self.own_headers(), body.as_ref())
    }

    fn submit(&self, path: &str, scenario: &str) -> Response {
        self.post(path, json!({ "scenario": scenario }).to_string())
    }

    /// The first status of the run that `started` for which `wanted` holds.
    fn status_when(&self, started: &Value, wanted: impl Fn(&Value) -> bool) -> Value {
        let path = format!("/api/runs/{}/since/0", started["id"].as_str().unwrap());
        wait_for("the run", || Some(self.get(&path).ok()).filter(&wanted))
    }

    fn ended(&self, started: &Value) -> Value {
        self.status_when(started, |status| status["stage"] != "running")
    }

    fn download(&self, run: &Value, name: &str) -> Response {
        self.get(&format!("/api/runs/{}/files/{name}", run["id"].as_str().unwrap()))
    }

    /// Runs the command in the server's folder.
    fn command(&self, arguments: &[&str]) {
        let output = Command::new(STUDY).args(arguments).current_dir(&self.folder).output().unwrap();
        assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    }

    fn write(&self, name: &str, text: &str) -> PathBuf {
        fs::write(self.folder.join(name), text).unwrap();
        self.folder.join(name)
    }

    fn read(&self, name: &str) -> String {
        fs::read_to_string(self.folder.join(name)).unwrap()
    }
}

/// The first value that `look` gives. The deadline only keeps a failure from hanging.
fn wait_for<T>(what: &str, mut look: impl FnMut() -> Option<T>) -> T {
    let start = Instant::now();
    loop {
        if let Some(found) = look() {
            return found;
        }
        assert!(start.elapsed() < Duration::from_secs(120), "gave up waiting for {what}");
        thread::sleep(Duration::from_millis(40));
    }
}

#[track_caller]
fn assert_mentions(text: &str, part: &str) {
    assert!(text.contains(part), "{part:?} is not in {text:?}");
}
