// Pipes and shafts, cast as rays within their boxes. src/render/pipework.rs describes a piece.

// The outer radius, and the height above the axis at which a pipe is cut open, in inner radii.
const SHELL = 1.22;
const OPENED_AT = 0.62;
// Of half the angle of a shaft's missing wedge.
const WEDGE = vec2f(0.5, 0.866);

const OUTSIDE = 1u;
const INSIDE = 2u;
const CUT_FACE = 3u;
const SEWAGE = 4u;

struct Proxy {
    @builtin(position) clip: vec4f,
    // From the piece's start.
    @location(0) offset: vec3f,
    @location(1) @interpolate(flat) start: vec4f,
    @location(2) @interpolate(flat) end: vec4f,
    @location(3) @interpolate(flat) first_mitre: vec4f,
    @location(4) @interpolate(flat) last_mitre: vec4f,
    @location(5) @interpolate(flat) colour: vec4f,
    @location(6) @interpolate(flat) caps: u32,
}

// Along, to the left and up. A shaft's left is north.
fn frame(run: vec3f) -> mat3x3f {
    let along = normalize(run);
    let left = normalize(cross(UP, along) + vec3f(0.0, 1e-6, 0.0));
    return mat3x3f(along, left, cross(along, left));
}

@vertex
fn piece_vertex(@builtin(vertex_index) index: u32, piece: Piece) -> Proxy {
    let run = piece.end.xyz - piece.start.xyz;
    let outer = SHELL * piece.start.w;
    let offset = run / 2.0 + frame(run) * (box_corner(index) * vec3f(length(run) / 2.0 + 0.6 * outer, outer, outer));
    return Proxy(to_clip(piece.start.xyz + offset), offset, piece.start, piece.end, piece.first_mitre, piece.last_mitre, piece.colour, u32(piece.cut.w));
}

struct Nearest {
    distance: f32,
    part: u32,
    normal: vec3f,
}

var<private> nearest: Nearest;
var<private> ray_from: vec3f;
var<private> ray: vec3f;
// Hits nearer than this are behind the eye.
var<private> ray_start: f32;

// In the piece's frame, from a point near it, where f32 is exact.
fn aim(in: Proxy, axes: mat3x3f) {
    ray_from = in.offset * axes;
    ray = -towards_eye(in.start.xyz + in.offset) * axes;
    ray_start = -distance(in.start.xyz + in.offset, camera.eye);
    nearest = Nearest(1e9, 0u, UP);
}

fn offer(distance: f32, is_solid: bool, part: u32, normal: vec3f) {
    if is_solid && distance > ray_start && distance < nearest.distance {
        nearest = Nearest(distance, part, normal);
    }
}

// Where the ray enters and leaves a cylinder round the axis. Both are far behind if it misses.
fn cylinder(radius: f32) -> vec2f {
    let a = max(dot(ray.yz, ray.yz), 1e-12);
    let middle = -dot(ray_from.yz, ray.yz) / a;
    let closest = ray_from.yz + ray.yz * middle;
    let half = (radius * radius - dot(closest, closest)) / a;
    return select(vec2f(-1e9), middle + vec2f(-1.0, 1.0) * sqrt(max(half, 0.0)), half > 0.0);
}

fn plane(normal: vec3f, offset: f32) -> f32 {
    let closing = dot(ray, normal);
    return (offset - dot(ray_from, normal)) / select(closing, 1e-9, closing == 0.0);
}

fn on_ray(distance: f32) -> vec3f {
    return ray_from + ray * distance;
}

fn radial(at: vec3f) -> vec3f {
    return vec3f(0.0, normalize(at.yz));
}

fn shade(in: Proxy, axes: mat3x3f, pattern: f32) -> Deep {
    let position = in.start.xyz + axes * on_ray(nearest.distance);
    let normal = axes * faceForward(nearest.normal, ray, nearest.normal);
    var colours = array(vec3f(0.0), vec3f(0.50, 0.52, 0.55), vec3f(0.13, 0.14, 0.16), vec3f(0.95, 0.93, 0.88), in.colour.rgb);
    let lit = colours[nearest.part] * daylight(normal, 0.8, 1.4);
    // Water keeps its legend's colour, in any light.
    return deep(select(lit, mix(mix(in.colour.rgb, lit, 0.35), vec3f(1.0), pattern), nearest.part == SEWAGE), position);
}

fn is_between(at: vec3f, length: f32, mitres: mat2x3f) -> bool {
    return dot(at, mitres[0]) >= -1e-3 && dot(at - vec3f(length, 0.0, 0.0), mitres[1]) <= 1e-3;
}

