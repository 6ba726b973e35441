//! Limits on jerk and on the tool's speed, against finite differences on random arms.

use std::panic::{RefUnwindSafe, UnwindSafe};

use mgp_cspace::{Config, FreeSpace, Interval, MotionCost, Path, Random, distance, interpolate};
use mgp_kinematics::{Arm, DAffine3, DVec3, Drive, Joint, JointKind, pose_from_xyz_rpy};
use mgp_trajectory::{Limits, Motion, Stopping};

use crate::{Open, awkward_path, foil_maze, path, samples, usage};

const PERIOD: f64 = 0.004;

fn arm_of(joints: Vec<Joint>, tcp: DVec3) -> Arm {
    let planned = joints.iter().map(|joint| (joint.name.clone(), Interval::new(-20.0, 20.0))).collect();
    let last = joints.len();
    Arm::new(joints, planned, last, DAffine3::from_translation(tcp)).unwrap()
}

/// One joint in five slides. One arm in three holds the part on its first joint, apart from the others.
fn random_arm(random: &mut Random, joints: usize) -> Arm {
    let vector = |random: &mut Random| DVec3::from_slice(&random.config(&[Interval::new(-0.3, 0.3); 3]));
    let has_positioner = joints > 1 && random.below(3) == 0;
    let joint = |index: usize| {
        let kind = if random.below(5) == 0 { JointKind::Prismatic } else { JointKind::Revolute };
        let origin = pose_from_xyz_rpy(vector(random), 9.0 * vector(random));
        let parent = if has_positioner && index == 1 { 0 } else { index };
        Joint::new(&index.to_string(), kind, parent, origin, vector(random), Drive::planned(index))
    };
    arm_of((0..joints).map(joint).collect(), vector(random)).with_part_frame(usize::from(has_positioner))
}

/// Its tool is where its configuration says.
fn gantry() -> Arm {
    let slide = |index: usize| {
        let (name, origin) = (index.to_string(), DAffine3::IDENTITY);
        Joint::new(&name, JointKind::Prismatic, index, origin, DVec3::AXES[index], Drive::planned(index))
    };
    arm_of(vec![slide(0), slide(1)], DVec3::ZERO)
}

/// Six times the greatest third divided difference, as a share of the limit. The motion rests before and after.
fn jerk_usage(samples: &[(f64, Config)], jerks: &[f64]) -> f64 {
    let (first, last) = (&samples[0], &samples[samples.len() - 1]);
    let rest =
        |end: &(f64, Config), side: f64| [1.0, 2.0].map(|far| (end.0 + side * far * PERIOD, end.1.clone()));
    let rows: Vec<_> =
        rest(first, -1.0).into_iter().rev().chain(samples.to_vec()).chain(rest(last, 1.0)).collect();
    fn divided(rows: &[(f64, Config)], joint: usize) -> f64 {
        let last = rows.len() - 1;
        if last == 0 {
            return rows[0].1[joint];
        }
        (divided(&rows[1..], joint) - divided(&rows[..last], joint)) / (rows[last].0 - rows[0].0)
    }
    let of_joint =
        |joint: usize| rows.windows(4).map(move |rows| 6.0 * divided(rows, joint).abs() / jerks[joint]);
    (0..jerks.len()).flat_map(of_joint).fold(0.0, f64::max)
}

/// The time and the speed of each step.
fn tool_speeds(arm: &Arm, samples: &[(f64, Config)]) -> Vec<(f64, f64)> {
    let place = |row: &(f64, Config)| arm.tool_pose(&row.1).translation;
    samples
        .windows(2)
        .map(|rows| (rows[0].0, place(&rows[0]).distance(place(&rows[1])) / (rows[1].0 - rows[0].0)))
        .collect()
}

fn gap_to_path(path: &Path, point: &[f64]) -> f64 {
    let gap = |(from, to): (&[f64], &[f64])| {
        let lead: f64 = (0..point.len()).map(|i| (to[i] - from[i]) * (point[i] - from[i])).sum();
        distance(&interpolate(from, to, (lead / distance(from, to).powi(2)).clamp(0.0, 1.0)), point)
    };
    path.segments().map(gap).fold(f64::MAX, f64::min)
}

