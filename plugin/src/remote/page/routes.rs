//! What each request is answered with. Nothing of a request is ever sent back.

use std::collections::HashMap;
use std::sync::{Arc, LazyLock};

use constant_time_eq::constant_time_eq;

pub(super) const MOST_REQUEST_BYTES: usize = 8 << 10;
const MOST_HEADERS: usize = 64;

const COMMON_HEADERS: &str = "Connection: close\r\n\
    Cache-Control: no-store\r\n\
    Referrer-Policy: no-referrer\r\n\
    X-Content-Type-Options: nosniff\r\n\
    Cross-Origin-Resource-Policy: same-origin\r\n\
    Content-Security-Policy: default-src 'none'; script-src 'self'; style-src 'self'; font-src 'self'; \
    connect-src 'self'; base-uri 'none'; form-action 'none'; require-trusted-types-for 'script'\r\n";

const PAGE: &[u8] = include_bytes!("../../../../assets/stage/index.html");
const STYLE: &[u8] = include_bytes!("../../../../assets/stage/stage.css");
const SCRIPT: &[u8] = include_bytes!("../../../../assets/stage/stage.js");

/// Whole responses, made once, so that many clients cost no more memory than one.
static FILES: LazyLock<HashMap<&str, Arc<[u8]>>> = LazyLock::new(|| {
    [
        ("", "text/html; charset=utf-8", PAGE),
        ("overlay", "text/html; charset=utf-8", PAGE),
        ("stage.css", "text/css; charset=utf-8", STYLE),
        ("stage.js", "text/javascript; charset=utf-8", SCRIPT),
        ("inter.ttf", "font/ttf", damascene_fonts_inter::INTER_VARIABLE),
    ]
    .map(|(name, kind, body)| (name, response("200 OK", "", kind, body)))
    .into()
});

pub(super) enum Answer {
    /// To someone who has not shown the token.
    Refusal(Arc<[u8]>),
    Reply(Arc<[u8]>),
    Events,
}

/// `None` while the request is not complete.
pub(super) fn answer(received: &[u8], token: &str) -> Option<Answer> {
    let refuse = |status, text| Some(Answer::Refusal(plain(status, "", text)));
    let mut headers = [httparse::EMPTY_HEADER; MOST_HEADERS];
    let mut request = httparse::Request::new(&mut headers);
    match request.parse(&received[..received.len().min(MOST_REQUEST_BYTES)]) {
        Ok(httparse::Status::Complete(_)) => {}
        Ok(httparse::Status::Partial) if received.len() < MOST_REQUEST_BYTES => return None,
        Ok(httparse::Status::Partial) | Err(httparse::Error::TooManyHeaders) => {
            return refuse("431 Request Header Fields Too Large", "The request is too large.");
        }
        Err(_) => return refuse("400 Bad Request", "The stage page speaks plain HTTP."),
    }
    let path = request.path.and_then(|target| target.split('?').next()?.strip_prefix('/')).unwrap_or_default();
    let (shown, name) = path.split_once('/').map_or((path, None), |(shown, name)| (shown, Some(name)));
    if !constant_time_eq(shown.as_bytes(), token.as_bytes()) {
        return refuse("403 Forbidden", "This address is not valid. Scan the code in Souffleur again.");
    }
    Some(Answer::Reply(match name {
        _ if request.method != Some("GET") => {
            plain("405 Method Not Allowed", "Allow: GET\r\n", "The page is read-only.")
        }
        None => plain("302 Found", &format!("Location: /{token}/\r\n"), ""),
        Some("events") => return Some(Answer::Events),
        Some(name) => match FILES.get(name) {
            Some(file) => file.clone(),
            None => plain("404 Not Found", "", "There is no such page."),
        },
    }))
}

pub(super) fn events_head() -> Arc<[u8]> {
    format!("HTTP/1.1 200 OK\r\n{COMMON_HEADERS}Content-Type: text/event-stream\r\n\r\n").into_bytes().into()
}

pub(super) fn house_full() -> Arc<[u8]> {
    plain("503 Service Unavailable", "Retry-After: 1\r\n", "Too many screens are connected.")
}

fn plain(status: &str, headers: &str, text: &str) -> Arc<[u8]> {
    response(status, headers, "text/plain; charset=utf-8", text.as_bytes())
}

fn response(status: &str, headers: &str, kind: &str, body: &[u8]) -> Arc<[u8]> {
    let length = body.len();
    let head = format!(
        "HTTP/1.1 {status}\r\n{COMMON_HEADERS}{headers}Content-Type: {kind}\r\nContent-Length: {length}\r\n\r\n"
    );
    [head.as_bytes(), body].concat().into()
}
