//! Ends of a seam that are a short move from a given configuration.

use mgp_cspace::{Config, Random, interpolate};
use mgp_kinematics::{Arm, Target};

use crate::basis::add_scaled;
use crate::plain::dexterity;
use crate::walker::{ROOMS, Walker};
use crate::way::Knot;

/// Random solutions that are tried as starts.
const RANDOM_GUESSES: usize = 8;
/// So many of the nearest are pushed out of contact.
const PUSHED_GUESSES: usize = 1;
/// The most steps in which an end is drawn nearer.
const DRAWS: usize = 5;
/// A way is led towards the next stop only for this share of the move there.
const LEAST_GAIN: f64 = 0.05;
/// An end is not drawn to where the [`dexterity`] is less than this.
const LEAST_DEXTERITY: f64 = 0.08;

impl Walker<'_> {
    /// Knots at `distance`, with the nearest to `wanted` first. Those that hold the tool as one of the `known` free
    /// configurations does are mostly free too, since it is the tool that comes near the part.
    pub fn guesses_near(
        &mut self,
        distance: f64,
        wanted: &[f64],
        known: &[Config],
        random: &mut Random,
    ) -> Vec<Knot> {
        let presented = self.presented(Knot { distance, config: wanted.to_vec() });
        let (task, mut direct) = (self.task, presented.map_or_else(|| wanted.to_vec(), |knot| knot.config));
        let target = task.seam.target_at(distance);
        self.confine(distance, &[], 1.0);
        self.projector.project(&target, &[], &mut direct);
        let mut guesses = task.sampler.branches(&target, &direct);
        guesses.extend(task.sampler.solutions(&target, RANDOM_GUESSES, random));
        for pose in known.iter().map(|config| Target::Pose(task.arm().tool_pose(config))) {
            let mut alike = direct.clone();
            self.projector.project(&pose, &[], &mut alike);
            guesses.extend(task.sampler.branches(&pose, &alike).into_iter().chain([alike]));
        }
        guesses.extend(known.iter().cloned().chain([direct]));
        guesses.iter_mut().for_each(|guess| take_nearest_turns(task.arm(), guess, wanted));
        let nearer = |a: &[f64], b: &[f64]| task.air_time(a, wanted).total_cmp(&task.air_time(b, wanted));
        guesses.sort_by(|a, b| nearer(a, b));
        guesses.dedup_by(|a, b| mgp_cspace::distance(a, b) < 1e-3);
        guesses.into_iter().map(|config| Knot { distance, config }).collect()
    }

    /// The first of `guesses` that is free, drawn towards `wanted` and made an end.
    pub fn end_near(&mut self, guesses: &mut impl Iterator<Item = Knot>, wanted: &[f64]) -> Option<Knot> {
        let knot =
            guesses.enumerate().find_map(|(rank, guess)| self.if_free(guess, rank < PUSHED_GUESSES))?;
        let knot = self.hurrying(|walker| walker.draw(knot, wanted, true));
        self.as_end(knot, &[])
    }

    /// A push out of an overlap is dear, so a guess must be free as it is unless it `is_pushed`.
    fn if_free(&mut self, guess: Knot, is_pushed: bool) -> Option<Knot> {
        let mut guess = self.presented(guess)?;
        self.confine(guess.distance, &[], 1.0);
        let target = self.task.seam.target_at(guess.distance);
        let is_free = self.projector.project(&target, &[], &mut guess.config)
            && !self.is_too_singular(&guess.config)
            && (is_pushed || self.checker.is_free(&guess.config));
        is_free.then(|| self.push(guess, &[]))?
    }

    /// `knots` with the last one nearer to `wanted`, if they can be. The spare joints get there along the seam, which
    /// takes no time.
    pub fn leading_to(&mut self, knots: &[Knot], wanted: &[f64]) -> Option<Vec<Knot>> {
        let (first, last, mut wanted) = (&knots[0], &knots[knots.len() - 1], wanted.to_vec());
        self.resting.iter().for_each(|&joint| wanted[joint] = last.config[joint]);
        let drawn = self.hurrying(|walker| walker.draw(last.clone(), &wanted, false));
        let gain =
            1.0 - self.task.air_time(&drawn.config, &wanted) / self.task.air_time(&last.config, &wanted);
        [1.0, 0.4].into_iter().filter(|share| share * gain > LEAST_GAIN).find_map(|share| {
            let mut led = vec![first.clone()];
            for knot in &knots[1..] {
                let (mut guess, part) = (knot.clone(), share * first.span_to(knot) / first.span_to(last));
                add_scaled(&mut guess.config, &drawn.config, part);
                add_scaled(&mut guess.config, &last.config, -part);
                let before = &led[led.len() - 1];
                let next = self.settle(guess, &[before])?;
                led.push(if knot.distance == last.distance { self.as_end(next, &[before])? } else { next });
            }
            Some(led)
        })
    }

    /// Slides `knot` towards `wanted`. A resting positioner moves only if the knot `is_start`.
    fn draw(&mut self, mut knot: Knot, wanted: &[f64], is_start: bool) -> Knot {
        let (task, mut share) = (self.task, 1.0);
        self.confine(knot.distance, &[], 1.0);
        let least_dexterity = LEAST_DEXTERITY.min(dexterity(task.arm(), &knot.config));
        let mut fences = Vec::new();
        for _ in 0..DRAWS {
            let (time, target) = (task.air_time(&knot.config, wanted), task.seam.target_at(knot.distance));
            let is_better = |config: &[f64]| {
                task.air_time(config, wanted) < time && dexterity(task.arm(), config) >= least_dexterity
            };
            let drawn = Knot { config: interpolate(&knot.config, wanted, share), ..knot };
            let drawn = if is_start { self.presented(drawn) } else { Some(drawn) };
            let mut config = drawn.map_or_else(|| knot.config.clone(), |drawn| drawn.config);
            let is_hopeful = self.projector.project(&target, &fences, &mut config) && is_better(&config);
            let next = is_hopeful
                .then(|| self.push_for(&[ROOMS[0] + self.spare], Knot { config, ..knot }, &mut fences))
                .flatten();
            match next.filter(|next| is_better(&next.config)) {
                Some(next) => knot = next,
                None => share /= 2.5,
            }
            if is_hopeful && (0.98 * time..time).contains(&task.air_time(&knot.config, wanted)) {
                break;
            }
        }
        knot
    }
}

fn take_nearest_turns(arm: &Arm, config: &mut [f64], wanted: &[f64]) {
    for (joint, value) in config.iter_mut().enumerate() {
        let Some(period) = arm.period(joint) else { continue };
        let turned = *value + period * ((wanted[joint] - *value) / period).round();
        if arm.limits()[joint].contains(turned) {
            *value = turned;
        }
    }
}
