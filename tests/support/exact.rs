//! Exact solutions of the shallow-water equations, as collected by Delestre et al. (2013).

const GRAVITY: f64 = 9.81;

/// Where `function` changes sign.
fn root(mut low: f64, mut high: f64, function: impl Fn(f64) -> f64) -> f64 {
    let is_rising = function(high) > function(low);
    for _ in 0..60 {
        let middle = low.midpoint(high);
        *if (function(middle) > 0.0) == is_rising { &mut high } else { &mut low } = middle;
    }
    low
}

/// Stoker's, or on a dry bed Ritter's. `speed` is the distance from the dam over the time.
pub fn dam_break(upstream: f64, downstream: f64, speed: f64) -> f64 {
    let wave = |depth: f64| (GRAVITY * depth).sqrt();
    let fan = ((2.0 * wave(upstream) - speed).max(0.0) / 3.0).powi(2) / GRAVITY;
    if downstream == 0.0 {
        return fan.min(upstream);
    }
    let velocity = |depth: f64| 2.0 * (wave(upstream) - wave(depth));
    let behind_bore = |depth: f64| {
        (depth - downstream) * (GRAVITY / 2.0 * (1.0 / depth + 1.0 / downstream)).sqrt()
    };
    let middle = root(downstream, upstream, |depth| velocity(depth) - behind_bore(depth));
    if speed > middle * velocity(middle) / (middle - downstream) {
        downstream
    } else {
        fan.clamp(middle, upstream)
    }
}

pub fn bump(x: f64) -> f64 {
    (0.2 - 0.05 * (x - 10.0).powi(2)).max(0.0)
}

/// 0.18 m²/s turns critical on the bump, and jumps to meet 0.33 m of tailwater.
pub fn over_bump(x: f64) -> f64 {
    let squared = 0.18f64.powi(2) / GRAVITY;
    let (critical, energy) = (squared.cbrt(), |depth: f64| depth + squared / (2.0 * depth * depth));
    let depth =
        |head: f64, limit: f64| root(critical, limit, |depth| energy(depth) + bump(x) - head);
    let (upstream, downstream) = (energy(critical) + 0.2, energy(0.33));
    if x < 10.0 {
        return depth(upstream, 2.0);
    }
    let (fast, slow, force) = (depth(upstream, 0.01), depth(downstream, 2.0), |depth: f64| {
        squared / depth + depth * depth / 2.0
    });
    if x < 12.0 && force(fast) > force(slow) { fast } else { slow }
}

/// MacDonald's subcritical channel: 1 km, 2 m²/s and n = 0.033.
pub fn channel_depth(x: f64) -> f64 {
    (4.0 / GRAVITY).cbrt() * (1.0 + 0.5 * (-16.0 * (x / 1000.0 - 0.5).powi(2)).exp())
}

pub fn channel_bed(x: f64) -> f64 {
    let energy = |x: f64| channel_depth(x) + 4.0 / (2.0 * GRAVITY * channel_depth(x).powi(2));
    let (step, friction) = ((1000.0 - x) / 500.0, |x: f64| {
        (0.033f64 * 2.0).powi(2) / channel_depth(x).powf(10.0 / 3.0)
    });
    energy(1000.0) - energy(x)
        + (0..500).map(|n| step * friction(x + (f64::from(n) + 0.5) * step)).sum::<f64>()
}

/// Thacker's paraboloid, in a square of 4 m.
pub fn bowl(x: f64, y: f64) -> f64 {
    0.1 * ((x - 2.0).powi(2) + (y - 2.0).powi(2) - 1.0)
}

pub fn bowl_period() -> f64 {
    std::f64::consts::TAU / (0.8 * GRAVITY).sqrt()
}

/// At every whole period, when its shore is a circle of 0.8^½ m.
pub fn bowl_depth(x: f64, y: f64) -> f64 {
    (0.1 * (1.25 - ((x - 2.0).powi(2) + (y - 2.0).powi(2)) * 1.25 * 1.25)).max(0.0)
}

/// The steady kinematic film, `x` metres down a slope.
pub fn rain_film(x: f64, slope: f64, manning: f64, mm_per_hour: f64) -> f64 {
    (manning * mm_per_hour / 3.6e6 * x / slope.sqrt()).powf(0.6)
}
