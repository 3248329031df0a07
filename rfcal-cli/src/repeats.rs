//! The choice for a Touchstone file that repeats a frequency: the key `repeats`, and the flag `--repeats`.

use std::path::Path;

use anyhow::{Result, anyhow};
use clap::ValueEnum;
use rfcal_core::files::{ReadOptions, Repeats, Touchstone};
use serde::Deserialize;

#[derive(Clone, Copy, Debug, Default, Deserialize, ValueEnum)]
#[serde(rename_all = "lowercase")]
pub(crate) enum RepeatChoice {
    #[default]
    Refuse,
    First,
    Last,
    Mean,
}

impl RepeatChoice {
    pub(crate) fn options(self) -> ReadOptions {
        let mut options = ReadOptions::default();
        options.repeats = match self {
            Self::Refuse => Repeats::Refuse,
            Self::First => Repeats::First,
            Self::Last => Repeats::Last,
            Self::Mean => Repeats::Mean,
        };
        options
    }
}

/// Reads a file. If all that it lacks is a choice, the error says `how` to make one.
pub(crate) fn read_touchstone(path: &Path, options: &ReadOptions, how: &str) -> Result<Touchstone> {
    Touchstone::read_with(path, options).map_err(|error| {
        let mut chosen = options.clone();
        chosen.repeats = Repeats::First;
        let needs_choice = chosen != *options && path.is_file() && Touchstone::read_with(path, &chosen).is_ok();
        if needs_choice { anyhow!("{error}: {how}") } else { error.into() }
    })
}
