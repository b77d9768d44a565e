// One MUSCL-Hancock step of one tile. Twin of src/solver/cpu/finite_volume.rs.
//
// Each thread predicts its four neighbours again instead of sharing them. The kernel moves about
// 80 bytes a cell either way, and this way it needs no barrier before its last lines.

const THETA = 1.3;

var<private> half_rain: f32;

struct Predicted {
    // Depth, u, v and bed, half a step on.
    centre: vec4f,
    // Depth, u, v and level, from the centre to the face ahead on each axis.
    slopes_x: vec4f,
    slopes_y: vec4f,
    // Discharge before the step, and what may leave through each face beside it.
    discharge: vec2f,
    spare: f32,
}

fn half_slopes(behind: vec4f, centre: vec4f, ahead: vec4f, clear: f32) -> vec4f {
    var back = centre - behind;
    var forth = ahead - centre;
    back.w += back.x;
    forth.w += forth.x;
    let central = (back + forth) * (0.5 / THETA);
    let limited = max(min(central, max(min(back, forth), vec4f(0.0))), min(max(back, forth), vec4f(0.0)));
    return limited * select(0.0, clear * THETA / 2.0, min(min(behind.x, ahead.x), centre.x) > DRY);
}

fn predict(cell: Cell, west: Cell, east: Cell, south: Cell, north: Cell) -> Predicted {
    let own = vec4f(select(0.0, cell.now.x, cell.now.x > DRY), cell.now.yzw);
    let clear = clear_axes(cell.extra);
    let x = half_slopes(west.now, own, east.now, clear.x);
    let y = half_slopes(south.now, own, north.now, clear.y);
    let depth = select(0.0, own.x + half_rain, own.x > 0.0) - ratio * (own.y * x.x + own.z * y.x + own.x * (x.y + y.z));
    let slowing = cell.damping * dt / 2.0;
    let trust = max(1.0 - 2.0 * slowing, 0.0);
    let carried = ratio * (5.0 - 2.0 * trust) / 3.0 * (own.y * x.yz + own.z * y.yz);
    let velocity = own.yz - carried - trust * (ratio * GRAVITY * vec2f(x.w, y.w) + slowing * own.yz);
    return Predicted(vec4f(depth, velocity, own.w), x, y, own.x * own.yz, own.x * spare_speed(own.yz, 1.0 / ratio));
}

// `sign` is 1 at the cell's face ahead and −1 at the one behind. Beds are measured from `datum`.
fn side(cell: Predicted, axis: u32, sign: f32, datum: f32) -> Side {
    let slopes = select(cell.slopes_x, cell.slopes_y, axis == 1u) * sign;
    let velocity = select(cell.centre.yz + slopes.yz, cell.centre.zy + slopes.zy, axis == 1u);
    let cap = max(sign * select(cell.discharge.x, cell.discharge.y, axis == 1u), 0.0) + cell.spare;
    let bed = (cell.centre.w - datum) + (slopes.w - slopes.x);
    return Side(max(cell.centre.x + slopes.x, 0.0), velocity.x, velocity.y, bed, cap);
}

fn face(behind: Predicted, ahead: Predicted, axis: u32, extra: u32) -> vec4f {
    let datum = ahead.centre.w;
    return flux(side(behind, axis, 1.0, datum), side(ahead, axis, -1.0, datum), sill_of(extra, axis));
}

@compute @workgroup_size(THREADS)
fn step_tile(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_index) thread: u32) {
    let id = begin_tile(group, thread);
    workgroupBarrier();
    half_rain = max(leg.rain - leg.infiltration, 0.0) * dt / 2.0;
    let at = tile_corner(id) + place(thread, TILE);
    let own = load_cell(at);
    let w = load_cell(at + vec2i(-1, 0));
    let e = load_cell(at + vec2i(1, 0));
    let s = load_cell(at + vec2i(0, -1));
    let n = load_cell(at + vec2i(0, 1));
    var net = vec3f(0.0);
    if max(own.now.x, max(max(w.now.x, e.now.x), max(s.now.x, n.now.x))) > DRY {
        let sw = load_cell(at + vec2i(-1, -1));
        let se = load_cell(at + vec2i(1, -1));
        let nw = load_cell(at + vec2i(-1, 1));
        let ne = load_cell(at + vec2i(1, 1));
        let centre = predict(own, w, e, s, n);
        net = net_flux(
            face(predict(w, load_cell(at + vec2i(-2, 0)), own, sw, nw), centre, 0u, w.extra),
            face(centre, predict(e, own, load_cell(at + vec2i(2, 0)), se, ne), 0u, own.extra),
            face(predict(s, sw, se, load_cell(at + vec2i(0, -2)), own), centre, 1u, s.extra),
            face(centre, predict(n, nw, ne, own, load_cell(at + vec2i(0, 2))), 1u, own.extra),
        );
        // Pressure and bed slope inside the cell, together: −g h ∇η.
        net -= 2.0 * GRAVITY * centre.centre.x * vec3f(centre.slopes_x.w, centre.slopes_y.w, 0.0);
    }
    update_tile(id, thread, net);
}
