//! The shape of a motion: straight lines, joined by parabolas that round the corners.

use std::cmp::Ordering;

use mgp_cspace::{Checker, Config, distance, interpolate, interpolate_into};

use crate::Limits;

/// The least share of a segment that stays straight, if any does. A sliver would need a tiny time step.
const SHORTEST_LINE: f64 = 0.02;
/// The sizes at which a rounding is tried, as shares of the widest.
const SHRINKS: [f64; 10] = [1.0, 0.8, 0.62, 0.46, 0.33, 0.22, 0.13, 0.07, 0.03, 0.01];
/// A rounding that must keep a tolerance is looked for down to this share of the widest, by so many bisections.
const LEAST_SHARE: f64 = 1e-5;
const BISECTIONS: usize = 8;
/// A curve is first cut into arcs whose tubes are about this thick, in radians or metres.
const FIRST_RADIUS: f64 = 2e-3;
/// The most arcs that a curve is first cut into.
const MOST_ARCS: f64 = 16.0;
/// How often an arc may be halved before its rounding is given up.
const MOST_HALVINGS: u32 = 3;

/// The part of a path that a piece stands for: at each end, the number of segments behind it.
type Along = [f64; 2];

/// A stretch of a route, with a parameter that runs from 0 to 1.
#[derive(Clone, Debug)]
pub(crate) enum Piece {
    Line { from: Config, to: Config, along: Along },
    Curve(Curve),
}

/// The parabola from `from` to `to` whose tangents meet at `corner`.
#[derive(Clone, Debug)]
pub(crate) struct Curve {
    pub from: Config,
    pub corner: Config,
    pub to: Config,
    /// The parameters at which one proved arc gives way to the next. A chord that spans none is proved too.
    pub knots: Vec<f64>,
    along: Along,
}

/// Pieces, end to end. Each comes with the factor that turns its parameter's last rate into the next
/// piece's first rate, or `None` where the motion must stop.
#[derive(Clone)]
pub(crate) struct Route<'a> {
    pub pieces: Vec<(Piece, Option<f64>)>,
    pub waypoints: &'a [Config],
}

/// The shares of the segments before and after a waypoint that its rounding replaces.
#[derive(Clone, Copy, Default)]
pub(crate) struct Cut {
    pub before: f64,
    pub after: f64,
}

/// Whether a parabola may round the waypoint with this index.
type Corner<'a> = &'a dyn Fn(usize, [&[f64]; 3]) -> bool;

impl Cut {
    fn times(self, share: f64) -> Self {
        Self { before: self.before * share, after: self.after * share }
    }
}

impl<'a> Route<'a> {
    pub fn sharp(waypoints: &'a [Config]) -> Self {
        let lines = waypoints.windows(2).filter(|pair| pair[0] != pair[1]);
        let line = |(pair, behind): (&[Config], u32)| {
            let along = [behind, behind + 1].map(f64::from);
            (Piece::Line { from: pair[0].clone(), to: pair[1].clone(), along }, None)
        };
        Self { pieces: lines.zip(0..).map(line).collect(), waypoints }
    }

    pub fn widely_rounded(waypoints: &'a [Config], limits: &Limits) -> Self {
        Self::rounded(waypoints, limits, |_, _| true)
    }

    /// Each corner gets the widest rounding that can be proved free, or none.
    pub fn proved(waypoints: &'a [Config], limits: &Limits, checker: &mut dyn Checker) -> Self {
        Self::rounded(waypoints, limits, |_, curve| curve.seems_free(checker) && curve.prove(checker))
    }

    /// For each waypoint but the repeated ones, about the greatest share of its widest rounding that `corner` accepts.
    pub fn acceptable_shares(waypoints: &[Config], limits: &Limits, corner: Corner) -> Vec<f64> {
        let (indices, points) = distinct(waypoints);
        let share = |(index, widest): (usize, Cut)| {
            let Some(&[previous, here, next, ..]) = index.checked_sub(1).map(|first| &points[first..]) else {
                return 1.0;
            };
            let accepts = |share: f64| {
                corner(
                    indices[index],
                    Curve::new([previous, here, next], index, widest.times(share)).points(),
                )
            };
            let halve = |(good, bad): (f64, f64), _| match (good * bad).sqrt() {
                middle if accepts(middle) => (middle, bad),
                middle => (good, middle),
            };
            if accepts(1.0) { 1.0 } else { (0..BISECTIONS).fold((LEAST_SHARE, 1.0), halve).0 }
        };
        widest_cuts(&points, limits).into_iter().enumerate().map(share).collect()
    }

