//! The server against clients on loopback. The test turns the server and holds its clock.

use std::io::{Read, Write};
use std::net::TcpStream;
use std::sync::Arc;

use serde_json::{Value, json};
use souffleur_song::{Line, Quarters, Song, Word};

use super::server::{MESSAGE_DEADLINE, MOST_STRANGERS, REQUEST_DEADLINE};
use super::*;
use crate::remote::attach;
use crate::remote::testing::{eventually, source_at};
use crate::testing;

const TOKEN: &str = "0123456789abcdefghjkmnpqrs";

struct Bench {
    source: Source,
    server: Server,
    feed: Feed,
    port: u16,
    now: Instant,
}

impl Bench {
    fn new(song: Arc<Song>, quarter: f64) -> Self {
        let (listener, port) = listen(false, 0..=0).unwrap();
        assert!(listener.local_addr().unwrap().ip().is_loopback());
        let server = Server::new(listener, TOKEN.into());
        Self { source: source_at(song, quarter), server, feed: Feed::default(), port, now: Instant::now() }
    }

    fn turn(&mut self) {
        self.feed.update(&self.source, self.now);
        self.server.turn(&mut self.feed, self.now);
    }

    fn send(&mut self, request: &str) -> TcpStream {
        let mut client = TcpStream::connect((Ipv4Addr::LOCALHOST, self.port)).unwrap();
        client.write_all(request.as_bytes()).unwrap();
        client.set_nonblocking(true).unwrap();
        self.turn();
        client
    }

    /// Up to the end of the stream, or of a place.
    fn read(&mut self, client: &mut TcpStream) -> String {
        let mut received = Vec::new();
        eventually(|| {
            self.turn();
            let is_over = !client.read_to_end(&mut received).is_err_and(|error| error.kind() == ErrorKind::WouldBlock);
            let has_place = received.ends_with(b"}\n\n") && !received.ends_with(b"]}\n\n");
            (is_over || has_place).then(|| String::from_utf8_lossy(&received).into_owned())
        })
    }

    fn ask(&mut self, request: &str) -> String {
        let mut client = self.send(request);
        self.read(&mut client)
    }
}

fn get(name: &str) -> String {
    format!("GET /{TOKEN}/{name} HTTP/1.1\r\n\r\n")
}

fn data(stream: &str) -> Vec<Value> {
    stream.lines().filter_map(|line| line.strip_prefix("data: ")).map(|json| json.parse().unwrap()).collect()
}

fn huge_song() -> Arc<Song> {
    let mut song = Song::default();
    song.lyrics.words = vec![Word { text: "la".repeat(50), ..Word::default() }; 20_000];
    song.lyrics.lines = (0..2000).map(|line| Line { words: 10 * line..10 * line + 10 }).collect();
    Arc::new(song)
}

#[test]
fn each_request_gets_its_status_and_only_the_token_opens_anything() {
    let mut bench = Bench::new(testing::song(), 0.0);
    for (request, status) in [
        (get(""), 200),
        (get("overlay?size=2"), 200),
        (get("inter.ttf"), 200),
        (get("stage.css"), 200),
        (get("stage.js"), 200),
        (format!("GET /{TOKEN} HTTP/1.1\r\n\r\n"), 302),
        (get("../Cargo.toml"), 404),
        (get("events").replace("GET", "POST"), 405),
        (get("events").replace("rs/", "rt/"), 403),
        (get("events").replace("rs/", "r/"), 403),
        ("GET / HTTP/1.1\r\n\r\n".into(), 403),
        ("\u{16}\u{3}\u{1}".into(), 400),
        (get(&"a".repeat(9000)), 431),
    ] {
        let response = bench.ask(&request);
        assert!(response.starts_with(&format!("HTTP/1.1 {status} ")), "{status}: {response:.40}");
        assert!(response.contains("Referrer-Policy: no-referrer") && response.contains("default-src 'none'"));
        assert_eq!(response.contains(TOKEN), status == 302);
    }
}

