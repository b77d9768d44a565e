// The patterns that show how the water flows.

// The ripple tile is this wide close by, in metres. There it moves at the water's true speed.
const RIPPLE_TILE = 10.0;
const RIPPLE_SECONDS = 2.4;
const TAU = 6.2831853;

// Noise carried by the flow. Two copies take turns, each fading out before it is stretched too
// far, and each place has its own timing, so that the whole surface never pulses (Vlachos 2010).
fn carried_noise(point: vec2f, velocity: vec2f, size: f32, pixel: f32) -> vec4f {
    let phase = scene.seconds / RIPPLE_SECONDS + 0.8 * noise_at(point / (4.3 * size), 0.05).w;
    let ages = fract(vec2f(phase, phase + 0.5)) - 0.5;
    let weights = 1.0 - 2.0 * abs(ages);
    // From afar the pattern is larger and moves faster, so that it can still be read.
    let travel = RIPPLE_SECONDS * velocity * sqrt(size / RIPPLE_TILE);
    let first = noise_at((point - travel * ages.x) / size, pixel / size);
    let second = noise_at((point - travel * ages.y) / size + 0.37, pixel / size);
    return (first * weights.x + second * weights.y) / length(weights);
}

// How many times the patterns have doubled in size to stay visible.
fn doublings(pixel: f32) -> f32 {
    return max(log2(pixel * 150.0 / RIPPLE_TILE), 0.0);
}

fn ripples(point: vec2f, velocity: vec2f, pixel: f32) -> vec4f {
    let octave = doublings(pixel);
    if (POSSIBLE_EFFECTS & FINE_LIGHTING) == 0u {
        return carried_noise(point, velocity, RIPPLE_TILE * exp2(round(octave)), pixel);
    }
    let size = RIPPLE_TILE * exp2(floor(octave));
    let weights = vec2f(1.0 - fract(octave), fract(octave));
    let mixed = carried_noise(point, velocity, size, pixel) * weights.x + carried_noise(point, velocity, 2.0 * size, pixel) * weights.y;
    return mixed / length(weights);
}

// Each corner of a tile has a wave that runs along the flow there, and the four are blended (Cornel
// et al. 2019, section 6). Gives slopes and height, each about −1 to 1 in fast water.
fn tile_waves(point: vec2f, scale: f32) -> vec3f {
    let tile = 2.5 * scale;
    let within = smoothstep(vec2f(0.0), vec2f(1.0), fract(point / tile));
    var sum = vec3f(0.0);
    for (var corner = 0; corner < 4; corner++) {
        let offset = vec2i(corner & 1, corner >> 1u);
        let place = vec2i(floor(point / tile)) + offset;
        let velocity = flow_at(vec2f(place) * tile).xy;
        let luck = scatter(place, 1u);
        let ahead = normalize(velocity + 1e-4);
        // Each a little askew, or together they would look like corduroy.
        let along = normalize(ahead + (luck.y - 0.5) * vec2f(-ahead.y, ahead.x));
        let away = (point - vec2f(place) * tile) / scale;
        let bend = 0.25 * sin(2.0 * dot(away, vec2f(-along.y, along.x)) + TAU * luck.y);
        // A steady beat, since a phase that followed the speed would race whenever that changed.
        let phase = TAU * ((dot(away, along) + bend) / (0.9 + 1.4 * luck.z) + luck.x - fract(scene.seconds / 1.2));
        let weights = mix(1.0 - within, within, vec2f(offset));
        sum += weights.x * weights.y * smoothstep(0.05, 2.0, length(velocity)) * vec3f(along * cos(phase), sin(phase));
    }
    return sum;
}

struct Agitation {
    slopes: vec2f,
    // Crests are lighter than troughs by this share.
    shade: f32,
    // A pattern for foam, from −1 to 1.
    lace: f32,
}

fn agitation(point: vec2f, velocity: vec2f, depth: f32, pixel: f32) -> Agitation {
    let ripple = ripples(point, velocity, pixel);
    let room = smoothstep(0.0, 0.15, depth);
    let stirring = (0.05 + 0.04 * scene.rain + 0.11 * smoothstep(0.0, 1.5, length(velocity))) * room * f32(has(RIPPLES));
    var motion = stirring * ripple.xyz;
    if has(WAVES) {
        let octave = doublings(pixel);
        let scale = exp2(floor(octave));
        motion += 0.11 * room * mix(tile_waves(point, scale), tile_waves(point, 2.0 * scale), fract(octave));
    }
    return Agitation(motion.xy, 1.3 * motion.z, ripple.w);
}
