// Sources and boundaries. Twin of src/solver/cpu/taps.rs, which explains each step.

const DRAIN = 0u;
const LEVEL = 1u;
const DISCHARGE = 2u;
const EXCHANGE = 3u;

struct Tap {
    cell: u32,
    action: u32,
    outward: vec2f,
    value: f32,
    rate: f32,
    // The depths that it has added and taken in this leg, each with its rounding error. An
    // exchange has their sum in the first, and the depth that it last saw in the second.
    added: vec2f,
    taken: vec2f,
}

@group(0) @binding(9) var<storage, read_write> taps: array<Tap>;
// Whether this thread's cell has a tap that can bring water.
var<private> can_wet: bool;

fn entering(discharge: f32, depth: f32) -> vec2f {
    let edge_depth = max(depth, pow(max(discharge * discharge / GRAVITY, 1e-30), 1.0 / 3.0));
    return vec2f(edge_depth, -discharge / edge_depth);
}

fn against_level(held: f32, depth: f32, speed: f32) -> vec2f {
    let wave = sqrt(GRAVITY * depth);
    let held_wave = sqrt(GRAVITY * held);
    let edge_speed = speed + 2.0 * (wave - held_wave);
    if edge_speed <= held_wave {
        return vec2f(held, max(edge_speed, -held_wave));
    }
    if speed >= wave {
        return vec2f(depth, speed);
    }
    let critical = (speed + 2.0 * wave) / 3.0;
    return vec2f(critical * critical / GRAVITY, critical);
}

fn may_wet(tap: Tap) -> bool {
    return select(tap.action != DRAIN, tap.value > 0.0, tap.action == EXCHANGE);
}

// `flow` is depth, u and v; `gain` is the net mass flux into the cell so far.
fn tap_flux(tap: Tap, flow: vec3f, bed: f32, gain: f32) -> vec3f {
    if !may_wet(tap) && flow.x <= DRY {
        return vec3f(0.0);
    }
    let value = tap.value + tap.rate * clock.middle;
    let held = select(0.0, max(value - bed, 0.0), tap.action == LEVEL);
    if all(tap.outward == vec2f(0.0)) {
        if tap.action == DISCHARGE {
            return vec3f(0.0, 0.0, max(value, 0.0));
        }
        let levelling = (held - flow.x) / ratio - gain;
        let added = select(levelling, max(value, min(levelling, 0.0)), tap.action == EXCHANGE);
        return vec3f(flow.yz * min(added, 0.0), added);
    }
    let depth = select(0.0, flow.x, flow.x > DRY);
    let speed = dot(flow.yz, tap.outward);
    var edge = against_level(held, depth, speed);
    if tap.action == DISCHARGE {
        edge = entering(max(value, 0.0), depth);
    }
    let outward_speed = max(speed, 0.0);
    let leaving = min(edge.x * edge.y, depth * (outward_speed + spare_speed(flow.yz, 1.0 / ratio)));
    let stopped = select(0.0, depth * outward_speed * outward_speed, leaving > 0.0);
    let fall = select(0.0, value - min(depth, value / 2.0), tap.action == DRAIN);
    let push = leaving * edge.y + GRAVITY * ((edge.x - depth) * (edge.x + depth) / 2.0 - depth * fall) - stopped;
    let sideways = flow.yz - tap.outward * speed;
    return -vec3f(tap.outward * push + sideways * max(leaving, 0.0), leaving);
}

fn with_taps(fluxes: vec3f, extra: u32, flow: vec3f, bed: f32) -> vec3f {
    var net = fluxes;
    for (var index = extras[extra].first_tap; index < extras[extra].end_tap; index++) {
        let tap = taps[index];
        let added = tap_flux(tap, flow, bed, net.z);
        can_wet |= may_wet(tap);
        net += added;
        if tap.action == EXCHANGE {
            taps[index].added = add_exactly(tap.added, added.z * ratio);
            taps[index].taken.x = flow.x;
        } else if added.z > 0.0 {
            taps[index].added = add_exactly(tap.added, added.z * ratio);
        } else if added.z < 0.0 {
            taps[index].taken = add_exactly(tap.taken, -added.z * ratio);
        }
    }
    return net;
}
