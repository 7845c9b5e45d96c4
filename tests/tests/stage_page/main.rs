//! The stage page in Chromium, served by the built plugin on loopback. Screenshots are left in `target/tmp`.
#![cfg(unix)]

mod chromium;
mod wifi;

use std::net::{Ipv4Addr, TcpListener, TcpStream};
use std::sync::{Mutex, MutexGuard};
use std::time::{Duration, SystemTime};

use chromium::Chromium;
use clack_extensions::render::RenderMode;
use serde_json::{Value, json};
use souffleur_host_tests::host::Host;
use souffleur_host_tests::take::{TAKE, state_of};
use souffleur_song::{Song, read_lyrics};

const TOKEN: &str = "0123456789abcdefghjkmnpqrs";
/// 10 ms.
const BLOCK: usize = 441;
const CURRENT: &str = "document.querySelector('.current')?.textContent.trim()";

/// A plugin with its page on, and a browser that shows it.
struct Stage {
    host: Host,
    browser: Chromium,
    port: u16,
    played: usize,
    _turn: MutexGuard<'static, ()>,
}

impl Stage {
    fn new(name: &str, song: &Song) -> Self {
        // One at a time, so that no test takes another's port or time.
        static TURN: Mutex<()> = Mutex::new(());
        let _turn = TURN.lock().unwrap_or_else(|poisoned| poisoned.into_inner());
        let browser = Chromium::start(name);
        let port = TcpListener::bind((Ipv4Addr::LOCALHOST, 0)).unwrap().local_addr().unwrap().port();
        let mut stage = Self { host: Host::default(), browser, port, played: 0, _turn };
        stage.load(song, TOKEN);
        stage.host.activate(TAKE.rate_hz, RenderMode::Offline);
        assert!((0..3000).any(|_| {
            std::thread::sleep(Duration::from_millis(10));
            TcpStream::connect((Ipv4Addr::LOCALHOST, port)).is_ok()
        }));
        stage.open("");
        stage
    }

    fn load(&mut self, song: &Song, token: &str) {
        let page = json!({"enabled": true, "port": self.port, "token": token});
        self.host.load(&state_of(&json!({"version": 1, "song": song, "rig": {"page": page}})));
    }

    fn open(&mut self, name: &str) {
        self.browser.open(&format!("http://127.0.0.1:{}/{TOKEN}/{name}", self.port));
        self.browser.wait_for(CURRENT);
    }

    fn play_block(&mut self) {
        self.host.play(&TAKE.samples[self.played..][..BLOCK], &[BLOCK]);
        self.played += BLOCK;
    }

    fn play_to(&mut self, quarter: f64) {
        while TAKE.true_quarter(self.played as f64 / f64::from(TAKE.rate_hz)) < quarter {
            self.play_block();
        }
    }

    /// The music goes on, slowly, while the browser does `job`.
    fn while_playing(&mut self, job: impl FnOnce(&mut Chromium) + Send) {
        let Self { host, browser, played, .. } = self;
        std::thread::scope(|scope| {
            let job = scope.spawn(|| job(browser));
            while !job.is_finished() {
                host.play(&TAKE.samples[*played..][..BLOCK], &[BLOCK]);
                *played += BLOCK;
                std::thread::sleep(Duration::from_millis(40));
            }
        });
    }

    fn wait_for_state(&mut self, state: &str) {
        self.browser.wait_for(&format!("document.body.dataset.state === '{state}'"));
    }
}

fn line_text(song: &Song, line: usize) -> Value {
    song.lyrics.lines.get(line).map(|line| song.lyrics.line_text(line)).into()
}

fn now_ms() -> f64 {
    SystemTime::UNIX_EPOCH.elapsed().unwrap().as_secs_f64() * 1000.0
}

/// From before the block in which the plugin's Bar output changes, to the browser's frame that shows that bar.
#[test]
fn the_page_follows_within_100_ms_of_the_engine() {
    let mut stage = Stage::new("stage-page-follows", &TAKE.song);
    stage.play_to(6.0);
    stage.browser.eval(
        "window.shownAt = {};
         const bar = document.getElementById('bar');
         new MutationObserver(() => {
           const text = bar.textContent;
           requestAnimationFrame(() => (shownAt[text] = Date.now()));
         }).observe(bar, { childList: true });",
    );
    let (mut delays_ms, mut lines) = (Vec::new(), Vec::new());
    while delays_ms.len() < 21 {
        let (bar, before_ms) = (stage.host.value("Bar"), now_ms());
        stage.play_block();
        if stage.host.value("Bar") == bar {
            continue;
        }
        let shown_at = format!("shownAt['Bar {}']", stage.host.value("Bar"));
        stage.browser.wait_for(&format!("{shown_at} >= {}", before_ms - 250.0));
        delays_ms.push(stage.browser.eval(&shown_at).as_f64().unwrap() - before_ms);
        // The page moves on as soon as a line has been sung, which may be before the output does.
        let (line, shown) = (stage.host.value("Line") as usize, stage.browser.eval(CURRENT));
        assert!(
            [line.saturating_sub(1), line].map(|line| line_text(&TAKE.song, line)).contains(&shown),
            "{shown} at line {line}"
        );
        lines.push(shown);
    }
    lines.dedup();
    assert!(lines.len() >= 4, "{lines:?}");
    delays_ms.sort_by(f64::total_cmp);
    let median_ms = delays_ms[delays_ms.len() / 2];
    println!("median {median_ms:.0} ms of {delays_ms:.0?}");
    assert!(median_ms < 100.0);
}

