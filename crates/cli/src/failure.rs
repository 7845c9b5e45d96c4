//! Why a command stopped, and the exit code that tells a script so.

use std::io;

use souffleur_listen::AudioError;
use souffleur_song::ReadError;

use crate::terminal::{print_aside, printable};

pub(crate) type Outcome<T = ()> = Result<T, Failure>;

#[derive(Debug)]
pub(crate) enum Failure {
    Usage(clap::Error),
    Input(String),
    Output {
        target: String,
        cause: io::Error,
    },
    Cancelled {
        code: u8,
    },
    /// A panic that was caught, so that other work could go on.
    Fault(String),
    /// Each has been reported, and `code` is the highest of theirs.
    Pairs {
        failed: usize,
        pairs: usize,
        code: u8,
    },
}

impl Failure {
    /// Prints the message, and gives the exit code.
    pub(crate) fn report(self) -> u8 {
        let (code, message) = match self {
            // The reader has all that it wants, as with `| head`.
            Self::Output { cause, .. } if cause.kind() == io::ErrorKind::BrokenPipe => return 0,
            Self::Usage(error) => (2, error.to_string().lines().map(printable).collect::<Vec<_>>().join("\n")),
            Self::Input(message) => (3, format!("error: {}", printable(&message))),
            Self::Output { target, cause } => (4, printable(&format!("error: {target} cannot be written: {cause}"))),
            Self::Cancelled { code } => (code, "cancelled".to_owned()),
            Self::Fault(message) => (101, format!("error: {}", printable(&message))),
            Self::Pairs { failed, pairs, code } => (code, format!("error: {failed} of {pairs} pairs failed")),
        };
        print_aside(&format!("{message}\n"));
        code
    }
}

impl From<ReadError> for Failure {
    fn from(error: ReadError) -> Self {
        Self::Input(error.to_string())
    }
}

impl From<AudioError> for Failure {
    fn from(error: AudioError) -> Self {
        Self::Input(error.to_string())
    }
}
