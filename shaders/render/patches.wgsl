// The grid that the ground and the water share. src/render/detail.rs chooses its patches.

const PATCH = 8;

// Towards the end of its range, every other vertex slides on to its neighbour, so that a patch has
// become the coarser one before that takes its place (Strugar's CDLOD).
fn lattice_point(vertex: vec2i, level: i32) -> vec2f {
    let detail = scene.detail[level];
    let point = vec2f(vertex) * detail.z;
    let away = max(distance(point, scene.viewer.xy) * (1.0 - camera.is_orthographic), scene.viewer.z);
    let morph = saturate((away - detail.x) / (detail.y - detail.x));
    return clamp((vec2f(vertex) - vec2f(vertex & vec2i(1)) * morph) * detail.z, scene.extent.xy, scene.extent.zw);
}

// `place` is the patch's column, row and level.
fn patch_point(index: u32, place: vec3i) -> vec2f {
    return lattice_point(place.xy * PATCH + vec2i(i32(index) % (PATCH + 1), i32(index) / (PATCH + 1)), place.z);
}

fn ground_of_vertex(point: vec2f) -> vec4f {
    let edit = edit_at(point);
    return vec4f(relief_at(point, 0.0) + edit, edit.x);
}

struct Surface {
    @builtin(position) clip: vec4f,
    @location(0) position: vec3f,
    // The ground at the vertices: its height, its slopes, and what earthworks add to it.
    @location(1) ground: vec4f,
}
