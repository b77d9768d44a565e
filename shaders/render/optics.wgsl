// Light in and on the water. docs/rendering.md has the equations.

const MUDDY = 1u;
const CLEAR = 2u;
const WATER_INDEX = 1.333;
const CANOPY_BUILDING = 1.0;
const CANOPY_MEASURE = 2.0;

struct Medium {
    // Absorption and scattering together, for each metre.
    extinction: vec3f,
    // The colour that it scatters back when it is too deep to see through.
    glow: vec3f,
}

fn medium(depth: f32) -> Medium {
    switch scene.water_look {
        case MUDDY: {
            return Medium(vec3f(9.0, 10.0, 12.0), vec3f(0.20, 0.115, 0.045));
        }
        case CLEAR: {
            return Medium(vec3f(1.5, 0.55, 0.3), vec3f(0.01, 0.14, 0.27));
        }
        default: {
            // Light in the shallows and dark in the deep, in any colour vision.
            let shallow = mix(vec3f(0.10, 0.50, 0.70), vec3f(0.018, 0.23, 0.56), smoothstep(0.0, 0.8, depth));
            return Medium(vec3f(5.0, 2.2, 1.6), mix(shallow, vec3f(0.006, 0.07, 0.26), smoothstep(0.5, 3.5, depth)));
        }
    }
}

fn schlick(cosine: f32) -> f32 {
    return 0.02 + 0.98 * pow(1.0 - saturate(cosine), 5.0);
}

// The sun's highlight, by GGX with Hammon's approximation of Smith's masking.
fn glitter(normal: vec3f, to_eye: vec3f, roughness: f32) -> f32 {
    let halfway = normalize(to_eye + scene.sun);
    let cosines = saturate(vec3f(dot(normal, halfway), dot(normal, scene.sun), dot(normal, to_eye)));
    let alpha2 = roughness * roughness;
    let distribution = alpha2 / pow(cosines.x * cosines.x * (alpha2 - 1.0) + 1.0, 2.0);
    let visibility = 0.5 / mix(2.0 * cosines.y * cosines.z, cosines.y + cosines.z, roughness);
    return min(distribution * visibility * schlick(dot(halfway, to_eye)) * cosines.y, 4.0);
}

struct Hit {
    // Below zero for a miss.
    distance: f32,
    kind: f32,
    normal: vec3f,
}

// Walks the canopy's maximum mipmap (Tevs et al. 2008): up a level after each box that the ray
// clears, and down into any that it might not. It is in world space, so it is right for each eye.
fn trace(origin: vec3f, direction: vec3f) -> Hit {
    let size = f32(textureDimensions(canopy).x);
    let start = map_uv(scene.region, origin.xy) * size;
    let across = select(direction.xy, vec2f(1e-6), abs(direction.xy) < vec2f(1e-6)) / scene.region.z * size;
    let top = i32(textureNumLevels(canopy)) - 1;
    var hit = Hit(-1.0, 0.0, UP);
    var travelled = 0.0;
    var level = 0;
    for (var steps = 0; steps < 56; steps++) {
        let at = start + across * travelled;
        if any(at < vec2f(0.0)) || any(at >= vec2f(size)) {
            break;
        }
        let span = exp2(f32(level));
        let cell = floor(at / span);
        let column = textureLoad(canopy, vec2i(cell), level).xy;
        let exits = ((cell + step(vec2f(0.0), across)) * span - start) / across;
        let leaves = min(exits.x, exits.y);
        if origin.z + direction.z * select(travelled, leaves, direction.z < 0.0) > column.x {
            travelled = leaves + 0.01 * scene.region.z / size;
            hit.normal = vec3f(-sign(across) * vec2f(exits == vec2f(leaves)), 0.0);
            level = min(level + 1, top);
        } else if level > 0 {
            level--;
        } else {
            let is_on_top = origin.z + direction.z * travelled > column.x;
            return Hit(select(travelled, (column.x - origin.z) / direction.z, is_on_top), column.y, select(hit.normal, UP, is_on_top));
        }
    }
    return hit;
}

fn reflected(position: vec3f, direction: vec3f) -> vec3f {
    var colour = sky(direction);
    if has(REFLECTION) {
        // From a little above, so that the shore's own steps are not mirrored.
        let lift = 0.3 * scene.region.z / f32(textureDimensions(canopy).x);
        let hit = trace(position + UP * lift, direction);
        let at = position + direction * hit.distance;
        var surface = select(GRASS, vec3f(0.66, 0.64, 0.59), hit.kind == CANOPY_BUILDING);
        surface = select(surface, ACCENT, hit.kind == CANOPY_MEASURE);
        let normal = select(normalize(hit.normal - vec3f(direction.xy, 0.0)), UP, hit.kind == 0.0);
        let lit = surface * daylight(normal, sunlit(at + normal * 3.0 * lift, normal), 0.8);
        colour = mix(colour, lit, f32(hit.distance >= 0.0) * map_fade(map_uv(scene.region, at.xy)));
    }
    return colour;
}

// What comes up through the surface: the bed, dimmed by Beer and Lambert's law, and the water's glow.
fn from_below(position: vec3f, normal: vec3f, to_eye: vec3f, ground: vec4f, depth: f32, lit: f32, pixel: f32) -> vec3f {
    let bent = select(-UP, refract(-to_eye, normal, 1.0 / WATER_INDEX), has(REFRACTION));
    var path = depth / -bent.z;
    var is_measure = false;
    if has(REFRACTION) {
        // The canopy's columns are coarser than the ground, so they count only where they differ from it.
        let hit = trace(position, bent);
        let texel_size = scene.region.z / f32(textureDimensions(canopy).x);
        is_measure = hit.distance > 0.0 && hit.kind == CANOPY_MEASURE;
        let differs = smoothstep(1.0, 2.0, abs(hit.distance - path) / texel_size) * f32(hit.distance > 0.0);
        path = mix(path, hit.distance, max(differs, f32(is_measure)));
    }
    let on_bed = position + bent * path;
    let bed = ground_colour(on_bed.xy, ground, pixel + 0.35 * path * f32(has(REFRACTION)));
    var focus = 1.0;
    if has(CAUSTICS) {
        let uv = map_uv(scene.caustic_region, on_bed.xy);
        focus = mix(1.0, textureSampleLevel(caustic_map, clamped, uv, 0.0).x, map_fade(uv) * smoothstep(0.12, 0.03, pixel));
    }
    let water = medium(depth);
    // Colour by depth starts with some colour, so that even a puddle stands out from the ground.
    let first = select(1.0, 0.5, scene.water_look == 0u);
    let through = select(vec3f(1.0), first * exp(-water.extinction * (path + 0.6 * depth)), has(ABSORPTION));
    let on_floor = select(bed.rgb, ACCENT, is_measure) * 0.65 * daylight(UP, lit * focus, bed.a);
    return mix(water.glow * daylight(normal, mix(0.4, 1.0, lit), mix(1.0, bed.a, 0.7)), on_floor, through);
}
