//! Chooses as few points on a plan's path as linear moves need.

use mgp_cspace::interpolate;
use mgp_seams::Gauge;

use super::stitch::{Knot, Stitch};
use crate::motion::snag::Snag;

/// Where a move from `from` may end, nearest first: within the next segment, and then at the `waypoints`. Neither
/// it nor the rest of the seam is shorter than `shortest`.
pub(super) fn candidates(waypoints: &[Knot], from: &Knot, shortest: f64, gauge: &Gauge) -> Vec<Knot> {
    let (start, last) = (waypoints[0].distance, &waypoints[waypoints.len() - 1]);
    let done = |knot: &Knot| (knot.distance - start).abs();
    let fits = |knot: &&Knot| done(knot) >= done(from) + shortest && done(knot) <= done(last) - shortest;
    let ahead: Vec<Knot> = waypoints.iter().filter(fits).chain([last]).cloned().collect();
    let halves = std::iter::successors(Some((done(&ahead[0]) - done(from)) / 2.0), |gap| Some(gap / 2.0));
    let between = |gap: f64| {
        let next =
            waypoints.partition_point(|knot| done(knot) <= done(from) + gap).clamp(1, waypoints.len() - 1);
        let [a, b] = [&waypoints[next - 1], &waypoints[next]];
        let share = ((done(from) + gap - done(a)) / (done(b) - done(a))).clamp(0.0, 1.0);
        let config = interpolate(&a.config, &b.config, share);
        Knot { distance: gauge.locate(&config, [a.distance, b.distance]), config }
    };
    let least = Some(shortest).filter(|shortest| {
        done(&ahead[0]) - done(from) > 1.2 * shortest && done(from) + 2.0 * shortest < done(last)
    });
    let mut nearer: Vec<Knot> = halves.take_while(|&gap| gap >= 1.2 * shortest).map(between).collect();
    // The tool does not keep pace with the joints, so the least gap is found by trial.
    let lacking = |gap: f64| gap + 1.02 * shortest - (done(&between(gap)) - done(from));
    nearer.extend(least.map(|gap| between(lacking(lacking(gap)))));
    nearer.retain(|knot| done(knot) >= done(from) + 0.99 * shortest);
    nearer.into_iter().rev().chain(ahead).collect()
}

/// The furthest of `count` candidates that `reach` is found to give a move to, or the snag of the nearest.
///
/// It strides out from `guess`, so that a long seam costs no more for each move than a short one.
pub(super) fn furthest(
    count: usize,
    guess: usize,
    mut reach: impl FnMut(usize) -> Result<Stitch, Snag>,
) -> Result<(usize, Stitch), Snag> {
    let (mut open, mut best, mut next, mut stride) = (0..count, Err(Snag::Tolerance), guess, 1);
    while !open.is_empty() {
        let index = next.clamp(open.start, open.end - 1);
        match reach(index) {
            Ok(stitch) => (open.start, best) = (index + 1, Ok((index, stitch))),
            Err(snag) => (open.end, best) = (index, best.or(Err(snag))),
        }
        next = if open.end == count { index + stride } else { open.start.midpoint(open.end) };
        stride *= 2;
    }
    best
}
