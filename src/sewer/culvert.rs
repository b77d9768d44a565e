//! What a culvert's mouth lets in, by the inlet control equations of FHWA's HDS-5, appendix A.

use super::section::Section;
use crate::base::series::Series;

/// HDS-5's K, M, c and Y for each kind of mouth, in the order of SWMM's culvert codes.
const MOUTHS: &str = "\
    .0098 2 .0398 .67, .0018 2 .0292 .74, .0045 2 .0317 .69, .0078 2 .0379 .69, \
    .021 1.33 .0463 .75, .034 1.5 .0553 .54, .0018 2.5 .03 .74, .0018 2.5 .0243 .83, \
    .026 1 .0347 .81, .061 .75 .04 .8, .061 .75 .0423 .82, .51 .667 .0309 .8, \
    .486 .667 .0249 .83, .515 .667 .0375 .79, .495 .667 .0314 .82, .486 .667 .0252 .865, \
    .545 .667 .04505 .73, .533 .667 .0425 .705, .522 .667 .0402 .68, .498 .667 .0327 .75, \
    .497 .667 .0339 .803, .493 .667 .0361 .806, .495 .667 .0386 .71, .497 .667 .0302 .835, \
    .495 .667 .0252 .881, .493 .667 .0227 .887, .0083 2 .0379 .69, .0145 1.75 .0419 .64, \
    .034 1.5 .0496 .57, .01 2 .0398 .67, .0018 2.5 .0292 .74, .0045 2 .0317 .69, \
    .01 2 .0398 .67, .0018 2.5 .0292 .74, .0095 2 .0317 .69, .0083 2 .0379 .69, \
    .03 1 .0463 .75, .034 1.5 .0496 .57, .03 1.5 .0496 .57, .0088 2 .0368 .68, \
    .003 2 .0269 .77, .03 1.5 .0496 .57, .0088 2 .0368 .68, .003 2 .0269 .77, \
    .0083 2 .0379 .69, .03 1 .0473 .75, .034 1.5 .0496 .57, .534 .555 .0196 .9, \
    .519 .64 .021 .9, .536 .622 .0368 .83, .5035 .719 .0478 .8, .547 .8 .0598 .75, \
    .475 .667 .0179 .97, .56 .667 .0446 .85, .56 .667 .0378 .87, .5 .667 .0446 .65, \
    .5 .667 .0378 .71";
const MITRED: [usize; 3] = [5, 37, 46];
/// The constants are for feet. This is HDS-5's Ku, which takes them to metres.
const METRIC: f64 = 1.811;

/// Flow by the depth of water before the mouth. None for a code that SWMM does not have.
pub fn rating(code: usize, section: &Section, slope: f64) -> Option<Series> {
    let words = MOUTHS.split(',').nth(code.checked_sub(1)?)?.split_whitespace();
    let [k, m, c, y] = Vec::from_iter(words.flat_map(str::parse::<f64>)).try_into().ok()?;
    let (height, tilt) = (section.height, slope * if MITRED.contains(&code) { 0.7 } else { -0.5 });
    let row = |intensity: f64| {
        let flow = intensity * section.full().area * height.sqrt() / METRIC;
        let share = if intensity >= 4.0 {
            c * intensity * intensity + y + tilt
        } else if k > 0.4 {
            // Only the fits of the second form have so large a K.
            k * intensity.powf(m)
        } else {
            let critical = section.brink_depth(flow, f64::MAX);
            let speed = flow / section.at(critical).area;
            let energy = critical + speed * speed / (2.0 * super::GRAVITY);
            energy / height + k * intensity.powf(m) + tilt
        };
        (share * height, flow)
    };
    // Between the free mouth at 3.5 and the drowned one at 4, a straight line holds.
    let free = (1..=20).map(|step| 3.5 * (f64::from(step) / 20.0).powi(2));
    let drowned = (0..60).map(|step| 4.0 * 1.05_f64.powi(step));
    let mut rows = vec![(0.0, 0.0)];
    for (depth, flow) in free.chain(drowned).map(row) {
        if depth > rows[rows.len() - 1].0 {
            rows.push((depth, flow));
        }
    }
    Some(Series(rows))
}
