//! From a SWMM input file, and the files beside it, to a [`Network`].

mod catchments;
mod links;
mod nodes;
mod options;
mod rules;
mod sections;
mod tables;
pub mod units;

use super::network::Network;
use crate::base::error::Result;
use crate::base::series::Series;
use crate::base::words::did_you_mean;
use crate::formats::folder::Folder;
use crate::formats::input::Input;
use crate::formats::swmm_input::{Row, Sections};
use std::cell::RefCell;
use std::collections::{BTreeSet, HashMap};
use units::Units;

const MOST_OBJECTS: usize = 200_000;

/// Sections that are read, or that only say how SWMM draws and reports.
const UNDERSTOOD: &str = "TITLE OPTION REPORT MAP BACKDROP TAG LABEL SYMBOL POLYGON PROFILE COORDINATE \
    VERTICES JUNC OUTFALL STORAGE DIVIDER CONDUIT PUMP ORIFICE WEIR OUTLET XSECT TRANSECT LOSS CONTROL \
    INFLOW DWF PATTERN CURVE TIMESERIES RAINGAGE SUBCATCHMENT SUBAREA INFIL EVAP STREET INLET";

const LEFT_OUT: [(&str, &str); 8] = [
    ("POLLUT LANDUSE BUILDUP WASHOFF COVERAGE LOADING TREATMENT", "water quality"),
    ("SNOWPACK TEMPERATURE", "snow and temperature"),
    ("AQUIFER GROUNDWATER GWF", "groundwater"),
    ("LID_", "low-impact developments (LID)"),
    ("RDII HYDROGRAPH", "rain-dependent infiltration (RDII)"),
    ("FILE", "hot-start and interface files"),
    ("ADJUST", "monthly adjustments"),
    ("EVENT", "routing only during events"),
];

struct Reader<'a> {
    sections: &'a Sections<'a>,
    folder: &'a Folder,
    units: Units,
    /// Since 1970.
    start: f64,
    curves: Named<(String, Series)>,
    nodes: Named<usize>,
    links: Named<usize>,
    /// The rows of each time series. Only those that are used are read.
    series: Named<Vec<&'a Row<'a>>>,
    left_out: RefCell<BTreeSet<String>>,
    hasher: RefCell<blake3::Hasher>,
}

/// By name, in any letter case.
struct Named<T> {
    what: &'static str,
    items: HashMap<String, T>,
}

impl<T> Named<T> {
    fn new(what: &'static str) -> Self {
        Self { what, items: HashMap::new() }
    }

    fn add(&mut self, row: &Row, item: T) -> Result<()> {
        let twice = || {
            row.error(format!("there is another {} named `{}`. Rename one", self.what, row.word(0)))
        };
        match self.items.insert(row.capitals(0), item) {
            Some(_) => Err(twice()),
            None if self.items.len() > MOST_OBJECTS => Err(row.error(format!(
                "a network may have {MOST_OBJECTS} of each kind of thing. Cut out a part of it"
            ))),
            None => Ok(()),
        }
    }

    fn get(&self, row: &Row, index: usize) -> Result<&T> {
        self.items.get(&row.capitals(index)).ok_or_else(|| {
            let hint = did_you_mean(row.word(index), self.items.keys().map(String::as_str));
            let hint = hint.unwrap_or_else(|| "Add it, or correct the name".into());
            row.error(format!("there is no {} named `{}`. {hint}", self.what, row.word(index)))
        })
    }
}

impl<'a> Named<Vec<&'a Row<'a>>> {
    fn grouping(what: &'static str, rows: impl Iterator<Item = &'a Row<'a>>) -> Self {
        let mut groups = Self::new(what);
        rows.for_each(|row| groups.items.entry(row.capitals(0)).or_default().push(row));
        groups
    }
}

impl Reader<'_> {
    fn leave_out(&self, what: impl Into<String>) {
        self.left_out.borrow_mut().insert(what.into());
    }

    /// A file that the network names.
    fn file(&self, row: &Row, index: usize) -> Result<Input> {
        let input = self.folder.read_moved(row.word(index)).map_err(|error| row.error(error))?;
        self.hasher.borrow_mut().update(input.text().as_bytes());
        Ok(input)
    }
}

impl Network {
    /// `folder` is the one that the file is in.
    pub fn read(input: &Input, folder: &Folder) -> Result<Self> {
        let text = input.text();
        let sections = Sections::split(input, &text);
        let options = options::Options::read(&sections)?;
        let mut reader = Reader {
            sections: &sections,
            folder,
            units: options.units,
            start: options.settings.start,
            curves: tables::curves(&sections)?,
            nodes: Named::new("node"),
            links: Named::new("link"),
            series: Named::grouping("time series", sections.rows("TIMESERIES")),
            left_out: RefCell::new(options.left_out.iter().map(|what| what.to_string()).collect()),
            hasher: RefCell::default(),
        };
        reader.hasher.borrow_mut().update(text.as_bytes());

        let mut nodes = reader.read_nodes()?;
        if nodes.is_empty() {
            return Err(
                input.error_at(1, "has no junctions or outfalls. Name a SWMM input file (.inp)")
            );
        }
        let links = reader.read_links(&mut nodes, &options)?;
        let (gauges, rain) = reader.read_gauges()?;
        let catchments = if options.ignores_rain {
            Vec::new()
        } else {
            reader.read_catchments(&gauges, &options.infiltration)?
        };
        let (rules, inlets) = (reader.read_rules(&gauges)?, reader.read_inlets(&links)?);
        let settings = super::network::Settings {
            evaporation: reader.read_evaporation()?,
            ..options.settings
        };

        for (name, _) in sections.all.iter().filter(|(_, rows)| !rows.is_empty()) {
            let is_among =
                |starts: &str| starts.split_whitespace().any(|start| name.starts_with(start));
            match LEFT_OUT.iter().find(|(starts, _)| is_among(starts)) {
                Some((_, what)) => reader.leave_out(*what),
                None if !is_among(UNDERSTOOD) => reader.leave_out(format!("the section [{name}]")),
                None => {}
            }
        }
        let left_out = Vec::from_iter(reader.left_out.take());
        let warning = (!left_out.is_empty())
            .then(|| input.error(format!("not simulated: {}", left_out.join("; "))).to_string());
        let fingerprint = reader.hasher.borrow().finalize().into();
        Ok(Self { settings, nodes, links, rules, inlets, catchments, rain, warning, fingerprint })
    }
}
