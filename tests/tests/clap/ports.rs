//! Projects store the ids of layouts and ports. They may be added to, and never changed.

use clack_extensions::audio_ports::{AudioPortInfoBuffer, PluginAudioPorts};
use clack_extensions::audio_ports_config::{AudioPortsConfigBuffer, PluginAudioPortsConfig};
use clack_host::prelude::ClapId;
use souffleur_host_tests::host::Host;

/// The id, the channel count and the in-place pair.
type Port = (u32, u32, Option<u32>);

/// The inputs, then the outputs.
fn ports(host: &mut Host) -> Vec<Port> {
    let plugin = host.instance.plugin_handle();
    let ports: PluginAudioPorts = plugin.get_extension().unwrap();
    let describe = |index, is_input| {
        let mut buffer = AudioPortInfoBuffer::new();
        let port = ports.get(&plugin, index, is_input, &mut buffer).unwrap();
        (port.id.get(), port.channel_count, port.in_place_pair.map(|id| id.get()))
    };
    let side = |is_input| Vec::from_iter((0..ports.count(&plugin, is_input)).map(|index| describe(index, is_input)));
    [side(true), side(false)].concat()
}

#[test]
fn the_ids_of_layouts_and_ports_are_as_promised() {
    let plain = |width| vec![(0, width, Some(1)), (1, width, Some(0))];
    let with_aux = |width| {
        let wide = [(0, width, Some(1)), (2, width, None), (1, width, Some(0)), (3, width, None)];
        Vec::from_iter(wide.into_iter().chain((4..7).map(|id| (id, 1, None))))
    };
    let mut host = Host::default();
    assert_eq!(ports(&mut host), with_aux(2));

    let layouts: PluginAudioPortsConfig = host.instance.plugin_handle().get_extension().unwrap();
    for (index, (id, promised)) in (0..).zip([(2, with_aux(2)), (3, with_aux(1)), (0, plain(2)), (1, plain(1))]) {
        let (plugin, mut buffer) = (host.instance.plugin_handle(), AudioPortsConfigBuffer::new());
        let layout = layouts.get(&plugin, index, &mut buffer).unwrap();
        assert_eq!((layout.id.get(), layout.input_port_count + layout.output_port_count), (id, promised.len() as u32));
        layouts.select(&plugin, ClapId::new(id)).unwrap();
        assert_eq!(ports(&mut host), promised);
    }
    assert!(layouts.select(&host.instance.plugin_handle(), ClapId::new(99)).is_err());
}
