//! One socket that never blocks, and holds one message at most.

use std::io::{self, ErrorKind, Read, Write};
use std::net::{IpAddr, Shutdown, TcpStream};
use std::sync::Arc;
use std::time::Instant;

use socket2::SockRef;

/// Small, so that a screen that has stopped reading is noticed, and the system keeps little for it.
const SEND_BUFFER_BYTES: usize = 32 << 10;

pub(super) struct Connection {
    stream: TcpStream,
    pub peer: IpAddr,
    /// When it was accepted, or last began a message.
    pub since: Instant,
    /// Shared by all who get it.
    message: Arc<[u8]>,
    written: usize,
}

impl Connection {
    pub(super) fn new(stream: TcpStream, peer: IpAddr, now: Instant) -> io::Result<Self> {
        stream.set_nonblocking(true)?;
        stream.set_nodelay(true)?;
        SockRef::from(&stream).set_send_buffer_size(SEND_BUFFER_BYTES)?;
        Ok(Self { stream, peer, since: now, message: Arc::default(), written: 0 })
    }

    /// What has arrived, which may be nothing. The end of the stream is an error.
    pub(super) fn read<'a>(&mut self, buffer: &'a mut [u8]) -> io::Result<&'a [u8]> {
        match self.stream.read(buffer) {
            Ok(0) => Err(ErrorKind::UnexpectedEof.into()),
            Ok(count) => Ok(&buffer[..count]),
            Err(error) if is_passing(&error) => Ok(&[]),
            Err(error) => Err(error),
        }
    }

    /// Only once the last message is flushed.
    pub(super) fn begin(&mut self, message: Arc<[u8]>, now: Instant) {
        (self.message, self.written, self.since) = (message, 0, now);
    }

    /// True once the whole message is with the system.
    pub(super) fn flush(&mut self) -> io::Result<bool> {
        while self.written < self.message.len() {
            match self.stream.write(&self.message[self.written..]) {
                Ok(0) => return Err(ErrorKind::WriteZero.into()),
                Ok(count) => self.written += count,
                Err(error) if is_passing(&error) => return Ok(false),
                Err(error) => return Err(error),
            }
        }
        Ok(true)
    }

    /// Sends a last message. False once the peer has hung up: to close before that could reset the connection, and
    /// lose the message.
    pub(super) fn take_leave(&mut self) -> bool {
        let Ok(flushed) = self.flush() else { return false };
        if flushed && !std::mem::take(&mut self.message).is_empty() {
            drop(self.stream.shutdown(Shutdown::Write));
        }
        !flushed || self.read(&mut [0; 4096]).is_ok()
    }
}

fn is_passing(error: &io::Error) -> bool {
    matches!(error.kind(), ErrorKind::WouldBlock | ErrorKind::Interrupted)
}
