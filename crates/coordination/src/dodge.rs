//! Shapes a leg around a neighbour's motion, and turns a stop away from it.
//!
//! Only the slowest joint sets a leg's time, so the others can often get out of the way for nothing. Both searches
//! are random and short. The timer judges what they find.

use mgp_cspace::{Config, Path, Random, distance, interpolate};
use rayon::prelude::*;

use crate::booking::{Booking, Piece};
use crate::links::Link;
use crate::motion::{Motion, slice_count};
use crate::node::{NodeId, Offer};
use crate::traffic::{Claim, Traffic};

/// The bends that are tried on one leg, and the turns on one stop.
const BENDS: usize = 60;
const TURNS: usize = 8;
/// The part of a leg's time that it is worth to get one more slice out of the way.
const CLASH_PRICE: f64 = 0.15;

/// New motions, with their ends, for the legs that would meet a neighbour if they set out as soon as they could.
pub(crate) fn legs(traffic: Traffic, arms: &[usize], random: &mut Random) -> Vec<([NodeId; 2], [Motion; 2])> {
    let network = traffic.network;
    let mut wishes = Vec::new();
    for route in arms.iter().map(|&arm| &traffic.table.routes()[arm]) {
        let ready = [0.0].into_iter().chain(route.visits.iter().map(|visit| visit.done));
        for ((visit, (from, to)), ready) in route.visits.iter().zip(route.legs(network)).zip(ready) {
            let Link::Proved(motion) = network.link(from, to) else { continue };
            let Booking { piece, start, seconds, .. } = visit.leg;
            let Piece::Proved(own) = piece else { continue };
            if start <= ready + 0.02 * seconds || random.below(2) == 0 {
                wishes.push(([from, to], own, visit.leg, random.bits()));
            } else {
                // After a long wait, any part of it is worth having.
                let start = ready.max(start - seconds * random.between(0.2, 1.0));
                wishes.push(([from, to], motion, Booking::of_motion(network, motion, start), random.bits()));
            }
        }
    }
    let dodge = |&(ends, motion, booking, seed): &([NodeId; 2], u32, Booking, u64)| {
        let (arm, times) = (network.node(ends[0]).arm, [booking.start, booking.end()]);
        let others = traffic.around(arm, [times[0], times[1] + booking.seconds / 4.0]);
        let is_blocked = |end: usize| traffic.meets(&others, ([times[end]; 2], network.pose(ends[end])));
        if is_blocked(0) || is_blocked(1) || !traffic.claims(booking).any(|ours| traffic.meets(&others, ours))
        {
            return None;
        }
        let bending = Bending { traffic, arm, others, start: times[0] };
        let path = bending.clear(&network.motion(motion).path, booking.seconds, &mut Random::new(seed));
        Some((ends, Motion::both_ways(&network.task, arm, path?)))
    };
    wishes.par_iter().with_max_len(1).filter_map(dodge).collect()
}

struct Bending<'a> {
    traffic: Traffic<'a>,
    arm: usize,
    others: Vec<Claim<'a>>,
    start: f64,
}

