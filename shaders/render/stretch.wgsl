// Stretches the part of a picture that was drawn over the whole target.

@group(0) @binding(0) var picture: texture_2d<f32>;
@group(0) @binding(1) var linear: sampler;
// The share of the picture that was drawn.
@group(0) @binding(2) var<uniform> drawn: vec2f;

struct Corner {
    @builtin(position) clip: vec4f,
    @location(0) uv: vec2f,
}

@vertex
fn corner(@builtin(vertex_index) index: u32) -> Corner {
    let uv = 2.0 * vec2f(f32(index & 1u), f32(index >> 1u));
    return Corner(vec4f(2.0 * uv.x - 1.0, 1.0 - 2.0 * uv.y, 0.0, 1.0), uv);
}

@fragment
fn stretch(in: Corner) -> @location(0) vec4f {
    return textureSample(picture, linear, min(in.uv * drawn, drawn - 0.5 / vec2f(textureDimensions(picture))));
}
