// Maps seen from above, drawn once for both eyes: the canopy, the flow, foam and caustics.

// Foam thins to a third in this long.
const FOAM_SECONDS = 7.0;
const PHOTONS = 192;

struct OnMap {
    @builtin(position) clip: vec4f,
    @location(0) point: vec2f,
}

fn map_clip(region: vec4f, point: vec2f, depth: f32) -> vec4f {
    return vec4f((map_uv(region, point) * 2.0 - 1.0) * vec2f(1.0, -1.0), depth, 1.0);
}

@vertex
fn map_vertex(@builtin(vertex_index) index: u32) -> OnMap {
    let point = scene.region.xy + 2.0 * scene.region.z * vec2f(f32(index & 1u), f32(index >> 1u));
    return OnMap(map_clip(scene.region, point, 0.0), point);
}

// The canopy holds the height of whatever is on top, and its kind.
@fragment
fn canopy_ground(in: OnMap) -> @location(0) vec4f {
    let is_on_land = all(in.point >= scene.extent.xy) && all(in.point <= scene.extent.zw);
    return vec4f(select(scene.base, ground_at(in.point), is_on_land), 0.0, 0.0, 0.0);
}

struct OnCanopy {
    @builtin(position) clip: vec4f,
    @location(0) column: vec2f,
}

@vertex
fn canopy_model_vertex(in: ModelVertex) -> OnCanopy {
    // A barrier swells to a texel, or it would fall between two.
    let point = in.position.xy + in.swell.xy * max(scene.region.z / 1500.0 - in.swell.w, 0.0);
    let kind = select(CANOPY_BUILDING, CANOPY_MEASURE, in.colour.r - in.colour.b > 0.5);
    let depth = saturate((in.position.z - scene.base) / (scene.heights.y - scene.base + 1000.0));
    return OnCanopy(map_clip(scene.region, point, depth), vec2f(in.position.z, kind));
}

@fragment
fn canopy_model(in: OnCanopy) -> @location(0) vec4f {
    return vec4f(in.column, 0.0, 0.0);
}

// Here `canopy` is only the level below the one being drawn.
@fragment
fn canopy_maximum(in: OnMap) -> @location(0) vec4f {
    let first = vec2i(in.clip.xy) * 2;
    let south = max(textureLoad(canopy, first, 0), textureLoad(canopy, first + vec2i(1, 0), 0));
    return max(south, max(textureLoad(canopy, first + vec2i(0, 1), 0), textureLoad(canopy, first + 1, 0)));
}

@fragment
fn flow_fragment(in: OnMap) -> @location(0) vec4f {
    let water = water_at(in.point);
    let is_wet = water.near && water.wetness >= SHORE && water.depth > 0.01;
    return vec4f(water.velocity * f32(is_wet), water.depth * f32(is_wet), (water.level - scene.region.w) * f32(water.near));
}

// Foam is made by speed, by shear, and where the surface drops, as over a barrier. Following the
// flow upstream and adding what is left of each gives the same foam however the time line is scrubbed.
@fragment
fn foam_fragment(in: OnMap) -> @location(0) vec4f {
    let texel_size = scene.region.z / f32(textureDimensions(flow_map).x);
    let stride = max(texel_size, 0.5 * scene.barriers.cell);
    var point = in.point;
    var here = flow_at(point);
    var left = 1.0;
    var foam = 0.0;
    for (var steps = 0; steps < 16 && here.z > 0.03 && left > 0.05; steps++) {
        let speed = length(here.xy);
        let seconds = min(1.5 * stride / max(speed, 1e-3), 2.0);
        let sideways = vec2f(-here.y, here.x) / max(speed, 1e-3) * stride;
        let beside = flow_at(point + sideways);
        point -= here.xy * seconds;
        let before = flow_at(point);
        let shear = distance(beside.xy, here.xy) / stride * f32(beside.z > 0.03);
        let drop = (before.w - here.w - 0.04 * speed * seconds) * f32(before.z > 0.5 * here.z || before.z > 0.1);
        let made = seconds * (0.09 * smoothstep(1.2, 4.5, speed) + 0.08 * smoothstep(0.1, 0.6, shear));
        foam += left * (made + 0.7 * smoothstep(0.02, 0.25, drop) * smoothstep(0.1, 0.5, speed));
        left *= exp(-seconds / FOAM_SECONDS);
        here = before;
    }
    return vec4f(1.0 - exp(-foam));
}

struct Photon {
    @builtin(position) clip: vec4f,
    // Where it would have landed through a flat surface.
    @location(0) unbent: vec2f,
}

// A grid of photons is bent by the surface on to the bed (Castro 2022, section 4.3).
// Each instance is one row of it, as a strip.
@vertex
fn photon_vertex(@builtin(vertex_index) index: u32, @builtin(instance_index) row: u32) -> Photon {
    let spacing = scene.caustic_region.z / f32(PHOTONS);
    let point = scene.caustic_region.xy + vec2f(f32(index >> 1u), f32(row + (index & 1u))) * spacing;
    let flow = flow_at(point);
    let normal = normalize(vec3f(-2.0 * agitation(point, flow.xy, flow.z, 0.6 * spacing).slopes, 1.0));
    let bent = refract(-scene.sun, normal, 1.0 / WATER_INDEX);
    let straight = refract(-scene.sun, UP, 1.0 / WATER_INDEX);
    let landing = point + (straight.xy / straight.z - bent.xy / bent.z) * min(flow.z, 2.0);
    return Photon(map_clip(scene.caustic_region, landing, 0.0), point);
}

// Light is as much brighter as its triangle has shrunk.
@fragment
fn photon_fragment(in: Photon) -> @location(0) vec4f {
    let a = dpdx(in.unbent);
    let b = dpdy(in.unbent);
    let texel_size = scene.caustic_region.z / 512.0;
    return vec4f(min(abs(a.x * b.y - a.y * b.x) / (texel_size * texel_size), 5.0));
}
