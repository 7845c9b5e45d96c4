//! The instance is not attached, so nothing here opens a socket.

use std::net::Ipv4Addr;

use super::*;
use crate::remote::PageStatus;
use crate::rig::{OscOut, OscPreset};

fn panel() -> Rig {
    let mut rig = Rig::new(Some(testing::song()), 0.0);
    rig.size = MIN_SIZE;
    ["Rig", "Screens and OSC"].into_iter().for_each(|label| rig.click(label));
    rig
}

#[test]
fn the_page_is_switched_on_opened_and_keeps_the_port_that_was_found() {
    let mut rig = panel();
    let page = |rig: &Rig| rig.shared.document.lock().rig.page.clone();
    rig.click("Stage page");
    assert!(page(&rig).enabled && !page(&rig).open_to_network);
    rig.shared.document.lock().rig.page.token = "secret".into();
    *rig.shared.remote.page_status.lock() = PageStatus { port: Some(7684), screens: 2, ..PageStatus::default() };
    assert!(rig.shows("http://127.0.0.1:7684/secret/overlay") && rig.shows("2 screens connected"));
    assert_eq!(page(&rig).port, Some(7684));

    rig.click("Open to network");
    assert!(page(&rig).open_to_network && rig.shows("on no network"));
    rig.shared.remote.page_status.lock().hosts = vec![Ipv4Addr::new(192, 0, 2, 1), Ipv4Addr::new(192, 0, 2, 2)];
    rig.click("Other network");
    assert!(rig.shows("http://192.0.2.2:7684/secret/"));

    rig.click("New token");
    assert_eq!(page(&rig).token, "secret");
    rig.click("Yes, renew");
    assert_eq!(page(&rig).token, "");

    *rig.shared.remote.page_status.lock() = PageStatus { error: Some("It is in use".into()), ..PageStatus::default() };
    assert!(rig.shows("It is in use"));
    rig.click("Find a free port");
    assert_eq!(page(&rig).port, None);
}

#[test]
fn an_osc_address_is_entered_without_a_keyboard_and_used_only_once_it_is_set() {
    let mut rig = panel();
    ["OSC out", "REAPER tempo", "Local", "Erase", "7"].into_iter().for_each(|label| rig.click(label));
    assert_eq!(rig.shared.document.lock().rig.osc.address, "");
    rig.click("Set");
    let expected = OscOut { enabled: true, address: "127.0.0.1:8007".into(), preset: OscPreset::ReaperTempo };
    assert_eq!(rig.shared.document.lock().rig.osc, expected);
}

#[test]
fn a_question_about_the_token_does_not_outlast_its_window() {
    let mut rig = panel();
    rig.click("Stage page");
    *rig.shared.remote.page_status.lock() = PageStatus { port: Some(7684), ..PageStatus::default() };
    rig.clicks(&["Copy address", "New token"]);
    assert!(rig.shows("Yes, renew"));
    (rig.context, rig.time_s) = (Context::default(), 0.0);
    rig.screen.attach(&rig.context);
    assert!(rig.shows("New token") && !rig.shows("Copied"));
}
