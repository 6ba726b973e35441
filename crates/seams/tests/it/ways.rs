//! Seams that are known to have a way, since they are made from a free motion.

use mgp_collision::{Body, CollisionModel};
use mgp_cspace::{Config, FreeSpace, Path, Random, Rate, distance};
use mgp_kinematics::{Arm, DVec3, Level, Seam, TargetSampler};
use mgp_seams::{Gauge, Task, Tracer, Way};

use crate::cells::{
    MACHINES, Machine, arm, axis, ball, dense, downwards, model, motion, seam_of, worst_share,
};

#[track_caller]
fn assert_sound(task: &Task, way: &Way) {
    let (arm, waypoints) = (task.sampler.arm(), way.along.waypoints());
    let whole = way.approach.clone().followed_by(&way.along).followed_by(&way.retract);
    assert!(task.at_work.checker().prove_path(&whole));
    assert!(worst_share(arm, task.seam, dense(waypoints)) < 0.55);
    let forwards = if way.is_reversed() { way.reversed() } else { way.clone() };
    Gauge::new(arm, task.seam, task.levels).prove(forwards.along.waypoints(), false, way.trimmed).unwrap();
    let place = |config: &[f64]| arm.tool_pose(config).translation;
    assert!((place(way.entry()).distance(place(way.along.start())) - task.approach).abs() < 2e-5);
    for ((from, to), (joint, rate)) in
        way.along.segments().flat_map(|ends| task.rates.iter().enumerate().map(move |rate| (ends, rate)))
    {
        let seconds = place(from).distance(place(to)) / task.seam.speed.unwrap();
        assert!((to[joint] - from[joint]).abs() < 1.03 * rate.velocity * seconds);
    }
}

/// Balls that crowd the hand and the forearm, and leave `known` free.
fn crowded(arm: &Arm, known: &[Config], random: &mut Random) -> CollisionModel {
    let (path, mut balls) = (Path::new(known.to_vec()), Vec::<Body>::new());
    let flange = if arm.carries_part() { arm.part_frame() } else { arm.tool_frame() };
    while balls.len() < 12 {
        let frame = arm.frames(&known[random.below(known.len())])[flange - 2 * random.below(2)];
        let centre = frame.transform_point3(DVec3::from_array([(); 3].map(|()| random.between(-0.16, 0.16))));
        if model(arm, &[ball(centre, 0.045)]).checker().prove_path(&path) {
            balls.push(ball(centre, 0.04));
        }
    }
    model(arm, &balls)
}

#[test]
fn a_seam_that_a_free_motion_runs_is_solved_on_every_machine() {
    for seed in 0..40 {
        let random = &mut Random::new(seed);
        let (arm, usual) = arm(MACHINES[seed as usize % 5]);
        let known = motion(&arm, &usual, 0.8, random);
        let (seam, model) = (seam_of(&arm, &known, seed % 2 == 0), crowded(&arm, &known, random));
        let sampler = TargetSampler::new(arm);
        let task = Task::new(&seam, &sampler, &model);
        let tracer = Tracer::new(task);
        assert_sound(
            &task,
            tracer.witness().unwrap_or_else(|| panic!("seed {seed}: {:?}", tracer.diagnose())),
        );
    }
}

#[test]
fn a_spare_axis_is_moved_in_good_time_for_a_limit_that_comes_later() {
    for seed in 0..6 {
        let random = &mut Random::new(seed);
        let (arm, usual) = arm([Machine::Seven, Machine::Rail][seed as usize % 2]);
        // The last joint runs nearly from limit to limit, and the joints have little speed to spare.
        let mut known = motion(&arm, &usual, 0.7, random);
        known.iter_mut().enumerate().for_each(|(step, config)| config[6] = 2.98 * (step as f64 / 30.0 - 1.0));
        let (mut seam, model) = (seam_of(&arm, &known, true), crowded(&arm, &known, random));
        seam.speed = Some(0.1);
        let pace = |step: usize| {
            distance(&known[step], &known[step + 1]) / (seam.distances()[step + 1] - seam.distances()[step])
        };
        let rates = vec![Rate::new(0.15 * (0..60).map(pace).fold(0.0, f64::max), f64::INFINITY); 7];
        let sampler = TargetSampler::new(arm);
        let mut task = Task::new(&seam, &sampler, &model);
        task.rates = &rates;
        let tracer = Tracer::new(task);
        assert_sound(
            &task,
            tracer.witness().unwrap_or_else(|| panic!("seed {seed}: {:?}", tracer.diagnose())),
        );
    }
}