    /// As [`proved`](Self::proved), from those `shares` of the widest roundings down, and only as `corner` accepts.
    pub fn narrowed(
        waypoints: &'a [Config],
        limits: &Limits,
        shares: impl Iterator<Item = f64>,
        checker: &mut dyn Checker,
        corner: Corner,
    ) -> Self {
        let (indices, points) = distinct(waypoints);
        let cuts = widest_cuts(&points, limits).into_iter().zip(shares).map(|(cut, share)| cut.times(share));
        Self::through(waypoints, &points, cuts.collect(), |index, curve| {
            corner(indices[index], curve.points()) && curve.prove(checker)
        })
    }

    /// Each corner gets the rounding that it is given. No waypoint may be repeated.
    pub fn cut(waypoints: &'a [Config], cuts: impl Iterator<Item = Cut>) -> Self {
        let points: Vec<&[f64]> = waypoints.iter().map(Vec::as_slice).collect();
        let cuts = [Cut::default()].into_iter().chain(cuts).chain([Cut::default()]).collect();
        Self::through(waypoints, &points, cuts, |_, _| true)
    }

    fn rounded(
        waypoints: &'a [Config],
        limits: &Limits,
        accept: impl FnMut(usize, &mut Curve) -> bool,
    ) -> Self {
        let mut points: Vec<&[f64]> = waypoints.iter().map(Vec::as_slice).collect();
        points.dedup();
        Self::through(waypoints, &points, widest_cuts(&points, limits), accept)
    }

    /// Each of the `points` has a cut, which shrinks until its curve is accepted.
    fn through(
        waypoints: &'a [Config],
        points: &[&[f64]],
        cuts: Vec<Cut>,
        mut accept: impl FnMut(usize, &mut Curve) -> bool,
    ) -> Self {
        let mut pieces: Vec<(Piece, Option<f64>)> = Vec::new();
        // How much of the coming segment the last rounding took.
        let mut taken = 0.0;
        for (index, widest) in cuts.into_iter().enumerate().skip(1) {
            let (previous, corner) = (points[index - 1], points[index]);
            let (cut, curve) = points.get(index + 1).map_or_else(Default::default, |next| {
                let rounding = SHRINKS.iter().find_map(|&shrink| {
                    let cut = widest.times(shrink);
                    let mut curve = Curve::new([previous, corner, next], index, cut);
                    accept(index, &mut curve).then_some((cut, Some(curve)))
                });
                rounding.unwrap_or_default()
            });
            // Each piece's end is measured in this segment: its share for a line, and twice that for a curve.
            let mut last_share = 2.0 * taken;
            let mut append = |piece: Piece, share: f64| {
                if let Some((_, handover)) = pieces.last_mut().filter(|_| last_share > 0.0) {
                    *handover = Some(last_share / share);
                }
                pieces.push((piece, None));
                last_share = share;
            };
            let straight = 1.0 - taken - cut.before;
            if straight > 1e-9 {
                let (from, to) = (towards(previous, corner, taken), towards(corner, previous, cut.before));
                let along = [(index - 1) as f64 + taken, index as f64 - cut.before];
                append(Piece::Line { from, to, along }, straight);
            }
            if let Some(curve) = curve {
                append(Piece::Curve(curve), 2.0 * cut.before);
            }
            taken = cut.after;
        }
        Self { pieces, waypoints }
    }
}

/// The waypoints that do not repeat the one before, with their indices.
fn distinct(waypoints: &[Config]) -> (Vec<usize>, Vec<&[f64]>) {
    let mut points: Vec<_> = waypoints.iter().map(Vec::as_slice).enumerate().collect();
    points.dedup_by_key(|point| point.1);
    points.into_iter().unzip()
}

