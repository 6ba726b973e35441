//! One thread's configuration checks and segment proofs.

use std::ops::Range;

use fearless_simd::{Simd, dispatch};
use fearless_simd_macros::simd;
use glam::{DAffine3, DVec3};
use mgp_cspace::{Boundary, Checker, FreeSpace, Interval, Probe, interpolate_into};

use crate::broad::{self, ALL_PATCHES, Opponents, PatchSet, Unproved};
use crate::cluster::Pair;
use crate::enclosure::{Unenclosed, find_enclosed};
use crate::model::CollisionModel;
use crate::narrow::Hit;
use crate::sweep::{Bow, Sag, Sweep, rigid_inverse};
use crate::table::{TABLE_MARGIN, Table};

pub(crate) const TICKS_PER_WORK: u64 = 80;
const TICKS_PER_FRAME: u64 = 3;
const BOUNDARY_HALVINGS: usize = 4;
/// The radians by which a planner may pass a level, so that a goal on its very edge can be met.
const LEVEL_SLACK: f64 = 2e-5;
/// A span in which nothing travels further than this is not halved again: the segment is refused.
const SHORTEST_TRAVEL: f64 = 1e-7;
/// Nor is a segment that needs more spans than this, which bounds the time and memory of a proof.
const MOST_SPANS: usize = 1 << 20;

/// Spans at least this long have all their unproved patches sampled, against links and against obstacles,
/// to find a hit early. Shorter ones sample only the suspects.
const SPREAD_SAMPLES: [f64; 2] = [1.0, 0.25];

/// Gaps to keep beyond the clearance. Samples need more than proofs, so that halving comes to an end.
#[derive(Clone, Copy)]
pub(crate) struct Margins {
    pub proof: f64,
    pub sample: f64,
    /// Asked of obstacles in place of their clearances.
    pub obstacles: Option<f64>,
}

impl Margins {
    pub const PLANNING: Self = Self { proof: 30e-6, sample: 50e-6, obstacles: None };
    /// Less than planning proves, so that any part of a planned motion passes, in either direction.
    pub const VERIFYING: Self = Self { proof: 0.0, sample: 4e-6, obstacles: None };
}

/// Why a configuration or a segment was refused.
#[derive(Clone, Copy)]
pub(crate) struct Refusal<'m> {
    pub pair: usize,
    /// `None` if the proof gave up before any sample came too near. Its point is in the base frame.
    pub hit: Option<Hit<'m>>,
    /// How far along the segment.
    pub fraction: f64,
}

/// A part of a segment that is still to be proved.
#[derive(Clone)]
struct Span {
    start: f64,
    length: f64,
    /// Where the frames of its two ends begin in `ArmChecker::frames`.
    ends: [usize; 2],
    /// The same for the ends of the span that it is half of.
    halved: Option<[usize; 2]>,
    /// Its part of `ArmChecker::open`.
    open: Range<usize>,
}

/// The sags are those of a whole segment, and are worked out when they are needed.
#[derive(Clone, Copy, Default)]
struct Allowance {
    sag: Option<Sag>,
    beyond_bow: Option<Sag>,
    /// For a tube.
    room: f64,
}

pub(crate) struct ArmChecker<'m> {
    model: &'m CollisionModel,
    tables: &'m [Option<Table>],
    pub margins: Margins,
    /// The part of the margins that is only wished for, and that tables need not prove.
    pub room: f64,
    /// Pairs of names to pass over.
    ignored: Vec<[u32; 2]>,
    /// The pairs, with the one that hit last in front.
    /// Only these are checked in a configuration.
    pub order: Vec<usize>,
    config: Vec<f64>,
    step: Vec<f64>,
    /// For each pair, what the current segment needs beyond the margins.
    allowances: Vec<Allowance>,
    /// Every frame of every configuration that the current query has placed.
    frames: Vec<DAffine3>,
    spans: Vec<Span>,
    open: Vec<(usize, PatchSet)>,
    unenclosed: Unenclosed,
    ticks: u64,
}

impl<'m> ArmChecker<'m> {
    pub fn new(model: &'m CollisionModel, margins: Margins) -> Self {
        let (dof, pairs) = (model.arm.dof(), model.pairs.len());
        Self {
            model,
            tables: model.tables(),
            margins,
            room: 0.0,
            ignored: Vec::new(),
            order: (0..pairs).collect(),
            config: vec![0.0; dof],
            step: vec![0.0; dof],
            allowances: vec![Allowance::default(); pairs],
            frames: Vec::new(),
            spans: Vec::new(),
            open: Vec::new(),
            unenclosed: Unenclosed::default(),
            ticks: 0,
        }
    }

