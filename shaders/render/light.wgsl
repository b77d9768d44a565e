// Sun, sky, shadow and haze. Colours are linear, and the target's format encodes them as sRGB.

const SUNLIGHT = vec3f(0.92, 0.82, 0.66);
const SKYLIGHT = vec3f(0.29, 0.35, 0.47);
const BOUNCE = vec3f(0.33, 0.31, 0.27);
const HORIZON = vec3f(0.78, 0.85, 0.92);
const ZENITH = vec3f(0.20, 0.42, 0.82);
const GRASS = vec3f(0.38, 0.51, 0.22);
// The one colour of what the visitor drew, and the one of what is harmed.
const ACCENT = vec3f(1.0, 0.50, 0.0);
const WARNING = vec3f(0.56, 0.04, 0.035);
const UP = vec3f(0.0, 0.0, 1.0);

fn sky(direction: vec3f) -> vec3f {
    let glow = pow(max(dot(direction, scene.sun), 0.0), 12.0);
    let clear = mix(HORIZON, ZENITH, 1.0 - exp(-2.6 * max(direction.z, 0.0))) + 0.3 * glow * SUNLIGHT;
    let overhead = direction.xy / (max(direction.z, 0.0) + 0.12);
    let vapour = noise_at(overhead * 0.035, 0.0).w + 1.2 * scene.rain;
    let cloud = smoothstep(0.0, 0.7, vapour) * smoothstep(0.0, 0.15, direction.z);
    let above = mix(clear, mix(vec3f(0.95), vec3f(0.50, 0.54, 0.60), smoothstep(0.4, 1.6, vapour)), 0.85 * cloud);
    return mix(above, vec3f(0.56, 0.64, 0.73), smoothstep(0.0, 1.0, -direction.z));
}

fn sunlit(position: vec3f, normal: vec3f) -> f32 {
    if !has(SHADOWS) {
        return 1.0;
    }
    let at = (scene.shadow_from_world * vec4f(position + normal * 2.5 * scene.shadow_texel, 1.0)).xyz;
    let uv = at.xy * vec2f(0.5, -0.5) + 0.5;
    let reach = 0.9 / f32(textureDimensions(shadow_map).x);
    var lit = textureSampleCompareLevel(shadow_map, shadow_sampler, uv, at.z);
    if (POSSIBLE_EFFECTS & FINE_LIGHTING) != 0u {
        lit += textureSampleCompareLevel(shadow_map, shadow_sampler, uv + reach * vec2f(1.0, 0.4), at.z)
            + textureSampleCompareLevel(shadow_map, shadow_sampler, uv + reach * vec2f(-1.0, -0.4), at.z)
            + textureSampleCompareLevel(shadow_map, shadow_sampler, uv + reach * vec2f(0.4, -1.0), at.z)
            + textureSampleCompareLevel(shadow_map, shadow_sampler, uv + reach * vec2f(-0.4, 1.0), at.z);
        lit /= 5.0;
    }
    return mix(lit, 1.0, smoothstep(0.85, 1.0, max(abs(at.x), abs(at.y))));
}

fn daylight(normal: vec3f, lit: f32, openness: f32) -> vec3f {
    let ambient = mix(BOUNCE, SKYLIGHT, 0.5 + 0.5 * normal.z) * select(1.0, openness, has(OCCLUSION));
    return SUNLIGHT * lit * max(dot(normal, scene.sun), 0.0) + ambient;
}

// Leaves all but the brightest colours as they are, and rolls those off towards white.
fn tone_mapped(colour: vec3f) -> vec3f {
    let over = max(colour - 0.7, vec3f(0.0)) * f32(has(TONE_MAPPING));
    return (colour - over + 0.3 * (1.0 - exp(-over / 0.3))) * (1.0 - scene.fade.x);
}

fn murk(direction: vec3f) -> vec3f {
    return medium(1.5).glow * (0.9 + 0.7 * direction.z);
}

fn hazed(colour: vec3f, position: vec3f) -> vec3f {
    let travelled = (1.0 - camera.is_orthographic) * distance(position, camera.eye);
    if scene.is_submerged > 0.0 {
        return mix(murk(-towards_eye(position)), colour, exp(-travelled * min(medium(1.5).extinction, vec3f(0.9))));
    }
    return mix(HORIZON, colour, exp(-travelled * f32(has(HAZE)) / scene.haze_distance));
}

fn through_air(colour: vec3f, position: vec3f) -> vec3f {
    return tone_mapped(hazed(colour, position));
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
