// The water's surface.

// No ground shows through this much water. src/surface/sheet.rs agrees.
const OPAQUE_DEPTH = 2.0;

// Never under the ground, so that the two meshes, which share their triangles, cannot fight.
// Within `reach` of a barrier the higher side's level holds, so that it stands level to the wall.
fn water_height(point: vec2f, ground: f32, reach: f32) -> f32 {
    var height = ground;
    let looks = select(1, 5, reach > 0.0 && barrier_entry(point) != 0u);
    for (var look = 0; look < looks; look++) {
        let water = water_at(point + reach * DIAGONALS[look]);
        if water.near {
            height = max(height, water.level);
        }
    }
    return height;
}

const DIAGONALS = array(vec2f(0.0), vec2f(1.0, 1.0), vec2f(-1.0, 1.0), vec2f(1.0, -1.0), vec2f(-1.0, -1.0));

@vertex
fn water_vertex(@builtin(vertex_index) index: u32, @location(0) place: vec3i) -> Surface {
    let point = patch_point(index, place);
    // The same for every patch that shares this vertex, and at least a quad's width.
    let away = max(distance(point, scene.viewer.xy) * (1.0 - camera.is_orthographic), scene.viewer.z);
    let reach = clamp(scene.quad_per_metre * away, scene.detail[0].z, 1.5 * scene.barriers.cell);
    let position = vec3f(point, water_height(point, ground_at(point), reach));
    return Surface(to_clip(position + vec3f(0.0, 0.0, 0.02 * pixel_at(position))), position);
}

// Light in the shallows and dark in the deep, in any colour vision.
fn water_tint(depth: f32) -> vec3f {
    let shallow = mix(vec3f(0.16, 0.56, 0.72), vec3f(0.025, 0.27, 0.60), smoothstep(0.0, 0.8, depth));
    return mix(shallow, vec3f(0.008, 0.085, 0.30), smoothstep(0.5, 3.5, depth));
}

// Noise carried by the flow. Two copies take turns, each fading out before it is stretched too
// far, and each place has its own timing, so that the whole surface never pulses (Vlachos 2010).
fn carried_noise(point: vec2f, velocity: vec2f, size: f32, pixel: f32) -> vec4f {
    let phase = scene.seconds / 2.4 + 1.5 * noise_at(point / (2.3 * size), pixel / size).w;
    let ages = fract(vec2f(phase, phase + 0.5)) - 0.5;
    let weights = 1.0 - 2.0 * abs(ages);
    // From afar the pattern is larger, and moves faster by as much, so that it can still be read.
    let travel = 2.4 * velocity * sqrt(size / 16.0);
    let first = noise_at((point - travel * ages.x) / size, pixel / size);
    let second = noise_at((point - travel * ages.y) / size + 0.37, pixel / size);
    return (first * weights.x + second * weights.y) / length(weights);
}

fn ripples(point: vec2f, velocity: vec2f, pixel: f32) -> vec4f {
    let octave = max(log2(pixel * 220.0 / 16.0), 0.0);
    let size = 16.0 * exp2(floor(octave));
    let weights = vec2f(1.0 - fract(octave), fract(octave));
    let mixed = carried_noise(point, velocity, size, pixel) * weights.x + carried_noise(point, velocity, 2.0 * size, pixel) * weights.y;
    return mixed / length(weights);
}

struct Seen {
    water: Water,
    depth: f32,
}

fn water_seen(position: vec3f) -> Seen {
    let water = water_at(position.xy);
    // On a barrier's low side, the mesh that was lifted for the high side is not this water.
    let is_lifted = camera.is_orthographic == 0.0 && barrier_entry(position.xy) != 0u
        && position.z - water.level > 0.1 + 2.0 * pixel_at(position);
    return Seen(water, select(visible_depth(water, ground_at(position.xy)), 0.0, is_lifted));
}

@fragment
fn water_mask(in: Surface) -> @location(0) vec4f {
    if water_seen(in.position).depth == 0.0 || (scene.has_holes > 0.0 && !has_ground(in.position.xy)) {
        discard;
    }
    return vec4f(1.0);
}

// Premultiplied.
@fragment
fn water_fragment(in: Surface) -> @location(0) vec4f {
    let seen = water_seen(in.position);
    if seen.depth == 0.0 || (scene.has_holes > 0.0 && !has_ground(in.position.xy)) {
        discard;
    }
    let pixel = pixel_at(in.position);
    let speed = length(seen.water.velocity);
    let ripple = ripples(in.position.xy, seen.water.velocity, pixel);
    let stirring = (0.035 + 0.16 * smoothstep(0.0, 2.0, speed)) * smoothstep(0.0, 0.15, seen.depth);
    let normal = normalize(vec3f(ripple.xy * stirring, 1.0));
    let to_eye = towards_eye(in.position);
    let lit = sunlit(in.position, vec3f(0.0, 0.0, 1.0));

    let body = water_tint(seen.depth) * daylight(normal, mix(0.35, 1.0, lit), 1.0) * (1.0 + 1.1 * stirring * ripple.z);
    let fresnel = 0.02 + 0.7 * pow(1.0 - saturate(dot(normal, to_eye)), 5.0);
    let mirrored = reflect(-to_eye, normal);
    let glitter = 2.0 * lit * pow(saturate(dot(mirrored, scene.sun)), 300.0);
    let froth = smoothstep(1.2, 3.5, speed) * smoothstep(0.05, 0.3, seen.depth);
    let foam = 0.7 * smoothstep(0.0, 0.5, ripple.w + 0.9 * froth - 0.9) * min(4.0 * froth, 1.0);
    let colour = mix(mix(body, sky(vec3f(mirrored.xy, abs(mirrored.z))), fresnel) + glitter * SUNLIGHT, 0.9 * daylight(normal, lit, 1.0), foam);

    // A film fades out, so that the streams in it show.
    let cover = smoothstep(THINNEST, 0.03, seen.depth) * smoothstep(SHORE, SHORE + 0.04, seen.water.wetness);
    let opacity = mix(0.62, 1.0, 1.0 - pow(1.0 - saturate(seen.depth / OPAQUE_DEPTH), 5.0));
    return vec4f(through_air(colour, in.position), 1.0) * cover * mix(opacity, 1.0, fresnel);
}
