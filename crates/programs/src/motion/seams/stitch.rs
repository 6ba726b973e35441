//! One linear move along a seam, and its proof.
//!
//! ABB and UR turn the tool about one axis. KUKA and FANUC swivel one of the tool's axes and spin about it, which
//! is off that by at most `θ²/16` for a turn `θ`, at half way and across the turn's axis. The proof covers any
//! choice of the tool's axis.

use std::f64::consts::FRAC_PI_2;

use mgp_cspace::{Checker, Config};
use mgp_kinematics::DVec3;
use mgp_seams::{Curve, Gauge};
use mgp_trajectory::{BLEND_MARGIN, Limits};

use super::leeway::{self, Sway};
use crate::motion::chain::{Chain, turn_between};
use crate::motion::linear::{Line, NO_TURN, Node};
use crate::motion::snag::Snag;

/// By what share the part may see another speed within one move than over all of it.
const UNEVENNESS: f64 = 0.02;
/// The tool's way in the cell may be so many times longer, or shorter, than its way on the part.
const MOST_SLIP: f64 = 2.0;

/// A configuration on the plan's path, and how far from the seam's first point it is.
#[derive(Clone)]
pub(super) struct Knot {
    pub config: Config,
    pub distance: f64,
}

pub(super) struct Stitch {
    pub ends: [Knot; 2],
    pub line: Line,
    /// The tool's way in the cell, and its length on the part.
    pub way: DVec3,
    pub on_part: f64,
}

impl Stitch {
    /// The move between `ends`, if it is proved to keep to the seam. `stray` is as for [`Line::trace`].
    pub fn new(chain: &Chain, gauge: &Gauge, ends: [&Knot; 2], stray: f64) -> Result<Self, Snag> {
        let (arm, configs) = (chain.arm, ends.map(|end| end.config.as_slice()));
        let bases = configs.map(|config| arm.frames(config)[chain.six.base_frame(arm)].matrix3);
        if !bases[0].abs_diff_eq(bases[1], NO_TURN) {
            return Err(Snag::TurningBase);
        }
        let [from, to] = configs.map(|config| chain.in_cell(config));
        let room = turning_room(turn_between(&from.matrix3, &to.matrix3).length());
        let gauge = gauge.leaving_room(0.0, room, room).ok_or(Snag::Tolerance)?;
        let line = Line::trace(chain, configs, stray, &mut |_, _, _| true)?;
        let span = ends.map(|end| end.distance);
        gauge.prove_curves(&curves(&line.nodes), span).map_err(|_| Snag::Tolerance)?;

        // An ABB controller refuses a move that turns an axis by a right angle, and its third may be coupled.
        let mut swings = chain.six.variables.map(|joint| {
            let values = || line.nodes.iter().map(|node| node.config[joint]);
            values().fold(f64::MIN, f64::max) - values().fold(f64::MAX, f64::min)
        });
        swings[2] += swings[1];
        if swings.iter().any(|&swing| swing >= FRAC_PI_2) {
            return Err(Snag::Singularity);
        }
        let way = to.translation - from.translation;
        let places: Vec<DVec3> =
            line.nodes.iter().map(|node| arm.tool_pose(&node.config).translation).collect();
        let steps = || places.windows(2).map(|ends| ends[0].distance(ends[1]));
        let on_part: f64 = steps().sum();
        let shares = line.nodes.windows(2).map(|ends| ends[1].share - ends[0].share);
        let is_even =
            steps().zip(shares).all(|(step, share)| (step / (share * on_part) - 1.0).abs() < UNEVENNESS);
        if !(is_even && (1.0 / MOST_SLIP..MOST_SLIP).contains(&(way.length() / on_part))) {
            return Err(Snag::MovingPart);
        }
        Ok(Self { ends: ends.map(Knot::clone), line, way, on_part })
    }

    pub fn prove_free(
        &self,
        chain: &Chain,
        most_tubes: usize,
        checker: &mut dyn Checker,
    ) -> Result<(), Snag> {
        let nodes = &self.line.nodes;
        // Between nodes the parabola rises above its chord.
        let bulge = nodes.windows(2).map(|ends| (ends[1].share - ends[0].share).powi(2)).fold(0.0, f64::max);
        let profile = |node: &Node| 4.0 * node.share * (1.0 - node.share) + bulge;
        leeway::prove(
            chain,
            nodes,
            &turning_sways(chain, nodes, makers_box(self.turn(), self.turn()), &profile),
            most_tubes,
            checker,
        )
    }

    /// The speed on the part that the joints, and any cap on the tool, allow.
    pub fn fastest(&self, limits: &Limits) -> f64 {
        let shares: Vec<f64> = self.line.nodes.windows(2).map(|ends| ends[1].share - ends[0].share).collect();
        self.on_part / limits.pace(&self.line.curve(), &shares).least_cruise()
    }

    pub fn turn(&self) -> DVec3 {
        DVec3::from_slice(&self.line.whole[3..])
    }
}

/// The sways that turn the tool by up to each of `turns` at `nodes`, where they have the `profile`'s share of that.
pub(super) fn turning_sways(
    chain: &Chain,
    nodes: &[Node],
    turns: [DVec3; 3],
    profile: &dyn Fn(&Node) -> f64,
) -> Vec<Sway> {
    let sway = |turn: DVec3| {
        let twist = chain.scaled(DVec3::ZERO, turn);
        let shift = |node: &Node| {
            chain.among(
                vec![0.0; node.config.len()],
                node.inverse.times(&twist).map(|rate| rate * profile(node)),
            )
        };
        Sway { shifts: nodes.iter().map(shift).collect() }
    };
    turns.into_iter().filter(|turn| *turn != DVec3::ZERO).map(sway).collect()
}

/// A box, with one edge along `axis`, round what a maker's own way of making `turn` may add.
pub(super) fn makers_box(turn: DVec3, axis: DVec3) -> [DVec3; 3] {
    let (own, angle) = turn.normalize_and_length();
    if angle < NO_TURN {
        return [DVec3::ZERO; 3];
    }
    let (axis, room) = (axis.normalize_or(own), turning_room(angle));
    let (across, other) = axis.any_orthonormal_pair();
    // Along the turn's own axis, the makers differ in the third order.
    [across, other, axis]
        .map(|edge| edge * room * (edge.cross(own).length() + edge.dot(own).abs() * angle / 3.0))
}

/// By how much a controller's orientation may be off the even turn by `angle` about one axis.
pub(super) fn turning_room(angle: f64) -> f64 {
    BLEND_MARGIN * angle * angle / 16.0
}

/// The tubes from each of `nodes` to the next.
pub(super) fn curves(nodes: &[Node]) -> Vec<Curve<'_>> {
    nodes
        .windows(2)
        .map(|ends| Curve::line(&ends[0].config, &ends[1].config).widened(&ends[1].radii))
        .collect()
}