    /// What touches in `config`, which may be outside the limits.
    pub fn check_config(&mut self, config: &[f64]) -> Result<(), Refusal<'m>> {
        self.check_between(config, config, 0.0, true).inspect(|()| self.unenclosed.insert(config))
    }

    /// Proves the segment, or the tube of `radii` around it. Limits are the caller's business.
    pub fn check_segment(
        &mut self,
        from: &[f64],
        to: &[f64],
        radii: Option<&[f64]>,
    ) -> Result<(), Refusal<'m>> {
        self.step.iter_mut().zip(from.iter().zip(to)).for_each(|(step, (from, to))| *step = to - from);
        for (allowance, pair) in self.allowances.iter_mut().zip(&self.model.pairs) {
            let room = radii.map_or(0.0, |radii| pair.motion.travel(radii));
            *allowance = Allowance { room, ..Allowance::default() };
        }
        dispatch!(self.model.level, simd => prove_segment(simd, self, from, to))
            .inspect_err(|refusal| self.promote(refusal))
    }

    /// From now on passes over the two `names`, which were found touching in `pair`.
    pub fn ignore(&mut self, pair: usize, names: [u32; 2]) {
        self.ignored.push(names);
        // A search would visit every triangle of a deep contact, only to pass over it.
        let Pair { mover, other, .. } = self.model.pairs[pair];
        if [mover, other].iter().all(|&cluster| self.model.clusters[cluster].has_one_name) {
            self.order.retain(|&kept| kept != pair);
        }
    }

    fn check_between(
        &mut self,
        from: &[f64],
        to: &[f64],
        fraction: f64,
        solids: bool,
    ) -> Result<(), Refusal<'m>> {
        self.frames.clear();
        self.place(from, to, fraction);
        dispatch!(self.model.level, simd => check_placed(simd, self, solids))
            .inspect_err(|refusal| self.promote(refusal))
    }

    fn promote(&mut self, refusal: &Refusal) {
        let position = self.order.iter().position(|&pair| pair == refusal.pair).unwrap_or(0);
        self.order[..=position].rotate_right(1);
    }

    /// Appends the frames of a configuration on the segment, and returns where they begin.
    fn place(&mut self, from: &[f64], to: &[f64], fraction: f64) -> usize {
        let (start, count) = (self.frames.len(), self.model.arm.joints().len() + 1);
        interpolate_into(from, to, fraction, &mut self.config);
        self.frames.resize(start + count, DAffine3::IDENTITY);
        self.model.arm.frames_into(&self.config, &mut self.frames[start..]);
        self.ticks += TICKS_PER_FRAME * count as u64;
        start
    }

    fn margin(&self, pair: &Pair, beyond_clearance: f64) -> f64 {
        self.margins.obstacles.filter(|_| pair.terms.is_measured).unwrap_or(pair.terms.clearance)
            + beyond_clearance
    }

    /// The patches of a pair that its table does not prove to keep `margin` while each joint is in its `range`.
    #[inline(always)]
    fn unsettled(&self, index: usize, margin: f64, range: impl Fn(usize) -> (f64, f64)) -> PatchSet {
        let pair = &self.model.pairs[index];
        match &self.tables[index] {
            Some(table) if margin - self.room <= pair.terms.clearance + TABLE_MARGIN => {
                table.unproved(range, || self.model.subject(pair))
            }
            _ => ALL_PATCHES,
        }
    }

    /// The mover's pose in the other's frame, in the configuration placed at `placed`.
    #[inline(always)]
    fn relative_pose(&self, pair: &Pair, placed: usize) -> DAffine3 {
        let (mover, other) = (self.model.clusters[pair.mover].frame, self.model.clusters[pair.other].frame);
        let mover_pose = self.frames[placed + mover];
        if other == 0 { mover_pose } else { rigid_inverse(&self.frames[placed + other]) * mover_pose }
    }

    /// Whether the mover's outer sphere stays clear of the ball around the other, from `start` to `end`.
    #[inline(always)]
    fn far_apart(&mut self, pair: &Pair, [start, end]: [usize; 2], margin: f64) -> bool {
        self.ticks += 1;
        let (mover, other) = (&self.model.clusters[pair.mover], &self.model.clusters[pair.other]);
        if other.is_obstacle {
            return false;
        }
        let offset = |placed: usize| -> DVec3 {
            let (centre, frame) = (mover.patches.centre.as_dvec3(), &self.frames[placed + other.frame]);
            let in_base = self.frames[placed + mover.frame].transform_point3(centre);
            frame.matrix3.transpose() * (in_base - frame.translation) - other.patches.centre.as_dvec3()
        };
        let mut nearest = offset(start);
        if start != end {
            let chord = offset(end) - nearest;
            nearest += chord * (-nearest.dot(chord) / chord.length_squared().max(1e-30)).clamp(0.0, 1.0);
        }
        nearest.length_squared() > (f64::from(mover.patches.radius + other.patches.radius) + margin).powi(2)
    }

    #[inline(always)]
    fn opponents(&mut self, pair: &Pair) -> Opponents<'_, 'm> {
        let clusters = &self.model.clusters;
        Opponents {
            mover: &clusters[pair.mover],
            other: &clusters[pair.other],
            ignored: &self.ignored,
            ticks: &mut self.ticks,
        }
    }

    /// Looks for one of `patches` within the sample margin, plus `room`, of the other's surface.
    #[inline(always)]
    fn sample<S: Simd>(
        &mut self,
        simd: S,
        index: usize,
        placed: usize,
        patches: PatchSet,
        room: f64,
    ) -> Result<(), Refusal<'m>> {
        let pair = &self.model.pairs[index];
        let (margin, extent) =
            (self.margin(pair, self.margins.sample + room), self.model.clusters[pair.mover].extent);
        let sweep = Sweep::still(self.relative_pose(pair, placed), margin, extent);
        let hit = broad::find_hit(simd, &mut self.opponents(pair), &sweep, patches);
        self.verdict(index, hit, placed + self.model.clusters[pair.other].frame)
    }

    /// Looks for either of a pair wholly inside the other, in the configuration placed first.
    #[inline(always)]
    fn enclosure<S: Simd>(&mut self, simd: S, index: usize) -> Result<(), Refusal<'m>> {
        let pair = &self.model.pairs[index];
        let (mover, other) = (&self.model.clusters[pair.mover], &self.model.clusters[pair.other]);
        self.ticks += 2;
        let found = find_enclosed(simd, [mover, other], &self.relative_pose(pair, 0), &self.ignored);
        self.verdict(index, found.map(|(names, point)| Hit { names, point, culprits: None }), other.frame)
    }

    /// `frame` is the index of the frame that the hit's point is in.
    #[inline(always)]
    fn verdict(&self, pair: usize, hit: Option<Hit<'m>>, frame: usize) -> Result<(), Refusal<'m>> {
        let Some(hit) = hit else { return Ok(()) };
        let hit = Hit { point: self.frames[frame].transform_point3(hit.point), ..hit };
        Err(Refusal { pair, hit: Some(hit), fraction: 0.0 })
    }

    fn within_limits(&self, config: &[f64]) -> bool {
        config.len() == self.config.len() && self.model.arm.broken_limit(config).is_none()
    }

    /// A fraction of the way at which the segment, or the tube of `radii` around it, breaks a limit or a rule.
    fn breaks_rule_at(&mut self, ends: [&[f64]; 2], radii: &[f64]) -> Option<f64> {
        let (arm, mut looks) = (&self.model.arm, 0);
        if !ends.iter().all(|end| self.within_limits(end)) {
            return Some(0.5);
        }
        let leaves_range = |end| arm.coupled_ranges().iter().any(|coupled| !coupled.holds(end, radii));
        let place = ends.into_iter().position(leaves_range).map(|end| end as f64);
        let place = place.or_else(|| arm.leans_at(ends, radii, LEVEL_SLACK, &mut looks));
        self.ticks += looks * TICKS_PER_FRAME * arm.joints().len() as u64;
        place
    }

    fn keeps_rules(&mut self, config: &[f64]) -> bool {
        if self.model.arm.has_rules() {
            self.breaks_rule_at([config; 2], &[]).is_none()
        } else {
            self.within_limits(config)
        }
    }
}

