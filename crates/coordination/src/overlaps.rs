//! When arms that keep to a timetable would be in each other's way, and what that costs.

use hashbrown::HashMap;
use mgp_cspace::Random;

use crate::route::Route;
use crate::timetable::Timetable;
use crate::track::{Taken, Track};
use crate::traffic::Site;

/// A stop with no work is shorter than this, and its legs hold its room.
const BRIEF: f64 = 1e-5;

/// Two arms in each other's way.
#[derive(Clone, Copy)]
struct Meeting {
    from: f64,
    until: f64,
    goals: [u16; 2],
    weight: f64,
}

/// How much dearer than usual it is for two arms to meet at a pair of goals.
///
/// Some brief meetings take many seconds to get round. Those stay, and so grow dearer until the search gives them up.
#[derive(Clone, Default)]
pub(crate) struct Grudges(HashMap<[u16; 2], f64>);

impl Grudges {
    pub fn fade(&mut self, kept: f64) {
        self.0.values_mut().for_each(|grudge| *grudge *= kept);
    }

    fn weight(&self, goals: [u16; 2]) -> f64 {
        1.0 + self.0.get(&goals).unwrap_or(&0.0)
    }
}

/// Each arm's track, and the meetings of each pair.
#[derive(Clone)]
struct State {
    tracks: Vec<Track>,
    meetings: Vec<Vec<Meeting>>,
}

pub(crate) struct Overlaps<'a> {
    site: Site<'a>,
    grudges: &'a mut Grudges,
    /// The seconds that a meeting counts for beyond its own.
    toll: f64,
    now: State,
    /// A change is worked out here. It holds only for the arms that are `changed`, and their `pairs`.
    next: State,
    /// With the times between which their tracks differ.
    changed: Vec<(usize, [f64; 2])>,
    pairs: Vec<[usize; 2]>,
    meeting_count: usize,
    /// Counted, so that it is the same on any machine.
    pub work: u64,
}

impl<'a> Overlaps<'a> {
    pub fn new(site: Site<'a>, table: &Timetable, grudges: &'a mut Grudges, toll: f64) -> Self {
        let arms = site.network.arms();
        let now = State { tracks: vec![Track::default(); arms], meetings: vec![Vec::new(); arms * arms] };
        let (changed, pairs) = (Vec::new(), Vec::new());
        let mut overlaps =
            Self { site, grudges, toll, next: now.clone(), now, changed, pairs, meeting_count: 0, work: 0 };
        overlaps.change(table.routes().iter().enumerate(), f64::INFINITY);
        overlaps
    }

    fn slot(&self, [a, b]: [usize; 2]) -> usize {
        a.min(b) * self.now.tracks.len() + a.max(b)
    }

    fn meetings(&self, arm: usize) -> impl Iterator<Item = &Meeting> + Clone {
        self.site.rules.neighbours[arm]
            .iter()
            .flat_map(move |&other| &self.now.meetings[self.slot([arm, other])])
    }

