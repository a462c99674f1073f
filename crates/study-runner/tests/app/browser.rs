//! A headless browser, driven by the WebDriver protocol: Chromium, or Firefox if `STUDY_TEST_BROWSER=firefox`.

use std::{
    env, fs,
    path::{Path, PathBuf},
    process::{Command, Stdio},
};

use serde_json::{Value, json};

use crate::{Process, Server, announced_port, http, wait_for};

/// WebDriver's codes for keys. A modifier is held to the end of the text.
pub mod key {
    pub const TAB: char = '\u{e004}';
    pub const ENTER: char = '\u{e007}';
    pub const CONTROL: char = '\u{e009}';
    pub const RIGHT: char = '\u{e014}';
    pub const DOWN: char = '\u{e015}';
}

/// The sandbox cannot start as root, as in a container. No name resolves, so nothing leaves the machine.
const FLAGS: [&str; 9] = [
    "--headless",
    "--no-sandbox",
    "--disable-gpu",
    "--disable-dev-shm-usage",
    "--disable-background-networking",
    "--disable-component-update",
    "--no-proxy-server",
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
    "--window-size=1400,1000",
];

pub struct Browser {
    port: u16,
    session: String,
    downloads: PathBuf,
    _driver: Process,
}

fn is_firefox() -> bool {
    env::var("STUDY_TEST_BROWSER").is_ok_and(|name| name == "firefox")
}

/// The driver, the words before the port that it announces, and what to ask of it.
fn driver_for(downloads: &Path) -> (&'static str, &'static str, Value) {
    if is_firefox() {
        let prefs = json!({
            "browser.download.dir": downloads,
            "browser.download.folderList": 2,
            "browser.download.alwaysOpenPanel": false,
            "network.dns.disabled": true,
        });
        let options = json!({ "args": ["-headless", "--width=1400", "--height=1000"], "prefs": prefs });
        return ("geckodriver", "Listening on 127.0.0.1:", json!({ "moz:firefoxOptions": options }));
    }

    let prefs = json!({
        "download.default_directory": downloads,
        "profile.default_content_setting_values.automatic_downloads": 1,
    });
    let wanted = json!({
        "goog:chromeOptions": { "args": FLAGS, "prefs": prefs },
        "goog:loggingPrefs": { "browser": "SEVERE" },
    });
    ("chromedriver", "successfully on port ", wanted)
}

/// A new server, and a browser that shows its app.
pub fn open(name: &str) -> (Browser, Server) {
    let server = Server::start(name);
    (Browser::open(&server), server)
}

impl Browser {
    fn open(server: &Server) -> Self {
        let downloads = server.folder.join("downloads");
        let (program, lead, wanted) = driver_for(&downloads);
        let driver = Command::new(program).arg("--port=0").stdout(Stdio::piped()).spawn();
        let mut driver = Process(driver.unwrap_or_else(|_| panic!("{program} is not installed")));
        let port = announced_port(driver.0.stdout.take().unwrap(), lead);

        let session = call(port, "POST /session", &json!({ "capabilities": { "alwaysMatch": wanted } }));
        let session = session["sessionId"].as_str().unwrap().to_owned();
        let browser = Self { port, session, downloads, _driver: driver };
        browser.visit(&format!("http://{}/", server.host()));
        browser.wait_for_text("#verdict", "Ready");
        browser
    }

    fn post(&self, path: &str, body: Value) -> Value {
        call(self.port, &format!("POST /session/{}/{path}", self.session), &body)
    }

    pub fn visit(&self, url: &str) {
        self.post("url", json!({ "url": url }));
    }

    pub fn reload(&self) {
        self.post("refresh", json!({}));
        self.wait_until("!document.querySelector('main').inert");
    }

    pub fn set_width(&self, width: u32) {
        if is_firefox() {
            self.post("window/rect", json!({ "width": width, "height": 700 }));
            return;
        }

        let params = json!({ "width": width, "height": 700, "deviceScaleFactor": 1, "mobile": false });
        self.post(
            "goog/cdp/execute",
            json!({ "cmd": "Emulation.setDeviceMetricsOverride", "params": params }),
        );
    }

    /// The value of a JavaScript expression.
    pub fn evaluate(&self, expression: &str) -> Value {
        self.post("execute/sync", json!({ "script": format!("return {expression}"), "args": [] }))
    }

