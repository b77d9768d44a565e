//! Choosing how the flood is shown, and the legend that goes with it.

use super::{Pass, menu, theme};
use crate::base::phrases::say;
use crate::experience::{Intent, Layer, Mark, PipeColours, Scene, Style, WaterLook};
use clap::ValueEnum;
use egui::{Color32, RichText, Sense, Ui, vec2};

pub fn choose(ui: &mut Ui, pass: &mut Pass) {
    let style = pass.session.visit.style;
    menu(ui, &say!("Show: {}", say!(style.layer.title())), |ui| {
        for &layer in Layer::value_variants() {
            pass.choice(
                ui,
                layer.title(),
                style.layer == layer,
                Intent::Show(Style { layer, ..style }),
            );
        }
        ui.separator();
        ui.horizontal(|ui| {
            for (water, name) in [
                (WaterLook::ByDepth, "Blue"),
                (WaterLook::Muddy, "Muddy"),
                (WaterLook::Clear, "Clear"),
            ] {
                pass.choice(
                    ui,
                    name,
                    style.water == water,
                    Intent::Show(Style { water, layer: Layer::Scene, ..style }),
                );
            }
        });
        ui.horizontal(|ui| {
            pass.choice(
                ui,
                "Arrows",
                style.arrows,
                Intent::Show(Style { arrows: !style.arrows, ..style }),
            );
            pass.choice(
                ui,
                "Contours",
                style.contours,
                Intent::Show(Style { contours: !style.contours, ..style }),
            );
        });
    });
    if pass.session.visit.world.sewer.is_some() {
        ui.horizontal(|ui| {
            pass.choice(ui, "Sewer", style.cutaway, Intent::ToggleCutaway);
            if style.cutaway {
                menu(ui, &say!(style.pipes.title()), |ui| cutaway(ui, pass, style));
            }
        });
    }
}

fn cutaway(ui: &mut Ui, pass: &mut Pass, style: Style) {
    for &pipes in PipeColours::value_variants() {
        pass.choice(
            ui,
            pipes.title(),
            style.pipes == pipes,
            Intent::Show(Style { pipes, ..style }),
        );
    }
    ui.separator();
    for (text, wider, further) in [
        ("Wider cut", 1, 0),
        ("Narrower cut", -1, 0),
        ("Reach further", 0, 1),
        ("Reach less far", 0, -1),
    ] {
        let (cut_width, cut_reach) = (style.cut_width + wider, style.cut_reach + further);
        pass.button(
            ui,
            text,
            cut_width.abs().max(cut_reach.abs()) <= 4,
            Intent::Show(Style { cut_width, cut_reach, ..style }),
        );
    }
}

pub fn legend(ui: &mut Ui, scene: &Scene) {
    let (style, world) = (scene.style, &scene.landscape.world);
    let shows_pipes = style.cutaway && world.sewer.is_some();
    let of_pipes = style.pipes.bands(world).into_iter().filter(|_| shows_pipes);
    let bands = style.layer.bands(world).into_iter().chain(of_pipes);
    let mut keys: Vec<_> = bands
        .map(|band| (Color32::from_rgb(band.colour[0], band.colour[1], band.colour[2]), band.label))
        .collect();
    if style.layer == Layer::Scene && !shows_pipes && !world.buildings.is_empty() {
        keys.push((theme::WARNING, say!("flooded")));
        keys.extend(
            scene
                .buildings
                .iter()
                .any(|state| state.mark == Mark::Saved)
                .then(|| (theme::SAVED, say!("saved"))),
        );
    }
    let key = |ui: &mut Ui, (colour, label): (Color32, String)| {
        let (swatch, _) = ui.allocate_exact_size(vec2(12.0, 12.0), Sense::hover());
        ui.painter().rect_filled(swatch, 2, colour);
        ui.label(RichText::new(label).small());
    };
    let columns = if keys.iter().any(|(_, label)| label.len() > 12) { 1 } else { 2 };
    ui.spacing_mut().interact_size.y = 14.0;
    egui::Grid::new("legend").min_col_width(0.0).spacing(vec2(6.0, 1.0)).show(ui, |ui| {
        for row in keys.chunks(columns) {
            row.iter().for_each(|entry| key(ui, entry.clone()));
            ui.end_row();
        }
    });
    world.replay.iter().for_each(|replay| {
        drop(ui.label(RichText::new(replay.credit()).small().color(theme::DEEP_WATER)))
    });
    for (is_shown, note) in [
        (shows_pipes, say!("Distant pipes are drawn wider")),
        (style.arrows, say!("Full arrows are {} or more", world.units.speed(2.0))),
        (style.contours, say!("Lines are {} of depth apart", world.units.length(0.25))),
    ] {
        if is_shown {
            ui.label(RichText::new(note).small().color(theme::FAINT));
        }
    }
}
