// The ground.

// How far the paint's distances reach, in its texels.
const PAINT_REACH = 4.0;

@vertex
fn terrain_vertex(@builtin(vertex_index) index: u32, @location(0) place: vec3i) -> Surface {
    let point = patch_point(index, place);
    let ground = ground_of_vertex(point);
    return Surface(to_clip(vec3f(point, ground.x)), vec3f(point, ground.x), ground);
}

// Its colour, blurred over `pixel`, and how open it is to the sky. `ground` is as in `Surface`.
fn ground_colour(point: vec2f, ground: vec4f, pixel: f32) -> vec4f {
    let size = scene.flood_grid.zw - scene.flood_grid.xy;
    let texel_size = size.x / f32(textureDimensions(paint).x);
    let is_painted = on_flood_grid(point) && textureDimensions(paint).x > 1u;
    let painted = select(vec2f(1.0), textureSampleLevel(paint, clamped, (point - scene.flood_grid.xy) / size, 0.0).xy, is_painted);
    let paving = (painted.x * 2.0 - 1.0) * PAINT_REACH * texel_size;

    let altitude = saturate((ground.x - scene.heights.x) / max(scene.heights.y - scene.heights.x, 1e-3));
    let grain = noise_at(point / 7.0, pixel / 7.0).w;
    let mottle = 0.5 * noise_at(point / 900.0, 6.0 * pixel / 900.0).w + 0.25 * grain;
    var colour = mix(GRASS, vec3f(0.62, 0.62, 0.39), saturate(0.15 + 0.7 * altitude + 0.6 * mottle));
    colour = mix(colour, vec3f(0.56, 0.52, 0.40), smoothstep(0.35, 1.0, length(ground.yz)));
    let kerb = min(0.6, 1.5 * texel_size);
    let blur = min(pixel, 4.0 * texel_size);
    colour = mix(colour, vec3f(0.60, 0.59, 0.57) * (1.0 + 0.05 * grain), saturate(0.5 - paving / blur));
    colour = mix(colour, vec3f(0.80, 0.78, 0.73), band(paving - 0.8 * kerb, kerb, blur) * smoothstep(1.0, 0.85, painted.x));

    if has(IMAGERY) {
        let span = scene.imagery.zw - scene.imagery.xy;
        let uv = (point - scene.imagery.xy) / span;
        let photograph = textureSampleLevel(imagery, clamped, vec2f(uv.x, 1.0 - uv.y), log2(pixel / span.x * f32(textureDimensions(imagery).x)));
        colour = mix(colour, 1.15 * photograph.rgb, photograph.a * f32(all(uv == saturate(uv))));
    }
    let moved = select(vec3f(0.20, 0.09, 0.32), mix(ACCENT, vec3f(0.8), 0.1), ground.w > 0.0);
    return vec4f(mix(colour, moved, 0.85 * smoothstep(0.03, 0.3, abs(ground.w))), painted.y);
}

// Premultiplied. Cells without a value are zero, and are left out of the mean.
fn overlay_colour(point: vec2f) -> vec4f {
    let found = find_patch(overlay, scene.overlay, point);
    let values = bitcast<vec4f>(patch_middle(overlay, found));
    let share = between(vec4f(values != vec4f(0.0)), found.fraction);
    let value = between(values, found.fraction) / max(share, 1e-6);
    let is_no_change = scene.layer == LAYER_DIFFERENCE && abs(value) < 0.02;
    return layer_colour(value) * f32(found.first != 0u && on_flood_grid(point) && share >= 0.5 && !is_no_change);
}

fn terrain_colour(in: Surface, from_above: bool) -> vec3f {
    let point = in.position.xy;
    let pixel = pixel_at(in.position);
    var ground = in.ground;
    if (POSSIBLE_EFFECTS & FINE_LIGHTING) != 0u {
        // Coarser levels light what is far away, or it would sparkle.
        let edit = edit_at(point);
        ground = vec4f(ground.x, relief_at(point, log2(max(pixel / scene.finest_cell, 1.0))).yz + edit.yz, edit.x);
    }
    let surface = ground_colour(point, ground, pixel);
    // A model's relief is lit a little more steeply than it is, so that gentle hills read.
    let normal = normalize(vec3f(-ground.yz * mix(1.0, 2.0, smoothstep(0.1, 0.6, pixel)), 1.0));
    var colour = surface.rgb;
    if scene.layer != 0u && scene.layer != LAYER_DAMAGE {
        colour = mix(colour, vec3f(0.72), 0.7);
    }
    colour *= daylight(normal, sunlit(in.position, normal), surface.a);
    let tint = overlay_colour(point);
    colour = colour * (1.0 - tint.a) + tint.rgb;
    return select(0.5 * EARTH, colour, from_above);
}

@fragment
fn terrain_fragment(in: Surface, @builtin(front_facing) from_above: bool) -> @location(0) vec4f {
    if is_hole(in.position.xy) {
        discard;
    }
    return vec4f(through_air(terrain_colour(in, from_above), in.position), 1.0);
}

@fragment
fn terrain_mask(in: Surface) -> @location(0) vec4f {
    if is_hole(in.position.xy) {
        discard;
    }
    return vec4f(0.0, 0.0, 0.0, 1.0);
}
