//! The costs between one vertex and all of a group's, which is what moves ask for.
//!
//! A chain asks for the same few rows again and again, because its tour changes slowly. So where there is
//! no table it remembers them, in memory proportional to the number of vertices.

use super::instance::{Instance, cheapest};

/// How many rows are remembered for each group, on average.
const ROWS_PER_GROUP: usize = 64;

pub(super) struct Rows<'a> {
    instance: &'a Instance<'a>,
    /// For each group, a small hash table in which a new row takes the place of an old one.
    slots: Vec<Slot>,
    costs: Vec<f64>,
}

#[derive(Clone, Copy)]
struct Slot {
    /// A side of a vertex.
    from: u32,
    start: u32,
}

const VACANT: Slot = Slot { from: u32::MAX, start: 0 };

impl<'a> Rows<'a> {
    pub fn new(instance: &'a Instance<'a>) -> Self {
        let slots = if instance.is_tabulated() { 0 } else { instance.group_count() * ROWS_PER_GROUP };
        Self { instance, slots: vec![VACANT; slots], costs: Vec::new() }
    }

    /// The vertex of `group` that is cheapest as a step from `from`, and that cost.
    #[inline]
    pub fn nearest(&mut self, from: usize, group: usize, forward: bool) -> (usize, f64) {
        let vertices = self.instance.vertices(group);
        cheapest(vertices.zip(self.row(from, group, forward).iter().copied()))
    }

    /// The vertex of `group` that is cheapest to pass between `from` and `to`, and the cost of both links.
    #[inline]
    pub fn between(&mut self, from: usize, group: usize, to: usize) -> (usize, f64) {
        self.make_room();
        let starts = [self.locate(from, group, true), self.locate(to, group, false)];
        let vertices = self.instance.vertices(group);
        let [inward, outward] = starts.map(|start| &self.store()[start..][..vertices.len()]);
        cheapest(vertices.zip(inward.iter().zip(outward).map(|(a, b)| a + b)))
    }

    #[inline]
    pub fn row(&mut self, from: usize, group: usize, forward: bool) -> &[f64] {
        self.make_room();
        let start = self.locate(from, group, forward);
        &self.store()[start..][..self.instance.vertices(group).len()]
    }

    #[inline]
    fn store(&self) -> &[f64] {
        if self.slots.is_empty() { self.instance.table() } else { &self.costs }
    }

    #[inline]
    fn locate(&mut self, from: usize, group: usize, forward: bool) -> usize {
        let (instance, vertices) = (self.instance, self.instance.vertices(group));
        let side = instance.side(from, forward);
        if self.slots.is_empty() {
            return side * instance.vertex_count() + vertices.start;
        }
        let hash =
            (side as u32).wrapping_mul(0x9e37_79b1) as usize / (u32::MAX as usize / ROWS_PER_GROUP + 1);
        let slot = &mut self.slots[group * ROWS_PER_GROUP + hash];
        if slot.from as usize != side {
            *slot = Slot { from: side as u32, start: self.costs.len() as u32 };
            self.costs.resize(slot.start as usize + vertices.len(), 0.0);
            instance.write_row(from, group, forward, &mut self.costs[slot.start as usize..]);
        }
        slot.start as usize
    }

    #[inline]
    fn make_room(&mut self) {
        if self.costs.len() > 2 * ROWS_PER_GROUP * self.instance.vertex_count() {
            self.costs.clear();
            self.slots.fill(VACANT);
        }
    }
}
