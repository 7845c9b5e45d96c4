//! Headless Chromium, driven through its DevTools pipe.

use std::fs::{self, File};
use std::io::{BufRead, BufReader, Write};
use std::os::unix::fs::MetadataExt;
use std::path::PathBuf;
use std::process::{Child, ChildStdin, Command, Stdio};
use std::sync::mpsc::{Receiver, channel};
use std::time::{Duration, Instant};

use base64::prelude::{BASE64_STANDARD, Engine};
use serde_json::{Value, json};
use souffleur_host_tests::files;

const PATIENCE: Duration = Duration::from_secs(90);
/// Chromium reads descriptor 3 and writes 4.
const LAUNCH: &str = r#"exec "${CHROMIUM:-chromium}" "$@" 3<&0 4>&1 </dev/null >&2"#;
const FLAGS: [&str; 11] = [
    "--headless",
    "--remote-debugging-pipe",
    "--disable-gpu",
    "--disable-quic",
    "--disable-dev-shm-usage",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--no-first-run",
    "--no-proxy-server",
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
];

pub(crate) struct Chromium {
    process: Child,
    commands: ChildStdin,
    replies: Receiver<Value>,
    calls: u64,
    session: Option<Value>,
    folder: PathBuf,
}

impl Chromium {
    /// Its log and its screenshots go to `target/tmp/NAME`.
    pub(crate) fn start(name: &str) -> Self {
        let folder = files::scratch(name);
        let is_root = folder.metadata().unwrap().uid() == 0;
        let mut process = Command::new("sh")
            .args(["-c", LAUNCH, "sh"])
            .args(FLAGS)
            .args(is_root.then_some("--no-sandbox"))
            .arg(format!("--user-data-dir={}", folder.join("profile").display()))
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(File::create(folder.join("chromium.log")).unwrap())
            .spawn()
            .unwrap();
        let (commands, output) = (process.stdin.take().unwrap(), process.stdout.take().unwrap());
        let (sender, replies) = channel();
        std::thread::spawn(move || {
            let mut messages = BufReader::new(output).split(0).map_while(Result::ok);
            messages.try_for_each(|message| sender.send(serde_json::from_slice(&message).unwrap()))
        });
        let mut browser = Self { process, commands, replies, calls: 0, session: None, folder };
        let tab = browser.call("Target.createTarget", json!({"url": "about:blank"}));
        let attached = browser.call("Target.attachToTarget", json!({"targetId": tab["targetId"], "flatten": true}));
        browser.session = Some(attached["sessionId"].clone());
        browser.resize(1024, 768);
        browser
    }

    /// Null if the browser refused, as it does in the middle of a navigation.
    pub(crate) fn call(&mut self, method: &str, params: Value) -> Value {
        self.calls += 1;
        let mut call = json!({"id": self.calls, "method": method, "params": params});
        if let Some(session) = &self.session {
            call["sessionId"] = session.clone();
        }
        self.commands.write_all(format!("{call}\0").as_bytes()).expect("is Chromium installed?");
        loop {
            let mut reply = self.replies.recv_timeout(PATIENCE).expect("Chromium does not answer: see chromium.log");
            if reply["id"] == self.calls {
                return reply["result"].take();
            }
        }
    }

    pub(crate) fn open(&mut self, address: &str) {
        self.eval("window.isOld = true");
        self.call("Page.navigate", json!({"url": address}));
        self.wait_for("!window.isOld && document.readyState === 'complete'");
    }

    pub(crate) fn resize(&mut self, width: u32, height: u32) {
        let metrics = json!({"width": width, "height": height, "deviceScaleFactor": 1, "mobile": false});
        self.call("Emulation.setDeviceMetricsOverride", metrics);
    }

    pub(crate) fn eval(&mut self, script: &str) -> Value {
        let params = json!({"expression": script, "returnByValue": true, "awaitPromise": true});
        self.call("Runtime.evaluate", params)["result"]["value"].take()
    }

    pub(crate) fn wait_for(&mut self, condition: &str) {
        let start = Instant::now();
        while self.eval(&format!("Boolean({condition})")) != true {
            assert!(start.elapsed() < PATIENCE, "never true: {condition}\n{}", self.eval("document.body.outerHTML"));
            std::thread::sleep(Duration::from_millis(10));
        }
    }

    pub(crate) fn screenshot(&mut self, name: &str) {
        self.eval("document.fonts.ready.then(() => new Promise(done => requestAnimationFrame(done)))");
        self.eval("document.getAnimations().forEach(animation => animation.finish())");
        let shot = self.call("Page.captureScreenshot", json!({}));
        let png = BASE64_STANDARD.decode(shot["data"].as_str().unwrap()).unwrap();
        fs::write(self.folder.join(format!("{name}.png")), png).unwrap();
    }
}

impl Drop for Chromium {
    fn drop(&mut self) {
        drop(self.process.kill());
        drop(self.process.wait());
    }
}
