//! The real takes, whose left channel is the backing and whose right is the voice.
//!
//! They need ffmpeg, and the corpus: `SOUFFLEUR_CORPUS` names it, if that is not `../shared/eval`.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::atomic::{AtomicUsize, Ordering};

use souffleur_chorus::Audio;

pub(crate) const NAMES: [&str; 6] = ["a/ani_2", "a/fdps_2", "a/geniusturtle_4", "b/bobon_3", "b/leon_1", "b/tammy_1"];

pub(crate) fn data(name: &str) -> PathBuf {
    let beside = || Path::new(env!("CARGO_MANIFEST_DIR")).join("../../../shared/eval");
    std::env::var_os("SOUFFLEUR_CORPUS").map_or_else(beside, PathBuf::from).join("data").join(name)
}

pub(crate) fn each<T: Sync, R: Send>(items: &[T], work: impl Fn(&T) -> R + Sync) -> Vec<R> {
    let next = AtomicUsize::new(0);
    let worker = || {
        let indices = std::iter::repeat_with(|| next.fetch_add(1, Ordering::Relaxed));
        indices.map_while(|index| Some((index, work(items.get(index)?)))).collect::<Vec<_>>()
    };
    let mut results: Vec<_> = std::thread::scope(|scope| {
        let workers: Vec<_> =
            (0..std::thread::available_parallelism().unwrap().get()).map(|_| scope.spawn(worker)).collect();
        workers.into_iter().flat_map(|worker| worker.join().unwrap()).collect()
    });
    results.sort_by_key(|result| result.0);
    results.into_iter().map(|result| result.1).collect()
}

pub(crate) fn ffmpeg(input: &Path, options: &str, output: &Path) -> Vec<f32> {
    let mut command = Command::new("ffmpeg");
    command.args(["-nostdin", "-y", "-v", "error", "-i"]).arg(input).args(options.split(' ')).arg(output);
    let done = command.output().expect("ffmpeg is installed");
    assert!(done.status.success(), "{command:?}: {}", String::from_utf8_lossy(&done.stderr));
    done.stdout.as_chunks().0.iter().copied().map(f32::from_le_bytes).collect()
}

pub(crate) fn decode(path: &Path, channel: usize, rate_hz: u32) -> Audio {
    let options = format!("-af pan=mono|c0=c{channel} -ar {rate_hz} -f f32le");
    Audio { rate_hz, samples: ffmpeg(path, &options, Path::new("-")) }
}
