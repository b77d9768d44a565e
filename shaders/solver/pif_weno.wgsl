// One PIF-WENO3 step of one tile, in a single kernel. Twin of src/solver/cpu/pif_weno.rs.

const SMOOTH = 1e-3;
const NODES = TILE + 6;
const LIMITED = TILE + 2;
const FACES = u32(LIMITED * (LIMITED + 1));

struct Node {
    // Depth, u, v and bed.
    now: vec4f,
    // The change in half a step of depth, and of discharge along x and y; the cell's extra.
    change: vec4f,
}

struct Face {
    low: vec4f,
    extra: vec4f,
}

var<workgroup> nodes: array<Node, NODES * NODES>;
// First the low and the extra mass flux of each face; then, in pairs, the blended fluxes.
var<workgroup> exchange: array<vec2f, 4 * TILE * (TILE + 1)>;
var<workgroup> affordable: array<f32, LIMITED * LIMITED>;

fn make_node(cell: vec2i) -> Node {
    let loaded = load_cell(cell);
    let own = loaded.now;
    let extra = loaded.extra;
    if own.x <= DRY {
        return Node(vec4f(0.0, 0.0, 0.0, own.w), vec4f(0.0, 0.0, 0.0, f32(extra)));
    }
    let slowing = loaded.damping * dt;
    var deepening = 0.0;
    var gain = -slowing / 2.0 * own.x * own.yz;
    for (var axis = 0; axis < 2; axis++) {
        let along = vec2i(1 - axis, axis);
        let behind = load_cell(cell - along).now;
        let ahead = load_cell(cell + along).now;
        if min(behind.x, ahead.x) > DRY {
            let scale = clear_axes(extra)[axis] * ratio / 4.0;
            let q = vec2f(behind.x * behind[1 + axis], ahead.x * ahead[1 + axis]);
            let rise = (ahead.x - behind.x) + (ahead.w - behind.w);
            deepening -= scale * (q.y - q.x);
            gain -= scale * (q.y * ahead.yz - q.x * behind.yz + vec2f(along) * GRAVITY * own.x * rise);
        }
    }
    return Node(own, vec4f(deepening, gain * max(1.0 - slowing, 0.0), f32(extra)));
}

fn turned(at: i32, axis: u32) -> Node {
    let node = nodes[at];
    return Node(select(node.now, node.now.xzyw, axis == 1u), select(node.change, node.change.xzyw, axis == 1u));
}

fn side(now: vec4f, sign: f32) -> Side {
    let cap = now.x * (max(sign * now.y, 0.0) + spare_speed(now.yz, 1.0 / ratio));
    return Side(now.x, now.y, now.z, now.w, cap);
}

// In this function and those below, a vec4f holds one value for each of the face's four cells.
fn pressure(depth: vec4f, bed: vec4f, deepening: vec4f, cell: Node) -> vec4f {
    let above = (depth - cell.now.x) + (bed - cell.now.w) + (deepening - cell.change.x);
    return GRAVITY * above * (depth + deepening - above / 2.0);
}

// Columns: the upwind cell, its own and the next. Rows: the forward flux and the backward one.
fn split(f: vec4f, dissipation: vec4f) -> mat3x2f {
    let forward = f + dissipation;
    let back = f - dissipation;
    return mat3x2f(forward.x, back.w, forward.y, back.z, forward.z, back.y);
}

fn weights(parts: mat3x2f, scale: f32) -> vec2f {
    let outer = parts[1] - parts[0];
    let inner = parts[2] - parts[1];
    let roughness = min((outer * outer + scale * scale) / (inner * inner + scale * scale), vec2f(1e9));
    return 1.0 / (2.0 * roughness * roughness + 1.0);
}

fn weno(parts: mat3x2f, weight: vec2f) -> f32 {
    return dot(parts[1] + mix(parts[2] - parts[1], parts[1] - parts[0], weight) / 2.0, vec2f(0.5));
}

