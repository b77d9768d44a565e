// The ground.

const DIFFERENCE = 1u;
// How far the paint's distances reach, in its texels.
const PAINT_REACH = 4.0;

@vertex
fn terrain_vertex(@builtin(vertex_index) index: u32, @location(0) place: vec3i) -> Surface {
    let point = patch_point(index, place);
    let position = vec3f(point, ground_at(point));
    return Surface(to_clip(position), position);
}

// Red: distance from paving. Green: how open the ground is to the sky.
fn paint_at(point: vec2f) -> vec2f {
    let uv = (point - scene.flood_grid.xy) / (scene.flood_grid.zw - scene.flood_grid.xy);
    let texel_size = (scene.flood_grid.z - scene.flood_grid.x) / f32(textureDimensions(paint).x);
    let painted = select(vec2f(1.0), textureSampleLevel(paint, clamped, uv, 0.0).xy, on_flood_grid(point));
    return vec2f((painted.x * 2.0 - 1.0) * PAINT_REACH * texel_size, painted.y);
}

fn ground_colour(position: vec3f, steepness: f32, paving: f32, pixel: f32) -> vec3f {
    let altitude = saturate((position.z - scene.heights.x) / max(scene.heights.y - scene.heights.x, 1e-3));
    let mottle = 0.5 * noise_at(position.xy / 900.0, pixel / 900.0).w + 0.3 * noise_at(position.xy / 23.0, pixel / 23.0).w;
    var colour = mix(vec3f(0.50, 0.58, 0.33), vec3f(0.66, 0.65, 0.44), saturate(0.1 + 0.8 * altitude + 0.5 * mottle));
    colour = mix(colour, vec3f(0.58, 0.53, 0.42), smoothstep(0.3, 0.9, steepness));
    let reach = min(pixel, 2.0 * (scene.flood_grid.z - scene.flood_grid.x) / f32(textureDimensions(paint).x));
    let kerb = band(paving - 0.1, 0.25, reach);
    colour = mix(colour, vec3f(0.74, 0.72, 0.68) * (1.0 + 0.04 * mottle), saturate(0.5 - paving / reach));
    return mix(colour, vec3f(0.86, 0.85, 0.81), 0.8 * kerb * f32(textureDimensions(paint).x > 1u));
}

// Premultiplied.
fn overlay_colour(point: vec2f) -> vec4f {
    let found = find_patch(overlay, scene.overlay, point);
    if found.first == 0u || !on_flood_grid(point) {
        return vec4f(0.0);
    }
    let change = between(bitcast<vec4f>(patch_middle(overlay, found)), found.fraction);
    let strength = smoothstep(0.01, 0.02, abs(change)) * (0.3 + 0.7 * sqrt(saturate(abs(change) / 0.5)));
    return vec4f(select(vec3f(0.0, 0.30, 0.42), WARNING, change > 0.0), 1.0) * strength;
}

@fragment
fn terrain_fragment(in: Surface, @builtin(front_facing) from_above: bool) -> @location(0) vec4f {
    let point = in.position.xy;
    if scene.has_holes > 0.0 && !has_ground(point) {
        discard;
    }
    let pixel = pixel_at(in.position);
    let edit = edit_at(point);
    // Coarser levels light what is far away, or it would sparkle.
    let slopes = relief_at(point, log2(max(pixel / scene.finest_cell, 1.0))).yz + edit.yz;
    let normal = normalize(vec3f(-slopes, 1.0));
    let painted = paint_at(point);
    var colour = ground_colour(in.position, length(slopes), painted.x, pixel);
    let moved = select(vec3f(0.20, 0.09, 0.32), mix(ACCENT, vec3f(0.8), 0.15), edit.x > 0.0);
    colour = mix(colour, moved, 0.85 * smoothstep(0.03, 0.3, abs(edit.x)));
    if scene.layer == DIFFERENCE {
        let tint = overlay_colour(point);
        colour = mix(colour, vec3f(0.75), 0.6) * (1.0 - tint.a) + tint.rgb;
    }
    colour *= daylight(normal, sunlit(in.position, normal), painted.y);
    return vec4f(through_air(select(0.5 * EARTH, colour, from_above), in.position), 1.0);
}

@fragment
fn terrain_mask(in: Surface) -> @location(0) vec4f {
    if scene.has_holes > 0.0 && !has_ground(in.position.xy) {
        discard;
    }
    return vec4f(0.0, 0.0, 0.0, 1.0);
}
