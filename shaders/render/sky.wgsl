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
    return vec4f(tone_mapped(sky(normalize(in.direction))), 1.0);
}
