//! The late ear alone, against what the processor can do.

use std::hint::black_box;

use cpu_time::ThreadTime;
use souffleur_listen::{FRAME_S, Frame, LateModel};

const FRAMES: usize = 3_000;

pub(crate) fn measure() {
    let mut rng = fastrand::Rng::with_seed(1);
    let frames: Vec<Frame> =
        (0..50).map(|_| Frame { samples: std::array::from_fn(|_| rng.f32() - 0.5), ..Frame::SILENT }).collect();
    let (mut model, mut steps_s) = (LateModel::default(), Vec::new());
    for frame in frames.iter().cycle().take(FRAMES) {
        let start = ThreadTime::now();
        black_box(model.hear(frame));
        steps_s.push(start.elapsed().as_secs_f64());
    }
    steps_s.sort_by(f64::total_cmp);
    let frame_s = steps_s.iter().sum::<f64>() / FRAMES as f64;
    let products_per_s = LateModel::products_per_frame() as f64 / frame_s;
    println!("the late ear: {:.3}% of one core", 100.0 * frame_s / FRAME_S);
    println!("  99th-percentile frame   {:.2} ms", 1e3 * steps_s[FRAMES * 99 / 100]);
    println!("  operations a second     {:.0} billion", 2e-9 * products_per_s);
    if let Some(peak) = peak_products_per_s() {
        println!("  the processor's peak    {:.0} billion: {:.0}%", 2e-9 * peak, 100.0 * products_per_s / peak);
    }
}

/// Of AVX2's multiplication of whole numbers and its addition, with nothing to load.
#[cfg(target_arch = "x86_64")]
fn peak_products_per_s() -> Option<f64> {
    const ROUNDS: u64 = 100_000_000;
    const PRODUCTS_PER_ROUND: f64 = 6.0 * 16.0;
    is_x86_feature_detected!("avx2").then(|| {
        let start = ThreadTime::now();
        // SAFETY: the processor has AVX2, and the loop touches only registers, which it names as clobbered.
        unsafe {
            std::arch::asm!(
                "2:",
                ".irp sum, 2, 3, 4, 5, 6, 7",
                "vpmaddwd ymm8, ymm0, ymm1",
                "vpaddd ymm\\sum, ymm\\sum, ymm8",
                ".endr",
                "dec rcx",
                "jnz 2b",
                "vzeroupper",
                inout("rcx") ROUNDS => _,
                clobber_abi("sysv64"),
            );
        }
        ROUNDS as f64 * PRODUCTS_PER_ROUND / start.elapsed().as_secs_f64()
    })
}

#[cfg(not(target_arch = "x86_64"))]
fn peak_products_per_s() -> Option<f64> {
    None
}