#[simd]
fn check_placed<'m, S: Simd>(simd: S, checker: &mut ArmChecker<'m>, solids: bool) -> Result<(), Refusal<'m>> {
    checker.open.clear();
    for position in 0..checker.order.len() {
        let index = checker.order[position];
        let pair = &checker.model.pairs[index];
        let margin = checker.margin(pair, checker.margins.sample);
        let patches =
            checker.unsettled(index, margin, |joint| (checker.config[joint], checker.config[joint]));
        if patches != 0 && !checker.far_apart(pair, [0, 0], margin) {
            checker.sample(simd, index, 0, patches, 0.0)?;
            checker.open.push((index, patches));
        }
    }
    // Surfaces meet far more often than one body swallows another.
    for position in 0..if solids { checker.open.len() } else { 0 } {
        checker.enclosure(simd, checker.open[position].0)?;
    }
    Ok(())
}

/// Halves the segment breadth first, so that the samples are well spread when a hit is likeliest.
#[simd]
fn prove_segment<'m, S: Simd>(
    simd: S,
    checker: &mut ArmChecker<'m>,
    from: &[f64],
    to: &[f64],
) -> Result<(), Refusal<'m>> {
    checker.frames.clear();
    checker.spans.clear();
    checker.open.clear();
    let ends = [checker.place(from, to, 0.0), checker.place(from, to, 1.0)];
    checker.open.extend(checker.order.iter().map(|&pair| (pair, ALL_PATCHES)));
    checker.spans.push(Span { start: 0.0, length: 1.0, ends, halved: None, open: 0..checker.open.len() });
    let mut next = 0;
    while let Some(span) = checker.spans.get(next).cloned() {
        next += 1;
        let (first_open, fraction, length) =
            (checker.open.len(), span.start + span.length / 2.0, span.length / 2.0);
        let mut middle = None;
        for entry in span.open.clone() {
            let (index, patches) = checker.open[entry];
            let Unproved { all: patches, suspects } = unproved_in(simd, checker, from, &span, index, patches);
            if patches == 0 {
                continue;
            }
            let placed = *middle.get_or_insert_with(|| checker.place(from, to, fraction));
            let room = checker.allowances[index].room;
            let is_obstacle = checker.model.clusters[checker.model.pairs[index].other].is_obstacle;
            let sampled =
                if span.length >= SPREAD_SAMPLES[usize::from(is_obstacle)] { patches } else { suspects };
            if sampled != 0 {
                checker
                    .sample(simd, index, placed, sampled, room)
                    .map_err(|refusal| Refusal { fraction, ..refusal })?;
            }
            if next > MOST_SPANS
                || checker.model.pairs[index].motion.travel(&checker.step) * length < SHORTEST_TRAVEL
            {
                return Err(Refusal { pair: index, hit: None, fraction });
            }
            checker.open.push((index, patches));
        }
        if let Some(middle) = middle {
            let (open, halved) = (first_open..checker.open.len(), Some(span.ends));
            for (start, ends) in [(span.start, [span.ends[0], middle]), (fraction, [middle, span.ends[1]])] {
                checker.spans.push(Span { start, length, ends, halved, open: open.clone() });
            }
        }
    }
    // No surfaces meet on the way, so what is outside at either end stays outside.
    let is_known = checker.unenclosed.contains(from) || checker.unenclosed.contains(to);
    for index in (0..checker.model.pairs.len()).filter(|_| !is_known) {
        let is_settled = checker.unsettled(index, 0.0, |joint| (from[joint], from[joint])) == 0;
        if !is_settled && !checker.far_apart(&checker.model.pairs[index], [0, 0], 0.0) {
            checker.enclosure(simd, index)?;
        }
    }
    checker.unenclosed.insert(from);
    checker.unenclosed.insert(to);
    Ok(())
}

