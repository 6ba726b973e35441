//! Decides whether a seam has a way at all, and how little of it must be trimmed.

use mgp_cspace::Random;

use crate::march::March;
use crate::plain::Standard;
use crate::walker::Walker;
use crate::way::Knot;
use crate::{Task, Way};

/// Starts that are tried, and how often the march from each may back up.
const STARTS: usize = 112;
const PATIENCE: usize = 8;
/// The patience with which the ends of the best way are marched again, if they are trimmed.
const LAST_PATIENCE: usize = 32;
/// The search ends after so many ways on which the joints cannot hold the seam's speed.
const ROUGH_WAYS: usize = 12;

/// So many of them are for an ample way, and so many for a plain one.
const AMPLE_STARTS: usize = 4;
const PLAIN_STARTS: usize = 16;
const PLAIN_PATIENCE: usize = 3;
/// The search ends if so many marches die at a place, and so many starts there find no free configuration.
const DEATHS: usize = 4;
const PROBES: usize = 8;

/// The way that is trimmed least, from the first point to the last.
#[derive(Debug)]
pub(crate) struct Witness {
    pub way: Way,
    pub standard: Standard,
}

/// If there is none: the longest march.
pub(crate) fn survey(task: Task) -> Result<Witness, Vec<Knot>> {
    let (length, random) = (task.seam.length(), Random::new(0));
    let ample_starts = if task.winds() { AMPLE_STARTS } else { 0 };
    let standard_of = |attempt: usize| match attempt.checked_sub(ample_starts) {
        None => Standard::Ample,
        Some(..PLAIN_STARTS) => Standard::Plain,
        _ => Standard::Any,
    };
    let mut standard = standard_of(0);
    let mut survey = Survey {
        walker: Walker::new(task, standard),
        stations: task.stations(),
        random,
        hard: Vec::new(),
        usable: Vec::new(),
        longest: Vec::new(),
    };
    let (mut best, mut rough_ways) = (None::<(f64, Witness)>, 0);
    for attempt in 0..=STARTS {
        if standard != standard_of(attempt) {
            standard = standard_of(attempt);
            survey.walker = Walker::new(task, standard);
        }
        if best.is_none() && survey.has_gap() {
            break;
        }
        survey.walker.set_loose(attempt % 8 >= 4 || attempt == STARTS);
        let (knots, patience) = match &best {
            Some((_, best)) if attempt == STARTS => (Some(best.way.knots()), LAST_PATIENCE),
            _ => (
                survey.start(attempt, length),
                if standard == Standard::Any { PATIENCE } else { PLAIN_PATIENCE },
            ),
        };
        let Some(way) = knots.and_then(|knots| survey.complete(knots, patience)) else { continue };
        let trim = way.trimmed[0] + way.trimmed[1];
        if best.as_ref().is_some_and(|(least, _)| trim >= *least) {
            continue;
        }
        let smooth = survey.walker.timed(way);
        rough_ways += usize::from(smooth.is_none());
        best = smooth.map(|way| (trim, Witness { way, standard })).or(best);
        if best.as_ref().is_some_and(|(trim, _)| *trim == 0.0) || rough_ways == ROUGH_WAYS {
            break;
        }
    }
    best.map(|(_, witness)| witness).ok_or(survey.longest)
}

struct Survey<'a> {
    walker: Walker<'a>,
    stations: Vec<f64>,
    random: Random,
    /// Where marches have died. A narrow place is easier to leave than to find, so starts are made there.
    hard: Vec<f64>,
    /// Those of them that are known to have a free configuration.
    usable: Vec<f64>,
    longest: Vec<Knot>,
}

impl Survey<'_> {
    fn start(&mut self, attempt: usize, length: f64) -> Option<Vec<Knot>> {
        let distance = match attempt % 4 {
            0 => 0.0,
            1 => length,
            2 if !self.hard.is_empty() => self.hard[self.random.below(self.hard.len())],
            _ if self.stations.len() > 2 => self.stations[1 + self.random.below(self.stations.len() - 2)],
            _ => length / 2.0,
        };
        if let Some(home) = self.walker.task.home.filter(|_| attempt == 0 || attempt == AMPLE_STARTS) {
            let guesses = self.walker.guesses_near(0.0, home, &[], &mut Random::new(0));
            if let Some(end) = self.walker.end_near(&mut guesses.into_iter(), home) {
                return Some(vec![end]);
            }
        }
        let knot = self.walker.start(distance, &mut self.random)?;
        Some(vec![if distance == 0.0 || distance == length { self.walker.as_end(knot, &[])? } else { knot }])
    }

    /// Whether marches keep dying at a place that no trim removes, and that cannot be met even on its own.
    fn has_gap(&mut self) -> bool {
        let seam = self.walker.task.seam;
        let is_suspect = |place: &&f64| {
            self.hard.iter().filter(|other| other == place).count() >= DEATHS
                && (seam.trim..=seam.length() - seam.trim).contains(place)
                && !self.usable.contains(place)
        };
        let Some(&place) = self.hard.iter().find(is_suspect) else { return false };
        self.usable.push(place);
        let mut walker = Walker::new(self.walker.task, Standard::Any);
        walker.set_loose(true);
        (0..PROBES).all(|_| walker.start(place, &mut self.random).is_none())
    }

    /// Marches `knots` on to both ends.
    fn complete(&mut self, mut knots: Vec<Knot>, patience: usize) -> Option<Way> {
        let mut is_whole = true;
        for end in [0.0, self.walker.task.seam.length()] {
            knots.reverse();
            let march = March { stations: &self.stations, end, patience: patience * usize::from(is_whole) };
            if !march.run(&mut self.walker, &mut knots, &mut self.random) {
                self.hard.push(march.next_station(knots[knots.len() - 1].distance));
                is_whole &= march.trim(&mut self.walker, &mut knots);
            }
        }
        if is_whole {
            let distance = match self.walker.finish(&knots) {
                Ok(way) => return Some(way),
                Err(distance) => distance,
            };
            // Something lies between the stations, which later marches must see.
            let place = self.stations.partition_point(|&station| station < distance - 1e-6);
            if self.stations.get(place).is_some_and(|&station| station > distance + 1e-6) {
                self.stations.insert(place, distance);
            }
            self.hard.push(distance);
            knots.retain(|knot| knot.distance < distance);
        }
        let span = |knots: &[Knot]| {
            knots.first().zip(knots.last()).map_or(-1.0, |(first, last)| first.span_to(last))
        };
        if span(&knots) > span(&self.longest) {
            self.longest = knots;
        }
        None
    }
}
