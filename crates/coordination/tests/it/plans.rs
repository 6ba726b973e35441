//! Plans for discs.

use mgp_coordination::{Spot, TeamError, Teamwork};
use mgp_cspace::{Random, distance};
use mgp_planner_core::Failure;
use mgp_planner_core::tour::Effort;

use crate::discs::{DIAMETER, DWELL, Discs, point_at};

/// Runs the plan at random speeds with random pauses. Returns the least distance between two discs, and the
/// ticks at which work began and ended at each goal.
fn run(discs: &Discs, plan: &Teamwork, random: &mut Random) -> (f64, Vec<[usize; 2]>) {
    let count = discs.homes.len();
    let (mut places, mut speeds) = (vec![(0, 0.0); count], vec![0.0; count]);
    let (mut least, mut worked) = (f64::INFINITY, vec![[0; 2]; discs.goals.len() + 1]);
    for tick in 0..1_000_000 {
        for (disc, route) in plan.routes.iter().enumerate() {
            if random.unit() < 0.02 {
                speeds[disc] = [0.0, 0.001, 0.03][random.below(3)];
            }
            let (leg, along) = places[disc];
            let Some(current) = route.get(leg).filter(|_| speeds[disc] > 0.0) else { continue };
            let is_open = |until: &Spot| places[until.arm] >= (until.leg, until.along);
            let closed = plan
                .interlocks
                .iter()
                .filter(|[hold, until]| (hold.arm, hold.leg) == (disc, leg) && !is_open(until));
            let barrier = closed.map(|[hold, _]| hold.along).fold(f64::INFINITY, f64::min);
            let end = current.path.segments().count() as f64;
            if along == end && barrier > end {
                worked[current.to][0] = if worked[current.to][0] == 0 { tick } else { worked[current.to][0] };
                if random.unit() < 0.1 {
                    (worked[current.to][1], places[disc]) = (tick, (leg + 1, 0.0));
                }
            } else {
                places[disc].1 = (along + speeds[disc]).min(barrier).min(end);
            }
        }
        let at = |disc: usize| {
            plan.routes[disc]
                .get(places[disc].0)
                .map_or(discs.homes[disc].clone(), |leg| point_at(&leg.path, places[disc].1))
        };
        let pairs = (0..count).flat_map(|a| (0..a).map(move |b| (a, b)));
        least = pairs.map(|(a, b)| distance(&at(a), &at(b))).fold(least, f64::min);
        if places.iter().zip(&plan.routes).all(|(place, route)| place.0 == route.len()) {
            return (least, worked);
        }
    }
    panic!("the discs never got home");
}

fn assert_sound(discs: &Discs, plan: &Teamwork) {
    let mut visited = Vec::new();
    for (disc, route) in plan.routes.iter().enumerate() {
        let mut here = discs.homes[disc].as_slice();
        for leg in route {
            let there = leg.to.checked_sub(1).map_or(&discs.homes[disc], |goal| &discs.goals[goal]);
            let there = if discs.step_aside_anywhere && leg.to == 0 { leg.path.end() } else { there };
            assert_eq!((leg.path.start(), leg.path.end()), (here, there));
            assert!(leg.to == 0 || discs.owners[leg.to - 1].is_none_or(|owner| owner == disc));
            visited.extend((leg.to != 0).then_some(leg.to));
            here = there;
        }
        assert_eq!(here, discs.homes[disc]);
    }
    visited.extend(plan.skipped.iter().map(|skipped| skipped.0));
    visited.sort_unstable();
    assert_eq!(visited, (1..=discs.goals.len()).collect::<Vec<_>>());
    for seed in 0..6 {
        let (least, worked) = run(discs, plan, &mut Random::new(seed));
        assert!(least >= DIAMETER, "two discs came within {least}");
        let is_skipped = |goal| plan.skipped.iter().any(|skipped| skipped.0 == goal);
        for &(first, second) in
            discs.precedence.iter().filter(|pair| !is_skipped(pair.0) && !is_skipped(pair.1))
        {
            assert!(worked[first][1] <= worked[second][0], "{second} began before {first} was done");
        }
    }
}

#[test]
fn discs_never_touch_and_always_finish_at_any_speeds() {
    let mut touching_without_interlocks = 0;
    for seed in 0..10 {
        let discs = Discs::random(seed);
        let mut plan = discs.plan(Effort::Quick, false).unwrap();
        assert_sound(&discs, &plan);
        plan.interlocks.clear();
        let touches = (0..6).any(|seed| run(&discs, &plan, &mut Random::new(seed)).0 < DIAMETER);
        touching_without_interlocks += usize::from(touches);
    }
    assert!(touching_without_interlocks >= 3, "the cases are too easy");
}

