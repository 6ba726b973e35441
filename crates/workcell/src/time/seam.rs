//! The run along a seam's leg, or in words why it cannot be timed.

use mgp_cspace::Path;
use mgp_scene::Goal;
use mgp_seams::{Gauge, Pacer};

use super::run::Run;
use crate::words::{millimetres, quoted, rounded};
use crate::{Leg, Workcell};

impl Run {
    /// For a `leg` that is proved to run the seam `goal`, in a cell with limits. Its corners move no part of the arm by
    /// much more than `widest`.
    pub fn along_seam(cell: &Workcell, goal: &Goal, leg: &Leg, widest: f64) -> Result<Self, String> {
        let (task, run) = cell.seam_task(goal).zip(leg.seam).expect("the leg is a seam's");
        let (arm, seam) = (task.sampler.arm(), task.seam);
        // Timed from the first point to the last, a way gets the very motion that the tracer found for it.
        let gauge = Gauge::new(arm, seam, task.levels);
        let forwards = if run.reversed { leg.waypoints.iter().rev().cloned().collect() } else { Vec::new() };
        let turned = run.reversed.then(|| gauge.prove(&forwards, false, run.trimmed).ok()).flatten();
        let (is_turned, timed) =
            (turned.is_some(), if turned.is_some() { &forwards } else { &leg.waypoints });
        let proof = turned.map_or_else(|| gauge.prove(&leg.waypoints, run.reversed, run.trimmed), Ok);
        let (mut waypoints, mut distances, mut places) = (Vec::new(), Vec::new(), Vec::new());
        for (config, distance) in timed.iter().zip(proof.map_err(|fault| fault.to_string())?) {
            if waypoints.last() != Some(config) {
                waypoints.push(config.clone());
                distances.push(distance);
            }
            places.push((waypoints.len() - 1) as f64);
        }
        let path = Path::new(waypoints);
        let mut pacer = Pacer::new(task, &path, &distances).expect("the cell has limits");
        pacer.widest = widest;
        let lag = match pacer.motion(seam.speed) {
            Ok(motion) if is_turned => {
                let segments = distances.len() - 1;
                let places = places.iter().rev().map(|place| segments as f64 - place).collect();
                return Ok(Self { motion: motion.reversed(segments), places });
            }
            Ok(motion) => return Ok(Self { motion, places }),
            Err(lag) => lag,
        };
        let (lag, speed) = (lag.zip(seam.speed))
            .ok_or("no timing was found that is proved to keep the seam's tolerances; widen `tolerance`")?;
        let culprit = lag.joint.map_or("the robot's `max_tool_speed` is lower".into(), |joint| {
            format!("joint {} cannot keep up", quoted(&arm.joint_names()[joint]))
        });
        let fix = pacer.speed_that_holds(speed).map_or(
            "no speed would do, since the corner there is too sharp or too near an obstacle to be rounded"
                .into(),
            |slower| format!("`speed: {}` would do", rounded(slower / cell.scene().units.length.metres(), 7)),
        );
        let (asked, place) = (millimetres(speed), millimetres(pacer.distance_of(&lag)));
        Err(format!(
            "the tool cannot hold {asked}/s at {place} from the seam's first point, where {culprit}; {fix}"
        ))
    }
}
