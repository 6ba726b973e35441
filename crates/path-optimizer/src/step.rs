//! One step of a relaxation: the best move of all waypoints, in a linear model of cost and obstacles.
//!
//! Only the slowest joint sets a leg's time, so time has no gradient to follow. Instead each leg's change in
//! time is a variable, and each joint's limits are rows that hold it up.

use mgp_cspace::{Config, Interval, MotionCost, Rate, distance, dot};

use crate::cruise::Cruise;
use crate::elastic::Elastic;
use crate::quadratic_program::QuadraticProgram;

/// The give of a row that must hold.
const FIRM: f64 = 1e-6;
/// That of a plane, which is only a guess, and may contradict another.
const SOFT: f64 = 0.003;
/// The most that the boldest step moves a joint of a waypoint, and slides a stop.
const LONGEST_STEP: f64 = 1.5;
const LONGEST_SLIDE: f64 = 0.4;
/// A detour is timed by its tool if that travels for this part of its time.
const TOOL_BOUND: f64 = 0.7;

/// How a cost depends on the waypoints.
pub(crate) enum Model {
    Length,
    /// The sum of straight moves from rest to rest.
    Stopping(Vec<Rate>),
    /// A path with widely rounded corners is a quadratic B-spline of its waypoints. If each piece takes the
    /// same time, speeds are first differences of the waypoints, and accelerations second ones.
    Flowing(Vec<Rate>),
}

/// The ways in which one waypoint may move: along `slides`, or, without them, along every joint.
struct Freedom<'a> {
    first_variable: usize,
    slides: Option<&'a [Config]>,
}

struct Builder<'a> {
    program: QuadraticProgram,
    bounds: &'a [Interval],
    /// Of all waypoints so far. Two legs share the stop between them.
    freedoms: Vec<Freedom<'a>>,
    /// The cost that counts as 1.
    unit: f64,
}

/// The waypoints of each leg after a step. Stop `i` moves along `slides[i]`, so it leaves its goal by a little.
pub(crate) fn propose(
    model: &Model,
    cost: &dyn MotionCost,
    bounds: &[Interval],
    legs: &mut [Elastic],
    slides: &[Vec<Config>],
) -> Vec<Vec<Config>> {
    let unit = (legs.iter().map(Elastic::cost).sum::<f64>() / legs.len() as f64).max(1e-9);
    let mut builder = Builder { program: QuadraticProgram::default(), bounds, freedoms: Vec::new(), unit };
    builder.add_stop(legs[0].path.start(), &slides[0], legs[0].boldness);
    let (mut contact_rows, mut trust) = (Vec::new(), Vec::new());
    for (index, leg) in legs.iter().enumerate() {
        let (first, waypoints) = (builder.freedoms.len() - 1, leg.path.waypoints());
        let length = leg.path.length().max(1e-3);
        let stiffness =
            0.5 * leg.cost / unit / (leg.boldness * length * length.min(3.0) * (waypoints.len() - 1) as f64);
        let first_variable = builder.program.variables();
        waypoints[1..waypoints.len() - 1].iter().for_each(|via| builder.add_via(via, stiffness, length));
        trust.push((first_variable..builder.program.variables(), LONGEST_STEP * leg.boldness));
        let boldness = legs.get(index + 1).map_or(leg.boldness, |next| next.boldness.min(leg.boldness));
        builder.add_stop(leg.path.end(), &slides[index + 1], boldness);
        builder.add_cost(model, cost, first, leg);
        for contact in &leg.contacts {
            let (anchor, scale) = (contact.anchor, 10.0 / length.max(0.3));
            for (offset, weight) in anchor.weights.into_iter().enumerate().filter(|entry| entry.1 != 0.0) {
                builder.add_height(first + anchor.first + offset, &contact.normal, -weight * scale);
            }
            let room = dot(&contact.normal, &anchor.on(&leg.path)) - contact.offset - contact.stand_off;
            contact_rows.push(builder.program.end_row(room * scale, SOFT));
        }
    }
    let mut solution = builder.program.solve();
    // The model is convex, so any part of the step gains too.
    let share = trust.iter().map(|(variables, reach): &(std::ops::Range<usize>, f64)| {
        reach
            / solution.values[variables.clone()].iter().fold(1e-12, |most: f64, value| most.max(value.abs()))
    });
    let share = share.fold(1.0, f64::min);
    solution.values.iter_mut().for_each(|value| *value *= share);
    let contacts = legs.iter_mut().flat_map(|leg| &mut leg.contacts);
    contacts.zip(contact_rows).for_each(|(contact, row)| contact.presses = solution.forces[row] > 2e-3);
    let mut first = 0;
    let moved = |leg: &Elastic| {
        let freedoms = &builder.freedoms[first..];
        first += leg.path.waypoints().len() - 1;
        let points = leg.path.waypoints().iter().zip(freedoms);
        points.map(|(point, freedom)| freedom.moved(point, &solution.values, bounds)).collect()
    };
    legs.iter().map(moved).collect()
}

