//! The interface's words in the visitor's language. English is the key, and what is shown where
//! there is no translation.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::fmt::Display;
use std::sync::Arc;

pub type Phrases = BTreeMap<String, String>;

thread_local! {
    static SPOKEN: RefCell<Arc<Phrases>> = RefCell::default();
}

/// From now on, on this thread.
pub fn speak(phrases: &Arc<Phrases>) {
    SPOKEN.set(phrases.clone());
}

/// Each `{}` takes the next of the values.
pub fn translate(english: &str, values: &[&dyn Display]) -> String {
    SPOKEN.with_borrow(|phrases| {
        let mut parts =
            phrases.get(english).map_or(english, String::as_str).splitn(values.len() + 1, "{}");
        let first = parts.next().unwrap_or("").to_owned();
        parts.zip(values).fold(first, |text, (part, value)| format!("{text}{value}{part}"))
    })
}

macro_rules! say {
    ($english:expr $(, $value:expr)* $(,)?) => {
        $crate::base::phrases::translate($english, &[$(&$value),*])
    };
}
pub(crate) use say;
