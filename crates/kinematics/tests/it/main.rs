//! Kinematics on random robots, against finite differences and dense sampling.

mod against_opw;
mod closed_form;
mod seams;

use mgp_cspace::{Config, Interval, Random, distance, interpolate};
use mgp_kinematics::{
    Arm, ArmError, DAffine3, DQuat, DVec3, Drive, Fence, IkSolver, Joint, JointKind, Level, MotionBound,
    Projector, Target, pose_from_xyz_rpy,
};
use proptest::prelude::*;

fn vector(random: &mut Random, size: f64) -> DVec3 {
    DVec3::from_array([(); 3].map(|()| random.between(-size, size)))
}

/// A chain of `dof` planned joints with a mimic joint in it, and a mimic and a resting joint beside it.
/// Some have a locked joint.
fn random_arm(dof: usize, random: &mut Random) -> Arm {
    let (mut joints, mut planned) = (Vec::new(), Vec::new());
    let mut add = |parent: Option<usize>, drive, random: &mut Random| {
        let kind = if random.unit() < 0.2 { JointKind::Prismatic } else { JointKind::Revolute };
        // Some frames are not turned, and some axes are a frame's own, as in most files.
        let [turn, slant] = [(); 2].map(|()| f64::from(random.unit() < 0.75));
        let origin = pose_from_xyz_rpy(vector(random, 0.3), vector(random, 3.0 * turn));
        let axis = DVec3::AXES[random.below(3)] * random.between(-1.0, 1.0) + vector(random, 2.0 * slant);
        let name = format!("joint{}", joints.len());
        joints.push(Joint::new(&name, kind, parent.unwrap_or(joints.len()), origin, axis, drive));
        (name, kind)
    };
    for variable in 0..dof {
        let (name, kind) = add(None, Drive::planned(variable), random);
        let width = if kind == JointKind::Prismatic { 0.5 } else { 5.0 };
        planned
            .push((name, Interval::new(-width * random.between(0.3, 1.0), width * random.between(0.3, 1.0))));
    }
    add(None, Drive::mimic(random.below(dof), -0.1, 0.2), random);
    add(Some(random.below(dof)), Drive::resting(0.3), random);
    add(None, Drive::mimic(random.below(dof), 0.3, 0.0), random);
    // The part stands still, is carried to a fixed tool, or is held on a branch of its own.
    let (tool, part) =
        [(dof + 1, 0), (dof + 1, 0), (0, dof + 1), (dof + 1, dof + 3), (dof + 2, dof + 1)][random.below(5)];
    if random.unit() < 0.3 {
        let range = &mut planned[random.below(dof)].1;
        range.lower = range.upper;
    }
    let tcp = pose_from_xyz_rpy(vector(random, 0.2), vector(random, 3.0));
    Arm::new(joints, planned, tool, tcp).unwrap().with_part_frame(part)
}

fn targets_at(tool: DAffine3) -> [Target; 4] {
    let (position, z) = (tool.translation, tool.matrix3.z_axis);
    let leaning = DQuat::from_axis_angle(tool.matrix3.x_axis, 0.15) * z;
    [
        Target::Point(position),
        Target::Axis { position, direction: z, tilt: 0.0 },
        Target::Axis { position, direction: leaning, tilt: 0.2 },
        Target::Pose(tool),
    ]
}

/// Judges by the plan format's own promise, without the solver's idea of a miss.
fn meets(target: &Target, tool: &DAffine3) -> bool {
    let turned = match *target {
        Target::Axis { direction, tilt, .. } => tool.matrix3.z_axis.angle_between(direction) - tilt,
        Target::Pose(pose) => DQuat::from_mat3(&pose.matrix3).angle_between(DQuat::from_mat3(&tool.matrix3)),
        _ => 0.0,
    };
    tool.translation.distance(target.position()) < 1e-5 && turned < 1e-4
}

