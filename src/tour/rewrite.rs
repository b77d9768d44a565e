//! Changes to a tour's text that leave the rest of it, comments and all, as its author wrote it.

use super::file::Words;
use super::load::Tour;
use crate::experience::Viewpoint;
use crate::formats::ron_file::quoted;
use std::ops::Range;

#[derive(Clone, Debug)]
pub enum Change {
    /// A new stop after this one.
    Add(Viewpoint, f64),
    Remove,
    /// It changes places with the next.
    MoveDown,
    View(Viewpoint),
    Time(f64),
    /// In a language.
    Say(usize, String),
}

impl Tour {
    /// The file's text after a change to one stop.
    pub fn rewritten(&self, index: usize, change: &Change) -> Option<String> {
        let (mut text, stop) = (self.file.text.clone(), self.file.field("stops").item(index));
        let (span, language_of) =
            (stop.span()?, |language: usize| quoted(&self.languages[language]));
        let view_text = |view: &Viewpoint| {
            view.placed(|at| self.world.map.to_map(at)).to_ron(self.world.map.decimals())
        };
        let set = |text: &mut String, field: &str, value: String| match stop.inner(field).span() {
            Some(old) => text.replace_range(old, &value),
            None => {
                let id = stop.inner("id").span().unwrap_or(span.clone());
                text.insert_str(id.end, &format!(",\n            {field}: {value}"));
            }
        };
        match change {
            Change::View(view) => set(&mut text, "view", view_text(view)),
            Change::Time(time) => set(&mut text, "time", format!("{:?}", time.floor())),
            Change::Say(language, new) => match &self.stops[index].spec.say {
                Words::One(_) if *language == 0 => set(&mut text, "say", quoted(new)),
                Words::One(first) => set(
                    &mut text,
                    "say",
                    format!(
                        "{{{}: {}, {}: {}}}",
                        language_of(0),
                        quoted(first),
                        language_of(*language),
                        quoted(new)
                    ),
                ),
                Words::Several(_) => {
                    match stop.inner("say").inner(&language_of(*language)).span() {
                        Some(old) => text.replace_range(old, &quoted(new)),
                        None => text.insert_str(
                            stop.inner("say").span()?.start + 1,
                            &format!("{}: {}, ", language_of(*language), quoted(new)),
                        ),
                    }
                }
            },
            Change::Add(view, time) => {
                let id = (1..)
                    .map(|number| format!("stop-{number}"))
                    .find(|id| self.stop_named(id).is_err())?;
                let fields = format!(
                    "id: \"{id}\",\nview: {},\ntime: {:?},\nsay: \"Write here what the visitor sees.\",",
                    view_text(view),
                    time.floor()
                );
                let (end, comma) = after_comma(&text, &span);
                text.insert_str(
                    end,
                    &format!(
                        "{comma}\n        (\n            {}\n        ),",
                        fields.replace('\n', "\n            ")
                    ),
                );
            }
            Change::Remove => text.replace_range(self.block(index)?, ""),
            Change::MoveDown => {
                let (own, next) = (self.block(index)?, self.block(index + 1)?);
                let next_span = self.file.field("stops").item(index + 1).span()?;
                let moved = [
                    &text[next.start..next_span.end],
                    after_comma(&text, &next_span).1,
                    &text[next_span.end..next.end],
                    &text[own.clone()],
                ]
                .concat();
                text.replace_range(own.start..next.end, &moved);
            }
        }
        Some(text)
    }

    /// A stop with the comments above it and beside it.
    fn block(&self, index: usize) -> Option<Range<usize>> {
        let (text, stops) = (&self.file.text, self.file.field("stops"));
        let end_of = |index: usize| Some(after_comma(text, &stops.item(index).span()?).0);
        Some(index.checked_sub(1).map_or(Some(stops.span()?.start + 1), end_of)?..end_of(index)?)
    }
}

/// Where an item ends, past its comma and any comment on its line; and the comma, if it has none.
fn after_comma(text: &str, item: &Range<usize>) -> (usize, &'static str) {
    let Some(rest) = text[item.end..].trim_start().strip_prefix(',') else {
        return (item.end, ",");
    };
    let line = rest.split('\n').next().unwrap_or("");
    (text.len() - rest.len() + if line.trim_start().starts_with("//") { line.len() } else { 0 }, "")
}
