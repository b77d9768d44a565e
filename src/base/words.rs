//! Numbers in the words that a visitor would use.

use super::phrases::say;

/// What lengths are shown in. Files are always in metres.
#[derive(Clone, Copy, Debug, Default, serde::Deserialize, PartialEq)]
pub enum Units {
    #[default]
    Metres,
    Feet,
}

impl Units {
    pub fn metres(self) -> f64 {
        if self == Self::Feet { 0.3048 } else { 1.0 }
    }

    pub fn symbol(self) -> &'static str {
        if self == Self::Feet { "ft" } else { "m" }
    }

    /// Such as "0.8 m" or "2.6 ft".
    pub fn length(self, metres: f64) -> String {
        let steps = if self == Self::Feet { 10.0 } else { 100.0 };
        let number = (metres / self.metres() * steps).round() / steps;
        format!("{} {}", decimal(number), self.symbol())
    }

    pub fn speed(self, metres_a_second: f64) -> String {
        self.length(metres_a_second) + "/s"
    }
}

/// With the language's decimal mark.
pub fn decimal(number: f64) -> String {
    number.to_string().replace('.', say!("0.5").trim_matches(['0', '5']))
}

/// 12345 as "12,345".
pub fn grouped(number: u64) -> String {
    let digits = number.to_string();
    let mut text = String::new();
    for (index, digit) in digits.chars().enumerate() {
        if index > 0 && (digits.len() - index).is_multiple_of(3) {
            text += say!("1,000").trim_matches(['1', '0']);
        }
        text.push(digit);
    }
    text
}

/// "1 building", "14 buildings".
pub fn count(number: usize, one: &str, many: &str) -> String {
    let noun = if number == 1 { one } else { many };
    format!("{} {}", grouped(number as u64), say!(noun))
}

/// "12:30", or "1:02:30" past the hour.
pub fn clock(seconds: f64) -> String {
    let whole = seconds.round() as u64;
    match whole / 3600 {
        0 => format!("{}:{:02}", whole / 60, whole % 60),
        hours => format!("{hours}:{:02}:{:02}", whole / 60 % 60, whole % 60),
    }
}

/// A depth measured on an adult.
pub fn depth_on_body(metres: f32) -> String {
    say!(match metres {
        ..0.005 => "dry",
        ..0.05 => "wet underfoot",
        ..0.25 => "ankle deep",
        ..0.7 => "knee deep",
        ..1.15 => "waist deep",
        ..1.7 => "chest deep",
        _ => "over your head",
    })
}

/// A hint at the nearest of `known`, if one is near enough to be a slip of the hand.
pub fn did_you_mean<'a>(found: &str, known: impl IntoIterator<Item = &'a str>) -> Option<String> {
    let likeness = |name: &str| strsim::jaro_winkler(&found.to_lowercase(), &name.to_lowercase());
    known
        .into_iter()
        .max_by(|a, b| likeness(a).total_cmp(&likeness(b)))
        .filter(|name| likeness(name) > 0.7)
        .map(|name| format!("Did you mean `{name}`?"))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_read_as_people_write_them() {
        assert_eq!(grouped(1_234_567), "1,234,567");
        assert_eq!(count(1, "bag", "bags"), "1 bag");
        assert_eq!(
            [Units::Metres, Units::Feet].map(|units| units.length(0.8)),
            ["0.8 m", "2.6 ft"]
        );
        assert_eq!(clock(754.0), "12:34");
        assert_eq!(clock(3723.0), "1:02:03");
        assert_eq!(depth_on_body(0.5), "knee deep");
    }
}
