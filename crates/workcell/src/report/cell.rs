//! Checks a whole station, and gathers every problem at once.

use mgp_scene::{TableSummary, Units};
use rayon::prelude::*;
use serde::Serialize;

use super::summary::{MeshSummary, RobotSummary};
use crate::solve::Standbys;
use crate::verify::{why_none, with_advice};
use crate::words::json;
use crate::{Station, Unchecked, Verdict};

/// What [`Workcell::check`](crate::Workcell::check) found. It displays as a report, in the scene's units.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct CellReport {
    /// Whether home and every goal can be visited.
    pub ok: bool,
    /// The robot as it was understood.
    pub robot: RobotSummary,
    /// The robot's meshes, then the obstacles'.
    pub meshes: Vec<MeshSummary>,
    /// Every pair and link that the proofs do not check in full.
    pub unchecked: Vec<Unchecked>,
    /// How each goal table was read.
    pub tables: Vec<TableSummary>,
    /// Pairs that were too near in every pose that was tried, and so leave the arm no free pose.
    pub always_touching: Vec<(String, String)>,
    /// What to do about those.
    pub advice: Vec<String>,
    /// The verdict on home, if there is one. While it fails, no path to any goal is looked for.
    pub home: Option<Verdict>,
    /// One for each of the scene's goals, in order.
    pub goals: Vec<Verdict>,
    /// The configurations of `Joints` goals that cannot be used, where others can.
    pub notes: Vec<String>,
    #[serde(skip)]
    pub(super) units: Units,
}

/// What [`Station::check`] found. With one arm, it displays and is written as that arm's own report.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct StationReport {
    /// Whether every home is free, and some arm can visit each goal.
    pub ok: bool,
    /// Each arm's report, with the others at home. It has only the goals that the arm may visit.
    pub arms: Vec<CellReport>,
    /// One for each of the scene's goals, in order.
    pub goals: Vec<SharedGoal>,
    /// Every pair and link that the proofs do not check in full.
    pub unchecked: Vec<Unchecked>,
}

/// Which arms can visit a goal.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct SharedGoal {
    /// The goal's name.
    pub name: String,
    /// The names of the robots that may visit it and can.
    pub robots: Vec<String>,
    /// Why there is none, in words.
    pub reason: Option<String>,
}

impl Station {
    /// Judges each arm's home and every goal, with the other arms standing at home.
    ///
    /// A goal passes when a proved path to it has been found. A failure is the result of a thorough
    /// search, not a proof that there is no way.
    pub fn check(&self) -> StationReport {
        let (at_home, goals) = (self.check_arms(), &self.scene().arms[0].goals);
        let missed = |arms: &Vec<CellReport>| {
            let is_missed = |&goal: &usize| arms.iter().all(|arm| arm.goals[goal].cause.is_some());
            let can_start = arms.iter().all(|arm| arm.failed_home().is_none());
            (0..goals.len()).filter(|goal| can_start && is_missed(goal)).collect()
        };
        let attempt = |standbys: &Standbys| {
            let judged = at_home.iter().zip(standbys.station.check_arms());
            let mut arms =
                Vec::from_iter(judged.map(|(arm, again)| CellReport { goals: again.goals, ..arm.clone() }));
            for &(arm, _) in &standbys.ways {
                arms[arm].notes.push("it moves off its home first, which is in the way of a goal".to_owned());
            }
            Some(arms)
        };
        let mut arms = self.with_standbys(at_home.clone(), missed, attempt);
        let shared = goals.iter().enumerate().map(|(index, goal)| {
            let verdicts = arms
                .iter()
                .map(|arm| (arm, &arm.goals[index]))
                .filter(|(arm, _)| goal.allows(&arm.robot.name));
            SharedGoal::new(&goal.name, verdicts, self.is_team())
        });
        let shared: Vec<SharedGoal> = shared.collect();
        for arm in &mut arms {
            let mut allowed = goals.iter().map(|goal| goal.allows(&arm.robot.name));
            arm.goals.retain(|_| allowed.next() == Some(true));
            arm.ok = arm.failures().count() == 0 && arm.always_touching.is_empty();
        }
        let can_start = |arm: &CellReport| arm.failed_home().is_none() && arm.always_touching.is_empty();
        let ok = arms.iter().all(can_start) && shared.iter().all(|goal| goal.reason.is_none());
        StationReport { ok, arms, goals: shared, unchecked: self.unchecked() }
    }

