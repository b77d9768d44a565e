//! The shader for both eyes at once, made from the shader for one.

pub const BOTH_EYES: Option<std::num::NonZeroU32> = std::num::NonZeroU32::new(0b11);

/// Each entry point learns its eye, and `camera` becomes that eye's.
pub fn source(for_one_eye: &str) -> String {
    let both = for_one_eye
        .replace(
            "var<uniform> camera: Camera;",
            "var<uniform> cameras: array<Camera, 2>;\nvar<private> this_eye: u32;",
        )
        .replace("camera.", "cameras[this_eye].");
    let mut is_entry = false;
    let rewrite = |line: &str| match std::mem::replace(
        &mut is_entry,
        matches!(line, "@vertex" | "@fragment"),
    ) {
        true => {
            line.replacen('(', "(@builtin(view_index) view_index: u32, ", 1)
                + " this_eye = view_index;\n"
        }
        false => format!("{line}\n"),
    };
    both.lines().map(rewrite).collect()
}
