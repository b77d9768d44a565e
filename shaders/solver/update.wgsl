// From fluxes to the new state, and to the next step's tiles.
// Twin of src/solver/cpu/update.rs, which explains the arithmetic.

const CREEP = 0.003;

// Bits 0 to 3: water touches the tile to the east, north, west, south. Bit 4: this one is live.
var<workgroup> wakes: atomic<u32>;
var<workgroup> tile_fastest: atomic<u32>;
var<workgroup> gains: array<f32, THREADS>;

// Returns this workgroup's tile. The last row of a dispatch may overshoot the list, and gets one
// beyond the grid.
fn begin_tile(group: vec3u, thread: u32) -> u32 {
    if thread == 0u {
        atomicStore(&wakes, 0u);
        atomicStore(&tile_fastest, 0u);
    }
    grid_size = leg.size;
    dt = clock.dt;
    ratio = dt / leg.cell;
    let slot = group.y * DISPATCH_WIDTH + group.x;
    let listed = lists[list_start(clock.serial) + min(slot, clock.current - 1u)];
    return select(u32(leg.tiles.x * leg.tiles.y), listed, slot < clock.current);
}

fn record(cell: vec2i, layer: i32) -> f32 {
    return textureLoad(records, cell, layer).x;
}

// Returns rain less infiltration.
fn update_cell(cell: vec2i, local: vec2i, fluxes: vec3f) -> f32 {
    let old = textureLoad(flow_in, cell, 0);
    let ground = textureLoad(land, cell, 0);
    let extra = u32(ground.w) >> 2u;
    let net = with_taps(fluxes, extra, old.xyz, ground.x) * ratio;
    let offered = (ground.z * leg.rain - leg.infiltration) * dt;
    if old.x <= DRY && net.z == 0.0 && offered <= 0.0 {
        textureStore(flow_out, cell, old);
        // A source that is off now may flow later in the leg.
        if can_wet {
            atomicOr(&wakes, 16u);
        }
        return 0.0;
    }
    let after_flow = old.x + net.z;
    let weather = max(offered, -max(after_flow, 0.0));
    let change = net.z + weather + record(cell, 0);
    let depth = max(old.x + change, 0.0);
    let carry = change - (depth - old.x);
    textureStore(records, cell, 0, vec4f(carry));

    var flow = vec4f(depth, 0.0, 0.0, 0.0);
    var signal = 0.0;
    var woken = 16u;
    if depth > DRY {
        let moving = max(max(after_flow + max(weather, 0.0), 0.25 * old.x), DRY);
        let unslowed = (old.x * old.yz + net.xy) / moving;
        let drag = ground.y * pow(moving, -4.0 / 3.0);
        let velocity = unslowed / (0.5 + sqrt(0.25 + dt * drag * length(unslowed)));
        let speed = length(velocity);
        flow = vec4f(depth, velocity, drag * (speed + CREEP));
        signal = abs(velocity.x) + abs(velocity.y) + 2.0 * sqrt(GRAVITY * depth);
        if speed > record(cell, 2) {
            textureStore(records, cell, 2, vec4f(speed));
        }
        let rim = vec4u(vec4<bool>(local == vec2i(TILE - 1), local == vec2i(0)));
        woken |= dot(rim, vec4u(1u, 2u, 4u, 8u));
    }
    textureStore(flow_out, cell, flow);
    let peak = record(cell, 1);
    if depth > peak {
        textureStore(records, cell, 1, vec4f(depth));
        if depth > ARRIVAL_DEPTH && peak <= ARRIVAL_DEPTH {
            textureStore(records, cell, 3, vec4f(leg.start + clock.elapsed));
        }
    }
    atomicMax(&tile_fastest, bitcast<u32>(signal + carry) & 0x7fffffffu);
    atomicOr(&wakes, woken);
    return weather;
}

// A tile that was live runs once more, so that both copies of its state agree when it sleeps.
fn update_tile(id: u32, thread: u32, fluxes: vec3f) {
    let local = place(thread, TILE);
    let cell = tile_corner(id) + local;
    gains[thread] = 0.0;
    if in_grid(cell) {
        gains[thread] = update_cell(cell, local, fluxes);
    }
    // Summed in a fixed order, so that a run repeats bit for bit.
    let has_weather = leg.rain + leg.infiltration > 0.0;
    workgroupBarrier();
    if has_weather {
        if thread < 16u {
            for (var other = thread + 16u; other < THREADS; other += 16u) {
                gains[thread] += gains[other];
            }
        }
        workgroupBarrier();
    }
    let woken = atomicLoad(&wakes);
    if thread == 4u && woken != 0u {
        var gain = 0.0;
        for (var other = 0u; other < select(0u, 16u, has_weather); other++) {
            gain += gains[other];
        }
        tiles[id].gain = add_exactly(tiles[id].gain, gain);
        tiles[id].reached = 1u;
        atomicMax(&clock.fastest, atomicLoad(&tile_fastest));
        wake(id);
    } else if thread < 4u && (woken & (1u << thread)) != 0u {
        let towards = select(vec2i(1, 0), vec2i(0, 1), (thread & 1u) == 1u) * select(1, -1, thread >= 2u);
        let neighbour = tile_corner(id) / TILE + towards;
        if all(neighbour >= vec2i(0)) && all(neighbour < leg.tiles) {
            wake(u32(neighbour.y * leg.tiles.x + neighbour.x));
        }
    }
}
