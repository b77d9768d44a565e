// The ground under the water. The few cells with a sill or a tap point to an `Extra`.

// `crest` is above the bed of the cell behind the face.
struct Sill {
    crest: f32,
    width: f32,
}

struct Extra {
    // On the east and the north face.
    sills: array<Sill, 2>,
    // 1 where neither of the cell's faces on that axis has a sill, else 0.
    clear: vec2f,
    first_tap: u32,
    end_tap: u32,
}

// Bed, g n², share of rain, and index into `extras`, whose first entry is blank.
@group(0) @binding(7) var land: texture_2d<f32>;
@group(0) @binding(8) var<storage, read> extras: array<Extra>;

// Depth, u, v and bed.
fn load_cell(cell: vec2i) -> vec4f {
    if !in_grid(cell) {
        return vec4f(0.0, 0.0, 0.0, SOLID);
    }
    return vec4f(textureLoad(flow_in, cell, 0).xyz, textureLoad(land, cell, 0).x);
}

fn load_damping(cell: vec2i) -> f32 {
    return textureLoad(flow_in, clamp(cell, vec2i(0), leg.size - 1), 0).w;
}

fn extra_of(cell: vec2i) -> u32 {
    if !in_grid(cell) {
        return 0u;
    }
    return u32(textureLoad(land, cell, 0).w);
}

// The place of an item in a square array that is `side` wide.
fn place(index: u32, side: i32) -> vec2i {
    return vec2i(i32(index) % side, i32(index) / side);
}
