//! Proves free all that a controller may do near a traced line.
//!
//! The tool may be off the line by any mix of a few twists. One box in joint space round all of that is far larger
//! than the tool's own leeway, so a box that fails is halved, along the line or along one twist.

use std::ops::RangeInclusive;

use mgp_cspace::{Checker, Config, interpolate};

use crate::motion::chain::{Chain, size};
use crate::motion::linear::Node;
use crate::motion::snag::Snag;

/// One way in which the arm may be off the line.
pub(super) struct Sway {
    /// Of the joints at each node, to first order. The arm may be off by that much either way.
    pub shifts: Vec<Config>,
}

pub(super) fn prove(
    chain: &Chain,
    nodes: &[Node],
    sways: &[Sway],
    most_tubes: usize,
    checker: &mut dyn Checker,
) -> Result<(), Snag> {
    let swing = |index: usize| -> f64 {
        sways.iter().map(|sway| size(&chain.six.variables.map(|joint| sway.shifts[index][joint]))).sum()
    };
    // The second order: the twist's own bend, and the change of the inverse over a step.
    let slack = |index: usize| {
        let (Node { speed, radii, .. }, swing) = (&nodes[index], swing(index - 1).max(swing(index)));
        let bends = nodes[index - 1].inverse.bends(speed + swing).ok_or(Snag::Singularity)?;
        let more =
            |axis: usize| radii[chain.six.variables[axis]] + bends[axis] * swing * (swing / 2.0 + speed);
        Ok(chain.among(radii.clone(), std::array::from_fn(more)))
    };
    let slacks = (1..nodes.len()).map(slack).collect::<Result<_, Snag>>()?;
    let leeway = Leeway { nodes, sways, slacks };
    let mut open = vec![(0..=nodes.len() - 1, vec![[-1.0f64, 1.0]; sways.len()])];
    let mut snag = Snag::Contact;
    for _ in 0..most_tubes {
        let Some((span, cell)) = open.pop() else { return Ok(()) };
        let Tube { ends, radii, widest } = leeway.tube(&span, &cell);
        let keeps_limits = chain.keeps_limits([&ends[0], &ends[1]], &radii);
        if keeps_limits && checker.prove_tube(&ends[0], &ends[1], &radii) {
            continue;
        }
        snag = if keeps_limits { Snag::Contact } else { Snag::Limit };
        let middle = span.start().midpoint(*span.end());
        match widest {
            _ if !checker.is_free(&leeway.centre(middle, &cell)) => break,
            Some(sway) => open.extend([0, 1].map(|end| {
                let mut half = cell.clone();
                half[sway][end] = cell[sway][0].midpoint(cell[sway][1]);
                (span.clone(), half)
            })),
            None if middle == *span.start() => break,
            None => open.extend([(middle..=*span.end(), cell.clone()), (*span.start()..=middle, cell)]),
        }
    }
    Err(snag)
}

struct Leeway<'a> {
    nodes: &'a [Node],
    sways: &'a [Sway],
    /// For the step from each node to the next.
    slacks: Vec<Config>,
}

struct Tube {
    ends: [Config; 2],
    radii: Config,
    /// The sway that adds most to the radii, unless a shorter span would take more off.
    widest: Option<usize>,
}

impl Leeway<'_> {
    /// At a node, in the middle of a `cell` of multiples.
    fn centre(&self, index: usize, cell: &[[f64; 2]]) -> Config {
        let mut centre = self.nodes[index].config.clone();
        for (sway, &[low, high]) in self.sways.iter().zip(cell) {
            centre
                .iter_mut()
                .zip(&sway.shifts[index])
                .for_each(|(value, shift)| *value += low.midpoint(high) * shift);
        }
        centre
    }

    fn tube(&self, span: &RangeInclusive<usize>, cell: &[[f64; 2]]) -> Tube {
        let (first, last) = (*span.start(), *span.end());
        let (ends, [start, end]) =
            ([first, last].map(|end| self.centre(end, cell)), [first, last].map(|end| self.nodes[end].share));
        let (mut radii, mut widths) = (vec![0.0f64; ends[0].len()], vec![0.0f64; cell.len()]);
        let mut thinnest = f64::INFINITY;
        for index in first..=last {
            let chord = interpolate(&ends[0], &ends[1], (self.nodes[index].share - start) / (end - start));
            let centre = self.centre(index, cell);
            let slacks = &self.slacks[index.max(first + 1) - 1..=index.min(last - 1)];
            let mut own: Config =
                slacks[0].iter().zip(&slacks[slacks.len() - 1]).map(|(a, b)| a.max(*b)).collect();
            for ((sway, [low, high]), width) in self.sways.iter().zip(cell).zip(&mut widths) {
                let (shift, half) = (&sway.shifts[index], (high - low) / 2.0);
                own.iter_mut().zip(shift).for_each(|(radius, shift)| *radius += half * shift.abs());
                *width = width.max(half * size(shift));
            }
            thinnest = thinnest.min(size(&own));
            for (joint, radius) in radii.iter_mut().enumerate() {
                *radius = radius.max(own[joint] + (centre[joint] - chord[joint]).abs());
            }
        }
        let by_span = if last - first > 1 { size(&radii) - thinnest } else { 0.0 };
        let widest = (0..cell.len()).max_by(|&a, &b| widths[a].total_cmp(&widths[b]));
        Tube { ends, radii, widest: widest.filter(|&sway| widths[sway] > by_span) }
    }
}
