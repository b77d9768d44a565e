// Buildings, trees, barriers and whatever else is a mesh. src/render/models/ builds them.

const PLAIN = 0u;
const FACADE = 1u;
const ROOF = 2u;
const BAGS = 3u;
const PANELS = 4u;
const GLOW = 5u;
const SPILL = 6u;
const FOLIAGE = 7u;
const OWN_WALL = 8u;
const OWN_ROOF = 9u;

struct ModelVertex {
    @location(0) position: vec3f,
    @location(1) normal: vec4f,
    @location(2) colour: vec4f,
    // Metres along and up the face, then the face's length and height.
    @location(3) face: vec4f,
    // The way that it swells, and its true half width, so that it never gets thinner than a pixel.
    @location(4) swell: vec4f,
    // The material, and above the low byte one more than the building's index.
    @location(5) tag: u32,
}

struct ModelFragment {
    @builtin(position) clip: vec4f,
    @location(0) position: vec3f,
    @location(1) normal: vec3f,
    @location(2) colour: vec3f,
    @location(3) face: vec4f,
    @location(4) @interpolate(flat) material: u32,
    // The water's level at its building: now, and at its highest.
    @location(5) @interpolate(flat) levels: vec2f,
}

// `state` is the building's mark (dry, flooded, saved or newly harmed) and its damage.
fn roof_mark(state: vec4u) -> vec4f {
    let tints = array(vec4f(0.0), vec4f(WARNING, 0.9), vec4f(0.0, 0.42, 0.30, 0.95), vec4f(0.4 * WARNING, 1.0));
    let tint = select(tints[state.x], layer_colour(bitcast<f32>(state.y)), scene.layer == LAYER_DAMAGE);
    // The other layers have colours of their own, which a marked roof would be taken for.
    return vec4f(tint.rgb, tint.a * f32(scene.layer == 0u || scene.layer >= LAYER_DIFFERENCE));
}

@vertex
fn model_vertex(in: ModelVertex) -> ModelFragment {
    let position = in.position + in.swell.xyz * max(1.2 * pixel_at(in.position) - in.swell.w, 0.0);
    let material = in.tag & 255u;
    let state = texel(buildings, max(in.tag >> 8u, 1u) - 1u);
    let colour = pow(in.colour.rgb, vec3f(2.2));
    let mark = roof_mark(state) * f32(material == ROOF || material == OWN_ROOF);
    let shown = select(material, PLAIN, material == OWN_ROOF && mark.a > 0.0);
    return ModelFragment(to_clip(position), position, in.normal.xyz, mix(colour, mark.rgb, mark.a), in.face, shown, bitcast<vec2f>(state.zw));
}

@vertex
fn model_shadow(in: ModelVertex) -> @builtin(position) vec4f {
    return scene.shadow_from_world * vec4f(in.position, 1.0);
}

// Windows in bays and storeys, with a door in the middle of a long wall.
fn facade(wall: vec3f, face: vec4f, pixel: f32) -> vec3f {
    let counts = floor(face.zw / vec2f(2.9, 2.7));
    if any(counts < vec2f(1.0)) || face.y < 0.0 || face.y > face.w {
        return wall;
    }
    let bay = face.zw / counts;
    let place = floor(face.xy / bay);
    let within = face.xy - (place + vec2f(0.5, 0.0)) * bay;
    let is_door = place.y == 0.0 && place.x == floor(counts.x / 2.0) && counts.x >= 3.0;
    // The middle's height, and half the width and height.
    let opening = select(vec3f(1.55, 0.55, 0.62), vec3f(1.02, 0.5, 1.02), is_door);
    let hole = band(within.x, opening.y, pixel) * band(within.y - opening.x, opening.z, pixel);
    let frame = band(within.x, opening.y + 0.08, pixel) * band(within.y - opening.x, opening.z + 0.08, pixel);
    let glass = mix(vec3f(0.10, 0.16, 0.24), vec3f(0.9), band(within.x, 0.025, pixel));
    let sharp = mix(mix(wall, vec3f(0.92), frame), select(glass, vec3f(0.16, 0.10, 0.07), is_door), hole);
    return mix(sharp, wall * 0.86, smoothstep(0.5, 1.5, pixel));
}

