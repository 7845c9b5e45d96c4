//! A relay on loopback that can go dead as a radio link does: without closing anything.

use std::io::{self, Read, Write};
use std::net::{Ipv4Addr, Shutdown, TcpListener, TcpStream};
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;
use std::thread;

pub(crate) struct Wifi {
    pub port: u16,
    dead: Arc<AtomicBool>,
}

impl Wifi {
    pub(crate) fn to(server_port: u16) -> Self {
        let listener = TcpListener::bind((Ipv4Addr::LOCALHOST, 0)).unwrap();
        let wifi = Self { port: listener.local_addr().unwrap().port(), dead: Arc::default() };
        let dead = wifi.dead.clone();
        thread::spawn(move || -> io::Result<()> {
            loop {
                let (browser, server) = (listener.accept()?.0, TcpStream::connect((Ipv4Addr::LOCALHOST, server_port))?);
                for (from, to) in [(browser.try_clone()?, server.try_clone()?), (server, browser)] {
                    let dead = dead.clone();
                    thread::spawn(move || relay(from, to, &dead));
                }
            }
        });
        wifi
    }

    pub(crate) fn set_dead(&self, dead: bool) {
        self.dead.store(dead, Relaxed);
    }
}

/// A connection that has lost anything never carries more.
fn relay(mut from: TcpStream, mut to: TcpStream, dead: &AtomicBool) -> io::Result<()> {
    let (mut buffer, mut is_lost) = ([0; 16 << 10], false);
    while let Ok(count @ 1..) = from.read(&mut buffer) {
        is_lost |= dead.load(Relaxed);
        if !is_lost {
            to.write_all(&buffer[..count])?;
        }
    }
    if is_lost { Ok(()) } else { to.shutdown(Shutdown::Write) }
}