@fragment
fn pipe_fragment(in: Proxy) -> Deep {
    let axes = frame(in.end.xyz - in.start.xyz);
    aim(in, axes);
    let span = distance(in.start.xyz, in.end.xyz);
    let radius = in.start.w;
    let top = OPENED_AT * radius;
    let mitres = mat2x3f(in.first_mitre.xyz * axes, in.last_mitre.xyz * axes);
    let levels = min(vec2f(in.first_mitre.w, in.last_mitre.w), vec2f(0.97 * top));
    let surface = vec3f((levels.x - levels.y) / span, 0.0, 1.0);

    let distances = vec4f(cylinder(SHELL * radius).x, cylinder(radius).y, plane(UP, top), plane(surface, levels.x));
    let hits = mat4x3f(on_ray(distances.x), on_ray(distances.y), on_ray(distances.z), on_ray(distances.w));
    offer(distances.x, hits[0].z < top && is_between(hits[0], span, mitres), OUTSIDE, radial(hits[0]));
    offer(distances.y, hits[1].z < top && is_between(hits[1], span, mitres), INSIDE, radial(hits[1]));
    let ring = length(hits[2].yz) / radius;
    offer(distances.z, ring >= 1.0 && ring <= SHELL && is_between(hits[2], span, mitres), CUT_FACE, UP);
    offer(distances.w, length(hits[3].yz) < radius && is_between(hits[3], span, mitres), SEWAGE, UP);
    for (var end = 0u; end < 2u; end++) {
        let distance = plane(mitres[end], f32(end) * span * mitres[end].x);
        let at = on_ray(distance);
        let out = length(at.yz) / radius;
        let is_filled = select(out <= SHELL && at.z < top, at.z < levels[end], out < 1.0);
        offer(distance, is_filled && (in.caps >> end & 1u) == 1u, select(CUT_FACE, SEWAGE, out < 1.0), mitres[end]);
    }
    if nearest.part == 0u {
        discard;
    }
    // Chevrons that point the way of the flow, and move with it. From afar they are faster.
    let at = on_ray(nearest.distance);
    let speed = round(in.end.w * 4.0) / 4.0 + 0.125 * sign(in.end.w);
    let spacing = exp2(round(log2(6.0 * radius)));
    let phase = (in.colour.w + at.x + sign(speed) * 1.3 * abs(at.y)) / spacing - fract(scene.seconds * speed / sqrt(spacing));
    let blur = pixel_at(in.start.xyz + in.offset) / spacing;
    return shade(in, axes, 0.55 * band(fract(phase) - 0.5, 0.07, blur) * smoothstep(0.02, 0.15, abs(in.end.w)));
}

@fragment
fn shaft_fragment(in: Proxy) -> Deep {
    // The wedge faces the point between the eyes, so both see the same shape.
    let facing = normalize(scene.viewer.xy - in.start.xy + vec2f(0.0, -1e-3));
    let axes = mat3x3f(UP, vec3f(facing, 0.0), vec3f(-facing.y, facing.x, 0.0));
    aim(in, axes);
    let height = in.end.z - in.start.z;
    let radius = in.start.w / 1.1;
    let level = min(in.first_mitre.w, height - 0.01);
    let along = vec3f(1.0, 0.0, 0.0);

    let inner = cylinder(radius);
    let distances = vec3f(cylinder(SHELL * radius).x, inner.y, inner.x);
    for (var index = 0u; index < 3u; index++) {
        let at = on_ray(distances[index]);
        let is_wall = radial(at).y < WEDGE.x;
        let is_solid = select(is_wall && at.x < height, at.x < level, index == 2u) && at.x > 0.0;
        offer(distances[index], is_solid, array(OUTSIDE, INSIDE, SEWAGE)[index], radial(at));
    }
    let levels = vec3f(height, 0.0, level);
    for (var index = 0u; index < 3u; index++) {
        let distance = plane(along, levels[index]);
        let at = on_ray(distance);
        let out = length(at.yz) / radius;
        let is_solid = array(out >= 1.0 && out <= SHELL && radial(at).y < WEDGE.x, out <= SHELL, out < 1.0 && level > 0.005)[index];
        offer(distance, is_solid, array(CUT_FACE, select(CUT_FACE, INSIDE, out < 1.0), SEWAGE)[index], along);
    }
    for (var side = -1.0; side < 2.0; side += 2.0) {
        let normal = vec3f(0.0, WEDGE.y, -side * WEDGE.x);
        let distance = plane(normal, 0.0);
        let at = on_ray(distance);
        let out = dot(at.yz, WEDGE * vec2f(1.0, side)) / radius;
        offer(distance, out >= 1.0 && out <= SHELL && at.x > 0.0 && at.x < height, CUT_FACE, normal);
    }
    if nearest.part == 0u {
        discard;
    }
    return shade(in, axes, 0.0);
}
