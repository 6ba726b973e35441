//! Takes corners out of a path, for a cost that makes each of them a stop.
//!
//! A taut path bends round an obstacle in many small corners, where one or two far out would do. So this keeps
//! only a few of them, and pushes those away from whatever blocks their segments until the segments are free.

use mgp_cspace::{Checker, Config, Interval, MotionCost, Path, distance, dot, interpolate};

use crate::rules::settle;

/// The whole path is tried with up to so many corners. Failing that, neighbours are merged in pairs.
const FEW_CORNERS: usize = 3;
const MOST_PUSHES: usize = 20;
/// A push clears the obstacle's plane by this part of the way to the known path, and by this much more.
const STAND_OFF: f64 = 0.05;
const LEAST_STAND_OFF: f64 = 0.002;
/// Pushing ends once the path costs so many times as much as the known one.
const HOPELESS: f64 = 1.2;
const SWEEPS: usize = 8;

/// A proved path between the ends of `path`, which must be proved itself, with as few waypoints as can be found.
/// New waypoints lie within `bounds`, and are used only if they lower the cost.
pub fn straighten(
    path: &Path,
    cost: &dyn MotionCost,
    bounds: &[Interval],
    checker: &mut dyn Checker,
) -> Path {
    let mut search = Search { cost, bounds, eases: eases(cost, path.start()), checker };
    let mut best = search.thinned(path.waypoints().to_vec());
    let counts = 1..best.len().saturating_sub(2).min(FEW_CORNERS + 1);
    if let Some(found) =
        counts.into_iter().find_map(|corners| search.pushed_free(simplified(&best, corners), &best))
    {
        best = found;
    }
    let mut corner = 1;
    while best.len() > 4 && corner + 2 < best.len() {
        let mut merged = best.clone();
        merged.splice(corner..corner + 2, [interpolate(&best[corner], &best[corner + 1], 0.5)]);
        match search.pushed_free(merged, &best) {
            Some(found) => best = found,
            None => corner += 1,
        }
    }
    Path::new(best)
}

/// How cheaply each coordinate moves. In a short move the time goes with the root of the distance, so this is
/// the square of the distance that it covers in a given time, up to a factor.
fn eases(cost: &dyn MotionCost, origin: &[f64]) -> Vec<f64> {
    let ease = |coordinate: usize| {
        let mut moved = origin.to_vec();
        moved[coordinate] += 0.01;
        cost.straight(origin, &moved).powi(-4)
    };
    (0..origin.len()).map(ease).collect()
}

/// With only so many of its corners: those that stand out furthest from the lines between the others.
fn simplified(waypoints: &[Config], corners: usize) -> Vec<Config> {
    let mut kept = waypoints.to_vec();
    while kept.len() > corners + 2 {
        let height = |&corner: &usize| {
            distance(&kept[corner], &nearest_on([&kept[corner - 1], &kept[corner + 1]], &kept[corner]))
        };
        let flattest = (1..kept.len() - 1).min_by(|a, b| height(a).total_cmp(&height(b)));
        kept.remove(flattest.unwrap_or(1));
    }
    kept
}

struct Search<'a> {
    cost: &'a dyn MotionCost,
    bounds: &'a [Interval],
    eases: Vec<f64>,
    checker: &'a mut dyn Checker,
}

/// The point `fraction` along `segment` must keep `normal · point >= offset`.
struct Constraint {
    segment: usize,
    fraction: f64,
    normal: Config,
    offset: f64,
}