    /// The text of all that matches `selector`.
    pub fn text(&self, selector: &str) -> String {
        let all = format!("[...document.querySelectorAll({})]", json!(selector));
        self.evaluate(&format!("{all}.map(found => found.textContent).join(' ')"))
            .as_str()
            .unwrap()
            .to_owned()
    }

    pub fn wait_for_text(&self, selector: &str, part: &str) {
        wait_for(&format!("{part:?} in {selector}"), || self.text(selector).contains(part).then_some(()));
    }

    /// Waits for a JavaScript expression to be true.
    pub fn wait_until(&self, condition: &str) {
        wait_for(condition, || (self.evaluate(condition) == true).then_some(()));
    }

    /// What a field holds.
    pub fn value(&self, selector: &str) -> String {
        let value = self.evaluate(&format!("document.querySelector({}).value", json!(selector)));
        value.as_str().unwrap().to_owned()
    }

    /// Waits for the check of the latest change, and gives its verdict.
    pub fn verdict(&self) -> String {
        self.wait_until("!document.querySelector('#verdict').ariaBusy");
        self.text("#verdict")
    }

    /// Runs the scenario to its end.
    pub fn run(&self) {
        // The results of an earlier run must not pass for this one's.
        self.evaluate("document.querySelector('#stage').replaceChildren()");
        self.click("#run");
        self.wait_for_text("#stage", "Done");
    }

    /// Chooses a file under "Fit data".
    pub fn upload(&self, path: &Path) {
        self.click("#tab-fit");
        self.choose_file("#data-file", path);
        self.wait_for_text("#data-name", path.file_name().unwrap().to_str().unwrap());
    }

    fn act(&self, selector: &str, action: &str, body: Value) {
        let found = self.post("element", json!({ "using": "css selector", "value": selector }));
        let id = found.as_object().unwrap().values().next().unwrap().as_str().unwrap();
        self.post(&format!("element/{id}/{action}"), body);
    }

    pub fn click(&self, selector: &str) {
        self.act(selector, "click", json!({}));
    }

    pub fn type_in(&self, selector: &str, keys: &str) {
        self.act(selector, "value", json!({ "text": keys }));
    }

    /// Types over what a field holds.
    pub fn fill(&self, selector: &str, text: &str) {
        self.type_in(selector, &format!("{}a", key::CONTROL));
        self.press_each(text);
    }

    /// Presses a key wherever the focus is.
    pub fn press(&self, key: char) {
        self.press_each(&key.to_string());
    }

    fn press_each(&self, keys: &str) {
        let stroke = |key| ["keyDown", "keyUp"].map(|kind| json!({ "type": kind, "value": key }));
        let actions: Vec<Value> = keys.chars().flat_map(stroke).collect();
        self.post("actions", json!({ "actions": [{ "type": "key", "id": "keyboard", "actions": actions }] }));
    }

    pub fn choose_file(&self, selector: &str, path: &Path) {
        self.type_in(selector, path.to_str().unwrap());
    }

    /// Takes a file from the menu of results.
    pub fn download(&self, name: &str) -> PathBuf {
        self.click("#downloads summary");
        self.click(&format!("#files a[download='{name}']"));
        self.click("#downloads summary");
        self.downloaded(name)
    }

    pub fn downloaded(&self, name: &str) -> PathBuf {
        let path = self.downloads.join(name);
        wait_for(name, || fs::metadata(&path).ok().filter(|file| file.len() > 0));
        path
    }

    /// Fails if a script threw or the page's policy was broken. A refused scenario is logged too, but is no fault.
    pub fn assert_no_errors(&self) {
        // Firefox's driver does not give its log.
        if is_firefox() {
            return;
        }

        let log = self.post("se/log", json!({ "type": "browser" }));
        let is_refusal = |entry: &&Value| {
            [409, 422, 429].iter().any(|status| entry.to_string().contains(&format!("status of {status}")))
        };
        let errors: Vec<&Value> = log.as_array().unwrap().iter().filter(|entry| !is_refusal(entry)).collect();
        assert!(errors.is_empty(), "{errors:?}");
    }
}

impl Drop for Browser {
    /// Chromium would outlive a driver that was only killed.
    fn drop(&mut self) {
        http::send(self.port, &format!("DELETE /session/{}", self.session), &headers(self.port), b"");
    }
}

fn headers(port: u16) -> String {
    format!("Host: 127.0.0.1:{port}\r\nContent-Type: application/json\r\n")
}

fn call(port: u16, request: &str, body: &Value) -> Value {
    http::send(port, request, &headers(port), body.to_string().as_bytes()).ok()["value"].take()
}
