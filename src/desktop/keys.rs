//! The keyboard's shortcuts.

use crate::experience::{Guidance, Intent, Tool};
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

/// An exhibit's operator holds Ctrl and Shift, and presses a letter.
pub fn operators_letter(key: &Key, modifiers: ModifiersState) -> Option<String> {
    key.to_text()
        .filter(|_| modifiers.control_key() && modifiers.shift_key())
        .map(str::to_lowercase)
}

pub fn intent(key: &Key, modifiers: ModifiersState, is_guided: bool) -> Option<Intent> {
    let text = key.to_text().unwrap_or("").to_lowercase();
    Some(match (key, text.as_str()) {
        (_, "z") if modifiers.control_key() && modifiers.shift_key() => Intent::Redo,
        (_, "z") if modifiers.control_key() => Intent::Undo,
        (_, "y") if modifiers.control_key() => Intent::Redo,
        (_, "s") if modifiers.control_key() => Intent::SavePlan,
        // A presenter's clicker sends the page keys.
        (Key::Named(NamedKey::PageDown | NamedKey::ArrowRight), _) if is_guided => {
            Intent::Guide(Guidance::Skip)
        }
        (Key::Named(NamedKey::PageUp | NamedKey::ArrowLeft), _) if is_guided => {
            Intent::Guide(Guidance::Back)
        }
        (_, digit @ ("1" | "2" | "3" | "4" | "5")) if is_guided => {
            Intent::Guide(Guidance::Choose(digit.parse::<usize>().ok()? - 1))
        }
        (_, "e") => Intent::Guide(Guidance::Explore),
        (_, "g") => Intent::StandHere,
        (_, "m") => Intent::ToModel,
        (_, "r") => Intent::Return,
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
