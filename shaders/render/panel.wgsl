// A picture of the interface, standing in the world.

struct Corner {
    @builtin(position) clip: vec4f,
    @location(0) uv: vec2f,
}

@group(2) @binding(2) var panel: texture_2d<f32>;

@vertex
fn panel_vertex(@location(0) position: vec3f, @location(1) uv: vec2f) -> Corner {
    // Only what is within arm's reach may hide a panel. Depth is the near plane's 2 cm over the distance.
    let clip = to_clip(position);
    return Corner(vec4f(clip.xy, max(clip.z, clip.w * 0.02 / 0.7), clip.w), uv);
}

// egui's colours are premultiplied sRGB. Four samples keep small text from breaking up.
@fragment
fn panel_fragment(in: Corner) -> @location(0) vec4f {
    let a = 0.35 * dpdx(in.uv) + 0.15 * dpdy(in.uv);
    let b = 0.35 * dpdy(in.uv) - 0.15 * dpdx(in.uv);
    let sum = textureSampleLevel(panel, clamped, in.uv + a, 0.0) + textureSampleLevel(panel, clamped, in.uv - a, 0.0)
        + textureSampleLevel(panel, clamped, in.uv + b, 0.0) + textureSampleLevel(panel, clamped, in.uv - b, 0.0);
    let srgb = sum.rgb / max(sum.a, 1e-4);
    let linear = select(pow((srgb + 0.055) / 1.055, vec3f(2.4)), srgb / 12.92, srgb < vec3f(0.04045));
    return vec4f(linear, 1.0) * sum.a / 4.0;
}
