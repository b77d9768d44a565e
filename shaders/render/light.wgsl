// Sun, sky, shadow and haze. Colours are linear, and the target's format encodes them as sRGB.

const SUNLIGHT = vec3f(0.80, 0.74, 0.63);
const SKYLIGHT = vec3f(0.46, 0.52, 0.62);
const BOUNCE = vec3f(0.40, 0.38, 0.33);
const HORIZON = vec3f(0.80, 0.86, 0.92);
const ZENITH = vec3f(0.25, 0.45, 0.85);
// The one colour of what the visitor drew, and the one of what is harmed.
const ACCENT = vec3f(1.0, 0.50, 0.0);
const WARNING = vec3f(0.72, 0.035, 0.09);

fn sky(direction: vec3f) -> vec3f {
    let glow = pow(max(dot(direction, scene.sun), 0.0), 12.0);
    let above = mix(HORIZON, ZENITH, 1.0 - exp(-2.6 * max(direction.z, 0.0))) + 0.3 * glow * SUNLIGHT;
    return mix(above, vec3f(0.60, 0.67, 0.75), smoothstep(0.0, 1.0, -direction.z));
}

fn sunlit(position: vec3f, normal: vec3f) -> f32 {
    let at = (scene.shadow_from_world * vec4f(position + normal * 1.8 * scene.shadow_texel, 1.0)).xyz;
    let uv = at.xy * vec2f(0.5, -0.5) + 0.5;
    let reach = 0.9 / f32(textureDimensions(shadow_map).x);
    let lit = textureSampleCompareLevel(shadow_map, shadow_sampler, uv + reach * vec2f(1.0, 0.4), at.z)
        + textureSampleCompareLevel(shadow_map, shadow_sampler, uv + reach * vec2f(-1.0, -0.4), at.z)
        + textureSampleCompareLevel(shadow_map, shadow_sampler, uv + reach * vec2f(0.4, -1.0), at.z)
        + textureSampleCompareLevel(shadow_map, shadow_sampler, uv + reach * vec2f(-0.4, 1.0), at.z);
    return mix(lit / 4.0, 1.0, smoothstep(0.85, 1.0, max(abs(at.x), abs(at.y))));
}

fn daylight(normal: vec3f, lit: f32, openness: f32) -> vec3f {
    return SUNLIGHT * lit * max(dot(normal, scene.sun), 0.0) + openness * mix(BOUNCE, SKYLIGHT, 0.5 + 0.5 * normal.z);
}

// Leaves all but the brightest colours as they are, and rolls those off towards white.
fn tone_mapped(colour: vec3f) -> vec3f {
    let over = max(colour - 0.8, vec3f(0.0));
    return colour - over + 0.2 * (1.0 - exp(-over / 0.2));
}

fn through_air(colour: vec3f, position: vec3f) -> vec3f {
    let travelled = (1.0 - camera.is_orthographic) * distance(position, camera.eye);
    return tone_mapped(mix(HORIZON, colour, exp(-travelled / scene.haze_distance)));
}

// 1 within `half` of zero, blurred over a pixel.
fn band(offset: f32, half: f32, pixel: f32) -> f32 {
    return saturate((min(offset + 0.5 * pixel, half) - max(offset - 0.5 * pixel, -half)) / pixel);
}

// Slopes in x and y, then a height and an unrelated value, each about −1 to 1. It repeats at 1.
fn noise_at(point: vec2f, pixel: f32) -> vec4f {
    return textureSampleLevel(noise, repeating, point, log2(max(pixel * 256.0, 1.0))) * 2.0 - 1.0;
}

@fragment
fn black() -> @location(0) vec4f {
    return vec4f(0.0, 0.0, 0.0, 1.0);
}
