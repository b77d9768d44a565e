//! The keyboard's shortcuts.

use crate::experience::{Intent, Tool};
use winit::event::{KeyEvent, WindowEvent};
use winit::keyboard::{Key, ModifiersState, NamedKey};

pub fn is_tab(event: &WindowEvent) -> bool {
    matches!(
        event,
        WindowEvent::KeyboardInput {
            event: KeyEvent { logical_key: Key::Named(NamedKey::Tab), .. },
            ..
        }
    )
}

pub fn intent(key: &Key, modifiers: ModifiersState) -> Option<Intent> {
    let text = key.to_text().unwrap_or("").to_lowercase();
    Some(match (key, text.as_str()) {
        (_, "z") if modifiers.control_key() && modifiers.shift_key() => Intent::Redo,
        (_, "z") if modifiers.control_key() => Intent::Undo,
        (_, "y") if modifiers.control_key() => Intent::Redo,
        (_, "s") if modifiers.control_key() => Intent::SavePlan,
        (Key::Named(NamedKey::Space), _) => Intent::TogglePlay,
        (Key::Named(NamedKey::Enter), _) => Intent::Finish,
        (Key::Named(NamedKey::Escape), _) => Intent::Cancel,
        (Key::Named(NamedKey::Delete | NamedKey::Backspace), _) => Intent::EraseSelected,
        (Key::Named(NamedKey::Tab), _) => Intent::Flip,
        (Key::Named(NamedKey::ArrowLeft), _) => Intent::Scrub(-0.02),
        (Key::Named(NamedKey::ArrowRight), _) => Intent::Scrub(0.02),
        (Key::Named(NamedKey::Home), _) => Intent::Scrub(-1.0),
        (Key::Named(NamedKey::End), _) => Intent::Scrub(1.0),
        (Key::Named(NamedKey::ArrowUp), _) => Intent::Resize(1),
        (Key::Named(NamedKey::ArrowDown), _) => Intent::Resize(-1),
        (_, "+" | "=") => Intent::Faster(1),
        (_, "-") => Intent::Faster(-1),
        (_, "c") => Intent::ToggleCutaway,
        (_, "0") => Intent::ChooseTool(Tool::Seal),
        (_, "d") => Intent::ToggleDifference,
        (_, digit) => {
            Intent::ChooseTool(*Tool::ALL.get(digit.parse::<usize>().ok()?.checked_sub(1)?)?)
        }
    })
}
