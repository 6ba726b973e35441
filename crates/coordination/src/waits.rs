//! Random changes to where and how long an arm waits.

use mgp_cspace::Random;

use crate::motion::Motion;
use crate::network::Network;
use crate::route::Route;
use crate::schedule::INSTANT;

/// `old` with another variant of a leg, a wait more, or one that is longer, shorter or elsewhere. The visit
/// `in_the_way` meets another arm, and `usual` is the scale of a wait.
pub(crate) fn changed(
    network: &Network,
    old: &Route,
    in_the_way: Option<usize>,
    usual: f64,
    random: &mut Random,
) -> Option<Route> {
    let count = in_the_way.map_or(old.visits.len(), |visit| visit + 1);
    let (index, pick) = (in_the_way.unwrap_or_else(|| random.below(count.max(1))), random.unit());
    let variant = |motion: &Motion| {
        let variants = || network.variants(motion.quickest);
        variants().nth((pick * variants().count() as f64) as usize)
    };
    if let Some(varied) = old.visits.get(index)?.leg.varied(network, variant) {
        let mut route = old.clone();
        route.visits[index].leg = varied;
        keep(network, old, &mut route, true);
        return Some(route);
    }
    let mut waits: Vec<f64> = old.waits().collect();
    let mut waiting = (0..waits.len()).filter(|&index| waits[index] > INSTANT);
    let waiting = waiting.nth(random.below(waiting.clone().count().max(1)));
    let seconds = usual * libm::exp(random.between(-3.0, 1.5));
    let elsewhere = [0, count - 1, random.below(count)][random.below(3)];
    match (waiting, random.below(5)) {
        (Some(index), 0 | 1) => waits[index] -= seconds.min(waits[index]),
        (Some(index), 2) => {
            let moved = if random.below(2) == 0 { waits[index] } else { seconds.min(waits[index]) };
            waits[index] -= moved;
            waits[elsewhere] += moved;
        }
        (Some(index), 3) => waits[index] += seconds,
        _ => waits[in_the_way.and(Some(elsewhere))?] += seconds,
    }
    let mut route = old.clone();
    route.run(|index, _, ready| ready + waits[index]);
    Some(route)
}

/// Times `new` to wait until the same times as `old`: before it sets out for the same goals, or else before it leaves
/// the same.
pub(crate) fn keep(network: &Network, old: &Route, new: &mut Route, is_by_destination: bool) {
    let key = |route: &Route, index: usize| {
        let goal = |index: usize| route.visits.get(index).map(|visit| network.node(visit.node).goal);
        let [from, to] = [index.wrapping_sub(1), index].map(goal);
        let (near, far) = if is_by_destination { (to, from) } else { (from, to) };
        // An arm may step aside more than once, so the other end tells those stops apart.
        (near, far.filter(|_| near == Some(0)))
    };
    new.visits.iter_mut().for_each(|visit| visit.leg.start = 0.0);
    for (index, _) in old.waits().enumerate().filter(|wait| wait.1 > INSTANT) {
        if let Some(same) = (0..new.visits.len()).find(|&same| key(new, same) == key(old, index)) {
            new.visits[same].leg.start = old.visits[index].leg.start;
        }
    }
    new.run(|_, visit, ready| visit.leg.start.max(ready));
}
