//! What each effort buys. Everything is a count, so a run is the same on any machine.

/// How much work goes into a tour.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Effort {
    /// A good tour at once.
    Quick,
    /// A tour close to the best.
    #[default]
    Normal,
    /// About ten times the work of `Normal`, for the last per cent.
    Thorough,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Budget {
    /// The race for the first tour, and the one for a better tour.
    pub races: [RaceSize; 2],
    /// The kicks that a stop with several freedoms gets in a round.
    pub kicks: usize,
    /// Iterations of one tour search, for each goal.
    pub iterations: usize,
    /// The same where all goals are listed, so that a round has no new stops to choose from.
    pub listed_iterations: usize,
    /// The detours that a round which gains little searches for afresh.
    pub retries: usize,
    /// The rounds in a row that may fail to gain `least_gain` of the cost before the search ends.
    pub idle_rounds: usize,
    pub least_gain: f64,
    /// The same before a draft gets its detours.
    pub idle_draft_rounds: usize,
    /// A first tour is left as it is if its legs cost less than this part of its passages.
    pub negligible_legs: f64,
    /// The part of the cost that a step of the last polish must gain.
    pub tolerance: f64,
    /// The work on each corner of a detour before that, where the cost is a sum over segments.
    pub corner_work: u64,
    /// Whether that polish proves rounded corners for their price.
    pub proves_corners: bool,
    /// The work of a search for one detour, and for a way to a goal before that is given up.
    pub detour_work: u64,
    pub rescue_work: u64,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct RaceSize {
    /// Sets of stops to make. The best are ordered into `drafts`, and the best of those gets its detours.
    pub spreads: usize,
    pub drafts: usize,
}

impl Budget {
    pub fn new(effort: Effort, goals: usize) -> Self {
        // A few goals need many tries at their stops. Among many, luck evens out and the order matters more.
        let fewer = |count: usize, beyond: usize| count.min((count * beyond + goals / 2) / goals.max(1));
        let race = |spreads: usize, drafts| RaceSize { spreads: fewer(spreads, 300).max(2), drafts };
        let first = race((12 + goals / 64).min(24), 1);
        let quick = Self {
            races: [first, race(0, 0)],
            kicks: 0,
            iterations: (goals / 48).clamp(3, 8),
            listed_iterations: (goals / 80).clamp(3, 8),
            retries: 1,
            idle_rounds: 1,
            negligible_legs: 0.0,
            // About the cost of one leg.
            least_gain: (1.0 / goals as f64).clamp(0.003, 0.025),
            idle_draft_rounds: (goals / 100).clamp(2, 4) - 1,
            tolerance: 0.005,
            corner_work: 20,
            proves_corners: false,
            detour_work: 6_000,
            rescue_work: 3_000_000,
        };
        match effort {
            Effort::Quick => quick,
            Effort::Normal => Self {
                races: [first, race((16 + goals / 6).min(80), fewer(14, 32))],
                kicks: fewer(5, 24),
                iterations: (goals / 24).clamp(5, 8),
                listed_iterations: (goals / 24).clamp(5, 8),
                retries: 2,
                idle_rounds: fewer(20, 20).max(2),
                least_gain: 0.003,
                tolerance: 0.002,
                corner_work: 125,
                proves_corners: true,
                ..quick
            },
            Effort::Thorough => Self {
                races: [first, race(300, fewer(240, 30))],
                kicks: fewer(6, 50),
                iterations: (goals / 8).clamp(6, 24),
                listed_iterations: (goals / 8).clamp(6, 24),
                retries: 2,
                idle_rounds: fewer(200, 22).max(25),
                least_gain: 0.001,
                idle_draft_rounds: quick.idle_draft_rounds + 1,
                tolerance: 0.0005,
                corner_work: 500,
                proves_corners: true,
                detour_work: 40_000,
                rescue_work: 30_000_000,
                ..quick
            },
        }
    }

    /// With fewer spreads, the more of the `goals` are `seams`: each spread makes a passage for every one.
    /// A quick search then also ends sooner, since its legs are a small part of the cycle.
    pub fn sparing(mut self, seams: usize, goals: usize) -> Self {
        if self.races[1].drafts == 0 && seams > 0 {
            self.negligible_legs = 0.1;
            if 2 * seams >= goals {
                (self.idle_draft_rounds, self.least_gain) = (1, 0.1);
                self.races[0].spreads /= 2;
            }
        }
        for race in &mut self.races {
            race.spreads -= 2 * race.spreads * seams / (3 * goals.max(1));
        }
        self
    }
}
