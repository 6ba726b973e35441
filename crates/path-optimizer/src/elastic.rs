//! A leg that is being optimised, with what it has learnt of the obstacles beside it.

use mgp_cspace::{Checker, Config, Interval, MotionCost, Path, distance, dot};

use crate::rules::{PATH_SHARE, ROUNDING_ROOM, settle_noting};

/// The part of a blocked step by which a path keeps off the new plane, to allow for the obstacle's curve.
const STAND_OFF: f64 = 0.1;
/// A plane is forgotten once its anchor has moved by this part of the path's length.
const DRIFT: f64 = 0.2;
/// How far beyond the edge of a rule a point is put, to find from its way back how that edge lies.
const PROBE: f64 = 0.02;
/// Of two edges of a rule at one anchor, the newer replaces the older if the cosine between them is above this.
const ALIKE: f64 = 0.9;

/// A path, its cost, and the planes that stand for the obstacles which it has run into.
#[derive(Clone, Debug)]
pub struct Elastic {
    pub(crate) path: Path,
    pub(crate) cost: f64,
    pub(crate) is_proved: bool,
    /// How its rounded corners were checked for `cost`, if a relaxation has priced it.
    pub(crate) priced_exactly: Option<bool>,
    pub(crate) contacts: Vec<Contact>,
    /// How far its next step may go, from 0 to 1.
    pub(crate) boldness: f64,
}

/// A point that moves with the path: a weighted mean of up to three waypoints in a row.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Anchor {
    pub first: usize,
    pub weights: [f64; 3],
}

/// The anchor must keep `normal · point >= offset + stand_off`.
#[derive(Clone, Debug)]
pub(crate) struct Contact {
    pub anchor: Anchor,
    pub normal: Config,
    pub offset: f64,
    pub stand_off: f64,
    /// Where the plane touches the obstacle. It is a poor guide far from there.
    pub place: Config,
    /// Whether it held the last step back.
    pub presses: bool,
    /// Whether it is the edge of a rule, and not of an obstacle. Those are found again after each step.
    pub is_rule: bool,
}

impl Elastic {
    /// A leg along a proved `path` whose cost is `cost`.
    pub fn proved(path: Path, cost: f64) -> Self {
        Self { path, cost, is_proved: true, priced_exactly: None, contacts: Vec::new(), boldness: 1.0 }
    }

    /// A straight line that stands in for a leg. Only its ends are kept free.
    pub fn unproved(from: &[f64], to: &[f64], cost: &dyn MotionCost) -> Self {
        Self { is_proved: false, ..Self::proved(Path::straight(from, to), cost.straight(from, to)) }
    }

    /// Tries to prove a line that [`unproved`](Self::unproved) made, and says whether the leg is proved now.
    pub fn prove(&mut self, checker: &mut dyn Checker) -> bool {
        self.is_proved = self.is_proved || checker.prove_path(&self.path);
        self.is_proved
    }

    /// Whether the path is proved free.
    pub fn is_proved(&self) -> bool {
        self.is_proved
    }

    /// Whether the path has waypoints between its ends.
    pub fn is_detour(&self) -> bool {
        self.path.waypoints().len() > 2
    }

    /// Its present shape.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// Its present cost.
    pub fn cost(&self) -> f64 {
        self.cost
    }

    /// The same leg, from end to start.
    pub fn reversed(&self) -> Self {
        let count = self.path.waypoints().len();
        let mirrored = |contact: &Contact| {
            let Anchor { first, mut weights } = contact.anchor;
            let used = (count - first).min(3);
            weights[..used].reverse();
            Contact { anchor: Anchor { first: count - first - used, weights }, ..contact.clone() }
        };
        Self { path: self.path.reversed(), contacts: self.contacts.iter().map(mirrored).collect(), ..*self }
    }

    /// Learns from a step to `moved` that took `anchor` into an obstacle. Returns whether there was a plane.
    pub(crate) fn learn(&mut self, anchor: Anchor, moved: &Path, checker: &mut dyn Checker) -> bool {
        let (mut free, blocked) = (anchor.on(&self.path), anchor.on(moved));
        if anchor.weights[2] > 0.0 && !checker.is_free(&free) {
            free = anchor.on_a_segment().on(&self.path);
        }
        let Some(boundary) = checker.boundary(&free, &blocked) else { return false };
        // A plane that does not part the two is a poor guide, so it is moved until it does.
        let [at_free, at_blocked] = [&free, &blocked].map(|config| dot(&boundary.normal, config));
        self.add(Contact {
            anchor,
            offset: boundary.offset.min(at_free).max(at_blocked),
            normal: boundary.normal,
            stand_off: STAND_OFF * distance(&free, &blocked),
            place: free,
            presses: true,
            is_rule: false,
        });
        true
    }

    /// Puts the waypoints of a step back into the rules, and learns their edges. Returns whether any had to move.
    pub(crate) fn settle(
        &mut self,
        moved: &mut [Config],
        bounds: &[Interval],
        checker: &mut dyn Checker,
    ) -> bool {
        let mut corrections = Vec::new();
        let has_moved = settle_noting(moved, bounds, checker, &mut |correction| corrections.push(correction));
        for correction in corrections {
            let anchor = Anchor::along(correction.segment, correction.fraction);
            let far = Contact::of_rule(anchor, &correction.outside, correction.inside);
            if let Some(edge) = far.and_then(|far| far.beside(&far.place, checker)) {
                self.contacts.retain(|old| !old.is_like(&edge));
                self.add(edge);
            }
        }
        has_moved
    }

