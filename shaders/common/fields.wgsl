// Paged and adaptive fields. Twin of src/surface/paged.rs and adaptive.rs.
//
// A field is one long list of texels, folded into a texture: its page tables, then its pages.

const TILE = 16;
const PAGE = 20u;
const B_SPLINE = 0u;
const CATMULL_ROM = 1u;
const BILINEAR = 2u;
const NEAREST = 3u;
const KNOWN = 1u;
const VALID = 2u;

struct Level {
    origin: vec2f,
    size: vec2i,
    window_min: vec2i,
    window_size: vec2i,
    cell: f32,
    table: u32,
    unused: vec2u,
}

struct Levels {
    levels: array<Level, 20>,
    count: u32,
    reconstruction: u32,
}

// The 4 × 4 cells around a point. `first` is 0 where the field has no page.
struct Patch {
    first: u32,
    fraction: vec2f,
}

fn texel(field: texture_2d<u32>, index: u32) -> vec4u {
    return textureLoad(field, vec2u(index & 4095u, index >> 12u), 0);
}

fn find_patch(field: texture_2d<u32>, level: Level, point: vec2f) -> Patch {
    let position = clamp((point - level.origin) / level.cell - 0.5, vec2f(-0.5), vec2f(level.size) - 0.5);
    let tile = min(vec2i(position + 0.5), level.size - 1) / TILE;
    let at = tile - level.window_min;
    var page = 0u;
    if all(at >= vec2i(0)) && all(at < level.window_size) {
        page = texel(field, level.table + u32(at.y * level.window_size.x + at.x)).x;
    }
    let within = vec2u(vec2i(floor(position)) + 1 - tile * TILE);
    return Patch(select(page + within.y * PAGE + within.x, 0u, page == 0u), position - floor(position));
}

fn patch_row(field: texture_2d<u32>, found: Patch, row: u32) -> vec4u {
    let first = found.first + row * PAGE;
    return vec4u(texel(field, first).x, texel(field, first + 1u).x, texel(field, first + 2u).x, texel(field, first + 3u).x);
}

// The middle four texels: south-west, south-east, north-west, north-east.
fn patch_middle(field: texture_2d<u32>, found: Patch) -> vec4u {
    let first = found.first + PAGE + 1u;
    return vec4u(texel(field, first).x, texel(field, first + 1u).x, texel(field, first + PAGE).x, texel(field, first + PAGE + 1u).x);
}

fn between(corners: vec4f, fraction: vec2f) -> f32 {
    let rows = mix(corners.xz, corners.yw, fraction.x);
    return mix(rows.x, rows.y, fraction.y);
}

fn filter_weights(kind: u32, t: f32) -> vec4f {
    let s = 1.0 - t;
    switch kind {
        case B_SPLINE: {
            return vec4f(s * s * s, 4.0 + t * t * (3.0 * t - 6.0), 4.0 + s * s * (3.0 * s - 6.0), t * t * t) / 6.0;
        }
        case CATMULL_ROM: {
            return vec4f(-t * s * s, 2.0 + t * t * (3.0 * t - 5.0), 2.0 + s * s * (3.0 * s - 5.0), -s * t * t) / 2.0;
        }
        case BILINEAR: {
            return vec4f(0.0, s, t, 0.0);
        }
        case NEAREST, default: {
            return vec4f(0.0, f32(t < 0.5), f32(t >= 0.5), 0.0);
        }
    }
}

fn filter_slopes(kind: u32, t: f32) -> vec4f {
    let s = 1.0 - t;
    switch kind {
        case B_SPLINE: {
            return vec4f(-s * s, t * (3.0 * t - 4.0), s * (4.0 - 3.0 * s), t * t) / 2.0;
        }
        case CATMULL_ROM: {
            return vec4f(s * (2.0 * t - s), t * (9.0 * t - 10.0), s * (10.0 - 9.0 * s), t * (t - 2.0 * s)) / 2.0;
        }
        default: {
            return vec4f(0.0, -1.0, 1.0, 0.0);
        }
    }
}

// The height and its two slopes. Each column of `bits` is a row of the patch.
fn filtered(bits: array<vec4u, 4>, fraction: vec2f, cell: f32, kind: u32) -> vec3f {
    let base = bitcast<f32>(bits[1].y & ~3u);
    let mask = vec4u(~3u);
    let heights = mat4x4f(
        bitcast<vec4f>(bits[0] & mask) - base,
        bitcast<vec4f>(bits[1] & mask) - base,
        bitcast<vec4f>(bits[2] & mask) - base,
        bitcast<vec4f>(bits[3] & mask) - base,
    );
    let along_x = filter_weights(kind, fraction.x);
    let row = heights * filter_weights(kind, fraction.y);
    let slopes = vec2f(dot(row, filter_slopes(kind, fraction.x)), dot(heights * filter_slopes(kind, fraction.y), along_x));
    return vec3f(base + dot(row, along_x), slopes / cell);
}

fn patch_rows(field: texture_2d<u32>, found: Patch) -> array<vec4u, 4> {
    return array(patch_row(field, found, 0u), patch_row(field, found, 1u), patch_row(field, found, 2u), patch_row(field, found, 3u));
}

// How much of the say a level passes on to coarser ones.
fn lacking(middle: vec4u, fraction: vec2f) -> f32 {
    return between(vec4f(~middle & vec4u(KNOWN)), fraction * fraction * (3.0 - 2.0 * fraction));
}

// The relief's height and slopes. Levels finer than `finest`, which may be a fraction, are left out.
fn relief_at(point: vec2f, finest: f32) -> vec3f {
    var sum = vec3f(0.0);
    var remaining = 1.0;
    let first = min(u32(finest), relief_levels.count - 1u);
    for (var index = first; index < relief_levels.count && remaining > 0.0; index++) {
        let level = relief_levels.levels[index];
        let found = find_patch(relief, level, point);
        if found.first != 0u {
            let bits = patch_rows(relief, found);
            let fading = select(0.0, smoothstep(0.6, 1.0, fract(finest)), index == first);
            let missing = max(lacking(vec4u(bits[1].yz, bits[2].yz), found.fraction), fading);
            let passed_on = select(missing, 0.0, index + 1u == relief_levels.count);
            sum += remaining * (1.0 - passed_on) * filtered(bits, found.fraction, level.cell, relief_levels.reconstruction);
            remaining *= passed_on;
        }
    }
    return sum;
}

fn has_ground(point: vec2f) -> bool {
    var share = 0.0;
    var remaining = 1.0;
    for (var index = 0u; index < relief_levels.count && remaining > 0.0; index++) {
        let found = find_patch(relief, relief_levels.levels[index], point);
        if found.first != 0u {
            let middle = patch_middle(relief, found);
            let passed_on = select(lacking(middle, found.fraction), 0.0, index + 1u == relief_levels.count);
            share += remaining * (1.0 - passed_on) * between(vec4f((middle & vec4u(3u)) != vec4u(KNOWN)), found.fraction);
            remaining *= passed_on;
        }
    }
    return share >= 0.5;
}
