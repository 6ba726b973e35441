//! The steps that take a freshly ordered circuit to a polished tour.

use mgp_cspace::{Checker, Path, Random};
use mgp_path_optimizer::Elastic;

use super::bend::bent;
use super::candidates::Candidates;
use super::circuit::{Circuit, Link, extra_cost};
use super::context::Context;
use super::experience::Experience;
use super::leg;
use super::polish::polish;
use super::stock::Stock;
use super::stop::End;

/// A detour is searched for again if it adds this part of the legs' cost, for each search so far.
const WORTH_A_RETRY: f64 = 0.01;

/// What the circuits of one round share. They run side by side, so none sees what another learns.
#[derive(Clone, Copy)]
pub(super) struct Round<'a> {
    pub context: Context<'a>,
    pub candidates: &'a Candidates<'a>,
    pub experience: &'a Experience,
    pub stock: &'a Stock,
}

impl Round<'_> {
    /// Proves the straight legs that can be. The rest are blocked.
    pub fn try_straight(self, circuit: &mut Circuit) {
        let unproved = circuit.unproved();
        let shapes = self.context.check_each(unproved.len(), 16, &|checker, index| {
            let mut shape = circuit.legs[unproved[index]].shape.clone();
            shape.prove(checker);
            shape
        });
        unproved.into_iter().zip(shapes).for_each(|(leg, shape)| circuit.legs[leg].shape = shape);
    }

    /// Plans the blocked legs. Those whose search fails stay unproved.
    pub fn plan_detours(self, circuit: &mut Circuit, random: &mut Random) {
        let (context, blocked, seed) = (self.context, circuit.unproved(), random.bits());
        let planned = context.check_each(blocked.len(), 1, &|checker, index| {
            let ends = circuit.ends_of(blocked[index]);
            let known = ends.map(|end| self.experience.detours_from(end, leg::NEAR)).concat();
            let known: Vec<_> = known.iter().map(Elastic::path).collect();
            self.plan_leg(ends, &known, checker, &mut Random::stream(seed, &[index as u64]))
        });
        for (leg, shape) in blocked.into_iter().zip(planned) {
            if let Some(shape) = shape {
                circuit.legs[leg] = shape.into();
            }
        }
    }

    /// Searches afresh for the detours that add most, since each may go round the wrong side of something.
    pub fn retry_detours(self, circuit: &mut Circuit, random: &mut Random) {
        let (context, least, seed) = (self.context, WORTH_A_RETRY * circuit.cost_of_legs(), random.bits());
        let promise = |link: &Link| extra_cost(&link.shape, context.cost) / f64::from(1 + link.retries);
        let mut worst: Vec<_> =
            (0..circuit.legs.len()).filter(|&leg| promise(&circuit.legs[leg]) > least).collect();
        worst.sort_by(|&a, &b| promise(&circuit.legs[b]).total_cmp(&promise(&circuit.legs[a])));
        worst.truncate(context.budget.retries);
        let found = context.check_each(worst.len(), 1, &|checker, index| {
            let random = &mut Random::stream(seed, &[index as u64]);
            self.plan_leg(circuit.ends_of(worst[index]), &[], checker, random)
        });
        for (leg, shape) in worst.into_iter().zip(found) {
            let link = &mut circuit.legs[leg];
            link.retries += 1;
            if let Some(shape) = shape.filter(|shape| shape.cost() < link.shape.cost()) {
                (link.shape, link.rests) = (shape, 0);
            }
        }
    }

    /// Slides the stops of a proved tour together with its detours.
    pub fn polish(self, tour: &mut Circuit, random: &mut Random) {
        let relaxation = self.context.relaxation(6, 0.004);
        polish(self.context, self.candidates, tour, relaxation, 1, random);
    }

    /// The same to a finer tolerance, and above quick effort with the real price of each rounded corner.
    pub fn finish(self, tour: &mut Circuit, random: &mut Random) {
        let (context, tolerance) = (self.context, self.context.budget.tolerance);
        let legs = context.check_each(tour.legs.len(), 4, &|checker, leg| {
            let refined = leg::refined(context, &tour.legs[leg].shape, checker);
            bent(context, leg::subdivided(context, refined, checker), checker).into()
        });
        tour.legs = legs;
        let mut relaxation =
            context.relaxation(if context.budget.proves_corners { 10 } else { 5 }, tolerance);
        relaxation.exact = context.budget.proves_corners;
        let sweeps = (0.005 / tolerance).ceil() as usize;
        polish(context, self.candidates, tour, relaxation, sweeps, random);
    }

    /// Searches keep within the region, unless an end is outside it.
    fn plan_leg(
        self,
        ends: [End; 2],
        known: &[&Path],
        checker: &mut dyn Checker,
        random: &mut Random,
    ) -> Option<Elastic> {
        let ends = ends.map(|end| end.1);
        let is_inside = ends.iter().all(|end| self.candidates.holds(end));
        let bounds = if is_inside { &self.candidates.region } else { self.context.task.space.bounds() };
        leg::plan(self.context, ends, known, bounds, checker, random)
    }
}
