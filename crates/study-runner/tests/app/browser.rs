//! Headless Chromium, driven through chromedriver by the WebDriver protocol.

use std::{
    fs,
    path::{Path, PathBuf},
    process::{Command, Stdio},
};

use serde_json::{Value, json};

use crate::{Process, Server, announced_port, http, wait_for};

/// WebDriver's codes for keys. A modifier is held to the end of the text, or until `RELEASE`.
pub mod key {
    pub const RELEASE: char = '\u{e000}';
    pub const TAB: char = '\u{e004}';
    pub const ENTER: char = '\u{e007}';
    pub const CONTROL: char = '\u{e009}';
    pub const RIGHT: char = '\u{e014}';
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

impl Browser {
    /// A new browser, showing the app.
    pub fn open(server: &Server) -> Self {
        let driver = Command::new("chromedriver").arg("--port=0").stdout(Stdio::piped()).spawn();
        let mut driver = Process(driver.expect("chromedriver is not installed"));
        let port = announced_port(driver.0.stdout.take().unwrap(), "successfully on port ");
        let downloads = server.folder.join("downloads");
        let prefs = json!({
            "download.default_directory": downloads,
            "profile.default_content_setting_values.automatic_downloads": 1,
        });
        let wanted = json!({
            "goog:chromeOptions": { "args": FLAGS, "prefs": prefs },
            "goog:loggingPrefs": { "browser": "SEVERE" },
        });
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
    }

    pub fn set_width(&self, width: u32) {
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
        self.type_in(selector, &format!("{}a{}{text}", key::CONTROL, key::RELEASE));
    }

    /// Presses a key wherever the focus is.
    pub fn press(&self, key: char) {
        let actions = ["keyDown", "keyUp"].map(|kind| json!({ "type": kind, "value": key }));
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
        let log = self.post("se/log", json!({ "type": "browser" }));
        let is_refusal =
            |entry: &&Value| ["status of 422", "status of 409"].iter().any(|s| entry.to_string().contains(s));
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
