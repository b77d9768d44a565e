// The water's surface.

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
    let ground = ground_of_vertex(point);
    let position = vec3f(point, water_height(point, ground.x, reach));
    return Surface(to_clip(position + UP * 0.02 * pixel_at(position)), position, ground);
}

struct Seen {
    water: Water,
    depth: f32,
}

fn water_seen(position: vec3f, ground: f32) -> Seen {
    let water = water_at(position.xy);
    // On a barrier's low side, the mesh that was lifted for the high side is not this water.
    let is_lifted = camera.is_orthographic == 0.0 && barrier_entry(position.xy) != 0u
        && position.z - water.level > 0.1 + 2.0 * pixel_at(position);
    return Seen(water, select(visible_depth(water, ground), 0.0, is_lifted || is_hole(position.xy)));
}

@fragment
fn water_mask(in: Surface) -> @location(0) vec4f {
    if water_seen(in.position, ground_at(in.position.xy)).depth == 0.0 {
        discard;
    }
    return vec4f(1.0);
}

fn foam_cover(point: vec2f, speed: f32, lace: f32) -> f32 {
    var amount = 0.6 * smoothstep(1.5, 4.5, speed);
    if (POSSIBLE_EFFECTS & FINE_LIGHTING) != 0u {
        let uv = map_uv(scene.region, point);
        amount = mix(amount, textureSampleLevel(foam_map, clamped, uv, 0.0).x, map_fade(uv));
    }
    // Thin foam gathers in threads, and thick foam closes over.
    let threads = 1.0 - 2.2 * abs(lace);
    return f32(has(FOAM)) * smoothstep(0.0, 0.7, threads + 1.7 * amount - 1.0) * min(1.6 * amount, 0.85);
}

fn natural_water(in: Surface, seen: Seen, pixel: f32) -> vec3f {
    let moving = agitation(in.position.xy, seen.water.velocity, seen.depth, pixel);
    let normal = normalize(vec3f(-moving.slopes, 1.0));
    let to_eye = towards_eye(in.position);
    let lit = sunlit(in.position, UP);
    if to_eye.z < 0.0 {
        // From beneath, the sky shows only through a window overhead, and the rest is a mirror.
        let out = refract(-to_eye, -normal, WATER_INDEX);
        return mix(murk(to_eye) * (1.5 + 3.0 * moving.shade), sky(out), smoothstep(0.0, 0.3, out.z));
    }
    let below = from_below(in.position, normal, to_eye, in.ground, seen.depth, lit, pixel) * (1.0 + moving.shade);
    let mirrored = reflect(-to_eye, normalize(normal + UP));
    let share = select(0.02, min(schlick(dot(normal, to_eye)), 0.7), has(FRESNEL));
    var colour = mix(below, reflected(in.position, vec3f(mirrored.xy, max(mirrored.z, 0.005))), share);
    // Ripples too small to see still widen the highlight.
    let roughness = mix(0.035, 0.2, smoothstep(0.02, 0.8, pixel));
    colour += SUNLIGHT * lit * f32(has(GLITTER)) * glitter(normal, to_eye, roughness);
    let foam = foam_cover(in.position.xy, length(seen.water.velocity), moving.lace) * smoothstep(0.01, 0.1, seen.depth);
    return mix(colour, 0.9 * daylight(UP, lit, 1.2), foam);
}

// Hazard to people is the rating of Defra's FD2321: depth × (speed + 0.5) + a debris factor.
fn layer_value(seen: Seen) -> f32 {
    let speed = length(seen.water.velocity);
    let hazard = seen.depth * (speed + 0.5) + select(0.5, 1.0, seen.depth > 0.25);
    return select(select(hazard, speed, scene.layer == LAYER_SPEED), seen.depth, scene.layer == LAYER_DEPTH);
}

// One arrow in each square of about 30 pixels, as long as the water there is fast.
fn arrow(point: vec2f, pixel: f32) -> f32 {
    let width = exp2(round(log2(30.0 * pixel)));
    let middle = (floor(point / width) + 0.5) * width;
    let flow = flow_at(middle);
    let along = normalize(flow.xy + 1e-5);
    let reach = 0.45 * width * sqrt(saturate(length(flow.xy) / 2.0));
    let at = vec2f(dot(point - middle, along), abs(dot(point - middle, vec2f(-along.y, along.x))));
    let shaft = max(at.y - 0.03 * width, abs(at.x + 0.2 * reach) - 0.8 * reach);
    let head = max((at.y - 0.55 * (reach - at.x)) * 0.88, 0.2 * reach - at.x);
    return saturate(0.5 - min(shaft, head) / pixel) * f32(flow.z > 0.03 && reach > 2.5 * pixel);
}

// Premultiplied.
@fragment
fn water_fragment(in: Surface) -> @location(0) vec4f {
    var ground = in.ground.x;
    // From afar a quad may span a river, so its ground is trusted only to within a few pixels.
    var doubt = 4.0 * pixel_at(in.position);
    if (POSSIBLE_EFFECTS & FINE_LIGHTING) != 0u {
        ground = ground_at(in.position.xy);
        doubt = 0.0;
    }
    let seen = water_seen(in.position, ground - doubt);
    let depth_per_pixel = fwidth(seen.depth) + 1e-6;
    var cut = 0u;
    if has(CUTAWAY) {
        cut = water_cut(in.position, ground);
    }
    if seen.depth == 0.0 || cut == 2u {
        discard;
    }
    let pixel = pixel_at(in.position);
    var colour = select(natural_water(in, seen, pixel), 0.6 * medium(seen.depth).glow, cut == 1u);
    // A film fades out, so that the streams in it show.
    var cover = smoothstep(THINNEST, 0.03, seen.depth) * smoothstep(SHORE, SHORE + 0.04, seen.water.wetness);
    if scene.layer >= LAYER_DEPTH && scene.layer <= LAYER_HAZARD {
        colour = layer_colour(layer_value(seen)).rgb;
        cover *= smoothstep(0.03, 0.05, seen.depth);
    }
    let ink = select(vec3f(0.01, 0.02, 0.05), vec3f(1.0), dot(colour, vec3f(0.3, 0.6, 0.1)) < 0.25);
    if has(CONTOURS) {
        let from_line = abs(fract(seen.depth * 4.0 + 0.5) - 0.5) / 4.0 / depth_per_pixel;
        let is_clear = smoothstep(0.12, 0.05, depth_per_pixel) * f32(seen.depth > 0.12);
        colour = mix(colour, ink, 0.55 * saturate(1.1 - from_line) * is_clear);
    }
    if has(ARROWS) {
        colour = mix(colour, ink, 0.9 * arrow(in.position.xy, pixel));
    }
    return vec4f(through_air(colour, in.position), 1.0) * cover;
}