    /// Lays the edges of the rules beside the path as it is now, since they are curved.
    pub(crate) fn follow_rules(&mut self, checker: &mut dyn Checker) {
        self.contacts.retain_mut(|contact| {
            !contact.is_rule
                || contact
                    .beside(&contact.anchor.on(&self.path), checker)
                    .map(|edge| *contact = edge)
                    .is_some()
        });
    }

    fn add(&mut self, contact: Contact) {
        let is_kin = |old: &Contact| old.is_rule == contact.is_rule;
        if self.contacts.iter().filter(|old| is_kin(old)).count() >= 4 * self.path.waypoints().len().max(4) {
            let slack = self.contacts.iter().position(|old| is_kin(old) && !old.presses);
            self.contacts.remove(slack.or_else(|| self.contacts.iter().position(is_kin)).unwrap_or(0));
        }
        self.contacts.push(contact);
    }

    /// Lets the path come nearer to its planes, and forgets those that it has left behind.
    pub(crate) fn loosen(&mut self) {
        let reach = DRIFT * self.path.length().max(1.0);
        self.contacts.retain_mut(|contact| {
            contact.stand_off *= 0.5;
            distance(&contact.anchor.on(&self.path), &contact.place) < reach
        });
    }
}

impl Contact {
    /// The plane just within `inside` that faces away from `outside`.
    fn of_rule(anchor: Anchor, outside: &[f64], inside: Config) -> Option<Self> {
        let gap = Some(distance(outside, &inside)).filter(|&gap| gap > 0.0)?;
        let normal: Config =
            inside.iter().zip(outside).map(|(inside, outside)| (inside - outside) / gap).collect();
        let offset = dot(&normal, &inside) + ROUNDING_ROOM;
        Some(Self { anchor, normal, offset, stand_off: 0.0, place: inside, presses: true, is_rule: true })
    }

    /// The same edge of a rule, where it passes `point`.
    fn beside(&self, point: &[f64], checker: &mut dyn Checker) -> Option<Self> {
        let depth = (dot(&self.normal, point) - self.offset).max(0.0) + PROBE;
        let outside: Config =
            point.iter().zip(&self.normal).map(|(value, normal)| value - depth * normal).collect();
        let mut inside = outside.clone();
        checker.comply(&mut inside, PATH_SHARE).then(|| Self::of_rule(self.anchor, &outside, inside))?
    }

    fn is_like(&self, other: &Self) -> bool {
        self.is_rule && self.anchor == other.anchor && dot(&self.normal, &other.normal) > ALIKE
    }
}

impl Anchor {
    pub fn along(segment: usize, fraction: f64) -> Self {
        Self { first: segment, weights: [1.0 - fraction, fraction, 0.0] }
    }

    /// The anchor of a `point` that lies within one of the corners of `path`, as those of its rounding do.
    pub fn within_a_corner(path: &Path, point: &[f64]) -> Option<Self> {
        let fit = |(first, corner): (usize, &[Config])| {
            let from_corner =
                |other: &[f64]| other.iter().zip(&corner[1]).map(|(a, b)| a - b).collect::<Config>();
            let [back, on, offset] = [&corner[0][..], &corner[2], point].map(from_corner);
            let (cross, along) = (dot(&back, &on), [dot(&back, &offset), dot(&on, &offset)]);
            let determinant = dot(&back, &back) * dot(&on, &on) - cross * cross;
            let before = ((along[0] * dot(&on, &on) - along[1] * cross) / determinant).clamp(0.0, 1.0);
            let after = ((along[1] * dot(&back, &back) - along[0] * cross) / determinant)
                .clamp(0.0, 1.0 - before.min(1.0));
            let anchor = Self { first, weights: [before, 1.0 - before - after, after] };
            (determinant > 0.0).then(|| (distance(&anchor.on(path), point), anchor))
        };
        path.waypoints()
            .windows(3)
            .enumerate()
            .filter_map(fit)
            .min_by(|a, b| a.0.total_cmp(&b.0))
            .map(|best| best.1)
    }

    /// An anchor near this one on the path's own segments.
    fn on_a_segment(self) -> Self {
        match self.weights[0] - self.weights[2] {
            back if back > 0.0 => Self::along(self.first, 1.0 - back),
            back => Self::along(self.first + 1, -back),
        }
    }

    pub fn on(self, path: &Path) -> Config {
        let waypoints = &path.waypoints()[self.first..];
        // Measured from one waypoint, so that a joint which rests on a limit stays exactly there.
        let value = |joint: usize| {
            let base = waypoints[1][joint];
            base + waypoints
                .iter()
                .zip(self.weights)
                .map(|(point, weight)| weight * (point[joint] - base))
                .sum::<f64>()
        };
        (0..waypoints[0].len()).map(value).collect()
    }
}
