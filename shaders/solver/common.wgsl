// What all the solver's kernels share. The grid lives in textures, which have no binding limit.

const GRAVITY = 9.81;
const DRY = 1e-5;
const ARRIVAL_DEPTH = 0.05;
const SOLID = 1e6;
const TILE = 16;
const THREADS = 256u;
// A list of tiles is dispatched in rows of this many workgroups.
const DISPATCH_WIDTH = 32768u;

// Constant for a batch of steps.
struct Leg {
    size: vec2i,
    tiles: vec2i,
    cell: f32,
    reach: f32,
    start: f32,
    length: f32,
    pause_at: f32,
    longest_step: f32,
    rain: f32,
    infiltration: f32,
}

struct Clock {
    elapsed: f32,
    // The bits of the fastest signal, which order as numbers do, with NaN above all.
    fastest: atomic<u32>,
    // Steps taken so far. Its parity picks the list of tiles.
    serial: u32,
    tile_updates: u32,
    // Tiles in this step's list, and in the next one's.
    current: u32,
    queued: atomic<u32>,
    dt: f32,
    middle: f32,
}

struct Tile {
    // The serial of the step for which it was last queued.
    stamp: atomic<u32>,
    reached: u32,
    // Rain less infiltration, as a sum and its rounding error.
    gain: vec2f,
}

// Not a uniform: some drivers compile a kernel again whenever a uniform that it branches on is bound.
@group(0) @binding(0) var<storage, read> leg: Leg;
@group(0) @binding(1) var<storage, read_write> clock: Clock;
@group(0) @binding(2) var<storage, read_write> tiles: array<Tile>;
@group(0) @binding(3) var<storage, read_write> lists: array<u32>;
// Depth, u, v and damping.
@group(0) @binding(4) var flow_in: texture_2d<f32>;
@group(0) @binding(5) var flow_out: texture_storage_2d<rgba32float, write>;
// Layers: carry, peak depth, peak speed and arrival.
@group(0) @binding(6) var records: texture_storage_2d_array<r32float, read_write>;

fn list_start(serial: u32) -> u32 {
    return (serial & 1u) * u32(leg.tiles.x * leg.tiles.y);
}

fn tile_corner(id: u32) -> vec2i {
    return vec2i(i32(id) % leg.tiles.x, i32(id) / leg.tiles.x) * TILE;
}

fn in_grid(cell: vec2i) -> bool {
    return all(cell >= vec2i(0)) && all(cell < leg.size);
}

// Puts a tile on the next step's list, once. The list's order has no effect on any result.
fn wake(id: u32) {
    let next = clock.serial + 1u;
    if atomicExchange(&tiles[id].stamp, next) != next {
        lists[list_start(next) + atomicAdd(&clock.queued, 1u)] = id;
    }
}

// Kahan's sum. The `max` keeps a compiler from simplifying the correction away.
fn add_exactly(sum: vec2f, value: f32) -> vec2f {
    let change = value + sum.y;
    let total = max(sum.x + change, -1e30);
    return vec2f(total, change - (total - sum.x));
}
