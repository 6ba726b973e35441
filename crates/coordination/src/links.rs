//! The legs that are known between nodes, and estimates for the rest. A leg joins its nodes in both directions.

use mgp_cspace::distance;
use mgp_planner_core::Mean;

use crate::booking::GUESSED_SLICES;
use crate::motion::{Motion, RoomId};
use crate::network::Network;
use crate::node::NodeId;

/// The motions that are kept between two nodes.
const MOST_VARIANTS: usize = 4;

/// What is known of the leg between two nodes.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Link {
    Untried,
    Failed,
    Proved(u32),
}

impl Network<'_> {
    /// A motion between the kin of two nodes, and what it takes beyond its straight line.
    #[inline]
    pub fn like(&self, from: NodeId, to: NodeId) -> Option<(u32, f64)> {
        let [from, to] = [from, to].map(|node| self.node(node).kin);
        let (near, far, backwards) = if from > to { (from, to, 0) } else { (to, from, 1) };
        self.node(near).kin_links.iter().find(|link| link.0 == far).map(|link| (link.1 ^ backwards, link.2))
    }

    /// The rooms of an unknown leg of so many `seconds`. Every leg from a tight spot leaves by much the same way, so each
    /// half is that of the known leg from its end which is bound for the most alike place.
    pub fn guess_rooms(&self, from: NodeId, to: NodeId, seconds: f64) -> [RoomId; GUESSED_SLICES] {
        const HALF: usize = GUESSED_SLICES / 2;
        let leaving = |near: NodeId, far: NodeId| -> [RoomId; HALF] {
            let (near, far) = (self.node(near), self.node(far));
            let known = self.node(near.kin).kin_links.iter();
            let known = known.map(|link| (distance(&self.node(link.0).config, &far.config), link.1));
            let Some((_, motion)) = known.min_by(|a, b| a.0.total_cmp(&b.0)) else {
                // Both rooms are due in the middle, or two arms could swap places through each other.
                return [near.pose_room, near.pose_room, far.pose_room];
            };
            let motion = self.motion(motion);
            let interval = seconds.min(motion.seconds()) / GUESSED_SLICES as f64;
            std::array::from_fn(|slice| {
                let passed = motion.slices.partition_point(|own| own.until < (slice as f64 + 0.5) * interval);
                motion.first_room + passed.min(motion.slices.len() - 1) as RoomId
            })
        };
        let [first, last] = [leaving(from, to), leaving(to, from)];
        std::array::from_fn(
            |slice| if slice < HALF { first[slice] } else { last[GUESSED_SLICES - 1 - slice] },
        )
    }

    #[inline]
    pub fn link(&self, from: NodeId, to: NodeId) -> Link {
        // Home has the longest list.
        let (near, far, backwards) = if from > to { (from, to, 0) } else { (to, from, 1) };
        match self.node(near).links.iter().find(|link| link.0 == far) {
            None => Link::Untried,
            Some((_, None)) => Link::Failed,
            Some((_, Some(motion))) => Link::Proved(motion ^ backwards),
        }
    }

    /// The motions between the ends of `motion`, quickest first.
    #[inline]
    pub fn variants(&self, motion: u32) -> impl Iterator<Item = u32> {
        std::iter::successors(Some(self.motion(motion).quickest), |&id| self.motion(id).slower)
    }

    /// Takes in the result of a search for the leg from `from` to `to`. A slower motion than the one that is known
    /// is kept only if it `dodges` another arm.
    pub fn learn(&mut self, from: NodeId, to: NodeId, found: Option<[Motion; 2]>, dodges: bool) {
        let (mut all, mut refinements) = (Vec::new(), 0);
        if let Link::Proved(old) = self.link(from, to) {
            (all, refinements) =
                (self.variants(old).collect(), self.motion(old).refinements + u32::from(!dodges));
        }
        let known = all.clone();
        let is_quicker =
            |found: &Motion| all.first().is_none_or(|&old| found.seconds() < self.motion(old).seconds());
        if let Some(found) = found.filter(|found| dodges || is_quicker(&found[0])) {
            all.truncate(MOST_VARIANTS - 1);
            all.push(self.motions.len() as u32);
            // The two directions get numbers that differ in their last bit.
            found.into_iter().for_each(|motion| self.store(motion));
            all.sort_by(|&a, &b| self.motion(a).seconds().total_cmp(&self.motion(b).seconds()));
        }
        for backwards in [0, 1] {
            for &id in known.iter().chain(&all) {
                let slower = all.iter().skip_while(|&&other| other != id).nth(1).map(|next| next ^ backwards);
                let motion = &mut self.motions[(id ^ backwards) as usize];
                (motion.refinements, motion.quickest, motion.slower) =
                    (refinements, all[0] ^ backwards, slower);
            }
            let (near, far) = if backwards == 0 { (from, to) } else { (to, from) };
            let links = &mut self.nodes[near as usize].links;
            links.retain(|link| link.0 != far);
            links.push((far, all.first().map(|id| id ^ backwards)));
            if let Some(&id) = all.first() {
                let detour = self.motion(id).seconds() - self.straight(from, to);
                let [near, far] = [near, far].map(|node| self.node(node).kin);
                let links = &mut self.nodes[near as usize].kin_links;
                links.retain(|link| link.0 != far);
                links.push((far, id ^ backwards, detour));
            }
        }
    }

    #[inline]
    pub fn straight(&self, from: NodeId, to: NodeId) -> f64 {
        let (from, to) = (self.node(from), self.node(to));
        self.task.members[from.arm].cost.straight(&from.config, &to.config)
    }

    /// What an untried leg is expected to take beyond its straight line.
    #[inline]
    pub fn expected_detour(&self, from: NodeId, to: NodeId) -> f64 {
        self.node(from).detour + self.node(to).detour
    }

    /// The proved legs that leave `node`: their other ends and their motions.
    pub fn proved_from(&self, node: NodeId) -> impl Iterator<Item = (NodeId, u32)> + Clone {
        self.node(node).links.iter().filter_map(|&(other, motion)| Some((other, motion?)))
    }

    /// Expects of each node the mean of its legs' detours, drawn towards the mean of its goal, and that
    /// towards the mean of its arm. A search that fails counts as a detour of `failure` seconds for a node
    /// that no leg has reached yet.
    pub fn update_estimates(&mut self, failure: f64) {
        let mut of_nodes = vec![Mean::default(); self.nodes.len()];
        let mut of_goals = vec![vec![Mean::default(); self.arms()]; self.choices.len()];
        let mut of_arms = vec![Mean::default(); self.arms()];
        for (id, node) in self.nodes.iter().enumerate() {
            for (other, motion) in self.proved_from(id as NodeId) {
                let half =
                    (self.motion(motion).seconds() - self.straight(id as NodeId, other)).max(0.0) / 2.0;
                for mean in [&mut of_nodes[id], &mut of_goals[node.goal][node.arm], &mut of_arms[node.arm]] {
                    mean.add(half);
                }
            }
            if of_nodes[id].count == 0.0 && !node.links.is_empty() {
                of_nodes[id].sum = failure * node.links.len() as f64;
                of_arms[node.arm].add(failure);
            }
        }
        for (node, own) in self.nodes.iter_mut().zip(of_nodes) {
            let (of_goal, usual) = (of_goals[node.goal][node.arm], of_arms[node.arm].towards(0.0, 1.0));
            node.detour = own.towards(of_goal.towards(usual, 1.0), 1.0);
        }
    }
}
