//! The valley of the Alder: a river from west to east, a flood plain, and hills on both sides.

use glam::{DVec2, dvec2};

pub const SIZE: DVec2 = dvec2(1000.0, 800.0);
pub const BRIDGE_X: f64 = 590.0;
/// From the river's middle to the top of its bank, and to the floodwall.
pub const BANK: f64 = 16.0;
pub const WALL: f64 = 21.0;

pub fn smoothstep(from: f64, to: f64, value: f64) -> f64 {
    let t = ((value - from) / (to - from)).clamp(0.0, 1.0);
    t * t * (3.0 - 2.0 * t)
}

fn bell(offset: f64, width: f64) -> f64 {
    (-(offset / width).powi(2)).exp()
}

/// Smooth noise from −1 to 1, with features about `size` wide.
pub fn noise(point: DVec2, size: f64) -> f64 {
    let position = point / size + 100.0;
    let corner = |x: u64, y: u64| {
        let seed = (position.x as u64 + x) * 7919 + (position.y as u64 + y) * 104_729 + size as u64;
        fastrand::Rng::with_seed(seed.wrapping_mul(0x9e37_79b9_7f4a_7c15)).f64() * 2.0 - 1.0
    };
    let [u, v] = position.fract().to_array().map(|t| smoothstep(0.0, 1.0, t));
    let row = |y| corner(0, y) * (1.0 - u) + corner(1, y) * u;
    row(0) * (1.0 - v) + row(1) * v
}

fn valley_y(x: f64) -> f64 {
    270.0 - 48.0 * ((x - 130.0) / 800.0 * std::f64::consts::PI).sin()
}

pub fn river_y(x: f64) -> f64 {
    valley_y(x) + 24.0 * (x / 74.0 + 0.1).sin()
}

fn upstream_to_downstream(x: f64) -> DVec2 {
    dvec2(1.0, river_y(x + 0.5) - river_y(x - 0.5)).normalize()
}

/// The point this far north of the river's middle.
pub fn beside_river(x: f64, north: f64) -> DVec2 {
    dvec2(x, river_y(x) + north / upstream_to_downstream(x).x)
}

/// Negative in the south.
pub fn north_of_river(point: DVec2) -> f64 {
    (point.y - river_y(point.x)) * upstream_to_downstream(point.x).x
}

pub fn bank_level(x: f64) -> f64 {
    42.0 - 0.0011 * x
}

/// The river's level on an ordinary day.
pub fn river_level(x: f64) -> f64 {
    bank_level(x) - 0.55
}

/// A silted arm of the river, along which the town floods first.
fn old_arm_y(x: f64) -> f64 {
    valley_y(x) + 20.0 + 118.0 * smoothstep(240.0, 470.0, x) - 70.0 * smoothstep(640.0, 860.0, x)
}

pub fn height(point: DVec2) -> f64 {
    let (x, from_river, from_valley) =
        (point.x, north_of_river(point), point.y - valley_y(point.x));
    let north_plain = 25.0 + 175.0 * smoothstep(70.0, 380.0, x) * smoothstep(990.0, 720.0, x);
    let south_plain = 42.0 + 40.0 * bell(x - 330.0, 170.0) + 45.0 * bell(x - 830.0, 130.0);
    let uphill = (from_valley - north_plain).max(-from_valley - south_plain).max(0.0);
    let uphill = uphill * (1.0 + 0.22 * noise(point, 190.0));
    let hill = 30.0 * (1.0 - (-(uphill * uphill / (uphill + 28.0)) / 260.0).exp());
    let plain = 0.0022 * from_river.abs().min(260.0)
        + 0.07 * noise(point, 70.0)
        + 0.02 * noise(point, 23.0);
    let hollow = 0.6
        * bell(point.y - old_arm_y(x), 34.0)
        * smoothstep(250.0, 340.0, x)
        * smoothstep(900.0, 780.0, x);
    let ground = bank_level(x) + plain + hill - hollow * smoothstep(WALL, 50.0, from_river);

    // The road climbs to the bridge on two ramps, which narrow the valley.
    let ramp = bank_level(x) + 3.1 * smoothstep(105.0, 20.0, from_river.abs());
    let ramp = ramp - ((x - BRIDGE_X).abs() - 6.0).max(0.0) / 2.2;
    let channel = smoothstep(BANK, BANK - 8.0, from_river.abs());
    ground.max(ramp) * (1.0 - channel) + (bank_level(x) - 1.6) * channel
}