    fn seconds<'b>(&self, meetings: impl IntoIterator<Item = &'b Meeting>) -> f64 {
        meetings.into_iter().map(|meeting| meeting.weight * (meeting.until - meeting.from + self.toll)).sum()
    }

    pub fn is_clear(&self) -> bool {
        self.meeting_count == 0
    }

    /// The seconds that all meetings count for.
    pub fn total(&self) -> f64 {
        self.seconds(self.now.meetings.iter().flatten())
    }

    pub fn of_arm(&self, arm: usize) -> f64 {
        if self.is_clear() { 0.0 } else { self.seconds(self.meetings(arm)) }
    }

    pub fn time_in_the_way(&self, arm: usize, random: &mut Random) -> Option<f64> {
        let count = Some(self.meetings(arm).count()).filter(|&count| count > 0)?;
        self.meetings(arm).nth(random.below(count)).map(|meeting| random.between(meeting.from, meeting.until))
    }

    /// Makes the present meetings dearer.
    pub fn resent(&mut self, factor: f64) {
        for meeting in self.now.meetings.iter_mut().flatten() {
            meeting.weight *= factor;
            self.grudges.0.insert(meeting.goals, meeting.weight - 1.0);
        }
    }

    /// Takes on timed `routes`, unless they add over `most` seconds.
    pub fn change<'b>(&mut self, routes: impl Iterator<Item = (usize, &'b Route)>, most: f64) -> bool {
        self.changed.clear();
        self.pairs.clear();
        for (arm, route) in routes {
            let track = &mut self.next.tracks[arm];
            track.lay(self.site.network, arm, route);
            self.work += track.0.len() as u64 / 4;
            self.changed.push((arm, self.now.tracks[arm].difference(track)));
        }
        for &(arm, _) in &self.changed {
            let is_new =
                |&&other: &&usize| other > arm || self.changed.iter().all(|change| change.0 != other);
            let others = self.site.rules.neighbours[arm].iter().filter(is_new);
            self.pairs.extend(others.map(|&other| [arm.min(other), arm.max(other)]));
        }
        // All that the pairs have now is given back first, so that what is left only shrinks.
        let mut left =
            most + self.seconds(self.pairs.iter().flat_map(|&pair| &self.now.meetings[self.slot(pair)]));
        for index in 0..self.pairs.len() {
            left = self.find_meetings(self.pairs[index], left);
            if left < 0.0 {
                return false;
            }
        }
        if left < 0.0 {
            return false;
        }
        for &(arm, _) in &self.changed {
            std::mem::swap(&mut self.now.tracks[arm], &mut self.next.tracks[arm]);
        }
        for &pair in &self.pairs {
            let slot = self.slot(pair);
            self.meeting_count =
                self.meeting_count + self.next.meetings[slot].len() - self.now.meetings[slot].len();
            std::mem::swap(&mut self.now.meetings[slot], &mut self.next.meetings[slot]);
        }
        true
    }

    /// Finds the next meetings of `pair`, and takes their seconds from `left`. It stops once nothing is left.
    fn find_meetings(&mut self, pair: [usize; 2], mut left: f64) -> f64 {
        let (slot, changes) =
            (self.slot(pair), pair.map(|arm| self.changed.iter().find(|change| change.0 == arm)));
        let tracks = |side: usize| if changes[side].is_some() { &self.next.tracks } else { &self.now.tracks };
        let [ours, theirs] = [0, 1].map(|side| &tracks(side)[pair[side]].0[..]);
        let spans = changes.into_iter().flatten().map(|change| change.1);
        let [mut start, mut end] = spans.fold([f64::INFINITY, 0.0], |a, b| [a[0].min(b[0]), a[1].max(b[1])]);
        // A meeting that reaches into the change is found again as a whole.
        let (old, mut new) = (&self.now.meetings[slot], std::mem::take(&mut self.next.meetings[slot]));
        for meeting in old {
            if meeting.from < end && start < meeting.until {
                [start, end] = [start.min(meeting.from), end.max(meeting.until)];
            }
        }
        new.clear();
        new.extend(old.iter().filter(|meeting| meeting.until <= start || end <= meeting.from));
        left -= self.seconds(&new);
        let [mut a, mut b] = [ours, theirs].map(|track| track.partition_point(|taken| taken.until <= start));
        let mut steps = 0;
        while start < end && a + 1 < ours.len() && b + 1 < theirs.len() && left >= 0.0 {
            let until = if ours[a].until < theirs[b].until { ours[a].until } else { theirs[b].until };
            if until - start > BRIEF && self.meet(ours[a], theirs[b]) {
                let goals = [ours[a].goal, theirs[b].goal];
                if !new
                    .last()
                    .is_some_and(|last| last.goals == goals && (last.until - start).abs() <= 4.0 * BRIEF)
                {
                    new.push(Meeting {
                        from: start,
                        until: start,
                        goals,
                        weight: self.grudges.weight(goals),
                    });
                    left -= new[new.len() - 1].weight * self.toll;
                }
                if let Some(last) = new.last_mut() {
                    left -= last.weight * (until - std::mem::replace(&mut last.until, until));
                }
            }
            (a, b) = (a + usize::from(ours[a].until == until), b + usize::from(theirs[b].until == until));
            (start, steps) = (until, steps + 1);
        }
        self.work += steps / 3;
        self.next.meetings[slot] = new;
        left
    }

    #[inline]
    fn meet(&self, ours: Taken, theirs: Taken) -> bool {
        let Site { network, clashes, .. } = self.site;
        match ours.count * theirs.count {
            0 => false,
            1 => clashes.meet(network, ours.first, theirs.first),
            _ => ours.rooms().any(|a| theirs.rooms().any(|b| clashes.meet(network, a, b))),
        }
    }
}
