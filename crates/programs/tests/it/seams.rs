//! Programs along seams.

use std::fs;

use mgp_collision::{Body, Shape};
use mgp_cspace::{Config, Length, MotionCost, Random, interpolate};
use mgp_kinematics::{DAffine3, DVec3, Seam, Target};
use mgp_programs::{Language, Program, ProgramOptions, robot_program, robot_programs, save_programs};
use mgp_scene::GoalTarget;
use mgp_workcell::{Plan, Scene, Station, Workcell};

use crate::cells::{Design, LANGUAGES, assert_refused, load, options, planned};
use crate::controller::{Controller, Event};
use crate::interpreter::{Effect, Machine};
use crate::seam_motion;

const SPEED: f64 = 0.0075;

fn torch() -> DAffine3 {
    DAffine3::from_translation(DVec3::new(-0.04, 0.06, 0.3))
        * DAffine3::from_rotation_x(0.3)
        * DAffine3::from_rotation_z(0.4)
}

/// One seam for a torch, through `points` and with `turns` in the torch's frame at the design's second pose.
fn welding(design: &Design, points: &[([f64; 3], [f64; 3])]) -> Scene {
    let mut scene = design.scene();
    scene.robot.other_tcps.push(("torch".to_owned(), torch()));
    let start = scene.robot.arm_with("torch").unwrap().tool_pose(&design.pose(2));
    let pose = |&(place, turn): &([f64; 3], [f64; 3])| {
        let turn = mgp_kinematics::DQuat::from_scaled_axis(turn.into());
        Target::Pose(start * DAffine3::from_rotation_translation(turn, place.into()))
    };
    let mut seam = Seam::new(points.iter().map(pose).collect()).unwrap();
    (seam.speed, seam.tolerance) = (Some(SPEED), 1e-3);
    scene.goals.truncate(1);
    let goal = &mut scene.goals[0];
    (goal.target, goal.tcp, goal.approach) = (GoalTarget::Seam(seam), Some("torch".to_owned()), 0.05);
    scene
}

/// Round a corner, turning all the way.
fn bent(design: &Design) -> Scene {
    welding(
        design,
        &[([0.0; 3], [0.0; 3]), ([0.15, 0.0, 0.0], [0.15, 0.0, 0.15]), ([0.2, 0.1, 0.0], [0.15, 0.1, 0.3])],
    )
}

fn straight(design: &Design) -> Scene {
    welding(design, &[([0.0; 3], [0.0; 3]), ([0.2, 0.2, 0.0], [0.0; 3])])
}

fn seam_of(scene: &mut Scene) -> &mut Seam {
    let GoalTarget::Seam(seam) = &mut scene.goals[0].target else { panic!("no seam") };
    seam
}

/// Runs the program, and holds the torch against the seam. Gives the number of moves along it, and its path.
fn judge(cell: &Workcell, language: Language, program: &Program) -> (usize, Vec<Config>) {
    let (scene, goal) = (cell.scene(), &cell.scene().goals[0]);
    let (seam, arm, home) =
        (goal.seam().unwrap(), cell.arm_at(&goal.name), scene.robot.home.as_ref().unwrap());
    let mut events = Controller::of(language, &scene.robot.arm, program, home).run(&mut Random::new(0));
    events.retain(|event| !matches!(event, Event::Other(Effect::Sleep(0.0))));
    let mut runs = events.windows(3).filter_map(|three| match three {
        [Event::Other(Effect::Sleep(a)), Event::Motion(moves, path), Event::Other(Effect::Sleep(b))] => {
            ([*a, *b] == [goal.dwell; 2]).then_some((moves, path))
        }
        _ => None,
    });
    let (moves, path) = runs.next().expect("one unbroken motion between two dwells");
    for motion in moves {
        assert!(seam_motion::tcp(language, motion).abs_diff_eq(torch(), 1e-5), "{language:?}");
        assert!((seam_motion::speed(language, motion) / SPEED - 1.0).abs() < 1e-3, "{language:?}");
    }
    let places = || (0..=2000).map(|step| seam.length() * f64::from(step) / 2000.0);
    let targets: Vec<Target> = places().map(|distance| seam.target_at(distance)).collect();
    let meets = |target: &Target, tool: &DAffine3| {
        target.position().distance(tool.translation) <= seam.tolerance
            && target.miss(tool).1 <= Seam::ANGLE_TOLERANCE
    };
    let tools: Vec<DAffine3> = path.iter().map(|config| arm.tool_pose(config)).collect();
    assert!(tools.iter().all(|tool| targets.iter().any(|target| meets(target, tool))), "{language:?}");
    assert!(seam.points().iter().all(|point| tools.iter().any(|tool| meets(point, tool))), "{language:?}");
    assert!(path.iter().all(|config| cell.collision().contacts(config).is_empty()));
    (moves.len(), path.clone())
}

