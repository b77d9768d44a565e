// A picture of the interface, standing in the world.

struct Corner {
    @builtin(position) clip: vec4f,
    @location(0) uv: vec2f,
}

@group(2) @binding(2) var panel: texture_2d<f32>;

@vertex
fn panel_vertex(@location(0) position: vec3f, @location(1) uv: vec2f) -> Corner {
    return Corner(to_clip(position), uv);
}

// egui's colours are premultiplied sRGB. Four samples keep small text from breaking up.
@fragment
fn panel_fragment(in: Corner) -> @location(0) vec4f {
    let a = 0.35 * dpdx(in.uv) + 0.15 * dpdy(in.uv);
    let b = 0.35 * dpdy(in.uv) - 0.15 * dpdx(in.uv);
    let sum = textureSampleLevel(panel, clamped, in.uv + a, 0.0) + textureSampleLevel(panel, clamped, in.uv - a, 0.0)
        + textureSampleLevel(panel, clamped, in.uv + b, 0.0) + textureSampleLevel(panel, clamped, in.uv - b, 0.0);
    return vec4f(pow(sum.rgb / max(sum.a, 1e-4), vec3f(2.2)), 1.0) * sum.a / 4.0;
}