#[test]
fn a_wrist_passes_near_its_singularity_at_speed() {
    let (arm, _) = arm(Machine::Six);
    let (sampler, model, rates) =
        (TargetSampler::new(arm.clone()), model(&arm, &[]), [Rate::new(1.0, 50.0); 6]);
    for (nearest, is_pose) in [(0.0, true), (1e-3, true), (0.02, true), (0.0, false), (0.02, false)] {
        let at = |step: i32| {
            let (time, bend) = (f64::from(step) / 30.0, (f64::from(step) / 30.0).powi(2));
            vec![
                0.4 * time,
                0.4,
                1.2 + 0.1 * bend,
                0.3 + 0.2 * time,
                if nearest > 0.0 { nearest + 0.3 * bend } else { 0.3 * time + 1e-3 },
                0.1,
            ]
        };
        let mut seam = seam_of(&arm, &(-30..=30).step_by(2).map(at).collect::<Vec<_>>(), is_pose);
        (seam.speed, seam.tolerance) = (Some(0.2), 5e-4);
        let mut task = Task::new(&seam, &sampler, &model);
        task.rates = &rates;
        let tracer = Tracer::new(task);
        assert_sound(&task, tracer.witness().unwrap_or_else(|| panic!("{nearest}: {:?}", tracer.diagnose())));
    }
}

#[test]
fn ways_are_diverse_repeatable_and_near_when_asked() {
    let (arm, usual) = arm(Machine::Rail);
    let mut seam = downwards(&[[0.8, -0.2, 0.5], [0.8, 0.2, 0.5], [0.7, 0.2, 0.5], [0.8, 0.2, 0.5]]);
    seam.tilt = 0.3;
    let (sampler, model, levels) = (
        TargetSampler::new(arm.clone()),
        model(&arm, &[]),
        [Level::new(DVec3::Z, DVec3::new(0.6, 0.0, -0.8), 0.5)],
    );
    let mut task = Task::new(&seam, &sampler, &model);
    (task.approach, task.levels) = (0.05, &levels);
    let tracer = Tracer::new(task);
    let ways = tracer.sample(12, &mut Random::new(1));
    assert!(ways.len() >= 8 && ways == Tracer::new(task).sample(12, &mut Random::new(1)));
    assert!(ways.windows(2).all(|pair| distance(pair[0].entry(), pair[1].entry()) > 0.1));
    for at_last in [false, true] {
        let sketch = tracer.near(&usual, at_last, None).unwrap();
        let near = tracer.prove(&sketch).unwrap();
        assert_sound(&task, &near);
        assert_eq!([near.entry(), near.exit()], [sketch.outline().entry(), sketch.outline().exit()]);
        let gap = |way: &Way| distance(if at_last { way.exit() } else { way.entry() }, &usual);
        assert!(!near.is_reversed() && ways.iter().all(|way| gap(&near) < gap(way)));
    }
    ways.iter().for_each(|way| assert_sound(&task, way));

    let mut beyond = usual.clone();
    beyond[0] = 0.9;
    let [alone, led] = [None, Some(&beyond[..])]
        .map(|next| tracer.prove(&tracer.near(&usual, false, next).unwrap()).unwrap());
    assert_sound(&task, &led);
    assert!(led.entry() == alone.entry() && led.exit()[0] > alone.exit()[0] + 0.1, "{led:?}");
}

