// What every pass is given. Positions are in metres from the middle of the flood's grid, z up.

struct Camera {
    // Takes positions measured from the eye, which f32 holds exactly where it matters.
    clip_from_offset: mat4x4f,
    // Takes (x, y, 1) on the screen to a direction.
    ray_from_screen: mat3x3f,
    eye: vec3f,
    is_orthographic: f32,
    // The width of a pixel: at the eye, and for each metre of distance.
    pixel: vec2f,
}

struct Scene {
    shadow_from_world: mat4x4f,
    sheets: array<Level, 2>,
    edits: Level,
    overlay: Level,
    barriers: Level,
    // Least x and y, then greatest.
    extent: vec4f,
    flood_grid: vec4f,
    // For each level of detail: where its morph starts and ends, and the width of its quads.
    detail: array<vec4f, 32>,
    // Its x and y, and how far it is from the nearest ground.
    viewer: vec3f,
    blend: f32,
    sun: vec3f,
    seconds: f32,
    base: f32,
    haze_distance: f32,
    shadow_texel: f32,
    has_holes: f32,
    finest_cell: f32,
    layer: u32,
    // The lowest and the highest ground.
    heights: vec2f,
    // No quad is wider than this for each metre from the viewer.
    quad_per_metre: f32,
}

@group(0) @binding(0) var<uniform> camera: Camera;
@group(1) @binding(0) var<uniform> scene: Scene;
@group(1) @binding(1) var<uniform> relief_levels: Levels;
@group(1) @binding(2) var relief: texture_2d<u32>;
@group(1) @binding(3) var edits: texture_2d<u32>;
@group(1) @binding(4) var overlay: texture_2d<u32>;
@group(1) @binding(5) var sheet_before: texture_2d<u32>;
@group(1) @binding(6) var sheet_after: texture_2d<u32>;
@group(1) @binding(7) var barrier_cells: texture_2d<u32>;
@group(1) @binding(8) var barrier_pieces: texture_2d<u32>;
@group(1) @binding(9) var marks: texture_2d<u32>;
@group(1) @binding(10) var paint: texture_2d<f32>;
@group(1) @binding(11) var noise: texture_2d<f32>;
@group(1) @binding(12) var repeating: sampler;
@group(1) @binding(13) var clamped: sampler;
@group(2) @binding(0) var shadow_map: texture_depth_2d;
@group(2) @binding(1) var shadow_sampler: sampler_comparison;

fn to_clip(position: vec3f) -> vec4f {
    return camera.clip_from_offset * vec4f(position - camera.eye, 1.0);
}

fn pixel_at(position: vec3f) -> f32 {
    return camera.pixel.x + camera.pixel.y * distance(position, camera.eye);
}

fn towards_eye(position: vec3f) -> vec3f {
    return select(normalize(camera.eye - position), vec3f(0.0, 0.0, 1.0), camera.is_orthographic > 0.0);
}

fn on_flood_grid(point: vec2f) -> bool {
    let slack = 1e-3 * scene.barriers.cell;
    return all(point >= scene.flood_grid.xy - slack) && all(point <= scene.flood_grid.zw + slack);
}

// What earthworks add to the height and its slopes.
fn edit_at(point: vec2f) -> vec3f {
    let found = find_patch(edits, scene.edits, point);
    if found.first == 0u || !on_flood_grid(point) {
        return vec3f(0.0);
    }
    return filtered(patch_rows(edits, found), found.fraction, scene.edits.cell, relief_levels.reconstruction);
}

fn ground_at(point: vec2f) -> f32 {
    return relief_at(point, 0.0).x + edit_at(point).x;
}
