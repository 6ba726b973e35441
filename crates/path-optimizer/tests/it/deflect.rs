//! Deflected lines against known answers and dense sampling.

use mgp_cspace::{FreeSpace, Maze, Random, distance, interpolate};
use mgp_path_optimizer::deflect;

#[test]
fn a_line_that_clips_a_corner_ends_up_nearly_as_short_as_the_way_round_it() {
    let maze = Maze::new(10.0, 10.0).with_wall([4.0, 0.0], [6.0, 5.0]);
    let (from, corner, to) = ([1.0, 2.2], [4.0, 5.0], [8.0, 8.4]);
    assert!(!maze.checker().prove(&from, &to));
    let path = deflect([&from, &to], maze.bounds(), &mut *maze.checker()).unwrap();
    let shortest = distance(&from, &corner) + distance(&corner, &to);
    assert!((shortest..1.01 * shortest).contains(&path.length()), "{path:?}");
}

#[test]
fn a_wall_across_the_line_is_left_to_a_search() {
    let maze = Maze::new(10.0, 10.0).with_wall([4.0, 0.0], [6.0, 9.0]);
    assert_eq!(deflect([&[1.0, 1.0], &[9.0, 1.5]], maze.bounds(), &mut *maze.checker()), None);
}

#[test]
fn deflected_lines_keep_their_ends_and_touch_nothing() {
    let (mut random, mut bent) = (Random::new(4), 0);
    for _ in 0..500 {
        let corners = [(); 6].map(|()| [(); 2].map(|()| random.between(0.0, 9.0)));
        let maze = corners
            .iter()
            .fold(Maze::new(10.0, 10.0), |maze, &[x, y]| maze.with_wall([x, y], [x + 1.0, y + 1.0]));
        let is_clear = |point: &[f64]| {
            let is_in =
                |corner: &[f64; 2]| (0..2).all(|axis| (0.0..=1.0).contains(&(point[axis] - corner[axis])));
            point.iter().all(|value| (0.0..=10.0).contains(value)) && !corners.iter().any(is_in)
        };
        let [from, to] = [(); 2].map(|()| random.config(maze.bounds()));
        let found = (is_clear(&from) && is_clear(&to))
            .then(|| deflect([&from, &to], maze.bounds(), &mut *maze.checker()));
        let Some(path) = found.flatten() else { continue };
        assert_eq!([path.start(), path.end()], [&from, &to]);
        for (start, end) in path.segments() {
            assert!(
                (0..=400).all(|step| is_clear(&interpolate(start, end, f64::from(step) / 400.0))),
                "{path:?}"
            );
        }
        bent += usize::from(path.waypoints().len() > 2);
    }
    assert!(bent > 30, "only {bent} lines were bent");
}
