//! Light cards, dark text, and the scene's own colours.

use crate::experience::Tone;
use egui::{Color32, Context, FontId, Frame, Stroke, TextStyle, Visuals, vec2};

pub const INK: Color32 = Color32::from_rgb(24, 32, 44);
pub const FAINT: Color32 = Color32::from_rgb(84, 94, 108);
pub const ACCENT: Color32 = Color32::from_rgb(255, 190, 50);
pub const WARNING: Color32 = Color32::from_rgb(192, 44, 52);
pub const SAVED: Color32 = Color32::from_rgb(0, 122, 104);
pub const WATER: Color32 = Color32::from_rgb(36, 120, 196);
pub const DEEP_WATER: Color32 = Color32::from_rgb(16, 84, 160);
pub const PALE_WATER: Color32 = Color32::from_rgb(166, 208, 236);
pub const TRACK: Color32 = Color32::from_rgb(224, 228, 233);
pub const PAPER: Color32 = Color32::from_rgb(253, 252, 250);

pub fn of(tone: Tone) -> Color32 {
    match tone {
        Tone::Plain => INK,
        Tone::Good => SAVED,
        Tone::Bad => WARNING,
    }
}

pub fn card() -> Frame {
    Frame::new().fill(PAPER).corner_radius(10).inner_margin(10).stroke(Stroke::new(1.0, TRACK))
}

pub fn apply(context: &Context) {
    context.set_theme(egui::Theme::Light);
    context.all_styles_mut(|style| {
        style.visuals =
            Visuals { override_text_color: Some(INK), window_fill: PAPER, ..Visuals::light() };
        (style.visuals.selection.bg_fill, style.visuals.selection.stroke.color) = (ACCENT, INK);
        let widgets = &mut style.visuals.widgets;
        widgets.inactive.weak_bg_fill = Color32::from_rgb(234, 236, 239);
        for widget in [
            &mut widgets.inactive,
            &mut widgets.hovered,
            &mut widgets.active,
            &mut widgets.noninteractive,
        ] {
            widget.corner_radius = 6.into();
        }
        (style.spacing.item_spacing, style.spacing.button_padding) =
            (vec2(5.0, 5.0), vec2(8.0, 4.0));
        style.interaction.selectable_labels = false;
        style.animation_time = 0.0;
        for (text, size) in [
            (TextStyle::Small, 13.0),
            (TextStyle::Body, 16.0),
            (TextStyle::Button, 15.0),
            (TextStyle::Heading, 22.0),
        ] {
            style.text_styles.insert(text, FontId::proportional(size));
        }
    });
}
