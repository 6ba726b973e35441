//! The released types that now come from `mgp-programs`. `cargo semver-checks` cannot follow them there.

use std::fmt::Debug;
use std::panic::{RefUnwindSafe, UnwindSafe};

use mgp_export::{Axes, Language, Program, ProgramOptions};

fn is_plain<T: Clone + Debug + Send + Sync + Unpin + UnwindSafe + RefUnwindSafe>() {}
fn is_choice<T: Copy + Eq>() {}

#[test]
fn the_types_of_robot_programs_are_still_as_released() {
    let _ = [is_plain::<Axes>, is_plain::<Language>, is_plain::<Program>, is_plain::<ProgramOptions>];
    let _ = [is_choice::<Axes>, is_choice::<Language>];
    let _: fn(Program, &Program) -> (bool, String, Vec<String>) =
        |program, other| (program == *other, program.text, program.notes);
    let ProgramOptions { language, name, axes, .. } = ProgramOptions::new(Language::Krl);
    assert_eq!((language, name, axes), (Language::Krl, "tour".to_owned(), Axes::default()));
    assert_eq!([Language::Rapid, Language::Krl, Language::UrScript].map(|kind| kind as u8), [0, 1, 2]);
    assert_eq!([Axes::Detect, Axes::Serial, Axes::Coupled, Axes::Urdf].map(|kind| kind as u8), [0, 1, 2, 3]);
}
