//! On X11 the framework asks the server when to draw, but listens for the answer only once the window is shown. If the
//! host is slow to show it, the answer is lost and nothing is ever drawn. So we have the server answer again.

use nice_plug_egui::Frame;

/// Gives what to do, now and then, until the first frame has been drawn.
#[cfg(target_os = "linux")]
pub(super) fn reminder(frame: &Frame) -> impl FnMut() + Send + use<> {
    use raw_window_handle::{HasWindowHandle, RawWindowHandle};
    use x11rb::protocol::present::ConnectionExt;

    /// The framework ignores an answer that it is not waiting for.
    const FIRST_SERIAL: u32 = 0;

    let window = match frame.baseview_window().window_handle().map(|handle| handle.as_raw()) {
        Ok(RawWindowHandle::Xlib(handle)) => u32::try_from(handle.window).ok(),
        _ => None,
    };
    let mut server = None;
    move || {
        if let (Some(window), Ok((server, _))) = (window, server.get_or_insert_with(|| x11rb::connect(None))) {
            drop(server.present_notify_msc(window, FIRST_SERIAL, 0, 1, 0).map(|request| request.check()));
        }
    }
}

#[cfg(not(target_os = "linux"))]
pub(super) fn reminder(_: &Frame) -> impl FnMut() + Send + use<> {
    || {}
}