#[test]
fn polishing_untwists_a_way_between_the_same_ends() {
    let (arm, _) = arm(Machine::Rail);
    let seam = downwards(&[[0.8, -0.4, 0.5], [0.8, 0.4, 0.5]]);
    let (sampler, model) = (TargetSampler::new(arm.clone()), model(&arm, &[]));
    let task = Task::new(&seam, &sampler, &model);
    let tracer = Tracer::new(task);
    let mut twisted = tracer.witness().unwrap().clone();
    let (mut config, mut projector) = (twisted.entry().to_vec(), mgp_kinematics::Projector::new(&arm));
    let spin = 0.01 * config[6].signum();
    twisted.distances = (0..=160).map(|step| seam.length() * f64::from(step) / 160.0).collect();
    let spun = twisted.distances.iter().map(|&distance| {
        config[6] += if distance < seam.length() / 2.0 { spin } else { -spin };
        assert!(projector.project(&seam.target_at(distance), &[], &mut config));
        config.clone()
    });
    twisted.along = mgp_cspace::Path::new(spun.collect());
    [twisted.approach, twisted.retract] =
        [twisted.along.start(), twisted.along.end()].map(|end| mgp_cspace::Path::new(vec![end.to_vec()]));
    let polished = tracer.polish(&twisted);
    assert_eq!([polished.entry(), polished.exit()], [twisted.entry(), twisted.exit()]);
    let [before, after] = [&twisted, &polished].map(|way| way.along.length());
    assert!(after < 0.7 * before, "{before}, {after}");
    assert_sound(&task, &polished);
}

#[test]
fn a_positioner_rests_unless_the_seam_needs_it() {
    let (arm, _) = arm(Machine::Positioner);
    let (sampler, model) = (TargetSampler::new(arm.clone()), model(&arm, &[]));
    // The torch leans outwards on the part, and must lean one way in the cell.
    let levels = [Level::new(DVec3::Z, DVec3::new(0.6, 0.0, -0.8), 0.3)];
    for (angle, must_turn) in [(0.6, false), (3.0, true)] {
        let point = |step: i32| {
            let (sine, cosine) = (angle * f64::from(step) / 12.0).sin_cos();
            axis(DVec3::new(0.1 * cosine, 0.1 * sine, 0.5), DVec3::new(0.6 * cosine, 0.6 * sine, -0.8))
        };
        let seam = Seam::new((0..=12).map(point).collect()).unwrap();
        let mut task = Task::new(&seam, &sampler, &model);
        task.levels = &levels;
        let tracer = Tracer::new(task);
        let others = tracer.sample(4, &mut Random::new(0));
        for way in others.iter().chain([tracer.witness().unwrap()]) {
            assert_sound(&task, way);
            let turns = way.along.segments().any(|(from, to)| from[6] != to[6]);
            assert_eq!(turns, must_turn);
        }
    }
}

#[test]
fn a_seam_is_trimmed_only_as_far_as_it_must_be() {
    let (arm, _) = arm(Machine::Six);
    let mut seam = downwards(&[[0.8, -0.2, 0.5], [0.8, 0.2, 0.5]]);
    seam.trim = 0.05;
    let tip = Body::new("tip", 6, arm.tcp(), ball(DVec3::ZERO, 0.005).shape);
    let model = CollisionModel::new(&arm, &[tip], &[ball(DVec3::new(0.8, 0.21, 0.5), 0.0172)], &[], 0.0);
    let sampler = TargetSampler::new(arm);
    let task = Task::new(&seam, &sampler, &model);
    let tracer = Tracer::new(task);
    let ways = tracer.sample(8, &mut Random::new(0));
    assert!(!ways.is_empty());
    for way in ways.iter().chain(tracer.witness()) {
        assert!(way.trimmed[0] == 0.0 && (0.0122..0.0131).contains(&way.trimmed[1]), "{:?}", way.trimmed);
        assert_sound(&task, way);
    }
}
