//! From a plan to the text of each file.

use mgp_workcell::{Plan, Station, Workcell};

use crate::axes::{Conversion, SixAxes};
use crate::coupling;
use crate::languages::{self, ros};
use crate::motion::{self, Checksums, Course, Tours};
use crate::notes::{self, Cycles};
use crate::script::{Link, Script};
use crate::seam_notes;
use crate::signals::{Handshake, Wait, Wiring};
use crate::stamp::stamped;
use crate::text::{LONGEST_NAME, abridged, is_identifier, labels};
use crate::{Language, ProgramError, ProgramOptions};

/// A complete program for one arm.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Program {
    /// The file's contents, in ASCII.
    pub text: String,
    /// What the user must know before running it, a sentence or two each.
    pub notes: Vec<String>,
    /// The second file, if the options ask for one.
    pub hooks: Option<ProgramFile>,
}

/// Everything that a station's controllers need.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Programs {
    /// Each arm's program, followed by its hooks if it has any, and last the wiring table of several arms.
    pub files: Vec<ProgramFile>,
    /// What the user must know before running them, a sentence or two each.
    pub notes: Vec<String>,
    /// The seconds of a cycle as written, when the scene's limits allow timing.
    pub cycle: Option<f64>,
}

/// One file of an export.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct ProgramFile {
    /// Its name without the extension. Other files may refer to it.
    pub name: String,
    /// What it is for.
    pub role: FileRole,
    /// Its contents, in ASCII.
    pub text: String,
}

/// What a file is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum FileRole {
    /// The moves, which each export writes anew.
    Program,
    /// The process, the load and the speed, which are the user's to edit.
    Hooks,
    /// The signals between several arms, as CSV.
    Wiring,
}

/// The program that takes the arm along `plan`. A plan that does not fit `cell`, or collides in it, is refused.
///
/// No controller has run these programs: step through one at low speed first.
pub fn robot_program(
    cell: &Workcell,
    plan: &Plan,
    options: &ProgramOptions,
) -> Result<Program, ProgramError> {
    let Programs { mut files, notes, .. } = robot_programs(&cell.clone().into(), plan, options)?;
    let hooks = files.drain(1..).next();
    Ok(Program { text: files.remove(0).text, notes, hooks })
}

/// A program for each arm of `station`, with its side of the interlocks. A plan that does not hold is refused.
///
/// No controller has run these programs: step through them at low speed first.
pub fn robot_programs(
    station: &Station,
    plan: &Plan,
    options: &ProgramOptions,
) -> Result<Programs, ProgramError> {
    let cells = station.arms();
    let arms = exported_arms(cells, options)?;
    if options.language == Language::Ros {
        let timing = station.timing(plan)?;
        let (text, mut notes) = ros::write(cells, &timing).map_err(ProgramError::Options)?;
        notes.extend(cells.iter().find_map(|cell| notes::of_rules(cell, options).pop()));
        let file = ProgramFile { name: options.name.clone(), role: FileRole::Program, text: stamped(&text) };
        return Ok(Programs { files: vec![file], notes, cycle: Some(timing.duration) });
    }
    let stops = motion::signalling_after_seams(station.exact_stops(plan)?);
    let smooth = stops.duration.map(|_| station.timing(plan)).transpose()?.map(|timing| timing.duration);
    programs(
        Tours {
            station,
            plan,
            stops: &stops,
            team: station.team_proof(&stops),
            wants_wide_blends: station.arms().len() > 1 || options.language == Language::Fanuc,
        },
        &arms,
        smooth,
        options,
    )
}

/// The arms that get a program, and how each one's values are converted. A trajectory needs none.
fn exported_arms(
    cells: &[Workcell],
    options: &ProgramOptions,
) -> Result<Vec<(usize, Conversion)>, ProgramError> {
    if let Some(fault) = options.fault(cells.len()) {
        return Err(ProgramError::Options(fault.to_owned()));
    }
    let names = robot_names(cells);
    if let Some(name) = options.robot.as_deref().filter(|name| !names.contains(name)) {
        return Err(ProgramError::Options(format!(
            "--robot {name:?} is none of the scene's robots {names:?}"
        )));
    }
    let is_chosen = |arm: &usize| options.robot.as_deref().is_none_or(|name| name == names[*arm]);
    let convert = |arm: usize| {
        let conversion = Conversion::new(&cells[arm].scene().robot, options);
        conversion.map(|conversion| (arm, conversion)).map_err(|why| unsuitable(cells, arm, why))
    };
    (0..cells.len()).filter(|_| options.language != Language::Ros).filter(is_chosen).map(convert).collect()
}