/// That of a joint which goes as far as it can in `seconds`, from rest to rest.
fn mean_speed(rate: Rate, seconds: f64) -> f64 {
    let top_speed = rate.velocity.min(rate.acceleration * seconds / 2.0);
    top_speed * (1.0 - top_speed / (rate.acceleration * seconds))
}

impl Freedom<'_> {
    fn moved(&self, point: &[f64], values: &[f64], bounds: &[Interval]) -> Config {
        let values = &values[self.first_variable..];
        let value = |joint: usize| match self.slides {
            Some([]) => point[joint],
            Some(slides) => {
                let shift: f64 = slides.iter().zip(values).map(|(slide, value)| slide[joint] * value).sum();
                bounds[joint].clamp(point[joint] + shift)
            }
            None => bounds[joint].clamp(point[joint] + values[joint]),
        };
        (0..point.len()).map(value).collect()
    }
}

impl<'a> Builder<'a> {
    fn add_stop(&mut self, config: &[f64], slides: &'a [Config], boldness: f64) {
        let longest = LONGEST_SLIDE * boldness;
        self.freedoms.push(Freedom { first_variable: self.program.variables(), slides: Some(slides) });
        for _ in slides {
            let variable = self.program.add_variable(0.0, 0.1 / boldness);
            for sign in [1.0, -1.0] {
                self.program.add_term(variable, sign / longest);
                self.program.end_row(1.0, FIRM);
            }
        }
        if !slides.is_empty() {
            self.keep_within_bounds(config, longest);
        }
    }

    fn add_via(&mut self, config: &[f64], stiffness: f64, length: f64) {
        self.freedoms.push(Freedom { first_variable: self.program.variables(), slides: None });
        for range in self.bounds {
            self.program.add_variable(0.0, if range.width() > 0.0 { stiffness.max(1e-6) } else { 1e9 });
        }
        self.keep_within_bounds(config, 0.15 * length);
    }

    /// Rows for the limits that lie within `reach` of the last waypoint.
    fn keep_within_bounds(&mut self, config: &[f64], reach: f64) {
        for (joint, range) in self.bounds.iter().enumerate().filter(|entry| entry.1.width() > 0.0) {
            for (sign, room) in [(1.0, range.upper - config[joint]), (-1.0, config[joint] - range.lower)] {
                if room < reach {
                    self.add_joint(self.freedoms.len() - 1, joint, sign / reach);
                    self.program.end_row(room.max(0.0) / reach, FIRM);
                }
            }
        }
    }

