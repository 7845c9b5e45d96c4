//! A host's X11 window, for the editor to lie in.

use clack_extensions::gui::{GuiApiType, GuiConfiguration, GuiSize, PluginGui, Window};
use x11rb::connection::Connection;
use x11rb::protocol::xproto::{ConfigureWindowAux, ConnectionExt, CreateWindowAux, ImageFormat, WindowClass};
use x11rb::rust_connection::RustConnection;

use crate::host::Host;

pub const LIMELIGHT: [u8; 3] = [255, 197, 66];

pub struct Frame {
    pub id: u32,
    pub size: GuiSize,
    x11: RustConnection,
}

impl Frame {
    pub fn new(width: u16, height: u16) -> Self {
        let (x11, screen) = x11rb::connect(None).expect("this test needs a display");
        let (id, root) = (x11.generate_id().unwrap(), x11.setup().roots[screen].root);
        // So that an editor that has gone is not taken for the next.
        let black = CreateWindowAux::new().background_pixel(0);
        x11.create_window(0, id, root, 0, 0, width, height, 0, WindowClass::INPUT_OUTPUT, 0, &black).unwrap();
        x11.map_window(id).unwrap().check().unwrap();
        Self { id, size: GuiSize { width: width.into(), height: height.into() }, x11 }
    }

    pub fn resize(&mut self, size: GuiSize) {
        self.size = size;
        let change = ConfigureWindowAux::new().width(size.width).height(size.height);
        self.x11.configure_window(self.id, &change).unwrap().check().unwrap();
    }

    /// Puts a new editor inside, which is not shown yet. It has to be closed before the frame is dropped.
    pub fn embed(&self, host: &mut Host) -> PluginGui {
        let plugin = host.instance.plugin_handle();
        let gui: PluginGui = plugin.get_extension().unwrap();
        gui.create(&plugin, GuiConfiguration { api_type: GuiApiType::X11, is_floating: false }).unwrap();
        // SAFETY: X11 refuses the id of a window that has gone.
        unsafe { gui.set_parent(&plugin, Window::from_x11_handle(self.id.into())) }.unwrap();
        gui
    }

    pub fn is_empty(&self) -> bool {
        self.x11.query_tree(self.id).unwrap().reply().unwrap().children.is_empty()
    }

    /// Red, green and blue, row by row.
    pub fn pixels(&self) -> Vec<u8> {
        self.top_rows(self.size.height)
    }

    fn top_rows(&self, count: u32) -> Vec<u8> {
        let image = self.x11.get_image(ImageFormat::Z_PIXMAP, self.id, 0, 0, self.size.width as u16, count as u16, !0);
        let mut pixels = Vec::new();
        for bgr in image.unwrap().reply().unwrap().data.as_chunks::<4>().0 {
            pixels.extend_from_slice(&[bgr[2], bgr[1], bgr[0]]);
        }
        pixels
    }

    pub fn pixels_of(&self, colour: [u8; 3]) -> usize {
        count(&self.pixels(), colour)
    }

    /// By the mark of the chosen view in the top bar.
    pub fn shows_editor(&self) -> bool {
        count(&self.top_rows(64), LIMELIGHT) > 20
    }
}

fn count(pixels: &[u8], [red, green, blue]: [u8; 3]) -> usize {
    let is_near = |[r, g, b]: &&[u8; 3]| r.abs_diff(red) < 4 && g.abs_diff(green) < 4 && b.abs_diff(blue) < 4;
    pixels.as_chunks().0.iter().filter(is_near).count()
}

/// At a pace that a loaded machine follows.
pub fn click((x, y): (u32, u32)) {
    // A click is lost if the pointer leaves within the same frame, and on a loaded machine frames are long.
    xdotool(&format!("mousemove {x} {y} sleep 0.5 click 1 sleep 1 mousemove 2 2"));
}

pub fn drag((x, y): (u32, u32), (to_x, to_y): (u32, u32)) {
    xdotool(&format!("mousemove {x} {y} sleep 0.5 mousedown 1 sleep 0.5 mousemove_relative 0 12 sleep 0.5"));
    xdotool(&format!("mousemove {to_x} {to_y} sleep 0.5 mouseup 1 sleep 1"));
}

fn xdotool(script: &str) {
    let status = std::process::Command::new("xdotool").args(script.split(' ')).status();
    assert!(status.expect("this test needs xdotool").success());
}
