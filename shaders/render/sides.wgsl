// The model's cut sides and its underside, with the water's section.

const EARTH = vec3f(0.36, 0.29, 0.23);

struct Cut {
    @builtin(position) clip: vec4f,
    @location(0) position: vec3f,
    @location(1) normal: vec3f,
    // Of the ground or the water, whichever this is.
    @location(2) top: f32,
}

// `ends` are lattice vertices of a patch at the terrain's edge, or, where `level` is below zero,
// points on the rim of a hole.
fn cut_vertex(index: u32, ends: vec4f, level: f32, is_water: bool) -> Cut {
    let end = select(ends.xy, ends.zw, index >= 2u);
    let point = select(lattice_point(vec2i(end), max(i32(level), 0)), clamp(end, scene.extent.xy, scene.extent.zw), level < 0.0);
    let ground = ground_at(point);
    var span = vec2f(ground, scene.base);
    if is_water {
        span = vec2f(water_height(point, ground, 0.0), ground);
    }
    let position = vec3f(point, select(span.x, span.y, (index & 1u) == 1u));
    let along = normalize(ends.zw - ends.xy);
    return Cut(to_clip(position), position, vec3f(along.y, -along.x, 0.0), span.x);
}

@vertex
fn earth_side_vertex(@builtin(vertex_index) index: u32, @location(0) ends: vec4f, @location(1) level: f32) -> Cut {
    return cut_vertex(index, ends, level, false);
}

@vertex
fn water_side_vertex(@builtin(vertex_index) index: u32, @location(0) ends: vec4f, @location(1) level: f32) -> Cut {
    return cut_vertex(index, ends, level, true);
}

@vertex
fn underside_vertex(@builtin(vertex_index) index: u32) -> Cut {
    let point = select(scene.extent.xy, scene.extent.zw, vec2<bool>(index >= 2u, (index & 1u) == 1u));
    let position = vec3f(point, scene.base);
    return Cut(to_clip(position), position, vec3f(0.0, 0.0, -1.0), scene.heights.y);
}

fn is_cut_away(in: Cut) -> bool {
    // Just inside, since a rim lies exactly on the border of the ground.
    return is_hole(in.position.xy - in.normal.xy * 0.3 * scene.finest_cell);
}

@fragment
fn earth_side_fragment(in: Cut) -> @location(0) vec4f {
    if is_cut_away(in) {
        discard;
    }
    let topsoil = saturate(1.5 - (in.top - in.position.z) / pixel_at(in.position) / 2.0);
    let depth = (in.position.z - scene.base) / max(in.top - scene.base, 1e-3);
    let colour = EARTH * mix(0.85, 1.15, depth) * (1.0 - 0.35 * topsoil);
    return vec4f(through_air(colour * daylight(in.normal, 0.7, 1.1), in.position), 1.0);
}

@fragment
fn water_side_fragment(in: Cut) -> @location(0) vec4f {
    if is_cut_away(in) || visible_depth(water_at(in.position.xy), ground_at(in.position.xy)) == 0.0 {
        discard;
    }
    return vec4f(through_air(medium(0.5 + in.top - in.position.z).glow * daylight(in.normal, 0.7, 1.3), in.position), 1.0);
}