#[test]
fn a_screen_gets_the_song_and_then_the_place_with_the_line_lead() {
    let mut bench = Bench::new(testing::song(), 10.5);
    let mut screen = bench.send(&get("events"));
    let events = data(&bench.read(&mut screen));
    assert_eq!(events[0]["lines"][1], json!(["red", "green", "blue", "gold"]));
    assert_eq!(events[1]["sung"], json!({"line": 1, "word": 1, "from": 0, "to": 5}));
    assert_eq!(json!(["state", "line", "bar", "beat"].map(|key| &events[1][key])), json!(["locked", 1, 3, 3]));

    let mut estimate = testing::locked_at(15.5);
    estimate.next_line_in_s = Some(0.25);
    bench.source.shared.snapshot.lock().estimate = estimate;
    let place = &data(&bench.read(&mut screen))[0];
    assert_eq!((&place["line"], &place["sung"]["line"]), (&json!(2), &json!(1)));
}

#[test]
fn an_entry_after_a_rest_is_counted_in() {
    let mut song = Song::clone(&testing::song());
    song.lyrics.words[3].syllables[0].end = Quarters(6.5);
    song.lyrics.words[4].syllables[0].start = Quarters(9.0);
    let mut bench = Bench::new(Arc::new(song), 7.5);
    assert_eq!(data(&bench.ask(&get("events")))[1]["count_in"], json!({"unit": "beats", "left": 2, "of": 4}));
}

#[test]
fn silent_strangers_do_not_keep_a_screen_out_and_are_dropped() {
    let mut bench = Bench::new(testing::song(), 0.0);
    let mut strangers: Vec<_> = (0..MOST_STRANGERS + 8).map(|_| bench.send("GET /")).collect();
    assert_eq!(bench.read(&mut strangers[0]), "");
    assert_eq!(data(&bench.ask(&get("events"))).len(), 2);
    bench.now += REQUEST_DEADLINE;
    assert_eq!(bench.read(strangers.last_mut().unwrap()), "");
}

#[test]
fn screens_are_bounded_and_one_that_leaves_makes_room() {
    let mut bench = Bench::new(testing::song(), 0.0);
    let mut screens: Vec<_> = (0..MOST_SCREENS).map(|_| bench.send(&get("events"))).collect();
    screens.iter_mut().for_each(|screen| drop(bench.read(screen)));
    assert!(bench.ask(&get("events")).starts_with("HTTP/1.1 503"));
    screens.pop();
    eventually(|| bench.ask(&get("events")).starts_with("HTTP/1.1 200").then_some(()));
}

#[test]
fn a_huge_song_is_cut_and_a_screen_that_does_not_read_holds_up_nobody() {
    let mut bench = Bench::new(huge_song(), 0.0);
    let (_stuck, mut screen) = (bench.send(&get("events")), bench.send(&get("events")));
    let song = &data(&bench.read(&mut screen))[0];
    assert!((feed::MOST_SONG_BYTES - 2000..feed::MOST_SONG_BYTES).contains(&song.to_string().len()));
    assert_eq!(bench.server.screens(), 2);
    bench.now += MESSAGE_DEADLINE;
    assert_eq!(data(&bench.read(&mut screen)).len(), 1);
    assert_eq!(bench.server.screens(), 1);
}

#[test]
fn a_busy_port_is_reported_and_taken_once_it_is_free() {
    let (taken, port) = listen(false, 0..=0).unwrap();
    assert!(listen(false, port..=port.saturating_add(PORTS_TRIED)).is_ok_and(|(_, next)| next > port));
    let Source { shared, params } = source_at(huge_song(), 0.0);
    let (_attachment, status) = (attach(&shared, &params), &shared.remote.page_status);
    shared.change_rig(|rig| (rig.page.enabled, rig.page.port) = (true, Some(port)));
    assert!(eventually(|| status.lock().error.clone()).contains(&format!("Port {port} is in use")));
    drop(taken);
    assert_eq!(eventually(|| status.lock().port), port);

    // A screen that is stuck holds up neither a restart nor the end.
    let token = shared.document.lock().rig.page.token.clone();
    let mut stuck = TcpStream::connect((Ipv4Addr::LOCALHOST, port)).unwrap();
    stuck.write_all(get("events").replace(TOKEN, &token).as_bytes()).unwrap();
    eventually(|| (status.lock().screens == 1).then_some(()));
    shared.change_rig(|rig| rig.page.token.clear());
    assert_eq!(eventually(|| status.lock().port), port);
    let renewed = shared.document.lock().rig.page.token.clone();
    assert!(renewed.len() == TOKEN_LENGTH && renewed != token);
    shared.change_rig(|rig| rig.page.enabled = false);
    assert!(listen(false, port..=port).is_ok());
}
