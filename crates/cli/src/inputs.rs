//! What several subcommands read: a named choice, and a scene.

use std::path::Path;

use anyhow::Result;
use clap::builder::{PossibleValuesParser, TypedValueParser};
use mgp_workcell::Station;

use crate::terminal::Terminal;

/// Parses a library's enum, which knows nothing of clap.
pub fn one_of<T: Copy + Send + Sync>(choices: &'static [(&str, T)]) -> impl TypedValueParser<Value = T> {
    PossibleValuesParser::new(choices.iter().map(|choice| choice.0)).try_map(|name| {
        choices.iter().find(|choice| choice.0 == name).map(|choice| choice.1).ok_or("unknown")
    })
}

/// Reads a scene, and passes on its warnings.
pub fn load(scene: &Path, terminal: Terminal) -> Result<Station> {
    let station = Station::load(scene)?;
    station.scene().arms[0].warnings.iter().for_each(|warning| terminal.warn(warning));
    Ok(station)
}
