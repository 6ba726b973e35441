//! The blend between two linear moves, and its proof.
//!
//! A parabola, a circle and an overlap of the two moves all leave them in one direction: that of the change in the
//! tool's twist. They do so most at the corner, and less than a triangle's sides towards the ends of the zone.
//! The circle cuts deepest.

use mgp_cspace::{Checker, Config};
use mgp_kinematics::{DAffine3, DVec3};
use mgp_seams::Gauge;
use mgp_trajectory::BLEND_MARGIN;

use super::leeway::{self, Sway};
use super::stitch::{Stitch, curves, makers_box, turning_room, turning_sways};
use crate::motion::chain::{Chain, SOLVED, Twist, size, turn_between};
use crate::motion::linear::Node;
use crate::motion::snag::Snag;

/// The share of a shift over which its effect on the tool is measured.
const NUDGE: f64 = 1e-3;
/// The joints' way through one layer of a blend, times the gain of the Jacobian's inverse.
const LAYER_STRAIN: f64 = 0.08;
const MOST_LAYERS: f64 = 16.0;

pub(super) struct Corner<'a> {
    pub chain: &'a Chain<'a>,
    pub sides: [&'a Stitch; 2],
    pub most_tubes: usize,
}

impl Corner<'_> {
    /// Proves every blend that keeps within a `zone` of so many millimetres, and a margin. That is at most half of
    /// either move.
    pub fn prove(&self, zone: f64, gauge: &Gauge, checker: &mut dyn Checker) -> Result<(), Snag> {
        let ([before, after], arm, radius) = (self.sides, self.chain.arm, BLEND_MARGIN * zone / 1000.0);
        let shares = self.sides.map(|side| radius / side.way.length());
        let first = before.line.nodes.partition_point(|node| node.share <= 1.0 - shares[0]) - 1;
        let last = after.line.nodes.partition_point(|node| node.share < shares[1]);
        let zones = [&before.line.nodes[first..], &after.line.nodes[..=last]];
        let half_cosine = (before.way.normalize() + after.way.normalize()).length() / 2.0;
        let depth = radius / 2.0 / (1.0 + half_cosine);
        let profiles = shares.map(|share| 4.0 * share * (1.0 - share));

        let (corner, change) = (&zones[1][0], self.change(&zones[1][0], |side| side.way.length()));
        let nudged: Config =
            corner.config.iter().zip(change).map(|(value, change)| value + NUDGE * depth * change).collect();
        let [from, to] = [&corner.config, &nudged].map(|config| arm.tool_pose(config));
        let makers: f64 =
            (0..2).map(|side| profiles[side] * turning_room(self.sides[side].turn().length())).sum();
        let turn = turn_between(&from.matrix3, &to.matrix3) / NUDGE;
        // A free spin does not count. The tool's axis changes within the zone by less than either move turns.
        let across = turn.cross(from.matrix3.z_axis).length()
            + turn.length() * (0..2).map(|side| self.sides[side].turn().length()).fold(0.0, f64::max);
        let seen = if gauge.leaves_spin_free() { across.min(turn.length()) } else { turn.length() };
        // A positioner may hide from the part a turn that a level sees.
        let in_cell =
            depth * (after.turn() / after.way.length() - before.turn() / before.way.length()).length();
        let shift = from.translation.distance(to.translation) / NUDGE;
        let narrowed = gauge
            .leaving_room(shift, seen + makers, in_cell.max(turn.length()) + makers)
            .ok_or(Snag::Tolerance)?;
        let span = [(&zones[0][0], before), (&zones[1][last], after)]
            .map(|(node, side)| gauge.locate(&node.config, side.ends.each_ref().map(|end| end.distance)));
        narrowed.prove_curves(&zones.map(curves).concat(), span).map_err(|_| Snag::Tolerance)?;

        let axis = (before.turn() + after.turn()).normalize_or(DVec3::Z);
        let boxes = self.sides.map(|side| makers_box(side.turn(), axis));
        let turns = std::array::from_fn(|edge| profiles[0] * boxes[0][edge] + profiles[1] * boxes[1][edge]);
        for (side, nodes) in zones.into_iter().enumerate() {
            let height = |node: &Node| {
                let away = if side == 0 { 1.0 - node.share } else { node.share };
                depth * (1.0 - away / shares[side]).max(0.0)
            };
            // What the first order misses goes with the square of a sway, so a deep blend is proved in layers.
            let strain = corner.inverse.gain * depth * size(&self.change(corner, |side| side.way.length()));
            let layers = (strain / LAYER_STRAIN).ceil().clamp(1.0, MOST_LAYERS);
            for layer in 0..layers as usize {
                let nodes = self.displaced(nodes, |node| height(node) * (layer as f64 + 0.5) / layers)?;
                let shift = |node: &Node| {
                    let half = height(node) / (2.0 * layers);
                    self.change(node, |side| side.way.length()).iter().map(|change| half * change).collect()
                };
                let mut sways = vec![Sway { shifts: nodes.iter().map(shift).collect() }];
                sways.extend(turning_sways(self.chain, &nodes, turns, &|_| 1.0));
                leeway::prove(self.chain, &nodes, &sways, self.most_tubes, checker)?;
            }
        }
        Ok(())
    }

    /// The curve through `nodes`, with the tool moved into the blend by a `height` that changes evenly between them.
    fn displaced(&self, nodes: &[Node], height: impl Fn(&Node) -> f64) -> Result<Vec<Node>, Snag> {
        let (chain, [before, after]) = (self.chain, self.sides);
        let twist: Twist = std::array::from_fn(|row| {
            after.line.whole[row] / after.way.length() - before.line.whole[row] / before.way.length()
        });
        let (mut moved, mut last) = (Vec::<Node>::new(), None::<(&Node, DAffine3, DAffine3)>);
        for node in nodes {
            let (own, change) = (chain.at(&node.config).0, self.change(node, |side| side.way.length()));
            let pose = chain.along(&own, &twist, height(node));
            let mut config: Config =
                node.config.iter().zip(change).map(|(value, change)| value + height(node) * change).collect();
            let inverse = chain.solve(&mut config, &pose).ok_or(Snag::Singularity)?;
            let (mut speed, mut radii) = (0.0, vec![0.0; config.len()]);
            if let Some(((old, old_own, old_pose), previous)) = last.zip(moved.last()) {
                speed = size(&previous.inverse.times(&chain.twist(&old_pose, &pose)));
                // Two steady turns in a row are off one by under a quarter of their product.
                let outer = DVec3::from_slice(&twist[3..]).length() * (height(node) - height(old)).abs();
                let mixed = outer * turn_between(&old_own.matrix3, &own.matrix3).length() / 4.0;
                let bends = previous.inverse.bends(speed).ok_or(Snag::Singularity)?;
                radii =
                    chain.among(radii, bends.map(|bend| bend * (speed * speed / 8.0 + mixed + 4.0 * SOLVED)));
            }
            moved.push(Node { share: node.share, config, inverse, speed, radii });
            last = Some((node, own, pose));
        }
        Ok(moved)
    }

    /// The speed on the part that joints with these `accelerations` can hold through a blend of `radius`.
    pub fn fastest(&self, radius: f64, accelerations: &[f64]) -> f64 {
        let length: f64 = self.sides.iter().map(|side| radius * side.on_part / side.way.length()).sum();
        let changes = self.change(&self.sides[1].line.nodes[0], |side| side.on_part);
        let squares = changes.iter().zip(accelerations).map(|(change, limit)| length * limit / change.abs());
        squares.fold(f64::INFINITY, f64::min).sqrt()
    }

    /// What the joints at `node` would do for each metre of the second move's `length`, less that for the first.
    fn change(&self, node: &Node, length: impl Fn(&Stitch) -> f64) -> Config {
        let [before, after] = self.sides.map(|side| {
            let steps = side.ends[0].config.iter().zip(&side.ends[1].config).map(|(from, to)| to - from);
            self.chain.among(steps.collect(), node.inverse.times(&side.line.whole))
        });
        let lengths = self.sides.map(length);
        before.iter().zip(after).map(|(before, after)| after / lengths[1] - before / lengths[0]).collect()
    }
}
