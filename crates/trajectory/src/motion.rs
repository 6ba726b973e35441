//! One timed motion, from rest to rest.

use mgp_cspace::{Checker, Config, Path};

use crate::borders::Care;
use crate::flow::{Flow, Tube};
use crate::route::Route;
use crate::smooth::Smooth;
use crate::smoothing::Smoothing;
use crate::{Lag, Limits, speed};

/// How thick a smoothed motion's tubes are at most, in radians or metres: if it is only to be free, and if it is
/// to keep a tolerance as well.
const FLOWING_RADIUS: f64 = 2e-4;
const TRACKING_RADIUS: f64 = 3e-6;
/// The shares of the widest acceptable corners that are tried. Smaller ones leave room for what comes on top.
const CORNER_SHARES: [f64; 3] = [1.0, 0.7, 0.4];
/// Smoothing always cuts a corner further.
const SMOOTHED_CORNER_SHARES: [f64; 3] = [0.7, 1.0, 0.4];

/// A path with a time for each of its points. It starts and ends at rest, and keeps its [`Limits`].
#[derive(Clone, Debug)]
pub struct Motion {
    course: Course,
    /// Why it stops at its waypoints, if that is because no smooth motion holds its speed.
    setback: Option<Lag>,
    /// The number of its segments, if it runs its course backwards.
    backwards: Option<f64>,
}

#[derive(Clone, Debug)]
enum Course {
    Flow(Flow),
    Smooth(Box<Smooth>),
}

/// Asks whichever course a motion has.
macro_rules! ask {
    ($motion:expr, $($question:tt)+) => {
        match &$motion.course {
            Course::Flow(flow) => flow.$($question)+,
            Course::Smooth(smooth) => smooth.$($question)+,
        }
    };
}

impl Motion {
    /// Follows `path`, which must be proved free, as quickly as the limits allow.
    ///
    /// Each corner is rounded as widely as `checker` can prove. Where no rounding can be, the motion stops.
    pub fn flowing(path: &Path, limits: &Limits, checker: &mut dyn Checker) -> Self {
        let route = Route::proved(path.waypoints(), limits, checker);
        Self::along(route, limits, checker, FLOWING_RADIUS, &|_| true)
            .unwrap_or_else(|setback| Self { setback, ..Self::stopping(path, limits) })
    }

    /// Like [`flowing`](Self::flowing), for a path that must be kept to within some tolerance.
    ///
    /// `corner` must accept the parabola `[from, corner, to]` at the waypoint with the given index, and `whole` the
    /// result. `None` if it accepts none of those that are tried.
    pub fn tracking(
        path: &Path,
        limits: &Limits,
        checker: &mut dyn Checker,
        corner: &dyn Fn(usize, [&[f64]; 3]) -> bool,
        whole: &dyn Fn(&Self) -> bool,
    ) -> Option<Self> {
        let shares = Route::acceptable_shares(path.waypoints(), limits, corner);
        let tries = if shares.iter().all(|&share| share == 1.0) { 1 } else { CORNER_SHARES.len() };
        let mut setback = None;
        for spare in &(if limits.has_jerk() { SMOOTHED_CORNER_SHARES } else { CORNER_SHARES })[..tries] {
            let shares = shares.iter().map(|&share| if share < 1.0 { share * spare } else { 1.0 });
            let route = Route::narrowed(path.waypoints(), limits, shares, checker, corner);
            match Self::along(route, limits, checker, TRACKING_RADIUS, whole) {
                Ok(motion) => return Some(motion),
                Err(lag) => setback = setback.or(lag),
            }
        }
        limits.has_jerk().then(|| Self { setback, ..Self::stopping(path, limits) }).filter(whole)
    }

    /// Follows `path` exactly, with a stop at every waypoint.
    pub fn stopping(path: &Path, limits: &Limits) -> Self {
        Self::on(Course::Flow(Flow::new(speed::stopping(path.waypoints(), limits), path.end())))
    }

    fn on(course: Course) -> Self {
        Self { course, setback: None, backwards: None }
    }