#[test]
fn the_page_says_that_it_is_stale_and_comes_back_with_the_server() {
    let mut stage = Stage::new("stage-page-restart", &TAKE.song);
    stage.play_to(20.0);
    stage.wait_for_state("no-audio");
    stage.browser.eval("window.neverReloaded = true");
    stage.host = Host::default();
    stage.wait_for_state("stale");
    assert_eq!(stage.browser.eval("document.getElementById('state').innerText"), "Connection lost");
    stage.browser.screenshot("stale");

    stage.load(&read_lyrics("Another song now\nwith other words").unwrap(), TOKEN);
    stage.browser.wait_for(&format!("{CURRENT} === 'Another song now' && !document.querySelector('.cut-off')"));
    assert_eq!(stage.browser.eval("window.neverReloaded"), true);
}

#[test]
fn the_page_notices_a_network_that_falls_silent_and_recovers() {
    let mut stage = Stage::new("stage-page-silence", &TAKE.song);
    let wifi = wifi::Wifi::to(stage.port);
    stage.port = wifi.port;
    stage.open("");
    wifi.set_dead(true);
    stage.wait_for_state("stale");
    wifi.set_dead(false);
    stage.browser.wait_for("!document.querySelector('.cut-off')");
}

#[test]
fn noise_in_place_of_the_band_is_shown_as_unsure() {
    let mut stage = Stage::new("stage-page-unsure", &TAKE.song);
    stage.play_to(20.0);
    let hum: Vec<_> =
        (0..4410).map(|sample| 0.2 * (0.0737 * sample as f32).sin() * (0.413 * sample as f32).sin()).collect();
    assert!((0..600).any(|_| {
        stage.host.play(&hum, &[BLOCK]);
        stage.browser.eval("document.getElementById('state').innerText") == "Unsure"
    }));
    stage.browser.screenshot("unsure");
}

#[test]
fn each_line_that_may_follow_a_stanza_is_shown() {
    let lines: Vec<_> = TAKE.song.lyrics.lines.iter().map(|line| TAKE.song.lyrics.line_text(line)).collect();
    let [chorus, verse, other] = [0..2, 2..4, 4..8].map(|range| lines[range].join("\n"));
    let page = read_lyrics(&format!("[Chorus]\n{chorus}\n\n[Verse 1]\n{verse}\n\n[Verse 2]\n{other}")).unwrap();
    let mut stage = Stage::new("stage-page-choices", &page);
    stage.play_to(TAKE.song.lyrics.words[TAKE.song.lyrics.lines[3].words.start + 1].start().unwrap().0);
    stage.while_playing(|browser| {
        let choice = "document.querySelector('.choice')";
        let is_offered = format!("{choice}?.textContent.trim() === {}", json!(lines[0]));
        let is_in_sight = format!("{choice}.getBoundingClientRect().bottom < innerHeight");
        browser.wait_for(&format!("{is_offered} && {is_in_sight} && {CURRENT} === {}", json!(lines[3])));
        browser.screenshot("choices");
    });
}

#[test]
fn a_wrong_token_is_refused_and_a_new_one_cuts_a_screen_off() {
    let mut stage = Stage::new("stage-page-token", &TAKE.song);
    stage.load(&TAKE.song, &TOKEN.replace('0', "z"));
    stage.wait_for_state("refused");
    assert_eq!(stage.browser.eval(CURRENT), Value::Null);
    for name in ["", "events", "stage.js"] {
        stage.browser.open(&format!("http://127.0.0.1:{}/{TOKEN}/{name}", stage.port));
        assert_eq!(stage.browser.eval("performance.getEntriesByType('navigation')[0].responseStatus"), 403);
        assert!(stage.browser.eval("document.body.innerText").as_str().unwrap().starts_with("This address is not"));
    }
}

