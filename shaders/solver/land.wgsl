// The ground under the water. The few cells with a sill or a tap point to an `Extra`.

// `crest` is above the bed of the cell behind the face.
struct Sill {
    crest: f32,
    width: f32,
}

struct Extra {
    // On the east and the north face.
    sills: array<Sill, 2>,
    first_tap: u32,
    end_tap: u32,
}

struct Cell {
    // Depth, u, v and bed.
    now: vec4f,
    damping: f32,
    // Four times the index into `extras`, whose first entry is blank, plus one bit for each axis on
    // which the cell has a sill.
    extra: u32,
}

// Bed, g n², share of rain, and `Cell.extra`.
@group(0) @binding(7) var land: texture_2d<f32>;
@group(0) @binding(8) var<storage, read> extras: array<Extra>;

// Read once for each thread.
var<private> grid_size: vec2i;
var<private> dt: f32;
// dt over the cell size.
var<private> ratio: f32;

fn load_cell(cell: vec2i) -> Cell {
    let nearest = clamp(cell, vec2i(0), grid_size - 1);
    let flow = textureLoad(flow_in, nearest, 0);
    let ground = textureLoad(land, nearest, 0);
    let inside = all(nearest == cell);
    return Cell(select(vec4f(0.0, 0.0, 0.0, SOLID), vec4f(flow.xyz, ground.x), inside), flow.w, select(0u, u32(ground.w), inside));
}

// 1 where neither of the cell's faces on that axis has a sill, else 0.
fn clear_axes(extra: u32) -> vec2f {
    return vec2f((vec2u(extra) & vec2u(1u, 2u)) == vec2u(0u));
}

fn sill_of(extra: u32, axis: u32) -> Sill {
    return extras[extra >> 2u].sills[axis];
}

// The place of an item in a square array that is `side` wide.
fn place(index: u32, side: i32) -> vec2i {
    return vec2i(i32(index) % side, i32(index) / side);
}
