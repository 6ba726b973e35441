//! Ruin and recreate: take out a few strings of stops near each other, and put each back where it is cheapest.

use super::chain::Chain;
use super::recreation::{Nearest, Window};

/// How many stops a group tries, when none of its neighbours is in the tour yet.
const FALLBACK_PLACES: usize = 64;

#[derive(Clone, Copy)]
struct Place {
    previous: usize,
    vertex: usize,
    detour: f64,
}

impl Chain<'_> {
    /// Inserts every group that is not in the tour yet.
    pub fn complete(&mut self) {
        let mut missing: Vec<usize> =
            (0..self.instance.group_count()).filter(|&group| !self.ring.contains(group)).collect();
        self.random.shuffle(&mut missing);
        let mut present: Vec<usize> = vec![self.ring.previous(self.ring.head())];
        for group in missing {
            let is_alone = !self.neighbours[group].iter().any(|&other| self.ring.contains(other));
            let places = if is_alone { FALLBACK_PLACES } else { 1 };
            self.recreation.holes.clear();
            self.recreation.holes.extend(present.iter().rev().take(places));
            self.insert_cheaply(group, false);
            present.push(group);
        }
        self.recreation.holes.clear();
    }

    /// Takes out strings of stops around `seed` and its neighbours.
    pub fn ruin(&mut self, seed: usize) {
        let most =
            if self.random.one_in(16) { self.largest_ruin.saturating_mul(10) / 3 } else { self.largest_ruin };
        let mut left = 1 + self.random.below(most.min(self.instance.group_count()));
        let longest = 1 + self.random.below(left);
        let (links, count) = self.near_stops(seed).unwrap_or_default();
        let stops = links[..count].iter().map(|link| link.group as usize);
        for centre in std::iter::once(seed).chain(stops).chain(self.neighbours[seed].iter().copied()) {
            if left == 0 {
                break;
            }
            let length = (1 + self.random.below(longest)).max(longest / 2).min(left);
            left -= self.remove_string(centre, length);
        }
    }

    /// Takes out up to `length` stops in a row that include `centre`, and returns how many.
    pub fn remove_string(&mut self, centre: usize, length: usize) -> usize {
        if !self.ring.contains(centre) {
            return 0;
        }
        let mut group = centre;
        for _ in 0..self.random.below(length) {
            group = self.ring.previous(group);
        }
        let removed_before = self.recreation.removed.len();
        for _ in 0..length {
            let next = self.ring.next(group);
            if next != group && !self.is_pinned(group) {
                self.ring.remove(group);
                self.recreation.removed.push(group);
                if self.is_pinned(next) {
                    self.close_hole_before(next);
                }
            }
            group = next;
        }
        self.close_hole_before(group);
        self.recreation.removed.len() - removed_before
    }

    fn close_hole_before(&mut self, group: usize) {
        let previous = self.ring.previous(group);
        self.ring.price_link(previous);
        self.recreation.holes.push(previous);
    }

    /// Puts back all that was taken out.
    pub fn recreate(&mut self) {
        let mut removed = std::mem::take(&mut self.recreation.removed);
        self.random.shuffle(&mut removed);
        let careful = self.random.one_in(4);
        for (index, &group) in removed.iter().enumerate() {
            self.insert_cheaply(group, careful);
            if index == 0 && self.random.one_in(4) {
                let vertex = self.any_vertex(group);
                self.ring.choose(vertex);
            }
        }
        removed.clear();
        self.recreation.removed = removed;
        self.recreation.holes.clear();
    }

    /// Tries `group` beside each neighbour and in each hole. Unless `careful`, a place is judged by one
    /// likely vertex, and only the winning place tries them all.
    fn insert_cheaply(&mut self, group: usize, careful: bool) {
        let window = self.recreation.window(self.instance, &self.ring, group);
        let mut best = Place { previous: 0, vertex: 0, detour: f64::INFINITY };
        let near_stops = self.near_stops(group);
        let count = near_stops.as_ref().map_or(self.neighbours[group].len(), |stops| stops.1);
        // Overlooking a neighbour now and then keeps the same ruin from always giving the same tour.
        let blink = self.random.below(3 * count + 1);
        for slot in (0..count).filter(|&slot| slot != blink) {
            let (neighbour, ahead, behind) = if let Some((links, _)) = &near_stops {
                let link = links[slot];
                let nearest = Nearest { from: link.to, vertex: link.from, cost: link.cost.into() };
                (link.group as usize, nearest, nearest)
            } else if self.ring.contains(self.neighbours[group][slot]) {
                let ahead = self.nearest(group, slot, true);
                let behind =
                    if self.instance.is_directed() { self.nearest(group, slot, false) } else { ahead };
                (self.neighbours[group][slot], ahead, behind)
            } else {
                continue;
            };
            for (forward, nearest) in [(true, ahead), (false, behind)] {
                let other = self.ring.step(neighbour, forward);
                let previous = if forward { neighbour } else { other };
                let least_detour = nearest.cost - self.ring.link(previous);
                // The far side is seldom nearer than the near one, or it would be a neighbour itself.
                if least_detour + nearest.cost >= best.detour || !self.allows(window, previous) {
                    continue;
                }
                if careful {
                    self.try_all_vertices(group, previous, &mut best);
                } else {
                    let vertex = nearest.vertex as usize;
                    let detour =
                        least_detour + self.instance.step_cost(self.ring.vertex(other), vertex, !forward);
                    if detour < best.detour {
                        best = Place { previous, vertex, detour };
                    }
                }
            }
        }
        if !careful && best.detour.is_finite() {
            self.try_all_vertices(group, best.previous, &mut best);
        }
        self.try_other_places(group, window, &mut best);
        let leads = window.allows_in_front(&self.ring, best.previous)
            && (!window.allows_after(&self.ring, best.previous) || self.random.one_in(2));
        self.ring.insert(best.vertex, best.previous);
        if leads {
            self.ring.set_head(group);
        }
    }

    /// Tries the places that neighbour lists do not show, one of which is always allowed.
    fn try_other_places(&mut self, group: usize, window: Window, best: &mut Place) {
        let last = self.ring.previous(self.ring.head());
        let ends = self.instance.gap().map(|gap| [gap, last]).into_iter().flatten();
        let limits = window.after.into_iter().chain(window.before.map(|before| self.ring.previous(before)));
        let holes = std::mem::take(&mut self.recreation.holes);
        for previous in holes.iter().copied().chain(ends).chain(limits) {
            if self.ring.contains(previous) && self.allows(window, previous) {
                self.try_all_vertices(group, previous, best);
            }
        }
        self.recreation.holes = holes;
        if best.detour.is_infinite() {
            self.try_all_vertices(group, last, best);
        }
    }

    #[inline]
    fn allows(&self, window: Window, previous: usize) -> bool {
        !self.is_locked(previous)
            && (window.allows_after(&self.ring, previous) || window.allows_in_front(&self.ring, previous))
    }

    #[inline]
    fn try_all_vertices(&mut self, group: usize, previous: usize, best: &mut Place) {
        let (from, to) = (self.ring.vertex(previous), self.ring.vertex(self.ring.next(previous)));
        let (vertex, cost) = self.rows.between(from, group, to);
        let detour = cost - self.ring.link(previous);
        if detour < best.detour {
            *best = Place { previous, vertex, detour };
        }
    }

    /// The least that it can cost to step to `group` from the stop of its neighbour in `slot`.
    #[inline]
    pub fn least_cost(&mut self, group: usize, slot: usize, forward: bool) -> f64 {
        self.nearest(group, slot, forward).cost
    }

    #[inline(always)]
    fn nearest(&mut self, group: usize, slot: usize, forward: bool) -> Nearest {
        let from = self.ring.vertex(self.neighbours[group][slot]);
        let side = self.instance.side(self.recreation.first_nearest[group] + slot, forward);
        let entry = &mut self.recreation.nearest[side];
        if entry.from as usize != from {
            let (vertex, cost) = self.rows.nearest(from, group, forward);
            *entry = Nearest { from: from as u32, vertex: vertex as u32, cost };
        }
        *entry
    }
}