fn seam_leg(plan: &Plan) -> usize {
    plan.legs().iter().position(|leg| leg.seam.is_some()).unwrap()
}

#[test]
fn each_language_keeps_the_goals_own_tcp_on_the_seam_at_a_speed_that_nothing_scales() {
    for language in LANGUAGES {
        let (cell, plan) = planned(bent(&Design::of(language)));
        for hooks in [false, true] {
            let options = options(language, |options| (options.hooks, options.speed) = (hooks, Some(40)));
            let (moves, _) = judge(&cell, language, &robot_program(&cell, &plan, &options).unwrap());
            assert!((2..12).contains(&moves), "{moves}");
        }
        let quoted = robot_programs(&Station::from(cell.clone()), &plan, &ProgramOptions::new(language));
        let seconds = cell.scene().goals[0].seam().unwrap().length() / SPEED;
        assert!((seconds..seconds + 15.0).contains(&quoted.unwrap().cycle.unwrap()));
    }
}

#[test]
fn a_straight_seam_is_one_move() {
    let (cell, plan) = planned(straight(&Design::of(Language::Rapid)));
    assert!(plan.legs()[seam_leg(&plan)].waypoints.len() > 3);
    let program = robot_program(&cell, &plan, &ProgramOptions::new(Language::Rapid)).unwrap();
    assert_eq!(judge(&cell, Language::Rapid, &program).0, 1);
}

#[test]
fn a_rail_may_move_along_a_seam() {
    for language in [Language::Rapid, Language::Krl, Language::Fanuc] {
        let (cell, plan) = planned(bent(&Design::of(language).on_rail()));
        let program = robot_program(&cell, &plan, &ProgramOptions::new(language)).unwrap();
        let (_, path) = judge(&cell, language, &program);
        assert!(path.iter().any(|config| (config[0] - path[0][0]).abs() > 1e-3));
        assert!(program.notes.iter().any(|note| note.starts_with("A rail moves")));
        if language == Language::Fanuc {
            let separate = options(language, |options| options.external = vec!["GP2.J1=j1".to_owned()]);
            assert!(
                robot_program(&cell, &plan, &separate).unwrap_err().to_string().contains("group of its own")
            );
        }
    }
}

