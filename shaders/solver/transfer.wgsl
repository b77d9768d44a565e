// Work on a list of tiles that the host chose: waking them, and moving their state in and out.

struct Chosen {
    count: u32,
    planes: u32,
    ids: array<u32>,
}

@group(0) @binding(11) var<storage, read> chosen: Chosen;
// Each tile's planes, one after another.
@group(0) @binding(12) var<storage, read_write> packed: array<f32>;

@compute @workgroup_size(THREADS)
fn wake_chosen(@builtin(global_invocation_id) id: vec3u) {
    if id.x < chosen.count {
        wake(chosen.ids[id.x]);
    }
}

@compute @workgroup_size(TILE, TILE)
fn pack(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_id) local: vec3u) {
    let cell = tile_corner(chosen.ids[group.x]) + vec2i(local.xy);
    let first = group.x * chosen.planes * THREADS + local.y * u32(TILE) + local.x;
    for (var plane = 0u; plane < chosen.planes; plane++) {
        var value = 0.0;
        if in_grid(cell) && plane < 4u {
            value = textureLoad(flow_in, cell, 0)[plane];
        } else if in_grid(cell) {
            value = textureLoad(records, cell, plane - 4u).x;
        }
        packed[first + plane * THREADS] = value;
    }
}

@compute @workgroup_size(TILE, TILE)
fn unpack(@builtin(workgroup_id) group: vec3u, @builtin(local_invocation_id) local: vec3u) {
    let cell = tile_corner(chosen.ids[group.x]) + vec2i(local.xy);
    let first = group.x * chosen.planes * THREADS + local.y * u32(TILE) + local.x;
    if in_grid(cell) {
        var flow: vec4f;
        for (var plane = 0u; plane < 4u; plane++) {
            flow[plane] = packed[first + plane * THREADS];
            textureStore(records, cell, plane, vec4f(packed[first + (plane + 4u) * THREADS]));
        }
        textureStore(flow_out, cell, flow);
    }
}
