// The ground, opened along the sewer (after Matusich 2017). Each pipe and shaft draws its trench into
// a map, from its exact distance, and the lowest wins.

// Run over rise of the walls.
const BATTER = 0.45;

struct Piece {
    @location(0) start: vec4f,
    @location(1) end: vec4f,
    @location(2) first_mitre: vec4f,
    @location(3) last_mitre: vec4f,
    @location(4) colour: vec4f,
    @location(5) cut: vec4f,
}

struct Trench {
    @builtin(position) clip: vec4f,
    // Along the piece from its start, and across it.
    @location(0) place: vec2f,
    // The floor's level at each end, the length, and the radius.
    @location(1) @interpolate(flat) shape: vec4f,
    @location(2) @interpolate(flat) half_width: f32,
}

@vertex
fn trench_vertex(@builtin(vertex_index) index: u32, piece: Piece) -> Trench {
    let run = piece.end.xy - piece.start.xy;
    let along = normalize(run + vec2f(1e-6, 0.0));
    let reach = piece.cut.x + piece.cut.z;
    let place = select(vec2f(-reach), vec2f(length(run) + reach, reach), vec2<bool>(index >= 2u, (index & 1u) == 1u));
    let uv = map_uv(scene.cut_region, piece.start.xy + along * place.x + vec2f(-along.y, along.x) * place.y);
    let axis = vec2f(piece.start.z, piece.end.z);
    let floors = select(axis, vec2f(axis.x + axis.y) / 2.0, length(run) == 0.0) - piece.cut.y - scene.cut_region.w;
    return Trench(vec4f(uv * vec2f(2.0, -2.0) + vec2f(-1.0, 1.0), 0.0, 1.0), place, vec4f(floors, length(run), piece.start.w), piece.cut.x);
}

// The cut's level, and how many radii away the nearest pipe is.
@fragment
fn trench_fragment(in: Trench) -> @location(0) vec4f {
    let along = clamp(in.place.x, 0.0, in.shape.z);
    let away = length(vec2f(in.place.x - along, in.place.y));
    let level = mix(in.shape.x, in.shape.y, along / max(in.shape.z, 1e-6)) + max(away - in.half_width, 0.0) / BATTER;
    return vec4f(level, away / in.shape.w, in.shape.w, 0.0);
}

fn cut_at(point: vec2f) -> vec3f {
    let uv = map_uv(scene.cut_region, point);
    let found = textureSampleLevel(cut_map, clamped, uv, 0.0).xyz;
    return select(vec3f(1e4), found + vec3f(scene.cut_region.w, 0.0, 0.0), all(uv == saturate(uv)));
}

// Where a ray that has gone in at `entry` meets the cut's wall or floor.
fn trace_cut(entry: vec3f) -> vec3f {
    let direction = -towards_eye(entry);
    let closing = abs(direction.z) + length(direction.xy) / BATTER;
    let least = max(0.5 * pixel_at(entry), 0.01);
    var at = entry;
    var gap = at.z - cut_at(at.xy).x;
    for (var steps = 0; steps < 40 && gap > 0.0; steps++) {
        // No wall is steeper than its batter, so a short step cannot pass through one.
        let next = at + direction * max(1.5 * gap / closing, least * f32(1 + steps));
        let next_gap = next.z - cut_at(next.xy).x;
        at = select(next, mix(at, next, gap / (gap - next_gap)), next_gap < 0.0);
        gap = next_gap;
    }
    return at;
}

fn cut_colour(at: vec3f, ground: f32) -> vec3f {
    let texel = max(1.5 * scene.cut_region.z / f32(textureDimensions(cut_map).x), 0.05);
    let here = cut_at(at.xy);
    let slopes = (vec2f(cut_at(at.xy + vec2f(texel, 0.0)).x, cut_at(at.xy + vec2f(0.0, texel)).x) - here.x) / texel;
    let steepness = saturate(length(slopes) * BATTER * 1.3);
    let normal = normalize(vec3f(-normalize(slopes + 1e-6) * steepness / BATTER, 1.0));
    let depth = max(ground - at.z, 0.0);
    let strata = noise_at(vec2f(depth / 9.0, 0.002 * (at.x + at.y)), pixel_at(at) / 9.0).w;
    let wall = mix(0.75 * EARTH, vec3f(0.50, 0.37, 0.24), smoothstep(0.15, 0.6, depth)) * (1.0 + 0.16 * strata);
    let colour = mix(vec3f(0.25, 0.19, 0.14), wall, smoothstep(0.3, 0.8, steepness));
    // Towards the sun: the rim of the cut, and then the pipe.
    let to_sun = scene.sun.xy / scene.sun.z;
    let past_rim = smoothstep(0.3, -0.3, cut_at(at.xy + to_sun * depth).x - ground);
    let past_pipe = max(smoothstep(0.9, 1.5, cut_at(at.xy + to_sun * 0.9 * min(here.z, 50.0)).y), steepness);
    let openness = mix(1.0, 1.6, smoothstep(0.6, 2.2, here.y));
    return colour * daylight(normal, mix(0.35, 1.0, past_rim) * past_pipe * sunlit(at, normal), openness);
}

struct Deep {
    @location(0) colour: vec4f,
    @builtin(frag_depth) depth: f32,
}

fn deep(colour: vec3f, position: vec3f) -> Deep {
    let clip = to_clip(position);
    return Deep(vec4f(through_air(colour, position), 1.0), clip.z / clip.w);
}

@fragment
fn cut_terrain_fragment(in: Surface, @builtin(front_facing) from_above: bool) -> Deep {
    if is_hole(in.position.xy) {
        discard;
    }
    if cut_at(in.position.xy).x < in.position.z {
        let at = trace_cut(in.position);
        return deep(cut_colour(at, in.position.z + dot(in.ground.yz, at.xy - in.position.xy)), at);
    }
    return Deep(vec4f(through_air(terrain_colour(in, from_above), in.position), 1.0), in.clip.z);
}

// 0 where the flood is whole, 1 where its section shows, and 2 where it has been cut away.
fn water_cut(position: vec3f, ground: f32) -> u32 {
    let direction = -towards_eye(position);
    let on_ground = position + direction * (position.z - ground) / max(-direction.z, 0.02);
    return select(0u, 1u + u32(cut_at(on_ground.xy).x < ground), cut_at(position.xy).x < position.z);
}