#[test]
fn a_disc_that_may_step_aside_anywhere_does_not_go_all_the_way_home() {
    // The second disc needs the same spot between the first one's two goals.
    let goals = [([5.0, 9.0], Some(0)), ([5.0, 9.1], Some(1)), ([5.1, 9.0], Some(0))];
    let mut discs = in_open_room(&[[1.0, 1.0], [9.0, 1.0]], &goals);
    discs.precedence = vec![(1, 2), (2, 3)];
    let by_home = discs.plan(Effort::Normal, false).unwrap();
    discs.step_aside_anywhere = true;
    let by_lay_by = discs.plan(Effort::Normal, false).unwrap();
    assert_sound(&discs, &by_lay_by);
    // Home is about 9 s from the spot.
    assert!(
        by_home.duration > 35.0 && by_lay_by.duration < 30.0,
        "{} {}",
        by_home.duration,
        by_lay_by.duration
    );
}

fn in_open_room(homes: &[[f64; 2]], goals: &[([f64; 2], Option<usize>)]) -> Discs {
    Discs {
        homes: homes.iter().map(|home| home.to_vec()).collect(),
        goals: goals.iter().map(|goal| goal.0.to_vec()).collect(),
        owners: goals.iter().map(|goal| goal.1).collect(),
        ..Discs::default()
    }
}

#[test]
fn the_cycle_matches_brute_force_where_no_one_need_wait() {
    let random = &mut Random::new(3);
    // Two clusters, each nearer to one home, of which the larger must be shared.
    let mut goal = |x: f64| ([x + random.between(-0.5, 0.5), random.between(1.0, 9.0)], None);
    let discs = in_open_room(&[[1.0, 5.0], [9.0, 5.0]], &[2.0, 2.0, 3.0, 3.0, 4.0, 7.5].map(&mut goal));
    fn shortest(discs: &Discs, home: &[f64], here: &[f64], left: u32) -> f64 {
        let next = (0..discs.goals.len()).filter(|goal| left >> goal & 1 == 1);
        let via = |goal: usize| {
            distance(here, &discs.goals[goal])
                + DWELL
                + shortest(discs, home, &discs.goals[goal], left ^ 1 << goal)
        };
        next.map(via).reduce(f64::min).unwrap_or_else(|| distance(here, home))
    }
    let alone = |disc: usize, goals| shortest(&discs, &discs.homes[disc], &discs.homes[disc], goals);
    let best = (0..64).map(|first| alone(0, first).max(alone(1, 63 ^ first))).fold(f64::INFINITY, f64::min);
    let plan = discs.plan(Effort::Quick, false).unwrap();
    assert_sound(&discs, &plan);
    assert!((plan.duration - best).abs() < 1e-4, "{} against {best}", plan.duration);
}

#[test]
fn a_disc_steps_aside_when_another_must_work_in_between() {
    let spot = [5.0, 5.0];
    let mut discs =
        in_open_room(&[[2.0, 5.0], [8.0, 5.0]], &[(spot, Some(0)), (spot, Some(1)), (spot, Some(0))]);
    discs.precedence = vec![(1, 2), (2, 3)];
    let plan = discs.plan(Effort::Quick, false).unwrap();
    assert_sound(&discs, &plan);
    assert_eq!(plan.routes[0].iter().map(|leg| leg.to).collect::<Vec<_>>(), [1, 0, 3, 0]);
    assert!(plan.duration < 15.0, "taking turns would need 19.5, and this needs {}", plan.duration);
}

#[test]
fn a_goal_that_one_disc_is_walled_off_from_goes_to_another() {
    let mut discs = in_open_room(
        &[[4.0, 5.0], [9.0, 5.0]],
        &[([5.5, 5.0], None), ([1.0, 1.0], None), ([9.0, 9.0], None)],
    );
    discs.walls = vec![[[5.0, 0.0], [5.1, 10.0]]];
    let plan = discs.plan(Effort::Quick, false).unwrap();
    assert_sound(&discs, &plan);
    assert_eq!(plan.routes[0].len(), 2);
}

#[test]
fn goals_that_no_disc_reaches_fail_or_are_skipped() {
    // The second goal is under the other disc's home.
    let mut discs = in_open_room(
        &[[1.0, 1.0], [9.0, 1.0]],
        &[([5.0, 8.0], Some(0)), ([9.0, 1.2], Some(0)), ([8.0, 3.0], Some(1))],
    );
    discs.precedence = vec![(1, 2), (2, 3)];
    let lost = vec![(2, Failure::NoConfiguration)];
    assert_eq!(discs.plan(Effort::Quick, false).unwrap_err(), TeamError::Unreachable(lost.clone()));
    let plan = discs.plan(Effort::Quick, true).unwrap();
    assert_eq!(plan.skipped, lost);
    discs.precedence = vec![(1, 3)];
    assert_sound(&discs, &plan);
    discs.precedence.push((3, 1));
    assert!(matches!(discs.plan(Effort::Quick, true), Err(TeamError::Invalid(_))));
}

#[test]
fn one_seed_gives_one_plan_on_any_number_of_threads() {
    let [one, three] = [1, 3].map(|threads| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        pool.install(|| Discs::random(1).plan(Effort::Quick, false).unwrap())
    });
    assert_eq!((one.routes, one.interlocks), (three.routes, three.interlocks));
}
