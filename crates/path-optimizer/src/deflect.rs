//! Plucks a blocked line clear of what it grazes, like a string.
//!
//! Most blocked lines need only a slight bend. A search finds a long way round, which takes several times as much
//! work to pull taut again.

use std::iter::successors;

use mgp_cspace::{Checker, Config, Interval, Length, MotionCost, Path, distance, dot, interpolate};

const MOST_PLUCKS: usize = 8;
/// A string that has grown by this factor does not merely graze.
const LONGEST: f64 = 1.1;
/// The first try at getting a point clear, and the last, as parts of the line's length. Each goes further by a factor.
const DEPTHS: [f64; 2] = [0.01, 0.25];
const DEEPER: f64 = 1.6;
/// A point is held so many times as far out as where it came clear, for the sake of its neighbours.
const STAND_OFF: f64 = 1.3;
/// Each pluck goes further than the last by this part of the length, or the string would creep along a surface.
const IMPATIENCE: f64 = 0.01;
const SOLVER_SWEEPS: usize = 12;

/// The point of the string at `share` of the way is held at least `height` off the line, along `direction`.
struct Pluck {
    share: f64,
    direction: Config,
    height: f64,
    force: f64,
}

struct Cord<'a> {
    ends: [&'a [f64]; 2],
    length: f64,
    bounds: &'a [Interval],
    plucks: Vec<Pluck>,
}

/// A proved path within `bounds` that stays close to the line between two free `ends`, if a few tries find one.
pub fn deflect(ends: [&[f64]; 2], bounds: &[Interval], checker: &mut dyn Checker) -> Option<Path> {
    let length = Some(distance(ends[0], ends[1])).filter(|&length| length > 0.0)?;
    let mut string = Cord { ends, length, bounds, plucks: Vec::new() };
    loop {
        let (shares, points) = string.corners();
        (Length.estimate(&points) < LONGEST * length).then_some(())?;
        let blocked =
            |segment: usize| Some((segment, checker.blocked_at(&points[segment], &points[segment + 1])?));
        let Some((segment, fraction)) = (0..points.len() - 1).find_map(blocked) else {
            return Some(Path::new(points));
        };
        (string.plucks.len() < MOST_PLUCKS).then_some(())?;
        let free = if fraction > 0.5 && segment + 2 == points.len() { ends[1] } else { &points[segment] };
        let share = shares[segment] + fraction * (shares[segment + 1] - shares[segment]);
        string.pluck(share, free, &interpolate(&points[segment], &points[segment + 1], fraction), checker)?;
        string.balance();
    }
}

impl Cord<'_> {
    /// Its ends and the points at which it is held, each after its share of the way.
    fn corners(&self) -> (Vec<f64>, Vec<Config>) {
        let held = self.plucks.iter().filter(|pluck| pluck.force > 0.0).map(|pluck| pluck.share);
        let mut shares: Vec<f64> = held.chain([0.0, 1.0]).collect();
        shares.sort_by(f64::total_cmp);
        shares.dedup();
        let corner = |&share: &f64| {
            self.plucks.iter().fold(interpolate(self.ends[0], self.ends[1], share), |corner, pluck| {
                self.shifted(&corner, &pluck.direction, pluck.force * give(share, pluck.share))
            })
        };
        let [from, to] = self.ends.map(<[f64]>::to_vec);
        let points =
            [from].into_iter().chain(shares[1..shares.len() - 1].iter().map(corner)).chain([to]).collect();
        (shares, points)
    }

    /// Takes hold at `share` of the way, where it is `blocked`, and pulls sideways, away from the obstacle.
    fn pluck(&mut self, share: f64, free: &[f64], blocked: &[f64], checker: &mut dyn Checker) -> Option<()> {
        let ([from, to], mut direction) = (self.ends, checker.boundary(free, blocked)?.normal);
        let ahead = (dot(&direction, to) - dot(&direction, from)) / (self.length * self.length);
        direction
            .iter_mut()
            .zip(from.iter().zip(to))
            .for_each(|(part, (from, to))| *part -= ahead * (to - from));
        let size = Some(dot(&direction, &direction).sqrt()).filter(|&size| size > 1e-3)?;
        direction.iter_mut().for_each(|part| *part /= size);
        let depth = successors(Some(DEPTHS[0]), |depth| Some(depth * DEEPER))
            .take_while(|&depth| depth < DEPTHS[1])
            .find(|depth| checker.is_free(&self.shifted(blocked, &direction, depth * self.length)))?;
        let beyond = STAND_OFF * depth + IMPATIENCE * self.plucks.len() as f64 * give(share, share).sqrt();
        let height = dot(&direction, blocked) - dot(&direction, from) + beyond * self.length;
        self.plucks.push(Pluck { share, direction, height, force: 0.0 });
        Some(())
    }

    /// Finds the least forces that hold each point out, one at a time (Hildreth).
    fn balance(&mut self) {
        let plucks = &mut self.plucks;
        for index in (0..plucks.len()).cycle().take(SOLVER_SWEEPS * plucks.len()) {
            let Pluck { share, ref direction, height, force } = plucks[index];
            let lift =
                |other: &Pluck| other.force * give(share, other.share) * dot(direction, &other.direction);
            let shortfall = height - plucks.iter().map(lift).sum::<f64>();
            plucks[index].force = (force + shortfall / give(share, share).max(1e-9)).max(0.0);
        }
    }

    fn shifted(&self, config: &[f64], direction: &[f64], distance: f64) -> Config {
        let parts = config.iter().zip(direction).zip(self.bounds);
        parts.map(|((value, part), range)| range.clamp(value + distance * part)).collect()
    }
}

/// How far a unit force at one share of a string deflects another.
fn give(a: f64, b: f64) -> f64 {
    a.min(b) * (1.0 - a.max(b))
}
