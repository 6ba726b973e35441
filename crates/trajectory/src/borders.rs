//! Where a piece is cut into cells, and how fast the tools move there.

use mgp_cspace::Config;
use mgp_kinematics::DVec3;

use crate::Limits;
use crate::route::{Curve, Piece};
use crate::tool::{HELD_SLACK, SLACK};

const CELLS: usize = 10;
const WIDTH: f64 = 1.0 / CELLS as f64;
/// The share by which the tool's rate may differ between a cell's ends.
const UNEVENNESS: f64 = 0.06;
/// The cosine of the angle by which a tool that holds its speed may turn within a cell.
const STRAIGHT: f64 = 0.98;
const MOST_HALVINGS: u32 = 7;

/// How closely the tools' speed is looked at.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Care {
    /// At the borders of even cells, which gives a time within a per cent or so.
    Sampled,
    Proved,
    /// Proved, in as few cells as can be. That suits a held speed wherever the joints have acceleration to spare.
    Cruising,
}

/// A cell's two parameters, and the ends of a line that the tools' rate stays below.
pub(crate) type Slopes = ([f64; 2], [f64; 2]);

/// Even cells, except that a run-up to full speed that is shorter than a cell gets one of its own.
pub(crate) fn of_curve(curve: &Curve, limits: &Limits) -> Vec<f64> {
    with_run_ups([&curve.from, &curve.to].map(|end| {
        let (per_speed, per_acceleration) = limits.along(end, &curve.corner);
        Some(per_acceleration / (4.0 * per_speed * per_speed)).filter(|&run_up| run_up >= 1e-6)
    }))
}

fn with_run_ups(run_ups: [Option<f64>; 2]) -> Vec<f64> {
    let [early, late] = run_ups.map(|run_up| run_up.filter(|&run_up| run_up < 0.9 * WIDTH));
    let inner = (1..CELLS).map(|index| index as f64 * WIDTH);
    [0.0].into_iter().chain(early).chain(inner).chain(late.map(|run_up| 1.0 - run_up)).chain([1.0]).collect()
}

/// The same for a piece on which tools are limited. To prove their speed, cells are halved as needed.
pub(crate) fn with_tools(piece: &Piece, limits: &Limits, care: Care) -> Vec<Slopes> {
    let rates = |at: f64| -> Config { piece.derivatives().map(|(first, bend)| first + bend * at).collect() };
    let rest = vec![0.0; limits.joints.len()];
    let look = |at: f64| {
        let rates = rates(at);
        let (joints, per_acceleration) = limits.along(&rest, &rates);
        let (tools, heading) = limits.tool_rate(&piece.at(at), &rates);
        Look { at, tools, heading, joints, per_acceleration }
    };
    let [first, last] = [0.0, 1.0].map(look);
    let run_ups = [first, last].map(|end| {
        Some((end.per_acceleration / (2.0 * end.tools.max(end.joints).powi(2))).max(1e-7))
            .filter(|_| end.joints > 0.0)
    });
    let fastest: Config = rates(0.0).iter().zip(rates(1.0)).map(|(a, b)| a.abs().max(b.abs())).collect();
    let bends: Config = piece.derivatives().map(|(_, bend)| bend).collect();
    let bulge = if care == Care::Sampled { 0.0 } else { limits.tool_bulge([&fastest, &bends, &rest]) };
    let (borders, halvings) = match care {
        Care::Sampled => (with_run_ups(run_ups), 0),
        Care::Proved => (with_run_ups(run_ups), MOST_HALVINGS),
        Care::Cruising => (vec![0.0, 1.0], MOST_HALVINGS + CELLS.ilog2()),
    };
    let ahead = borders.into_iter().skip(1).rev();
    let mut ahead: Vec<_> = ahead.map(|at| (if at == 1.0 { last } else { look(at) }, halvings)).collect();
    let (mut cells, mut from, is_held) = (Vec::new(), first, limits.only_holds());
    while let Some((to, halvings)) = ahead.pop() {
        let (margin, top) = (bulge * (to.at - from.at).powi(2), from.tools.max(to.tools));
        let binds = top + margin > from.joints.min(to.joints);
        let spared = if is_held { HELD_SLACK * top } else { 0.0 };
        let turns = || from.heading.normalize_or_zero().dot(to.heading.normalize_or_zero()) < STRAIGHT;
        let is_coarse = margin > spared.max(SLACK * top)
            || (to.tools - from.tools).abs() > UNEVENNESS * top
            || (is_held && turns());
        if halvings > 0 && binds && is_coarse {
            ahead.extend([(to, halvings - 1), (look(from.at.midpoint(to.at)), halvings - 1)]);
        } else {
            let margin = (margin - spared).max(0.0);
            cells.push(([from.at, to.at], [from.tools + margin, to.tools + margin]));
            from = to;
        }
    }
    cells
}

/// What a unit rate of the parameter asks `at` one of its values, as shares of the limits.
#[derive(Clone, Copy)]
struct Look {
    at: f64,
    tools: f64,
    heading: DVec3,
    joints: f64,
    per_acceleration: f64,
}
