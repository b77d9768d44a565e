// One MUSCL-Hancock step of one tile. Twin of src/solver/cpu/finite_volume.rs.

const THETA = 1.3;
const LOADED = TILE + 4;
const PREDICTED = TILE + 2;
const FACES = u32(TILE * (TILE + 1));

struct Predicted {
    // Depth, u, v and bed, half a step on.
    centre: vec4f,
    // Depth, u, v and level, from the centre to the face ahead on each axis.
    slopes: array<vec4f, 2>,
    // Depth, u and v before the step, and the index of the cell's extra.
    old: vec4f,
}

// First the cells, and then, once they are no longer needed, the faces.
var<workgroup> shared_values: array<vec4f, 2u * FACES>;
var<workgroup> predicted: array<Predicted, PREDICTED * PREDICTED>;

fn half_slopes(behind: vec4f, centre: vec4f, ahead: vec4f, clear: f32) -> vec4f {
    if min(min(behind.x, ahead.x), centre.x) <= DRY {
        return vec4f(0.0);
    }
    var back = centre - behind;
    var forth = ahead - centre;
    back.w += back.x;
    forth.w += forth.x;
    let central = (back + forth) * (0.5 / THETA);
    let limited = max(min(central, max(min(back, forth), vec4f(0.0))), min(max(back, forth), vec4f(0.0)));
    return limited * (clear * THETA / 2.0);
}

fn predict(at: i32, cell: vec2i) -> Predicted {
    let own = shared_values[at];
    if own.x <= DRY {
        return Predicted(vec4f(0.0, 0.0, 0.0, own.w), array(vec4f(0.0), vec4f(0.0)), vec4f(0.0, 0.0, 0.0, f32(extra_of(cell))));
    }
    let extra = extra_of(cell);
    let x = half_slopes(shared_values[at - 1], own, shared_values[at + 1], extras[extra].clear.x);
    let y = half_slopes(shared_values[at - LOADED], own, shared_values[at + LOADED], extras[extra].clear.y);
    let ratio = clock.dt / leg.cell;
    let depth = own.x - ratio * (own.y * x.x + own.z * y.x + own.x * (x.y + y.z));
    let slowing = load_damping(cell) * clock.dt / 2.0;
    let pull = own.y * x.yz + own.z * y.yz + GRAVITY * vec2f(x.w, y.w);
    let velocity = own.yz - max(1.0 - 2.0 * slowing, 0.0) * (ratio * pull + slowing * own.yz);
    return Predicted(vec4f(depth, velocity, own.w), array(x, y), vec4f(own.xyz, f32(extra)));
}

// `sign` is 1 at the cell's face ahead and −1 at the one behind. Beds are measured from `datum`.
fn side(at: i32, axis: u32, sign: f32, datum: f32) -> Side {
    let slopes = predicted[at].slopes[axis] * sign;
    let centre = predicted[at].centre;
    let old = predicted[at].old;
    let velocity = select(centre.yz + slopes.yz, centre.zy + slopes.zy, axis == 1u);
    let outward = sign * select(old.y, old.z, axis == 1u);
    let cap = old.x * (max(outward, 0.0) + spare_speed(old.yz, leg.cell / clock.dt));
    return Side(max(centre.x + slopes.x, 0.0), velocity.x, velocity.y, (centre.w - datum) + (slopes.w - slopes.x), cap);
}

@compute @workgroup_size(THREADS)
fn step_tile(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_index) thread: u32) {
    let id = tile_of_group(group);
    let corner = tile_corner(id);
    for (var index = thread; index < u32(LOADED * LOADED); index += THREADS) {
        shared_values[index] = load_cell(corner + place(index, LOADED) - 2);
    }
    workgroupBarrier();
    for (var index = thread; index < u32(PREDICTED * PREDICTED); index += THREADS) {
        let at = place(index, PREDICTED);
        predicted[index] = predict((at.y + 1) * LOADED + at.x + 1, corner + at - 1);
    }
    workgroupBarrier();
    for (var index = thread; index < 2u * FACES; index += THREADS) {
        // Faces are listed by axis, then by their line of cells, then along that line.
        let axis = index / FACES;
        let along_line = place(index % FACES, TILE + 1) + vec2i(0, 1);
        let at = select(along_line, along_line.yx, axis == 1u);
        let behind = at.y * PREDICTED + at.x;
        let ahead = behind + select(1, PREDICTED, axis == 1u);
        var face = vec4f(0.0);
        if predicted[behind].old.x + predicted[ahead].old.x > 0.0 {
            let datum = predicted[ahead].centre.w;
            let sill = extras[u32(predicted[behind].old.w)].sills[axis];
            face = flux(side(behind, axis, 1.0, datum), side(ahead, axis, -1.0, datum), sill);
        }
        shared_values[index] = face;
    }
    workgroupBarrier();
    let local = place(thread, TILE);
    let west = local.y * (TILE + 1) + local.x;
    let south = i32(FACES) + local.x * (TILE + 1) + local.y;
    let own = (local.y + 1) * PREDICTED + local.x + 1;
    // Pressure and bed slope inside the cell, together: −g h ∇η.
    let inside = -2.0 * GRAVITY * predicted[own].centre.x * vec2f(predicted[own].slopes[0].w, predicted[own].slopes[1].w);
    let faces = net_flux(shared_values[west], shared_values[west + 1], shared_values[south], shared_values[south + 1]);
    update_tile(id, thread, faces + vec3f(inside, 0.0));
}