fn face(at: i32, axis: u32) -> Face {
    let stride = select(1, NODES, axis == 1u);
    let behind = turned(at, axis);
    let ahead = turned(at + stride, axis);
    let low = flux(side(behind.now, 1.0), side(ahead.now, -1.0), sill_of(u32(behind.change.w), axis));
    let before = turned(at - stride, axis);
    let beyond = turned(at + 2 * stride, axis);
    let now = transpose(mat4x4f(before.now, behind.now, ahead.now, beyond.now));
    let change = transpose(mat4x4f(before.change, behind.change, ahead.change, beyond.change));
    let depth = now[0];
    let u = now[1];
    let steps = abs(now[3].yzw - now[3].xyz);
    let deepest = max(max(depth.x, depth.y), max(depth.z, depth.w));
    let least = max(max(max(steps.x, steps.y), steps.z), max(0.01 * deepest, DRY));
    let clear = clear_axes(u32(behind.change.w) | u32(ahead.change.w))[axis];
    if any(depth <= vec4f(least)) || clear == 0.0 {
        return Face(low, vec4f(0.0));
    }
    let speeds = abs(u) + sqrt(GRAVITY * depth);
    let alpha = max(max(speeds.x, speeds.y), max(speeds.z, speeds.w));
    let scale = alpha * deepest * SMOOTH;
    let discharge = depth * u + change[1];
    let carried = discharge - u * change[0];
    let momentum = u * (carried + change[1]);
    let mass = split(discharge, alpha * ((depth - behind.now.x) + (now[3] - behind.now.w)));
    let shear = split(now[2] * carried + u * change[2], alpha * depth * now[2]);
    let push_behind = split(momentum + pressure(depth, now[3], change[0], behind), alpha * depth * u);
    let push_ahead = split(momentum + pressure(depth, now[3], change[0], ahead), alpha * depth * u);
    let push_weights = weights((push_behind + push_ahead) * 0.5, scale * alpha);
    let high = vec4f(
        weno(mass, weights(mass, scale)),
        weno(push_behind, push_weights),
        weno(push_ahead, push_weights),
        weno(shear, weights(shear, scale * alpha)),
    );
    return Face(low, high - low);
}

// A face's place along its line of cells, and that line. Faces are listed by axis first.
fn face_place(index: u32) -> vec2i {
    return place(index % FACES, LIMITED + 1);
}

@compute @workgroup_size(THREADS)
fn step_tile(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_index) thread: u32) {
    let id = begin_tile(group, thread);
    for (var index = thread; index < u32(NODES * NODES); index += THREADS) {
        nodes[index] = make_node(tile_corner(id) + place(index, NODES) - 3);
    }
    workgroupBarrier();
    // Each thread keeps its faces until the limiter is known.
    var kept: array<Face, 3>;
    for (var index = thread; index < 2u * FACES; index += THREADS) {
        let along_line = face_place(index) + vec2i(1, 2);
        let at = select(along_line, along_line.yx, index >= FACES);
        let own = face(at.y * NODES + at.x, index / FACES);
        kept[index / THREADS] = own;
        exchange[index] = vec2f(own.low.x, own.extra.x);
    }
    workgroupBarrier();
    for (var index = thread; index < u32(LIMITED * LIMITED); index += THREADS) {
        let at = place(index, LIMITED);
        let west = at.y * (LIMITED + 1) + at.x;
        let south = i32(FACES) + at.x * (LIMITED + 1) + at.y;
        let low = exchange[west].x - exchange[west + 1].x + exchange[south].x - exchange[south + 1].x;
        let wanted = max(exchange[west + 1].y, 0.0) - min(exchange[west].y, 0.0)
            + (max(exchange[south + 1].y, 0.0) - min(exchange[south].y, 0.0));
        let left = max(nodes[(at.y + 2) * NODES + at.x + 2].now.x / ratio + low, 0.0);
        affordable[index] = min(0.999 * left / max(wanted, 1e-30), 1.0);
    }
    workgroupBarrier();
    for (var index = thread; index < 2u * FACES; index += THREADS) {
        let on_line = face_place(index);
        if all(on_line >= vec2i(1)) && all(on_line <= vec2i(TILE + 1, TILE)) {
            let own = kept[index / THREADS];
            let donor = on_line - vec2i(i32(own.extra.x > 0.0), 0);
            let at = select(donor, donor.yx, index >= FACES);
            let mixed = own.low + affordable[at.y * LIMITED + at.x] * own.extra;
            let slot = 2 * ((i32(index / FACES) * TILE + on_line.y - 1) * (TILE + 1) + on_line.x - 1);
            exchange[slot] = mixed.xy;
            exchange[slot + 1] = mixed.zw;
        }
    }
    workgroupBarrier();
    let local = place(thread, TILE);
    let west = local.y * (TILE + 1) + local.x;
    let south = (TILE + local.x) * (TILE + 1) + local.y;
    update_tile(id, thread, net_flux(blended(west), blended(west + 1), blended(south), blended(south + 1)));
}

fn blended(face: i32) -> vec4f {
    return vec4f(exchange[2 * face], exchange[2 * face + 1]);
}
