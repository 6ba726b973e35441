//! Scenes with several arms.

use serde_json::{Value, json};

use crate::sandbox::{Sandbox, assert_says};

fn edit_plan(sandbox: &Sandbox, edit: impl FnOnce(&mut Value)) {
    let mut plan = serde_json::from_str(&sandbox.read("plan.json")).unwrap();
    edit(&mut plan);
    std::fs::write(sandbox.path("edited.json"), plan.to_string()).unwrap();
}

#[test]
fn the_summary_and_the_table_agree_with_the_plan() {
    let sandbox = Sandbox::with_two_arms();
    let printed = sandbox.run("plan cell.ron -o new.json --trajectory new.csv --view new.html", 0);
    let plan: Value = serde_json::from_str(&sandbox.read("new.json")).unwrap();
    let cycle = plan["duration"].as_f64().unwrap();
    assert_says(&printed.out, &["Planned 4 goals for 2 arms", &format!("{cycle:.2} s, set by ")]);
    for (arm, name, work) in [(0, "left", 0.75), (1, "right", 1.0)] {
        let numbers =
            |line: &str| line.split_whitespace().filter_map(|word| word.parse().ok()).collect::<Vec<f64>>();
        let row =
            printed.out.lines().filter(|line| line.trim_start().starts_with(name)).map(numbers).next_back();
        let [goals, moving, working, waiting, done] = row.unwrap()[..] else { panic!("{}", printed.out) };
        assert_eq!((goals, working), (2.0, work));
        assert!((moving + working - plan["robots"][arm]["duration"].as_f64().unwrap()).abs() < 0.011);
        assert!((moving + working + waiting - done).abs() < 0.021 && done < cycle + 0.006);
        assert_eq!(printed.out.contains(&format!("set by {name}")), (done - cycle).abs() < 0.006);
    }
    let table = sandbox.read("new.csv");
    assert_eq!(table, sandbox.run("export cell.ron new.json --format csv -o -", 0).out);
    assert_eq!(table.lines().last().unwrap().split(',').next().unwrap().parse(), Ok(cycle));
    assert!(!sandbox.run("check cell.ron new.json", 0).out.contains("It gives"));
}

#[test]
fn the_station_of_the_fixtures_is_sound_and_plans() {
    let sandbox = Sandbox::new();
    assert_says(&sandbox.run("check @station.ron", 0).out, &["40 of 40 goals can be reached"]);
    let summary = sandbox.run("plan @station.ron --effort quick -o new.json", 0).out;
    assert!(
        summary.contains("Planned 40 goals for 4 arms") && !summary.contains("stays at home"),
        "{summary}"
    );
    sandbox.run("check @station.ron new.json", 0);
}

#[test]
fn a_check_says_who_reaches_what() {
    let sandbox = Sandbox::with_two_arms();
    assert_says(&sandbox.run("check cell.ron", 0).out, &["by `left`: mark, side", "by `right`: stamp, high"]);
    sandbox.edit("cell.ron", "home: [400, 0]", "home: [400, 300]");
    assert_says(&sandbox.run("check cell.ron", 0).out, &["robot `right`: it moves off its home"]);
    sandbox.run("plan cell.ron -o aside.json", 0);
    sandbox.run("check cell.ron aside.json", 0);
    let pinned = r#"home: [400, 300], joint_ranges: {"lift": (399, 401), "extend": (299, 301)}"#;
    sandbox.edit("cell.ron", "home: [400, 300]", pinned);
    let report = sandbox.run("check cell.ron --json", 1).json();
    assert_eq!(report["goals"][2], json!({"name": "side", "robots": ["left"], "reason": null}));
    let blame = ["for `left`, colliding", "is within 40 mm of `right/"];
    assert_says(report["goals"][0]["reason"].as_str().unwrap(), &blame);
    assert_says(&sandbox.run("plan cell.ron", 1).err, &blame);
    assert_eq!(sandbox.run("plan cell.ron --skip-unreachable -o -", 0).json()["skipped"][0]["goal"], "mark");
    assert_says(&sandbox.run("view cell.ron -o cell.html", 0).err, &["the check failed"]);
}

#[test]
fn a_faulty_station_gets_a_clear_error() {
    for (old, new, status, expected) in [
        ("(1700, 0, 0), rpy: (0, 0, 180)", "(0, 900, 400), rpy: (0, 0, -90)", 1, "left/home: colliding"),
        ("name: \"right\"", "name: \"left\"", 2, "two robots named `left`"),
        ("robots: [\"left\"]", "robots: [\"lfet\"]", 2, "did you mean `left`?"),
        ("max_acceleration: [2000, 2000],", "", 2, "robot \"right\": timing needs `max_acceleration`"),
    ] {
        let sandbox = Sandbox::with_two_arms();
        sandbox.edit("cell.ron", old, new);
        let error = sandbox.run("plan cell.ron", status).err;
        assert!(error.contains(expected) && !error.contains("--skip-unreachable"), "{error}");
    }
    assert_says(
        &Sandbox::with_two_arms().run("plan cell.ron --planner greedy", 2).err,
        &["plan for one arm"],
    );
}

#[test]
fn a_plan_whose_interlocks_fail_is_never_exported() {
    let place = |robot, leg| json!({"robot": robot, "leg": leg, "waypoint": 0});
    let wait = |hold, until, leg| json!({"hold": place(hold, 0), "until": place(until, leg)});
    for (interlocks, expected) in [
        (json!([]), "`right/"),
        (json!([wait("left", "right", 1), wait("right", "left", 1)]), "deadlock"),
        (json!([wait("left", "right", 99)]), "interlock"),
        (json!([wait("left", "nobody", 1)]), "nobody"),
    ] {
        let sandbox = Sandbox::with_two_arms();
        edit_plan(&sandbox, |plan| plan["interlocks"] = interlocks);
        assert_says(&sandbox.run("check cell.ron edited.json", 1).out, &[expected]);
        assert_says(&sandbox.run("export cell.ron edited.json --format csv -o -", 1).err, &[expected]);
    }
}

#[test]
fn arms_that_could_meet_can_be_looked_at() {
    let sandbox = Sandbox::with_two_arms();
    edit_plan(&sandbox, |plan| plan["interlocks"] = json!([]));
    assert_says(&sandbox.run("view cell.ron edited.json -o page.html", 0).err, &["the page shows where"]);
    assert_says(
        &sandbox.read("page.html"),
        &["`mark` must come before `stamp`", "no interlock keeps them apart"],
    );
}

#[test]
fn a_wrongly_stated_figure_is_noted() {
    let sandbox = Sandbox::with_two_arms();
    edit_plan(&sandbox, |plan| (plan["duration"], plan["robots"][1]["length"]) = (json!(1), json!(9)));
    let notes = ["It gives the cycle as 1 s", "It gives the length of robot `right` as 9,"];
    assert_says(&sandbox.run("check cell.ron edited.json", 0).out, &notes);
}

#[test]
fn a_plan_is_refused_for_another_number_of_arms() {
    let (one, two) = (Sandbox::new(), Sandbox::with_two_arms());
    std::fs::write(one.path("other.json"), two.read("plan.json")).unwrap();
    std::fs::write(two.path("other.json"), one.read("plan.json")).unwrap();
    assert_says(&one.run("check cell.ron other.json", 1).out, &["the plan has 2 robots"]);
    assert_says(&two.run("view cell.ron other.json -o -", 1).err, &["the plan has 1 robot"]);
}
