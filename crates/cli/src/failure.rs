//! Why a command stopped, and the exit code that tells a script so.

use std::backtrace::{Backtrace, BacktraceStatus};
use std::io;
use std::panic::{PanicHookInfo, UnwindSafe, catch_unwind};
use std::path::Path;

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
    /// A panic that was caught.
    Fault(String),
    /// Each has been reported, and `code` is the highest of theirs.
    Pairs {
        failed: usize,
        pairs: usize,
        code: u8,
    },
}

impl Failure {
    /// A value on the command line that the files show to be wrong.
    pub(crate) fn wrong_value(message: String) -> Self {
        Self::Usage(clap::Error::raw(clap::error::ErrorKind::ValueValidation, message))
    }

    pub(crate) fn unwritable(path: &Path, cause: io::Error) -> Self {
        Self::Output { target: path.display().to_string(), cause }
    }

    /// An output that could be written, but would do harm.
    pub(crate) fn refused(path: &Path, why: &str) -> Self {
        Self::unwritable(path, io::Error::other(why))
    }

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

/// Runs `work`, and reports its failure or its panic.
pub(crate) fn exit_code(work: impl FnOnce() -> Outcome + UnwindSafe) -> u8 {
    let fault = |_| Err(Failure::Fault("this is a fault in Souffleur, not a mistake of yours".to_owned()));
    catch_unwind(work).unwrap_or_else(fault).map_or_else(Failure::report, |()| 0)
}

/// In place of the standard hook, because a panic's message can quote a user's text.
pub(crate) fn describe_panic(panic: &PanicHookInfo) {
    let place = panic.location().map_or_else(String::new, |place| format!(" at {place}"));
    print_aside(&format!("fault{place}: {}\n", printable(panic.payload_as_str().unwrap_or("no message"))));
    let backtrace = Backtrace::capture();
    if backtrace.status() == BacktraceStatus::Captured {
        print_aside(&backtrace.to_string());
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_panic_and_bad_input_have_different_codes() {
        assert_eq!(exit_code(|| Ok(())), 0);
        assert_eq!(exit_code(|| Err(Failure::Input("song.mid is empty".to_owned()))), 3);
        assert_eq!(exit_code(|| panic!("a bug")), 101);
    }
}