/// Keeps within `tolerance` of the path, going by dense samples.
fn tracked(path: &Path, limits: &Limits, tolerance: f64) -> Motion {
    let corner = |index: usize, [from, corner, to]: [&[f64]; 3]| {
        assert_eq!(path.waypoints()[index], corner);
        let at = |u: f64| interpolate(&interpolate(from, corner, u), &interpolate(corner, to, u), u);
        (0..=20).all(|step| gap_to_path(path, &at(f64::from(step) / 20.0)) <= tolerance)
    };
    let whole =
        |motion: &Motion| samples(motion, PERIOD).iter().all(|row| gap_to_path(path, &row.1) <= tolerance);
    Motion::tracking(path, limits, &mut Open, &corner, &whole).unwrap()
}

#[test]
fn limits_keep_their_traits() {
    fn has_them<T: Clone + PartialEq + Send + Sync + Unpin + UnwindSafe + RefUnwindSafe>(_: &T) {}
    let capped = |speed| Limits::new(&[1.0; 2], &[1.0; 2]).unwrap().with_tool_speed(&gantry(), speed);
    has_them(&capped(1.0));
    assert!(capped(1.0) == capped(1.0) && capped(1.0) != capped(2.0));
}

#[test]
fn every_limit_holds_on_random_arms() {
    let mut random = Random::new(4);
    for round in 0..90 {
        let joints = 1 + random.below(7);
        let arm = random_arm(&mut random, joints);
        let mut each = |lower, upper| random.config(&vec![Interval::new(lower, upper); joints]);
        let (velocities, accelerations, jerks) = (each(1.0, 6.0), each(2.0, 60.0), each(30.0, 2000.0));
        let (cap, has_cap, has_jerk) = (random.between(0.3, 2.0), round % 3 != 0, round % 3 != 1);
        let mut limits = Limits::new(&velocities, &accelerations).unwrap();
        limits = if has_cap { limits.with_tool_speed(&arm, cap) } else { limits };
        limits = if has_jerk { limits.with_jerk(&jerks) } else { limits };
        let path = awkward_path(&mut random, joints);
        for motion in [Motion::flowing(&path, &limits, &mut Open), Motion::stopping(&path, &limits)] {
            let samples = samples(&motion, PERIOD);
            let (velocity, acceleration) = usage(&samples, &velocities, &accelerations);
            assert!(velocity < 1.0 + 1e-6 && acceleration < 1.0 + 1e-5, "{round}: {velocity} {acceleration}");
            assert!(!has_jerk || jerk_usage(&samples, &jerks) < 1.001, "{round}");
            assert!(
                !has_cap || tool_speeds(&arm, &samples).iter().all(|step| step.1 < cap * (1.0 + 1e-6)),
                "{round}"
            );
            assert_eq!(samples[0], (0.0, path.start().to_vec()));
            assert_eq!(samples[samples.len() - 1], (motion.duration(), path.end().to_vec()));
            assert!(motion.duration() >= limits.lower_bound(path.start(), path.end()) - 1e-9);
        }
    }
}

#[test]
fn a_capped_move_takes_the_time_that_its_tool_needs() {
    let mut random = Random::new(5);
    for _ in 0..30 {
        let arm = random_arm(&mut random, 6);
        let limits = Limits::new(&[50.0; 6], &[500.0; 6]).unwrap().with_tool_speed(&arm, 0.1);
        let [from, to] = [(); 2].map(|()| random.config(&[Interval::new(-0.7, 0.7); 6]));
        let rows: Vec<_> =
            (0..=500).map(|step| f64::from(step) / 500.0).map(|u| (u, interpolate(&from, &to, u))).collect();
        let cruises: Vec<f64> = tool_speeds(&arm, &rows).iter().map(|step| step.1 / 0.1).collect();
        let (mean, peak) = (cruises.iter().sum::<f64>() / 500.0, cruises.iter().copied().fold(0.0, f64::max));
        let seconds = Motion::flowing(&Path::straight(&from, &to), &limits, &mut Open).duration();
        assert!((1.0..1.01).contains(&(seconds / mean)), "{seconds} for {mean}");
        assert!((limits.straight(&from, &to) / mean - 1.0).abs() < 0.01);
        assert!((1.0..1.01).contains(&(Stopping::new(limits).seconds(&from, &to) / peak)));
    }
}

