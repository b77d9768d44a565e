//! What any device can ask for, and what the visit asks of the outside world.

use super::Style;
use crate::plan::Plan;
use crate::scenario::World;
use crate::surface::Ray;
use serde::Deserialize;

#[derive(Clone, Copy, Debug, Deserialize, PartialEq)]
pub enum Tool {
    Sandbags,
    Wall,
    Levee,
    Trench,
    Basin,
    Breach,
    Select,
    Erase,
    Block,
    Seal,
    /// Goes to stand in the street.
    Stand,
}

/// What a visitor or a presenter asks of a tour.
#[derive(Clone, Copy, Debug, Deserialize, PartialEq)]
pub enum Guidance {
    /// Or go on.
    Pause,
    Back,
    Skip,
    Choose(usize),
    Hint,
    /// Shows the author's solution to the task.
    Solve,
    Language(usize),
    /// Leaves the tour for all the tools, or comes back to it.
    Explore,
    Restart,
}

#[derive(Clone, Copy, Debug)]
pub struct Pointer {
    pub ray: Ray,
    /// How far the device's aim strays without meaning to, in radians.
    pub tremor: f64,
}

/// Those without a pointer or a plan can be named in a bindings file.
#[derive(Clone, Debug, Deserialize)]
pub enum Intent {
    #[serde(skip)]
    Point(Option<Pointer>),
    Press,
    Release,
    /// Ends a line that is being drawn point by point.
    Finish,
    Cancel,
    ChooseTool(Tool),
    /// Goes this many tools along the palette.
    CycleTool(i32),
    /// Changes the selected measure's size, or else the tool's, by this many steps.
    Resize(i32),
    /// Whether new measures are built at the time on show, or stand from the start.
    BuildNow(bool),
    EraseSelected,
    Undo,
    Redo,

    TogglePlay,
    Seek(f64),
    /// Moves by this share of the whole event.
    Scrub(f64),
    /// Doubles the speed this many times.
    Faster(i32),

    NewPlan,
    DuplicatePlan,
    RenamePlan(String),
    ChoosePlan(usize),
    /// Saves it first, unless it is empty.
    ClosePlan,
    #[serde(skip)]
    OpenPlan(Plan),
    SavePlan,
    ExportPlan,
    /// The other plan, or None for no measures.
    CompareWith(Option<usize>),
    /// Shows the other plan at the same moment, or this one again.
    Flip,
    Show(Style),
    /// The map of better and worse, on or off.
    ToggleDifference,
    ToggleCutaway,
    /// At life size, where the cursor is.
    StandHere,
    /// From the street back to the model.
    ToModel,
    /// To the tour's own viewpoint, or the overview.
    Return,
    /// Sets the town before the wearer, wherever they now stand or face.
    Recentre,
    Sit(bool),
    Guide(Guidance),
}

#[derive(Clone, Debug, PartialEq)]
pub enum Effect {
    /// With its kind.
    MeasureAdded(&'static str),
    /// Some open plan, or the choice among them, is different.
    PlansChanged,
    Save(Plan),
    /// It stays open unless it is safe on disk.
    SaveAndClose(Plan),
    Export(Plan),
    PreviewReady,
    RunFinished,
}

impl Tool {
    pub const ALL: [Self; 11] = [
        Self::Sandbags,
        Self::Wall,
        Self::Levee,
        Self::Trench,
        Self::Basin,
        Self::Breach,
        Self::Select,
        Self::Erase,
        Self::Block,
        Self::Seal,
        Self::Stand,
    ];

    pub fn offered(world: &World) -> Vec<Self> {
        if world.replay.is_some() {
            return vec![Self::Stand];
        }
        let has_sewer = world.sewer.as_ref().is_some_and(|sewer| sewer.recording.is_none());
        let is_usable = |tool: &Self| has_sewer || !matches!(tool, Self::Block | Self::Seal);
        Self::ALL.into_iter().filter(is_usable).collect()
    }

    /// Whether it acts at one point, and draws no line.
    pub fn is_for_a_point(self) -> bool {
        matches!(self, Self::Breach | Self::Block | Self::Seal)
    }
}
