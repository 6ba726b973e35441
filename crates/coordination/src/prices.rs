//! The seconds of the legs between a stop and all the choices of a goal, remembered for one spell.

use hashbrown::HashMap;

use crate::network::Network;
use crate::node::NodeId;
use crate::route::Outlook;

/// The table starts afresh at this size, which bounds its memory to about 20 MB.
const MOST_PRICES: usize = 3_000_000;

/// It holds for as long as the network and the outlook stay the same.
#[derive(Default)]
pub(crate) struct Prices {
    /// Where a row starts: by the stop's end, the goal, and whether the legs leave a seam.
    rows: HashMap<(NodeId, u32, bool), u32>,
    seconds: Vec<f32>,
}

impl Prices {
    /// For each choice of `goal`, the seconds from the stop `before` to it, and from it to the stop `after`. Each
    /// has half of what the choice's own passage costs.
    pub fn between(
        &mut self,
        network: &Network,
        outlook: &Outlook,
        goal: usize,
        [before, after]: [NodeId; 2],
    ) -> [&[f32]; 2] {
        if self.seconds.len() > MOST_PRICES {
            *self = Self::default();
        }
        let choices = &network.choices[goal][network.node(before).arm];
        // A leg takes as long in both directions.
        let is_seam = choices.first().is_some_and(|&node| network.node(node).is_seam);
        let starts = [(network.node(before).exit, false), (after, is_seam)].map(|(end, from_exit)| {
            *self.rows.entry((end, goal as u32, from_exit)).or_insert_with(|| {
                self.seconds.extend(choices.iter().map(|&id| {
                    let node = network.node(id);
                    (outlook.between_ends(network, end, if from_exit { node.exit } else { id })
                        + node.cost / 2.0) as f32
                }));
                (self.seconds.len() - choices.len()) as u32
            })
        });
        starts.map(|start| &self.seconds[start as usize..][..choices.len()])
    }
}
