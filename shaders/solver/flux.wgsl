// The flux through a face. Twin of src/solver/cpu/flux.rs, which explains each step.

const WEIR = 1.705;
const OPEN_ENOUGH = 8.0;

struct Side {
    depth: f32,
    along: f32,
    across: f32,
    bed: f32,
    cap: f32,
}

fn spare_speed(velocity: vec2f, cells_per_step: f32) -> f32 {
    return max(0.2499 * cells_per_step - 0.25 * (abs(velocity.x) + abs(velocity.y)), 0.0);
}

// Mass, the push on the cell behind, the push on the cell ahead, and shear.
fn flux(behind: Side, ahead: Side, sill: Sill) -> vec4f {
    let step = ahead.bed - behind.bed;
    let is_barrier = sill.crest > max(step, 0.0);
    let floor = max(max(step, 0.0), sill.crest);
    let left = max(behind.depth - floor, 0.0);
    let right = max(ahead.depth + (step - floor), 0.0);

    let head = max(left, right);
    let wave = sqrt(GRAVITY * head);
    let slowest = min(min(behind.along, ahead.along) - wave, 0.0);
    let fastest = max(max(behind.along, ahead.along) + wave, 0.0);
    let from_left = fastest / max(fastest - slowest, 1e-20);
    let from_right = 1.0 - from_left;
    let diffusion = slowest * from_left;
    let q = vec2f(left * behind.along, right * ahead.along);
    let carried = vec2f(from_left, from_right) * q;
    var mass = sill.width * (carried.x + carried.y + diffusion * (right - left));
    let momentum = sill.width * (carried.x * behind.along + carried.y * ahead.along + diffusion * (q.y - q.x));
    let pressure = GRAVITY / 2.0 * (right - left) * (right + left);

    let approach = vec2f(max(behind.along, 0.0), -min(ahead.along, 0.0));
    let blocked = max(vec2f(behind.depth, ahead.depth) - OPEN_ENOUGH * vec2f(left, right), vec2f(0.0)) * approach * approach;
    var push = momentum + vec2f(from_right, -from_left) * pressure + blocked;
    if is_barrier {
        let forward = left > right;
        let free = saturate((0.9 * head - min(left, right)) / max(0.25 * head, 1e-20));
        let upstream = select(approach.y, approach.x, forward);
        let jet = max(WEIR * sqrt(head), upstream);
        let spill = head * jet * sill.width;
        mass += free * (select(-spill, spill, forward) - mass);
        push += free * (spill * select(vec2f(jet, upstream), vec2f(upstream, jet), forward) - push);
    } else {
        push += GRAVITY * vec2f(left, right) * min(vec2f(step + ahead.depth, behind.depth - step), vec2f(0.0));
    }

    let forward = mass > 0.0;
    let allowed = max(min(mass, behind.cap), -ahead.cap);
    let withheld = (allowed - mass) * select(ahead.along, behind.along, forward);
    return vec4f(allowed, push + withheld, allowed * select(ahead.across, behind.across, forward));
}

// What four faces bring to a cell: momentum along x and y, and mass.
fn net_flux(west: vec4f, east: vec4f, south: vec4f, north: vec4f) -> vec3f {
    return vec3f(west.z - east.y, west.w - east.w, west.x - east.x)
        + vec3f(south.w - north.w, south.z - north.y, south.x - north.x);
}