#[inline(always)]
fn unproved_in<'m, S: Simd>(
    simd: S,
    checker: &mut ArmChecker<'m>,
    from: &[f64],
    span: &Span,
    index: usize,
    patches: PatchSet,
) -> Unproved {
    let pair = &checker.model.pairs[index];
    let margin = checker.margin(pair, checker.margins.proof + checker.allowances[index].room);
    let at = |joint: usize, fraction: f64| from[joint] + checker.step[joint] * fraction;
    let range = |joint| (at(joint, span.start), at(joint, span.start + span.length));
    let patches = patches & checker.unsettled(index, margin, range);
    if patches == 0 {
        return Unproved::default();
    }
    let sag = checker.allowances[index].sag.get_or_insert_with(|| Sag::new(pair, &checker.step));
    let sag = sag.times(span.length * span.length);
    if checker.far_apart(pair, span.ends, margin + f64::from(sag.most)) {
        return Unproved::default();
    }
    let (start, end) = (checker.relative_pose(pair, span.ends[0]), checker.relative_pose(pair, span.ends[1]));
    let mut sweep = Sweep::new(start, end, margin, sag, checker.model.clusters[pair.mover].extent);
    if let Some([first, last]) = span.halved {
        let beyond = &mut checker.allowances[index].beyond_bow;
        let beyond = beyond.get_or_insert_with(|| Sag::beyond_bow(pair, &checker.step));
        let beyond = beyond.times(span.length * span.length * span.length);
        sweep.bow = Some(if first == span.ends[0] {
            Bow::new([&start, &end, &checker.relative_pose(pair, last)], beyond)
        } else {
            Bow::new([&checker.relative_pose(pair, first), &start, &end], beyond)
        });
    }
    broad::unproved(simd, &mut checker.opponents(pair), &sweep, patches)
}

