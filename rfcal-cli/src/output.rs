//! A run's results, held back until all of them exist.

use std::collections::BTreeSet;
use std::fs;
use std::io::Write;
use std::path::{Component, Path, PathBuf};

use anyhow::{Context, Result, bail};
use rayon::prelude::*;
use rfcal_core::files::{Csv, Storable, Stored};
use rfcal_core::{Diagnostics, Warning};

#[derive(Default)]
pub(crate) struct Report {
    summary: Vec<String>,
    warnings: Vec<String>,
    files: Vec<(String, Vec<u8>)>,
    inputs: Vec<PathBuf>,
}

impl Report {
    pub(crate) fn say(&mut self, line: String) {
        self.summary.push(line);
    }

    pub(crate) fn warn<'a>(&mut self, warnings: impl IntoIterator<Item = &'a Warning>) {
        for warning in warnings.into_iter().map(Warning::to_string) {
            if !self.warnings.contains(&warning) {
                self.warnings.push(warning);
            }
        }
    }

    pub(crate) fn diagnostics(&mut self, diagnostics: &Diagnostics) {
        let residual = diagnostics.worst_residual().map(|worst| format!(", worst residual {worst:.2e}"));
        self.say(format!("worst conditioning {:.1}{}", diagnostics.worst_conditioning(), residual.unwrap_or_default()));
        self.warn(diagnostics.warnings());
    }

    pub(crate) fn file(&mut self, name: impl Into<String>, contents: impl Into<Vec<u8>>) {
        self.files.push((name.into(), contents.into()));
    }

    pub(crate) fn table(&mut self, name: &str, table: &Csv) -> Result<()> {
        self.file(name, table.to_bytes().with_context(|| format!("writing {name}"))?);
        Ok(())
    }

    pub(crate) fn calibration<T: Storable>(&mut self, calibration: Stored<T>, notes: &str) -> Result<()> {
        self.file("calibration.json", calibration.with_notes(notes).to_bytes()?);
        Ok(())
    }

    pub(crate) fn protect(&mut self, inputs: impl IntoIterator<Item = PathBuf>) {
        self.inputs.extend(inputs);
    }

    pub(crate) fn append(&mut self, other: Self) {
        self.summary.extend(other.summary);
        self.warnings.extend(other.warnings);
        self.files.extend(other.files);
    }

    /// Writes every file or none, then prints the summary and the warnings.
    pub(crate) fn deliver(mut self, folder: &Path) -> Result<()> {
        self.check_names(folder)?;
        let new_folders: Vec<&Path> = folder.ancestors().take_while(|folder| !folder.exists()).collect();
        let names: Vec<&str> = self.files.iter().map(|(name, _)| name.as_str()).collect();
        self.summary.push(format!("wrote {} in {}", names.join(", "), folder.display()));
        if let Err(error) = Self::write(self.files, folder) {
            // Tidying up must not hide the first error.
            new_folders.into_iter().for_each(|folder| drop(fs::remove_dir(folder)));
            return Err(error);
        }

        // A closed pipe is no failure: the results are written.
        drop(writeln!(std::io::stdout(), "{}", self.summary.join("\n")));
        self.warnings.iter().for_each(|warning| drop(writeln!(std::io::stderr(), "warning: {warning}")));
        Ok(())
    }

    /// The files are first written under their own names in a folder apart, so that whatever the file system
    /// refuses comes up before an earlier result is replaced. Renaming replaces a link, and never follows it.
    fn write(files: Vec<(String, Vec<u8>)>, folder: &Path) -> Result<()> {
        fs::create_dir_all(folder).with_context(|| format!("creating {}", folder.display()))?;
        let mut stages = (0..).map(|count| folder.join(format!(".rfcal-{}-{count}.tmp", std::process::id())));
        let stage = stages.find(|stage| stage.symlink_metadata().is_err()).unwrap_or_default();
        fs::create_dir(&stage).with_context(|| format!("writing in {}", folder.display()))?;
        let writing = |name: &str| format!("writing {}", folder.join(name).display());
        let stage_file = |(name, contents): (String, Vec<u8>)| {
            let written = fs::File::create_new(stage.join(&name)).and_then(|mut file| file.write_all(&contents));
            written.with_context(|| writing(&name)).map(|()| name)
        };
        let staged: Vec<Result<String>> = files.into_par_iter().with_max_len(1).map(stage_file).collect();
        let written = staged.into_iter().collect::<Result<Vec<_>>>().and_then(|names| {
            names
                .iter()
                .try_for_each(|name| fs::rename(stage.join(name), folder.join(name)).with_context(|| writing(name)))
        });
        drop(fs::remove_dir_all(&stage));
        written
    }

    fn check_names(&self, folder: &Path) -> Result<()> {
        let folder = &resolved(folder);
        let inputs: BTreeSet<PathBuf> = self.inputs.iter().filter_map(|input| input.canonicalize().ok()).collect();
        let mut taken = BTreeSet::new();
        for (name, _) in &self.files {
            if Path::new(name).file_name() != Some(name.as_ref()) {
                bail!("{name:?} cannot be the name of a result");
            }
            // Some file systems ignore case.
            if !taken.insert(name.to_lowercase()) {
                bail!("two results would both be written as {name}; give their inputs different names");
            }
            let target = folder.join(name);
            if target.canonicalize().is_ok_and(|target| inputs.contains(&target)) {
                bail!(
                    "{} is an input, and would be written over; choose another place for the output",
                    target.display()
                );
            }
            if target.is_dir() {
                bail!("{} is a folder, so the result of that name cannot be written", target.display());
            }
        }
        Ok(())
    }
}

/// Where `folder` will be once it is created: `new/..` does not exist yet, but may hold the inputs.
fn resolved(folder: &Path) -> PathBuf {
    folder.components().fold(PathBuf::new(), |mut path, part| {
        if part == Component::ParentDir && path.file_name().is_some() && !path.exists() {
            path.pop();
        } else {
            path.push(part);
        }
        path
    })
}
