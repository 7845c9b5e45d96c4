//! The audio ports, and buffers for the aux ports that a host leaves out.
//!
//! The framework skips the plugin if any output is missing, and reads past the end of a short list of ports. So it
//! always gets the whole list.

use std::ptr;

use nice_plug::prelude::*;

/// The side-chain, the click and the three control signals.
pub(super) const AUX_PORTS: usize = 5;
const ONE: NonZeroU32 = new_nonzero_u32(1);
const TWO: NonZeroU32 = new_nonzero_u32(2);

pub(crate) const LAYOUTS: &[AudioIOLayout] = &[
    layout("Stereo", TWO, &[TWO], &[TWO, ONE, ONE, ONE]),
    layout("Mono", ONE, &[ONE], &[ONE; 4]),
    layout("Stereo, no aux ports", TWO, &[], &[]),
    layout("Mono, no aux ports", ONE, &[], &[]),
];

/// What CLAP hosts know each of [`LAYOUTS`] by. Projects store these numbers, and 0 and 1 have no aux ports.
pub(super) const LAYOUT_IDS: [u32; LAYOUTS.len()] = [2, 3, 0, 1];

/// Likewise for a port. The main ports are 0 and 1 in every layout.
pub(super) fn port_id(is_input: bool, index: u32) -> u32 {
    match (is_input, index) {
        (true, _) => 2 * index,
        (false, 0) => 1,
        (false, _) => 2 + index,
    }
}

/// The block size to prepare for. Hosts have been known to exceed the one that they announce.
pub(super) fn longest_block(announced: u32) -> u32 {
    announced.max(1 << 14)
}

const fn layout(
    name: &'static str,
    channels: NonZeroU32,
    aux_input_ports: &'static [NonZeroU32],
    aux_output_ports: &'static [NonZeroU32],
) -> AudioIOLayout {
    AudioIOLayout {
        main_input_channels: Some(channels),
        main_output_channels: Some(channels),
        aux_input_ports,
        aux_output_ports,
        names: PortNames {
            layout: Some(name),
            aux_inputs: &["Vocal"],
            aux_outputs: &["Click", "Beat phase", "Tempo", "Position"],
            ..PortNames::const_default()
        },
    }
}

/// One aux port, as the framework is to see it.
#[derive(Clone, Copy)]
pub(super) struct Port {
    pub channels: [*mut f32; 2],
    pub count: usize,
}

#[derive(Default)]
pub(super) struct Spares([[Vec<f32>; 2]; AUX_PORTS]);

impl Spares {
    pub(super) fn for_blocks_of(samples: u32) -> Self {
        Self(std::array::from_fn(|_| std::array::from_fn(|_| vec![0.0; samples as usize])))
    }

    /// `width` is that of the main ports. `of_host` gives the channels of a port, by its being an input and its index.
    /// `None` if the block is too long to lend for.
    pub(super) fn complete<'a>(
        &mut self,
        samples: usize,
        width: usize,
        of_host: impl Fn(bool, usize) -> &'a [*mut f32],
    ) -> Option<[Port; AUX_PORTS]> {
        (samples <= self.0[0][0].len()).then(|| {
            std::array::from_fn(|port| {
                let given = of_host(port == 0, port.max(1));
                let channels = [0, 1].map(|channel| {
                    let buffer = given.get(channel).copied().unwrap_or(ptr::null_mut());
                    if buffer.is_null() { self.0[port][channel].as_mut_ptr() } else { buffer }
                });
                Port { channels, count: if port < 2 { width.clamp(1, 2) } else { 1 } }
            })
        })
    }
}

/// # Safety
/// `items` is null or points to `count` items that outlive `'a`.
pub(super) unsafe fn list<'a, T>(items: *const T, count: impl TryInto<usize>) -> &'a [T] {
    // SAFETY: by the contract above.
    if items.is_null() { &[] } else { unsafe { std::slice::from_raw_parts(items, count.try_into().unwrap_or(0)) } }
}