#[test]
fn a_straight_move_takes_the_least_time_that_its_jerk_allows() {
    // Reaching every limit; all but the speed; all but the acceleration; only the jerk.
    for (travel, velocity, seconds) in
        [(10.0, 4.0, 5.0), (3.0, 4.0, 3.0), (3.0, 0.25, 12.5), (0.125, 4.0, 1.0)]
    {
        let limits = Limits::new(&[velocity, 9.0], &[2.0, 9.0]).unwrap().with_jerk(&[4.0, 9.0]);
        let line = path(&[[0.0, 0.0], [travel, 0.0]]);
        let motion = Motion::flowing(&line, &limits, &mut Open);
        assert!((motion.duration() - seconds).abs() < 1e-12, "{}", motion.duration());
        assert!((limits.straight(line.start(), line.end()) - seconds).abs() < 1e-12);
        for share in [0.01, 0.3, 0.5, 0.9] {
            assert!((motion.at(motion.time_passing(share))[0] - share * travel).abs() < 1e-9);
        }
    }
}

#[test]
fn smoothed_motions_cross_no_foil_and_pass_their_waypoints_on_time() {
    let (mut random, mut losses) = (Random::new(6), Vec::new());
    let plain = Limits::new(&[20.0, 30.0], &[90.0, 60.0]).unwrap();
    let limits = plain.clone().with_jerk(&[900.0, 600.0]);
    for _ in 0..60 {
        let (maze, path) = foil_maze(&mut random);
        let motion = Motion::flowing(&path, &limits, &mut *maze.checker());
        losses.push(motion.duration() - plain.price(&path, &mut *maze.checker()));
        for period in [PERIOD, 10.0] {
            let samples = samples(&motion, period);
            assert!(jerk_usage(&samples, &[900.0, 600.0]) < 1.001);
            assert!(maze.checker().prove_path(&Path::new(samples.into_iter().map(|row| row.1).collect())));
        }
        for (behind, waypoint) in path.waypoints().iter().enumerate() {
            let miss =
                |offset: f64| distance(&motion.at(motion.time_passing(behind as f64) + offset), waypoint);
            assert!(
                miss(0.0) <= miss(-0.002).min(miss(0.002)),
                "{behind}: {:?}",
                [-0.002, 0.0, 0.002].map(miss)
            );
        }
    }
    losses.sort_by(f64::total_cmp);
    assert!(losses[30] < 0.25, "{losses:?}");
}

#[test]
fn tubes_hold_the_lines_between_samples() {
    let (plain, way) =
        (Limits::new(&[2.0; 2], &[9.0; 2]).unwrap(), path(&[[0.0, 0.0], [0.3, 0.0], [0.3, 0.2], [0.7, 0.3]]));
    for limits in [plain.clone(), plain.with_jerk(&[90.0; 2])] {
        let motion = Motion::flowing(&way, &limits, &mut Open);
        let cut = 0.4 * motion.duration();
        let tubes = [motion.tubes(0.0, cut, 0.02), motion.tubes(cut, motion.duration(), 0.02)].concat();
        assert!(tubes.windows(2).all(|pair| pair[0].2 == pair[1].0));
        for rows in samples(&motion, 0.02).windows(2) {
            let point = interpolate(&rows[0].1, &rows[1].1, 0.5);
            let holds = |(from, corner, to, radii): &(Config, Option<Config>, Config, Config)| {
                let corner = corner.clone().unwrap_or(interpolate(from, to, 0.5));
                let excess = |u: f64| {
                    let on = interpolate(&interpolate(from, &corner, u), &interpolate(&corner, to, u), u);
                    (0..2)
                        .map(|joint| (on[joint] - point[joint]).abs() - radii[joint])
                        .fold(f64::MIN, f64::max)
                };
                let narrow = |(low, high): (f64, f64), _| match (high - low) / 3.0 {
                    third if excess(low + third) < excess(high - third) => (low, high - third),
                    third => (low + third, high),
                };
                distance(from, &point) < 1.1 * distance(from, to)
                    && excess((0..50).fold((0.0, 1.0), narrow).0) < 1e-8
            };
            assert!(tubes.iter().any(holds), "at {} s", rows[0].0);
        }
    }
}