impl Search<'_> {
    /// Without the waypoints that a straight line can pass by.
    fn thinned(&mut self, mut waypoints: Vec<Config>) -> Vec<Config> {
        let mut corner = 1;
        while corner + 1 < waypoints.len() {
            if self.checker.prove(&waypoints[corner - 1], &waypoints[corner + 1]) {
                waypoints.remove(corner);
            } else {
                corner += 1;
            }
        }
        waypoints
    }

    /// `waypoints` moved until their segments are proved free, if they then cost less than the proved `known`.
    fn pushed_free(&mut self, mut waypoints: Vec<Config>, known: &[Config]) -> Option<Vec<Config>> {
        let (limit, segments) = (self.cost.estimate(known), waypoints.len() - 1);
        let mut proved: Vec<Vec<Config>> = known.windows(2).map(<[Config]>::to_vec).collect();
        let mut constraints = Vec::<Constraint>::new();
        while constraints.len() < MOST_PUSHES && self.cost.estimate(&waypoints) < HOPELESS * limit {
            settle(&mut waypoints, self.bounds, self.checker);
            let suspect = constraints.last().map_or(0, |last| last.segment);
            let blocked = (0..segments).map(|turn| (suspect + turn) % segments).find_map(|segment| {
                let ends = &waypoints[segment..segment + 2];
                if proved.iter().any(|old| old == ends) {
                    return None;
                }
                let fraction = self.checker.blocked_at(&ends[0], &ends[1]);
                proved.extend(fraction.is_none().then(|| ends.to_vec()));
                Some((segment, fraction?))
            });
            let Some((segment, fraction)) = blocked else {
                return (self.cost.estimate(&waypoints) < limit).then_some(waypoints);
            };
            let point = interpolate(&waypoints[segment], &waypoints[segment + 1], fraction);
            let (normal, offset) = self.way_out(&point, known)?;
            constraints.push(Constraint { segment, fraction, normal, offset });
            // The newest comes last, so that it holds in the end.
            for constraint in constraints.iter().cycle().take(SWEEPS * constraints.len()) {
                self.satisfy(&mut waypoints, constraint);
            }
        }
        None
    }

    /// A plane between the `blocked` configuration and the nearest point of the free path `known`.
    fn way_out(&mut self, blocked: &[f64], known: &[Config]) -> Option<(Config, f64)> {
        let nearest = known.windows(2).map(|ends| nearest_on([&ends[0], &ends[1]], blocked));
        let free = nearest.min_by(|a, b| distance(a, blocked).total_cmp(&distance(b, blocked)))?;
        let gap = Some(distance(&free, blocked)).filter(|&gap| gap > 0.0)?;
        let plane = self.checker.boundary(&free, blocked);
        let (normal, offset) =
            match plane.filter(|plane| dot(&plane.normal, &free) > dot(&plane.normal, blocked)) {
                Some(plane) => (plane.normal, plane.offset),
                None => (
                    free.iter().zip(blocked).map(|(free, blocked)| (free - blocked) / gap).collect(),
                    f64::INFINITY,
                ),
            };
        let offset = offset.min(dot(&normal, &free)).max(dot(&normal, blocked));
        Some((normal, offset + STAND_OFF * gap + LEAST_STAND_OFF))
    }

    /// Moves the corners of the constraint's segment just far enough, and most in the coordinates that cost least.
    fn satisfy(
        &self,
        waypoints: &mut [Config],
        Constraint { segment, fraction, normal, offset }: &Constraint,
    ) {
        let ends = [(*segment, 1.0 - fraction), (segment + 1, *fraction)];
        let shortfall =
            offset - ends.iter().map(|&(end, share)| share * dot(normal, &waypoints[end])).sum::<f64>();
        let last = waypoints.len() - 1;
        let corners = ends.into_iter().filter(|&(end, _)| end != 0 && end != last);
        let direction: Config = normal.iter().zip(&self.eases).map(|(normal, ease)| normal * ease).collect();
        let force = shortfall
            / (dot(normal, &direction) * corners.clone().map(|(_, share)| share * share).sum::<f64>());
        for (corner, share) in corners.filter(|_| force > 0.0 && force.is_finite()) {
            for ((value, step), range) in waypoints[corner].iter_mut().zip(&direction).zip(self.bounds) {
                *value = range.clamp(*value + force * share * step);
            }
        }
    }
}

fn nearest_on([from, to]: [&[f64]; 2], point: &[f64]) -> Config {
    let (mut along, mut square) = (0.0, 0.0);
    for ((from, to), point) in from.iter().zip(to).zip(point) {
        (along, square) = (along + (point - from) * (to - from), square + (to - from).powi(2));
    }
    interpolate(from, to, (along / square.max(f64::MIN_POSITIVE)).clamp(0.0, 1.0))
}