#[test]
fn markup_in_a_song_is_shown_as_text() {
    const MARKUP: &str = "<script>window.ran=1</script><img/src=x/onerror=window.ran=1>&amp;";
    let mut song = TAKE.song.clone();
    let word = &mut song.lyrics.words[0];
    word.text.insert_str(0, MARKUP);
    word.syllables[0].text.insert_str(0, MARKUP);
    song.title = MARKUP.into();
    song.sections.iter_mut().for_each(|section| section.name = MARKUP.into());
    let mut stage = Stage::new("stage-page-markup", &song);
    for quarter in [0.0, song.lyrics.words[1].start().unwrap().0] {
        stage.play_to(quarter);
        stage.browser.wait_for(if quarter > 0.0 { "document.querySelector('.sung')" } else { CURRENT });
        assert_eq!(stage.browser.eval(CURRENT), line_text(&song, 0));
        let headings = stage.browser.eval("['title', 'section'].map(id => document.getElementById(id).textContent)");
        assert_eq!(headings, json!([MARKUP, MARKUP]));
        assert_eq!(stage.browser.eval("!window.ran && !document.querySelector('body script, img')"), true);
    }
}

#[test]
fn the_entry_is_counted_in_the_word_is_lit_the_controls_last_and_the_overlay_is_clear() {
    let mut stage = Stage::new("stage-page-looks", &TAKE.song);
    let entry = |word: usize| TAKE.song.lyrics.words[word].start().unwrap().0;
    stage.play_to(entry(0) - 2.0);
    stage.while_playing(|browser| {
        browser.wait_for("document.querySelector('.counting #count .now') && !document.querySelector('.lit')");
        browser.screenshot("count-in");
    });
    stage.play_to(entry(7));
    let lit = "document.querySelector('[data-state=locked] .current .lit')?.textContent";
    stage.while_playing(|browser| {
        browser.wait_for("!document.querySelector('#controls.shown')");
        browser.wait_for(lit);
        browser.screenshot("tablet");
    });
    let size = "parseFloat(document.querySelector('.current').style.fontSize)";
    let before = stage.browser.eval(size).as_f64();
    stage
        .browser
        .eval("['smaller', 'smaller', 'mirror', 'contrast'].forEach(id => document.getElementById(id).click())");
    assert!(stage.browser.eval(size).as_f64() < before);
    stage.open("");
    assert_eq!(stage.browser.eval("getComputedStyle(stage).transform"), "matrix(-1, 0, 0, 1, 0, 0)");
    assert_eq!(stage.browser.eval("getComputedStyle(document.documentElement).backgroundColor"), "rgb(0, 0, 0)");
    stage.browser.resize(390, 844);
    stage.while_playing(|browser| browser.screenshot("phone-mirrored"));

    stage.browser.resize(1280, 720);
    stage.open("overlay");
    let backgrounds = "[...document.querySelectorAll('html, body, #stage, main, #lines')]
        .every(element => getComputedStyle(element).backgroundColor === 'rgba(0, 0, 0, 0)')";
    assert_eq!(stage.browser.eval(backgrounds), true);
    let picture = json!({"color": {"r": 96, "g": 128, "b": 150, "a": 1}});
    stage.browser.call("Emulation.setDefaultBackgroundColorOverride", picture);
    stage.while_playing(|browser| {
        browser.wait_for(lit);
        browser.screenshot("overlay");
    });
}

#[test]
fn japanese_and_very_long_lines_stay_on_the_screen_with_the_next() {
    let mut stage = Stage::new("stage-page-lines", &TAKE.song);
    let japanese = "春の小川はさらさら行くよ岸のすみれやれんげの花に\nすがたやさしく色うつくしく\n".repeat(300);
    let long = format!("{}\n{}", "and the river rolls on and on ".repeat(9), "Supercalifragilistic".repeat(4));
    for (name, text) in [("japanese", japanese), ("long", long)] {
        let song = read_lyrics(&text).unwrap();
        stage.load(&song, TOKEN);
        stage.browser.wait_for(&format!("{CURRENT} === {}", line_text(&song, 0)));
        for (width, height) in [(390, 844), (844, 390), (1024, 768)] {
            stage.browser.resize(width, height);
            stage.browser.screenshot(&format!("{name}-{width}"));
            stage.browser.wait_for(
                "[...document.querySelectorAll('.line:not(.later) > span')].map(word => word.getBoundingClientRect())
                   .every(box => box.left >= 0 && box.top >= 0 && box.right <= innerWidth && box.bottom <= innerHeight)",
            );
        }
        assert!(stage.browser.eval("document.querySelectorAll('.line').length").as_u64() < Some(10));
    }
}
