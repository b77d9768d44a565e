//! The shader for Mesa 22's software driver. Where a branch depends on uniforms alone, that driver
//! compiles the shader again for each draw and never frees it, which costs 3 MB a frame.

/// What the shaders branch on, and their types. The soak test fails if one is missing.
const UNIFORMS: [(&str, &str); 7] = [
    ("scene.effects", "u32"),
    ("scene.layer", "u32"),
    ("scene.water_look", "u32"),
    ("scene.is_submerged", "f32"),
    ("camera.is_orthographic", "f32"),
    ("relief_levels.count", "u32"),
    ("relief_levels.reconstruction", "u32"),
];

/// Adds to each a zero that the driver cannot see through.
pub fn source(plain: &str) -> String {
    UNIFORMS.iter().fold(plain.to_owned(), |source, (name, kind)| {
        source.replace(name, &format!("({name} + {kind}(textureNumLevels(relief) - 1u))"))
    })
}
