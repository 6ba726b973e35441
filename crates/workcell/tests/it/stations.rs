//! Two planar arms that face each other, 2.4 m apart: what each reaches, and how a plan shares the goals.

use mgp_workcell::{
    Activity, Error, Objective, Options, Plan, Planner, Station, StationScene, UncheckedKind,
};
use serde_json::{Value, json};

use crate::planar;

const TIMED: &str = "max_acceleration: [2, 2]";
/// Both homes point along +y.
const HOMES: [&str; 2] = ["[1.5, 0]", "[-1.5, 0]"];

fn station(homes: [&str; 2], robot: &str, scene: &str) -> Station {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("arm.urdf"), planar::URDF).unwrap();
    let ([left, right], common) = (homes, format!(r#"urdf: "arm.urdf", flange: "tip", {robot}"#));
    let text = format!(
        r#"(version: 1, robots: [(name: "left", home: {left}, {common}),
            (name: "right", home: {right}, base: (xyz: (2.4, 0, 0), rpy: (0, 0, 3.141592653589793)), {common})], {scene})"#
    );
    Station::new(StationScene::parse(&text, folder.path().join("station.ron")).unwrap())
}

fn point(name: &str, x: f64, y: f64, more: &str) -> String {
    format!(r#"(name: "{name}", target: Point(xyz: ({x}, {y}, 0)), {more})"#)
}

#[test]
fn a_check_says_which_arms_reach_each_goal_and_why_none_does() {
    let goals = [
        point("middle", 1.2, 0.0, ""),
        point("near_left", 0.5, -1.0, ""),
        point("kept", 1.2, 0.2, r#"robots: ["right"]"#),
        point("far", 1.0, 3.0, ""),
        point("forbidden", 0.5, -1.1, r#"robots: ["right"]"#),
    ];
    let report = station(HOMES, "", &format!("goals: [{}]", goals.join(","))).check();
    let robots: Vec<String> = report.goals.iter().map(|goal| goal.robots.join(" ")).collect();
    assert_eq!(robots, ["left right", "left", "right", "", ""]);
    // The distances from the bases, less the reach of 1.5 m.
    let far = "for `left`, out of reach by 1662.3 mm; further out of reach for 1 other arm";
    assert_eq!(report.goals[3].reason.as_deref(), Some(far));
    assert_eq!(report.goals[4].reason.as_deref(), Some("for `right`, out of reach by 695.4 mm"));
    assert_eq!((report.ok, report.arms[0].goals.len(), report.arms[1].goals.len()), (false, 3, 5));
    let text = report.to_string();
    assert!(
        text.contains("by `left`, `right`: middle") && text.ends_with("failed for 2 of 5 goals."),
        "{text}"
    );
}

#[test]
fn an_arm_at_home_may_be_in_anothers_way() {
    let goals = format!("goals: [{}]", point("under", 1.2, 0.0, r#"robots: ["left"]"#));
    let homes = [HOMES[0], "[0, 0]"];
    let report = station(homes, "", &goals).check();
    assert!(report.ok && report.to_string().contains("robot `right`: it moves off its home"), "{report}");
    // Balls on both sides of each link keep it there.
    let pins = [(1.5, 0.042), (1.5, -0.042), (1.32, 0.042), (1.32, -0.042)]
        .map(|(x, y)| planar::ball("pin", x, y, 0.03));
    let pins = String::from_iter(
        pins.iter().zip(1..).map(|(pin, number)| pin.replace("pin", &format!("pin{number}")) + ","),
    );
    let reason =
        station(homes, "", &format!("{goals}, obstacles: [{pins}]")).check().goals.remove(0).reason.unwrap();
    assert!(reason.contains("`lower` touches `right/lower`"), "{reason}");
    let allowed = format!(r#"{goals}, allowed_contacts: [("left/lower", "right/lower")]"#);
    assert!(station(homes, "", &allowed).check().ok);
}

#[test]
fn an_arm_keeps_the_gap_between_robots_from_anothers_home() {
    // The tip stops 0.2 m short of the other arm's, which lies along the same line.
    let goals = r#"goals: [(name: "a", target: Joints([[0, 0]]), robots: ["left"])]"#;
    let is_sound = |rules: &str| {
        let mut scene = station([HOMES[0], "[0, 0]"], "", &format!("{goals}, {rules}")).scene().clone();
        scene.arms[1].robot.base.translation.x = 3.2;
        let report = Station::new(scene).check();
        report.ok && report.arms[1].notes.is_empty()
    };
    assert!(is_sound("robot_clearance: 0.19, clearance: 0.3") && !is_sound("robot_clearance: 0.21"));
    assert!(is_sound(r#"robot_clearance: 0.21, clearances: [("right/lower", "left/lower", 0.19)]"#));
}

#[test]
fn what_is_not_checked_is_named_as_the_scene_would_name_it() {
    let allowed = r#"[("upper", "ball"), ("right/lower", "ball"), ("right/upper", "left/lower")]"#;
    let scene = format!("obstacles: [{}], allowed_contacts: {allowed}", planar::ball("ball", 1.2, -1.0, 0.1));
    let mut pairs: Vec<_> = (station(HOMES, "", &scene).unchecked().into_iter())
        .filter(|entry| entry.kind == UncheckedKind::Allowed)
        .map(|entry| entry.names.join(" "))
        .collect();
    pairs.sort();
    assert_eq!(pairs, ["left/lower right/upper", "right/lower ball", "upper ball"]);
}

#[test]
fn homes_that_collide_are_named() {
    let station = station(["[0, 0]"; 2], TIMED, "");
    assert!(station.check().to_string().contains("failed for 2 homes"));
    let Err(Error::Unreachable(homes)) = station.plan(&Options::default()) else { panic!("it planned") };
    assert_eq!([&homes[0].goal, &homes[1].goal], ["left/home", "right/home"]);
    assert!(homes[0].reason.contains("`right/"), "{homes:?}");
}

#[test]
fn several_arms_need_accelerations_and_the_tour_planner() {
    let refusal = |robot, change: fn(&mut Options)| {
        let mut options = Options::default();
        change(&mut options);
        station(HOMES, robot, "").plan(&options).unwrap_err().to_string()
    };
    assert!(refusal("", |_| ()).contains(r#"robot "left": timing needs `max_acceleration`"#));
    assert!(refusal(TIMED, |options| options.planner = Planner::Greedy).contains("plan for one arm"));
    assert!(refusal(TIMED, |options| options.objective = Some(Objective::Length)).contains("cycle time"));
}

/// An arm that goes from `home` to `goal`, at `config`, and back.
fn visit(name: &str, home: f64, goal: &str, config: [f64; 2]) -> Value {
    json!({"name": name, "joints": ["shoulder", "elbow"], "length": 0, "legs": [
        {"from": "home", "to": goal, "waypoints": [[home, 0], config]},
        {"from": goal, "to": "home", "waypoints": [config, [home, 0]]}]})
}

fn idle(name: &str) -> Value {
    json!({"name": name, "joints": ["shoulder", "elbow"], "length": 0, "legs": []})
}

#[test]
fn a_stored_plan_must_share_out_the_goals_as_the_scene_allows() {
    // The elbow and shoulder that put either tip 1.2 m straight ahead.
    let bend = -0.19f64.acos();
    let middle = [-(0.5 * bend.sin()).atan2(1.0 + 0.5 * bend.cos()), bend];
    let (left, right) = (visit("left", 1.5, "a", middle), visit("right", -1.5, "a", middle));
    let any = format!("goals: [{}]", point("a", 1.2, 0.0, ""));
    let kept = format!("goals: [{}]", point("a", 1.2, 0.0, r#"robots: ["right"]"#));
    let ball = |x, y| format!("{any}, obstacles: [{}]", planar::ball("ball", x, y, 0.1));
    for (scene, robots, expected) in [
        (&any, vec![idle("left"), idle("right")], "`a` is never visited"),
        (&any, vec![left.clone(), right.clone()], "`a` is visited by both `left` and `right`"),
        (
            &kept,
            vec![left.clone(), idle("right")],
            "`a` is visited by `left`, which is not among its `robots`",
        ),
        (&any, vec![right, idle("left")], "(`right`, `left`), but the scene has `left`, `right`"),
        (&any, vec![], "the plan has 0 robots"),
        (
            &any,
            vec![visit("left", 1.4, "a", middle), idle("right")],
            "robot `left`: the tour does not begin at",
        ),
        (
            &ball(0.5, 0.5),
            vec![left.clone(), idle("right")],
            "robot `left`: leg 1 (`home` to `a`): `upper` touches",
        ),
        (&ball(2.35, 0.8), vec![left, idle("right")], "robot `right`: at home, `upper` touches `ball`"),
    ] {
        let plan: Plan = serde_json::from_value(json!({"version": 2, "robots": robots})).unwrap();
        let report = station(HOMES, TIMED, scene).check_plan(&plan);
        assert!(!report.ok && report.faults[0].message.contains(expected), "{expected}: {report}");
    }
}

#[test]
fn each_version_of_the_plan_file_keeps_its_own_fields() {
    let place = |robot, leg| json!({"robot": robot, "leg": leg, "waypoint": 1});
    for interlocks in [json!([]), json!([{"hold": place("left", 0), "until": place("right", 1)}])] {
        let file = json!({"version": 2, "duration": 2.5, "robots": [idle("left"), idle("right")], "interlocks": interlocks});
        let written = serde_json::to_value(serde_json::from_value::<Plan>(file.clone()).unwrap()).unwrap();
        assert_eq!((&written["duration"], &written["interlocks"]), (&file["duration"], &interlocks));
    }
    let alone = serde_json::to_value(planar::cell(TIMED, "").plan(&Options::default()).unwrap()).unwrap();
    let fields: Vec<&String> = alone.as_object().unwrap().keys().collect();
    assert_eq!(fields, ["cost", "lower_bound", "objective", "robots", "skipped", "stats", "version"]);
}

#[test]
fn a_station_of_one_arm_gives_what_its_workcell_gives() {
    let goals =
        format!("goals: [{}, {}]", point("a", 1.2, 0.0, "dwell: 0.5"), point("b", 0.9, 0.7, "dwell: 0.25"));
    let cell = || planar::cell(TIMED, &goals);
    let (station, cell) = (Station::from(cell()), cell());
    let plan = station.plan(&Options::default()).unwrap();
    assert_eq!(plan.robots, cell.plan(&Options::default()).unwrap().robots);
    assert_eq!(station.check().to_json(), cell.check().to_json());
    assert_eq!(station.check_plan(&plan), cell.check_plan(&plan));
    assert_eq!(station.exact_stops(&plan).unwrap().arms, [cell.exact_stops(&plan).unwrap()]);
    let (mut stuck, place) = (plan.clone(), |leg| json!({"robot": "r", "leg": leg, "waypoint": 0}));
    stuck.interlocks = serde_json::from_value(json!([{"hold": place(0), "until": place(1)}])).unwrap();
    assert!(station.check_plan(&stuck).to_string().contains("no other arm to wait for"));
    let timing = station.timing(&plan).unwrap();
    assert!(
        timing
            .samples()
            .map(|(time, mut all)| (time, all.remove(0)))
            .eq(cell.timing(&plan).unwrap().samples())
    );
    let spans = &timing.arms[0].spans;
    let moves: Vec<bool> = spans.iter().map(|span| span.activity == Activity::Moving).collect();
    assert_eq!(moves, [false, true, false, true]);
    assert!((spans[3].end - timing.duration).abs() < 1e-9);
}
