//! Runs the coordinating planner on a station, and turns its routes into a plan.

use mgp_coordination::{Member, Task, TeamError, Teamwork};
use mgp_cspace::{Config, Length, MotionCost};
use rayon::prelude::*;

use super::run::point_at;
use super::stops::Lines;
use super::team::{ArmTeam, TeamArm};
use crate::goals::ArmGoals;
use crate::plan::STATION_VERSION;
use crate::{Control, Error, Interlock, Leg, Objective, Options, Place, Plan, RobotPlan, Station, Stats};

/// Plans for several arms, which all have limits and free homes. The options suit them.
pub(crate) fn plan(station: &Station, options: &Options, control: Control) -> Result<Plan, Error> {
    let objective = station.objective(options)?;
    let arm = |arm| {
        let cell = station.among_homes(arm);
        Ok(TeamArm { cell, goals: ArmGoals::new(cell), limits: cell.limits()? })
    };
    let arms = (0..station.arms().len()).into_par_iter().map(arm).collect::<Result<_, Error>>()?;
    let team =
        ArmTeam { model: station.team_model(), station, arms, stopping: objective == Objective::Program };
    let costs: Vec<_> =
        team.arms.iter().map(|arm| arm.cell.motion_cost(objective)).collect::<Result<_, _>>()?;
    let members: Vec<Member> = (team.arms.iter().zip(&costs))
        .map(|(arm, cost)| Member { space: arm.cell.collision(), goals: &arm.goals, cost: &**cost })
        .collect();
    let precedence: Vec<_> =
        station.scene().arms[0].precedence.iter().map(|&(first, second)| (first + 1, second + 1)).collect();
    let mut task = Task::new(&members, &team);
    (task.precedence, task.skip_unreachable) = (&precedence, options.skip_unreachable);
    (task.effort, task.seed) = (options.effort, options.seed);
    let explain =
        |goals: &[(usize, _)]| station.explain(&goals.iter().map(|goal| goal.0 - 1).collect::<Vec<_>>());
    let teamwork = mgp_coordination::plan(&task, &control).map_err(|error| match error {
        TeamError::Unreachable(goals) => Error::Unreachable(explain(&goals)),
        TeamError::Stopped => Error::Stopped,
        other => Error::Options(other.to_string()),
    })?;

    let (robots, interlocks) = write_out(&team, &teamwork);
    let skipped = explain(&teamwork.skipped);
    let mut plan = Plan {
        version: STATION_VERSION,
        objective,
        cost: 0.0,
        duration: None,
        lower_bound: None,
        robots,
        interlocks,
        skipped,
        stats: Stats::new(teamwork.stats, 0.0),
    };
    // The plan is proved as it is written, by the same code as one that is stored.
    let faults = super::faults(station, &plan);
    if !faults.is_empty() {
        return Err(Error::PlanFaults(faults));
    }
    let timing = super::timing(station, &plan)?;
    for (robot, arm) in plan.robots.iter_mut().zip(&timing.arms) {
        robot.duration = Some(arm.motion + arm.dwell);
    }
    (plan.cost, plan.duration) = (timing.duration, Some(timing.duration));
    if team.stopping {
        plan.cost = super::stops(station, &plan)?.cycle(station, Lines::Linear).unwrap_or(plan.cost);
    }
    Ok(plan)
}

/// Each arm's legs, with a waypoint wherever an interlock needs one, and the interlocks between those.
fn write_out(team: &ArmTeam, teamwork: &Teamwork) -> (Vec<RobotPlan>, Vec<Interlock>) {
    let spots: Vec<_> = teamwork.interlocks.iter().flatten().collect();
    let mut places = vec![Place { robot: String::new(), leg: 0, waypoint: 0 }; spots.len()];
    let mut robots = Vec::new();
    for (arm, (TeamArm { cell, goals, .. }, route)) in team.arms.iter().zip(&teamwork.routes).enumerate() {
        let robot = &cell.scene().robot;
        let approach = |goal, stop: &[f64]| {
            goals.approach(goal, stop).expect("planners stop only where the goal admits it")
        };
        let (mut legs, mut from, mut waypoints, mut retract_segments) =
            (Vec::new(), 0, Vec::<Config>::new(), 0);
        for (index, mgp_coordination::Leg { to, path, .. }) in route.iter().enumerate() {
            if waypoints.is_empty() {
                waypoints = approach(from, path.start()).reversed().into_waypoints();
                retract_segments = waypoints.len() - 1;
            } else {
                // The arm has stepped aside, and a repeated waypoint says that it stops there.
                waypoints.push(path.start().to_vec());
            }
            let named = spots.iter().enumerate().filter(|(_, spot)| (spot.arm, spot.leg) == (arm, index));
            let corners = (0..path.waypoints().len()).map(|corner| (corner as f64, None));
            let mut points: Vec<(f64, Option<usize>)> =
                corners.chain(named.map(|(number, spot)| (spot.along, Some(number)))).collect();
            points.sort_by(|a, b| a.0.total_cmp(&b.0));
            for (position, &(along, number)) in points.iter().enumerate() {
                if position > 0 && along > points[position - 1].0 {
                    waypoints.push(point_at(path, along));
                }
                if let Some(number) = number {
                    places[number] =
                        Place { robot: robot.name.clone(), leg: legs.len(), waypoint: waypoints.len() - 1 };
                }
            }
            if *to != 0 || index + 1 == route.len() {
                let approach = approach(*to, path.end());
                waypoints.extend_from_slice(&approach.waypoints()[1..]);
                let [from, to] =
                    [std::mem::replace(&mut from, *to), *to].map(|goal| goals.name(goal).to_owned());
                let (waypoints, approach_segments) =
                    (std::mem::take(&mut waypoints), approach.segments().count());
                legs.push(Leg { from, to, waypoints, retract_segments, approach_segments });
            }
        }
        let length = legs.iter().fold(0.0, |sum, leg| sum + Length.estimate(&leg.waypoints));
        let joints = robot.arm.joint_names().to_vec();
        robots.push(RobotPlan { name: robot.name.clone(), joints, length, duration: None, legs });
    }
    (
        robots,
        places.chunks(2).map(|pair| Interlock { hold: pair[0].clone(), until: pair[1].clone() }).collect(),
    )
}
