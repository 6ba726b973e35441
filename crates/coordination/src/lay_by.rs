//! Places on an arm's way at which it can wait.

use mgp_cspace::{Path, Random};

use crate::booking::Piece;
use crate::motion::Motion;
use crate::network::Network;
use crate::node::Offer;
use crate::route::Route;

/// Offers *lay-bys* for `route`: stops of no goal, amid its legs. One lies before or after each long wait, and one on
/// the way to each place that it steps aside to.
pub(crate) fn offer(network: &mut Network, route: &Route, long: f64, random: &mut Random) {
    let legs: Vec<_> = route.legs(network).collect();
    let waits = route.waits().enumerate().filter(|wait| wait.1 > long);
    let mut indices: Vec<usize> = waits.map(|(index, _)| index.saturating_sub(random.below(2))).collect();
    indices.extend((0..legs.len().saturating_sub(1)).filter(|&index| network.node(legs[index].1).goal == 0));
    for index in indices {
        let Piece::Proved(motion) = route.visits[index].leg.piece else { continue };
        let (Motion { path, slices, .. }, (from, to)) = (network.motion(motion), legs[index]);
        if slices.len() < 3 {
            continue;
        }
        let (arm, [before, after]) =
            (network.node(from).arm, split(path, slices[random.below(slices.len() - 1)].along));
        if !network.offers(arm, 0, after.start()) {
            let lay_by = network.add(Offer::new(&network.task, arm, 0, after.start().to_vec()));
            for (from, to, path) in [(from, lay_by, before), (lay_by, to, after)] {
                network.learn(from, to, Some(Motion::both_ways(&network.task, arm, path)), false);
            }
        }
    }
}

/// `along` lies inside `path`.
fn split(path: &Path, along: f64) -> [Path; 2] {
    let (points, [below, above]) =
        (path.waypoints(), [along.floor(), along.ceil()].map(|index| index as usize));
    let middle = [path.point_at(along)];
    [[&points[..above], &middle[..]].concat(), [&middle[..], &points[below + 1..]].concat()].map(Path::new)
}