fn moved(config: &[f64], direction: &[f64], step: f64) -> Config {
    config.iter().zip(direction).map(|(value, rate)| value + rate * step).collect()
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 150,
        rng_seed: prop::test_runner::RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn the_jacobian_matches_finite_differences(seed: u64, dof in 1usize..9) {
        let random = &mut Random::new(seed);
        let arm = random_arm(dof, random);
        let config = random.config(arm.limits());
        let frames = arm.frames(&config);
        for (joint, frame) in arm.joints().iter().zip(&frames[1..]) {
            let motion = match joint.kind {
                JointKind::Revolute => DAffine3::from_axis_angle(joint.axis, joint.drive.value(&config)),
                _ => DAffine3::from_translation(joint.axis * joint.drive.value(&config)),
            };
            prop_assert!(frame.abs_diff_eq(frames[joint.parent] * joint.origin * motion, 1e-12));
        }
        let (part, tool) = (frames[arm.part_frame()], frames[arm.tool_frame()] * arm.tcp());
        prop_assert!((part * arm.tool_pose(&config)).abs_diff_eq(tool, 1e-12));
        prop_assert!(arm.tool_pose(&config).translation.length() <= arm.reach() + 1e-9);
        for (variable, twist) in arm.jacobian(&config).into_iter().enumerate() {
            let unit: Config = (0..dof).map(|other| f64::from(other == variable)).collect();
            let [before, after] = [-1e-6, 1e-6].map(|step| arm.tool_pose(&moved(&config, &unit, step)));
            prop_assert!(twist.linear.distance((after.translation - before.translation) / 2e-6) < 1e-6);
            let [of_tool, of_part] = [arm.tool_frame(), arm.part_frame()]
                .map(|frame| arm.point_velocities(&frames, frame, tool.translation)[variable]);
            prop_assert!((part.matrix3 * twist.linear).distance(of_tool - of_part) < 1e-9);
            let rate_of_x = (after.matrix3.x_axis - before.matrix3.x_axis) / 2e-6;
            prop_assert!(twist.angular.cross(before.matrix3.x_axis).distance(rate_of_x) < 1e-5);
        }
    }

    #[test]
    fn reachable_targets_are_solved_and_every_solution_meets_its_target(seed: u64, dof in 1usize..9) {
        let random = &mut Random::new(seed);
        let arm = random_arm(dof, random);
        let mut solver = IkSolver::new(&arm);
        for target in targets_at(arm.tool_pose(&random.config(arm.limits()))) {
            let solutions: Vec<_> = (0..3000).filter_map(|_| solver.sample(&target, random)).take(5).collect();
            prop_assert!(!solutions.is_empty(), "{target:?}");
            for config in solutions {
                prop_assert!(meets(&target, &arm.tool_pose(&config)) && arm.broken_limit(&config).is_none());
            }
        }
    }

    #[test]
    fn sliding_keeps_the_tool_on_its_target(seed: u64) {
        let random = &mut Random::new(seed);
        let arm = random_arm(7, random);
        let config = random.config(arm.limits());
        for (target, least_freedom) in targets_at(arm.tool_pose(&config)).into_iter().zip([4, 2, 4, 1]) {
            let slides = IkSolver::new(&arm).slides(&target, &config);
            let locked = arm.limits().iter().position(|range| range.width() == 0.0);
            prop_assert!(slides.len() + usize::from(locked.is_some()) >= least_freedom);
            for slide in slides {
                prop_assert!(locked.is_none_or(|joint| slide[joint] == 0.0));
                prop_assert!(meets(&target, &arm.tool_pose(&moved(&config, &slide, 1e-3))));
            }
        }
    }

    #[test]
    fn a_projection_keeps_the_target_the_limits_a_level_and_a_fence(seed: u64) {
        let random = &mut Random::new(seed);
        let arm = random_arm(9, random);
        let known = random.config(arm.limits());
        let (frames, point, normal) = (arm.frames(&known), vector(random, 0.3), vector(random, 1.0).normalize());
        let height = |frames: &[DAffine3]| normal.dot((frames[2].inverse() * frames[7]).transform_point3(point));
        let fence = Fence::new([7, 2], point, normal, height(&frames) - 1e-3);
        let mut level = Level::new(DVec3::X, DVec3::Z, 0.0);
        level.within = level.lean(&arm, &known) + 1e-3;
        for target in targets_at(arm.tool_pose(&known)) {
            let mut config = interpolate(&known, &random.config(arm.limits()), 0.005);
            prop_assert!(Projector::new(&arm).keeping(Some(level)).project(&target, &[fence], &mut config));
            prop_assert!(meets(&target, &arm.tool_pose(&config)) && arm.broken_limit(&config).is_none());
            prop_assert!(height(&arm.frames(&config)) > fence.offset - 1e-6);
            prop_assert!(level.lean(&arm, &config) < level.within + 1e-6);
        }
    }

    #[test]
    fn no_point_outruns_its_motion_bound(seed: u64, dof in 1usize..8, size in 0.01..1.0) {
        let random = &mut Random::new(seed);
        let arm = random_arm(dof, random);
        let [frame, observer] = [(); 2].map(|()| random.below(arm.joints().len() + 1));
        let points = [(); 3].map(|()| vector(random, 0.4));
        let bound = MotionBound::new(&arm, frame, &points, observer);
        let from = random.config(arm.limits());
        let to = interpolate(&from, &random.config(arm.limits()), size);
        let step = moved(&to, &from, -1.0);
        for point in points {
            let at = |fraction| {
                let frames = arm.frames(&interpolate(&from, &to, fraction));
                (frames[observer].inverse() * frames[frame]).transform_point3(point)
            };
            let mut travelled = 0.0;
            for fraction in (1..=50).map(|sample| f64::from(sample) / 50.0) {
                travelled += at(fraction).distance(at(fraction - 0.02));
                prop_assert!(at(fraction).distance(at(0.0).lerp(at(1.0), fraction)) <= bound.sag(&step) + 1e-9);
                prop_assert!(at(fraction).distance(bound.envelope().0) <= bound.envelope().1 + 1e-9);
            }
            prop_assert!(travelled <= bound.travel(&step) + 1e-9);
            let elsewhere = MotionBound::new(&arm, frame, &[DVec3::ZERO], observer);
            let sag = elsewhere.sag(&step) + elsewhere.sag_per_metre(&step) * point.length();
            prop_assert!(at(0.5).distance(at(0.0).lerp(at(1.0), 0.5)) <= sag + 1e-9);
            let (at_origin, per_metre) = elsewhere.jerk(&step);
            let jerk = bound.jerk(&step).0.min(at_origin + per_metre * point.length());
            for start in [0.0, 0.35, 0.7] {
                let [a, b, c, d] = [0.0, 0.1, 0.2, 0.3].map(|offset| at(start + offset));
                prop_assert!((d - a + (b - c) * 3.0).length() * 1e3 <= jerk + 1e-9);
            }
        }
    }
}

