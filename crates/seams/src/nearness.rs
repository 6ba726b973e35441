//! Ends of a seam that are a short move from a given configuration.

use mgp_cspace::{Config, Random, interpolate};
use mgp_kinematics::{Arm, Target};

use crate::plain::dexterity;
use crate::walker::{ROOMS, Walker};
use crate::way::Knot;

/// Random solutions that are tried as starts.
const RANDOM_GUESSES: usize = 8;
/// The most steps in which an end is drawn nearer.
const DRAWS: usize = 5;
/// An end is not drawn to where the [`dexterity`] is less than this.
const LEAST_DEXTERITY: f64 = 0.12;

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
        let knot = guesses.find_map(|guess| self.if_free(guess))?;
        let knot = self.draw(knot, wanted);
        self.as_end(knot, &[])
    }

    /// A push out of an overlap is dear, so a guess must be free as it is.
    fn if_free(&mut self, guess: Knot) -> Option<Knot> {
        let mut guess = self.presented(guess)?;
        self.confine(guess.distance, &[], 1.0);
        let target = self.task.seam.target_at(guess.distance);
        let is_free = self.projector.project(&target, &[], &mut guess.config)
            && !self.is_too_singular(&guess.config)
            && self.checker.is_free(&guess.config);
        is_free.then(|| self.push(guess, &[]))?
    }

    /// Slides `knot` towards `wanted`, with the slow joints first.
    fn draw(&mut self, mut knot: Knot, wanted: &[f64]) -> Knot {
        let (task, mut share) = (self.task, 1.0);
        let weighted = self.hurried_projector();
        let usual = std::mem::replace(&mut self.projector, weighted);
        self.confine(knot.distance, &[], 1.0);
        let least_dexterity = LEAST_DEXTERITY.min(dexterity(task.arm(), &knot.config));
        let mut fences = Vec::new();
        for _ in 0..DRAWS {
            let (time, target) = (task.air_time(&knot.config, wanted), task.seam.target_at(knot.distance));
            let is_better = |config: &[f64]| {
                task.air_time(config, wanted) < time && dexterity(task.arm(), config) >= least_dexterity
            };
            let drawn = Knot { config: interpolate(&knot.config, wanted, share), ..knot };
            let mut config = self.presented(drawn).map_or_else(|| knot.config.clone(), |drawn| drawn.config);
            let is_hopeful = self.projector.project(&target, &fences, &mut config) && is_better(&config);
            let next = is_hopeful
                .then(|| self.push_for(&ROOMS[..1], Knot { config, ..knot }, &mut fences))
                .flatten();
            match next.filter(|next| is_better(&next.config)) {
                Some(next) => knot = next,
                None => share /= 2.5,
            }
            if is_hopeful && (0.98 * time..time).contains(&task.air_time(&knot.config, wanted)) {
                break;
            }
        }
        self.projector = usual;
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