/// Nothing coordinates the two: the tool goes straight in the cell while the table turns evenly.
#[test]
fn a_positioner_may_stand_still_or_turn_a_little() {
    let table = "<link name='table'/><joint name='turn' type='revolute'><parent link='l0'/><child link='table'/>\
        <origin xyz='1.5 0 1'/><axis xyz='0 0 1'/><limit lower='-3' upper='3' velocity='2'/></joint>";
    let design = Design { extra: table, ..Design::of(Language::Rapid) };
    let entry = Design::of(Language::Rapid).robot("arm", "part: (link: \"table\"), joint_ranges: RANGES");
    let entry = entry.replace("1.0, 0.0]", "1.0, 0.0, 0.0]").replace("8, 9]", "8, 9, 2]");
    let ends =
        [-0.15, 0.15].map(|y| format!("(xyz: (0.3, {y}, 0), direction: (0.3, {}, -1))", 0.3 * y)).join(",");
    // The table rests unless the torch's lean must be kept in the cell.
    let level = "level: (direction: (0.3, 0, -1), within: 0.02)";
    for (ranges, level, turns) in [("{\"turn\": (0, 0)}", "", false), ("{}", "", false), ("{}", level, true)]
    {
        let seam = format!("Seam(speed: {SPEED}, tolerance: 0.001, points: [{ends}])");
        let goal = format!("(name: \"bead\", target: {seam}, {level})");
        let fields = format!("robots: [{}], goals: [{goal}]", entry.replace("RANGES", ranges));
        let (cell, plan) = planned(load(&[("arm", &design)], &fields).arms.remove(0));
        let options = options(Language::Rapid, |options| options.external = vec!["eax_a=turn".to_owned()]);
        let (program, arm) = (robot_program(&cell, &plan, &options).unwrap(), &cell.scene().robot.arm);
        assert_eq!(program.notes.iter().any(|note| note.starts_with("The positioner moves")), turns);
        let home = std::array::from_fn(|axis| design.ready.get(axis).map_or(0.0, |joint| joint.to_degrees()));
        let (mut machine, mut done) = (Machine::new(Language::Rapid, &[&program.text], None, home), 0.0);
        let effects = std::iter::from_fn(|| Some(machine.step(&|_| false)));
        for effect in effects.take_while(|effect| !matches!(effect, Effect::Done | Effect::Halted)) {
            let Effect::Move(motion) = effect else { continue };
            let [from, to] = [motion.from, motion.to].map(|axes| axes.map(f64::to_radians)[..7].to_vec());
            let table = |share| arm.frames(&interpolate(&from, &to, share))[arm.part_frame()];
            let [start, end] = [(0.0, &from), (1.0, &to)]
                .map(|(share, end)| (table(share) * arm.tool_pose(end)).translation);
            let on_part = |step: u32| {
                let share = f64::from(step) / 20.0;
                table(share).inverse().transform_point3(start.lerp(end, share))
            };
            for step in (0..20).filter(|_| motion.is_linear) {
                let seconds = start.distance(end) / seam_motion::speed(Language::Rapid, &motion) / 20.0;
                let way = on_part(step).distance(on_part(step + 1));
                assert!(on_part(step).with_y(0.0).distance(0.3 * DVec3::X) < 1e-3);
                assert!((way / seconds / SPEED - 1.0).abs() < 0.05);
                done += way;
            }
        }
        assert!((done - 0.3).abs() < 2e-3, "{done}");
    }
}

/// The plan's joint moves sag away from the line, so a speck on the line is in the way of the program alone.
#[test]
fn a_line_that_would_hit_what_the_plan_misses_is_cut_up() {
    let mut scene = straight(&Design::of(Language::Krl));
    let (cell, plan) = planned(scene.clone());
    let (arm, along) = (cell.arm_at(&scene.goals[0].name), &plan.legs()[seam_leg(&plan)].waypoints);
    let place = |config: &[f64]| arm.tool_pose(config).translation;
    let (start, way) = (place(&along[0]), place(&along[along.len() - 1]) - place(&along[0]));
    let middles = along.windows(2).map(|ends| place(&interpolate(&ends[0], &ends[1], 0.5)));
    let off = |middle: DVec3| (middle - start).reject_from(way);
    let middle = middles.max_by(|a, b| off(*a).length().total_cmp(&off(*b).length())).unwrap();
    let (gap, radius) = (off(middle), 0.01);
    assert!(gap.length() > 2e-4);
    let ball = |name, frame, place| {
        Body::new(name, frame, DAffine3::from_translation(place), Shape::Sphere { radius })
    };
    scene.robot.bodies.push(ball("tip", arm.tool_frame(), arm.tcp().translation));
    let speck = middle - gap.normalize() * (2.0 * radius + 0.8 * gap.length());
    scene.obstacles.push(ball("speck", 0, speck));
    let cell = Workcell::new(scene);
    let program = robot_program(&cell, &plan, &ProgramOptions::new(Language::Krl)).unwrap();
    let (moves, path) = judge(&cell, Language::Krl, &program);
    assert!(moves > 1 && path.iter().all(|config| place(config).distance(speck) > 2.0 * radius));
}

