//! How the parameters of a route's pieces run in time.

use std::ops::Range;

/// In seconds: half of the longest chord by which speed is measured.
const BRIEFEST_STEADY: f64 = 0.002;

/// A time during which a piece's parameter has one jerk, which is 0 outside S-curves.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Phase {
    pub piece: usize,
    pub start_time: f64,
    /// Whether the tool is known to hold its speed in it, and turns too slowly for a chord to fall short.
    pub is_steady: bool,
    seconds: f64,
    parameter: f64,
    rate: f64,
    acceleration: f64,
    jerk: f64,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Schedule {
    pub phases: Vec<Phase>,
    pub duration: f64,
}

impl Schedule {
    /// Accelerates evenly from the squared rate `entry` to `exit`.
    pub fn add_phase(&mut self, piece: usize, parameters: Range<f64>, entry: f64, exit: f64) {
        let (parameter, width, rate) = (parameters.start, parameters.end - parameters.start, entry.sqrt());
        if width > 0.0 && entry + exit > 0.0 {
            let (acceleration, seconds) =
                ((exit - entry) / (2.0 * width), 2.0 * width / (rate + exit.sqrt()));
            let start_time = self.duration;
            let (is_steady, jerk) = (false, 0.0);
            self.phases.push(Phase {
                piece,
                start_time,
                is_steady,
                seconds,
                parameter,
                rate,
                acceleration,
                jerk,
            });
            self.duration += seconds;
        }
    }

    /// Notes that the tool holds its speed in the last phase.
    pub fn note_held(&mut self) {
        self.phases
            .last_mut()
            .into_iter()
            .for_each(|phase| phase.is_steady = phase.seconds > BRIEFEST_STEADY);
    }

    /// Speeds up, cruises and brakes.
    pub fn add_line(&mut self, piece: usize, (top, change): (f64, f64), entry: f64, exit: f64) {
        let peak = top.min((entry + exit + change) / 2.0).max(entry).max(exit);
        let cruise_from = ((peak - entry) / change).min(1.0);
        let cruise_to = (1.0 - (peak - exit) / change).max(cruise_from);
        self.add_phase(piece, 0.0..cruise_from, entry, peak);
        self.add_phase(piece, cruise_from..cruise_to, peak, peak);
        self.add_phase(piece, cruise_to..1.0, peak, exit);
    }

    /// The same from rest to rest, by an [S-curve](crate::straight::Straight::s_curve).
    pub fn add_s_curve(&mut self, piece: usize, [cruise, run_up, ramp]: [f64; 3]) {
        let (full, steady, level) = (1.0 / (cruise * run_up * ramp), run_up - ramp, cruise - run_up - ramp);
        let half = |jerk: f64| [(ramp, jerk), (steady, 0.0), (ramp, -jerk)];
        let (mut parameter, mut rate, mut acceleration) = (0.0, 0.0, 0.0);
        for (seconds, jerk) in half(full).into_iter().chain([(level, 0.0)]).chain(half(-full)) {
            if seconds > 0.0 {
                let start_time = self.duration;
                let phase = Phase {
                    piece,
                    start_time,
                    is_steady: false,
                    seconds,
                    parameter,
                    rate,
                    acceleration,
                    jerk,
                };
                (parameter, rate) = (phase.parameter_after(seconds), phase.last_rate());
                acceleration += jerk * seconds;
                self.phases.push(phase);
                self.duration += seconds;
            }
        }
    }

    pub fn time_at(&self, piece: usize, parameter: f64) -> f64 {
        let begun = self.phases.partition_point(|phase| (phase.piece, phase.parameter) <= (piece, parameter));
        self.phases[begun - 1].time_at(parameter)
    }

    pub fn top_rate(&self, piece: usize) -> f64 {
        let later = self.phases[self.phases.partition_point(|phase| phase.piece < piece)..].iter();
        let own = later.take_while(|phase| phase.piece == piece);
        own.fold(0.0, |top, phase| phase.rate.max(phase.last_rate()).max(top))
    }
}

impl Phase {
    pub fn parameter_at(&self, time: f64) -> f64 {
        self.parameter_after(time - self.start_time)
    }

    fn parameter_after(&self, elapsed: f64) -> f64 {
        self.parameter
            + elapsed * (self.rate + (self.acceleration + self.jerk * elapsed / 3.0) * elapsed / 2.0)
    }

    fn last_rate(&self) -> f64 {
        self.rate + (self.acceleration + self.jerk * self.seconds / 2.0) * self.seconds
    }

    fn time_at(&self, parameter: f64) -> f64 {
        let width = parameter - self.parameter;
        if self.jerk != 0.0 && width > 0.0 {
            let halve = |(early, late): (f64, f64), _| match early.midpoint(late) {
                middle if self.parameter_after(middle) < parameter => (middle, late),
                middle => (early, middle),
            };
            return self.start_time + (0..50).fold((0.0, self.seconds), halve).1;
        }
        let rate = (self.rate * self.rate + 2.0 * self.acceleration * width).max(0.0).sqrt();
        self.start_time + if width > 0.0 { 2.0 * width / (self.rate + rate) } else { 0.0 }
    }
}
