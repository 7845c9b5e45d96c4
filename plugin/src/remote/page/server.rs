//! Every connection, served in turn by one thread. Those without the token have a pool of their own, so they cannot
//! crowd out a screen.

use std::cmp::Reverse;
use std::io;
use std::net::TcpListener;
use std::time::{Duration, Instant};

use super::connection::Connection;
use super::feed::{Feed, Seen};
use super::routes::{self, Answer};

pub(crate) const MOST_SCREENS: usize = 32;
pub(super) const MOST_STRANGERS: usize = 64;
const MOST_DOWNLOADS: usize = 64;
/// A newcomer outlasts several turns, however many follow it.
const ACCEPTS_A_TURN: usize = 16;
pub(super) const REQUEST_DEADLINE: Duration = Duration::from_secs(5);
/// To take one message, of which the largest is a megabyte.
pub(super) const MESSAGE_DEADLINE: Duration = Duration::from_secs(15);

pub(super) struct Server {
    listener: TcpListener,
    token: String,
    strangers: Vec<Stranger>,
    downloads: Vec<Connection>,
    screens: Vec<(Connection, Seen)>,
}

struct Stranger {
    connection: Connection,
    /// `None` once it has been refused.
    request: Option<Vec<u8>>,
}

impl Server {
    pub(super) fn new(listener: TcpListener, token: String) -> Self {
        Self { listener, token, strangers: Vec::new(), downloads: Vec::new(), screens: Vec::new() }
    }

    pub(super) fn screens(&self) -> usize {
        self.screens.len()
    }

    pub(super) fn is_idle(&self) -> bool {
        self.strangers.is_empty() && self.downloads.is_empty() && self.screens.is_empty()
    }

    pub(super) fn turn(&mut self, feed: &mut Feed, now: Instant) {
        self.accept(now);
        for stranger in std::mem::take(&mut self.strangers) {
            if now - stranger.connection.since < REQUEST_DEADLINE {
                self.hear(stranger, now);
            }
        }
        self.downloads.retain_mut(|download| download.take_leave() && now - download.since < MESSAGE_DEADLINE);
        self.screens.retain_mut(|(connection, seen)| {
            stream(connection, seen, feed, now).is_ok() && now - connection.since < MESSAGE_DEADLINE
        });
    }

    fn accept(&mut self, now: Instant) {
        for _ in 0..ACCEPTS_A_TURN {
            let Ok((stream, peer)) = self.listener.accept() else { return };
            let Ok(connection) = Connection::new(stream, peer.ip(), now) else { continue };
            if self.strangers.len() == MOST_STRANGERS {
                self.drop_a_stranger();
            }
            self.strangers.push(Stranger { connection, request: Some(Vec::new()) });
        }
    }

    /// The oldest, of the device that has the most.
    fn drop_a_stranger(&mut self) {
        let peers: Vec<_> = self.strangers.iter().map(|stranger| stranger.connection.peer).collect();
        let crowd = |&index: &usize| Reverse(peers.iter().filter(|&&peer| peer == peers[index]).count());
        if let Some(index) = (0..peers.len()).min_by_key(crowd) {
            self.strangers.remove(index);
        }
    }

    fn hear(&mut self, Stranger { mut connection, request }: Stranger, now: Instant) {
        let Some(mut request) = request else {
            return self.strangers.extend(connection.take_leave().then_some(Stranger { connection, request: None }));
        };
        let mut buffer = [0; routes::MOST_REQUEST_BYTES];
        let Ok(received) = connection.read(&mut buffer[request.len()..]) else { return };
        request.extend_from_slice(received);
        match if received.is_empty() { None } else { routes::answer(&request, &self.token) } {
            None => self.strangers.push(Stranger { connection, request: Some(request) }),
            Some(Answer::Refusal(response)) => {
                connection.begin(response, now);
                self.hear(Stranger { connection, request: None }, now);
            }
            Some(Answer::Events) if self.screens.len() < MOST_SCREENS => {
                connection.begin(routes::events_head(), now);
                self.screens.push((connection, Seen::default()));
            }
            Some(answer) => {
                connection.begin(if let Answer::Reply(reply) = answer { reply } else { routes::house_full() }, now);
                if self.downloads.len() == MOST_DOWNLOADS {
                    self.downloads.remove(0);
                }
                self.downloads.push(connection);
            }
        }
    }
}

/// Nothing queues up for a slow screen: when it can take more, it gets the latest.
fn stream(connection: &mut Connection, seen: &mut Seen, feed: &mut Feed, now: Instant) -> io::Result<()> {
    if !connection.read(&mut [0; 1])?.is_empty() {
        return Err(io::Error::other("a screen has nothing to say"));
    }
    while connection.flush()? {
        let Some(message) = feed.next_for(seen) else { break };
        connection.begin(message, now);
    }
    Ok(())
}