#[test]
fn a_held_speed_holds_round_corners_within_a_tolerance() {
    let way = path(&[[0.0, 0.0], [0.0, 0.0], [0.03, 0.0], [0.03, 0.02], [0.05, 0.03], [0.06, 0.0]]);
    let plain = Limits::new(&[1.0; 2], &[5.0; 2]).unwrap().holding_speed(&gantry(), 0.01);
    for limits in [plain.clone(), plain.with_jerk(&[200.0; 2])] {
        let motion = tracked(&way, &limits, 2e-4);
        assert_eq!(motion.lag(&limits), None);
        assert!((motion.duration() / (way.length() / 0.01) - 1.0).abs() < 0.015, "{}", motion.duration());
        for (time, speed) in tool_speeds(&gantry(), &samples(&motion, PERIOD)) {
            assert!(
                speed < if limits.has_jerk() { 0.0103 } else { 0.01 + 1e-9 }
                    && (speed > 0.0095 || time < 0.2 || time > motion.duration() - 0.2)
            );
        }
    }
}

#[test]
fn a_lag_names_its_place_and_its_cause() {
    let held =
        |velocity: f64| Limits::new(&[1.0, velocity], &[5.0; 2]).unwrap().holding_speed(&gantry(), 0.01);
    let bend = path(&[[0.0, 0.0], [0.02, 0.0], [0.04, 0.02], [0.06, 0.02]]);
    let lag = |way: &Path, limits: Limits| tracked(way, &limits, 2e-4).lag(&limits).unwrap();
    let slow_joint = lag(&bend, held(0.005));
    assert!((1.0..2.0).contains(&slow_joint.along) && slow_joint.joint == Some(1), "{slow_joint:?}");
    assert_eq!(lag(&bend, held(1.0).with_tool_speed(&gantry(), 0.009)).joint, None);
    let smoothed = lag(&bend, held(0.005).with_jerk(&[200.0; 2]));
    assert!((1.0..2.0).contains(&smoothed.along) && smoothed.joint == Some(1), "{smoothed:?}");
    let hairpin = lag(&path(&[[0.0, 0.0], [0.02, 0.0], [0.0, 0.0]]), held(1.0));
    assert!((hairpin.along - 1.0).abs() < 0.01 && hairpin.joint == Some(0), "{hairpin:?}");
}

#[test]
fn a_reversed_motion_is_the_same_backwards() {
    let way = path(&[[0.0, 0.0], [0.03, 0.0], [0.03, 0.02], [0.06, 0.0]]);
    let plain = Limits::new(&[1.0; 2], &[5.0; 2]).unwrap().holding_speed(&gantry(), 0.01);
    for limits in [plain.clone(), plain.with_jerk(&[200.0; 2])] {
        let forwards = tracked(&way, &limits, 2e-4);
        let (back, end) = (forwards.clone().reversed(3), forwards.duration());
        assert_eq!([back.at(0.0), back.at(end)], [way.end(), way.start()]);
        assert_eq!(back.at(1.0), forwards.at(end - 1.0));
        assert!((back.time_passing(1.0) - 3.6).abs() < 0.1, "{}", back.time_passing(1.0));
        let (knots, tubes) = (back.knots(), back.tubes(1.0, 5.0, PERIOD));
        assert!(knots.is_sorted() && knots[0].abs() < 1e-9 && knots[knots.len() - 1] == end);
        for (config, time) in [(&tubes[0].0, 1.0), (&tubes[tubes.len() - 1].2, 5.0)] {
            assert!(mgp_cspace::distance(config, &back.at(time)) < 1e-5);
        }
    }
}
