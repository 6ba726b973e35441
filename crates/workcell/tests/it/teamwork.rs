//! Planar arms in a ring, judged by the distances between their links in the plane.

use std::collections::HashSet;
use std::f64::consts::{PI, TAU};

use mgp_cspace::{Config, Random, interpolate};
use mgp_workcell::{Effort, Error, Objective, Options, Plan, Station, StationScene};
use serde_json::json;

use crate::planar;

/// Each segment is looked at in so many steps.
const STEPS: usize = 10;

/// Each arm's x, y and heading.
type Bases = Vec<[f64; 3]>;

pub fn station(bases: &Bases, home: &str, scene: &str) -> Station {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("arm.urdf"), planar::URDF).unwrap();
    let robot = |(arm, [x, y, heading]): (usize, &[f64; 3])| {
        format!(
            r#"(name: "arm{arm}", urdf: "arm.urdf", flange: "tip", home: {home}, max_acceleration: [2, 3],
                base: (xyz: ({x}, {y}, 0), rpy: (0, 0, {heading}))),"#
        )
    };
    let text = format!(
        "(version: 1, robots: [{}], {scene})",
        String::from_iter(bases.iter().enumerate().map(robot))
    );
    Station::new(StationScene::parse(&text, folder.path().join("station.ron")).unwrap())
}

