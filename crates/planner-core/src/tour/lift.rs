//! The detour that a person would try first: back the tool off at both ends, and go straight between.

use mgp_cspace::{Checker, Config, GoalSet, Path};

/// A proved path between `ends` over the lowest of their lifts that will do. Otherwise the proved ways up from each.
pub(super) fn lifted(
    goals: &dyn GoalSet,
    ends: [&[f64]; 2],
    checker: &mut dyn Checker,
) -> Result<Path, [Vec<Config>; 2]> {
    let (mut lifts, mut ways) =
        (ends.map(|end| goals.lifts(end).into_iter()), ends.map(|end| vec![end.to_vec()]));
    loop {
        let mut has_risen = false;
        for (lifts, way) in lifts.iter_mut().zip(&mut ways) {
            match lifts.next().filter(|lift| checker.prove(&way[way.len() - 1], lift)) {
                Some(lift) => {
                    way.push(lift);
                    has_risen = true;
                }
                None => *lifts = Vec::new().into_iter(),
            }
        }
        if !has_risen {
            return Err(ways);
        }
        let [up, down] = &ways;
        if checker.prove(&up[up.len() - 1], &down[down.len() - 1]) {
            return Ok(Path::new(up.iter().chain(down.iter().rev()).cloned().collect()));
        }
    }
}
