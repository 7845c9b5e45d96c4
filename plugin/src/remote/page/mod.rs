//! The stage page: a read-only web server that streams the song and the place to browsers.

mod connection;
mod feed;
mod routes;
mod server;
#[cfg(test)]
mod tests;

use std::io::{self, ErrorKind};
use std::net::{IpAddr, Ipv4Addr, TcpListener};
use std::ops::RangeInclusive;
use std::time::{Duration, Instant};

use self::feed::Feed;
pub(crate) use self::server::MOST_SCREENS;
use self::server::Server;
use super::view::Source;
use super::{Pacer, Service};
use crate::rig::Page;

pub(crate) const USUAL_PORT: u16 = 7683;
/// How many ports are tried when the user has chosen none: one for each instance.
const PORTS_TRIED: u16 = 16;
const BUSY_TICK: Duration = Duration::from_millis(5);
const IDLE_TICK: Duration = Duration::from_millis(25);
const PORT_RETRY: Duration = Duration::from_millis(500);
/// The computer may join a network after the project is opened.
const HOSTS_REFRESH: Duration = Duration::from_secs(3);
/// Five bits each, and none that is easily misread.
const TOKEN_LETTERS: &[u8; 32] = b"0123456789abcdefghjkmnpqrstvwxyz";
const TOKEN_LENGTH: usize = 26;

#[derive(Clone, Debug, Default)]
pub(crate) struct PageStatus {
    /// `None` while nothing listens.
    pub port: Option<u16>,
    /// This computer's addresses on its networks, likeliest first. Empty unless the page is open to them.
    pub hosts: Vec<Ipv4Addr>,
    pub screens: usize,
    pub error: Option<String>,
}

pub(crate) fn page_address(host: Ipv4Addr, port: u16, token: &str) -> String {
    format!("http://{host}:{port}/{token}/")
}

/// Gives a page that is on a token, unless it has a sound one.
pub(super) fn ensure_token(page: &mut Page) -> Result<(), String> {
    let is_sound =
        (TOKEN_LENGTH..=64).contains(&page.token.len()) && page.token.bytes().all(|b| b.is_ascii_alphanumeric());
    if page.enabled && !is_sound {
        let mut random = [0; TOKEN_LENGTH];
        getrandom::fill(&mut random).map_err(|error| format!("The system gave no random token: {error}"))?;
        page.token = random.iter().map(|&byte| char::from(TOKEN_LETTERS[usize::from(byte % 32)])).collect();
    }
    Ok(())
}

pub(super) fn start(source: &Source, page: &Page) -> Result<Service, String> {
    let page = page.clone();
    Service::spawn("The stage page", source, move |source, pacer| run(source, pacer, &page))
}

fn run(source: &Source, pacer: &Pacer, page: &Page) {
    let status = &source.shared.remote.page_status;
    let ports = page.port.map_or(USUAL_PORT..=USUAL_PORT + PORTS_TRIED - 1, |port| port..=port);
    let (listener, port) = loop {
        match listen(page.open_to_network, ports.clone()) {
            Ok(found) => break found,
            Err(error) => status.lock().error = Some(explain(&error, *ports.start())),
        }
        if !pacer.rest(PORT_RETRY) {
            return;
        }
    };
    let hosts = || if page.open_to_network { network_addresses() } else { Vec::new() };
    let (mut listed, first_hosts) = (Instant::now(), hosts());
    *status.lock() = PageStatus { port: Some(port), hosts: first_hosts, ..PageStatus::default() };

    let (mut server, mut feed) = (Server::new(listener, page.token.clone()), Feed::default());
    loop {
        let now = Instant::now();
        feed.update(source, now);
        server.turn(&mut feed, now);
        status.lock().screens = server.screens();
        if now - listed > HOSTS_REFRESH {
            let hosts = hosts();
            (listed, status.lock().hosts) = (now, hosts);
        }
        if !pacer.rest(if server.is_idle() { IDLE_TICK } else { BUSY_TICK }) {
            return;
        }
    }
}

/// On the first of `ports` that is free.
fn listen(open_to_network: bool, ports: RangeInclusive<u16>) -> io::Result<(TcpListener, u16)> {
    let bind = |port| {
        let mut listener = TcpListener::bind((Ipv4Addr::LOCALHOST, port))?;
        // Loopback is tried first because macOS and Windows would let us share a port with another instance there.
        if open_to_network {
            drop(listener);
            listener = TcpListener::bind((Ipv4Addr::UNSPECIFIED, port))?;
        }
        listener.set_nonblocking(true)?;
        let port = listener.local_addr()?.port();
        Ok((listener, port))
    };
    let first = bind(*ports.start());
    first.or_else(|error| ports.skip(1).find_map(|port| bind(port).ok()).ok_or(error))
}

fn explain(error: &io::Error, port: u16) -> String {
    match error.kind() {
        ErrorKind::AddrInUse => format!("Port {port} is in use, perhaps by another Souffleur. Waiting for it."),
        _ => format!("Port {port} cannot be opened: {error}"),
    }
}

/// From the list of interfaces, so nothing is sent. Home and stage routers give out 192.168; containers take 172.
fn network_addresses() -> Vec<Ipv4Addr> {
    let interfaces = if_addrs::get_if_addrs().unwrap_or_default();
    let outward = |ip| if let IpAddr::V4(ip) = ip { Some(ip).filter(|ip| !ip.is_loopback()) } else { None };
    let mut hosts: Vec<_> = interfaces.iter().filter_map(|interface| outward(interface.ip())).collect();
    hosts.sort_by_key(|ip| (ip.is_link_local(), !ip.is_private(), ip.octets()[0] != 192, *ip));
    hosts.dedup();
    hosts
}
