//! An editor, with a hand that clicks it and an eye that reads it.

use std::time::Duration;

use super::*;

/// Notes what the editor asks of the host.
#[derive(Default)]
pub(super) struct Host(pub Mutex<Vec<(ParamPtr, f32)>>);

impl GuiContextInner for Host {
    fn plugin_api(&self) -> PluginApi {
        PluginApi::Clap
    }
    unsafe fn raw_begin_set_parameter(&self, _: ParamPtr) {}
    unsafe fn raw_set_parameter_normalized(&self, param: ParamPtr, value: f32) {
        self.0.lock().push((param, value));
    }
    unsafe fn raw_end_set_parameter(&self, _: ParamPtr) {}
    fn get_state(&self) -> PluginState {
        unreachable!("the editor does not read the state")
    }
    fn set_state(&self, _: PluginState) {}
    fn request_restart(&self) {}
}

pub(super) struct Rig {
    pub shared: Arc<Shared>,
    pub commands: Receiver<Command>,
    pub screen: Screen,
    pub context: Context,
    pub inputs: Inputs,
    pub host: Host,
    pub size: Vec2,
    pub time_s: f64,
}

impl Rig {
    pub(super) fn new(song: Option<Arc<Song>>, quarter: f64) -> Self {
        let (shared, commands) = Shared::new();
        shared.set_song(song.clone());
        commands.recv().unwrap();
        *shared.snapshot.lock() = Snapshot { song, estimate: testing::locked_at(quarter), ..Snapshot::default() };
        let (mut screen, context) = (Screen::new(shared.clone()), Context::default());
        screen.attach(&context);
        Self {
            shared,
            commands,
            screen,
            context,
            inputs: Inputs::default(),
            host: Host::default(),
            size: DEFAULT_SIZE,
            time_s: 0.0,
        }
    }

    pub(super) fn frame(&mut self, events: Vec<Event>) -> Vec<TextShape> {
        self.screen.errands.finish();
        let input = RawInput {
            screen_rect: Some(Rect::from_min_size(Pos2::ZERO, self.size)),
            events,
            time: Some(self.time_s),
            ..RawInput::default()
        };
        let mut output =
            self.context.run_ui(input, |ui| self.screen.show(ui, &self.inputs, &ParamSetter::new(&self.host)));
        output.textures_delta.clear();
        let text = |shape| if let Shape::Text(text) = shape { Some(text) } else { None };
        output.shapes.into_iter().filter_map(|clipped| text(clipped.shape)).collect()
    }

    pub(super) fn find(&mut self, text: &str) -> Option<TextShape> {
        self.frame(Vec::new());
        self.frame(Vec::new()).into_iter().find(|shape| shape.galley.text() == text)
    }

    pub(super) fn click(&mut self, text: &str) {
        let pos = self.middle_of(text);
        self.time_s += 1.0;
        self.click_at(pos);
    }

    pub(super) fn click_at(&mut self, pos: Pos2) {
        self.frame(vec![Event::PointerMoved(pos)]);
        for pressed in [true, false] {
            let modifiers = Default::default();
            self.frame(vec![Event::PointerButton { pos, button: PointerButton::Primary, pressed, modifiers }]);
        }
    }

    /// Below the top bar, where a tab may have the name of a section.
    pub(super) fn target_of(&mut self, text: &str) -> Target {
        self.find("");
        let shapes = self.frame(Vec::new());
        let shape = shapes.iter().find(|shape| shape.galley.text() == text && shape.pos.y > 40.0).unwrap();
        self.time_s += 1.0;
        self.click_at(shape.pos + shape.galley.size() / 2.0);
        let Ok(Command::Relocate(target)) = self.commands.try_recv() else { panic!("{text:?} led nowhere") };
        target
    }

    /// The texts that end in an ellipsis, or reach beyond the window's sides.
    pub(super) fn cut_short(&mut self) -> Vec<String> {
        self.find("");
        let (shapes, sides) = (self.frame(Vec::new()), egui::Rangef::new(0.0, self.size.x));
        let is_cut = |shape: &&TextShape| {
            let place = shape.galley.rect.translate(shape.pos.to_vec2());
            shape.galley.elided || !sides.contains(place.left()) || !sides.contains(place.right())
        };
        shapes.iter().filter(is_cut).map(|shape| shape.galley.text().to_owned()).collect()
    }

    pub(super) fn colours(&mut self, word: &str) -> Vec<egui::Color32> {
        self.find(word).unwrap().galley.job.sections.iter().map(|section| section.format.color).collect()
    }

    /// Does the worker's part for a new song.
    pub(super) fn settle(&mut self) -> Arc<Song> {
        self.find("");
        let song = self.shared.document.lock().song.clone().unwrap();
        let pronunciations = souffleur_song::pronounce(&song.lyrics).into();
        *self.shared.snapshot.lock() = Snapshot { song: Some(song.clone()), pronunciations, ..Snapshot::default() };
        song
    }

    pub(super) fn shows(&mut self, part: &str) -> bool {
        self.find("");
        self.frame(Vec::new()).iter().any(|shape| shape.galley.text().contains(part))
    }

    /// Clicks the `button` that is nearest to the text `beside`.
    pub(super) fn click_near(&mut self, beside: &str, button: &str) {
        let near = self.find(beside).unwrap_or_else(|| panic!("{beside:?} is not on the screen")).pos;
        let buttons = self.frame(Vec::new()).into_iter().filter(|shape| shape.galley.text() == button);
        let nearest = buttons.min_by_key(|shape| ((shape.pos - near) * egui::vec2(1.0, 20.0)).length() as u32).unwrap();
        self.time_s += 1.0;
        self.click_at(nearest.pos + nearest.galley.size() / 2.0);
    }

    pub(super) fn clicks(&mut self, labels: &[&str]) {
        labels.iter().for_each(|label| self.click(label));
    }

    /// For what is done on the instance's own threads.
    pub(super) fn wait_until(&mut self, what: &str, mut is_done: impl FnMut(&mut Self) -> bool) {
        let start = Instant::now();
        while !is_done(self) || self.shared.jobs.progress().is_some() {
            assert!(start.elapsed() < Duration::from_secs(300), "{what}: {:?}", self.shared.notice.lock());
            std::thread::sleep(Duration::from_millis(20));
        }
    }

    pub(super) fn drag(&mut self, from: Pos2, to: Pos2, frames_held: usize) {
        let button = |pos, pressed| Event::PointerButton {
            pos,
            button: PointerButton::Primary,
            pressed,
            modifiers: Default::default(),
        };
        self.time_s += 1.0;
        let moves =
            [from.lerp(to, 0.5)].into_iter().chain(std::iter::repeat_n(to, frames_held)).map(Event::PointerMoved);
        for event in [Event::PointerMoved(from), button(from, true)].into_iter().chain(moves).chain([button(to, false)])
        {
            self.time_s += 0.02;
            self.frame(vec![event]);
        }
    }

    pub(super) fn middle_of(&mut self, text: &str) -> Pos2 {
        self.place_of(text).center()
    }

    pub(super) fn place_of(&mut self, text: &str) -> Rect {
        let shape = self.find(text).unwrap_or_else(|| panic!("{text:?} is not on the screen"));
        Rect::from_min_size(shape.pos, shape.galley.size())
    }
}
