// Picks the next time step on the card, so that the host never reads back between steps.

const RUNAWAY_SPEED = 1000.0;

@group(0) @binding(10) var<storage, read_write> dispatch: array<u32, 3>;

@compute @workgroup_size(1)
fn tick() {
    let fastest = atomicLoad(&clock.fastest);
    if clock.elapsed >= leg.pause_at || fastest > bitcast<u32>(f32(RUNAWAY_SPEED)) {
        dispatch = array(0u, 0u, 0u);
        return;
    }
    // Equal steps to the leg's end, so that no sliver of a step is left over.
    let remaining = leg.length - clock.elapsed;
    let count = ceil(remaining / min(leg.longest_step, leg.reach / max(bitcast<f32>(fastest), 1e-20)));
    clock.dt = remaining / max(count, 1.0);
    clock.middle = clock.elapsed + clock.dt / 2.0;
    clock.elapsed = select(clock.elapsed + clock.dt, leg.length, count <= 1.0);

    atomicStore(&clock.fastest, 0u);
    clock.serial += 1u;
    clock.current = atomicExchange(&clock.queued, 0u);
    clock.tile_updates += clock.current;
    let rows = (clock.current + DISPATCH_WIDTH - 1u) / DISPATCH_WIDTH;
    dispatch = array(min(clock.current, DISPATCH_WIDTH), rows, 1u);
}
