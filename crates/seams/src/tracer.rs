//! Offers a tour the ways of one seam.

use std::sync::OnceLock;

use mgp_cspace::{Config, Random, distance};

use crate::march::March;
use crate::plain::Standard;
use crate::survey::{Witness, survey};
use crate::walker::Walker;
use crate::way::Knot;
use crate::{Finding, Sketch, Task, Way};

/// How often a march may back up. Another start is cheaper than a long struggle.
const PATIENCE: usize = 2;
/// The free starts that are marched from for one sketch.
const STARTS: usize = 2;
/// The free configurations at each end, beside the witness's, that show how the tool can be held there.
const OTHER_ENDS: usize = 8;
const HASTY_OTHER_ENDS: usize = 2;
/// Ends this near to the witness's, in radians or metres, are not worth a proof of their own.
const SAME_END: f64 = 0.05;

/// Finds the ways of one seam. Threads may share it. All its ways are trimmed alike.
#[derive(Debug)]
pub struct Tracer<'a> {
    /// Whether sketches are chosen among fewer ways to hold the tool. By default they are not.
    pub is_hasty: bool,
    task: Task<'a>,
    stations: Vec<f64>,
    survey: OnceLock<Result<Witness, Vec<Knot>>>,
    /// At the first point and at the last.
    free_ends: [OnceLock<Vec<Config>>; 2],
}

impl<'a> Tracer<'a> {
    /// A tracer for `task`. Nothing is searched yet.
    pub fn new(task: Task<'a>) -> Self {
        Self {
            is_hasty: false,
            task,
            stations: task.stations(),
            survey: OnceLock::new(),
            free_ends: Default::default(),
        }
    }

    /// A way from the seam's first point to its last, trimmed as little as was found possible.
    ///
    /// One search decides this, whatever the seed. If it finds none, no other method does.
    pub fn witness(&self) -> Option<&Way> {
        self.survey().as_ref().ok().map(|witness| &witness.way)
    }

    /// Why there is no [`witness`](Self::witness), and what would help. This repeats the search several times.
    pub fn diagnose(&self) -> Option<Finding> {
        self.survey().as_ref().err().map(|longest| Finding::of(self.task, longest))
    }

    /// Ways from the first point to the last, from so many random starts. Where few succeed, there may be none.
    pub fn sample(&self, attempts: usize, random: &mut Random) -> Vec<Way> {
        let Some(witness) = self.witness().filter(|_| attempts > 0) else { return Vec::new() };
        let (mut walker, mut ways) = (self.walker(), Vec::new());
        for attempt in 0..attempts {
            // Either end may be the narrow one.
            let is_reversed = random.below(2) == 1;
            let [start, end] = span(witness, is_reversed);
            walker.set_loose(2 * attempt > attempts && ways.is_empty());
            let knot = walker.start(start, random).and_then(|knot| walker.as_end(knot, &[]));
            let knots = knot.and_then(|knot| self.march(&mut walker, knot, end, random));
            ways.extend(
                knots
                    .and_then(|knots| walker.finish(&forwards(knots)).ok())
                    .and_then(|way| walker.timed(way)),
            );
        }
        ways
    }

    /// A sketch from the first point to the last, which starts a short move from `config`, or if `at_last` ends so.
    /// Its other end leans towards the configuration `beyond`.
    pub fn near(&self, config: &[f64], at_last: bool, beyond: Option<&[f64]>) -> Option<Sketch> {
        let (witness, random) = (self.witness()?, &mut Random::new(0));
        let ([start, end], mut walker) = (span(witness, at_last), self.walker());
        let known = self.free_ends[usize::from(at_last)].get_or_init(|| {
            let (mut walker, random) = (self.walker(), &mut Random::new(1));
            let others = (0..if self.is_hasty { HASTY_OTHER_ENDS } else { OTHER_ENDS })
                .filter_map(|_| walker.start(start, random))
                .map(|knot| knot.config);
            others
                .chain([if at_last { witness.along.end() } else { witness.along.start() }.to_vec()])
                .collect()
        });
        let mut guesses = walker.guesses_near(start, config, known, random).into_iter();
        for _ in 0..STARTS {
            let Some(knot) = walker.end_near(&mut guesses, config) else { continue };
            let Some(knots) = self.march(&mut walker, knot, end, random) else { continue };
            let led = beyond.and_then(|beyond| walker.leading_to(&knots, beyond));
            return walker.outline(forwards(led.unwrap_or(knots))).ok().map(Sketch);
        }
        None
    }

    /// Whether `sketch` has about the ends of the witness, which is proved already.
    pub fn is_witness(&self, Sketch(sketch): &Sketch) -> bool {
        self.witness().is_some_and(|way| {
            distance(way.entry(), sketch.entry()).max(distance(way.exit(), sketch.exit())) < SAME_END
        })
    }

    /// The way between the ends of `sketch`, if there is one like it.
    pub fn prove(&self, sketch: &Sketch) -> Option<Way> {
        let mut walker = self.walker();
        let way = walker.finish(&sketch.0.knots()).ok()?;
        walker.timed(way)
    }

    /// `way` with less joint travel and fewer waypoints between the same ends, if it can have them. This is dear.
    pub fn polish(&self, way: &Way) -> Way {
        self.walker().polish(way)
    }

    fn survey(&self) -> &Result<Witness, Vec<Knot>> {
        self.survey.get_or_init(|| survey(self.task))
    }

    /// All ways keep the witness's standard.
    fn walker(&self) -> Walker<'a> {
        Walker::new(self.task, self.survey().as_ref().map_or(Standard::Any, |witness| witness.standard))
    }

    /// The knots from `start` to the distance `end`.
    fn march(&self, walker: &mut Walker, start: Knot, end: f64, random: &mut Random) -> Option<Vec<Knot>> {
        let (mut knots, march) = (vec![start], March { stations: &self.stations, end, patience: PATIENCE });
        march.run(walker, &mut knots, random).then_some(knots)
    }
}

fn forwards(mut knots: Vec<Knot>) -> Vec<Knot> {
    knots.sort_by(|a, b| a.distance.total_cmp(&b.distance));
    knots
}

/// The distances at which a way like `witness` starts and ends.
fn span(witness: &Way, reversed: bool) -> [f64; 2] {
    let [first, last] = [witness.distances[0], witness.distances[witness.distances.len() - 1]];
    if reversed { [last, first] } else { [first, last] }
}
