//! The cross-sections that SWMM names. Sizes are in metres.

use super::section::{Section, Wetted};
use super::size_codes::standard_size;
use crate::base::series::Series;

/// Shapes that are known only by tables: the greatest width for a height of 1, the height at
/// which it is reached, and the full area. Each is built as two rounded halves that match these.
const ROUNDED: [(&str, [f64; 3]); 6] = [
    ("HORSESHOE", [1.0, 0.5, 0.8293]),
    ("GOTHIC", [0.84, 0.45, 0.6554]),
    ("CATENARY", [0.9, 0.25, 0.70277]),
    ("SEMIELLIPTICAL", [1.0, 0.15, 0.785]),
    ("BASKETHANDLE", [0.944, 0.2, 0.7862]),
    ("SEMICIRCULAR", [1.64, 0.15, 1.2697]),
];

/// The chord of a circle, `depth` above its lowest point.
fn chord(radius: f64, depth: f64) -> f64 {
    2.0 * (depth * (2.0 * radius - depth)).max(0.0).sqrt()
}

/// How high a circle's segment of this width is.
fn sagitta(radius: f64, width: f64) -> f64 {
    radius - (radius * radius - width * width / 4.0).max(0.0).sqrt()
}

/// `fullness` is its area over that of its box.
fn rounded(height: f64, width: f64, waist: f64, fullness: f64) -> Section {
    // A superellipse of this power fills about that share.
    let power = 2.0 + 7.6 * (fullness - std::f64::consts::FRAC_PI_4);
    Section::from_widths(height, true, |depth| {
        let off = depth / height - waist;
        let off = if off < 0.0 { -off / waist } else { off / (1.0 - waist) };
        width * (1.0 - off.powf(power)).max(0.0).powf(1.0 / power)
    })
}

/// The classic egg of height 1, which is made of three arcs.
fn egg(depth: f64) -> f64 {
    match depth {
        ..0.0667 => chord(1.0 / 6.0, depth),
        ..0.6667 => chord(1.0, depth + 1.0 / 3.0) - 4.0 / 3.0,
        _ => chord(1.0 / 3.0, 1.0 - depth),
    }
}

pub fn circle(diameter: f64) -> Section {
    Section::from_widths(diameter, true, |depth| chord(diameter / 2.0, depth))
}

/// `sizes` are the file's four numbers, of which those that are lengths are in `unit` metres.
pub fn named(name: &str, sizes: [f64; 4], unit: f64) -> Option<Section> {
    let [height, width, third, _] = sizes.map(|size| size * unit);
    let closed = |width: &dyn Fn(f64) -> f64| Section::from_widths(height, true, width);
    let open = |width: &dyn Fn(f64) -> f64| Section::from_widths(height, false, width);
    let radius = third.max(width / 2.0);
    Some(match name {
        "CIRCULAR" | "FORCE_MAIN" => circle(height),
        "FILLED_CIRCULAR" => {
            let silt = width.min(0.99 * height);
            Section::from_widths(height - silt, true, |depth| chord(height / 2.0, depth + silt))
        }
        "RECT_CLOSED" => closed(&|_| width),
        "RECT_OPEN" => open(&|_| width),
        "TRAPEZOIDAL" => open(&|depth| width + depth * (sizes[2] + sizes[3])),
        "TRIANGULAR" => open(&|depth| width * depth / height),
        "PARABOLIC" => open(&|depth| width * (depth / height).sqrt()),
        "POWER" => open(&|depth| width * (depth / height).powf(1.0 / sizes[2].max(0.1))),
        "RECT_TRIANGULAR" => closed(&|depth| width * (depth / third.max(1e-9)).min(1.0)),
        "RECT_ROUND" => closed(&|depth| chord(radius, depth.min(sagitta(radius, width)))),
        "MODBASKETHANDLE" => {
            closed(&|depth| chord(radius, (height - depth).min(sagitta(radius, width))))
        }
        "EGG" => closed(&|depth| height * egg(depth / height)),
        "HORIZ_ELLIPSE" | "VERT_ELLIPSE" | "ARCH" if sizes[1] == 0.0 || sizes[2] > 0.0 => {
            let [height, width] =
                standard_size(name, if sizes[1] == 0.0 { sizes[0] } else { sizes[2] })
                    .unwrap_or([height, width]);
            return named(name, [height, width.max(1e-12), 0.0, 0.0], 1.0);
        }
        "HORIZ_ELLIPSE" | "VERT_ELLIPSE" => rounded(height, width, 0.5, 0.81),
        "ARCH" => rounded(height, width, 0.28, 0.7879),
        _ => {
            let [widest, waist, area] = ROUNDED.iter().find(|shape| shape.0 == name)?.1;
            rounded(height, widest * height, waist, area / widest)
        }
    })
}

