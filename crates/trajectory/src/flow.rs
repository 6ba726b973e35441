//! Lines and parabolas, with a time for each of their points.

use mgp_cspace::Config;

use crate::route::{Curve, Piece};
use crate::schedule::{Phase, Schedule};
use crate::{Lag, Limits};

/// Two ends, the corner at which their tangents meet unless the way is straight, and each joint's room around it.
pub(crate) type Tube = (Config, Option<Config>, Config, Config);

/// What a [`Motion`](crate::Motion) is unless it has been smoothed. Its methods are described there.
#[derive(Clone, Debug)]
pub(crate) struct Flow {
    pieces: Vec<Piece>,
    schedule: Schedule,
    end: Config,
}

impl Flow {
    pub fn new((pieces, schedule): (Vec<Piece>, Schedule), end: &[f64]) -> Self {
        Self { pieces, schedule, end: end.to_vec() }
    }

    pub fn duration(&self) -> f64 {
        self.schedule.duration
    }

    pub fn at(&self, time: f64) -> Config {
        if time.max(0.0) >= self.duration() {
            return self.end.clone();
        }
        let (piece, parameter) = self.place(time);
        self.pieces[piece].at(parameter)
    }

    /// The piece at `time` and its parameter, unless there are no pieces.
    fn place(&self, time: f64) -> (usize, f64) {
        let (phases, time) = (&self.schedule.phases, time.max(0.0));
        let phase = &phases[phases.partition_point(|phase| phase.start_time <= time) - 1];
        (phase.piece, if time >= self.duration() { 1.0 } else { phase.parameter_at(time).min(1.0) })
    }

    /// About how many segments are behind at `time`, unless there are none.
    pub fn along(&self, time: f64) -> f64 {
        let (piece, parameter) = self.place(time);
        let [start, end] = self.pieces[piece].along();
        start + (end - start) * parameter
    }

    pub fn time_passing(&self, behind: f64) -> f64 {
        let index = self.pieces.partition_point(|piece| piece.along()[1] <= behind);
        let Some(piece) = self.pieces.get(index) else { return self.duration() };
        self.schedule.time_at(index, piece.parameter_passing(behind))
    }

    pub fn tubes(&self, start: f64, end: f64, period: f64) -> Vec<Tube> {
        if self.schedule.phases.is_empty() {
            return Vec::new();
        }
        let (first, last) = (self.place(start), self.place(end));
        let tube = |index: usize| {
            let (piece, from, to) = (
                &self.pieces[index],
                if index == first.0 { first.1 } else { 0.0 },
                if index == last.0 { last.1 } else { 1.0 },
            );
            let width = (self.schedule.top_rate(index) * period).min(1.0);
            let radii = piece.derivatives().map(|(_, bend)| bend.abs() * width * width / 8.0).collect();
            (piece.at(from), piece.corner_between(from, to), piece.at(to), radii)
        };
        (first.0..=last.0).map(tube).collect()
    }

    pub fn knots(&self) -> Vec<f64> {
        let mut times = Vec::new();
        for phases in self.schedule.phases.chunk_by(|a, b| a.piece == b.piece) {
            let Phase { piece, start_time, .. } = phases[0];
            times.push(start_time);
            if let Piece::Curve(Curve { knots, .. }) = &self.pieces[piece] {
                times.extend(knots.iter().map(|&knot| self.schedule.time_at(piece, knot)));
            }
        }
        times.push(self.duration());
        times
    }

    pub fn lag(&self, limits: &Limits) -> Option<Lag> {
        let doubtful =
            self.schedule.phases.windows(2).filter(|pair| !pair.iter().all(|phase| phase.is_steady));
        let changes = doubtful.map(|pair| pair[1].start_time);
        Lag::find(|time| self.at(time), |time| self.along(time), changes, self.duration(), limits)
    }
}