impl Bending<'_> {
    /// A proved path near `path` that seems to keep out of the others' way, in not much more than `seconds`.
    fn clear(&self, path: &Path, seconds: f64, random: &mut Random) -> Option<Path> {
        let (network, member) = (self.traffic.network, self.traffic.network.task.members[self.arm]);
        let (home, bounds) = (&network.node(self.arm as NodeId).config, member.space.bounds());
        let (checker, rates) = (&mut *member.space.checker(), member.cost.rates());
        let mut points = path.waypoints().to_vec();
        if points.len() == 2 {
            let segments = if member.cost.is_additive() { 2 } else { 4 };
            let via = |via| interpolate(path.start(), path.end(), f64::from(via) / f64::from(segments));
            points.splice(1..1, (1..segments).map(via));
        }
        let (first, shares) = (points.clone(), shares(&points));
        // How far a joint can go and come back.
        let reach = |joint: usize| {
            let rate = rates.as_ref().map(|rates| rates[joint]);
            rate.map_or(path.length() / 2.0, |rate| {
                seconds * (rate.acceleration * seconds / 16.0).min(rate.velocity / 2.0)
            })
        };
        let least = member.cost.estimate(&points);
        let (mut clashes, mut taken) = (self.clashes(&points, least, usize::MAX)?, least);
        clashes.extend(clashes.is_empty().then_some(0.5));
        let mut price = least + CLASH_PRICE * seconds * clashes.len() as f64;
        for _ in 0..BENDS {
            if clashes.is_empty() && taken < 1.02 * seconds {
                break;
            }
            let (mut moved, size) = (points.clone(), random.unit());
            if clashes.is_empty() {
                moved = first
                    .iter()
                    .zip(&points)
                    .map(|(first, now)| interpolate(now, first, size / 2.0))
                    .collect();
            } else {
                let (centre, width) = (clashes[random.below(clashes.len())], random.between(0.35, 0.9));
                let (here, is_homewards) = (at_share(&points, &shares, centre), random.below(2) == 0);
                let step = |joint: usize| {
                    let step = if is_homewards {
                        (home[joint] - here[joint]) * random.unit()
                    } else {
                        2.0 * reach(joint) * random.between(-1.0, 1.0)
                    };
                    if random.below(2) == 0 {
                        size * step.clamp(-2.0 * reach(joint), 2.0 * reach(joint))
                    } else {
                        0.0
                    }
                };
                let step: Config = (0..here.len()).map(step).collect();
                for (via, share) in moved.iter_mut().zip(&shares).take(points.len() - 1).skip(1) {
                    let weight =
                        (1.0 - ((share - centre) / width).powi(2)).max(0.0) * (4.0 * share * (1.0 - share));
                    for ((value, step), bounds) in via.iter_mut().zip(&step).zip(bounds) {
                        *value = if bounds.contains(*value) {
                            bounds.clamp(*value + weight * step)
                        } else {
                            *value
                        };
                    }
                    checker.comply(via, 0.8);
                }
            }
            let estimate = member.cost.estimate(&moved);
            let allowed = ((price - estimate) / (CLASH_PRICE * seconds) - 1e-6).ceil();
            if allowed < 1.0 || !moved[1..moved.len() - 1].iter().all(|via| checker.is_free(via)) {
                continue;
            }
            if let Some(left) = self.clashes(&moved, estimate, allowed as usize - 1)
                && moved.windows(2).all(|ends| checker.prove(&ends[0], &ends[1]))
            {
                price = estimate + CLASH_PRICE * seconds * left.len() as f64;
                (points, clashes, taken) = (moved, left, estimate);
            }
        }
        (clashes.is_empty() && points != first).then(|| Path::new(points))
    }

    /// The shares of the way at which a smooth run through `points` meets the others, unless they are over `most`.
    fn clashes(&self, points: &[Config], seconds: f64, most: usize) -> Option<Vec<f64>> {
        let (shares, count) = (shares(points), slice_count(seconds).max(3));
        let share = |slices: f64| {
            let time = slices / count as f64;
            time * time * (3.0 - 2.0 * time)
        };
        let mut clashes = Vec::new();
        for slice in (0..count).map(|slice| slice as f64) {
            let [from, to] = [slice, slice + 1.0].map(|mark| at_share(points, &shares, share(mark)));
            // The real times of the slices differ a little.
            let times = [slice - 0.3, slice + 1.3]
                .map(|mark| self.start + seconds * (mark / count as f64).clamp(0.0, 1.0));
            let room = self.traffic.network.task.team.line(self.arm, &from, &to);
            if self.traffic.meets(&self.others, (times, &room)) {
                clashes.push((clashes.len() < most).then(|| share(slice + 0.5))?);
            }
        }
        Some(clashes)
    }
}

/// The share of the whole length that lies behind each point.
fn shares(points: &[Config]) -> Vec<f64> {
    let mut lengths = vec![0.0];
    points
        .windows(2)
        .for_each(|ends| lengths.push(lengths[lengths.len() - 1] + distance(&ends[0], &ends[1])));
    let whole = lengths[lengths.len() - 1].max(f64::MIN_POSITIVE);
    lengths.into_iter().map(|length| length / whole).collect()
}

fn at_share(points: &[Config], shares: &[f64], share: f64) -> Config {
    let to = shares.partition_point(|&behind| behind < share).clamp(1, points.len() - 1);
    let span = (shares[to] - shares[to - 1]).max(f64::MIN_POSITIVE);
    interpolate(&points[to - 1], &points[to], ((share - shares[to - 1]) / span).min(1.0))
}

/// If the stop at `goal` is in a neighbour's way within about `seconds` of its time, the nearest that is not.
pub(crate) fn stop(traffic: Traffic, goal: usize, seconds: f64, random: &mut Random) -> Option<Offer> {
    let (network, (arm, index)) = (traffic.network, traffic.table.place_of(goal)?);
    let (visit, member) = (traffic.table.routes()[arm].visits[index], network.task.members[arm]);
    let times = [visit.leg.end() - seconds * random.unit(), visit.done + seconds * random.unit()];
    let (others, config) = (traffic.around(arm, times), &network.node(visit.node).config);
    if visit.is_seam
        || member.goals.is_listed(goal)
        || !traffic.meets(&others, (times, network.room(visit.node)))
    {
        return None;
    }
    let (slides, checker) = (member.goals.slides(goal, config), &mut *member.space.checker());
    (1..=TURNS).take_while(|_| !slides.is_empty()).find_map(|turn| {
        let mut moved = config.clone();
        for slide in &slides {
            let amount = 0.03 * (turn * turn + 3) as f64 * random.between(-1.0, 1.0);
            moved.iter_mut().zip(slide).for_each(|(value, along)| *value += amount * along);
        }
        let turned = member.goals.near(goal, &moved)?;
        let is_clear = !traffic.meets(&others, (times, &network.task.team.line(arm, &turned, &turned)));
        (is_clear && member.goals.admits(goal, &turned, checker))
            .then(|| Offer::new(&network.task, arm, goal, turned))
    })
}
