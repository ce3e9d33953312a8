//! The web pages, worked by keyboard and mouse in headless Chromium through its debugging pipe.

use std::io::{BufRead, BufReader, Write};
use std::path::Path;
use std::process::{Child, ChildStdout, Command, Stdio};

use serde_json::{Value, json};

use crate::folder_with;
use crate::launch::cobegin;

const PROGRAM: &str = r#"monitor M; var n : integer; c : condition;
procedure rest(); begin n := n + 1; c.wait() end
procedure ring(); begin if n = 1 then c.signal() end
end
process A; begin print("</script><img id=injected src=x>"); M.rest() end
process B; begin M.ring() end
{ </code><b id=injected> }"#;

struct Browser {
    chromium: Child,
    answers: BufReader<ChildStdout>,
    tab: Value,
    asked: u64,
    _profile: tempfile::TempDir,
}

impl Browser {
    fn start() -> Self {
        let profile = tempfile::tempdir().unwrap();
        // Chromium takes commands on descriptor 3 and answers on 4. It needs no network, and is given no way to it.
        let script = r#"exec chromium --headless --no-sandbox --disable-gpu --disable-dev-shm-usage --disable-background-networking \
            --host-resolver-rules='MAP * ~NOTFOUND' --remote-debugging-pipe --user-data-dir="$0" 3<&0 4>&1 >/dev/null 2>&1"#;
        let mut chromium = Command::new("sh")
            .args(["-c", script])
            .arg(profile.path())
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .spawn()
            .unwrap();
        let mut browser = Browser {
            answers: BufReader::new(chromium.stdout.take().unwrap()),
            chromium,
            tab: Value::Null,
            asked: 0,
            _profile: profile,
        };
        let target = browser.call("Target.createTarget", json!({"url": "about:blank"}))["targetId"].take();
        browser.tab =
            browser.call("Target.attachToTarget", json!({"targetId": target, "flatten": true}))["sessionId"].take();
        browser.call("Runtime.enable", json!({}));
        browser
    }

    fn call(&mut self, method: &str, params: Value) -> Value {
        self.asked += 1;
        let mut message = json!({"id": self.asked, "method": method, "params": params});
        if !self.tab.is_null() {
            message["sessionId"] = self.tab.clone();
        }
        write!(self.chromium.stdin.as_ref().unwrap(), "{message}\0").unwrap();
        loop {
            let mut bytes = Vec::new();
            self.answers.read_until(0, &mut bytes).unwrap();
            let mut answer: Value =
                serde_json::from_slice(bytes.strip_suffix(&[0]).expect("Chromium has gone")).unwrap();
            assert_ne!(answer["method"], "Runtime.exceptionThrown", "{answer}");
            if answer["id"] == self.asked {
                return answer["result"].take();
            }
        }
    }

    fn evaluate(&mut self, expression: &str) -> Value {
        self.call("Runtime.evaluate", json!({"expression": expression, "returnByValue": true}))["result"]["value"]
            .take()
    }

    fn text(&mut self, selector: &str) -> String {
        self.evaluate(&format!("document.querySelector('{selector}').textContent"))
            .as_str()
            .unwrap_or_else(|| panic!("no {selector}"))
            .into()
    }

    fn open(&mut self, folder: &Path, command: &str, width: u32) {
        let name = format!("{command}.html");
        assert!(cobegin(folder, &[command, "a.pas", "--html", &name], "").status < Some(2));
        self.call(
            "Emulation.setDeviceMetricsOverride",
            json!({"width": width, "height": 900, "deviceScaleFactor": 1, "mobile": false}),
        );
        self.call("Page.navigate", json!({"url": format!("file://{}", folder.join(name).display())}));
        while self.evaluate(&format!("document.title.includes('{command}') && document.readyState === 'complete'"))
            != true
        {}
        assert_eq!(self.evaluate("document.querySelectorAll('#injected, [src], [href]').length"), 0);
        assert_eq!(
            self.evaluate("document.documentElement.scrollWidth <= innerWidth"),
            true,
            "{command} is wider than {width}"
        );
    }

    fn press(&mut self, key: &str) {
        self.call("Input.dispatchKeyEvent", json!({"type": "keyDown", "key": key}));
    }

    fn click(&mut self, selector: &str) {
        let middle = format!(
            "{{ const it = document.querySelector('{selector}'); it.scrollIntoView({{block: 'center'}}); const box = it.getBoundingClientRect(); [box.x + box.width / 2, box.y + box.height / 2] }}"
        );
        let at = self.evaluate(&middle);
        for kind in ["mousePressed", "mouseReleased"] {
            self.call(
                "Input.dispatchMouseEvent",
                json!({"type": kind, "x": at[0], "y": at[1], "button": "left", "clickCount": 1}),
            );
        }
    }
}

impl Drop for Browser {
    fn drop(&mut self) {
        // Chromium quits when its pipe closes.
        drop(self.chromium.stdin.take());
        let _ = self.chromium.wait();
    }
}

#[test]
fn pages_play_their_traces() {
    if Command::new("chromium").arg("--version").output().is_err() {
        // Written past the test runner, which would hide it.
        return writeln!(std::io::stderr(), "SKIPPED: the web pages were not tested, because there is no `chromium`")
            .unwrap();
    }
    let (folder, mut browser) = (folder_with(PROGRAM), Browser::start());
    browser.open(folder.path(), "verify", 1280);
    assert!(browser.text("#verdict").contains("deadlock"));
    assert!(browser.text("#source").contains("</code><b id=injected>"));
    assert!(browser.text("#ending").contains("waits on condition M.c"), "the page opens at the failure");
    browser.press("Home");
    browser.press("ArrowRight");
    assert!(browser.text("#action").starts_with("Step 1 of"));
    browser.press("End");
    assert_eq!((browser.text("#state .condition .chip"), browser.text("#at-0-2 .blocked")), ("A".into(), "A".into()));
    assert!(
        browser.text("#output").contains("</script><img") && browser.text("#ending").contains("waits on condition M.c")
    );
    browser.click("#back");
    assert_eq!(browser.text("#state .holder .chip") + &browser.text("#ending"), "A");
    let paper = browser.evaluate("getComputedStyle(document.body).backgroundColor");
    browser.click("#theme");
    assert_ne!(browser.evaluate("getComputedStyle(document.body).backgroundColor"), paper);
    assert_eq!(browser.evaluate("document.querySelectorAll('#injected').length"), 0);

    browser.open(folder.path(), "race", 360);
    browser.click(".bar.violated");
    assert!(browser.text("#title").contains("deadlock"));
    browser.click(".bar.holds");
    browser.click("#last");
    assert!(browser.text("#ending").contains("finished"));

    browser.open(folder_with("var x : integer; begin cobegin x := 1; sleep(1) coend end.").path(), "time", 360);
    assert!(browser.text("figcaption").contains("Speed-up") && browser.text(".timings").contains("sequentially"));
}
