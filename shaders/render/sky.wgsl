// One triangle behind everything.

struct SkyFragment {
    @builtin(position) clip: vec4f,
    @location(0) direction: vec3f,
}

@vertex
fn sky_vertex(@builtin(vertex_index) index: u32) -> SkyFragment {
    let screen = vec2f(f32(index & 1u), f32(index >> 1u)) * 4.0 - 1.0;
    return SkyFragment(vec4f(screen, 0.0, 1.0), camera.ray_from_screen * vec3f(screen, 1.0));
}

@fragment
fn sky_fragment(in: SkyFragment) -> @location(0) vec4f {
    let direction = normalize(in.direction);
    var colour = sky(direction);
    // To someone standing in it, the model goes on as a plain, and does not end in a void.
    let standing = smoothstep(0.06, 0.02, scene.viewer.z / distance(scene.extent.xy, scene.extent.zw));
    let above = camera.eye.z - scene.heights.x;
    if has(SURROUNDINGS) && direction.z < 0.0 && above > 0.0 {
        let position = camera.eye + direction * above / -direction.z;
        let fields = noise_at(position.xy / 2500.0, pixel_at(position) / -direction.z / 2500.0).w;
        colour = mix(colour, hazed(GRASS * (1.1 + 0.2 * fields) * daylight(UP, 1.0, 1.0), position), standing);
    }
    return vec4f(tone_mapped(select(colour, murk(direction), scene.is_submerged > 0.0)), 1.0);
}