// Damp just above the water, and a line of silt where it stands at its highest.
fn wet_mark(height: f32, levels: vec2f, pixel: f32) -> vec3f {
    let damp = 0.4 * smoothstep(0.22, 0.1, height - levels.x);
    let silt = 0.6 * band(height - levels.y, 0.025, pixel) + 0.15 * f32(height < levels.y);
    return 1.0 - vec3f(0.8, 0.9, 1.0) * max(damp, silt);
}

// Courses of bags, each laid across the joints of the one below.
fn bags(face: vec2f, pixel: f32) -> f32 {
    let course = face.y / 0.14;
    let within = fract(vec2f(face.x / 0.5 + 0.5 * floor(course), course)) * 2.0 - 1.0;
    let plump = sqrt(max(1.0 - pow(abs(within.x), 6.0), 0.0) * max(1.0 - pow(abs(within.y), 3.0), 0.0));
    return mix(0.35 + 0.75 * plump + 0.12 * within.y, 1.0, smoothstep(0.03, 0.12, pixel));
}

// A model's own picture, which repeats within its tile. `spread` is the share of it in one pixel.
fn own_picture(face: vec4f, spread: f32) -> vec3f {
    let number = round(face.z) - 1.0;
    let columns = round(face.w);
    let side = f32(textureDimensions(atlas).x) / columns;
    let texels = clamp(spread * side, 1.0, side);
    let margin = min(texels / side, 0.5);
    let within = clamp(fract(face.xy), vec2f(margin), vec2f(1.0 - margin));
    let uv = (vec2f(number % columns, floor(number / columns)) + within) / columns;
    return select(vec3f(1.0), textureSampleLevel(atlas, clamped, uv, log2(texels)).rgb, number >= 0.0);
}

@fragment
fn model_fragment(in: ModelFragment, @builtin(front_facing) is_front: bool) -> @location(0) vec4f {
    let pixel = pixel_at(in.position);
    let normal = normalize(in.normal) * select(-1.0, 1.0, is_front);
    var colour = in.colour;
    var openness = 1.0;
    let spread = max(length(dpdx(in.face.xy)), length(dpdy(in.face.xy)));
    switch in.material {
        case FACADE: {
            colour = 0.86 * select(colour, facade(colour, in.face, pixel), has(FACADES));
            colour *= select(vec3f(1.0), wet_mark(in.position.z, in.levels, pixel), has(WET_MARK));
            // Less sky reaches the foot of a wall, and the top under the eaves.
            openness = mix(0.95, 1.45, smoothstep(0.0, 4.0, in.face.y)) - 0.4 * smoothstep(0.7, 0.0, abs(in.face.w - in.face.y));
        }
        case ROOF: {
            colour *= 1.0 - 0.16 * (fract(in.face.y / 0.35) - 0.5) * smoothstep(0.15, 0.05, pixel);
        }
        case BAGS: {
            colour *= bags(in.face.xy, pixel);
        }
        case PANELS: {
            let post = band((fract(in.face.x / 2.5) - 0.5) * 2.5, 0.05, pixel);
            colour *= 1.0 - 0.45 * post - 0.2 * band((fract(in.face.y / 0.5) - 0.5) * 0.5, 0.012, pixel);
        }
        case SPILL: {
            let streaks = noise_at(vec2f(in.face.x / 5.0, in.face.y / 12.0 - scene.seconds * 0.12), pixel / 5.0).w;
            colour = mix(vec3f(0.25, 0.55, 0.75), vec3f(1.0), saturate(0.35 + streaks + 0.5 * in.face.y + pixel));
        }
        case FOLIAGE: {
            let leaves = noise_at((in.position.xy + in.position.z * vec2f(0.7, -0.6)) / 9.0, pixel / 9.0).w;
            colour *= 1.0 + 0.35 * leaves;
            openness = 0.9 + 0.4 * normal.z;
        }
        case OWN_WALL, OWN_ROOF: {
            colour *= 0.86 * own_picture(in.face, spread) * select(vec3f(1.0), wet_mark(in.position.z, in.levels, pixel), has(WET_MARK));
            // Red tiles would be taken for the mark of a flooded house.
            let redness = smoothstep(0.2, 0.6, 1.0 - max(colour.g, colour.b) / max(colour.r, 1e-3));
            colour = mix(colour, vec3f(dot(colour, vec3f(0.4))), 0.75 * redness * f32(in.material == OWN_ROOF));
            openness = 1.3;
        }
        default: {}
    }
    let light = select(daylight(normal, sunlit(in.position, normal), openness), vec3f(1.0), in.material == GLOW);
    return vec4f(through_air(colour * light, in.position), 1.0);
}