/// Arms that face the origin, and goals so near it that they must take turns.
pub fn random_ring(count: usize, seed: u64) -> (Bases, String) {
    let random = &mut Random::new(seed);
    let base = |arm: usize| {
        let (angle, radius) =
            (TAU * arm as f64 / count as f64 + random.between(-0.2, 0.2), random.between(1.15, 1.3));
        [radius * angle.cos(), radius * angle.sin(), angle + PI]
    };
    let bases = (0..count).map(base).collect();
    let goal = |goal: usize| {
        let [x, y] = [(); 2].map(|()| random.between(-0.2, 0.2));
        let robots = if goal < 5 { format!(r#"robots: ["arm{}"]"#, goal % count) } else { String::new() };
        format!(r#"(name: "g{goal}", target: Point(xyz: ({x}, {y}, 0)), dwell: 0.3, {robots}),"#)
    };
    let goals: String = (0..7).map(goal).collect();
    (bases, format!(r#"robot_clearance: 0.03, goals: [{goals}], precedence: [("g0", "g1"), ("g1", "g2")]"#))
}

pub const FOLDED: &str = "[1.9, -1]";

pub fn quick() -> Options {
    let mut options = Options::default();
    options.effort = Effort::Quick;
    options
}

/// Points down the middle of each link, which are at least 10 mm inside it.
fn spine([x, y, heading]: [f64; 3], config: &[f64]) -> Vec<[f64; 2]> {
    let (upper, lower) = (heading + config[0], heading + config[0] + config[1]);
    let point =
        |a: f64, b: f64| [x + a * upper.cos() + b * lower.cos(), y + a * upper.sin() + b * lower.sin()];
    let places = |count: u32| (0..count).map(|k| 0.01 + 0.02 * f64::from(k));
    places(50).map(|a| point(a, 0.0)).chain(places(25).map(|b| point(1.0, b))).collect()
}

/// No less than the gap between two arms.
fn gap(a: &[[f64; 2]], b: &[[f64; 2]]) -> f64 {
    let squares = a.iter().flat_map(|a| b.iter().map(move |b| (a[0] - b[0]).powi(2) + (a[1] - b[1]).powi(2)));
    squares.fold(f64::INFINITY, f64::min).sqrt() - 0.02
}

fn least_gap(bases: &Bases, configs: &[Config]) -> f64 {
    let spines: Vec<_> = bases.iter().zip(configs).map(|(&base, config)| spine(base, config)).collect();
    (0..spines.len())
        .flat_map(|a| (0..a).map(move |b| (a, b)))
        .map(|(a, b)| gap(&spines[a], &spines[b]))
        .fold(f64::INFINITY, f64::min)
}

/// Each arm's way in small steps, and the interlocks as an arm and a step each.
pub struct Walk {
    ways: Vec<Vec<Config>>,
    interlocks: Vec<[(usize, usize); 2]>,
}

impl Walk {
    fn new(legs: &[Vec<Vec<Config>>], interlocks: impl Iterator<Item = [(usize, usize, usize); 2]>) -> Self {
        let way = |legs: &Vec<Vec<Config>>| {
            let points = if legs.is_empty() { vec![vec![1.9, -1.0]] } else { legs.concat() };
            let step = |k: usize| {
                interpolate(&points[k / STEPS], &points[k.div_ceil(STEPS)], (k % STEPS) as f64 / STEPS as f64)
            };
            (0..=STEPS * (points.len() - 1)).map(step).collect()
        };
        let step = |(arm, leg, waypoint): (usize, usize, usize)| {
            (arm, STEPS * (legs[arm][..leg].concat().len() + waypoint))
        };
        Self {
            ways: legs.iter().map(way).collect(),
            interlocks: interlocks.map(|lock| lock.map(step)).collect(),
        }
    }

    pub fn of_plan(plan: &Plan) -> Self {
        let legs =
            plan.robots.iter().map(|robot| robot.legs.iter().map(|leg| leg.waypoints.clone()).collect());
        let place =
            |place: &mgp_workcell::Place| (place.robot[3..].parse().unwrap(), place.leg, place.waypoint);
        Self::new(
            &legs.collect::<Vec<_>>(),
            plan.interlocks.iter().map(|lock| [&lock.hold, &lock.until].map(place)),
        )
    }

    fn may_step(&self, steps: &[usize], arm: usize) -> bool {
        let is_open =
            |[hold, until]: &[(usize, usize); 2]| *hold != (arm, steps[arm]) || steps[until.0] >= until.1;
        steps[arm] + 1 < self.ways[arm].len() && self.interlocks.iter().all(is_open)
    }

    /// The least gap in a run at random speeds with random pauses, which must come to an end.
    pub fn run(&self, bases: &Bases, random: &mut Random) -> f64 {
        let (mut steps, mut least) = (vec![0; bases.len()], f64::INFINITY);
        while (0..bases.len()).any(|arm| self.may_step(&steps, arm)) {
            let arm = random.below(bases.len());
            for _ in 0..(random.unit().powi(3) * 100.0) as usize {
                steps[arm] += usize::from(self.may_step(&steps, arm));
            }
            least = least.min(least_gap(
                bases,
                &steps.iter().zip(&self.ways).map(|(&step, way)| way[step].clone()).collect::<Vec<_>>(),
            ));
        }
        assert!(steps.iter().zip(&self.ways).all(|(step, way)| step + 1 == way.len()), "a deadlock");
        least
    }

    /// The least gap in every pair of steps that two arms can be at.
    fn least_gap_of_two(&self, bases: &Bases) -> f64 {
        let spines = [0, 1]
            .map(|arm| self.ways[arm].iter().map(|config| spine(bases[arm], config)).collect::<Vec<_>>());
        let (mut seen, mut open, mut least) = (HashSet::new(), vec![[0, 0]], f64::INFINITY);
        while let Some(steps) = open.pop().filter(|_| least > 0.0) {
            least = least.min(gap(&spines[0][steps[0]], &spines[1][steps[1]]));
            let moves = [0, 1].into_iter().filter(|&arm| self.may_step(&steps, arm));
            open.extend(
                moves.map(|arm| [steps[0] + 1 - arm, steps[1] + arm]).filter(|&next| seen.insert(next)),
            );
        }
        least
    }
}

#[test]
fn arms_never_touch_and_always_finish_at_any_speeds() {
    let mut interlocks = 0;
    for seed in 0..8 {
        let (bases, scene) = random_ring(2 + seed as usize % 2, seed);
        let (station, mut options) = (station(&bases, FOLDED, &scene), quick());
        options.objective = (seed >= 6).then_some(Objective::Program);
        let plan = station.plan(&options).unwrap();
        assert_eq!((plan.version, station.check_plan(&plan).faults), (2, vec![]));
        interlocks += plan.interlocks.len();

        let stops = station.exact_stops(&plan).unwrap();
        let paths = stops
            .arms
            .iter()
            .map(|arm| arm.visits.iter().skip(1).map(|visit| visit.path.waypoints().to_vec()).collect());
        let thinned = Walk::new(
            &paths.collect::<Vec<_>>(),
            stops.interlocks.iter().map(|lock| [lock.hold, lock.until]),
        );
        for walk in [Walk::of_plan(&plan), thinned] {
            assert!((0..20).all(|run| walk.run(&bases, &mut Random::new(run)) >= 0.03), "seed {seed}");
        }

        let timing = station.timing(&plan).unwrap();
        let rows: Vec<(f64, Vec<Config>)> = timing.samples().collect();
        assert!((rows[rows.len() - 1].0 - plan.duration.unwrap()).abs() < 1e-6);
        assert!(rows.iter().step_by(5).all(|row| least_gap(&bases, &row.1) >= 0.03), "seed {seed}");
        for pair in rows.windows(2) {
            let mut moves =
                pair[0].1.concat().into_iter().zip(pair[1].1.concat()).map(|(from, to)| (to - from).abs());
            let step = pair[1].0 - pair[0].0;
            assert!(step > 0.0 && step <= 0.004 && moves.all(|travel| travel <= step * 1.0001));
        }
    }
    assert!(interlocks > 15, "the cases are too easy");
}

#[test]
fn a_check_fails_every_plan_that_can_touch_once_interlocks_are_dropped() {
    let mut touching = 0;
    for seed in 10..16 {
        let (bases, scene) = random_ring(2, seed);
        let station = station(&bases, FOLDED, &scene);
        let whole = station.plan(&quick()).unwrap();
        assert!(Walk::of_plan(&whole).least_gap_of_two(&bases) >= 0.03);
        for round in 0..4 {
            let (mut plan, mut random) = (whole.clone(), Random::new(10 * seed + round));
            plan.interlocks.retain(|_| random.unit() < 0.6);
            if Walk::of_plan(&plan).least_gap_of_two(&bases) < 0.03 {
                let faults = station.check_plan(&plan).faults;
                assert!(
                    faults.iter().any(|fault| fault.collision.is_some() && fault.other.is_some()),
                    "{faults:?}"
                );
                assert!(matches!(station.timing(&plan), Err(Error::PlanFaults(_))));
                touching += 1;
            }
        }
    }
    assert!(touching >= 5, "the cases are too easy");
}

#[test]
fn one_seed_gives_one_plan_on_any_number_of_threads() {
    let (bases, scene) = random_ring(3, 1);
    let [one, three] = [1, 3].map(|threads| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        pool.install(|| station(&bases, FOLDED, &scene).plan(&quick()).unwrap())
    });
    assert_eq!((one.robots, one.interlocks), (three.robots, three.interlocks));
}

#[test]
fn an_arm_that_is_out_of_the_way_changes_nothing() {
    let (mut bases, scene) = random_ring(2, 2);
    let without = station(&bases, FOLDED, &scene).plan(&quick()).unwrap();
    bases.push([20.0, 0.0, 0.0]);
    let with = station(&bases, FOLDED, &scene).plan(&quick()).unwrap();
    assert!(with.robots[2].legs.is_empty());
    assert!((with.cost - without.cost).abs() < 0.02 * without.cost, "{} and {}", with.cost, without.cost);
}

/// The first arm goes round a corner past the second, which waits at its goal in `parked`.
fn passing(
    parked: [f64; 2],
    more: &str,
    interlocks: &[[(usize, usize, usize); 2]],
) -> (Bases, Station, Plan) {
    let (bases, home) = (vec![[0.0, 0.0, 0.0], [2.4, 0.0, PI]], [1.2, 0.0]);
    let goals = format!(
        r#"goals: [(name: "a", target: Joints([[-1.2, 0]]), robots: ["arm0"]), (name: "b", target: Joints([{parked:?}]), robots: ["arm1"])], {more}"#
    );
    let robot = |name: &str, goal: &str, way: Vec<[f64; 2]>| {
        let length = 2.0 * way.windows(2).map(|ends| mgp_cspace::distance(&ends[0], &ends[1])).sum::<f64>();
        let back: Vec<_> = way.iter().rev().collect();
        let legs = json!([{"from": "home", "to": goal, "waypoints": way}, {"from": goal, "to": "home", "waypoints": back}]);
        json!({"name": name, "joints": ["shoulder", "elbow"], "length": length, "legs": legs})
    };
    let place =
        |(arm, leg, waypoint)| json!({"robot": format!("arm{arm}"), "leg": leg, "waypoint": waypoint});
    let interlocks: Vec<_> =
        interlocks.iter().map(|&[hold, until]| json!({"hold": place(hold), "until": place(until)})).collect();
    let robots =
        [robot("arm0", "a", vec![home, [0.0, 2.4], [-1.2, 0.0]]), robot("arm1", "b", vec![home, parked])];
    let plan =
        serde_json::from_value(json!({"version": 2, "robots": robots, "interlocks": interlocks})).unwrap();
    (bases.clone(), station(&bases, "[1.2, 0]", &goals), plan)
}

const IN_TURN: [[(usize, usize, usize); 2]; 2] = [[(0, 0, 0), (1, 0, 1)], [(1, 1, 0), (0, 1, 2)]];

#[test]
fn a_corner_is_not_rounded_through_another_arm() {
    let [near, far] = [[-0.587, 1.05], [-1.5, 0.0]].map(|parked| {
        let (bases, station, plan) = passing(parked, "", &IN_TURN);
        let timing = station.timing(&plan).unwrap();
        assert!(timing.samples().all(|row| least_gap(&bases, &row.1) > 0.0));
        timing.arms[0].motion
    });
    assert!(near > far + 0.1, "it must stop at the corner only where the other arm is: {near} and {far}");
}

#[test]
fn a_check_names_a_ring_of_waits_a_missing_place_and_a_loose_precedence() {
    let messages = |more, interlocks: &[_]| {
        let (_, station, plan) = passing([1.5, 0.0], more, interlocks);
        station.check_plan(&plan).faults.into_iter().map(|fault| fault.message).collect::<Vec<_>>().join("\n")
    };
    let ring = messages("", &[IN_TURN[0], [(1, 0, 0), (0, 0, 1)]]);
    assert!(
        ring.starts_with("deadlock: `arm0` waits at waypoint 1 of leg 1 for `arm1`")
            && ring.contains("; `arm1` waits"),
        "{ring}"
    );
    assert!(
        messages("", &[[(0, 0, 3), (1, 0, 0)]])
            .contains("`waypoint: 3` in `leg: 0` of `arm0`, which has 3 waypoints")
    );
    assert!(messages("", &[[(0, 0, 0), (2, 0, 0)]]).contains("the robot `arm2`"));
    let first = r#"precedence: [("b", "a")]"#;
    // To have arrived is not to have done the work.
    assert!(messages(first, &[[(0, 0, 2), (1, 0, 1)]]).contains("`b` must come before `a`"));
    assert!(messages(first, &[[(0, 1, 0), (1, 1, 0)]]).contains("`b` must come before `a`"));
    assert_eq!(messages(first, &[[(0, 0, 2), (1, 1, 0)]]), "");
}

#[test]
fn an_arm_moves_off_its_home_for_a_goal_that_lies_under_it() {
    // Each arm's tip rests 0.3 m from the middle, within the reach of the next arm round the ring.
    let base = |arm: u32| {
        let heading = -TAU * f64::from(arm) / 3.0;
        [-1.3 * heading.cos(), -1.3 * heading.sin(), heading]
    };
    let (bases, home): (Bases, _) = ((0..3).map(base).collect(), [0.55, -1.0]);
    let under = |arm: usize| spine(bases[arm], &home)[70];
    for owners in [&[(1, 0)][..], &[(1, 0), (2, 1)], &[(1, 0), (2, 1), (0, 2)]] {
        let goal = |&(arm, other): &(usize, usize)| {
            let [x, y] = under(other);
            format!(
                r#"(name: "g{arm}{other}", target: Point(xyz: ({x}, {y}, 0)), dwell: 0.3, robots: ["arm{arm}"]),"#
            )
        };
        let scene = format!("robot_clearance: 0.03, goals: [{}]", String::from_iter(owners.iter().map(goal)));
        let bases = bases[..3.min(owners.len() + 1)].to_vec();
        let station = station(&bases, &format!("{home:?}"), &scene);
        assert!(station.check().ok, "{}", station.check());
        let plan = station.plan(&quick()).unwrap();
        assert_eq!((plan.skipped.len(), station.check_plan(&plan).faults), (0, vec![]));
        assert!(plan.robots.iter().all(|robot| robot.legs[0].waypoints[0] == home));
        let (walk, random) = (Walk::of_plan(&plan), &mut Random::new(0));
        assert!((0..40).all(|_| walk.run(&bases, random) > 0.03));
        station.exact_stops(&plan).unwrap();
        assert_eq!(station.replan(&plan, &quick()).unwrap().plan.robots, plan.robots);
    }
}
