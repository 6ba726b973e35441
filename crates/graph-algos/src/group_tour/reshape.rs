//! Moves that keep stretches of the tour whole: reversals (2-opt) and shifts (or-opt).

use super::chain::Chain;

/// The most stops that a reversal turns round, give or take. It bounds the cost of an iteration.
const LONGEST_REVERSAL: u64 = 4096;
/// The same for a reversal that will most likely be undone.
const LONGEST_FORCED_REVERSAL: u64 = 256;
/// How many of a group's neighbours mending tries to join it to.
const MEND_NEIGHBOURS: usize = 6;
/// The most stops that a shift carries.
const LONGEST_SHIFT: usize = 30;
/// Mending stops after this many looks, even if more would pay.
const MOST_MENDS: usize = 64;

impl Chain<'_> {
    /// Mends the tour around the pending changes, by better vertices and by reversals that pay.
    pub fn untangle(&mut self) {
        self.unsettled.clear();
        self.ring.push_changed(&mut self.unsettled);
        for _ in 0..MOST_MENDS {
            let Some(group) = self.unsettled.pop() else { return };
            self.rechoose(group);
            if !self.reverse_if_cheaper(group, true) {
                self.reverse_if_cheaper(group, false);
            }
        }
    }

    /// Looks for a reversal that gives `group` a shorter link than the one ahead of it, or behind it.
    fn reverse_if_cheaper(&mut self, group: usize, forward: bool) -> bool {
        let dropped = self.ring.step_cost(group, forward);
        let is_joined = if let Some(near) = self.near_vertices {
            let mut links =
                near.of_vertex[self.ring.vertex(group)].iter().take_while(|link| link.cost < dropped as f32);
            links.any(|link| {
                link.ends_in(&self.ring) && self.join_if_cheaper(group, link.group as usize, forward)
            })
        } else {
            self.neighbours[group].iter().enumerate().take(MEND_NEIGHBOURS).any(|(slot, &other)| {
                self.least_cost(group, slot, forward) < dropped && self.join_if_cheaper(group, other, forward)
            })
        };
        is_joined || self.instance.gap().is_some_and(|gap| self.join_if_cheaper(group, gap, forward))
    }

    fn join_if_cheaper(&mut self, group: usize, other: usize, forward: bool) -> bool {
        let ring = &self.ring;
        let (beside, beyond) = (ring.step(group, forward), ring.step(other, forward));
        // The new link of two groups, of which the reversal turns one round.
        let cost = |a: usize, b: usize, forward: bool| {
            let (instance, a, b) = (self.instance, ring.vertex(a), ring.vertex(b));
            match instance.twin(b) {
                Some(twin) => instance.step_cost(a, twin, forward),
                None => instance.twin(a).map_or(f64::INFINITY, |twin| instance.step_cost(b, twin, forward)),
            }
        };
        if other == beside || beyond == group {
            return false;
        }
        let gain = ring.step_cost(group, forward) - cost(group, other, forward);
        let pays = gain > 0.0
            && gain + (ring.step_cost(other, forward) - cost(beside, beyond, !forward)) > self.noise;
        let joined = pays && self.join(group, other, forward, false);
        if joined {
            self.unsettled.extend([group, beside, other, beyond]);
        }
        joined
    }

    /// Makes `a` and `b` adjacent by one reversal, which drops the links ahead of them or behind them.
    /// Returns whether the rules allow it. One-way stops change the links between them, so they must be forced.
    fn join(&mut self, a: usize, b: usize, forward: bool, is_forced: bool) -> bool {
        let ring = &self.ring;
        let (a, b) = if forward { (a, b) } else { (ring.previous(a), ring.previous(b)) };
        if a == b || ring.next(a) == b || ring.next(b) == a || self.is_locked(a) || self.is_locked(b) {
            return false;
        }
        let in_order = if self.instance.is_plain_cycle() {
            ring.span(a, b) < ring.span(b, a)
        } else {
            ring.rank(a) < ring.rank(b)
        };
        let (first, last) = if in_order { (ring.next(a), b) } else { (ring.next(b), a) };
        let stops = ring.span(first, last) / (u64::MAX / self.instance.group_count() as u64);
        let stretch =
            || std::iter::successors(Some(first), |&group| (group != last).then(|| ring.next(group)));
        let holds_a_precedence = || {
            let mut successors = stretch().flat_map(|group| self.instance.successors(group));
            successors.any(|&successor| ring.rank(successor) <= ring.rank(last))
        };
        let is_two_way = || stretch().all(|group| self.instance.twin(ring.vertex(group)).is_some());
        let allowed = stops <= if is_forced { LONGEST_FORCED_REVERSAL } else { LONGEST_REVERSAL }
            && !(self.instance.has_precedence() && holds_a_precedence())
            && (is_forced || !self.instance.is_directed() || is_two_way());
        if allowed {
            self.ring.reverse(first, last);
        }
        allowed
    }

    /// Joins `seed` to a neighbour whatever that costs, and rebuilds the tour around both new links.
    pub fn force_reversal(&mut self, seed: usize) {
        let (other, forward) = (self.some_neighbour(seed), self.random.one_in(2));
        let beside = self.ring.step(seed, forward);
        if self.join(seed, other, forward, true) {
            for centre in [seed, beside] {
                let length = 1 + self.random.below(4);
                self.remove_string(centre, length);
            }
            self.recreate();
        }
    }

    /// Carries the stretch that starts at `seed` to the side of a neighbour. It ends where that is
    /// cheapest, and takes on the neighbour's family of vertices.
    pub fn move_stretch(&mut self, seed: usize) {
        let target = self.some_neighbour(seed);
        let (forward, lands_forward) = (self.random.one_in(2), self.random.one_in(2));
        if self.is_locked(if lands_forward { target } else { self.ring.previous(target) }) {
            return;
        }
        self.trace_stretch(seed, forward, target, lands_forward);
        if self.stretch.is_empty() {
            return;
        }
        let left_behind = self.ring.step(seed, !forward);
        for &vertex in &self.stretch {
            self.ring.remove(self.instance.group_of(vertex));
        }
        self.ring.price_link(if forward { left_behind } else { self.ring.previous(left_behind) });
        let mut beside = target;
        for &vertex in &self.stretch {
            self.ring.insert(vertex, if lands_forward { beside } else { self.ring.previous(beside) });
            beside = self.instance.group_of(vertex);
        }
        if !self.stretch.iter().all(|&vertex| self.keeps_precedence(self.instance.group_of(vertex))) {
            self.ring.roll_back();
        }
    }

    /// Fills `self.stretch` with the new vertices of the stretch that is best to move.
    fn trace_stretch(&mut self, seed: usize, forward: bool, target: usize, lands_forward: bool) {
        self.stretch.clear();
        let longest = 1 + self.random.below(LONGEST_SHIFT);
        let (instance, ring) = (self.instance, &self.ring);
        let (behind, landing) = (ring.step(seed, !forward), ring.step(target, lands_forward));
        let mut change = -ring.step_cost(seed, !forward) - ring.step_cost(target, lands_forward);
        let (mut group, mut from) = (seed, ring.vertex(target));
        let (mut best_length, mut best_change) = (0, f64::INFINITY);
        let mut is_settled = false;
        while self.stretch.len() < longest && group != target && group != landing && !self.is_pinned(group) {
            // Once a stop keeps its vertex, those after it keep theirs.
            let own = ring.vertex(group);
            let kept = if forward == lands_forward { Some(own) } else { instance.twin(own) };
            let (vertex, cost) = match kept.filter(|_| is_settled) {
                Some(kept) => (kept, ring.step_cost(group, !forward)),
                None => self.rows.nearest(from, group, lands_forward),
            };
            is_settled = Some(vertex) == kept;
            self.stretch.push(vertex);
            change += cost - ring.step_cost(group, forward);
            (group, from) = (ring.step(group, forward), vertex);
            let closed = change
                + instance.step_cost(ring.vertex(landing), vertex, !lands_forward)
                + instance.step_cost(ring.vertex(behind), ring.vertex(group), forward);
            if closed < best_change {
                (best_length, best_change) = (self.stretch.len(), closed);
            }
        }
        self.stretch.truncate(best_length);
    }

    fn keeps_precedence(&self, group: usize) -> bool {
        let rank = self.ring.rank(group);
        self.instance.predecessors(group).iter().all(|&other| self.ring.rank(other) < rank)
            && self.instance.successors(group).iter().all(|&other| self.ring.rank(other) > rank)
    }
}