    fn add_cost(&mut self, model: &Model, cost: &dyn MotionCost, first: usize, leg: &Elastic) {
        let segments = leg.path.segments().enumerate();
        let cruises: Vec<_> =
            leg.path.segments().map_while(|(from, to)| Cruise::new(cost, from, to)).collect();
        let is_tool_bound = cruises.iter().map(|cruise| cruise.seconds).sum::<f64>() > TOOL_BOUND * leg.cost;
        match model {
            Model::Flowing(rates) | Model::Stopping(rates) if is_tool_bound => {
                let (last, flows) =
                    (cruises.len() - 1, matches!(model, Model::Flowing(_)) && leg.is_detour());
                for ((segment, ends), cruise) in segments.zip(&cruises) {
                    let rests = if flows { u8::from(segment == 0 || segment == last) } else { 2 };
                    let speeds = rates
                        .iter()
                        .map(|&rate| if flows { mean_speed(rate, leg.cost) } else { rate.velocity });
                    self.add_cruise(rates, &speeds.collect::<Config>(), first + segment, ends, cruise, rests);
                }
            }
            Model::Flowing(rates) if leg.is_detour() => self.add_spline(rates, first, leg),
            Model::Flowing(rates) | Model::Stopping(rates) => {
                segments.for_each(|(segment, (from, to))| self.add_move(rates, first + segment, from, to));
            }
            Model::Length => {
                segments.for_each(|(segment, (from, to))| self.add_spring(first + segment, from, to))
            }
        }
    }

    /// A spring as stiff as the segment is short. Its energy touches the length from above.
    fn add_spring(&mut self, first: usize, from: &[f64], to: &[f64]) {
        let length = distance(from, to).max(1e-3 * self.unit);
        for joint in 0..from.len() {
            for sign in [1.0 / length, -1.0 / length] {
                self.add_joint(first, joint, -sign);
                self.add_joint(first + 1, joint, sign);
                self.program.end_row(sign * (from[joint] - to[joint]), self.unit / length);
            }
        }
    }

    /// No joint may go further than it can get in the move's time.
    fn add_move(&mut self, rates: &[Rate], first: usize, from: &[f64], to: &[f64]) {
        let travels = || rates.iter().zip(from.iter().zip(to).map(|(from, to)| to - from));
        let time = travels().map(|(rate, travel)| rate.seconds(travel.abs())).fold(1e-3, f64::max);
        let slowing = self.program.add_variable(time / self.unit, 1e-3);
        for (joint, (rate, travel)) in travels().enumerate() {
            let top_speed = rate.velocity.min(rate.acceleration * time / 2.0);
            let reach = top_speed * (time - top_speed / rate.acceleration);
            let growth = top_speed * time / reach;
            self.limit(&[(first, -1.0), (first + 1, 1.0)], joint, travel, reach, (slowing, growth), -2.0);
        }
    }

    /// A segment takes as long as the tool or any joint needs at its top speed, and longer for each of its `rests`.
    fn add_cruise(
        &mut self,
        rates: &[Rate],
        speeds: &[f64],
        first: usize,
        (from, to): (&[f64], &[f64]),
        cruise: &Cruise,
        rests: u8,
    ) {
        let (ahead, joints) = ([(first, -1.0), (first + 1, 1.0)], 0..from.len());
        let travel = |joint: usize| to[joint] - from[joint];
        let time =
            joints.clone().map(|j| travel(j).abs() / speeds[j]).fold(cruise.seconds.max(1e-3), f64::max);
        let run_up = joints.clone().map(|j| travel(j).abs() / rates[j].acceleration).fold(1e-6, f64::max);
        let lost = (f64::from(rests) * run_up / (2.0 * time)).min(0.7 * time);
        let slowing = self.program.add_variable((time - lost) / self.unit, 1e-3);
        (0..2).for_each(|end| self.add_height(first + end, &cruise.slopes[end], 1.0 / time));
        self.program.add_term(slowing, -1.0);
        self.program.end_row(1.0 - cruise.seconds / time, FIRM);
        joints.clone().for_each(|j| self.limit(&ahead, j, travel(j), speeds[j] * time, (slowing, 1.0), -2.0));
        if rests > 0 {
            let slowing = self.program.add_variable(lost / self.unit, 1e-3);
            joints.for_each(|j| {
                self.limit(&ahead, j, travel(j), rates[j].acceleration * run_up, (slowing, 1.0), -2.0)
            });
        }
        // Moving an end sideways lengthens the chord by the square.
        for (sideways, sign) in cruise.sideways.iter().flat_map(|axis| [(axis, 1.0), (axis, -1.0)]) {
            (0..2).for_each(|end| self.add_height(first + end, &sideways[end], sign / time));
            self.program.end_row(0.0, self.unit / time);
        }
    }

