//! Small plots of computed and exact profiles, as SVG.

const WIDTH: f64 = 280.0;
const HEIGHT: f64 = 130.0;
const EXACT: &str = "stroke=\"#c4c8ce\" stroke-width=\"5\"";
const USUAL: &str = "stroke=\"#0072b2\" stroke-width=\"1.5\"";
const WENO: &str = "stroke=\"#d55e00\" stroke-width=\"1.5\" stroke-dasharray=\"4 3\"";

/// Each point is x, the computed value and the exact one.
pub fn panel(title: &str, usual: &[[f64; 3]], weno: &[[f64; 3]]) -> String {
    let values = || usual.iter().chain(weno).flat_map(|point| &point[1..]).copied();
    let (low, high) = (values().fold(f64::MAX, f64::min), values().fold(f64::MIN, f64::max));
    let (first, last) = (usual[0][0], usual[usual.len() - 1][0]);
    let line = |points: &[[f64; 3]], column: usize, pen: &str| {
        let place = |point: &[f64; 3]| {
            format!(
                "{:.1},{:.1} ",
                WIDTH * (point[0] - first) / (last - first),
                HEIGHT * (high - point[column]) / (high - low)
            )
        };
        format!("<polyline {pen} points=\"{}\"/>", points.iter().map(place).collect::<String>())
    };
    format!(
        "<text y=\"-12\" font-weight=\"bold\">{title}</text><g fill=\"none\"><path d=\"M0 0V{HEIGHT}H{WIDTH}\" stroke=\"#888\"/>{}{}{}</g>\
         <g text-anchor=\"end\"><text x=\"-4\" y=\"8\">{high:.3}</text><text x=\"-4\" y=\"{HEIGHT}\">{low:.3}</text>\
         <text x=\"{WIDTH}\" y=\"{}\">{:.0} m</text></g>",
        line(usual, 2, EXACT),
        line(usual, 1, USUAL),
        line(weno, 1, WENO),
        HEIGHT + 14.0,
        last - first,
    )
}

pub fn sheet(panels: &[String]) -> String {
    let entry = |(row, (pen, name)): (usize, (&str, &str))| {
        format!(
            "<path d=\"M0 {0}h40\" {pen}/><text x=\"50\" y=\"{0}\" dy=\"4\">{name}</text>",
            30 + 24 * row
        )
    };
    let key: String = [(EXACT, "exact"), (USUAL, "FiniteVolume"), (WENO, "PifWeno")]
        .into_iter()
        .enumerate()
        .map(entry)
        .collect();
    let place = |(index, panel): (usize, &String)| {
        format!(
            "<g transform=\"translate({} {})\">{panel}</g>\n",
            50 + index % 3 * 345,
            35 + index / 3 * 190
        )
    };
    format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" viewBox=\"0 0 1050 {}\" font-family=\"sans-serif\" font-size=\"12\">\n\
         <rect width=\"100%\" height=\"100%\" fill=\"white\"/>\n{}</svg>\n",
        (panels.len() + 1).div_ceil(3) * 190,
        panels.iter().chain([&key]).enumerate().map(place).collect::<String>(),
    )
}