/// Two corners share the segment between them equally. The first and last segments have one corner each.
///
/// A lopsided parabola bends hardest at its short end, which pays only where the arm is slow there anyway.
/// So the gentler the corner, the more even its two sides are kept.
fn widest_cuts(points: &[&[f64]], limits: &Limits) -> Vec<Cut> {
    let mut cuts = vec![Cut::default(); points.len()];
    for (index, corner) in points.windows(3).enumerate() {
        let before = if index == 0 { 1.0 } else { 0.5 };
        let after = if index + 3 == points.len() { 1.0 } else { 0.5 };
        let (ratio, turn) = compare_sides([corner[0], corner[1], corner[2]], limits);
        let keep = |ratio: f64| match (1.0 + turn) * ratio {
            share if share < 1.0 - 1e-9 => share.min(1.0 - 2.0 * SHORTEST_LINE),
            _ => 1.0,
        };
        let ratio = ratio * after / before;
        cuts[index + 1] = Cut { before: before * keep(ratio), after: after * keep(1.0 / ratio) };
    }
    cuts
}

/// The length after a corner over the length before it, and the distance between the two unit directions.
/// Each joint is measured against its acceleration, so that radians and metres compare.
///
/// At a held speed, sides that take the same time ask least of the joints, so those count as even.
fn compare_sides([previous, corner, next]: [&[f64]; 3], limits: &Limits) -> (f64, f64) {
    if let Some(tool) = limits.held() {
        let [inward, outward] =
            [previous, next].map(|end| tool.place(end).distance(tool.place(corner)).max(1e-100));
        return (outward / inward, 0.0);
    }
    let (mut inward, mut outward, mut product) = (0.0, 0.0, 0.0);
    for (index, joint) in limits.joints.iter().enumerate() {
        let [a, b] = [corner[index] - previous[index], next[index] - corner[index]]
            .map(|step| step * joint.per_acceleration);
        (inward, outward, product) = (inward + a * a, outward + b * b, product + a * b);
    }
    let [inward, outward] = [inward, outward].map(|square: f64| square.sqrt().max(1e-100));
    (outward / inward, (2.0 - 2.0 * product / (inward * outward)).max(0.0).sqrt())
}

/// Like `interpolate`, but exact at both ends.
fn towards(from: &[f64], to: &[f64], share: f64) -> Config {
    if share >= 1.0 { to.to_vec() } else { interpolate(from, to, share) }
}

fn derivatives(from: f64, corner: f64, to: f64) -> (f64, f64) {
    (2.0 * (corner - from), 2.0 * ((to - corner) - (corner - from)))
}

/// Where `miss`, which falls and then rises, is least from `early` to `late`.
pub(crate) fn least(miss: impl Fn(f64) -> f64, mut early: f64, mut late: f64) -> f64 {
    while late - early > 1e-8 {
        let third = (late - early) / 3.0;
        if miss(early + third) < miss(late - third) { late -= third } else { early += third }
    }
    early.midpoint(late)
}

impl Piece {
    pub fn at(&self, parameter: f64) -> Config {
        match self {
            Self::Line { from, to, .. } => towards(from, to, parameter),
            Self::Curve(curve) => curve.at(parameter),
        }
    }

    /// For each joint, the first derivative at the start, and the second derivative, which is constant.
    pub fn derivatives(&self) -> impl Iterator<Item = (f64, f64)> {
        let (from, corner, to) = match self {
            Self::Line { from, to, .. } => (from, None, to),
            Self::Curve(curve) => (&curve.from, Some(&curve.corner), &curve.to),
        };
        from.iter().zip(to).enumerate().map(move |(joint, (&from, &to))| {
            corner.map_or((to - from, 0.0), |corner| derivatives(from, corner[joint], to))
        })
    }

    /// The least gap between knots, the ends included.
    pub fn shortest_arc(&self) -> f64 {
        let Self::Curve(Curve { knots, .. }) = self else { return 1.0 };
        let ends = knots.iter().chain(&[1.0]);
        [0.0].iter().chain(knots).zip(ends).fold(1.0, |least, (from, to)| least.min(to - from))
    }

    pub fn along(&self) -> Along {
        match self {
            Self::Line { along, .. } | Self::Curve(Curve { along, .. }) => *along,
        }
    }

    /// The parameter at which the piece passes the place of the path that has `behind` segments behind it.
    pub fn parameter_passing(&self, behind: f64) -> f64 {
        let [start, end] = self.along();
        let share = |from: f64, to: f64| ((behind - from) / (to - from)).clamp(0.0, 1.0);
        let Self::Curve(curve) = self else { return share(start, end) };
        // A hairpin passes each point twice, so each side of the corner has its own part of the curve.
        let (corner, apex) = (start.floor() + 1.0, curve.nearest(&curve.corner, 0.0, 1.0));
        match behind.total_cmp(&corner) {
            Ordering::Less => {
                curve.nearest(&interpolate(&curve.from, &curve.corner, share(start, corner)), 0.0, apex)
            }
            Ordering::Equal => apex,
            Ordering::Greater => {
                curve.nearest(&interpolate(&curve.corner, &curve.to, share(corner, end)), apex, 1.0)
            }
        }
    }