/// `widths` are by depth, both as shares of the height.
pub fn custom(height: f64, widths: &Series) -> Section {
    let mut widths = widths.clone();
    if widths.0[0].0 > 0.0 {
        widths.0.insert(0, (0.0, 0.0));
    }
    Section::from_widths(height, true, |depth| height * widths.at(depth / height).max(0.0))
}

/// A natural channel, from stations and their levels. `manning` is for the left flood plain, the
/// channel between `banks`, and the right one. Its perimeter is the one that gives the sum of
/// their conveyances with the channel's n.
pub fn surveyed(points: &[(f64, f64)], banks: [f64; 2], manning: [f64; 3]) -> Option<Section> {
    let levels = || points.iter().map(|point| point.1);
    let (low, high) = (levels().reduce(f64::min)?, levels().reduce(f64::max)?);
    let (first, last) = (points[0].0, points[points.len() - 1].0);
    let walled = [&[(first, high)], points, &[(last, high)]].concat();
    let at = |depth: f64| {
        let (level, mut sum, mut conveyance) = (low + depth.max(1e-9), Wetted::default(), 0.0);
        let mut pool = (Wetted::default(), 0.0);
        let mut close = |(part, n): (Wetted, f64)| {
            conveyance += part.area * part.radius().powf(2.0 / 3.0) / n.max(1e-6);
        };
        for pair in walled.windows(2) {
            let [shallow, deep] =
                [level - pair[0].1.max(pair[1].1), level - pair[0].1.min(pair[1].1)];
            let n =
                manning[banks.iter().filter(|&&bank| pair[0].0.midpoint(pair[1].0) > bank).count()];
            if n != pool.1 || pair[0].1 >= level {
                close(std::mem::replace(&mut pool, (Wetted::default(), n)));
            }
            if deep > 0.0 {
                let wet = if shallow >= 0.0 { 1.0 } else { deep / (deep - shallow) };
                let width = wet * (pair[1].0 - pair[0].0).abs();
                let area = width * deep.midpoint(shallow.max(0.0));
                (sum.width, sum.area, pool.0.area) =
                    (sum.width + width, sum.area + area, pool.0.area + area);
                pool.0.perimeter += width.hypot(wet * (deep - shallow));
            }
        }
        close(pool);
        let radius = (conveyance * manning[1] / sum.area.max(1e-30)).powf(1.5);
        Wetted { perimeter: sum.area / radius.max(1e-30), ..sum }
    };
    (high > low && last > first).then(|| Section::from_fn(high - low, false, at))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn areas_and_radii_are_those_of_the_handbooks() {
        let (half, egg) = (circle(2.0).at(1.0), named("EGG", [1.0; 4], 1.0).unwrap().full());
        assert!(
            (half.area - std::f64::consts::FRAC_PI_2).abs() < 1e-3
                && (half.radius() - 0.5).abs() < 1e-3
        );
        assert!((egg.area - 0.5105).abs() < 0.003 && (egg.radius() - 0.1931).abs() < 0.003);
        let ditch = named("TRAPEZOIDAL", [9.0, 2.0, 3.0, 3.0], 1.0).unwrap().at(0.5);
        let survey =
            surveyed(&[(0.0, 9.0), (27.0, 0.0), (29.0, 0.0), (56.0, 9.0)], [0.0; 2], [0.03; 3]);
        for channel in [ditch, survey.unwrap().at(0.5)] {
            assert!((channel.area - 1.75).abs() < 1e-6 && (channel.perimeter - 5.162).abs() < 0.01);
        }
    }
}
