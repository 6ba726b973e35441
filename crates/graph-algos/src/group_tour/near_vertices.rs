//! Each vertex's nearest vertices, for groups whose vertices lie far apart.
//!
//! There a near group says little, since its stop is seldom the vertex that makes it near. These lists are long,
//! but passing over a vertex that is not in the tour costs next to nothing.

use super::instance::Instance;
use super::ring::Ring;

/// From a vertex to one of another group.
#[derive(Clone, Copy, Default)]
pub(super) struct Link {
    pub from: u32,
    pub to: u32,
    /// That of `to`.
    pub group: u32,
    pub cost: f32,
}

/// Each list has its cheapest link first.
pub(super) struct NearVertices {
    pub of_vertex: Vec<Vec<Link>>,
    of_group: Vec<Vec<Link>>,
}

impl NearVertices {
    /// Each vertex keeps `count` of the vertices of its group's `neighbours`. The costs must be symmetric.
    pub fn new(instance: &Instance, neighbours: &[Vec<usize>], count: usize) -> Self {
        let (mut costs, mut keys) = (Vec::new(), Vec::new());
        let mut nearest = |from: usize| {
            keys.clear();
            for &group in
                neighbours[instance.group_of(from)].iter().filter(|&&group| group != instance.group_of(from))
            {
                costs.resize(instance.vertices(group).len(), 0.0);
                instance.write_row(from, group, true, &mut costs);
                // The bits of such a cost sort as it does.
                let key = |(&cost, to): (&f64, usize)| u64::from((cost as f32).to_bits()) << 32 | to as u64;
                keys.extend(costs.iter().zip(instance.vertices(group)).map(key));
            }
            if count < keys.len() {
                keys.select_nth_unstable(count);
                keys.truncate(count);
            }
            keys.sort_unstable();
            let link = |&key: &u64| {
                let (to, cost) = (key as u32, f32::from_bits((key >> 32) as u32));
                Link { from: from as u32, to, group: instance.group_of(to as usize) as u32, cost }
            };
            keys.iter().map(link).collect()
        };
        let of_vertex: Vec<Vec<Link>> = (0..instance.vertex_count()).map(&mut nearest).collect();
        let merged = |group: usize| {
            let mut links = of_vertex[instance.vertices(group)].concat();
            links.sort_by_key(|link| link.cost.to_bits());
            links
        };
        Self { of_group: (0..instance.group_count()).map(merged).collect(), of_vertex }
    }

    /// Fills `found` with the cheapest links from `group` to stops of `ring`, and returns how many there are.
    #[inline]
    pub fn stops_near(&self, group: usize, ring: &Ring, found: &mut [Link]) -> usize {
        let mut count = 0;
        for &link in &self.of_group[group] {
            let Some(slot) = found.get_mut(count) else { break };
            *slot = link;
            count += usize::from(link.ends_in(ring));
        }
        count
    }
}

impl Link {
    #[inline]
    pub fn ends_in(self, ring: &Ring) -> bool {
        ring.contains(self.group as usize) & (ring.vertex(self.group as usize) == self.to as usize)
    }
}
