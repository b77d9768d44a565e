// Driftwood and rain. Each particle's place follows from its number and the clock alone.

const LOGS_A_SIDE = 48;
const LOG_SECONDS = 16.0;

// A strip of fourteen vertices makes a box.
fn box_corner(index: u32) -> vec3f {
    return vec3f((vec3u(0x287au, 0x02afu, 0x31e3u) >> vec3u(index)) & vec3u(1u)) * 2.0 - 1.0;
}

@vertex
fn driftwood_vertex(@builtin(vertex_index) index: u32, @builtin(instance_index) number: u32) -> ModelFragment {
    let spacing = scene.region.z / f32(LOGS_A_SIDE);
    let place = vec2i(floor(scene.region.xy / spacing)) + vec2i(i32(number) % LOGS_A_SIDE, i32(number) / LOGS_A_SIDE);
    let luck = scatter(place, 2u);
    let age = fract(scene.seconds / LOG_SECONDS + luck.z);
    var point = (vec2f(place) + luck.xy) * spacing;
    let first = flow_at(point);
    var flow = first;
    // From afar, logs are larger and faster, as the ripples are.
    let exaggeration = exp2(doublings(camera.pixel.x + camera.pixel.y * scene.viewer.z) / 2.0);
    for (var steps = 0; steps < 12; steps++) {
        point += flow.xy * exaggeration * age * LOG_SECONDS / 12.0;
        flow = flow_at(point);
    }
    let more = scatter(place, 3u);
    let presence = smoothstep(0.5, 0.44, abs(age - 0.5)) * smoothstep(0.2, 0.35, flow.z) * f32(more.z < 0.05 + 0.1 * smoothstep(0.2, 1.5, length(first.xy)));
    let corner = box_corner(index);
    let turn = TAU * more.x + age * (more.y - 0.5) * 3.0;
    let along = vec2f(cos(turn), sin(turn));
    let offset = vec3f(along * corner.x * (0.5 + 0.7 * more.y) + vec2f(-along.y, along.x) * corner.y * 0.07, corner.z * 0.06);
    let position = vec3f(point, scene.region.w + flow.w + 0.02) + offset * presence * exaggeration;
    let normal = vec3f(vec2f(-along.y, along.x) * corner.y, corner.z);
    return ModelFragment(to_clip(position), position, normal, vec3f(0.17, 0.10, 0.05), vec4f(0.0), PLAIN, vec2f(0.0));
}

struct Drop {
    @builtin(position) clip: vec4f,
    // Across the streak from −1 to 1, and its opacity.
    @location(0) streak: vec2f,
}

// Drops fill a box that repeats in every direction, and whose size suits the viewer's height.
@vertex
fn rain_vertex(@builtin(vertex_index) index: u32, @builtin(instance_index) number: u32) -> Drop {
    let size = 24.0 * exp2(round(log2(max(scene.viewer.z / 10.0, 1.0))));
    let fallen = scatter(vec2i(i32(number), 0), 4u) + vec3f(0.04, 0.015, -0.3) * scene.seconds;
    let middle = vec3f(scene.viewer.xy, camera.eye.z);
    let at = middle + (fract(fallen - middle / size + 0.5) - 0.5) * size;
    let along = vec3f(0.13, 0.05, -1.0) * 0.016 * size;
    let side = f32(index & 1u) * 2.0 - 1.0;
    let position = at + along * f32(index >> 1u) + normalize(cross(along, at - camera.eye)) * side * 0.9 * pixel_at(at);
    let away = distance(at, camera.eye) / size;
    let is_over_land = all(at.xy > scene.extent.xy) && all(at.xy < scene.extent.zw);
    return Drop(to_clip(position), vec2f(side, 0.55 * smoothstep(0.03, 0.1, away) * smoothstep(0.5, 0.3, away) * f32(is_over_land)));
}

@fragment
fn rain_fragment(in: Drop) -> @location(0) vec4f {
    return vec4f(0.72, 0.80, 0.90, 1.0) * in.streak.y * (1.0 - abs(in.streak.x));
}
