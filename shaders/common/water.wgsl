// The water's surface at a point. Twin of src/surface/sheet.rs, which explains the rules.

const THINNEST = 0.001;
const SHORE = 0.44;

struct Water {
    // False where no wet cell is in sight, and the rest means nothing.
    near: bool,
    level: f32,
    depth: f32,
    wetness: f32,
    velocity: vec2f,
}

// Where the pieces of barrier near a point start, times 256, plus how many there are.
fn barrier_entry(point: vec2f) -> u32 {
    let found = find_patch(barrier_cells, scene.barriers, point);
    let own = vec2u(found.fraction + 1.5);
    return select(texel(barrier_cells, found.first + own.y * PAGE + own.x).x, 0u, found.first == 0u);
}

// One bit for each cell of the patch that a barrier parts from the point.
fn parted_cells(point: vec2f, fraction: vec2f) -> u32 {
    let entry = barrier_entry(point);
    let xs = (vec4f(-1.0, 0.0, 1.0, 2.0) - fraction.x) * scene.barriers.cell;
    var parted = 0u;
    for (var index = entry >> 8u; index < (entry >> 8u) + (entry & 255u); index++) {
        let piece = bitcast<vec4f>(texel(barrier_pieces, index));
        let a = piece.xy - point;
        let b = piece.zw - point;
        let point_side = a.x * b.y - a.y * b.x;
        // A centre within rounding of the line speaks for neither side.
        let slack = 1e-3 * scene.barriers.cell * distance(a, b);
        for (var row = 0u; row < 4u; row++) {
            let y = (f32(row) - 1.0 - fraction.y) * scene.barriers.cell;
            let a_side = xs * a.y - y * a.x;
            let b_side = xs * b.y - y * b.x;
            let centre_side = (point_side + a_side - b_side) * sign(point_side);
            let crosses = vec4u(a_side * b_side <= vec4f(0.0)) & vec4u(centre_side <= vec4f(slack));
            parted |= dot(crosses, vec4u(1u, 2u, 4u, 8u)) << (4u * row);
        }
    }
    return parted;
}

struct WaterCell {
    // Bed, depth and wetness.
    state: vec3f,
    velocity: vec2f,
}

fn unpack_cell(bits: vec4u) -> WaterCell {
    let velocity = vec2i(i32(bits.w << 16u), i32(bits.w)) >> vec2u(16u);
    return WaterCell(bitcast<vec3f>(bits.xyz), vec2f(velocity) / 100.0);
}

fn dried(cell: WaterCell) -> WaterCell {
    return WaterCell(vec3f(cell.state.x, 0.0, min(cell.state.z, 0.0)), vec2f(0.0));
}

fn blended_cell(firsts: vec2u, offset: u32) -> WaterCell {
    var a = unpack_cell(texel(sheet_before, firsts.x + offset));
    var b = unpack_cell(texel(sheet_after, firsts.y + offset));
    if firsts.x == 0u {
        a = dried(b);
    } else if firsts.y == 0u {
        b = dried(a);
    }
    return WaterCell(mix(a.state, b.state, scene.blend), mix(a.velocity, b.velocity, scene.blend));
}

// `depth` is the one that the simulation says. What shows is the smaller of it and level less ground.
fn water_at(point: vec2f) -> Water {
    let before = find_patch(sheet_before, scene.sheets[0], point);
    let firsts = vec2u(before.first, find_patch(sheet_after, scene.sheets[1], point).first);
    if all(firsts == vec2u(0u)) || !on_flood_grid(point) {
        return Water();
    }
    let fraction = before.fraction;
    let parted = parted_cells(point, fraction);
    let middle = vec4f(
        blended_cell(firsts, PAGE + 1u).state.z,
        blended_cell(firsts, PAGE + 2u).state.z,
        blended_cell(firsts, 2u * PAGE + 1u).state.z,
        blended_cell(firsts, 2u * PAGE + 2u).state.z,
    );
    let smooth_x = filter_weights(B_SPLINE, fraction.x);
    let smooth_y = filter_weights(B_SPLINE, fraction.y);
    let chosen_x = filter_weights(relief_levels.reconstruction, fraction.x);
    let chosen_y = filter_weights(relief_levels.reconstruction, fraction.y);
    // Each sums 1, depth, wet and wet × level: by the B-spline, and by the chosen filter.
    var smoothed = vec4f(0.0);
    var chosen = vec4f(0.0);
    var wetness = 0.0;
    var flow = vec2f(0.0);
    for (var tap = 0u; tap < 16u; tap++) {
        let at = vec2u(tap & 3u, tap >> 2u);
        let cell = blended_cell(firsts, at.y * PAGE + at.x);
        let is_open = min(cell.state.z, middle[(at.y >> 1u) * 2u + (at.x >> 1u)]) >= 0.0 && ((parted >> tap) & 1u) == 0u;
        let wet = select(0.0, cell.state.z, cell.state.y > 0.0);
        let values = vec4f(1.0, cell.state.y, wet, wet * (cell.state.x + cell.state.y)) * f32(is_open);
        let weight = smooth_x[at.x] * smooth_y[at.y];
        smoothed += weight * values;
        chosen += chosen_x[at.x] * chosen_y[at.y] * values;
        wetness += weight * values.x * cell.state.z;
        flow += weight * values.z * cell.velocity;
    }
    if smoothed.z <= 1e-12 {
        return Water();
    }
    let level = smoothed.w / smoothed.z;
    let depth = smoothed.y / smoothed.x;
    return Water(true, level + (chosen.w - chosen.z * level), depth + (chosen.y - chosen.x * depth), wetness / smoothed.x, flow / smoothed.z);
}

// Zero where no water shows.
fn visible_depth(water: Water, ground: f32) -> f32 {
    let depth = min(water.depth, water.level - ground);
    return select(0.0, depth, water.near && water.wetness >= SHORE && depth >= THINNEST);
}