    /// It fails if `whole` accepts nothing, or if jerk is limited and nothing is better than stopping.
    fn along(
        route: Route,
        limits: &Limits,
        checker: &mut dyn Checker,
        finest: f64,
        whole: &dyn Fn(&Self) -> bool,
    ) -> Result<Self, Option<Lag>> {
        let accept = |course| Some(Self::on(course)).filter(whole);
        if !limits.has_jerk() {
            let end = &route.waypoints[route.waypoints.len() - 1];
            return accept(Course::Flow(Flow::new(speed::quickest(route, limits, Care::Proved), end)))
                .ok_or(None);
        }
        let mut waypoints = route.waypoints.to_vec();
        waypoints.dedup();
        if waypoints.len() == 1 || (waypoints.len() == 2 && limits.tools.is_empty()) {
            return Err(None);
        }
        let smoothing =
            Smoothing { route: Route { pieces: route.pieces, waypoints: &waypoints }, limits, finest };
        smoothing.quickest(checker, |smooth| accept(Course::Smooth(Box::new(smooth))))
    }

    /// The same backwards, for a path with so many `segments` that have a length.
    pub fn reversed(self, segments: usize) -> Self {
        Self { backwards: self.backwards.xor(Some(segments as f64)), ..self }
    }

    /// Turns a time of the motion into that of its course, and back.
    fn mirrored(&self, time: f64) -> f64 {
        if self.backwards.is_some() { self.duration() - time } else { time }
    }

    /// Likewise for a number of segments.
    fn mirrored_place(&self, behind: f64) -> f64 {
        self.backwards.map_or(behind, |segments| segments - behind)
    }

    /// The seconds from start to end.
    pub fn duration(&self) -> f64 {
        ask!(self, duration())
    }

    /// The configuration `time` seconds after the start. Before the start and after the end, it rests.
    pub fn at(&self, time: f64) -> Config {
        ask!(self, at(self.mirrored(time)))
    }

    /// When the motion passes the place of its path that has `behind` segments behind it, not counting those
    /// of no length. On a rounded corner, that is when it is nearest.
    pub fn time_passing(&self, behind: f64) -> f64 {
        self.mirrored(ask!(self, time_passing(self.mirrored_place(behind))))
    }

    /// The way from the time `start` to the time `end`, as parabolas: each is its two ends, with the corner
    /// at which their tangents meet in between. A straight piece has no corner.
    ///
    /// Under a limit on jerk they are only near the way, and [`tubes`](Self::tubes) says how near.
    pub fn arcs(&self, start: f64, end: f64) -> Vec<(Config, Option<Config>, Config)> {
        self.loose_tubes(start, end, 0.0)
            .into_iter()
            .map(|(from, corner, to, _)| (from, corner, to))
            .collect()
    }

    /// As [`arcs`](Self::arcs), each starting exactly where the last ends, and with a radius for each joint. Those
    /// hold the motion, and the straight lines between samples that are at most `period` apart and include the
    /// [`knots`](Self::knots).
    pub fn tubes(&self, start: f64, end: f64, period: f64) -> Vec<(Config, Option<Config>, Config, Config)> {
        let mut tubes = self.loose_tubes(start, end, period);
        for index in 1..tubes.len() {
            tubes[index].0 = tubes[index - 1].2.clone();
        }
        tubes
    }

    fn loose_tubes(&self, start: f64, end: f64, period: f64) -> Vec<Tube> {
        if self.backwards.is_none() {
            return ask!(self, tubes(start, end, period));
        }
        let tubes = ask!(self, tubes(self.mirrored(end), self.mirrored(start), period));
        tubes.into_iter().rev().map(|(from, corner, to, radii)| (to, corner, from, radii)).collect()
    }

    /// The times that need a sample, from 0 to the duration. Between two of them, the straight line
    /// between any two samples lies within what was proved.
    pub fn knots(&self) -> Vec<f64> {
        let knots = ask!(self, knots());
        if self.backwards.is_some() {
            knots.into_iter().rev().map(|time| self.mirrored(time)).collect()
        } else {
            knots
        }
    }

    /// Where the tool is more than 4% short of the speed that `limits` [hold](Limits::holding_speed), but for the
    /// first and the last half second. Speed is measured along chords, so a hairpin lags.
    pub fn lag(&self, limits: &Limits) -> Option<Lag> {
        let lag = ask!(self, lag(limits)).map(|own| self.setback.unwrap_or(own))?;
        Some(Lag { along: self.mirrored_place(lag.along), ..lag })
    }
}
