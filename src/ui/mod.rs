//! The panels, the same in a window and in the headset. They read a session and return intents.

mod authoring;
mod guide;
mod headset;
mod labels;
mod layers;
mod minimap;
mod painter;
mod plans;
mod presenter;
mod results;
mod theme;
mod time_line;
mod tip;
mod tools;
mod window;

pub use headset::{ATLAS, BOARD, HINTS, PALETTE, TIP, Worn, label_place};
pub use painter::Painter;
pub use window::{Role, Seen};

use crate::base::phrases::say;
use crate::experience::Intent;
use crate::session::{Authoring, Session};
use egui::{Align2, Area, Context, Id, Pos2, Rect, Ui};

const MARGIN: f32 = 12.0;
const COLUMN: f32 = 236.0;

#[derive(Default)]
pub struct Interface {
    pub context: Context,
    /// Whether a spectator has a camera of their own, and an author the headset's view.
    pub has_free_camera: bool,
    pub previews_headset: bool,
    memory: Memory,
}

/// What the panels keep from one frame to the next.
#[derive(Default)]
struct Memory {
    /// While they are being typed. The stop's text is with its index.
    plan_name: Option<String>,
    stop_text: Option<(usize, String)>,
    minimap: minimap::Minimap,
    picture: guide::Slide,
}

/// What was asked for in one frame.
#[derive(Default)]
pub struct Asked {
    pub intents: Vec<Intent>,
    pub edits: Vec<Authoring>,
}

/// What one pass of the interface reads, and where its intents go.
struct Pass<'a> {
    session: &'a Session,
    intents: Vec<Intent>,
    edits: Vec<Authoring>,
}

impl<'a> Pass<'a> {
    fn of(session: &'a Session) -> Self {
        session.speak();
        Self { session, intents: Vec::new(), edits: Vec::new() }
    }

    fn asked(self) -> Asked {
        Asked { intents: self.intents, edits: self.edits }
    }

    fn button(&mut self, ui: &mut Ui, text: &str, is_enabled: bool, intent: Intent) {
        if ui.add_enabled(is_enabled, egui::Button::new(say!(text))).clicked() {
            self.intents.push(intent);
        }
    }

    fn choice(&mut self, ui: &mut Ui, text: &str, is_chosen: bool, intent: Intent) {
        if ui.add(egui::Button::new(say!(text)).selected(is_chosen)).clicked() {
            self.intents.push(intent);
        }
    }
}

fn card(
    context: &Context,
    name: &str,
    corner: Align2,
    at: Pos2,
    width: f32,
    contents: impl FnOnce(&mut Ui),
) -> Rect {
    let id = Id::unique(name);
    let area = Area::new(id).pivot(corner).fixed_pos(at).fade_in(false);
    let before = context.memory(|memory| memory.area_rect(id));
    let shown = area.show(context, |ui| {
        theme::card().show(ui, |ui| {
            ui.set_width(width - theme::card().total_margin().sum().x);
            contents(ui);
        });
    });
    // It is placed by its last size, so its buttons would jump for a frame whenever its text changes.
    if before.is_some_and(|before| (before.size() - shown.response.rect.size()).length() > 1.0) {
        context.request_discard("a card has changed its size");
    }
    shown.response.rect
}

fn menu(ui: &mut Ui, title: &str, items: impl FnOnce(&mut Ui)) {
    egui::containers::menu::MenuButton::from_button(egui::Button::new(title).truncate()).ui(
        ui,
        |ui| {
            egui::ScrollArea::vertical().max_height(360.0).show(ui, items);
        },
    );
}

/// For devices that stand in for a mouse.
pub fn click(pos: Pos2, pressed: bool) -> egui::Event {
    egui::Event::PointerButton {
        pos,
        button: egui::PointerButton::Primary,
        pressed,
        modifiers: Default::default(),
    }
}

fn pointer_dot(context: &Context, at: Option<Pos2>) {
    if let Some(at) = at {
        context.debug_painter().circle(at, 5.0, theme::ACCENT, (1.5, theme::INK));
    }
}

impl Interface {
    pub fn new() -> Self {
        let interface = Self::default();
        theme::apply(&interface.context);
        interface
    }

    /// Whether a point of the picture is on a panel, and so not on the town.
    pub fn covers(&self, point: Pos2) -> bool {
        self.context.layer_id_at(point).is_some_and(|layer| layer.order != egui::Order::Background)
    }
}