fn programs(
    mut tours: Tours,
    arms: &[(usize, Conversion)],
    smooth: Option<f64>,
    options: &ProgramOptions,
) -> Result<Programs, ProgramError> {
    let (cells, (courses, checksums)) = (tours.station.arms(), courses(&mut tours, arms, options)?);
    let (labels, waits) = (labels(&robot_names(cells)), Wait::in_order(&tours.stops.interlocks));
    let handshake = Handshake::new(&labels, &waits);
    let wiring =
        Wiring::new(&handshake, &labels, &arms.iter().map(|arm| arm.0).collect::<Vec<_>>(), options)?;
    let cycle = |percent| motion::cycle(&tours, &courses, options.language, percent);
    let cycles =
        (|| Some(Cycles { written: cycle(options.percent())?, full: cycle(100)?, smooth: smooth? }))();
    let (mut files, mut notes) =
        (Vec::new(), notes::of_cycle(&courses, cycles.as_ref(), tours.plan, options));
    let mut of_arms = Vec::new();
    for &(arm, ref conversion) in arms {
        let name =
            if arms.len() == 1 { options.name.clone() } else { file_name(&options.name, &labels[arm]) };
        let link = Link { arm, side: &handshake.sides[arm], wiring: &wiring };
        let script = Script::new(name, &courses[arm], conversion, &link, options);
        let mut script = script.map_err(|why| unsuitable(cells, arm, why))?;
        script.header = notes::header(&script, &courses[arm], &link, tours.plan, checksums);
        let written = languages::write(&script).map_err(ProgramError::Options)?;
        let mut own = [written.notes, notes::of_arm(&script, &courses[arm], conversion)].concat();
        own.extend(coupling::review(&courses[arm], conversion).map_err(|why| unsuitable(cells, arm, why))?);
        of_arms.push((arm, own));
        let hooks = ProgramFile {
            name: languages::hooks_name(&script.name),
            role: FileRole::Hooks,
            text: written.hooks,
        };
        files.push(ProgramFile {
            name: script.name,
            role: FileRole::Program,
            text: stamped(&written.program),
        });
        files.extend(options.hooks.then_some(hooks));
    }
    let is_common = |note: &String| of_arms.iter().all(|(_, own)| own.contains(note));
    notes.extend(of_arms[0].1.iter().filter(|note| is_common(note)).cloned());
    for (arm, own) in &of_arms {
        let own = own.iter().filter(|note| !is_common(note));
        notes.extend(own.map(|note| format!("Robot {:?}: {note}", cells[*arm].scene().robot.name)));
    }
    if cells.len() > 1 {
        let name = format!("{}_wiring", options.name);
        files.push(ProgramFile { name, role: FileRole::Wiring, text: stamped(&wiring.table()) });
        notes.push(notes::of_signals(options));
        notes.extend(seam_notes::of_late_signals(tours.plan));
        notes.extend(wiring.off_fieldbus(options.language));
    }
    notes.push(notes::UNTRIED.to_owned());
    Ok(Programs { files, notes, cycle: cycles.map(|cycles| cycles.written) })
}

/// Every arm's moves, with those of the exported `arms` made to fit the language.
fn courses<'a>(
    tours: &mut Tours<'a>,
    arms: &[(usize, Conversion)],
    options: &ProgramOptions,
) -> Result<(Vec<Course<'a>>, Checksums), ProgramError> {
    let cells = tours.station.arms();
    let mut sixes: Vec<_> = cells.iter().map(|cell| SixAxes::find(&cell.scene().robot.arm, &[])).collect();
    for (arm, conversion) in arms {
        // Another arm's export does not know this one's options, and must arrive at the same motion.
        if cells.len() == 1 {
            sixes[*arm] = Some(conversion.six);
        } else if sixes[*arm].is_some_and(|six| six != conversion.six) {
            return Err(unsuitable(cells, *arm, "--external names one of the arm's own six axes".to_owned()));
        }
    }
    let (mut courses, checksums) = tours.courses(&sixes, options.blend);
    for &(arm, ref conversion) in arms {
        match options.language {
            Language::Rapid => courses[arm].split_long_turns(conversion),
            Language::Fanuc => courses[arm].fit_seams_to_fanuc(conversion),
            _ => {}
        }
        if let Some(why) = seam_notes::refusal(&courses[arm], options.language) {
            return Err(unsuitable(cells, arm, why));
        }
    }
    for &(arm, ref conversion) in arms.iter().filter(|_| options.blend) {
        if options.language == Language::Krl {
            courses[arm].fit_approximations();
            continue;
        }
        let why = "RAPID measures a zone at the TCP, and the scene does not tell where that is from the arm's flange; \
                   make `flange` the URDF's link on the flange's face, such as tool0, or leave out --blend";
        let tool = conversion
            .tool(&cells[arm].scene().robot)
            .ok_or_else(|| unsuitable(cells, arm, why.to_owned()))?;
        courses[arm].fit_zones(conversion, tool);
    }
    Ok((courses, checksums))
}

fn robot_names(cells: &[Workcell]) -> Vec<&str> {
    cells.iter().map(|cell| cell.scene().robot.name.as_str()).collect()
}

/// The name of one of several arms' programs, which every controller takes.
fn file_name(name: &str, label: &str) -> String {
    let joined = format!("{name}_{label}");
    if is_identifier(&joined, LONGEST_NAME) { joined } else { format!("{}_{label}", abridged(name, 12)) }
}

fn unsuitable(cells: &[Workcell], arm: usize, why: String) -> ProgramError {
    ProgramError::UnsuitableArm(match cells.len() {
        1 => why,
        _ => format!("robot {:?}: {why}; --robot exports one arm at a time", cells[arm].scene().robot.name),
    })
}
