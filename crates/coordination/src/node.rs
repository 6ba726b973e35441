//! A stop that an arm could make. It is known by the node of its entry, and its exit is a node too.

use std::sync::OnceLock;

use mgp_cspace::{Config, Passage};

use crate::motion::{RoomId, SHORTEST};
use crate::{Slice, Sweep, Task};

pub(crate) type NodeId = u32;

/// One arm at one goal in one configuration. Node `a` is the home of arm `a`.
pub(crate) struct Node {
    pub arm: usize,
    pub goal: usize,
    pub config: Config,
    /// The other end of its passage, or itself.
    pub exit: NodeId,
    pub is_two_way: bool,
    pub is_seam: bool,
    /// The passage's cost, which steers the choice among a goal's nodes, and its seconds.
    pub cost: f64,
    pub work: f64,
    /// The room of the arm as it stands there, and the first of its work. They are one unless it is a seam.
    pub pose_room: RoomId,
    pub work_room: RoomId,
    pub room: OnceLock<Sweep>,
    pub pose: OnceLock<Sweep>,
    pub slices: OnceLock<Vec<Slice>>,
    /// The other end of each leg that has been tried, and its motion unless none was found.
    pub links: Vec<(NodeId, Option<u32>)>,
    /// The first node of its goal and arm that lies near it. Legs between kindred nodes are much alike.
    pub kin: NodeId,
    /// For such a first node: the kin at the other end of each leg from its own kin, a motion, and its detour.
    pub kin_links: Vec<(NodeId, u32, f64)>,
    /// What a leg that ends here is expected to take beyond its straight line.
    pub detour: f64,
}

/// A passage that is not in the network yet: the node of its entry, and that of its exit if it differs.
pub(crate) struct Offer {
    pub entry: Node,
    pub exit: Option<Node>,
}

impl Offer {
    /// `goal` must have sampled or admitted `entry`.
    pub fn new(task: &Task, arm: usize, goal: usize, entry: Config) -> Self {
        let goals = task.members[arm].goals;
        let Passage { exit, cost, is_two_way, .. } = goals.passage(goal, &entry);
        let node = |config: Config, is_entry: bool| Node {
            arm,
            goal,
            exit: 0,
            is_two_way,
            is_seam: goals.is_seam(goal),
            cost,
            work: if is_entry { task.team.work_seconds(arm, goal, &config).max(SHORTEST) } else { 0.0 },
            config,
            pose_room: 0,
            work_room: 0,
            room: OnceLock::new(),
            pose: OnceLock::new(),
            slices: OnceLock::new(),
            links: Vec::new(),
            kin: 0,
            kin_links: Vec::new(),
            detour: 0.0,
        };
        Self { exit: (exit != entry).then(|| node(exit, is_two_way)), entry: node(entry, true) }
    }
}