    fn add_spline(&mut self, rates: &[Rate], first: usize, leg: &Elastic) {
        let (points, last) = (leg.path.waypoints(), leg.path.waypoints().len() - 1);
        // The arm rests at the ends, as if they were there twice.
        let speed = |piece: usize, joint: usize| points[(piece + 1).min(last)][joint] - points[piece][joint];
        let change = |piece: usize, joint: usize| {
            speed(piece, joint) - piece.checked_sub(1).map_or(0.0, |before| speed(before, joint))
        };
        let places = || (0..=last).flat_map(|piece| rates.iter().enumerate().map(move |rate| (piece, rate)));
        let needed = |(piece, (joint, rate)): (usize, (usize, &Rate))| {
            (change(piece, joint).abs() / rate.acceleration)
                .max((speed(piece, joint) / rate.velocity).powi(2))
        };
        let squared_time = places().map(needed).fold(1e-8, f64::max);
        let slowing = self.program.add_variable(leg.cost / self.unit, 1e-3);
        for (piece, (joint, rate)) in places() {
            let point = first + piece;
            let ahead = [(point, -1.0), (point + 1, 1.0)];
            let bend: &[_] = match piece {
                0 => &ahead,
                _ if piece == last => &[(point - 1, 1.0), (point, -1.0)],
                _ => &[(point - 1, 1.0), (point, -2.0), (point + 1, 1.0)],
            };
            self.limit(
                bend,
                joint,
                change(piece, joint),
                rate.acceleration * squared_time,
                (slowing, 2.0),
                -2.0,
            );
            if piece < last {
                self.limit(
                    &ahead,
                    joint,
                    speed(piece, joint),
                    rate.velocity * squared_time.sqrt(),
                    (slowing, 1.0),
                    0.4,
                );
            }
        }
    }

    /// Keeps a weighted sum of one joint's values, which is now `sum`, within `±most · (1 + growth · slowing)`.
    /// A side that is loaded less than `least_load` gets no row.
    fn limit(
        &mut self,
        weights: &[(usize, f64)],
        joint: usize,
        sum: f64,
        most: f64,
        (slowing, growth): (usize, f64),
        least_load: f64,
    ) {
        for scale in [1.0 / most, -1.0 / most].into_iter().filter(|scale| scale * sum > least_load) {
            weights.iter().for_each(|&(point, weight)| self.add_joint(point, joint, weight * scale));
            self.program.add_term(slowing, -growth);
            self.program.end_row(1.0 - scale * sum, FIRM);
        }
    }

    /// Adds `factor` times a waypoint's move along one joint to the coming row.
    fn add_joint(&mut self, point: usize, joint: usize, factor: f64) {
        let Freedom { first_variable, slides } = self.freedoms[point];
        match slides {
            None => self.program.add_term(first_variable + joint, factor),
            Some(slides) => {
                (first_variable..)
                    .zip(slides)
                    .for_each(|(i, slide)| self.program.add_term(i, factor * slide[joint]));
            }
        }
    }

    /// The same for its move along `normal`.
    fn add_height(&mut self, point: usize, normal: &[f64], factor: f64) {
        let Freedom { first_variable, slides } = self.freedoms[point];
        match slides {
            None => {
                (first_variable..).zip(normal).for_each(|(i, part)| self.program.add_term(i, factor * part))
            }
            Some(slides) => {
                (first_variable..)
                    .zip(slides)
                    .for_each(|(i, slide)| self.program.add_term(i, factor * dot(slide, normal)));
            }
        }
    }
}