impl FreeSpace for CollisionModel {
    fn bounds(&self) -> &[Interval] {
        &self.bounds
    }

    fn checker(&self) -> Box<dyn Checker + '_> {
        Box::new(ArmChecker::new(self, Margins::PLANNING))
    }
}

impl Checker for ArmChecker<'_> {
    fn is_free(&mut self, config: &[f64]) -> bool {
        self.keeps_rules(config) && self.check_config(config).is_ok()
    }

    fn prove(&mut self, from: &[f64], to: &[f64]) -> bool {
        self.blocked_at(from, to).is_none()
    }

    fn prove_tube(&mut self, from: &[f64], to: &[f64], radii: &[f64]) -> bool {
        let sound = radii.len() == from.len() && radii.iter().all(|radius| radius.is_finite());
        sound
            && self.breaks_rule_at([from, to], radii).is_none()
            && self.check_segment(from, to, Some(radii)).is_ok()
    }

    fn probe(&mut self, from: &[f64], to: &[f64], probe: &mut Probe) -> bool {
        let is_first_look = *probe == Probe::default() && self.model.arm.has_rules();
        !(is_first_look && self.breaks_rule_at([from, to], &[]).is_some())
            && probe.refine().all(|fraction| self.check_between(from, to, fraction, false).is_ok())
    }

    fn blocked_at(&mut self, from: &[f64], to: &[f64]) -> Option<f64> {
        (self.breaks_rule_at([from, to], &[]))
            .or_else(|| self.check_segment(from, to, None).err().map(|refusal| refusal.fraction))
    }

    fn comply(&mut self, config: &mut [f64], share: f64) -> bool {
        let has_moved = self.model.arm.comply(config, share);
        self.ticks += u64::from(has_moved) * 2 * TICKS_PER_WORK;
        has_moved
    }

    fn boundary(&mut self, free: &[f64], blocked: &[f64]) -> Option<Boundary> {
        (self.within_limits(free) && self.within_limits(blocked)).then_some(())?;
        if !self.keeps_rules(blocked) {
            self.ticks += 2 * TICKS_PER_WORK;
            return self.model.arm.rule_boundary(free, blocked);
        }
        let refusal = self.check_config(blocked).err()?;
        // The first contact on the way tells more than one from deep inside.
        let (mut hit, mut clear, mut touching) = (refusal.hit?, 0.0, 1.0);
        for _ in 0..BOUNDARY_HALVINGS {
            let middle = (clear + touching) / 2.0;
            self.frames.clear();
            self.place(free, blocked, middle);
            match dispatch!(self.model.level, simd => self.sample(simd, refusal.pair, 0, ALL_PATCHES, 0.0)) {
                Ok(()) => clear = middle,
                Err(nearer) => (hit, touching) = (nearer.hit?, middle),
            }
        }
        self.frames.clear();
        self.place(free, blocked, clear);
        self.ticks += TICKS_PER_WORK;
        let pair = &self.model.pairs[refusal.pair];
        let carriers = [pair.mover, pair.other].map(|cluster| self.model.clusters[cluster].frame);
        hit.culprits?.boundary(
            &self.model.arm,
            &self.config,
            &self.frames,
            carriers,
            self.margin(pair, self.margins.sample),
        )
    }

    fn work(&self) -> u64 {
        self.ticks / TICKS_PER_WORK
    }
}