    fn check_arms(&self) -> Vec<CellReport> {
        (0..self.arms().len()).into_par_iter().map(|arm| self.check_arm(arm)).collect()
    }

    /// An arm's verdicts with the others at home. All else in its report is said of it alone.
    fn check_arm(&self, arm: usize) -> CellReport {
        let (cell, alone, scene) = (self.among_homes(arm), &self.arms()[arm], &self.scene().arms[arm]);
        let mut goals = cell.verdicts();
        let is_stuck = goals.iter().all(|verdict| verdict.cause.is_some());
        let always_touching = if is_stuck { alone.always_touching() } else { Vec::new() };
        let advice = alone.advice(&always_touching);
        for Verdict { reason, cause, .. } in goals.iter_mut().filter(|_| !self.is_team()) {
            *reason =
                reason.take().zip(cause.as_ref()).map(|(reason, cause)| with_advice(reason, cause, &advice));
        }
        CellReport {
            ok: false,
            robot: RobotSummary::new(&scene.robot),
            meshes: scene.robot.bodies.iter().chain(&scene.obstacles).filter_map(MeshSummary::new).collect(),
            unchecked: alone.unchecked(),
            tables: scene.tables.clone(),
            always_touching,
            advice,
            home: scene.robot.home.as_ref().map(|_| goals.remove(0)),
            notes: cell.unusable_configs(&goals),
            goals,
            units: scene.units,
        }
    }
}

impl SharedGoal {
    /// `verdicts` are those of the arms that may visit it.
    fn new<'a>(
        name: &str,
        verdicts: impl Iterator<Item = (&'a CellReport, &'a Verdict)>,
        is_team: bool,
    ) -> Self {
        let (mut robots, mut refusals) = (Vec::new(), Vec::new());
        for (arm, verdict) in verdicts {
            match verdict.cause.clone().zip(verdict.reason.clone()) {
                Some((cause, reason)) => refusals.push((is_team.then_some(&arm.robot.name), cause, reason)),
                None => robots.push(arm.robot.name.clone()),
            }
        }
        Self { name: name.to_owned(), reason: robots.is_empty().then(|| why_none(refusals)), robots }
    }
}

impl CellReport {
    /// The verdicts that are failures, home's first.
    pub fn failures(&self) -> impl Iterator<Item = &Verdict> {
        self.home.iter().chain(&self.goals).filter(|verdict| verdict.cause.is_some())
    }

    /// The report as JSON, in metres, radians and seconds.
    pub fn to_json(&self) -> String {
        json(self)
    }

    /// Why home fails, if it does.
    pub(super) fn failed_home(&self) -> Option<&String> {
        self.home.as_ref()?.reason.as_ref()
    }
}

impl From<CellReport> for StationReport {
    fn from(arm: CellReport) -> Self {
        let shared = |verdict: &Verdict| SharedGoal::new(&verdict.name, [(&arm, verdict)].into_iter(), false);
        let goals = arm.goals.iter().map(shared).collect();
        Self { ok: arm.ok, goals, unchecked: arm.unchecked.clone(), arms: vec![arm] }
    }
}

impl StationReport {
    /// The report as JSON, in metres, radians and seconds.
    pub fn to_json(&self) -> String {
        if let [arm] = self.arms.as_slice() { json(arm) } else { json(self) }
    }
}
