//! The stops that arms could make, their motions, and the rooms of both.

use mgp_cspace::{Config, distance};

use crate::motion::{Motion, RoomId, SHORTEST, slice_count};
use crate::node::{Node, NodeId, Offer};
use crate::{Slice, Sweep, Task};

#[derive(Clone, Copy)]
enum Room {
    Pose(NodeId),
    Work(NodeId, u8),
    Motion(u32, u8),
}

/// A node this near to an earlier one of its goal and arm is its *kin*.
const KIN: f64 = 0.6;
/// Configurations nearer than this are one stop.
const SAME_STOP: f64 = 5e-3;

pub(crate) struct Network<'a> {
    pub task: Task<'a>,
    pub nodes: Vec<Node>,
    /// Never changed or dropped, so that an old timetable stays true. A better leg is added beside the old.
    pub motions: Vec<Motion>,
    /// For each goal and arm, the nodes that a search may choose from.
    pub choices: Vec<Vec<Vec<NodeId>>>,
    /// For each goal and arm, the nodes that are their own kin.
    kins: Vec<Vec<Vec<NodeId>>>,
    rooms: Vec<Room>,
}

impl<'a> Network<'a> {
    pub fn new(task: Task<'a>, homes: Vec<Config>) -> Self {
        let choices = vec![vec![Vec::new(); homes.len()]; task.goals()];
        let mut network = Self {
            task,
            nodes: Vec::new(),
            motions: Vec::new(),
            kins: choices.clone(),
            rooms: Vec::new(),
            choices,
        };
        for (arm, home) in homes.into_iter().enumerate() {
            network.add(Offer::new(&task, arm, 0, home));
        }
        network
    }

    pub fn arms(&self) -> usize {
        self.task.members.len()
    }

    pub fn node(&self, id: NodeId) -> &Node {
        &self.nodes[id as usize]
    }

    pub fn room(&self, id: NodeId) -> &Sweep {
        let node = self.node(id);
        node.room.get_or_init(|| self.task.team.work_room(node.arm, node.goal, &node.config))
    }

    pub fn sweep(&self, room: RoomId) -> &Sweep {
        match self.rooms[room as usize] {
            Room::Pose(node) => self.pose(node),
            Room::Work(node, slice) => self
                .work_slices(node)
                .get(usize::from(slice))
                .map_or_else(|| self.room(node), |slice| &slice.sweep),
            Room::Motion(motion, slice) => &self.motion(motion).slices[usize::from(slice)].sweep,
        }
    }

    /// The room of the arm as it stands at a node.
    pub fn pose(&self, id: NodeId) -> &Sweep {
        let node = self.node(id);
        node.pose.get_or_init(|| self.task.team.line(node.arm, &node.config, &node.config))
    }

    /// The slices of a seam's work. There are none if it is one piece.
    pub fn work_slices(&self, id: NodeId) -> &[Slice] {
        let node = self.node(id);
        let cut = || {
            let most = slice_count(node.work);
            let mut slices = self.task.team.cut_work(node.arm, node.goal, &node.config, most);
            assert!(slices.len() <= most, "a team must not cut work into more slices than it is asked for");
            slices.iter_mut().for_each(|slice| slice.until = slice.until.clamp(SHORTEST, node.work));
            slices
        };
        if node.is_seam { node.slices.get_or_init(cut) } else { &[] }
    }

    /// Runs through `stops` in the other order, each of them backwards if it may be.
    pub fn turn_round(&self, stops: &mut [NodeId]) {
        stops.reverse();
        for stop in stops.iter_mut().filter(|stop| self.node(**stop).is_two_way) {
            *stop = self.node(*stop).exit;
        }
    }

    pub fn motion(&self, id: u32) -> &Motion {
        &self.motions[id as usize]
    }

    /// The node with just this configuration, which is added if it is new.
    pub fn intern(&mut self, arm: usize, goal: usize, config: &[f64]) -> NodeId {
        let known = self.choices[goal][arm].iter().copied().find(|&id| self.node(id).config == config);
        known.unwrap_or_else(|| self.add(Offer::new(&self.task, arm, goal, config.to_vec())))
    }

    /// Whether a goal has a choice that is as good as the same as `config`.
    pub fn offers(&self, arm: usize, goal: usize, config: &[f64]) -> bool {
        self.choices[goal][arm].iter().any(|&id| distance(&self.node(id).config, config) < SAME_STOP)
    }

    pub fn add(&mut self, Offer { entry, exit }: Offer) -> NodeId {
        let id = self.nodes.len() as NodeId;
        let last = id + NodeId::from(exit.is_some());
        self.choices[entry.goal][entry.arm].extend(id..=if entry.is_two_way { last } else { id });
        self.push(Node { exit: last, ..entry });
        exit.into_iter().for_each(|exit| self.push(Node { exit: id, ..exit }));
        id
    }

    fn push(&mut self, node: Node) {
        let (id, kins) = (self.nodes.len() as NodeId, &mut self.kins[node.goal][node.arm]);
        let gaps = kins.iter().map(|&kin| (distance(&self.nodes[kin as usize].config, &node.config), kin));
        let nearest = gaps.min_by(|a, b| a.0.total_cmp(&b.0)).filter(|nearest| nearest.0 < KIN);
        kins.extend(nearest.is_none().then_some(id));
        let (kin, pose_room) = (nearest.map_or(id, |nearest| nearest.1), self.rooms.len() as RoomId);
        self.rooms.extend(node.is_seam.then_some(Room::Pose(id)));
        let slices = if node.is_seam { slice_count(node.work) } else { 1 };
        self.rooms.extend((0..slices as u8).map(|slice| Room::Work(id, slice)));
        self.nodes.push(Node { kin, pose_room, work_room: pose_room + RoomId::from(node.is_seam), ..node });
    }

    pub fn store(&mut self, motion: Motion) {
        let (id, first_room) = (self.motions.len() as u32, self.rooms.len() as RoomId);
        self.rooms.extend((0..motion.slices.len() as u8).map(|slice| Room::Motion(id, slice)));
        self.motions.push(Motion { first_room, quickest: id, ..motion });
    }

    /// Keeps as choices the nodes that have a proved leg, and the `untried` newest of the others. If `is_sparing`,
    /// none of those may be kin to a node with a leg, so that the legs gather at few nodes and can be put together.
    pub fn forget_old_choices(&mut self, untried: usize, is_sparing: bool) {
        let node = |id: NodeId| &self.nodes[id as usize];
        let has_leg = |id: NodeId| node(id).links.iter().any(|link| link.1.is_some());
        let is_linked = |&id: &NodeId| has_leg(id) || has_leg(node(id).exit);
        for choices in self.choices[1..].iter_mut().flatten() {
            choices.retain(|id| !is_sparing || is_linked(id) || node(node(*id).kin).kin_links.is_empty());
            let mut excess = choices.iter().filter(|id| !is_linked(id)).count().saturating_sub(untried);
            choices.retain(|id| is_linked(id) || excess.checked_sub(1).map(|less| excess = less).is_none());
        }
    }
}
