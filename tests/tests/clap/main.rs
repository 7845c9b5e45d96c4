//! The built plugin in clack-host. Every block is checked for pass-through and for use of the heap.

mod following;
mod mishaps;
mod ports;
mod rig;
mod set_list;
mod state;
mod takes;
mod words;

use clack_extensions::render::RenderMode;
use souffleur_host_tests::heap;
use souffleur_host_tests::host::Host;
use souffleur_host_tests::take::TAKE;

/// Projects store these numbers. They may be added to, and never changed.
#[test]
fn the_parameter_ids_are_as_promised() {
    let host = Host::default();
    let found: Vec<_> = host.parameters.iter().map(|p| (p.name.as_str(), p.id.get(), p.max, p.read_only)).collect();
    let promised = [
        ("Follow", 878_525_361, 1.0, false),
        ("Threshold", 602_006_635, 1.0, false),
        ("Key", 106_079, 13.0, false),
        ("Tuning", 1_284_931_253, 101.0, false),
        ("Output lead", 3_317_596, 500.0, false),
        ("Restart", 1_097_506_319, 1.0, false),
        ("Line lead", 351_174_855, 2000.0, false),
        ("Sensitivity", 564_403_871, 200.0, false),
        ("Tempo", 110_245_659, 1.0, true),
        ("Position", 747_804_969, 1.0, true),
        ("Bar", 97_299, 9999.0, true),
        ("Beat phase", 3_760_050, 1.0, true),
        ("Section", 1_970_241_253, 999.0, true),
        ("Line", 3_321_844, 9999.0, true),
        ("Confidence", 829_251_210, 1.0, true),
        ("Locked", 1_050_030_858, 1.0, true),
        ("Pitch", 106_677_056, 1.0, true),
        ("Next line", 1_216_986_560, 1.0, false),
        ("Previous line", 1_880_813_628, 1.0, false),
        ("Next section", 1_073_614_233, 1.0, false),
        ("Previous section", 968_882_589, 1.0, false),
        ("Hold", 3_208_383, 1.0, false),
        ("Bypass", 773_352_680, 1.0, false),
        ("Next song", 1_217_200_865, 1.0, false),
        ("Previous song", 1_881_027_933, 1.0, false),
        ("Light", 102_970_646, 1.0, false),
    ];
    assert_eq!(found, promised);
}

#[test]
fn the_heap_counter_sees_into_the_plugin() {
    let mut host = Host::default();
    let stream = [&(TAKE.state.len() as u64).to_le_bytes(), &TAKE.state[..]].concat();
    let (heap_calls, loaded) = heap::calls_during(|| host.load_stream(&stream));
    assert!(loaded);
    assert_eq!(heap_calls > TAKE.song.lyrics.words.len() as u64, heap::COUNTED);
}

#[test]
fn without_a_song_the_outputs_hold_still() {
    let mut host = Host::default();
    host.activate(TAKE.rate_hz, RenderMode::Realtime);
    host.play(TAKE.until(5.0), &[512]);
    assert!(host.automation.is_empty());
}

#[test]
fn any_samples_pass_at_any_rate() {
    let odd = [f32::NAN, f32::INFINITY, f32::NEG_INFINITY, f32::MAX, -0.0, 1e-42, 1.0, -7.5].repeat(300);
    let mut host = Host::default();
    host.load(&TAKE.state);
    for rate_hz in [22_050, 44_100, 48_000, 88_200, 192_000] {
        host.activate(rate_hz, RenderMode::Offline);
        for _ in 0..10 {
            host.process([&odd[1..], &odd[..odd.len() - 1]]);
        }
        assert!(host.value("Tempo") > 0.0, "at {rate_hz} Hz");
    }
}