/// A six-axis arm with a spherical wrist, whose last joint turns twice each way.
fn industrial_arm() -> Arm {
    let layout = [
        (0.4, DVec3::Z),
        (0.1, DVec3::Y),
        (0.6, DVec3::Y),
        (0.2, DVec3::Z),
        (0.4, DVec3::Y),
        (0.1, DVec3::Z),
    ];
    let joint = |(index, &(height, axis)): (usize, &(f64, DVec3))| {
        let origin = DAffine3::from_translation(DVec3::Z * height);
        Joint::new(&format!("a{index}"), JointKind::Revolute, index, origin, axis, Drive::planned(index))
    };
    let joints: Vec<_> = layout.iter().enumerate().map(joint).collect();
    let limits = [3.1, 2.0, 2.5, 3.1, 2.0, 12.5].map(|limit| Interval::new(-limit, limit));
    let planned = joints.iter().map(|joint| joint.name.clone()).zip(limits).collect();
    Arm::new(joints, planned, 6, DAffine3::from_translation(DVec3::Z * 0.1)).unwrap()
}

#[test]
fn sampling_finds_every_branch_on_every_turn() {
    let (arm, mut random) = (industrial_arm(), Random::new(0));
    let target = Target::Pose(arm.tool_pose(&[0.5, 0.4, 0.9, 0.7, 0.8, 0.3]));
    let mut distinct: Vec<Config> = Vec::new();
    for config in (0..2000).filter_map(|_| IkSolver::new(&arm).sample(&target, &mut random)) {
        if distinct.iter().all(|known| distance(known, &config) > 1e-3) {
            distinct.push(config);
        }
    }
    // Shoulder, elbow and wrist each flip, and the last joint has four turns.
    assert_eq!(distinct.len(), 8 * 4);
}

#[test]
fn singular_targets_are_reached_and_far_ones_are_not() {
    let (arm, mut random) = (industrial_arm(), Random::new(0));
    let mut solver = IkSolver::new(&arm);
    for singular in [[0.5, 0.4, 0.9, 0.0, 0.0, 0.0], [0.5, 0.4, 0.0, 0.3, 0.0, 0.0]] {
        let target = Target::Pose(arm.tool_pose(&singular));
        let config = (0..50).find_map(|_| solver.sample(&target, &mut random)).unwrap();
        assert!(meets(&target, &arm.tool_pose(&config)));
    }
    let far = Target::Point(DVec3::new(1.401, 0.0, 0.5));
    assert!((0..50).all(|_| solver.sample(&far, &mut random).is_none()));
}

#[test]
fn a_joint_without_an_axis_is_named() {
    let joint =
        Joint::new("wrist", JointKind::Revolute, 0, DAffine3::IDENTITY, DVec3::ZERO, Drive::planned(0));
    let arm = Arm::new(vec![joint], vec![("wrist".into(), Interval::UNBOUNDED)], 1, DAffine3::IDENTITY);
    assert_eq!(arm.unwrap_err(), ArmError::Geometry("wrist".into()));
}
