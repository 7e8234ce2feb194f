//! All that a command has fitted, for the search to use.

use std::sync::LazyLock;

use serde::{Deserialize, Serialize};

use super::model::CostTable;
use crate::listen::{Checkpoint, Networks};
use crate::scorer::Scorer;

#[derive(Clone)]
pub(crate) struct Fitted {
    pub networks: &'static (dyn Fn(Checkpoint) -> &'static Networks + Sync),
    pub costs: CostTable,
    pub scorers: Scorers,
}

/// Each for a search without the networks, and with them.
#[derive(Clone, Default, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Scorers {
    /// Orders the ways to count a section, before any is searched.
    pub planner: [Scorer; 2],
    /// Judges a finished reading.
    pub ranker: [Scorer; 2],
    /// Judges one bar of it.
    pub bars: [Scorer; 2],
}

impl Fitted {
    pub fn built_in() -> &'static Fitted {
        static BUILT_IN: LazyLock<Fitted> = LazyLock::new(|| Fitted {
            networks: &Networks::at,
            costs: CostTable::parse(include_str!("../../model/search.costs")).expect("sound costs"),
            scorers: serde_json::from_str(include_str!("../../model/scorers.json")).expect("sound"),
        });
        &BUILT_IN
    }
}