    /// Where the tangents at two parameters meet, unless the piece is straight.
    pub fn corner_between(&self, from: f64, to: f64) -> Option<Config> {
        let Self::Curve(curve) = self else { return None };
        let early = interpolate(&curve.from, &curve.corner, from);
        Some(interpolate(&early, &interpolate(&curve.corner, &curve.to, from), to))
    }
}

impl Curve {
    fn new([previous, corner, next]: [&[f64]; 3], index: usize, cut: Cut) -> Self {
        let (from, to) = (towards(corner, previous, cut.before), towards(corner, next, cut.after));
        let along = [index as f64 - cut.before, index as f64 + cut.after];
        Self { from, corner: corner.to_vec(), to, knots: Vec::new(), along }
    }

    /// The parameter from `early` to `late` at which the curve is nearest to `point`.
    fn nearest(&self, point: &[f64], early: f64, late: f64) -> f64 {
        least(|parameter| distance(&self.at(parameter), point), early, late)
    }

    fn points(&self) -> [&[f64]; 3] {
        [&self.from, &self.corner, &self.to]
    }

    /// Made of interpolations, so that it never leaves the joint limits that its three points keep.
    fn at(&self, parameter: f64) -> Config {
        if parameter >= 1.0 {
            return self.to.clone();
        }
        let mut point = vec![0.0; self.corner.len()];
        let early = interpolate(&self.from, &self.corner, parameter);
        interpolate_into(&early, &interpolate(&self.corner, &self.to, parameter), parameter, &mut point);
        point
    }

    fn derivatives(&self) -> impl Iterator<Item = (f64, f64)> {
        let points = self.from.iter().zip(&self.corner).zip(&self.to);
        points.map(|((&from, &corner), &to)| derivatives(from, corner, to))
    }

    /// A wide rounding is often blocked, which samples show soonest.
    fn seems_free(&self, checker: &mut dyn Checker) -> bool {
        [0.5, 0.25, 0.75].iter().all(|&parameter| checker.is_free(&self.at(parameter)))
    }

    fn prove(&mut self, checker: &mut dyn Checker) -> bool {
        let sharpest = self.derivatives().fold(0.0, |most: f64, (_, bend)| most.max(bend.abs()));
        let arcs = (sharpest / (16.0 * FIRST_RADIUS)).sqrt().ceil().clamp(1.0, MOST_ARCS);
        let proved = (0..arcs as usize)
            .all(|arc| self.prove_arc(arc as f64 / arcs, (arc + 1) as f64 / arcs, MOST_HALVINGS, checker));
        self.knots.pop();
        proved
    }

    /// An arc of width `w` strays from its chord by between 0 and `-bend * w² / 8` in each joint, and so
    /// does every chord within it. The tube lies along the middle of that range.
    fn prove_arc(&mut self, from: f64, to: f64, halvings: u32, checker: &mut dyn Checker) -> bool {
        let (mut start, mut end, mut radii) = (self.at(from), self.at(to), Vec::new());
        for (joint, (_, bend)) in self.derivatives().enumerate() {
            let offset = -bend * (to - from).powi(2) / 16.0;
            // The middle must not pass the corner, which may lie on a joint limit.
            let points = [self.from[joint], self.corner[joint], self.to[joint]];
            let (least, most) =
                (points[0].min(points[1]).min(points[2]), points[0].max(points[1]).max(points[2]));
            let mut held_back: f64 = 0.0;
            for value in [&mut start[joint], &mut end[joint]] {
                let wanted = *value + offset;
                *value = wanted.clamp(least, most);
                held_back = held_back.max((wanted - *value).abs());
            }
            radii.push(offset.abs() + held_back);
        }
        if checker.prove_tube(&start, &end, &radii) {
            self.knots.push(to);
            return true;
        }
        let middle = from.midpoint(to);
        halvings > 0
            && checker.is_free(&self.at(middle))
            && self.prove_arc(from, middle, halvings - 1, checker)
            && self.prove_arc(middle, to, halvings - 1, checker)
    }
}