#[test]
fn what_cannot_be_vouched_for_is_refused_with_what_the_controller_needs() {
    let design = Design::of(Language::Fanuc);
    let fanuc = ProgramOptions::new(Language::Fanuc);
    let at_speed = |mut scene: Scene, speed| {
        seam_of(&mut scene).speed = Some(speed);
        scene
    };
    assert_refused(at_speed(straight(&design), 0.0016), &fanuc, "whole number of cm/min");
    assert_refused(at_speed(bent(&design), 0.03), &fanuc, "blend grows with the speed");

    let mut carried = design.scene();
    let pose = design.scene().robot.arm.tool_pose(&design.ready);
    let arm = &carried.robot.arm;
    let planned_joints = arm.joint_names().iter().cloned().zip(arm.limits().iter().copied()).collect();
    carried.robot.arm =
        mgp_kinematics::Arm::new(arm.joints().to_vec(), planned_joints, 0, pose).unwrap().with_part_frame(6);
    let start = carried.robot.arm.tool_pose(&design.ready).translation;
    carried.goals.truncate(1);
    carried.goals[0].target =
        GoalTarget::Seam(Seam::new([start, start + 0.05 * DVec3::Y].map(Target::Point).to_vec()).unwrap());
    assert_refused(carried.clone(), &fanuc, "the option RTCP");
    let (cell, plan) = planned(carried);
    assert!(robot_program(&cell, &plan, &ProgramOptions::new(Language::Ros)).is_ok());
}

#[test]
fn a_seam_through_the_wrists_singularity_is_refused() {
    let design = Design::of(Language::Rapid);
    let mut scene = straight(&design);
    let arm = scene.robot.arm_with("torch").unwrap();
    let along: Vec<Config> =
        (-5..=5).map(|step| vec![0.0, 0.1, 0.2, 0.0, 0.01 * f64::from(step), 0.0]).collect();
    let points = along.iter().map(|config| Target::Pose(arm.tool_pose(config))).collect();
    (scene.goals[0].target, scene.goals[0].approach) = (GoalTarget::Seam(Seam::new(points).unwrap()), 0.0);
    let (cell, mut plan) = planned(scene);
    let (legs, home) = (&mut plan.robots[0].legs, design.ready);
    (legs[0].waypoints, legs[2].waypoints) =
        (vec![home.clone(), along[0].clone()], vec![along[10].clone(), home]);
    legs[1].waypoints = along;
    plan.robots[0].length = plan.legs().iter().map(|leg| Length.estimate(&leg.waypoints)).sum();
    let error = robot_program(&cell, &plan, &ProgramOptions::new(Language::Rapid)).unwrap_err().to_string();
    assert!(error.contains("passes a singularity"), "{error}");
}

#[test]
fn hooks_from_before_the_seams_do_not_pass_in_silence() {
    for language in LANGUAGES {
        let (design, folder) = (Design::of(language), tempfile::tempdir().unwrap());
        let path = folder.path().join("weld").with_extension(language.extension());
        let save = |scene| {
            let (cell, plan) = planned(scene);
            let saved =
                save_programs(&cell.into(), &plan, &options(language, |options| options.hooks = true), &path);
            saved.map_or_else(|error| error.to_string(), |saved| saved.notes.join(" "))
        };
        save(design.scene());
        let said = save(straight(&design));
        assert!(
            said.contains("does NOT define weld_at_seam") || said.contains("does not read AR[3]"),
            "{said}"
        );
        fs::remove_file(path.with_file_name("weld_hooks").with_extension(language.extension())).unwrap();
        save(straight(&design));
        assert!(!save(straight(&design)).contains("does NOT define"));
    }
}
