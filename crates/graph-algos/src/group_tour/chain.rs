//! What the moves of one annealing chain share.

use super::instance::Instance;
use super::layers::Layers;
use super::near_vertices::{Link, NearVertices};
use super::random::Random;
use super::recreation::Recreation;
use super::ring::Ring;
use super::rows::Rows;

/// The near stops that a move looks at, if it knows near vertices.
const NEAR_STOPS: usize = 12;

pub(super) struct Chain<'a> {
    pub instance: &'a Instance<'a>,
    pub neighbours: &'a [Vec<usize>],
    /// If there are any, moves go by them in place of `neighbours`.
    pub near_vertices: Option<&'a NearVertices>,
    pub largest_ruin: usize,
    pub ring: Ring<'a>,
    pub rows: Rows<'a>,
    pub random: Random,
    pub recreation: Recreation,
    pub layers: Layers,
    /// Groups around which a reversal may pay.
    pub unsettled: Vec<usize>,
    /// Scratch for a run of stops.
    pub stretch: Vec<usize>,
    /// Gains below this are rounding noise.
    pub noise: f64,
}

impl<'a> Chain<'a> {
    pub fn new(instance: &'a Instance<'a>, neighbours: &'a [Vec<usize>], random: Random) -> Self {
        Self {
            instance,
            neighbours,
            near_vertices: None,
            largest_ruin: 1,
            ring: Ring::new(instance, &[0]),
            rows: Rows::new(instance),
            random,
            recreation: Recreation::new(neighbours, instance.sides()),
            layers: Layers::default(),
            unsettled: Vec::new(),
            stretch: Vec::new(),
            noise: 0.0,
        }
    }

    pub fn any_vertex(&mut self, group: usize) -> usize {
        let vertices = self.instance.vertices(group);
        vertices.start + self.random.below(vertices.len())
    }

    /// Whether `group` must stay at the front.
    pub fn is_pinned(&self, group: usize) -> bool {
        let instance = self.instance;
        !instance.is_plain_cycle() && (Some(group) == instance.gap() || Some(group) == instance.problem.start)
    }

    /// Whether nothing may come between `group` and the next.
    pub fn is_locked(&self, group: usize) -> bool {
        Some(group) == self.instance.gap() && self.instance.problem.start.is_some()
    }

    /// Mostly a near group, and now and then any.
    pub fn some_neighbour(&mut self, group: usize) -> usize {
        let neighbour = if let Some((links, count)) = self.near_stops(group) {
            links[..count].get(self.random.below(count + 1)).map(|link| link.group as usize)
        } else {
            let near = &self.neighbours[group];
            near.get(self.random.below(near.len() + 1)).copied()
        };
        neighbour.unwrap_or_else(|| self.random.below(self.instance.group_count()))
    }

    /// The cheapest links from `group` to the tour and their number, if near vertices are known.
    #[inline]
    pub fn near_stops(&self, group: usize) -> Option<([Link; NEAR_STOPS], usize)> {
        let (near, mut links) = (self.near_vertices?, [Link::default(); NEAR_STOPS]);
        let count = near.stops_near(group, &self.ring, &mut links);
        Some((links, count))
    }
}
