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
    // Each is least x and y, then greatest.
    extent: vec4f,
    flood_grid: vec4f,
    imagery: vec4f,
    // The squares that the maps cover: least x and y, width, and a height to measure levels from.
    region: vec4f,
    caustic_region: vec4f,
    cut_region: vec4f,
    // For each level of detail: where its morph starts and ends, and the width of its quads.
    detail: array<vec4f, 32>,
    // The layer's colours, each with the value at which it starts.
    bands: array<vec4f, 6>,
    // Its x and y, and how far it is from the nearest ground.
    viewer: vec3f,
    blend: f32,
    sun: vec3f,
    seconds: f32,
    base: f32,
    haze_distance: f32,
    shadow_texel: f32,
    finest_cell: f32,
    // The lowest and the highest ground.
    heights: vec2f,
    // No quad is wider than this for each metre from the viewer.
    quad_per_metre: f32,
    // From 0 to 1.
    rain: f32,
    layer: u32,
    water_look: u32,
    effects: u32,
    is_submerged: f32,
    // From 0 to 1, which is black.
    fade: vec4f,
}

// The bits of src/render/effects.rs.
const FRESNEL = 1u << 0u;
const GLITTER = 1u << 1u;
const REFLECTION = 1u << 2u;
const REFRACTION = 1u << 3u;
const ABSORPTION = 1u << 4u;
const CAUSTICS = 1u << 5u;
const RIPPLES = 1u << 6u;
const WAVES = 1u << 7u;
const FOAM = 1u << 8u;
const SHADOWS = 1u << 9u;
const OCCLUSION = 1u << 10u;
const HAZE = 1u << 11u;
const TONE_MAPPING = 1u << 12u;
const FACADES = 1u << 13u;
const WET_MARK = 1u << 14u;
const SURROUNDINGS = 1u << 15u;
const FINE_LIGHTING = 1u << 16u;
const IMAGERY = 1u << 17u;
const ARROWS = 1u << 18u;
const CONTOURS = 1u << 19u;
const CUTAWAY = 1u << 20u;

// The order of `Layer` in src/experience/style.rs.
const LAYER_DEPTH = 1u;
const LAYER_SPEED = 2u;
const LAYER_HAZARD = 3u;
const LAYER_DIFFERENCE = 6u;
const LAYER_DAMAGE = 7u;

// What a pipeline can do at all, so that the compiler leaves the rest out.
override POSSIBLE_EFFECTS: u32;
override HAS_HOLES: bool;

fn has(effect: u32) -> bool {
    return (POSSIBLE_EFFECTS & effect) != 0u && (scene.effects & effect) != 0u;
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
@group(1) @binding(9) var buildings: texture_2d<u32>;
@group(1) @binding(10) var paint: texture_2d<f32>;
@group(1) @binding(11) var noise: texture_2d<f32>;
@group(1) @binding(12) var imagery: texture_2d<f32>;
@group(1) @binding(13) var atlas: texture_2d<f32>;
@group(1) @binding(14) var repeating: sampler;
@group(1) @binding(15) var clamped: sampler;
// The maps that both eyes share.
@group(2) @binding(0) var shadow_map: texture_depth_2d;
@group(2) @binding(1) var shadow_sampler: sampler_comparison;
@group(2) @binding(2) var flow_map: texture_2d<f32>;
@group(2) @binding(3) var canopy: texture_2d<f32>;
@group(2) @binding(4) var foam_map: texture_2d<f32>;
@group(2) @binding(5) var caustic_map: texture_2d<f32>;
@group(2) @binding(6) var cut_map: texture_2d<f32>;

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

fn is_hole(point: vec2f) -> bool {
    return HAS_HOLES && !has_ground(point);
}

fn map_uv(region: vec4f, point: vec2f) -> vec2f {
    return (point - region.xy) / region.z;
}

// 1 well inside a map, and 0 at its edge.
fn map_fade(uv: vec2f) -> f32 {
    return 1.0 - smoothstep(0.44, 0.5, max(abs(uv.x - 0.5), abs(uv.y - 0.5)));
}

// Velocity, depth, and level above the region's height.
fn flow_at(point: vec2f) -> vec4f {
    let uv = map_uv(scene.region, point);
    return textureSampleLevel(flow_map, clamped, uv, 0.0) * f32(map_fade(uv) > 0.0);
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

// Premultiplied, and clear below the first band.
fn layer_colour(value: f32) -> vec4f {
    var colour = vec4f(0.0);
    for (var index = 0; index < 6; index++) {
        colour = select(colour, vec4f(scene.bands[index].rgb, 1.0), value >= scene.bands[index].w);
    }
    return colour;
}

// Three numbers from 0 to 1, always the same for a place.
fn scatter(place: vec2i, salt: u32) -> vec3f {
    var hash = vec3u(vec2u(place), salt) * 1664525u + 1013904223u;
    hash += hash.yzx * hash.zxy;
    hash ^= hash >> vec3u(16u);
    hash += hash.yzx * hash.zxy;
    return vec3f(hash >> vec3u(8u)) / 16777216.0;
}
