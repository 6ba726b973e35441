//! What each effort buys. Everything is a count, so a run is the same on any machine.

use mgp_planner_core::tour::Effort;

#[derive(Clone, Copy)]
pub(crate) struct Budget {
    /// The rounds of a search whose guesses come true, and the work of a spell for each goal.
    pub rounds: f64,
    pub work: f64,
    /// The most times as many rounds that it gets while they do not.
    pub patience: f64,
    /// The first surcharge on an untried leg, in typical legs. Few rounds must settle on their legs soon.
    pub surcharge: f64,
    /// The share of the seams that get new passages in a round.
    pub renewed_seams: f64,
}

impl Budget {
    pub fn new(effort: Effort) -> Self {
        let normal =
            Self { rounds: 13.0, work: 13_000.0, patience: 2.0, surcharge: 0.02, renewed_seams: 1.0 };
        match effort {
            Effort::Quick => {
                Self { rounds: 7.0, work: 3_500.0, patience: 1.0, surcharge: 0.1, renewed_seams: 0.1 }
            }
            Effort::Normal => normal,
            _ => Self { rounds: 70.0, work: 40_000.0, ..normal },
        }
    }
}
